"""A search whose claims are tried over the simulated period, and which learns from each refusal."""

import math
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from wdsdesigner.hydraulics.epanet.extremes import Extremes
from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.hydraulics.verdict.energy import simulated_energy
from wdsdesigner.hydraulics.verdict.period_check import PeriodCheck, PeriodVerdict
from wdsdesigner.model.derived.costs import costs_but_energy, pays_for_pumping
from wdsdesigner.model.settings import TradeOff
from wdsdesigner.search import trials
from wdsdesigner.search.lessons import Lessons
from wdsdesigner.search.objectives import AS_NEAR, Scored, Search, joined, nearest_miss
from wdsdesigner.search.space import design_space

# Work is in rough microseconds, as the walkers reckon it.
_LEAST_HEAD_START = 50_000.0  # the first designs are not worth a simulation
_WORK_TO_SCORE = 100.0
_MOST_CLAIMS_IN_A_ROW = 2
_ESTIMATE_DRIFT = 0.002  # of the cost: an error that is not worth scoring the population again
_LAST_TRIES, _WORK_FOR_LAST_TRIES = 3, 2_000_000.0


class OverThePeriod:
    """Wraps a search of steady cases. It yields as feasible only the designs that hold in the period.

    Simulations get about as much work as the search itself. The search only estimates the pumps' energy,
    while a design that holds has its simulated cost.
    """

    def __init__(
        self, search: Search, solver: CompiledSolver, period: PeriodCheck, trade_off: TradeOff | None
    ) -> None:
        self._search, self._solver, self._period, self._trade_off = search, solver, period, trade_off
        self._space, self._lessons = design_space(solver), Lessons(solver, period)
        self._tried: set[bytes] = set()
        self._holding: Scored | None = None
        self._its_run: Extremes | None = None
        self._its_estimate = math.inf  # of the cost, which a claim must beat
        self._pays_for_pumping, self._knows_the_energy = pays_for_pumping(solver.project), False
        self._last_refused: Scored | None = None  # of the claims: it failed, or its energy made it dearer
        self._nearest: Scored | None = None
        self._nearest_by = math.inf
        self._trials: Iterator[Array] = iter(())
        self._trimming: Iterator[Array] = iter(())  # of the nearest miss
        self._unlearnt: tuple[Array, PeriodVerdict] | None = None
        self._spent = max(period.work_to_simulate() / 4, _LEAST_HEAD_START)
        self._claims_in_a_row = 0
        self._has_tried_directly = False

    @property
    def evaluations(self) -> int:
        return self._search.evaluations

    @property
    def work(self) -> float:
        return self._search.work

    @property
    def has_matured(self) -> bool:
        return self._search.has_matured

    def step(self, most_evaluations: int) -> Scored:
        batch = self._search.step(most_evaluations)
        while self._spent <= self._search.work and self._try_one():
            pass
        self._spent = max(self._spent, self._search.work)  # work that was not wanted is not saved up
        misses = batch.take(batch.scores["infeasibility"] > 0)
        return joined(misses, self._holding) if self._holding else misses

    def conclude(self) -> Scored:
        """Try what the last steps found. If nothing holds yet, try a little more, where that is quick."""
        tries = min(_LAST_TRIES, int(_WORK_FOR_LAST_TRIES / self._period.work_to_simulate()))
        for more in range(tries, -1, -1):
            if (claim := self._claim()) is not None:
                self._try(claim, is_claim=True)
            if self._holding or not more or not self._learn():
                break
        if self._last_refused and not (self._holding or self._has_tried_directly):
            for design in islice(trials.stronger(self._space, self._last_refused.designs[0]), tries):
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
        rows = np.flatnonzero((scores["infeasibility"] == 0) & (scores["cost"] < self._its_estimate - 1e-4))
        by_cost = designs[rows[np.argsort(scores["cost"][rows], kind="stable")]]
        return next((design for design in by_cost if design.tobytes() not in self._tried), None)

    def _learn(self) -> bool:
        """From the last refusal. Returns False if that has been done."""
        if not self._unlearnt:
            return False
        if self._lessons.learn(*self._unlearnt):
            self._pass_on()
        self._unlearnt = None
        return True

    def _try_one(self) -> bool:
        """Learn from a refusal, or try a claim or now and then a direct trial. False if there is none."""
        if self._learn():
            return True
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
        if self._holding or not self._last_refused:
            return None
        # The lessons may ask too much, so that no design passes them.
        designs, scores = self._search.population()
        nearest = designs[[nearest_miss(scores)] if scores["infeasibility"].min() else []]
        return next(
            (each for each in chain(nearest, self._trimming) if each.tobytes() not in self._tried), None
        )

    def _try(self, design: Array, is_claim: bool = False) -> bool:
        """Returns whether the design holds, and is the cheapest so far."""
        solver = self._solver
        self._spent += _WORK_TO_SCORE + len(solver.scenarios) * len(design)
        scored = Scored(design[None].copy(), solver.score(design[None], self._trade_off))
        costs = scored.scores["cost"]
        if self._pays_for_pumping:
            but_energy = costs_but_energy(solver.project, solver.decode(design))
            costs[0] = but_energy.construction + but_energy.upkeep
        if scored.scores["infeasibility"][0] or costs[0] >= self._cost_to_beat():
            self._tried.add(design.tobytes())
            return False
        verdict = self._period.verdict(design)
        self._tried.add(design.tobytes())  # only now, since a stop may cut the simulation short
        self._spent += self._period.work_to_simulate(verdict.extremes)
        costs += simulated_energy(verdict.extremes) or 0.0
        if verdict.shortfalls:
            scored.scores["infeasibility"] = sum(miss.amount for miss in verdict.shortfalls)
            self._note_miss(scored, sum(miss.amount for miss in verdict.causes()))
        elif costs[0] < self._cost_to_beat():
            self._take_holding(scored, verdict.extremes)
            return True
        if is_claim:
            self._last_refused = scored
            self._plan_trials()
        if is_claim and verdict.shortfalls:
            self._unlearnt = design, verdict  # that can take another simulation, for which time may be up
        return False

    def _take_holding(self, scored: Scored, run: Extremes) -> None:
        self._holding, self._its_run, self._its_estimate = scored, run, float(scored.scores["cost"][0])
        self._plan_trials()
        has_new_estimate = self._pays_for_pumping and self._calibrate(scored.designs[0], run)
        is_known = (self._search.population().designs == scored.designs).all(axis=1).any()
        if self._lessons.admit(scored.designs[0]) or not is_known or has_new_estimate:
            self._pass_on()

    def _calibrate(self, design: Array, run: Extremes) -> bool:
        """Claims are compared with this design estimate for estimate. Returns whether those have changed."""
        cost, estimate = self._its_estimate, self._lessons.estimate(design)
        if self._knows_the_energy and abs(estimate - cost) <= _ESTIMATE_DRIFT * cost:
            self._its_estimate = estimate
            return False
        # An index is measured in the first case, so that must stay the project's own.
        self._lessons.learn_energy(design, run, may_come_first=self._trade_off is None)
        self._knows_the_energy = True
        return True

    def _plan_trials(self) -> None:
        """Until a claim is refused, the steady cases are guide enough for all but the energy."""
        space, pipes, plans = self._space, self._solver.loads.pipes, list[Iterator[Array]]()
        if self._holding and self._its_run:
            plans.append(trials.thriftier(space, pipes, self._holding.designs[0], self._its_run))
        if self._last_refused:
            plans.append(trials.stronger(space, self._last_refused.designs[0]))
        if self._holding and (self._last_refused or self._pays_for_pumping):
            refused = (self._last_refused or self._holding).designs[0]
            plans.append(trials.cheaper(space, pipes["cost"], self._holding.designs[0], refused))
        self._trials = chain(*plans)

    def _pass_on(self) -> None:
        known = self._holding.designs if self._holding else self._solver.largest()[None]
        self._search.learn(self._lessons.added_to, known)

    def _note_miss(self, scored: Scored, by: float) -> None:
        is_cheaper = not self._nearest or scored.scores["cost"][0] < self._nearest.scores["cost"][0]
        if by * AS_NEAR < self._nearest_by or (is_cheaper and by <= self._nearest_by * AS_NEAR):
            self._nearest, self._nearest_by = scored, min(by, self._nearest_by)
            refused = (self._last_refused or scored).designs[0]
            self._trimming = trials.cheaper(
                self._space, self._solver.loads.pipes["cost"], scored.designs[0], refused
            )
