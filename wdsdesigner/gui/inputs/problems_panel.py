"""The live list of problems. A click goes to the place, and a button leaves out the customers at fault."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QSize, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QPushButton

from wdsdesigner.gui.shell.theme import colours, icon
from wdsdesigner.gui.state.results import Results
from wdsdesigner.gui.state.selection import Selection
from wdsdesigner.gui.widgets import Panel, label, row
from wdsdesigner.model.edits.customers import leave_out
from wdsdesigner.model.errors import Problem, named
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

    def __init__(self, results: Results, selection: Selection) -> None:
        super().__init__()
        self.setWordWrap(True)
        self.setSpacing(2)
        self._results, self._selection = results, selection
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
            item = QListWidgetItem(symbol, "" if problem.customers else problem.message, self)
            if problem.customers:
                button = QPushButton(f"Leave out {len(problem.customers):,}")
                button.setToolTip("They will draw no water and need no pipe. The report names them.")
                button.clicked.connect(partial(self._leave_out, problem))
                self.setItemWidget(item, Panel(row((label(problem.message, wrap=True), 1), button), role=""))
        self._fit_offers()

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
