"""The search for heights, sites, volumes and pumps: with a search of pipes at each point."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from wdsdesigner.hydraulics.verdict.schemes import SchemeJudge
from wdsdesigner.model.derived.offers import offers_plant, offers_valves
from wdsdesigner.model.derived.priced_works import works_cost
from wdsdesigner.model.derived.schemes import scheme_of
from wdsdesigner.model.design import NO_WORKS, Design, Works
from wdsdesigner.model.network import is_designed
from wdsdesigner.model.settings import RunSettings
from wdsdesigner.search.default.population import DefaultSearch
from wdsdesigner.search.pipe_search import SchemeSearch, WholeSearch
from wdsdesigner.search.rows import SchemeRow
from wdsdesigner.search.works.plant_choices import PlantChoices
from wdsdesigner.search.works.race import LEAST_STINT, Entrant, Race
from wdsdesigner.search.works.zones import ZoneSearch

_STINT_FOR_A_LINK = 6_000.0
_LONGER_TO_FIND_ZONES = 3.0
_RANDOM_TRIES, _FIRST_TRIES, _WORTH_AT_ONCE = 12, 5, 0.02
_SLIGHT_GAIN = 0.003
_CLEARANCE = 0.001  # metres that a lowered source leaves to spare


class _Lowered(NamedTuple):
    cost: float
    plant: Works
    design: Design


def _search_under(
    judge: SchemeJudge, plant: Works, settings: RunSettings, start: Design | None
) -> WholeSearch:
    if offers_valves(judge.project):
        return ZoneSearch(judge, plant, settings, start)
    return SchemeSearch(judge, plant, settings, start, DefaultSearch)


class PlantSearch(Race):
    """It tries the leader's neighbours, from the nearest to the farthest, and then any others."""

    share_to_explore = 0.75

    def __init__(self, judge: SchemeJudge, settings: RunSettings, start: Design | None) -> None:
        project = judge.project
        super().__init__(len(project.network.links))
        self._judge, self._settings, self._start = judge, settings, start
        self._random = np.random.default_rng(settings.seed)
        self._choices = PlantChoices(project)
        self._stint = max(LEAST_STINT, _STINT_FOR_A_LINK * sum(map(is_designed, project.network.links)))
        self._next: Iterator[Works] = chain(
            [self._choices.plant_of(start.works)] if start else (), self._from_the_first()
        )
        self._centre: Entrant | None = None
        self._tries_around = 0  # that entrant
        self._lowered = WeakKeyDictionary[SchemeRow, _Lowered]()
        self._has_tried_all_near = False

    @property
    def has_matured(self) -> bool:
        return self._has_tried_all_near and super().has_matured

    def _explore(self, most_evaluations: int) -> bool:
        if self._has_moved():
            self._centre, self._tries_around, self._has_tried_all_near = self.leader, 0, False
            self._next = self._beyond(self.leader.works)
        self._tries_around += 1
        if lowered := self._lowered_to_fit():
            self._try(*lowered, LEAST_STINT)
        elif plant := next(filter(self._is_worth_trying, self._next), None):
            self._try(plant, self.leader.design() if self._running else self._start, self._stint)
        else:
            self._begin_anew()
        return bool(lowered or plant)

    def _has_moved(self) -> bool:
        """Whether to look around another leader. A slight gain waits until the last one's round is done."""
        if not self._running or self.leader.cost == math.inf or self.leader is self._centre:
            return False
        last = self._centre.cost if self._centre else math.inf
        return self._has_tried_all_near or self.leader.cost < last * (1 - _SLIGHT_GAIN)

    def _try(self, plant: Works, start: Design | None, stint: float) -> None:
        if offers_valves(self._judge.project) and not (self._running and self.leader.cost < math.inf):
            stint *= _LONGER_TO_FIND_ZONES
        settings = replace(self._settings, seed=int(self._random.integers(2**31)))
        self._enter(plant, _search_under(self._judge, plant, settings, start), stint)

    def _from_the_first(self) -> Iterator[Works]:
        yield from self._choices.first()
        yield from self._beyond(self.leader.works)

    def _beyond(self, plant: Works) -> Iterator[Works]:
        yield from self._choices.around(plant)
        self._has_tried_all_near = True
        yield from islice(self._choices.at_random(self._random, plant), _RANDOM_TRIES)

    def _begin_anew(self) -> None:
        """With longer stints, since a short one may have passed over the best."""
        self._look_again(self._stint)
        self._stint *= 2
        self._next = (
            self._from_the_first() if self.leader.cost == math.inf else self._beyond(self.leader.works)
        )

    def _is_worth_trying(self, plant: Works) -> bool:
        if self._has_entered(plant):
            return False
        return not self._running or works_cost(scheme_of(self._judge.project, plant)) < self.leader.cost

    def _lowered_to_fit(self) -> tuple[Works, Design] | None:
        """Sizes come in steps, so a design has head to spare. Its sources may come down by that much.

        Soon after a new leader, other changes are likelier to pay than a small saving.
        """
        for entrant in self._running:
            if not (entrant.cost < math.inf and entrant.works.rises):
                continue
            if (row := entrant.best.designs[0]) not in self._lowered:
                design = row.design()
                spare = (self._judge.assess(design, ask_others=False).min_surplus or 0.0) - _CLEARANCE
                plant, saving = self._choices.lowered(entrant.works, spare)
                self._lowered[row] = _Lowered(entrant.cost - saving, plant, design)
        is_early = self._tries_around < _FIRST_TRIES
        bar = self.leader.cost * (1 - _WORTH_AT_ONCE * is_early) if self._running else 0.0
        worth_it = (
            each for each in self._lowered.values() if each.cost < bar and not self._has_entered(each.plant)
        )
        best = min(worth_it, key=lambda each: each.cost, default=None)
        return best and (best.plant, best.design)


def search_over_works(judge: SchemeJudge, settings: RunSettings, start: Design | None) -> WholeSearch:
    if offers_plant(judge.project):
        return PlantSearch(judge, settings, start)
    return _search_under(judge, NO_WORKS, settings, start)
