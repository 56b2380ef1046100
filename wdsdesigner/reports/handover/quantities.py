"""What is to be bought and laid: the bill of quantities and the pipe schedule."""

import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from wdsdesigner.model.derived.costs import construction_cost
from wdsdesigner.model.derived.old_pipes import relined_pipes
from wdsdesigner.model.derived.pipes import head_loss_in, velocity_in
from wdsdesigner.model.derived.priced_works import priced_works
from wdsdesigner.model.derived.scenarios import scenarios
from wdsdesigner.model.derived.size_names import bore_name, size_names
from wdsdesigner.model.derived.sizing import new_pipe_sizes, sizes_in
from wdsdesigner.model.derived.widths import size_changes
from wdsdesigner.model.design import Design
from wdsdesigner.model.network import Link, LinkRole
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import PIPE_FAULTS, Assessment
from wdsdesigner.model.units import Measures, Unit, show_minutes
from wdsdesigner.reports import wording, works
from wdsdesigner.reports.handover.blocks import Alarm, Cell, Column, Table
from wdsdesigner.reports.handover.designs import state_words
from wdsdesigner.reports.handover.lead import lead_of
from wdsdesigner.reports.handover.simulated import PeriodResults

EXAMPLE_PRICES = Alarm("EXAMPLE PRICES: the costs rest on prices from a template, not from a supplier.")


def price_warnings(project: Project, *designs: Design) -> list[str]:
    is_example = any(size.example_price for design in designs for size in sizes_in(project, design).values())
    return [EXAMPLE_PRICES] if is_example else []


def money_column(project: Project, title: str, decimals: int = 2) -> Column:
    return Column(title, decimals, Unit(project.units.currency, 1.0))


def diameter_column(measures: Measures) -> Column:
    return Column("Bore", 2 if measures.diameter.symbol == "in" else 1, measures.diameter)


class _Line(NamedTuple):
    """Of the bill, in the order of its columns."""

    item: str
    description: str = ""
    material: str = ""
    bore: float | None = None
    rating: float | None = None
    pipes: int | None = None
    length: float | None = None
    unit_price: float | None = None
    extra: float | None = None  # what cost factors add
    total: float = 0.0
    flag: str | None = None


def _by_length(line: _Line, links: Sequence[Link], price: float) -> _Line:
    length = math.fsum(link.length for link in links)
    extra = math.fsum(link.length * (link.cost_factor - 1) for link in links) * price
    return line._replace(
        pipes=len(links), length=length, unit_price=price, extra=extra or None, total=length * price + extra
    )


def _pipe_lines(project: Project, design: Design) -> Iterator[_Line]:
    """New pipes, and then those that take the place of old ones."""
    pipes = new_pipe_sizes(project, design)
    for replaces, (size, name) in product((False, True), size_names(project).items()):
        if links := [k for k, its in pipes if its is size and replaces == (k.role == LinkRole.EXISTING)]:
            words = ("" if size.label in name else size.label, "In place of old pipes" if replaces else "")
            line = _Line(
                name, ". ".join(filter(None, words)), size.material, size.diameter, size.pressure_rating
            )
            yield _by_length(
                line._replace(flag=Alarm("Example") if size.example_price else None), links, size.cost
            )


def _lining_lines(project: Project, design: Design) -> Iterator[_Line]:
    relined, measures = relined_pipes(project, design), Measures(project.units)
    for lining in sorted({pipe.lining for pipe in relined}, key=lambda each: each.diameter):
        line = _Line(f"Relining {bore_name(lining.diameter, measures)}", bore=lining.diameter)
        yield _by_length(line, [pipe.link for pipe in relined if pipe.lining == lining], lining.cost)


def _work_lines(project: Project) -> Iterator[_Line]:
    for work in priced_works(project):
        words = ", ".join(filter(None, [works.place_words(project, work), works.work_detail(project, work)]))
        line = _Line(works.work_title(work), works.capitalized(words), total=work.cost)
        yield line if work.cost else line._replace(flag=Alarm("No price"))


def pipes_to_order(project: Project, design: Design) -> Table:
    """The bill's lines for pipes without their prices, for drawings that go out to tender."""
    measures, lines = (
        Measures(project.units),
        [*_pipe_lines(project, design), *_lining_lines(project, design)],
    )
    if lines:
        lines.append(_Line("Total", length=math.fsum(line.length or 0.0 for line in lines)))
    columns = (
        *map(Column, ("Size", "Description", "Material")),
        diameter_column(measures),
        Column("Rating", 0, measures.pressure),
        Column("Length", 1, measures.length),
    )
    rows = [
        (each.item, each.description, each.material, each.bore, each.rating, each.length) for each in lines
    ]
    return Table("Pipes to order", columns, rows, has_total=True).without_empty_columns()


def bill_of_quantities(project: Project, design: Assessment) -> Table:
    measures = Measures(project.units)
    lines = [*_pipe_lines(project, design.design), *_lining_lines(project, design.design)]
    has_only_sizes = not (priced_works(project) or design.design.relined)
    price = project.requirements.size_change_price
    if changes := size_changes(project, design.design) if price else 0:
        lines.append(_Line("Changes of size", f"{changes:,} at {price:,.2f} each", total=changes * price))
    lines += _work_lines(project)
    total = _Line(
        "Total",
        pipes=sum(line.pipes or 0 for line in lines),
        length=math.fsum(line.length or 0.0 for line in lines),
        extra=math.fsum(line.extra or 0.0 for line in lines) or None,
        total=design.costs.construction,
    )
    per_length = Unit(f"{measures.currency} per {measures.length.symbol}".strip(), 1 / measures.length.in_si)
    columns = (
        *map(Column, ("Size" if has_only_sizes else "Item", "Description", "Material")),
        diameter_column(measures),
        Column("Rating", 0, measures.pressure),
        Column("Pipes", 0),
        Column("Length", 1, measures.length),
        Column("Unit price", 2, per_length),
        money_column(project, "Cost factors add"),
        money_column(project, "Total"),
        Column("Price"),
    )
    notes = price_warnings(project, design.design)
    notes.append("Totals are from lengths and prices before they are rounded.")
    if breakdown := wording.cost_breakdown(project, design):
        notes.append(f"The whole-life cost is {measures.money(design.cost)} at present value: {breakdown}.")
    return Table(
        "Bill of quantities", columns, [*lines, total], notes, has_total=True
    ).without_empty_columns()


def pipe_schedule(project: Project, design: Assessment, period: PeriodResults | None) -> Table:
    """The new pipes, with what they carry in the critical node's case, or the first if that is a break."""
    lead, measures = lead_of(project, design, period), Measures(project.units)
    state, words = lead.state, lead.state_words
    if lead.case in {scenario.name for scenario in scenarios(project) if scenario.broken}:
        first = next(iter(design.states))
        state, words = design.states[first], state_words(design, first)
    faults = {fault: set(wording.places_with(design, fault)) for fault in PIPE_FAULTS}
    names = size_names(project)
    rows: list[list[Cell]] = []
    for link, size in new_pipe_sizes(project, design.design):
        flow = state.flows[link.id] if state.converged else None
        fall = head_loss_in(link, state)
        peak = period.peak_velocity(link) if period else None
        missed = ", ".join(wording.FAULT_WORDS[fault] for fault in faults if link.id in faults[fault])
        rows.append(
            [
                *(link.id, link.start, link.end, link.length, names[size], size.diameter, size.roughness),
                None if link.cost_factor == 1 else link.cost_factor,
                construction_cost(link, size),
                flow,
                flow and velocity_in(design.design, link, state),
                fall and fall / link.length,
                *((peak.value, show_minutes(peak.time)) if peak else (None, None)),
                Alarm(missed.capitalize()),
            ]
        )
    roughness = measures.roughness(project.network.head_loss)
    columns = (
        *map(Column, ("Pipe", "From", "To")),
        Column("Length", 1, measures.length),
        Column("Size"),
        diameter_column(measures),
        Column("Roughness", 0 if all(s.roughness >= 10 for s in project.catalogue) else 4, roughness),
        Column("Cost factor", 2),
        money_column(project, "Cost"),
        flow_column(measures, "Flow"),
        Column("Velocity", 2, measures.velocity),
        Column("Head loss", 2, measures.gradient),
        Column("Peak velocity", 2, measures.velocity),
        Column("Time of peak"),
        Column("Limit missed"),
    )
    if not rows:
        return Table("Pipe schedule", (), (), ["The design lays no new pipe."])
    notes = [
        *price_warnings(project, design.design),
        f"New pipes only. Flows are those of {words}; a negative one runs from To to From.",
        *(["The peak velocity is that of the whole period."] if period else []),
    ]
    return Table("Pipe schedule", columns, rows, notes).without_empty_columns()


def flow_column(measures: Measures, title: str) -> Column:
    """To a hundredth of a litre a second or so, whatever the unit."""
    return Column(title, max(round(math.log10(measures.flow.in_si / 1e-5)), 1), measures.flow)
