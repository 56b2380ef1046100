"""Draw a link, with bends, between nodes or from and to new junctions."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter

from wdsdesigner.gui.map.tools.tool import Pointer, Tool
from wdsdesigner.gui.shell.theme import colours
from wdsdesigner.model.derived.drawing import drawn_length
from wdsdesigner.model.edits.network import Spot, draw_link
from wdsdesigner.model.network import Point

if TYPE_CHECKING:
    from wdsdesigner.gui.map.view import MapView


class LinkTool(Tool):
    hint = "Click the start, any bends and the end; double-click to end at a new junction. Esc ends."
    cursor = Qt.CursorShape.CrossCursor
    draws = True

    def __init__(self, view: "MapView") -> None:
        super().__init__(view)
        self._start: Pointer | None = None
        self._bends: list[Point] = []
        self._on_first_press = False

    def press(self, at: Pointer) -> None:
        self._on_first_press = self._start is None
        if self._start is None:
            self._start = at
        elif at.node or at.link:
            self._finish(at)
        else:
            self._bends.append(at.point)

    def release(self, at: Pointer) -> None:
        """Dragging from one node to another draws a link too."""
        if self._start and self._on_first_press and at.node and at.is_far_from(self._start):
            self._finish(at)

    def double_click(self, at: Pointer) -> None:
        if self._bends:  # its first click was taken for a bend
            self._bends.pop()
            self._finish(at)
        elif self._start is None:  # on from the end of the last link
            self.press(at)

    def step_back(self) -> None:
        if self._bends:
            self._bends.pop()
        else:
            self.cancel()

    def cancel(self) -> bool:
        start = self._start
        self._start = None
        self._bends = []
        self.pointer = None
        return start is not None

    def _finish(self, at: Pointer) -> None:
        if self._start is None or (at.node and at.node == self._start.node):
            return
        ends = [end.node or Spot(end.point, end.link) for end in (self._start, at)]
        if self.apply("Draw link", draw_link, *ends, self._bends):
            self.view.selection.set(links=[self.view.document.project.network.links[-1].id], by=self.view)

    def paint(self, painter: QPainter) -> None:
        at = self.pointer
        if at is None:
            return
        points = [self.snapped(self._start), *self._bends] if self._start else []
        self.sketch(
            painter, [*points, self.snapped(at)], points + ([self.snapped(at)] if at.node or at.link else [])
        )
        if points:
            metres = drawn_length([*points, self.snapped(at)]) * self.view.drawing.network.map_scale
            painter.setPen(QColor(colours().accent))
            painter.drawText(at.pixel + QPointF(14, -10), self.view.map_style.measures.length.show(metres, 0))
