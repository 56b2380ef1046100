"""OpenStreetMap's tags, in whatever file they came: which features are streets, and which are houses."""

import json
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from wdsdesigner.formats.gis.coordinate_systems import Array
from wdsdesigner.formats.gis.reading.layer import Layer, as_text, objects
from wdsdesigner.model.errors import InputError, counted

CLASS_FIELDS = {"routes": "highway", "demands": "building"}  # by purpose
NEEDED = " (to houses)"  # ends the class of a minor road without which some would have no street

_MAIN_ROADS = ("trunk", "primary", "secondary", "tertiary")
_STREETS = {*_MAIN_ROADS, *(f"{road}_link" for road in _MAIN_ROADS)}
_STREETS |= {"unclassified", "residential", "living_street", "pedestrian", "road"}
_MINOR_ROADS = ("service", "track")
_NO_HOUSES = {
    *("garage", "garages", "carport", "parking", "shed", "roof", "shelter", "outbuilding", "container"),
    *("barn", "cowshed", "stable", "sty", "greenhouse", "farm_auxiliary", "hangar", "boathouse"),
    *("silo", "storage_tank", "slurry_tank", "digester", "water_tower", "transformer_tower", "service"),
    *(
        "ruins",
        "collapsed",
        "damaged",
        "abandoned",
        "demolished",
        "destroyed",
        "bunker",
        "bridge",
        "entrance",
    ),
}
_OTHER_THINGS = ("building", "waterway", "barrier", "power", "railway", "landuse", "natural")
_TAG_COLUMNS = ("tags", "other_tags", "all_tags")
_HSTORE_PAIR = re.compile(r'"((?:[^"\\]|\\.)*)"=>"((?:[^"\\]|\\.)*)"')
_ELEMENT_ID = re.compile(r"(node|way|relation)/-?\d+")
_WITHOUT_A_STREET, _MUCH_NEARER = 50.0, 30.0  # metres
_DEGREE = 111_200.0


def _tags_in(value: Any) -> Mapping[str, Any]:
    if isinstance(value, str) and value.startswith("{"):
        try:
            value = json.loads(value)
        except (ValueError, RecursionError):
            return {}
    if isinstance(value, str):
        return dict(_HSTORE_PAIR.findall(value))
    return value if isinstance(value, dict) else {}


def _unpacked(layer: Layer) -> Layer:
    """With a field for each tag, in place of a column that holds them all."""
    fields, count = dict(layer.fields), len(layer.shapes)
    for column in _TAG_COLUMNS:
        rows = list(map(_tags_in, fields.get(column, ())))
        if column in fields and (any(rows) or column != "tags"):  # a plain layer may have "tags" of its own
            del fields[column]
        for key in dict.fromkeys(key for tags in rows for key in tags):
            fields[key] = fields[key].astype(object) if key in fields else np.full(count, None, object)
        for row, tags in enumerate(rows):
            for key, value in tags.items():
                fields[key][row] = value
    return replace(layer, fields=fields)


def tagged(layer: Layer, key: str) -> Array:
    if key not in layer.fields:
        return np.zeros(len(layer.shapes), bool)
    return np.array([text not in ("", "no") for text in layer.texts(key)], bool)


def recognised(layer: Layer) -> Layer:
    """A raw extract is marked as one. A layer that someone has already made of its streets is not."""
    unpacked = _unpacked(layer)
    if not any(key in unpacked.fields for key in CLASS_FIELDS.values()):
        return layer
    is_packed = any(name in layer.fields and name not in unpacked.fields for name in _TAG_COLUMNS)
    has_ids = any(_ELEMENT_ID.fullmatch(as_text(layer.fields.get(key, [""])[0])) for key in ("@id", "id"))
    is_road = tagged(unpacked, "highway")
    is_mixed = is_road.any() and any((tagged(unpacked, key) & ~is_road).any() for key in _OTHER_THINGS)
    return replace(unpacked, is_osm=True) if layer.is_osm or is_packed or has_ids or is_mixed else layer


def _only(layer: Layer, rows: Array) -> Layer:
    """Less the tags that these features lack."""
    part = layer.only(rows)
    used = {name: values for name, values in part.fields.items() if any(v is not None for v in values)}
    return replace(part, fields=used)


def is_usual(purpose: str, value: str) -> bool:
    """Whether a class is used unless the user says otherwise."""
    return value in _STREETS or value.endswith(NEEDED) if purpose == "routes" else value not in _NO_HOUSES


def buildings(layer: Layer) -> Layer:
    """A point or a closed line within an outline is the same building once more."""
    rows = tagged(layer, "building")
    if not rows.any():
        raise InputError(f"{layer.name} has no buildings: nothing in it has the tag “building”.")
    is_outline = shapely.get_dimensions(layer.shapes) == 2
    others, outlines = np.flatnonzero(rows & ~is_outline), layer.shapes[rows & is_outline]
    twice = shapely.STRtree(outlines[shapely.is_valid(outlines)]).query(layer.shapes[others], "covered_by")[0]
    rows[others[twice]] = False
    return _only(layer, rows)


def _in_metres(layer: Layer, shapes: Array) -> Array:
    """Roughly."""
    if layer.crs is None or not layer.crs.is_geographic:
        unit = layer.crs.axis_info[0].unit_conversion_factor if layer.crs else 1.0
        return shapely.transform(shapes, lambda points: points * unit)
    latitude = np.radians(np.mean(shapely.total_bounds(layer.shapes)[1::2]))
    return shapely.transform(shapes, lambda points: points * (_DEGREE * np.cos(latitude), _DEGREE))


def _groups(lines: Array) -> Array:
    """A number for each line, shared by those that are joined."""
    pairs = shapely.STRtree(lines).query(lines, "intersects")
    return connected_components(coo_array((np.ones(pairs.shape[1]), tuple(pairs)), (len(lines),) * 2), False)[
        1
    ]


def _are_needed(minor: Array, streets: Array, houses: Array) -> Array:
    """Minor roads, in joined groups, that lead to a house far from the streets or to streets cut off."""
    if not (len(minor) and len(streets) and len(houses)):
        return np.ones(len(minor), bool)
    tree, groups = shapely.STRtree(streets), _groups(minor)
    gaps = tree.query_nearest(houses, return_distance=True, all_matches=False)[1]
    remote = gaps > _WITHOUT_A_STREET
    (_, nearest), minor_gaps = shapely.STRtree(minor).query_nearest(
        houses[remote], return_distance=True, all_matches=False
    )
    rows, met = tree.query(minor, "intersects")
    meetings = np.unique(np.column_stack([groups[rows], _groups(streets)[met]]), axis=0)
    linking = np.flatnonzero(np.bincount(meetings[:, 0]) > 1)
    return np.isin(groups, [*groups[nearest[minor_gaps < gaps[remote] - _MUCH_NEARER]], *linking])


def _houses(layer: Layer) -> Array:
    if not tagged(layer, "building").any():
        return np.empty(0, object)
    found = buildings(layer)
    middles = shapely.centroid(found.shapes[~np.isin(found.texts("building"), list(_NO_HOUSES))])
    return middles[shapely.is_valid(middles) & ~shapely.is_empty(middles)]


def streets(layer: Layer) -> Layer:
    """The lines tagged "highway". Service roads and tracks are told apart by whether houses need them."""
    rows = tagged(layer, "highway") & ~np.isin(shapely.get_dimensions(layer.shapes), (0, 2))
    if not rows.any():
        raise InputError(f"{layer.name} has no streets: no line in it has the tag “highway”.")
    found = _only(layer, rows)
    classes, lines = objects(found.texts("highway")), _in_metres(layer, found.shapes)
    sound = shapely.is_valid(lines) & ~shapely.is_empty(lines)
    minor = np.flatnonzero(sound & np.isin(classes, _MINOR_ROADS))
    usual, houses = lines[sound & np.isin(classes, list(_STREETS))], _houses(layer)
    classes[minor[_are_needed(lines[minor], usual, _in_metres(layer, houses))]] += NEEDED
    notices = list(layer.notices)
    if others := (~rows & ~tagged(layer, "building")).sum():
        notices.append(
            f"{layer.name}: left out, as neither street nor building: {counted(others, 'feature')}."
        )
    fields = {**found.fields, "highway": classes}
    return replace(found, fields=fields, notices=notices, has_buildings=bool(len(houses)))


def part_for(purpose: str, layer: Layer) -> Layer:
    pick = {"routes": streets, "demands": buildings}.get(purpose)
    return pick(layer) if pick and layer.is_osm else layer
