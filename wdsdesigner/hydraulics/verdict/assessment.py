"""The verdict on one design. This is the only place that calls a design feasible."""

import math
from dataclasses import astuple, replace
from typing import Self

import numpy as np

from wdsdesigner.hydraulics.solution import Solution
from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.hydraulics.verdict.limits import limits_in_force
from wdsdesigner.hydraulics.verdict.shortfalls import Shortfalls
from wdsdesigner.hydraulics.verdict.verification import Verification
from wdsdesigner.model.derived.costs import pipe_costs
from wdsdesigner.model.design import Design
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import Assessment


class _Surplus:
    """Each junction's least surplus so far, infinite while unsupplied, and the solution that governs."""

    def __init__(self, solver: CompiledSolver) -> None:
        self._least_heads = solver.loads.nodes["least_head"][:, : solver.graph.junctions]
        self.least = np.full(solver.graph.junctions, np.inf)
        self.governing: Solution | None = None

    def add(self, solution: Solution) -> None:
        surplus = solution.heads[: len(self.least)] - self._least_heads[solution.scenario.load]
        if np.nanmin(surplus, initial=np.inf) < self.least.min():
            self.governing = solution
        self.least = np.fmin(self.least, surplus)


def _energy_cost(solver: CompiledSolver, heads: Array) -> float:
    links, prices = solver.graph.links, solver.loads.lift_prices
    return float(np.fmax(heads[links["end"]] - heads[links["start"]], 0.0) @ prices) if len(prices) else 0.0


class Judge:
    """Assesses a project's designs. Its `solver` has the limits in force, for a search to score by."""

    def __init__(self, project: Project, threads: int = 1) -> None:
        self.solver = CompiledSolver(project, threads)
        limits = limits_in_force(self.solver)
        self.solver.set_limits(limits.paths_needed, limits.loads)
        self._excused = limits.excused

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.solver.close()

    def assess(self, design: Design) -> Assessment:
        """Solve a design, list what it lacks and, if that is nothing, have EPANET solve it too."""
        solver = self.solver
        options = solver.encode(design)
        paths = solver.supply_paths(options)
        shortfalls = Shortfalls(solver, options, paths)
        surplus = _Surplus(solver)
        verification = Verification(solver, design, options, paths)
        unbroken = []
        for solution in solver.solutions(options):
            shortfalls.add(solution)
            surplus.add(solution)
            if not shortfalls:
                verification.add(solution)
            if solution.scenario.broken is None:
                unbroken.append(solution)

        first, governing = unbroken[0], surplus.governing or unbroken[0]
        kept = {solution.scenario.name: solution for solution in (*unbroken, governing)}
        ids = [junction.id for junction in solver.project.network.junctions]
        supplied = {
            name: least for name, least in zip(ids, surplus.least.tolist(), strict=True) if least < math.inf
        }
        costs = replace(pipe_costs(solver.project, design), energy=_energy_cost(solver, first.heads))
        ours = Assessment(
            design=design,
            cost=round(sum(astuple(costs)), 6),
            costs=costs,
            feasible=False,
            infeasibility=shortfalls.infeasibility(),
            shortfalls=shortfalls.listed(),
            states={name: solver.steady_state(options, solution) for name, solution in kept.items()},
            supply_paths=dict(zip(ids, paths.tolist(), strict=True)),
            surplus=supplied,
            critical_node=ids[surplus.least.argmin()] if supplied else None,
            critical_case=governing.scenario.name,
            min_surplus=min(supplied.values(), default=None),
            indices={} if shortfalls else solver.indices(options, first),
            excused=self._excused,
        )
        if shortfalls:
            return ours
        verification.compare_waiting()
        return replace(
            ours,
            feasible=not verification.objection,
            epanet_difference=verification.difference,
            epanet_objection=verification.objection,
        )
