"""Writing layers as GeoPackage, GeoJSON, Shapefile or DXF."""

import errno
import json
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import shapely
from pyproj import CRS

from wdsdesigner.formats.files import write_bytes, write_text
from wdsdesigner.formats.folders import scratch_folder
from wdsdesigner.formats.gis.coordinate_systems import WGS84, system_name
from wdsdesigner.formats.gis.map_frame import MapFrame, frame_of
from wdsdesigner.formats.gis.parts import parts_of, shapefile_paths
from wdsdesigner.formats.gis.reading.layer import objects
from wdsdesigner.formats.gis.steps.noding import as_lines
from wdsdesigner.formats.gis.writing.dxf import dxf_bytes
from wdsdesigner.formats.gis.writing.features import Feature, Layers
from wdsdesigner.formats.replacing import replace_files
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.network import Network

_LONGEST_SHAPEFILE_FIELD = 10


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


def _write_checked(drafts: Mapping[str, str], layers: Layers, crs: CRS | None, folder: Path) -> None:
    """Each layer is read back, since GDAL may say nothing of a disk that fills as it closes a file."""
    from pyogrio.errors import DataLayerError, DataSourceError
    from pyogrio.raw import read

    try:
        for name, features in layers.items():
            _write_with_gdal(folder / drafts[name], name, features, crs)
        for name, features in layers.items():
            with warnings.catch_warnings(action="ignore"):
                about, _, shapes, columns = read(folder / drafts[name], layer=name)
            counts = (sum(shape is not None for shape in shapes), len(columns), bool(about["crs"]))
            if counts != (len(features), len(features[0].attributes), bool(crs)):
                raise OSError(errno.EIO, f"the {name} were cut short")
    except (DataLayerError, DataSourceError) as error:
        raise OSError(errno.EIO, str(error)) from error


def _replace_with_gdal(targets: Mapping[str, Path], layers: Layers, crs: CRS | None) -> None:
    """`targets` has the file of each layer."""
    drafts = {
        name: f"{name}.shp" if path.suffix.lower() == ".shp" else "all.gpkg" for name, path in targets.items()
    }
    files: dict[Path, bytes | None] = {}
    with scratch_folder(partial(_write_checked, drafts, layers, crs)) as folder:
        for target, draft in {targets[name]: drafts[name] for name in layers}.items():
            for part, made in zip(parts_of(target), parts_of(Path(folder, draft)), strict=True):
                files[part] = made.read_bytes() if made.exists() else None
    replace_files(files)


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
    elif suffix == ".shp":
        targets = dict(zip(layers, shapefile_paths(path, list(layers)), strict=True))
        _replace_with_gdal(targets, layers, crs)
        notices += [f"The {name} are in {target.name}." for name, target in list(targets.items())[1:]]
    else:
        _replace_with_gdal(dict.fromkeys(layers, path), layers, crs)
    return notices
