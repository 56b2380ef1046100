"""The plan sheets."""

import math
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import shapely
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from wdsdesigner.gui.drawings import bearings, ink
from wdsdesigner.gui.drawings.ink import Letters, Stroke
from wdsdesigner.gui.drawings.key_plan import KeyPlan, area_of
from wdsdesigner.gui.drawings.plan_labels import Piece, labels_for
from wdsdesigner.gui.drawings.plan_marks import STROKES, UNBUILT, Mark, PlanMarks
from wdsdesigner.gui.drawings.sheet import Frame, Sheet, Swatch, heading, legend, line_swatch, notes
from wdsdesigner.gui.map.backdrop import corners, draw_backdrop
from wdsdesigner.gui.map.geometry import Array, Viewport
from wdsdesigner.gui.map.symbols import draw_houses, draw_left_out, draw_lines
from wdsdesigner.model.errors import listed
from wdsdesigner.model.progress import announce
from wdsdesigner.reports.drawings.lettering import Lettering
from wdsdesigner.reports.drawings.scales import MM, pixels_per_metre, scale_words
from wdsdesigner.reports.drawings.subject import Subject
from wdsdesigner.reports.drawings.tiles import Tile

_OVERLAP = 9 * MM  # shown beyond a match line
_MATCH_LINE, _CONNECTION = Stroke(ink.BLACK, 1.1, (16, 3, 3, 3)), Stroke(ink.PALE, 0.35)
_HOUSE_REACH, _HOUSE_FILL = 1.7, "#e4e0d8"
_PRINT_SHARPNESS = 3  # of the backdrop, over a screen's
_ALONG_A_MATCH_LINE = (0.0, -0.2, 0.2, -0.4, 0.4, -0.6, 0.6)  # where its words may go, from its middle
_KEY_PLAN_SHAPE = 0.85
NOT_TO_SCALE = "Not to scale"


class _MatchLine(NamedTuple):
    ends: Array
    words: str
    box: Any  # of the words
    is_upright: bool


def _corners(area: QRectF) -> Array:
    return np.array([(area.left(), area.top()), (area.right(), area.bottom())])


def plan_window(frame: Frame) -> Array:
    """The pixels within the match lines."""
    return np.array([frame.width, frame.height]) - 2 * (bearings.GRID_MARGIN + _OVERLAP)


def _draw_house(painter: QPainter, points: Array) -> None:
    draw_houses(painter, points, _HOUSE_REACH, _HOUSE_FILL, ink.PALE)


class Plans:
    """`numbers` has the sheet of each tile."""

    def __init__(self, subject: Subject, frame: Frame, scale: int, numbers: Mapping[Tile, int]) -> None:
        self.subject, self.frame, self.scale, self.numbers = subject, frame, scale, numbers
        self.pixels_per_unit = pixels_per_metre(scale) * subject.network.map_scale
        self.marks, self.key_plan = PlanMarks(subject, self.pixels_per_unit), KeyPlan(subject, numbers)
        self.tree = shapely.STRtree([line.shape for line in self.marks.lines])
        self.mark_places = np.array([mark.at for mark in self.marks.marks]).reshape(-1, 2)
        self.letters, self.bold_letters = Letters(), Letters(10, bold=True)


class Plan:
    def __init__(self, plans: Plans, tile: Tile) -> None:
        self._plans, self._tile, self._subject = plans, tile, plans.subject
        frame, margin = plans.frame, bearings.GRID_MARGIN
        self._area = area = QRectF(margin, margin, frame.width - 2 * margin, frame.height - 2 * margin)
        self.view = Viewport(plans.pixels_per_unit).centred(tile.centre, area.center().x(), area.center().y())
        self._inner = area_of(self.view, tile.corners)
        self._shown = np.array(
            [self.view.to_map(area.left(), area.bottom()), self.view.to_map(area.right(), area.top())]
        )
        found = plans.tree.query(shapely.box(*self._shown.ravel()), "intersects")
        self._lines = [plans.marks.lines[number] for number in sorted(found.tolist())]
        shown = (plans.marks.marks[n] for n in np.flatnonzero(self._shows(plans.mark_places)).tolist())
        self._marks = [mark._replace(at=self.view.to_pixels(mark.at)) for mark in shown]
        self._find_houses()
        laid = (line for line in self._lines if line.kind != UNBUILT)
        self._laid = np.array(
            [self._on_paper(k.shape).buffer(k.stroke.width / 2 + 0.4, quad_segs=1) for k in laid], object
        )
        self._matches = list(self._match_lines())
        own_marks = [mark for mark in self._marks if mark.words and self._inner.contains(*mark.at)]
        self.labels = labels_for(self._lettering, list(self._pieces()), own_marks)

    def _shows(self, points: Array) -> Array:
        return ((points >= self._shown[0]) & (points <= self._shown[1])).all(axis=1)

    def _find_houses(self) -> None:
        network, served = self._subject.network, self._subject.design.customer_surplus
        self._houses, self._left_out = np.zeros((0, 2)), np.zeros((0, 2))
        self._connections = np.zeros((0, 2, 2))
        if network.customers:
            from wdsdesigner.model.derived.connections import connections

            found = connections(network)
            is_shown = self._shows(found.positions)
            is_served = np.array([customer.id in served for customer in network.customers])
            ties = np.stack([found.positions, found.frontages], axis=1)
            self._houses, self._left_out, self._connections = map(
                self.view.to_pixels,
                (
                    found.positions[is_shown & is_served],
                    found.positions[is_shown & ~is_served],
                    ties[is_served & (is_shown | self._shows(found.frontages))],
                ),
            )

    def _on_paper(self, shape: Any) -> Any:
        return shapely.transform(shape, self.view.to_pixels)

    def _match_lines(self) -> Iterator[_MatchLine]:
        inner = _corners(self._inner)
        centre, half = inner.mean(axis=0), np.ptp(inner, axis=0) / 2
        for other, number in self._plans.numbers.items():
            way = np.array([other.column - self._tile.column, other.row - self._tile.row])
            if abs(way).sum() == 1:
                middle, reach = centre + half * way, half * abs(way[::-1])
                words, letters = f"Match line: see sheet {number}", self._plans.bold_letters
                size = np.array([letters.width(words) + 6, letters.height + 2])[:: -1 if way[0] else 1]
                spots = middle + way * _OVERLAP / 2 + np.outer(_ALONG_A_MATCH_LINE, reach)
                boxes = shapely.box(*(spots - size / 2).T, *(spots + size / 2).T)
                crossed = shapely.intersects(boxes[:, None], self._laid).sum(axis=1)
                yield _MatchLine(
                    np.array([middle - reach, middle + reach]), words, boxes[crossed.argmin()], bool(way[0])
                )

    def _lettering(self) -> Lettering:
        obstacles = [
            *self._laid,
            *(shapely.Point(mark.at).buffer(mark.reach + 0.5, quad_segs=2) for mark in self._marks),
            *(shape for each in self._matches for shape in (shapely.LineString(each.ends), each.box)),
        ]
        letters, area = self._plans.letters, _corners(self._area.adjusted(2, 2, -2, -2))
        return Lettering(area, np.array(obstacles), self._houses, letters.width, letters.height)

    def _pieces(self) -> Iterator[Piece]:
        for line in self._lines:
            if line.kind != UNBUILT and not line.link.device:
                whole = self._on_paper(line.shape)
                pieces = shapely.get_parts(shapely.clip_by_rect(whole, *_corners(self._area).ravel()))
                middle = shapely.line_interpolate_point(whole, whole.length / 2)
                longest = max(pieces, key=shapely.length, default=whole)
                yield Piece(line, longest, self._inner.contains(middle.x, middle.y))

    def _paint_map(self, painter: QPainter) -> None:
        view, backdrop = self.view, self._subject.project.backdrop
        if backdrop and area_of(view, corners(backdrop)).intersects(self._area):
            painter.save()
            painter.scale(1 / _PRINT_SHARPNESS, 1 / _PRINT_SHARPNESS)
            draw_backdrop(painter, backdrop, Viewport(view.scale * _PRINT_SHARPNESS, view.left, view.top))
            painter.restore()
        draw_lines(painter, self._connections, _CONNECTION.pen())
        _draw_house(painter, self._houses)
        draw_left_out(painter, self._left_out, _HOUSE_REACH)
        for line in sorted(self._lines, key=lambda line: list(STROKES).index(line.kind)):
            ink.polyline(painter, view.to_pixels(shapely.get_coordinates(line.shape)), line.stroke)

    def _paint_words(self, painter: QPainter) -> None:
        paper = QColor(ink.WHITE)
        paper.setAlpha(205)
        for label, colour in self.labels.placed:
            if label.leader is not None:
                ink.polyline(painter, label.leader, Stroke(colour, 0.55))
            for words, centre, outline in zip(label.lines, label.centres, label.outlines, strict=True):
                ink.polygon(painter, shapely.get_coordinates(outline), paper.name(QColor.NameFormat.HexArgb))
                self._plans.letters.write(painter, words, centre, angle=label.angle, colour=colour)

    def _paint_match_lines(self, painter: QPainter) -> None:
        for ends, words, box, is_upright in self._matches:
            ink.polyline(painter, ends, _MATCH_LINE)
            ink.polygon(painter, shapely.get_coordinates(box), ink.WHITE)
            at = shapely.get_coordinates(box.centroid)[0]
            self._plans.bold_letters.write(painter, words, at, angle=-math.pi / 2 if is_upright else 0.0)

    def _paint(self, painter: QPainter) -> None:
        painter.save()
        painter.setClipRect(self._area)
        self._paint_map(painter)
        painter.restore()
        if self._subject.is_to_scale:
            bearings.draw_grid(painter, self._subject.network, self.view, self._area)
        self._paint_words(painter)
        for mark in self._marks:
            mark.draw(painter, mark.at, mark.way)
        self._paint_match_lines(painter)
        ink.box(painter, self._area, ink.HAIR)

    def _legend(self) -> Iterator[tuple[str, Swatch]]:
        def swatch(mark: Mark, painter: QPainter) -> None:
            mark.draw(painter, np.zeros(2), np.array([1.0, 0.0]))

        kinds, origin = {line.kind for line in self._lines}, np.zeros((1, 2))
        yield from ((kind, line_swatch(STROKES[kind])) for kind in reversed(STROKES) if kind in kinds)
        marks = {mark.kind: mark for mark in sorted(self._marks, key=lambda mark: (mark.rank, mark.kind))}
        yield from ((kind, partial(swatch, mark)) for kind, mark in marks.items())
        if len(self._houses):
            yield "House, with its connection", lambda painter: _draw_house(painter, origin)
        if len(self._left_out):
            yield "House that is not served", lambda painter: draw_left_out(painter, origin, _HOUSE_REACH)

    def sheet(self) -> Sheet:
        plans, subject, width = self._plans, self._subject, self._plans.frame.side_width
        side = []
        if len(plans.numbers) > 1:
            key_plan = plans.key_plan.drawing(width, _KEY_PLAN_SHAPE * width, here=self._tile)
            side += [heading("Key plan", width), key_plan]
        if subject.is_to_scale:
            north = bearings.north_angle(subject.network, self._tile.centre)
            side.append(
                bearings.north_and_scale(north, pixels_per_metre(plans.scale), subject.measures.length, width)
            )
        left_over = [" ".join(words) for words in self.labels.left_over]
        remarks = [
            "Each pipe is named with its ID, its length and the name to order it by.",
            subject.material_words,
            bearings.grid_words(subject.network) if subject.is_to_scale else "",
            subject.scale_warning(),
            f"No room to write: {listed(left_over)}. See the schedules." if left_over else "",
        ]
        side += [legend(list(self._legend()), width), notes(remarks, width)]
        scale = scale_words(plans.scale, subject.units) if subject.is_to_scale else NOT_TO_SCALE
        return Sheet("Plan", scale, self._paint, side)


def plan_sheets(subject: Subject, frame: Frame) -> tuple[list[Sheet], KeyPlan]:
    """At the first scale that has room for every label. They follow the first sheet."""
    *wider, last = subject.tilings(plan_window(frame))
    for scale, tiles in (*wider, last):
        plans = Plans(subject, frame, scale, {tile: number for number, tile in enumerate(tiles, 2)})
        sheets = list[Sheet]()
        for tile in tiles:
            announce(f"Lettering plan {len(sheets) + 1} of {len(tiles)}")
            plan = Plan(plans, tile)
            if plan.labels.left_over and scale != last[0]:
                break
            sheets.append(plan.sheet())
        else:
            break
    return sheets, plans.key_plan
