"""The sheets of junctions and of sources."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from typing import Any

from wdsdesigner.gui.state.customers import connections_at_hand
from wdsdesigner.gui.tables.sheet import Column, Sheet
from wdsdesigner.gui.tables.sheets.context import SheetContext, field_column, id_column, repeated_ids
from wdsdesigner.gui.tables.sheets.works import ground_column, rise_columns, source_price_column
from wdsdesigner.model.checks.faults import level_fits
from wdsdesigner.model.derived.loads import demand_in, draw_scale
from wdsdesigner.model.derived.offers import raisable_sources
from wdsdesigner.model.edits.levels import unmeasured_elevation
from wdsdesigner.model.edits.network import delete_rows, free_ids, new_source, set_nodes
from wdsdesigner.model.edits.patterns import with_pattern
from wdsdesigner.model.edits.tables import with_demand
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.network import (
    Junction,
    Network,
    Point,
    Source,
    base_demand,
    has_demand,
    is_pump,
    lacks_elevation,
    lacks_head,
    nodes_of,
)
from wdsdesigner.model.results import CUSTOMER_FAULTS, LINK_FAULTS, Fault
from wdsdesigner.model.units import PLAIN, Measures, Unit, show_minutes

_NODE_FAULTS = set(Fault).difference(LINK_FAULTS, CUSTOMER_FAULTS)
_NEW_NODE_GAP = 100.0  # metres
_NEW_NODES_IN_A_ROW = 10


def _above(head: float | None, ground: float) -> float | None:
    return None if head is None else head - ground


def coordinate_columns(network: Network) -> list[Column]:
    def column(title: str, axis: int, unit: Unit) -> Column:
        def placed(node: Any, value: float) -> Any:
            x, y = node.position or (0.0, 0.0)
            return replace(node, position=(x, value) if axis else (value, y))

        return Column(title, lambda node: node.position and node.position[axis], unit, decimals, put=placed)

    decimals = 6 if network.map_scale > 1000 else 2  # for degrees
    return [column("X", 0, Unit("", network.x_scale)), column("Y", 1, PLAIN)]


def elevation_column(units: Measures) -> Column:
    return Column(
        "Elevation",
        lambda place: None if lacks_elevation(place) else place.elevation,
        units.length,
        put=lambda place, level: replace(place, elevation=level),
    )


def _customers_demands(network: Network) -> dict[str, float]:
    """By junction, for those that carry some."""
    found = connections_at_hand(network)
    shares = zip(network.junctions, found.junction_demands.tolist(), strict=True) if found else ()
    return {junction.id: flow for junction, flow in shares if flow}


def _new_nodes(network: Network, prefix: str) -> Iterator[tuple[str, Point]]:
    """IDs, with places in rows under the drawing, from where the user can move them."""
    xs, ys = zip(
        *([node.position for node in nodes_of(network) if node.position] or [(0.0, 0.0)]), strict=True
    )
    gap = _NEW_NODE_GAP / network.map_scale
    left = min(xs)
    bottom = min(ys)
    for number, name in enumerate(free_ids(prefix, nodes_of(network))):
        line, place = divmod(number, _NEW_NODES_IN_A_ROW)
        yield name, (left + place * gap, bottom - (line + 1) * gap)


def _node_sheet(
    network: Network, noun: str, columns: list[Column], new: Callable[[str, Point], Any]
) -> Sheet:
    part = f"{noun}s"
    others, prefix = (network.sources, "J") if part == "junctions" else (network.junctions, "R")
    return Sheet(
        noun,
        getattr(network, part),
        columns,
        store=lambda project, rows: set_nodes(project, part, rows),
        delete=lambda project, rows: delete_rows(project, part, rows),
        new_rows=lambda: (new(name, place) for name, place in _new_nodes(network, prefix)),
        check=lambda rows: repeated_ids(columns[0].title, [*rows, *others, *network.customers]),
    )


def _pattern_column(network: Network) -> Column:
    def text(junction: Junction) -> str | None:
        demands = [demand for demand in junction.demands if demand.flow] or junction.demands[:1]
        return ", ".join(dict.fromkeys(demand.pattern for demand in demands if demand.pattern)) or None

    choices = {name: name for name in network.patterns}
    tip = "With none, the demand is the same at all hours."
    return Column("Pattern", text, put=with_pattern, choices=choices, optional=True, tip=tip)


def _worst_columns(context: SheetContext) -> list[Column]:
    """Always two, since a change in their number would close a cell that is being typed in."""
    unit, design = context.units.pressure, context.design
    if envelope := context.todays_envelope:
        heads = envelope.lowest.heads
        return [
            Column(
                "Lowest today",
                lambda j: _above(heads.get(j.id), j.elevation),
                unit,
                tip="The lowest pressure in the period",
            ),
            Column(
                "Lowest at",
                lambda j: None if heads.get(j.id) is None else show_minutes(envelope.lowest_at[j.id]),
            ),
        ]
    surplus, paths = (design.surplus, design.supply_paths) if design else ({}, {})
    return [
        Column(context.surplus_title, lambda j: surplus.get(j.id), unit),
        Column("Paths", lambda j: {0: "0", 1: "1", 2: "2+"}.get(paths.get(j.id, -1))),
    ]


def junction_sheet(context: SheetContext) -> Sheet:
    network, units, case, heads = context.network, context.units, context.case, context.state.heads
    limits = context.project.requirements.limits
    own = "Faint values are the project's. Type one for this junction alone, or clear the cell."
    varies = network.patterns or network.demand_multiplier * case.multiplier != 1 or case.extra_demands
    carried, tip = _customers_demands(network), "Its share of what the customers on its links draw"

    def design_demand(junction: Junction) -> float:
        return demand_in(network, junction, case) + carried.get(junction.id, 0.0) * draw_scale(network, case)

    columns = [
        id_column("Junction"),
        elevation_column(units),
        Column(
            "Demand", base_demand, units.flow, put=lambda j, flow: with_demand(j, flow or 0.0), optional=True
        ),
        *(
            [Column("For customers", lambda j: carried.get(j.id), units.flow, 3, tip=tip)]
            if network.customers
            else []
        ),
        *([_pattern_column(network)] if network.patterns else []),
        field_column(
            "Min pressure",
            "min_pressure",
            units.pressure,
            optional=True,
            inherited=lambda j: limits.min_pressure if has_demand(j) or j.id in carried else 0.0,
            tip=own,
        ),
        field_column(
            "Max pressure",
            "max_pressure",
            units.pressure,
            optional=True,
            inherited=lambda _: limits.max_pressure,
            tip=own,
        ),
        Column(
            "Paths needed",
            lambda j: j.supply_paths and str(j.supply_paths),
            put=lambda j, count: replace(j, supply_paths=count),
            choices={"1": 1, "2": 2},
            optional=True,
            tip="Leave it empty to follow the layout.",
        ),
        *([Column("Design demand", design_demand, units.flow, tip=case.name)] if varies else []),
        Column("Head", lambda j: heads.get(j.id), units.length),
        Column("Pressure", lambda j: _above(heads.get(j.id), j.elevation), units.pressure),
        *_worst_columns(context),
        context.fault_column(_NODE_FAULTS),
        *coordinate_columns(network),
    ]
    elevation = cache(partial(unmeasured_elevation, network))  # a new row's place is not yet its true one
    return _node_sheet(
        network,
        "junction",
        columns,
        lambda name, place: Junction(id=name, elevation=elevation(), position=place),
    )


def _with_head(source: Source, head: float) -> Source:
    if source.tank and source.tank.floor_is_suggested:  # a new tank goes with its water
        floor = source.tank.elevation + head - source.head
        return replace(
            source, head=head, tank=replace(source.tank, elevation=floor, floor_is_suggested=False)
        )
    if not level_fits(source, head):
        raise InputError("That is outside the tank's minimum and maximum level.")
    return replace(source, head=head)


def _works_columns(context: SheetContext) -> list[Column]:
    """All but the ground only once they have a use."""
    network, rises = context.network, raisable_sources(context.project)
    has_works = rises or any(map(is_pump, network.links)) or any(s.cost is not None for s in network.sources)
    return [
        ground_column(context),
        *([source_price_column(context)] if has_works else []),
        *(rise_columns(context) if rises else []),
    ]


def source_sheet(context: SheetContext) -> Sheet:
    network, units = context.network, context.units

    @cache
    def outflows() -> dict[str, float]:
        totals = defaultdict[str, float](float)
        for link in context.scheme.network.links:
            totals[link.start] += context.state.flows.get(link.id, 0.0)
            totals[link.end] -= context.state.flows.get(link.id, 0.0)
        return totals

    columns = [
        id_column("Source"),
        Column(
            "Head",
            lambda source: None if lacks_head(source) else source.head,
            units.length,
            put=_with_head,
            tip="The level of the water. In a borehole, that is while it is pumped.",
        ),
        *_works_columns(context),
        *coordinate_columns(network),
        Column("Kind", lambda source: "Tank" if source.tank else "Reservoir"),
        Column("Outflow", lambda source: outflows()[source.id] if context.state.flows else None, units.flow),
    ]
    if any(source.tank for source in network.sources):
        level = Column(
            "Level",
            lambda s: (
                (tank := context.built(s).tank) and _above(context.state.heads.get(s.id), tank.elevation)
            ),
            units.length,
            tip="Above the tank's floor, in the case or at the time on show",
        )
        columns += [level, context.fault_column(_NODE_FAULTS)]
    return _node_sheet(network, "source", columns, partial(new_source, context.project))
