"""Linear interpolation of heights: in the Delaunay triangles of known points, and along lines."""

from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import Delaunay, KDTree, QhullError

from wdsdesigner.formats.gis.coordinate_systems import Array

_MANY_POINTS = 50_000


def _worth_triangulating(known: Array, wanted: Array, reach: float, touch: float) -> Array:
    """The rows of the points worth triangulating: of a crowd, the fewer the farther from a wanted point."""
    gaps = KDTree(wanted).query(known, distance_upper_bound=4 * reach)[0]
    rows = np.flatnonzero(gaps < np.inf)
    if len(rows) <= _MANY_POINTS:
        return rows
    cell = touch * 2 ** np.floor(np.log2(gaps[rows].clip(touch / 4) / touch))
    cells = np.column_stack([np.floor(known[rows] / cell[:, None]), cell])
    return rows[np.unique(cells, axis=0, return_index=True)[1]]


class Triangles:
    """Of those points, each with a z, that lie near the points `around`.

    Nothing is extrapolated: a height is NaN beyond `reach` of every known point, and outside the
    triangles unless a known point is within `touch`.
    """

    def __init__(self, known: Array, around: Array, reach: float, touch: float) -> None:
        around = around[np.isfinite(around).all(axis=1)]
        known = known[_worth_triangulating(known[:, :2], around, reach, touch)]
        self._reach, self._touch = reach, touch
        self._middle = (
            known[:, :2].mean(axis=0) if len(known) else 0
        )  # large coordinates cost Qhull precision
        self._points, self._heights = known[:, :2] - self._middle, known[:, 2]
        self._nearest = KDTree(self._points)
        try:
            self._corners = Delaunay(self._points).simplices
        except (QhullError, ValueError):  # too few points, or all in a line
            self._corners = np.empty((0, 3), int)
        # Not scipy's own search, which calls LAPACK for each triangle and crawls on a busy computer.
        triangles = shapely.polygons(self._points[self._corners])
        solid = shapely.area(triangles) > (touch / 1000) ** 2
        self._tree = shapely.STRtree(np.where(solid, triangles, np.array(None)))

    def _owners(self, points: Array) -> tuple[Array, Array]:
        """The rows of the points that lie in a triangle or just beside one, and that triangle."""
        spots, owners = shapely.points(points), np.full(len(points), -1)
        rows, found = self._tree.query(spots, "intersects")
        owners[rows] = found
        others = np.flatnonzero(owners < 0)
        rows, found = self._tree.query_nearest(
            spots[others], max_distance=self._touch / 100, all_matches=False
        )
        owners[others[rows]] = found
        return np.flatnonzero(owners >= 0), owners[owners >= 0]

    def at(self, wanted: Array) -> tuple[Array, Array]:
        """The height at each point, and whether it lies in a level triangle."""
        found, level = np.full(len(wanted), np.nan), np.zeros(len(wanted), bool)
        wanted, placed = wanted - self._middle, np.isfinite(wanted).all(axis=1)
        gaps, nearest = np.full(len(wanted), np.inf), np.zeros(len(wanted), int)
        gaps[placed], nearest[placed] = self._nearest.query(wanted[placed])
        found[gaps <= self._touch] = self._heights[nearest[gaps <= self._touch]]
        near = np.flatnonzero(gaps <= self._reach)
        rows, owners = self._owners(wanted[near])
        rows, corners = near[rows], self._corners[owners]
        spokes, heights = self._points[corners] - wanted[rows, None], self._heights[corners]
        after, before = np.roll(spokes, -1, axis=1), np.roll(spokes, 1, axis=1)
        areas = np.abs(
            after[..., 0] * before[..., 1] - after[..., 1] * before[..., 0]
        )  # opposite each corner
        found[rows] = (areas * heights).sum(axis=1) / areas.sum(axis=1)
        level[rows] = (np.ptp(heights, axis=1) == 0) & (gaps[rows] > self._touch)
        return found, level


class SlopingLines:
    """Lines with a z at each corner, such as surveyed streets. A point within `touch` is on one."""

    def __init__(self, lines: Array, touch: float, reach: float) -> None:
        points, owners = shapely.get_coordinates(lines, include_z=True, return_index=True)
        segments = np.stack([points[:-1], points[1:]], axis=1)[owners[1:] == owners[:-1]]
        self._segments = segments[np.isfinite(segments).all(axis=(1, 2))]
        self.corners, self.touch, self._reach = points[:, :2], touch, reach
        self.are_contours = not np.diff(self._segments[..., 2]).any()

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.linestrings(self._segments[..., :2]))

    def _levels(self, points: Array, reach: float) -> Array:
        found, placed = np.full(len(points), np.nan), np.flatnonzero(np.isfinite(points).all(axis=1))
        spots = shapely.points(points[placed])
        rows, owners = self._tree.query_nearest(spots, max_distance=reach, all_matches=False)
        shares = shapely.line_locate_point(self._tree.geometries[owners], spots[rows], normalized=True)
        first, last = self._segments[owners, :, 2].T
        found[placed[rows]] = first + np.nan_to_num(shares) * (last - first)
        return found

    def levels_on(self, points: Array) -> Array:
        return self._levels(points, self.touch)

    def levels_beside(self, points: Array) -> Array:
        return self._levels(points, self._reach)
