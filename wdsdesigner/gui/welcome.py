"""The first screen: the samples, and a way to open a file."""

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QAction, QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QLabel, QPushButton, QVBoxLayout, QWidget

from wdsdesigner.formats.opening import open_project, samples
from wdsdesigner.gui.actions import button_for
from wdsdesigner.gui.map_geometry import Geometry, Viewport
from wdsdesigner.gui.map_painter import MapPainter
from wdsdesigner.gui.map_style import MapStyle
from wdsdesigner.gui.theme import label, program_icon
from wdsdesigner.model.errors import counted
from wdsdesigner.model.project import Project

_CENTRE = Qt.AlignmentFlag.AlignHCenter


class _Thumbnail(QWidget):
    def __init__(self, project: Project) -> None:
        super().__init__()
        self.setFixedHeight(170)
        self._geometry, self._style = Geometry(project.network), MapStyle(project, None)

    def paintEvent(self, event: QPaintEvent) -> None:
        view = Viewport.fitting(self._geometry, self.width(), self.height(), 12)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            MapPainter(painter, self._geometry, self._style, view, QRectF(self.rect())).paint(labels=False)


def _card(project: Project) -> QPushButton:
    card = QPushButton(accessibleName=project.name, cursor=Qt.CursorShape.PointingHandCursor)
    card.setProperty("role", "card")
    card.setFixedSize(330, 235 + 6 * card.fontMetrics().height())
    network = project.network
    column = QVBoxLayout(card, spacing=4)
    column.setContentsMargins(18, 14, 18, 12)
    column.addWidget(_Thumbnail(project))
    column.addSpacing(6)
    column.addWidget(label(project.name, "heading"))
    column.addWidget(
        label(f"{counted(len(network.junctions), 'junction')}, {counted(len(network.links), 'route')}")
    )
    column.addWidget(label(project.description, "muted", wrap=True))
    column.addStretch()
    return card


class Welcome(QWidget):
    sample_chosen = Signal(str)

    def __init__(self, open_file: QAction) -> None:
        super().__init__()
        self.cards: dict[str, QPushButton] = {}
        cards = QHBoxLayout(spacing=20)
        cards.addStretch()
        for name, path in samples().items():
            project = open_project(path)
            card = self.cards[project.name] = _card(project)
            card.clicked.connect(lambda *_, name=name: self.sample_chosen.emit(name))
            cards.addWidget(card)
        cards.addStretch()
        opener = button_for(open_file, "primary")
        opener.setText("Open a project or an EPANET file…")
        column = QVBoxLayout(self, spacing=6)
        column.addStretch(2)
        column.addWidget(QLabel(pixmap=program_icon().pixmap(56)), alignment=_CENTRE)
        column.addWidget(label("WDS Designer", "title"), alignment=_CENTRE)
        column.addWidget(
            label("Which pipes to build, and at what size. Verified in EPANET.", "muted"), alignment=_CENTRE
        )
        column.addSpacing(14)
        column.addWidget(opener, alignment=_CENTRE)
        column.addSpacing(14)
        column.addWidget(label("Or start with a sample", "muted"), alignment=_CENTRE)
        column.addLayout(cards)
        column.addStretch(3)
