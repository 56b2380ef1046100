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


class Profiles:
    """Those of one steady state. What they share is worked out once."""

    def __init__(self, project: Project, case: LoadCase, state: SteadyState) -> None:
        network, self.state = project.network, state
        self._sources = {source.id for source in network.sources}
        self._inflows = defaultdict[str, list[tuple[float, str, Link]]](list)
        for link in network.links:
            if (flow := state.flows.get(link.id)) is not None and (flow or not link.closed):
                self._inflows[link.end].append((flow, link.start, link))
                self._inflows[link.start].append((-flow, link.end, link))
        bands = zip(network.junctions, pressure_bands(project, case), strict=True)
        self._levels: dict[str, tuple[float | None, float | None]] = {
            j.id: (j.elevation, j.elevation + low) for j, (low, _) in bands
        }
        self._levels |= {s.id: (s.tank.elevation if s.tank else None, None) for s in network.sources}

    def to(self, node: str) -> list[Station]:
        """From a source to a node, along the main flow. Empty if the node is unsupplied."""
        stations, distance = [], 0.0
        for name, link in self._way_to(node):
            distance += link.length if link else 0.0
            head = self.state.heads[name] or 0.0
            stations.append(Station(name, link.id if link else None, distance, *self._levels[name], head))
        return stations

    def _way_to(self, node: str) -> list[tuple[str, Link | None]]:
        """Back against the largest inflow at each node, and through still pipes where nothing flows."""
        onward: dict[str, tuple[str, Link] | None] = {}
        stack: list[tuple[str, tuple[str, Link] | None]] = [(node, None)]
        while stack:
            here, step = stack.pop()
            if here in onward or self.state.heads.get(here) is None:
                continue
            onward[here] = step
            if here in self._sources:
                way: list[tuple[str, Link | None]] = [(here, None)]
                while step := onward[way[-1][0]]:
                    way.append(step)
                return way
            feeds = sorted(self._inflows[here], key=lambda each: each[0])
            stack += [(other, (here, link)) for _, other, link in feeds]
        return []
