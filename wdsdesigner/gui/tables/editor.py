"""Editing in a cell. A refused value stays there with the reason, and is never dropped without a word."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QAbstractItemModel, QEvent, QObject, QPersistentModelIndex, Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QApplication,
    QLineEdit,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from wdsdesigner.gui.shell.theme import colours
from wdsdesigner.gui.tables.model import Index

if TYPE_CHECKING:
    from wdsdesigner.gui.tables.view import SheetView

Hint = QAbstractItemDelegate.EndEditHint
_LEAVING: dict[int, Hint] = {
    Qt.Key.Key_Return: Hint.SubmitModelCache,
    Qt.Key.Key_Enter: Hint.SubmitModelCache,
    Qt.Key.Key_Down: Hint.SubmitModelCache,
    Qt.Key.Key_Tab: Hint.EditNextItem,
    Qt.Key.Key_Backtab: Hint.EditPreviousItem,
    Qt.Key.Key_Escape: Hint.RevertModelCache,
}
_COMING_BACK = (Qt.FocusReason.ActiveWindowFocusReason, Qt.FocusReason.PopupFocusReason)


class Draft(NamedTuple):
    """What is typed in a cell and not yet taken."""

    row: int  # of the sheet
    name: str  # of that row
    title: str
    text: str
    return_to: QWidget | None


@dataclass
class _OpenCell:
    line: QLineEdit
    index: QPersistentModelIndex
    taken: str  # the text as it was opened, or last committed
    return_to: QWidget | None = None  # gets the focus afterwards, if the typing began there


class CellEditor(QStyledItemDelegate):
    def __init__(self, table: "SheetView") -> None:
        super().__init__(table)
        self._table = table
        self._open: _OpenCell | None = None

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        source = self._table.source
        text = source.sheet.columns[index.column()].exact_text(source.row_at(index.row()), self._table.mark)
        self._open = _OpenCell(QLineEdit(text, parent), QPersistentModelIndex(index), text)
        return self._open.line

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        """Nothing: a run's results refresh the table, and must not wipe what is being typed."""

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        """Qt asks for this only as it closes the cell, because the cursor was taken elsewhere."""
        self._leave()

    def continue_from(self, text: str, return_to: QWidget | None) -> None:
        if self._open:
            self._open.line.setText(text)
            self._open.return_to = return_to

    def forget(self, editor: QWidget | None = None) -> None:
        """The table is closing this editor, or any."""
        if self._open and editor in (None, self._open.line):
            self._open = None

    def draft(self) -> Draft | None:
        cell, source = self._open, self._table.source
        if cell is None or (text := cell.line.text()).strip() == cell.taken:
            return None
        columns, row = source.sheet.columns, source.order[cell.index.row()]
        name = columns[0].text(source.sheet.rows[row])
        return Draft(row, name, columns[cell.index.column()].title, text, cell.return_to)

    def commit(self) -> bool:
        """Returns False if the text is refused. The cell stays open."""
        cell, typed = self._open, self.draft()
        if cell is None or typed is None:
            return True
        before, cell.taken = cell.taken, typed.text.strip()
        if self._table.type_in([cell.index], cell.taken):
            return True
        cell.taken = before
        cell.line.setStyleSheet(f"border: 2px solid {colours().bad};")
        return False

    def finish(self) -> bool:
        """Commit, and close the cell unless the text is refused."""
        if is_taken := self.commit():
            self._close()
        return is_taken

    def _close(self) -> None:
        if self._open:
            self.closeEditor.emit(self._open.line, Hint.NoHint)

    def _leave(self) -> None:
        if not self.commit() and self._open and (typed := self.draft()):
            self._table.drop_typing(typed, self._table.reason.text(), self._open.index)
        self._close()

    def eventFilter(self, editor: QObject, event: QEvent) -> bool:
        cell, kind = self._open, event.type()
        if cell is None or editor is not cell.line:
            return False
        if kind == QEvent.Type.KeyPress and isinstance(event, QKeyEvent) and event.key() in _LEAVING:
            hint = _LEAVING[event.key()]
            if hint == Hint.RevertModelCache or self.commit():
                self._close()
                self._table.move_on(hint, cell.return_to)
            return True
        if kind == QEvent.Type.FocusOut and isinstance(event, QFocusEvent):
            if event.reason() not in _COMING_BACK:
                self._leave()
            elif QApplication.activePopupWidget() not in cell.line.children():  # its own menu is for typing
                self.finish()
            return False
        return super().eventFilter(editor, event)
