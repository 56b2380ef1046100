"""Someone at the window, with a mouse and a keyboard."""

from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QContextMenuEvent, QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox

from wdsdesigner.gui.map.legend import entries
from wdsdesigner.gui.shell.main_window import MainWindow
from wdsdesigner.gui.state.run_control import Activity
from wdsdesigner.model.edits.project import set_settings

LEFT, Key, Modifier = Qt.MouseButton.LeftButton, Qt.Key, Qt.KeyboardModifier
Button = QMessageBox.StandardButton


class User:
    def __init__(self, qtbot, monkeypatch):
        self.qtbot, self.messages, self.answers, self.file = qtbot, [], [], ""
        monkeypatch.setattr(QMessageBox, "exec", lambda box: self._answer(box))
        for chooser in ("getOpenFileName", "getSaveFileName"):
            monkeypatch.setattr(QFileDialog, chooser, lambda *_: (str(self.file), ""))
        self.arrive()

    def arrive(self):
        self.window = window = MainWindow()
        self.results, self.space = window.results, window.workspace
        self.map, self.tabs, self.panel = self.space.map, self.space.tabs, self.space.panel
        window.resize(1400, 900)
        window.show()
        window.activateWindow()
        assert QTest.qWaitForWindowActive(window)

    def leave(self):
        self.answers = [Button.Discard]
        self.window.close()
        self.window.deleteLater()
        QTest.qWait(1)

    def _answer(self, box):
        self.messages.append(box.text())
        return self.answers.pop(0) if self.answers else Button.Ok

    @property
    def project(self):
        return self.window.document.project

    @property
    def network(self):
        return self.project.network

    def settle(self):
        self.until(lambda: self.results.is_settled() and self.results.run.activity == Activity.IDLE)

    def until(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=60_000)

    def open(self, source):
        self.window.files.open(source)
        self.settle()

    def import_existing(self, path, min_pressure=""):
        """Open an INP file, with its pipes as existing ones."""

        def answer(dialog):
            dialog.existing.click()
            dialog.pressure.setFocus()
            self.type(f"{min_pressure}\n")

        self.in_dialog(answer)
        self.open(path)
        self.back_from_dialog()

    def start_new(self):
        self.press(self.window.welcome.new_button)
        self.settle()

    def run(self, evaluations=30_000):
        self.window.document.apply("Budget", set_settings, seconds=None, evaluations=evaluations)
        self.press(self.window.run_bar.buttons["run"])
        self.settle()

    def press(self, button):
        assert button.isVisible()
        assert button.isEnabled()
        QTest.mouseClick(button, LEFT)

    def key(self, key, modifier=Modifier.NoModifier):
        """Through the window, so that shortcuts and focus work as they do for a person."""
        QTest.keyClick(self.window.windowHandle(), key, modifier)

    def type(self, text):
        for character in text:
            special = {"\n": Key.Key_Return, "\t": Key.Key_Tab}.get(character)
            top = QApplication.activeModalWidget() or self.window
            QTest.keyClick(top.focusWidget() or top, special or character)

    def drop(self, path):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(path)])
        details = (QPointF(300, 300), Qt.DropAction.CopyAction, data, LEFT, Modifier.NoModifier)
        QApplication.sendEvent(self.window, QDragEnterEvent(*details))
        QApplication.sendEvent(self.window, QDropEvent(*details))

    def in_dialog(self, act):
        """Have `act` done in the next dialog that opens."""

        def do():
            dialog = QApplication.activeModalWidget()
            if dialog is None:
                QTimer.singleShot(5, self.window, do)
                return
            try:
                dialog.activateWindow()
                QTest.qWaitForWindowActive(dialog)
                act(dialog)
            finally:
                if dialog.isVisible():
                    dialog.reject()
                self.window.activateWindow()

        QTimer.singleShot(0, self.window, do)

    def back_from_dialog(self):
        assert QTest.qWaitForWindowActive(self.window)

    def pixel(self, place):
        """A node's ID, a pair of pixels, or a point."""
        if isinstance(place, str):
            return self.map.pixel_of(place).toPoint()
        return QPoint(*place) if isinstance(place, tuple) else QPointF(place).toPoint()

    def between(self, first, second):
        return (self.map.pixel_of(first) + self.map.pixel_of(second)) / 2

    def click(self, *places, modifier=Modifier.NoModifier):
        for place in places:
            QTest.mouseClick(self.map, LEFT, modifier, self.pixel(place))

    def double_click(self, place):
        self.click(place)
        QTest.mouseDClick(self.map, LEFT, pos=self.pixel(place))
        QTest.mouseRelease(self.map, LEFT, pos=self.pixel(place))

    def drag(self, start, end, button=LEFT, modifier=Modifier.NoModifier):
        start, end = self.pixel(start), self.pixel(end)
        QTest.mousePress(self.map, button, modifier, start)
        for point in ((start + end) / 2, end):
            QTest.mouseMove(self.map, point)
            self.map.repaint()
        QTest.mouseRelease(self.map, button, modifier, end)

    def choose_from_menu(self, place, *path):
        at = self.pixel(place)
        QApplication.sendEvent(
            self.map, QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, self.map.mapToGlobal(at))
        )
        for text in path:
            menu = QApplication.activePopupWidget()
            action = next(action for action in menu.actions() if text in action.text().replace("&", ""))
            QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())
            if action.menu():
                self.until(action.menu().isVisible)

    def click_on(self, widget, at):
        """Through the window, so that the focus moves as it does for a person."""
        QTest.mouseClick(self.window.windowHandle(), LEFT, pos=widget.mapTo(self.window, at))

    def go_to(self, page):
        bar = self.tabs.tabBar()
        QTest.mouseClick(bar, LEFT, pos=bar.tabRect(self.tabs.indexOf(page)).center())

    def index(self, page, row, title):
        self.go_to(page)
        source = page.table.source
        return source.index(row, [column.title for column in source.sheet.columns].index(title))

    def cell(self, page, row, title):
        return self.index(page, row, title).data()

    def click_cell(self, page, row, title, modifier=Modifier.NoModifier):
        index, table = self.index(page, row, title), page.table
        table.scrollTo(index)
        QTest.mouseClick(table.viewport(), LEFT, modifier, table.visualRect(index).center())
        table.setFocus()

    def enter(self, page, row, title, text):
        self.click_cell(page, row, title)
        self.type(text + "\n")

    def paste(self, page, text):
        self.go_to(page)
        page.table.setFocus()
        QApplication.clipboard().setText(text)
        self.key(Key.Key_V, Modifier.ControlModifier)


def ends(user):
    return [(link.start, link.end) for link in user.network.links]


def legend(user):
    return [text for text, *_ in entries(user.map.map_style)]


def choose(user, box, text):
    """With the keyboard, which works the same on every platform."""
    assert box.isVisible()
    for _ in range(box.count()):
        if box.currentText() != text:
            QTest.keyClick(box, Key.Key_Down if box.findText(text) > box.currentIndex() else Key.Key_Up)
    assert box.currentText() == text
    user.settle()


def fill(user, field, text):
    field.setFocus()
    field.selectAll()
    user.type(text + "\n")
    user.settle()
