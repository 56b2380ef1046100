"""The two objectives, and selection by them."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol, Self

import numpy as np
from pymoo.core.population import Population
from pymoo.operators.survival.rank_and_crowding import RankAndCrowding
from pymoo.util.nds.non_dominated_sorting import find_non_dominated

from wdsdesigner.hydraulics.solver.kernels.arrays import Loads
from wdsdesigner.hydraulics.solver.kernels.jit import Array

AS_NEAR = 1.02  # of two misses that are this alike, the cheaper is shown


class Scored(NamedTuple):
    """Rows of options, each with its SCORE."""

    designs: Array
    scores: Array

    def take(self, rows: Any) -> Self:
        return type(self)(self.designs[rows], self.scores[rows])


def joined(*parts: Scored) -> Scored:
    return Scored(np.concatenate([p.designs for p in parts]), np.concatenate([p.scores for p in parts]))


def nearest_miss(scores: Array) -> int:
    """The row of the cheapest design that misses about as little as any, and in no more places."""
    least = scores[np.lexsort((scores["cost"], scores["infeasibility"]))[0]]
    is_as_near = scores["infeasibility"] <= AS_NEAR * least["infeasibility"]
    for count in ("misses", "paths", "dry"):
        is_as_near &= scores[count] <= least[count]
    return int(np.where(is_as_near, scores["cost"], np.inf).argmin())


def spread_along(scored: Scored, most: float) -> Scored:
    """No more than so many, evenly by their infeasibility, and with the best among them."""
    if len(scored.scores) <= most:
        return scored
    ranked = np.lexsort((scored.scores["cost"], scored.scores["infeasibility"]))
    evenly = ranked[np.linspace(0, len(ranked) - 1, max(int(most) - 1, 0)).astype(int)]
    return scored.take(np.unique([nearest_miss(scored.scores), *evenly]))


class Search(Protocol):
    """A method of search. Its course depends on its seed alone, not on time or threads."""

    @property
    def evaluations(self) -> int: ...

    @property
    def work(self) -> float:
        """So far, in rough microseconds that are reckoned and not timed."""

    @property
    def has_matured(self) -> bool:
        """Whether it has gone far enough for a cost that stands still to mean anything."""

    def learn(self, with_lessons: Callable[[Loads], Loads], designs: Array) -> None:
        """Go on under the cases that this adds to the project's, and with these designs in the population."""

    def step(self, most_evaluations: int) -> Scored:
        """Do a short piece of work, and return the designs that it yielded."""

    def population(self) -> Scored: ...


def objectives(scores: Array, trade_off: bool) -> Array:
    """Cost and infeasibility. With a trade-off, the benefit carries the second one on below zero."""
    second = scores["infeasibility"]
    if trade_off:
        second = np.where(second > 0, second, -np.maximum(scores["benefit"], 0))
    # Rounded, so that the order of a sum cannot decide between equal costs.
    return np.column_stack([scores["cost"].round(4), second])


def normalised(values: Array) -> Array:
    """Each objective scaled to [0, 1] over the population: equation 8 of the paper."""
    least = values.min(axis=0)
    spread = values.max(axis=0) - least
    return (values - least) / np.where(spread > 0, spread, 1)


def stretched(second: Array) -> Array:
    """The same order, but with room near zero, so that crowding keeps the near misses."""
    return np.arcsinh(second / 0.1)


def distinct(values: Array) -> Array:
    """The first row of each different pair of objectives, by rising cost."""
    return np.unique(values[:, 0] + 1j * values[:, 1], return_index=True)[1]


def non_dominated(scored: Scored, trade_off: bool) -> Scored:
    """The front, cheapest first."""
    values = objectives(scored.scores, trade_off)
    rows = distinct(values)
    return scored.take(rows[find_non_dominated(values[rows])])


class NormalisedSurvival(RankAndCrowding):
    """NSGA-II's survival, on normalised objectives. Each individual keeps its own under `raw`."""

    def _do(self, problem: Any, pop: Population, *args: Any, **kwargs: Any) -> Population:
        values = normalised(np.array([individual.data["raw"] for individual in pop]))
        for individual, row in zip(pop, values, strict=True):
            individual.F = row
        return super()._do(problem, pop, *args, **kwargs)
