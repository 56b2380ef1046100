"""The live front: cost against infeasibility, stretched near zero where the useful designs lie."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPoint, QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent

from wdsdesigner.gui.map.geometry import Array
from wdsdesigner.gui.theme import colours
from wdsdesigner.model.results import Assessment

if TYPE_CHECKING:
    from wdsdesigner.search.run import Snapshot

_LINEAR_BELOW = 0.1
_REACH = 18
_FEASIBLE, _TOO_FEW_PATHS, _OTHER = "Feasible", "Enough pressure, too few paths", "Misses a limit or a supply"


def _stretched(infeasibility: Any) -> Any:
    return np.arcsinh(np.asarray(infeasibility) / _LINEAR_BELOW)


class _CostAxis(pg.AxisItem):
    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [f"{value:,.0f}" if spacing >= 1 else f"{value:g}" for value in values]


class ParetoPlot(pg.PlotWidget):
    picked = Signal(object)  # a Design

    def __init__(self) -> None:
        super().__init__(axisItems={"left": _CostAxis("left")}, enableMenu=False)
        self.setAccessibleName("Pareto front")
        self.setMinimumSize(320, 170)
        self.setAntialiasing(True)
        self.setMouseEnabled(False, False)
        self.hideButtons()
        plot = self.getPlotItem()
        plot.layout.setContentsMargins(4, 6, 14, 4)
        plot.showGrid(True, True, 0.35)
        for side in ("left", "bottom"):
            axis = plot.getAxis(side)
            axis.setStyle(maxTickLevel=0, tickTextOffset=4)
            axis.enableAutoSIPrefix(False)
        plot.getAxis("left").setTickDensity(1.4)
        plot.setLabel("bottom", "Infeasibility (missing metres of head + missing paths)")
        self._line = pg.PlotCurveItem(antialias=True)
        self._kinds = {
            name: pg.ScatterPlotItem(symbol=symbol, size=size)
            for name, symbol, size in ((_OTHER, "o", 8), (_TOO_FEW_PATHS, "d", 13), (_FEASIBLE, "star", 19))
        }
        self._ring = pg.ScatterPlotItem(symbol="o", size=23, brush=None)
        for item in (self._line, *self._kinds.values(), self._ring):
            plot.addItem(item)
        self._legend = plot.addLegend(offset=(4, -2), verticalSpacing=-5)
        self._legend.setEnabled(False)  # a click on it would hide a kind of point
        self._snapshot: Snapshot | None = None
        self._selected: Assessment | None = None
        self._points = np.zeros((0, 2))
        self._shown_kinds: list[str] = []
        self.restyle()

    def restyle(self) -> None:
        theme = colours()
        self.setBackground(theme.surface)
        for side in ("left", "bottom"):
            self.getAxis(side).setPen(theme.border)
            self.getAxis(side).setTextPen(theme.muted)
        self._line.setPen(theme.faint)
        self._ring.setPen(theme.accent, width=2)
        for name, colour in ((_OTHER, theme.muted), (_TOO_FEW_PATHS, theme.warning), (_FEASIBLE, theme.good)):
            self._kinds[name].setBrush(colour)
            self._kinds[name].setPen(theme.surface)
        self._legend.setLabelTextColor(theme.muted)
        self._shown_kinds = []
        self.show_front(self._snapshot)

    def show_front(self, snapshot: "Snapshot | None") -> None:
        self._snapshot, self._points, kinds = snapshot, np.zeros((0, 2)), np.zeros(0, str)
        if snapshot:
            scores = snapshot.front.scores
            self._points = np.column_stack([_stretched(scores["infeasibility"]), scores["cost"]])
            kinds = np.where(
                scores["pressure"] + scores["other"] + scores["dry"] == 0, _TOO_FEW_PATHS, _OTHER
            )
            kinds[scores["infeasibility"] == 0] = _FEASIBLE
        self._line.setData(*self._points.T)
        for name, item in self._kinds.items():
            item.setData(*self._points[kinds == name].T)
        shown = [name for name in reversed(self._kinds) if name in kinds]
        if shown != self._shown_kinds:
            self._shown_kinds = shown
            self._legend.clear()
            for name in shown:
                self._legend.addItem(self._kinds[name], name)
        self._frame()

    def show_selection(self, assessment: Assessment | None) -> None:
        self._selected = assessment
        self._ring.setData(*self._selected_point().T)
        self._frame()

    def pixel_of(self, index: int) -> QPoint:
        return self.mapFromScene(self.getViewBox().mapViewToScene(QPointF(*self._points[index])))

    def _selected_point(self) -> Array:
        chosen = self._selected
        return np.array([[_stretched(chosen.infeasibility), chosen.cost]] if chosen else []).reshape(-1, 2)

    def _frame(self) -> None:
        points = np.concatenate([self._points, self._selected_point()])
        widest, dearest = points.max(axis=0) if len(points) else (_stretched(1000), 0.0)
        widest = max(widest, _stretched(1))
        decades = [10**power for power in range(13) if _stretched(10**power) <= widest * 1.04]
        values = [0, *decades[:: len(decades) // 7 + 1]]
        ticks = [(_stretched(value), f"{value:,}" if value < 1e5 else f"{value:.0e}") for value in values]
        self.getAxis("bottom").setTicks([ticks])
        self.getAxis("left").setStyle(showValues=bool(len(points)))
        self.setRange(xRange=(0, widest), yRange=(0, dearest * 1.03 or 1.0), padding=0.05)

    def _point_near(self, pixel: QPoint) -> int | None:
        distances = [(self.pixel_of(index) - pixel).manhattanLength() for index in range(len(self._points))]
        return int(np.argmin(distances)) if distances and min(distances) <= _REACH else None

    def _pick(self, index: int | None) -> None:
        if self._snapshot and index is not None:
            self.picked.emit(self._snapshot.decode(self._snapshot.front.designs[index]))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pick(self._point_near(event.position().toPoint()))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        index = self._point_near(event.position().toPoint())
        score = None if index is None or not self._snapshot else self._snapshot.front.scores[index]
        self.setCursor(Qt.CursorShape.ArrowCursor if score is None else Qt.CursorShape.PointingHandCursor)
        self.setToolTip(
            "" if score is None else f"Cost {score['cost']:,.0f}, infeasibility {score['infeasibility']:,.2f}"
        )

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """The arrow keys walk along the front."""
        keys = {Qt.Key.Key_Left: 1, Qt.Key.Key_Up: 1, Qt.Key.Key_Right: -1, Qt.Key.Key_Down: -1}
        step = keys.get(Qt.Key(event.key()))
        if step and self._selected and len(self._points):
            here = int(np.abs(self._points[:, 1] - self._selected.cost).argmin())
            self._pick(min(max(here + step, 0), len(self._points) - 1))
        else:
            event.ignore()
