"""The tabs under the map."""

from operator import itemgetter

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QTabWidget

from wdsdesigner.gui.actions import Actions
from wdsdesigner.gui.kept_panel import KeptPanel
from wdsdesigner.gui.map_view import LINK, NODE
from wdsdesigner.gui.requirements_panel import RequirementsPanel
from wdsdesigner.gui.study import Study
from wdsdesigner.gui.table_columns import Columns
from wdsdesigner.gui.table_model import Column, Table
from wdsdesigner.gui.theme import colours, icon
from wdsdesigner.model.statistics import summarise
from wdsdesigner.reports.wording import statistics_rows


class Tabs(QTabWidget):
    marked = Signal(str, list)  # NODE or LINK, and IDs

    def __init__(self, study: Study, actions: Actions) -> None:
        super().__init__()
        self._study = study
        self.junctions, self.sources, self.links, self.catalogue, self.runs = (Table() for _ in range(5))
        self.requirements = RequirementsPanel(study.document, actions)
        self.kept = KeptPanel(study)
        self.problems = QListWidget(wordWrap=True, spacing=2)
        for page, title in (
            (self.junctions, "Junctions"),
            (self.sources, "Sources"),
            (self.links, "Links"),
            (self.catalogue, "Catalogue"),
            (self.requirements, "Requirements"),
            (self.kept, "Kept designs"),
            (self.problems, "Problems"),
            (self.runs, "Repeated runs"),
        ):
            self.addTab(page, title)
        self.setTabVisible(self.indexOf(self.runs), False)
        self._elements = {self.junctions: NODE, self.sources: NODE, self.links: LINK}
        for table in self._elements:
            table.selectionModel().selectionChanged.connect(lambda *_, table=table: self._mark_rows(table))
        self.problems.itemClicked.connect(
            lambda item: self.marked.emit(NODE, item.data(Qt.ItemDataRole.UserRole))
        )
        study.selection_changed.connect(self._refresh_tables)
        study.problems_changed.connect(self._refresh_problems)
        study.front_changed.connect(self._refresh_runs)
        study.kept_changed.connect(self._count_kept)

    def reveal(self, kind: str, name: str) -> None:
        """Select what was clicked on the map."""
        for table in self._elements:
            table.clearSelection()
        if table := self._table_of(kind, name):
            self.setCurrentWidget(table)
            table.selectRow(table.number_of(name) or 0)
        else:
            self.marked.emit(NODE, [])

    def describe(self, kind: str, name: str) -> str:
        table = self._table_of(kind, name)
        return table.describe(name) if table else ""

    def _table_of(self, kind: str, name: str) -> Table | None:
        return next(
            (t for t, holds in self._elements.items() if holds == kind and t.number_of(name) is not None),
            None,
        )

    def _mark_rows(self, table: Table) -> None:
        self.marked.emit(self._elements[table], [row.id for row in table.selected_rows()])

    def _refresh_tables(self) -> None:
        project = self._study.document.project
        columns = Columns(project, self._study.selected)
        self.junctions.show_rows(project.network.junctions, columns.junctions())
        self.sources.show_rows(project.network.sources, columns.sources())
        self.links.show_rows(project.network.links, columns.links())
        self.catalogue.show_rows(project.catalogue, columns.catalogue())

    def _set_count(self, page: KeptPanel | QListWidget, title: str, count: int) -> None:
        self.setTabText(self.indexOf(page), f"{title} ({count})" if count else title)

    def _count_kept(self) -> None:
        self._set_count(self.kept, "Kept designs", len(self._study.document.project.kept))

    def _refresh_problems(self) -> None:
        study, theme = self._study, colours()
        error, note = icon("alert-circle", theme.bad), icon("information-outline", theme.muted)
        entries = [
            *((error, fault, ()) for fault in study.faults),
            *((error, f"No design can work. {found.message}", found.junctions) for found in study.obstacles),
            *((note, notice, ()) for notice in study.document.project.notices),
        ]
        self._set_count(self.problems, "Problems", len(entries))
        self.problems.clear()
        for symbol, text, junctions in entries or [(icon("check", theme.good), "No problems found.", ())]:
            item = QListWidgetItem(symbol, text, self.problems)
            item.setData(Qt.ItemDataRole.UserRole, list(junctions))

    def _refresh_runs(self) -> None:
        records = self._study.snapshot.records if self._study.snapshot else ()
        place, repeated = self.indexOf(self.runs), len(records) > 1
        if repeated != self.isTabVisible(place):
            self.setTabVisible(place, repeated)
            if repeated:
                self.setCurrentIndex(place)
        if repeated:
            figures = dict(statistics_rows(self._study.document.project, records, summarise(records)))
            self.runs.show_rows([figures], [Column(name, itemgetter(name)) for name in figures])
