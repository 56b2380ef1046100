"""From lines as they were drawn to pieces that meet exactly at their ends. Units are the map's."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from wdsdesigner.formats.gis.coordinate_systems import Array
from wdsdesigner.model.derived.drawing import drawn_length, nearest_on
from wdsdesigner.model.network import Point

_EXACTLY = 0.01  # of the tolerance
_TRIALS = 12  # points along a line


class Piece(NamedTuple):
    points: tuple[Point, ...]
    cost_factor: float
    tier: int = 0  # above or below the ground, as a bridge or a tunnel is

    @property
    def ends(self) -> tuple[Point, Point]:
        return self.points[0], self.points[-1]


def as_lines(courses: Sequence[Sequence[Point]]) -> Array:
    if not courses:
        return np.empty(0, object)
    owners = np.repeat(np.arange(len(courses)), [len(course) for course in courses])
    return shapely.linestrings([point for course in courses for point in course], indices=owners)


def courses_of(lines: Array) -> list[tuple[Point, ...]]:
    points = list(map(tuple, shapely.get_coordinates(lines).tolist()))
    stops = np.cumsum(shapely.get_num_coordinates(lines)).tolist()
    return [tuple(points[start:stop]) for start, stop in pairwise([0, *stops])]


def meeting(pieces: Sequence[Piece]) -> dict[Point, list[int]]:
    """The pieces that end at each node. A ring is there twice."""
    at = defaultdict[Point, list[int]](list)
    for index, piece in enumerate(pieces):
        for end in piece.ends:
            at[end].append(index)
    return dict(at)


def western_part(lines: Array, share: float) -> Array:
    if share == 1:
        return lines
    left, bottom, right, top = shapely.total_bounds(lines)
    return shapely.clip_by_rect(lines, left - 1, bottom - 1, left + share * (right - left), top + 1)


def split_at_crossings(lines: Array, grid: float) -> Array:
    """A stretch that is drawn twice is kept once."""
    parts = shapely.get_parts(shapely.union_all(lines, grid_size=grid))
    return parts[shapely.length(parts) > 0]


def distinct_chains(parts: Array, tolerance: float) -> int:
    """About how many links they make: the unbranched runs that snapping will not shrink or unite."""
    runs = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(parts)))
    runs = runs[shapely.length(runs) > 4 * tolerance]
    middles = shapely.line_interpolate_point(runs, 0.5, normalized=True)
    twins, _ = shapely.STRtree(middles).query(middles, "dwithin", tolerance)
    return round((1 / np.bincount(twins)).sum())


def priced(parts: Array, lines: Array, factors: Array, tier: int, grid: float) -> list[Piece]:
    """Each part with the highest cost factor of the lines that it came from."""
    middles = shapely.line_interpolate_point(parts, 0.5, normalized=True)
    rows, owners = shapely.STRtree(lines).query(middles, "dwithin", 2 * grid)
    found = np.full(len(parts), factors.min())
    np.maximum.at(found, rows, factors[owners])
    return [
        Piece(points, factor, tier) for points, factor in zip(courses_of(parts), found.tolist(), strict=True)
    ]


def _led_from(points: tuple[Point, ...], start: Point) -> tuple[Point, ...]:
    """The course from another start, less the bends that it would have to double back for."""
    shift, first = math.dist(points[0], start), 1
    while first < len(points) - 1 and math.dist(points[first], start) <= shift:
        first += 1
    return (start, *points[first:])


def _with_ends(piece: Piece, start: Point, end: Point) -> Piece:
    if (start, end) == piece.ends:
        return piece
    return piece._replace(points=_led_from(_led_from(piece.points, start)[::-1], end)[::-1])


def moved(pieces: Sequence[Piece], moves: Mapping[Point, Point]) -> list[Piece]:
    return [_with_ends(piece, *(moves.get(end, end) for end in piece.ends)) for piece in pieces]


def _gathered(pieces: list[Piece], anchors: Sequence[Point], tolerance: float) -> list[Piece]:
    """Ends go to the nearest anchor, or to the busiest end near by. None moves beyond the tolerance."""
    at = meeting(pieces)
    nodes = sorted(at, key=lambda node: -len(at[node]))
    leaders: dict[Point, Point] = {}
    if anchors and nodes:
        gaps, nearest = KDTree(anchors).query(nodes)
        leaders = {nodes[row]: anchors[nearest[row]] for row in np.flatnonzero(gaps <= tolerance)}
    for node, near in zip(
        nodes, KDTree(nodes).query_ball_point(nodes, tolerance) if nodes else (), strict=True
    ):
        if node not in leaders:
            for other in near:
                leaders.setdefault(nodes[other], node)
    return [
        p
        for p in moved(pieces, leaders)
        if p.points[0] != p.points[-1] or drawn_length(p.points) > 4 * tolerance
    ]


def _cut(piece: Piece, nodes: Sequence[Point]) -> list[Piece]:
    """The piece in parts that end at these nodes, which lie on it or beside it."""
    points, parts = piece.points, []
    feet = [(*nearest_on(points, node)[1:], node) for node in nodes]
    feet.sort(key=lambda foot: (foot[0], math.dist(points[foot[0]], foot[1])))
    start = points[0]
    first_foot = points[0]
    passed = 0
    for segment, foot, node in [*feet, (len(points) - 2, points[-1], points[-1])]:
        part = piece._replace(points=(first_foot, *points[passed + 1 : segment + 1], foot))
        parts.append(_with_ends(part, start, node))
        start, first_foot, passed = node, foot, segment
    return parts


def _may_join(node: Point, is_fixed: bool, ending: Sequence[Piece], piece: Piece, tolerance: float) -> bool:
    """What lies under a bridge does not, unless it ends at one of the bridge's own corners."""
    if not piece.tier or any(other.tier == piece.tier for other in ending):
        return True
    if is_fixed:  # a junction that an earlier import put on it
        return nearest_on(piece.points, node)[0] < _EXACTLY * tolerance
    return len(ending) == 1 and any(math.dist(node, bend) < _EXACTLY * tolerance for bend in piece.points)


def _joined_to_sides(pieces: list[Piece], anchors: Sequence[Point], tolerance: float) -> list[Piece]:
    """An end beside a line goes onto it. An anchor cannot move, so there the line gives way."""
    at = meeting(pieces)
    nodes = list(dict.fromkeys([*at, *anchors]))
    fixed = set(anchors)
    lines = as_lines([piece.points for piece in pieces])
    pairs = shapely.STRtree(lines).query(shapely.points(nodes), "dwithin", tolerance)
    cuts = defaultdict[int, list[Point]](list)
    feet = defaultdict[Point, list[tuple[float, Point]]](list)
    for node, index in ((nodes[row], index) for row, index in pairs.T.tolist()):
        # Of anchors that stand close together, as the two sides of a pump do, a line joins only one.
        if all(
            math.dist(node, other) > tolerance for other in (*pieces[index].ends, *cuts.get(index, ()))
        ) and _may_join(
            node, node in fixed, [pieces[row] for row in at.get(node, ())], pieces[index], tolerance
        ):
            gap, _, foot = nearest_on(pieces[index].points, node)
            cuts[index].append(node)
            feet[node].append((gap, foot))
    moves = {node: min(found)[1] for node, found in feet.items() if node not in fixed}
    joined: list[Piece] = []
    for index, piece in enumerate(pieces):
        parts = _cut(piece, [moves.get(node, node) for node in cuts[index]]) if index in cuts else [piece]
        joined += moved(parts, moves)
    return joined


def run_together(first: Sequence[Point], second: Sequence[Point], tolerance: float) -> bool:
    return bool(shapely.hausdorff_distance(*as_lines([first, second])) <= tolerance)


def run_along(lines: Array, others: shapely.STRtree, tolerance: float) -> Array:
    """Whether each line stays that near to the others from end to end."""
    spots = shapely.line_interpolate_point(lines[:, None], np.linspace(0, 1, _TRIALS), normalized=True)
    near = np.zeros(spots.size, bool)
    near[others.query(spots.ravel(), "dwithin", tolerance)[0]] = True
    return np.all(near.reshape(spots.shape), axis=1)


def _opened(piece: Piece) -> list[Piece]:
    """A ring in two halves, which are twins if it only goes out and comes back."""
    points = piece.points
    if points[0] != points[-1]:
        return [piece]
    turn = max(range(len(points)), key=lambda index: math.dist(points[0], points[index]))
    return [piece._replace(points=half) for half in (points[: turn + 1], points[turn:])]


def _without_twins(pieces: list[Piece], tolerance: float) -> list[Piece]:
    between = defaultdict[frozenset[Point], list[Piece]](list)
    for piece in sorted(pieces, key=lambda piece: -piece.cost_factor):
        others = between[frozenset(piece.ends)]
        if not any(run_together(piece.points, other.points, tolerance) for other in others):
            others.append(piece)
    return [piece for others in between.values() for piece in others]


def snapped(
    pieces: list[Piece], anchors: Sequence[Point], tolerance: float, advance: Callable[[float], None]
) -> list[Piece]:
    """Close the gaps, and trim the overshoots, that are within the tolerance."""
    for number, step in enumerate((_gathered, _joined_to_sides, _gathered, _joined_to_sides, _gathered)):
        advance(number / 5)
        pieces = step(pieces, anchors, tolerance) if pieces else []
    return _without_twins([half for piece in pieces for half in _opened(piece)], tolerance)
