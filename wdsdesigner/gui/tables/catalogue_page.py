"""The catalogue's table, with its templates and warnings."""

from functools import partial

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu

from wdsdesigner.formats.numbers import is_number
from wdsdesigner.formats.tables.importing import with_table
from wdsdesigner.formats.tables.kinds import CATALOGUE
from wdsdesigner.formats.tables.reading.table import Table
from wdsdesigner.formats.tables.reading.table_file import TableFile
from wdsdesigner.gui.state.document import Document
from wdsdesigner.gui.tables import clipboard
from wdsdesigner.gui.tables.import_dialog import TableImportDialog
from wdsdesigner.gui.tables.page import TablePage
from wdsdesigner.gui.tables.sheet import Sheet
from wdsdesigner.model.checks.warnings import catalogue_warnings
from wdsdesigner.model.edits.project import set_catalogue
from wdsdesigner.model.templates import TEMPLATES, template_catalogue, template_names

_EMPTY = "Paste a maker's price list with its headers, or start from a template."


class CataloguePage(TablePage):
    def __init__(self, document: Document, import_file: QAction) -> None:
        super().__init__(document, _EMPTY)
        self.templates = QMenu(self)
        self._template_actions = {
            name: self.templates.addAction(f"{name} (example prices)", partial(self._use_template, name))
            for name in TEMPLATES
        }
        self.templates.addSeparator()
        self.templates.addAction(import_file)
        self.add_menu("Start from", self.templates)
        self.table.paste_whole = self._paste_price_list

    def show_sheet(self, sheet: Sheet) -> None:
        super().show_sheet(sheet)
        for name, action in self._template_actions.items():
            action.setVisible(name in template_names(self._document.project.units))
        self.say("  ".join(catalogue_warnings(self._document.project)[:3]))

    def _use_template(self, name: str) -> None:
        sizes = template_catalogue(name, self._document.project.network.head_loss)
        self._document.apply("Use template", set_catalogue, sizes)

    def _paste_price_list(self, text: str) -> bool:
        """A block under headings is a whole price list, in whatever order and units they name."""
        block = clipboard.as_block(text)
        if len(block) < 2 or any(map(is_number, block[0])) or not any(map(is_number, block[-1] + block[1])):
            return False
        dialog = TableImportDialog(self, TableFile(text), CATALOGUE, self._document.project)
        dialog.chosen.connect(self._take_pasted)
        dialog.finished.connect(dialog.deleteLater)
        if dialog.import_button.isEnabled():
            dialog.accept()
        else:
            dialog.open()
        return True

    def _take_pasted(self, table: Table) -> None:
        self._document.apply("Paste price list", lambda project: with_table(table, project)[0])
        told = ["The pasted list is now the catalogue.", *table.notices, self.note.text()]
        self.say("  ".join(filter(None, told)))
