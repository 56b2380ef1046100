"""The default method: a population under NSGA-II's survival, whose offspring come from local search."""

from typing import Any

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.problem import Problem

from wdsdesigner.hydraulics.kernels.jit import Array
from wdsdesigner.hydraulics.solver import CompiledSolver
from wdsdesigner.model.project import RunSettings
from wdsdesigner.search.objectives import NormalisedSurvival, Scored, distinct, joined, objectives
from wdsdesigner.search.space import conform, design_space
from wdsdesigner.search.walker import SLICE, P, Walker, Work

_WALKERS = 4  # fixed, so that the result does not depend on the number of threads
_POPULATION = 80
_NEAR_MISSES = 6


class DefaultSearch:
    def __init__(self, solver: CompiledSolver, settings: RunSettings, start: Array | None = None) -> None:
        self._solver, self._space, self._start = solver, design_space(solver), start
        self._trade_off = settings.trade_off is not None
        self._random = np.random.default_rng(settings.seed)
        self._walkers = [Walker(solver, self._space, random) for random in self._random.spawn(_WALKERS)]
        self._jobs = dict.fromkeys(self._walkers, 0)
        self._population = Scored(
            np.zeros((0, len(solver.nothing_built)), np.uint8), solver.score(np.zeros((0, 0)))
        )
        self._bred = 0
        self._generation = 0

    @property
    def evaluations(self) -> int:
        return self._bred + sum(walker.evaluations for walker in self._walkers)

    def population(self) -> Scored:
        return self._population

    def step(self, most_evaluations: int) -> Scored:
        """One generation: a few plain offspring, and a stretch of each walker's search."""
        designs = self._breed()[:most_evaluations]
        self._bred += len(designs)
        found = [Scored(designs, self._solver.score(designs, self._trade_off))]
        if self._generation:
            left = most_evaluations - len(designs)
            yields: dict[int, list[Scored]] = {}

            def walk(index: int) -> None:
                share = (left + index) // _WALKERS
                yields[index] = self._walkers[index].work(P.get("gen", 2.5) * SLICE, share, self._next_job)

            self._solver.in_parallel(walk, range(_WALKERS))
            found += [scored for index in range(_WALKERS) for scored in yields[index]]
        self._generation += 1
        offspring = joined(*found)
        if self._trade_off:
            offspring = Scored(offspring.designs, self._solver.score(offspring.designs, resilience=True))
        self._population = self._survivors(joined(self._population, offspring))
        return offspring

    def _next_job(self, walker: Walker) -> Work:
        """Jobs grow longer, so that an answer comes early and a long run is not wasted on short tries."""
        number, index = self._jobs[walker], self._walkers.index(walker)
        self._jobs[walker] += 1
        amount = (
            min(P["first"] * P["grow"] ** number, P["cap"])
            * len(self._space.designed)
            * min(walker.solve_work, 10)
        )
        scores = self._population.scores
        ranked = np.lexsort((scores["cost"], scores["infeasibility"]))
        if number == 0 and index == 0 and (self._start is not None or amount < 10 * SLICE):
            return walker.from_design(
                self._population.designs[ranked[0]] if self._start is None else self._start, amount, 0.0
            )
        kind = (number + index) % 4
        if number == 0 or kind % 2 or (walker.tree_was_feasible and kind):
            share = 0.85 if walker.tree_was_feasible else P["share"]
            return walker.from_tree(share * amount, (1 - share) * amount, True, (number + index) % 3 / 2)
        parent = ranked[0] if kind == 0 else ranked[number // 4 % min(_NEAR_MISSES, len(ranked))]
        return walker.from_design(
            self._population.designs[parent],
            amount * (0.3 if walker.tree_was_feasible else 1),
            0.5 if kind == 0 else 1.0,
        )

    def _breed(self) -> Array:
        """Plain offspring, which fill the front between the walkers' designs and no pipes at all."""
        choices, random = self._space.choices, self._random
        if not self._generation:
            sizes = np.linspace(choices["largest"], 0, 8).round()
            return conform(self._space, sizes if self._start is None else np.vstack([self._start, sizes]))
        work = SLICE * (20 if self._trade_off else 0.5)
        count = int(np.clip(work / self._walkers[0].solve_work, 4, 200 if self._trade_off else 100))
        parents = self._population.designs
        first, second = (
            parents[random.integers(len(parents), size=count)].astype(np.int16) for _ in range(2)
        )
        links = first.shape[1]
        rates = np.exp(random.uniform(np.log(1 / links), np.log(0.3 + 1 / links), (count, 1)))
        crossed = np.where(
            random.random(first.shape) < rates * random.integers(2, size=(count, 1)), second, first
        )
        changes = (random.random(first.shape) < rates) * random.choice([-1, -1, 1], (count, 1))
        return conform(self._space, crossed + changes * (crossed > 0))

    def _survivors(self, everyone: Scored) -> Scored:
        values = objectives(everyone.scores, self._trade_off)
        values[:, 1] = np.arcsinh(values[:, 1] / 0.1)  # the same ranks, but more room for near misses
        rows = distinct(values)
        individuals = Population([Individual(raw=values[row]) for row in rows])
        size = 2 * _POPULATION if self._trade_off else _POPULATION
        kept: Any = NormalisedSurvival().do(
            Problem(), individuals, n_survive=size, random_state=self._random, return_indices=True
        )
        return everyone.take(rows[kept])
