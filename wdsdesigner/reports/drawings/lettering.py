"""Room for labels on a plan. None touches another, a pipe or a symbol; a short pipe's gets a leader."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from wdsdesigner.reports.drawings.tiles import Array

_PAD = 1.0  # at each end of a line of text
_STEPS_ALONG = (0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8, 0.1, 0.9)
_OVERHANG = 0.8  # a pipe must be this long, for its label's length
_WAYS = np.array([(math.cos(turn), math.sin(turn)) for turn in np.arange(24) * math.tau / 24])
_LEADERS = (10.0, 17.0, 25.0, 35.0, 47.0, 62.0, 80.0, 100.0, 125.0)
# What each costs, in pixels of leader.
_COVERING_A_HOUSE, _CROSSING_A_PIPE, _OFF_CENTRE, _ON_ONE_SIDE = 3.0, 30.0, 10.0, 5.0
_STRAYING = 0.15  # for each pixel from the leader's end to the label's middle


class Label(NamedTuple):
    lines: Sequence[str]
    centres: Array  # of each line
    angle: float  # in radians, clockwise
    outlines: Array  # a polygon for each line
    leader: Array | None = None  # from what is named to the label


class _Choices(NamedTuple):
    """A row for each place that a label might take."""

    centres: Array
    angles: Array
    costs: Array
    leaders: Array | None = None


def _hits(tree: Any, shapes: Array) -> Array:
    """For each row of shapes, how many of the tree's it meets."""
    found = tree.query(shapes.ravel(), "intersects")[0]
    return np.bincount(found // (shapes.size // len(shapes)), minlength=len(shapes))


class Lettering:
    """In pixels. Labels stay within `area`, keep off `obstacles`, and cover as few `houses` as they can."""

    def __init__(
        self, area: Array, obstacles: Array, houses: Array, width_of: Callable[[str], float], height: float
    ) -> None:
        self._area, self._width_of, self._height = area, width_of, height
        self._obstacles, self._houses = shapely.STRtree(obstacles), shapely.STRtree(shapely.points(houses))
        self._taken, self._taken_bounds = np.zeros(0, object), np.zeros((0, 4))

    def along(self, lines: Sequence[str], course: Any, gap: float) -> Label | None:
        """Two lines that follow a course: one on each side if they can, or else both on one."""
        width, height, length = self._widths(lines).max(), self._height, course.length
        if length < _OVERHANG * width:
            return None
        shares = np.array(_STEPS_ALONG)
        reached = (length * shares).clip(min(width, length) / 2, length - min(width, length) / 2)
        first, middle, last = (
            shapely.get_coordinates(shapely.line_interpolate_point(course, (reached + step).clip(0, length)))
            for step in (-width / 2, 0.0, width / 2)
        )
        angles = (np.arctan2(*(last - first).T[::-1]) + math.pi / 2) % math.pi - math.pi / 2
        down = np.column_stack([-np.sin(angles), np.cos(angles)])
        offsets, costs = [], []
        for more in (0.0, 2.5, 6.0):  # for a course that bends
            near = gap + more + height / 2
            offsets += [(-near, near), (-near - height, -near), (near, near + height)]
            costs += [more, more + _ON_ONE_SIDE, more + _ON_ONE_SIDE]
        centres = middle[:, None, None] + np.array(offsets)[None, :, :, None] * down[:, None, None]
        choices = _Choices(
            centres.reshape(-1, 2, 2),
            np.repeat(angles, len(offsets)),
            np.add.outer(_OFF_CENTRE * abs(shares - 0.5), costs).ravel(),
        )
        return self._take(self._best(lines, choices))

    def beside(self, lines: Sequence[str], point: Array, gap: float) -> Label | None:
        """Level, and close enough to need no leader."""
        return self._take(self._best(lines, self._around(lines, point[None], gap)._replace(leaders=None)))

    def with_leader(self, lines: Sequence[str], points: Array, longest: float = math.inf) -> Label | None:
        """Level, and tied to one of the points."""
        best = None
        for reach in _LEADERS:
            if reach > longest or (best and best[0] <= reach):
                break
            found = self._best(lines, self._around(lines, points, reach))
            best = min(filter(None, (best, found)), key=lambda each: each[0], default=None)
        return self._take(best)

    def _widths(self, lines: Sequence[str]) -> Array:
        return np.array([self._width_of(line) + 2 * _PAD for line in lines])

    def _around(self, lines: Sequence[str], points: Array, reach: float) -> _Choices:
        size = np.array([self._widths(lines).max(), len(lines) * self._height])
        starts, ways = np.repeat(points, len(_WAYS), axis=0), np.tile(_WAYS, (len(points), 1))
        ends = starts + reach * ways
        # The block slides round the point, so that its nearest edge or corner stays at the leader's end.
        middles = ends + (1.5 * ways).clip(-1, 1) * size / 2
        downs = (np.arange(len(lines)) - (len(lines) - 1) / 2) * self._height
        centres = middles[:, None] + np.outer(downs, (0, 1))
        costs = reach + _STRAYING * np.linalg.norm(middles - ends, axis=1)
        return _Choices(centres, np.zeros(len(ends)), costs, np.stack([starts, ends], 1))

    def _best(self, lines: Sequence[str], choices: _Choices) -> tuple[float, Label] | None:
        centres, angles, costs, leaders = choices
        along = np.column_stack([np.cos(angles), np.sin(angles)])[:, None, None]
        ends = np.outer(self._widths(lines) / 2, (-1, 1, 1, -1))[None, :, :, None]
        sides = (np.array([-1, -1, 1, 1]) * self._height / 2)[None, None, :, None]
        corners = centres[:, :, None] + ends * along + sides * along[..., ::-1] * (-1, 1)
        rows = np.flatnonzero(((corners >= self._area[0]) & (corners <= self._area[1])).all(axis=(1, 2, 3)))
        if not len(rows):
            return None
        outlines = shapely.polygons(corners[rows])
        reach = corners[rows].reshape(-1, 2)
        reach = reach if leaders is None else np.concatenate([reach, leaders[:, 0]])
        bounds = self._taken_bounds
        is_near = ((bounds[:, :2] <= reach.max(axis=0)) & (bounds[:, 2:] >= reach.min(axis=0))).all(axis=1)
        taken = shapely.STRtree(self._taken[is_near])
        is_free = _hits(taken, outlines) + _hits(self._obstacles, outlines) == 0
        rows, outlines = rows[is_free], outlines[is_free]
        if not len(rows):
            return None
        costs = costs[rows] + _COVERING_A_HOUSE * _hits(self._houses, outlines)
        if leaders is not None:
            ties = shapely.linestrings(leaders[rows])
            costs += _CROSSING_A_PIPE * (_hits(self._obstacles, ties) - 1).clip(0)  # one is what it names
            costs[_hits(taken, ties) > 0] = math.inf
        best = int(costs.argmin())
        row = rows[best]
        label = Label(
            lines, centres[row], angles[row], outlines[best], None if leaders is None else leaders[row]
        )
        return (costs[best], label) if costs[best] < math.inf else None

    def _take(self, found: tuple[float, Label] | None) -> Label | None:
        if found is None:
            return None
        label = found[1]
        shapes = [*label.outlines, *([] if label.leader is None else [shapely.LineString(label.leader)])]
        self._taken = np.concatenate([self._taken, shapes])
        self._taken_bounds = np.concatenate([self._taken_bounds, shapely.bounds(shapes)])
        return label
