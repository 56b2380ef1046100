"""Importing and exporting tables. A failure leaves the open project as it was."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QInputDialog, QMainWindow

from wdsdesigner.formats.numbers import is_number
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
from wdsdesigner.gui.slow_steps import SlowSteps
from wdsdesigner.gui.state.document import Document
from wdsdesigner.gui.tables import clipboard
from wdsdesigner.gui.tables.import_dialog import TableImportDialog
from wdsdesigner.gui.tables.import_reading import TableReader
from wdsdesigner.gui.tables.view import SheetView
from wdsdesigner.model.checks.offers import offered_at
from wdsdesigner.model.derived.drawing import places
from wdsdesigner.model.edits.placing import with_every_place
from wdsdesigner.model.network import Point
from wdsdesigner.model.project import Project

_PATTERNS = " ".join(f"*{suffix} *{suffix.upper()}" for suffix in TABLE_SUFFIXES)
_READABLE = f"Tables ({_PATTERNS});;All files (*)"
_UNREAD = "The table could not be read."
_NOT_IMPORTED = "The table could not be imported."
_SHORT_TEXT = 10_000  # bytes
_FEW_ROWS = 100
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


def _is_short_text(path: Path) -> bool:
    """A small workbook may unpack to any size."""
    with suppress(OSError):  # the reading says what is wrong
        return path.suffix.lower() == CSV_SUFFIX and path.stat().st_size <= _SHORT_TEXT
    return False


def _opened(path: Path, project: Project) -> tuple[TableFile, list[str]]:
    return (file := TableFile(path)), _fitting_kinds(file, project)


class TableCommands:
    def __init__(
        self, window: QMainWindow, document: Document, files: FileCommands, space: Workspace, steps: SlowSteps
    ) -> None:
        self._window, self._document, self._files, self._space = window, document, files, space
        self._steps = steps
        self.handlers: dict[str, Callable[[], object]] = {"export_tables": partial(self._export, None)}
        for name, kind in KINDS.items():
            self.handlers[name] = partial(self._choose, kind)
            self.handlers[f"export_{name}"] = partial(self._export, kind)
        space.tabs.catalogue.table.paste_whole = self._paste_price_list
        for table in space.tabs.findChildren(SheetView):
            table.typing_dropped.connect(files.tell)

    def _choose(self, kind: TableKind) -> None:
        if path := self._files.ask_to_read(f"Import {kind.name}", _READABLE):
            self._read(path, partial(TableFile, path), kind)

    def take_dropped(self, path: Path) -> None:
        """Into the open project, or else into a new one. Its header tells which table it is."""
        job = partial(_opened, path, self._document.project)
        self._steps.take(
            f"Reading {path.name}…",
            _UNREAD,
            job,
            lambda opened: self._read_dropped(path, *opened),
            _is_short_text(path),
        )

    def _read_dropped(self, path: Path, file: TableFile, fitting: list[str]) -> None:
        if name := fitting[0] if len(fitting) == 1 else self._ask_kind(fitting):
            if not self._document.is_open:
                self._files.new()
            self._read(path, lambda: file, KINDS[name])

    def _ask_kind(self, fitting: list[str]) -> str | None:
        names = {KINDS[key].name.capitalize(): key for key in (*fitting, *KINDS)}
        name, accepted = QInputDialog.getItem(
            self._window, "Import a table", "Import as", list(names), editable=False
        )
        return names[name] if accepted else None

    def _read(self, path: Path, open_file: Callable[[], TableFile], kind: TableKind) -> None:
        project = self._document.project
        self._steps.take(
            f"Reading {path.name}…",
            _UNREAD,
            lambda: TableReader(open_file(), kind, project),
            lambda reader: self._dialog(reader, self._import).open(),
            _is_short_text(path),
        )

    def _dialog(self, reader: TableReader, take: Callable[[Table, str], None]) -> TableImportDialog:
        dialog = TableImportDialog(self._window, reader, self._steps.worker)
        dialog.chosen.connect(take)
        dialog.finished.connect(dialog.deleteLater)
        return dialog

    def _paste_price_list(self, text: str) -> bool:
        """A block under headings is a whole price list, in whatever order and units they name."""
        block, page = clipboard.as_block(text), self._space.tabs.catalogue
        if len(block) < 2 or any(map(is_number, block[0])) or not any(map(is_number, block[-1] + block[1])):
            return False
        reader = TableReader(TableFile(text), page.kind, self._document.project)
        dialog = self._dialog(reader, lambda table, _: page.take_pasted(table))
        if dialog.import_button.isEnabled():
            dialog.accept()
        else:
            dialog.open()
        return True

    def _import(self, table: Table, outcome: str) -> None:
        before = self._document.project

        def apply(after: Project) -> None:
            with waiting():
                self._document.apply(  # a run, for one, may have changed the project since
                    f"Import {table.kind.name}", lambda now: after if now is before else _imported(now, table)
                )
                self._show_imported(table.kind, places(before.network))
                self._files.tell(f"Imported {table.place}. {outcome}")

        self._steps.take(
            f"Importing {table.place}…",
            _NOT_IMPORTED,
            partial(_imported, before, table),
            apply,
            len(table.rows) <= _FEW_ROWS,
        )

    def _show_imported(self, kind: TableKind, places_before: dict[str, Point]) -> None:
        tabs = self._space.tabs
        if kind is CATALOGUE or kind.key in PRICE_KINDS:
            tabs.setCurrentWidget(tabs.catalogue)
            tabs.catalogue.turn_to(kind)
        else:
            tabs.setCurrentWidget(tabs.links if kind is LINKS else tabs.junctions)
        if places(self._document.project.network) != places_before:
            self._space.map.fit()

    def _export(self, only: TableKind | None) -> None:
        project = self._document.project
        name = only.name if only else "tables"
        kinds = (f"{_CSV};;{_WORKBOOKS}", CSV_SUFFIX, XLSX_SUFFIX) if only else (_WORKBOOKS, XLSX_SUFFIX)
        if path := self._files.ask_to_write(f"Export {name}", f"{project.name} {name}", *kinds):
            with reporting(self._window, f"The {name} could not be exported."), waiting():
                self._files.tell(" ".join([f"Exported {path.name}.", *write_tables(project, path, only)]))
