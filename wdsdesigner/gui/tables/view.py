"""The table widget: typing, block copy and paste, and rows added and removed."""

from collections.abc import Callable, Collection, Sequence
from functools import partial
from itertools import groupby
from typing import Any

from PySide6.QtCore import (
    QEvent,
    QItemSelection,
    QItemSelectionModel,
    QLocale,
    QPersistentModelIndex,
    QPoint,
    Qt,
    QTimer,
    Signal,
)
from PySide6.QtGui import QKeyEvent, QKeySequence, QMouseEvent
from PySide6.QtWidgets import QApplication, QMenu, QTableView, QWidget

from wdsdesigner.gui.state.document import Document
from wdsdesigner.gui.tables import clipboard
from wdsdesigner.gui.tables.editor import CellEditor, Draft, Hint
from wdsdesigner.gui.tables.model import Index, TableModel
from wdsdesigner.gui.tables.sheet import Cell, CellError, Sheet
from wdsdesigner.gui.widgets import label
from wdsdesigner.model.errors import InputError

_WIDEST_COLUMN = 320
_NOTICE_TIME = 8000  # milliseconds


class SheetView(QTableView):
    rows_picked = Signal()  # by the user
    escaped = Signal()  # Esc, with nothing left to cancel
    typing_dropped = Signal(str)  # what was not taken and why, for when the table is no longer in sight

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.mark = "," if QLocale().decimalPoint() == "," else "."
        self.source, self._editor = TableModel(self), CellEditor(self)
        self.paste_whole: Callable[[str], bool] = lambda _: False  # may take a pasted table for itself
        self._quiet = self._is_reason_new = False
        self.setModel(self.source)
        self.setItemDelegate(self._editor)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setEditTriggers(QTableView.EditTrigger.AnyKeyPressed | QTableView.EditTrigger.EditKeyPressed)
        self.doubleClicked.connect(self._open_cell)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.setSortIndicatorClearable(True)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(True)
        self.reason = label(role="refusal", wrap=True)
        self.reason.setParent(self)
        self.reason.hide()
        self.reason.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self._notice_time = QTimer(self, singleShot=True, interval=_NOTICE_TIME)
        self._notice_time.timeout.connect(self.reason.hide)
        for bar in (self.horizontalScrollBar(), self.verticalScrollBar()):
            bar.actionTriggered.connect(self.reason.hide)  # it would point at another cell
        self.selectionModel().selectionChanged.connect(self._note_picking)

    def show_sheet(self, sheet: Sheet) -> None:
        before = self.source.sheet
        current = self.currentIndex()
        scroll = self.verticalScrollBar().value()
        row, column = current.row(), current.column()
        typed = self._editor.draft()
        self.source.show(sheet, holds_order=self.state() == QTableView.State.EditingState)
        if not self.currentIndex().isValid() and row >= 0:  # the model was reset
            place = self.source.index(min(row, len(self.source.order) - 1), column)
            self.selectionModel().setCurrentIndex(place, QItemSelectionModel.SelectionFlag.NoUpdate)
            self.verticalScrollBar().setValue(scroll)
        renamed = [c.heading for c in sheet.columns] != [c.heading for c in before.columns]
        advance = self.fontMetrics().horizontalAdvance
        for number, each in enumerate(sheet.columns):
            texts = [each.heading, "0" * 6, *map(each.text, (*sheet.rows[:8], *sheet.rows[-8:]))]
            width = min(max(map(advance, texts)) + 28, _WIDEST_COLUMN)
            self.setColumnWidth(number, width if renamed else max(width, self.columnWidth(number)))
        if typed and self._editor.draft() is None:  # a change of rows or columns closes the editor
            self._resume(typed)

    def _resume(self, typed: Draft) -> None:
        sheet = self.source.sheet
        namesakes = [n for n, each in enumerate(sheet.rows) if sheet.columns[0].text(each) == typed.name]
        number = namesakes[0] if len(namesakes) == 1 else typed.row
        if not (number in namesakes and self.begin_typing(number, typed.title, typed.text, typed.return_to)):
            self.drop_typing(typed, "Its cell is gone.")

    def begin_typing(self, number: int, title: str, text: str, return_to: QWidget | None = None) -> bool:
        """Open a cell of the sheet's row, with this typed so far. Returns False if there is no such cell."""
        titles = [column.title if column.editable else None for column in self.source.sheet.columns]
        if number not in self.source.order or title not in titles:
            return False
        index = self.source.index(self.source.order.index(number), titles.index(title))
        self.selectionModel().setCurrentIndex(index, QItemSelectionModel.SelectionFlag.NoUpdate)
        self.scrollTo(index)
        self.edit(index)
        self._editor.continue_from(text, return_to)
        return True

    def drop_typing(self, typed: Draft, reason: str, index: Index | None = None) -> None:
        """Say that what was typed has not been taken."""
        row = f"{self.source.sheet.noun.capitalize()} {typed.name}".strip()
        notice = f'{row}: "{typed.text}" was not taken for {typed.title}. {reason}'
        self.refuse(notice, *((index.row(), index.column()) if index else ()))
        self._is_reason_new = True
        QTimer.singleShot(0, self, lambda: setattr(self, "_is_reason_new", False))
        self._notice_time.start()
        self.typing_dropped.emit(notice)

    def _spans(self) -> tuple[list[int], list[int]]:
        """The shown rows and the columns that have a selected cell."""
        selection = self.selectionModel().selection()
        spans = [selection.at(number) for number in range(selection.count())]
        rows = {row for span in spans for row in range(span.top(), span.bottom() + 1)}
        return sorted(rows), sorted({c for span in spans for c in range(span.left(), span.right() + 1)})

    def picked(self) -> list[int]:
        """The sheet's rows that have a selected cell."""
        return [self.source.order[row] for row in self._spans()[0]]

    def picked_rows(self) -> list[Any]:
        return [self.source.sheet.rows[number] for number in self.picked()]

    def pick(self, numbers: Collection[int]) -> None:
        """Select these rows of the sheet, in the column where the cursor is."""
        if set(self.picked()) == set(numbers):
            return
        shown = [row for row, number in enumerate(self.source.order) if number in numbers]
        selection = QItemSelection()
        index = self.source.index
        column = max(self.currentIndex().column(), 0)
        for _, run in groupby(enumerate(shown), lambda pair: pair[1] - pair[0]):
            rows = [row for _, row in run]
            selection.select(index(rows[0], column), index(rows[-1], column))
        self._quiet = True
        self.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        if shown:
            self.selectionModel().setCurrentIndex(
                index(shown[0], column), QItemSelectionModel.SelectionFlag.NoUpdate
            )
        self._quiet = False

    def _note_picking(self) -> None:
        if not self._quiet:
            self.rows_picked.emit()

    def type_in(self, indexes: Sequence[Index], text: str) -> bool:
        """Put one text into cells. Returns False, with the reason shown, if it is refused."""
        cells = [
            Cell(self.source.order[index.row()], index.column(), text) for index in indexes if index.isValid()
        ]
        return self._fill(f"Set {self.source.sheet.columns[cells[0].column].title}", cells) if cells else True

    def _fill(self, title: str, cells: Sequence[Cell], pasted: bool = False) -> bool:
        sheet = self.source.sheet
        try:
            self._document.apply(title, sheet.filled, cells, self.mark)
        except CellError as error:
            cell, order = error.cell, self.source.order
            line = list(dict.fromkeys(each.row for each in cells)).index(cell.row) + 1
            where = f"Nothing was pasted. Row {line}, {sheet.columns[cell.column].title}: " if pasted else ""
            self.refuse(f"{where}{error}", order.index(cell.row) if cell.row in order else None, cell.column)
            return False
        self.reason.hide()
        return True

    def refuse(self, reason: str, row: int | None = None, column: int = 0) -> None:
        """Show a reason next to a cell, or at the top."""
        self._notice_time.stop()
        self.reason.setText(reason)
        width = min(self.fontMetrics().horizontalAdvance(reason) + 24, self.width() - 20, 620)
        self.reason.resize(width, self.reason.heightForWidth(width))
        place = self.viewport().pos() + QPoint(8, 4)
        if row is not None:
            self.scrollTo(self.source.index(row, column))
            cell = self.visualRect(self.source.index(row, column)).translated(self.viewport().pos())
            below = cell.bottom() + 2 + self.reason.height() < self.height()
            place = QPoint(
                cell.left(), cell.bottom() + 2 if below else max(cell.top() - self.reason.height() - 1, 0)
            )
        self.reason.move(min(place.x(), self.width() - width - 4), place.y())
        self.reason.show()
        self.reason.raise_()

    def commit_typing(self) -> bool:
        """Take what is being typed. Returns False if it is refused."""
        return self._editor.commit()

    def finish_typing(self) -> bool:
        """Take it, and close the cell."""
        return self._editor.finish()

    def copy(self) -> None:
        rows, columns = self._spans()
        chosen = [self.source.sheet.columns[column] for column in columns]
        QApplication.clipboard().setText(clipboard.as_text(map(self.source.row_at, rows), chosen, self.mark))

    def paste(self) -> None:
        """From the selection's corner on, adding rows as needed. One value fills the whole selection."""
        text = QApplication.clipboard().text()
        sheet = self.source.sheet
        order = self.source.order
        try:
            block = [] if self.paste_whole(text) else clipboard.as_block(text)
            named = clipboard.columns_named(block[0], sheet.columns) if len(block) > 1 else None
        except InputError as error:
            self.refuse(f"Nothing was pasted. {error}")
            return
        rows, columns = self._spans()
        if len(block) == 1 and len(block[0]) == 1 and rows:
            self.type_in(self._editable_cells(), block[0][0])
            return
        # With no cell selected, the block goes after the last row.
        top, left = (rows[0], columns[0]) if rows else (len(order), 0)
        targets = named or range(left, len(sheet.columns))
        cells = [
            Cell(order[row] if row < len(order) else len(sheet.rows) + row - len(order), column, value)
            for row, values in enumerate(block[bool(named) :], top)
            for column, value in zip(targets, values, strict=False)
        ]
        if any(any(values[len(targets) :]) for values in block):
            self.refuse("Nothing was pasted. The block is wider than the table from here on.")
        elif cells:
            self._fill("Paste", cells, pasted=True)

    def _editable_cells(self) -> list[Index]:
        return [
            index for index in self.selectedIndexes() if self.source.sheet.columns[index.column()].editable
        ]

    def fill_down(self) -> None:
        rows, columns = self._spans()
        top = {
            c: self.source.sheet.columns[c].exact_text(self.source.row_at(rows[0]), self.mark)
            for c in columns
        }
        cells = [
            Cell(self.source.order[i.row()], i.column(), top[i.column()]) for i in self._editable_cells()
        ]
        self._fill("Fill down", cells)

    def add_row(self) -> None:
        sheet = self.source.sheet
        try:
            if sheet.new_rows and sheet.store:
                self._document.apply(f"Add {sheet.noun}", sheet.store, [*sheet.rows, next(sheet.new_rows())])
        except InputError as error:
            self.refuse(str(error))
            return
        if len(sheet.rows) in self.source.order:
            self.setCurrentIndex(self.source.index(self.source.order.index(len(sheet.rows)), 0))
            self.setFocus()

    def remove_rows(self) -> None:
        try:
            if delete := self.source.sheet.delete:
                self._document.apply(f"Delete {self.source.sheet.noun}s", delete, set(self.picked()))
        except InputError as error:
            self.refuse(str(error))

    def closeEditor(self, editor: QWidget, hint: Hint) -> None:
        self._editor.forget(editor)
        super().closeEditor(editor, Hint.NoHint)

    def reset(self) -> None:
        self._editor.forget()
        if (focused := QApplication.focusWidget()) and self.isAncestorOf(focused):
            self.setFocus()  # or it would pass from the editor to whatever follows the table
        super().reset()

    def move_on(self, hint: Hint, return_to: QWidget | None) -> None:
        """After a key has ended the typing in a cell."""
        self.reason.hide()
        self.setFocus()
        if hint in (Hint.EditNextItem, Hint.EditPreviousItem):
            self._open_neighbour(1 if hint == Hint.EditNextItem else -1)
        elif return_to:
            return_to.setFocus()
        elif hint == Hint.SubmitModelCache:
            self.setCurrentIndex(
                self.moveCursor(QTableView.CursorAction.MoveDown, Qt.KeyboardModifier.NoModifier)
            )

    def _open_neighbour(self, step: int) -> None:
        """The next cell that can be typed in, or the one before, as in reading."""
        columns, current = self.source.sheet.columns, self.currentIndex()
        end = len(self.source.order) * len(columns) if step > 0 else -1
        for place in range(current.row() * len(columns) + current.column() + step, end, step):
            if columns[place % len(columns)].editable:
                self.setCurrentIndex(index := self.source.index(*divmod(place, len(columns))))
                self.edit(index)
                return

    def _open_cell(self, index: Index) -> None:
        """Offer a column's choices as a list. Typing over the cell works for them too."""
        column = self.source.sheet.columns[index.column()] if index.isValid() else None
        if column is None or not column.editable:
            return
        if not column.choices:
            self.edit(index)
            return
        menu, cell = QMenu(self), QPersistentModelIndex(index)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for text in ([""] if column.optional else []) + list(column.choices):
            menu.addAction(text or "None", partial(self.type_in, [cell], text))
        menu.popup(self.viewport().mapToGlobal(self.visualRect(index).bottomLeft()))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if not self._is_reason_new:  # or the click that leaves a refused cell would take away its reason
            self.reason.hide()
        super().mousePressEvent(event)

    def event(self, event: QEvent) -> bool:
        """Keys that type or clear belong to the cells, not to the map's shortcuts."""
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            plain = not event.modifiers() & (
                Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier
            )
            typing = plain and (
                event.key() == Qt.Key.Key_Delete or (event.text().isprintable() and event.text())
            )
            if typing or event.matches(QKeySequence.StandardKey.SelectAll):
                event.accept()
                return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        had_reason = self.reason.isVisible()
        self.reason.hide()
        if event.key() == Qt.Key.Key_Escape:
            if not had_reason:
                self.escaped.emit()
        elif event.key() in (Qt.Key.Key_Tab, Qt.Key.Key_Backtab):  # with Ctrl, which turns the tabs
            event.ignore()
        elif event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        elif event.matches(QKeySequence.StandardKey.Paste):
            self.paste()
        elif event.key() == Qt.Key.Key_D and event.modifiers() == Qt.KeyboardModifier.ControlModifier:
            self.fill_down()
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self.type_in(self._editable_cells(), "")
        elif (
            event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
            and self.state() != QTableView.State.EditingState
        ):
            self._open_cell(self.currentIndex())
        else:
            super().keyPressEvent(event)
