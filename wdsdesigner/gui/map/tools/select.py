"""Select by click or box, and drag nodes and bends."""

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from wdsdesigner.gui.map.symbols import draw_dots, draw_lines, pen
from wdsdesigner.gui.map.tools.tool import Pointer, Tool
from wdsdesigner.gui.shell.theme import colours
from wdsdesigner.model.derived.drawing import nearest_on
from wdsdesigner.model.edits.network import move_nodes, set_bends
from wdsdesigner.model.network import Link, Point

if TYPE_CHECKING:
    from wdsdesigner.gui.map.view import MapView

_HANDLE_REACH = 8


class SelectTool(Tool):
    def __init__(self, view: "MapView") -> None:
        super().__init__(view)
        self._pressed: Pointer | None = None
        self._bend: int | None = None
        self._dragging = False

    def _sole_link(self) -> Link | None:
        """The link whose bends have handles."""
        selection, drawing = self.view.selection, self.view.drawing
        index = drawing.link_index.get(next(iter(selection.links))) if len(selection.links) == 1 else None
        return None if index is None or selection.nodes else drawing.network.links[index]

    def _bend_under(self, at: Pointer) -> int | None:
        link = self._sole_link()
        if link is None or not link.vertices:
            return None
        distances = np.linalg.norm(np.array(link.vertices) - at.point, axis=1) * self.view.viewport.scale
        return int(distances.argmin()) if distances.min() <= _HANDLE_REACH else None

    def press(self, at: Pointer) -> None:
        self._pressed, self._bend, self._dragging = at, self._bend_under(at), False
        is_new = at.node not in self.view.selection.nodes and not at.device
        if at.node and is_new and not at.adds and self._bend is None:
            self.view.selection.set([at.node], by=self.view)

    def move(self, at: Pointer) -> None:
        self.pointer = at
        self._dragging |= self._pressed is not None and at.is_far_from(self._pressed)

    def release(self, at: Pointer) -> None:
        pressed = self._pressed
        bend = self._bend
        link = self._sole_link()
        selection = self.view.selection
        if pressed is None:
            return
        dragged = self._dragging or at.is_far_from(pressed)
        self.cancel()
        kept = selection.parts if pressed.adds else (frozenset[str](),) * 3
        if bend is not None and link:
            if dragged:
                self.apply(
                    "Move bend",
                    set_bends,
                    link.id,
                    (*link.vertices[:bend], at.point, *link.vertices[bend + 1 :]),
                )
        elif dragged and self._moves_nodes(pressed):
            self.apply("Move", move_nodes, self._moving(pressed), self._shift(pressed, at))
        elif dragged:
            corners = np.array([pressed.point, at.point])
            boxed = self.view.drawing.within(corners.min(axis=0), corners.max(axis=0))
            selection.set(*map(frozenset.union, kept, boxed), by=self.view)
        else:
            selection.set(*map(frozenset.symmetric_difference, kept, pressed.hits()), by=self.view)

    def double_click(self, at: Pointer) -> None:
        """On a link it adds a bend, and on a bend it takes it out."""
        link, bend = self._sole_link(), self._bend_under(at)
        if link and bend is not None:
            self.apply("Remove bend", set_bends, link.id, link.vertices[:bend] + link.vertices[bend + 1 :])
        elif link and at.link == link.id:
            _, segment, spot = nearest_on(
                self.view.drawing.course(self.view.drawing.link_index[link.id]).tolist(), at.point
            )
            self.apply(
                "Add bend", set_bends, link.id, (*link.vertices[:segment], spot, *link.vertices[segment:])
            )
        else:
            self.press(at)

    def cancel(self) -> bool:
        pressed, self._pressed, self._dragging = self._pressed, None, False
        return pressed is not None

    def _moving(self, pressed: Pointer) -> frozenset[str]:
        nodes = self.view.selection.nodes
        return nodes if pressed.node in nodes else frozenset(filter(None, [pressed.node]))

    @staticmethod
    def _moves_nodes(pressed: Pointer) -> bool:
        return bool(pressed.node) and not pressed.adds

    @staticmethod
    def _shift(pressed: Pointer, at: Pointer) -> Point:
        return (at.point[0] - pressed.point[0], at.point[1] - pressed.point[1])

    def paint(self, painter: QPainter) -> None:
        link = self._sole_link()
        pressed = self._pressed
        at = self.pointer
        drawing = self.view.drawing
        if link:
            self.sketch(painter, dots=link.vertices)
        if not (self._dragging and pressed and at):
            return
        if link and self._bend is not None:
            points = drawing.course(drawing.link_index[link.id]).tolist()
            self.sketch(painter, [points[self._bend], at.point, points[self._bend + 2]], [at.point])
        elif self._moves_nodes(pressed):
            self._paint_move(painter, self._moving(pressed), self._shift(pressed, at))
        else:
            fill = QColor(colours().accent)
            fill.setAlpha(30)
            painter.setPen(pen(colours().accent, 1, Qt.PenStyle.DashLine))
            painter.setBrush(fill)
            painter.drawRect(QRectF(pressed.pixel, at.pixel).normalized())

    def _paint_move(self, painter: QPainter, ids: frozenset[str], by: Point) -> None:
        drawing, to_pixels, accent = self.view.drawing, self.view.viewport.to_pixels, colours().accent
        moving = [drawing.node_index[node] for node in ids]
        nodes = drawing.nodes.copy()
        nodes[moving] += by
        ends = drawing.ends[np.isin(drawing.ends, moving).any(axis=1) & (drawing.ends >= 0).all(axis=1)]
        draw_lines(painter, to_pixels(nodes[ends]), pen(accent, 1))
        draw_dots(painter, to_pixels(nodes[moving[:300]]), 4.5, accent, colours().surface)
