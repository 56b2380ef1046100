"""The live front: cost against an index, or against infeasibility, which is stretched near zero."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPoint, QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent

from wdsdesigner.gui.map.geometry import Array
from wdsdesigner.gui.results.plot import Plot
from wdsdesigner.gui.shell.theme import colours
from wdsdesigner.model.derived.knee import knee
from wdsdesigner.model.design import same_pipes
from wdsdesigner.model.results import Assessment
from wdsdesigner.model.settings import TradeOff
from wdsdesigner.model.units import Measures, Units
from wdsdesigner.reports.wording import INDEX_WORDS

if TYPE_CHECKING:
    from wdsdesigner.search.run import RunSnapshot

_LINEAR_BELOW = 0.1
_REACH = 18
_FEASIBLE, _TOO_FEW_PATHS, _OTHER = "Feasible", "Enough pressure, too few paths", "Misses a limit or a supply"
_DEARER, _KNEE = "Dearer (verified when picked)", "Knee"
_SYMBOLS = {
    _OTHER: ("o", 8),
    _TOO_FEW_PATHS: ("d", 13),
    _DEARER: ("o", 5),
    _KNEE: ("t1", 16),
    _FEASIBLE: ("star", 19),
}


def _stretched(infeasibility: Any) -> Any:
    return np.arcsinh(np.asarray(infeasibility) / _LINEAR_BELOW)


class ParetoPlot(Plot):
    picked = Signal(object)  # a Design

    def __init__(self) -> None:
        super().__init__("Pareto front", legend_offset=(4, -2))
        self.setMinimumSize(320, 170)
        self._line = pg.PlotCurveItem(antialias=True)
        self._kinds = {
            name: pg.ScatterPlotItem(symbol=symbol, size=size) for name, (symbol, size) in _SYMBOLS.items()
        }
        self._ring = pg.ScatterPlotItem(symbol="o", size=23, brush=None)
        for item in (self._line, *self._kinds.values(), self._ring):
            self.addItem(item)
        self._snapshot: RunSnapshot | None = None
        self._index: TradeOff | None = None
        self._measures = Measures(Units())
        self._selected: Assessment | None = None
        self._rows, self._points = np.zeros(0, int), np.zeros((0, 2))
        self._shown_kinds: list[str] = []
        self._title = ""
        self.knee: int | None = None
        self.restyle()

    def restyle(self) -> None:
        super().restyle()
        theme = colours()
        self._line.setPen(theme.faint)
        self._ring.setPen(theme.accent, width=2)
        fills = (theme.muted, theme.warning, theme.pipe, theme.warning, theme.good)
        for (name, item), colour in zip(self._kinds.items(), fills, strict=True):
            item.setBrush(colour)
            item.setPen(None if name == _DEARER else theme.surface)
        self.show_front(self._snapshot, self._index, self._measures)

    def count(self) -> int:
        return len(self._rows)

    def _place_points(self, scores: Array) -> Array:
        """Choose the rows to show and their places. Returns the kind of each."""
        feasible = np.flatnonzero(scores["infeasibility"] == 0)
        self._rows = (
            feasible if self._index else np.append(np.flatnonzero(scores["infeasibility"]), feasible[:1])
        )
        scores = scores[self._rows]
        across = scores["benefit"] / self._unit() if self._index else _stretched(scores["infeasibility"])
        self._points = np.column_stack([across, scores["cost"]])
        if not self._index:
            lacks_else = scores["pressure"] + scores["other"] + scores["dry"] > 0
            lacks_else |= bool(self._snapshot and self._snapshot.may_lack_cases)
            kinds = np.where((scores["paths"] > 0) & ~lacks_else, _TOO_FEW_PATHS, _OTHER)
            return np.where(scores["infeasibility"] == 0, _FEASIBLE, kinds)
        self.knee = knee(scores["cost"].tolist(), across.tolist())
        return np.array(
            [{0: _FEASIBLE, self.knee: _KNEE}.get(row, _DEARER) for row in range(len(scores))], str
        )

    def _unit(self) -> float:
        return self._measures.pressure.in_si if self._index == TradeOff.SURPLUS else 1.0

    def show_front(
        self, snapshot: "RunSnapshot | None", index: TradeOff | None = None, measures: Measures | None = None
    ) -> None:
        """Against `index`, which must be the snapshot's own, or else against infeasibility."""
        self._snapshot = snapshot
        self._index = index
        self._measures = measures or self._measures
        self.knee = None
        self._rows, self._points = np.zeros(0, int), np.zeros((0, 2))
        kinds = self._place_points(snapshot.front.scores) if snapshot else np.zeros(0, str)
        self._line.setData(*self._points.T)
        for name, item in self._kinds.items():
            item.setData(*self._points[kinds == name].T)
        shown = [name for name in reversed(self._kinds) if name in kinds]
        if shown != self._shown_kinds:
            self._shown_kinds = shown
            self.key.clear()
            for name in shown:
                self.key.addItem(self._kinds[name], name)
        title = INDEX_WORDS[index] if index else "Infeasibility (the sum of all that is missing)"
        title += f" ({self._measures.pressure.symbol})" if index == TradeOff.SURPLUS else ""
        if title != self._title:
            self._title = title
            self.setLabel("bottom", title)
            self.key.setOffset((4, 2) if index else (4, -2))  # the corner that the front leaves empty
        self.show_selection(self._selected)

    def show_selection(self, assessment: Assessment | None) -> None:
        self._selected = assessment
        self._ring.setData(*self._selected_point().T)
        self._frame()

    def pixel_of(self, index: int) -> QPoint:
        return self.mapFromScene(self.getViewBox().mapViewToScene(QPointF(*self._points[index])))

    def _selected_point(self) -> Array:
        chosen = self._selected
        if not chosen or (self._index and not chosen.indices):
            return np.zeros((0, 2))
        if not self._index and chosen.infeasibility and (own := self._point_of(chosen)) is not None:
            return self._points[[own]]
        across = (
            chosen.indices[self._index] / self._unit() if self._index else _stretched(chosen.infeasibility)
        )
        return np.array([[across, chosen.cost]])

    def _point_of(self, miss: Assessment) -> int | None:
        """The search sums what a design lacks in its own way, so the verdict's sum may lie beside it."""
        snapshot, (across, costs) = self._snapshot, self._points.T
        for point in np.flatnonzero((across > 0) & np.isclose(costs, miss.cost)).tolist():
            if snapshot and same_pipes(
                snapshot.decode(snapshot.front.designs[self._rows[point]]), miss.design
            ):
                return point
        return None

    def _frame(self) -> None:
        points = np.concatenate([self._points, self._selected_point()])
        widest, dearest = (
            points.max(axis=0) if len(points) else (1.0 if self._index else _stretched(1000), 0.0)
        )
        least, ticks = 0.0, None
        if self._index:
            least = min(points[:, 0].min(initial=widest), widest - 0.05)
        else:
            widest = max(widest, _stretched(1))
            decades = [10**power for power in range(13) if _stretched(10**power) <= widest * 1.04]
            values = [0, *decades[:: len(decades) // 7 + 1]]
            ticks = [
                [(_stretched(value), f"{value:,}" if value < 1e5 else f"{value:.0e}") for value in values]
            ]
        self.getAxis("bottom").setTicks(ticks)
        self.getAxis("left").setStyle(showValues=bool(len(points)))
        self.setRange(xRange=(least, widest), yRange=(0, dearest * 1.03 or 1.0), padding=0.05)

    def _point_near(self, pixel: QPoint) -> int | None:
        """The knee and the cheapest are easier to hit than the crowd around them."""
        distances = [
            (self.pixel_of(index) - pixel).manhattanLength()
            - 6 * bool(self._index and index in (0, self.knee))
            for index in range(len(self._points))
        ]
        return int(np.argmin(distances)) if distances and min(distances) <= _REACH else None

    def _pick(self, index: int | None) -> None:
        if self._snapshot and index is not None:
            self.picked.emit(self._snapshot.decode(self._snapshot.front.designs[self._rows[index]]))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pick(self._point_near(event.position().toPoint()))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        index, tip = self._point_near(event.position().toPoint()), ""
        if self._snapshot and index is not None:
            score = self._snapshot.front.scores[self._rows[index]]
            other = f"{self._title}: {self._points[index, 0]:,.3f}"
            tip = f"Cost {score['cost']:,.0f}. " + (
                other if self._index else f"Infeasibility: {score['infeasibility']:,.2f}"
            )
        self.setCursor(Qt.CursorShape.PointingHandCursor if tip else Qt.CursorShape.ArrowCursor)
        self.setToolTip(tip)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """The arrow keys walk along the front."""
        right = 1 if self._index else -1
        keys = {Qt.Key.Key_Left: -right, Qt.Key.Key_Up: 1, Qt.Key.Key_Right: right, Qt.Key.Key_Down: -1}
        step = keys.get(Qt.Key(event.key()))
        if step and self._selected and len(self._points):
            here = int(np.abs(self._points[:, 1] - self._selected.cost).argmin())
            self._pick(min(max(here + step, 0), len(self._points) - 1))
        else:
            event.ignore()
