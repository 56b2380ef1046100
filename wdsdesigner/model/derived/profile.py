"""The way that water takes from a source to a node or a customer, with the levels along it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from wdsdesigner.model.derived.customers import customer_heads
from wdsdesigner.model.derived.ground import between_the_ends, level_at
from wdsdesigner.model.derived.loads import limits_in, pressure_bands
from wdsdesigner.model.derived.taps import Tap, tap_of
from wdsdesigner.model.network import Link, Point, ground_of
from wdsdesigner.model.project import Project
from wdsdesigner.model.requirements import LoadCase
from wdsdesigner.model.results import SteadyState


class Station(NamedTuple):
    """A node on a profile, or the customer at its end. Levels are above the datum."""

    node: str
    link: str | None  # the one that leads to it
    distance: float
    ground: float | None  # a reservoir's may not be known
    required: float | None  # nor has any source
    head: float
    on_the_way: tuple[Point, ...] = ()  # distances and levels of the ground since the last station
    is_customer: bool = False  # then `ground` is its own, and not the street's
    is_after_device: bool = False  # `link` is a pump or a valve, at which the head takes a step


def ground_line(stations: Sequence[Station]) -> list[Point]:
    """Distances and levels of the ground over the main."""
    line = list[Point]()
    for station in stations:
        line += station.on_the_way
        if station.ground is not None and not station.is_customer:
            line.append((station.distance, station.ground))
    return line


def _ground_along(link: Link, entry: Station, part: float = 1.0) -> tuple[Point, ...]:
    """For this part of a link's length, from the station at which it is entered."""
    if entry.node != link.start:
        link = replace(link, ground=tuple((1 - share, level) for share, level in reversed(link.ground)))
    passed = [(share, level) for share, level in between_the_ends(link) if share < part]
    if entry.ground is None and (first := level_at(link.ground, 0.0)) is not None:
        passed.insert(0, (0.0, first))
    if part < 1 and (last := level_at(link.ground, part)) is not None:
        passed.append((part, last))
    return tuple((entry.distance + share * link.length, level) for share, level in passed)


class Profiles:
    """Those of one steady state. What they share is worked out once."""

    def __init__(self, project: Project, case: LoadCase, state: SteadyState) -> None:
        network, self.state = project.network, state
        self._network, self._least_pressure = network, limits_in(project, case).min_pressure or 0.0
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
        self._levels |= {
            s.id: (None if s.ground is None and not s.tank else ground_of(s), None) for s in network.sources
        }

    def to(self, node: str) -> list[Station]:
        """From a source to a node or a customer, along the main flow. Empty if that is unsupplied."""
        if node not in self._levels and (tap := tap_of(self._network, node)):
            return self._to_customer(tap)
        stations, distance = list[Station](), 0.0
        for name, link in self._way_to(node):
            distance += link.length if link else 0.0
            head = self.state.heads[name] or 0.0
            ground = _ground_along(link, stations[-1]) if link else ()
            station = Station(name, link.id if link else None, distance, *self._levels[name], head, ground)
            stations.append(station._replace(is_after_device=bool(link and link.device)))
        return stations

    def _to_customer(self, tap: Tap) -> list[Station]:
        """By the end of its link that has the higher head."""
        customer, link, heads = tap.customer, tap.link, self.state.heads
        head = customer_heads(self._network, self.state).get(customer.id)
        entry = max(link.start, link.end, key=lambda end: heads.get(end) or 0.0) if link else tap.junction
        if head is None or not (stations := self.to(entry)):
            return []
        levels = (customer.elevation, customer.elevation + self._least_pressure, head)
        last = Station(customer.id, None, stations[-1].distance, *levels, is_customer=True)
        if link:
            part = tap.share if entry == link.start else 1 - tap.share
            ground = _ground_along(link, stations[-1], part)
            last = last._replace(link=link.id, distance=last.distance + part * link.length, on_the_way=ground)
        return [*stations, last]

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
