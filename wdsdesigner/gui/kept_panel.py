"""The designs kept in the project, each judged by its present inputs."""

from typing import NamedTuple

from PySide6.QtWidgets import QFrame, QHBoxLayout, QInputDialog, QPushButton, QVBoxLayout

from wdsdesigner.gui.study import Activity, Study
from wdsdesigner.gui.table_model import Column, Table
from wdsdesigner.model.edits import discard_design, rename_design
from wdsdesigner.model.project import Design
from wdsdesigner.model.results import Assessment
from wdsdesigner.model.units import Unit
from wdsdesigner.reports import wording


class _Row(NamedTuple):
    number: int
    design: Design
    assessment: Assessment | None
    verdict: str


def _row(number: int, design: Design, found: Assessment | str) -> _Row:
    if isinstance(found, str):
        return _Row(number, design, None, " ".join(found.split()))
    return _Row(number, design, found, "Feasible" if found.feasible else "; ".join(wording.lacks(found)))


class KeptPanel(QFrame):
    def __init__(self, study: Study) -> None:
        super().__init__()
        self.setProperty("role", "panel")
        self._study = study
        self.table = Table()
        self.table.setSelectionMode(Table.SelectionMode.SingleSelection)
        self.start_button, self.rename_button = QPushButton("Run from this"), QPushButton("Rename…")
        self.discard_button = QPushButton("Discard")
        self.start_button.clicked.connect(lambda: study.start(self._chosen()[0].design))
        self.rename_button.clicked.connect(self._rename)
        self.discard_button.clicked.connect(
            lambda: study.document.apply("Discard design", discard_design, self._chosen()[0].number)
        )
        buttons = QVBoxLayout(spacing=6)
        buttons.setContentsMargins(8, 8, 12, 0)
        for button in (self.start_button, self.rename_button, self.discard_button):
            buttons.addWidget(button)
        buttons.addStretch()
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.table, 1)
        row.addLayout(buttons)
        self.table.selectionModel().selectionChanged.connect(self._show_chosen)
        self.table.clicked.connect(self._show_chosen)
        study.kept_changed.connect(self._refresh)
        study.activity_changed.connect(self._enable)

    def _chosen(self) -> list[_Row]:
        return self.table.selected_rows()

    def _show_chosen(self) -> None:
        self._enable()
        for row in self._chosen():
            if row.assessment:
                self._study.select(row.design)

    def _rename(self) -> None:
        row = self._chosen()[0]
        name, accepted = QInputDialog.getText(self, "Rename design", "Name:", text=row.design.name)
        if accepted and name.strip():
            self._study.document.apply("Rename design", rename_design, row.number, name.strip())

    def _enable(self) -> None:
        chosen = self._chosen()
        self.start_button.setEnabled(
            bool(chosen and chosen[0].assessment) and self._study.activity == Activity.IDLE
        )
        self.rename_button.setEnabled(bool(chosen))
        self.discard_button.setEnabled(bool(chosen))

    def _refresh(self) -> None:
        project = self._study.document.project
        found = self._study.kept or ["Not checked yet"] * len(project.kept)
        rows = [_row(number, *pair) for number, pair in enumerate(zip(project.kept, found, strict=True))]
        columns = [
            Column("Name", lambda row: row.design.name),
            Column(
                "Cost", lambda row: row.assessment and row.assessment.cost, Unit(project.units.currency, 1), 0
            ),
            Column(
                "Critical node", lambda row: row.assessment and wording.critical_node(project, row.assessment)
            ),
            Column("Verdict", lambda row: row.verdict),
        ]
        self.table.show_rows(rows, columns)
        self.table.setColumnWidth(0, 240)
        self.table.setColumnWidth(1, 130)
        self.table.setColumnWidth(2, 220)
        self._enable()
