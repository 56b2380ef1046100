"""Editing in a cell. A value that is refused stays in its cell, with the reason under it."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QAbstractItemModel, QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from wdsdesigner.gui.shell.theme import colours
from wdsdesigner.gui.tables.model import Index

if TYPE_CHECKING:
    from wdsdesigner.gui.tables.view import SheetView

_Hint = QStyledItemDelegate.EndEditHint
_LEAVING = {
    Qt.Key.Key_Return: _Hint.SubmitModelCache,
    Qt.Key.Key_Enter: _Hint.SubmitModelCache,
    Qt.Key.Key_Down: _Hint.SubmitModelCache,
    Qt.Key.Key_Tab: _Hint.EditNextItem,
    Qt.Key.Key_Backtab: _Hint.EditPreviousItem,
}


class CellEditor(QStyledItemDelegate):
    def __init__(self, table: "SheetView") -> None:
        super().__init__(table)
        self._table = table
        self._text = ""  # as the editor was opened, or last committed
        self._refused = False

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        source = self._table.source
        column = source.sheet.columns[index.column()]
        self._text = column.exact_text(source.row_at(index.row()), self._table.mark)
        self._refused = False
        return QLineEdit(self._text, parent)

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        """Nothing: a run's results refresh the table, and must not wipe what is being typed."""

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        text = editor.text().strip() if isinstance(editor, QLineEdit) else ""
        before, self._text = self._text, text
        self._refused = text != before and not self._table.type_in([index], text)
        if self._refused:
            self._text = before
            editor.setStyleSheet(f"border: 2px solid {colours().bad};")

    def commit(self, editor: QWidget) -> bool:
        self.commitData.emit(editor)
        return not self._refused

    def eventFilter(self, editor: QObject, event: QEvent) -> bool:
        pressed = event.type() == QEvent.Type.KeyPress and isinstance(event, QKeyEvent) and event.key()
        if pressed in _LEAVING and isinstance(editor, QWidget):
            if self.commit(editor):
                self.closeEditor.emit(editor, _LEAVING[Qt.Key(pressed)])
            return True
        return super().eventFilter(editor, event)
