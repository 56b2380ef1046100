"""Layers as a DXF drawing of release 12, which every CAD program opens. GDAL's writer drops attributes."""

import math
import re
import statistics
from collections.abc import Iterator
from itertools import pairwise

from wdsdesigner.formats.gis.writing.features import Feature, Layers
from wdsdesigner.model.derived.drawing import drawn_length
from wdsdesigner.model.network import Point

Pairs = Iterator[tuple[int, str | float]]  # group codes with their values

_APPLICATION = "WDSDESIGNER"
_COLOURS = (5, 3, 4, 6, 1, 30, 140, 200)
_LABELS = "LABELS"


def _plain(text: str) -> str:
    """Western European text in which no character is taken for a control code."""
    text = re.sub("%(?=%)|(?<=%)%", "%%%", text[:120].replace("^", "^ "))
    return re.sub(r"[^ -~\xa0-\xff]|\\", lambda match: f"\\U+{min(ord(match[0]), 0xFFFD):04X}", text)


def _layer_name(group: str) -> str:
    return re.sub("[^A-Z0-9-]", "_", group.upper())[:31]


def _at(point: Point) -> Pairs:
    yield from ((10, point[0]), (20, point[1]), (30, 0.0))


def _shape(feature: Feature) -> Pairs:
    layer, is_line = _layer_name(feature.group), len(feature.points) > 1
    yield from ((0, "POLYLINE"), (8, layer), (66, 1)) if is_line else ((0, "POINT"), (8, layer))
    yield from _at((0.0, 0.0) if is_line else feature.points[0])
    yield 1001, _APPLICATION
    yield from ((1000, _plain(f"{k}={v}")) for k, v in feature.attributes.items() if v is not None)
    if is_line:
        for point in feature.points:
            yield from ((0, "VERTEX"), (8, layer), *_at(point))
        yield from ((0, "SEQEND"), (8, layer))


def _label(feature: Feature, height: float) -> Pairs:
    """Along the middle of a line, or beside a point."""
    (x, y), angle = feature.points[0], 0.0
    if segments := list(pairwise(feature.points)):
        (x, y), (end_x, end_y) = segments[len(segments) // 2]
        angle = (math.degrees(math.atan2(end_y - y, end_x - x)) + 90) % 180 - 90
        x, y = (x + end_x) / 2, (y + end_y) / 2
    yield from ((0, "TEXT"), (8, _LABELS), *_at((x + height / 2, y + height / 2)))
    yield from ((40, height), (1, _plain(feature.label)), (50, angle))


def _tables(layers: list[str]) -> Pairs:
    yield from ((0, "TABLE"), (2, "LTYPE"), (70, 1), (0, "LTYPE"), (2, "CONTINUOUS"), (70, 0))
    yield from ((3, "Solid line"), (72, 65), (73, 0), (40, 0.0), (0, "ENDTAB"))
    yield from ((0, "TABLE"), (2, "LAYER"), (70, len(layers)))
    for number, name in enumerate(layers):
        colour = 7 if name == _LABELS else _COLOURS[number % len(_COLOURS)]
        yield from ((0, "LAYER"), (2, name), (70, 0), (62, colour), (6, "CONTINUOUS"))
    yield from ((0, "ENDTAB"), (0, "TABLE"), (2, "APPID"), (70, 1))
    yield from ((0, "APPID"), (2, _APPLICATION), (70, 0), (0, "ENDTAB"))


def _drawing(features: list[Feature]) -> Pairs:
    height = statistics.median([n for each in features if (n := drawn_length(each.points))] or [50.0]) / 40
    yield from ((0, "SECTION"), (2, "HEADER"), (9, "$ACADVER"), (1, "AC1009"))
    yield from ((9, "$DWGCODEPAGE"), (3, "ANSI_1252"), (0, "ENDSEC"))
    yield from ((0, "SECTION"), (2, "TABLES"))
    yield from _tables([*sorted({_layer_name(each.group) for each in features}), _LABELS])
    yield from ((0, "ENDSEC"), (0, "SECTION"), (2, "ENTITIES"))
    for each in features:
        yield from _shape(each)
        yield from _label(each, height)
    yield from ((0, "ENDSEC"), (0, "EOF"))


def dxf_bytes(layers: Layers) -> bytes:
    pairs = _drawing([each for features in layers.values() for each in features])
    return "".join(
        f"{code:>3}\n{value:.10f}\n" if isinstance(value, float) else f"{code:>3}\n{value}\n"
        for code, value in pairs
    ).encode("cp1252")
