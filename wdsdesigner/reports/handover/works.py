"""The schedule of works: tanks, pumps and valves, the pipes that are renewed or laid in parts, and zones."""

from collections.abc import Iterator

from wdsdesigner.model.derived.loads import top_level
from wdsdesigner.model.derived.priced_works import PricedWork, WorkKind, priced_works
from wdsdesigner.model.derived.sizing import as_built
from wdsdesigner.model.errors import listed
from wdsdesigner.model.network import Link, ground_of, nodes_of, tank_volume
from wdsdesigner.model.project import Project, as_offered, works_of
from wdsdesigner.model.results import Assessment, SteadyState
from wdsdesigner.model.units import Measures
from wdsdesigner.reports import works
from wdsdesigner.reports.handover.blocks import Cell, Column, Table
from wdsdesigner.reports.handover.quantities import diameter_column, flow_column

_VALVES = (WorkKind.PRV, WorkKind.BREAK_TANK, WorkKind.CHECK_VALVE)


def _in_links(project: Project, design: Assessment, *kinds: WorkKind) -> list[tuple[PricedWork, Link]]:
    built = {link.id: link for link in as_built(project, design.design).links}
    return [(w, built[w.place]) for w in priced_works(project) if w.kind in kinds and w.place in built]


def _sources(project: Project) -> Table:
    measures, rises = Measures(project.units), works_of(project).rises
    length = measures.length
    known_ground = {source.id: source.ground for source in as_offered(project).network.sources}
    rows: list[list[Cell]] = []
    for source in project.network.sources:
        if source.cost is None and not rises.get(source.id):
            continue
        tank, ground = source.tank, known_ground[source.id]
        floor = tank.elevation if tank else None
        height = None if floor is None or ground is None else floor - ground
        levels = (ground, rises.get(source.id), floor, height, top_level(project.network, source))
        size = (tank_volume(tank), None if tank.volume_curve else tank.diameter) if tank else (None, None)
        rows.append([source.id, "Tank" if tank else "Reservoir", *levels, *size])
    columns = (
        *map(Column, ("Source", "Kind")),
        *(
            Column(title, 2, length)
            for title in ("Ground", "Raised by", "Floor", "Floor height", "Top water")
        ),
        Column("Volume", 1, measures.volume),
        Column("Diameter", 2, length),
    )
    notes = (
        ["A tank's volume is that between its minimum and top levels."] if any(r[-2] for r in rows) else []
    )
    return Table("Schedule of works: tanks and sources", columns, rows, notes)


def _working_point(link: Link, state: SteadyState) -> tuple[float, float] | None:
    flow, inlet, outlet = state.flows.get(link.id), state.heads.get(link.start), state.heads.get(link.end)
    return (flow, outlet - inlet) if flow and inlet is not None and outlet is not None else None


def _pumps(project: Project, design: Assessment) -> Table:
    measures, (case, state) = Measures(project.units), next(iter(design.states.items()))
    rows: list[list[Cell]] = []
    for work, link in _in_links(project, design, WorkKind.PUMP):
        curve = link.device.curve if link.device else ()
        duty = curve[len(curve) // 2] if curve else (None, None)
        working = _working_point(link, state) or (None, None)
        switching = works.switching_words(project, link)
        rows.append([link.id, link.start, link.end, work.model, *duty, *working, switching])
    columns = (
        *map(Column, ("Pump", "From", "To", "Model")),
        flow_column(measures, "Duty flow"),
        Column("Duty lift", 1, measures.length),
        flow_column(measures, "Flow"),
        Column("Lift", 1, measures.length),
        Column("Switching"),
    )
    note = (
        f'The duty point is the middle point of its curve. Flow and lift are those of "{case}", if it runs.'
    )
    return Table("Schedule of works: pumps", columns, rows, [note])


def _valves(project: Project, design: Assessment) -> Table:
    measures, (case, state) = Measures(project.units), next(iter(design.states.items()))
    ground = {node.id: ground_of(node) for node in nodes_of(project.network)}

    def pressure(node: str) -> float | None:
        return None if (head := state.heads.get(node)) is None else head - ground[node]

    rows: list[list[Cell]] = []
    for work, link in _in_links(project, design, *_VALVES):
        named = (link.id, works.capitalized(work.kind), works.capitalized(works.place_words(project, work)))
        figures: list[Cell] = [link.diameter, *[None] * 5]  # a check valve may be anywhere along its pipe
        if link.device:
            pressures = (pressure(link.start), pressure(link.end), design.static_pressures.get(link.start))
            figures = [link.device.diameter, ground[link.end], work.amount, *pressures]
        rows.append([*named, *figures, state.flows.get(link.id)])
    columns = (
        *map(Column, ("Valve", "Kind", "Place")),
        diameter_column(measures),
        Column("Ground", 2, measures.length),
        *(Column(title, 1, measures.pressure) for title in ("Setting", "Before", "After", "Before at rest")),
        flow_column(measures, "Flow"),
    )
    note = f'The pressures before and after a valve, and its flow, are those of "{case}".'
    return Table("Schedule of works: valves", columns, rows, [note])


def _pipework(project: Project, design: Assessment) -> Table:
    links = {link.id: link for link in as_offered(project).network.links}
    rows: list[list[Cell]] = [
        [name, links[name].start, links[name].end, links[name].length, words]
        for name, words in works.pipework(project, design.design)
    ]
    length = Column("Length", 1, Measures(project.units).length)
    return Table(
        "Schedule of works: pipes", (*map(Column, ("Pipe", "From", "To")), length, Column("Work")), rows
    )


def _zones(project: Project, design: Assessment) -> Table:
    length = Measures(project.units).length
    ground = {junction.id: junction.elevation for junction in project.network.junctions}
    lengths = {link.id: link.length for link in project.network.links}
    rows: list[list[Cell]] = []
    for number, zone in enumerate(works.new_zones(project, design), 1):
        levels = [ground[name] for name in zone.junctions]
        span = (min(levels, default=None), max(levels, default=None))
        feeds = listed([*zone.inlets, *zone.sources])
        rows.append([str(number), feeds, zone.head, *span, sum(lengths[name] for name in zone.links)])
    columns = (
        *map(Column, ("Zone", "Fed by")),
        *(Column(title, 2, length) for title in ("Head at rest", "Lowest junction", "Highest junction")),
        Column("Pipes", 0, length),
    )
    return Table("Pressure zones", columns, rows)


def schedule_of_works(project: Project, design: Assessment) -> Iterator[Table]:
    """Only the tables that have rows."""
    tables = [
        _sources(project),
        _pumps(project, design),
        _valves(project, design),
        _pipework(project, design),
        _zones(project, design),
    ]
    return (table.without_empty_columns() for table in tables if table.rows)
