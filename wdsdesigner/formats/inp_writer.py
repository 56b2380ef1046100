"""A network as an EPANET 2.2 input file."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from wdsdesigner.model.loading import demand_in, head_in, reached_nodes
from wdsdesigner.model.network import WATER_VISCOSITY, Demand, Network, Times, nodes_of
from wdsdesigner.model.project import LoadCase, Project
from wdsdesigner.model.units import Measures, show_clock

Fields = Iterable[str | float]

_TITLE_WIDTH = 79
_FACTORS_PER_ROW = 8


def connected_part(network: Network) -> Network:
    """The network less the nodes and pipes that nothing joins to a source, which EPANET cannot solve."""
    reached = reached_nodes(network, network.links)
    links = tuple(link for link in network.links if link.start in reached)
    linked = {node for link in links for node in (link.start, link.end)}
    return replace(
        network,
        junctions=tuple(junction for junction in network.junctions if junction.id in linked),
        sources=tuple(source for source in network.sources if source.id in linked),
        links=links,
    )


def frozen_at(network: Network, case: LoadCase) -> Network:
    """The network as one steady state, with the load case's demands, heads and closures written in."""
    if case == LoadCase(name=case.name, limits=case.limits):
        return network  # the case is the file's own first moment
    return replace(
        network,
        junctions=tuple(
            replace(j, demands=(Demand(flow=demand_in(network, j, case)),)) for j in network.junctions
        ),
        sources=tuple(replace(s, head=head_in(network, s, case), pattern=None) for s in network.sources),
        links=tuple(replace(k, closed=True) if k.id in case.closed_links else k for k in network.links),
        demand_multiplier=1.0,
        patterns={},
        times=Times(),
    )


def _one_line(text: str) -> str:
    """Free text that cannot end its line or open a section."""
    printable = "".join(character if character.isprintable() else " " for character in text)
    return " ".join(printable.split()).lstrip('[;" ')[:_TITLE_WIDTH]


def _section(name: str, heading: str, rows: Iterable[Fields]) -> str:
    lines = [
        " " + " ".join(f"{f:<15}" if isinstance(f, str) else f"{f:<15.13g}" for f in row).rstrip()
        for row in rows
    ]
    if not lines:
        return ""
    legend = [";" + " ".join(f"{word:<15}" for word in heading.split()).rstrip()] if heading else []
    return "\n".join([f"[{name}]", *legend, *lines, "", ""])


def _element_sections(network: Network, measures: Measures) -> Iterator[str]:
    def fields(demand: Demand) -> list[str | float]:
        return [measures.flow.from_si(demand.flow), demand.pattern or ""]

    junctions: list[Fields] = []
    demands: list[Fields] = []
    for junction in network.junctions:
        listed = len(junction.demands) > 1 or any(demand.category for demand in junction.demands)
        own = fields(junction.demands[0]) if junction.demands and not listed else [0.0]
        junctions.append([junction.id, measures.length.from_si(junction.elevation), *own])
        for demand in junction.demands if listed else ():
            category = f";{_one_line(demand.category)}" if demand.category else ""
            demands.append([junction.id, *fields(demand), category])
    yield _section("JUNCTIONS", "ID Elevation Demand Pattern", junctions)
    yield from _source_sections(network, measures)
    yield _pipe_section(network, measures)
    yield _section("DEMANDS", "Junction Demand Pattern Category", demands)


def _source_sections(network: Network, measures: Measures) -> Iterator[str]:
    length, volume = measures.length.from_si, measures.length.in_si**3
    reservoirs: list[Fields] = []
    tanks: list[Fields] = []
    curves: list[Fields] = []
    for number, source in enumerate(network.sources, 1):
        tank = source.tank
        if tank is None:
            reservoirs.append([source.id, length(source.head), source.pattern or ""])
            continue
        level = min(max(source.head - tank.elevation, tank.min_level), tank.max_level)
        sizes = (tank.elevation, level, tank.min_level, tank.max_level, tank.diameter)
        curve = f"Volume{number}" if tank.volume_curve else ""
        ending = [curve or "*", "YES"] if tank.can_overflow else [curve]
        tanks.append([source.id, *map(length, sizes), tank.min_volume / volume, *ending])
        curves += ([curve, length(depth), held / volume] for depth, held in tank.volume_curve)
    yield _section("RESERVOIRS", "ID Head Pattern", reservoirs)
    yield _section("TANKS", "ID Elevation InitLevel MinLevel MaxLevel Diameter MinVol VolCurve", tanks)
    yield _section("CURVES", "ID Level Volume", curves)


def _pipe_section(network: Network, measures: Measures) -> str:
    roughness = measures.roughness(network.head_loss)
    rows: Iterator[Fields] = (
        (
            link.id,
            link.start,
            link.end,
            measures.length.from_si(link.length),
            measures.diameter.from_si(link.diameter or 0.0),
            roughness.from_si(link.roughness or 0.0),
            link.minor_loss,
            "Closed" if link.closed else "Open",
        )
        for link in network.links
    )
    return _section("PIPES", "ID Node1 Node2 Length Diameter Roughness MinorLoss Status", rows)


def _setting_sections(network: Network, project: Project) -> Iterator[str]:
    options: list[Fields] = [
        ("Units", project.units.flow_unit.value),
        ("Headloss", network.head_loss.value),
        ("Viscosity", network.viscosity / WATER_VISCOSITY),
        ("Demand Multiplier", network.demand_multiplier),
        ("Trials", 200),
        ("Accuracy", "0.00001"),  # the finest that EPANET takes: designs clear limits by millimetres
    ]
    patterns = dict(network.patterns)
    if "1" in patterns:
        # EPANET would apply a pattern named 1 to every demand that has none.
        steady = next(name for i in range(len(patterns) + 1) if (name := f"Steady{i or ''}") not in patterns)
        if any(d.pattern is None for junction in network.junctions for d in junction.demands):
            patterns[steady] = (1.0,)
            options.append(("Pattern", steady))
    factor_rows: Iterator[Fields] = (
        (name, *factors[start : start + _FACTORS_PER_ROW])
        for name, factors in patterns.items()
        for start in range(0, len(factors), _FACTORS_PER_ROW)
    )
    times = network.times
    clocks = (
        ("Duration", times.duration),
        ("Hydraulic Timestep", times.hydraulic_step),
        ("Pattern Timestep", times.pattern_step),
        ("Pattern Start", times.pattern_start),
    )
    yield _section("PATTERNS", "ID Multipliers", factor_rows)
    yield _section("TIMES", "", ((name, show_clock(seconds)) for name, seconds in clocks))
    yield _section("OPTIONS", "", options)


def inp_text(project: Project, network: Network) -> str:
    """The INP of a network whose every link has a size, in the project's units and under its name."""
    titles = (_one_line(line) for line in (project.name, project.description))
    placed = [node for node in nodes_of(network) if node.position]
    return "".join(
        (
            _section("TITLE", "", ([title] for title in titles if title)),
            *_element_sections(network, Measures(project.units)),
            *_setting_sections(network, project),
            _section("COORDINATES", "Node X Y", ([node.id, *(node.position or ())] for node in placed)),
            _section("VERTICES", "Link X Y", ([k.id, *point] for k in network.links for point in k.vertices)),
            "[END]\n",
        )
    )
