"""Place tanks, pumps and valves."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter

from wdsdesigner.gui.map.tools.add_node import SourceTool
from wdsdesigner.gui.map.tools.tool import Pointer, Tool
from wdsdesigner.model.edits.devices import (
    add_check_valve,
    add_tank,
    draw_pump,
    drop_pump,
    drop_valve,
    make_tank,
)
from wdsdesigner.model.project import Project


class TankTool(SourceTool):
    hint = "Click the ground, or a junction, to make a tank, then check its floor and volume below. Esc ends."

    def place(self, at: Pointer) -> None:
        edit = (make_tank, at.node) if at.node else (add_tank, at.point, at.link)
        self.add_node("Add tank", *edit)


class _PipeTool(Tool):
    cursor = Qt.CursorShape.CrossCursor
    draws = True

    def paint(self, painter: QPainter) -> None:
        if self.pointer and self.pointer.link:
            self.sketch(painter, dots=[self.snapped(self.pointer)])

    def add(self, title: str, edit: Callable[..., Project], *arguments: Any) -> None:
        if self.apply(title, edit, *arguments):
            self.view.selection.set(links=[self.view.document.project.network.links[-1].id], by=self.view)


class PumpTool(_PipeTool):
    hint = "Click a pipe to put a pump in it, or click the node to pump from and then the one to pump to."
    _start: Pointer | None = None

    def press(self, at: Pointer) -> None:
        if self._start is None and at.link:
            self.add("Add pump", drop_pump, at.link, at.point)
        elif self._start is None and at.node:
            self._start = at
        elif self._start and at.node and at.node != self._start.node:
            self.add("Add pump", draw_pump, self._start.node, at.node)

    def cancel(self) -> bool:
        start, self._start = self._start, None
        return super().cancel() or start is not None

    def paint(self, painter: QPainter) -> None:
        if self._start and self.pointer:
            ends = [self.snapped(self._start), self.snapped(self.pointer)]
            self.sketch(painter, ends, ends[: 2 if self.pointer.node else 1])
        else:
            super().paint(painter)


class PrvTool(_PipeTool):
    hint = "Click a pipe to put a pressure-reducing valve in it, then check its setting below. Esc ends."

    def press(self, at: Pointer) -> None:
        if at.link:
            self.add("Add PRV", drop_valve, at.link, at.point)


class BreakTankTool(_PipeTool):
    hint = "Click a pipe to put a break-pressure tank in it, then check its elevation below. Esc ends."

    def press(self, at: Pointer) -> None:
        if at.link:
            self.add("Add break-pressure tank", drop_valve, at.link, at.point, True)


class CheckValveTool(_PipeTool):
    hint = "Click a pipe to give it a check valve. Reverse, in the context menu, turns it round. Esc ends."

    def press(self, at: Pointer) -> None:
        if at.link and self.apply("Add check valve", add_check_valve, at.link):
            self.view.selection.set(links=[at.link], by=self.view)
