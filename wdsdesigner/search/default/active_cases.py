"""Searching under the few cases that have governed so far, and confirming on all of them."""

import math

import numpy as np

from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.hydraulics.verdict.shortfalls import misses
from wdsdesigner.search.objectives import Scored, joined, nearest_miss

_FEW_CASES = 3
_MOST_ADDED, _MOST_LOOKED_AT = 6, 30
_FAR_WORSE = 1.5


class ActiveCases:
    def __init__(self, solver: CompiledSolver, wanted: bool) -> None:
        self._solver, self.confirmed = solver, math.inf
        self._cheapest: list[Scored] = []  # the design that costs so much
        self._nearer_than = math.inf
        self.work = 0.0
        count = len(solver.scenarios)
        listed = [
            number for number, each in enumerate(solver.scenarios) if each.load not in solver.rest_loads
        ]
        self._active = list(range(count)) if not wanted else [0] if len(listed) > _FEW_CASES else listed
        self._is_few = not wanted or len(listed) <= _FEW_CASES
        self.loads = solver.loads._replace(cases=solver.loads.cases[self._active])

    def is_partial(self) -> bool:
        return len(self._active) < len(self._solver.scenarios)

    def may_grow_much(self) -> bool:
        return self.is_partial() and not self._is_few

    def _worst_of(self, design: Array, failed: Array) -> list[int]:
        """Of these cases, which come worst first, a few that fail in different places."""
        solver, by_place = self._solver, dict[tuple[object, int], int]()
        paths, failed = solver.supply_paths(design), failed[:_MOST_LOOKED_AT]
        for number, solution in zip(failed.tolist(), solver.solutions(design, failed), strict=True):
            found = [
                (amounts.max(), (fault, int(places[amounts.argmax()])))
                for fault, places, amounts in misses(solver, design, paths, solution)
                if len(places)
            ]
            by_place.setdefault(max(found, default=(1.0, ("", 0)))[1], number)
        return list(by_place.values())[:_MOST_ADDED]

    def _to_check(self, scores: Array) -> int | None:
        """The cheapest new claim or, while there is none, a miss that is much nearer than the last."""
        row = nearest_miss(scores)
        lack, cost = scores["infeasibility"][row], scores["cost"][row]
        is_new = (
            cost < self.confirmed if lack == 0 else self.confirmed == math.inf and lack < self._nearer_than
        )
        return row if is_new and self.is_partial() else None

    def tightened_by(self, scored: Scored) -> bool:
        """Try the best design on every case, if it is new. Returns whether that brought in more cases."""
        if (row := self._to_check(scored.scores)) is None:
            return False
        solver, design, score = self._solver, scored.designs[row], scored.scores[row]
        lacks = solver.score_by_case(design)["infeasibility"]
        self.work += solver.work_to_solve() * (len(solver.scenarios_of(design)) + _MOST_LOOKED_AT)
        # A miss fails most cases alike, and only one that it fails far worse is news.
        known = lacks[self._active].max() * _FAR_WORSE if score["infeasibility"] else 0.0
        if lacks[self._active].any() and not score["infeasibility"]:  # its score is from fewer cases
            return True
        lacks[self._active] = 0.0
        failed = np.argsort(-lacks, kind="stable")[: np.count_nonzero(lacks > known)]
        if len(failed):
            self._active += self._worst_of(design, failed)
            self.loads = self.loads._replace(cases=solver.loads.cases[self._active])
            self._nearer_than = math.inf
        elif score["infeasibility"]:
            self._nearer_than = score["infeasibility"] / _FAR_WORSE
        else:
            self.confirmed, self._cheapest = score["cost"], [scored.take([row])]
        return bool(len(failed))

    def forget(self) -> None:
        """When more is asked, a dearer design may be the cheapest."""
        self.confirmed, self._cheapest = math.inf, []

    def without_unconfirmed(self, scored: Scored) -> Scored:
        """Less the claims that have still to be tried on every case, and with the cheapest that has been."""
        is_claim = (scored.scores["infeasibility"] == 0) & (
            scored.scores["cost"].round(4) < round(self.confirmed, 4)
        )
        return joined(scored.take(~is_claim), *self._cheapest) if self.is_partial() else scored
