"""The map, the plot, the selected design and the tabs, kept in step with the study."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QSplitter, QVBoxLayout, QWidget

from wdsdesigner.gui.actions import Actions
from wdsdesigner.gui.design_panel import DesignPanel
from wdsdesigner.gui.map_legend import MapLegend
from wdsdesigner.gui.map_view import NODE, MapView
from wdsdesigner.gui.pareto_plot import ParetoPlot
from wdsdesigner.gui.study import Study
from wdsdesigner.gui.tabs import Tabs
from wdsdesigner.gui.theme import label


def _stacked(*widgets: QWidget, stretching: QWidget) -> QFrame:
    frame = QFrame()
    frame.setProperty("role", "panel")
    column = QVBoxLayout(frame, spacing=0)
    column.setContentsMargins(0, 0, 0, 0)
    for widget in widgets:
        column.addWidget(widget, int(widget is stretching))
    return frame


def _fill(splitter: QSplitter, first: QWidget, second: QWidget, share: int) -> QSplitter:
    """Give `share` per cent of a splitter to the first widget."""
    splitter.setHandleWidth(1)
    splitter.setChildrenCollapsible(False)
    splitter.addWidget(first)
    splitter.addWidget(second)
    splitter.setSizes([share * 100, (100 - share) * 100])
    return splitter


class Workspace(QSplitter):
    def __init__(self, study: Study, actions: Actions) -> None:
        super().__init__(Qt.Orientation.Vertical)
        self._study = study
        self.tabs = Tabs(study, actions)
        self.map, self._legend = MapView(self.tabs.describe), MapLegend()
        self.plot = ParetoPlot()
        self.panel = DesignPanel(study, actions["keep"], actions["export"], actions["follow"])
        heading, self._plot_title, self._hint = QWidget(), label(role="heading"), label(role="muted")
        row = QHBoxLayout(heading)
        row.setContentsMargins(14, 8, 14, 0)
        row.addWidget(self._plot_title, 1)
        row.addWidget(self._hint)
        left = _stacked(self.map, self._legend, stretching=self.map)
        right = _fill(
            QSplitter(Qt.Orientation.Vertical),
            _stacked(heading, self.plot, stretching=self.plot),
            self.panel,
            99,
        )
        _fill(self, _fill(QSplitter(), left, right, 60), self.tabs, 74)
        self.map.picked.connect(self.tabs.reveal)
        self.tabs.marked.connect(self.map.mark)
        self.plot.picked.connect(study.select)
        study.front_changed.connect(self._show_front)
        study.selection_changed.connect(self._show_selection)

    def start_afresh(self) -> None:
        self.map.mark(NODE, [])
        self.map.show_design(self._study.document.project, None)
        self.map.fit()
        self.tabs.requirements.forget_typing()

    def _show_front(self) -> None:
        currency = self._study.document.project.units.currency
        self._plot_title.setText(
            f"Cost ({currency}) against infeasibility" if currency else "Cost against infeasibility"
        )
        self._hint.setText("Click a point" if self._study.snapshot else "")
        self.plot.show_front(self._study.snapshot)

    def _show_selection(self) -> None:
        self.map.show_design(self._study.document.project, self._study.selected)
        self._legend.show_style(self.map.look)
        self.plot.show_selection(self._study.selected)
