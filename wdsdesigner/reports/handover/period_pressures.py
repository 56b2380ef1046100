"""Each junction's lowest pressure over the period, beside today's."""

import math
from collections.abc import Sequence

from wdsdesigner.model.derived.extension import new_works_places
from wdsdesigner.model.errors import counted
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import Assessment, Fault
from wdsdesigner.model.units import Measures, show_minutes
from wdsdesigner.reports.handover.blocks import Alarm, Cell, Column, Table, surplus_column
from wdsdesigner.reports.handover.pressures import (
    BARE,
    BARE_LEFT_OUT,
    HELD_TO_TODAY,
    UNDER_SUCTION,
    bare_junctions,
    critical_places,
    leading_part,
)
from wdsdesigner.reports.handover.simulated import Extreme, PeriodResults
from wdsdesigner.reports.wording import FAULT_WORDS, duration_words

TODAY = "Today is the model as it came, simulated for as long."
_TITLE = "Lowest pressures over the period"
_ALL_SHOWN, _GREATEST_DROPS = 30, 5
LEAST_DROP = 0.005


def _remarks(project: Project, design: Assessment, period: PeriodResults) -> dict[str, str]:
    """The gravest of each junction, which is written last."""
    remarks = dict.fromkeys(bare_junctions(project), BARE) | dict.fromkeys(period.lowered, UNDER_SUCTION)
    remarks |= dict.fromkeys(period.held_to_today, HELD_TO_TODAY)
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


def drops_from_today(period: PeriodResults) -> dict[str, float]:
    """Of each junction's lowest pressure, from the greatest."""
    drops = {name: -(_change(period, name) or 0.0) for name in period.built.lowest if name in period.bands}
    return {name: drops[name] for name in sorted(drops, key=lambda n: -drops[n]) if drops[name] > LEAST_DROP}


def _table(
    project: Project, design: Assessment, period: PeriodResults, title: str, names: Sequence[str]
) -> Table:
    unit, remarks = Measures(project.units).pressure, _remarks(project, design, period)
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
        surplus_column(unit),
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


def _note(period: PeriodResults, names: Sequence[str]) -> str:
    span = f"Over {duration_words(period.duration)}; times are hours from its start."
    return f"{span} {TODAY}" if period.today.lowest.keys() & set(names) else span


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
    return Table(_TITLE, columns, rows, [_note(period, names)]).without_empty_columns()


def tightest_in_period(
    project: Project, design: Assessment, period: PeriodResults, is_existing: bool = False
) -> list[Table]:
    """All of a small network, and else the least surplus. Of an extension, either its own or the existing."""
    dry = {miss.place for miss in design.shortfalls if miss.fault == Fault.UNSUPPLIED}
    own, everyone = new_works_places(project, design), _junctions(project, period)

    def urgency(name: str) -> tuple[bool, float]:
        is_first = (name == design.critical_node and design.critical_time is not None) or name in dry
        return not is_first, period.surplus(name) if name in period.built.lowest else math.inf

    names = sorted((name for name in everyone if not own or (name in own) != is_existing), key=urgency)
    title = (
        f"{_TITLE}: the existing network" if is_existing else f"{_TITLE}: the new works" if own else _TITLE
    )
    lists, note = {title: names}, _note(period, names)
    if is_existing or len(names) > _ALL_SHOWN:
        hidden = (
            bare_junctions(project)
            - critical_places(project, design)
            - {miss.place for miss in design.shortfalls}
        )
        shown = leading_part([name for name in names if name not in hidden], design, own, is_existing)
        lists = {title if own else f"{_TITLE}: the least surplus": shown}
        if is_existing or not own:
            lists[f"{_TITLE}: the greatest drops from today"] = list(drops_from_today(period))[
                :_GREATEST_DROPS
            ]
        note += f" {BARE_LEFT_OUT}" if hidden.intersection(names) else ""
        note += f" The workbook lists all {counted(len(everyone), 'junction')}."
    tables = [
        _table(project, design, period, title, shown).without_empty_columns()
        for title, shown in lists.items()
        if shown
    ]
    return [*(first._replace(notes=[note]) for first in tables[:1]), *tables[1:]]
