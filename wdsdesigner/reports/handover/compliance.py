"""Each requirement, and whether a design meets it. Only the assessment's shortfalls decide that."""

from collections.abc import Iterator

from wdsdesigner.hydraulics.verdict.verification import TOLERANCE
from wdsdesigner.model.derived.hanging import hanging
from wdsdesigner.model.derived.loads import limits_in
from wdsdesigner.model.derived.period import has_period
from wdsdesigner.model.derived.scenarios import base_loads, rest_loads, scenarios
from wdsdesigner.model.derived.sizing import laid_links
from wdsdesigner.model.derived.supply import breakable_links, can_break, loops_are_for_breaks, paths_needed
from wdsdesigner.model.errors import counted, listed
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import Assessment, Fault, Shortfall
from wdsdesigner.model.units import Measures
from wdsdesigner.reports import wording
from wdsdesigner.reports.handover.blocks import Alarm, Column, Table
from wdsdesigner.reports.handover.checks import limits, streets
from wdsdesigner.reports.handover.checks.period import (
    AS_TODAY,
    device_check,
    period_check,
    reserve_check,
    tank_check,
    today_check,
)
from wdsdesigner.reports.handover.checks.rest import rating_check, rest_check
from wdsdesigner.reports.handover.checks.row import (
    MET,
    NOT_MET,
    Check,
    as_far_as_simulated,
    judged,
    limit_words,
    of_kind,
    of_kind_anywhere,
    sentences,
)
from wdsdesigner.reports.handover.pressures import case_readings
from wdsdesigner.reports.handover.simulated import PeriodResults
from wdsdesigner.reports.provisos import provisos

MET_WHERE_POSSIBLE = "Met where the routes allow"


def _ever_dry(project: Project, design: Assessment, period: PeriodResults | None) -> list[str]:
    named = len(project.requirements.load_cases)
    readings = (
        each for state in case_readings(project, design) if state.load < named for each in state.readings
    )
    dry = (each.junction.id for each in readings if each.draws_water and each.pressure is None)
    return list(dict.fromkeys([*dry, *(period.built.dry_from if period else ())]))


def _supply_check(
    project: Project, design: Assessment, period: PeriodResults | None, misses: list[Shortfall]
) -> Check:
    dry = of_kind_anywhere(misses, Fault.UNSUPPLIED)
    whom = (
        "Every customer, and every junction with demand"
        if project.network.customers
        else "Every junction with demand"
    )
    asked = whom + (", with no break" if project.requirements.breaks else "")
    check = judged("Supply", asked, "" if dry else "None lacks it", dry)
    if not dry and design.excused and (excused := _ever_dry(project, design, period)):
        return check._replace(
            found=f"Without supply at some or all times: {listed(excused, 6)}", verdict=AS_TODAY
        )
    return as_far_as_simulated(check, project, design)


def _where_possible(check: Check, excused: str) -> Check:
    if not excused:
        return check
    verdict = MET_WHERE_POSSIBLE if check.verdict == MET else check.verdict
    return check._replace(
        found=sentences(check.found, f"The routes give no way round {excused}"), verdict=verdict
    )


def _path_checks(project: Project, design: Assessment, standing: list[Shortfall]) -> Iterator[Check]:
    needs = zip(project.network.junctions, paths_needed(project), strict=True)
    if looped := {junction.id for junction, paths in needs if paths > 1}:
        may_share = project.requirements.share_junctions or loops_are_for_breaks(project)
        short = of_kind(standing, Fault.SINGLE_PATH)
        short += [miss for miss in of_kind(standing, Fault.UNSUPPLIED) if miss.place in looped]
        having = sum(design.supply_paths[junction] > 1 for junction in looped)
        wanted = (
            f"To {counted(len(looped), 'junction')}, {'may share junctions' if may_share else 'independent'}"
        )
        check = judged("Two supply paths", wanted, f"{having:,} with two", short)
        if project.requirements.where_possible:
            single = hanging(project, design.design)
            parts = (
                counted(len(ids), noun)
                for noun, ids in (("pipe", single.links), ("junction", single.gates))
                if ids
            )
            check = check._replace(asked=f"{wanted}, where the routes allow")
            check = _where_possible(check, "" if short else " and ".join(parts))
        yield check


def _break_checks(project: Project, design: Assessment, misses: list[Shortfall]) -> Iterator[Check]:
    if rule := project.requirements.breaks:
        least = limit_words(rule.min_pressure, Measures(project.units).pressure) or "The usual pressure"
        worst = max(misses, key=lambda miss: miss.amount, default=None)
        laid = laid_links(project.network, design.design)
        spared = {k.id for k in laid if can_break(rule, k)}.difference(k.id for k in breakable_links(project))
        check = judged(
            f"Survive a break of any one {'new pipe' if rule.new_pipes_only else 'pipe'}",
            f"{least} at {rule.demand_share:.0%} of demand",
            f"Worst: {worst.case}"
            if worst
            else f"Holds with each {'pipe that has a bypass' if spared else 'pipe'} out in turn",
            misses,
        )
        if design.critical_case in {each.name for each in scenarios(project) if each.broken}:
            tightest = f"Tightest at {wording.critical_node(project, design)}"
            check = check._replace(found=sentences(check.found, tightest))
        yield _where_possible(
            check, f"{counted(len(spared), 'pipe')}, whose breaks are not checked" if spared else ""
        )


def _leeway(project: Project) -> str:
    """The verification's tolerance, in the units of each kind of limit that is set."""
    measures = Measures(project.units)
    limits = [limits_in(project, case) for case in base_loads(project)]
    parts = [f"{measures.diameter.from_si(TOLERANCE):.2g} {measures.diameter.symbol} of head"]
    if any(each.max_velocity or each.min_velocity for each in limits):
        parts.append(f"{measures.velocity.from_si(TOLERANCE):.2g} {measures.velocity.symbol}")
    if any(each.max_gradient for each in limits):
        parts.append(f"{TOLERANCE:g} {measures.gradient.symbol}")  # a thousandth in either system
    return " or ".join(parts)


def verification(project: Project, design: Assessment) -> Check:
    """The tolerance is on each limit. How far the two solutions are apart decides nothing."""
    name = "Verification in EPANET 2.3"
    asked = f"EPANET's own solution misses no limit by more than {_leeway(project)}"
    if design.feasible:
        return Check(name, asked, "It misses none", MET)
    if design.epanet_objection:
        return Check(name, asked, design.epanet_objection, NOT_MET)
    why = "Only a design that meets all else is put to EPANET"
    if design.period:
        why = "The load cases are put to EPANET only if all else is met"
    return Check(name, asked, why, Alarm("Not verified"))


def checks(project: Project, design: Assessment, period: PeriodResults | None) -> Iterator[Check]:
    load_of = {each.name: each.load for each in scenarios(project)}
    named = range(len(project.requirements.load_cases))
    standing = [miss for miss in design.shortfalls if not miss.case]  # whatever the load
    timed = [miss for miss in design.shortfalls if miss.time is not None]

    def misses_in(*loads: int) -> list[Shortfall]:
        return [
            miss for miss in design.shortfalls if miss.time is None and load_of.get(miss.case, -1) in loads
        ]

    yield from period_check(project, design, period)
    yield _supply_check(project, design, period, [*standing, *misses_in(*named), *timed])
    yield from streets.customer_check(project, design)
    yield from _path_checks(project, design, standing)
    unserved = of_kind(standing, Fault.CUSTOMER_UNSERVED)
    if limits.shares_rows_with_period(project):
        yield from limits.shared_checks(project, design, period, misses_in(0) + unserved)
    else:
        for load in named:
            yield from limits.load_case_checks(project, design, load, misses_in(load) + unserved)
        if has_period(project):
            yield from limits.period_limit_checks(project, design, period)
    yield from streets.grade_line_check(project, design)
    yield from streets.size_check(project, design)
    yield from today_check(project, design, period)
    yield from tank_check(project, design, period)
    yield from reserve_check(project, design)
    yield from device_check(project, design)
    yield from rest_check(project, design, [*standing, *misses_in(*rest_loads(project))])
    yield from rating_check(project, design, period)
    yield from _break_checks(project, design, misses_in(len(base_loads(project)) - 1))
    yield verification(project, design)


def requirements_table(project: Project, design: Assessment, period: PeriodResults | None) -> Table:
    notes = [f"{line}." for line in provisos(project, design)]
    if design.feasible and (design.epanet_difference or 0.0) > TOLERANCE:
        notes.append(
            "In the load cases, EPANET's heads differ from this report's by up to "
            f"{wording.head_difference(design, project.units)}. That has no limit, since each solution "
            "is held to the requirements on its own."
        )
    if design.excused:
        rows = (
            "The figures found for the stated limits"
            if period and period.held_to_today
            else "The figures found"
        )
        notes.append(f"{rows} leave out what is held only to no worse than today.")
    if period and limits.shares_rows_with_period(project):
        notes.append("Figures are the worst of the load case and the period, from whose start times count.")
    if period and project.network.customers:
        notes.append("Over the period, a customer counts in the figures only if critical or beyond a limit.")
    if period and any(miss.fault == Fault.EMPTY_TANK for miss in design.shortfalls):
        notes.append("Once a tank has run empty, EPANET's later figures are only a guide.")
    columns = [Column(title) for title in ("Requirement", "Asked", "Found", "Verdict")]
    return Table("Requirements", columns, list(checks(project, design, period)), notes)
