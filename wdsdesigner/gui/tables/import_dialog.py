"""Importing a table: the automatic reading, open to correction, with its outcome shown as it changes."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSignalBlocker, QSize, QTimer, Signal
from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QPlainTextEdit, QSpinBox, QWidget

from wdsdesigner.formats.tables.cells.grid import Grid
from wdsdesigner.formats.tables.kinds import CATALOGUE
from wdsdesigner.formats.tables.reading.answers import Answers, OpenQuestion
from wdsdesigner.formats.tables.reading.headers import ColumnMap, Use
from wdsdesigner.gui.slow_steps import NOTICEABLE
from wdsdesigner.gui.state.background import Background
from wdsdesigner.gui.tables.import_preview import ImportPreview
from wdsdesigner.gui.tables.import_questions import ImportQuestions
from wdsdesigner.gui.tables.import_reading import Reading, TableReader
from wdsdesigner.gui.tables.import_sizes import ImportSizes
from wdsdesigner.gui.widgets import column, configured, dialog_buttons, encoding_choice, label, row
from wdsdesigner.model.errors import InputError, listed

_KIND = "table reading"
_SIZE = QSize(980, 700)
_MARKS = {"Automatic": "", "Point: 1,234.5": ".", "Comma: 1.234,5": ","}


class TableImportDialog(QDialog):
    chosen = Signal(object, str)  # the table, and what it does to the project

    def __init__(self, parent: QWidget, reader: TableReader, worker: Background) -> None:
        super().__init__(parent)
        file, project, kind = reader.file, reader.project, reader.headers.kind
        self.setWindowTitle(f"Import {kind.name} from {file.name}")
        self._reader, self._headers, self._worker = reader, reader.headers, worker
        self._reading = reader.first_reading
        self._mapped = (
            self._reading.mapped
        )  # as last chosen, which the reading may not yet have caught up with
        self._slowness = QTimer(self, singleShot=True, interval=NOTICEABLE)
        self.sheet = QComboBox()
        self.encoding = encoding_choice("Automatic")
        self.decimal = QComboBox()
        self.sheet.addItems(file.sheets)
        self.sheet.setCurrentText(reader.first_sheet)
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
        self._show_cells(self._reading)
        self._connect()
        self.resize(_SIZE.boundedTo(parent.screen().availableSize() - QSize(40, 60)))

    def _arrange(self, buttons: QDialogButtonBox) -> None:
        origin = ("&Sheet", self.sheet) if self._reader.file.sheets else ("&Encoding", self.encoding)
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
        self._slowness.timeout.connect(lambda: self._set_verdict("Reading…", "muted"))
        self.sheet.activated.connect(lambda: self._load())
        self.encoding.activated.connect(self._change_encoding)
        self.header.valueChanged.connect(lambda line: self._read(self._headers.at(self._grid, line)))
        self.decimal.activated.connect(lambda: self._read(self._mapped))
        self.questions.answered.connect(lambda: self._read(self._mapped))
        self.preview.field_chosen.connect(self._choose_field)
        self.preview.unit_chosen.connect(self._choose_unit)

    @property
    def _grid(self) -> Grid:
        return self._reading.grid

    def _change_encoding(self) -> None:
        self._load(self._mapped if self._reading.table else None)

    def _load(self, mapped: ColumnMap | None = None) -> None:
        for widget in (self.preview, self.header, self.decimal, self.questions):  # they are of the old cells
            widget.setEnabled(False)
        origin = self.sheet.currentText(), self.encoding.currentData()
        self._submit(partial(self._reader.load, *origin, mapped), self._show_cells)

    def _read(self, mapped: ColumnMap) -> None:
        self._mapped = mapped
        self._submit(partial(self._reader.read, self._grid, mapped), self._show)

    def _submit(
        self, read: Callable[[str, Answers | InputError], Reading], show: Callable[[Reading], None]
    ) -> None:
        if not self.isVisible():  # a field reports what was typed as the closing dialog takes its focus
            return
        answers: Answers | InputError
        try:
            answers = self.questions.answers()
        except InputError as error:
            answers = error
        self.import_button.setEnabled(False)
        self._slowness.start()
        self._worker.submit(_KIND, partial(read, self.decimal.currentData(), answers), show)

    def _show_cells(self, reading: Reading) -> None:
        last_line = reading.grid.rows[-1].line if reading.grid.rows else 0
        with QSignalBlocker(self.header):
            configured(self.header, maximum=last_line, value=reading.mapped.header)
        self.preview.show_grid(reading.grid, reading.mapped)
        for widget in (self.preview, self.header, self.decimal, self.questions):
            widget.setEnabled(True)
        self._show(reading)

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
        if index in uses:  # its field may have moved away since the preview was drawn
            self._read(replace(self._mapped, uses={**uses, index: Use(uses[index].key, unit)}))

    def _show(self, reading: Reading) -> None:
        self._reading, self._mapped, outcome = reading, reading.mapped, reading.outcome
        if isinstance(outcome, OpenQuestion):
            self.questions.ask(outcome.settled_by)
            either = " Answer either." if len(outcome.settled_by) > 1 else ""
            self._say(f"The list leaves something open.{either}", "bad", [str(outcome)])
        elif isinstance(outcome, InputError):
            self._refuse(str(outcome))
        elif reading.table:
            after, changes = outcome
            others = [
                f'"{sheet}"' for sheet in self._reader.likely_sheets if sheet != self.sheet.currentText()
            ]
            rivals = [f"Check the sheet: {listed(others)} could also hold the table."] if others else []
            self._say(changes, "good", [*rivals, *reading.table.notices])
            self.sizes.show_sizes(after)
        self.preview.show_reading(reading.mapped, reading.table)

    def _refuse(self, faults: str) -> None:
        is_unmapped = self._grid.rows and not self._headers.suffices(self._mapped)
        verdict = (
            "Choose what each column holds." if is_unmapped else "The table cannot be imported as it is read."
        )
        self._say(verdict, "bad", faults.splitlines())

    def _set_verdict(self, verdict: str, role: str) -> None:
        self._slowness.stop()
        configured(self.verdict, text=verdict, role=role)
        self.verdict.style().polish(self.verdict)

    def _say(self, verdict: str, role: str, details: list[str]) -> None:
        self._set_verdict(verdict, role)
        lines = (line.removeprefix(self._grid.place).lstrip(",: ") for line in details)
        self.details.setPlainText(
            "\n".join(line[:1].upper() + line[1:] for line in lines) or "Nothing was assumed or left out."
        )
        self.import_button.setEnabled(role == "good")
        self.sizes.setVisible(role == "good" and self._headers.kind is CATALOGUE)

    def accept(self) -> None:
        if self.import_button.isEnabled():
            super().accept()
            self.chosen.emit(self._reading.table, self.verdict.text())

    def done(self, result: int) -> None:
        super().done(result)
        self._worker.cancel(_KIND)
