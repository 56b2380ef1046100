"""The plot of the front above the selected design; or, where there is no height for both, one at a time."""

from PySide6.QtCore import QEvent, QObject, QSize, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSplitter, QTabBar, QWidget

from wdsdesigner.gui.fitting import Scroller
from wdsdesigner.gui.widgets import Panel, column, configured

_LINES_FOR_BOTH = 29
_LEAST_PLOT = 150  # pixels, with its heading
_LEAST_SIZE, _MOST_WIDTH_ASKED = QSize(400, 130), 520


class ResultsPane(Panel):
    def __init__(self, front: QWidget, design: QWidget) -> None:
        super().__init__()
        self._front, self._design, self._scroller = front, design, Scroller(design)
        self.switch = configured(QTabBar(), drawBase=False, expanding=False, accessibleName="Results")
        self.switch.addTab("Design")
        self.switch.addTab("Front")
        self.splitter = configured(
            QSplitter(Qt.Orientation.Vertical), handleWidth=1, childrenCollapsible=False
        )
        self.splitter.addWidget(front)
        self.splitter.addWidget(self._scroller)
        self.splitter.setSizes([9900, 100])  # the design takes what it needs, and no more
        self.setLayout(column(self.switch, (self.splitter, 1)))
        self.setMinimumSize(_LEAST_SIZE)
        self.switch.currentChanged.connect(self._arrange)
        self._scroller.viewport().installEventFilter(self)

    def turn_to(self, part: QWidget) -> None:
        self.switch.setCurrentIndex(int(part is self._front))

    def _arrange(self) -> None:
        shows_both = self.height() >= _LINES_FOR_BOTH * self.fontMetrics().height()
        self.switch.setVisible(not shows_both)
        self._front.setVisible(shows_both or self.switch.currentIndex() == 1)
        self._scroller.setVisible(shows_both or self.switch.currentIndex() == 0)
        self._front.setMinimumHeight(_LEAST_PLOT if shows_both else 1)
        width = self._design.minimumSizeHint().width() + self._scroller.verticalScrollBar().sizeHint().width()
        self.setMinimumWidth(min(max(width, _LEAST_SIZE.width()), _MOST_WIDTH_ASKED))
        needed = max(self._design.minimumHeight(), self._design.minimumSizeHint().height())
        self._scroller.setMinimumHeight(min(needed, self.height() - _LEAST_PLOT - 1) if shows_both else 1)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._arrange()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.LayoutRequest:  # the design needs another height
            self._arrange()
        return False
