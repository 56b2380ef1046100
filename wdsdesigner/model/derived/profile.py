"""The way that water takes from a source to a node, with the levels along it."""

from collections import defaultdict
from typing import NamedTuple

from wdsdesigner.model.derived.loads import pressure_bands
from wdsdesigner.model.network import Link
from wdsdesigner.model.project import Project
from wdsdesigner.model.requirements import LoadCase
from wdsdesigner.model.results import SteadyState


class Station(NamedTuple):
    """A node on a profile. Levels are above the datum."""

    node: str
    link: str | None  # the one that leads to it
    distance: float
    ground: float | None  # a reservoir has none
    required: float | None  # nor has any source
    head: float


def _way_to(project: Project, state: SteadyState, node: str) -> list[tuple[str, Link | None]]:
    """Back against the largest inflow at each node, and through still pipes where nothing flows."""
    inflows = defaultdict[str, list[tuple[float, str, Link]]](list)
    for link in project.network.links:
        if (flow := state.flows.get(link.id)) is not None and (flow or not link.closed):
            inflows[link.end].append((flow, link.start, link))
            inflows[link.start].append((-flow, link.end, link))
    sources = {source.id for source in project.network.sources}
    onward: dict[str, tuple[str, Link] | None] = {}
    stack: list[tuple[str, tuple[str, Link] | None]] = [(node, None)]
    while stack:
        here, step = stack.pop()
        if here in onward or state.heads.get(here) is None:
            continue
        onward[here] = step
        if here in sources:
            way: list[tuple[str, Link | None]] = [(here, None)]
            while step := onward[way[-1][0]]:
                way.append(step)
            return way
        stack += [(other, (here, link)) for _, other, link in sorted(inflows[here], key=lambda each: each[0])]
    return []


def profile(project: Project, case: LoadCase, state: SteadyState, node: str) -> list[Station]:
    """From a source to a node, along the main flow. Empty if the node is unsupplied."""
    network, stations, distance = project.network, [], 0.0
    bands = zip(network.junctions, pressure_bands(project, case), strict=True)
    levels: dict[str, tuple[float | None, float | None]] = {
        j.id: (j.elevation, j.elevation + low) for j, (low, _) in bands
    }
    levels |= {
        source.id: (source.tank.elevation if source.tank else None, None) for source in network.sources
    }
    for name, link in _way_to(project, state, node):
        distance += link.length if link else 0.0
        stations.append(
            Station(name, link.id if link else None, distance, *levels[name], state.heads[name] or 0.0)
        )
    return stations
