"""A table of tanks, of pumps or of linings, as an edit of the project's prices."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import partial
from statistics import fmean
from typing import Any, NamedTuple

from wdsdesigner.formats.tables.cells.grid import Row, quoted
from wdsdesigner.formats.tables.edits.catalogue import PLAUSIBLE_DIAMETER, roughness_fault
from wdsdesigner.formats.tables.edits.merging import unless_same
from wdsdesigner.formats.tables.reading.table import Table
from wdsdesigner.formats.tables.units import PER_PIECE
from wdsdesigner.model.catalogue import diameter_key
from wdsdesigner.model.checks.devices import curve_fault
from wdsdesigner.model.edits.offers import set_prices
from wdsdesigner.model.errors import InputError, counted
from wdsdesigner.model.network import Point
from wdsdesigner.model.prices import MOST_PRICES, Lining, PumpModel, TankSize, volume_key
from wdsdesigner.model.project import Project


def _amount(table: Table, row: Row, key: str, above_zero: bool = False) -> float:
    value: float | None = table.value(row, key)
    if value is None:
        raise InputError(f"the {table.kind.field(key).title} is missing.")
    if value < 0 or (above_zero and value < 1e-6):
        raise table.refusal(row, key, f"must be {'above zero' if above_zero else 'zero or more'}.")
    return value


def _each_once(table: Table, make: Callable[[Row], Any], key: Callable[[Any], Hashable]) -> list[Any]:
    first_rows = dict[Hashable, Row]()

    def take(row: Row) -> Any:
        made = make(row)
        if (first := first_rows.setdefault(key(made), row)) is not row:
            raise InputError(f"this {table.kind.fields[0].title} is also in row {first.line}.")
        return made

    return table.each(take)


def _unrounded(new: Any, old: Any) -> Any:
    """What was exported reads back as the very same, so that results stay fresh."""
    if isinstance(new, tuple) and isinstance(old, tuple) and len(new) == len(old):
        return tuple(map(_unrounded, new, old))
    if isinstance(new, TankSize | PumpModel | Lining):
        return replace(new, **{key: _unrounded(value, vars(old)[key]) for key, value in vars(new).items()})
    return unless_same(new, old)


def _with_rows(table: Table, project: Project, part: str, rows: Sequence[Any]) -> tuple[Project, str]:
    old = getattr(project.prices, part)
    if len(rows) > MOST_PRICES:
        raise InputError(f"{table.place}: there are {len(rows):,} {part}; the most is {MOST_PRICES}.")
    replaced = f", in place of {len(old):,}" if old else ""
    after = set_prices(project, **{part: _unrounded(tuple(rows), old)})
    return after, f"Prices for {counted(len(rows), part.removesuffix('s'))}{replaced}."


def _tank(table: Table, row: Row) -> TankSize:
    volume = _amount(table, row, "volume", above_zero=True)
    if "cost" not in table.columns:
        table.note("each tank's cost was taken as its volume times its rate.")
        return TankSize(volume=volume, cost=round(volume * _amount(table, row, "rate"), 6))
    cost = _amount(table, row, "cost")
    if "min_volume" in table.columns:
        if (span := volume - _amount(table, row, "min_volume")) < 0:
            raise table.refusal(row, "min_volume", "is above the band's end.")
        table.note("each band was read as one size, at its top. Add rows for sizes in between.")
        cost = round(cost + span * _amount(table, row, "rate"), 6) if "rate" in table.columns else cost
    elif "rate" in table.columns:
        table.note(f"column {quoted(table.heading('rate'))} was not used, since each tank has its cost.")
    return TankSize(volume=volume, cost=cost)


def with_tank_prices(table: Table, project: Project) -> tuple[Project, str]:
    if "cost" not in table.columns and "min_volume" in table.columns:
        raise InputError(f"{table.place}: bands need a column for the cost at the start of each.")
    sizes = _each_once(table, partial(_tank, table), lambda size: volume_key(size.volume))
    return _with_rows(table, project, "tanks", sizes)


def _lining(table: Table, project: Project, row: Row) -> Lining:
    diameter, cost, roughness = (_amount(table, row, key) for key in ("diameter", "cost", "roughness"))
    if not PLAUSIBLE_DIAMETER[0] <= diameter <= PLAUSIBLE_DIAMETER[1]:
        raise table.refusal(row, "diameter", "is out of range: 3 mm to 20 m. Check the column's unit.")
    if table.numbers["cost"].stated(table.cell(row, "cost"))[1] == PER_PIECE:
        raise table.refusal(row, "cost", "is for a piece. Give it for a length, such as per m.")
    if fault := roughness_fault(roughness, project.network.head_loss) if roughness else "must be above zero.":
        raise table.refusal(row, "roughness", fault)
    return Lining(diameter=diameter, cost=cost, roughness=roughness)


def with_linings(table: Table, project: Project) -> tuple[Project, str]:
    linings = _each_once(table, partial(_lining, table, project), lambda each: diameter_key(each.diameter))
    return _with_rows(table, project, "linings", linings)


class _PumpRow(NamedTuple):
    row: Row
    name: str
    point: Point
    cost: float | None
    efficiency: float | None


def _pump_row(table: Table, row: Row) -> _PumpRow:
    efficiency = table.value(row, "efficiency")
    if efficiency is not None and efficiency <= 0.01:  # 0.72, which is also how a workbook holds 72%
        efficiency = round(efficiency * 100, 12)
    if not 0 <= (efficiency or 0.0) <= 1:
        raise table.refusal(row, "efficiency", "must be between 1 and 100%.")
    name = table.value(row, "pump") if table.cell(row, "pump") else ""
    cost = _amount(table, row, "cost") if table.cell(row, "cost") else None
    return _PumpRow(row, name, (_amount(table, row, "flow"), _amount(table, row, "head")), cost, efficiency)


def _pump(table: Table, rows: Sequence[_PumpRow]) -> PumpModel:
    if not (name := rows[0].name):
        raise InputError("the pump's name is missing.")
    costs = {each.cost: each.row.line for each in rows if each.cost is not None}
    if not costs:
        raise InputError(f"pump {quoted(name)} has no cost.")
    if len(costs) > 1:
        first, second, *_ = costs.values()
        raise InputError(
            f"pump {quoted(name)} has one cost in row {first} and another in row {second}. "
            "Give each pump a name of its own."
        )
    curve = tuple(sorted(each.point for each in rows))
    if need := curve_fault(curve):
        raise InputError(f"pump {quoted(name)} needs {need}.")
    efficiencies = [each.efficiency for each in rows if each.efficiency]
    if len(set(efficiencies)) > 1:
        table.note("a pump has one efficiency, so the mean of its points was taken.")
    efficiency = round(fmean(efficiencies), 14) if efficiencies else None
    return PumpModel(name=name, curve=curve, cost=next(iter(costs)), efficiency=efficiency)


def with_pump_prices(table: Table, project: Project) -> tuple[Project, str]:
    """A row without a name is one more point of the pump above it."""
    by_name, name = dict[str, list[_PumpRow]](), ""
    for each in table.each(partial(_pump_row, table)):
        name = each.name or name
        by_name.setdefault(name.casefold(), []).append(each)
    pumps = table.each_of((rows[0].row, partial(_pump, table, rows)) for rows in by_name.values())
    return _with_rows(table, project, "pumps", pumps)
