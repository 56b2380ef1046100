"""The search for pressure zones.

Walkers anneal trees that pay for their valves. Dynamic programming then places and sets the valves of the
best tree, and those works enter the race, where the usual search sizes the pipes on the true network.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

import numpy as np

from wdsdesigner.hydraulics.solver.kernels.arrays import INDEX, UP
from wdsdesigner.hydraulics.verdict.schemes import SchemeJudge
from wdsdesigner.model.derived.schemes import can_be_cut, laid_out, parts_of, without_idle_works
from wdsdesigner.model.derived.supply import asks_for_second_paths
from wdsdesigner.model.design import Design, Works
from wdsdesigner.model.edits.designs import fitted
from wdsdesigner.model.edits.project import set_requirements
from wdsdesigner.model.prices import Prices
from wdsdesigner.model.progress import announce
from wdsdesigner.model.project import Project
from wdsdesigner.model.settings import RunSettings
from wdsdesigner.search.default.district import District
from wdsdesigner.search.default.population import DefaultSearch
from wdsdesigner.search.default.trees import TreeSearch
from wdsdesigner.search.default.walker import SLICE, Job, Walker, pruning
from wdsdesigner.search.pipe_search import SchemeSearch
from wdsdesigner.search.space import design_space, open_options, repair_designs, without_links
from wdsdesigner.search.works.ceilings import ceilings_in
from wdsdesigner.search.works.race import Race
from wdsdesigner.search.works.valve_placing import ValvePlacing, Zoning
from wdsdesigner.search.works.zone_works import ZonedDesign, ZoneWorks, valve_sites

_WALKERS = 4
_WORK_IN_A_STEP = 2.5 * SLICE
_FIRST_TREE, _GROWTH, _GROWING_ROUNDS = 300.0, 1.7, 8  # work for each link
_TREES_TO_PLACE, _FEW_LINKS = 2, 100
_WORK_TO_PLACE = 600.0  # for each link
_SHARE_TO_SIZE, _LEAST_STINT = 0.5, 100_000.0
_MARGINS = (0.03, 0.4)  # of the greatest pressure that is borne
_ROUNDS_TO_MATURE, _ROUNDS_AT_TRUE_PRICES = 4, 2
_PRICE_DOUBT = 0.4  # later rounds vary the prices, since the costs of a tree are rough


def _most_pressure(judge: SchemeJudge, plant: Works) -> float:
    """The least of the limits that would call for a valve."""
    solver = judge.of(plant).solver
    ceilings, junctions = ceilings_in(solver, solver), solver.graph.junctions
    return float(np.min((ceilings.nodes - ceilings.ground)[:junctions], initial=solver.loads.ratings.min()))


class _Zoner:
    """Proposes a zoned design after each round of trees."""

    def __init__(
        self,
        judge: SchemeJudge,
        sited: Works,
        district: District,
        pressure: float,
        random: np.random.Generator,
    ) -> None:
        self._prices, self._random, self._district = judge.project.prices, random, district
        self._whole = whole = judge.of(sited).solver
        self._ceilings, self._pressure = ceilings_in(district.solver, whole), pressure
        self._works = ZoneWorks(judge.project, sited, whole, district)
        self._open_links = np.array([can_be_cut(link) for link in district.solver.project.network.links])
        space = design_space(whole)
        self._walkers = [Walker(whole, space, None, whole.loads, each) for each in random.spawn(_WALKERS)]
        self._trees = [TreeSearch(district.solver, district.space, each) for each in random.spawn(_WALKERS)]
        self._jobs: list[Job] = []
        self._done: set[int] = set()
        self.rounds, self.work = 0, 0.0

    @property
    def evaluations(self) -> int:
        return sum(walker.evaluations for walker in self._walkers)

    @property
    def work_for_a_tree(self) -> float:
        return _FIRST_TREE * _GROWTH ** min(self.rounds, _GROWING_ROUNDS) * len(self._open_links)

    def _grow(self, index: int, margin: float) -> Job:
        trees, ceilings, prices = self._trees[index], self._ceilings, self._prices
        strongest = ceilings.pipes.max(axis=1, where=open_options(self._district.space), initial=-np.inf)
        price = min(price for price in (prices.prv, prices.break_tank) if price is not None)
        trees.allow_valves(ceilings.nodes, np.minimum(ceilings.streets, strongest), price, margin)
        closing_share = (self.rounds + index) % 3 / 2
        yield from self._walkers[index].anneal_tree(
            trees, self._district, self.work_for_a_tree, closing_share, None
        )
        self._done.add(index)
        while True:
            yield _WORK_IN_A_STEP

    def go_on(self, most_evaluations: int) -> ZonedDesign | None:
        if len(self._done) == _WALKERS:
            return self._end_round()
        if not self._jobs:
            margins = self._pressure * np.exp(
                self._random.uniform(math.log(_MARGINS[0]), math.log(_MARGINS[1]), _WALKERS)
            )
            self._jobs = [self._grow(index, margin) for index, margin in enumerate(margins.tolist())]
        end, amount = self.evaluations + most_evaluations, min(_WORK_IN_A_STEP, self.work_for_a_tree)

        def walk(index: int) -> None:
            self._walkers[index].work(amount, end - self.evaluations, lambda: self._jobs[index])

        # As in the usual search: in turn near the end of a budget, so that a run can be repeated.
        run = self._whole.in_parallel if most_evaluations > _WALKERS * (amount + SLICE) else _in_turn
        run(walk, range(_WALKERS))
        self.work += _WALKERS * amount
        return None

    def _placed(self, trees: TreeSearch, prices: Prices) -> Zoning | None:
        self.work += _WORK_TO_PLACE * len(self._open_links)
        district = self._district
        return ValvePlacing(
            district.solver, district.space, self._ceilings, trees.tree, prices, self._open_links
        ).solve()

    def _end_round(self) -> ZonedDesign | None:
        doubt = (
            math.exp(self._random.normal(0, _PRICE_DOUBT)) if self.rounds >= _ROUNDS_AT_TRUE_PRICES else 1.0
        )
        prv, tank = (price and price * doubt for price in (self._prices.prv, self._prices.break_tank))
        least_deficit = min(trees.deficit() for trees in self._trees)
        best = sorted(
            (trees for trees in self._trees if trees.deficit() <= least_deficit), key=TreeSearch.cost
        )
        if self.rounds % 2 and len(self._open_links) < _FEW_LINKS:  # so that each kind of tree has its turn
            best = [self._trees[self.rounds // 2 % _WALKERS]]
        zonings = [self._placed(trees, Prices(prv=prv, break_tank=tank)) for trees in best[:_TREES_TO_PLACE]]
        zoning = min(filter(None, zonings), key=lambda each: each.cost, default=None)
        self.rounds, self._jobs, self._done = self.rounds + 1, [], set()
        for walker in self._walkers:
            walker.drop_job()
        return zoning and self._works.design(zoning)


def _in_turn(work: Callable[[int], None], tasks: Iterable[int]) -> None:
    for task in tasks:
        work(task)


def _with_loops(judge: SchemeJudge, zoned: ZonedDesign) -> ZonedDesign:
    """Lay all that may be, then take out what no supply path needs: spare feeds first, then the dearest."""
    scheme, pipes = laid_out(judge.project, zoned.design)
    solver = judge.of(zoned.design.works).solver
    options = solver.encode(fitted(scheme, pipes))
    space = without_links(design_space(solver), _numbers(scheme, zoned.between_zones))
    spares = np.flatnonzero((options == 0) & (space.choices["designed"] > 0) & space.passable)
    options[spares] = space.rungs[UP, spares, 1]
    options, is_feed = repair_designs(space, options), np.isin(spares, _numbers(scheme, zoned.spare_feeds))
    order = np.lexsort((-solver.loads.pipes["cost"][spares, options[spares]], ~is_feed))
    for _ in pruning(solver.graph, solver.new_work()[1], options, spares[order].astype(INDEX)):
        announce("Closing loops")
    design = without_idle_works(judge.project, replace(solver.decode(options), works=zoned.design.works))
    with_valves = {valve.link for valve in design.works.valves}
    return ZonedDesign(
        design, [], [*zoned.between_zones, *(k for k in zoned.spare_feeds if k not in with_valves)]
    )


def _numbers(scheme: Project, links: list[str]) -> list[int]:
    parts = {part for link in links for part in parts_of(scheme, link)}
    return [number for number, link in enumerate(scheme.network.links) if link.id in parts and not link.group]


class ZoneSearch(Race):
    """Under one plant. The scheme without valves runs too, since they may be needless."""

    share_to_explore = 0.8

    def __init__(self, judge: SchemeJudge, plant: Works, settings: RunSettings, start: Design | None) -> None:
        super().__init__(len(judge.project.network.links))
        self._judge, self._settings = judge, settings
        self._random = np.random.default_rng(settings.seed)
        self._zoner = self._new_zoner(plant)
        self._tried: set[tuple[str, tuple[str, ...]]] = set()  # works, each with a layout
        self._enter(plant, SchemeSearch(judge, plant, settings, start, DefaultSearch), 0.0)
        if start and start.works.valves:
            zones = {field: getattr(start.works, field) for field in ("valves", "cuts", "dead_ends")}
            unsplit = set_requirements(judge.project, split_pipes=False)
            self._try(
                ZonedDesign(fitted(unsplit, replace(start, works=replace(plant, **zones))), [], []),
                _LEAST_STINT,
            )

    def _new_zoner(self, plant: Works) -> _Zoner | None:
        judge, pressure = self._judge, _most_pressure(self._judge, plant)
        if not 0 < pressure < math.inf:
            return None
        sited = replace(plant, cuts=valve_sites(judge.of(plant).solver.project, pressure))
        whole = judge.of(sited).solver
        district = District.of(whole, design_space(whole))
        return _Zoner(judge, sited, district, pressure, self._random) if district else None

    @property
    def has_matured(self) -> bool:
        return (not self._zoner or self._zoner.rounds >= _ROUNDS_TO_MATURE) and super().has_matured

    def _explore(self, most_evaluations: int) -> bool:
        if not (zoner := self._zoner):
            return False
        work, evaluations = zoner.work, zoner.evaluations
        zoned = zoner.go_on(most_evaluations)
        self._note_exploring(zoner.work - work, zoner.evaluations - evaluations)
        if zoned and zoned.design.works.valves:
            if asks_for_second_paths(self._judge.project):
                zoned = _with_loops(self._judge, zoned)
            self._try(zoned, max(_SHARE_TO_SIZE * zoner.work_for_a_tree, _LEAST_STINT))
        return True

    def _try(self, zoned: ZonedDesign, stint: float) -> None:
        works = zoned.design.works
        key = (repr(works), tuple(zoned.design.diameters))
        if key in self._tried:
            return
        self._tried.add(key)
        scheme, pipes = laid_out(self._judge.project, zoned.design)
        make = partial(DefaultSearch, between_zones=_numbers(scheme, zoned.between_zones))
        settings = replace(self._settings, seed=int(self._random.integers(2**31)))
        self._enter(works, SchemeSearch(self._judge, works, settings, pipes, make), stint)
