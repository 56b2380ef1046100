"""The search for heights, sites, volumes and pumps: with a search of pipes at each point."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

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
from wdsdesigner.search.works.plant_choices import PlantChoices
from wdsdesigner.search.works.race import Entrant, Race
from wdsdesigner.search.works.zones import ZoneSearch

_LEAST_STINT, _STINT_FOR_A_LINK = 100_000.0, 6_000.0
_LONGER_WITH_VALVES = 3.0
_RANDOM_TRIES = 50
_CLEARANCE = 0.001  # metres that a lowered source leaves to spare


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
        self._stint = max(_LEAST_STINT, _STINT_FOR_A_LINK * sum(map(is_designed, project.network.links)))
        self._stint *= _LONGER_WITH_VALVES if offers_valves(project) else 1.0
        self._next: Iterator[Works] = chain(
            [self._choices.plant_of(start.works)] if start else (), self._choices.first()
        )
        self._centre: Entrant | None = None
        self._lowered: set[bytes] = set()
        self._has_tried_all_near = False

    @property
    def has_matured(self) -> bool:
        return self._has_tried_all_near and super().has_matured

    def _explore(self, most_evaluations: int) -> bool:
        if lowered := self._lowered_to_fit():
            self._try(*lowered, _LEAST_STINT)
        elif plant := next(filter(self._is_worth_trying, self._to_try()), None):
            self._try(plant, self.leader.design() if self._running else self._start, self._stint)
        return bool(lowered or plant)

    def _try(self, plant: Works, start: Design | None, stint: float) -> None:
        settings = replace(self._settings, seed=int(self._random.integers(2**31)))
        self._enter(plant, _search_under(self._judge, plant, settings, start), stint)

    def _to_try(self) -> Iterator[Works]:
        if self._running and self.leader.cost < math.inf and self.leader is not self._centre:
            self._centre, self._has_tried_all_near = self.leader, False
            self._next = self._choices.around(self.leader.works)
        yield from iter(lambda: next(self._next, None), None)
        self._has_tried_all_near = True
        yield from islice(self._choices.at_random(self._random, self.leader.works), _RANDOM_TRIES)

    def _is_worth_trying(self, plant: Works) -> bool:
        if self._has_entered(plant):
            return False
        return not self._running or works_cost(scheme_of(self._judge.project, plant)) < self.leader.cost

    def _lowered_to_fit(self) -> tuple[Works, Design] | None:
        """Sizes come in steps, so a design has head to spare. Its sources may come down by that much."""
        for entrant in sorted(self._running, key=lambda each: each.cost):
            design = entrant.design() if entrant.cost < math.inf and entrant.works.rises else None
            if design is None or (row := entrant.best.designs[0].tobytes()) in self._lowered:
                continue
            self._lowered.add(row)
            spare = (self._judge.assess(design, ask_others=False).min_surplus or 0.0) - _CLEARANCE
            plant, saving = self._choices.lowered(entrant.works, spare)
            if entrant.cost - saving < self.leader.cost and not self._has_entered(plant):
                return plant, design
        return None


def search_over_works(judge: SchemeJudge, settings: RunSettings, start: Design | None) -> WholeSearch:
    if offers_plant(judge.project):
        return PlantSearch(judge, settings, start)
    return _search_under(judge, NO_WORKS, settings, start)
