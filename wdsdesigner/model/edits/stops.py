"""The junctions at which a main may stop for its customers: only where that decides something."""

import math
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from wdsdesigner.model.edits.network import split_links
from wdsdesigner.model.network import Link, LinkRole, Network, is_usable, lacks_elevation
from wdsdesigner.model.project import Project

_WORTH_ONE_JUNCTION, _WORTH_TWO = 25.0, 40.0  # metres of main that could be saved
_WORTH_ONE_MORE = 100.0  # at an end, though the link has a longer gap
_SHORTEST_LINK = 5.0
_RIDGE_OR_GORGE = 10.0  # metres above or below the houses beside it, from which a main may be unable to pass
_LARGE_DEMAND = 0.001  # that of some sixty houses: the main may change size there


class _House(NamedTuple):
    """All along its link in metres. A junction from `first` to `last` would serve it."""

    place: float
    first: float
    last: float
    elevation: float
    demand: float


class _Gap(NamedTuple):
    """A stretch that no customer needs, between these houses. Beyond an end of the link there is none."""

    start: float
    end: float
    beside: Sequence[_House]

    @property
    def metres(self) -> float:
        return self.end - self.start


def _on_loops(network: Network) -> set[str]:
    """The links that water could reach from both ends."""
    import networkx  # slow to import

    sources = {source.id for source in network.sources}
    graph = networkx.Graph()
    for link in filter(is_usable, network.links):  # a node in the middle keeps parallel links apart
        graph.add_edges_from(((link.id,), "" if end in sources else end) for end in (link.start, link.end))
    on_no_loop = {end[0] for bridge in networkx.bridges(graph) for end in bridge if isinstance(end, tuple)}
    return {link.id for link in network.links} - on_no_loop


def _gaps(link: Link, houses: Sequence[_House]) -> list[_Gap]:
    starts = accumulate((house.first for house in houses), max, initial=0.0)
    ends = [*accumulate((house.last for house in reversed(houses)), min, initial=link.length)][::-1]
    spans = enumerate(zip(starts, ends, strict=True))
    return [_Gap(start, end, houses[max(number - 1, 0) : number + 1]) for number, (start, end) in spans]


def _has_a_barrier(link: Link, gap: _Gap) -> bool:
    beside = [house.elevation for house in gap.beside]
    lowest, highest = min(beside) - _RIDGE_OR_GORGE, max(beside) + _RIDGE_OR_GORGE
    levels = (level for share, level in link.ground if gap.start <= share * link.length <= gap.end)
    return gap.metres > _SHORTEST_LINK and any(level < lowest or level > highest for level in levels)


def _worth_leaving(
    link: Link, gaps: Sequence[_Gap], is_on_a_loop: bool, dead_ends: Collection[str]
) -> list[_Gap]:
    """In their order. A design can leave out only one of them, but which is not yet known."""
    first, last = gaps[0], gaps[-1]
    found = [gap for gap in gaps if link.ground and _has_a_barrier(link, gap)]
    for end, gap in ((link.start, first), (link.end, last)):
        if gap.metres >= (_WORTH_ONE_JUNCTION if end in dead_ends else _WORTH_ONE_MORE):
            found.append(gap)
    worthwhile = [gap for gap in (first, last) if gap.metres >= _WORTH_ONE_JUNCTION]
    worthwhile += [gap for gap in gaps[1:-1] if gap.metres >= _WORTH_TWO]
    if is_on_a_loop and worthwhile:
        found.append(max(worthwhile, key=lambda gap: gap.metres))
    return [gap for gap in gaps if gap in found]


def _stops(link: Link, gaps: Sequence[_Gap], houses: Sequence[_House]) -> list[float]:
    """As shares. A gap may shrink so as to leave no stub, and where two overlap, one junction ends both."""
    edges = [0.0, *(edge for gap in gaps for edge in (gap.start, gap.end)), link.length]
    stops = []
    for start, end in zip(edges[::2], edges[1::2], strict=True):  # of each stretch that must be laid
        middle, half = (start + end) / 2, max(end - start, _SHORTEST_LINK) / 2
        if start > 0 and end < link.length:
            stops += [middle] if end <= start else [middle - half, middle + half]
        elif start != end:
            stops.append(max(end, 2 * half) if start == 0 else min(start, end - 2 * half))
    for house in houses:
        is_apart = all(abs(house.place - stop) >= _SHORTEST_LINK for stop in (0.0, *stops, link.length))
        if house.demand >= _LARGE_DEMAND and is_apart:
            stops.append(house.place)
    inner = sorted(stop for stop in stops if 0 < stop < link.length)
    return [stop / link.length for before, stop in pairwise([-math.inf, *inner]) if stop - before > 0.01]


def _houses_along(network: Network, among: Collection[str]) -> dict[int, list[_House]]:
    """By the number of each of these links that has any."""
    from wdsdesigner.model.derived.connections import connections, frontages  # slow to import

    found, along = connections(network), dict[int, list[_House]]()
    numbers = {number for number, link in enumerate(network.links) if link.id in among}
    if not (rows := [row for row, number in enumerate(found.links.tolist()) if number in numbers]):
        return along
    columns = (found.links[rows].tolist(), found.shares[rows].tolist(), frontages(network, rows).tolist())
    for row, number, share, span in zip(rows, *columns, strict=True):
        customer, length = network.customers[row], network.links[number].length
        place, first, last = (length * min(max(each, 0.0), 1.0) for each in (share, *span))
        level = math.nan if lacks_elevation(customer) else customer.elevation
        along.setdefault(number, []).append(_House(place, first, last, level, customer.demand))
    return {number: sorted(houses) for number, houses in along.items()}


def add_stops(project: Project, among: Collection[str] | None = None) -> Project:
    """Split candidates at a last house, around an empty stretch, a ridge or a gorge, and at a large user.

    Any link between two sources gets a junction too, since its customers need one to draw from.
    """
    network = project.network
    sources, usable = {source.id for source in network.sources}, list(filter(is_usable, network.links))
    between = {link.id for link in usable if link.start in sources and link.end in sources}
    candidates = {link.id for link in usable if link.role == LinkRole.CANDIDATE}
    on_loops = _on_loops(network) if among is None else among
    degrees = Counter(end for link in usable for end in (link.start, link.end))
    dead_ends = {junction.id for junction in network.junctions if degrees[junction.id] == 1}
    cuts = {}
    wanted = candidates if among is None else candidates.intersection(among)
    for number, houses in _houses_along(network, wanted | between).items():
        link = network.links[number]
        if link.id in wanted and link.length > 2 * _SHORTEST_LINK:
            gaps = _worth_leaving(link, _gaps(link, houses), link.id in on_loops, dead_ends)
            cuts[link.id] = _stops(link, gaps, houses)
        if link.id in between and not cuts.get(link.id):
            cuts[link.id] = [0.5]
    return split_links(project, cuts) if any(cuts.values()) else project


def add_stops_at_barriers(project: Project) -> Project:
    """Once the ground is known."""
    network = project.network
    levels = {link.id: [level for _, level in link.ground] for link in network.links if link.ground}
    uneven = {name for name, own in levels.items() if max(own) - min(own) > _RIDGE_OR_GORGE}
    links = ((network.links[number], houses) for number, houses in _houses_along(network, uneven).items())
    barred = {k.id for k, houses in links if any(_has_a_barrier(k, gap) for gap in _gaps(k, houses))}
    return add_stops(project, barred) if barred else project
