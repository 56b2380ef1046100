"""Whether a search is still gaining."""

import math
from bisect import bisect_right

from wdsdesigner.hydraulics.solver.kernels.jit import Array

_REAL_FALL = 0.002  # in the last half of the work
_WORK_TO_SETTLE = 10_000_000.0  # in rough microseconds


class Course:
    """The least infeasibility, and then the least cost, against the work that it took."""

    def __init__(self) -> None:
        self._works, self._bests = [-math.inf], [(math.inf, math.inf)]
        self._work = 0.0

    def add(self, work: float, scores: Array) -> None:
        self._work = work
        if len(scores):
            lack = float(scores["infeasibility"].min())
            best = (lack, math.inf if lack else float(scores["cost"][scores["infeasibility"] == 0].min()))
            if best < self._bests[-1]:
                self._works.append(work)
                self._bests.append(best)

    def is_falling(self) -> bool:
        halfway = self._bests[bisect_right(self._works, self._work / 2) - 1]
        return any(now * (1 + _REAL_FALL) < then for now, then in zip(self._bests[-1], halfway, strict=True))

    def has_settled(self) -> bool:
        return self._work >= _WORK_TO_SETTLE and not self.is_falling()
