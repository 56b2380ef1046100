"""What every tool has. A gesture changes the project once, when it ends, so that it is one undo step."""

import html
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QApplication, QToolTip

from wdsdesigner.gui.map.symbols import draw_dots, draw_lines, pen
from wdsdesigner.gui.shell.theme import colours
from wdsdesigner.model.derived.drawing import nearest_on
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.network import Point
from wdsdesigner.model.project import Project

if TYPE_CHECKING:
    from wdsdesigner.gui.map.view import MapView


@dataclass(frozen=True)
class Pointer:
    pixel: QPointF
    point: Point
    node: str | None  # the node under it
    link: str | None  # or else the link
    adds: bool  # Shift or Ctrl is down
    customer: str | None = None  # where there is neither node nor link
    device: str | None = None  # a pump or a valve whose symbol hides its ends

    def hits(self) -> list[frozenset[str]]:
        """The nodes, the links and the customers under it: one at most, in all."""
        names = (None, self.device, None) if self.device else (self.node, self.link, self.customer)
        return [frozenset(filter(None, [name])) for name in names]

    def is_far_from(self, other: "Pointer") -> bool:
        return (self.pixel - other.pixel).manhattanLength() >= QApplication.startDragDistance()


class Tool:
    hint = ""
    cursor = Qt.CursorShape.ArrowCursor
    pans = False
    draws = False  # it follows the pointer even with no button down

    def __init__(self, view: "MapView") -> None:
        self.view = view
        self.pointer: Pointer | None = None

    def press(self, at: Pointer) -> None:
        """The left button went down."""

    def double_click(self, at: Pointer) -> None:
        """Comes instead of a second press."""

    def move(self, at: Pointer) -> None:
        self.pointer = at

    def release(self, at: Pointer) -> None:
        """The left button came up."""

    def step_back(self) -> None:
        """Take back the last part of a gesture."""

    def cancel(self) -> bool:
        """Drop the gesture in progress. Returns whether there was one."""
        self.pointer = None
        return False

    def paint(self, painter: QPainter) -> None:
        """Show the gesture in progress."""

    def apply(self, title: str, edit: Callable[..., Project], *arguments: Any) -> bool:
        before = self.view.document.project.network
        try:
            self.view.document.apply(title, edit, *arguments)
        except InputError as error:
            QToolTip.showText(self.view.cursor().pos(), html.escape(str(error)), self.view)
            return False
        self.view.drawn.emit(before)
        return True

    def add_node(self, title: str, edit: Callable[..., Project], *arguments: Any) -> None:
        """Apply an edit that makes a junction or a source, and select that."""
        before = self.view.document.project.network
        if self.apply(title, edit, *arguments):
            network = self.view.document.project.network
            nodes = network.sources if len(network.sources) > len(before.sources) else network.junctions
            self.view.selection.set([nodes[-1].id], by=self.view)

    def snapped(self, at: Pointer) -> Point:
        """The middle of the node under the pointer, or the nearest spot on the link, or the point itself."""
        drawing = self.view.drawing
        if at.node:
            return tuple(drawing.nodes[drawing.node_index[at.node]].tolist())
        if at.link:
            return nearest_on(drawing.course(drawing.link_index[at.link]).tolist(), at.point)[2]
        return at.point

    def sketch(self, painter: QPainter, line: Sequence[Point] = (), dots: Sequence[Point] = ()) -> None:
        accent, to_pixels = colours().accent, self.view.viewport.to_pixels
        points = to_pixels(np.array(line, float).reshape(-1, 2))
        draw_lines(painter, np.stack([points[:-1], points[1:]], axis=1), pen(accent, 1.6))
        draw_dots(painter, to_pixels(np.array(dots, float).reshape(-1, 2)), 4.5, accent, colours().surface)


class PanTool(Tool):
    cursor = Qt.CursorShape.OpenHandCursor
    pans = True
