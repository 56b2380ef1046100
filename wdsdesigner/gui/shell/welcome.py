"""The first screen: New, Open, recent files and the samples."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel, QPushButton, QWidget

from wdsdesigner.formats.opening import open_project, samples
from wdsdesigner.gui.map.geometry import Geometry, Viewport
from wdsdesigner.gui.map.painter import MapPainter
from wdsdesigner.gui.map.style import MapStyle
from wdsdesigner.gui.shell.actions import Actions
from wdsdesigner.gui.shell.theme import program_icon
from wdsdesigner.gui.widgets import button_for, column, configured, label, row
from wdsdesigner.model.errors import counted
from wdsdesigner.model.project import Project

_MOST_RECENT = 4


class _Thumbnail(QWidget):
    def __init__(self, project: Project) -> None:
        super().__init__()
        self.setFixedHeight(150)
        self._geometry = Geometry(project.network)
        self._style = MapStyle(project, None)

    def paintEvent(self, event: QPaintEvent) -> None:
        view = Viewport.fitting(self._geometry.nodes, self.width(), self.height(), 12)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            MapPainter(painter, self._geometry, self._style, view, QRectF(self.rect())).paint(labels=False)


def _card(project: Project) -> QPushButton:
    card = configured(QPushButton(), accessibleName=project.name, role="card")
    network = project.network
    card.setCursor(Qt.CursorShape.PointingHandCursor)
    line = card.fontMetrics().height()
    card.setFixedSize(16 * line, 185 + 10 * line)
    size = label(f"{counted(len(network.junctions), 'junction')}, {counted(len(network.links), 'route')}")
    texts = (label(project.name, "heading"), size, label(project.description, "muted", wrap=True))
    card.setLayout(column(_Thumbnail(project), *texts, 1, spacing=4, margins=(14, 12, 14, 8)))
    return card


class Welcome(QWidget):
    chosen = Signal(str)  # a sample's name or a file's path

    def __init__(self, actions: Actions, recent: Sequence[Path]) -> None:
        super().__init__()
        self.cards: dict[str, QPushButton] = {}
        projects = {name: open_project(path) for name, path in samples().items()}
        for name, project in sorted(projects.items(), key=lambda pair: len(pair[1].network.links)):
            self.cards[project.name] = self._opening(_card(project), name)
        self.new_button, opener = button_for(actions["new"], "primary"), button_for(actions["open"])
        self.new_button.setText("New project")
        opener.setText("Open a project or an EPANET file…")
        links = [
            self._opening(configured(QPushButton(path.name[:40].replace("&", "&&")), role="link"), str(path))
            for path in recent[:_MOST_RECENT]
        ]
        lines: list[list[QWidget]] = [
            [QLabel(pixmap=program_icon().pixmap(44)), label("WDS Designer", "title")],
            [label("Which pipes to build, and at what size. Verified in EPANET.", "muted")],
            [self.new_button, opener, button_for(actions["import_gis"])],
            [label("Recent", "muted"), *links] if links else [],
            [label("Or start with a sample", "muted")],
            list(self.cards.values()),
        ]
        self.setLayout(column(2, *(row(1, *line, 1, spacing=16) for line in lines), 3, spacing=14))

    def _opening(self, button: QPushButton, source: str) -> QPushButton:
        button.clicked.connect(lambda: self.chosen.emit(source))
        return button
