"""The verdict on one design. This is the only place that calls a design feasible."""

import math
from collections.abc import Iterator
from dataclasses import astuple, replace

import numpy as np

from wdsdesigner.hydraulics.solver.compiled import CompiledSolver, Solution
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.hydraulics.verdict.limits import flow_figures
from wdsdesigner.hydraulics.verdict.verification import epanet_solutions
from wdsdesigner.model.derived.costs import pipe_costs
from wdsdesigner.model.derived.sizing import as_built
from wdsdesigner.model.design import Design
from wdsdesigner.model.errors import EngineError
from wdsdesigner.model.results import LINK_FAULTS, Assessment, Fault, Shortfall

TOLERANCE = 0.001  # what EPANET may fall short by: metres of head, m/s or m/km

Miss = tuple[Fault, Array, Array]  # the junctions or links that have a fault, and by how much


def misses(solver: CompiledSolver, options: Array, paths: Array, solution: Solution) -> Iterator[Miss]:
    """What one steady state lacks."""
    load, junctions = solution.scenario.load, solver.graph.junctions
    nodes, limits, heads = (
        solver.loads.nodes[load, :junctions],
        solver.loads.flow_limits[load],
        solution.heads[:junctions],
    )
    dry = np.flatnonzero(np.isnan(heads) & (nodes["draws_water"] > 0))
    # One that no pipe reaches has its missing paths counted once, for all cases.
    yield Fault.UNSUPPLIED, dry, nodes["dry_shortfall"][dry] + np.minimum(paths[dry], 1)
    velocities, gradients = flow_figures(solver, options, solution.heads, solution.flows)
    for fault, amounts in (
        (Fault.LOW_PRESSURE, nodes["least_head"] - heads),
        (Fault.HIGH_PRESSURE, heads - nodes["most_head"]),
        (Fault.HIGH_VELOCITY, velocities - limits["most_velocity"]),
        (Fault.LOW_VELOCITY, (limits["least_velocity"] - velocities) * (options > 0)),
        (Fault.HIGH_GRADIENT, gradients - limits["most_gradient"]),
    ):
        places = np.flatnonzero(amounts > 0)
        yield fault, places, amounts[places]


def _place(solver: CompiledSolver, fault: Fault, number: int) -> str:
    network = solver.project.network
    return (network.links[number] if fault in LINK_FAULTS else network.junctions[number]).id


def _standing_shortfalls(solver: CompiledSolver, options: Array, paths: Array) -> Iterator[Shortfall]:
    """Those that no load changes."""
    missing = solver.graph.paths_needed - paths
    for number in np.flatnonzero(missing > 0).tolist():
        fault = Fault.SINGLE_PATH if paths[number] else Fault.UNSUPPLIED
        yield Shortfall(fault=fault, place=_place(solver, fault, number), amount=int(missing[number]))
    overloads = solver.loads.overloads[np.arange(len(options)), options]
    for number in np.flatnonzero(overloads).tolist():
        place = _place(solver, Fault.OVER_RATING, number)
        yield Shortfall(fault=Fault.OVER_RATING, place=place, amount=float(overloads[number]))


def _verified(solver: CompiledSolver, options: Array, paths: Array, ours: Assessment) -> Assessment:
    built, difference = as_built(solver.project, ours.design), 0.0
    try:
        for own, theirs in epanet_solutions(solver.project, built, solver.solutions(options)):
            where = f' in load case "{own.scenario.name}"' * (len(solver.scenarios) > 1)
            if not theirs.converged:
                return replace(ours, epanet_objection=f"EPANET could not balance the network{where}.")
            difference = float(np.nanmax(abs(theirs.heads - own.heads), initial=difference))
            for fault, places, amounts in misses(solver, options, paths, theirs):
                if len(missed := places[(amounts > TOLERANCE) | (fault == Fault.UNSUPPLIED)]):
                    objection = (
                        f"EPANET finds a limit missed at {_place(solver, fault, missed[0])}{where} ({fault})."
                    )
                    return replace(ours, epanet_difference=difference, epanet_objection=objection)
    except EngineError as error:
        return replace(ours, epanet_objection=str(error))
    return replace(ours, feasible=True, epanet_difference=difference)


def _energy(solver: CompiledSolver, heads: Array) -> float:
    links, prices = solver.graph.links, solver.loads.lift_prices
    return float(np.fmax(heads[links["end"]] - heads[links["start"]], 0.0) @ prices) if len(prices) else 0.0


def assess(solver: CompiledSolver, design: Design) -> Assessment:
    """Solve a design, list what it lacks and, if that is nothing, have EPANET solve it too.

    Of the fires or the breaks under one load, each place's worst is listed. All count in the infeasibility.
    """
    junctions, options = solver.project.network.junctions, solver.encode(design)
    paths = solver.supply_paths(options)
    shortfalls = list(_standing_shortfalls(solver, options, paths))
    parts = [shortfall.amount for shortfall in shortfalls]
    worst: dict[tuple[int, Fault], tuple[Array, Array]] = {}
    least, kept = np.full(len(junctions), np.inf), list[Solution]()
    critical: Solution | None = None
    for solution in solver.solutions(options):
        name, load = solution.scenario.name, solution.scenario.load
        if not solution.converged:
            shortfalls.append(Shortfall(fault=Fault.UNSOLVED, place="", amount=1.0, case=name))
            parts.append(1.0)
        for fault, places, amounts in misses(solver, options, paths, solution):
            if len(places):
                size = max(len(options), len(junctions))
                most, names = worst.setdefault((load, fault), (np.full(size, -1.0), np.empty(size, object)))
                worse = amounts > most[places]
                most[places[worse]], names[places[worse]] = amounts[worse], name
                parts.append(amounts.sum())
        surplus = solution.heads[: len(junctions)] - solver.loads.nodes["least_head"][load, : len(junctions)]
        if critical is None or np.nanmin(surplus, initial=np.inf) < least.min():
            critical = solution
        least = np.fmin(least, surplus)
        kept += [solution] * (solution.scenario.broken is None)
    for (_, fault), (most, names) in worst.items():
        shortfalls += (
            Shortfall(fault=fault, place=_place(solver, fault, n), amount=float(most[n]), case=names[n])
            for n in np.flatnonzero(most >= 0).tolist()
        )
    critical, supplied = critical or kept[0], bool(least.min() < np.inf)
    costs = replace(pipe_costs(solver.project, design), energy=_energy(solver, kept[0].heads))
    solutions = {solution.scenario.name: solution for solution in (*kept, critical)}
    ours = Assessment(
        design=design,
        cost=round(sum(astuple(costs)), 6),
        costs=costs,
        feasible=False,
        infeasibility=math.fsum(parts),
        shortfalls=tuple(shortfalls),
        states={name: solver.steady_state(options, solution) for name, solution in solutions.items()},
        supply_paths={junction.id: count for junction, count in zip(junctions, paths.tolist(), strict=True)},
        surplus={j.id: value for j, value in zip(junctions, least.tolist(), strict=True) if value < math.inf},
        critical_node=junctions[least.argmin()].id if supplied else None,
        critical_case=critical.scenario.name,
        min_surplus=float(least.min()) if supplied else None,
        indices={} if shortfalls else solver.indices(options),
        excused=solver.excused,
    )
    return ours if shortfalls else _verified(solver, options, paths, ours)
