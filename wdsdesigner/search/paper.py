"""The method of Saleh and Tanyimboh (2013), sections 4 to 6, on pymoo's NSGA-II."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.individual import Individual
from pymoo.core.infill import InfillCriterion
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination
from pymoo.operators.crossover.pntx import SinglePointCrossover
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation

from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.solver.kernels.arrays import OPTION, SCORE, UP, Loads
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.model.derived.rest import is_driven
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.settings import Crossover, RunSettings
from wdsdesigner.search.objectives import NormalisedSurvival, Scored, objectives
from wdsdesigner.search.space import design_space

# The paper used single-point crossover on 48 bits and uniform crossover on 148.
_LONGEST_FOR_SINGLE_POINT = 100
_BREEDING_ROUNDS = 5
_WORK_TO_BREED = 100.0
_GENERATIONS_TO_MATURE = 100


@dataclass(frozen=True)
class Details:
    """What the paper leaves open. The defaults come nearest to its results: see docs/benchmarks.md."""

    gray_order: bool = True  # neighbouring sizes differ in one bit
    spare_codes_first: bool = True  # "no pipe" lies next to the smallest size, not the largest
    start_with_no_pipes: bool = False  # put the design of no pipes into the first population
    new_offspring_only: bool = True


class Coding:
    """Chromosomes: a gene for each link, of as many bits as the sizes and "no pipe" need."""

    def __init__(self, solver: CompiledSolver, details: Details) -> None:
        self._space = design_space(solver)
        self._nothing_built = solver.nothing_built
        choices = self._space.choices[self._space.designed]
        if not len(choices):
            raise InputError("The paper's method keeps every old pipe, and no other link is open to design.")
        sizes, shift = len(solver.project.catalogue), solver.table.first_size - 1
        self.bits = max((sizes - (choices["idle"] > 0).all()).item().bit_length(), 1)
        self.length = self.bits * len(choices)
        ranks = np.arange(2**self.bits)
        spare = len(ranks) - sizes
        by_rank = (
            np.maximum(ranks - spare + 1, 0) if details.spare_codes_first else (ranks + 1) * (ranks < sizes)
        )
        # A link that must be built has no use for "no pipe", so its sizes share out all the codes.
        smallest = choices["smallest"][:, None].astype(int)
        largest = choices["largest"][:, None].astype(int)
        optional = np.where(by_rank > 0, np.clip(by_rank + shift, smallest, largest), 0)
        compulsory = smallest + ranks * (largest - smallest + 1) // len(ranks)
        self._options = np.zeros((len(choices), len(ranks)), OPTION)
        codes = ranks ^ (ranks >> 1) if details.gray_order else ranks
        self._options[:, codes] = np.where(choices["idle"][:, None] == 0, optional, compulsory)
        if not is_driven(solver.project.network):  # then no class that seems too strong can be needed
            links = self._space.designed[:, None]
            self._options = self._space.rungs[UP, links, self._options] * (self._options > 0)
        self._genes = np.arange(len(choices))

    def decode(self, chromosomes: Array) -> Array:
        codes = np.zeros((len(chromosomes), len(self._genes)), np.uint8)
        for bit in range(self.bits):
            codes = 2 * codes + chromosomes[:, bit :: self.bits]
        designs = np.tile(self._nothing_built, (len(chromosomes), 1))
        designs[:, self._space.designed] = self._options[self._genes, codes]
        for links in self._space.groups:  # the first that is built sets the size
            sizes = designs[:, links]
            first = sizes[np.arange(len(sizes)), (sizes > 0).argmax(axis=1)]
            designs[:, links] = np.where(sizes > 0, first[:, None], 0)
        return designs

    def encode(self, design: Array) -> Array:
        codes = abs(self._options.astype(int) - design[self._space.designed, None]).argmin(axis=1)
        return (codes[:, None] >> np.arange(self.bits)[::-1] & 1).astype(bool).ravel()

    def cheapest(self) -> Array:
        return self.encode(self._space.choices["idle"])


def _tournaments(values: Array, crowding: Array, count: int, random: np.random.Generator) -> Array:
    """NSGA-II's binary tournament, by dominance and then crowding, for a whole generation at once."""
    rounds = -(-2 * count // len(values))
    entrants = np.concatenate([random.permutation(len(values)) for _ in range(rounds)])
    first, second = entrants[: 2 * count].reshape(count, 2).T
    first_holds = (values[first] <= values[second]).all(axis=1)
    second_holds = (values[second] <= values[first]).all(axis=1)
    first_wins = np.where(first_holds != second_holds, first_holds, crowding[first] >= crowding[second])
    return np.asarray(np.where(first_wins, first, second))


class _Breeding(InfillCriterion):
    """Tournament, crossover with probability 1, and bit mutation, on arrays rather than individuals."""

    def __init__(self, coding: Coding, settings: RunSettings, details: Details) -> None:
        super().__init__()
        single_point = settings.crossover == Crossover.SINGLE_POINT or (
            settings.crossover == Crossover.AUTOMATIC and coding.length <= _LONGEST_FOR_SINGLE_POINT
        )
        self._crossover = SinglePointCrossover() if single_point and coding.length > 1 else UniformCrossover()
        self._mutation = BitflipMutation(prob_var=settings.mutation_rate or 1 / coding.length)
        self._coding, self._details = coding, details

    def do(self, problem: Problem, pop: Population, count: int, random_state: Any, **_: Any) -> Population:
        parents = np.array([individual.X for individual in pop])
        values = np.array([individual.F for individual in pop])
        crowding = np.array([individual.data["crowding"] for individual in pop])
        known = {individual.data["design"].tobytes() for individual in pop}
        offspring: list[Individual] = []
        rounds = 0
        while len(offspring) < count:
            rounds += 1
            pairs = _tournaments(values, crowding, count + count % 2, random_state).reshape(2, -1)
            crossed = self._crossover._do(problem, parents[pairs], random_state=random_state)
            children = self._mutation._do(problem, np.concatenate(crossed), random_state=random_state)
            # The last round takes repeats too, since a tiny problem may have no new design left.
            picky = self._details.new_offspring_only and rounds < _BREEDING_ROUNDS
            for child, design in zip(children, self._coding.decode(children), strict=True):
                if len(offspring) < count and not (picky and design.tobytes() in known):
                    known.add(design.tobytes())
                    offspring.append(Individual(X=child))
        return Population(offspring)


class _Nsga2(NSGA2):
    def _set_optimum(self) -> None:
        """The run keeps its own front; pymoo's would take a fifth of the time."""


class PaperSearch:
    def __init__(
        self,
        solver: CompiledSolver,
        settings: RunSettings,
        start: Array | None = None,
        details: Details | None = None,
    ) -> None:
        details = details or Details()
        self.evaluations = 0
        self.work = 0.0
        self._solver, self._trade_off, self._loads = solver, settings.trade_off, solver.loads
        self._coding = coding = Coding(solver, details)
        first = np.random.default_rng([settings.seed, 0]).random((settings.population, coding.length)) < 0.5
        if details.start_with_no_pipes:
            first[1] = coding.cheapest()
        if start is not None:
            first[0] = coding.encode(start)
        self._algorithm = _Nsga2(
            pop_size=settings.population,
            sampling=Population.new(X=first),
            mating=_Breeding(coding, settings, details),
            survival=NormalisedSurvival(),
            eliminate_duplicates=False,
        )
        problem = Problem(n_var=coding.length, n_obj=2, xl=0, xu=1, vtype=bool)
        self._algorithm.setup(problem, seed=[settings.seed, 1], termination=NoTermination())

    def _score(self, individuals: Population) -> Scored:
        designs = self._coding.decode(np.array([individual.X for individual in individuals]))
        scores = self._solver.score(designs, self._trade_off, self._loads)
        values = objectives(scores, self._trade_off is not None)
        for individual, design, score, raw in zip(individuals, designs, scores.tolist(), values, strict=True):
            individual.data.update(design=design.copy(), score=score, raw=raw)
            individual.X = individual.X.copy()  # a view would keep its whole generation in memory
        self.work += len(designs) * _WORK_TO_BREED + designs.size * len(self._loads.cases)
        return Scored(designs, scores)

    @property
    def has_matured(self) -> bool:
        return self.evaluations >= _GENERATIONS_TO_MATURE * int(self._algorithm.pop_size)

    def step(self, most_evaluations: int) -> Scored:
        """One generation."""
        offspring = self._algorithm.ask()[:most_evaluations]
        scored = self._score(offspring)
        self._algorithm.tell(infills=offspring)
        self.evaluations += len(offspring)
        return scored

    def learn(self, with_lessons: Callable[[Loads], Loads], designs: Array) -> None:
        self._loads = with_lessons(self._solver.loads)
        newcomers = Population([Individual(X=self._coding.encode(design)) for design in designs])
        self._score(Population.merge(self._algorithm.pop, newcomers))
        self._algorithm.tell(infills=newcomers)

    def population(self) -> Scored:
        members = [individual.data for individual in self._algorithm.pop]
        return Scored(
            np.array([m["design"] for m in members]), np.array([m["score"] for m in members], SCORE)
        )
