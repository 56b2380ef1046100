"""A table with the buttons and the filter that go with it."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QLineEdit, QMenu, QToolButton

from wdsdesigner.gui.state.document import Document
from wdsdesigner.gui.tables.set_dialog import SetDialog
from wdsdesigner.gui.tables.sheet import Sheet
from wdsdesigner.gui.tables.view import SheetView
from wdsdesigner.gui.widgets import Panel, column, configured, label, row


class TablePage(Panel):
    """`tools` is shown beside the tabs while this page is on top."""

    def __init__(self, document: Document, empty_text: str) -> None:
        super().__init__()
        self._document = document
        self.table = table = SheetView(document)
        self.filter = configured(
            QLineEdit(), placeholderText="Filter", clearButtonEnabled=True, maximumWidth=150
        )
        self.filter.textChanged.connect(table.source.set_filter)
        self.note = label(role="warning", wrap=True)
        self.empty_note = label(empty_text, "muted", wrap=True)
        self.commands: dict[str, QAction] = {}
        for text, handler in (
            ("Add row", table.add_row),
            ("Remove", table.remove_rows),
            ("Set…", self.set_for_selection),
            ("Copy", table.copy),
            ("Paste", table.paste),
            ("Fill down", table.fill_down),
        ):
            self.commands[text] = action = QAction(text, self)
            action.setIconText(text)
            action.triggered.connect(lambda *_, handler=handler: table.finish_typing() and handler())
            table.addAction(action)
        self.commands["Set…"].setToolTip("Set a column for all the selected rows")
        table.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.buttons = {text: QToolButton() for text in ("Add row", "Remove", "Set…", "Paste")}
        for text, button in self.buttons.items():
            button.setDefaultAction(self.commands[text])
        self.tool_row = row(1, *self.buttons.values(), self.filter, spacing=2, margins=(0, 2, 8, 2))
        self.tools = Panel(self.tool_row, role="")
        table.setLayout(column(self.empty_note, 1, margins=(14, 40, 14, 0)))
        self.empty_note.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.beside_table = row(column(self.note, (table, 1)), spacing=0)
        self.setLayout(self.beside_table)
        self.note.hide()
        self.setFocusProxy(table)
        table.selectionModel().selectionChanged.connect(self._enable)
        table.source.modelReset.connect(self._enable)

    def add_menu(self, text: str, menu: QMenu) -> None:
        button = configured(QToolButton(), text=text, role="menu")
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        button.setMenu(menu)
        self.tool_row.insertWidget(1, button)

    def show_sheet(self, sheet: Sheet) -> None:
        self.table.show_sheet(sheet)
        self.empty_note.setVisible(not sheet.rows)
        self.commands["Add row"].setEnabled(sheet.new_rows is not None)

    def say(self, text: str) -> None:
        self.note.setText(text)
        self.note.setVisible(bool(text))

    def set_for_selection(self, rows: list[int] | None = None, title: str = "") -> None:
        table = self.table
        titles = [each.title for each in table.source.sheet.columns]
        chosen = titles.index(title) if title else table.currentIndex().column()
        if rows := rows or table.picked():
            dialog = SetDialog(self, self._document, table.source.sheet, rows, chosen, table.mark)
            dialog.exec()
            dialog.deleteLater()

    def _enable(self) -> None:
        for text in ("Remove", "Set…", "Copy", "Fill down"):
            self.commands[text].setEnabled(self.table.selectionModel().hasSelection())
