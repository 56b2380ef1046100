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
_HALF_A_FRONTAGE = 10.0  # metres along the link: a junction this near is in front of a usual plot
_AT_THE_SPOT = 0.2  # metres
_A_FEW_HOUSES = 0.0001  # m³/s
_ROUNDING = 0.001
_DETOUR_TO_AN_OLD_PIPE = 10.0  # metres: it lies in the same street, so no new one is laid for the customer
_DETOUR_PAST_A_STRAY = 30.0  # metres: beyond that, the customer's own street is the one that has no water


class _Route(NamedTuple):
    link: int
    start: int
    end: int
    points: tuple[Point, ...]
    is_existing: bool
    is_open: bool  # to a customer's tap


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
    pass_a_stray: Array  # a much nearer route has no water, or cannot be tapped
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
            rows = (nodes != NOWHERE) & (nodes < self.junctions) & (weights > 0)
            np.add.at(totals, nodes[rows], (self.demands * weights)[rows])
        return totals


def _routes(network: Network) -> tuple[_Route, ...]:
    """Only an open, plain pipe can be tapped: the head along any other is not that between its ends."""
    number = {node.id: index for index, node in enumerate(nodes_of(network))}
    links = [(n, k) for n, k in enumerate(network.links) if k.start in number and k.end in number]
    starts, ends = ([number[getattr(k, end)] for _, k in links if is_usable(k)] for end in ("start", "end"))
    size, junctions, at = len(nodes_of(network)), len(network.junctions), places(network)
    parts = connected_components(coo_array((np.ones(len(starts)), (starts, ends)), (size, size)), False)[1]
    is_fed = np.isin(parts, parts[junctions:])
    is_fed = (is_fed | (not is_fed[starts].any())).tolist()  # until there is a source, any will do
    return tuple(
        _Route(
            *(index, number[link.start], number[link.end], tuple(points)),
            is_existing=link.role == LinkRole.EXISTING,
            is_open=is_fed[number[link.start]] and is_usable(link) and is_plain_pipe(link),
        )
        for index, link in links
        if link.role != LinkRole.EXCLUDED and not link.device and (points := course(link, at))
    )


class _Lines:
    """The routes as arrays."""

    def __init__(self, routes: Sequence[_Route]) -> None:
        *numbers, courses, is_existing, is_open = zip(*routes, strict=True)
        self.links, self.starts, self.ends = map(np.array, numbers)
        self.is_existing, self.is_open = np.array(is_existing), np.array(is_open)
        owners = np.repeat(np.arange(len(routes)), list(map(len, courses)))
        self.shapes = shapely.linestrings([point for points in courses for point in points], indices=owners)
        self._tree = shapely.STRtree(self.shapes)

    def nearest(self, among: Array, points: Array) -> tuple[Array, Array]:
        """For each point, the nearest of those marked, and how far it is. Infinitely, if none is marked."""
        if not among.any():
            return np.zeros(len(points), int), np.full(len(points), np.inf)
        rows = np.flatnonzero(among)
        (_, found), gaps = shapely.STRtree(self.shapes[rows]).query_nearest(
            points, return_distance=True, all_matches=False
        )
        return rows[found], gaps

    def within(self, points: Array, reach: Array) -> tuple[Array, Array]:
        """Pairs of a point and an open route that is nearer to it than its reach."""
        who, where = self._tree.query(points, "dwithin", reach)
        return who[self.is_open[where]], where[self.is_open[where]]

    def shares(self, rows: Array, points: Array) -> Array:
        return np.nan_to_num(shapely.line_locate_point(self.shapes[rows], points, normalized=True))

    def spots(self, rows: Array, shares: Array) -> Array:
        return shapely.line_interpolate_point(self.shapes[rows], shares.clip(0, 1), normalized=True)


def _frontage_halves(demands: Array) -> Array:
    """A few metres of a thin main matter to a large customer, who therefore gets none."""
    return np.where(demands <= _A_FEW_HOUSES, _HALF_A_FRONTAGE, _AT_THE_SPOT)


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
    if not (len(rows) and any(route.is_open for route in routes)):
        return found
    lines, points = _Lines(routes), shapely.points(found.positions[rows])
    nearest, gaps = lines.nearest(lines.is_open, points)
    old, old_gaps = lines.nearest(lines.is_open & lines.is_existing, points)
    chosen = np.where(old_gaps <= gaps + _DETOUR_TO_AN_OLD_PIPE / scale, old, nearest)
    found.pass_a_stray[rows] = lines.nearest(~lines.is_open, points)[1] < gaps - _DETOUR_PAST_A_STRAY / scale

    def passing_nearer(shares: Array) -> tuple[Array, Array]:
        reach = shapely.distance(lines.spots(chosen, shares), points) - _ROUNDING / scale
        detours = np.flatnonzero(reach > gaps)
        who, where = lines.within(points[detours], reach[detours])
        return detours[who], where

    shares = lines.shares(chosen, points)
    nearer_end = np.where(shares <= 0.5, lines.starts[chosen], lines.ends[chosen])
    to_that_end = np.minimum(shares, 1 - shares) * shapely.length(lines.shapes)[chosen] * scale
    is_there = (to_that_end <= _frontage_halves(found.demands[rows])) & (nearer_end < junctions)
    # Not if another branch passes nearer, which would be tapped instead and carry more than was solved.
    who, where = passing_nearer(np.where(is_there, shares.round(), shares))
    is_there[who[(lines.starts[where] != nearer_end[who]) & (lines.ends[where] != nearer_end[who])]] = False

    found.links[rows] = np.where(is_there, NOWHERE, lines.links[chosen])
    found.starts[rows] = np.where(is_there, nearer_end, lines.starts[chosen])
    found.ends[rows] = np.where(is_there, nearer_end, lines.ends[chosen])
    found.shares[rows] = np.where(is_there, 0.0, shares)
    shares = np.where(is_there, shares.round(), shares)
    taps, (who, where) = lines.spots(chosen, shares), passing_nearer(shares)
    found.frontages[rows], found.lengths[rows] = (
        shapely.get_coordinates(taps),
        shapely.distance(taps, points) * scale,
    )
    nearer = Taps(rows[who], lines.links[where], lines.shares(where, points[who]), where == chosen[who])
    return replace(found, nearer=nearer)


def frontages(network: Network, rows: Sequence[int]) -> Array:
    """For these customers on links, the first and the last share at which a junction would serve each."""
    found, lines = connections(network), _Lines(_routes(network))
    own, points = np.searchsorted(lines.links, found.links[rows]), shapely.points(found.positions[rows])
    lengths = shapely.length(lines.shapes)[own] * network.map_scale
    halves = np.maximum(_frontage_halves(found.demands[rows]) - _AT_THE_SPOT, 0.0) / lengths.clip(
        _AT_THE_SPOT
    )
    spans = found.shares[rows] + np.outer((-1, 1), halves)
    for span in spans:
        who, where = lines.within(points, shapely.distance(lines.spots(own, span), points))
        blocked = who[where != own[who]]
        span[blocked] = found.shares[rows][blocked]
    return spans.T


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
