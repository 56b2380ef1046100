"""Reading Shapefiles, GeoPackages and DXF drawings, through GDAL."""

import re
import shutil
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from wdsdesigner.formats.files import read_start
from wdsdesigner.formats.gis import LAYER_KINDS
from wdsdesigner.formats.gis.coordinate_systems import parse_system, system_beside
from wdsdesigner.formats.gis.reading.layer import Layer
from wdsdesigner.model.errors import InputError, counted, listed

# GDAL goes by a file's content, not its name, and some of the formats it knows point to servers.
_SIGNATURES = {
    ".shp": rb"\x00\x00\x27\x0a",
    ".gpkg": rb"SQLite format 3\x00",
    ".dxf": rb"AutoCAD Binary DXF|(\xef\xbb\xbf)?(\s*999\s*\n[^<\n]*\n)*\s*0\s+SECTION\s",
}
_HEADER_BYTES = 50_000
_ANNOTATION = re.compile("AcDb(M?Text|Hatch|Dimension|M?Leader|Attribute)")
_DXF_UNITS = {1: "inches", 2: "feet", 4: "millimetres", 5: "centimetres", 21: "feet"}

# A block is one symbol, such as a house or a valve, and its strokes are no streets.
_SETTINGS = {"DXF_INLINE_BLOCKS": False, "OGR_ARC_STEPSIZE": "2"}


def _check_files(path: Path) -> None:
    suffix = path.suffix.lower()
    if not re.match(_SIGNATURES[suffix], read_start(path, _HEADER_BYTES)):
        raise InputError(f"{path.name}: this is not a {LAYER_KINDS[suffix]} file.")
    for sidecar in (".shx", ".dbf") if suffix == ".shp" else ():
        if not (path.with_suffix(sidecar).is_file() or path.with_suffix(sidecar.upper()).is_file()):
            raise InputError(
                f"{path.name}: {path.stem}{sidecar} is missing. A Shapefile is several files of one name "
                "(.shp, .shx, .dbf and .prj), which must lie in one folder."
            )


@contextmanager
def _opened(path: Path) -> Iterator[Path]:
    """A path that GDAL can take, with its errors put in our words."""
    _check_files(path)
    local = path.absolute()
    usual = {name: pyogrio.get_gdal_config_option(name) for name in _SETTINGS}
    pyogrio.set_gdal_config_options(_SETTINGS)
    try:
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
            if re.search("[!;?]", str(local)):  # pyogrio would take the path for an address
                for part in local.parent.iterdir():
                    if part.stem == path.stem and part.is_file():
                        shutil.copyfile(part, Path(folder, f"layer{part.suffix}"))
                local = Path(folder, f"layer{path.suffix}")
            yield local
    except (DataSourceError, DataLayerError, OSError) as error:
        raise InputError(f"{path.name}: the file is damaged or cannot be read: {error}") from error
    finally:
        pyogrio.set_gdal_config_options(usual)


def layer_kinds(path: Path) -> dict[str, str]:
    """The layers of a GeoPackage that have shapes, each with its kind, such as 'MultiLineString Z'."""
    with _opened(path) as local:
        return {name: kind for name, kind in pyogrio.list_layers(local).tolist() if kind}


def _only_layer(path: Path, name: str) -> str:
    names = list(layer_kinds(path))
    if name in names or (not name and len(names) == 1):
        return name or names[0]
    if not names:
        raise InputError(f"{path.name} is empty: it has no layer of points, lines or polygons.")
    raise InputError(f"{path.name} has the layers {listed(names)}. Choose one in the window's import.")


def _as_drawing(layer: Layer, path: Path) -> Layer:
    header = re.search(rb"\$INSUNITS\s+70\s+(\d+)", read_start(path, _HEADER_BYTES))
    unit = _DXF_UNITS.get(int(header[1]), "") if header else ""
    notices = []
    if unit not in ("", "feet"):  # templates set these, and surveyors then draw in metres
        notices.append(
            f"{path.name}: its header says {unit}, which is seldom true of a map. Check the lengths."
        )
    writing = np.array([bool(_ANNOTATION.search(text)) for text in layer.texts("SubClasses")], bool)
    if writing.any():
        notices.append(f"{path.name}: {counted(writing.sum(), 'label')} or hatches are not used.")
    return replace(layer.only(~writing), unit="ft" if unit == "feet" else "", notices=notices)


def read_ogr(path: Path, name: str) -> Layer:
    suffix, notices = path.suffix.lower(), []
    chosen = _only_layer(path, name) if suffix == ".gpkg" else None
    with _opened(path) as local:
        options = {"layer": chosen or ("entities" if suffix == ".dxf" else 0), "datetime_as_string": True}
        try:
            about, _, shapes, columns = pyogrio.raw.read(local, **options)
        except UnicodeDecodeError:
            about, _, shapes, columns = pyogrio.raw.read(local, encoding="cp1252", **options)
            notices.append(f"{path.name}: its attributes are not UTF-8, and were read as Western European.")
        shapes = shapely.from_wkb(shapes, on_invalid="ignore")
    layer = Layer(
        name=f"{path.name} ({name})" if name else path.name,
        shapes=shapes,
        fields=dict(zip(about["fields"].tolist(), columns, strict=True)),
        numbers=np.arange(1, len(shapes) + 1),
        crs=parse_system(about["crs"]) if about["crs"] else system_beside(path),
        notices=notices,
    )
    return _as_drawing(layer, path) if suffix == ".dxf" else layer
