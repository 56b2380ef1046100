"""The map widget: it shows the network, pans and zooms, and hands other gestures to the tool in use."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPixmap,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QToolTip, QWidget

from wdsdesigner.gui.map import backdrop, overlays
from wdsdesigner.gui.map.callout import Callout, draw_callout
from wdsdesigner.gui.map.geometry import NEW_MAP_SCALE, Array, Geometry, Viewport
from wdsdesigner.gui.map.painter import MapPainter
from wdsdesigner.gui.map.style import MapStyle
from wdsdesigner.gui.map.symbols import draw_lines, fitting_centre, pen
from wdsdesigner.gui.map.tools.tool import Pointer, Tool
from wdsdesigner.gui.shell.theme import colours
from wdsdesigner.gui.state.case_view import CaseView
from wdsdesigner.gui.state.document import Document
from wdsdesigner.gui.state.selection import Selection
from wdsdesigner.model.design import Design
from wdsdesigner.model.errors import Problem
from wdsdesigner.model.results import Assessment

_MARGIN = 34
_REACH = 9  # pixels within which the pointer snaps
_PIXELS_PER_METRE = (1e-4, 500.0)
_QUICK_PAINTING = 0.018  # seconds; a slower map is moved as a picture and repainted at rest
_REST = 120  # milliseconds
_NUMBER_STARTS = frozenset("0123456789-.,")
_ARROWS = {
    Qt.Key.Key_Left: (60, 0),
    Qt.Key.Key_Right: (-60, 0),
    Qt.Key.Key_Up: (0, 60),
    Qt.Key.Key_Down: (0, -60),
}


class _Picture(NamedTuple):
    pixmap: QPixmap
    viewport: Viewport
    seconds: float


class MapView(QWidget):
    menu_asked = Signal(object, object)  # the Pointer, and where on the screen
    tool_finished = Signal()
    drawn = Signal(object)  # a gesture has changed the project; with the network as it was
    number_begun = Signal(str)  # its first character, typed while there is a callout

    def __init__(self, document: Document, selection: Selection, describe: Callable[[Pointer], str]) -> None:
        super().__init__()
        self.setMinimumSize(320, 200)
        self.setAccessibleName("Map")
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.document, self.selection, self._describe = document, selection, describe
        self.drawing = Geometry(document.project.network)
        self.map_style = MapStyle(document.project, None)
        self.viewport = Viewport()
        self.tool = Tool(self)
        self.preview: Array | None = None  # segments that are only proposed
        self.callout: Callout | None = None
        self._being_answered: Callout | None = None
        self._in_line: list[str] = []
        self._fitted = True
        self._panning_from: QPointF | None = None
        self._space_is_down = False
        self._picture: _Picture | None = None
        self._rest = QTimer(self, singleShot=True, interval=_REST)
        self._rest.timeout.connect(self.redraw)
        selection.changed.connect(self.redraw)

    def show_design(
        self,
        assessment: Assessment | None,
        baseline: Design | None,
        case_view: CaseView | None = None,
        obstacles: Sequence[Problem] = (),
    ) -> None:
        project = self.document.project
        if project.network is not self.drawing.network:
            self.drawing = Geometry(project.network)
            self._in_line = [k.id for k in project.network.links if k.device and k.device.in_line]
            self.tool.cancel()
        self.map_style = MapStyle(project, assessment, baseline, case_view, obstacles)
        self.redraw()

    def use(self, tool: Tool) -> None:
        self.tool = tool
        self.setCursor(tool.cursor)
        self.update()

    def redraw(self) -> None:
        self._picture = None
        self.update()

    def pixel_of(self, name: str) -> QPointF:
        """Of a node or a customer."""
        if (place := self.drawing.place_of(name)) is None:
            raise KeyError(name)
        return QPointF(*self.viewport.to_pixels(place))

    def fit(self) -> None:
        self._move(
            self._showing(
                np.concatenate([self.drawing.all_points(), backdrop.corners(self.document.project.backdrop)])
            )
        )
        self._fitted = True

    def reveal_selection(self, closely: bool = False) -> None:
        """Bring the selection into sight; with `closely`, near enough to read its labels."""
        points = self.drawing.points_of(*self.selection.parts)
        pixels = self.viewport.to_pixels(points)
        in_sight = ((pixels >= 0) & (pixels <= (self.width(), self.height()))).all()
        scale = max(self.viewport.scale, 50 / (self.drawing.spacing or np.inf) * closely)
        if len(points) and not (in_sight and scale == self.viewport.scale):
            middle = (points.min(axis=0) + points.max(axis=0)) / 2
            scale = min(scale, self._showing(points).scale) if np.ptp(points, axis=0).any() else scale
            self._move(Viewport(scale).centred(middle, self.width() / 2, self.height() / 2))

    def zoom(self, factor: float, at: QPointF | None = None) -> None:
        at = QRectF(self.rect()).center() if at is None else at
        least, most = (limit * self.drawing.network.map_scale for limit in _PIXELS_PER_METRE)
        now = self.viewport.scale
        scale = min(max(now * factor, min(least, now)), max(most, now))
        self._move(Viewport(scale).centred(self.viewport.to_map(at.x(), at.y()), at.x(), at.y()))

    def pan(self, by: QPointF) -> None:
        self._move(self.viewport.centred(self.viewport.to_map(0, 0), by.x(), by.y()))

    def _showing(self, points: Array) -> Viewport:
        usual = NEW_MAP_SCALE * self.drawing.network.map_scale
        return Viewport.fitting(points, self.width(), self.height(), _MARGIN, usual)

    def _move(self, viewport: Viewport) -> None:
        self.viewport, self._fitted = viewport, False
        self.update()

    def _pointer(
        self, pixel: QPointF, modifiers: Qt.KeyboardModifier = Qt.KeyboardModifier.NoModifier
    ) -> Pointer:
        point = self.viewport.to_map(pixel.x(), pixel.y())
        reach = _REACH / self.viewport.scale
        node, device = self.drawing.nearest_node(point, reach), None
        for name, (start, end), centre in self._short_devices():
            if node == end and start >= len(
                self.drawing.network.junctions
            ):  # a source, and its pump's outlet
                node = start
            if math.dist(centre, (pixel.x(), pixel.y())) <= _REACH:
                device = name
        link = self.drawing.nearest_link(point, reach * 0.7) if node is None else None
        customer = self.drawing.nearest_customer(point, reach) if node is None and link is None else None
        return Pointer(
            pixel=pixel,
            point=(float(point[0]), float(point[1])),
            node=None if node is None else self.drawing.node_ids[node],
            link=None if link is None else self.drawing.network.links[link].id,
            adds=bool(modifiers & (Qt.KeyboardModifier.ShiftModifier | Qt.KeyboardModifier.ControlModifier)),
            customer=None if customer is None else self.drawing.customers.ids[customer],
            device=device,
        )

    def _short_devices(self) -> Iterator[tuple[str, list[int], Array]]:
        """Those in a pipe whose ends cannot be told apart, each with these and the middle of its symbol."""
        drawing = self.drawing
        for link in self._in_line:
            ends = drawing.ends[drawing.link_index[link]].tolist()
            start, end = self.viewport.to_pixels(drawing.nodes[ends])
            if min(ends) >= 0 and math.dist(start, end) < 2 * _REACH:
                yield link, ends, fitting_centre(start, end, ends[0] >= len(drawing.network.junctions))

    def _paint_picture(self) -> _Picture:
        began, ratio = time.perf_counter(), self.devicePixelRatio()
        pixmap = QPixmap(self.size() * ratio)
        pixmap.setDevicePixelRatio(ratio)
        pixmap.fill(QColor(colours().surface))
        with QPainter(pixmap) as painter:
            painter.setFont(self.font())
            if self.document.project.backdrop:
                backdrop.draw_backdrop(painter, self.document.project.backdrop, self.viewport)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            network = MapPainter(painter, self.drawing, self.map_style, self.viewport, QRectF(self.rect()))
            network.highlight(*self.selection.parts)
            if self.preview is not None:
                draw_lines(painter, self.viewport.to_pixels(self.preview), pen(colours().accent, 1.0))
            network.paint()
        return _Picture(pixmap, self.viewport, time.perf_counter() - began)

    def paintEvent(self, event: QPaintEvent) -> None:
        picture, area = self._picture, QRectF(self.rect())
        if picture is None or (picture.viewport != self.viewport and picture.seconds < _QUICK_PAINTING):
            picture = self._picture = self._paint_picture()
        with QPainter(self) as painter:
            if picture.viewport == self.viewport:
                painter.drawPixmap(0, 0, picture.pixmap)
            else:
                self._rest.start()
                corner = QPointF(*self.viewport.to_pixels(picture.viewport.to_map(0, 0)))
                target = QRectF(corner, area.size() * (self.viewport.scale / picture.viewport.scale))
                painter.fillRect(area, QColor(colours().surface))
                painter.drawPixmap(target, picture.pixmap, QRectF(picture.pixmap.rect()))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self.tool.paint(painter)
            pixels_per_metre = self.viewport.scale / self.drawing.network.map_scale
            overlays.draw_scale_bar(painter, area, pixels_per_metre, self.map_style.measures.length)
            if self.map_style.is_today:
                overlays.draw_stamp(painter, area, "Today, before any works")
            self._paint_callout(painter, area)
            if self.tool.hint:
                overlays.draw_hint(painter, area, self.tool.hint)

    def _paint_callout(self, painter: QPainter, area: QRectF) -> None:
        """Only while a number that is typed would answer it."""
        callout = self.callout if self.hasFocus() or self.callout == self._being_answered else None
        if callout and (place := self.drawing.place_of(callout.node)) is not None:
            draw_callout(painter, area, QPointF(*self.viewport.to_pixels(place)), callout)

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self._fitted:
            self.fit()
        self.redraw()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom(1.0015 ** event.angleDelta().y(), event.position())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        left = event.button() == Qt.MouseButton.LeftButton
        if event.button() == Qt.MouseButton.MiddleButton or (
            left and (self._space_is_down or self.tool.pans)
        ):
            self._panning_from = event.position()
            self.setCursor(Qt.CursorShape.ClosedHandCursor)
        elif left:
            self._fitted &= not self.tool.draws  # the map must not shift under a hand that is drawing
            double = event.type() == QEvent.Type.MouseButtonDblClick
            (self.tool.double_click if double else self.tool.press)(
                self._pointer(event.position(), event.modifiers())
            )
            self.update()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._panning_from is not None:
            self.pan(event.position() - self._panning_from)
            self._panning_from = event.position()
        elif self.tool.draws or event.buttons():
            self.tool.move(self._pointer(event.position(), event.modifiers()))
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._panning_from is not None:
            self._panning_from = None
            self.setCursor(self.tool.cursor)
        elif event.button() == Qt.MouseButton.LeftButton:
            self.tool.release(self._pointer(event.position(), event.modifiers()))
            self.update()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if not self.tool.cancel():
            self.menu_asked.emit(self._pointer(QPointF(event.pos())), event.globalPos())
        self.update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        if key == Qt.Key.Key_Space:
            self._space_is_down = True
        elif key in _ARROWS:
            self.pan(QPointF(*_ARROWS[key]))
        elif key == Qt.Key.Key_Backspace:
            self.tool.step_back()
        elif self.callout and event.text() in _NUMBER_STARTS:
            self._being_answered = self.callout
            self.number_begun.emit(event.text())
        elif key != Qt.Key.Key_Escape:
            event.ignore()
        elif not self.tool.cancel():
            self.selection.set()
            self.tool_finished.emit()
        self.update()

    def event(self, event: QEvent) -> bool:
        kind = event.type()
        if kind == QEvent.Type.ToolTip and isinstance(event, QHelpEvent):
            QToolTip.showText(event.globalPos(), self._describe(self._pointer(QPointF(event.pos()))), self)
            return True
        released = (
            kind == QEvent.Type.KeyRelease
            and isinstance(event, QKeyEvent)
            and event.key() == Qt.Key.Key_Space
        )
        if released or kind == QEvent.Type.FocusOut:
            self._space_is_down = False
        if kind == QEvent.Type.FocusIn:
            self._being_answered = None
        return super().event(event)
