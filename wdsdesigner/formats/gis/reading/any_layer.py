"""Reading a layer or a grid from any kind of file."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from wdsdesigner.formats.gis import LAYER_KINDS, LAYER_SUFFIXES, OSM_KINDS, TILE_SUFFIXES
from wdsdesigner.formats.gis.log import Log
from wdsdesigner.formats.gis.reading.geojson import read_geojson
from wdsdesigner.formats.gis.reading.layer import Layer
from wdsdesigner.formats.gis.reading.osm import recognised
from wdsdesigner.formats.gis.reading.point_table import read_point_table, sheets_with_points
from wdsdesigner.formats.gis.reading.rasters import Raster, read_ascii_grid, read_raster
from wdsdesigner.formats.gis.reading.srtm import read_tiles
from wdsdesigner.formats.tables.cells import TABLE_SUFFIXES, WORKBOOK_SUFFIXES
from wdsdesigner.model.errors import InputError

_LIKELY_KINDS = {
    "area": ("Polygon",),
    "routes": ("Line", "Curve"),
    "demands": ("Polygon", "Point"),
    "elevations": (" Z", "Point"),
}
_OSM_LAYERS = {"routes": "lines", "demands": "multipolygons"}  # as GDAL converts an extract


def layers_in(path: Path) -> dict[str, str]:
    """The layers to choose from, each with its kind of shape. Most formats have no choice."""
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        return dict.fromkeys(sheets_with_points(path), "Point")
    if path.suffix.lower() != ".gpkg":
        return {}
    from wdsdesigner.formats.gis.reading.ogr import layer_kinds  # GDAL is slow to load

    return layer_kinds(path)


def likely_layers(kinds: Mapping[str, str], purpose: str) -> list[str]:
    """The best suited first."""
    if set(_OSM_LAYERS.values()) <= kinds.keys() and purpose in _OSM_LAYERS:
        return [_OSM_LAYERS[purpose]]
    words = _LIKELY_KINDS.get(purpose, ())
    return list(dict.fromkeys(name for word in words for name, kind in kinds.items() if word in kind))


def only_likely_layer(path: Path, purpose: str) -> str:
    """Empty if there is a doubt, or no choice."""
    likely = likely_layers(layers_in(path), purpose)
    return likely[0] if len(likely) == 1 else ""


def read_layer(path: Path, name: str, log: Log) -> Layer:
    suffix = path.suffix.lower()
    if suffix in (".geojson", ".json"):
        layer = read_geojson(path, log)
    elif suffix in TABLE_SUFFIXES:
        layer = read_point_table(path, name)
    elif suffix in OSM_KINDS:
        from wdsdesigner.formats.gis.reading.osm_files import read_osm

        layer = read_osm(path, log)
    elif suffix in LAYER_KINDS:
        from wdsdesigner.formats.gis.reading.ogr import read_ogr

        layer = read_ogr(path, name)
    else:
        known = ", ".join((*LAYER_SUFFIXES, *TABLE_SUFFIXES))
        advice = (
            "Unpack it first."
            if suffix in (".zip", ".gz", ".bz2")
            else f"Its name must end in one of {known}."
        )
        raise InputError(f"{path.name}: this is not a layer that can be read. {advice}")
    if not len(layer.shapes):
        raise InputError("\n".join([f"{layer.name} is empty: it has no {layer.noun}s.", *layer.notices]))
    layer = recognised(replace(layer, part=name))
    if layer.is_osm and name == _OSM_LAYERS["routes"] and _OSM_LAYERS["demands"] in layers_in(path):
        return _united(layer, read_layer(path, _OSM_LAYERS["demands"], log))
    return layer


def _united(first: Layer, second: Layer) -> Layer:
    layers = (first, second)
    fields = {
        name: np.concatenate([each.fields.get(name, np.full(len(each.shapes), None)) for each in layers])
        for name in {**first.fields, **second.fields}
    }
    shapes, numbers = (
        np.concatenate([first.shapes, second.shapes]),
        np.concatenate([first.numbers, second.numbers]),
    )
    return replace(first, shapes=shapes, fields=fields, numbers=numbers)


def read_grid(path: Path) -> Raster:
    suffix = path.suffix.lower()
    if suffix in TILE_SUFFIXES:
        return read_tiles(path)
    return read_ascii_grid(path) if suffix == ".asc" else read_raster(path)
