"""Place junctions and sources, and split links."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter

from wdsdesigner.gui.map.tools.tool import Pointer, Tool
from wdsdesigner.model.edits.network import add_junction, add_source, make_source, split_link


class SplitTool(Tool):
    hint = "Click a link to split it with a junction. Esc ends."
    cursor = Qt.CursorShape.CrossCursor
    draws = True

    def press(self, at: Pointer) -> None:
        if at.link:
            self.add_node("Split link", split_link, at.link, at.point)

    def paint(self, painter: QPainter) -> None:
        if self.pointer and self.pointer.link:
            self.sketch(painter, dots=[self.snapped(self.pointer)])


class JunctionTool(SplitTool):
    hint = "Click to place junctions; one placed on a link splits it. Esc ends."

    def press(self, at: Pointer) -> None:
        if at.link:
            super().press(at)
        elif not at.node:
            self.add_node("Add junction", add_junction, at.point)


class SourceTool(Tool):
    hint = "Click the ground, or a junction, to make a reservoir, then type its head. Esc ends."
    cursor = Qt.CursorShape.CrossCursor
    draws = True

    def press(self, at: Pointer) -> None:
        if all(source.id != at.node for source in self.view.document.project.network.sources):
            self.place(at)

    def place(self, at: Pointer) -> None:
        edit = (make_source, at.node) if at.node else (add_source, at.point)
        self.add_node("Add source", *edit)
