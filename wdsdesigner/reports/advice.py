"""Why no design was found, and what to do about it, in the engineer's words."""

from collections.abc import Iterator
from dataclasses import replace

from wdsdesigner.hydraulics.verdict.assessment import Judge
from wdsdesigner.hydraulics.verdict.schemes import SchemeJudge
from wdsdesigner.model.derived.offers import offers_valves
from wdsdesigner.model.derived.period import has_period
from wdsdesigner.model.derived.schemes import as_judged
from wdsdesigner.model.errors import counted, named
from wdsdesigner.model.network import existing_ends
from wdsdesigner.model.project import Project, as_offered, works_of
from wdsdesigner.model.results import AT_A_JUNCTION, Advice, Assessment, Fault, Result
from wdsdesigner.model.settings import Method
from wdsdesigner.model.units import show_clock
from wdsdesigner.reports.provisos import controls_that_end
from wdsdesigner.reports.wording import mishap
from wdsdesigner.search.diagnosis import Diagnosis, diagnose

_MENDED_BY_VALVES = (Fault.HIGH_PRESSURE, Fault.HIGH_STATIC_PRESSURE, Fault.OVER_RATING)


def _reasons(project: Project, found: Diagnosis) -> Iterator[str]:
    first, still = found.first, found.with_largest
    text = mishap(project, first)
    yield f"{text[0].upper()}{text[1:]}."
    if still is None:
        yield "Larger pipes would mend that, so a longer search may find a design."
        return
    if (still.fault, still.place) == (first.fault, first.place):
        yield f"Larger pipes do not mend that: with the largest on offer, {mishap(project, still)}."
    else:
        yield f"The largest pipes on offer mend that, but then {mishap(project, still)}."
    if found.empty_today:
        tank, time = found.empty_today
        yield f"The model runs dry as it came: tank {tank} is empty at {show_clock(time)}. Mend that first."
    if found.duplicates:
        yield f"A design holds with duplicates beside existing {named('pipe', found.duplicates)}."
        return
    if found.tried_duplicates:
        yield "Duplicates beside the existing pipes that lose the most head were not enough either."
    if found.pumps:
        yield f"Tank {still.place} is filled by {named('pump', found.pumps)}: too small, or too seldom on."


def _of_valves(scheme: Project, nearest: Assessment) -> Iterator[str]:
    """The diagnosis tries other pipes, but leaves the valves as they are."""
    faults = {AT_A_JUNCTION.get(miss.fault, miss.fault) for miss in nearest.shortfalls}
    project, count = as_offered(scheme), len(works_of(scheme).valves)
    if not (faults.intersection(_MENDED_BY_VALVES) or (faults and count)):
        return
    if not offers_valves(project):
        yield "Valves can lower the pressure: give a price for PRVs, and the search places them."
    elif project.settings.method == Method.PAPER:
        yield "Valves are on offer, but only the default method places them."
    else:
        placed = counted(count, "valve") if count else "none"
        yield f"Valves are on offer, and the nearest miss has {placed}. A longer search may do better."


def advise(project: Project, nearest: Assessment, judge: Judge | None = None) -> Advice:
    """It takes several simulations. For a new network in one steady state, the nearest miss says it all."""
    project, nearest = as_judged(project, nearest)
    is_worth_it = has_period(project) or existing_ends(project.network)
    found = diagnose(project, nearest, judge) if is_worth_it and not nearest.feasible else None
    if found is None:
        return Advice(reasons=tuple(_of_valves(project, nearest)))
    reasons = [*_reasons(project, found), *_of_valves(project, nearest)]
    if (found.first.time or 0) > project.network.times.duration and (stale := controls_that_end(project)):
        reasons.append(f"{stale}. If they should, set them by the clock.")
    return Advice(reasons=tuple(reasons), duplicates=found.duplicates)


def with_advice(judge: SchemeJudge, result: Result) -> Result:
    """Unless it is already known why no design can work."""
    if result.obstacles or result.best.feasible:
        return result
    advice = advise(judge.project, result.best, judge.of(result.best.design.works))
    return replace(result, obstacles=advice.reasons, duplicates=advice.duplicates)
