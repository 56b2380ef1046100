"""The plots of the period: the tanks' levels, and the pressure at the critical junctions."""

from collections.abc import Sequence

from PySide6.QtGui import QPainter

from wdsdesigner.gui.report.page import Drawing, Figure, gap, paragraph, stacked
from wdsdesigner.gui.report.plotting import plotted
from wdsdesigner.gui.report.time_plot import DEEPEST, TimePlot
from wdsdesigner.model.derived.taps import junction_for
from wdsdesigner.model.network import tanks_by_id
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import Assessment
from wdsdesigner.model.units import Measures, show_minutes
from wdsdesigner.reports.handover.blocks import Alarm, Picture
from wdsdesigner.reports.handover.period_pressures import TODAY
from wdsdesigner.reports.handover.simulated import PeriodResults
from wdsdesigner.reports.handover.tanks import by_reserve, tank_remark
from wdsdesigner.reports.wording import surplus_words

_MOST_TANKS, _MOST_FULL_WIDTH = 8, 3
_WIDE_SHAPE, _NARROW_SHAPE = 0.32, 0.47


def _side_by_side(parts: Sequence[Drawing], width: float) -> Drawing:
    def draw(painter: QPainter) -> None:
        for place, part in enumerate(parts):
            part.draw_at(painter, place * width, 0)

    return Drawing(max(part.height for part in parts), draw)


class PeriodFigures:
    def __init__(self, project: Project, design: Assessment, period: PeriodResults) -> None:
        self._project, self._design, self._period = project, design, period
        self._measures = Measures(project.units)

    def make(self, picture: Picture, width: float) -> Figure | None:
        design, own = self._design, self._design.new_works
        if picture == Picture.TANKS:
            return self._tanks(width)
        if picture == Picture.PRESSURE:
            case = design.critical_case if design.critical_time is None else ""
            return self._pressure("the critical node", design.critical_node or "", case, width)
        if own is None or own.node == design.critical_node:
            return None
        return self._pressure(
            "the new works' critical node", own.node, own.case if own.time is None else "", width
        )

    def _tank(self, name: str, width: float, is_narrow: bool) -> Drawing:
        period, tank = self._period, tanks_by_id(self._project.network)[name]
        limits = {"Empty": tank.min_level, "Full": tank.max_level}
        plot = TimePlot(period, name, "Level", self._measures.length, limits, has_legend=not is_narrow)
        remark = tank_remark(self._project, self._design, period, name)
        title = f"Tank {name}. {remark}" if remark else f"Tank {name}"
        heading = paragraph(
            Alarm(title) if isinstance(remark, Alarm) else title, width, 10.5, True, most_lines=1
        )
        return stacked(gap(2), heading, plotted(plot, width, _NARROW_SHAPE if is_narrow else _WIDE_SHAPE))

    def _tanks(self, width: float) -> Figure | None:
        period = self._period
        nearest = by_reserve(self._project, period)[:_MOST_TANKS]
        if not (names := [name for name in period.tanks if name in nearest]):
            return None
        across = 1 if len(names) <= _MOST_FULL_WIDTH else 2
        plots = [self._tank(name, width / across, across > 1) for name in names]
        rows = (_side_by_side(plots[n : n + across], width / across) for n in range(0, len(plots), across))
        has_today = any(name in period.today.series for name in names)
        notes = ["The ring marks the lowest level.", TODAY if has_today else ""]
        if across > 1:
            today = " and grey is today" if has_today else ""
            notes.insert(
                0, f"Blue is the design{today}. A tank is empty at the dashed line and full at the dotted."
            )
        if len(names) < len(period.tanks):
            notes.append(f"These are the {len(names)} of {len(period.tanks)} that come nearest to empty.")
        return Figure("Tank levels", stacked(*rows), [" ".join(filter(None, notes))])

    def _pressure(self, role: str, place: str, steady_case: str, width: float) -> Figure | None:
        """`steady_case` is the load case in which it has less to spare than in the period, if any."""
        period, unit = self._period, self._measures.pressure
        node = junction_for(self._project.network, place)
        if node not in period.built.series:
            return None
        limits = {"Minimum": period.minimum(node)}
        if node in period.held_to_today:
            limits = {"No worse than today": period.minimum(node), "Stated minimum": period.bands[node][0]}
        lowest, today = period.built.lowest[node], period.today.lowest.get(node)
        notes = [
            f"The ring marks the lowest, {unit.show(lowest.value)} at {show_minutes(lowest.time)}, "
            f"against a minimum of {unit.show(period.minimum(node))}."
        ]
        if today:
            notes.append(f"Today's lowest is {unit.show(today.value)} at {show_minutes(today.time)}.")
        if node != place:
            role = f"the junction next to customer {place}"
        elif steady_case:
            surplus = surplus_words(self._project, self._design.surplus[node])
            notes.append(f'In the load case "{steady_case}" its surplus is {surplus}.')
        if (dry := period.built.dry_from.get(node)) is not None:
            notes.append(f"Where the line breaks it has no water, first at {show_minutes(dry)}.")
        if min(lowest.value, today.value if today else 0.0) < DEEPEST:
            notes.append(f"The plot stops at {unit.show(DEEPEST, 0)}.")
        plot = TimePlot(period, node, "Pressure", unit, limits)
        return Figure(f"Pressure at {role}, {node}", plotted(plot, width, _WIDE_SHAPE), [" ".join(notes)])
