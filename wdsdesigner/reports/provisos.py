"""What stands beside a verdict of feasible: all that it excuses, assumes or does not cover."""

import math
from collections.abc import Iterator

from wdsdesigner.formats.inp.writer import elapsed_time_links, specific_gravity
from wdsdesigner.hydraulics.verdict.states import at_hand
from wdsdesigner.model.checks.warnings import forgotten_elevations
from wdsdesigner.model.derived.loads import limits_in, suction_sides
from wdsdesigner.model.derived.period import (
    DAY,
    changes_with_time,
    has_period,
    period_length,
    unfinished_patterns,
)
from wdsdesigner.model.derived.profile import STILL
from wdsdesigner.model.derived.rest import AT_REST, is_limited_at_rest, pumps_without_curve, usual_maxima
from wdsdesigner.model.derived.schemes import as_judged
from wdsdesigner.model.derived.size_names import bore_name, size_names
from wdsdesigner.model.derived.sizing import laid_links, sizes_in
from wdsdesigner.model.derived.supply import reached_nodes
from wdsdesigner.model.derived.tanks import fixed_tanks
from wdsdesigner.model.errors import listed, named
from wdsdesigner.model.network import constant_power, has_demand, is_in_the_ground, is_pump, new_junctions
from wdsdesigner.model.pipe_standards import telling_outsides, wall_bears_rating
from wdsdesigner.model.project import Project, as_offered, file_measures
from wdsdesigner.model.results import DEVICE_FAULTS, TANK_FAULTS, Assessment, Fault, Shortfall
from wdsdesigner.model.units import Measures, show_clock, show_minutes
from wdsdesigner.reports.street_provisos import street_provisos
from wdsdesigner.reports.wording import duration_words, mishap
from wdsdesigner.reports.works_provisos import works_provisos

_MOST_TOLD = 3
_ROUNDING = 0.001
_LEAST_SUCTION = 0.05
_HIGH_AT_A_TAP = 100.0  # metres, about what house plumbing is made for


def _some(project: Project, misses: list[Shortfall]) -> str:
    rest = f"; and {len(misses) - _MOST_TOLD:,} more" if len(misses) > _MOST_TOLD else ""
    return "; ".join(mishap(project, miss) for miss in misses[:_MOST_TOLD]) + rest


def controls_that_end(project: Project) -> str:
    """Empty unless the period outlasts the model's own duration, for which such controls were written."""
    network = project.network
    if not (network.origin and has_period(project) and 0 < network.times.duration < period_length(network)):
        return ""
    links = elapsed_time_links(network.origin)
    own = duration_words(network.times.duration)
    if not links:
        return ""
    return f"As in EPANET, controls by elapsed time do not repeat after {own}: {named('link', links)}"


def _of_today(project: Project, assessment: Assessment) -> Iterator[str]:
    tolerance = project.requirements.today_tolerance
    if assessment.excused and tolerance is not None:
        within = Measures(project.units).pressure.show(tolerance, 1)
        yield f"Only held to no worse than today, within {within}: {listed(assessment.excused, 4)}"


def _and(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def _tanks_are(names: list[str]) -> str:
    return f"Tank {names[0]} is" if len(names) == 1 else f"Tanks {_and(names)} are"


def _of_the_period(project: Project, assessment: Assessment) -> Iterator[str]:
    network, period = project.network, assessment.period
    if project.requirements.steady_only:
        if changes_with_time(network):
            yield "Only steady states were checked, not the period: tanks may empty, and other hours may fail"
        return
    if fixed := fixed_tanks(network):
        yield (
            f"Held at a fixed level, since nothing in the model can fill it: tank {', '.join(fixed)}. "
            "That takes a supply from outside; without one, as in EPANET, it drains"
        )
    if period is None:
        return
    if step := period.shortened_step:
        yield f"For a small tank's sake, the check and the export use a time step of {show_clock(step)}"
    if period.halts_at is not None:
        time = show_minutes(period.halts_at)
        yield f'EPANET halts at {time}, where the check went on. Set "Unbalanced Continue" to follow it'
    if longer := unfinished_patterns(network, period.duration):
        checked = f"{duration_words(period.duration)} of {named('pattern', longer)}"
        yield f"Only the first {checked} were checked. A longer duration checks more"
    if stale := controls_that_end(project):
        yield stale
    length, after = Measures(project.units).length, duration_words(period.duration)
    if rising := [name for name, tank in period.tanks.items() if tank.daily_rise]:
        full = "once it is full" if len(rising) == 1 else "once they are full"
        yield f"{_tanks_are(rising)} still rising after {after}: what follows {full} was not checked"
    if falling := {name: tank.daily_fall for name, tank in period.tanks.items() if tank.daily_fall}:
        falls = _and([length.show(fall, 3) for fall in falling.values()])
        yield f"{_tanks_are(list(falling))} still falling after {after}, by {falls} a day"


def _tolerated(project: Project, assessment: Assessment) -> Iterator[str]:
    end = assessment.period.duration if assessment.period else DAY
    stops = [miss for miss in assessment.tolerated if (miss.fault, miss.case) == (Fault.UNSOLVED, AT_REST)]
    others = [miss for miss in assessment.tolerated if miss not in stops]
    later = [miss for miss in others if (miss.time or 0) > end]
    within = [miss for miss in others if (miss.time or 0) <= end]
    for time in (show_minutes(miss.time or 0) for miss in stops):
        yield f"With nothing drawn, EPANET stops at {time}, so later hours at rest were not checked"
    if later:
        yield f"If the period goes on, {_some(project, later[:2])}. The largest pipes fail too"
    if emptied := [miss for miss in within if miss.fault in TANK_FAULTS]:
        yield f"As it does today, {_some(project, emptied)}"
    for miss in within:
        if miss.fault == Fault.LOW_PRESSURE:
            short = f"junction {miss.place} is {Measures(project.units).pressure.show(miss.amount)} short"
            fails = any(m.place == miss.place and m.time is not None for m in assessment.shortfalls)
            outcome = "The period decides" if fails or not assessment.period else "In the period it is not"
            yield f'With tanks held as in load case "{miss.case}", {short}. {outcome}'
    if warnings := [miss for miss in within if miss.fault in (*DEVICE_FAULTS, Fault.UNSOLVED)]:
        yield f"EPANET warns that {_some(project, warnings)}"


def _above_the_maximum_at_rest(project: Project, assessment: Assessment) -> Iterator[str]:
    if not assessment.static_pressures:
        return
    own = dict(
        zip((junction.id for junction in project.network.junctions), usual_maxima(project), strict=True)
    )
    usual = limits_in(project, project.requirements.load_cases[0]).max_pressure
    usual = math.inf if usual is None else usual
    for noun, static in (
        ("junction", assessment.static_pressures),
        ("customer", assessment.customer_static_pressures),
    ):
        if over := [name for name in static if static[name] > own.get(name, usual) + _ROUNDING]:
            over.sort(key=static.__getitem__, reverse=True)
            highest = Measures(project.units).pressure.show(static[over[0]], 1)
            yield f"At rest the pressure is above the maximum, up to {highest}, at {named(noun, over)}"


def _unlimited_at_rest(project: Project, assessment: Assessment) -> Iterator[str]:
    """A pipe's rating protects no house."""
    network, asked = project.network, project.requirements
    if asked.max_static_pressure is None and limits_in(project, asked.load_cases[0]).max_pressure is None:
        static = assessment.static_pressures
        drawing = (j.id for j in new_junctions(network) if has_demand(j) and j.max_pressure is None)
        pressures = {name: static[name] for name in drawing if name in static}
        pressures |= assessment.customer_static_pressures
        if pressures and pressures[place := max(pressures, key=pressures.__getitem__)] > _HIGH_AT_A_TAP:
            highest = Measures(project.units).pressure.show(pressures[place], 0)
            yield f"No maximum pressure is asked for. At rest it reaches {highest}, at {place}"


def _of_mishaps_while_pumping(project: Project, assessment: Assessment) -> Iterator[str]:
    """A fire or a break is one steady state, in which pumps stand as the starting levels have them."""
    asked, states = project.requirements, assessment.states
    switched = [link.id for link in project.network.links if is_pump(link) and link.switched]
    if not switched:
        return
    solved = at_hand(states)  # to solve thousands of fires again would take too long
    checked = {}
    for case in asked.load_cases:
        if case.hydrants or case.extra_demands:
            first, *others = [f"{case.name} at {hydrant}" for hydrant in case.hydrants] or [case.name]
            checked[f'"{case.name}" is'] = [states[first], *(solved[n] for n in others if n in solved)]
    if asked.breaks:
        checked["Breaks are"] = [states[next(iter(states))]]
    for subject, some in checked.items():
        if running := [pump for pump in switched if any(s.flows.get(pump, 0.0) > STILL for s in some)]:
            yield (
                f"{subject} checked with {named('pump', running)} running, though controls may have it off. "
                "To allow for that, close it in the load case"
            )


def pumps_off_at_rest(project: Project) -> Iterator[str]:
    if pumps := pumps_without_curve(project.network):
        yield f"With no curve to give a shut-off head, taken to be off at rest: {named('pump', pumps)}"


def _of_pressures(project: Project, assessment: Assessment) -> Iterator[str]:
    show = Measures(project.units).pressure.show
    if project.network.origin and (gravity := specific_gravity(project.network.origin)) != 1:
        yield (
            f"Limits and ratings are taken as head of the liquid. At its specific gravity of {gravity:g}, "
            f"a gauge reads {abs(gravity - 1):.1%} {'more' if gravity > 1 else 'less'}"
        )
    if is_limited_at_rest(project):
        yield from pumps_off_at_rest(project)
    if sucked := {name: low for name, low in assessment.suctions.items() if low < -_LEAST_SUCTION}:
        lowest, where = (
            show(min(sucked.values()), 1),
            named("junction", sorted(sucked, key=sucked.__getitem__)),
        )
        why = ", on a pump's suction side" if sucked.keys() <= suction_sides(project.network) else ""
        yield f"The pressure falls below zero, to {lowest}, at {where}{why}"


def _of_levels(project: Project, _: Assessment) -> Iterator[str]:
    return (doubt.message.removesuffix(".") for doubt in forgotten_elevations(as_offered(project)))


def _of_the_catalogue(project: Project, assessment: Assessment) -> Iterator[str]:
    sizes, names = project.catalogue, size_names(project)
    laid = set(sizes_in(project, assessment.design).values())
    has_classes = any(size.pressure_rating or size.pressure_class for size in sizes)
    if has_classes and (unrated := [names[s] for s in names if s in laid and not s.pressure_rating]):
        yield f"With no rating in the catalogue, taken to bear any pressure: {listed(unrated, 4)}"
    if thin := [names[size] for size in names if size in laid and not wall_bears_rating(size)]:
        yield f"Too thin a wall for its rating, so that its real bore is smaller: {listed(thin, 4)}"
    bare = [size for size in names if not size.outside_diameter]
    if laid.intersection(bare) and telling_outsides([size.diameter for size in bare]):
        bores = dict.fromkeys(bore_name(size.diameter, Measures(project.units)) for size in bare)
        yield f"Taken as bores, though plastic pipe has such diameters outside: {listed(list(bores), 4)}"


def _of_idle_pipes(project: Project, assessment: Assessment) -> Iterator[str]:
    laid, priced = laid_links(project.network, assessment.design), assessment.design.diameters
    reached = reached_nodes(project.network, laid)
    if idle := [link.id for link in laid if link.id in priced and link.start not in reached]:
        yield f"Priced but not exported, since no source reaches them: {named('pipe', idle)}"


def _of_pumping(project: Project, assessment: Assessment) -> Iterator[str]:
    life, flows = project.requirements.whole_life, next(iter(assessment.states.values())).flows
    idle = [link.id for link in project.network.links if is_pump(link) and not flows.get(link.id)]
    if life and life.energy_price and idle and not has_period(project):
        yield f"Off in the first load case, and so without a cost of energy: {named('pump', idle)}"
    ranges, network = assessment.period.tanks if assessment.period else {}, project.network
    tops = {source.id: source.tank.max_level for source in network.sources if source.tank}
    full = [name for name, tank in ranges.items() if tank.highest >= tops[name] - _ROUNDING]
    new = [k for k in network.links if is_pump(k) and not is_in_the_ground(k)]
    if full and (running := [link.id for link in new if not (link.switched or link.closed)]):
        yield f"Nothing stops {named('pump', running)} when tank {full[0]} is full"


def _of_other_engines(project: Project, assessment: Assessment) -> Iterator[str]:
    for engine, miss in assessment.disputes.items():
        yield f"{engine} differs from this check in EPANET 2.3: there, {mishap(project, miss)}"
    pumps = [link.id for link in project.network.links if constant_power(link)]
    if pumps and file_measures(project).length.symbol == "m":
        yield (
            f"EPANET 2.3.5 gives {named('pump', pumps)} a third more than the stated power. "
            "The check uses the stated power, as EPANET 2.2 does"
        )


def provisos(project: Project, assessment: Assessment) -> list[str]:
    project, assessment = as_judged(project, assessment)
    kinds = (
        street_provisos,
        works_provisos,
        _of_today,
        _of_the_period,
        _tolerated,
        _above_the_maximum_at_rest,
        _of_mishaps_while_pumping,
        _of_pressures,
        _of_levels,
        _of_the_catalogue,
        _unlimited_at_rest,
        _of_idle_pipes,
        _of_pumping,
        _of_other_engines,
    )
    return [sentence for kind in kinds for sentence in kind(project, assessment)]
