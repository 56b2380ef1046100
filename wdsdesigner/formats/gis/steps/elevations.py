"""Elevations for the junctions. One that the data do not cover is marked as lacking one."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from wdsdesigner.formats.gis.coordinate_systems import Array
from wdsdesigner.formats.gis.log import Log
from wdsdesigner.formats.gis.map_frame import MapFrame
from wdsdesigner.formats.gis.plan import HIGHEST_GROUND, LOWEST_GROUND, Terrain
from wdsdesigner.formats.gis.reading.layer import Layer
from wdsdesigner.formats.gis.reading.rasters import Raster
from wdsdesigner.formats.gis.steps.height_unit import check_against_network, height_unit
from wdsdesigner.formats.gis.steps.interpolation import interpolated
from wdsdesigner.model.errors import InputError, counted, listed, named
from wdsdesigner.model.network import NO_ELEVATION, Junction, Network, lacks_elevation

_TOUCH = 1.0  # metres
_CONTOUR_STEP = 10.0  # between a contour's points, so that triangles seldom reach across it
_LEVELS_AGREE = 2.0
_FAR_FROM_ZERO = 25.0  # where all other heights are beyond this, a zero is one that was never filled in


def _plausible(metres: Array) -> Array:
    return (metres > LOWEST_GROUND) & (metres < HIGHEST_GROUND)


def _stray_zeros(metres: Array) -> Array:
    others = metres[_plausible(metres) & (metres != 0)]
    return (metres == 0) & bool(len(others) and np.abs(others).min() > _FAR_FROM_ZERO)


def _positions(junctions: Sequence[Junction]) -> Array:
    return np.array([junction.position or (np.nan, np.nan) for junction in junctions])


def from_grid(network: Network, grid: Raster, plan: Terrain, frame: MapFrame, log: Log) -> Array:
    footprint = grid.footprint(plan.layer.system)
    points = frame.out_of_map(_positions(network.junctions), frame.system_of(footprint, log))
    unit = height_unit(plan, grid.name, grid.unit, footprint.crs, frame, log)
    heights, refused = grid.heights(
        points, lambda values: _plausible(values * unit) & ~_stray_zeros(values * unit)
    )
    if len(refused):
        values = listed([f"{value:g}" for value in refused.tolist()], 4)
        if np.isnan(heights).all():
            raise InputError(
                f"{grid.name} has only {values} under the junctions, which is no ground. "
                "Check the unit of its heights, and that it has data there."
            )
        log.warn(f"{grid.name}: cells of {values} are taken for no data, though the file does not say so.")
    check_against_network(network, heights * unit, plan, grid.name, log)
    return heights * unit


def has_heights(layer: Layer) -> bool:
    """Whether the shapes have a z of their own. CAD gives flat drawings a z of zero."""
    return bool(np.nan_to_num(shapely.get_coordinates(layer.shapes, include_z=True)[:, 2]).any())


def _known_points(layer: Layer, plan: Terrain, frame: MapFrame, log: Log) -> tuple[Array, Array]:
    """Points on the map, and their heights in the layer's unit."""
    footprint = layer.footprint(plan.layer.system)
    if not plan.field:
        if not has_heights(layer):
            raise InputError(
                f"{layer.name}: its shapes have no heights. Choose the attribute that holds them."
            )
        heights = shapely.get_coordinates(layer.shapes, include_z=True)[:, 2]
        shapes = shapely.set_coordinates(
            shapely.force_3d(layer.shapes),
            np.column_stack([shapely.get_coordinates(frame.placed(layer.shapes, footprint, log)), heights]),
        )
        points = _densified(shapes, frame)[0]
        return points[:, :2], points[:, 2]
    shapes = frame.placed(layer.shapes, footprint, log)
    points, owners = _densified(
        np.where(shapely.get_dimensions(shapes) == 2, shapely.centroid(shapes), shapes), frame
    )
    return points[:, :2], layer.values(plan.field)[owners]


def _densified(shapes: Array, frame: MapFrame) -> tuple[Array, Array]:
    step = max(_CONTOUR_STEP / frame.scale, shapely.length(shapes).sum() / 1e6)
    return shapely.get_coordinates(shapely.segmentize(shapes, step), include_z=True, return_index=True)


def from_layer(network: Network, layer: Layer, plan: Terrain, frame: MapFrame, log: Log) -> Array:
    points, heights = _known_points(layer, plan, frame, log)
    crs = layer.footprint(plan.layer.system).crs
    heights = heights * height_unit(plan, layer.name, plan.field, crs, frame, log)
    usable = _plausible(heights)
    if not usable.all():
        log.warn(f"{layer.name}: heights that are empty or out of range, such as -9999, are not used.")
    if (zeros := _stray_zeros(heights)).any():
        log.warn(f"{layer.name}: heights of exactly 0 lie far from all others, and are not used.")
        usable &= ~zeros
    log.advance(0.3)
    wanted = _positions(network.junctions)
    placed = np.isfinite(wanted).all(axis=1)
    found = np.full(len(wanted), np.nan)
    found[placed], level = interpolated(
        points[usable], heights[usable], wanted[placed], plan.reach / frame.scale, _TOUCH / frame.scale
    )
    if level.any() and (shapely.get_dimensions(layer.shapes) == 1).any():
        ids = [network.junctions[row].id for row in np.flatnonzero(placed)[level]]
        log.warn(
            f"Within one contour, as on a hilltop, the ground is taken as level: {named('junction', ids)} "
            "may be out by up to the contour interval.",
            ids,
        )
    check_against_network(network, found, plan, layer.name, log)
    return found


def _report_kept(kept: Sequence[tuple[Junction, float]], log: Log) -> None:
    """Elevations that stay are a check on the data's unit and datum, and the data a check on them."""
    differences = [height - junction.elevation for junction, height in kept if np.isfinite(height)]
    if differences and abs(usual := float(np.median(differences))) > _LEVELS_AGREE:
        log.warn(
            f"These heights are typically {log.distance(abs(usual))} {'above' if usual > 0 else 'below'} the "
            "elevations that the project's junctions keep. Check the unit and the datum of each."
        )
    if zeros := [junction.id for junction, _ in kept if junction.elevation == 0]:
        log.warn(f"An elevation of exactly 0 is kept at {named('junction', zeros)}.", zeros)


def with_elevations(network: Network, heights: Array, name: str, replacing: bool, log: Log) -> Network:
    """Give heights to the junctions that lack one or, if `replacing`, to all."""
    if np.isnan(heights).all():
        raise InputError(f"{name} covers none of the junctions. Check its coordinate system.")
    junctions, given, kept = [], [], []
    for junction, height in zip(network.junctions, heights.round(3).tolist(), strict=True):
        if not (replacing or lacks_elevation(junction)):
            kept.append((junction, height))
        elif np.isnan(height):
            junction = replace(junction, elevation=NO_ELEVATION)
        else:
            junction = replace(junction, elevation=height)
            given.append(height)
        junctions.append(junction)
    show = log.measures.length.show
    span = " of " + " to ".join(dict.fromkeys(show(pick(given), 1) for pick in (min, max))) if given else ""
    others = f"; {len(kept):,} keep their own" if kept else ""
    log.result(f"Elevations{span} for {counted(len(given), 'junction')}{others}")
    _report_kept(kept, log)
    return replace(network, junctions=tuple(junctions))
