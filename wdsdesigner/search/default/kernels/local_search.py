"""Iterated local search: kick a design, mend it, resize it, and move there if it is about as good."""

import math

from wdsdesigner.hydraulics.solver.kernels.arrays import Factor, Graph, Loads, Work
from wdsdesigner.hydraulics.solver.kernels.jit import Array, Record, entry_point, integer, kernel
from wdsdesigner.hydraulics.solver.kernels.scoring import score_design
from wdsdesigner.search.default.kernels.arrays import (
    BEST,
    CURRENT,
    NEAR_MISS,
    TOLERATED,
    TRIAL,
    LinearModel,
    Walk,
)
from wdsdesigner.search.default.kernels.moves import accept_trial, begin_trial, copy, kick, mend_paths, nearby
from wdsdesigner.search.default.kernels.neighbourhood import choose_neighbourhood
from wdsdesigner.search.default.kernels.random_numbers import pick, uniform
from wdsdesigner.search.default.kernels.resizing import forgive, resize
from wdsdesigner.search.default.kernels.sensitivity import linearise
from wdsdesigner.search.default.kernels.size_steps import undo_growth

_MOST_ROUNDS = 6
_ANOTHER_KICK = 0.3


@kernel
def _store(walk: Walk, row: int) -> None:
    copy(walk.designs[TRIAL], walk.designs[row])
    walk.scores[row] = walk.scores[TRIAL]


@kernel
def _lack(score: Record, tolerated: Record) -> float:
    is_as_whole = (
        score.misses <= tolerated.misses and score.paths <= tolerated.paths and score.dry <= tolerated.dry
    )
    return 0.0 if is_as_whole and score.infeasibility <= tolerated.infeasibility else score.infeasibility


@kernel
def _beats(score: Record, tolerated: Record, lack: float, cost: float) -> bool:
    return _lack(score, tolerated) < lack or (_lack(score, tolerated) == lack and score.cost < cost)


@entry_point
def walk_on(
    graph: Graph,
    loads: Loads,
    choices: Array,
    designed: Array,
    factor: Factor,
    work: Work,
    walk: Walk,
    model: LinearModel,
    evaluations: int,
    temperature: float,
    slack: float,
) -> None:
    """Solve exactly `evaluations` designs. A current design whose cost is infinite is only resized."""
    options, tally, random = walk.designs[TRIAL], walk.tally[0], walk.random
    score, current, best = walk.scores[TRIAL], walk.scores[CURRENT], walk.scores[BEST]
    tolerated = walk.scores[TOLERATED]
    # Besides its best, a walk reports the cheapest miss within a random distance of feasible.
    near, walk.scores[NEAR_MISS].cost = 0.03 * 1000 ** uniform(random), math.inf
    while evaluations:
        fresh = current.cost == math.inf
        begin_trial(walk, work)
        link = integer(designed[pick(random, len(designed))])
        if not fresh and (_lack(current, tolerated) == 0 or uniform(random) < 0.5):
            kick(graph, choices, walk, link)
            while uniform(random) < _ANOTHER_KICK:
                kick(graph, choices, walk, nearby(graph, walk, link))
        mend_paths(graph, loads, choices, work, walk)
        # The bar that the trial must clear: no penalty weighs cost against infeasibility.
        bar_infeasibility = _lack(current, tolerated) * (1 + 0.1 * uniform(random) ** 8)
        bar_cost = current.cost - temperature * math.log(uniform(random))
        for round_ in range(_MOST_ROUNDS):
            if loads.sizes_never_grow:
                undo_growth(graph, loads, choices, work, walk, round_ > 0 or uniform(random) < 0.5)
            score_design(graph, loads, factor, work, options, not fresh, score)
            score.benefit, evaluations = math.nan, evaluations - 1
            if 0 < score.infeasibility < near and score.cost < walk.scores[NEAR_MISS].cost:
                _store(walk, NEAR_MISS)
            if _beats(score, tolerated, bar_infeasibility, bar_cost):
                bar_infeasibility, bar_cost = _lack(score, tolerated), score.cost
                accept_trial(walk, work)
                if _beats(score, tolerated, _lack(best, tolerated), best.cost):
                    _store(walk, BEST)
            lacks_paths = score.paths > tolerated.paths and not bar_infeasibility
            if not evaluations or round_ == _MOST_ROUNDS - 1 or lacks_paths:
                break
            choose_neighbourhood(graph, loads, choices, designed, work, walk, model.links)
            linearise(graph, loads, choices, factor, work, model, options, integer(tally.columns))
            if tolerated.infeasibility:
                forgive(model, tolerated.infeasibility - score.infeasibility)
            steps, price = resize(graph, loads, choices, work, walk, model, round_ == 0)
            if round_ and not steps:
                break
            # After its first resizing a trial may still improve much; after that, the model is trusted.
            if not bar_infeasibility and score.cost + price > bar_cost + (0 if round_ else slack):
                break
