"""What only the simulated period shows: that it can be solved, its tanks, and EPANET's warnings."""

from collections.abc import Iterator

from wdsdesigner.hydraulics.verdict.verification import TOLERANCE
from wdsdesigner.model.derived.period import changes_with_time, has_period
from wdsdesigner.model.derived.tanks import storage_tanks
from wdsdesigner.model.errors import counted
from wdsdesigner.model.network import tanks_by_id
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import DEVICE_FAULTS, DRY_TANKS, Assessment, Fault, Shortfall
from wdsdesigner.model.units import Measures, show_minutes
from wdsdesigner.reports.handover.blocks import Alarm
from wdsdesigner.reports.handover.checks.row import (
    MET,
    NOT_KNOWN,
    NOT_MET,
    Check,
    as_far_as_simulated,
    at_least_nothing,
    figure_words,
    judged,
    of_kind,
    period_gap,
    places_missing,
    sentences,
)
from wdsdesigner.reports.handover.simulated import PeriodResults
from wdsdesigner.reports.handover.tanks import by_reserve
from wdsdesigner.reports.wording import duration_words, mishap

NOT_CHECKED, AS_TODAY = Alarm("Not checked"), "Excused: as today"


def _is_later(design: Assessment, miss: Shortfall) -> bool:
    """Whether it comes only if the period is repeated."""
    return bool(design.period and (miss.time or 0) > design.period.duration)


def _excused(design: Assessment, *faults: Fault) -> list[Shortfall]:
    return [miss for miss in of_kind(design.tolerated, *faults) if not _is_later(design, miss)]


def _until_it_repeats(check: Check, project: Project, design: Assessment, *faults: Fault) -> Check:
    later = [miss for miss in of_kind(design.tolerated, *faults) if _is_later(design, miss)]
    if not (later and design.period and check.verdict == MET):
        return check
    first = min(later, key=lambda miss: miss.time or 0)
    return check._replace(
        found=sentences(check.found, f"If the period goes on, {mishap(project, first)}"),
        verdict=Alarm(f"Met for {duration_words(design.period.duration)} only"),
    )


def period_check(project: Project, design: Assessment, period: PeriodResults | None) -> Iterator[Check]:
    name, asked = "Simulated period", "Solved in EPANET at every step"
    if not has_period(project):
        if changes_with_time(project.network):
            yield Check(name, "Not asked for", "Only steady states were checked", NOT_CHECKED)
    elif period is None:
        why = "Not simulated, since the design leaves junctions without supply or could not be solved"
        yield Check(name, asked, why, NOT_CHECKED)
    elif gap := period_gap(project, design):
        yield Check(name, asked, gap, NOT_MET)
    else:
        found = f"{duration_words(period.duration)}, in {counted(len(period.built.times), 'step')}"
        check = Check(name, asked, found, MET)
        if unbalanced := _excused(design, Fault.UNSOLVED):
            check = Check(name, asked, f"{found}, but {mishap(project, unbalanced[0])}", AS_TODAY)
        yield _until_it_repeats(check, project, design, *Fault)


def _nearest_to_empty(project: Project, period: PeriodResults) -> str:
    show = Measures(project.units).length.show
    lines = []
    for name in by_reserve(project, period)[:1]:
        levels, least = period.tanks[name], tanks_by_id(project.network)[name].min_level
        lowest = f"{show(levels.lowest)} at {show_minutes(levels.lowest_at)}"
        lines.append(
            f"Nearest to empty: tank {name}, down to {lowest}, with a minimum level of {show(least)}"
        )
    falling = [name for name, levels in period.tanks.items() if levels.daily_fall]
    return sentences(*lines, f"Still falling at the end: {', '.join(falling)}" if falling else "")


def tank_check(project: Project, design: Assessment, period: PeriodResults | None) -> Iterator[Check]:
    if not (has_period(project) and storage_tanks(project.network)):
        return
    misses = of_kind(design.shortfalls, *DRY_TANKS)
    found = _nearest_to_empty(project, period) if period and not misses else ""
    check = as_far_as_simulated(judged("Tanks", "None runs empty", found, misses), project, design)
    if check.verdict == MET and (emptied := _excused(design, *DRY_TANKS)):
        check = check._replace(found=places_missing(emptied), verdict=AS_TODAY)
    yield _until_it_repeats(check, project, design, *DRY_TANKS)


def reserve_check(project: Project, design: Assessment) -> Iterator[Check]:
    if not (reserve := design.reserve):
        return
    show, wanted = Measures(project.units).volume.show, project.requirements
    parts = [f"{wanted.reserve_hours:g} h of mean demand"] if wanted.reserve_hours else []
    parts += [f"{show(wanted.fire_volume, 1)} for a fire"] if wanted.fire_volume else []
    misses, time = of_kind(design.shortfalls, Fault.LOW_RESERVE), reserve.time
    if design.period and list(design.period.tanks) == [reserve.tank] and time is not None:
        time = design.period.tanks[reserve.tank].lowest_at  # of equal lows, the one that is given elsewhere
    at = "at the starting levels" if time is None else f"at {show_minutes(time)}"
    is_close = show(reserve.least, 1) == show(reserve.asked, 1)
    decimals = 3 if misses and is_close else 1
    least = show(reserve.least, decimals)
    found = f"Least in storage {least}, {at}" if reserve.tank else "There is no storage tank"
    if misses and misses[0].time:
        found = sentences(found, f"Short from {show_minutes(misses[0].time)}")
    asked = f"{show(reserve.asked, decimals)}: {' and '.join(parts)}"
    check = as_far_as_simulated(Check("Reserve", asked, found, NOT_MET if misses else MET), project, design)
    yield _until_it_repeats(check, project, design, Fault.LOW_RESERVE)


def device_check(project: Project, design: Assessment) -> Iterator[Check]:
    misses, excused = of_kind(design.shortfalls, *DEVICE_FAULTS), _excused(design, *DEVICE_FAULTS)
    has_devices = any(link.device for link in project.network.links)
    if not (misses or excused or (has_devices and has_period(project))):
        return
    check = judged("Pumps and valves", "No new warning from EPANET", "", misses)
    known = f"Excused, as it comes today too or only in a fire or a break: {places_missing(excused)}"
    if misses or (check := as_far_as_simulated(check, project, design)).verdict != MET:
        yield check
    elif design.feasible:
        yield check._replace(found=known if excused else "No warning")
    else:
        clear = "None over the period" if design.period else ""
        found = sentences(known if excused else clear, "The load cases were not verified in EPANET")
        yield check._replace(found=found, verdict=NOT_KNOWN)


def today_check(project: Project, design: Assessment, period: PeriodResults | None) -> Iterator[Check]:
    """The junctions that the rows of minimum pressure leave out."""
    held = sorted(period.held_to_today & design.surplus.keys()) if period else []
    if not (period and held):
        return
    unit, tightest = Measures(project.units).pressure, min(held, key=design.surplus.__getitem__)
    least, when = design.surplus[tightest], "in a load case"
    if (lowest := period.built.lowest.get(tightest)) and period.surplus(tightest) < least + TOLERANCE / 2:
        when = f"at {show_minutes(lowest.time)}"
    misses = [m for m in of_kind(design.shortfalls, Fault.LOW_PRESSURE) if m.place in period.held_to_today]
    within = unit.show(project.requirements.today_tolerance or 0.0, 1)
    check = judged(
        "No worse than today",
        f"Within {within} of today's lowest, at {counted(len(held), 'junction')} already short of pressure",
        figure_words("Least surplus", least, f"at {tightest} {when}", unit, at_least_nothing(misses)),
        misses,
    )
    yield as_far_as_simulated(check, project, design)
