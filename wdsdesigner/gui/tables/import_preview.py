"""The first rows of a file, under a choice of meaning and unit for each column."""

from functools import partial
from math import isclose

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QComboBox, QTableWidget, QTableWidgetItem

from wdsdesigner.formats.tables.cells.grid import Grid, Row, Unreadable, column_letter
from wdsdesigner.formats.tables.reading.headers import ColumnMap, Headers, Use
from wdsdesigner.formats.tables.reading.table import UNIT_FOUND_LATER, Table
from wdsdesigner.gui.shell.theme import colours
from wdsdesigner.gui.widgets import Panel, column, configured
from wdsdesigner.model.errors import InputError

_ROWS_SHOWN = 200
_COLUMNS_SHOWN = 60
_LONGEST_TEXT = 120
_NARROWEST, _WIDEST, _PADDING = 130, 280, 46


class _Choice(QComboBox):
    def wheelEvent(self, event: object) -> None:
        """Scrolling the preview must not change a column's meaning."""


class ImportPreview(QTableWidget):
    field_chosen = Signal(int, str)  # the column, and the field's key or ""
    unit_chosen = Signal(int, str)

    def __init__(self, headers: Headers) -> None:
        super().__init__()
        self._headers, self._rows = headers, list[Row]()
        self.fields: list[QComboBox] = []
        self.units: list[QComboBox] = []
        self.setEditTriggers(self.EditTrigger.NoEditTriggers)
        self.setSelectionMode(self.SelectionMode.NoSelection)
        self.setHorizontalScrollMode(self.ScrollMode.ScrollPerPixel)
        configured(self, wordWrap=False, tabKeyNavigation=False, focusPolicy=Qt.FocusPolicy.NoFocus)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)

    def show_grid(self, grid: Grid, mapped: ColumnMap) -> None:
        self._rows = grid.rows[:_ROWS_SHOWN]
        filled = (index for row in self._rows for index, cell in enumerate(row.cells) if cell)
        width = max(min(max(filled, default=-1) + 1, _COLUMNS_SHOWN), max(mapped.uses, default=-1) + 1)
        self.setRowCount(0)
        self.setColumnCount(width)
        self.setRowCount(len(self._rows) + 1)
        self.setHorizontalHeaderLabels([column_letter(index) for index in range(width)])
        self.setVerticalHeaderLabels(["Use as\n\nUnit", *(str(row.line) for row in self._rows)])
        self.fields, self.units = [], []
        for index in range(width):
            self._add_choices(index)
        self.resizeRowToContents(0)

    def _add_choices(self, index: int) -> None:
        field = configured(
            _Choice(), accessibleName=f"Use of column {column_letter(index)}", maxVisibleItems=20
        )
        unit = configured(
            _Choice(), accessibleName=f"Unit of column {column_letter(index)}", maxVisibleItems=20
        )
        field.addItem("Not used", "")
        for each in self._headers.kind.fields:
            field.addItem(each.title[0].upper() + each.title[1:], each.key)
        for box, signal, boxes in (
            (field, self.field_chosen, self.fields),
            (unit, self.unit_chosen, self.units),
        ):
            box.activated.connect(partial(lambda b, s, _: s.emit(index, b.currentData()), box, signal))
            boxes.append(box)
        self.setCellWidget(0, index, Panel(column(field, unit, spacing=4, margins=(0, 4, 0, 4)), role=""))

    def show_reading(self, mapped: ColumnMap, table: Table | None) -> None:
        """`table` is None while the columns make no table."""
        for index, (field, unit) in enumerate(zip(self.fields, self.units, strict=True)):
            use = mapped.uses.get(index, Use(""))
            field.setCurrentIndex(field.findData(use.key))
            self._show_unit(unit, use)
        start = max(mapped.header, mapped.units_row)
        data = {row.line for row in (table.rows[:_ROWS_SHOWN] if table else self._rows) if row.line > start}
        for place, row in enumerate(self._rows, 1):
            for index in range(self.columnCount()):
                self.setItem(place, index, self._item(row, index, mapped, table, row.line in data))
        self._fit_columns()

    def _fit_columns(self) -> None:
        """A title or a remark runs across the columns, and widens none."""
        self.clearSpans()
        for place, row in enumerate(self._rows, 1):
            if self.columnCount() > 1 and not any(row.cells[1:]):
                self.setSpan(place, 0, 1, self.columnCount())
        places = [place for place in range(1, self.rowCount()) if self.columnSpan(place, 0) == 1]
        for index, field in enumerate(self.fields):
            texts = [field.currentText(), *(item.text() for p in places if (item := self.item(p, index)))]
            widest = max(map(self.fontMetrics().horizontalAdvance, texts))
            self.setColumnWidth(index, min(max(widest + _PADDING, _NARROWEST), _WIDEST))

    def _show_unit(self, box: QComboBox, use: Use) -> None:
        column_units = self._headers.units_by_key.get(use.key)
        symbols = column_units.choices if column_units else []
        box.clear()
        box.setEnabled(bool(symbols))
        box.setPlaceholderText("Choose…" if symbols else " ")
        if column_units and symbols:
            usual = column_units.usual or "As the map"
            is_assumed = len(symbols) > 1 and column_units.usual
            box.addItem(
                "Automatic" if use.key in UNIT_FOUND_LATER else f"{usual} (assumed)" if is_assumed else usual,
                "",
            )
            for symbol in dict.fromkeys(filter(None, [*symbols, use.unit])) if len(symbols) > 1 else ():
                box.addItem(symbol, symbol)
            box.setCurrentIndex(-1 if use.unit is None else max(box.findData(use.unit), 0))

    def _item(
        self, row: Row, index: int, mapped: ColumnMap, table: Table | None, is_data: bool
    ) -> QTableWidgetItem:
        cell, use = row.cell(index), mapped.uses.get(index)
        text = "(no value)" if isinstance(cell, Unreadable) else " ".join(cell[:_LONGEST_TEXT].split())
        item = QTableWidgetItem(text)
        if row.line == mapped.header:
            font = item.font()
            font.setBold(True)
            item.setFont(font)
        elif not (use and is_data):
            item.setForeground(QColor(colours().muted))
            font = item.font()
            font.setItalic(True)
            item.setFont(font)
        elif table:
            try:
                item.setText(text + self._as_read(text, use.key, table.value(row, use.key)))
            except InputError:
                item.setText(f"⚠ {text}")
                item.setForeground(QColor(colours().bad))
                item.setBackground(QColor(colours().notice))
        return item

    def _as_read(self, text: str, key: str, value: float | None) -> str:
        """The number in the project's unit, where that is not plain from the cell."""
        column_units = self._headers.units_by_key.get(key)
        if column_units is None or value is None or key in UNIT_FOUND_LATER:
            return ""
        number = value / column_units.factors[column_units.usual]
        is_plain = text.removeprefix("-").replace(".", "", 1).isdecimal() and isclose(float(text), number)
        shown = (
            f"{number:.7g} {column_units.usual}" if column_units.usual else f"{number:.12g}"
        )  # coordinates are long
        return "" if is_plain else f"  →  {shown}"
