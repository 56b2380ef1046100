"""What the junctions get in each load case."""

import math
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from wdsdesigner.hydraulics.verdict.verification import TOLERANCE
from wdsdesigner.model.derived.customers import loaded_junctions
from wdsdesigner.model.derived.extension import new_works_places, tightest_existing_place
from wdsdesigner.model.derived.loads import demand_in, draws_water, pressure_bands
from wdsdesigner.model.derived.period import has_period
from wdsdesigner.model.derived.scenarios import base_loads, rest_loads, scenarios
from wdsdesigner.model.errors import listed
from wdsdesigner.model.network import Junction, is_outlet
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import Assessment, Fault
from wdsdesigner.model.units import Measures, show_clock
from wdsdesigner.reports.handover.blocks import Alarm, Cell, Column, Table, surplus_column
from wdsdesigner.reports.handover.customers import customer_pressures
from wdsdesigner.reports.handover.in_force import lowered_minima
from wdsdesigner.reports.handover.quantities import flow_column
from wdsdesigner.reports.wording import FAULT_WORDS

UNDER_SUCTION = "Under suction today too"
HELD_TO_TODAY = "Held to no worse than today"
_DEFERRED = "With tanks held; the period decides"
BARE = "Draws no water"
BARE_LEFT_OUT = "A junction that draws no water has a lower limit, and is listed only if critical or failing."
TIGHTEST, TIGHTEST_EXISTING = 10, 5
_MOST_ROWS, _MOST_FAILING = 60_000, 30
_APART_FROM_THE_PERIOD = (
    "A load case has the demands of its time, but not the tank levels and pump states "
    "that the period has reached by then."
)


class Reading(NamedTuple):
    """One junction in one steady state, with its limits as they are stated."""

    junction: Junction
    case: str
    load: int
    demand: float
    draws_water: bool
    pressure: float | None
    minimum: float
    maximum: float

    @property
    def is_bare(self) -> bool:
        """Such a corner is held only to 0 or to a suction, which is not the limit stated."""
        return not self.draws_water and self.junction.min_pressure is None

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
            readings.append(
                Reading(junction, name, load, demand, draws_water(junction, case), pressure, *band)
            )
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


def is_not_counted(design: Assessment, reading: Reading) -> bool:
    """Whether it meets its minimum by less than the verdict has it, which leaves it to the period."""
    counted = design.surplus.get(reading.junction.id, -math.inf)
    is_less = 0 <= reading.surplus < counted - TOLERANCE
    return is_less and design.period is not None and reading.junction.id not in design.excused


def _remark(reading: Reading, faults: dict[Fault, set[str]], excuses: dict[str, str]) -> str:
    """The assessment decides what is a fault, since it knows which junctions are excused."""
    is_short, is_high = (reading.junction.id in faults[f] for f in (Fault.LOW_PRESSURE, Fault.HIGH_PRESSURE))
    if reading.pressure is None:
        fault = Fault.UNSUPPLIED
    elif reading.pressure < reading.minimum - (0 if is_short else TOLERANCE):
        fault = Fault.LOW_PRESSURE
    elif reading.pressure > reading.maximum + (0 if is_high else TOLERANCE):
        fault = Fault.HIGH_PRESSURE
    else:
        fault = Fault.SINGLE_PATH
    if reading.junction.id in faults[fault]:
        return Alarm(FAULT_WORDS[fault].capitalize())
    if fault == Fault.LOW_PRESSURE and reading.junction.id in excuses:
        return excuses[reading.junction.id]
    if fault == Fault.SINGLE_PATH:
        return BARE if reading.is_bare else ""
    return "Not supplied; not required" if fault == Fault.UNSUPPLIED else HELD_TO_TODAY


def _in_force(reading: Reading, lowered: Mapping[int, Mapping[str, float]]) -> Reading:
    """With the minimum that the verdict applies."""
    minimum = lowered.get(reading.load, {}).get(reading.junction.id)
    return reading if minimum is None else reading._replace(minimum=minimum)


def _table(project: Project, design: Assessment, title: str, readings: list[Reading], *notes: str) -> Table:
    measures, rows = Measures(project.units), list[list[Cell]]()
    steady = [miss for miss in design.shortfalls if miss.time is None]
    faults = {fault: {miss.place for miss in steady if miss.fault == fault} for fault in Fault}
    deferred = design.surplus.keys() - design.excused if left_to_the_period(design) else ()
    excuses = dict.fromkeys(deferred, _DEFERRED)
    excuses |= dict.fromkeys(design.suctions.keys() - design.excused, UNDER_SUCTION)
    lowered = lowered_minima(project).by_load
    for stated in readings:
        each = _in_force(stated, lowered)
        ground, pressure = each.junction.elevation, each.pressure
        is_at_limit = -TOLERANCE <= each.surplus < 0 and each.junction.id not in faults[Fault.LOW_PRESSURE]
        head, surplus = (
            (None, None) if pressure is None else (ground + pressure, 0.0 if is_at_limit else each.surplus)
        )
        given = (each.case, each.junction.id, ground, each.demand)
        remark = _remark(stated, faults, excuses) or (_DEFERRED if is_not_counted(design, each) else "")
        rows.append([*given, head, pressure, each.minimum, surplus, remark])
    columns = (
        Column("Load case"),
        Column("Junction"),
        Column("Elevation", 2, measures.length),
        flow_column(measures, "Demand"),
        Column("Head", 2, measures.length),
        Column("Pressure", 2, measures.pressure),
        Column("Minimum", 2, measures.pressure),
        surplus_column(measures.pressure),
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


def bare_junctions(project: Project) -> set[str]:
    """Those with no demand and no minimum of their own."""
    return {j.id for j in loaded_junctions(project.network) if not is_outlet(j) and j.min_pressure is None}


def critical_places(project: Project, design: Assessment) -> set[str]:
    """Those that the summary names."""
    own = design.new_works.node if design.new_works else None
    return set(filter(None, [own, tightest_existing_place(project, design)]))


def _tightest(project: Project, design: Assessment) -> list[Reading]:
    """Each junction in its worst case. The bare and the excused would crowd out the rest."""
    worst, lowered = dict[str, Reading](), lowered_minima(project).by_load
    telling = {miss.place for miss in design.shortfalls} | critical_places(project, design)
    excused = set(design.excused)
    for reading in sorted(_worst_by_load(project, design), key=lambda each: _in_force(each, lowered).surplus):
        name = reading.junction.id
        if name in telling or not (reading.is_bare or (reading.surplus < 0 and name in excused)):
            worst.setdefault(name, reading)
    return list(worst.values())


def leading_part(names: list[str], design: Assessment, own: Collection[str], is_existing: bool) -> list[str]:
    """The first few of the new works, or of the existing network, and those further down that fail."""
    names = [name for name in names if not own or (name in own) != is_existing]
    count, failing = (
        TIGHTEST_EXISTING if is_existing else TIGHTEST,
        {miss.place for miss in design.shortfalls},
    )
    return [*names[:count], *(name for name in names[count:] if name in failing)][:_MOST_FAILING]


def tightest_junctions(project: Project, design: Assessment, is_existing: bool = False) -> list[Table]:
    """Those with the least surplus. Of an extension, either its own or the existing ones."""
    own, worst = (
        new_works_places(project, design),
        {each.junction.id: each for each in _tightest(project, design)},
    )
    whose = "Existing junctions" if is_existing else "Junctions of the new works" if own else "Junctions"
    title = f"{whose} with the least surplus" + (" in the load cases" if has_period(project) else "")
    notes = ["The workbook lists all junctions and load cases."]
    bare = (name for name in bare_junctions(project) if name not in worst and name in design.surplus)
    if leading_part(list(bare), design, own, is_existing):
        notes = [f"{BARE_LEFT_OUT} {notes[0]}"]
    if not (readings := [worst[name] for name in leading_part(list(worst), design, own, is_existing)]):
        return []
    if not project.requirements.breaks:
        return [_table(project, design, title, readings, *notes).without_empty_columns()]
    names = leading_part(sorted(design.surplus, key=design.surplus.__getitem__), design, own, is_existing)
    columns = (Column("Junction"), surplus_column(Measures(project.units).pressure))
    counted = "every break and the period" if design.period else "every break"
    among = " of the existing junctions" if is_existing else " in the new works" if own else ""
    return [
        Table(
            f"Least surplus{among} with {counted} counted", columns, [[n, design.surplus[n]] for n in names]
        ),
        _table(project, design, f"{title}, with no break", readings, *notes).without_empty_columns(),
    ]


def _lowest(pressures: Mapping[str, float]) -> tuple[Cell, Cell]:
    place = min(pressures, key=pressures.__getitem__, default=None)
    return (pressures[place], place) if place else (None, None)


def load_case_results(project: Project, design: Assessment) -> Table:
    measures = Measures(project.units)
    loads, own = base_loads(project), new_works_places(project, design)
    rows = list[list[Cell]]()
    for name, load, hydrant, readings in case_readings(project, design):
        case = loads[load]
        served = customer_pressures(project.network, design.states[name]) | {
            reading.junction.id: reading.pressure
            for reading, junction in zip(readings, project.network.junctions, strict=True)
            if reading.pressure is not None and draws_water(junction, case)  # of its own
        }
        old = {place: served.pop(place) for place in list(served) if own and place not in own}
        rows.append(
            [
                *(name, show_clock(case.time), case.multiplier, case.fire_flow if hydrant else None),
                ", ".join(case.closed_links),
                sum(reading.demand for reading in readings),
                *_lowest(served),
                next((reading.pressure for reading in readings if reading.junction.id == hydrant), None),
                *_lowest(old),
            ]
        )
    columns = (
        Column("Load case"),
        Column("Time"),
        Column("Demand factor", 2),
        flow_column(measures, "Fire flow"),
        Column("Closed"),
        flow_column(measures, "Total demand"),
        Column("Lowest in the new works" if own else "Lowest service pressure", 2, measures.pressure),
        Column("At"),
        Column("Pressure at hydrant", 2, measures.pressure),
        Column("Lowest in the existing network", 2, measures.pressure),
        Column("Where"),
    )
    notes = [_APART_FROM_THE_PERIOD] if design.period and design.period.tanks else []
    named = {cell for row in rows for cell in (row[-4], row[-1])} - {miss.place for miss in design.shortfalls}
    if excused := [place for place in design.excused if place in named]:
        notes.append(f"{HELD_TO_TODAY}, and not to the stated minimum: {listed(excused)}.")
    return Table("Load cases", columns, rows, notes).without_empty_columns()
