"""The map: pan by dragging, zoom at the cursor, click to pick, hover to read."""

from collections.abc import Callable, Iterable

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QApplication, QToolTip, QWidget

from wdsdesigner.gui.map_geometry import Geometry, Viewport
from wdsdesigner.gui.map_painter import MapPainter
from wdsdesigner.gui.map_style import MapStyle
from wdsdesigner.gui.theme import colours
from wdsdesigner.model.network import nodes_of
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import Assessment

NODE, LINK = "node", "link"
_MARGIN = 30
_REACH = 9
_LEAST_ZOOM, _MOST_ZOOM = 0.2, 2000.0


class MapView(QWidget):
    picked = Signal(str, str)  # NODE or LINK, and its ID; both empty for a click on nothing

    def __init__(self, describe: Callable[[str, str], str]) -> None:
        super().__init__()
        self.setMinimumSize(320, 200)
        self.setAccessibleName("Map")
        self._describe = describe
        self.drawing = Geometry(Project().network)
        self.look = MapStyle(Project(), None)
        self.viewport = Viewport()
        self._fitted = True
        self._marked: tuple[str, list[str]] = (NODE, [])
        self._pressed_at: QPointF | None = None
        self._dragged = False

    def show_design(self, project: Project, assessment: Assessment | None) -> None:
        if project.network is not self.drawing.network:
            self.drawing = Geometry(project.network)
        self.look = MapStyle(project, assessment)
        self.update()

    def mark(self, kind: str, ids: Iterable[str]) -> None:
        """Highlight nodes or links, and pan to a node that is out of sight."""
        self._marked = (kind, list(ids))
        for node in self._marked[1][:1] if kind == NODE else ():
            if not self.rect().contains(self.pixel_of(node).toPoint()):
                point = self.drawing.nodes[self.drawing.node_index[node]]
                self._move(self.viewport.centred(point, self.width() / 2, self.height() / 2))
        self.update()

    def pixel_of(self, node: str) -> QPointF:
        return QPointF(*self.viewport.to_pixels(self.drawing.nodes[self.drawing.node_index[node]]))

    def fit(self) -> None:
        self._move(self._whole())
        self._fitted = True

    def zoom(self, factor: float, at: QPointF | None = None) -> None:
        at = QRectF(self.rect()).center() if at is None else at
        whole = self._whole().scale
        scale = min(max(self.viewport.scale * factor, whole * _LEAST_ZOOM), whole * _MOST_ZOOM)
        self._move(Viewport(scale).centred(self.viewport.to_map(at.x(), at.y()), at.x(), at.y()))

    def _whole(self) -> Viewport:
        return Viewport.fitting(self.drawing, self.width(), self.height(), _MARGIN)

    def _move(self, viewport: Viewport) -> None:
        self.viewport, self._fitted = viewport, False
        self.update()

    def _element_at(self, pixel: QPointF) -> tuple[str, str]:
        point, reach = self.viewport.to_map(pixel.x(), pixel.y()), _REACH / self.viewport.scale
        if (node := self.drawing.nearest_node(point, reach)) is not None:
            return NODE, nodes_of(self.drawing.network)[node].id
        if (link := self.drawing.nearest_link(point, reach)) is not None:
            return LINK, self.drawing.network.links[link].id
        return "", ""

    def paintEvent(self, event: QPaintEvent) -> None:
        kind, ids = self._marked
        index = self.drawing.node_index if kind == NODE else self.drawing.link_index
        marked = [index[name] for name in ids if name in index]
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colours().surface))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            picture = MapPainter(painter, self.drawing, self.look, self.viewport, QRectF(self.rect()))
            picture.highlight(*((marked, []) if kind == NODE else ([], marked)))
            picture.paint()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self._fitted:
            self.fit()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom(1.0015 ** event.angleDelta().y(), event.position())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed_at, self._dragged = event.position(), False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        last, now = self._pressed_at, event.position()
        if last is None or not (
            self._dragged or (now - last).manhattanLength() >= QApplication.startDragDistance()
        ):
            return
        self._pressed_at, self._dragged = now, True
        self.setCursor(Qt.CursorShape.ClosedHandCursor)
        self._move(self.viewport.centred(self.viewport.to_map(last.x(), last.y()), now.x(), now.y()))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if not self._dragged and event.button() == Qt.MouseButton.LeftButton:
            self.picked.emit(*self._element_at(event.position()))
        self._pressed_at = None
        self.unsetCursor()

    def event(self, event: QEvent) -> bool:
        if event.type() != QEvent.Type.ToolTip or not isinstance(event, QHelpEvent):
            return super().event(event)
        kind, name = self._element_at(QPointF(event.pos()))
        QToolTip.showText(event.globalPos(), self._describe(kind, name) if kind else "", self)
        return True
