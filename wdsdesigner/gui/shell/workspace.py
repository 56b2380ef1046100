"""The map, the plot, the selected design and the tabs, kept in step with the results."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QGridLayout, QLayout, QMenu, QSplitter, QToolBar, QToolButton, QWidget

from wdsdesigner.gui.inputs.guidance import Guidance
from wdsdesigner.gui.map.chooser import ViewChooser
from wdsdesigner.gui.map.legend import MapLegend
from wdsdesigner.gui.map.time_bar import TimeBar
from wdsdesigner.gui.map.view import MapView
from wdsdesigner.gui.results.design_panel import DesignPanel
from wdsdesigner.gui.results.front_panel import FrontPanel
from wdsdesigner.gui.shell.actions import TOOLS, Actions
from wdsdesigner.gui.shell.results_pane import ResultsPane
from wdsdesigner.gui.shell.tabs import Tabs
from wdsdesigner.gui.state.adviser import Adviser
from wdsdesigner.gui.state.results import Results
from wdsdesigner.gui.state.selection import Selection
from wdsdesigner.gui.state.view_state import ViewState
from wdsdesigner.gui.tables.page import TablePage
from wdsdesigner.gui.widgets import Panel, column, configured, row

_LEAST_MAP, _LEAST_PLOT = QSize(320, 90), QSize(320, 70)
_LINES_FOR_A_KEY = 19


def _fill(splitter: QSplitter, first: QWidget, second: QWidget, share: int) -> QSplitter:
    """Give `share` per cent of a splitter to the first widget."""
    splitter.setHandleWidth(1)
    splitter.setChildrenCollapsible(False)
    splitter.addWidget(first)
    splitter.addWidget(second)
    splitter.setSizes([share * 100, (100 - share) * 100])
    return splitter


def _drop_down(tools: QMenu) -> QToolButton:
    """One button for several tools. It shows the one that was used last."""
    button = configured(QToolButton(), accessibleName="Tanks, pumps and valves")
    button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    button.setMenu(tools)

    def show(tool: QAction) -> None:
        button.setDefaultAction(tool)
        button.setToolTip("Add a tank, a pump or a valve")

    for tool in tools.actions():
        tool.toggled.connect(lambda _, tool=tool: show(tool))
    show(tools.actions()[0])
    return button


class _MapPane(Panel):
    """Where it is low, the key gives its room to the map."""

    def __init__(self, tools: QWidget, upper: QLayout, key: QWidget) -> None:
        super().__init__(row(tools, column((upper, 1), key), spacing=0))
        self._key = key
        key.setMinimumHeight(1)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._key.setVisible(self.height() >= _LINES_FOR_A_KEY * self.fontMetrics().height())


class Workspace(QSplitter):
    def __init__(self, results: Results, actions: Actions) -> None:
        super().__init__(Qt.Orientation.Vertical)
        self._results = results
        self.selection = Selection(results.document)
        self.view_state = ViewState(results)
        self.front = FrontPanel(results)
        self.chooser = ViewChooser(results, self.view_state)
        self.time_bar = TimeBar(results, self.view_state)
        self.adviser = Adviser(results)
        self.tabs = Tabs(results, self.view_state, self.selection, actions)
        self.map = MapView(results.document, self.selection, self.tabs.describe)
        self._legend = MapLegend(self.chooser)
        self.guidance = Guidance(results, self.adviser, self.selection, self.tabs, actions)
        self.plot = self.front.plot
        self.panel = DesignPanel(results, self.view_state, self.selection, actions)
        self.tool_bar = configured(QToolBar(), role="tools", iconSize=QSize(20, 20))
        self.tool_bar.setOrientation(Qt.Orientation.Vertical)
        self.tool_bar.addActions([actions[tool.name] for tool in TOOLS])
        self.works_button = _drop_down(actions.menus["works"])
        self.tool_bar.addWidget(self.works_button)
        self.tool_bar.addSeparator()
        self.tool_bar.addActions([actions[name] for name in ("propose", "delete", "find")])
        key = QGridLayout()
        key.setContentsMargins(0, 0, 0, 0)
        key.addWidget(self._legend, 0, 0)
        key.addWidget(self.chooser, 0, 0, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom)
        left = _MapPane(self.tool_bar, column((self.map, 1), self.guidance, self.time_bar), Panel(key))
        self.map.setMinimumSize(_LEAST_MAP)
        self.plot.setMinimumSize(_LEAST_PLOT)
        self.results_pane = ResultsPane(self.front, self.panel)
        self.upper = _fill(QSplitter(), left, self.results_pane, 62)
        self.splitters = {
            "rows": _fill(self, self.upper, self.tabs, 72),
            "columns": self.upper,
            "results": self.results_pane.splitter,
        }
        self.tabs.problems.located.connect(lambda: self.map.reveal_selection(closely=True))
        self.panel.located.connect(lambda: self.map.reveal_selection(closely=True))
        self.selection.changed.connect(self._reveal)
        self.view_state.changed.connect(self._show_selection)
        results.findings_changed.connect(self._follow_findings)
        results.document.changed.connect(self._follow_document)
        results.document.opened.connect(self._start_afresh)
        self._backdrop = results.document.project.backdrop

    def restyle(self) -> None:
        self.plot.restyle()
        self.tabs.profile.plot.restyle()
        self.tabs.period.restyle()
        self.tabs.problems.refresh()
        self._show_selection()

    def _reveal(self, by: object) -> None:
        if isinstance(by, TablePage) or by in (self.tabs.profile, self.tabs.period, self.guidance):
            self.map.reveal_selection()

    def _start_afresh(self) -> None:
        self.tabs.requirements.forget_typing()
        self.results_pane.turn_to(self.panel)
        self._legend.setMinimumHeight(0)
        self._show_selection()
        self.map.fit()

    def _follow_document(self) -> None:
        if self._results.document.project.backdrop is not self._backdrop:
            self._backdrop = self._results.document.project.backdrop
            self.map.redraw()

    def _follow_findings(self) -> None:
        """They bring the marks of what cannot be served, and a large town's connections."""
        results = self._results
        has_marks = len(self.map.map_style.summits) or any(each.links for each in results.findings.obstacles)
        if has_marks or results.document.project.network.customers:
            self._show_selection()

    def _show_selection(self) -> None:
        results = self._results
        self.map.show_design(
            results.selected,
            results.baseline.design if results.baseline else None,
            self.view_state.case_view,
            results.findings.obstacles,
        )
        self._legend.show_style(self.map.map_style)
