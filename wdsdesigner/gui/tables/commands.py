"""Importing and exporting tables. A failure leaves the open project as it was."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QInputDialog, QMainWindow

from wdsdesigner.formats.tables.cells import TABLE_SUFFIXES
from wdsdesigner.formats.tables.exporting import CSV_SUFFIX, XLSX_SUFFIX, write_tables
from wdsdesigner.formats.tables.importing import with_table
from wdsdesigner.formats.tables.kinds import (
    CATALOGUE,
    KINDS,
    LININGS,
    LINKS,
    PRICE_KINDS,
    PUMP_PRICES,
    TableKind,
)
from wdsdesigner.formats.tables.reading.headers import Headers
from wdsdesigner.formats.tables.reading.table import Table
from wdsdesigner.formats.tables.reading.table_file import TableFile
from wdsdesigner.gui.messages import reporting, waiting
from wdsdesigner.gui.shell.file_commands import FileCommands
from wdsdesigner.gui.shell.workspace import Workspace
from wdsdesigner.gui.state.document import Document
from wdsdesigner.gui.tables.import_dialog import TableImportDialog
from wdsdesigner.model.checks.offers import offered_at
from wdsdesigner.model.derived.drawing import places
from wdsdesigner.model.edits.placing import with_every_place
from wdsdesigner.model.project import Project

_PATTERNS = " ".join(f"*{suffix} *{suffix.upper()}" for suffix in TABLE_SUFFIXES)
_READABLE = f"Tables ({_PATTERNS});;All files (*)"
_UNREAD = "The table could not be read."
_WORKBOOKS = f"Workbooks (*{XLSX_SUFFIX})"
_CSV = f"CSV files (*{CSV_SUFFIX})"


def _imported(project: Project, table: Table) -> Project:
    after, _ = with_table(table, project)
    if after == project:
        return project
    notices = tuple(dict.fromkeys((*project.notices, *table.notices)))
    return replace(after, network=with_every_place(after.network), notices=notices)


def _fitting_kinds(file: TableFile, project: Project) -> list[str]:
    """Linings have the headers of a catalogue, so they come into question only if a pipe may be relined."""
    fitting = [key for key, kind in KINDS.items() if file.has_header(Headers(kind, project))]
    if CATALOGUE.key in fitting and not offered_at(project, "linings"):
        fitting = [key for key in fitting if key != LININGS.key]
    if PUMP_PRICES.key in fitting and len(file.sheets) < 2:  # a name with a head or a price fits others too
        return [PUMP_PRICES.key]
    return fitting


class TableCommands:
    def __init__(
        self, window: QMainWindow, document: Document, files: FileCommands, space: Workspace
    ) -> None:
        self._window, self._document, self._files, self._space = window, document, files, space
        self.handlers: dict[str, Callable[[], object]] = {"export_tables": partial(self._export, None)}
        for name, kind in KINDS.items():
            self.handlers[name] = partial(self._choose, kind)
            self.handlers[f"export_{name}"] = partial(self._export, kind)

    def _choose(self, kind: TableKind) -> None:
        if path := self._files.ask_to_read(f"Import {kind.name}", _READABLE):
            with reporting(self._window, _UNREAD), waiting():
                self._preview(TableFile(path), kind)

    def take_dropped(self, path: Path) -> None:
        """Into the open project, or else into a new one. Its header tells which table it is."""
        with reporting(self._window, _UNREAD):
            with waiting():
                fitting = _fitting_kinds(file := TableFile(path), self._document.project)
            if name := fitting[0] if len(fitting) == 1 else self._ask_kind(fitting):
                if not self._document.is_open:
                    self._files.new()
                with waiting():
                    self._preview(file, KINDS[name])

    def _ask_kind(self, fitting: list[str]) -> str | None:
        names = {KINDS[key].name.capitalize(): key for key in (*fitting, *KINDS)}
        name, accepted = QInputDialog.getItem(
            self._window, "Import a table", "Import as", list(names), editable=False
        )
        return names[name] if accepted else None

    def _preview(self, file: TableFile, kind: TableKind) -> None:
        dialog = TableImportDialog(self._window, file, kind, self._document.project)
        dialog.chosen.connect(self._import)
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def _import(self, table: Table, outcome: str) -> None:
        before = places(self._document.project.network)
        tabs = self._space.tabs
        with reporting(self._window, "The table could not be imported."), waiting():
            self._document.apply(f"Import {table.kind.name}", _imported, table)
            if table.kind is CATALOGUE or table.kind.key in PRICE_KINDS:
                tabs.setCurrentWidget(tabs.catalogue)
                tabs.catalogue.turn_to(table.kind)
            else:
                tabs.setCurrentWidget(tabs.links if table.kind is LINKS else tabs.junctions)
            if places(self._document.project.network) != before:
                self._space.map.fit()
            self._files.tell(f"Imported {table.place}. {outcome}")

    def _export(self, only: TableKind | None) -> None:
        project = self._document.project
        name = only.name if only else "tables"
        kinds = (f"{_CSV};;{_WORKBOOKS}", CSV_SUFFIX, XLSX_SUFFIX) if only else (_WORKBOOKS, XLSX_SUFFIX)
        if path := self._files.ask_to_write(f"Export {name}", f"{project.name} {name}", *kinds):
            with reporting(self._window, f"The {name} could not be exported."), waiting():
                self._files.tell(" ".join([f"Exported {path.name}.", *write_tables(project, path, only)]))
