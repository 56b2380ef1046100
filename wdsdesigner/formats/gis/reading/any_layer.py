"""Reading a layer from any kind of file."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from wdsdesigner.formats.gis import LAYER_KINDS, LAYER_SUFFIXES
from wdsdesigner.formats.gis.log import Log
from wdsdesigner.formats.gis.reading.geojson import read_geojson
from wdsdesigner.formats.gis.reading.layer import Layer
from wdsdesigner.formats.gis.reading.point_table import read_point_table, sheets_with_points
from wdsdesigner.formats.tables.cells import TABLE_SUFFIXES, WORKBOOK_SUFFIXES
from wdsdesigner.model.errors import InputError

_LIKELY_KINDS = {
    "area": ("Polygon",),
    "routes": ("Line", "Curve"),
    "demands": ("Polygon", "Point"),
    "elevations": (" Z", "Point"),
}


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
    elif suffix in LAYER_KINDS:
        from wdsdesigner.formats.gis.reading.ogr import read_ogr

        layer = read_ogr(path, name)
    else:
        known = ", ".join((*LAYER_SUFFIXES, *TABLE_SUFFIXES))
        advice = "Unpack it first." if suffix == ".zip" else f"Its name must end in one of {known}."
        raise InputError(f"{path.name}: this is not a layer that can be read. {advice}")
    if not len(layer.shapes):
        raise InputError("\n".join([f"{layer.name} is empty: it has no {layer.noun}s.", *layer.notices]))
    return replace(layer, part=name)
