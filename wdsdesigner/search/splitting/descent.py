"""Successive linear programmes, from a design that holds to the cheapest blend near it."""

import numpy as np

from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.search.splitting.blends import Blends
from wdsdesigner.search.splitting.programme import Rows, cheapest_shares
from wdsdesigner.search.splitting.responses import may_move
from wdsdesigner.search.splitting.size_rules import SizeRules
from wdsdesigner.search.splitting.slacks import Slacks, Survey

MARGIN = 2e-4  # metres
_MOST_STEPS = 40
# In entries of the programmes, each some microseconds. After the first, steps shorten fast, to end safely.
_WORK_TO_HURRY, _MOST_WORK, _HURRYING = 2_000_000, 6_000_000, 0.25
_NEAR = 0.5  # metres of slack, within which a check becomes a row
_NEW_ROWS_IN_A_TREE, _NEW_ROWS_IN_LOOPS = 500, 40
_SIZES_IN_A_STEP = 3  # where the flow is fixed. Elsewhere it is one.
_SHRINKING, _ON_TURNING_BACK = 0.75, 0.5
_NO_GAIN_IN_A_TREE, _NO_GAIN_IN_LOOPS = 1e-7, 5e-5  # of the cost
_OVERLOAD_TO_MEND = 1.05  # a size that is laid may stay so far beyond its flow, which a row then brings back
_ROUNDING = 1 + 1e-9


class Descent:
    """Where continuity fixes a flow, the programme is exact. Elsewhere a share moves only so far in a step.

    `is_open` has the options that each link may take, and `margins` what each check must have to spare.
    """

    def __init__(self, blends: Blends, highest_heads: Array) -> None:
        solver, self.blends, self._highest_heads = blends.solver, blends, highest_heads
        has_emitters = any(junction.has_emitter for junction in solver.project.network.junctions)
        self.may_move = (blends.start > 0) if has_emitters else may_move(solver.graph, blends.start)
        self.flows_move = bool(self.may_move.any())
        self.slacks = Slacks(blends, self.may_move)
        self.rows = Rows(blends, self.slacks, self.flows_move)
        self.survey = self.slacks.survey()
        self.margins = np.clip(self.survey.slacks, 0.0, MARGIN)  # a head that a valve holds has none to give
        self.is_open = solver.table.is_offered & (blends.loads.pipes["is_new"] > 0) & blends.is_new[:, None]
        self.rules, self._work = SizeRules(blends), 0
        self.hold(~blends.is_new | self.rules.are_held)

    @property
    def is_spent(self) -> bool:
        return self._work > _MOST_WORK

    def hold(self, links: Array, options: Array | None = None) -> None:
        """At one size, which is the one that they began with unless it is given."""
        self.is_open[links] = False
        self.is_open[links, self.blends.start[links] if options is None else options] = True

    def lay(self, shares: Array) -> Survey:
        self.slacks.lay(shares)
        self.survey = self.slacks.survey()
        return self.survey

    def to_spare(self) -> Array:
        """By check. A row knows better than the survey, since it has the blend's true losses."""
        self._renew_rows()
        slacks = self.survey.slacks.copy()
        slacks[[row.check for row in self.rows.fresh]] = np.inf
        for row in self.rows.fresh:
            slacks[row.check] = min(slacks[row.check], row.slack(self.blends.shares))
        return slacks

    def _renew_rows(self) -> None:
        most = _NEW_ROWS_IN_LOOPS if self.flows_move else _NEW_ROWS_IN_A_TREE
        checks = self.slacks.tightest(self.survey.slacks - self.margins, _NEAR, most)
        self.rows.want(checks, self.survey.cases[checks])
        self.rows.renew()

    def _usable(self) -> Array:
        """[link, option]: those that are open, bear the pressure, and suit the flow."""
        blends, survey = self.blends, self.survey
        is_laid = blends.shares > 0
        overloads = np.where(is_laid & self.may_move[:, None], _OVERLOAD_TO_MEND, _ROUNDING)
        usable = self.is_open & (survey.overloads <= overloads)
        if len(blends.loads.rest):
            pressures = blends.solver.pipe_pressures(np.fmax(self._highest_heads, survey.highest_heads))
            usable &= pressures[:, None] <= blends.loads.ratings
        widths = np.broadcast_to(blends.loads.widths.astype(int), usable.shape)
        sizes = np.where(self.may_move, 1, _SIZES_IN_A_STEP)[:, None]
        is_near = widths >= widths.min(axis=1, where=is_laid, initial=widths.max(), keepdims=True) - sizes
        is_near &= widths <= widths.max(axis=1, where=is_laid, initial=0, keepdims=True) + sizes
        return _first_with_any(usable & is_near, usable, self.is_open & is_laid, self.is_open)

    def _step(self, reach: Array) -> tuple[Array, float] | None:
        shares, usable = self.blends.shares, self._usable()
        is_free = ~self.may_move | (shares * ~usable).any(axis=1)
        reach = np.where(is_free, 1.0, reach)[:, None]
        lows, highs = (np.clip(shares + way * reach, 0.0, 1.0) * usable for way in (-1, 1))
        rows = self.rows.all()
        self._work += sum(int(usable[row.links].sum()) for row in rows) if self.flows_move else 0
        return cheapest_shares(self.blends.loads.pipes["cost"], rows, self.margins, lows, highs)

    def settle(self, longest: float) -> None:
        """Go on until nothing more is gained. In the first step, a share moves by at most `longest`."""
        blends = self.blends
        reach, last_move = np.full(len(blends.start), longest), np.zeros(blends.shares.shape)
        no_gain = _NO_GAIN_IN_LOOPS if self.flows_move else _NO_GAIN_IN_A_TREE
        for _ in range(_MOST_STEPS):
            holds = (self.to_spare() >= self.margins - MARGIN / 2).all()
            before, was_restricted = blends.shares, self.rules.restrict(blends.shares, self.is_open)
            if self.is_spent or (step := self._step(np.minimum(reach, longest))) is None:
                return
            shares, left_short = step
            has_settled = blends.cost(shares) > blends.cost(before) * (1 - no_gain)
            is_allowed = not (was_restricted or (before * ~self._usable()).any())
            if (holds and has_settled and is_allowed) or np.allclose(shares, before, rtol=0, atol=1e-7):
                return
            if not self.lay(shares).is_solved:
                self.lay(before)
                if not self.flows_move:  # then the next step would be the same
                    return
                longest *= _ON_TURNING_BACK
                continue
            reach[((shares - before) * last_move).sum(axis=1) < 0] *= _ON_TURNING_BACK
            last_move = shares - before
            if left_short > MARGIN:
                reach = np.maximum(reach, longest)
            else:
                longest *= _HURRYING if self._work > _WORK_TO_HURRY else _SHRINKING


def _first_with_any(*choices: Array) -> Array:
    """For each link, the first of these rows of options that is not empty."""
    found = choices[-1]
    for choice in reversed(choices[:-1]):
        found = np.where(choice.any(axis=1, keepdims=True), choice, found)
    return found
