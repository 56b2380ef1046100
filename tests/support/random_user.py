"""Someone who clicks and types at random, and notes every exception that comes of it.

Each step is a tick of a timer in a real event loop, and goes through the window system, so that focus,
menus, modal dialogs and deferred deletion work as they do for a person.
"""

import random
import sys
import threading
import time
import traceback
from concurrent.futures import Future
from contextlib import contextmanager

import numpy as np
from paths import FILES, ROOT
from PySide6.QtCore import QEventLoop, QPoint, QPointF, QRect, Qt, QThread, QTimer
from PySide6.QtGui import QImage, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QApplication,
    QComboBox,
    QDialog,
    QFileDialog,
    QGraphicsView,
    QHeaderView,
    QLineEdit,
    QMenu,
    QTabBar,
    QTableView,
    QWidget,
)
from window_user import LEFT, Button, Modifier, User

from wdsdesigner.formats.gis.log import Cancelled
from wdsdesigner.gui.map.view import MapView
from wdsdesigner.gui.shell.actions import TOOLS, WORKS_TOOLS
from wdsdesigner.gui.shell.error_log import ErrorReporter
from wdsdesigner.gui.state.run_control import Activity
from wdsdesigner.model.edits.project import set_settings

RIGHT = Qt.MouseButton.RightButton
_TEXTS = (
    *("", "0", "1", "2,5", "12", "35", "85", "110", "1200", "-4", "1e9", "0.0001", "1,250", "nan"),
    *("x", "J1", "R1", "P1", "a b", "*", "<b>&", "Yes", "Req", "Exi", "0@60 12@45", "6:00-12:00"),
)
_KEYS = (
    *("Esc", "Tab", "Shift+Tab", "Return", "Del", "Backspace", "Space", "F2", "+", "-", "F"),
    *("Up", "Down", "Left", "Right", "Home", "End", "PgDown", "Shift+Down", "Ctrl+Tab"),
    *("Ctrl+A", "Ctrl+C", "Ctrl+V", "Ctrl+D", "Ctrl+K", "Ctrl+B"),
)
_BLOCKS = (
    "7",
    "A\t81\t2\nB\t82\t3\n",
    "ID\tDemand\nC\t1\nD\t2\n",
    "From\tTo\nJ1\tJ2\n",
    "Diameter (mm)\tPrice (per m)\tRoughness\n80\t30\t140\n160\t70\t140\n",
    "Size (mm)\tPN\tPrice per length\n63\t16\t30\n90\t16\t60\n",
)
_TABLES = {
    "junctions.csv": "ID,Elevation (m),Demand (L/s),X,Y\nJ1,80,1,0,0\nN2,82,2,90,40\n",
    "links.csv": "ID,From,To,Length (m)\nN9,J1,N2,120\n",
    "prices.csv": "Diameter (mm);Price (per m);Roughness\n80;30;140\n160;70,5;140\n",
}
_CONTROLS = (QAbstractButton, QAbstractItemView, QAbstractSlider, QComboBox, QGraphicsView, QLineEdit)
_LEAVING_THE_PROGRAM = ("quit", "manual", "about")  # the last two have links to the web
_LONGEST_WAIT = 0.5  # seconds, after which the next step comes while the window is still at work


def _name(widget):
    text = widget.text() if isinstance(widget, QAbstractButton) else ""
    widget = widget.parent() if type(widget) is QWidget else widget  # a view's viewport
    return f"{type(widget).__name__} {text or widget.accessibleName()}".strip()


def _loop_level():
    return QThread.currentThread().loopLevel()


class RandomUser(User):
    def __init__(self, qtbot, monkeypatch, seed, folder):
        self.dice, self.steps, self.errors = random.Random(seed), [], []
        self._folder, self._steps_left, self._wait_until = folder, 0, 0.0
        self._loop = QEventLoop()
        self._catch_errors(monkeypatch)
        super().__init__(qtbot, monkeypatch)
        self._write_files()
        monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *asked: (self._file_for(asked[3]), ""))
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(folder / "written"), ""))
        monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(folder))

    def _catch_errors(self, monkeypatch):
        set_exception = Future.set_exception

        def note_in_job(future, error):  # the window never hears of one in a job that was overtaken
            if not isinstance(error, Cancelled):
                self._note(error)
            set_exception(future, error)

        monkeypatch.setattr(Future, "set_exception", note_in_job)
        monkeypatch.setattr(ErrorReporter, "report", lambda _, error: self._note(error))
        monkeypatch.setattr(sys, "excepthook", lambda _kind, error, _trace: self._note(error))
        monkeypatch.setattr(sys, "unraisablehook", lambda failure: self._note(failure.exc_value))
        monkeypatch.setattr(threading, "excepthook", lambda failure: self._note(failure.exc_value))

    def _note(self, error):
        self.errors.append("".join(traceback.format_exception(error)))

    def _write_files(self):
        for name, text in _TABLES.items():
            (self._folder / name).write_text(text)
        image = QImage(40, 30, QImage.Format.Format_RGB32)
        image.fill("grey")
        image.save(str(self._folder / "plan.png"))

    def _file_for(self, kinds):
        folders = (self._folder, FILES / "cells", ROOT / "sample_networks" / "hill_village")
        files = [path for folder in folders for path in sorted(folder.iterdir())]
        path = self.dice.choice([path for path in files if f"*{path.suffix}" in kinds] or files)
        self.steps.append(f"  choose the file {path.name}")
        return str(path)

    def _answer(self, box):
        offered = [button for button in Button if button & box.standardButtons() and button.value < 1 << 28]
        answer = self.answers.pop(0) if self.answers else self.dice.choice(offered or [Button.Ok])
        self.steps.append(f"  answer {answer.name} to {box.text()[:80]!r}")
        return answer

    def wander(self, steps):
        """Until the steps are taken, or something has gone wrong."""
        self._steps_left = steps
        with self._ticking():
            self._loop.exec()

    @contextmanager
    def _ticking(self):
        """In any event loop that starts within, such as that of a dialog which a step opens."""
        level, timer = _loop_level(), QTimer(interval=2)
        timer.timeout.connect(lambda: _loop_level() > level and self._tick())
        timer.start()
        try:
            yield
        finally:
            timer.stop()

    def _tick(self):
        on_top = QApplication.activePopupWidget() or QApplication.activeModalWidget()
        if self.errors or not self._steps_left:
            (on_top.close if on_top else self._loop.quit)()
        elif not on_top and QApplication.activeWindow() is not self.window:
            self.window.activateWindow()  # there is no window manager to do it
        elif self._is_at_rest() or time.monotonic() > self._wait_until:
            self._steps_left -= 1
            self._wait_until = time.monotonic() + _LONGEST_WAIT * (self.dice.random() < 0.85)
            with self._ticking():
                self._step(on_top)

    def _is_at_rest(self):
        return self.results.is_settled() and self.results.run.activity in (Activity.IDLE, Activity.PAUSED)

    def _step(self, on_top):
        if isinstance(on_top, QMenu):
            weights = {self._pick_entry: 6, self._dismiss: 1}
        elif isinstance(on_top, QDialog):
            weights = {self._use_control: 5, self._type_text: 2, self._confirm: 2, self._dismiss: 1}
        elif on_top:
            weights = {self._click_anywhere: 4, self._dismiss: 1}
        else:
            weights = {
                self._use_map: 30,
                self._take_tool: 8,
                self._use_table: 12,
                self._turn_tab: 6,
                self._use_control: 10,
                self._give_command: 8,
                self._press_key: 10,
                self._type_text: 6,
                self._paste_block: 2,
                self._undo_or_redo: 6,
                self._run_briefly: 3,
            }
        self.dice.choices(list(weights), list(weights.values()))[0](on_top or self.window)

    def _spot_in(self, area):
        return QPoint(*(self.dice.randint(0, max(size - 1, 0)) for size in area.size().toTuple())) + (
            area.topLeft()
        )

    def _mouse(self, gesture, widget, at, to=None, what=""):
        top, modifier = (
            widget.window(),
            self.dice.choice([Modifier.NoModifier] * 7 + [Modifier.ShiftModifier]),
        )
        words = (gesture, what or _name(widget), at.toTuple(), to and to.toTuple(), modifier and "with Shift")
        self.steps.append(" ".join(str(word) for word in words if word))
        handle, start, end = top.windowHandle(), widget.mapTo(top, at), widget.mapTo(top, to or at)
        QTest.mouseMove(handle, start)
        if gesture == "drag":
            QTest.mousePress(handle, LEFT, modifier, start)
            QTest.mouseMove(handle, end)
            QTest.mouseRelease(handle, LEFT, modifier, end)
        elif gesture == "double-click":
            QTest.mouseDClick(handle, LEFT, modifier, start)
        else:
            QTest.mouseClick(handle, RIGHT if gesture == "right-click" else LEFT, modifier, start)

    def _any_gesture(self, widget, find_spot):
        gesture = self.dice.choices(("click", "right-click", "double-click", "drag"), (5, 2, 1, 2))[0]
        self._mouse(gesture, widget, find_spot(), find_spot() if gesture == "drag" else None)

    def _spot_on_map(self):
        """A node, a link, a customer or the open ground."""
        view, drawing = self.map, self.map.drawing
        middles = drawing.nodes[drawing.ends].mean(axis=1) if len(drawing.nodes) else ()
        houses = np.array([customer.position for customer in drawing.network.customers[:20]])
        points = self.dice.choice([drawing.nodes, drawing.nodes, middles, middles, houses, ()])
        if len(points):
            pixel = QPointF(*view.viewport.to_pixels(points[self.dice.randrange(len(points))]))
            if view.rect().toRectF().contains(pixel):
                return pixel.toPoint()
        return self._spot_in(view.rect())

    def _use_map(self, _):
        self._any_gesture(self.map, self._spot_on_map)

    def _use_table(self, top):
        if tables := [table for table in top.findChildren(QTableView) if table.isVisible()]:
            table = self.dice.choice(tables)
            filled = QRect(0, 0, table.horizontalHeader().length(), table.verticalHeader().length())
            area = filled & table.viewport().rect()
            self._any_gesture(table.viewport(), lambda: self._spot_in(area))
            if self.dice.random() < 0.5 and not QApplication.activePopupWidget():
                self._type_text(top)

    def _turn_tab(self, top):
        if bars := [bar for bar in top.findChildren(QTabBar) if bar.isVisible()]:
            bar = self.dice.choice(bars)
            tab = self.dice.choice([tab for tab in range(bar.count()) if bar.isTabVisible(tab)])
            self._mouse("click", bar, bar.tabRect(tab).center(), what=f"tab {bar.tabText(tab)}")

    def _use_control(self, top):
        controls = [
            widget
            for widget in top.findChildren(QWidget)
            if isinstance(widget, (*_CONTROLS, QTabBar, MapView))
            and widget.isEnabled()
            and widget.window() is top
            and not widget.visibleRegion().isEmpty()
        ]
        control = self.dice.choice(controls)
        if isinstance(control, QAbstractButton | QComboBox | QHeaderView | QTabBar):
            self._click_anywhere(control)
        else:
            self._any_gesture(control, lambda: self._spot_in(control.rect()))
        if isinstance(control, QLineEdit) and control.hasFocus() and not QApplication.activePopupWidget():
            control.selectAll()
            self._type_text(top)

    def _click_anywhere(self, widget):
        self._mouse("click", widget, self._spot_in(widget.rect()))

    def _pick_entry(self, menu):
        entries = [each for each in menu.actions() if each.isEnabled() and each.isVisible() and each.text()]
        if entries:
            entry = self.dice.choice(entries)
            self.steps.append(f"pick {entry.text()}")
            menu.setActiveAction(entry)  # which opens a submenu
            if QApplication.activePopupWidget() is menu:
                QTest.keyClick(menu, Qt.Key.Key_Return)

    def _keys(self, top, name):
        self.steps.append(f"press {name}")
        keys = QKeySequence(name)[0]
        QTest.keyClick(top.windowHandle(), keys.key(), keys.keyboardModifiers())

    def _dismiss(self, top):
        self._keys(top, "Esc")

    def _confirm(self, dialog):
        self._keys(dialog, "Return")

    def _press_key(self, top):
        self._keys(top, self.dice.choice(_KEYS))

    def _undo_or_redo(self, top):
        for _ in range(self.dice.randint(1, 3)):
            self._keys(top, self.dice.choice(("Ctrl+Z", "Ctrl+Z", "Ctrl+Y")))

    def _type_text(self, top):
        text, ending = self.dice.choice(_TEXTS), self.dice.choice(("Return", "Return", "Tab", ""))
        self.steps.append(f"type {text!r}")
        for character in text:
            if top.isVisible():
                QTest.keyClick(top.focusWidget() or top, character)
        if ending and top.isVisible():
            self._keys(top, ending)

    def _paste_block(self, top):
        QApplication.clipboard().setText(text := self.dice.choice(_BLOCKS))
        self.steps.append(f"copy {text!r}")
        self.tabs.currentWidget().setFocus()
        self._keys(top, "Ctrl+V")

    def _trigger(self, name):
        self.steps.append(f"command {name}")
        self.window.commands[name].trigger()

    def _take_tool(self, _):
        self._trigger(
            self.dice.choice([tool.name for tool in (*TOOLS, *TOOLS, *WORKS_TOOLS)] + ["select"] * 5)
        )

    def _give_command(self, _):
        names = [name for name, action in self.window.commands.items() if action.isEnabled()]
        self._trigger(self.dice.choice([name for name in names if name not in _LEAVING_THE_PROGRAM]))

    def _run_briefly(self, _):
        if self.results.run.activity != Activity.IDLE:
            self._trigger("stop")
            return
        self.window.document.apply("Budget", set_settings, seconds=None, evaluations=300)
        self._trigger("run")
