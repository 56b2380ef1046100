"""Reading GeoJSON. GDAL is not asked, since it takes only UTF-8 and follows links to coordinate systems."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from wdsdesigner.formats.files import parsed_json, read_text
from wdsdesigner.formats.gis.coordinate_systems import WGS84, Array, could_be_degrees, parse_system
from wdsdesigner.formats.gis.log import Log
from wdsdesigner.formats.gis.reading.layer import Layer, objects
from wdsdesigner.model.errors import InputError

_BATCH = 2000


def _features(document: Any, name: str) -> list[dict[str, Any]]:
    kind = document.get("type") if isinstance(document, dict) else None
    if kind == "FeatureCollection" and isinstance(document.get("features"), list):
        return [feature if isinstance(feature, dict) else {} for feature in document["features"]]
    if kind == "Feature":
        return [document]
    if kind == "GeometryCollection" and isinstance(document.get("geometries"), list):
        return [{"geometry": geometry} for geometry in document["geometries"]]
    if kind and "coordinates" in document:
        return [{"geometry": document}]
    raise InputError(f"{name}: this is not GeoJSON: it holds no features.")


def _system(named: Any, shapes: Array, name: str) -> CRS | None:
    if not named:  # the standard says degrees, but programs write local grids all the same
        return WGS84 if could_be_degrees(shapely.get_coordinates(shapes)) else None
    about = named.get("properties") if isinstance(named, dict) else None
    text = (about.get("name") or about.get("code")) if isinstance(about, dict) else named
    try:
        return parse_system(str(text)) if text else None
    except InputError as error:
        raise InputError(f"{name}: {error}") from error


def read_geojson(path: Path, log: Log) -> Layer:
    text, notices = read_text(path)
    document = parsed_json(text, path.name, "this is not valid JSON")
    features = _features(document, path.name)
    shapes = np.full(len(features), None, object)
    for start in range(0, len(features), _BATCH):
        log.advance(start / len(features))
        batch = [json.dumps(feature.get("geometry")) for feature in features[start : start + _BATCH]]
        shapes[start : start + _BATCH] = shapely.from_geojson(objects(batch), on_invalid="ignore")
    rows = [row if isinstance(row := feature.get("properties"), dict) else {} for feature in features]
    names = dict.fromkeys(name for row in rows for name in row)
    return Layer(
        name=path.name,
        shapes=shapes,
        fields={name: objects([row.get(name) for row in rows]) for name in names},
        numbers=np.arange(1, len(features) + 1),
        crs=_system(document.get("crs"), shapes, path.name),
        notices=notices,
    )
