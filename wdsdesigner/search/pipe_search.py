"""The search for the pipes of one scheme, in its load cases and over its period."""

from collections.abc import Callable
from dataclasses import replace
from typing import Protocol

from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.solver.kernels.arrays import Loads
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.hydraulics.verdict.assessment import Judge
from wdsdesigner.hydraulics.verdict.schemes import SchemeJudge
from wdsdesigner.model.derived.old_pipes import is_open_to_design
from wdsdesigner.model.design import NO_WORKS, Design, Works
from wdsdesigner.model.edits.designs import fitted
from wdsdesigner.model.settings import RunSettings
from wdsdesigner.search.objectives import Scored, Search
from wdsdesigner.search.over_the_period import OverThePeriod
from wdsdesigner.search.rows import with_works

MakeSearch = Callable[[CompiledSolver, RunSettings, Array | None], Search]
_WORK_FOR_ONE_DESIGN = 250_000.0  # enough for it to be simulated at once


class WholeSearch(Protocol):
    """What a run steps. As in a `Search`, but a step yields as feasible only what holds in the period too."""

    @property
    def evaluations(self) -> int: ...

    @property
    def work(self) -> float: ...

    @property
    def has_matured(self) -> bool: ...

    def step(self, most_evaluations: int) -> Scored: ...

    def conclude(self) -> Scored:
        """What the last steps found, and has not been tried in the period yet."""

    def population(self) -> Scored: ...


class _NothingToChoose:
    """A scheme in which no pipe is open to design has one design."""

    has_matured = True

    def __init__(self, solver: CompiledSolver, settings: RunSettings, _: Array | None) -> None:
        design = solver.nothing_built[None]
        self._only = Scored(design, solver.score(design, settings.trade_off))
        self.evaluations, self.work = 0, 0.0

    def learn(self, with_lessons: Callable[[Loads], Loads], designs: Array) -> None:
        pass

    def step(self, most_evaluations: int) -> Scored:
        self.evaluations, self.work = self.evaluations + 1, self.work + _WORK_FOR_ONE_DESIGN
        return self._only

    def population(self) -> Scored:
        return self._only


class PipeSearch:
    def __init__(self, judge: Judge, settings: RunSettings, start: Design | None, make: MakeSearch) -> None:
        self._judge, solver = judge, judge.solver
        if not any(is_open_to_design(solver.project, link) for link in solver.project.network.links):
            make = _NothingToChoose
        search, period = make(solver, settings, solver.encode(start) if start else None), judge.period
        self._search = OverThePeriod(search, solver, period, settings.trade_off) if period else search

    @property
    def evaluations(self) -> int:
        return self._search.evaluations

    @property
    def work(self) -> float:
        return self._search.work

    @property
    def has_matured(self) -> bool:
        return self._search.has_matured

    def step(self, most_evaluations: int) -> Scored:
        return self._as_rows(self._search.step(most_evaluations))

    def conclude(self) -> Scored:
        search = self._search
        return self._as_rows(
            search.conclude() if isinstance(search, OverThePeriod) else search.population().take([])
        )

    def population(self) -> Scored:
        return self._as_rows(self._search.population())

    def _as_rows(self, scored: Scored) -> Scored:
        return scored


class SchemeSearch(PipeSearch):
    """Under given works, which its rows then carry. It takes the pipes of `start` as far as they fit."""

    def __init__(
        self, judge: SchemeJudge, works: Works, settings: RunSettings, start: Design | None, make: MakeSearch
    ) -> None:
        own, self._works = judge.of(works), works
        pipes = start and fitted(own.solver.project, replace(start, works=NO_WORKS))
        super().__init__(own, settings, pipes, make)

    def _as_rows(self, scored: Scored) -> Scored:
        return with_works(scored, self._works, self._judge.solver)
