"""The network at rest, with no water drawn."""

import math
from dataclasses import replace

from wdsdesigner.model.derived.loads import BREAK_TANK_FREEBOARD, limits_in, pressure_bands
from wdsdesigner.model.derived.tanks import storage_tanks
from wdsdesigner.model.network import Junction, Network, break_tank_outlets, constant_power, is_pump
from wdsdesigner.model.project import Project
from wdsdesigner.model.requirements import LoadCase

AT_REST = "At rest"
TRICKLE = 0.001  # of the demand, since EPANET cannot tell when no flow at all has converged


def has_ratings(project: Project) -> bool:
    return any(size.pressure_rating for size in project.catalogue)


def has_maximum(project: Project) -> bool:
    """Whether anything puts a ceiling on pressures, at rest or not."""
    return states_a_maximum(project) or bool(break_tank_outlets(project.network))


def states_a_maximum(project: Project) -> bool:
    """In its limits or its catalogue."""
    asked = project.requirements
    ceilings = (
        asked.max_static_pressure,
        asked.limits.max_pressure,
        *(case.limits.max_pressure for case in asked.load_cases),
        *(junction.max_pressure for junction in project.network.junctions),
    )
    return has_ratings(project) or any(ceiling is not None for ceiling in ceilings)


def is_limited_at_rest(project: Project) -> bool:
    limits = [
        *static_limits(project),
        customers_static_limit(project) if project.network.customers else math.inf,
    ]
    return has_ratings(project) or min(limits) < math.inf


def usual_maxima(project: Project) -> list[float]:
    """Each junction's maximum pressure in the first load case."""
    return [high for _, high in pressure_bands(project, project.requirements.load_cases[0])]


def static_limits(project: Project) -> list[float]:
    asked = project.requirements
    limit = math.inf if asked.max_static_pressure is None else asked.max_static_pressure
    if asked.max_pressure_holds_at_rest:
        return [min(limit, usual) for usual in usual_maxima(project)]
    open_water = break_tank_outlets(project.network)
    return [BREAK_TANK_FREEBOARD if j.id in open_water else limit for j in project.network.junctions]


def customers_static_limit(project: Project) -> float:
    asked = project.requirements
    usual = limits_in(project, asked.load_cases[0]).max_pressure if asked.max_pressure_holds_at_rest else None
    return min((limit for limit in (asked.max_static_pressure, usual) if limit is not None), default=math.inf)


def is_driven(network: Network) -> bool:
    """Whether pumps or inflows can raise a head above the level of the sources."""
    inflows = (demand.flow < 0 for junction in network.junctions for demand in junction.demands)
    return any(map(is_pump, network.links)) or any(inflows)


def is_at_rest(case: LoadCase) -> bool:
    """Then emitters are shut too."""
    return case.name.startswith(AT_REST) and case.multiplier == TRICKLE


def pumps_without_curve(network: Network) -> tuple[str, ...]:
    """Against a closed network their head has no bound, so at rest they are taken to be off."""
    return tuple(link.id for link in network.links if constant_power(link))


def _greatest_inflow(network: Network, junction: Junction) -> float:
    return network.demand_multiplier * sum(
        demand.flow * max(network.patterns.get(demand.pattern or "", (1.0,)))
        for demand in junction.demands
        if demand.flow < 0
    )


def rest_cases(network: Network, first: LoadCase) -> list[LoadCase]:
    """Inflows go on. Tanks are full, or else as they start, since pumps may be filling them.

    Neither is earlier than one step, so that rules have acted.
    """
    filling = LoadCase(
        name=f"{AT_REST}, tanks filling",
        time=max(first.time, network.times.hydraulic_step),
        multiplier=TRICKLE,
        extra_demands={j.id: flow for j in network.junctions if (flow := _greatest_inflow(network, j))},
        closed_links=pumps_without_curve(network),
    )
    storage = storage_tanks(network)
    tops = {s.id: s.tank.max_level for s in network.sources if s.tank and s.id in storage}
    return [replace(filling, name=AT_REST, tank_levels=tops), *([filling] if tops else [])]


def with_nothing_drawn(network: Network) -> Network:
    """But for its emitters, which are in the file's text."""

    def resting(junction: Junction) -> Junction:
        demands = tuple(replace(d, flow=d.flow * TRICKLE) if d.flow > 0 else d for d in junction.demands)
        return replace(junction, demands=demands)

    return replace(network, junctions=tuple(map(resting, network.junctions)))
