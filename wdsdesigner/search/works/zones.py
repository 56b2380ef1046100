"""The search for pressure zones: a race of the zoner's proposals, each sized on the true network."""

import math
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.verdict.schemes import SchemeJudge
from wdsdesigner.model.derived.schemes import laid_out
from wdsdesigner.model.derived.supply import asks_for_second_paths
from wdsdesigner.model.design import Design, Works
from wdsdesigner.model.edits.designs import fitted
from wdsdesigner.model.edits.project import set_requirements
from wdsdesigner.model.settings import RunSettings
from wdsdesigner.search.default.district import District
from wdsdesigner.search.default.population import DefaultSearch
from wdsdesigner.search.pipe_search import SchemeSearch
from wdsdesigner.search.space import design_space
from wdsdesigner.search.works.ceilings import ceilings_in
from wdsdesigner.search.works.completing import completed, link_numbers
from wdsdesigner.search.works.race import LEAST_STINT, Race
from wdsdesigner.search.works.zone_works import ZonedDesign, ZoneWorks, valve_sites
from wdsdesigner.search.works.zoner import Zoner

_SHARE_TO_SIZE = 0.3  # of the work for one tree
_ROUNDS_TO_MATURE = 4


def _most_pressure(solver: CompiledSolver) -> float:
    """The least of the limits that might call for a valve."""
    ceilings, junctions = ceilings_in(solver, solver), solver.graph.junctions
    return float(np.min((ceilings.nodes - ceilings.ground)[:junctions], initial=solver.loads.ratings.min()))


def _overloads_old_pipes(solver: CompiledSolver) -> bool:
    """Whether the existing network has too much head anywhere, so that valves may be needed there too."""
    ceilings, heads = ceilings_in(solver, solver).nodes, solver.static_heads(solver.nothing_built)
    return bool((heads > ceilings)[: solver.graph.junctions].any())


class ZoneSearch(Race):
    """Under one plant. It begins with the valves of its start, or else with none, which may be enough."""

    share_to_explore = 0.85

    def __init__(self, judge: SchemeJudge, plant: Works, settings: RunSettings, start: Design | None) -> None:
        super().__init__(len(judge.project.network.links))
        self._judge, self._plant, self._settings = judge, plant, settings
        self._random = np.random.default_rng(settings.seed)
        self._tried: set[tuple[str, tuple[str, ...]]] = set()  # works, each with a layout
        self._rounds = 0.0
        self._has_bands_due = self._is_looped = (
            asks_for_second_paths(judge.project) and judge.project.prices.prv is not None
        )
        if start and (start.works.valves or start.works.dead_ends):
            zones = {field: getattr(start.works, field) for field in ("valves", "cuts", "dead_ends")}
            unsplit = set_requirements(judge.project, split_pipes=False)
            self._try(
                ZonedDesign(fitted(unsplit, replace(start, works=replace(plant, **zones))), [], []),
                LEAST_STINT,
            )
        else:
            self._try_without_valves(start, LEAST_STINT if start else 0.0)

    @cached_property
    def _zoning(self) -> tuple[Zoner, ZoneWorks] | None:
        """None where no valve can be of use."""
        judge, unsited = self._judge, self._judge.of(self._plant).solver
        if not 0 < (pressure := _most_pressure(unsited)) < math.inf:
            return None
        sited = replace(self._plant, cuts=valve_sites(unsited.project, pressure))
        whole = judge.of(sited).solver
        if not (district := District.of(whole, design_space(whole), _overloads_old_pipes(whole))):
            return None
        zoner = Zoner(whole, district, judge.project.prices, pressure, self._random)
        return zoner, ZoneWorks(judge.project, sited, whole, district)

    @property
    def has_matured(self) -> bool:
        return self._rounds >= _ROUNDS_TO_MATURE and super().has_matured

    def _explore(self, most_evaluations: int) -> bool:
        if self._zoning is None:
            self._rounds = math.inf
            return False
        zoner, works = self._zoning
        if self._has_bands_due:
            self._has_bands_due = False
            self._try(works.design(zoner.in_bands()), max(zoner.work_for_a_tree, LEAST_STINT))
            return True
        work, evaluations = zoner.work, zoner.evaluations
        zonings = zoner.go_on(most_evaluations)
        self._note_exploring(zoner.work - work, zoner.evaluations - evaluations)
        self._rounds, stint = zoner.rounds, max(_SHARE_TO_SIZE * zoner.work_for_a_tree, LEAST_STINT)
        self._has_bands_due = bool(zonings) and self._is_looped
        for zoned in map(works.design, zonings):
            if not (
                zoned.design.works.valves or zoned.design.works.dead_ends or self._has_entered(self._plant)
            ):
                self._try_without_valves(zoned.design, stint)
                break
            if self._try(zoned, stint):
                break
        return True

    def _try_without_valves(self, start: Design | None, stint: float) -> None:
        self._enter(
            self._plant, SchemeSearch(self._judge, self._plant, self._settings, start, DefaultSearch), stint
        )

    def _try(self, zoned: ZonedDesign, stint: float) -> bool:
        """Returns whether it was new."""
        if (key := (repr(zoned.design.works), tuple(zoned.design.diameters))) in self._tried:
            return False
        self._tried.add(key)
        design, _, between_zones, _ = completed(self._judge, zoned)
        scheme, pipes = laid_out(self._judge.project, design)
        make = partial(DefaultSearch, between_zones=link_numbers(scheme, between_zones))
        settings = replace(self._settings, seed=int(self._random.integers(2**31)))
        self._enter(design.works, SchemeSearch(self._judge, design.works, settings, pipes, make), stint)
        return True
