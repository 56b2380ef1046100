"""Where each customer connects: at the nearest point of a route, which is its frontage.

That follows from the drawing alone, so no edit has to keep it in step.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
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
_DETOUR_TO_AN_OLD_PIPE = 10.0  # metres: it lies in the same street, so no new one is laid for the customer
_DETOUR_PAST_A_STRAY = 30.0  # metres: beyond that, the customer's own street is the one that has no water


class _Route(NamedTuple):
    link: int
    start: int
    end: int
    points: tuple[Point, ...]
    is_existing: bool
    is_fed: bool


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
    nearest_links: Array
    shares: Array  # of the way along the nearest link
    positions: Array
    frontages: Array
    lengths: Array  # in metres
    pass_a_stray: Array  # a much nearer route is joined to no source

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


def _connect(
    customers: tuple[Customer, ...], routes: Sequence[_Route], junctions: int, scale: float
) -> Connections:
    count = len(customers)
    positions = np.array([customer.position for customer in customers], float).reshape(-1, 2)
    links, starts, ends, nearest_links = np.full((4, count), NOWHERE)
    shares, lengths, frontages = np.zeros(count), np.zeros(count), positions.copy()
    pass_a_stray = np.zeros(count, bool)
    are_wanted = np.array([not customer.left_out for customer in customers], bool)
    rows = np.flatnonzero(are_wanted & np.isfinite(positions).all(1))
    if len(rows) and routes:
        *numbers, courses, is_existing, is_fed = zip(*routes, strict=True)
        owners = np.repeat(np.arange(len(routes)), list(map(len, courses)))
        lines = shapely.linestrings([point for points in courses for point in points], indices=owners)
        points, is_open = shapely.points(positions[rows]), np.array(is_fed) | (not any(is_fed))
        chosen, gaps = _nearest(lines, is_open, points)
        old, old_gaps = _nearest(lines, is_open & is_existing, points)
        takes_old = old_gaps <= gaps + _DETOUR_TO_AN_OLD_PIPE / scale
        chosen, gaps = np.where(takes_old, old, chosen), np.where(takes_old, old_gaps, gaps)
        pass_a_stray[rows] = _nearest(lines, ~is_open, points)[1] < gaps - _DETOUR_PAST_A_STRAY / scale
        along, whole = shapely.line_locate_point(lines[chosen], points), shapely.length(lines)[chosen]
        link, start, end = (np.array(column)[chosen] for column in numbers)
        nearer = np.where(2 * along <= whole, start, end)
        is_there = (np.minimum(along, whole - along) * scale <= HALF_A_FRONTAGE) & (nearer < junctions)
        links[rows] = np.where(is_there, NOWHERE, link)
        starts[rows], ends[rows] = np.where(is_there, nearer, start), np.where(is_there, nearer, end)
        nearest_links[rows], shares[rows] = link, along / np.where(whole > 0, whole, 1.0)
        taps = np.where(is_there, whole * (2 * along > whole), along)
        frontages[rows] = shapely.get_coordinates(shapely.line_interpolate_point(lines[chosen], taps))
        lengths[rows] = gaps * scale
    return Connections(
        customers,
        junctions,
        links,
        starts,
        ends,
        nearest_links,
        shares,
        positions,
        frontages,
        lengths,
        pass_a_stray,
    )


_BY_NETWORK = deque[tuple[Network, Connections]](maxlen=4)
_BY_DRAWING = deque[tuple[object, Connections]](maxlen=2)


def connections(network: Network) -> Connections:
    """Remembered, so that an edit which moves nothing does not pay for them again."""
    for known, found in tuple(_BY_NETWORK):
        if known is network:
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
