"""Edits of the demand patterns, and the usual ones to start from."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import chain, count
from statistics import fmean

from wdsdesigner.model.derived.loads import peak_time
from wdsdesigner.model.derived.period import DAY
from wdsdesigner.model.edits.project import set_requirements
from wdsdesigner.model.errors import InputError, named
from wdsdesigner.model.network import Demand, Junction, Network, Times, new_junctions
from wdsdesigner.model.project import Project

# Invented, by the hour from midnight, each with a mean of 1.
USUAL_PATTERNS: Mapping[str, tuple[float, ...]] = {
    "Village": (
        0.1, 0.1, 0.1, 0.1, 0.3, 1.0, 2.1, 2.5, 1.8, 1.2, 1.0, 1.0,
        1.2, 1.0, 0.8, 0.9, 1.3, 2.0, 2.2, 1.5, 0.9, 0.5, 0.3, 0.1,
    ),
    "Town": (
        0.4, 0.3, 0.3, 0.3, 0.4, 0.7, 1.3, 1.7, 1.6, 1.3, 1.2, 1.1,
        1.2, 1.1, 1.0, 1.0, 1.1, 1.4, 1.6, 1.5, 1.2, 1.0, 0.8, 0.5,
    ),
    "Working-hours": (*[0.1] * 7, 1.2, *[2.4] * 8, 2.1, 0.2, *[0.1] * 6),
    "Constant": (1.0,) * 24,
}  # fmt: skip
_HOUR = 3600


def pattern_users(network: Network) -> dict[str, list[str]]:
    """The junctions that draw water by each pattern, and the reservoirs whose head follows it."""
    users: dict[str, dict[str, None]] = {name: {} for name in network.patterns}
    demands = ((d.pattern, j.id) for j in network.junctions for d in j.demands if d.flow)
    for pattern, node in chain(demands, ((source.pattern, source.id) for source in network.sources)):
        if pattern in users:
            users[pattern][node] = None
    return {name: list(nodes) for name, nodes in users.items()}


def _with_names(network: Network, names: Mapping[str, str | None]) -> Network:
    def renamed(junction: Junction) -> Junction:
        demands = tuple(replace(d, pattern=names.get(d.pattern or "", d.pattern)) for d in junction.demands)
        return junction if demands == junction.demands else replace(junction, demands=demands)

    sources = tuple(replace(s, pattern=names.get(s.pattern or "", s.pattern)) for s in network.sources)
    return replace(network, junctions=tuple(map(renamed, network.junctions)), sources=sources)


def set_patterns(project: Project, patterns: Sequence[tuple[str, tuple[float, ...]]]) -> Project:
    """Put in new names and factors: the old patterns in order, changed or not, and then any more."""
    network = project.network
    renames = {old: new for old, (new, _) in zip(network.patterns, patterns, strict=False) if old != new}
    network = _with_names(network, renames) if renames else network
    return replace(project, network=replace(network, patterns=dict(patterns)))


def delete_patterns(project: Project, names: Collection[str]) -> Project:
    """One that is in use is refused, since its peak would vanish unnoticed."""
    network = project.network
    for name, nodes in pattern_users(network).items():
        if name in names and nodes:
            raise InputError(f'Pattern "{name}" is still used by {named("node", nodes)}.')
    left = {name: factors for name, factors in network.patterns.items() if name not in names}
    return replace(project, network=replace(_with_names(network, dict.fromkeys(names)), patterns=left))


def with_pattern(junction: Junction, pattern: str | None) -> Junction:
    demands = junction.demands or (Demand(flow=0.0),)
    return replace(junction, demands=tuple(replace(demand, pattern=pattern) for demand in demands))


def _in_steps(hourly: Sequence[float], times: Times, start_clock: int) -> tuple[float, ...]:
    """The mean over each of the model's own steps, until they repeat."""
    step, first = times.pattern_step, start_clock - times.pattern_start
    starts = range(first, first + math.lcm(DAY, step), step)
    return tuple(
        round(fmean(hourly[time % DAY // _HOUR] for time in range(start, start + step, 60)), 4)
        for start in starts
    )


def give_usual_pattern(project: Project, usual: str, ids: Collection[str], start_clock: int = 0) -> Project:
    """To these junctions or, with none, to each new one that has no pattern yet."""
    network = project.network
    factors = _in_steps(USUAL_PATTERNS[usual], network.times, start_clock)
    names = chain([usual], (f"{usual}{number}" for number in count(2)))
    name = next(name for name in names if network.patterns.get(name, factors) == factors)
    ids = ids or {j.id for j in new_junctions(network) if not any(demand.pattern for demand in j.demands)}
    junctions = tuple(with_pattern(j, name) if j.id in ids else j for j in network.junctions)
    patterns = {**network.patterns, name: factors}
    return replace(project, network=replace(network, junctions=junctions, patterns=patterns))


def with_cases_at_the_peak(before: Project, after: Project) -> Project:
    """If the first load case was at the peak, it moves with the peak, and so do the cases at its time."""
    old, new, cases = before.network, after.network, after.requirements.load_cases
    if not new.patterns or (new.patterns, new.junctions) == (old.patterns, old.junctions):
        return after
    was, now = peak_time(old), peak_time(new)
    if was == now or not cases or cases[0].time != was:
        return after
    return set_requirements(
        after, load_cases=tuple(replace(c, time=now) if c.time == was else c for c in cases)
    )
