"""A design at a glance, several side by side, and the front."""

import math
from collections import Counter

from wdsdesigner.model.derived.knee import knee
from wdsdesigner.model.derived.offers import raisable_sources
from wdsdesigner.model.derived.period import has_period, period_length
from wdsdesigner.model.derived.pipes import greatest_losses
from wdsdesigner.model.derived.scenarios import has_several_cases
from wdsdesigner.model.derived.schemes import laid_out
from wdsdesigner.model.derived.supply import layout_name
from wdsdesigner.model.design import same_pipes
from wdsdesigner.model.errors import counted
from wdsdesigner.model.network import LinkRole, is_designed, is_pump
from wdsdesigner.model.project import Project
from wdsdesigner.model.requirements import Layout
from wdsdesigner.model.results import Assessment
from wdsdesigner.model.settings import TradeOff
from wdsdesigner.model.units import HeadLoss, Measures
from wdsdesigner.reports import wording, works
from wdsdesigner.reports.handover.blocks import Alarm, Cell, Column, Table, facts
from wdsdesigner.reports.handover.designs import NOT_FEASIBLE, Handover
from wdsdesigner.reports.handover.lead import Lead
from wdsdesigner.reports.handover.quantities import money_column, price_warnings
from wdsdesigner.reports.provisos import provisos

STALE_FRONT = Alarm(
    "STALE FRONT: it was found for other inputs. Its designs are judged by today's, "
    "for which a new search may find better ones."
)
NO_FRONT = "The project has no front: no search was run or saved."
_REFITTED = Alarm("The inputs have changed since this design was made, and it was adapted to them.")
_NOT_SIMULATED = Alarm("Not simulated. The figures here are those of the load cases alone.")
_MOST_SOURCES, _MOST_WORKS, _MOST_LOSSES = 12, 12, 5
_MOST_PIPES_ON_FRONT = 500
_FORMULAS = {
    HeadLoss.HAZEN_WILLIAMS: "Hazen-Williams",
    HeadLoss.DARCY_WEISBACH: "Darcy-Weisbach",
    HeadLoss.CHEZY_MANNING: "Chezy-Manning",
}


def cost_title(project: Project) -> str:
    return "Whole-life cost" if project.requirements.whole_life else "Construction cost"


def _index_column(project: Project, index: TradeOff) -> Column:
    unit = Measures(project.units).pressure if index == TradeOff.SURPLUS else None
    return Column(wording.INDEX_WORDS[index], 3, unit)


def _critical_nodes(project: Project, design: Assessment) -> list[tuple[str, str]]:
    """An extension's own comes first."""
    if design.new_works is None:
        return [("Critical node", wording.critical_node(project, design))]
    existing = wording.tightest_of_the_existing(project, design)
    return [
        ("In the new works", f"Critical node {wording.to_spare(project, design.new_works)}"),
        ("Existing network", existing and f"Tightest at {existing}"),
    ]


def _critical_in_brief(project: Project, design: Assessment) -> str:
    own, whole = wording.critical_in_new_works(project, design), wording.critical_node(project, design)
    return f"{own}; in the existing network {whole}" if own else whole


def verdict_words(project: Project, design: Assessment) -> str:
    if design.feasible:
        return f"Feasible. {wording.agreement(design, project.units)}."
    return Alarm(". ".join([NOT_FEASIBLE, *(line.rstrip(".") for line in wording.lacks(design))]) + ".")


def summary(handover: Handover, design: Assessment) -> Table:
    project = handover.project
    scheme, pipes = laid_out(project, design.design)
    cost = [Measures(project.units).money(design.cost), wording.cost_breakdown(project, design)]
    indices = (
        f"{wording.INDEX_WORDS[index]} {wording.index_value(project, index, value)}"
        for index, value in design.indices.items()
        if index != TradeOff.SURPLUS
    )
    front = handover.front
    is_falling = front and front.is_falling and same_pipes(front.best.design, design.design)
    rows = [
        ("Verdict", verdict_words(project, design)),
        ("Provisos", ". ".join(provisos(project, design))),
        (
            cost_title(project),
            ": ".join(filter(None, cost)) + (f", {wording.STILL_FALLING}" if is_falling else ""),
        ),
        ("Customers", wording.customers_served(project, design)),
        ("New pipes", wording.new_pipes(project, design)),
        ("Works", works.in_brief(works.works_summary(scheme, pipes), _MOST_WORKS)),
        ("Least cost", wording.nearness_to_the_least(project, design)),
        *_critical_nodes(project, design),
        ("Period", _NOT_SIMULATED if has_period(project) and not design.period else ""),
        ("Indices", "; ".join(indices)),
    ]
    notes = price_warnings(project, design.design) + ([_REFITTED] if handover.was_refitted(design) else [])
    is_kept = any(kept.name == design.design.name for kept in project.kept)
    notes += [STALE_FRONT] if handover.front_is_stale and not is_kept else []
    return facts(handover.name_of(design), rows, notes)


def comparison(handover: Handover) -> Table:
    project = handover.project
    measures = Measures(handover.project.units)
    index = project.settings.trade_off or TradeOff.NETWORK_RESILIENCE
    laid = [laid_out(project, each.design) for each in handover.designs]
    rows: list[list[Cell]] = [
        [
            handover.name_of(each),
            "Feasible" if each.feasible else Alarm(NOT_FEASIBLE),
            each.cost,
            len(pipes.diameters),
            sum(link.length for link in scheme.network.links if link.id in pipes.diameters),
            None if math.isnan(each.indices.get(index, math.nan)) else each.indices[index],
            _critical_in_brief(project, each),
            works.in_brief(works.works_summary(scheme, pipes)),
        ]
        for each, (scheme, pipes) in zip(handover.designs, laid, strict=True)
    ]
    columns = (
        Column("Design"),
        Column("Verdict"),
        money_column(project, cost_title(project), 0),
        Column("New pipes", 0),
        Column("Length", 0, measures.length),
        _index_column(project, index),
        Column("Critical node"),
        Column("Works"),
    )
    notes = price_warnings(project, *(each.design for each in handover.designs))
    table = Table("The designs compared", columns, rows, notes)
    return (
        table
        if any(row[-1] for row in rows)
        else table._replace(columns=columns[:-1], rows=[r[:-1] for r in rows])
    )


def basis(project: Project) -> Table:
    """The problem that was posed."""
    network = project.network
    life = project.requirements.whole_life
    measures = Measures(project.units)
    roles = Counter(link.role for link in network.links if not link.device)
    pumps = sum(map(is_pump, network.links))
    parts = {
        "junction": len(network.junctions),
        "customer": len(network.customers),
        "source": len(network.sources),
        **{f"{role} pipe": roles[role] for role in LinkRole},
        "pump": pumps,
        "valve": len(network.links) - roles.total() - pumps,
    }
    heads = [f"{source.id} at {measures.length.show(source.head)}" for source in network.sources]
    if len(heads) > _MOST_SOURCES:
        heads[_MOST_SOURCES:] = [f"and {len(heads) - _MOST_SOURCES} more"]
    costing = ""
    if life:
        costing = f"{counted(life.years, 'year')}, discounted at {100 * life.discount_rate:g}% a year"
    if life and pumps:
        running = "as in the period," if has_period(project) else f"{life.pump_hours:,.0f} h a year"
        costing += (
            f"; pumps run {running} at {life.pump_efficiency:.0%} efficiency, "
            f"and a kWh costs {life.energy_price:g} {measures.currency}".rstrip()
        )
    analysis = "Steady states"
    if has_period(project):
        analysis += f" and a period of at least {wording.duration_words(period_length(network))} in EPANET"
    layout = layout_name(project).capitalize()
    if project.requirements.layout == Layout.LOOPED and project.requirements.where_possible:
        layout += ", where the routes allow"
    rows = [
        ("Description", project.description),
        ("Network", ", ".join(counted(count, noun) for noun, count in parts.items() if count)),
        ("Source heads" + (", before any rise" if raisable_sources(project) else ""), "; ".join(heads)),
        ("Left to the search", works.capitalized("; ".join(works.offer_words(project)))),
        ("Layout", layout),
        ("Analysis", f"{analysis}, with {_FORMULAS[network.head_loss]} head loss"),
        ("Catalogue", counted(len(project.catalogue), "size")),
        ("Whole-life costing", costing),
        *(("" if number else "Noted on import", notice) for number, notice in enumerate(project.notices)),
    ]
    return facts("Basis of design", rows)


def losses(project: Project, design: Assessment, lead: Lead) -> Table:
    measures = Measures(project.units)
    columns = (
        Column("Pipe"),
        Column("Head loss", 2, measures.length),
        Column("Gradient", 2, measures.gradient),
        Column("Size"),
    )
    ranked = greatest_losses(project, design.design, lead.state, len(project.network.links))
    rows = [loss for loss in ranked if not design.new_works or loss.link in design.design.diameters]
    notes = [f"In {lead.state_words}."] if rows and (design.period or has_several_cases(project)) else []
    title = f"{'New pipes' if design.new_works else 'Pipes'} that lose the most head"
    return Table(title, columns, rows[:_MOST_LOSSES], notes)


def front_table(handover: Handover) -> Table:
    project, snapshot, title = handover.project, handover.front, "Pareto front"
    if snapshot is None:
        return Table(title, (), (), [NO_FRONT])
    designs = handover.front_designs()
    scores = snapshot.front.scores
    index = snapshot.trade_off
    sound = [row for row, score in enumerate(scores) if score["infeasibility"] == 0]
    bend = knee(scores["cost"][sound].tolist(), scores["benefit"][sound].tolist()) if index else None
    pipes = [
        link.id for link in project.network.links if is_designed(link) or link.may_reline or link.may_replace
    ]
    notes: list[str] = [STALE_FRONT] if handover.front_is_stale else []
    if any(size.example_price for size in project.catalogue):
        notes += price_warnings(project, *designs)
    if len(pipes) > _MOST_PIPES_ON_FRONT:
        pipes = []
    notes.append("Infeasibility is the sum of all that a design lacks. A pipe without a size is not built.")
    unverified = "Meets the limits; not verified in EPANET"
    if has_period(project):
        unverified = "Meets the load cases; not verified in EPANET, nor over the period"
    rows: list[list[Cell]] = []
    for row, (design, score) in enumerate(zip(designs, scores, strict=True)):
        same = [each for each in handover.designs if same_pipes(each.design, design)]
        known = [*same, *([snapshot.best] if same_pipes(snapshot.best.design, design) else [])]
        verdict = unverified if row in sound and not known else "Not feasible"
        laid = laid_out(project, design)
        sizes = works.sizes_by_link(*laid) if pipes else {}
        remarks = [
            *map(handover.name_of, same),
            *(["Knee"] if bend is not None and row == sound[bend] else []),
        ]
        rows.append(
            [
                float(score["cost"]),
                float(score["infeasibility"]),
                float(score["benefit"]) if index and row in sound else None,
                "Feasible" if known and known[0].feasible else verdict,
                "; ".join(remarks),
                works.in_brief(works.works_in_full(*laid), _MOST_WORKS),
                *map(sizes.get, pipes),
            ]
        )
    columns = (
        money_column(project, cost_title(project)),
        Column("Infeasibility", 3),
        _index_column(project, index or TradeOff.NETWORK_RESILIENCE),
        Column("Verdict"),
        Column("Remark"),
        Column("Works"),
        *(Column(f"Pipe {pipe}") for pipe in pipes),
    )
    return Table(title, columns, rows, notes).without_empty_columns()
