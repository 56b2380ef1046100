"""Cells that stand for "no data" in a grid that does not say so."""

import numpy as np

from wdsdesigner.formats.gis.coordinate_systems import Array

# Usual fillers. Each is a height somewhere, if only in feet or once it is scaled, so its surroundings decide.
_NEVER_LEVEL = (-32768, -32767, -9999, -999, -99, 9999, 32767, 65535)
_FILLERS = (*_NEVER_LEVEL, -1, 0, 255, 999)
_LEAST_CLIFF = 5.0  # in the grid's own values
_CLIFF = 3.0  # times a steep step between other cells


def _neighbours(cells: Array) -> Array:
    """Two rows, with each pair of cells that share a side."""
    pairs = ((cells[1:], cells[:-1]), (cells[:, 1:], cells[:, :-1]))
    return np.concatenate([(first.ravel(), second.ravel()) for first, second in pairs], axis=1)


def undeclared_voids(cells: Array) -> Array:
    """Where a filler lies that the ground does not run into, but meets in a cliff."""
    voids = np.zeros(cells.shape, bool)
    suspects = np.isin(cells, _FILLERS)
    if not suspects.any():
        return voids
    pairs = _neighbours(cells)
    pairs = pairs[:, (np.abs(pairs) < 1e9).all(axis=0)]
    steps, suspects_in_pair = np.abs(pairs[0] - pairs[1]), np.isin(pairs, _FILLERS).sum(axis=0)
    ordinary = steps[suspects_in_pair == 0]
    cliff = max(_LEAST_CLIFF, _CLIFF * np.percentile(ordinary, 95)) if len(ordinary) else _LEAST_CLIFF
    for filler in np.unique(cells[suspects]):
        edges = steps[(pairs == filler).any(axis=0) & (suspects_in_pair == 1)]
        if np.median(edges) > cliff if len(edges) and len(ordinary) else filler in _NEVER_LEVEL:
            voids |= cells == filler
    return voids
