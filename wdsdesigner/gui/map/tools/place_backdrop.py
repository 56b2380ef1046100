"""Scale the backdrop by two points and a distance, and slide it into place."""

from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QCheckBox, QDialog, QDoubleSpinBox, QFormLayout

from wdsdesigner.gui.map.backdrop import corners
from wdsdesigner.gui.map.tools.tool import Pointer, Tool
from wdsdesigner.gui.widgets import configured, dialog_buttons
from wdsdesigner.model.derived.drawing import drawn_length
from wdsdesigner.model.edits.network import rescale
from wdsdesigner.model.edits.project import set_backdrop

if TYPE_CHECKING:
    from wdsdesigner.gui.map.view import MapView


class DistanceDialog(QDialog):
    def __init__(self, view: "MapView", metres_now: float) -> None:
        super().__init__(view)
        self.setWindowTitle("Scale the backdrop")
        unit, links = view.map_style.measures.length, view.drawing.network.links
        self.distance = configured(QDoubleSpinBox(), minimum=0.01, maximum=1e7, suffix=f" {unit.symbol}")
        self.distance.setValue(unit.from_si(metres_now))
        self.whole_map = QCheckBox("The network was drawn on this image: scale it too")
        self.whole_map.setChecked(all(link.length_follows_drawing for link in links))
        form = QFormLayout(self)
        form.addRow("True distance between the two points", self.distance)
        form.addRow(self.whole_map)
        form.addRow(dialog_buttons(self))
        self.distance.setFocus(Qt.FocusReason.TabFocusReason)
        self.distance.selectAll()


class _TwoPointTool(Tool):
    draws = True
    first: Pointer | None = None

    def cancel(self) -> bool:
        first, self.first = self.first, None
        return first is not None


class ScaleTool(_TwoPointTool):
    hint = "To scale the backdrop, click two points on it whose true distance you know."
    cursor = Qt.CursorShape.CrossCursor

    def press(self, at: Pointer) -> None:
        if self.first is None:
            self.first = at
            return
        points, self.first = (self.first.point, at.point), None
        dialog = DistanceDialog(self.view, drawn_length(points) * self.view.drawing.network.map_scale)
        if dialog.exec():
            metres = self.view.map_style.measures.length.to_si(dialog.distance.value())
            if self.apply("Scale backdrop", rescale, *points, metres, dialog.whole_map.isChecked()):
                self.view.fit()
                self.view.tool_finished.emit()
        dialog.deleteLater()

    def paint(self, painter: QPainter) -> None:
        if self.first and self.pointer:
            self.sketch(painter, [self.first.point, self.pointer.point], [self.first.point])


class SlideTool(_TwoPointTool):
    hint = "Drag the backdrop into place. Esc ends."
    cursor = Qt.CursorShape.SizeAllCursor

    def press(self, at: Pointer) -> None:
        self.first = at

    def release(self, at: Pointer) -> None:
        image, first, self.first = self.view.document.project.backdrop, self.first, None
        if image and first:
            left, top = image.left + at.point[0] - first.point[0], image.top + at.point[1] - first.point[1]
            self.apply("Move backdrop", set_backdrop, replace(image, left=left, top=top))

    def paint(self, painter: QPainter) -> None:
        image = self.view.document.project.backdrop
        if image and self.first and self.pointer:
            (left, top), (right, bottom) = corners(image) + self.pointer.point - self.first.point
            self.sketch(painter, [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)])
