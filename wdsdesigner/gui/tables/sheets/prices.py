"""The sheets of what tanks, pumps and linings cost."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any

from wdsdesigner.gui.tables.sheet import Column, Sheet
from wdsdesigner.gui.tables.sheets.catalogue import price_of_a_length, roughness_column
from wdsdesigner.gui.tables.sheets.context import SheetContext, field_column
from wdsdesigner.gui.tables.sheets.curves import curve_in, curve_text, curve_title, with_duty
from wdsdesigner.model.catalogue import diameter_key
from wdsdesigner.model.checks.devices import curve_fault
from wdsdesigner.model.derived.old_pipes import lining_for, pipes_to_reline
from wdsdesigner.model.edits.offers import set_price_table, set_prices
from wdsdesigner.model.errors import InputError, listed
from wdsdesigner.model.prices import Lining, PumpModel, TankSize, volume_key
from wdsdesigner.model.project import Project
from wdsdesigner.model.templates import usual_roughness, usual_values
from wdsdesigner.model.units import is_us, unit_of

# Starting points, to be typed over.
_VOLUME_STEP, _GALLONS_STEP = 25.0, 5000.0
_DUTY = (0.005, 50.0)


def _sheet(
    context: SheetContext,
    table: str,
    columns: Sequence[Column],
    new_rows: Callable[[], Iterator[Any]],
    key: Callable[[Any], Hashable],
) -> Sheet:
    """The first column tells the rows apart."""
    old, title = getattr(context.project.prices, table), columns[0].title

    def check(rows: Sequence[Any]) -> Callable[[Any], Iterable[tuple[str, str]]]:
        counts = Counter(map(key, rows))
        return lambda row: [(title, f"Another row has this {title.lower()}.")] if counts[key(row)] > 1 else []

    return Sheet(
        f"{table.removesuffix('s')} price",
        old,
        columns,
        store=lambda project, rows: set_price_table(project, table, rows),
        delete=lambda project, gone: set_prices(
            project, **{table: tuple(row for number, row in enumerate(old) if number not in gone)}
        ),
        new_rows=new_rows,
        check=check,
    )


def _price_column(context: SheetContext, tip: str) -> Column:
    return field_column("Price", "cost", context.money, not_negative=True, tip=tip)


def tank_price_sheet(context: SheetContext) -> Sheet:
    project, unit = context.project, context.units.volume
    step = unit.to_si(_GALLONS_STEP) if is_us(project.units) else _VOLUME_STEP
    steps = round(max((size.volume for size in project.prices.tanks), default=0.0) / step)
    tip = "Between its least and its top level"
    columns = [
        field_column("Volume", "volume", unit, 1, above_zero=True, tip=tip),
        _price_column(context, "On top of the tank's own price, and that of raising it"),
    ]

    def new_sizes() -> Iterator[TankSize]:
        return (TankSize(volume=more * step, cost=0.0) for more in count(steps + 1))

    return _sheet(context, "tanks", columns, new_sizes, lambda size: volume_key(size.volume))


def _duty(axis: int, pump: PumpModel) -> float | None:
    return pump.curve[0][axis] if len(pump.curve) == 1 else None


def _with_duty(axis: int, pump: PumpModel, value: float | None) -> PumpModel:
    """A pump cannot do without, so an empty cell changes nothing."""
    return replace(pump, curve=with_duty(pump.curve or (_DUTY,), axis, value)) if value else pump


def _with_efficiency(pump: PumpModel, efficiency: float | None) -> PumpModel:
    if efficiency is not None and not 0.01 <= efficiency <= 1:
        raise InputError("An efficiency is from 1 to 100%.")
    return replace(pump, efficiency=efficiency)


def pump_price_sheet(context: SheetContext) -> Sheet:
    project, units = context.project, context.units

    def with_curve(pump: PumpModel, text: str | None) -> PumpModel:
        curve = curve_in(text or "", units)
        if need := curve_fault(curve):
            raise InputError(f"A curve needs {need}.")
        return replace(pump, curve=curve or pump.curve)

    columns = [
        field_column("Model", "name"),
        *(
            Column(
                title,
                partial(_duty, axis),
                unit,
                2,
                partial(_with_duty, axis),
                optional=True,
                above_zero=True,
            )
            for axis, (title, unit) in enumerate((("Duty flow", units.flow), ("Duty lift", units.length)))
        ),
        _price_column(context, "On top of the pump's own price, such as that of its station"),
        Column(
            "Efficiency",
            lambda pump: pump.efficiency,
            unit_of("share", project.units),
            0,
            _with_efficiency,
            optional=True,
            tip="Leave it empty for that of the whole-life cost.",
        ),
        Column(
            curve_title(units),
            lambda pump: curve_text(pump.curve, units),
            put=with_curve,
            optional=True,
            tip="In place of a duty point: each flow with its lift, such as 0@60 12@45 20@25",
        ),
    ]

    def new_pumps() -> Iterator[PumpModel]:
        taken = {pump.name for pump in project.prices.pumps}
        names = (f"Model {number}" for number in count(len(taken) + 1))
        return (PumpModel(name=name, curve=(_DUTY,), cost=0.0) for name in names if name not in taken)

    return _sheet(context, "pumps", columns, new_pumps, lambda pump: pump.name)


def _new_linings(project: Project) -> Iterator[Lining]:
    """First for the pipes that still lack one."""
    linings, step = project.prices.linings, usual_values(project.units).size_step
    bare = (link.diameter for link in pipes_to_reline(project) if not lining_for(project, link))
    lacking = sorted({diameter_key(bore): bore for bore in bare if bore}.values())
    steps = round(max([step, *lacking, *(each.diameter for each in linings)]) / step)
    roughness = linings[-1].roughness if linings else usual_roughness(project)
    yield from (Lining(diameter=bore, cost=0.0, roughness=roughness) for bore in lacking)
    yield from (Lining(diameter=round(n * step, 6), cost=0.0, roughness=roughness) for n in count(steps + 1))


def lining_sheet(context: SheetContext) -> Sheet:
    project, served = context.project, dict[Lining | None, list[str]]()
    for link in pipes_to_reline(project):
        served.setdefault(lining_for(project, link), []).append(link.id)
    tip = "Of the old pipe, which keeps it"
    columns = [
        field_column("Diameter", "diameter", context.units.diameter, None, above_zero=True, tip=tip),
        field_column("Price", "cost", price_of_a_length(context), not_negative=True),
        roughness_column(context, "Roughness"),
        Column("For pipes", lambda lining: listed(served.get(lining, [])) or None),
    ]
    return _sheet(
        context, "linings", columns, partial(_new_linings, project), lambda k: diameter_key(k.diameter)
    )
