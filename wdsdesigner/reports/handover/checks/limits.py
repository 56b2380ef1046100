"""The limits on pressure, velocity and head loss, in each load case and over the period."""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from wdsdesigner.hydraulics.verdict.verification import TOLERANCE
from wdsdesigner.model.derived.customers import loaded_junctions
from wdsdesigner.model.derived.extension import new_works_places
from wdsdesigner.model.derived.loads import limits_in, pressure_bands
from wdsdesigner.model.derived.period import has_period, moment_case
from wdsdesigner.model.derived.pipes import head_loss_in, velocity_in
from wdsdesigner.model.derived.scenarios import has_several_cases, scenarios
from wdsdesigner.model.network import Link, break_tank_outlets, is_outlet
from wdsdesigner.model.project import Project
from wdsdesigner.model.requirements import Limits
from wdsdesigner.model.results import AT_A_JUNCTION, PIPE_FAULTS, Assessment, Fault, Shortfall
from wdsdesigner.model.units import Measures, show_minutes
from wdsdesigner.reports.handover.checks.row import (
    Check,
    as_far_as_simulated,
    as_far_as_solved,
    at_least_nothing,
    figure_words,
    judged,
    limit_words,
    of_kind,
    of_kind_anywhere,
    sentences,
)
from wdsdesigner.reports.handover.customers import customer_pressures
from wdsdesigner.reports.handover.pressures import (
    CaseReadings,
    case_readings,
    is_not_counted,
    left_to_the_period,
)
from wdsdesigner.reports.handover.simulated import PeriodResults
from wdsdesigner.reports.rounding import Bound, beside

_MINIMA = (Fault.LOW_PRESSURE, Fault.LOW_VELOCITY)


class _Measured(NamedTuple):
    fault: Fault
    place: str
    value: float
    is_beyond: bool  # the limit as it is stated
    when: str

    @property
    def badness(self) -> float:
        return -self.value if self.fault in _MINIMA else self.value


Figures = dict[str, _Measured]  # the worst of each fault, and the least surplus in the new works
_NEW_WORKS = "new works"


def _above(fault: Fault, link: Link, value: float, limit: float | None, when: str) -> _Measured:
    return _Measured(fault, link.id, value, value > (limit or math.inf), when)


def _in_state(
    project: Project, design: Assessment, case_state: CaseReadings, limits: Limits, when: str
) -> Iterator[_Measured]:
    has_own_row = project.requirements.load_cases[case_state.load].hydrant_pressure is not None
    for each in case_state.readings:
        if (pressure := each.pressure) is not None:
            name = each.junction.id
            if (not each.is_bare or each.surplus < 0) and not (has_own_row and name == case_state.hydrant):
                aside = " with tanks held, though the period decides" if is_not_counted(design, each) else ""
                yield _Measured(Fault.LOW_PRESSURE, name, each.surplus, each.surplus < 0, when + aside)
            yield _Measured(Fault.HIGH_PRESSURE, name, pressure, pressure > each.maximum, when)
    state = design.states[case_state.name]
    if pressures := customer_pressures(project.network, state):  # they share their limits
        low, high = (pick(pressures, key=pressures.__getitem__) for pick in (min, max))
        surplus, is_high = (
            pressures[low] - (limits.min_pressure or 0.0),
            pressures[high] > (limits.max_pressure or math.inf),
        )
        yield _Measured(Fault.LOW_PRESSURE, low, surplus, surplus < 0, when)
        yield _Measured(Fault.HIGH_PRESSURE, high, pressures[high], is_high, when)
    for link in project.network.links:
        fall = head_loss_in(link, state)
        speed = velocity_in(design.design, link, state)
        if fall is not None and speed is not None:
            yield _above(Fault.HIGH_VELOCITY, link, speed, limits.max_velocity, when)
            yield _above(Fault.HIGH_GRADIENT, link, fall / link.length, limits.max_gradient, when)
            if link.id in design.design.diameters and not (link.closed and link.switched):
                yield _Measured(Fault.LOW_VELOCITY, link.id, speed, speed < (limits.min_velocity or 0), when)


def _in_load(project: Project, design: Assessment, load: int, when: str = "") -> Iterator[_Measured]:
    limits = limits_in(project, project.requirements.load_cases[load])
    for case_state in case_readings(project, design, load):
        fire = f" (fire at {case_state.hydrant})" if case_state.hydrant else ""
        yield from _in_state(project, design, case_state, limits, fire or when)


def _in_period(project: Project, period: PeriodResults, limits: Limits) -> Iterator[_Measured]:
    def at(time: int) -> str:
        return f" at {show_minutes(time)}"

    trace = period.built
    for junction in loaded_junctions(project.network):
        if (name := junction.id) in trace.lowest:
            (low, high), highest = period.bands[name], trace.highest[name]
            surplus = period.surplus(name, low)
            if is_outlet(junction) or junction.min_pressure is not None or surplus < 0:
                yield _Measured(Fault.LOW_PRESSURE, name, surplus, surplus < 0, at(trace.lowest[name].time))
            is_high = highest.value > high + TOLERANCE
            yield _Measured(Fault.HIGH_PRESSURE, name, highest.value, is_high, at(highest.time))
    for link in project.network.links:
        if (speed := period.peak_velocity(link)) and (fall := trace.losses.get(link.id)):
            gradient = fall.value / link.length
            yield _above(Fault.HIGH_VELOCITY, link, speed.value, limits.max_velocity, at(speed.time))
            yield _above(Fault.HIGH_GRADIENT, link, gradient, limits.max_gradient, at(fall.time))


def _customers_in_period(design: Assessment, limits: Limits) -> Iterator[_Measured]:
    """EPANET does not know them, so there is only what the verdict kept: the critical one, and the misses."""
    name, time = design.critical_node, design.critical_time
    if name and name in design.customer_surplus and time is not None:
        surplus = design.customer_surplus[name]
        yield _Measured(Fault.LOW_PRESSURE, name, surplus, surplus < 0, f" at {show_minutes(time)}")
    for miss in design.shortfalls:
        if miss.time is not None and miss.fault == Fault.CUSTOMER_HIGH_PRESSURE:
            highest = (limits.max_pressure or 0.0) + miss.amount
            yield _Measured(Fault.HIGH_PRESSURE, miss.place, highest, True, f" at {show_minutes(miss.time)}")


def _worst(
    project: Project,
    design: Assessment,
    misses: Sequence[Shortfall],
    measured: Iterable[_Measured],
    lowered: Collection[str] = (),
) -> Figures:
    """Less what is beyond its limit but excused, and the surplus of junctions whose minimum is `lowered`."""
    missed, found = {(AT_A_JUNCTION.get(miss.fault, miss.fault), miss.place) for miss in misses}, Figures()
    own = new_works_places(project, design)
    for each in measured:
        may_be_excused = bool(design.excused) or each.place in design.suctions or left_to_the_period(design)
        has_other_limit = each.fault == Fault.LOW_PRESSURE and each.place in lowered
        if (each.fault, each.place) in missed or not (has_other_limit or (each.is_beyond and may_be_excused)):
            is_own = each.fault == Fault.LOW_PRESSURE and each.place in own
            pick = min if each.fault in _MINIMA else max
            for key in (each.fault, _NEW_WORKS) if is_own else (each.fault,):
                found[key] = pick(
                    found.get(key, each), each, key=lambda one: (one.value, one.place, one.when)
                )
    return found


def _least_surplus(project: Project, figures: Figures, misses: Sequence[Shortfall]) -> str:
    unit = Measures(project.units).pressure
    with_own_limit = {j.id for j in project.network.junctions if j.min_pressure is not None}

    def words(lead: str, figure: _Measured) -> str:
        own = [miss for miss in misses if miss.place == figure.place]
        place = f"at {figure.place}{figure.when}" + (
            ", which has its own limit" if figure.place in with_own_limit else ""
        )
        return figure_words(lead, figure.value, place, unit, at_least_nothing(own))

    least, own = figures[Fault.LOW_PRESSURE], figures.get(_NEW_WORKS)
    if own is None or own.place == least.place:
        return words("Least surplus", least)
    return sentences(words("Least surplus", least), words("In the new works", own))


def _rows(
    project: Project, title: str, limits: Limits, figures: Figures, misses: Sequence[Shortfall]
) -> Iterator[tuple[Fault, Check]]:
    measures = Measures(project.units)
    lows = sum(junction.min_pressure is not None for junction in project.network.junctions)
    open_water = break_tank_outlets(project.network)
    highs = sum(j.max_pressure is not None or j.id in open_water for j in project.network.junctions)
    least = limits.min_pressure if lows else limits.min_pressure or 0.0
    pressure, speed, gradient = measures.pressure, measures.velocity, measures.gradient
    for name, fault, limit, own, unit, word in (
        ("Minimum pressure", Fault.LOW_PRESSURE, least, lows, pressure, "Least surplus"),
        ("Maximum pressure", Fault.HIGH_PRESSURE, limits.max_pressure, highs, pressure, "Highest"),
        ("Maximum velocity", Fault.HIGH_VELOCITY, limits.max_velocity or None, 0, speed, "Highest"),
        ("Minimum velocity, new pipes", Fault.LOW_VELOCITY, limits.min_velocity or None, 0, speed, "Lowest"),
        ("Maximum head loss", Fault.HIGH_GRADIENT, limits.max_gradient or None, 0, gradient, "Highest"),
    ):
        if asked := limit_words(limit, unit, own):
            found, missed = "", of_kind_anywhere(misses, fault)
            if fault == Fault.LOW_PRESSURE and fault in figures:
                found = _least_surplus(project, figures, missed)
            elif worst := figures.get(fault):
                place = f"{'in' if fault in PIPE_FAULTS else 'at'} {worst.place}{worst.when}"
                bound = None if own or limit is None else Bound(limit, fault not in _MINIMA, bool(missed))
                found = figure_words(word, worst.value, place, unit, bound)
            check = judged(f"{title}: {name.lower()}" if title else name, asked, found, missed)
            yield fault, as_far_as_solved(check, misses)


def _period_limits(project: Project) -> Limits:
    return limits_in(project, moment_case(project, 0))


def shares_rows_with_period(project: Project) -> bool:
    """Whether the only load case and the period have the same limits, and so one row for each."""
    if has_several_cases(project) or not has_period(project):
        return False
    case = project.requirements.load_cases[0]
    same_limits = replace(limits_in(project, case), min_velocity=None) == _period_limits(project)
    return same_limits and pressure_bands(project, case) == pressure_bands(project, moment_case(project, 0))


def _hydrant_check(project: Project, design: Assessment, load: int, misses: Sequence[Shortfall]) -> Check:
    case, unit = project.requirements.load_cases[load], Measures(project.units).pressure
    pressures = [
        (each.pressure, each.junction.id)
        for fire in case_readings(project, design, load)
        for each in fire.readings
        if each.junction.id == fire.hydrant and each.pressure is not None
    ]
    found, least = "", case.hydrant_pressure or 0.0
    if pressures:
        lowest, name = min(pressures)
        found = sentences(
            figure_words("Lowest", lowest, f"at {name}", unit, Bound(least, False, bool(misses))),
            f"Its surplus is {beside(at_least_nothing(misses), lowest - least, unit, TOLERANCE)}",
        )
    return judged(f"{case.name}: pressure at the hydrant", limit_words(least, unit), found, misses)


def load_case_checks(
    project: Project, design: Assessment, load: int, misses: Sequence[Shortfall]
) -> Iterator[Check]:
    case = project.requirements.load_cases[load]
    title = case.name if has_several_cases(project) or has_period(project) else ""
    has_own_row = bool(case.hydrants) and case.hydrant_pressure is not None
    in_use = {(each.name, each.hydrant) for each in scenarios(project) if has_own_row}
    at_hydrants = [miss for miss in of_kind(misses, Fault.LOW_PRESSURE) if (miss.case, miss.place) in in_use]
    others = [miss for miss in misses if miss not in at_hydrants]
    figures = _worst(project, design, others, _in_load(project, design, load))
    own_cases = {each.name for each in scenarios(project) if each.load == load}
    is_at_hydrant = (design.critical_case, design.critical_node) in in_use
    deferred = [m.place for m in of_kind(design.tolerated, Fault.LOW_PRESSURE) if m.case in own_cases]
    for fault, check in _rows(project, title, limits_in(project, case), figures, others):
        row = check
        if fault == Fault.LOW_PRESSURE:
            if has_own_row:
                row = row._replace(asked=f"{row.asked}, away from the hydrant in use")
            if deferred:
                aside = f"With tanks held, {deferred[0]} is short of pressure, and the period decides"
                row = row._replace(found=sentences(row.found, aside))
            if design.critical_case in own_cases and not is_at_hydrant:
                row = _with_the_critical(project, design, row, figures)
        yield row
    if has_own_row:
        yield as_far_as_solved(_hydrant_check(project, design, load, at_hydrants), misses)


def _period_figures(project: Project, design: Assessment, period: PeriodResults | None) -> Figures:
    misses = [miss for miss in design.shortfalls if miss.time is not None]
    if period is None:
        return {}
    limits = _period_limits(project)
    measured = [*_in_period(project, period, limits), *_customers_in_period(design, limits)]
    return _worst(project, design, misses, measured, period.lowered)


def period_limit_checks(
    project: Project, design: Assessment, period: PeriodResults | None
) -> Iterator[Check]:
    misses = [miss for miss in design.shortfalls if miss.time is not None]
    figures = _period_figures(project, design, period)
    for fault, check in _rows(project, "Period", _period_limits(project), figures, misses):
        is_critical = fault == Fault.LOW_PRESSURE and design.critical_time is not None
        row = _with_the_critical(project, design, check, figures) if is_critical else check
        yield as_far_as_simulated(row, project, design)


def _with_the_critical(project: Project, design: Assessment, check: Check, figures: Figures) -> Check:
    """Says why the least surplus of those who draw water is not that of the critical node."""
    junction = next((j for j in project.network.junctions if j.id == design.critical_node), None)
    least = figures.get(Fault.LOW_PRESSURE)
    if not (junction and least) or least.value <= (design.min_surplus or 0.0) + TOLERANCE:
        return check
    why = "draws no water, and has a lower limit"
    if junction.id in design.excused:
        why = "is held only to no worse than today"
    return check._replace(found=sentences(check.found, f"The critical node {junction.id} {why}"))


def shared_checks(
    project: Project, design: Assessment, period: PeriodResults | None, misses: Sequence[Shortfall]
) -> Iterator[Check]:
    """Over the only load case, whose `misses` these are, and the period."""
    case = project.requirements.load_cases[0]
    when = f" in the load case at {show_minutes(case.time)}"
    figures = _worst(
        project, design, misses, _in_load(project, design, 0, when), period.lowered if period else ()
    )
    for key, figure in _period_figures(project, design, period).items():
        # As in the verdict, a step must be worse by more than EPANET's tolerance to displace the load case.
        margin = TOLERANCE if figure.fault == Fault.LOW_PRESSURE else 0.0
        if key not in figures or figure.badness > figures[key].badness + margin:
            figures[key] = figure
    misses = [*misses, *(miss for miss in design.shortfalls if miss.time is not None)]
    for fault, check in _rows(project, "", limits_in(project, case), figures, misses):
        if fault == Fault.LOW_VELOCITY:
            yield check._replace(asked=f"{check.asked}, in the load case only")
        else:
            row = _with_the_critical(project, design, check, figures) if fault in _MINIMA else check
            yield as_far_as_simulated(row, project, design)
