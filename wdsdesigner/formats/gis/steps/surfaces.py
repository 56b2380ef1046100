"""The ground as a function of the place on the map: from a grid, from a layer of heights, or level."""

import numpy as np
import shapely

from wdsdesigner.formats.gis.coordinate_systems import Array
from wdsdesigner.formats.gis.log import Log
from wdsdesigner.formats.gis.map_frame import MapFrame
from wdsdesigner.formats.gis.plan import HIGHEST_GROUND, LOWEST_GROUND, Terrain
from wdsdesigner.formats.gis.reading.layer import Layer
from wdsdesigner.formats.gis.reading.rasters import Raster
from wdsdesigner.formats.gis.steps.height_unit import height_unit
from wdsdesigner.formats.gis.steps.interpolation import SlopingLines, Triangles
from wdsdesigner.model.errors import InputError, listed

_TOUCH = 1.0  # metres
_CONTOUR_STEP = 10.0  # between a contour's points, so that triangles seldom reach across it
_FAR_FROM_ZERO = 25.0  # where all other heights are beyond this, a zero is one that was never filled in


def _plausible(metres: Array) -> Array:
    return (metres > LOWEST_GROUND) & (metres < HIGHEST_GROUND)


def _stray_zeros(metres: Array) -> Array:
    others = metres[_plausible(metres) & (metres != 0)]
    return (metres == 0) & bool(len(others) and np.abs(others).min() > _FAR_FROM_ZERO)


class Surface:
    name = ""
    lines: SlopingLines | None = None  # on which it has their own heights

    def levels(self, points: Array) -> Array:
        """In metres, and NaN where they are not known."""
        raise NotImplementedError

    def is_within_one_contour(self, points: Array) -> Array:
        return np.zeros(len(points), bool)

    def report_gaps(self, has_ground: bool, log: Log) -> None:
        """Tell of what was taken for no data so far."""


class LevelSurface(Surface):
    name = "Level ground"

    def __init__(self, elevation: float) -> None:
        self._elevation = elevation

    def levels(self, points: Array) -> Array:
        return np.full(len(points), self._elevation, float)


class GridSurface(Surface):
    def __init__(self, grid: Raster, plan: Terrain, frame: MapFrame, log: Log) -> None:
        footprint = grid.footprint(plan.layer.system)
        self.name, self._grid, self._frame = grid.name, grid, frame
        self._crs = frame.system_of(footprint, log)
        self._unit = height_unit(plan, grid.name, grid.unit, footprint.crs, frame, log)
        self._refused = set[float]()

    def _is_ground(self, values: Array) -> Array:
        return _plausible(values * self._unit) & ~_stray_zeros(values * self._unit)

    def levels(self, points: Array) -> Array:
        heights, refused = self._grid.heights(self._frame.out_of_map(points, self._crs), self._is_ground)
        self._refused.update(refused.tolist())
        return heights * self._unit

    def report_gaps(self, has_ground: bool, log: Log) -> None:
        if not self._refused:
            return
        values = listed([f"{value:g}" for value in sorted(self._refused)], 4)
        if not has_ground:
            raise InputError(
                f"{self.name} has only {values} under the junctions, which is no ground. "
                "Check the unit of its heights, and that it has data there."
            )
        log.warn(f"{self.name}: cells of {values} are taken for no data, though the file does not say so.")


def has_heights(layer: Layer) -> bool:
    """Whether the shapes have a z of their own. CAD gives flat drawings a z of zero."""
    return bool(np.nan_to_num(shapely.get_coordinates(layer.shapes, include_z=True)[:, 2]).any())


def _with_heights(layer: Layer, plan: Terrain, frame: MapFrame, log: Log) -> Array:
    """The shapes on the map, with a z in metres that is NaN where it cannot be used."""
    footprint = layer.footprint(plan.layer.system)
    if not (plan.field or has_heights(layer)):
        raise InputError(f"{layer.name}: its shapes have no heights. Choose the attribute that holds them.")
    shapes = frame.placed(layer.shapes, footprint, log)
    if plan.field:
        shapes = np.where(shapely.get_dimensions(shapes) == 2, shapely.centroid(shapes), shapes)
        heights = np.repeat(layer.values(plan.field), shapely.get_num_coordinates(shapes))
    else:
        heights = shapely.get_coordinates(layer.shapes, include_z=True)[:, 2]
    heights = heights * height_unit(plan, layer.name, plan.field, footprint.crs, frame, log)
    usable = _plausible(heights)
    if not usable.all():
        log.warn(f"{layer.name}: heights that are empty or out of range, such as -9999, are not used.")
    if (zeros := _stray_zeros(heights)).any():
        log.warn(f"{layer.name}: heights of exactly 0 lie far from all others, and are not used.")
    points = np.column_stack([shapely.get_coordinates(shapes), np.where(usable & ~zeros, heights, np.nan)])
    return shapely.set_coordinates(shapely.force_3d(shapes), points)


class LayerSurface(Surface):
    """Good near the points `around`. If it is the layer of routes, `snap` is how far they may have moved."""

    def __init__(
        self, layer: Layer, plan: Terrain, around: Array, snap: float | None, frame: MapFrame, log: Log
    ) -> None:
        self.name = layer.name
        shapes = _with_heights(layer, plan, frame, log)
        step = max(_CONTOUR_STEP / frame.scale, shapely.length(shapes).sum() / 1e6)
        points = shapely.get_coordinates(shapely.segmentize(shapes, step), include_z=True)
        log.advance(0.2)
        known, reach = points[np.isfinite(points[:, 2])], plan.reach / frame.scale
        self._triangles = Triangles(known, around, reach, _TOUCH / frame.scale)
        lines = shapely.get_parts(shapes[shapely.get_dimensions(shapes) == 1])
        found = SlopingLines(lines, max(_TOUCH, snap or 0.0) / frame.scale, reach)
        self.lines = found if len(lines) and (snap or not found.are_contours) else None
        self._has_contours = bool(len(lines)) and self.lines is None

    def levels(self, points: Array) -> Array:
        levels = self.lines.levels_on(points) if self.lines else np.full(len(points), np.nan)
        levels[np.isnan(levels)] = self._triangles.at(points[np.isnan(levels)])[0]
        return levels

    def is_within_one_contour(self, points: Array) -> Array:
        return self._triangles.at(points)[1] if self._has_contours else super().is_within_one_contour(points)
