"""The preview's gestures: panning, placing a source, and drawing an area. They edit no project."""

import math
from collections.abc import Callable

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter

from wdsdesigner.gui.map.tools.tool import PanTool, Pointer
from wdsdesigner.gui.map.view import MapView
from wdsdesigner.model.network import Point

Paint = Callable[[QPainter], None]

_CLOSING = 8  # pixels from the first corner, within which a click ends the outline


class Underlaid(PanTool):
    """Draws the preview's marks under its own gesture."""

    def __init__(self, view: MapView, marks: Paint) -> None:
        super().__init__(view)
        self._marks = marks

    def paint(self, painter: QPainter) -> None:
        self._marks(painter)


class _Clicking(Underlaid):
    """A drag still pans."""

    cursor = Qt.CursorShape.CrossCursor
    pans = False
    _pressed: Pointer | None = None
    _is_dragging = False

    def click(self, at: Pointer) -> None:
        raise NotImplementedError

    def press(self, at: Pointer) -> None:
        self._pressed, self._is_dragging = at, False

    def move(self, at: Pointer) -> None:
        super().move(at)
        if self._pressed and (self._is_dragging or at.is_far_from(self._pressed)):
            self.view.pan(at.pixel - self._pressed.pixel)
            self._pressed, self._is_dragging = at, True

    def release(self, at: Pointer) -> None:
        was_click, self._pressed = self._pressed and not self._is_dragging, None
        if was_click:
            self.click(at)


class PlacingTool(_Clicking):
    hint = "Click where a source is."

    def __init__(self, view: MapView, marks: Paint, place: Callable[[Point], None]) -> None:
        super().__init__(view, marks)
        self._place = place

    def click(self, at: Pointer) -> None:
        if self.view.drawing.network.links:
            self._place(self.snapped(at))


class AreaTool(_Clicking):
    hint = "Click each corner, and double-click the last. Backspace takes one back."
    draws = True

    def __init__(self, view: MapView, marks: Paint, finish: Callable[[list[Point]], None]) -> None:
        super().__init__(view, marks)
        self._finish = finish
        self._corners: list[Point] = []

    def click(self, at: Pointer) -> None:
        first = self.view.viewport.to_pixels(np.array(self._corners[:1]).reshape(-1, 2))
        if len(self._corners) > 2 and math.dist(first[0], at.pixel.toTuple()) < _CLOSING:
            self._finish(self._corners)
        else:
            self._corners.append(at.point)

    def double_click(self, at: Pointer) -> None:
        if len(self._corners) > 2:
            self._finish(self._corners)

    def step_back(self) -> None:
        del self._corners[-1:]

    def cancel(self) -> bool:
        had_begun, self._corners = bool(self._corners), []
        return had_begun

    def paint(self, painter: QPainter) -> None:
        super().paint(painter)
        ahead = [self.pointer.point] if self.pointer else []
        self.sketch(painter, [*self._corners, *ahead, *self._corners[:1]], self._corners)
