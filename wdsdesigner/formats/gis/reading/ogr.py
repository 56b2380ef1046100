"""Reading Shapefiles, GeoPackages and DXF drawings, through GDAL."""

import re
import shutil
import warnings
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path

import numpy as np
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from wdsdesigner.formats.files import read_start
from wdsdesigner.formats.folders import scratch_folder
from wdsdesigner.formats.gis import LAYER_KINDS, OSM_KINDS
from wdsdesigner.formats.gis.coordinate_systems import parse_system, system_beside
from wdsdesigner.formats.gis.reading.drawing import as_drawing
from wdsdesigner.formats.gis.reading.layer import Layer
from wdsdesigner.model.errors import InputError, listed

# GDAL goes by a file's content, not its name, and some of the formats it knows point to servers.
_SIGNATURES = {
    ".shp": rb"\x00\x00\x27\x0a",
    ".gpkg": rb"SQLite format 3\x00",
    ".dxf": rb"AutoCAD Binary DXF|(\xef\xbb\xbf)?(\s*999\s*\n[^<\n]*\n)*\s*0\s+SECTION\s",
    ".osm": rb"(?s)(\xef\xbb\xbf)?\s*(<\?xml[^<>]*>\s*)?(<!--[^<>]*>\s*)*<osm[\s>]",
    ".pbf": rb"(?s).{4}\x0a\x09OSMHeader",
}
_HEADER_BYTES = 50_000

# Blocks come as they are defined, and `drawing` decides which to open.
_SETTINGS: dict[str, str | bool] = {
    "DXF_INLINE_BLOCKS": False,
    "DXF_MERGE_BLOCK_GEOMETRIES": False,
    "OGR_ARC_STEPSIZE": "2",
}


def check_files(path: Path) -> None:
    suffix = path.suffix.lower()
    if not re.match(_SIGNATURES[suffix], read_start(path, _HEADER_BYTES)):
        kind = (LAYER_KINDS | OSM_KINDS)[suffix]
        raise InputError(f"{path.name}: this is not {'an' if suffix in OSM_KINDS else 'a'} {kind} file.")
    for sidecar in (".shx", ".dbf") if suffix == ".shp" else ():
        if not (path.with_suffix(sidecar).is_file() or path.with_suffix(sidecar.upper()).is_file()):
            raise InputError(
                f"{path.name}: {path.stem}{sidecar} is missing. A Shapefile is several files of one name "
                "(.shp, .shx, .dbf and .prj), which must lie in one folder."
            )


def _copy_parts(path: Path, folder: Path) -> None:
    for part in path.parent.iterdir():
        if part.stem == path.stem and part.is_file():
            shutil.copyfile(part, folder / f"layer{part.suffix}")


@contextmanager
def opened(path: Path, settings: Mapping[str, str | bool] = _SETTINGS) -> Iterator[Path]:
    """A path that GDAL can take, with its errors put in our words."""
    check_files(path)
    local = path.absolute()
    usual = {name: pyogrio.get_gdal_config_option(name) for name in settings}
    pyogrio.set_gdal_config_options(settings)
    try:
        with ExitStack() as stack, warnings.catch_warnings(action="ignore"):
            if re.search("[!;?]", str(local)):  # pyogrio would take the path for an address
                folder = stack.enter_context(scratch_folder(partial(_copy_parts, local)))
                local = Path(folder, f"layer{path.suffix}")
            yield local
    except (DataSourceError, DataLayerError, OSError) as error:
        raise InputError(f"{path.name}: the file is damaged or cannot be read: {error}") from error
    finally:
        pyogrio.set_gdal_config_options(usual)


def layer_kinds(path: Path) -> dict[str, str]:
    """The layers of a GeoPackage that have shapes, each with its kind, such as 'MultiLineString Z'."""
    with opened(path) as local:
        return {name: kind for name, kind in pyogrio.list_layers(local).tolist() if kind}


def _only_layer(path: Path, name: str) -> str:
    names = list(layer_kinds(path))
    if name in names or (not name and len(names) == 1):
        return name or names[0]
    if not names:
        raise InputError(f"{path.name} is empty: it has no layer of points, lines or polygons.")
    raise InputError(f"{path.name} has the layers {listed(names)}. Choose one in the window's import.")


def _read(path: Path, name: str, chosen: str | int) -> Layer:
    notices = []
    with opened(path) as local:
        options = {"layer": chosen, "datetime_as_string": True}
        try:
            about, _, shapes, columns = pyogrio.raw.read(local, **options)
        except UnicodeDecodeError:
            about, _, shapes, columns = pyogrio.raw.read(local, encoding="cp1252", **options)
            notices.append(f"{path.name}: its attributes are not UTF-8, and were read as Western European.")
        shapes = shapely.from_wkb(shapes, on_invalid="ignore")
    return Layer(
        name=f"{path.name} ({name})" if name else path.name,
        shapes=shapes,
        fields=dict(zip(about["fields"].tolist(), columns, strict=True)),
        numbers=np.arange(1, len(shapes) + 1),
        crs=parse_system(about["crs"]) if about["crs"] else system_beside(path),
        notices=notices,
    )


def read_ogr(path: Path, name: str) -> Layer:
    suffix = path.suffix.lower()
    if suffix == ".dxf":
        entities, blocks = (_read(path, name, part) for part in ("entities", "blocks"))
        return as_drawing(entities, blocks, read_start(path, _HEADER_BYTES))
    return _read(path, name, _only_layer(path, name) if suffix == ".gpkg" else 0)
