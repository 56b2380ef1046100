"""The tabs under the map."""

import html
from operator import itemgetter

from PySide6.QtWidgets import QStackedWidget, QTabWidget, QWidget

from wdsdesigner.gui.inputs.problems_panel import ProblemsPanel
from wdsdesigner.gui.inputs.requirements_panel import RequirementsPanel
from wdsdesigner.gui.map.tools.tool import Pointer
from wdsdesigner.gui.results.kept_panel import KeptPanel
from wdsdesigner.gui.results.period_panel import PeriodPanel
from wdsdesigner.gui.results.profile_panel import ProfilePanel
from wdsdesigner.gui.shell.actions import Actions
from wdsdesigner.gui.state.results import Results
from wdsdesigner.gui.state.selection import Selection
from wdsdesigner.gui.state.view_state import ViewState
from wdsdesigner.gui.tables.catalogue_page import CataloguePage
from wdsdesigner.gui.tables.page import TablePage
from wdsdesigner.gui.tables.sheet import Column, Sheet
from wdsdesigner.gui.tables.sheets.cases import case_sheet
from wdsdesigner.gui.tables.sheets.catalogue import catalogue_sheet
from wdsdesigner.gui.tables.sheets.context import SheetContext
from wdsdesigner.gui.tables.sheets.customers import customer_sheet
from wdsdesigner.gui.tables.sheets.links import link_sheet
from wdsdesigner.gui.tables.sheets.nodes import junction_sheet, source_sheet
from wdsdesigner.gui.tables.view import SheetView
from wdsdesigner.model.derived.statistics import summarise
from wdsdesigner.model.errors import Topic
from wdsdesigner.reports.wording import statistics_rows

_NOT_IN_READ_OUTS = {"X", "Y", "Cost factor", "Minor loss", "Status"}


class Tabs(QTabWidget):
    """Only the page on top is kept up to date."""

    def __init__(
        self, results: Results, view_state: ViewState, selection: Selection, actions: Actions
    ) -> None:
        super().__init__()
        self._results, self._selection, document = results, selection, results.document
        self.junctions = TablePage(
            document, "Place junctions on the map, or paste rows of ID, elevation and demand."
        )
        self.sources = TablePage(document, "Place a source on the map, or add a row.")
        self.customers = TablePage(document, "")
        self.customers.buttons["Add row"].hide()
        self.links = TablePage(
            document, "Draw links on the map, have them proposed, or paste rows of ID, from and to."
        )
        self.catalogue = CataloguePage(document, actions["catalogue"])
        self.requirements = RequirementsPanel(document, actions)
        self.cases = TablePage(document, "")
        self.profile = ProfilePanel(results, view_state, selection)
        self.period = PeriodPanel(results, view_state, selection)
        self._view_state = view_state
        self.cases.add_menu("Add a usual case", actions.menus["cases"])
        self.cases.buttons["Paste"].hide()
        self.kept = KeptPanel(results)
        self.problems = ProblemsPanel(results, selection)
        self.runs = SheetView(document)
        self._sheets = {
            self.junctions: junction_sheet,
            self.sources: source_sheet,
            self.customers: customer_sheet,
            self.links: lambda context: link_sheet(context, results.design),
            self.catalogue: catalogue_sheet,
            self.cases: case_sheet,
        }
        self._tools = QStackedWidget()
        for page, title in (
            (self.junctions, "Junctions"),
            (self.sources, "Sources"),
            (self.links, "Links"),
            (self.customers, "Customers"),
            (self.catalogue, "Catalogue"),
            (self.requirements, "Requirements"),
            (self.cases, "Load cases"),
            (self.profile, "Why"),
            (self.period, "Over time"),
            (self.kept, "Kept designs"),
            (self.problems, "Problems"),
            (self.runs, "Repeated runs"),
        ):
            self.addTab(page, title)
            self._tools.addWidget(getattr(page, "tools", None) or QWidget())
        self.setCornerWidget(self._tools)
        for page in (self.customers, self.period, self.runs):
            self.setTabVisible(self.indexOf(page), False)
        for elements in (self.junctions, self.sources, self.links, self.customers):
            elements.table.rows_picked.connect(lambda page=elements: self._share_picking(page))
            elements.table.source.modelReset.connect(self._follow_selection)
        self.currentChanged.connect(self._refresh_page)
        self.currentChanged.connect(self._tools.setCurrentIndex)
        selection.changed.connect(self._show_selection)
        view_state.changed.connect(self._refresh_page)
        view_state.changed.connect(lambda: self._offer(self.period, view_state.timelines.has_period))
        document.changed.connect(
            lambda: self._offer(self.customers, bool(document.project.network.customers))
        )
        results.findings_changed.connect(self._show_connections)
        results.front_changed.connect(self._refresh_runs)
        document.changed.connect(self._refresh_page)
        document.opened.connect(self._start_afresh)
        self.problems.counted.connect(lambda count: self._set_count(self.problems, "Problems", count))
        results.kept_changed.connect(
            lambda: self._set_count(self.kept, "Kept designs", len(document.project.kept))
        )
        self._shown: tuple[object, ...] = ()

    def page_for(self, topic: Topic | None) -> QWidget:
        """Where a problem is mended. With no topic, it is the list, where a click leads to the place."""
        return {
            Topic.JUNCTIONS: self.junctions,
            Topic.SOURCES: self.sources,
            Topic.CUSTOMERS: self.customers,
            Topic.CATALOGUE: self.catalogue,
            Topic.REQUIREMENTS: self.requirements,
            Topic.LOAD_CASES: self.cases,
            None: self.problems,
        }[topic]

    def commit_typing(self) -> bool:
        """Take whatever is still being typed. Returns False if it is refused."""
        page = self.currentWidget()
        if not self.requirements.commit_typing():
            self.setCurrentWidget(self.requirements)
            return False
        return not isinstance(page, TablePage | KeptPanel) or page.table.commit_typing()

    def describe(self, at: Pointer) -> str:
        """The row of what is under the pointer, as rich text."""
        for page, ids in self._by_page(*at.hits()).items():
            sheet = self._sheet(page) if ids else Sheet()
            for row in (row for row in sheet.rows if row.id in ids):
                cells = ((c.heading, c.text(row)) for c in sheet.columns if c.title not in _NOT_IN_READ_OUTS)
                lines = (
                    f"<tr><td>{html.escape(k)}&nbsp;&nbsp;<td><b>{html.escape(v)}</b>" for k, v in cells if v
                )
                return f"<table>{''.join(lines)}</table>"
        return ""

    def _by_page(
        self, nodes: frozenset[str], links: frozenset[str], customers: frozenset[str]
    ) -> dict[TablePage, frozenset[str]]:
        sources = {source.id for source in self._results.document.project.network.sources}
        return {
            self.junctions: nodes - sources,
            self.sources: nodes & sources,
            self.links: links,
            self.customers: customers,
        }

    def _sheet(self, page: TablePage) -> Sheet:
        return self._sheets[page](
            SheetContext(self._results.document.project, self._results.selected, self._view_state.case_view)
        )

    def _start_afresh(self) -> None:
        for page in self._sheets:
            page.table.reset()  # closes an editor without committing it
            page.filter.clear()
        self.setCurrentWidget(self.junctions)

    def _refresh_page(self) -> None:
        page = self.currentWidget()
        showing = (page, self._results.document.project, self._view_state.case_view)
        if isinstance(page, TablePage) and list(map(id, showing)) != list(map(id, self._shown)):
            self._shown = showing
            page.show_sheet(self._sheet(page))
        self._follow_selection()

    def _show_connections(self) -> None:
        """Those of a large town come with the findings."""
        if self._results.document.project.network.customers:
            self._shown = ()
            self._refresh_page()

    def _share_picking(self, page: TablePage) -> None:
        ids = [row.id for row in page.table.picked_rows()]
        part = {self.links: "links", self.customers: "customers"}.get(page, "nodes")
        self._selection.set(**{part: ids}, by=page)

    def _show_selection(self, by: object) -> None:
        if isinstance(by, TablePage):
            return
        page = self.currentWidget()
        pages = [each for each, ids in self._by_page(*self._selection.parts).items() if ids]
        if (
            pages
            and page not in (*pages, self.profile, self.period, self.cases)
            and by is not self.problems
            and by is not None
        ):
            self.setCurrentWidget(pages[0])
        self._follow_selection()

    def _follow_selection(self) -> None:
        page = self.currentWidget()
        if isinstance(page, TablePage) and page not in (self.catalogue, self.cases):
            ids = self._by_page(*self._selection.parts)[page]
            table = page.table
            if {row.id for row in table.picked_rows()} != ids:
                table.pick({number for number, row in enumerate(table.source.sheet.rows) if row.id in ids})

    def _set_count(self, page: QWidget, title: str, count: int) -> None:
        self.setTabText(self.indexOf(page), f"{title} ({count})" if count else title)

    def _offer(self, page: QWidget, wanted: bool) -> None:
        if wanted != self.isTabVisible(place := self.indexOf(page)):
            self.setTabVisible(place, wanted)

    def _refresh_runs(self) -> None:
        records = self._results.snapshot.records if self._results.snapshot else ()
        place, repeated = self.indexOf(self.runs), len(records) > 1
        if repeated != self.isTabVisible(place):
            self.setTabVisible(place, repeated)
            if repeated:
                self.setCurrentIndex(place)
        if repeated:
            figures = dict(statistics_rows(self._results.document.project, records, summarise(records)))
            self.runs.show_sheet(
                Sheet(rows=[figures], columns=[Column(name, itemgetter(name)) for name in figures])
            )
