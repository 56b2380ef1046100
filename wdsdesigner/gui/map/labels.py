"""Labels that keep out of each other's way. One with no room is left off."""

import math
import re
from collections.abc import Iterable
from itertools import product

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from wdsdesigner.gui.map.geometry import Array
from wdsdesigner.gui.shell.theme import colours

Way = tuple[float, float]
_CELL = 6
_AROUND = np.array([(-2, -2), (-2, 2), (2, -2), (2, 2)])
_MOST_KEPT_OFF, _POINTS_A_SEGMENT = 2000, 16
_PAST_AN_ARROW = 3
_SLIDES = (0, -8, 8, -16, 16)  # pixels


def _cells(box: QRectF) -> tuple[slice, slice]:
    columns = slice(max(int(box.left()) // _CELL, 0), max(int(box.right()) // _CELL + 1, 0))
    return columns, slice(max(int(box.top()) // _CELL, 0), max(int(box.bottom()) // _CELL + 1, 0))


class Labels:
    def __init__(self, painter: QPainter, area: QRectF) -> None:
        self._painter, self._area = painter, area
        self._taken = np.zeros((int(area.width()) // _CELL + 1, int(area.height()) // _CELL + 1), bool)
        self._pipes = np.zeros_like(self._taken)
        self._call_outs: list[QRectF] = []
        self._paper = QColor(colours().surface)
        self._paper.setAlpha(190)

    def reserve(self, points: Array, reach: float = 3) -> None:
        corners = np.hstack([(points - reach) // _CELL, (points + reach) // _CELL + 1]).clip(0).astype(int)
        for left, top, right, bottom in corners.tolist():
            self._taken[left:right, top:bottom] = True

    def keep_off(self, segments: Array) -> None:
        """Pipes that no label should lie across."""
        if len(segments) <= _MOST_KEPT_OFF:
            shares = np.linspace(0, 1, _POINTS_A_SEGMENT)[:, None, None]
            points = (segments[:, 0] * shares + segments[:, 1] * (1 - shares)).reshape(-1, 2)
            self._pipes[self._cells_at(points[self._is_inside(points)])] = True

    def place(self, text: str, point: Array, ways: Iterable[Way], gap: float, colour: str) -> None:
        """Off the pipes, if it can be."""
        chosen = None
        for way in ways:
            core = _cells((box := self._box(text, point, way, gap)).adjusted(2, 2, -2, -2))
            if self._area.contains(box) and not self._taken[core].any():
                if not self._pipes[core].any():
                    chosen = box
                    break
                chosen = chosen or box
        if chosen:
            self._write(chosen, text, colour, self._paper)

    def place_along(
        self,
        text: str,
        middle: Array,
        direction: Array,
        gap: float,
        colour: str,
        avoided: Array | None = None,
    ) -> bool:
        """Parallel to a line, so that a long name cannot be taken for another's. False if it has no room.

        It keeps to the side away from the `avoided` point, and may slide along the line there. Otherwise,
        with no room on either side, its first number goes above the line and the rest below.
        """
        along = direction if (direction[0], -direction[1]) > (0, 0) else -direction  # never upside down
        if avoided is None:
            halves = re.fullmatch(r"(.*?\d\S*) (\D.*\d.*)", text)
            layouts = [{1: text}, {-1: text}, *([{1: halves[1], -1: halves[2]}] if halves else [])]
            slides: tuple[int, ...] = (0,)
        else:
            side = -1 if (avoided - middle) @ (along[1], -along[0]) > 0 else 1
            layouts, slides = [{side: text}], _SLIDES
        for layout, away, slide in product(layouts, (gap, gap + _PAST_AN_ARROW), slides):
            point = middle + slide * along
            spines = {side: self._spine(part, point, along, side * away) for side, part in layout.items()}
            if all(map(self._is_free, spines.values())):
                for side, spine in spines.items():
                    self._write_along(layout[side], spine, along, colour)
                return True
        return False

    def _spine(self, text: str, middle: Array, along: Array, gap: float) -> Array:
        """Points down the middle of a label that is set `gap` above a line, or below it if negative."""
        width, height = self._size(text)
        gaps = int(width) // _CELL + 1
        steps = (np.arange(gaps + 1) / gaps - 0.5) * (width - 4)
        aside = (gap + math.copysign(height / 2, gap)) * np.array([along[1], -along[0]])
        return middle + aside + steps[:, None] * along

    def _write_along(self, text: str, spine: Array, along: Array, colour: str) -> None:
        box = self._box(text, np.zeros(2), (0, 0), 0)
        self.reserve(spine, box.height() / 2 - 2)
        self._painter.save()
        self._painter.translate(*spine.mean(axis=0).tolist())
        self._painter.rotate(math.degrees(math.atan2(along[1], along[0])))
        self._draw(box, text, colour, self._paper)
        self._painter.restore()

    def _is_inside(self, points: Array) -> Array:
        return np.asarray(((points >= 0) & (points <= self._area.size().toTuple())).all(axis=1))

    def _cells_at(self, points: Array) -> tuple[Array, ...]:
        return tuple(points.astype(int).T // _CELL)

    def _is_free(self, spine: Array) -> bool:
        around = (spine[:, None] + _AROUND).reshape(-1, 2)
        if not self._is_inside(around).all():
            return False
        return not (self._taken[self._cells_at(around)].any() or self._pipes[self._cells_at(spine)].any())

    def call_out(self, text: str, point: Array, gap: float, ink: Array, fill: str) -> None:
        """A label that is always shown, on the side where it hides the fewest points of `ink`."""

        def hidden(box: QRectF) -> float:
            under = (ink > (box.left() - 6, box.top() - 6)) & (ink < (box.right() + 6, box.bottom() + 6))
            is_free = self._area.contains(box) and not any(map(box.intersects, self._call_outs))
            return under.all(axis=1).sum() if is_free else math.inf

        ways = [(math.cos(turn * math.pi / 4), math.sin(turn * math.pi / 4)) for turn in range(8)]
        box = min((self._box(text, point, way, gap, pad=4) for way in ways), key=hidden)
        self._call_outs.append(box)
        self._write(box, text, colours().on_accent, QColor(fill))

    def _size(self, text: str, pad: float = 0) -> tuple[float, float]:
        metrics = self._painter.fontMetrics()
        return metrics.horizontalAdvance(text) + 2 + 3 * pad, metrics.capHeight() + 4 + 2 * pad

    def _box(self, text: str, point: Array, way: Way, gap: float, pad: float = 0) -> QRectF:
        """Where a label goes if it is set `gap` from a point in the direction `way`."""
        width, height = self._size(text, pad)
        # The box slides round the point, so that its nearest edge or corner stays at the gap.
        slide = [min(max(1.5 * part, -1), 1) for part in way]
        x, y = (
            point[axis] + way[axis] * gap + (slide[axis] - 1) * size / 2
            for axis, size in enumerate((width, height))
        )
        return QRectF(x, y, width, height)

    def _write(self, box: QRectF, text: str, colour: str, fill: QColor) -> None:
        self._taken[_cells(box)] = True
        self._draw(box, text, colour, fill)

    def _draw(self, box: QRectF, text: str, colour: str, fill: QColor) -> None:
        self._painter.setPen(Qt.PenStyle.NoPen)
        self._painter.setBrush(fill)
        self._painter.drawRoundedRect(box, 3, 3)
        self._painter.setPen(QColor(colour))
        self._painter.drawText(box, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, text)
