"""Layouts and valves for pressure zones, each improved in turn while the other is held.

Walkers anneal trees that pay for their valves. Dynamic programming then places and sets the valves of each
tree, and the next anneal begins from there.
"""

import math
from collections.abc import Callable, Iterable
from itertools import repeat
from typing import NamedTuple

import numpy as np

from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.model.derived.schemes import can_be_cut
from wdsdesigner.model.network import nodes_of
from wdsdesigner.model.prices import Prices
from wdsdesigner.model.project import as_offered
from wdsdesigner.search.default.district import District
from wdsdesigner.search.default.trees import TreeSearch
from wdsdesigner.search.default.walker import SLICE, Job, Walker
from wdsdesigner.search.space import design_space
from wdsdesigner.search.works.bands import banded
from wdsdesigner.search.works.ceilings import ceilings_in, strongest
from wdsdesigner.search.works.valve_placing import Sites, ValvePlacing, Zoning

_WALKERS = 4
_WORK_IN_A_STEP = 2.5 * SLICE
_FIRST_TREE, _GROWTH, _GROWING_ROUNDS = 400.0, 1.7, 7  # work for each link
_WORK_TO_PLACE, _WORK_TO_PLACE_A_LINK = 10_000.0, 400.0
_MARGINS, _MARGIN_OF_A_KNOWN_TREE = (0.06, 0.25), 0.06  # of the greatest pressure that is borne
_MARGINS_OF_BANDS = (0.04, 0.2)
_LINKS_IN_A_LOOP = 6
_AWAY_FROM_A_JUNCTION = 0.01  # of the price: at one, the ground is known and the site is easy to find
_SHARE_OF_THE_PRICE = 0.5  # in a new tree, whose valves are placed by a rule that takes too many
_ROUNDS_AT_TRUE_PRICES, _PRICE_DOUBT = 3, 0.3  # later rounds vary the prices, since a tree's costs are rough


class _Found(NamedTuple):
    deficit: float
    zoning: Zoning


def _rank(found: _Found | None) -> tuple[float, float]:
    return (round(found.deficit, 6), found.zoning.cost) if found else (math.inf, math.inf)


def _in_turn(work: Callable[[int], None], tasks: Iterable[int]) -> None:
    for task in tasks:
        work(task)


class Zoner:
    """After each round, the worst walker begins afresh and the second worst from the best."""

    def __init__(
        self,
        whole: CompiledSolver,
        district: District,
        prices: Prices,
        pressure: float,
        random: np.random.Generator,
    ) -> None:
        self._whole, self._district, self._prices, self._random = whole, district, prices, random
        self._ceilings, self._pressure = ceilings_in(district.solver, whole), pressure
        network, drawn = district.solver.project.network, as_offered(whole.project).network
        drawn_nodes = {node.id for node in nodes_of(drawn)}
        self._price = float(min(price for price in (prices.prv, prices.break_tank) if price is not None))
        self._sites = Sites(
            np.array([can_be_cut(link) for link in network.links]),
            np.array([node.id not in drawn_nodes for node in nodes_of(network)])
            * _AWAY_FROM_A_JUNCTION
            * self._price,
        )
        loops = max(len(network.links) - len(network.junctions), 0)
        self._links, self._links_in_doubt = (
            len(network.links),
            min(len(network.links), 1 + _LINKS_IN_A_LOOP * loops),
        )
        space = design_space(whole)
        self._walkers = [Walker(whole, space, None, whole.loads, each) for each in random.spawn(_WALKERS)]
        self._trees = [TreeSearch(district.solver, district.space, each) for each in random.spawn(_WALKERS)]
        self._found: list[_Found | None] = [None] * _WALKERS
        self._jobs: list[Job] = []
        self._grown: set[int] = set()
        self._placed: list[_Found | None] = []
        self.rounds, self.work = 0, 0.0

    @property
    def evaluations(self) -> int:
        return sum(walker.evaluations for walker in self._walkers)

    @property
    def work_for_a_tree(self) -> float:
        return _FIRST_TREE * _GROWTH ** min(self.rounds, _GROWING_ROUNDS) * self._links_in_doubt

    def go_on(self, most_evaluations: int) -> list[Zoning]:
        """A short piece of work. The end of a round returns what it found, the best first."""
        if len(self._grown) < _WALKERS:
            self._anneal(most_evaluations)
        elif len(self._placed) < _WALKERS:
            self._placed.append(self._place(self._trees[len(self._placed)]))
        return self._end_round() if len(self._placed) == _WALKERS else []

    def _anneal(self, most_evaluations: int) -> None:
        if not self._jobs:
            margins = self._pressure * self._random.uniform(*_MARGINS, _WALKERS)
            self._jobs = [self._grow(index, margin) for index, margin in enumerate(margins.tolist())]
        end, amount = (
            self.evaluations + most_evaluations,
            min(_WORK_IN_A_STEP, self.work_for_a_tree + SLICE / 2),
        )

        def walk(index: int) -> None:
            self._walkers[index].work(amount, end - self.evaluations, lambda: self._jobs[index])

        # As in the usual search: in turn near the end of a budget, so that a run can be repeated.
        run = self._whole.in_parallel if most_evaluations > _WALKERS * (amount + SLICE) else _in_turn
        run(walk, range(_WALKERS))
        self.work += _WALKERS * amount

    def in_bands(self) -> Zoning:
        margin = self._pressure * self._random.uniform(*_MARGINS_OF_BANDS)
        return banded(self._district, self._ceilings, self._trees[0].tree.loads["least_head"], margin)

    def _valves_of(self, zoning: Zoning, price: float) -> tuple[Array, Array]:
        """Prices and margins by link. A valve before a junction stands for one in each link after it."""
        links = self._district.solver.graph.links
        prices, margins = (
            np.full(len(links), price),
            np.full(len(links), _MARGIN_OF_A_KNOWN_TREE * self._pressure),
        )
        for valve in zoning.valves:
            fed = np.array([valve.link])
            if valve.node == links["end" if valve.is_forward else "start"][valve.link]:
                at_outlet = (links["start"] == valve.node) | (links["end"] == valve.node)
                fed = np.flatnonzero(at_outlet & (zoning.options > 0) & (np.arange(len(links)) != valve.link))
            prices[fed], margins[fed] = price / max(len(fed), 1), math.inf
        return prices, margins

    def _grow(self, index: int, margin: float) -> Job:
        trees, known, count = self._trees[index], self._found[index], self._links
        price = self._price
        anew = np.full(count, _SHARE_OF_THE_PRICE * price), np.full(count, margin)
        trees.allow_valves(
            self._ceilings.nodes,
            strongest(self._ceilings, self._district.space),
            *(self._valves_of(known.zoning, price) if known else anew),
        )
        closing_share, along = (self.rounds + index) % 3 / 2, known.zoning.options if known else None
        yield from self._walkers[index].anneal_tree(trees, self.work_for_a_tree, closing_share, along)
        self._grown.add(index)
        yield from repeat(_WORK_IN_A_STEP)

    def _place(self, trees: TreeSearch) -> _Found | None:
        true, district = self._prices, self._district
        doubt = (
            math.exp(self._random.normal(0, _PRICE_DOUBT)) if self.rounds >= _ROUNDS_AT_TRUE_PRICES else 1.0
        )
        prices = Prices(
            prv=true.prv and true.prv * doubt, break_tank=true.break_tank and true.break_tank * doubt
        )
        placing = ValvePlacing(
            district.solver, district.space, self._ceilings, trees.tree, prices, self._sites
        )
        zoning = placing.solve()
        self.work += _WORK_TO_PLACE + _WORK_TO_PLACE_A_LINK * self._links
        if zoning is None:
            return None
        valves = sum((true.break_tank if valve.is_tank else true.prv) or 0.0 for valve in zoning.valves)
        return _Found(trees.deficit(), zoning._replace(cost=zoning.cost + valves * (1 - doubt)))

    def _end_round(self) -> list[Zoning]:
        news = [found.zoning for found in sorted(self._placed, key=_rank) if found]
        kept = sorted(
            (min(pair, key=_rank) for pair in zip(self._placed, self._found, strict=True)), key=_rank
        )
        self._found = [*kept[:-2], kept[0], None]
        self.rounds, self._jobs, self._grown, self._placed = self.rounds + 1, [], set(), []
        for walker in self._walkers:
            walker.drop_job()
        return news
