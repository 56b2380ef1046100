"""Importing a table: the automatic reading, open to correction, with its outcome shown as it changes."""

from contextlib import suppress
from dataclasses import replace

from PySide6.QtCore import QSize, Signal
from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QPlainTextEdit, QSpinBox, QWidget

from wdsdesigner.formats.tables.cells.grid import Grid
from wdsdesigner.formats.tables.importing import with_table
from wdsdesigner.formats.tables.kinds import CATALOGUE, TableKind
from wdsdesigner.formats.tables.reading.answers import OpenQuestion
from wdsdesigner.formats.tables.reading.headers import ColumnMap, Headers, Use
from wdsdesigner.formats.tables.reading.table import Table
from wdsdesigner.formats.tables.reading.table_file import TableFile
from wdsdesigner.gui.messages import waiting
from wdsdesigner.gui.tables.import_preview import ImportPreview
from wdsdesigner.gui.tables.import_questions import ImportQuestions
from wdsdesigner.gui.tables.import_sizes import ImportSizes
from wdsdesigner.gui.widgets import column, configured, dialog_buttons, encoding_choice, label, row
from wdsdesigner.model.errors import InputError, listed
from wdsdesigner.model.project import Project

_SIZE = QSize(980, 700)
_MARKS = {"Automatic": "", "Point: 1,234.5": ".", "Comma: 1.234,5": ","}


class TableImportDialog(QDialog):
    chosen = Signal(object, str)  # the table, and what it does to the project

    def __init__(self, parent: QWidget, file: TableFile, kind: TableKind, project: Project) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Import {kind.name} from {file.name}")
        self._file = file
        self._project = project
        self._headers = Headers(kind, project)
        self._grid, self._mapped = Grid(file.name, []), ColumnMap()
        self._table: Table | None = None
        self._likely: list[str] = []
        with suppress(InputError):  # the sheet at fault says so once it is chosen
            self._likely = file.likely_sheets(self._headers)
        self.sheet = QComboBox()
        self.encoding = encoding_choice("Automatic")
        self.decimal = QComboBox()
        self.sheet.addItems(file.sheets)
        self.sheet.setCurrentText(next(iter(self._likely), ""))
        self.encoding.setToolTip("For a file that is not Unicode")
        for text, mark in _MARKS.items():
            self.decimal.addItem(text, mark)
        self.header = configured(QSpinBox(), specialValueText="None", keyboardTracking=False, minimumWidth=70)
        self.preview = ImportPreview(self._headers)
        self.questions = ImportQuestions(project)
        self.verdict = label(wrap=True)
        self.details = configured(QPlainTextEdit(), readOnly=True, tabChangesFocus=True)
        self.sizes = ImportSizes()
        self.sizes.setVisible(False)
        for box in (self.details, self.sizes):
            box.setFixedHeight((10 if kind is CATALOGUE else 6) * self.fontMetrics().lineSpacing() + 12)
        buttons = dialog_buttons(self)
        self.import_button = configured(
            buttons.button(QDialogButtonBox.StandardButton.Ok), text="Import", role="primary"
        )
        self._arrange(buttons)
        self._load()
        self._connect()
        self.resize(_SIZE.boundedTo(parent.screen().availableSize() - QSize(40, 60)))

    def _arrange(self, buttons: QDialogButtonBox) -> None:
        origin = ("&Sheet", self.sheet) if self._file.sheets else ("&Encoding", self.encoding)
        options = []
        for text, widget in (origin, ("&Header row", self.header), ("&Decimal mark", self.decimal)):
            caption = label(text)
            caption.setBuddy(widget)
            options.append(row(caption, widget, spacing=6))
        outcome = row((self.sizes, 6), (self.details, 5))
        parts = (
            row(*options, 1, spacing=20),
            (self.preview, 1),
            self.verdict,
            self.questions,
            outcome,
            buttons,
        )
        self.setLayout(column(*parts, spacing=10, margins=(14, 14, 14, 14)))

    def _connect(self) -> None:
        self.sheet.activated.connect(self._load)
        self.encoding.activated.connect(self._change_encoding)
        self.header.valueChanged.connect(lambda line: self._read(self._headers.at(self._grid, line)))
        self.decimal.activated.connect(lambda: self._read(self._mapped))
        self.questions.answered.connect(lambda: self._read(self._mapped))
        self.preview.field_chosen.connect(self._choose_field)
        self.preview.unit_chosen.connect(self._choose_unit)

    def _change_encoding(self) -> None:
        self._load(keep_columns=self._table is not None)

    def _load(self, *_: object, keep_columns: bool = False) -> None:
        fault = ""
        try:
            with waiting():
                self._grid = self._file.grid(
                    self._headers, self.sheet.currentText(), self.encoding.currentData()
                )
        except InputError as error:
            self._grid, fault = Grid(self._file.name, []), str(error)
        mapped = self._mapped if keep_columns else self._headers.find(self._grid)
        self.header.blockSignals(True)
        configured(
            self.header, maximum=self._grid.rows[-1].line if self._grid.rows else 0, value=mapped.header
        )
        self.header.blockSignals(False)
        self.preview.show_grid(self._grid, mapped)
        self._read(mapped)
        if fault:
            self._refuse(fault)

    def _choose_field(self, index: int, key: str) -> None:
        """A field moves to the column chosen for it."""
        uses = {i: use for i, use in self._mapped.uses.items() if i != index and use.key != key}
        mapped = replace(self._mapped, uses=uses)
        if key:
            heading = next((r.cell(index) for r in self._grid.rows if r.line == mapped.header), "")
            chosen = {index: Use(key, self._headers.unit_in(heading, key))}
            # Only this column takes its unit from a row of units; the others may have been set by hand.
            found = self._headers.with_units(self._grid, replace(mapped, uses=uses | chosen))
            mapped = replace(found, uses=uses | {index: found.uses[index]})
        self._read(mapped)

    def _choose_unit(self, index: int, unit: str) -> None:
        uses = self._mapped.uses
        self._read(replace(self._mapped, uses={**uses, index: Use(uses[index].key, unit)}))

    def _read(self, mapped: ColumnMap) -> None:
        self._mapped = replace(mapped, decimal=self.decimal.currentData())
        self._table = None
        with waiting():
            try:
                answers = self.questions.answers()
                self._table = Table(self._grid, self._headers, self._mapped, self._project, answers)
                after, outcome = with_table(self._table, self._project)
            except OpenQuestion as question:
                self.questions.ask(question.settled_by)
                either = " Answer either." if len(question.settled_by) > 1 else ""
                self._say(f"The list leaves something open.{either}", "bad", [str(question)])
            except InputError as error:
                self._refuse(str(error))
            else:
                others = [f'"{sheet}"' for sheet in self._likely if sheet != self.sheet.currentText()]
                rivals = [f"Check the sheet: {listed(others)} could also hold the table."] if others else []
                self._say(outcome, "good", [*rivals, *self._table.notices])
                self.sizes.show_sizes(after)
            self.preview.show_reading(self._mapped, self._table)

    def _refuse(self, faults: str) -> None:
        is_unmapped = self._grid.rows and not self._headers.suffices(self._mapped)
        verdict = (
            "Choose what each column holds." if is_unmapped else "The table cannot be imported as it is read."
        )
        self._say(verdict, "bad", faults.splitlines())

    def _say(self, verdict: str, role: str, details: list[str]) -> None:
        configured(self.verdict, text=verdict, role=role)
        self.verdict.style().polish(self.verdict)
        lines = (line.removeprefix(self._grid.place).lstrip(",: ") for line in details)
        self.details.setPlainText(
            "\n".join(line[:1].upper() + line[1:] for line in lines) or "Nothing was assumed or left out."
        )
        self.import_button.setEnabled(role == "good")
        self.sizes.setVisible(role == "good" and self._headers.kind is CATALOGUE)

    def accept(self) -> None:
        if self.import_button.isEnabled():
            super().accept()
            self.chosen.emit(self._table, self.verdict.text())
