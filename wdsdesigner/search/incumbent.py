"""The cheapest design so far that EPANET has confirmed."""

import math
from collections.abc import Sequence

import numpy as np

from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.hydraulics.verdict.assessment import Judge
from wdsdesigner.model.results import Assessment
from wdsdesigner.search.objectives import Scored, joined, non_dominated


class Incumbent:
    """Collects ever cheaper claims, and puts off the slow check until somebody asks."""

    def __init__(self, judge: Judge) -> None:
        self.assessment: Assessment | None = None
        self.scored: Scored | None = None
        self.found_at: int | None = None
        self.refused: Assessment | None = None  # the verdict on the last claim that was
        self._judge = judge
        self._claims: list[tuple[Scored, int]] = []
        self._cheapest_claim = math.inf
        self._refused_designs: set[bytes] = set()

    def offer(self, batch: Scored, eligible: Array, evaluations: int) -> None:
        costs = np.where(eligible, batch.scores["cost"].round(4), math.inf)
        for row in np.flatnonzero(costs < self._cheapest_claim):
            if batch.designs[row].tobytes() in self._refused_designs:
                costs[row] = math.inf
        if len(costs) and costs.min() < self._cheapest_claim:
            self._cheapest_claim = costs.min()
            self._claims.append((batch.take([costs.argmin()]), evaluations))

    def close(self) -> None:
        self._judge.close()

    def confirm(self) -> None:
        while self._claims:
            claim, evaluations = self._claims.pop()
            verdict = self._judge.assess(self._judge.solver.decode(claim.designs[0]), ask_others=False)
            if verdict.feasible:
                self.assessment, self.scored, self.found_at = verdict, claim, evaluations
                self._claims.clear()
            else:
                self.refused = verdict
                self._refused_designs.add(claim.designs[0].tobytes())
        self._cheapest_claim = self.scored.scores["cost"][0].round(4) if self.scored else math.inf


def verified_front(
    judge: Judge, everyone: Scored, incumbents: Sequence[Incumbent], trade_off: bool, is_last: bool = True
) -> tuple[Scored, Assessment]:
    """The front to show, and its cheapest feasible design or else the nearest miss."""
    for incumbent in incumbents:
        incumbent.confirm()
    confirmed = [(c.assessment, c.scored) for c in incumbents if c.assessment and c.scored]
    best, best_scored = min(confirmed, key=lambda pair: pair[0].cost, default=(None, None))
    if best and is_last:
        best = judge.with_disputes(best)
    # A design that only our solver calls feasible has no place on the front.
    shown = everyone.scores["infeasibility"] > 0
    if trade_off and best:
        shown |= everyone.scores["cost"] > best.cost + 1e-3
    front = non_dominated(joined(*filter(None, [best_scored]), everyone.take(shown)), trade_off)
    best = best or next((incumbent.refused for incumbent in incumbents if incumbent.refused), None)
    nearest = front if len(front.designs) else everyone.take([everyone.scores["cost"].argmin()])
    return front, best or judge.assess(judge.solver.decode(nearest.designs[-1]))
