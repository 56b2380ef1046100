"""The live list of problems. A click goes to the place, and a button does or shows what mends it."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QSize, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QPushButton

from wdsdesigner.gui.shell.actions import Actions
from wdsdesigner.gui.shell.theme import colours, icon
from wdsdesigner.gui.state.results import Results
from wdsdesigner.gui.state.selection import Selection
from wdsdesigner.gui.widgets import Panel, configured, label, row
from wdsdesigner.model.edits.customers import leave_out
from wdsdesigner.model.errors import Problem, Topic, named
from wdsdesigner.model.results import Fault

_MOST_LISTED = 300
_SHORT = (Fault.CUSTOMER_UNSERVED, Fault.CUSTOMER_LOW_PRESSURE)
_BESIDE_THE_TEXT = 40  # pixels that an item's icon and margins take


def customers_left_short(results: Results) -> list[str]:
    """By the nearest miss."""
    misses = results.nearest_miss.shortfalls if results.nearest_miss else ()
    return list(dict.fromkeys(miss.place for miss in misses if miss.fault in _SHORT))


def leave_them_out(results: Results, customers: Sequence[str]) -> None:
    results.document.apply("Leave out customers", leave_out, customers)


class ProblemsPanel(QListWidget):
    counted = Signal(int)
    located = Signal()
    prices_wanted = Signal(object)  # the problem

    def __init__(self, results: Results, selection: Selection, actions: Actions) -> None:
        super().__init__()
        self.setWordWrap(True)
        self.setSpacing(2)
        self._results, self._selection, self._actions = results, selection, actions
        self._listed: list[Problem] = []
        self.itemClicked.connect(self._locate)
        self.itemActivated.connect(self._locate)
        self._left_short: list[str] = []
        results.findings_changed.connect(self.refresh)
        for signal in (results.front_changed, results.run.activity_changed):
            signal.connect(self._follow_run)

    def _follow_run(self) -> None:
        if (left_short := customers_left_short(self._results)) != self._left_short:
            self._left_short = left_short
            self.refresh()

    def refresh(self) -> None:
        findings, theme = self._results.findings, colours()
        grave = [*findings.faults, *findings.obstacles]
        if (short := self._left_short) and not grave:
            grave.append(
                Problem(f"The nearest miss leaves {named('customer', short)} short.", customers=short)
            )
        kinds = (
            (icon("alert-circle", theme.bad), grave),
            (icon("alert-outline", theme.warning), findings.warnings),
            (
                icon("information-outline", theme.muted),
                list(map(Problem, self._results.document.project.notices)),
            ),
        )
        entries = [(symbol, problem) for symbol, problems in kinds for problem in problems]
        self.counted.emit(len(grave) + len(findings.warnings))
        entries = entries[:_MOST_LISTED] or [(icon("check", theme.good), Problem("No problems found."))]
        self._listed = [problem for _, problem in entries]
        self.clear()
        for symbol, problem in entries:
            buttons = self._remedies(problem)
            item = QListWidgetItem(symbol, "" if buttons else problem.message, self)
            if buttons:
                self.setItemWidget(
                    item, Panel(row((label(problem.message, wrap=True), 1), *buttons), role="")
                )
        self._fit_offers()

    def _remedies(self, problem: Problem) -> list[QPushButton]:
        buttons = []

        def add(text: str, tip: str, remedy: Callable[[], object]) -> None:
            buttons.append(button := configured(QPushButton(text), toolTip=tip))
            button.clicked.connect(lambda: remedy())

        if problem.topic == Topic.ZONES:
            valves = self._actions["place_valves"]
            add(valves.iconText(), valves.toolTip(), valves.trigger)
        if problem.topic == Topic.PRICES:
            add("Prices", "Go to that table", partial(self.prices_wanted.emit, problem))
        if problem.customers:
            tip = "They will draw no water and need no pipe. The report names them."
            add(f"Leave out {len(problem.customers):,}", tip, partial(self._leave_out, problem))
        return buttons

    def _leave_out(self, problem: Problem) -> None:
        leave_them_out(self._results, problem.customers)

    def _fit_offers(self) -> None:
        for item in map(self.item, range(self.count())):
            if offer := self.itemWidget(item):
                item.setSizeHint(QSize(0, offer.heightForWidth(self.viewport().width() - _BESIDE_THE_TEXT)))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_offers()
        super().resizeEvent(event)

    def _locate(self, item: QListWidgetItem) -> None:
        problem = self._listed[self.row(item)]
        self._selection.set(problem.nodes, problem.links, problem.customers, by=self)
        self.located.emit()
