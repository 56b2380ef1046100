"""The map, the plot, the selected design and the tabs, kept in step with the study."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QSplitter, QToolBar, QWidget

from wdsdesigner.gui.actions import TOOLS, Actions
from wdsdesigner.gui.design_panel import DesignPanel
from wdsdesigner.gui.guidance import Guidance
from wdsdesigner.gui.map.legend import MapLegend
from wdsdesigner.gui.map.view import MapView
from wdsdesigner.gui.pareto_plot import ParetoPlot
from wdsdesigner.gui.selection import Selection
from wdsdesigner.gui.study import Study
from wdsdesigner.gui.tables.page import TablePage
from wdsdesigner.gui.tabs import Tabs
from wdsdesigner.gui.widgets import Panel, column, configured, label, row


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
        self.selection = Selection(study.document)
        self.tabs = Tabs(study, self.selection, actions)
        self.map, self._legend = MapView(study.document, self.selection, self.tabs.describe), MapLegend()
        self.guidance, self.plot, self.panel = (
            Guidance(study, self.tabs, actions),
            ParetoPlot(),
            DesignPanel(study, actions),
        )
        self.tool_bar = configured(QToolBar(), role="tools", iconSize=QSize(20, 20))
        self.tool_bar.setOrientation(Qt.Orientation.Vertical)
        self.tool_bar.addActions([actions[tool.name] for tool in TOOLS])
        self.tool_bar.addSeparator()
        self.tool_bar.addActions([actions[name] for name in ("propose", "delete", "find")])
        self._plot_title, self._hint = label(role="heading"), label(role="muted")
        left = Panel(row(self.tool_bar, column((self.map, 1), self.guidance, self._legend), spacing=0))
        front = Panel(column(row((self._plot_title, 1), self._hint, margins=(14, 8, 14, 0)), (self.plot, 1)))
        right = _fill(QSplitter(Qt.Orientation.Vertical), front, self.panel, 99)
        top = _fill(QSplitter(), left, right, 62)
        self.splitters = {"rows": _fill(self, top, self.tabs, 72), "columns": top, "results": right}
        self.plot.picked.connect(study.select)
        self.tabs.problems.located.connect(lambda: self.map.reveal_selection(closely=True))
        self.selection.changed.connect(
            lambda by: self.map.reveal_selection() if isinstance(by, TablePage) else None
        )
        study.front_changed.connect(self._show_front)
        study.selection_changed.connect(self._show_selection)
        study.document.changed.connect(self._follow_document)
        study.document.opened.connect(self._start_afresh)
        self._backdrop = study.document.project.backdrop

    def restyle(self) -> None:
        self.plot.restyle()
        self.tabs.problems.refresh()
        self._show_selection()

    def _start_afresh(self) -> None:
        self.tabs.requirements.forget_typing()
        self._show_selection()
        self.map.fit()

    def _follow_document(self) -> None:
        if self._study.document.project.backdrop is not self._backdrop:
            self._backdrop = self._study.document.project.backdrop
            self.map.redraw()

    def _show_front(self) -> None:
        study = self._study
        currency = study.document.project.units.currency
        self._plot_title.setText(
            f"Cost ({currency}) against infeasibility" if currency else "Cost against infeasibility"
        )
        self._hint.setText("" if not study.snapshot else "Stale" if study.is_stale else "Click a point")
        self.plot.show_front(study.snapshot)

    def _show_selection(self) -> None:
        study = self._study
        self.map.show_design(study.selected, study.baseline.design if study.baseline else None)
        self._legend.show_style(self.map.look)
        self.plot.show_selection(study.selected)
