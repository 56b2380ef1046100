"""Ground, required head and grade line along the way from a source."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor

from wdsdesigner.gui.results.plot import Plot
from wdsdesigner.gui.shell.theme import colours
from wdsdesigner.model.derived.profile import Station
from wdsdesigner.model.units import Measures


class ProfilePlot(Plot):
    def __init__(self) -> None:
        super().__init__("Profile", legend_offset=(-4, 1))
        self.setMinimumSize(320, 110)
        self.key.setColumnCount(3)
        self.curves = {
            name: pg.PlotDataItem(connect="finite") for name in ("Ground", "Required head", "Grade line")
        }
        for name, curve in self.curves.items():
            self.addItem(curve)
            self.key.addItem(curve, name)
        self.showAxis("top")
        self.getAxis("top").setGrid(False)
        self.restyle()

    def restyle(self) -> None:
        super().restyle()
        theme, (ground, required, grade) = colours(), self.curves.values()
        earth = QColor(theme.faint)
        earth.setAlpha(70)
        ground.setPen(theme.muted)
        ground.setFillBrush(earth)
        required.setPen(theme.warning, width=1.5, style=Qt.PenStyle.DashLine)
        grade.setPen(theme.accent, width=2)
        grade.setSymbol("o")
        grade.setSymbolSize(5)
        grade.setSymbolBrush(theme.accent)
        grade.setSymbolPen(None)

    def show_profile(self, stations: Sequence[Station], measures: Measures) -> None:
        unit = measures.length
        rows = (
            np.array([(s.distance, s.ground, s.required, s.head) for s in stations], float).reshape(-1, 4)
            / unit.in_si
        )
        levels = rows[:, 1:]
        low, high = (float(np.nanmin(levels)), float(np.nanmax(levels))) if stations else (0.0, 1.0)
        span = max(high - low, 1.0)
        for curve, values in zip(self.curves.values(), levels.T, strict=True):
            known = ~np.isnan(values)
            curve.setData(rows[known, 0], values[known])
        self.curves["Ground"].setFillLevel(low - span)
        names = [
            (distance, station.node) for distance, station in zip(rows[:, 0].tolist(), stations, strict=True)
        ]
        reach = rows[-1, 0] if stations else 0.0
        shown = names[:1]
        for distance, name in names[1:-1]:
            if distance - shown[-1][0] > reach / 12 < reach - distance:
                shown.append((distance, name))
        self.getAxis("top").setTicks([shown + names[1:][-1:]])
        self.setLabel("bottom", f"Distance ({unit.symbol})")
        self.setLabel("left", f"Level ({unit.symbol})")
        self.setRange(
            xRange=(-0.07 * reach, 1.07 * reach or 1.0),
            yRange=(low - 0.05 * span, high + 0.4 * span),
            padding=0,
        )
