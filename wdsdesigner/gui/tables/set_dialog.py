"""Setting one column for many rows."""

from collections.abc import Sequence

from PySide6.QtWidgets import QComboBox, QDialog, QFormLayout, QWidget

from wdsdesigner.gui.state.document import Document
from wdsdesigner.gui.tables.sheet import Cell, Sheet
from wdsdesigner.gui.widgets import configured, dialog_buttons, label
from wdsdesigner.model.errors import InputError, counted


class SetDialog(QDialog):
    def __init__(
        self, parent: QWidget, document: Document, sheet: Sheet, rows: Sequence[int], column: int, mark: str
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Set a value for {counted(len(rows), sheet.noun)}")
        self.setMinimumWidth(400)
        self._document, self._sheet, self._rows, self._mark = document, sheet, rows, mark
        self.column = QComboBox()
        self.value = configured(QComboBox(), editable=True)
        self.reason = label(role="bad", wrap=True)
        for number, each in enumerate(sheet.columns):
            if each.editable and number:
                self.column.addItem(each.heading, number)
        self.column.setCurrentIndex(max(self.column.findData(column), 0))
        self.column.currentIndexChanged.connect(self._offer_values)
        form = QFormLayout(self)
        form.addRow("Column", self.column)
        form.addRow("Value", self.value)
        form.addRow(self.reason)
        form.addRow(dialog_buttons(self))
        self._offer_values()
        self.value.setFocus()

    def _offer_values(self) -> None:
        column = self._sheet.columns[self.column.currentData()]
        self.value.clear()
        self.value.addItems(list(column.choices))
        self.value.setEditText(column.exact_text(self._sheet.rows[self._rows[0]], self._mark))
        if line := self.value.lineEdit():
            line.selectAll()

    def accept(self) -> None:
        column = self.column.currentData()
        cells = [Cell(row, column, self.value.currentText().strip()) for row in self._rows]
        try:
            self._document.apply(
                f"Set {self._sheet.columns[column].title}", self._sheet.filled, cells, self._mark
            )
        except InputError as error:
            self.reason.setText(str(error))
        else:
            super().accept()
