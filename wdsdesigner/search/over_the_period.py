"""A search whose claims are tried over the simulated period, and which learns from each refusal."""

import math
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from wdsdesigner.hydraulics.epanet.extremes import Extremes
from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.hydraulics.verdict.period_check import PeriodCheck
from wdsdesigner.model.derived.period import period_length
from wdsdesigner.model.network import Network
from wdsdesigner.model.settings import TradeOff
from wdsdesigner.search import trials
from wdsdesigner.search.lessons import Lessons
from wdsdesigner.search.objectives import Scored, Search, joined
from wdsdesigner.search.space import design_space

# Work is in rough microseconds, as the walkers reckon it.
_WORK_TO_OPEN, _WORK_TO_OPEN_A_LINK = 4000.0, 40.0
_WORK_IN_A_STEP, _WORK_IN_A_TRIAL_FOR_A_LINK = 100.0, 0.2
_USUAL_TRIALS = 8
_HEAD_STARTS = (50_000.0, 1_000_000.0)  # the least and the most
_WORK_TO_SCORE = 100.0
_AS_NEAR = 1.02  # of two misses that are this alike, the cheaper is shown
_MOST_CLAIMS_IN_A_ROW = 2
_LAST_TRIES = 3


def _head_start(network: Network) -> float:
    """The very first designs are not worth a simulation, and the less so the longer it takes."""
    count = _USUAL_TRIALS * period_length(network) / network.times.hydraulic_step
    return float(np.clip(count * _WORK_IN_A_TRIAL_FOR_A_LINK * len(network.links), *_HEAD_STARTS))


def _work_to_simulate(run: Extremes, links: int) -> float:
    to_open = _WORK_TO_OPEN + _WORK_TO_OPEN_A_LINK * links
    return to_open + _WORK_IN_A_STEP * len(run.log.times) + _WORK_IN_A_TRIAL_FOR_A_LINK * run.trials * links


class OverThePeriod:
    """Wraps a search of steady cases. It yields as feasible only the designs that hold in the period.

    Simulations get about as much work as the search itself.
    """

    def __init__(
        self, search: Search, solver: CompiledSolver, period: PeriodCheck, trade_off: TradeOff | None
    ) -> None:
        self._search, self._solver, self._period, self._trade_off = search, solver, period, trade_off
        self._space, self._lessons = design_space(solver), Lessons(solver, period)
        self._tried: set[bytes] = set()
        self._holding: Scored | None = None
        self._last_refused: Scored | None = None  # of the claims
        self._nearest: Scored | None = None
        self._nearest_by = math.inf
        self._trials: Iterator[Array] = iter(())
        self._spent = self._head_start = _head_start(solver.project.network)
        self._claims_in_a_row = 0
        self._has_tried_directly = False

    @property
    def evaluations(self) -> int:
        return self._search.evaluations

    def step(self, most_evaluations: int) -> Scored:
        holding, end = self._holding, self.evaluations + most_evaluations
        batch = self._search.step(most_evaluations)
        while self._search.work < self._head_start and self.evaluations < end:  # a report would simulate too
            batch = joined(batch, self._search.step(end - self.evaluations))
        while self._spent <= self._search.work and self._try_one():
            pass
        self._spent = max(self._spent, self._search.work)  # work that was not wanted is not saved up
        misses = batch.take(batch.scores["infeasibility"] > 0)
        return joined(misses, self._holding) if self._holding and self._holding is not holding else misses

    def conclude(self) -> Scored:
        """Try what the last steps found. A run too short to have tried larger sizes tries some too."""
        had_time = self._holding or self._has_tried_directly
        if (claim := self._claim()) is not None and not self._try(claim, is_claim=True) and not had_time:
            for design in islice(trials.stronger(self._space, claim), _LAST_TRIES):
                if self._try(design):
                    break
        return self._holding or self.population().take([])

    def population(self) -> Scored:
        everyone = self._search.population()
        if self._holding:
            return joined(everyone, self._holding)
        if not self._nearest:
            return everyone
        # What was never simulated is taken to miss in the period as much as the nearest that was.
        others = everyone.take(everyone.scores["infeasibility"] > 0)
        others.scores["infeasibility"] += self._nearest.scores["infeasibility"]
        return joined(others, self._nearest)

    def _cost_to_beat(self) -> float:
        return float(self._holding.scores["cost"][0]) - 1e-4 if self._holding else math.inf

    def _claim(self) -> Array | None:
        """The cheapest untried design that passes the search's cases."""
        designs, scores = self._search.population()
        rows = np.flatnonzero((scores["infeasibility"] == 0) & (scores["cost"] < self._cost_to_beat()))
        by_cost = designs[rows[np.argsort(scores["cost"][rows], kind="stable")]]
        return next((design for design in by_cost if design.tobytes() not in self._tried), None)

    def _try_one(self) -> bool:
        """A claim, or now and then a direct trial. Returns False if there is neither."""
        claim = self._claim()
        is_trials_turn = claim is None or self._claims_in_a_row >= _MOST_CLAIMS_IN_A_ROW
        if is_trials_turn and (trial := self._next_trial()) is not None:
            self._has_tried_directly, self._claims_in_a_row = True, 0
            self._try(trial)
        elif claim is not None:
            self._claims_in_a_row += 1
            self._try(claim, is_claim=True)
        else:
            return False
        return True

    def _next_trial(self) -> Array | None:
        for design in self._trials:
            if self._solver.pipe_cost(design) < self._cost_to_beat() and design.tobytes() not in self._tried:
                return design
        if self._holding or not self._lessons:
            return None
        # The lessons may ask too much, so that no design passes them.
        designs, scores = self._search.population()
        nearest = designs[np.lexsort((scores["cost"], scores["infeasibility"]))[0]]
        return nearest if nearest.tobytes() not in self._tried and scores["infeasibility"].min() else None

    def _try(self, design: Array, is_claim: bool = False) -> bool:
        """Returns whether the design holds, and is the cheapest so far."""
        solver = self._solver
        self._tried.add(design.tobytes())
        self._spent += _WORK_TO_SCORE + len(solver.scenarios) * len(design)
        scored = Scored(design[None].copy(), solver.score(design[None], self._trade_off))
        if scored.scores["infeasibility"][0] or scored.scores["cost"][0] >= self._cost_to_beat():
            return False
        verdict = self._period.verdict(design)
        self._spent += _work_to_simulate(verdict.extremes, len(design))
        if not verdict.shortfalls:
            self._take_holding(scored)
            return True
        scored.scores["infeasibility"] = sum(miss.amount for miss in verdict.shortfalls)
        self._note_miss(scored, sum(miss.amount for miss in verdict.causes()))
        if is_claim:
            self._last_refused = scored
            self._plan_trials()
            if self._lessons.learn(design, verdict):
                self._pass_on()
        return False

    def _take_holding(self, scored: Scored) -> None:
        self._holding = scored
        self._plan_trials()
        is_known = (self._search.population().designs == scored.designs).all(axis=1).any()
        if self._lessons.admit(scored.designs[0]) or not is_known:
            self._pass_on()

    def _plan_trials(self) -> None:
        """Until a claim is refused, the steady cases are guide enough."""
        if not self._last_refused:
            return
        refused, costs = self._last_refused.designs[0], self._solver.loads.pipes["cost"]
        self._trials = trials.stronger(self._space, refused)
        if self._holding:
            self._trials = chain(
                self._trials, trials.cheaper(self._space, costs, self._holding.designs[0], refused)
            )

    def _pass_on(self) -> None:
        known = self._holding.designs if self._holding else self._solver.largest()[None]
        self._search.learn(self._lessons.added_to, known)

    def _note_miss(self, scored: Scored, by: float) -> None:
        is_cheaper = not self._nearest or scored.scores["cost"][0] < self._nearest.scores["cost"][0]
        if by * _AS_NEAR < self._nearest_by or (is_cheaper and by <= self._nearest_by * _AS_NEAR):
            self._nearest, self._nearest_by = scored, by
