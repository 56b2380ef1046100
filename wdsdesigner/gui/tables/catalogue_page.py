"""The catalogue's table, with its templates and warnings."""

from functools import partial

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu

from wdsdesigner.formats.numbers import is_number
from wdsdesigner.formats.tables.edits.catalogue import pasted_catalogue
from wdsdesigner.gui.state.document import Document
from wdsdesigner.gui.tables import clipboard
from wdsdesigner.gui.tables.page import TablePage
from wdsdesigner.gui.tables.sheet import Sheet
from wdsdesigner.model.checks.warnings import catalogue_warnings
from wdsdesigner.model.edits.project import set_catalogue
from wdsdesigner.model.templates import TEMPLATES, template_catalogue

_EMPTY = "Paste a price list from a spreadsheet (diameter, price, roughness), or start from a template."


class CataloguePage(TablePage):
    def __init__(self, document: Document, import_file: QAction) -> None:
        super().__init__(document, _EMPTY)
        self.templates = QMenu(self)
        for name in TEMPLATES:
            self.templates.addAction(f"{name} (example prices)", partial(self._use_template, name))
        self.templates.addSeparator()
        self.templates.addAction(import_file)
        self.add_menu("Start from", self.templates)
        self.table.paste_whole = self._paste_price_list

    def show_sheet(self, sheet: Sheet) -> None:
        super().show_sheet(sheet)
        self.say("  ".join(catalogue_warnings(self._document.project)[:3]))

    def _use_template(self, name: str) -> None:
        sizes = template_catalogue(name, self._document.project.network.head_loss)
        self._document.apply("Use template", set_catalogue, sizes)

    def _paste_price_list(self, text: str) -> bool:
        """A block under headings is a whole price list, in whatever order and units they name."""
        block = clipboard.as_block(text)
        if len(block) < 2 or any(map(is_number, block[0])) or not any(map(is_number, block[-1] + block[1])):
            return False
        sizes, notices = pasted_catalogue(text, self._document.project)
        self._document.apply("Paste price list", set_catalogue, sizes)
        self.say(
            "  ".join(filter(None, ["The pasted list is now the catalogue.", *notices, self.note.text()]))
        )
        return True
