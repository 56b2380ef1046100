"""Keeping only an area. Each layer is cut in its own coordinates, before anything else is asked of it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from pyproj import CRS

from wdsdesigner.formats.gis.coordinate_systems import Array, parse_system, transformed
from wdsdesigner.formats.gis.log import Log
from wdsdesigner.formats.gis.map_frame import MapFrame
from wdsdesigner.formats.gis.plan import Outline
from wdsdesigner.formats.gis.reading.layer import LARGEST_COORDINATE, Layer
from wdsdesigner.model.errors import InputError, counted

_STEPS_ROUND = 400  # since a straight edge curves in another system


class Area(NamedTuple):
    name: str
    shape: shapely.Geometry
    crs: CRS | None

    def shape_in(self, crs: CRS | None) -> shapely.Geometry:
        own = self.crs
        if not (own and crs) or own == crs:
            return self.shape
        dense = shapely.segmentize(self.shape, self.shape.length / _STEPS_ROUND)
        shape = shapely.transform(dense, lambda points: transformed(points, own, crs))
        if not np.isfinite(shapely.get_coordinates(shape)).all():
            raise InputError(f"The coordinates of {self.name} do not fit {crs.name}. Check its system.")
        return shapely.make_valid(shape, method="structure")

    def on_the_map(self, frame: MapFrame) -> shapely.Geometry:
        return shapely.transform(self.shape_in(frame.crs), lambda points: frame.into_map(points, None))


def _united(name: str, shapes: Array, crs: CRS | None) -> Area:
    shape = shapely.union_all(shapely.make_valid(shapely.force_2d(shapes), method="structure"))
    if not shape.area:
        raise InputError(f"There is nothing inside {name}: it needs three corners that are not in a line.")
    return Area(name, shape, crs)


def drawn_area(outline: Outline) -> Area:
    shapes = np.array([shapely.Polygon(outline.corners if len(outline.corners) > 2 else None)])
    return _united("the drawn area", shapes, parse_system(outline.system) if outline.system else None)


def area_of(layer: Layer, crs: CRS | None) -> Area:
    """Of a layer of polygons or closed lines."""
    is_ring = shapely.get_dimensions(layer.shapes) == 1
    return _united(layer.name, np.where(is_ring, shapely.build_area(layer.shapes), layer.shapes), crs)


def _lines_within(lines: Array, shape: shapely.Geometry) -> Array:
    """None for one that only touches it."""
    parts, owners = shapely.get_parts(shapely.intersection(lines, shape), return_index=True)
    kept, found = shapely.length(parts) > 0, np.full(len(lines), None, object)
    return shapely.multilinestrings(parts[kept], indices=owners[kept], out=found) if kept.any() else found


def within(layer: Layer, area: Area, crs: CRS | None, as_routes: bool, log: Log) -> Layer:
    """Routes are cut at the edge, and anything else goes by its middle. One that has no place stays."""
    shape, shapes = area.shape_in(crs), layer.shapes.copy()
    shapely.prepare(shape)
    drawn = (np.abs(shapely.bounds(shapes)) < LARGEST_COORDINATE).all(axis=1)
    inside = np.zeros(len(shapes), bool)
    inside[drawn] = shapely.intersects(shape, shapes[drawn] if as_routes else shapely.centroid(shapes[drawn]))
    if as_routes:
        cut = inside & (shapely.get_dimensions(shapes) == 1)
        cut[cut] = shapely.is_valid(shapes[cut]) & ~shapely.covers(shape, shapes[cut])
        shapes[cut] = _lines_within(shapes[cut], shape)
        inside &= ~shapely.is_missing(shapes)
    if not inside.any():
        raise InputError(f"Nothing of {layer.name} lies in {area.name}. Check the coordinate system of each.")
    outside = drawn & ~inside
    told = [f"{counted(outside.sum(), layer.noun)} left out"] if outside.any() else []
    if as_routes and (count := (cut & inside).sum()):
        told.append(f"{counted(count, layer.noun)} cut at its edge")
    if told:
        log.note(f"{layer.name}, outside {area.name}: {', and '.join(told)}.")
    return replace(layer, shapes=shapes).only(~outside)
