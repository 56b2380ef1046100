"""The tanks' levels over the period."""

from wdsdesigner.model.network import tanks_by_id
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import DRY_TANKS, Assessment
from wdsdesigner.model.units import Measures, show_minutes
from wdsdesigner.reports.handover.blocks import Alarm, Cell, Column, Table
from wdsdesigner.reports.handover.simulated import PeriodResults
from wdsdesigner.reports.wording import duration_words, when


def by_reserve(project: Project, period: PeriodResults) -> list[str]:
    """The simulated tanks, from the one that comes nearest to its minimum level."""
    tanks = tanks_by_id(project.network)
    return sorted(period.tanks, key=lambda name: period.tanks[name].lowest - tanks[name].min_level)


def tank_remark(project: Project, design: Assessment, period: PeriodResults, name: str) -> str:
    for miss in design.shortfalls:
        if miss.fault in DRY_TANKS and miss.place == name:
            return Alarm("Never filled" if miss.time is None else f"Runs empty {when('', miss.time)}")
    for miss in design.tolerated:
        if miss.fault in DRY_TANKS and miss.place == name:
            why = "if the period goes on" if (miss.time or 0) > period.duration else "and does so today"
            return (
                "Never filled, as today" if miss.time is None else f"Runs empty {when('', miss.time)}, {why}"
            )
    if period.tanks[name].daily_rise:
        return "Still rising"
    fall = period.tanks[name].daily_fall
    return f"Still falling, by {Measures(project.units).length.show(fall, 3)} a day" if fall else ""


def tank_table(project: Project, design: Assessment, period: PeriodResults) -> Table:
    length, tanks = Measures(project.units).length, tanks_by_id(project.network)
    rows: list[list[Cell]] = []
    for name, levels in period.tanks.items():
        today = period.today.lowest.get(name)
        rows.append(
            [
                *(name, tanks[name].min_level, tanks[name].max_level),
                *(levels.lowest, show_minutes(levels.lowest_at), levels.highest),
                today.value if today else None,
                tank_remark(project, design, period, name),
            ]
        )
    columns = (
        Column("Tank"),
        Column("Minimum level", 2, length),
        Column("Maximum level", 2, length),
        Column("Lowest", 2, length),
        Column("Time"),
        Column("Highest", 2, length),
        Column("Today's lowest", 2, length),
        Column("Remark"),
    )
    notes = [f"Levels above each tank's floor, over {duration_words(period.duration)}."] if rows else []
    return Table("Tanks", columns, rows, notes).without_empty_columns()
