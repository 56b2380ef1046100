"""A walker: one line of search that anneals a tree, closes its loops, and improves the whole design."""

import math
import os
from collections.abc import Callable, Iterator

import numpy as np

from wdsdesigner.hydraulics.kernels.arrays import INDEX, OPTION, SCORE
from wdsdesigner.hydraulics.kernels.jit import Array
from wdsdesigner.hydraulics.kernels.scoring import score_batch
from wdsdesigner.hydraulics.packing import private
from wdsdesigner.hydraulics.solver import CompiledSolver
from wdsdesigner.search.kernels import arrays
from wdsdesigner.search.kernels.arrays import BEST, CURRENT, MET, WIDTH
from wdsdesigner.search.kernels.moves import prune
from wdsdesigner.search.kernels.walking import walk_on
from wdsdesigner.search.objectives import Scored
from wdsdesigner.search.space import Space, conform
from wdsdesigner.search.tree_search import TreeSearch

P = dict(th=0.1, tl=0.003, wh=0.3, wl=0.02, slack=0.3, share=0.2, grow=1.5, first=30, cap=1e9)
P.update(eval("dict(%s)" % os.environ.get("P", "")))

# Work is counted in rough microseconds, from sizes alone, so that a run's course never depends on the clock.
Work = Iterator[float]
SLICE = 10_000.0


def _new_walk(solver: CompiledSolver) -> tuple[arrays.Walk, arrays.Model]:
    (cases, nodes), links, rows = solver.loads.nodes.shape, len(solver.graph.links), solver.graph.junctions
    walk = arrays.Walk(
        designs=private((4, links), OPTION),
        scores=private(4, SCORE),
        flows=private((cases, links)),
        random=private(1, np.uint64),
        tally=private(1, arrays.TALLY),
        link_marks=private(links, INDEX),
        node_marks=private(nodes, INDEX),
        kicked=private(arrays.MOST_KICKS, INDEX),
        queue=private(nodes, INDEX),
        spares=private(arrays.SPARE_LINKS, INDEX),
        keys=private(arrays.SPARE_LINKS),
    )
    model = arrays.Model(
        links=private(WIDTH, INDEX),
        steps=private((2, WIDTH), arrays.STEP),
        linearised=private((cases, WIDTH), arrays.LINEARISED),
        rises=private((cases, rows + 1, WIDTH), np.float32),
        injections=private((2, cases, WIDTH), np.float32),
        excesses=private((2, cases, WIDTH), np.float32),
        margins=private((cases, rows, 2), np.float32),
        totals=private(WIDTH, np.float32),
        conductances=private(links),
    )
    return walk, model


class Walker:
    def __init__(self, solver: CompiledSolver, space: Space, random: np.random.Generator) -> None:
        self.evaluations = 0
        self._solver, self._space, self._random = solver, space, random
        self._factor, self._work = solver.new_work()
        self._walk, self._model = _new_walk(solver)
        self._walk.random[0] = random.integers(2**63)
        self._trees = TreeSearch(solver, space, random)
        self._yield: list[Scored] = []
        self._limit = 0
        self._credit = 0.0
        self._job: Work = iter(())
        links, cases = len(solver.graph.links), len(solver.loads.cases)
        self.solve_work = cases * (4 + 0.15 * links + 0.03 * len(self._factor.share))
        self.tree_was_feasible = False

    def work(
        self, amount: float, most_evaluations: int, next_job: Callable[["Walker"], Work]
    ) -> list[Scored]:
        """Go on for about `amount` of work, and return the designs worth showing."""
        self._yield, self._limit = [], self.evaluations + most_evaluations
        self._credit += amount
        while self._credit > 0 and self.evaluations < self._limit:
            spent = next(self._job, None)
            if spent is None:
                self._job = next_job(self)
            self._credit -= spent or 0.0
        self._credit = min(self._credit, 0.0)
        return self._yield

    def _spend(self, wanted: float) -> int:
        count = min(max(int(wanted), 1), self._limit - self.evaluations)
        self.evaluations += count
        return count

    def _cooling(self, amount: float, each: float, hot: float, cold: float) -> Iterator[tuple[int, float]]:
        """Batches of evaluations, each with its heat, which falls geometrically."""
        total, done = max(amount / each, 1), 0
        while done < total:
            count = self._spend(min(SLICE / each, total / 8))
            yield count, hot * (cold / hot) ** (done / total)
            done += count

    def _score(self, design: Array) -> Scored:
        scores, solver = np.zeros(self._spend(1), SCORE), self._solver
        score_batch(solver.graph, solver.loads, self._factor, self._work, design[None], scores, False, False)
        self._yield.append(Scored(design[None].copy(), scores))
        return self._yield[-1]

    def from_tree(self, tree_amount: float, walk_amount: float, replant: bool, closing_share: float) -> Work:
        trees, junctions = self._trees, self._solver.graph.junctions
        if replant or not trees.is_planted:
            trees.plant(0.5 if tree_amount > 50 * junctions else 0.1, closing_share)
            yield 300.0 + 3 * junctions
        each = 1.0 + 0.7 * trees.depth
        # A short anneal cannot afford to melt the tree.
        patience = min(tree_amount / each / junctions / 300, 1.0) ** 0.5
        for count, heat in self._cooling(tree_amount, each, P["tl"] + P["th"] * patience, P["tl"]):
            trees.anneal(count, heat * trees.cost() / junctions)
            yield 30 + count * each
        design = trees.design()
        score = self._score(design).scores[0]
        self.tree_was_feasible = score["infeasibility"] == 0
        yield self.solve_work
        if score["paths"]:
            yield from self._close_loops(design)
        yield from self.from_design(design, walk_amount, 0.0 if self.tree_was_feasible else 1.0)

    def _close_loops(self, design: Array) -> Work:
        """Lay every unbuilt link at its smallest, then take out, dearest first, those that no path needs."""
        graph, choices = self._solver.graph, self._space.choices
        spares = np.flatnonzero(design == 0)
        design[:] = conform(self._space, np.where(design, design, choices["smallest"]))
        costs = self._solver.loads.pipes["cost"][spares, design[spares]] * self._random.uniform(
            1, 1.5, len(spares)
        )
        spares, each = spares[np.argsort(-costs)].astype(INDEX), 0.01 * len(design)
        for part in np.array_split(spares, math.ceil(len(spares) * each / SLICE) or 1):
            prune(graph, self._work, design, part)
            yield 30 + len(part) * each

    def from_design(self, design: Array, amount: float, warmth: float) -> Work:
        walk, solver, space = self._walk, self._solver, self._space
        walk.designs[CURRENT] = design
        walk.scores["cost"] = walk.scores["infeasibility"] = math.inf
        patience = min(amount / self.solve_work / len(space.designed) / 200, 1.0)
        for count, heat in self._cooling(
            amount, self.solve_work, P["wl"] + P["wh"] * patience * warmth, P["wl"]
        ):
            current = walk.designs[CURRENT]
            pipe_cost = solver.loads.pipes["cost"][np.arange(len(current)), current].sum()
            pipe_cost /= max(np.count_nonzero(current[space.designed]), 1)
            before = walk.scores[BEST].item()[:2]
            walk_on(
                solver.graph, solver.loads, space.choices, space.designed,
                self._factor, self._work, walk, self._model, count, heat * pipe_cost, P["slack"] * pipe_cost,
            )  # fmt: skip
            rows = [BEST] * (walk.scores[BEST].item()[:2] != before) + [MET] * bool(
                walk.scores["cost"][MET] < math.inf
            )
            self._yield.append(Scored(walk.designs[rows], walk.scores[rows]))
            yield 50 + count * self.solve_work
