"""Each junction's lowest pressure over the period, beside today's."""

import math
from collections.abc import Sequence

from wdsdesigner.model.errors import counted
from wdsdesigner.model.network import existing_ends
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import Assessment, Fault
from wdsdesigner.model.units import Measures, show_minutes
from wdsdesigner.reports.handover.blocks import Alarm, Cell, Column, Table
from wdsdesigner.reports.handover.pressures import UNDER_SUCTION
from wdsdesigner.reports.handover.simulated import Extreme, PeriodResults
from wdsdesigner.reports.wording import FAULT_WORDS, duration_words

TODAY = "Today is the model as it came, simulated for as long."
_TITLE = "Lowest pressures over the period"
_ALL_SHOWN, _TIGHTEST, _GREATEST_DROPS = 30, 10, 5
_LEAST_DROP = 0.005


def _remarks(design: Assessment, period: PeriodResults) -> dict[str, str]:
    """The gravest of each junction, which is written last."""
    remarks = dict.fromkeys(period.lowered, UNDER_SUCTION)
    remarks |= dict.fromkeys(period.held_to_today, "Held to no worse than today")
    remarks |= {
        name: f"Dry as today, first at {show_minutes(t)}" for name, t in period.built.dry_from.items()
    }
    for fault in (Fault.HIGH_PRESSURE, Fault.LOW_PRESSURE, Fault.UNSUPPLIED):
        for miss in design.shortfalls:
            if miss.fault == fault and miss.time is not None:
                since = f", first at {show_minutes(miss.time)}" if fault == Fault.UNSUPPLIED else ""
                remarks[miss.place] = Alarm(FAULT_WORDS[fault].capitalize() + since)
    return remarks


def _timed(extreme: Extreme | None) -> tuple[Cell, Cell]:
    return (extreme.value, show_minutes(extreme.time)) if extreme else (None, None)


def _change(period: PeriodResults, name: str) -> float | None:
    built, today = period.built.lowest.get(name), period.today.lowest.get(name)
    return built.value - today.value if built and today else None


def _table(
    project: Project, design: Assessment, period: PeriodResults, title: str, names: Sequence[str]
) -> Table:
    unit, remarks = Measures(project.units).pressure, _remarks(design, period)
    rows: list[list[Cell]] = [
        [
            *(name, *_timed(period.built.lowest.get(name)), period.minimum(name)),
            period.surplus(name) if name in period.built.lowest else None,
            *(*_timed(period.today.lowest.get(name)), _change(period, name), remarks.get(name)),
        ]
        for name in names
    ]
    columns = (
        Column("Junction"),
        Column("Lowest", 2, unit),
        Column("Time"),
        Column("Minimum", 2, unit),
        Column("Surplus", 3, unit),
        Column("Today's lowest", 2, unit),
        Column("Today's time"),
        Column("Change", 2, unit),
        Column("Remark"),
    )
    return Table(title, columns, rows)


def _junctions(project: Project, period: PeriodResults) -> list[str]:
    """Less the corners that no pipe reaches."""
    trace = period.built
    return [j.id for j in project.network.junctions if j.id in trace.lowest or j.id in trace.dry_from]


def _note(period: PeriodResults) -> str:
    span = f"Over {duration_words(period.duration)}; times are hours from its start."
    return f"{span} {TODAY}" if period.today.lowest else span


def all_lowest(project: Project, design: Assessment, period: PeriodResults) -> Table:
    """With the highest pressures too, for the workbook."""
    unit, names = Measures(project.units).pressure, _junctions(project, period)
    table = _table(project, design, period, _TITLE, names)
    more = (Column("Highest", 2, unit), Column("Time of highest"), Column("At rest", 2, unit))
    rows = [
        [*row[:-1], *_timed(period.built.highest.get(name)), design.static_pressures.get(name), row[-1]]
        for name, row in zip(names, table.rows, strict=True)
    ]
    columns = [*table.columns[:-1], *more, table.columns[-1]]
    return Table(_TITLE, columns, rows, [_note(period)]).without_empty_columns()


def tightest_in_period(project: Project, design: Assessment, period: PeriodResults) -> list[Table]:
    """All of a small network. Else the least surplus, that of the new works, and the greatest drops."""
    dry = {miss.place for miss in design.shortfalls if miss.fault == Fault.UNSUPPLIED}

    def urgency(name: str) -> tuple[bool, float]:
        is_first = name == design.critical_node or name in dry
        return not is_first, period.surplus(name) if name in period.built.lowest else math.inf

    names = sorted(_junctions(project, period), key=urgency)
    lists, note = {_TITLE: names}, _note(period)
    if len(names) > _ALL_SHOWN:
        old, changes = existing_ends(project.network), {name: _change(period, name) or 0.0 for name in names}
        drops = sorted((name for name in names if changes[name] < -_LEAST_DROP), key=changes.__getitem__)
        own = [name for name in names if name not in old][:_TIGHTEST] if design.new_works else []
        adds_little = len(set(own).intersection(names[:_TIGHTEST])) >= len(own) / 2
        lists = {
            f"{_TITLE}: the least surplus": names[:_TIGHTEST],
            f"{_TITLE}: the new junctions": [] if adds_little else own,
            f"{_TITLE}: the greatest drops from today": drops[:_GREATEST_DROPS],
        }
        note += f" The workbook lists all {counted(len(names), 'junction')}."
    first, *rest = (
        _table(project, design, period, title, shown).without_empty_columns()
        for title, shown in lists.items()
    )
    return [first._replace(notes=[note]), *rest]
