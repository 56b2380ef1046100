"""The way that water takes from a source to a node or a customer, with the levels along it."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from wdsdesigner.model.derived.customers import connection_ids, customer_heads
from wdsdesigner.model.derived.ground import between_the_ends, level_at
from wdsdesigner.model.derived.loads import draws_water, limits_in, pressure_bands
from wdsdesigner.model.derived.taps import Tap, junction_for, tap_of
from wdsdesigner.model.network import Link, Point, ground_of
from wdsdesigner.model.project import Project
from wdsdesigner.model.requirements import LoadCase
from wdsdesigner.model.results import SteadyState

STILL = 1e-6  # m³/s; EPANET lets some seep through what is shut
_Way = list[tuple[str, Link | None]]  # nodes, each with the link that leads to it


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
    is_still: bool = False  # no water passes through `link`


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
        self._case = case
        self._sources = {source.id for source in network.sources}
        self._inflows = defaultdict[str, list[tuple[float, str, Link]]](list)
        for link in network.links:
            flow = state.flows.get(link.id)
            # Today's state knows nothing of a node that has since been put into an old pipe.
            if (
                flow is not None
                and (flow or not link.closed)
                and {link.start, link.end} <= state.heads.keys()
            ):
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
        return self._to_place(node, self._way_to)

    def out_of(self, source: str) -> list[Station]:
        """To the tightest place that a source feeds, or else a tank that it fills. Empty if it is idle."""
        fed = self._fed_from(source, STILL)
        return self._onward([(source, None)], fed) if len(fed) > 1 else []

    def from_idle(self, source: str) -> list[Station]:
        """As `out_of`, but through still pipes too: where its water would go."""
        fed = self._fed_from(source, -STILL)
        fed |= {other for _, other, _ in self._inflows[source]}
        return self._onward([(source, None)], fed) if len(fed) > 1 else []

    def into(self, source: str) -> list[Station]:
        """From where a tank is filled. Empty if it takes no water."""
        flow, _, link = max(self._inflows[source], key=lambda each: each[0], default=(0.0, "", None))
        return self.through(link) if link and flow > STILL else []

    def through(self, link: Link) -> list[Station]:
        """By a link and on to the tightest place that it feeds. Empty if it carries no water."""
        flow = self.state.flows.get(link.id, 0.0)
        upper, lower = (link.start, link.end) if flow > 0 else (link.end, link.start)
        if abs(flow) <= STILL or lower not in self.state.heads or not (way := self._way_to(upper)):
            return []
        way.append((lower, link))
        if lower in self._sources:
            return self._stations(way)
        return self._onward(way, self._fed_from(lower, STILL))

    def tightest(self, places: Collection[str]) -> str | None:
        """The supplied junction or customer with the least pressure to spare."""
        heads = self.state.heads
        spare = {
            name: head - required
            for name in sorted(self._levels.keys() & places)
            if (head := heads.get(name)) is not None and (required := self._levels[name][1]) is not None
        }
        if customers := [each for each in self._network.customers if each.id in places and not each.left_out]:
            at_customers = customer_heads(self._network, self.state)
            spare |= {
                each.id: at_customers[each.id] - each.elevation - self._least_pressure
                for each in customers
                if each.id in at_customers
            }
        return min(spare, key=spare.__getitem__, default=None)

    def nearest_supplied(self, place: str) -> str | None:
        """The node with water that the fewest routes part from a node or a customer."""
        neighbours = defaultdict[str, list[str]](list)
        for link in self._network.links:
            neighbours[link.start].append(link.end)
            neighbours[link.end].append(link.start)
        queue = [junction_for(self._network, place)]
        seen = set(queue)
        for node in queue:
            if self.state.heads.get(node) is not None:
                return node
            queue += (fresh := [other for other in neighbours[node] if other not in seen])
            seen.update(fresh)
        return None

    def _fed_from(self, start: str, least_flow: float) -> set[str]:
        """This node and those that its water reaches, as far as the next tank."""
        fed, stack = {start}, [start]
        while stack:
            for inflow, other, _ in self._inflows[stack.pop()]:
                if -inflow > least_flow and other not in fed:
                    fed.add(other)
                    if other not in self._sources:
                        stack.append(other)
        return fed

    def _entry(self, link: Link) -> str:
        """The end that has the higher head."""
        return max(link.start, link.end, key=lambda end: self.state.heads.get(end) or 0.0)

    def _drawing_at(self, nodes: set[str], also_on: Link | None) -> Iterator[str]:
        """The junctions and the customers that draw their water at these nodes, or from them."""
        network = self._network
        yield from (j.id for j in network.junctions if j.id in nodes and draws_water(j, self._case))
        if network.customers:
            fed_links = {link.id for link in network.links if link is also_on or self._entry(link) in nodes}
            for customer, (link, junction) in connection_ids(network):
                if link in fed_links or junction in nodes:
                    yield customer.id

    def _onward(self, way: _Way, fed: set[str]) -> list[Station]:
        """A way, continued to the tightest place among the nodes that its end feeds."""
        start, last_link = way[-1]
        tanks = (fed & self._sources) - {start}
        tightest = self.tightest(set(self._drawing_at(fed - tanks, last_link)))
        end = tightest or min(tanks, default=None) or self.tightest(fed) or start

        def way_to(node: str) -> _Way:
            if node not in fed:  # a customer on the last link
                return way[:-1]
            return way + self._way_to(node, start, fed - tanks)[1:]

        return self._to_place(end, way_to)

    def _to_place(self, place: str, way_to: Callable[[str], _Way]) -> list[Station]:
        if place not in self._levels and (tap := tap_of(self._network, place)):
            return self._to_customer(tap, way_to)
        return self._stations(way_to(place))

    def _stations(self, way: _Way) -> list[Station]:
        stations, distance = list[Station](), 0.0
        for name, link in way:
            distance += link.length if link else 0.0
            head = self.state.heads[name] or 0.0
            ground = _ground_along(link, stations[-1]) if link else ()
            station = Station(name, link.id if link else None, distance, *self._levels[name], head, ground)
            if link:
                is_still = abs(self.state.flows.get(link.id, 0.0)) <= STILL
                station = station._replace(is_after_device=bool(link.device), is_still=is_still)
            stations.append(station)
        return stations

    def _to_customer(self, tap: Tap, way_to: Callable[[str], _Way]) -> list[Station]:
        """By the end of its link that has the higher head."""
        customer, link = tap.customer, tap.link
        head = customer_heads(self._network, self.state).get(customer.id)
        entry = self._entry(link) if link else tap.junction
        if head is None or not (stations := self._stations(way_to(entry))):
            return []
        levels = (customer.elevation, customer.elevation + self._least_pressure, head)
        last = Station(customer.id, None, stations[-1].distance, *levels, is_customer=True)
        if link:
            part = tap.share if entry == link.start else 1 - tap.share
            ground = _ground_along(link, stations[-1], part)
            last = last._replace(link=link.id, distance=last.distance + part * link.length, on_the_way=ground)
        return [*stations, last]

    def _way_to(self, node: str, start: str | None = None, within: set[str] | None = None) -> _Way:
        """Back against the largest inflow at each node, and through still pipes where nothing flows.

        It begins at `start` or, with none, at the first source that it meets.
        """
        onward: dict[str, tuple[str, Link] | None] = {}
        stack: list[tuple[str, tuple[str, Link] | None]] = [(node, None)]
        while stack:
            here, step = stack.pop()
            if here in onward or self.state.heads.get(here) is None:
                continue
            onward[here] = step
            if here == start if start else here in self._sources:
                way: _Way = [(here, None)]
                while step := onward[way[-1][0]]:
                    way.append(step)
                return way
            feeds = sorted(self._inflows[here], key=lambda each: each[0])
            stack += [(other, (here, link)) for _, other, link in feeds if within is None or other in within]
        return []
