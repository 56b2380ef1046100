"""The one Qt model behind every table. It sorts and filters, and keeps no copy of the data."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor

from wdsdesigner.gui.shell.theme import colours
from wdsdesigner.gui.tables.sheet import Sheet

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_Role = Qt.ItemDataRole
_ANSWERED = {_Role.DisplayRole, _Role.TextAlignmentRole, _Role.BackgroundRole, _Role.ForegroundRole}
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_READ_ONLY = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_EDITABLE = _READ_ONLY | Qt.ItemFlag.ItemIsEditable


def _natural(value: Any) -> Any:
    """Sorts J2 before J10."""
    return (len(value), value) if isinstance(value, str) and value[-1:].isdigit() else (0, value)


class TableModel(QAbstractTableModel):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.sheet = Sheet()
        self.order: list[int] = []  # the sheet's row that each shown row is
        self._sorting = (-1, Qt.SortOrder.AscendingOrder)
        self._filter = ""

    def show(self, sheet: Sheet, holds_order: bool = False) -> None:
        """As in a spreadsheet, rows stay put while they are edited. Only sorted results move."""
        before, self.sheet = self.sheet, sheet
        column = self._sorting[0]
        by_result = 0 <= column < len(sheet.columns) and not (sheet.columns[column].editable or holds_order)
        if len(sheet.rows) != len(before.rows) or len(sheet.columns) != len(before.columns) or by_result:
            self._arrange(first_new=len(before.rows) if before.columns else len(sheet.rows))
        elif self.order:
            self.dataChanged.emit(self.index(0, 0), self.index(len(self.order) - 1, len(sheet.columns) - 1))
        self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, max(len(sheet.columns) - 1, 0))

    def set_filter(self, text: str) -> None:
        self._filter = text.strip().lower()
        self._arrange(len(self.sheet.rows))

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._sorting = (column, order)
        self._arrange(len(self.sheet.rows))

    def _arrange(self, first_new: int) -> None:
        """Rows from `first_new` on pass any filter, or adding one would seem to do nothing."""
        rows, columns, (column, order) = self.sheet.rows, self.sheet.columns, self._sorting
        shown = list(range(len(rows)))
        if self._filter:
            words = [c for c in columns if not c.unit]
            shown = [
                i
                for i in shown
                if i >= first_new or any(self._filter in c.text(rows[i]).lower() for c in words)
            ]
        if 0 <= column < len(columns):
            values = {i: columns[column].value(rows[i]) for i in shown}
            filled = [i for i in shown if values[i] is not None]
            filled.sort(key=lambda i: _natural(values[i]), reverse=order == Qt.SortOrder.DescendingOrder)
            shown = filled + [i for i in shown if values[i] is None]
        self.beginResetModel()
        self.order = shown
        self.endResetModel()

    def row_at(self, shown: int) -> Any:
        return self.sheet.rows[self.order[shown]]

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.order)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.sheet.columns)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _EDITABLE if index.isValid() and self.sheet.columns[index.column()].editable else _READ_ONLY

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return str(section + 1) if role == _Role.DisplayRole else None
        if section >= len(self.sheet.columns):
            return None
        column = self.sheet.columns[section]
        if role == _Role.TextAlignmentRole:
            return _RIGHT if column.unit else _LEFT
        if role == _Role.ToolTipRole:
            return column.tip or None
        return column.heading if role == _Role.DisplayRole else None

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        if (
            role not in _ANSWERED
            or index.row() >= len(self.order)
            or self.order[index.row()] >= len(self.sheet.rows)
        ):
            return None
        column = self.sheet.columns[index.column()]
        row = self.row_at(index.row())
        if role == _Role.DisplayRole:
            return column.text(row)
        if role == _Role.TextAlignmentRole:
            return _RIGHT if column.unit else _LEFT
        if role == _Role.BackgroundRole:
            return None if column.editable else QColor(colours().stripe)
        if column.alarming:
            return QColor(colours().bad)
        return QColor(colours().muted) if column.inherited and column.value(row) is None else None
