"""The prices of pipes, with their templates and warnings, and those of tanks, pumps and linings."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QMenu

from wdsdesigner.formats.tables.importing import with_table
from wdsdesigner.formats.tables.kinds import (
    CATALOGUE,
    LININGS,
    PRICE_KINDS,
    PUMP_PRICES,
    TANK_PRICES,
    TableKind,
)
from wdsdesigner.formats.tables.reading.table import Table
from wdsdesigner.gui.shell.actions import Actions
from wdsdesigner.gui.state.document import Document
from wdsdesigner.gui.tables.page import TablePage
from wdsdesigner.gui.tables.sheet import Sheet
from wdsdesigner.gui.tables.sheets.catalogue import catalogue_sheet
from wdsdesigner.gui.tables.sheets.context import SheetContext
from wdsdesigner.gui.tables.sheets.prices import lining_sheet, pump_price_sheet, tank_price_sheet
from wdsdesigner.gui.widgets import configured
from wdsdesigner.model.checks.offers import offered_at, table_problems
from wdsdesigner.model.checks.warnings import catalogue_warnings
from wdsdesigner.model.edits.project import set_catalogue
from wdsdesigner.model.errors import Problem
from wdsdesigner.model.templates import TEMPLATES, template_catalogue, template_names


class _List(NamedTuple):
    kind: TableKind
    title: str
    sheet: Callable[[SheetContext], Sheet]
    empty_text: str

    @property
    def part(self) -> str:
        """Of the project's prices. Empty for the catalogue."""
        return PRICE_KINDS.get(self.kind.key, "")


_LISTS = (
    _List(
        CATALOGUE,
        "Pipes",
        catalogue_sheet,
        "Paste a maker's price list with its headers, or start from a template.",
    ),
    _List(TANK_PRICES, "Tanks", tank_price_sheet, "Add or paste rows of volume and price."),
    _List(PUMP_PRICES, "Pumps", pump_price_sheet, "Add or paste rows of model, flow, lift and price."),
    _List(
        LININGS,
        "Linings",
        lining_sheet,
        "Add or paste rows of diameter, price and the roughness once relined.",
    ),
)


class CataloguePage(TablePage):
    """One price list at a time. The choice among them appears once there is more than the pipes'."""

    def __init__(self, document: Document, actions: Actions) -> None:
        super().__init__(document, "")
        self._actions, self._list, self._are_all_asked_for = actions, _LISTS[0], False
        self._context: SheetContext | None = None
        self._pasted: tuple[object, list[str]] = (None, [])  # its notices stay until those rows are edited
        self.templates = QMenu(self)
        self._template_actions = {
            name: self.templates.addAction(f"{name} (example prices)", partial(self._use_template, name))
            for name in TEMPLATES
        }
        self.templates.addSeparator()
        self.add_menu("Start from", self.templates)
        self.lists = configured(QListWidget(), role="pages", accessibleName="Price lists")
        self.lists.addItems([each.title for each in _LISTS])
        self.lists.setCurrentRow(0)
        self.lists.setFixedWidth(self.fontMetrics().horizontalAdvance("Linings") + 44)
        self.lists.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.lists.currentRowChanged.connect(self._turn)
        self.beside_table.insertWidget(0, self.lists)
        document.opened.connect(self._start_afresh)

    @property
    def kind(self) -> TableKind:
        """Of the list on show."""
        return self._list.kind

    def sheet(self, context: SheetContext) -> Sheet:
        self._context = context
        return self._list.sheet(context)

    def turn_to(self, kind: TableKind) -> None:
        self.lists.setCurrentRow([each.kind for each in _LISTS].index(kind))

    def turn_to_problem(self, problem: Problem) -> None:
        project = self._document.project
        at_fault = (each.kind for each in _LISTS[1:] if problem in table_problems(project, each.part))
        self.turn_to(next(at_fault, CATALOGUE))

    def show_all_lists(self) -> None:
        self._are_all_asked_for = True
        self._offer_lists()
        if not self._list.part:
            self.turn_to(TANK_PRICES)

    def _start_afresh(self) -> None:
        self._are_all_asked_for = False
        self.turn_to(CATALOGUE)
        self._offer_lists()

    def _turn(self, number: int) -> None:
        self.table.reset()  # closes an editor, which would type into the next list
        self.table.reason.hide()
        self.table.sortByColumn(-1, Qt.SortOrder.AscendingOrder)
        self.filter.clear()
        self._list = _LISTS[number]
        if self._context:
            self.show_sheet(self.sheet(self._context))

    def _offer_lists(self) -> None:
        project = self._document.project
        wanted = [
            self._are_all_asked_for
            or each is self._list
            or not each.part
            or bool(getattr(project.prices, each.part) or offered_at(project, each.part))
            for each in _LISTS
        ]
        for number, is_wanted in enumerate(wanted):
            self.lists.setRowHidden(number, not is_wanted)
        self.lists.setVisible(any(wanted[1:]))

    def show_sheet(self, sheet: Sheet) -> None:
        super().show_sheet(sheet)
        project, part = self._document.project, self._list.part
        self.empty_note.setText(self._list.empty_text)
        self._offer_lists()
        for name, action in self._template_actions.items():
            action.setVisible(not part and name in template_names(project.units))
        for each in _LISTS:
            (self.templates.addAction if each is self._list else self.templates.removeAction)(
                self._actions[each.kind.key]
            )
        warnings = list(map(str, table_problems(project, part))) if part else catalogue_warnings(project)
        pasted, notices = self._pasted
        self.say("  ".join([*(notices if sheet.rows is pasted else ()), *warnings[:3]]))

    def _use_template(self, name: str) -> None:
        sizes = template_catalogue(name, self._document.project.network.head_loss)
        self._document.apply("Use template", set_catalogue, sizes)

    def take_pasted(self, table: Table) -> None:
        self._document.apply("Paste price list", lambda project: with_table(table, project)[0])
        sheet = self.table.source.sheet
        self._pasted = sheet.rows, [f"The pasted list is now the {table.kind.name}.", *table.notices]
        self.show_sheet(sheet)
