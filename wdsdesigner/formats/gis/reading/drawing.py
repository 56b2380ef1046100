"""What of a DXF drawing is the map: its model space, with the blocks opened that are more than symbols."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from wdsdesigner.formats.gis.coordinate_systems import Array
from wdsdesigner.formats.gis.reading.layer import Layer
from wdsdesigner.model.errors import InputError, counted, named

_ANNOTATION = re.compile("AcDb(M?Text|Hatch|Dimension|M?Leader|Attribute|Wipeout)")
_UNITS = {1: "inches", 2: "feet", 4: "millimetres", 5: "centimetres", 21: "feet"}
# A smaller block is one symbol, such as a house or a valve, and its strokes are no streets.
_LEAST_SPAN, _LEAST_SHARE = 50.0, 0.2  # in the drawing's units, and of its width
_DEEPEST, _MOST_OPENINGS, _MOST_ENTITIES = 20, 5000, 5_000_000
_LEAST_CIRCLE_POINTS = 100  # GDAL gives 181


def _are_annotation(layer: Layer) -> Array:
    """Release 12 names no classes."""
    rows = zip(*(layer.fields[name] for name in ("Text", "AttributeTag", "SubClasses")), strict=True)
    return np.array(
        [bool(text or tag or _ANNOTATION.search(classes or "")) for text, tag, classes in rows], bool
    )


def _inserts(layer: Layer) -> Array:
    """The rows that place a block."""
    return np.flatnonzero(
        layer.fields["BlockName"].astype(bool) & (shapely.get_num_coordinates(layer.shapes) == 1)
    )


def _placements(layer: Layer, rows: Array) -> Array:
    """For each insert, the 4 by 4 matrix from its block to its place, by DXF's "arbitrary axis" rule."""
    normal, scale = (
        np.reshape(layer.fields[name][rows].tolist(), (-1, 3)) for name in ("BlockOCSNormal", "BlockScale")
    )
    normal = normal / np.linalg.norm(normal, axis=1, keepdims=True)
    is_upright = (np.abs(normal[:, :2]) < 1 / 64).all(axis=1, keepdims=True)
    east = np.cross(np.where(is_upright, (0, 1, 0), (0, 0, 1)), normal)
    east /= np.linalg.norm(east, axis=1, keepdims=True)
    north = np.cross(normal, east)
    angle = np.radians(layer.fields["BlockAngle"][rows])[:, None]
    axes = (
        east * np.cos(angle) + north * np.sin(angle),
        north * np.cos(angle) - east * np.sin(angle),
        normal,
    )
    matrices = np.tile(np.eye(4), (len(rows), 1, 1))
    matrices[:, :3, :3] = np.stack(axes, axis=2) * scale[:, None]
    matrices[:, :3, 3] = shapely.get_coordinates(shapely.force_3d(layer.shapes[rows]), include_z=True)
    return matrices


def _moved(shapes: Array, matrix: Array) -> Array:
    return shapely.transform(
        shapely.force_3d(shapes), lambda points: points @ matrix[:3, :3].T + matrix[:3, 3], include_z=True
    )


def _spans(boxes: Array) -> Array:
    return np.nan_to_num(boxes[..., 2:] - boxes[..., :2]).max(axis=-1)


class _Blocks:
    """A box is left, bottom, right and top, and NaN around nothing."""

    def __init__(self, definitions: Layer) -> None:
        self._definitions = definitions
        self._rows: dict[str, list[int]] = {}
        for row, name in enumerate(definitions.fields["Block"].tolist()):
            self._rows.setdefault(name, []).append(row)
        self._boxes: dict[str, Array] = {}
        self._entities = 0
        self.opened: list[str] = []

    def _content(self, name: str, depth: int) -> Layer:
        if depth > _DEEPEST or len(self.opened) > _MOST_OPENINGS or self._entities > _MOST_ENTITIES:
            raise InputError(
                f"{self._definitions.name}: its blocks hold themselves, or too much. Export the map alone."
            )
        return self._definitions.only(np.array(self._rows.get(name, ()), int))

    def _placed_boxes(self, names: Array, placements: Array, depth: int) -> Array:
        for name in set(names.tolist()) - self._boxes.keys():
            self._boxes[name] = self.box(self._content(name, depth), depth + 1)
        corners = np.reshape([self._boxes[name] for name in names], (-1, 4))[:, [(0, 0, 2, 2), (1, 3, 1, 3)]]
        corners = placements[:, :2, :2] @ corners + placements[:, :2, 3:]
        return np.hstack([corners.min(axis=2), corners.max(axis=2)])

    def box(self, layer: Layer, depth: int = 0) -> Array:
        """Around its lines, and those of its blocks."""
        rows = _inserts(layer)
        drawn = layer.shapes[(shapely.get_dimensions(layer.shapes) > 0) & ~_are_annotation(layer)]
        placed = self._placed_boxes(layer.fields["BlockName"][rows], _placements(layer, rows), depth)
        boxes = np.vstack([shapely.bounds(drawn), placed, np.full(4, np.nan)])
        return np.hstack([np.fmin.reduce(boxes[:, :2]), np.fmax.reduce(boxes[:, 2:])])

    def flattened(self, layer: Layer, least_span: float, matrix: Array, depth: int = 0) -> Iterator[Layer]:
        """The entities as the matrix places them, and instead of each large block what it holds."""
        rows = _inserts(layer)
        names, placements = layer.fields["BlockName"][rows], matrix @ _placements(layer, rows)
        large = _spans(self._placed_boxes(names, placements, depth)) >= least_span
        rest = layer.only(np.delete(np.arange(len(layer.shapes)), rows[large]))
        self._entities += len(rest.shapes)
        yield replace(rest, shapes=_moved(rest.shapes, matrix)) if depth else rest
        for row, name, placement in zip(rows[large], names[large], placements[large], strict=True):
            self.opened.append(name)
            content = _put_on(self._content(name, depth), layer.fields["Layer"][row])
            yield from self.flattened(content, least_span, placement, depth + 1)


def _put_on(content: Layer, cad_layer: str) -> Layer:
    """In a block, layer 0 stands for the layer that the block is put on."""
    own = content.fields["Layer"]
    return replace(
        content, fields={**content.fields, "Layer": np.where(own.astype(bool) & (own != "0"), own, cad_layer)}
    )


def _joined(layers: Sequence[Layer]) -> Layer:
    shapes = np.concatenate([layer.shapes for layer in layers])
    fields = {name: np.concatenate([layer.fields[name] for layer in layers]) for name in layers[0].fields}
    return replace(layers[0], shapes=shapes, fields=fields, numbers=np.arange(1, len(shapes) + 1))


def _is_circle(shape: Any, classes: str | None) -> bool:
    points = shapely.get_coordinates(shape)
    radii = np.hypot(*(points - points[1:].mean(axis=0)).T)
    is_round = re.search("AcDb(Circle|Ellipse)", classes) if classes else np.ptp(radii) < 1e-4 * radii.max()
    return bool(is_round and math.dist(points[0], points[-1]) <= 1e-6 * radii.max())


def _symbols(layer: Layer) -> dict[int, str]:
    dimensions = shapely.get_dimensions(layer.shapes)
    nouns = np.select([dimensions == 0, dimensions == 2], ["point", "filled shape"], "").astype(object)
    for row in np.flatnonzero(shapely.get_num_points(layer.shapes) >= _LEAST_CIRCLE_POINTS):
        if _is_circle(layer.shapes[row], layer.fields["SubClasses"][row]):
            nouns[row] = "circle"
    for row in _inserts(layer):
        nouns[row] = f'"{layer.fields["BlockName"][row]}" block'
    return {number: noun for number, noun in zip(layer.numbers.tolist(), nouns, strict=True) if noun}


def as_drawing(entities: Layer, definitions: Layer, header: bytes) -> Layer:
    """From GDAL's two layers, of entities and of blocks, and the start of the file."""
    found = re.search(rb"\$INSUNITS\s+70\s+(\d+)", header)
    unit, notices = _UNITS.get(int(found[1]), "") if found else "", []
    if unit not in ("", "feet"):  # templates set these, and surveyors then draw in metres
        notices.append(f"its header says {unit}, which is seldom true of a map. Check the lengths.")
    on_paper = entities.fields["PaperSpace"] == 1
    if on_paper.any():
        notices.append(f"left out, as part of a sheet in paper space: {counted(on_paper.sum(), 'object')}.")
    model, blocks = entities.only(~on_paper), _Blocks(definitions)
    with np.errstate(all="ignore"):  # coordinates that are out of range are refused later, with their place
        least_span = max(_LEAST_SPAN, _LEAST_SHARE * float(_spans(blocks.box(model))))
        layer = _joined(list(blocks.flattened(model, least_span, np.eye(4))))
        symbols = _symbols(layer)
    if opened := dict.fromkeys(blocks.opened):
        notices.append(f"taken as part of the map, being too large for a symbol: {named('block', opened)}.")
    if (writing := _are_annotation(layer)).any():
        notices.append(f"{counted(writing.sum(), 'label')} or hatches are not used.")
    return replace(
        layer.only(~writing),
        symbols=symbols,
        unit="ft" if unit == "feet" else "",
        notices=[*layer.notices, *(f"{layer.name}: {notice}" for notice in notices)],
    )
