"""Over time: the level of a tank and the pressure at a junction, in the selected design and today."""

import math
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox

from wdsdesigner.gui.results.time_plot import Series, TimePlot
from wdsdesigner.gui.state.results import Results
from wdsdesigner.gui.state.selection import Selection
from wdsdesigner.gui.state.view_state import ViewState
from wdsdesigner.gui.tables.sheet import Column, Sheet
from wdsdesigner.gui.tables.view import SheetView
from wdsdesigner.gui.widgets import Panel, column, label, row
from wdsdesigner.model.derived.loads import limits_in, pressure_bands
from wdsdesigner.model.derived.period import DAY, moment_case
from wdsdesigner.model.derived.taps import junction_for
from wdsdesigner.model.network import Junction, Tank
from wdsdesigner.model.project import as_offered
from wdsdesigner.model.units import Measures, Unit

if TYPE_CHECKING:
    from wdsdesigner.hydraulics.timeline import Timeline


def _depth_to_spare(timeline: "Timeline", name: str, tank: Tank) -> float | None:
    """The least that a tank holds, as a share of its depth between the minimum and the top level."""
    heads, depth = timeline.heads(name), tank.max_level - tank.min_level
    if heads is None or np.isnan(heads).all() or not depth:
        return None
    return max(float(np.nanmin(heads)) - tank.elevation - tank.min_level, 0.0) / depth


class PeriodPanel(Panel):
    def __init__(self, results: Results, view_state: ViewState, selection: Selection) -> None:
        super().__init__()
        self._results, self._view_state, self._selection = results, view_state, selection
        self._timelines = view_state.timelines
        self.tanks = SheetView(results.document)
        self.tanks.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.levels = TimePlot("Tank level", ("Minimum", "Top"))
        self.pressures = TimePlot("Pressure", ("Required",))
        self.tank_title, self.junction_title = label(role="heading"), label(role="heading")
        self.junction_title.setToolTip("Select a junction on the map to see its pressure")
        for title in (self.tank_title, self.junction_title):  # a long ID must not widen the window
            title.setMinimumWidth(1)
        self._tank_side = Panel(column(row(self.tank_title, margins=(12, 4, 0, 0)), (self.levels, 1)))
        junction_side = Panel(column(row(self.junction_title, margins=(12, 4, 0, 0)), (self.pressures, 1)))
        self.setLayout(row(self.tanks, (self._tank_side, 1), (junction_side, 1)))
        self.one_day = QCheckBox("One day at a time")
        self.tools = Panel(row(1, self.one_day, margins=(0, 2, 12, 2)), role="")
        self._picked_tank: str | None = None
        self._picked_junction: str | None = None
        self._shown: tuple[object, ...] = ()
        self._end = 0
        self.tanks.rows_picked.connect(lambda: selection.set(self.tanks.picked_rows()[:1], by=self))
        for plot in (self.levels, self.pressures):
            plot.time_picked.connect(view_state.choose_time)
        selection.changed.connect(self._follow_selection)
        for signal in (view_state.changed, self._timelines.changed, self.one_day.toggled):
            signal.connect(self._refresh)

    def restyle(self) -> None:
        self.levels.restyle()
        self.pressures.restyle()

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _follow_selection(self) -> None:
        """Picking a tank leaves the junction on show, and the other way round, so any two can be compared."""
        nodes, sources = self._selection.nodes, self._results.document.project.network.sources
        if len(nodes) != 1:
            self._picked_tank = self._picked_junction = None
        elif any(source.id in nodes for source in sources):
            (self._picked_tank,) = nodes
        else:
            (self._picked_junction,) = nodes
        self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        results, timelines, case_view = self._results, self._timelines, self._view_state.case_view
        showing = (
            results.document.project,
            results.selected,
            timelines.design,
            timelines.today,
            self._picked_tank,
            self._picked_junction,
        )
        if list(map(id, showing)) != list(map(id, self._shown)):  # a move in time only moves the cursor
            self._shown = showing
            self._end = max(
                (each.times[-1] for each in (timelines.design, timelines.today) if each), default=DAY
            )
            self._show_tanks()
            self._show_junction()
        time = case_view.time if case_view else None
        start, end = 0, self._end
        if self.one_day.isChecked():
            start = min(time or 0, max(end - 1, 0)) // DAY * DAY
            end = start + DAY
        for plot in (self.levels, self.pressures):
            plot.show_time(time, start, end)

    def _level_line(self, value: float) -> Series:
        return Series(np.array([0.0, self._end]), np.full(2, value))

    def _series(self, node: str, designed: float, todays: float) -> dict[str, Series]:
        """Above these levels, which differ for a tank that the design raises."""
        found, timelines = {}, self._timelines
        for name, timeline, ground in (
            ("Design", timelines.design, designed),
            ("Today", timelines.today, todays),
        ):
            if timeline and (heads := timeline.heads(node)) is not None:
                found[name] = Series(np.array(timeline.times, float), heads - ground)
                if len(heads) == 1 and not self._timelines.awaits_today:  # only the works bring a period
                    found[name] = self._level_line(heads[0] - ground)
        return found

    def _show_tanks(self) -> None:
        project, design, today = self._results.scheme(), self._timelines.design, self._timelines.today
        simulated = {name for each in (design, today) if each for name in each.tanks}
        tanks = {s.id: s.tank for s in project.network.sources if s.tank and s.id in simulated}
        drawn = {s.id: s.tank for s in as_offered(project).network.sources if s.tank}
        spare = {
            title: {name: _depth_to_spare(timeline, name, each[name]) for name in tanks}
            for title, timeline, each in (("Lowest", design, tanks), ("Lowest today", today, drawn))
            if timeline
        }
        self._tank_side.setVisible(bool(tanks))
        self.tanks.setVisible(len(tanks) > 1)
        if not tanks:
            return
        leading = next(iter(spare.values()))
        names = sorted(tanks, key=lambda name: math.inf if (share := leading[name]) is None else share)
        tip = "The least that it holds, as a share of the depth between its minimum and top levels"
        columns = [Column(title, shares.get, Unit("%", 0.01), 0, tip=tip) for title, shares in spare.items()]
        self.tanks.show_sheet(Sheet("tank", names, [Column("Tank", str), *columns]))
        scroll_bar = self.tanks.verticalScrollBar().sizeHint().width()
        self.tanks.setFixedWidth(self.tanks.horizontalHeader().length() + scroll_bar)
        name = self._picked_tank if self._picked_tank in names else names[0]
        tank = tanks[name]
        self.tanks.pick({names.index(name)})
        self.tank_title.setText(f"Tank {name}")
        limits = {"Minimum": self._level_line(tank.min_level), "Top": self._level_line(tank.max_level)}
        self.levels.show_series(
            self._series(name, tank.elevation, drawn[name].elevation) | limits,
            "Level",
            Measures(project.units).length,
        )

    def _junction(self) -> tuple[Junction | None, str]:
        """The one to show, and why."""
        design, lowest = self._results.selected, self._view_state.lowest_today()
        choices = [(self._picked_junction, "")]
        if design:
            is_short = (design.min_surplus or 0.0) < 0  # then the critical node is the one to see
            own = design.new_works.node if design.new_works and not is_short else None
            choices += [
                (own if own != design.critical_node else None, ", critical in the new works"),
                (design.critical_node, ", the critical node"),
            ]
        elif lowest:
            choices.append((lowest.node, ", the lowest today"))
        network = self._results.scheme().network
        junctions = {junction.id: junction for junction in network.junctions}
        for name, why in choices:
            if name and (shown := junction_for(network, name)) in junctions:
                return junctions[shown], why if shown == name else f", next to customer {name}{why}"
        return None, ""

    def _show_junction(self) -> None:
        project, design = self._results.scheme(), self._results.selected
        junction, why = self._junction()
        series = self._series(junction.id, junction.elevation, junction.elevation) if junction else {}
        title = "Run, or select a design"
        if junction:
            excused = design and junction.id in design.excused
            title = f"Junction {junction.id}{why}" + (
                " (need only be no worse than today)" if excused else ""
            )
        asked = project.requirements
        if junction and series and asked.load_cases:
            case = moment_case(project, 0)
            if junction.min_pressure is not None or limits_in(project, case).min_pressure is not None:
                least, _ = pressure_bands(project, case)[project.network.junctions.index(junction)]
                series["Required"] = self._level_line(least)
        self.junction_title.setText(title)
        self.pressures.show_series(series, "Pressure", Measures(project.units).pressure)
