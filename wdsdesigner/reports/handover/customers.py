"""What the customers get, and who was left out."""

import heapq
from collections import defaultdict
from collections.abc import Collection

from wdsdesigner.model.derived.customers import connection_ids, customer_heads
from wdsdesigner.model.derived.scenarios import has_several_cases
from wdsdesigner.model.errors import counted, listed
from wdsdesigner.model.network import Network, lacks_elevation
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import CUSTOMER_FAULTS, Assessment, SteadyState
from wdsdesigner.model.units import Measures
from wdsdesigner.reports.handover.blocks import Alarm, Cell, Column, Table, surplus_column
from wdsdesigner.reports.handover.designs import state_words
from wdsdesigner.reports.handover.quantities import flow_column
from wdsdesigner.reports.wording import FAULT_WORDS, places_with

_TIGHTEST = 10
_MOST_NAMED = 400
_IN_THE_WORKBOOK = "The workbook lists all customers."


def customer_pressures(network: Network, state: SteadyState) -> dict[str, float]:
    """Of those who have water."""
    heads = customer_heads(network, state)
    return {each.id: heads[each.id] - each.elevation for each in network.customers if each.id in heads}


def _remarks(design: Assessment) -> dict[str, str]:
    faults = defaultdict[str, list[str]](list)
    for fault in CUSTOMER_FAULTS:
        for name in places_with(design, fault):
            faults[name].append(FAULT_WORDS[fault])
    return {name: Alarm(", ".join(words).capitalize()) for name, words in faults.items()}


def _table(project: Project, design: Assessment, title: str, only: Collection[str] | None = None) -> Table:
    from wdsdesigner.model.derived.connections import connections  # slow to import

    network, measures, remarks = project.network, Measures(project.units), _remarks(design)
    pressures = customer_pressures(network, design.states[design.critical_case])
    lengths = connections(network).lengths.tolist()
    rows: list[list[Cell]] = [
        [
            *(each.id, None if lacks_elevation(each) else each.elevation, each.demand),
            f"on {link}" if link else junction and f"at {junction}",
            length if link or junction else None,
            *(pressures.get(each.id), design.customer_surplus.get(each.id)),
            design.customer_static_pressures.get(each.id),
            "Left out" if each.left_out else remarks.get(each.id),
        ]
        for (each, (link, junction)), length in zip(connection_ids(network), lengths, strict=True)
        if only is None or each.id in only
    ]
    demand = flow_column(measures, "Demand")
    columns = (
        Column("Customer"),
        Column("Elevation", 2, measures.length),
        demand._replace(decimals=(demand.decimals or 0) + 2),
        Column("Connects"),
        Column("Connection", 1, measures.length),
        Column("Pressure", 2, measures.pressure),
        surplus_column(measures.pressure, "Least surplus"),
        Column("At rest", 2, measures.pressure),
        Column("Remark"),
    )
    state = state_words(design, design.critical_case)
    note = f"Pressure is the head in the main at the frontage, over the customer's own ground, in {state}."
    if design.period or has_several_cases(project):
        note += " The least surplus is of every state that was checked, which may be another."
    return Table(title, columns, rows, [note]).without_empty_columns()


def customer_results(project: Project, design: Assessment) -> Table:
    return _table(project, design, "Customer results")


def tightest_customers(project: Project, design: Assessment) -> list[Table]:
    surplus = design.customer_surplus
    if not (names := heapq.nsmallest(_TIGHTEST, surplus, key=surplus.__getitem__)):
        return []
    table = _table(project, design, "Customers with the least surplus", names)
    rows = sorted(table.rows, key=lambda row: surplus[str(row[0])])
    return [table._replace(rows=rows, notes=[f"{table.notes[0]} {_IN_THE_WORKBOOK}"])]


def left_out(project: Project) -> list[Table]:
    if not (names := [each.id for each in project.network.customers if each.left_out]):
        return []
    text = f"The design provides nothing for {counted(len(names), 'customer')}: {listed(names, _MOST_NAMED)}."
    return [
        Table("Customers left out", (), (), [text, *([_IN_THE_WORKBOOK] if len(names) > _MOST_NAMED else [])])
    ]
