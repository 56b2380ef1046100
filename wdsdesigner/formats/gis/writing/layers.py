"""Writing layers as GeoPackage, GeoJSON, Shapefile or DXF."""

import json
import tempfile
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely
from pyproj import CRS

from wdsdesigner.formats.files import write_bytes, write_text
from wdsdesigner.formats.gis.coordinate_systems import WGS84, system_name
from wdsdesigner.formats.gis.map_frame import MapFrame, frame_of
from wdsdesigner.formats.gis.reading.layer import objects
from wdsdesigner.formats.gis.steps.noding import as_lines
from wdsdesigner.formats.gis.writing.dxf import dxf_bytes
from wdsdesigner.formats.gis.writing.features import Feature, Layers
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.network import Network

_LONGEST_SHAPEFILE_FIELD = 10
_STALE_SIDECARS = (".prj", ".qix", ".sbn", ".sbx")  # they would describe the shapes that were there before


def _moved(features: Sequence[Feature], frame: MapFrame, crs: CRS | None) -> list[Feature]:
    points = frame.out_of_map(np.reshape([point for each in features for point in each.points], (-1, 2)), crs)
    if not np.isfinite(points).all():
        raise InputError("A node or a bend lies outside the network's coordinate system.")
    moved = map(tuple, points.round(10 if crs and crs.is_geographic else 4).tolist())
    return [replace(each, points=[next(moved) for _ in each.points]) for each in features]


def _geojson_text(layers: Layers, crs: CRS | None) -> str:
    rows = (
        {
            "type": "Feature",
            "properties": each.attributes,
            "geometry": {"type": "LineString", "coordinates": each.points}
            if len(each.points) > 1
            else {"type": "Point", "coordinates": each.points[0]},
        }
        for features in layers.values()
        for each in features
    )
    system = ""
    if crs and crs != WGS84:
        name = "urn:ogc:def:crs:{}::{}".format(*crs.to_authority())
        system = f'"crs": {json.dumps({"type": "name", "properties": {"name": name}})}, '
    body = ",\n".join(json.dumps(row, ensure_ascii=False) for row in rows)
    return f'{{"type": "FeatureCollection", {system}"features": [\n{body}\n]}}\n'


def _write_with_gdal(path: Path, name: str, features: Sequence[Feature], crs: CRS | None) -> None:
    from pyogrio.raw import write  # GDAL is slow to load

    is_line = len(features[0].points) > 1
    fields = list(features[0].attributes)
    shapes = (
        as_lines([f.points for f in features]) if is_line else shapely.points([f.points[0] for f in features])
    )
    columns = [[each.attributes[field] for each in features] for field in fields]
    is_shapefile = path.suffix == ".shp"
    with warnings.catch_warnings(action="ignore"):  # of a missing system, which our notice covers
        write(
            path,
            shapely.to_wkb(shapes),
            [objects(c) if any(isinstance(v, str) for v in c) else np.array(c, float) for c in columns],
            [field[:_LONGEST_SHAPEFILE_FIELD] if is_shapefile else field for field in fields],
            layer=name,
            geometry_type="LineString" if is_line else "Point",
            crs=crs and crs.to_wkt(),
            encoding="UTF-8",
            dataset_options=None if is_shapefile else {"VERSION": "1.2"},  # older QGIS warns of newer ones
        )


def shapefile_paths(path: Path, names: Sequence[str]) -> list[Path]:
    """A Shapefile holds one kind of shape, so all layers but the first get files of their own."""
    return [path, *(path.with_stem(f"{path.stem}_{name}") for name in names[1:])]


def _write_shapefiles(path: Path, layers: Layers, crs: CRS | None, folder: Path) -> list[str]:
    targets = dict(zip(layers, shapefile_paths(path, list(layers)), strict=True))
    for name, features in layers.items():
        _write_with_gdal(folder / f"{name}.shp", name, features, crs)
    for name, target in targets.items():
        for part in folder.glob(f"{name}.*"):
            write_bytes(
                target if part.suffix == ".shp" else target.with_suffix(part.suffix), part.read_bytes()
            )
        for suffix in _STALE_SIDECARS:
            if not (folder / f"{name}{suffix}").exists():
                target.with_suffix(suffix).unlink(missing_ok=True)
    return [f"The {name} are in {target.name}." for name, target in list(targets.items())[1:]]


def write_layers(path: Path, layers: Layers, network: Network) -> list[str]:
    """Write layers of the network's map in the system of its sources. Returns notices."""
    frame, suffix = frame_of(network), path.suffix.lower()
    crs, notices = frame.source_crs if frame.crs else None, []
    if crs is None:
        notices.append("The project has no coordinate system, so the file has the map's own coordinates.")
    elif suffix == ".geojson" and not crs.to_authority():
        notices.append(f"GeoJSON has no name for {crs.name}, so the file is in WGS 84.")
        crs = WGS84
    layers = {name: _moved(features, frame, crs) for name, features in layers.items()}
    if suffix == ".geojson":
        write_text(path, _geojson_text(layers, crs))
    elif suffix == ".dxf":
        write_bytes(path, dxf_bytes(layers))
        notices += [f"DXF cannot name its coordinate system, which is {system_name(crs)}."] if crs else []
    else:
        with tempfile.TemporaryDirectory() as folder:
            if suffix == ".shp":
                return notices + _write_shapefiles(path, layers, crs, Path(folder))
            for name, features in layers.items():
                _write_with_gdal(Path(folder, "all.gpkg"), name, features, crs)
            write_bytes(path, Path(folder, "all.gpkg").read_bytes())
    return notices
