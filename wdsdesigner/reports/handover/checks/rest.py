"""The limit with no water drawn, and the pressure ratings, which hold then and in every other state."""

import math
from collections.abc import Iterator, Mapping, Sequence

from wdsdesigner.hydraulics.verdict.verification import TOLERANCE
from wdsdesigner.model.derived.ground import dip
from wdsdesigner.model.derived.loads import limits_in, top_level
from wdsdesigner.model.derived.period import has_period
from wdsdesigner.model.derived.rest import customers_static_limit, has_ratings, static_limits, usual_maxima
from wdsdesigner.model.derived.sizing import new_pipe_sizes
from wdsdesigner.model.network import break_tank_outlets
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import Assessment, Fault, Shortfall
from wdsdesigner.model.units import Measures, show_minutes
from wdsdesigner.reports.handover.blocks import Alarm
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
)
from wdsdesigner.reports.handover.simulated import PeriodResults
from wdsdesigner.reports.rounding import Bound


def _above_the_maximum(project: Project, design: Assessment) -> Iterator[Check]:
    """A maximum that is met only by friction must not stand in the table alone."""
    static, unit = design.static_pressures, Measures(project.units).pressure
    maxima = zip(project.network.junctions, usual_maxima(project), strict=True)
    over = [(static[j.id], j.id) for j, most in maxima if static.get(j.id, -math.inf) > most + TOLERANCE]
    usual = limits_in(project, project.requirements.load_cases[0]).max_pressure or math.inf
    over += [
        (value, name) for name, value in design.customer_static_pressures.items() if value > usual + TOLERANCE
    ]
    if over:
        highest, name = max(over)
        found = figure_words("Above the maximum: up to", highest, f"at {name}", unit)
        yield Check("Pressure at rest", "Not asked for", found, Alarm("Not limited"))


def rest_check(project: Project, design: Assessment, at_rest: Sequence[Shortfall]) -> Iterator[Check]:
    """`at_rest` is what the design lacks in that state, or in every state."""
    limits = dict(zip((j.id for j in project.network.junctions), static_limits(project), strict=True))
    of_junctions = list(limits.values())
    limits |= dict.fromkeys(design.customer_static_pressures, customers_static_limit(project))
    limited = {name for name, limit in limits.items() if limit < math.inf}
    if limited <= break_tank_outlets(project.network):
        yield from _above_the_maximum(project, design)
    if not (stated := {limits[name] for name in limited}):
        return
    unit = Measures(project.units).pressure
    misses = of_kind_anywhere(design.shortfalls, Fault.HIGH_STATIC_PRESSURE)
    missed = {miss.place for miss in misses}
    figures = [
        (pressure, name)
        for name, pressure in {**design.static_pressures, **design.customer_static_pressures}.items()
        if name in missed or pressure <= limits[name] + TOLERANCE  # any other is excused
    ]
    found = ""
    if figures:
        highest, name = max(figures)
        bound = Bound(limits[name], True, name in missed) if name in limited else None
        found = figure_words("Highest", highest, f"at {name}", unit, bound)
    usual = max(stated, key=list(limits.values()).count)
    asked = limit_words(usual, unit, sum(limit not in (usual, math.inf) for limit in of_junctions))
    if math.inf in limits.values():
        asked = limit_words(None, unit, sum(limit < math.inf for limit in limits.values())).capitalize()
    yield as_far_as_solved(judged("Maximum pressure at rest", asked, found, misses), at_rest)


def _highest_heads(
    project: Project, design: Assessment, period: PeriodResults | None
) -> dict[str, tuple[float, str]]:
    """Of each junction, with when it comes."""
    junctions, found = project.network.junctions, dict[str, tuple[float, str]]()

    def note(name: str, head: float | None, when: str) -> None:
        if head is not None and (name not in found or head > found[name][0]):
            found[name] = head, when

    for junction in junctions:
        if junction.id in design.static_pressures:
            note(junction.id, junction.elevation + design.static_pressures[junction.id], "at rest")
        if period and (peak := period.built.highest.get(junction.id)):
            note(junction.id, junction.elevation + peak.value, f"at {show_minutes(peak.time)}")
    for case, state in design.states.items():
        for junction in junctions:
            note(junction.id, state.heads[junction.id], f'in "{case}"')
    return found


def _least_margin(project: Project, design: Assessment, heads: Mapping[str, tuple[float, str]]) -> str:
    """As in the verdict, the end at a source has the greater head of the two, and so has a dip."""
    network, unit = project.network, Measures(project.units).pressure
    ground = {junction.id: junction.elevation for junction in network.junctions}
    ground |= {s.id: s.tank.elevation if s.tank else s.head for s in network.sources}
    tops = {source.id: (top_level(network, source), "at rest") for source in network.sources}
    margins = []
    for link, size in new_pipe_sizes(project, design.design):
        ends = {end: peak for end in (link.start, link.end) if (peak := heads.get(end) or tops.get(end))}
        for end, own in ends.items() if size.pressure_rating else ():
            head, when = max(ends.values()) if end in tops else own
            margins.append(((size.pressure_rating or 0.0) - (head - ground[end]), f"in {link.id} {when}"))
        if size.pressure_rating and ends and (lowest := dip(link, tops)) < math.inf:
            head, when = max(ends.values())
            margins.append((size.pressure_rating - (head - lowest), f"in the dip of {link.id} {when}"))
    word = "Least margin with no break" if project.requirements.breaks else "Least margin"
    bound = at_least_nothing(of_kind(design.shortfalls, Fault.OVER_RATING))
    return figure_words(word, *min(margins), unit, bound) if margins else ""


def rating_check(project: Project, design: Assessment, period: PeriodResults | None) -> Iterator[Check]:
    if not has_ratings(project):
        return
    over = of_kind(design.shortfalls, Fault.OVER_RATING)
    is_telling = period or any(link.ground for link in project.network.links)
    found = _least_margin(project, design, _highest_heads(project, design, period)) if is_telling else ""
    states = (
        "at rest, in every load case and over the period" if has_period(project) else "at rest and in use"
    )
    check = judged(
        "Pressure rating", f"Within each rating, {states}", found or ("" if over else "None above"), over
    )
    check = as_far_as_solved(check, of_kind(design.shortfalls, Fault.UNSOLVED))
    yield as_far_as_simulated(check, project, design)
