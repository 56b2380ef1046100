"""Where each customer connects: at the nearest point of a route, which is its frontage.

That follows from the drawing alone, so no edit has to keep it in step.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from wdsdesigner.model.derived.drawing import course, places
from wdsdesigner.model.network import Customer, LinkRole, Network, Point, is_plain_pipe, is_usable, nodes_of

Array = NDArray[Any]

NOWHERE = -1
HALF_A_FRONTAGE = 10.0  # metres along the link: a junction this near is in front of a usual plot
_ROUNDING = 0.001
_DETOUR_TO_AN_OLD_PIPE = 10.0  # metres: it lies in the same street, so no new one is laid for the customer
_DETOUR_PAST_A_STRAY = 30.0  # metres: beyond that, the customer's own street is the one that has no water


class _Route(NamedTuple):
    link: int
    start: int
    end: int
    points: tuple[Point, ...]
    is_existing: bool
    is_fed: bool


class Taps(NamedTuple):
    customers: Array
    links: Array
    shares: Array
    are_own: Array  # on the customer's own street, a few steps from its junction


@dataclass(frozen=True, eq=False)
class Connections:
    """By customer. Links and nodes are given by their numbers.

    One at a junction has it as both `starts` and `ends`, and no link. One that is left out, or that has no
    route to connect to, is NOWHERE in all.
    """

    customers: tuple[Customer, ...]
    junctions: int
    links: Array
    starts: Array
    ends: Array
    shares: Array  # of the way from start to end
    positions: Array
    frontages: Array
    lengths: Array  # in metres
    pass_a_stray: Array  # a much nearer route is joined to no source
    nearer: Taps  # routes that pass nearer than the frontage does, and might be tapped if they were laid

    @cached_property
    def elevations(self) -> Array:
        return np.array([customer.elevation for customer in self.customers])

    @cached_property
    def demands(self) -> Array:
        return np.array([customer.demand for customer in self.customers])

    @cached_property
    def are_wanted(self) -> Array:
        return np.array([not customer.left_out for customer in self.customers], bool)

    @cached_property
    def end_weights(self) -> Array:
        """The share of each demand that goes to the end: the nearer, the more. A source takes none."""
        weights = np.where(self.starts >= self.junctions, 1.0, self.shares)
        return np.where(self.ends >= self.junctions, 0.0, weights)

    @cached_property
    def junction_demands(self) -> Array:
        totals = np.zeros(self.junctions)
        for nodes, weights in ((self.starts, 1 - self.end_weights), (self.ends, self.end_weights)):
            rows = (nodes != NOWHERE) & (weights > 0)
            np.add.at(totals, nodes[rows], (self.demands * weights)[rows])
        return totals


def _routes(network: Network) -> tuple[_Route, ...]:
    """Open, plain pipes: the head along any other is not that between its ends."""
    number = {node.id: index for index, node in enumerate(nodes_of(network))}
    usable = [
        (index, number[link.start], number[link.end], link)
        for index, link in enumerate(network.links)
        if is_usable(link) and link.start in number and link.end in number
    ]
    if not usable:
        return ()
    _, starts, ends, _ = zip(*usable, strict=True)
    size, junctions, at = len(nodes_of(network)), len(network.junctions), places(network)
    parts = connected_components(coo_array((np.ones(len(usable)), (starts, ends)), (size, size)), False)[1]
    fed = np.isin(parts, parts[junctions:]).tolist()
    return tuple(
        _Route(index, start, end, tuple(points), link.role == LinkRole.EXISTING, fed[start])
        for index, start, end, link in usable
        if is_plain_pipe(link) and min(start, end) < junctions and (points := course(link, at))
    )


def _nearest(lines: Array, among: Array, points: Array) -> tuple[Array, Array]:
    """For each point, the nearest line of those marked, and how far it is. Infinitely, if none is marked."""
    if not among.any():
        return np.zeros(len(points), int), np.full(len(points), np.inf)
    rows = np.flatnonzero(among)
    (_, found), gaps = shapely.STRtree(lines[rows]).query_nearest(
        points, return_distance=True, all_matches=False
    )
    return rows[found], gaps


def _shares_along(lines: Array, points: Array) -> Array:
    return np.nan_to_num(shapely.line_locate_point(lines, points, normalized=True))


def _unconnected(customers: tuple[Customer, ...], junctions: int) -> Connections:
    count = len(customers)
    positions = np.array([customer.position for customer in customers], float).reshape(-1, 2)
    return Connections(
        customers=customers,
        junctions=junctions,
        links=np.full(count, NOWHERE),
        starts=np.full(count, NOWHERE),
        ends=np.full(count, NOWHERE),
        shares=np.zeros(count),
        positions=positions,
        frontages=positions.copy(),
        lengths=np.zeros(count),
        pass_a_stray=np.zeros(count, bool),
        nearer=Taps(np.zeros(0, int), np.zeros(0, int), np.zeros(0), np.zeros(0, bool)),
    )


def _connect(
    customers: tuple[Customer, ...], routes: Sequence[_Route], junctions: int, scale: float
) -> Connections:
    found = _unconnected(customers, junctions)
    rows = np.flatnonzero(found.are_wanted & np.isfinite(found.positions).all(axis=1))
    if not (len(rows) and routes):
        return found
    *numbers, courses, is_existing, is_fed = zip(*routes, strict=True)
    links, starts, ends = map(np.array, numbers)
    owners = np.repeat(np.arange(len(routes)), list(map(len, courses)))
    lines = shapely.linestrings([point for points in courses for point in points], indices=owners)
    points, is_open = shapely.points(found.positions[rows]), np.array(is_fed) | (not any(is_fed))

    nearest, gaps = _nearest(lines, is_open, points)
    old, old_gaps = _nearest(lines, is_open & is_existing, points)
    chosen = np.where(old_gaps <= gaps + _DETOUR_TO_AN_OLD_PIPE / scale, old, nearest)
    found.pass_a_stray[rows] = _nearest(lines, ~is_open, points)[1] < gaps - _DETOUR_PAST_A_STRAY / scale

    shares = _shares_along(lines[chosen], points)
    nearer_end = np.where(shares <= 0.5, starts[chosen], ends[chosen])
    to_that_end = np.minimum(shares, 1 - shares) * shapely.length(lines)[chosen] * scale
    is_there = (to_that_end <= HALF_A_FRONTAGE) & (nearer_end < junctions)
    found.links[rows] = np.where(is_there, NOWHERE, links[chosen])
    found.starts[rows] = np.where(is_there, nearer_end, starts[chosen])
    found.ends[rows] = np.where(is_there, nearer_end, ends[chosen])
    found.shares[rows] = np.where(is_there, 0.0, shares)
    taps = shapely.line_interpolate_point(
        lines[chosen], np.where(is_there, shares > 0.5, shares), normalized=True
    )
    found.frontages[rows], reach = shapely.get_coordinates(taps), shapely.distance(taps, points)
    found.lengths[rows] = reach * scale

    detours = np.flatnonzero(reach > gaps + _ROUNDING / scale)
    who, where = shapely.STRtree(lines).query(points[detours], "dwithin", reach[detours] - _ROUNDING / scale)
    who = detours[who]
    shares = _shares_along(lines[where], points[who])
    return replace(found, nearer=Taps(rows[who], links[where], shares, where == chosen[who]))


_BY_NETWORK = deque[tuple[Network, Connections]](maxlen=4)
_BY_DRAWING = deque[tuple[object, Connections]](maxlen=2)


def known_connections(network: Network) -> Connections | None:
    """Those that have been worked out already."""
    return next((found for known, found in tuple(_BY_NETWORK) if known is network), None)


def connections(network: Network) -> Connections:
    """Remembered, so that an edit which moves nothing does not pay for them again."""
    if found := known_connections(network):
        return found
    routes = _routes(network) if network.customers else ()
    drawing = (network.customers, routes, len(network.junctions), network.map_scale)
    same = next((found for known, found in tuple(_BY_DRAWING) if known == drawing), None)
    found = same or _connect(*drawing)
    if network.customers:
        _BY_NETWORK.append((network, found))
        if same is None:
            _BY_DRAWING.append((drawing, found))
    return found
