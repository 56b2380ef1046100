"""The tables that go with the drawings."""

from collections.abc import Iterator

import shapely

from wdsdesigner.model.derived.drawing import course, places
from wdsdesigner.model.derived.loads import limits_in
from wdsdesigner.model.derived.pipelines import MAIN_SHARE
from wdsdesigner.model.derived.priced_works import is_at_a_node
from wdsdesigner.model.requirements import LoadCase
from wdsdesigner.reports import wording
from wdsdesigner.reports.drawings.subject import Subject
from wdsdesigner.reports.handover.blocks import Alarm, Cell, Column, Table, facts
from wdsdesigner.reports.handover.fittings import coordinate_columns, fittings_bill, fittings_schedule
from wdsdesigner.reports.handover.quantities import pipes_to_order
from wdsdesigner.reports.handover.summaries import verdict_words
from wdsdesigner.reports.handover.works import schedule_of_works
from wdsdesigner.reports.works import in_brief

_OFF_LINE = 1.0  # metres
_LINES = "Each new pipe is part of a numbered line, along which its chainage runs."
_NOT_DESIGNED = (
    "Depths, bedding, thrust blocks, chambers and crossings, tees and reducers, and the sizes of fittings."
)


def _basis(subject: Subject) -> str:
    project, measures = subject.project, subject.measures

    def words(case: LoadCase) -> str:
        least, fire = limits_in(project, case).min_pressure, measures.flow.from_si(case.fire_flow)
        at_a_hydrant = f" of {fire:.4g} {measures.flow.symbol}" if case.hydrants else ""
        return f'"{case.name}"{at_a_hydrant}' + (
            f", with {measures.pressure.show(least, 1)}" if least else ""
        )

    return f"{in_brief([*map(words, project.requirements.load_cases)])}. The design report has every limit."


def general_notes(subject: Subject) -> Table:
    project, design, asked = subject.project, subject.design, subject.project.drawings
    mains = (
        f"Those of the mains: the lines that meet a source or a pump, or carry {MAIN_SHARE:.0%} or more "
        "of the greatest flow in a new pipe."
    )
    rows = [
        ("Verdict", verdict_words(project, design)),
        ("Provisos", ". ".join(subject.provisos)),
        ("Designed for", _basis(subject)),
        ("Customers", wording.customers_served(project, design)),
        ("Plans", subject.scale_warning() if subject.pipes else "The design lays no new pipe."),
        ("Lines", _LINES if subject.lines else ""),
        ("Long sections", mains if subject.lines and not asked.sections_of_all else ""),
        *(("Not drawn", Alarm(notice)) for notice in subject.not_drawn),
        ("Left to the engineer", _NOT_DESIGNED),
    ]
    return facts("General notes", rows)


def _pipes(subject: Subject) -> Table:
    """In the order in which they are laid."""
    legs = [(line.name, leg) for line in subject.lines for leg in line.pipes]
    rows: list[list[Cell]] = [
        [name, leg.chainage, leg.link.id, leg.entry, leg.exit, subject.names[leg.link.id], leg.link.length]
        for name, leg in legs
    ]
    relined = (link for link in subject.pipes if link.id in subject.design.design.relined)
    rows += [["", None, k.id, k.start, k.end, subject.names[k.id], k.length] for k in relined]
    length = subject.measures.length
    columns = (
        Column("Line"),
        Column("Chainage", 0, length),
        *map(Column, ("Pipe", "From", "To", "Size")),
        Column("Length", 1, length),
    )
    return Table("Pipe schedule", columns, rows)


def _nodes(subject: Subject) -> Table:
    network = subject.project.network
    ends = {end for link in subject.pipes for end in (link.start, link.end)}
    ends |= {work.place for work in subject.works if is_at_a_node(work)}
    levels = {s.id: s.ground for s in network.sources} | {j.id: j.elevation for j in network.junctions}
    at = places(network)
    rows: list[list[Cell]] = [
        [n, *at.get(n, (None, None)), level] for n, level in levels.items() if n in ends
    ]
    columns = (Column("Node"), *coordinate_columns(network), Column("Ground", 1, subject.measures.length))
    return Table("Setting out: nodes", columns, rows).without_empty_columns()


def _bends(subject: Subject) -> Table:
    network, length, rows = subject.network, subject.measures.length, list[list[Cell]]()
    for name, leg in ((line.name, leg) for line in subject.lines for leg in line.pipes if leg.link.vertices):
        shape = shapely.LineString(course(leg.link, subject.at))
        bends = shapely.points(shapely.get_coordinates(shape.simplify(_OFF_LINE / network.map_scale))[1:-1])
        chainages = (leg.chainage_at(shape.project(bend) / shape.length) for bend in bends)
        rows += sorted(
            [name, at, leg.link.id, bend.x, bend.y] for at, bend in zip(chainages, bends, strict=True)
        )
    columns = (Column("Line"), Column("Chainage", 0, length), Column("Pipe"), *coordinate_columns(network))
    note = f"Straight lines between these and the nodes keep within {length.show(_OFF_LINE, 1)} of the route."
    return Table("Setting out: bends", columns, rows, [note] if rows else [])


def schedules(subject: Subject) -> Iterator[Table]:
    yield pipes_to_order(subject.project, subject.design.design)
    yield fittings_bill(subject.project, subject.design)
    yield from schedule_of_works(subject.project, subject.design)
    yield _pipes(subject)
    yield fittings_schedule(subject.project, subject.design, subject.fittings)
    yield _nodes(subject)
    if subject.is_to_scale:
        yield _bends(subject)
