"""The tabs under the map."""

import html
from operator import itemgetter

from PySide6.QtCore import Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QStackedWidget, QTabWidget, QWidget

from wdsdesigner.gui.inputs.problems_panel import ProblemsPanel
from wdsdesigner.gui.inputs.requirements_panel import RequirementsPanel
from wdsdesigner.gui.map.tools.tool import Pointer
from wdsdesigner.gui.results.kept_panel import KeptPanel
from wdsdesigner.gui.results.period_panel import PeriodPanel
from wdsdesigner.gui.results.profile_panel import ProfilePanel
from wdsdesigner.gui.shell.actions import Actions
from wdsdesigner.gui.shell.tab_bar import TightTabBar
from wdsdesigner.gui.state.results import Results
from wdsdesigner.gui.state.selection import Selection
from wdsdesigner.gui.state.view_state import ViewState
from wdsdesigner.gui.tables.catalogue_page import CataloguePage
from wdsdesigner.gui.tables.page import TablePage
from wdsdesigner.gui.tables.sheet import Column, Sheet
from wdsdesigner.gui.tables.sheets.cases import case_sheet
from wdsdesigner.gui.tables.sheets.context import SheetContext
from wdsdesigner.gui.tables.sheets.customers import customer_sheet
from wdsdesigner.gui.tables.sheets.links import link_sheet
from wdsdesigner.gui.tables.sheets.nodes import junction_sheet, source_sheet
from wdsdesigner.gui.tables.sheets.patterns import pattern_sheet
from wdsdesigner.gui.tables.sheets.pumps import pump_sheet
from wdsdesigner.gui.tables.sheets.tanks import tank_sheet
from wdsdesigner.gui.tables.sheets.valves import is_valve, valve_sheet
from wdsdesigner.gui.tables.view import SheetView
from wdsdesigner.model.derived.statistics import summarise
from wdsdesigner.model.errors import Problem, Topic
from wdsdesigner.model.network import is_pump
from wdsdesigner.reports.wording import statistics_rows

_NOT_IN_READ_OUTS = {"X", "Y", "Cost factor", "Minor loss", "Status"}
_ANY_HEIGHT = 2**24 - 1  # as Qt has it


class Tabs(QTabWidget):
    """Only the page on top is kept up to date."""

    page_wanted = Signal()  # by a click or a command, and not merely to follow the selection

    def __init__(
        self, results: Results, view_state: ViewState, selection: Selection, actions: Actions
    ) -> None:
        super().__init__()
        self._bar, self._is_folded = TightTabBar(), False
        self.setTabBar(self._bar)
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
        self.tanks, self.pumps, self.valves, self.patterns = (TablePage(document, "") for _ in range(4))
        for drawn in (self.tanks, self.pumps, self.valves):
            drawn.buttons["Add row"].hide()
            drawn.buttons["Paste"].hide()
        self.patterns.add_menu("Add a usual one", actions.menus["patterns"])
        self.patterns.buttons["Set…"].hide()
        self.catalogue = CataloguePage(document, actions)
        self.requirements = RequirementsPanel(document, actions)
        self.cases = TablePage(document, "")
        self.profile = ProfilePanel(results, view_state, selection)
        self.period = PeriodPanel(results, view_state, selection)
        self._view_state = view_state
        self.cases.add_menu("Add a usual case", actions.menus["cases"])
        self.cases.buttons["Paste"].hide()
        self.kept = KeptPanel(results)
        self.problems = ProblemsPanel(results, selection, actions)
        self.problems.prices_wanted.connect(self.lead_to)
        self.runs = SheetView(document)
        self._sheets = {
            self.junctions: junction_sheet,
            self.sources: source_sheet,
            self.customers: customer_sheet,
            self.links: lambda context: link_sheet(context, results.design),
            self.tanks: tank_sheet,
            self.pumps: pump_sheet,
            self.valves: valve_sheet,
            self.patterns: pattern_sheet,
            self.catalogue: self.catalogue.sheet,
            self.cases: case_sheet,
        }
        self._tools = QStackedWidget()
        for page, title in (
            (self.junctions, "Junctions"),
            (self.sources, "Sources"),
            (self.tanks, "Tanks"),
            (self.links, "Links"),
            (self.pumps, "Pumps"),
            (self.valves, "Valves"),
            (self.patterns, "Patterns"),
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
        self._offer_what_is_used()
        for page in (self.period, self.runs):
            self.setTabVisible(self.indexOf(page), False)
        for elements in self._by_page(*selection.parts):
            elements.table.rows_picked.connect(lambda page=elements: self._share_picking(page))
            elements.table.source.modelReset.connect(self._follow_selection)
        self.currentChanged.connect(self._refresh_page)
        self.currentChanged.connect(self._tools.setCurrentIndex)
        self.currentChanged.connect(self._place_tools)
        self.tabBarClicked.connect(self.page_wanted)
        selection.changed.connect(self._show_selection)
        view_state.changed.connect(self._refresh_page)
        view_state.changed.connect(lambda: self._offer(self.period, view_state.timelines.has_period))
        document.changed.connect(self._offer_what_is_used)
        results.findings_changed.connect(self._show_connections)
        results.front_changed.connect(self._refresh_runs)
        document.changed.connect(self._refresh_page)
        document.opened.connect(self._start_afresh)
        self.problems.counted.connect(lambda count: self._set_count(self.problems, "Problems", count))
        results.kept_changed.connect(
            lambda: self._set_count(self.kept, "Kept designs", len(document.project.kept))
        )
        self._shown: tuple[object, ...] = ()

    def setCurrentWidget(self, widget: QWidget) -> None:
        super().setCurrentWidget(widget)
        self.page_wanted.emit()

    def fold(self, wanted: bool) -> None:
        """Down to the bar, where a click asks for a page again."""
        self._is_folded = wanted
        self.setMaximumHeight(self._bar.sizeHint().height() if wanted else _ANY_HEIGHT)
        if pages := self.junctions.parentWidget():
            pages.setVisible(not wanted)
        self._place_tools()

    def page_for(self, topic: Topic | None) -> QWidget:
        """Where a problem is mended. With no topic, it is the list, where a click leads to the place."""
        return {
            Topic.JUNCTIONS: self.junctions,
            Topic.SOURCES: self.sources,
            Topic.CUSTOMERS: self.customers,
            Topic.CATALOGUE: self.catalogue,
            Topic.REQUIREMENTS: self.requirements,
            Topic.LOAD_CASES: self.cases,
            Topic.PRICES: self.catalogue,
            Topic.ZONES: self.requirements,
            None: self.problems,
        }[topic]

    def lead_to(self, problem: Problem) -> None:
        self.setCurrentWidget(page := self.page_for(problem.topic))
        if page is self.catalogue:
            self.catalogue.turn_to_problem(problem)
        page.setFocus()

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
        """A tank, a pump or a valve is in two tables, of which its own comes first."""
        network = self._results.document.project.network
        sources = {source.id for source in network.sources}
        chosen = [link for link in network.links if link.id in links] if links else []
        return {
            self.junctions: nodes - sources,
            self.tanks: nodes.intersection(source.id for source in network.sources if source.tank),
            self.pumps: frozenset(link.id for link in chosen if is_pump(link)),
            self.valves: frozenset(link.id for link in chosen if is_valve(link)),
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
        self.setCurrentIndex(self.indexOf(self.junctions))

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
        of_links = page in (self.links, self.pumps, self.valves)
        part = "links" if of_links else "customers" if page is self.customers else "nodes"
        self._selection.set(**{part: ids}, by=page)

    def _show_selection(self, by: object) -> None:
        if isinstance(by, TablePage):
            return
        page = self.currentWidget()
        pages = [each for each, ids in self._by_page(*self._selection.parts).items() if ids]
        if sum(map(len, self._selection.parts)) == 1:
            pages = pages[:1]
        else:
            pages.sort(key=lambda each: each in (self.tanks, self.pumps, self.valves))
        if (
            pages
            and page not in (*pages, self.profile, self.period, self.cases)
            and by is not self.problems
            and by is not None
        ):
            self.setCurrentIndex(self.indexOf(pages[0]))
        self._follow_selection()

    def _follow_selection(self) -> None:
        page = self.currentWidget()
        if (
            isinstance(page, TablePage)
            and (ids := self._by_page(*self._selection.parts).get(page)) is not None
        ):
            table = page.table
            if {row.id for row in table.picked_rows()} != ids:
                table.pick({number for number, row in enumerate(table.source.sheet.rows) if row.id in ids})

    def _set_count(self, page: QWidget, title: str, count: int) -> None:
        self.setTabText(self.indexOf(page), f"{title} ({count})" if count else title)
        self._place_tools()

    def _offer(self, page: QWidget, wanted: bool) -> None:
        if wanted != self.isTabVisible(place := self.indexOf(page)):
            self.setTabVisible(place, wanted)
            self._place_tools()

    def _place_tools(self) -> None:
        """Beside the tabs or, where that would hide some of them, in a row of their own."""
        self._bar.fit_into(self.width())
        bar, size, page = self._bar.sizeHint(), self._tools.sizeHint(), self.currentWidget()
        fits, has_tools = bar.width() + size.width() <= self.width(), hasattr(page, "tools")
        if fits != bool(self.cornerWidget()):
            self.setCornerWidget(self._tools if fits else None)  # type: ignore[arg-type]
        if has_tools:
            page.setContentsMargins(0, 0 if fits else size.height(), 0, 0)
        if not fits:
            self._tools.setGeometry(0, bar.height(), self.width(), size.height())
            self._tools.raise_()
        self._tools.setVisible((fits or has_tools) and not self._is_folded)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._place_tools()

    def _offer_what_is_used(self) -> None:
        network = self._results.document.project.network
        self._offer(self.customers, bool(network.customers))
        self._offer(self.tanks, any(source.tank for source in network.sources))
        self._offer(self.pumps, any(map(is_pump, network.links)))
        self._offer(self.valves, any(map(is_valve, network.links)))
        self._offer(self.patterns, bool(network.patterns))
        self.patterns.say(
            "Customers follow no pattern: they draw their peak demand at all hours."
            if network.customers
            else ""
        )

    def _refresh_runs(self) -> None:
        records = self._results.snapshot.records if self._results.snapshot else ()
        place, repeated = self.indexOf(self.runs), len(records) > 1
        if repeated != self.isTabVisible(place):
            self._offer(self.runs, repeated)
            if repeated:
                self.setCurrentIndex(place)
        if repeated:
            figures = dict(statistics_rows(self._results.document.project, records, summarise(records)))
            self.runs.show_sheet(
                Sheet(rows=[figures], columns=[Column(name, itemgetter(name)) for name in figures])
            )
