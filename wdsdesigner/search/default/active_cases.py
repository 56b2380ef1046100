"""Searching under the few cases that have governed so far, and confirming on all of them."""

import math

import numpy as np

from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.hydraulics.verdict.shortfalls import misses
from wdsdesigner.search.objectives import Scored

_FEW_CASES = 3
_MOST_ADDED = 6


class ActiveCases:
    def __init__(self, solver: CompiledSolver, wanted: bool) -> None:
        self._solver, self._confirmed = solver, math.inf
        count = len(solver.scenarios)
        listed = [
            number for number, each in enumerate(solver.scenarios) if each.load not in solver.rest_loads
        ]
        self._active = list(range(count)) if not wanted else [0] if len(listed) > _FEW_CASES else listed
        self._is_few = not wanted or len(listed) <= _FEW_CASES
        self._number = {scenario.name: number for number, scenario in enumerate(solver.scenarios)}
        self.loads = solver.loads._replace(cases=solver.loads.cases[self._active])

    def is_partial(self) -> bool:
        return len(self._active) < len(self._number)

    def may_grow_much(self) -> bool:
        return self.is_partial() and not self._is_few

    def _causes_a_warning(self, design: Array, number: int) -> bool:
        loads = self._solver.loads._replace(cases=self._solver.loads.cases[[number]])
        return bool(
            loads.cases["has_barred_states"][0] and self._solver.score(design[None], loads=loads)["other"]
        )

    def _failed(self, design: Array) -> list[int]:
        """The cases left out so far that a design fails, worst first, and no two for the same place."""
        solver = self._solver
        worst = dict[tuple[object, int], tuple[float, int]]()
        paths = solver.supply_paths(design)
        for solution in solver.solutions(design):
            number = self._number[solution.scenario.name]
            found = [
                (a.max(), (fault, int(p[a.argmax()])))
                for fault, p, a in misses(solver, design, paths, solution)
                if len(p)
            ]
            if number in self._active:
                continue
            is_unsolved = not solution.converged and solution.scenario.load not in solver.rest_loads
            if found or is_unsolved or self._causes_a_warning(design, number):
                amount, place = max(found, default=(1.0, ("", 0)))
                worst[place] = max(worst.get(place, (-1.0, 0)), (amount, number))
        return [number for _, number in sorted(worst.values(), reverse=True)]

    def tightened_by(self, scored: Scored) -> bool:
        """Try the cheapest new claim on every case. Returns whether that brought in more cases."""
        costs = np.where(scored.scores["infeasibility"] == 0, scored.scores["cost"], math.inf)
        if not self.is_partial() or not costs.min(initial=math.inf) < self._confirmed:
            return False
        failed = self._failed(scored.designs[costs.argmin()])
        if not failed:
            self._confirmed = costs.min()
            return False
        self._active += failed[:_MOST_ADDED]
        self.loads = self.loads._replace(cases=self._solver.loads.cases[self._active])
        return True
