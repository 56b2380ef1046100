"""The sheet of customers."""

from collections.abc import Collection
from dataclasses import replace
from functools import cache, partial

from wdsdesigner.gui.state.customers import connections_at_hand, customer_arrays
from wdsdesigner.gui.tables.sheet import Column, Sheet
from wdsdesigner.gui.tables.sheets.context import SheetContext, field_column, id_column, repeated_ids
from wdsdesigner.gui.tables.sheets.nodes import coordinate_columns, elevation_column
from wdsdesigner.model.derived.customers import customer_heads
from wdsdesigner.model.edits.customers import change_customers, set_customers
from wdsdesigner.model.network import Customer, Network, nodes_of
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import CUSTOMER_FAULTS


def _without(project: Project, rows: Collection[int]) -> Project:
    return set_customers(project, [c for row, c in enumerate(project.network.customers) if row not in rows])


def _connection(network: Network, customer: Customer) -> tuple[str | None, float | None]:
    """What it connects to, and by what length."""
    found, row = connections_at_hand(network), customer_arrays(network).index[customer.id]
    if found is None or found.starts[row] < 0:
        return None, None
    if (link := found.links[row]) >= 0:
        return f"on {network.links[link].id}", found.lengths[row]
    return f"at {network.junctions[found.starts[row]].id}", found.lengths[row]


def customer_sheet(context: SheetContext) -> Sheet:
    network, units, design = context.network, context.units, context.design
    heads = cache(lambda: customer_heads(context.scheme.network, context.state) if design else {})
    surplus, connection = design.customer_surplus if design else {}, partial(_connection, network)
    columns = [
        id_column("Customer"),
        elevation_column(units),
        field_column("Demand", "demand", units.flow, None, not_negative=True),
        Column(
            "Connects",
            lambda customer: connection(customer)[0],
            tip="On the nearest link, or at a junction of it",
        ),
        Column("Connection", lambda customer: connection(customer)[1], units.length, 1),
        Column(
            "Left out",
            lambda customer: "Yes" if customer.left_out else None,
            put=lambda customer, left_out: replace(customer, left_out=bool(left_out)),
            choices={"Yes": True, "No": False},
            optional=True,
            tip="One who is left out draws no water and needs no pipe. The report names them.",
        ),
        Column(
            "Pressure",
            lambda customer: heads()[customer.id] - customer.elevation if customer.id in heads() else None,
            units.pressure,
            tip="The head in the main at its frontage, over its own ground",
        ),
        Column(context.surplus_title, lambda customer: surplus.get(customer.id), units.pressure),
        context.fault_column(CUSTOMER_FAULTS),
        *coordinate_columns(network),
    ]
    return Sheet(
        "customer",
        network.customers,
        columns,
        store=change_customers,
        delete=_without,
        check=lambda rows: repeated_ids("Customer", [*rows, *nodes_of(network)]),
    )
