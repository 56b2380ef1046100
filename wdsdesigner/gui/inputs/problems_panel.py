"""The live list of problems. A click goes to the place."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from wdsdesigner.gui.shell.theme import colours, icon
from wdsdesigner.gui.state.results import Results
from wdsdesigner.gui.state.selection import Selection
from wdsdesigner.model.errors import Problem

_MOST_LISTED = 300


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
        results.findings_changed.connect(self.refresh)

    def refresh(self) -> None:
        findings, theme = self._results.findings, colours()
        kinds = (
            (icon("alert-circle", theme.bad), [*findings.faults, *findings.obstacles]),
            (icon("alert-outline", theme.warning), findings.warnings),
            (
                icon("information-outline", theme.muted),
                list(map(Problem, self._results.document.project.notices)),
            ),
        )
        entries = [(symbol, problem) for symbol, problems in kinds for problem in problems]
        self.counted.emit(len(findings.faults) + len(findings.obstacles) + len(findings.warnings))
        entries = entries[:_MOST_LISTED] or [(icon("check", theme.good), Problem("No problems found."))]
        self._listed = [problem for _, problem in entries]
        self.clear()
        for symbol, problem in entries:
            QListWidgetItem(symbol, problem.message, self)

    def _locate(self, item: QListWidgetItem) -> None:
        problem = self._listed[self.row(item)]
        self._selection.set(problem.nodes, problem.links, by=self)
        self.located.emit()
