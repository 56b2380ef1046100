"""A walker: one line of search that anneals a tree, closes its loops, and improves the whole design."""

import math
from collections.abc import Callable, Generator, Iterator

import numpy as np

from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.solver.kernels.arrays import INDEX, OPTION, SCORE, UP, Factor, Graph, Loads, Work
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.hydraulics.solver.kernels.scoring import score_batch
from wdsdesigner.hydraulics.solver.workspaces import aligned_zeros
from wdsdesigner.search.default.district import District
from wdsdesigner.search.default.kernels import arrays
from wdsdesigner.search.default.kernels.arrays import BEST, CURRENT, NEAR_MISS, TOLERATED, WIDTH
from wdsdesigner.search.default.kernels.local_search import walk_on
from wdsdesigner.search.default.kernels.moves import prune
from wdsdesigner.search.default.kernels.trade_offs import trade_on
from wdsdesigner.search.default.trees import TreeSearch
from wdsdesigner.search.objectives import Scored
from wdsdesigner.search.space import Space, repair_designs, suited

# A job yields the work that each of its steps took. Work is in rough microseconds, reckoned from the
# network's size alone, so that a run's course never depends on the clock.
Job = Iterator[float]
SLICE = 10_000.0

# Temperatures, and the excess cost at which a trial is given up, as shares of the mean cost of a pipe.
_TREE_TEMPERATURES = (0.3, 0.01)
_TRUNK_TEMPERATURES = (0.35, 0.015)
_WALK_TEMPERATURES = (0.3, 0.02)
_TRADE_TEMPERATURES = (0.1, 0.004)
_SLACK = 0.3
# Evaluations for each junction or link, below which an anneal cannot afford to start at full temperature.
_TREE_PATIENCE = 300
_WALK_PATIENCE = 200
_TRUNK_PATIENCE = 2000
_TRUNK_SHARE, _WARMTH_AFTER_TRUNKS, _LEAST_TRUNK_WORK = 0.75, 0.7, 20


def _new_walk(solver: CompiledSolver, space: Space, cases: int) -> tuple[arrays.Walk, arrays.LinearModel]:
    nodes = solver.loads.nodes.shape[1]
    links = len(solver.graph.links)
    rows = solver.graph.junctions
    walk = arrays.Walk(
        rungs=space.rungs,
        designs=aligned_zeros((4, links), OPTION),
        scores=aligned_zeros(TOLERATED + 1, SCORE),
        flows=aligned_zeros((cases, links)),
        random=aligned_zeros(1, np.uint64),
        tally=aligned_zeros(1, arrays.TALLY),
        link_marks=aligned_zeros(links, INDEX),
        node_marks=aligned_zeros(nodes, INDEX),
        kicked=aligned_zeros(arrays.MOST_KICKS, INDEX),
        queue=aligned_zeros(nodes, INDEX),
        spares=aligned_zeros(arrays.SPARE_LINKS, INDEX),
        keys=aligned_zeros(arrays.SPARE_LINKS),
    )
    model = arrays.LinearModel(
        links=aligned_zeros(WIDTH, INDEX),
        steps=aligned_zeros((2, WIDTH), arrays.STEP),
        linearised=aligned_zeros((cases, WIDTH), arrays.LINEARISED),
        rises=aligned_zeros((cases, rows + 1, WIDTH), np.float32),
        injections=aligned_zeros((2, cases, WIDTH), np.float32),
        excesses=aligned_zeros((2, cases, WIDTH), np.float32),
        margins=aligned_zeros((cases, rows + 1, 2), np.float32),
        totals=aligned_zeros(WIDTH, np.float32),
        conductances=aligned_zeros(links),
    )
    return walk, model


def pruning(graph: Graph, work: Work, design: Array, links: Array) -> Job:
    """Take out each of these links, in order, that no supply path needs."""
    each = (0.05 if graph.directed else 0.01) * len(design)
    for part in np.array_split(links, math.ceil(len(links) * each / (4 * SLICE)) or 1):
        yield 30 + prune(graph, work, design, part) * each


class Walker:
    def __init__(
        self,
        solver: CompiledSolver,
        space: Space,
        district: District | None,
        loads: Loads,
        random: np.random.Generator,
    ) -> None:
        self.evaluations = 0
        self.tree_was_feasible = False
        self._solver, self._space, self._district, self._random = solver, space, district, random
        self._factor, self._work = solver.new_work()
        self._walk, self._model = _new_walk(solver, space, 0)
        self._walk.random[0] = random.integers(2**63)
        self._trees = district and TreeSearch(district.solver, district.space, random)
        self._archive: arrays.Archive | None = None
        self._found: list[Scored] = []
        self._limit = 0
        self._credit = 0.0
        self._job: Job = iter(())
        self.use(loads)

    def use(self, loads: Loads) -> None:
        """Go on under these cases. The present design is solved afresh."""
        solver = self._solver
        cases = len(loads.cases)
        self._loads = loads
        walk, self._model = _new_walk(solver, self._space, cases)
        self._walk = self._walk._replace(flows=walk.flows)
        self._begin_at(self._walk.designs[CURRENT])
        nodes, links = loads.nodes.shape[1], len(solver.graph.links)
        self._work = solver.with_every_model(self._work)._replace(
            head=aligned_zeros((cases, nodes)), flow=aligned_zeros((cases, links))
        )
        self.work_per_solve = cases * solver.work_to_solve()

    def grow_trees_for(self, moments: Array) -> None:
        """From the next tree on."""
        if district := self._district:
            self._trees = TreeSearch(district.solver, district.space, self._random, moments)

    def work(self, amount: float, most_evaluations: int, next_job: Callable[[], Job]) -> list[Scored]:
        """Go on for about `amount` of work, and return the designs worth showing."""
        self._found = []
        self._limit = self.evaluations + most_evaluations
        self._credit += amount
        while self._credit > 0 and self.evaluations < self._limit:
            spent = next(self._job, None)
            if spent is None:
                self._job = next_job()
            self._credit -= spent or 0.0
        self._credit = min(self._credit, 0.0)
        return self._found

    def drop_job(self) -> None:
        self._job, self._credit = iter(()), 0.0

    @property
    def lays_trunks(self) -> bool:
        return bool(self._trees and self._trees.suits_trunks())

    def from_tree(
        self, tree_amount: float, walk_amount: float, closing_share: float, along: Array | None = None
    ) -> Job:
        design = yield from self.new_tree(tree_amount, closing_share, along)
        walk_amount += 0.0 if self._trees else tree_amount
        yield from self.from_design(design, walk_amount, 0.0 if self.tree_was_feasible else 1.0)

    def new_tree(
        self, tree_amount: float, closing_share: float, along: Array | None = None
    ) -> Generator[float, None, Array]:
        """Anneal a tree, where a dead end bears `closing_share` of a closing pipe, and close its loops.

        One that begins `along` a design keeps its trunks.
        """
        trees, district = self._trees, self._district
        if not (trees and district):
            return suited(self._space, self._space.choices["idle"])
        along = None if along is None else district.narrowed(along)
        yield from self.anneal_tree(trees, tree_amount, closing_share, along)
        design = district.widened(trees.design())
        score = self._score(design)
        self.tree_was_feasible = score["infeasibility"] == 0
        yield self.work_per_solve
        if score["paths"]:
            yield from self._close_loops(design)
        return design

    def anneal_tree(
        self, trees: TreeSearch, tree_amount: float, closing_share: float, along: Array | None
    ) -> Job:
        junctions = trees.junctions
        trees.plant(0.5 if tree_amount > 50 * junctions else 0.1, closing_share, along)
        yield 300.0 + 3 * junctions
        each = 1.0 + 0.7 * trees.depth
        warmth = min(tree_amount / each / junctions / _TREE_PATIENCE, 1.0) ** 0.5
        if along is None and trees.suits_trunks() and tree_amount > _LEAST_TRUNK_WORK * junctions:
            yield from self._lay_trunks(trees, _TRUNK_SHARE * tree_amount, junctions)
            tree_amount, warmth = (1 - _TRUNK_SHARE) * tree_amount, warmth * _WARMTH_AFTER_TRUNKS
        for count, temperature in self._cooling(
            tree_amount / each, each, _TREE_TEMPERATURES, warmth * trees.heat
        ):
            trees.anneal(count, temperature * trees.cost() / junctions)
            yield 30 + count * each

    def _lay_trunks(self, trees: TreeSearch, amount: float, junctions: int) -> Job:
        """A sweep of rough moves counts as one evaluation."""
        trunks, pipe_cost = trees.begin_trunks(), trees.cost() / junctions
        each = junctions * (0.25 + 0.02 * trees.depth)
        warmth = min(amount / each / _TRUNK_PATIENCE, 1.0) ** 0.5
        for count, temperature in self._cooling(amount / each, each, _TRUNK_TEMPERATURES, warmth):
            trees.anneal_trunks(trunks, count, temperature * pipe_cost)
            yield 30 + count * each
        trees.end_trunks(trunks)
        yield 3.0 * junctions

    def from_design(self, design: Array, amount: float, warmth: float, tolerated: Array | None = None) -> Job:
        """Anneal the whole design, feasible or not, from `warmth` times the full temperature.

        With the score of a miss that is `tolerated`, it seeks the cheapest design that is no worse.
        """
        each = self.work_per_solve
        warmth *= min(amount / each / len(self._space.designed) / _WALK_PATIENCE, 1.0)
        self._begin_at(design, tolerated)
        for count, temperature in self._cooling(amount / each, each, _WALK_TEMPERATURES, warmth):
            walk, pipe_cost = self._walk, self._pipe_cost()
            scores = walk.scores
            best_before = walk.scores[BEST].tobytes()
            walk_on(*self._arguments(), self._model, count, temperature * pipe_cost, _SLACK * pipe_cost)
            news = (
                (BEST, scores[BEST].tobytes() != best_before),
                (NEAR_MISS, scores["cost"][NEAR_MISS] < math.inf),
            )
            rows = [row for row, is_new in news if is_new]
            self._found.append(Scored(walk.designs[rows], scores[rows]))
            yield 50 + count * self.work_per_solve

    def trading(self, design: Array, index: int, worth: float, evaluations: float) -> Job:
        """Anneal a feasible design, paying `worth` for each unit by which an index rises."""
        archive = self._archive = self._archive or arrays.Archive(
            designs=np.zeros((arrays.BINS, len(design)), OPTION),
            scores=np.zeros(arrays.BINS, SCORE),
            steps=np.zeros(arrays.BINS, np.int64),
            fresh=np.zeros(arrays.BINS, bool),
        )
        self._begin_at(design)
        each = self.work_per_solve / 3  # there is no model to build
        for count, temperature in self._cooling(
            evaluations, each, _TRADE_TEMPERATURES, self._random.uniform() ** 2
        ):
            trade_on(*self._arguments(), archive, index, count, temperature * self._pipe_cost(), worth)
            self._found.append(Scored(archive.designs[archive.fresh], archive.scores[archive.fresh]))
            archive.fresh[:] = False
            yield 50 + count * each

    def _begin_at(self, design: Array, tolerated: Array | None = None) -> None:
        self._walk.designs[CURRENT] = design
        scores = self._walk.scores
        scores["cost"] = scores["infeasibility"] = math.inf
        scores[TOLERATED] = 0 if tolerated is None else tolerated

    def _arguments(self) -> tuple[Graph, Loads, Array, Array, Factor, Work, arrays.Walk]:
        space = self._space
        return (
            self._solver.graph,
            self._loads,
            space.choices,
            space.designed,
            self._factor,
            self._work,
            self._walk,
        )

    def _pipe_cost(self) -> float:
        current = self._walk.designs[CURRENT]
        cost = self._solver.pipe_cost(current)
        worked_on = (current != self._solver.nothing_built)[self._space.designed]
        return cost / max(int(np.count_nonzero(worked_on)), 1)

    def _close_loops(self, design: Array) -> Job:
        """Lay every unbuilt link at its smallest, then take out, dearest first, those that no path needs."""
        space = self._space
        spares = np.flatnonzero((design == 0) & (space.choices["designed"] > 0) & space.passable)
        design[:] = repair_designs(space, np.where(design, design, space.rungs[UP, :, 1] * space.passable))
        costs = self._solver.loads.pipes["cost"][spares, design[spares]]
        spares = spares[np.argsort(-costs * self._random.uniform(1, 1.5, len(spares)))].astype(INDEX)
        yield from pruning(self._solver.graph, self._work, design, spares)

    def _cooling(
        self, evaluations: float, each: float, temperatures: tuple[float, float], warmth: float
    ) -> Iterator[tuple[int, float]]:
        """Batches of evaluations, each with its temperature, which falls geometrically."""
        hot = temperatures[1] + temperatures[0] * warmth
        cold = temperatures[1]
        total, done = max(evaluations, 1), 0
        while done < total:
            count = self._spend(min(SLICE / each, total / 8))
            yield count, hot * (cold / hot) ** (done / total)
            done += count

    def _spend(self, wanted: float) -> int:
        count = min(max(int(wanted), 1), self._limit - self.evaluations)
        self.evaluations += count
        return count

    def _score(self, design: Array) -> np.void:
        designs = design[None].copy()
        scores = np.zeros(self._spend(1), SCORE)
        solver = self._solver
        score_batch(solver.graph, self._loads, self._factor, self._work, designs, scores, False, 0)
        self._found.append(Scored(designs, scores))
        return scores[0]
