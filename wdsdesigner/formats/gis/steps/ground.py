"""The ground along links: sampled coarsely, then finely where it turns, then thinned."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import shapely

from wdsdesigner.formats.gis.coordinate_systems import Array
from wdsdesigner.formats.gis.steps.noding import as_lines
from wdsdesigner.formats.gis.steps.surfaces import Surface
from wdsdesigner.model.derived.ground import Ground
from wdsdesigner.model.network import Point

_COARSE = 10.0  # metres between samples
_FINE_STEPS = 10  # in a coarse one
_MOST_SAMPLES = 1_000_000
_TOLERANCE = 0.05  # metres of height
_STRETCH = 1e7  # of a share: on so flat a profile, a distance from it is one of height
_SHARE_DECIMALS, _LEVEL_DECIMALS = 5, 2


class Survey:
    """Of many courses at once. A station is twice a course's number, plus a share of the way along it."""

    def __init__(self, courses: Sequence[Sequence[Point]], scale: float) -> None:
        self.lines = as_lines(courses)
        self._bends, owners = shapely.get_coordinates(self.lines, return_index=True)
        lengths = shapely.length(self.lines).astype(float)
        passed = np.hypot(*np.diff(self._bends, axis=0, prepend=self._bends[:1]).T).cumsum()
        along = passed - passed[np.searchsorted(owners, owners)]
        self._bend_stations = 2 * owners + (along / lengths.clip(1e-12)[owners]).clip(0, 1)
        self._bend_stations[shapely.get_num_coordinates(self.lines).cumsum() - 1] = (
            2 * np.arange(len(lengths)) + 1
        )
        step = max(_COARSE / scale, lengths.sum() / _MOST_SAMPLES)
        steps = np.ceil(lengths / step).clip(1).astype(int)
        owners = np.repeat(np.arange(len(steps)), steps + 1)
        self.coarse = 2 * owners + (np.arange(len(owners)) - np.searchsorted(owners, owners)) / steps[owners]

    def points(self, stations: Array) -> Array:
        if not len(stations):
            return np.empty((0, 2))
        return np.column_stack([np.interp(stations, self._bend_stations, axis) for axis in self._bends.T])

    def _stations_of(self, points: Array, reach: float) -> Array:
        spots = shapely.points(points)
        rows, owners = shapely.STRtree(self.lines).query(spots, "dwithin", reach)
        shares = shapely.line_locate_point(self.lines[owners], spots[rows], normalized=True)
        return 2 * owners + np.nan_to_num(shares)

    def _around_turns(self, levels: Array) -> Array:
        """Stations in each coarse step that ends at a summit or a dip. One may hide beside an end, too."""
        within = np.diff(self.coarse // 2) == 0
        rises = np.sign(np.where(within, np.diff(levels), np.nan))
        turns = np.diff(rises, prepend=np.nan, append=np.nan) != 0
        steps = np.flatnonzero(within & (turns[:-1] | turns[1:]))
        parts = np.arange(1, _FINE_STEPS) / _FINE_STEPS
        return (self.coarse[steps, None] + np.diff(self.coarse)[steps, None] * parts).ravel()

    def grounds(self, surface: Surface) -> list[Ground]:
        if not len(self.lines):
            return []
        levels = surface.levels(self.points(self.coarse))
        more = self._around_turns(levels)
        if surface.lines:
            more = np.concatenate([more, self._stations_of(surface.lines.corners, surface.lines.touch)])
        levels = np.concatenate([levels, surface.levels(self.points(more))])
        stations, rows = np.unique(
            np.concatenate([self.coarse, more]).round(_SHARE_DECIMALS), return_index=True
        )
        return _thinned((stations // 2).astype(int), (stations % 2).round(_SHARE_DECIMALS), levels[rows])


def _thinned(owners: Array, shares: Array, levels: Array) -> list[Ground]:
    """A course with a gap loses both its ends, by which it would count as surveyed."""
    count, known = owners[-1] + 1, np.isfinite(levels)
    has_gap = np.bincount(owners, ~known) > 0
    rows = known & ~(has_gap[owners] & (shares % 1 == 0))
    rows &= np.bincount(owners, rows)[owners] > 1
    owners, shares, levels = owners[rows], shares[rows], levels[rows].round(_LEVEL_DECIMALS)
    if not len(owners):
        return [()] * count
    _, firsts, numbers = np.unique(owners, return_index=True, return_inverse=True)
    profiles = shapely.linestrings(shares * _STRETCH, levels, np.arange(len(owners)), indices=numbers)
    simple = shapely.simplify(profiles, _TOLERANCE, preserve_topology=False)
    by_level = np.lexsort((levels, owners))
    extremes = by_level[np.concatenate([firsts, firsts - 1])]
    kept = shapely.get_coordinates(simple, include_z=True)[:, 2].astype(int)
    for pick, each in zip((np.minimum, np.maximum), np.split(extremes, 2), strict=True):
        reached = pick.reduceat(levels[kept], np.searchsorted(kept, firsts))
        kept = np.union1d(kept, each[levels[each] != reached[numbers[each]]])
    points = list(zip(shares[kept].tolist(), levels[kept].tolist(), strict=True))
    starts = np.searchsorted(owners[kept], np.arange(count + 1)).tolist()
    return [tuple(points[start:stop]) for start, stop in pairwise(starts)]
