"""The plotted series as a table: tank levels and the critical junctions' pressures, step by step."""

import math

import numpy as np

from wdsdesigner.hydraulics.solution import Numbers
from wdsdesigner.model.project import Project
from wdsdesigner.model.units import Measures, Unit, show_clock
from wdsdesigner.reports.handover.blocks import Cell, Column, Table
from wdsdesigner.reports.handover.period_pressures import TODAY
from wdsdesigner.reports.handover.simulated import PeriodResults, Trace

HOUR = Unit("h", 3600.0)


def _at(times: list[int], trace: Trace, name: str, is_tank: bool) -> list[Cell]:
    """Between EPANET's steps a tank's level moves on, and a pressure holds."""
    series: Numbers = trace.series[name]
    steps = np.searchsorted(trace.times, times, side="right") - 1
    values = np.interp(times, trace.times, series) if is_tank else series[steps]
    return [
        None if math.isnan(value) or time > trace.times[-1] else value
        for time, value in zip(times, values.tolist(), strict=True)
    ]


def series_table(project: Project, period: PeriodResults) -> Table:
    measures, built, today = Measures(project.units), period.built, period.today
    times = sorted({*built.times, *(time for time in today.times if time <= period.duration)})
    columns = [Column("Time"), Column("Elapsed", 3, HOUR)]
    cells: list[list[Cell]] = [[show_clock(time) for time in times], [*times]]
    for name in (*period.tanks, *period.watched):
        is_tank = name in period.tanks
        what, unit = ("level", measures.length) if is_tank else ("pressure", measures.pressure)
        title = f"{'Tank' if is_tank else 'Junction'} {name}"
        for trace, ending in ((built, what), (today, f"{what} today")):
            if name in trace.series:
                columns.append(Column(f"{title}: {ending}", 2, unit))
                cells.append(_at(times, trace, name, is_tank))
        if not is_tank:
            columns.append(Column(f"{title}: minimum", 2, unit))
            cells.append([period.minimum(name)] * len(times))
    notes = ["A row for each step that EPANET took. A cell is empty while a junction has no water."]
    if today.series:
        notes.append(f"{TODAY} Between a run's own steps, levels are interpolated and pressures hold.")
    return Table("The period, step by step", columns, list(zip(*cells, strict=True)), notes)
