"""What the junctions get in each load case."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from wdsdesigner.model.derived.customers import loaded_junctions
from wdsdesigner.model.derived.loads import demand_in, draws_water, pressure_bands
from wdsdesigner.model.derived.period import has_period
from wdsdesigner.model.derived.scenarios import base_loads, rest_loads, scenarios
from wdsdesigner.model.network import Junction
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import Assessment, Fault
from wdsdesigner.model.units import Measures, show_clock
from wdsdesigner.reports.handover.blocks import Alarm, Cell, Column, Table
from wdsdesigner.reports.handover.customers import customer_pressures
from wdsdesigner.reports.handover.quantities import flow_column
from wdsdesigner.reports.wording import FAULT_WORDS

UNDER_SUCTION = "Under suction today too"
_MOST_ROWS = 60_000
_TIGHTEST = 10
_APART_FROM_THE_PERIOD = (
    "A load case has the demands of its time, but not the tank levels and pump states "
    "that the period has reached by then."
)


class Reading(NamedTuple):
    """One junction in one steady state."""

    junction: Junction
    case: str
    demand: float
    draws_water: bool
    pressure: float | None
    minimum: float
    maximum: float

    @property
    def surplus(self) -> float:
        """Infinite without supply: at the bottom if the junction needs water, else at the top."""
        if self.pressure is None:
            return -math.inf if self.draws_water else math.inf
        return self.pressure - self.minimum


class CaseReadings(NamedTuple):
    name: str
    load: int  # its place in `base_loads`
    hydrant: str | None
    readings: list[Reading]


def case_readings(
    project: Project, design: Assessment, only_load: int | None = None
) -> Iterator[CaseReadings]:
    """All load cases and fires that were solved, and a break that is critical. At rest, nothing is served."""
    network, loads, at_rest = project.network, base_loads(project), rest_loads(project)
    for name, load, hydrant, _ in scenarios(project):
        state = design.states.get(name)
        case = loads[load]
        readings = []
        if state is None or not state.converged or load in at_rest or only_load not in (None, load):
            continue
        is_break = load >= len(project.requirements.load_cases)  # which is about supply alone
        for junction, (low, high) in zip(
            loaded_junctions(network), pressure_bands(project, case), strict=True
        ):
            demand = demand_in(network, junction, case) + case.fire_flow * (junction.id == hydrant)
            pressure = None if (head := state.heads[junction.id]) is None else head - junction.elevation
            if junction.id == hydrant and case.hydrant_pressure is not None:
                low = case.hydrant_pressure
            band = (low, math.inf if is_break else high)
            readings.append(Reading(junction, name, demand, draws_water(junction, case), pressure, *band))
        yield CaseReadings(name, load, hydrant, readings)


def _worst_by_load(project: Project, design: Assessment) -> list[Reading]:
    worst: dict[tuple[int, str], Reading] = {}
    for case_state in case_readings(project, design):
        # One break alone would overstate the margins.
        for reading in case_state.readings if case_state.load < len(project.requirements.load_cases) else ():
            key = (case_state.load, reading.junction.id)
            if key not in worst or reading.surplus < worst[key].surplus:
                worst[key] = reading
    return list(worst.values())


def left_to_the_period(design: Assessment) -> bool:
    """Whether a load case misses a pressure with its tanks held, where the period decides."""
    return any(miss.fault == Fault.LOW_PRESSURE and miss.time is None for miss in design.tolerated)


def _remark(reading: Reading, faults: dict[Fault, set[str]], excuses: dict[str, str]) -> str:
    """The assessment decides what is a fault, since it knows which junctions are excused."""
    if reading.pressure is None:
        fault = Fault.UNSUPPLIED
    elif reading.pressure < reading.minimum - 1e-9:
        fault = Fault.LOW_PRESSURE
    elif reading.pressure > reading.maximum + 1e-9:
        fault = Fault.HIGH_PRESSURE
    else:
        fault = Fault.SINGLE_PATH
    if reading.junction.id in faults[fault]:
        return Alarm(FAULT_WORDS[fault].capitalize())
    if fault == Fault.LOW_PRESSURE and reading.junction.id in excuses:
        return excuses[reading.junction.id]
    return {Fault.UNSUPPLIED: "Not supplied; not required", Fault.SINGLE_PATH: ""}.get(
        fault, "Held only to no worse than today"
    )


def _table(project: Project, design: Assessment, title: str, readings: list[Reading], *notes: str) -> Table:
    measures, rows = Measures(project.units), list[list[Cell]]()
    steady = [miss for miss in design.shortfalls if miss.time is None]
    faults = {fault: {miss.place for miss in steady if miss.fault == fault} for fault in Fault}
    deferred = design.surplus.keys() - design.excused if left_to_the_period(design) else ()
    excuses = dict.fromkeys(deferred, "With tanks held; the period decides")
    excuses |= dict.fromkeys(design.suctions.keys() - design.excused, UNDER_SUCTION)
    for each in readings:
        ground, pressure = each.junction.elevation, each.pressure
        head, surplus = (None, None) if pressure is None else (ground + pressure, each.surplus)
        given = (each.case, each.junction.id, ground, each.demand)
        rows.append([*given, head, pressure, each.minimum, surplus, _remark(each, faults, excuses)])
    columns = (
        Column("Load case"),
        Column("Junction"),
        Column("Elevation", 2, measures.length),
        flow_column(measures, "Demand"),
        Column("Head", 2, measures.length),
        Column("Pressure", 2, measures.pressure),
        Column("Minimum", 2, measures.pressure),
        Column("Surplus", 3, measures.pressure),
        Column("Remark"),
    )
    if any(name in design.states and not design.states[name].converged for name, *_ in scenarios(project)):
        notes = (*notes, Alarm("A load case whose flows could not be solved has no rows."))
    return Table(title, columns, rows, notes)


def junction_results(project: Project, design: Assessment) -> Table:
    notes = (
        ["Of the pipe breaks, only one that governs the critical node is listed."]
        if project.requirements.breaks
        else []
    )
    has_fires = any(case.hydrants for case in project.requirements.load_cases)
    if has_fires and len(design.states) * len(project.network.junctions) > _MOST_ROWS:
        readings = _worst_by_load(project, design)
        notes.append("Of the fires in a load case, each junction's worst is listed.")
    else:
        readings = [
            reading for case_state in case_readings(project, design) for reading in case_state.readings
        ]
    return _table(project, design, "Junction results", readings, *notes)


def tightest_junctions(project: Project, design: Assessment) -> list[Table]:
    """Those with the least surplus, each in its worst case; and for an extension, those on its own pipes."""
    worst: dict[str, Reading] = {}
    excused = set(design.excused) - {miss.place for miss in design.shortfalls} - {design.critical_node}
    for reading in sorted(_worst_by_load(project, design), key=lambda each: each.surplus):
        if reading.surplus >= 0 or reading.junction.id not in excused:  # they would crowd out the rest
            worst.setdefault(reading.junction.id, reading)
    scope = " in the load cases" if has_period(project) else ""
    title = f"Junctions with the least surplus{scope}" + (
        ", with no break" if project.requirements.breaks else ""
    )
    lists = {title: list(worst)[:_TIGHTEST]}
    links = project.network.links
    ends = {end for link in links if link.id in design.design.diameters for end in (link.start, link.end)}
    own = [junction for junction in worst if junction in ends][:_TIGHTEST]
    if len(set(own).intersection(*lists.values())) < len(own) / 2:
        lists[f"Junctions on the new pipes with the least surplus{scope}"] = own
    note = "The workbook lists all junctions and load cases."
    tables = [
        _table(project, design, title, [worst[name] for name in names], note).without_empty_columns()
        for title, names in lists.items()
    ]
    if project.requirements.breaks:
        least: list[list[Cell]] = [
            [*pair] for pair in sorted(design.surplus.items(), key=lambda pair: pair[1])
        ]
        columns = (Column("Junction"), Column("Surplus", 3, Measures(project.units).pressure))
        counted = "every break and the period" if design.period else "every break"
        tables.insert(0, Table(f"Least surplus with {counted} counted", columns, least[:_TIGHTEST]))
    return tables


def load_case_results(project: Project, design: Assessment) -> Table:
    measures = Measures(project.units)
    loads = base_loads(project)
    rows = list[list[Cell]]()
    for name, load, hydrant, readings in case_readings(project, design):
        case = loads[load]
        served = customer_pressures(project.network, design.states[name]) | {
            reading.junction.id: reading.pressure
            for reading, junction in zip(readings, project.network.junctions, strict=True)
            if reading.pressure is not None and draws_water(junction, case)  # of its own
        }
        lowest = min(served, key=served.__getitem__, default=None)
        rows.append(
            [
                *(name, show_clock(case.time), case.multiplier, case.fire_flow if hydrant else None),
                ", ".join(case.closed_links),
                sum(reading.demand for reading in readings),
                *((served[lowest], lowest) if lowest else (None, None)),
                next((reading.pressure for reading in readings if reading.junction.id == hydrant), None),
            ]
        )
    columns = (
        Column("Load case"),
        Column("Time"),
        Column("Demand factor", 2),
        flow_column(measures, "Fire flow"),
        Column("Closed"),
        flow_column(measures, "Total demand"),
        Column("Lowest service pressure", 2, measures.pressure),
        Column("At"),
        Column("Pressure at hydrant", 2, measures.pressure),
    )
    notes = [_APART_FROM_THE_PERIOD] if design.period and design.period.tanks else []
    return Table("Load cases", columns, rows, notes).without_empty_columns()
