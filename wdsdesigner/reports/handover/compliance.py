"""Each requirement, and whether a design meets it. Only the assessment's shortfalls decide that."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from wdsdesigner.model.derived.loads import limits_in
from wdsdesigner.model.derived.pipes import head_loss_in, velocity_in
from wdsdesigner.model.derived.scenarios import has_several_cases, scenarios
from wdsdesigner.model.derived.supply import loops_are_for_breaks, paths_needed
from wdsdesigner.model.errors import counted, listed
from wdsdesigner.model.network import is_designed
from wdsdesigner.model.project import Project
from wdsdesigner.model.requirements import Limits
from wdsdesigner.model.results import LINK_FAULTS, Assessment, Fault, Shortfall
from wdsdesigner.model.units import Measures, Unit
from wdsdesigner.reports import wording
from wdsdesigner.reports.handover.blocks import Alarm, Column, Table
from wdsdesigner.reports.handover.pressures import CaseReadings, case_readings
from wdsdesigner.reports.provisos import provisos

MET, NOT_MET, NOT_KNOWN = "Met", Alarm("NOT MET"), Alarm("Not known")


class Check(NamedTuple):
    requirement: str
    asked: str
    found: str
    verdict: str


class _Measured(NamedTuple):
    fault: Fault
    place: str
    value: float
    is_beyond: bool  # the limit as it is stated


Figure = tuple[float, str]  # a value and its place


def _check(requirement: str, asked: str, found: str, misses: Sequence[Shortfall]) -> Check:
    lines = [found] if found else []
    for fault, words in wording.FAULT_WORDS.items():
        own = sorted((miss for miss in misses if miss.fault == fault), key=lambda miss: -miss.amount)
        if places := list(dict.fromkeys(miss.place for miss in own)):
            noun = "pipe" if fault in LINK_FAULTS else "junction"
            lines.append(f"{counted(len(places), noun)} {words}: {listed(places, 6)}")
    return Check(requirement, asked, ". ".join(lines), NOT_MET if misses else MET)


def _of(misses: Sequence[Shortfall], fault: Fault) -> list[Shortfall]:
    return [miss for miss in misses if miss.fault == fault]


def _extreme(word: str, figures: Sequence[Figure], unit: Unit) -> str:
    if not figures:
        return ""
    value, place = max(figures) if word == "Highest" else min(figures)
    return f"{word} {unit.show(value, 3 if 0 < abs(value) < 0.1 else 2)}, {place}"


def _limit(value: float | None, unit: Unit, own: int = 0) -> str:
    parts = [] if value is None else [f"{unit.from_si(value):.5g} {unit.symbol}"]
    return "; ".join(parts + ([f"own limit at {counted(own, 'junction')}"] if own else []))


def _readings(
    project: Project, design: Assessment, case_state: CaseReadings, limits: Limits
) -> Iterator[_Measured]:
    for each in case_state.readings:
        if each.pressure is not None:
            # A bare corner is held only to 0, which is not the limit stated.
            if each.draws_water or each.junction.min_pressure is not None or each.surplus < 0:
                yield _Measured(Fault.LOW_PRESSURE, each.junction.id, each.surplus, each.surplus < 0)
            yield _Measured(
                Fault.HIGH_PRESSURE, each.junction.id, each.pressure, each.pressure > each.maximum
            )
    state = design.states[case_state.name]
    for link in project.network.links:
        fall = head_loss_in(link, state)
        speed = velocity_in(design.design, link, state)
        if fall is not None and speed is not None:
            gradient = fall / link.length
            yield _Measured(Fault.HIGH_VELOCITY, link.id, speed, speed > (limits.max_velocity or math.inf))
            yield _Measured(
                Fault.HIGH_GRADIENT, link.id, gradient, gradient > (limits.max_gradient or math.inf)
            )
            if is_designed(link) and not (link.closed and link.switched):
                yield _Measured(Fault.LOW_VELOCITY, link.id, speed, speed < (limits.min_velocity or 0.0))


def _figures(project: Project, design: Assessment, load: int, limits: Limits) -> dict[Fault, list[Figure]]:
    """For each kind of limit, the extremes of one load case, less what is beyond it but excused."""
    found: dict[Fault, list[Figure]] = {fault: [] for fault in Fault}
    missed = {(miss.fault, miss.place) for miss in design.shortfalls}
    for case_state in case_readings(project, design, load):
        fire = f" (fire at {case_state.hydrant})" if case_state.hydrant else ""
        for fault, place, value, is_beyond in _readings(project, design, case_state, limits):
            if not is_beyond or (fault, place) in missed or not design.excused:
                found[fault].append((value, f"{'in' if fault in LINK_FAULTS else 'at'} {place}{fire}"))
        found = {fault: figures and [min(figures), max(figures)] for fault, figures in found.items()}
    return found


def _case_checks(project: Project, design: Assessment, load: int, misses: list[Shortfall]) -> Iterator[Check]:
    case = project.requirements.load_cases[load]
    measures = Measures(project.units)
    limits = limits_in(project, case)
    figures = _figures(project, design, load, limits)
    lows = sum(junction.min_pressure is not None for junction in project.network.junctions)
    highs = sum(junction.max_pressure is not None for junction in project.network.junctions)
    least = limits.min_pressure if lows else limits.min_pressure or 0.0
    pressure, speed, gradient = measures.pressure, measures.velocity, measures.gradient
    for name, fault, limit, own, unit, word in (
        ("Minimum pressure", Fault.LOW_PRESSURE, least, lows, pressure, "Least surplus"),
        ("Maximum pressure", Fault.HIGH_PRESSURE, limits.max_pressure, highs, pressure, "Highest"),
        ("Maximum velocity", Fault.HIGH_VELOCITY, limits.max_velocity or None, 0, speed, "Highest"),
        ("Minimum velocity, new pipes", Fault.LOW_VELOCITY, limits.min_velocity or None, 0, speed, "Lowest"),
        ("Maximum head loss", Fault.HIGH_GRADIENT, limits.max_gradient or None, 0, gradient, "Highest"),
    ):
        if asked := _limit(limit, unit, own):
            title = f"{case.name}: {name.lower()}" if has_several_cases(project) else name
            check = _check(title, asked, _extreme(word, figures[fault], unit), _of(misses, fault))
            if check.verdict == MET and _of(misses, Fault.UNSOLVED):
                check = check._replace(found="The flows could not be solved", verdict=NOT_KNOWN)
            elif check.verdict == MET and _of(misses, Fault.UNSUPPLIED):
                check = check._replace(verdict="Met only where supplied")
            yield check


def _break_checks(project: Project, misses: list[Shortfall]) -> Iterator[Check]:
    if rule := project.requirements.breaks:
        least = _limit(rule.min_pressure, Measures(project.units).pressure) or "The usual pressure"
        worst = max(misses, key=lambda miss: miss.amount, default=None)
        yield _check(
            f"Survive a break of any one {'new pipe' if rule.new_pipes_only else 'pipe'}",
            f"{least} at {rule.demand_share:.0%} of demand",
            f"Worst: {worst.case}" if worst else "Holds with each pipe out in turn",
            misses,
        )


def verification(design: Assessment) -> Check:
    name, asked = "Verification in EPANET 2.3", "Every limit holds there too, within 1 mm of head"
    if design.feasible:
        return Check(name, asked, wording.agreement(design), MET)
    if design.epanet_objection:
        return Check(name, asked, design.epanet_objection, NOT_MET)
    return Check(name, asked, "Only a design that meets all else is put to EPANET", Alarm("Not verified"))


def checks(project: Project, design: Assessment) -> Iterator[Check]:
    asked = project.requirements
    load_of = {each.name: each.load for each in scenarios(project)}
    breaking = len(asked.load_cases)

    def misses_in(*loads: int | None) -> list[Shortfall]:
        return [miss for miss in design.shortfalls if load_of.get(miss.case) in loads]

    dry = _of(misses_in(None, *range(breaking)), Fault.UNSUPPLIED)
    yield _check(
        "Supply",
        "Every junction with demand" + (", with no break" if asked.breaks else ""),
        "" if dry else "None lacks it",
        dry,
    )
    needs = zip(project.network.junctions, paths_needed(project), strict=True)
    if looped := {junction.id for junction, paths in needs if paths > 1}:
        shared = (
            "may share junctions" if asked.share_junctions or loops_are_for_breaks(project) else "independent"
        )
        short = _of(design.shortfalls, Fault.SINGLE_PATH)
        short += [miss for miss in _of(misses_in(None), Fault.UNSUPPLIED) if miss.place in looped]
        having = sum(design.supply_paths[junction] > 1 for junction in looped)
        wanted = f"To {counted(len(looped), 'junction')}, {shared}"
        yield _check("Two supply paths", wanted, f"{having:,} with two", short)
    for load in range(breaking):
        yield from _case_checks(project, design, load, misses_in(load))
    if any(size.pressure_rating for size in project.catalogue):
        over = _of(design.shortfalls, Fault.OVER_RATING)
        yield _check("Pressure rating", "Static head within each rating", "" if over else "None above", over)
    yield from _break_checks(project, misses_in(breaking))
    yield verification(design)


def requirements_table(project: Project, design: Assessment) -> Table:
    notes = [f"{line}." for line in provisos(project, design)]
    if design.excused:
        notes.append("The figures found leave out what is held only to no worse than today.")
    columns = [Column(title) for title in ("Requirement", "Asked", "Found", "Verdict")]
    return Table("Requirements", columns, list(checks(project, design)), notes)
