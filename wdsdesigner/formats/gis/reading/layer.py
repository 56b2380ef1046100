"""A layer in memory: shapes with attributes, and the checks that every use of one shares."""

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import shapely
from pyproj import CRS

from wdsdesigner.formats.gis.coordinate_systems import Array
from wdsdesigner.formats.gis.log import Log
from wdsdesigner.formats.gis.map_frame import Footprint
from wdsdesigner.formats.gis.plan import CLASS_OPTIONS, LayerChoice
from wdsdesigner.formats.numbers import decimal_mark, is_number, read_number
from wdsdesigner.model.errors import InputError, counted, listed, named

KINDS = ("point", "line", "polygon")  # by dimension
LARGEST_COORDINATE = 1e11
_REMEDY = "Mend the layer, or filter it or tick “Leave out unusable features” in the window's import."


def as_text(value: Any) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    return f"{value:.15g}" if isinstance(value, float) else str(value).strip()


def objects(values: Sequence[Any]) -> Array:
    """An array of one dimension, even where the values are lists."""
    return np.fromiter(values, object, len(values))


@dataclass(frozen=True, kw_only=True, eq=False)
class Layer:
    name: str
    shapes: Array  # None where a feature has none that can be read
    fields: Mapping[str, Array]
    numbers: Array  # by which the user can find each feature in the file
    part: str = ""  # its own name, in a file of several layers
    noun: str = "feature"
    crs: CRS | None = None
    unit: str = ""  # of planar coordinates, where the file says
    decimal: str = ""  # the mark of numbers held as text, for a column that leaves it open
    notices: Sequence[str] = ()
    faults: Mapping[int, str] = field(default_factory=dict)  # why a feature has no shape, by its number
    symbols: Mapping[int, str] = field(default_factory=dict)  # in a drawing, what each is that marks a place
    is_osm: bool = False  # a raw extract of OpenStreetMap, or a part of one
    has_buildings: bool = False  # the extract of these streets

    def footprint(self, system: str) -> Footprint:
        points = shapely.get_coordinates(self.shapes)
        extremes = [*points.argmin(axis=0), *points.argmax(axis=0)]
        sample = np.concatenate([points[extremes], points[:: len(points) // 200 + 1]])
        return Footprint(self.name, self.crs, sample, self.unit).restated(system)

    def system(self, stated: str) -> CRS | None:
        """As the user has stated it, or else as the file does."""
        return Footprint(self.name, self.crs, np.empty((0, 2))).restated(stated).crs

    def only(self, rows: Array) -> Self:
        fields = {name: values[rows] for name, values in self.fields.items()}
        return replace(self, shapes=self.shapes[rows], fields=fields, numbers=self.numbers[rows])

    def places(self, rows: Array) -> str:
        """For example 'rows 4, 7'."""
        return named(self.noun, map(str, self.numbers[rows]))

    def texts(self, name: str) -> list[str]:
        if name not in self.fields:
            known = listed(list(self.fields), 20) or "none"
            raise InputError(f'{self.name} has no attribute "{name}". It has: {known}.')
        return [as_text(value) for value in self.fields[name].tolist()]

    def numeric_fields(self) -> list[str]:
        """Those that hold a number among their first values."""
        return [
            name for name in self.fields if any(map(is_number, list(dict.fromkeys(self.texts(name)))[:50]))
        ]

    def values(self, name: str) -> Array:
        """An attribute as numbers, with NaN where it is empty."""
        texts, raw = self.texts(name), self.fields[name].tolist()
        typed = {text for text, value in zip(texts, raw, strict=True) if type(value) not in (int, float)}
        mark, read = decimal_mark(typed) or self.decimal, {"": math.nan}
        for text in dict.fromkeys(text for text in texts if text and text in typed):
            try:
                read[text] = read_number(text, mark)
            except InputError as error:
                place = f"{self.noun} {self.numbers[texts.index(text)]}"
                raise InputError(f"{self.name}, {place}: {name} {error}") from error
        return np.array([read[text] if text in read else float(text) for text in texts])

    def without(self, rows: Array, fault: str, lenient: bool, log: Log) -> Self:
        """Refuse the layer for a fault in these rows or, if the user allows, leave them out."""
        if not rows.any():
            return self
        if not lenient or rows.all():
            remedy = "" if rows.all() else f" {_REMEDY}"
            raise InputError(f"{self.name}, {self.places(rows)}: {fault}.{remedy}")
        log.warn(f"{self.name}: {counted(rows.sum(), self.noun)} left out ({self.places(rows)}): {fault}.")
        return self.only(~rows)


def _filtered(layer: Layer, choice: LayerChoice, log: Log) -> Layer:
    texts = layer.texts(choice.filter_field)
    wanted = np.array([text in choice.filter_values for text in texts])
    others = Counter(text or "(empty)" for text in texts if text not in choice.filter_values)
    left_out = listed([f"{text} ({count:,})" for text, count in others.most_common()], 12)
    if layer.is_osm and choice.filter_field in CLASS_OPTIONS:
        left_out += (
            f". To use them, tick them in the window's import, or see {CLASS_OPTIONS[choice.filter_field]}"
        )
    if not wanted.any():
        raise InputError(
            f'{layer.name}: no {layer.noun} passes the filter on "{choice.filter_field}". It has: {left_out}.'
        )
    if others:
        passed = f"{wanted.sum():,} of {counted(len(wanted), layer.noun)}"
        log.note(f'{layer.name}: the filter on "{choice.filter_field}" keeps {passed}. Left out: {left_out}.')
    return layer.only(wanted)


def _without_symbols(layer: Layer, log: Log) -> Layer:
    nouns = [layer.symbols.get(number) for number in layer.numbers.tolist()]
    if not any(nouns):
        return layer
    found = listed([counted(count, noun) for noun, count in Counter(filter(None, nouns)).most_common()])
    if all(nouns):
        raise InputError(f"{layer.name} has {found}, but lines are needed here.")
    log.note(f"{layer.name}: left out, as symbols and not routes: {found}.")
    return layer.only(np.array([noun is None for noun in nouns]))


def _with_sound_shapes(layer: Layer, lenient: bool, log: Log) -> Layer:
    missing = shapely.is_missing(layer.shapes) | shapely.is_empty(layer.shapes)
    cause = layer.faults.get(layer.numbers[missing.argmax()], "the geometry is missing or invalid")
    layer = layer.without(missing, cause, lenient, log)
    points, owners = shapely.get_coordinates(layer.shapes, return_index=True)
    wild = np.isin(np.arange(len(layer.shapes)), owners[~(np.abs(points) < LARGEST_COORDINATE).all(axis=1)])
    layer = layer.without(wild, "a coordinate is out of range", lenient, log)
    invalid = ~shapely.is_valid(layer.shapes)
    outlines = invalid & (shapely.get_dimensions(layer.shapes) == 2)
    if lenient and outlines.any():  # only their place matters, and leaving them out would lose demand
        log.note(f"{layer.name}: the invalid outlines of {layer.places(outlines)} were mended.")
        layer = replace(layer, shapes=np.where(outlines, shapely.envelope(layer.shapes), layer.shapes))
        invalid = ~shapely.is_valid(layer.shapes)
    reason = shapely.is_valid_reason(layer.shapes[invalid.argmax()]).partition("[")[0].lower()
    return layer.without(invalid, f"the geometry is invalid ({reason})", lenient, log)


def _kinds(shapes: Array) -> Array:
    kinds = np.array(KINDS, object)[shapely.get_dimensions(shapes)]
    for row in np.flatnonzero(shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION):
        parts = shapely.get_parts(shapes[row])
        nested = (shapely.get_type_id(parts) > shapely.GeometryType.POLYGON).any()
        if nested or len(set(shapely.get_dimensions(parts))) > 1:
            kinds[row] = "collection"
    return kinds


def usable_features(layer: Layer, choice: LayerChoice, wanted: Collection[str], log: Log) -> Layer:
    """The features that pass the filter, all of them valid and of the kinds wanted.

    A closed line counts as a polygon where lines are not wanted, since CAD draws outlines so.
    """
    for notice in layer.notices:
        log.note(notice)
    if choice.filter_field:
        layer = _filtered(layer, choice, log)
    if "point" not in wanted:
        layer = _without_symbols(layer, log)
    layer = _with_sound_shapes(layer, choice.lenient, log)
    kinds = _kinds(layer.shapes)
    if "line" not in wanted:
        kinds[(kinds == "line") & shapely.is_closed(layer.shapes)] = "polygon"
    other = ~np.isin(kinds, list(wanted))
    found = ", ".join(counted(n, kind) for kind, n in zip(*np.unique(kinds, return_counts=True), strict=True))
    needed = " or ".join(f"{kind}s" for kind in wanted)
    if other.all():
        raise InputError(f"{layer.name} has {found}, but {needed} are needed here.")
    return layer.without(other, f"not {needed}, in a layer of mixed geometry ({found})", choice.lenient, log)
