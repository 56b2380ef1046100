"""The proposed fittings and the house connections: counted for the bill, and listed for setting out."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from wdsdesigner.model.derived.drawing import course, places, point_at
from wdsdesigner.model.derived.fittings import PREFIXES, Fitting, FittingKind, proposed_fittings
from wdsdesigner.model.derived.ground import known_ground, level_at
from wdsdesigner.model.derived.pipelines import pipelines
from wdsdesigner.model.derived.remembering import remembered
from wdsdesigner.model.derived.size_names import pipe_names
from wdsdesigner.model.derived.sizing import laid_links
from wdsdesigner.model.drawings import least_summit_of, valve_spacing_of
from wdsdesigner.model.network import Network, nodes_of
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import Assessment
from wdsdesigner.model.units import PLAIN, Measures, Unit
from wdsdesigner.reports.handover.blocks import Cell, Column, Table

_METRES_IN_A_UNIT_OF_DEGREES = 1000  # at the least


@remembered
def fittings_of(project: Project, design: Assessment) -> list[Fitting]:
    return proposed_fittings(project, design.design, pipelines(project.network, design))


def _connections(project: Project, design: Assessment) -> Iterator[tuple[str, float]]:
    """For each customer who is served: the pipe that is tapped, and how far away it is."""
    network = project.network
    if not design.customer_surplus:
        return
    from wdsdesigner.model.derived.connections import NOWHERE, connections

    found, nodes = connections(network), nodes_of(network)
    by_width = sorted(
        laid_links(network, design.design), key=lambda k: design.design.diameters.get(k.id) or k.diameter or 0
    )
    widest = {end: link.id for link in by_width for end in (link.start, link.end)}
    for customer, link, start, length in zip(
        network.customers, found.links.tolist(), found.starts.tolist(), found.lengths.tolist(), strict=True
    ):
        if customer.id in design.customer_surplus:
            yield widest.get(nodes[start].id, "") if link == NOWHERE else network.links[link].id, length


def _rules(project: Project) -> str:
    length = Measures(project.units).length
    return (
        "An air valve is proposed at each summit and a washout at each dip of "
        f"{length.show(least_summit_of(project.drawings, project.units), 1)} or more, as far as the ground "
        "is known. Isolation valves stand where a line begins, joins another or meets an old pipe, "
        "around pumps and valves, "
        f"and at most {length.show(valve_spacing_of(project.drawings, project.units), 0)} apart along it."
    )


def fittings_bill(project: Project, design: Assessment) -> Table:
    names, measures = pipe_names(project, design.design), Measures(project.units)
    bores = {k.id: design.design.diameters.get(k.id) or k.diameter or 0.0 for k in project.network.links}
    in_order = dict.fromkeys(names[link] for link in sorted(names, key=bores.__getitem__))
    counts = Counter((names[f.leg.link.id], f.kind) for f in fittings_of(project, design))
    lengths = defaultdict[str, list[float]](list)
    for link, length in _connections(project, design):
        lengths[names.get(link, "")].append(length)

    def row(title: str, sizes: Sequence[str]) -> list[Cell]:
        connections = [length for size in sizes for length in lengths.get(size, ())]
        numbers = (sum(counts[size, kind] for size in sizes) for kind in FittingKind)
        return [title, *(each or None for each in (*numbers, len(connections), math.fsum(connections)))]

    used = {size for size, _ in counts} | lengths.keys()
    sizes = [size for size in (*in_order, "") if size in used]
    rows = [*(row(size, [size]) for size in sizes), row("Total", sizes)] if sizes else []
    columns = (
        Column("On pipe"),
        *(Column(f"{kind}s", 0) for kind in FittingKind),
        Column("House connections", 0),
        Column("Their length", 0, measures.length),
    )
    notes = [
        "These are counted but not priced: they are in no cost, and their losses are in no pressure.",
        _rules(project),
        *(["A connection is measured straight from the main to the house."] if lengths else []),
    ]
    title = "Fittings and house connections" if lengths else "Fittings"
    return Table(title, columns, rows, notes if rows else [], has_total=True).without_empty_columns()


def coordinate_columns(network: Network) -> tuple[Column, Column]:
    """As the project's files have them."""
    decimals = 6 if network.map_scale > _METRES_IN_A_UNIT_OF_DEGREES else 1
    return Column("X", decimals, Unit("", network.x_scale)), Column("Y", decimals, PLAIN)


def fittings_schedule(project: Project, design: Assessment, fittings: Sequence[Fitting]) -> Table:
    network, length = project.network, Measures(project.units).length
    at, names = places(network), pipe_names(project, design.design)
    nodes = {node.id: node for node in nodes_of(network)}
    rows: list[list[Cell]] = []
    for fitting in sorted(fittings, key=lambda each: list(FittingKind).index(each.kind)):
        link, share = fitting.leg.link, fitting.share
        points = course(link, at)
        x, y = at.get(fitting.node or "") or (point_at(points, share) if points else (None, None))
        ground = level_at(known_ground(link, nodes), share)
        rows.append([fitting.tag, fitting.line, fitting.chainage, link.id, names[link.id], x, y, ground])
    columns = (
        *map(Column, ("Fitting", "Line")),
        Column("Chainage", 0, length),
        *map(Column, ("Pipe", "Size")),
        *coordinate_columns(network),
        Column("Ground", 1, length),
    )
    kinds = {fitting.kind for fitting in fittings}
    key = "; ".join(f"{prefix}: {kind.lower()}" for kind, prefix in PREFIXES.items() if kind in kinds)
    notes = [f"{key}."] if key else []
    return Table("Schedule of fittings", columns, rows, notes).without_empty_columns()
