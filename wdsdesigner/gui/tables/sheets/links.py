"""The sheet of links."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from wdsdesigner.gui.tables.sheet import Column, Sheet
from wdsdesigner.gui.tables.sheets.catalogue import roughness_column
from wdsdesigner.gui.tables.sheets.context import SheetContext, field_column, id_column, repeated_ids
from wdsdesigner.gui.tables.sheets.valves import is_valve, valve_kind
from wdsdesigner.gui.tables.sheets.works import flag_column
from wdsdesigner.model.derived.old_pipes import can_be_renewed
from wdsdesigner.model.design import Design
from wdsdesigner.model.edits.designs import try_sizes
from wdsdesigner.model.edits.network import delete_rows, free_ids, new_link, set_links
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.network import (
    Link,
    LinkRole,
    Network,
    is_designed,
    is_in_the_ground,
    is_plain_pipe,
    is_pump,
    nodes_of,
)
from wdsdesigner.model.results import LINK_FAULTS
from wdsdesigner.model.units import PLAIN


def _check(network: Network, rows: Sequence[Link]) -> Callable[[Link], Iterable[tuple[str, str]]]:
    nodes = {node.id for node in nodes_of(network)}
    repeated = repeated_ids("Link", rows)

    def faults(link: Link) -> Iterator[tuple[str, str]]:
        yield from repeated(link)
        for title, node in (("From", link.start), ("To", link.end)):
            if node not in nodes:
                yield title, f'"{node}" is not a junction or a source.'
            elif link.start == link.end:
                yield title, "A link cannot start and end at the same node."
        if link.device and (is_designed(link) or link.length or link.length_follows_drawing):
            reason = "A pump or a valve has no length, and is either existing or excluded."
            yield from ((title, reason) for title in ("Role", "Length", "Length is"))
        for title, is_offered in (("May be relined", link.may_reline), ("May be replaced", link.may_replace)):
            if is_offered and not can_be_renewed(link):
                yield title, "That is only for an open, plain, existing pipe."
        if (link.min_diameter or 0) > (link.max_diameter or math.inf):
            yield from (
                (title, "The smallest size is above the largest.") for title in ("Min bore", "Max bore")
            )

    return faults


def _kind(link: Link) -> str:
    kind = "Pump" if is_pump(link) else valve_kind(link) if is_valve(link) else "Pipe"
    return f"{kind}, controlled" if link.switched else kind


def _new_links(network: Network) -> Iterator[Link]:
    nodes = nodes_of(network)
    if len(nodes) < 2:
        raise InputError("A link needs two nodes. Add them first.")
    for name in free_ids("P", network.links):
        yield new_link(name, nodes[-1].id, nodes[-2].id)


def _with_length(link: Link, length: float | None) -> Link:
    return replace(link, length=length or link.length, length_follows_drawing=length is None)


def _renewal_columns(network: Network) -> list[Column]:
    """Once either is on offer for some pipe."""
    if not any(link.may_reline or link.may_replace for link in network.links):
        return []
    return [
        flag_column(
            "May be relined",
            lambda link: link.may_reline,
            lambda link, wanted: replace(link, may_reline=wanted),
            "At the price of a lining for its bore",
        ),
        flag_column(
            "May be replaced",
            lambda link: link.may_replace,
            lambda link, wanted: replace(link, may_replace=wanted),
            "By a pipe from the catalogue",
        ),
    ]


def _result_columns(context: SheetContext, base: Callable[[], Design]) -> list[Column]:
    units, state = context.units, context.state
    short = context.left_short or {}
    return [
        Column(
            "Size",
            context.size,
            edit=lambda project, sizes: try_sizes(project, base(), {link.id: size for link, size in sizes}),
            choices={name: size for size, name in context.names.items()},
            optional=True,
            tip="In the selected design. Change it to try a what-if, or clear it to leave the link out.",
        ),
        *context.works_columns(),
        Column("Cost", context.cost, context.money, 0),
        Column("Flow", lambda link: state.flows.get(link.id), units.flow),
        Column("Velocity", context.velocity, units.velocity),
        Column("Head loss", context.head_loss, units.length),
        *([Column("Short if broken", lambda link: short.get(link.id), units.flow)] if short else []),
    ]


def link_sheet(context: SheetContext, base: Callable[[], Design]) -> Sheet:
    """`base` gives the design to which a what-if applies."""
    network, units = context.network, context.units
    open_size: dict[str, Any] = {
        "unit": units.diameter,
        "decimals": None,
        "optional": True,
        "above_zero": True,
    }
    columns = [
        id_column("Link"),
        *(
            [Column("Kind", _kind, tip="Pumps and valves have tables of their own.")]
            if not all(map(is_plain_pipe, network.links))
            else []
        ),
        field_column("From", "start"),
        field_column("To", "end"),
        Column(
            "Length",
            lambda link: None if link.device else link.length,
            units.length,
            1,
            put=_with_length,
            optional=True,
            above_zero=True,
            tip="It follows the drawing until you type one. Clear it to follow the drawing again.",
        ),
        Column(
            "Length is",
            lambda link: None if link.device else "Drawn" if link.length_follows_drawing else "Typed",
            put=lambda link, drawn: replace(link, length_follows_drawing=drawn),
            choices={"Drawn": True, "Typed": False},
        ),
        Column(
            "Role",
            lambda link: (
                "New"
                if link.role == LinkRole.EXISTING and not is_in_the_ground(link)
                else link.role.capitalize()
            ),
            put=lambda link, role: replace(link, role=role),
            choices={role.capitalize(): role for role in LinkRole},
        ),
        *_renewal_columns(network),
        *_result_columns(context, base),
        field_column("Min bore", "min_diameter", **open_size),
        field_column("Max bore", "max_diameter", **open_size),
        field_column("Cost factor", "cost_factor", PLAIN, None, not_negative=True),
        field_column("Group", "group", optional=True, tip="The built links of a group share one size."),
        field_column("Existing bore", "diameter", **open_size, tip="Used while the link's role is Existing."),
        roughness_column(context, "Existing roughness", optional=True),
        field_column("Minor loss", "minor_loss", PLAIN, None, not_negative=True),
        Column(
            "Status",
            lambda link: "Closed" if link.closed else "Open",
            put=lambda link, closed: replace(link, closed=closed),
            choices={"Open": False, "Closed": True},
        ),
        context.fault_column(LINK_FAULTS),
    ]
    return Sheet(
        "link",
        network.links,
        columns,
        store=set_links,
        delete=lambda project, rows: delete_rows(project, "links", rows),
        new_rows=lambda: _new_links(network),
        check=lambda rows: _check(network, rows),
    )
