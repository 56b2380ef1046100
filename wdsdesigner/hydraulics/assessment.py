"""The verdict on one design. This is the only place that calls a design feasible."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Protocol

from wdsdesigner.hydraulics.epanet import EpanetSolver
from wdsdesigner.hydraulics.solver import CompiledSolver
from wdsdesigner.model.errors import EngineError
from wdsdesigner.model.loading import draws_water, limits_in, paths_needed, pressure_bands
from wdsdesigner.model.network import Network
from wdsdesigner.model.project import Design, LoadCase, Project
from wdsdesigner.model.results import Assessment, Fault, Shortfall, SteadyState
from wdsdesigner.model.sizing import as_built, design_cost

TOLERANCE = 0.001  # what EPANET may fall short by: metres of head, or m/s


class Engine(Protocol):
    def states(self, design: Design) -> dict[str, SteadyState]:
        """The design's steady state in each load case, by the case's name."""


def _case_shortfalls(
    project: Project, built: Network, case: LoadCase, state: SteadyState, paths: Mapping[str, int]
) -> Iterator[Shortfall]:
    def short(fault: Fault, place: str, amount: float) -> Shortfall:
        return Shortfall(fault=fault, place=place, amount=amount, case=case.name)

    if not state.converged:
        yield short(Fault.UNSOLVED, "", 1.0)
    for junction, (low, high) in zip(built.junctions, pressure_bands(project, case), strict=True):
        head = state.heads[junction.id]
        if head is None:
            if draws_water(junction, case):
                # One that no pipe reaches has its missing paths counted once, for all cases.
                yield short(Fault.UNSUPPLIED, junction.id, max(low, 0.0) + min(paths[junction.id], 1))
        elif not head >= junction.elevation + low:
            yield short(Fault.LOW_PRESSURE, junction.id, junction.elevation + low - head)
        elif head > junction.elevation + high:
            yield short(Fault.HIGH_PRESSURE, junction.id, head - (junction.elevation + high))
    if most := limits_in(project, case).max_velocity:
        for link in built.links:
            velocity = abs(state.flows[link.id]) / (math.pi / 4 * (link.diameter or math.inf) ** 2)
            if velocity > most:
                yield short(Fault.HIGH_VELOCITY, link.id, velocity - most)


def _shortfalls(
    project: Project, built: Network, states: Mapping[str, SteadyState], paths: Mapping[str, int]
) -> Iterator[Shortfall]:
    for junction, needed in zip(built.junctions, paths_needed(project), strict=True):
        if (count := paths[junction.id]) < needed:
            fault = Fault.SINGLE_PATH if count else Fault.UNSUPPLIED
            yield Shortfall(fault=fault, place=junction.id, amount=needed - count)
    for case in project.requirements.load_cases:
        yield from _case_shortfalls(project, built, case, states[case.name], paths)


def _surpluses(project: Project, states: Mapping[str, SteadyState]) -> dict[str, tuple[float, str]]:
    least: dict[str, tuple[float, str]] = {}
    for case in project.requirements.load_cases:
        for junction, (low, _) in zip(project.network.junctions, pressure_bands(project, case), strict=True):
            if (head := states[case.name].heads[junction.id]) is not None:
                found = (head - (junction.elevation + low), case.name)
                least[junction.id] = min(found, least.get(junction.id, found))
    return least


def _verified(project: Project, built: Network, ours: Assessment, judge: Engine) -> Assessment:
    try:
        states = judge.states(ours.design)
    except EngineError as error:
        return replace(ours, epanet_objection=str(error))
    differences = (
        abs(head - own)
        for case, state in states.items()
        for node, head in state.heads.items()
        if head is not None and (own := ours.states[case].heads[node]) is not None
    )
    misses = [
        miss
        for miss in _shortfalls(project, built, states, ours.supply_paths)
        if not miss.amount <= TOLERANCE
    ]
    objection = ""
    if misses and misses[0].fault == Fault.UNSOLVED:
        objection = "EPANET could not balance the network."
    elif misses:
        objection = f"EPANET finds a limit missed at {misses[0].place} ({misses[0].fault})."
    difference = max(differences, default=0.0)
    return replace(ours, feasible=not misses, epanet_difference=difference, epanet_objection=objection)


def assess(solver: CompiledSolver, design: Design, judge: Engine | None = None) -> Assessment:
    """Solve a design, list what it lacks and, if that is nothing, have EPANET solve it too."""
    project = solver.project
    built = as_built(project, design)
    states, paths, resilience = solver.examine(design)
    shortfalls = tuple(_shortfalls(project, built, states, paths))
    surpluses = _surpluses(project, states)
    critical = min(surpluses, key=lambda junction: surpluses[junction][0], default=None)
    ours = Assessment(
        design=design,
        cost=design_cost(project, design),
        feasible=False,
        infeasibility=math.fsum(shortfall.amount for shortfall in shortfalls),
        shortfalls=shortfalls,
        states=states,
        supply_paths=paths,
        surplus={junction: surplus for junction, (surplus, _) in surpluses.items()},
        critical_node=critical,
        critical_case=surpluses[critical][1] if critical else project.requirements.load_cases[0].name,
        min_surplus=surpluses[critical][0] if critical else None,
        network_resilience=None if shortfalls else resilience,
    )
    return ours if shortfalls else _verified(project, built, ours, judge or EpanetSolver(project))
