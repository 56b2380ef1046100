"""What a load case asks of the network: demands, source heads and limits."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace

from wdsdesigner.model.derived.customers import loaded_junctions
from wdsdesigner.model.derived.remembering import remembered
from wdsdesigner.model.network import (
    Junction,
    LinkRole,
    Network,
    Source,
    break_tank_outlets,
    is_outlet,
    is_pump,
)
from wdsdesigner.model.project import Project
from wdsdesigner.model.requirements import Limits, LoadCase

_LEVEL_TOLERANCE = 0.00015  # EPANET takes a tank within 0.0005 ft of a limit to be at it
_MOST_PERIODS = 10_000
BREAK_TANK_FREEBOARD = 0.5  # metres. With more pressure from another feed, it would overflow.
HARDLY_MET = 2.0  # metres to spare
SUCTION_LIMIT = -5.0  # the 10 m that the air can lift, less a usual pump's need and a margin


@dataclass(frozen=True, kw_only=True)
class OneFire(LoadCase):
    """A case with one of its hydrants in use, whose flow is among the extra demands. Never saved."""

    hydrant: str


def hydrant_in_use(case: LoadCase) -> str | None:
    """None for a case that stands for several fires, or for none."""
    if isinstance(case, OneFire):
        return case.hydrant
    return case.hydrants[0] if len(set(case.hydrants)) == 1 else None


def pattern_factor(network: Network, pattern: str | None, time: int) -> float:
    factors = network.patterns.get(pattern) if pattern else None
    if not factors:
        return 1.0
    period = (time + network.times.pattern_start) // network.times.pattern_step
    return factors[period % len(factors)]


def demand_in(network: Network, junction: Junction, case: LoadCase) -> float:
    usual = sum(d.flow * pattern_factor(network, d.pattern, case.time) for d in junction.demands)
    return usual * network.demand_multiplier * case.multiplier + case.extra_demands.get(junction.id, 0.0)


def draw_scale(network: Network, case: LoadCase) -> float:
    """What a case multiplies the customers' demands by. They follow no pattern."""
    return network.demand_multiplier * case.multiplier


def head_in(network: Network, source: Source, case: LoadCase) -> float:
    if source.tank and source.id in case.tank_levels:
        return source.tank.elevation + case.tank_levels[source.id]
    return source.head * pattern_factor(network, source.pattern, case.time)


def utmost_head(network: Network, source: Source, case: LoadCase) -> float:
    """Raised by as much as the search may."""
    return head_in(network, source, case) + source.max_rise * pattern_factor(
        network, source.pattern, case.time
    )


def top_level(network: Network, source: Source) -> float:
    if source.tank and source.tank.diameter:
        return source.tank.elevation + source.tank.max_level
    return max(source.head * factor for factor in network.patterns.get(source.pattern or "", (1.0,)))


def is_full(source: Source, head: float) -> bool:
    """Whether this is a tank that can take no more water."""
    tank = source.tank
    if tank is None or tank.can_overflow or not tank.diameter:
        return False
    return head >= tank.elevation + tank.max_level - _LEVEL_TOLERANCE


def is_empty(source: Source, head: float) -> bool:
    """Whether this is a tank that can give no more water."""
    tank = source.tank
    return bool(tank and tank.diameter and head <= tank.elevation + tank.min_level + _LEVEL_TOLERANCE)


def peak_time(network: Network, sign: int = 1) -> int:
    """The first time of greatest total demand (least, if `sign` is -1) in the simulation or the patterns."""
    totals: dict[str | None, float] = {}
    for junction in network.junctions:
        for demand in junction.demands:
            totals[demand.pattern] = totals.get(demand.pattern, 0.0) + sign * demand.flow
    step = network.times.pattern_step
    longest = max((len(network.patterns.get(name or "", ())) for name in totals), default=1)
    periods = network.times.duration // step + 1 if network.times.duration else max(longest, 1)
    return max(
        range(0, min(periods, _MOST_PERIODS) * step, step),
        key=lambda time: sum(flow * pattern_factor(network, name, time) for name, flow in totals.items()),
    )


def limits_in(project: Project, case: LoadCase) -> Limits:
    """The project's minimum velocity is for its first load case: none could be kept at night."""
    own = {name: value for name, value in vars(case.limits).items() if value is not None}
    usual = project.requirements.limits
    first = project.requirements.load_cases[:1]
    if not first or case.name != first[0].name:
        usual = replace(usual, min_velocity=None)
    return replace(usual, **own)


def draws_water(junction: Junction, case: LoadCase) -> bool:
    return is_outlet(junction) or bool(case.extra_demands.get(junction.id)) or junction.id in case.hydrants


@remembered
def suction_sides(network: Network) -> set[str]:
    """Pumps' inlets where nobody draws water, and all that is joined to them if nobody draws there either."""
    inlets = {link.start for link in network.links if is_pump(link)}
    if not inlets:
        return set()
    bare = {junction.id for junction in loaded_junctions(network) if not is_outlet(junction)}
    sources = {source.id for source in network.sources}
    neighbours = defaultdict[str, list[str]](list)
    for link in network.links:
        if link.role != LinkRole.EXCLUDED and (link.start in bare or link.end in bare) and not is_pump(link):
            neighbours[link.start].append(link.end)
            neighbours[link.end].append(link.start)
    found = inlets & bare
    for inlet in inlets & bare:
        part, waiting = {inlet}, [inlet]
        while waiting and waiting[-1] in bare:  # until it meets somebody who draws water
            more = set(neighbours[waiting.pop()]) - part - sources
            part |= more
            waiting += sorted(more, key=lambda name: name not in bare)
        if not waiting:
            found |= part
    return found


def highest_head(network: Network, case: LoadCase) -> float:
    """That any place can have. A pump or an inflow can lift heads above every source."""
    if any(map(is_pump, network.links)) or any(demand_in(network, j, case) < 0 for j in network.junctions):
        return math.inf
    return max((utmost_head(network, source, case) for source in network.sources), default=math.inf)


def pressure_bands(project: Project, case: LoadCase) -> list[tuple[float, float]]:
    """The least and greatest pressure of each junction, should it be supplied.

    One that carries customers' demand keeps the minimum too, so that the export reads right, unless it lies
    too high for that. The customers have limits of their own.
    """
    limits = limits_in(project, case)
    residual = case.limits.min_pressure
    suction = suction_sides(project.network)
    network, bands = project.network, []
    top = highest_head(network, case) - HARDLY_MET if network.customers else math.inf
    hydrant, open_water = hydrant_in_use(case), break_tank_outlets(network)
    for junction, loaded in zip(network.junctions, loaded_junctions(network), strict=True):
        low = junction.min_pressure
        carries = loaded is not junction and junction.elevation + (limits.min_pressure or 0.0) <= top
        if junction.id == hydrant and case.hydrant_pressure is not None:
            low = case.hydrant_pressure
        elif low is None and (carries or draws_water(junction, case)):
            low = limits.min_pressure or 0.0
        elif low is None:
            low = SUCTION_LIMIT if junction.id in suction else 0.0
        elif residual is not None:  # what is enough in a fire is enough for all
            low = min(low, residual)
        high = junction.max_pressure if junction.max_pressure is not None else limits.max_pressure
        high = BREAK_TANK_FREEBOARD if junction.id in open_water else high
        bands.append((low, math.inf if high is None else high))
    return bands
