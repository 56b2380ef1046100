"""The default method: a population under NSGA-II's survival, whose offspring come from local search."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.problem import Problem

from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.solver.kernels.arrays import OPTION, SCORE, Loads
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.model.settings import RunSettings
from wdsdesigner.search.default.active_cases import ActiveCases
from wdsdesigner.search.default.district import District
from wdsdesigner.search.default.jobs import Jobs
from wdsdesigner.search.default.sizer import ContinuousSizer
from wdsdesigner.search.default.trade_offs import MOST_SHOWN, TradeOffFront, thinned
from wdsdesigner.search.default.walker import SLICE, Job, Walker
from wdsdesigner.search.objectives import (
    NormalisedSurvival,
    Scored,
    distinct,
    joined,
    objectives,
    spread_along,
    stretched,
)
from wdsdesigner.search.space import design_space, repair_designs, stepped, suited, without_links

_WALKERS = 4  # fixed, so that the result does not depend on the number of threads
_WORK_PER_GENERATION = 2.5 * SLICE
_SOLVES_BETWEEN_CHECKS = 40
_MOST_IN_A_GENERATION = _WALKERS * (_WORK_PER_GENERATION + SLICE) / 1.3  # no evaluation is less work
_POPULATION = 80
_LEAST_KEPT = 6
_JOBS_TO_MATURE = 2
_WORK_TO_RESCORE = 30 * SLICE


class DefaultSearch:
    def __init__(
        self,
        solver: CompiledSolver,
        settings: RunSettings,
        start: Array | None = None,
        between_zones: list[int] | None = None,
    ) -> None:
        """Given zones, it lays no link between them and keeps near its start: its trees know no zones."""
        self._solver = solver
        self._space = without_links(design_space(solver), between_zones or [])
        self._start = start
        self._trade_off = settings.trade_off
        self._random = np.random.default_rng(settings.seed)
        self._active_cases = ActiveCases(solver, wanted=not settings.trade_off)
        self._district = district = District.of(solver, self._space) if between_zones is None else None
        self._walkers = [
            Walker(solver, self._space, district, self._active_cases.loads, random)
            for random in self._random.spawn(_WALKERS)
        ]
        self._population = Scored(np.zeros((0, len(solver.nothing_built)), OPTION), np.zeros(0, SCORE))
        self._trade_offs = TradeOffFront(self._population)
        is_slow = len(solver.scenarios) > 1 or not district or district.solver is not solver
        self._jobs = Jobs(
            len(self._space.designed), settings.trade_off, start, is_slow, self._random.spawn(_WALKERS)
        )
        self._jobs.stays_near = between_zones is not None
        self._bred = self._unbred = 0
        self._with_lessons: Callable[[Loads], Loads] = lambda loads: loads
        self._loads = self._active_cases.loads
        self._work = 0.0
        is_wanted = self._active_cases.may_grow_much() and ContinuousSizer.suits(solver, self._space)
        self._sizer = ContinuousSizer(solver, self._space, self._random.spawn(1)[0]) if is_wanted else None

    @property
    def evaluations(self) -> int:
        sized = self._sizer.evaluations if self._sizer else 0
        return self._bred + sized + sum(walker.evaluations for walker in self._walkers)

    @property
    def work(self) -> float:
        return self._work + self._active_cases.work + (self._sizer.work if self._sizer else 0.0)

    @property
    def has_matured(self) -> bool:
        if self._sizer and self._sizer.is_leading:
            return self._sizer.jobs_done >= _JOBS_TO_MATURE
        return min(self._jobs.begun) > _JOBS_TO_MATURE

    def population(self) -> Scored:
        return joined(self._population, thinned(self._trade_offs.members, MOST_SHOWN))

    def learn(self, with_lessons: Callable[[Loads], Loads], designs: Array) -> None:
        self._with_lessons = with_lessons
        self._active_cases.forget()
        known = self._trade_offs.members
        self._trade_offs = TradeOffFront(known.take([]))
        everyone = self._afresh(np.concatenate([designs, known.designs]))
        self._population = self._survivors(self._valued(everyone) if self._trade_off else everyone)
        if self._district and len(moments := self._district.moments(self._solver, self._loads)):
            for walker in self._walkers:
                walker.grow_trees_for(moments)

    def _afresh(self, designs: Array) -> Scored:
        """Turn to the cases as they now are. Returns these designs and the population, scored under them."""
        self._loads = self._with_lessons(self._active_cases.loads)
        for walker in self._walkers:
            walker.use(self._loads)
        kept = spread_along(self._population, max(self._affordable(_WORK_TO_RESCORE), _LEAST_KEPT))
        self._work += (len(designs) + len(kept.designs)) * self._walkers[0].work_per_solve
        everyone = self._scored(np.concatenate([designs, kept.designs]))
        self._population = self._population.take([])
        return everyone

    def _affordable(self, work: float) -> float:
        """So many designs can be solved for it."""
        return work / self._walkers[0].work_per_solve

    def step(self, most_evaluations: int) -> Scored:
        """A generation, or a stretch of continuous sizing."""
        if len(self._population.designs) and self._sizer and self._sizer.has_the_turn(self.work):
            offspring = self._size_on(self._sizer)
        else:
            offspring = self._generation(most_evaluations)
        if not len(offspring.scores):
            return offspring
        # At once, so that they are not lost if the check is interrupted.
        self._population = self._survivors(joined(self._population, offspring))
        enough = self.work + _WORK_TO_RESCORE
        while self.work < enough and self._active_cases.tightened_by(self._population):
            others = spread_along(offspring, self._affordable(_WORK_TO_RESCORE))
            offspring = self._afresh(others.designs)
            self._population = self._survivors(offspring)
        return self._active_cases.without_unconfirmed(offspring)

    def _size_on(self, sizer: ContinuousSizer) -> Scored:
        design = sizer.go_on(self._with_lessons(self._solver.loads))
        if design is None:
            return self._population.take([])
        self._jobs.sized = design
        sizer.compare(self._solver.pipe_cost(design), self._active_cases.confirmed)
        scored = self._scored(design[None])  # checked by itself, or a walker's cheaper claim would hide it
        return self._afresh(scored.designs) if self._active_cases.tightened_by(scored) else scored

    def _generation(self, most_evaluations: int) -> Scored:
        """Some plain offspring, and a stretch of each walker's search."""
        begun, end = len(self._population.designs) > 0, self.evaluations + most_evaluations
        designs = (self._breed() if begun else self._first_designs())[:most_evaluations]
        self._bred += len(designs)
        found: list[list[Scored]] = [[] for _ in self._walkers]

        amount = _WORK_PER_GENERATION
        if self._active_cases.may_grow_much():  # or a walk goes far on cases that turn out not to be enough
            amount = min(amount, _SOLVES_BETWEEN_CHECKS * self._walkers[0].work_per_solve)

        def walk(index: int) -> None:
            found[index] = self._walkers[index].work(
                amount, end - self.evaluations, partial(self._next_job, index)
            )

        # Near the end of a budget the walkers go in turn, so that it cuts the usual course short and does not
        # change it. A run that ended by time is then repeated by its number of evaluations.
        if end - self.evaluations > _MOST_IN_A_GENERATION:
            self._solver.in_parallel(walk, range(_WALKERS * begun))
        else:
            for index in range(_WALKERS * begun):
                walk(index)
        offspring = joined(self._scored(designs), *(s for some in found for s in some))
        self._work += max(SLICE, len(designs) * self._walkers[0].work_per_solve) + amount * _WALKERS * begun
        return self._valued(offspring) if self._trade_off else offspring

    def _scored(self, designs: Array) -> Scored:
        return Scored(designs, self._solver.score(designs, self._trade_off, self._loads))

    def _valued(self, offspring: Scored) -> Scored:
        """Measure what the walks for cost found, and take the good value out from among the offspring."""
        unmeasured = ~(offspring.scores["benefit"] > -np.inf)
        offspring.scores[unmeasured] = self._scored(offspring.designs[unmeasured]).scores
        self._trade_offs.add(offspring)
        dear = offspring.scores["infeasibility"] == 0
        return joined(offspring.take(~dear), self._trade_offs.members.take(slice(1)))

    def _next_job(self, index: int) -> Job:
        return self._jobs.next(index, self._walkers[index], self._population, self._trade_offs)

    def _first_designs(self) -> Array:
        """From every link at its largest, which is often feasible at once, down to nothing."""
        largest = self._space.choices["largest"] * self._space.passable
        sizes = suited(self._space, np.linspace(largest, 0, 8).round())
        return sizes if self._start is None else repair_designs(self._space, np.vstack([self._start, sizes]))

    def _breed(self) -> Array:
        """Plain offspring, which fill the front between the walkers' designs and no pipes at all."""
        random, parents = self._random, self._population.designs
        count = int(np.clip(self._affordable(SLICE / 2), 4, 100))
        if self._affordable(SLICE) < count:  # they are solved from cold, so one now and then will do
            generations_for_one = math.ceil(count / self._affordable(SLICE))
            count, self._unbred = divmod(self._unbred + 1, generations_for_one)
        links = parents.shape[1]
        first, second = (
            parents[random.integers(len(parents), size=count)].astype(np.int16) for _ in range(2)
        )
        rates = np.exp(random.uniform(np.log(1 / links), np.log(0.3 + 1 / links), (count, 1)))
        crossing = random.random(first.shape) < rates * random.integers(2, size=(count, 1))
        crossed = np.where(crossing, second, first)
        changes = (random.random(first.shape) < rates) * random.choice([-1, -1, 1], (count, 1))
        return stepped(self._space, crossed, changes * (crossed > 0))

    def _survivors(self, everyone: Scored) -> Scored:
        values = objectives(everyone.scores, trade_off=False)
        values[:, 1] = stretched(values[:, 1])
        rows = distinct(values)
        kept = NormalisedSurvival().do(
            Problem(),
            Population([Individual(raw=values[row]) for row in rows]),
            n_survive=_POPULATION,
            random_state=self._random,
            return_indices=True,
        )
        return everyone.take(rows[kept])
