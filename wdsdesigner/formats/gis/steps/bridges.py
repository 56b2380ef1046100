"""Bridges and tunnels, by OpenStreetMap's tags in any layer. They do not meet what they cross."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from wdsdesigner.formats.gis.coordinate_systems import Array
from wdsdesigner.formats.gis.log import Log
from wdsdesigner.formats.gis.reading.layer import Layer
from wdsdesigner.formats.gis.steps.surfaces import Surface
from wdsdesigner.model.errors import counted

_AT_GROUND = ("", "no", "none", "false", "f", "n", "0", "building_passage", "culvert", "avalanche_protector")
_LAYER_TAG = re.compile(r"[-+]?[0-5]|")


def _flagged(layer: Layer, key: str) -> Array:
    name = next((name for name in layer.fields if name.lower() == key), None)
    texts = layer.texts(name) if name else [""] * len(layer.shapes)
    return np.array([text.lower() not in _AT_GROUND for text in texts], bool)


def _layer_tags(layer: Layer) -> Array:
    """Elsewhere, a field of this name holds the names of a drawing's layers."""
    texts = layer.texts("layer") if "layer" in layer.fields else []
    if not texts or not (layer.is_osm or all(map(_LAYER_TAG.fullmatch, texts))):
        return np.zeros(len(layer.shapes), int)
    return np.array([int(text) if text and _LAYER_TAG.fullmatch(text) else 0 for text in texts])


def tiers_of(layer: Layer, log: Log) -> tuple[Array, Array]:
    """For each feature, its tier, which is 0 on the ground; and whether it is a bridge or a tunnel."""
    bridges, tunnels, stated = _flagged(layer, "bridge"), _flagged(layer, "tunnel"), _layer_tags(layer)
    tiers = np.where(stated != 0, stated, bridges.astype(int) - (tunnels & ~bridges))
    if tiers.any():
        log.note(
            f"{layer.name}: bridges and tunnels ({counted((tiers != 0).sum(), 'line')}) are joined at their "
            "ends, and not to what they cross."
        )
    return tiers, bridges | tunnels


class Spans(NamedTuple):
    """Bridges and tunnels on the map. A pipe in one runs straight between the ground at its two ends."""

    lines: Sequence[shapely.LineString] = ()
    reach: float = 0.0  # within which a link lies in one

    def holding(self, courses: Array) -> dict[int, shapely.LineString]:
        """The span in which each of these lines lies, by its row, if any."""
        if not self.lines:
            return {}
        sleeves = shapely.buffer(np.array(self.lines), self.reach)
        spans, rows = shapely.STRtree(courses).query(sleeves, "covers").tolist()
        return {row: self.lines[span] for span, row in zip(spans, rows, strict=True)}


def levels_in(span: shapely.LineString, points: Array, surface: Surface) -> Array:
    first, last = surface.levels(shapely.get_coordinates(span)[[0, -1]])
    return first + (last - first) * shapely.line_locate_point(span, shapely.points(points), normalized=True)
