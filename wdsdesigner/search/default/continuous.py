"""Sizing for hundreds of fires or breaks at once, with sizes that are continuous until late.

Nearly every pipe then has a case of its own that governs it, and a walk on a few cases gets nowhere. Here
each pipe moves towards the size at which more conveyance is worth just what it costs (the optimality
criteria of structural design). All routes start built. Below the smallest size the cost falls ever more
steeply, so pipes that are of little use wither and are taken out. Then sizes are rounded, widest first.
"""

import math
from collections.abc import Generator

import numpy as np

from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.solver.kernels.arrays import (
    HAZEN_WILLIAMS,
    INDEX,
    OPTION,
    Factor,
    Loads,
    Work,
)
from wdsdesigner.hydraulics.solver.kernels.head_loss import HAZEN_WILLIAMS_EXPONENT
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.search.default.kernels import arrays
from wdsdesigner.search.default.kernels.head_prices import price_cases
from wdsdesigner.search.default.walker import SLICE, Job, pruning
from wdsdesigner.search.space import Space, ladders, repair_designs

# Shares of the sweeps, by which: the withering is at its full strength, the last thin pipes begin to be
# taken out, none is left, and the rounding begins.
_STEEPEST, _CLEARING, _CLEARED, _ROUNDING = 0.3, 0.45, 0.6, 0.65
_WITHERING = 0.4  # the power of its conveyance that a thin pipe costs
_TOO_THIN = math.log(0.2)
_EAGERNESS, _LONGEST_STEP = 0.4, 0.4
_LEAST_STAKE = 1e-4  # of the cost. A case with less rests for some sweeps, the more the greater its margin.
_REST_FOR_A_MARGIN, _LONGEST_REST = 15.0, 0.15  # in sweeps for all the head to lose, and as a share of them
_ROUGHNESS = 0.05  # of the head to lose, over all the loops
_MOST_CASES, _CHUNKS_AT_ONCE = 200, 8  # in a sweep, and in a step
_MOST_MENDING, _PATIENCE = 300, 15
_TINY = 1e-9


class Sizing:
    """A link's `level` is the logarithm of its conveyance, over that of its smallest size."""

    def __init__(
        self, solver: CompiledSolver, space: Space, loads: Loads, random: np.random.Generator
    ) -> None:
        self.sweeps_done = 0
        self._solver, self._space, self._random = solver, space, random
        self._ladders, self._links = ladders(space), np.arange(len(space.choices))
        self._rungs = loads.pipes[self._links[:, None], self._ladders]
        conveyances = -np.log(self._rungs["first_gradient"])
        self._steps = np.maximum.accumulate(conveyances - conveyances[:, :1], axis=1)
        self._tops, costs = self._steps[:, -1], self._rungs["cost"]
        self._slopes = np.maximum(np.diff(costs), _TINY) / np.maximum(np.diff(self._steps), _TINY)
        least_costs = np.where(solver.table.is_old, costs[:, 1], costs[:, 0])  # keeping one is free
        self._exponent = HAZEN_WILLIAMS_EXPONENT if loads.formula == HAZEN_WILLIAMS else 2.0

        self._is_laid = (
            (space.choices["largest"] > 0) & (space.passable | (space.choices["idle"] > 0))
        ).astype(OPTION)
        is_optional = (space.choices["idle"] == 0) & (space.choices["mate"] == self._links)
        self._floors = np.where(is_optional, -math.inf, 0.0)
        self._levels = np.clip(self._tops / 2 + random.normal(0, 0.1, len(self._tops)), 0, self._tops)
        self._is_rounded = np.zeros(len(self._links), bool)
        # Each link has the one option, whose pipe follows its level.
        self._loads = loads._replace(
            pipes=loads.pipes[:, :2].copy(), rest=loads.rest[:0], cases=loads.cases.copy()
        )
        self._due = np.zeros(len(loads.cases))
        self._prices = arrays.HeadPrices(
            priced=np.zeros((len(loads.cases), arrays.PRICED_JUNCTIONS), arrays.HEAD_PRICE),
            outcomes=np.zeros(len(loads.cases), arrays.OUTCOME),
            bargains=np.zeros(len(self._links)),
            node_of=np.zeros(0, np.int64),
            pipe_cost=float(least_costs[space.designed].mean()),
            head_to_lose=self._head_to_lose(),
        )
        self._work = solver.new_work()[1]
        self._take_pattern()

    def _head_to_lose(self) -> float:
        solver, junctions = self._solver, self._solver.graph.junctions
        margins = (solver.solve_load(solver.largest(), 0)[0] - solver.loads.nodes["least_head"][0])[
            :junctions
        ]
        margins = margins[np.isfinite(margins) & (solver.graph.paths_needed > 0)]
        return max(float(np.median(margins)) if len(margins) else 0.0, 5.0)

    def _take_pattern(self) -> None:
        self._pattern = self._solver.pattern_for(self._is_laid, len(self._loads.cases))
        self._prices = self._prices._replace(node_of=np.argsort(self._pattern.row_of, kind="stable"))

    def job(self, sweeps: int) -> Generator[float, None, Array]:
        """Yields the work of each step, and returns a design."""
        self._loads.cases["imbalance_allowed"] = _ROUGHNESS * self._prices.head_to_lose
        for sweep in range(sweeps):
            share = (sweep + 1) / sweeps
            numbers = self._most_pressing(self._live(self._due <= sweep), sweep)
            worths = yield from self._sweep(numbers)
            self._put_off(numbers, sweep, _LONGEST_REST * sweeps)
            self._move(worths, share)
            if share < _ROUNDING:
                yield from self._take_out_the_thin(share)
            else:
                self._round((share - _ROUNDING) / (1 - _ROUNDING))
        self._loads.cases["imbalance_allowed"] = 0.0
        yield from self._mend()
        return repair_designs(self._space, self._ladders[self._links, self._nearest_rungs()] * self._is_laid)

    def _live(self, is_wanted: Array) -> Array:
        cases = self._loads.cases
        has_pipe = np.append(self._is_laid, 1)[np.minimum(cases["broken"], len(self._links))] > 0
        return np.flatnonzero(is_wanted & has_pipe & (cases["at_rest"] == 0) & (cases["spared"] == 0))

    def _most_pressing(self, numbers: Array, sweep: int) -> Array:
        """Half by what was at stake in them, and half by their wait and the flow in the pipe that breaks."""
        if len(numbers) <= _MOST_CASES:
            return numbers
        self._lay_pipes()
        _, (flows,) = self._solver.solve(self._is_laid, self._loads.cases[:1], self._loads)
        flows = np.append(abs(flows), abs(flows).mean())[np.minimum(self._loads.cases["broken"], len(flows))]
        by_stake = numbers[np.argsort(-self._prices.outcomes["stake"][numbers], kind="stable")]
        is_at_stake = self._prices.outcomes["stake"][by_stake] > 0
        kept, others = np.split(by_stake, [min(_MOST_CASES // 2, is_at_stake.sum())])
        urgencies = (sweep + 1 - self._due[others]) * np.sqrt(flows[others])
        return np.append(kept, others[np.argsort(-urgencies, kind="stable")])[:_MOST_CASES]

    def _nearest_rungs(self) -> Array:
        return np.asarray(abs(self._steps - self._levels[:, None]).argmin(axis=1))

    def _rungs_below(self) -> Array:
        """Never the top one, so that each has a next."""
        is_below = (self._steps <= self._levels[:, None] + _TINY) & (self._steps < self._tops[:, None])
        return np.asarray(np.maximum(is_below.sum(axis=1) - 1, 0))

    def _lay_pipes(self) -> None:
        rungs = self._nearest_rungs()
        pipes, growth = (
            self._rungs[self._links, rungs],
            np.exp(self._levels - self._steps[self._links, rungs]),
        )
        pipes["resistance"] /= growth**self._exponent
        pipes["minor"] /= growth**2
        pipes["first_gradient"] /= growth
        self._loads.pipes[:, 1] = pipes

    def _sweep(self, numbers: Array) -> Generator[float, None, Array]:
        """Solve these cases, and return each link's WORTH in them all."""
        solver, each = self._solver, self._solver.work_to_solve(self._pattern)
        self._lay_pipes()
        chunks = np.array_split(numbers, math.ceil(len(numbers) * each / SLICE) or 1)
        total = np.zeros(len(self._links), arrays.WORTH)

        def price(task: tuple[Array, Array], factor: Factor, work: Work) -> None:
            room = np.zeros((solver.graph.junctions + 1, 2), np.float32), np.zeros(len(total))
            price_cases(
                solver.graph, self._loads, factor, work, self._is_laid, self._prices, task[0], *room, task[1]
            )

        for start in range(0, len(chunks), _CHUNKS_AT_ONCE):
            tasks = [(chunk, np.zeros_like(total)) for chunk in chunks[start : start + _CHUNKS_AT_ONCE]]
            solver.in_rooms(price, tasks, self._pattern)
            for _, worths in tasks:  # in order, so that the sum does not depend on the threads
                total["worth"] += worths["worth"]
                total["is_strained"] |= worths["is_strained"]
            yield 500 + len(total) + each * sum(len(chunk) for chunk, _ in tasks)
        self.sweeps_done += 1
        return total

    def _put_off(self, numbers: Array, sweep: int, longest: float) -> None:
        outcomes, prices = self._prices.outcomes[numbers], self._prices
        is_idle = outcomes["stake"] < _LEAST_STAKE * float(self._loads.pipes["cost"][:, 1] @ self._is_laid)
        rests = np.clip(_REST_FOR_A_MARGIN * outcomes["margin"] / prices.head_to_lose, 0, longest)
        self._due[numbers] = sweep + 1 + is_idle * rests * self._random.uniform(0.5, 1.5, len(numbers))

    def _move(self, worths: Array, share: float) -> None:
        levels, power = self._levels, np.interp(share, (0, _STEEPEST), (1, _WITHERING))
        thin_slopes = power * self._rungs["cost"][:, 0] * np.exp(power * np.minimum(levels, 0))
        slopes = np.where(levels < 0, thin_slopes + _TINY, self._slopes[self._links, self._rungs_below()])
        worth = worths["worth"]
        for links in self._space.groups:
            worth[links], slopes[links], levels[links] = (
                worth[links].sum(),
                slopes[links].sum(),
                levels[links].max(),
            )
        steps = np.clip(_EAGERNESS * np.log(np.maximum(worth, _TINY) / slopes), -_LONGEST_STEP, _LONGEST_STEP)
        is_strained = (worths["is_strained"] > 0) & (levels >= 0)
        steps[is_strained] = _LONGEST_STEP
        if share > _CLEARED:
            self._floors[is_strained] = np.minimum(levels + _LONGEST_STEP / 2, self._tops)[is_strained]
        moved = np.clip(levels + steps, np.maximum(self._floors, 2 * _TOO_THIN), self._tops)
        self._levels = np.where(self._is_rounded, levels, moved)

    def _take_out_the_thin(self, share: float) -> Job:
        """Those that a supply path needs go back to their smallest size, and stay."""
        bar = np.interp(share, (_CLEARING, _CLEARED), (_TOO_THIN, 0))
        thin = np.flatnonzero((self._levels < bar) & (self._floors < 0) & (self._is_laid > 0))
        if len(thin):
            thin = thin[np.argsort(self._levels[thin], kind="stable")].astype(INDEX)
            yield from pruning(self._solver.graph, self._work, self._is_laid, thin)
            self._levels[thin] = self._floors[thin] = 0.0
            self._take_pattern()
            yield 5.0 * len(self._links)
        if share >= _CLEARED:
            self._floors = np.maximum(self._floors, 0.0)

    def _round(self, share: float) -> None:
        """The narrower pipes can still make up for the wider."""
        wide = self._levels[(self._is_laid > 0) & (self._levels > 0)]
        bar = np.quantile(wide, 1 - share) if len(wide) and share < 1 else -math.inf
        self._is_rounded |= self._levels >= bar
        rounded = self._steps[self._links, self._nearest_rungs()]
        self._levels = np.where(self._is_rounded, rounded, self._levels)

    def _mend(self) -> Job:
        """Each case that is missed buys the size that helps it most, until none is missed or none would."""
        outcomes = self._prices.outcomes
        everything = numbers = self._live(np.ones(len(outcomes), bool))
        for turn in range(_MOST_MENDING):
            below = self._rungs_below()
            rises = self._steps[self._links, below + 1] - self._levels
            prices = self._slopes[self._links, below] * np.maximum(rises, _TINY)
            self._prices.bargains[:] = (rises > _TINY) * (1 - np.exp(-self._exponent * rises)) / prices
            self._prices.priced["price"] = 0.0  # so that each case speaks for its worst junction alone
            worths = yield from self._sweep(numbers)
            missed = numbers[outcomes["margin"][numbers] < 0]
            # The way round a long loop may need dozens of pipes, so ever more are bought at once.
            merits = worths["worth"] * self._prices.bargains
            extras = np.argsort(-merits, kind="stable")[
                : min(turn // _PATIENCE, np.count_nonzero(merits > 0))
            ]
            wanted = np.concatenate(
                [outcomes["best_buy"][missed], extras, np.flatnonzero(worths["is_strained"])]
            )
            bought = np.intersect1d(wanted, np.flatnonzero(rises > _TINY))
            if numbers is everything and not len(bought):
                return
            self._levels[bought] += rises[bought]
            for links in self._space.groups:
                self._levels[links] = self._levels[links].max()
            is_open = (outcomes["margin"][numbers] < 0) | np.isinf(outcomes["stake"][numbers])
            numbers = numbers[is_open] if len(bought) else everything
