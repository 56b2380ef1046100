"""Searches under different works, which share one budget."""

import math
import sys
from abc import ABC, abstractmethod

import numpy as np

from wdsdesigner.hydraulics.solver.kernels.arrays import SCORE
from wdsdesigner.model.design import Design, Works
from wdsdesigner.search.objectives import Scored, joined, nearest_miss
from wdsdesigner.search.pipe_search import WholeSearch

NOTHING = Scored(np.zeros(0, object), np.zeros(0, SCORE))
LEAST_STINT = 100_000.0  # in rough microseconds: about one step of the usual search
_TELLING_GAP = 0.01  # of the cost: an entrant this far behind gets half the leader's work
_GAP_OF_A_MISS, _WORTH_ANOTHER_LOOK = 0.1, 0.02
_FEW_LINKS, _EVALUATIONS_FOR_A_LINK = 12, 400  # a whole step would try each of their designs many times
_MOST_RUNNING, _LEAST_RUNNING, _LINKS_IN_MEMORY = 10, 2, 10_000
_WORK_TO_ENTER, _WORK_TO_ENTER_A_LINK = 20_000.0, 400.0


class Entrant:
    def __init__(self, works: Works, search: WholeSearch, first_stint: float) -> None:
        self.works, self.search, self.first_stint = works, search, first_stint
        self.best = NOTHING  # the cheapest feasible design, or else the nearest miss
        self.lack = self.cost = math.inf

    def take(self, batch: Scored) -> None:
        costs = np.where(batch.scores["infeasibility"] == 0, batch.scores["cost"], math.inf)
        if costs.min(initial=math.inf) < self.cost:
            self.best, self.lack, self.cost = batch.take([costs.argmin()]), 0.0, float(costs.min())
        elif self.cost == math.inf and len((everyone := self.search.population()).scores):
            self.best = everyone.take([nearest_miss(everyone.scores)])
            self.lack = float(self.best.scores["infeasibility"][0])

    def design(self) -> Design | None:
        return self.best.designs[0].design() if len(self.best.designs) else None


def _rank(entrant: Entrant) -> tuple[float, float]:
    return entrant.cost, entrant.lack


class Race(ABC):
    """Each entrant gets a first stint, and then more the nearer it is to the leader. The last drop out.

    The `share_to_explore` of all work goes into finding new entrants and their first stints.
    """

    share_to_explore: float

    def __init__(self, links: int) -> None:
        self._running: list[Entrant] = []
        self._most_running = int(np.clip(_LINKS_IN_MEMORY / links, _LEAST_RUNNING, _MOST_RUNNING))
        self._work_to_enter = _WORK_TO_ENTER + _WORK_TO_ENTER_A_LINK * links
        self._entered: set[str] = set()
        self._evaluations_in_a_step = _EVALUATIONS_FOR_A_LINK * links if links <= _FEW_LINKS else sys.maxsize
        self._evaluations, self._exploring, self._going_on = 0, 0.0, 0.0

    @property
    def evaluations(self) -> int:
        return self._evaluations

    @property
    def work(self) -> float:
        return self._exploring + self._going_on

    @property
    def leader(self) -> Entrant:
        return min(self._running, key=_rank)

    @property
    def has_matured(self) -> bool:
        return bool(self._running) and self.leader.search.has_matured

    @abstractmethod
    def _explore(self, most_evaluations: int) -> bool:
        """Do a short piece of work towards a new entrant. False if there is nothing to do for now."""

    def _has_entered(self, works: Works) -> bool:
        return repr(works) in self._entered

    def _enter(self, works: Works, search: WholeSearch, first_stint: float) -> None:
        kept = sorted(self._running, key=_rank)[: self._most_running - 1]
        self._running = [*kept, Entrant(works, search, first_stint)]
        self._entered.add(repr(works))
        self._exploring += self._work_to_enter

    def _look_again(self, stint: float) -> None:
        """Those that may yet win get another stint, and those that have dropped out may enter anew."""
        self._entered = {repr(entrant.works) for entrant in self._running}
        for entrant in self._running:
            if entrant.best.scores["cost"].sum() <= self.leader.cost * (1 + _WORTH_ANOTHER_LOOK):
                entrant.first_stint = entrant.search.work + stint

    def _note_exploring(self, work: float, evaluations: int) -> None:
        self._exploring, self._evaluations = self._exploring + work, self._evaluations + evaluations

    def step(self, most_evaluations: int) -> Scored:
        if not self._is_trying() and self._exploring <= self.share_to_explore * self.work:
            end = self._evaluations + most_evaluations
            if self._explore(most_evaluations) and not (self._is_trying() and self._evaluations < end):
                return NOTHING
            most_evaluations = end - self._evaluations
        is_trying = self._is_trying()
        entrant = self._in_first_stint()[0] if is_trying else min(self._running, key=self._weighted_work)
        search = entrant.search
        work, evaluations = search.work, search.evaluations
        try:
            batch = search.step(min(most_evaluations, self._evaluations_in_a_step))
        finally:
            self._evaluations += search.evaluations - evaluations
            self._exploring += (search.work - work) * is_trying
            self._going_on += (search.work - work) * (not is_trying)
        entrant.take(batch)
        return batch

    def _is_trying(self) -> bool:
        return bool(self._in_first_stint())

    def _in_first_stint(self) -> list[Entrant]:
        return [entrant for entrant in self._running if entrant.search.work <= entrant.first_stint]

    def _weighted_work(self, entrant: Entrant) -> float:
        leader = self.leader
        if entrant.cost < math.inf:
            gap = entrant.cost / leader.cost - 1 if leader.cost else entrant.cost
        elif leader.cost < math.inf:
            gap = _GAP_OF_A_MISS
        else:
            gap = _GAP_OF_A_MISS * (1 - leader.lack / entrant.lack) if entrant.lack > leader.lack else 0.0
        return entrant.search.work * (1 + (gap / _TELLING_GAP) ** 2)

    def conclude(self) -> Scored:
        last = dict.fromkeys((self.leader, self._running[-1]) if self._running else ())
        return joined(NOTHING, *(entrant.search.conclude() for entrant in last))

    def population(self) -> Scored:
        return joined(NOTHING, *(entrant.search.population() for entrant in self._running))
