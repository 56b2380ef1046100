"""What each walker does next.

Jobs grow longer, so that an answer comes early and a long run is not wasted on short tries. In turn, a
walker starts from the best design, a new tree, a near miss, and another new tree.
"""

import numpy as np

from wdsdesigner.hydraulics.solver.compiled import INDEX_CODES
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.model.settings import TradeOff
from wdsdesigner.search.default.trade_offs import TradeOffFront
from wdsdesigner.search.default.walker import SLICE, Job, Walker
from wdsdesigner.search.objectives import AS_NEAR, Scored, nearest_miss

_FIRST_JOB = 300.0  # work for each designed link
_GROWTH = 1.7
_QUICKLY_GROWING_JOBS, _SLOWER_FOR_TRUNKS = 3, 0.63
_SHORT_JOB, _LONG_JOB = 10 * SLICE, 300 * SLICE
_NEAR_MISSES = 6
_FIRST_TRADE, _LONGEST_TRADE = 5, 300  # evaluations for each designed link
# Of a job. Where a bare tree is feasible, trees are the right model and get most of the work.
_TREE_SHARE, _FEASIBLE_TREE_SHARE, _TRUNK_SHARE = 0.35, 0.85, 0.97


def _nearer_and_cheaper(walker: Walker, population: Scored, amount: float) -> Job:
    """While nothing is feasible, the nearest miss is the answer, and should waste nothing."""
    designs, scores = population
    tolerated = scores[scores["infeasibility"].argmin()].copy()
    tolerated["infeasibility"] *= AS_NEAR
    yield from walker.from_design(designs[nearest_miss(scores)], amount / 2, 0.0, tolerated)
    yield from walker.from_design(designs[scores["infeasibility"].argmin()], amount / 2, 0.5)


class Jobs:
    """Where a solve `is_slow` for the few links to choose, jobs must be longer to get as far."""

    def __init__(
        self,
        designed: int,
        trade_off: TradeOff | None,
        start: Array | None,
        is_slow: bool,
        pickers: list[np.random.Generator],
    ) -> None:
        self._designed, self._trade_off, self._start = designed, trade_off, start
        self._is_slow, self._pickers = is_slow, pickers
        self.begun = [0] * len(pickers)  # by walker
        self.stays_near = False  # the best design, and grows no trees
        self.sized: Array | None = None  # a design for the first walker to go on from

    def next(self, index: int, walker: Walker, population: Scored, trade_offs: TradeOffFront) -> Job:
        number = self.begun[index]
        self.begun[index] += 1
        if self._trade_off and index and number and len(trade_offs.members.scores):
            design, worth = trade_offs.pick(self._pickers[index])
            evaluations = min(_FIRST_TRADE * (1 + number / 4), _LONGEST_TRADE) * self._designed
            return walker.trading(design, INDEX_CODES[self._trade_off], worth, evaluations)

        amount = max(_FIRST_JOB, walker.work_per_solve * self._is_slow) * _GROWTH**number * self._designed
        trees_suffice = walker.tree_was_feasible and not self._is_slow
        is_for_trunks, share = (
            trees_suffice and walker.lays_trunks,
            _FEASIBLE_TREE_SHARE if trees_suffice else _TREE_SHARE,
        )
        if is_for_trunks:  # these vary more from try to try than with the length of a try
            amount, share = (
                amount * _SLOWER_FOR_TRUNKS ** max(number - _QUICKLY_GROWING_JOBS, 0),
                _TRUNK_SHARE,
            )
        designs, scores = population
        ranked = designs[np.lexsort((scores["cost"], scores["infeasibility"]))[:_NEAR_MISSES]]
        turn = (number + index) % 4

        if index == 0 and self.sized is not None:
            design, self.sized = self.sized, None
            return walker.from_design(design, amount, 0.0)
        if self.stays_near:
            return walker.from_design(ranked[0], amount, turn / 4 if number else 0.0)
        if number == 0:
            # Cutting the largest pipes down to size takes too long on a large network.
            if index == 0 and (self._start is not None or amount < _SHORT_JOB):
                return walker.from_design(ranked[0] if self._start is None else self._start, amount, 0.0)
            if index == 1 and amount > _LONG_JOB:  # so that there is soon something to show
                return walker.from_tree(0.0, 0.0, 0.0)
        elif turn == 0 and scores["infeasibility"].min():
            return _nearer_and_cheaper(walker, population, amount)
        elif turn == 0 and is_for_trunks:
            return walker.from_tree(share * amount, (1 - share) * amount, 0.0, along=ranked[0])
        elif turn == 0:
            return walker.from_design(ranked[0], amount * (0.3 if walker.tree_was_feasible else 1), 0.5)
        elif turn == 2 and not walker.tree_was_feasible:
            return walker.from_design(ranked[number // 4 % len(ranked)], amount, 1.0)
        return walker.from_tree(share * amount, (1 - share) * amount, (number + index) % 3 / 2)
