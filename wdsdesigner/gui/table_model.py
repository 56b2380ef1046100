"""One column-driven table for every kind of row."""

import html
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QTableView

from wdsdesigner.gui.theme import colours
from wdsdesigner.model.units import Unit

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_Role = Qt.ItemDataRole


@dataclass(frozen=True)
class Column:
    title: str
    value: Callable[[Any], Any]  # of a row: text, a number in SI, or None for an empty cell
    unit: Unit | None = None  # makes it a column of numbers
    decimals: int | None = 2  # None for as many as it takes
    alarming: bool = False

    def heading(self) -> str:
        return f"{self.title} ({self.unit.symbol})" if self.unit and self.unit.symbol else self.title

    def text(self, row: Any) -> str:
        value = self.value(row)
        if value is None or self.unit is None:
            return value or ""
        return format(self.unit.from_si(value), ",.7g" if self.decimals is None else f"z,.{self.decimals}f")


def _natural(value: Any) -> Any:
    """Sorts J2 before J10."""
    return (len(value), value) if isinstance(value, str) else value


class TableModel(QAbstractTableModel):
    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.columns: Sequence[Column] = ()
        self.rows: Sequence[Any] = ()
        self._given: Sequence[Any] = ()
        self._order = (-1, Qt.SortOrder.AscendingOrder)

    def show(self, rows: Sequence[Any], columns: Sequence[Column]) -> bool:
        """Returns whether the table has a new shape. If not, it keeps its selection and scrolling."""
        reshaped = len(rows) != len(self.rows) or [c.heading() for c in columns] != [
            c.heading() for c in self.columns
        ]
        if reshaped:
            self.beginResetModel()
            self._given, self.columns = rows, columns
            self.rows = self._sorted()
            self.endResetModel()
        else:
            self._given, self.columns = rows, columns
            self.sort(*self._order)
        return reshaped

    def _sorted(self) -> Sequence[Any]:
        column, order = self._order
        if not 0 <= column < len(self.columns):
            return self._given
        value = self.columns[column].value
        filled = [row for row in self._given if value(row) is not None]
        filled.sort(key=lambda row: _natural(value(row)), reverse=order == Qt.SortOrder.DescendingOrder)
        return filled + [row for row in self._given if value(row) is None]

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self.layoutAboutToBeChanged.emit()
        self._order, before = (column, order), self.rows
        self.rows = self._sorted()
        if held := self.persistentIndexList():  # the selection stays with its rows
            place = {id(row): number for number, row in enumerate(self.rows)}
            moved = [self.index(place.get(id(before[i.row()]), i.row()), i.column()) for i in held]
            self.changePersistentIndexList(held, moved)
        self.layoutChanged.emit()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        side = Qt.AlignmentFlag.AlignRight if self.columns[column].unit else Qt.AlignmentFlag.AlignLeft
        return side | Qt.AlignmentFlag.AlignVCenter

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.columns):
            return None
        if role == _Role.TextAlignmentRole:
            return self._alignment(section)
        return self.columns[section].heading() if role == _Role.DisplayRole else None

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        if role == _Role.DisplayRole:
            return self.columns[index.column()].text(self.rows[index.row()])
        if role == _Role.TextAlignmentRole:
            return self._alignment(index.column())
        if role == _Role.ForegroundRole and self.columns[index.column()].alarming:
            return QColor(colours().bad)
        return None


class Table(QTableView):
    def __init__(self) -> None:
        super().__init__(alternatingRowColors=True, showGrid=False, wordWrap=False)
        self.source = TableModel(self)
        self.setModel(self.source)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.setSortIndicatorClearable(True)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(True)

    def show_rows(self, rows: Sequence[Any], columns: Sequence[Column]) -> None:
        if not self.source.show(rows, columns):
            return
        advance = self.fontMetrics().horizontalAdvance
        for number, column in enumerate(columns):
            texts = [column.heading(), "0" * 8, *(column.text(row) for row in (*rows[:20], *rows[-20:]))]
            self.setColumnWidth(number, min(max(map(advance, texts)) + 30, 400))
        self.horizontalHeader().setStretchLastSection(columns[-1].unit is None)

    def selected_rows(self) -> list[Any]:
        spans = self.selectionModel().selection()
        numbers = {number for span in spans for number in range(span.top(), span.bottom() + 1)}  # type: ignore[attr-defined]
        return [self.source.rows[number] for number in sorted(numbers)]

    def number_of(self, name: str) -> int | None:
        return next((number for number, row in enumerate(self.source.rows) if row.id == name), None)

    def describe(self, name: str) -> str:
        """A row as rich text for a tool tip."""
        row = self.source.rows[self.number_of(name) or 0]
        cells = (
            (html.escape(c.heading()), html.escape(c.text(row))) for c in self.source.columns if c.text(row)
        )
        return (
            "<table>"
            + "".join(f"<tr><td>{k}&nbsp;&nbsp;</td><td><b>{v}</b></td></tr>" for k, v in cells)
            + "</table>"
        )

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not event.matches(QKeySequence.StandardKey.Copy):
            super().keyPressEvent(event)
            return
        columns = self.source.columns
        lines = [
            [c.heading() for c in columns],
            *([_cell(c, row) for c in columns] for row in self.selected_rows()),
        ]
        QApplication.clipboard().setText("\n".join("\t".join(line) for line in lines))


def _cell(column: Column, row: Any) -> str:
    """A cell for a spreadsheet: numbers without separators, and text that cannot become a formula."""
    text = " ".join(column.text(row).split())
    if column.unit:
        return text.replace(",", "")
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text
