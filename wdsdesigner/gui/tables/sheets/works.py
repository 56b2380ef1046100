"""What the sheets of sources, tanks, pumps and valves share."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import Any

from wdsdesigner.formats.inp.filed_devices import FiledDevices
from wdsdesigner.gui.tables.sheet import Column, RowCheck, Sheet
from wdsdesigner.gui.tables.sheets.context import SheetContext, field_column, repeated_ids
from wdsdesigner.model.edits.devices import delete_leaving_pipes, remove_check_valves
from wdsdesigner.model.edits.network import set_links
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.network import Link, Source, lacks_head, with_floor
from wdsdesigner.model.project import Project, works_of

SUGGESTED = "A faint value follows the demands and levels. Type your own, or clear the cell to go back."


def flag_column(
    title: str, is_set: Callable[[Any], bool], put: Callable[[Any, bool], Any], tip: str
) -> Column:
    return Column(
        title,
        lambda row: "Yes" if is_set(row) else None,
        put=lambda row, wanted: put(row, bool(wanted)),
        choices={"Yes": True, "No": False},
        optional=True,
        tip=tip,
    )


def price_column(
    context: SheetContext, price: Callable[[Any], float | None], put: Callable[[Any, Any], Any]
) -> Column:
    tip = (
        "Of building it, besides whatever the search picks from the prices. Clear it if it is already there."
    )
    return Column("Price", price, context.money, 0, put, optional=True, not_negative=True, tip=tip)


def source_price_column(context: SheetContext) -> Column:
    return price_column(context, lambda source: source.cost, lambda source, cost: replace(source, cost=cost))


def _on_ground(source: Source, ground: float | None) -> Source:
    if source.tank and ground is not None and (ground > source.tank.elevation or lacks_head(source)):
        source = with_floor(source, ground)
    return replace(source, ground=ground)


def ground_column(context: SheetContext) -> Column:
    tip = "The level of the ground where it stands"
    return Column("Ground", lambda s: s.ground, context.units.length, put=_on_ground, optional=True, tip=tip)


def rise_columns(context: SheetContext) -> list[Column]:
    length, rises = context.units.length, works_of(context.scheme).rises
    by_length = context.money._replace(
        symbol=f"{context.money.symbol} per {length.symbol}".strip(), in_si=1 / length.in_si
    )
    return [
        Column(
            "May be raised by",
            lambda source: source.max_rise or None,
            length,
            put=lambda source, rise: replace(source, max_rise=rise or 0.0),
            optional=True,
            not_negative=True,
            tip="The search chooses how far, at the price beside it.",
        ),
        field_column("Price of raising", "rise_price", by_length, 0, not_negative=True),
        Column(
            "Raised by", lambda s: rises.get(s.id, 0.0) if context.design and s.max_rise else None, length
        ),
    ]


def with_device(link: Link, **changes: Any) -> Link:
    if link.device is None:
        raise InputError(f"Link {link.id} is a pipe with a check valve, and has no such value.")
    return replace(link, device=replace(link.device, **changes))


def link_price_column(context: SheetContext) -> Column:
    return price_column(
        context,
        lambda link: link.device.cost if link.device else link.check_valve_cost,
        lambda link, cost: (
            with_device(link, cost=cost) if link.device else replace(link, check_valve_cost=cost)
        ),
    )


def in_place_of(whole: Sequence[Any], is_shown: Callable[[Any], object], rows: Sequence[Any]) -> list[Any]:
    """The whole list, with these rows for those that a sheet shows of it."""
    edited = iter(rows)
    return [next(edited) if is_shown(each) else each for each in whole]


def device_sheet(
    context: SheetContext,
    noun: str,
    is_shown: Callable[[Link], bool],
    columns: Sequence[Column],
    check: RowCheck | None = None,
) -> Sheet:
    """Some of the links. To remove a row is to take the device out of its pipe."""
    shown = list(filter(is_shown, context.network.links))

    def remove(project: Project, rows: Collection[int]) -> Project:
        project = remove_check_valves(project, {shown[row].id for row in rows if not shown[row].device})
        return delete_leaving_pipes(project, (), {shown[row].id for row in rows if shown[row].device})

    def faults(rows: Sequence[Link]) -> Callable[[Link], list[tuple[str, str]]]:
        tests = [repeated_ids(columns[0].title, in_place_of(context.network.links, is_shown, rows))]
        tests += [check(rows)] if check else []
        return lambda link: [fault for test in tests for fault in test(link)]

    return Sheet(
        noun,
        shown,
        columns,
        store=lambda project, rows: set_links(project, in_place_of(project.network.links, is_shown, rows)),
        delete=remove,
        check=faults,
    )


def remarks_columns(context: SheetContext, filed: FiledDevices) -> list[Column]:
    tip = "What else the imported file says of it"
    column = Column("In the file", lambda link: ", ".join(filed.of(link).remarks) or None, tip=tip)
    return [column] if context.network.origin else []
