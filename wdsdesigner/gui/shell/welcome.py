"""The first screen: New, Open, recent files and the samples."""

import html
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QLabel, QPushButton, QWidget

from wdsdesigner.formats.opening import open_project, samples
from wdsdesigner.gui.fitting import Scroller
from wdsdesigner.gui.map.geometry import Geometry, Viewport
from wdsdesigner.gui.map.painter import MapPainter
from wdsdesigner.gui.map.style import MapStyle
from wdsdesigner.gui.shell.actions import Actions
from wdsdesigner.gui.shell.theme import program_icon
from wdsdesigner.gui.widgets import Panel, button_for, column, configured, label, row
from wdsdesigner.model.errors import counted
from wdsdesigner.model.project import Project

_MOST_RECENT = 4
_LONGEST_NAME = 190  # pixels
_MARGIN, _GAP = 12, 16
_CARD_WIDTH, _HEIGHT_FOR_ALL = 16, 45  # in heights of a line


class _Thumbnail(QWidget):
    def __init__(self, project: Project) -> None:
        super().__init__()
        self._geometry = Geometry(project.network)
        self._style = MapStyle(project, None)

    def paintEvent(self, event: QPaintEvent) -> None:
        view = Viewport.fitting(self._geometry.nodes, self.width(), self.height(), 12)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            MapPainter(painter, self._geometry, self._style, view, QRectF(self.rect())).paint(labels=False)


class _Card(QPushButton):
    def __init__(self, project: Project) -> None:
        super().__init__()
        configured(self, accessibleName=project.name, role="card")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        network = project.network
        size = f"{counted(len(network.junctions), 'junction')}, {counted(len(network.links), 'route')}"
        self._thumbnail, self._description = (
            _Thumbnail(project),
            label(project.description, "muted", wrap=True),
        )
        texts = (label(project.name, "heading", wrap=True), label(size, wrap=True), self._description)
        self.setLayout(column(self._thumbnail, *texts, 1, spacing=4, margins=(14, 12, 14, 8)))

    def set_size(self, width: int, is_brief: bool) -> None:
        """A brief one has its description as a tool tip."""
        line = self.fontMetrics().height()
        self._thumbnail.setFixedHeight(90 if is_brief else 150)
        self._description.setVisible(not is_brief)
        self.setToolTip(f"<p>{html.escape(self._description.text())}</p>" if is_brief else "")
        self.setFixedSize(width, 120 + 3 * line if is_brief else 185 + 10 * line)


class Welcome(QWidget):
    chosen = Signal(str)  # a sample's name or a file's path

    def __init__(self, actions: Actions, recent: Sequence[Path]) -> None:
        super().__init__()
        self.cards: dict[str, _Card] = {}
        projects = {name: open_project(path) for name, path in samples().items()}
        for name, project in sorted(projects.items(), key=lambda pair: len(pair[1].network.links)):
            self.cards[project.name] = _Card(project)
            self._opening(self.cards[project.name], name)
        self.new_button, opener = button_for(actions["new"], "primary"), button_for(actions["open"])
        self.new_button.setText("New project")
        opener.setText("Open a project or an EPANET file…")
        links = [self._opening(self._link_to(path), str(path)) for path in recent[:_MOST_RECENT]]
        lines: list[list[QWidget]] = [
            [QLabel(pixmap=program_icon().pixmap(44)), label("WDS Designer", "title")],
            [label("Which pipes to build, and at what size. Verified in EPANET.", "muted")],
            [self.new_button, opener, button_for(actions["import_gis"])],
            [label("Recent", "muted"), *links] if links else [],
            [label("Or start with a sample", "muted")],
            list(self.cards.values()),
        ]
        rows = (row(1, *line, 1, spacing=_GAP) for line in lines if line)
        self.setLayout(column(Scroller(Panel(column(2, *rows, 3, spacing=14), role=""))))

    def _link_to(self, path: Path) -> QPushButton:
        name = self.fontMetrics().elidedText(path.name, Qt.TextElideMode.ElideMiddle, _LONGEST_NAME)
        return configured(QPushButton(name.replace("&", "&&")), role="link", toolTip=str(path))

    def resizeEvent(self, event: QResizeEvent) -> None:
        line = self.fontMetrics().height()
        room = (self.width() - 2 * _MARGIN) // len(self.cards) - _GAP
        is_brief = room < _CARD_WIDTH * line or self.height() < _HEIGHT_FOR_ALL * line
        for card in self.cards.values():
            card.set_size(min(room, _CARD_WIDTH * line), is_brief)

    def _opening(self, button: QPushButton, source: str) -> QPushButton:
        button.clicked.connect(lambda: self.chosen.emit(source))
        return button
