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
        if at.link and self.apply("Split link", split_link, at.link, at.point):
            self._select_newest()

    def paint(self, painter: QPainter) -> None:
        if self.pointer and self.pointer.link:
            self.sketch(painter, dots=[self.snapped(self.pointer)])

    def _select_newest(self) -> None:
        self.view.selection.set([self.view.document.project.network.junctions[-1].id], by=self.view)


class JunctionTool(SplitTool):
    hint = "Click to place junctions; one placed on a link splits it. Esc ends."

    def press(self, at: Pointer) -> None:
        if at.link:
            super().press(at)
        elif not at.node and self.apply("Add junction", add_junction, at.point):
            self._select_newest()


class SourceTool(Tool):
    hint = "Click the ground, or a junction, to make a reservoir, then set its head below. Esc ends."
    cursor = Qt.CursorShape.CrossCursor
    draws = True

    def press(self, at: Pointer) -> None:
        document = self.view.document
        if any(source.id == at.node for source in document.project.network.sources):
            return
        if self.place(at):
            self.view.selection.set([document.project.network.sources[-1].id], by=self.view)

    def place(self, at: Pointer) -> bool:
        edit = (make_source, at.node) if at.node else (add_source, at.point)
        return self.apply("Add source", *edit)
