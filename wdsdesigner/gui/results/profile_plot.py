"""Ground, required head and grade line along the way from a source."""

from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor

from wdsdesigner.gui.results.plot import Plot
from wdsdesigner.gui.shell.theme import colours
from wdsdesigner.model.derived.profile import Station, ground_line
from wdsdesigner.model.units import Measures, Unit

Array = NDArray[Any]

_LEAST_STEP = 0.05  # metres
_LATE = 0.8  # of the way, from where a label has no room on its right


def _required_line(nodes: Array, street: Array) -> Array:
    """The junctions' required heads, and between them the same pressures over the ground as it lies."""
    distances, grounds, required, _ = nodes[~np.isnan(nodes[:, 2])].T
    if not len(distances):
        return np.zeros((0, 2))
    along, levels = street[(street[:, 0] >= distances[0]) & (street[:, 0] <= distances[-1])].T
    if len(along) == len(distances):  # no ground is known between them
        return np.column_stack([distances, required])
    return np.column_stack([along, levels + np.interp(along, distances, required - grounds)])


class ProfilePlot(Plot):
    def __init__(self) -> None:
        super().__init__("Profile", legend_offset=(-4, 1))
        self.setMinimumSize(320, 90)
        self.key.setColumnCount(3)
        self.curves = {
            name: pg.PlotDataItem(connect="finite") for name in ("Ground", "Required head", "Grade line")
        }
        self.selected = pg.PlotDataItem()  # a halo under the grade line
        self.addItem(self.selected)
        for name, curve in self.curves.items():
            self.addItem(curve)
            self.key.addItem(curve, name)
        self.house = pg.PlotDataItem()  # its own ground, and the head that it needs
        self.addItem(self.house)
        self.steps: list[pg.TextItem] = []  # the names of the pumps and valves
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
        self.selected.setPen(theme.halo, width=10)
        self.house.setPen(theme.warning, width=1.5)
        self.house.setSymbolPen(None)

    def _show_house(self, rows: Array) -> None:
        self.house.setVisible(bool(len(rows)))
        for distance, ground, required, _ in rows:
            brushes = [pg.mkBrush(colours().text), pg.mkBrush(colours().warning)]
            self.house.setData(
                [distance] * 2, [ground, required], symbol=["s", "t"], symbolSize=9, symbolBrush=brushes
            )

    def _name_steps(self, stations: Sequence[Station], unit: Unit) -> None:
        for label in self.steps:
            self.removeItem(label)
        self.steps = []
        for before, after in pairwise(stations):
            if after.is_after_device:
                rise = after.head - before.head
                text = f"{after.link} {'+' if rise > 0 else '−'}{unit.show(abs(rise), 1)}"
                text = text if abs(rise) >= _LEAST_STEP else f"{after.link} wide open"
                text = f"{after.link}: no flow" if after.is_still else text
                is_late = after.distance > _LATE * stations[-1].distance
                label = pg.TextItem(text, colours().text, anchor=(float(is_late), 1.0))
                label.setPos(unit.from_si(after.distance), unit.from_si(max(before.head, after.head)))
                self.addItem(label, ignoreBounds=True)
                self.steps.append(label)

    def show_profile(
        self,
        stations: Sequence[Station],
        measures: Measures,
        unnamed: Collection[str] = (),
        selected: Collection[str] = (),
    ) -> None:
        """The `unnamed` nodes get a name on the axis only at its end. The `selected` links are marked."""
        unit = measures.length
        rows = (
            np.array([(s.distance, s.ground, s.required, s.head) for s in stations], float).reshape(-1, 4)
            / unit.in_si
        )
        street = np.array(ground_line(stations), float).reshape(-1, 2) / unit.in_si
        levels = np.append(rows[:, 1:], street[:, 1])
        low, high = (float(np.nanmin(levels)), float(np.nanmax(levels))) if stations else (0.0, 1.0)
        span = max(high - low, 1.0)
        ground, required, grade = self.curves.values()
        is_customer = np.array([station.is_customer for station in stations], bool)
        ground.setData(street)
        ground.setFillLevel(low - span)
        required.setData(_required_line(rows[~is_customer], street))
        grade.setData(rows[:, [0, 3]])
        marked = [number for number, station in enumerate(stations) if station.link in selected]
        self.selected.setData(rows[marked[0] - 1 : marked[-1] + 1, [0, 3]] if marked else np.zeros((0, 2)))
        self._show_house(rows[is_customer])
        self._name_steps(stations, unit)
        names = [
            (distance, station.node) for distance, station in zip(rows[:, 0].tolist(), stations, strict=True)
        ]
        reach = rows[-1, 0] if stations else 0.0
        shown = names[:1]
        for distance, name in names[1:-1]:
            if name not in unnamed and distance - shown[-1][0] > reach / 12 < reach - distance:
                shown.append((distance, name))
        self.getAxis("top").setTicks([shown + names[1:][-1:]])
        self.setLabel("bottom", f"Distance ({unit.symbol})")
        self.setLabel("left", f"Level ({unit.symbol})")
        self.setRange(
            xRange=(-0.07 * reach, 1.07 * reach or 1.0),
            yRange=(low - 0.05 * span, high + 0.4 * span),
            padding=0,
        )
