"""Heights between spot heights and contours, by linear interpolation in their Delaunay triangles."""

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


def interpolated(
    known: Array, heights: Array, wanted: Array, reach: float, touch: float
) -> tuple[Array, Array]:
    """The height at each wanted point, and whether it lies in a level triangle.

    Nothing is extrapolated: the height is NaN beyond `reach` of every known point, and outside the
    triangles unless a known point is within `touch`.
    """
    found = np.full(len(wanted), np.nan)
    level = np.zeros(len(wanted), bool)
    near = _worth_triangulating(known, wanted, reach, touch)
    if not len(near):
        return found, level
    middle = wanted.mean(axis=0)  # large coordinates cost Qhull its precision
    known = known[near] - middle
    heights = heights[near]
    wanted = wanted - middle
    gaps, nearest = KDTree(known).query(wanted)
    found[gaps <= touch] = heights[nearest[gaps <= touch]]
    try:
        corners = Delaunay(known).simplices
    except QhullError:  # too few points, or all in a line
        return found, level
    # Not scipy's own search, which calls LAPACK for each triangle and crawls on a busy computer.
    triangles = shapely.polygons(known[corners])
    solid = shapely.area(triangles) > (touch / 1000) ** 2
    tree = shapely.STRtree(np.where(solid, triangles, np.array(None)))
    rows, owners = tree.query_nearest(shapely.points(wanted), max_distance=touch / 100, all_matches=False)
    rows, corners = rows[gaps[rows] <= reach], corners[owners[gaps[rows] <= reach]]
    spokes = known[corners] - wanted[rows, None]
    after, before = np.roll(spokes, -1, axis=1), np.roll(spokes, 1, axis=1)
    areas = np.abs(after[..., 0] * before[..., 1] - after[..., 1] * before[..., 0])  # opposite each corner
    found[rows] = (areas * heights[corners]).sum(axis=1) / areas.sum(axis=1)
    level[rows] = (np.ptp(heights[corners], axis=1) == 0) & (gaps[rows] > touch)
    return found, level
