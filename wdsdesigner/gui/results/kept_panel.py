"""The designs kept in the project, each judged by its present inputs."""

from typing import NamedTuple

from PySide6.QtWidgets import QToolButton

from wdsdesigner.gui.state.results import Results
from wdsdesigner.gui.state.run_control import Activity
from wdsdesigner.gui.tables.sheet import Column, Sheet
from wdsdesigner.gui.tables.view import SheetView
from wdsdesigner.gui.widgets import Panel, column, configured, row
from wdsdesigner.model.derived.schemes import laid_out
from wdsdesigner.model.design import Design
from wdsdesigner.model.edits.designs import discard_design, is_refitted, rename_design
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import Assessment
from wdsdesigner.model.units import Unit
from wdsdesigner.reports import wording
from wdsdesigner.reports.works import in_brief, works_summary


class _Row(NamedTuple):
    number: int
    design: Design
    assessment: Assessment | None


def _verdict(kept: _Row) -> str:
    if kept.assessment is None:
        return "Not solved yet"
    verdict = "Feasible" if kept.assessment.feasible else "; ".join(wording.lacks(kept.assessment))
    refitted = is_refitted(kept.design, kept.assessment.design)
    return f"Adapted to changed inputs: {verdict}" if refitted else verdict


def _renamed(project: Project, names: list[tuple[_Row, str]]) -> Project:
    for kept, name in names:
        project = rename_design(project, kept.number, name)
    return project


class KeptPanel(Panel):
    def __init__(self, results: Results) -> None:
        super().__init__()
        self._results = results
        self.table = SheetView(results.document)
        self.buttons: dict[str, QToolButton] = {}
        for text, tip, handler in (
            (
                "Compare",
                "Select two designs; or one, to compare whatever you select next with it",
                self._compare,
            ),
            (
                "Run from this",
                "Start a search from this design",
                lambda: results.start(self._chosen()[0].design),
            ),
            ("Discard", "Remove from the project", self._discard),
        ):
            self.buttons[text] = configured(QToolButton(), text=text, toolTip=tip)
            self.buttons[text].clicked.connect(handler)
        self.tools = Panel(row(1, *self.buttons.values(), spacing=2, margins=(0, 2, 8, 2)), role="")
        self.setLayout(column(self.table))
        self.table.rows_picked.connect(self._show_chosen)
        self.table.clicked.connect(self._show_chosen)
        results.kept_changed.connect(self._refresh)
        results.run.activity_changed.connect(self._enable)

    def _chosen(self) -> list[_Row]:
        return self.table.picked_rows()

    def _show_chosen(self) -> None:
        self._enable()
        for kept in self._chosen()[-1:]:
            self._results.select(kept.design)

    def _compare(self) -> None:
        self._results.compare_with(self._chosen()[0].assessment)

    def _discard(self) -> None:
        self._results.document.apply("Discard design", discard_design, self._chosen()[0].number)

    def _enable(self) -> None:
        chosen = self._chosen()
        idle = self._results.run.activity == Activity.IDLE
        solved = bool(chosen) and all(kept.assessment for kept in chosen)
        self.buttons["Compare"].setEnabled(solved and len(chosen) <= 2)
        self.buttons["Run from this"].setEnabled(solved and len(chosen) == 1 and idle)
        self.buttons["Discard"].setEnabled(len(chosen) == 1)

    def _refresh(self) -> None:
        project, solved = self._results.document.project, self._results.kept
        rows = [_Row(i, design, solved[i] if solved else None) for i, design in enumerate(project.kept)]
        works = [in_brief(works_summary(*laid_out(project, each.design)), 2) for each in solved]
        columns = [
            Column("Name", lambda kept: kept.design.name, edit=_renamed, tip="Type to rename"),
            Column(
                "Cost",
                lambda kept: kept.assessment and kept.assessment.cost,
                Unit(project.units.currency, 1),
                0,
            ),
            Column(
                "Critical node",
                lambda kept: kept.assessment and wording.critical_node(project, kept.assessment),
            ),
            *([Column("Works", lambda kept: works[kept.number])] if any(works) else []),
            Column("Verdict", _verdict),
        ]
        self.table.show_sheet(Sheet("design", rows, columns))
        self.table.setColumnWidth(0, max(self.table.columnWidth(0), 220))
        self.table.horizontalHeader().setStretchLastSection(True)
        self._enable()
