"""A level or a pressure through the simulated period, with today's beside it and a cursor in time."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent, QResizeEvent

from wdsdesigner.gui.results.plot import Plot
from wdsdesigner.gui.shell.theme import colours
from wdsdesigner.model.units import Unit

_HOUR = 3600
_TICK_HOURS = (1, 2, 3, 6, 12, 24, 48, 168)
_TICK_PIXELS = 50
_KEY_HEIGHT = 20
_FLOOR = -20.0  # metres: once the supply fails, EPANET's pressures would flatten all the rest


class Series(NamedTuple):
    """In seconds and metres. NaN where there is no water."""

    times: NDArray[np.float64]
    values: NDArray[np.float64]


class TimePlot(Plot):
    time_picked = Signal(int)

    def __init__(self, name: str, limits: tuple[str, ...]) -> None:
        super().__init__(name, legend_offset=(0, 0))
        self.setMinimumSize(240, 70)
        self.setCursor(Qt.CursorShape.SizeHorCursor)
        # Under the axis, since the curves leave no corner free.
        self.getPlotItem().layout.setContentsMargins(4, 4, 14, _KEY_HEIGHT)
        self.key.setParentItem(self.getPlotItem())
        self.key.anchor((1, 1), (1, 1), (-4, 3))
        self.key.setColumnCount(2 + len(limits))
        self.getAxis("left").setTickDensity(2.0)
        self.curves = {
            name: pg.PlotDataItem(connect="finite", antialias=True) for name in ("Design", "Today", *limits)
        }
        for curve in reversed(self.curves.values()):
            curve.curve.setSegmentedLineMode("on")  # Qt is slow at one long, thick line
            self.addItem(curve)
        self.time_cursor = pg.InfiniteLine()
        self.addItem(self.time_cursor)
        self._hours = (0.0, 1.0)
        self.restyle()

    def restyle(self) -> None:
        super().restyle()
        theme = colours()
        design, today, least, *others = self.curves.values()
        design.setPen(theme.accent, width=2)
        today.setPen(theme.muted, width=1.3)
        least.setPen(theme.warning, width=1.5, style=Qt.PenStyle.DashLine)
        for curve in others:
            curve.setPen(theme.muted, width=1.5, style=Qt.PenStyle.DotLine)
        self.time_cursor.setPen(theme.text)

    def show_series(self, series: Mapping[str, Series], title: str, unit: Unit) -> None:
        self.key.clear()
        for name, curve in self.curves.items():
            if name in series and not np.isnan(series[name].values).all():
                curve.setData(series[name].times / _HOUR, series[name].values / unit.in_si)
                self.key.addItem(curve, name)
            else:
                curve.setData([], [])
        values = np.concatenate([[], *(each.values for each in series.values())]) / unit.in_si
        values = values[~np.isnan(values)]
        low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
        if high > 0:
            low = max(low, unit.from_si(_FLOOR))
        span = max(high - low, 1.0)
        self.setYRange(low, low + span, padding=0.08)
        self.setLabel("left", unit.heading(title))

    def show_time(self, time: int | None, start: int, end: int) -> None:
        self.time_cursor.setVisible(time is not None)
        self.time_cursor.setValue((time or 0) / _HOUR)
        if (hours := (start / _HOUR, max(end, start + _HOUR) / _HOUR)) != self._hours:
            self._hours = hours
            self.setXRange(*hours, padding=0.03)
            self._space_ticks()

    def _space_ticks(self) -> None:
        least = (self._hours[1] - self._hours[0]) * _TICK_PIXELS / max(self.width() - 70, 1)
        hours = next((hours for hours in _TICK_HOURS if hours >= least), least)
        ticks = np.arange(self._hours[0], self._hours[1] + 1, hours).tolist()
        self.getAxis("bottom").setTicks([[(hour, f"{hour:.0f} h") for hour in ticks]])

    def _pick(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            hour = self.getViewBox().mapSceneToView(self.mapToScene(event.position().toPoint())).x()
            # Short of the end, or a view of one day would turn to the next under the pointer.
            self.time_picked.emit(
                min(round(max(hour, self._hours[0]) * _HOUR), round(self._hours[1] * _HOUR) - 1)
            )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pick(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._pick(event)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if "_hours" in vars(self):  # pyqtgraph calls this while it is being set up
            self._space_ticks()
