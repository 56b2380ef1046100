"""A level or a pressure against time, with today's beside it and its limits."""

from collections.abc import Mapping

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from wdsdesigner.gui.results.plot import Plot
from wdsdesigner.gui.shell.theme import LIGHT
from wdsdesigner.model.units import Unit
from wdsdesigner.reports.handover.series import HOUR
from wdsdesigner.reports.handover.simulated import PeriodResults

DEEPEST = -20.0  # of pressure: EPANET goes on far below what water can, which would flatten the rest
_TICK_HOURS = (1, 2, 3, 6, 12, 24, 48, 96, 168)
_MOST_TICKS = 8
_MARGIN, _WITH_LEGEND = 0.08, 1.38  # in spans of the values
_TODAY_GREY = "#98a2ae"
_LIMIT_STYLES = (Qt.PenStyle.DashLine, Qt.PenStyle.DotLine)


def _hour_ticks(hours: float) -> list[tuple[float, str]]:
    """They divide the day, so that its cycle can be read off."""
    step = next((step for step in _TICK_HOURS if hours / step <= _MOST_TICKS), 168 * round(hours / 1000))
    return [(hour, str(hour)) for hour in range(0, int(hours) + 1, step)]


class TimePlot(Plot):
    """Of one tank or watched junction. `limits` are named for the legend."""

    def __init__(
        self,
        period: PeriodResults,
        name: str,
        what: str,
        unit: Unit,
        limits: Mapping[str, float],
        has_legend: bool = True,
    ) -> None:
        super().__init__(what, legend_offset=(-2, 1))
        self.key.setColumnCount(2 + len(limits))
        self.key.setVisible(has_legend)
        hours = max(HOUR.from_si(period.duration), 1.0)
        shown = [limit / unit.in_si for limit in limits.values()]
        for label, trace, colour, width in (
            ("Today", period.today, _TODAY_GREY, 1.2),
            ("Design", period.built, LIGHT.accent, 1.5),
        ):
            if name in trace.series:
                values = np.maximum(trace.series[name], DEEPEST) / unit.in_si
                times = np.minimum(trace.times, period.duration) / HOUR.in_si
                self.plot(times, values, name=label, connect="finite", pen=pg.mkPen(colour, width=width))
                shown += [np.nanmin(values), np.nanmax(values)]
        for (label, limit), style in zip(limits.items(), _LIMIT_STYLES, strict=False):
            pen = pg.mkPen(LIGHT.warning, width=1.3, style=style)
            self.plot([0, hours], [limit / unit.in_si] * 2, name=label, pen=pen)
        lowest = period.built.lowest[name]
        ring = {
            "symbol": "o",
            "symbolSize": 9,
            "symbolBrush": None,
            "symbolPen": pg.mkPen(LIGHT.text, width=1.3),
        }
        self.plot([lowest.time / HOUR.in_si], [max(lowest.value, DEEPEST) / unit.in_si], **ring)
        self.getAxis("bottom").setTicks([_hour_ticks(hours)])
        self.setLabel("bottom", HOUR.heading("Time"))
        self.setLabel("left", unit.heading(what))
        low, span = min(shown), max(max(shown) - min(shown), 1.0)
        top = low + span * (_WITH_LEGEND if has_legend else 1 + _MARGIN)
        self.setRange(xRange=(-0.02 * hours, 1.04 * hours), yRange=(low - _MARGIN * span, top), padding=0)
        self.restyle()
