"""Cutting a plan into sheets that meet at match lines."""

from itertools import product
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

Array = NDArray[Any]

_SHIFTS = (
    0.5,
    0.4,
    0.6,
    0.3,
    0.7,
    0.15,
    0.85,
    0.01,
    0.99,
)  # of the room to spare; the centred grid wins a tie
_SAMPLES_ACROSS = 100
_CLOSE = 0.03  # of a tile


class Tile(NamedTuple):
    row: int  # from the north
    column: int
    left: float
    bottom: float
    right: float
    top: float

    @property
    def centre(self) -> Array:
        return np.array([self.left + self.right, self.bottom + self.top]) / 2

    @property
    def corners(self) -> Array:
        return np.array([(self.left, self.bottom), (self.right, self.top)])


def tiles_over(shapes: Array, size: Array) -> list[Tile]:
    """The fewest of this width and height that were found to hold the shapes, in reading order."""
    points = shapely.get_coordinates(shapely.segmentize(shapes, size.min() / _SAMPLES_ACROSS))
    low, extent = points.min(axis=0), np.ptp(points, axis=0)
    counts = np.floor(extent / size).astype(int) + 1
    spare = counts * size - extent

    def cells(origin: Array) -> Array:
        column, row = np.minimum((points - origin) // size, counts - 1).astype(int).T
        return np.unique((counts[1] - 1 - row) * counts[0] + column)

    def faults(origin: Array) -> tuple[int, int]:
        """The sheets, and then how much lies close to their edges."""
        within = (points - origin) / size % 1
        return len(cells(origin)), int((np.minimum(within, 1 - within).min(axis=1) < _CLOSE).sum())

    origin = min((low - spare * shift for shift in product(_SHIFTS, _SHIFTS)), key=faults)
    tiles = []
    for row, column in (divmod(cell, int(counts[0])) for cell in cells(origin).tolist()):
        corner = origin + size * (column, counts[1] - 1 - row)
        tiles.append(Tile(row, column, *corner.tolist(), *(corner + size).tolist()))
    return tiles
