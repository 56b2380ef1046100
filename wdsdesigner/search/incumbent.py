"""The cheapest design so far that EPANET has confirmed."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.hydraulics.verdict.schemes import SchemeJudge
from wdsdesigner.model.results import Assessment
from wdsdesigner.search.objectives import Scored, joined, nearest_miss, non_dominated
from wdsdesigner.search.rows import Rows

Refine = Callable[[SchemeJudge, Assessment], Assessment]  # to a cheaper design that is feasible too


class Incumbent:
    """Collects ever cheaper claims, and puts off the slow check until somebody asks."""

    def __init__(self, judge: SchemeJudge, refine: Refine | None = None) -> None:
        self.assessment: Assessment | None = None
        self.scored: Scored | None = None
        self.found_at: int | None = None
        self.refused: Assessment | None = None  # the verdict on the last claim that was
        self.cheapest_claim = math.inf
        self.rows = Rows(judge)
        self._judge, self._refine = judge, refine
        self._confirmed_claim = math.inf
        self._claims: list[tuple[Scored, int]] = []
        self._refused_designs: set[bytes] = set()

    @property
    def cost(self) -> float:
        return self.assessment.cost if self.assessment else math.inf

    def offer(self, batch: Scored, eligible: Array, evaluations: int) -> None:
        costs = np.where(eligible, batch.scores["cost"].round(4), math.inf)
        for row in np.flatnonzero(costs < self.cheapest_claim):
            if batch.designs[row].tobytes() in self._refused_designs:
                costs[row] = math.inf
        if len(costs) and costs.min() < self.cheapest_claim:
            self.cheapest_claim = costs.min()
            self._claims.append((batch.take([costs.argmin()]), evaluations))

    def close(self) -> None:
        self._judge.close()

    def confirm(self) -> None:
        while self._claims:
            claim, evaluations = self._claims[-1]  # it stays there if its check is interrupted
            verdict = self._judge.assess(self.rows.decode(claim.designs[0]), ask_others=False)
            if verdict.feasible:
                if verdict.period and verdict.costs.energy:  # of which a score has only an estimate
                    claim.scores["cost"] = verdict.cost
                self.assessment, self.scored, self.found_at = verdict, claim, evaluations
                self._confirmed_claim = claim.scores["cost"][0].round(4)
                self._take_refined(verdict)
                self._claims.clear()
            else:
                self.refused = verdict
                self._refused_designs.add(self._claims.pop()[0].designs[0].tobytes())
        self.cheapest_claim = self._confirmed_claim

    def _take_refined(self, verdict: Assessment) -> None:
        """That of the last claim stands, so that the result does not depend on which others were checked."""
        if self._refine and (refined := self._refine(self._judge, verdict)) is not verdict:
            scored = self.rows.scored(
                self.rows.encode([refined.design]), self._judge.project.settings.trade_off
            )
            scored.scores["cost"] = refined.cost
            self.assessment, self.scored = refined, scored


def cheapest(incumbents: Sequence[Incumbent]) -> Incumbent:
    return min(incumbents, key=lambda incumbent: incumbent.cost)


def shown_front(everyone: Scored, incumbent: Incumbent, trade_off: bool) -> Scored:
    """A design that only our solver calls feasible is left off, as is any beyond the nearest miss."""
    shown = everyone.scores["infeasibility"] > 0
    if trade_off:
        shown |= everyone.scores["cost"] > incumbent.cost + 1e-3
    if not (incumbent.scored or shown.any()):
        return everyone.take(shown)
    front = non_dominated(joined(*filter(None, [incumbent.scored]), everyone.take(shown)), trade_off)
    return front if incumbent.scored else front.take(slice(nearest_miss(front.scores) + 1))


def best_of(
    judge: SchemeJudge, everyone: Scored, incumbents: Sequence[Incumbent], known: Assessment | None = None
) -> Assessment:
    """The cheapest feasible design, or else the nearest miss. That may be the one that is `known` already."""
    for incumbent in incumbents:
        incumbent.confirm()
    best = cheapest(incumbents)
    if found := best.assessment or next((each.refused for each in incumbents if each.refused), None):
        return found
    front = shown_front(everyone, best, trade_off=False)
    nearest = front.designs[-1] if len(front.designs) else everyone.designs[everyone.scores["cost"].argmin()]
    design = best.rows.decode(nearest)
    return known if known and known.design == design else judge.assess(design, ask_others=False)
