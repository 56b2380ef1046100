"""A stepped and seeded run, or several, reported as snapshots."""

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from wdsdesigner.hydraulics.solver.compiled import available_cores
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.hydraulics.verdict.schemes import SchemeJudge
from wdsdesigner.hydraulics.verdict.verification import check_in_epanet
from wdsdesigner.model.checks.faults import settings_faults
from wdsdesigner.model.checks.missing import design_faults
from wdsdesigner.model.derived.offers import offers_works
from wdsdesigner.model.derived.statistics import summarise
from wdsdesigner.model.design import NO_WORKS, Design
from wdsdesigner.model.edits.project import set_requirements
from wdsdesigner.model.edits.works import fitted_works
from wdsdesigner.model.errors import raise_faults
from wdsdesigner.model.progress import Interrupted, announce, watched_by
from wdsdesigner.model.project import Project, works_of
from wdsdesigner.model.requirements import Layout
from wdsdesigner.model.results import Assessment, FrontPoint, Result, RunRecord
from wdsdesigner.model.settings import Method, RunSettings, TradeOff
from wdsdesigner.search.course import Course
from wdsdesigner.search.default.population import DefaultSearch
from wdsdesigner.search.incumbent import Incumbent, best_of, cheapest, shown_front
from wdsdesigner.search.objectives import Scored, joined, non_dominated, spread_along
from wdsdesigner.search.pace import CheckPace
from wdsdesigner.search.paper import PaperSearch
from wdsdesigner.search.pipe_search import MakeSearch, PipeSearch, SchemeSearch, WholeSearch
from wdsdesigner.search.rows import Rows
from wdsdesigner.search.two_sizes import in_two_sizes
from wdsdesigner.search.watch import Watch
from wdsdesigner.search.works.plant import search_over_works

_REPORT_EVERY = 0.15
_AS_CHEAP = 1.002
_LONGER_TO_GO_ON = 2.0  # a settled run that is continued goes on for as long again
_WORK_FOR_THE_FRONT = 8_000_000.0

_METHODS: dict[Method, MakeSearch] = {Method.DEFAULT: DefaultSearch, Method.PAPER: PaperSearch}


@dataclass(frozen=True, kw_only=True)
class RunSnapshot:
    """A run's state. The last design of the front is `best`, unless a trade-off is asked for."""

    front: Scored
    decode: Callable[[Array], Design]
    trade_off: TradeOff | None = None
    best: Assessment  # the cheapest feasible design, or else the nearest miss
    branched: Assessment | None = None
    evaluations: int = 0
    seconds: float = 0.0
    progress: float | None = None  # from 0 to 1; None for a run without end
    records: tuple[RunRecord, ...] = ()
    settings: RunSettings | None = None  # None for a front that no run is behind
    is_repeatable: bool = False  # whether the run began from scratch and was never continued
    is_last: bool = False  # whether the run has ended, with its final checks
    is_falling: bool = False  # whether a longer run would likely find a cheaper design
    may_lack_cases: bool = False  # whether the front's misses were scored in some of the cases only
    # Of a front that no run is behind: each design as fitted to the project, and as it was stored.
    origins: tuple[tuple[Design, Design], ...] = ()

    def as_stored(self, design: Design) -> Design:
        """Where several were fitted to the same design, the last of them."""
        return next((stored for now, stored in reversed(self.origins) if now == design), design)


def _point_of(found: Assessment) -> FrontPoint:
    return FrontPoint(
        design=found.design, cost=found.cost, infeasibility=found.infeasibility, indices=found.indices
    )


def _as_branched(project: Project) -> Project:
    junctions = tuple(replace(junction, supply_paths=None) for junction in project.network.junctions)
    plain = replace(project, network=replace(project.network, junctions=junctions))
    return set_requirements(plain, layout=Layout.BRANCHED)


class _Attempt(NamedTuple):
    """The search of one seed."""

    search: WholeSearch
    incumbent: Incumbent
    course: Course

    def is_falling(self) -> bool:
        has_cheaper = self.incumbent.cheapest_claim * _AS_CHEAP < self.incumbent.cost
        return bool(self.course.is_falling() or not self.search.has_matured or has_cheaper)


class Run:
    """The search that `project.settings` asks for. Use it from one thread at a time."""

    def __init__(
        self,
        project: Project,
        threads: int | None = None,
        start: Design | None = None,
        make_search: MakeSearch | None = None,
    ) -> None:
        raise_faults([*design_faults(project), *settings_faults(project.settings)])
        self.project, self.settings = project, project.settings
        self.judge = SchemeJudge(project, threads or available_cores())
        self._rows = Rows(self.judge)
        self._first = first = self.judge.of(start.works if start else fitted_works(project, NO_WORKS))
        self._solver = first.solver  # its cases and its speed stand for every scheme's
        check_in_epanet(first.solver.project)
        self._start = start
        if start:
            self._rows.encode([start])  # which refuses one that the project does not allow
        self._make_search = make_search or _METHODS[self.settings.method]
        self._trade_off = self.settings.trade_off is not None
        looped = project.requirements.layout == Layout.LOOPED
        compares = looped and not project.requirements.breaks and not offers_works(project)
        self._branched = (
            Incumbent(SchemeJudge(_as_branched(project), today=first.today)) if compares else None
        )
        self._attempts: list[_Attempt] = []
        self._pace = CheckPace(first.work_to_assess() / 1e6, first.period is not None)
        self._best: Assessment | None = None  # as of the last check
        self._scored_in_full: Scored | None = None  # the population, once the search has ended
        self._seconds, self._is_repeatable, self._has_ended = 0.0, False, False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.judge.close()
        if self._branched:
            self._branched.close()

    def snapshots(self, watch: Watch | None = None) -> Iterator[RunSnapshot]:
        """Search, and report several times a second and at the end. Call it again to search on.

        The clock stands still while the caller holds a snapshot, so that is how a run is paused.
        An error is raised after one more report, of what the search had found, if that can be made.
        A run that is stopped before any design has been checked makes no report.
        """
        watch, progress = watch or Watch(), None
        try:
            for progress in self._all_runs(watch):
                if self._best:
                    yield self._snapshot(progress)
                    watch.note_report()
        except Exception:
            with suppress(Exception):
                self._check()
                yield self._snapshot(progress)
            raise

    def _all_runs(self, watch: Watch) -> Iterator[float | None]:
        """For each report, yields the share of the budget that is spent."""
        settings = self.settings
        self._is_repeatable = self._start is None and not self._attempts
        splits = self.project.requirements.split_pipes and settings.method != Method.PAPER
        refine = in_two_sizes if splits else None
        for number in range(settings.runs):
            if number == len(self._attempts):
                search = self._new_search(replace(settings, seed=settings.seed + number))
                self._attempts.append(_Attempt(search, Incumbent(self.judge, refine), Course()))
            for share in self._advance(self._attempts[number], watch):
                yield None if share is None else (number + share) / settings.runs
            if watch.is_stopped():
                return

    def _new_search(self, settings: RunSettings) -> WholeSearch:
        project, start = self.project, self._start
        if not offers_works(project):
            return PipeSearch(self._first, settings, start, self._make_search)
        if settings.method == Method.PAPER:
            return SchemeSearch(
                self.judge, works_of(self._solver.project), settings, start, self._make_search
            )
        return search_over_works(self.judge, settings, start)

    def _advance(self, attempt: _Attempt, watch: Watch) -> Iterator[float | None]:
        """Step one search through its budget. The last check is outside that."""
        search, settings, self._scored_in_full = attempt.search, self.settings, None
        seconds, evaluations = settings.seconds or math.inf, settings.evaluations or sys.maxsize
        last_second, last_evaluation = self._seconds + seconds, search.evaluations + evaluations
        has_a_budget, report_at = bool(settings.seconds or settings.evaluations), 0.0
        settled_at, self._has_ended = search.work * _LONGER_TO_GO_ON, False
        while True:
            with self._on_the_clock(), watched_by(watch), suppress(Interrupted):
                announce(f"Searching for {self._seconds:.0f} s")
                self._take(search.step(last_evaluation - search.evaluations), attempt)
            seconds_left = last_second - self._seconds
            share = 1 - min(
                seconds_left / seconds if settings.seconds else 1.0,
                (last_evaluation - search.evaluations) / evaluations,
            )
            has_settled = search.has_matured and search.work >= settled_at and attempt.course.has_settled()
            if share >= 1 or watch.is_stopped() or (settings.until_settled and has_settled):
                break
            if self._pace.is_due(self._seconds, seconds_left, attempt.incumbent):
                began = self._seconds
                with self._on_the_clock(), watched_by(watch), suppress(Interrupted):
                    self._check()
                self._pace.note_check(began, self._seconds)
                report_at = 0.0
                if watch.is_stopped() or self._seconds >= last_second:
                    break
            if self._seconds >= report_at:
                yield share if has_a_budget else None
                report_at = self._seconds + _REPORT_EVERY
        with watched_by(watch), suppress(Interrupted):
            self._conclude(attempt)
        is_last_run = len(self._attempts) == settings.runs and attempt is self._attempts[-1]
        self._has_ended = is_last_run or watch.is_stopped()
        yield (min(share, 1.0) if watch.is_stopped() else 1.0) if has_a_budget else None

    @contextmanager
    def _on_the_clock(self) -> Iterator[None]:
        began = time.perf_counter()
        yield
        self._seconds += time.perf_counter() - began

    def _take(self, batch: Scored, attempt: _Attempt) -> None:
        scores, evaluations = batch.scores, attempt.search.evaluations
        attempt.incumbent.offer(batch, scores["infeasibility"] == 0, evaluations)
        attempt.course.add(attempt.search.work, scores)
        if self._branched:
            self._branched.offer(
                batch, scores["pressure"] + scores["other"] + scores["dry"] == 0, evaluations
            )

    def _incumbents(self) -> list[Incumbent]:
        return [attempt.incumbent for attempt in self._attempts]

    def _everyone(self) -> Scored:
        return self._scored_in_full or joined(*(attempt.search.population() for attempt in self._attempts))

    def _check(self) -> None:
        had_one = self._best is not None and self._best.feasible
        self._best = best_of(self.judge, self._everyone(), self._incumbents(), self._best)
        if self._branched and (had_one or not self._best.feasible):  # the first design is shown at once
            self._branched.confirm()

    def _conclude(self, attempt: _Attempt) -> None:
        """What matters most comes first, since a stop may cut it short."""
        announce("Checking the best design")
        if len((last := attempt.search.conclude()).scores):
            self._take(last, attempt)
        attempt.incumbent.confirm()
        self._best = cheapest(self._incumbents()).assessment or self._best
        if len(self._solver.scenarios) > 1 and not self._trade_off:
            self._scored_in_full = self._in_every_case(self._everyone())
        self._check()
        self._best = self._best and self.judge.with_disputes(self._best)

    def _in_every_case(self, everyone: Scored) -> Scored:
        """The search may have left cases out. Where they are very many, fewer designs are kept."""
        solver = self._solver
        front = non_dominated(everyone, trade_off=False)
        misses = front.take(front.scores["infeasibility"] > 0)
        if not len(misses.scores):
            return front
        misses = spread_along(misses, _WORK_FOR_THE_FRONT / solver.work_to_solve() / len(solver.scenarios))
        scores = self._rows.scored(misses.designs).scores
        if self._first.period:  # what it learnt of the period is in none of them
            scores = np.where(scores["infeasibility"] < misses.scores["infeasibility"], misses.scores, scores)
        return Scored(misses.designs, scores)

    def _snapshot(self, progress: float | None) -> RunSnapshot:
        with self._on_the_clock():
            leader = min(self._attempts, key=lambda attempt: attempt.incumbent.cost)
            front = shown_front(self._everyone(), leader.incumbent, self._trade_off)
        best = self._best
        assert best
        if leader.incumbent.assessment and not (best.feasible and best.cost <= leader.incumbent.cost):
            best = leader.incumbent.assessment  # from a check that a stop then cut short
        records = tuple(
            RunRecord(
                seed=self.settings.seed + number,
                cost=incumbent.assessment.cost if incumbent.assessment else None,
                evaluations=search.evaluations,
                evaluations_to_best=incumbent.found_at,
            )
            for number, (search, incumbent, _) in enumerate(self._attempts)
        )
        return RunSnapshot(
            front=front,
            decode=self._rows.decode,
            trade_off=self.settings.trade_off,
            best=best,
            branched=self._branched.assessment if self._branched else None,
            evaluations=sum(record.evaluations for record in records),
            seconds=self._seconds,
            progress=progress,
            records=records,
            settings=self.settings,
            is_repeatable=self._is_repeatable,
            is_last=self._has_ended,
            is_falling=best.feasible and leader.is_falling(),
            may_lack_cases=len(self._solver.scenarios) > 1 and not (self._scored_in_full or self._trade_off),
        )

    def result(self, last: RunSnapshot, obstacles: tuple[str, ...] = ()) -> Result:
        """The last snapshot in the model's values, with every feasible design on the front verified."""
        return self._result(last, list(self._front_points(last)), obstacles)

    def salvaged_result(self, last: RunSnapshot, obstacles: tuple[str, ...] = ()) -> Result:
        """The same after an error. If the front cannot now be verified, the best design stands for it."""
        with suppress(Exception):
            return self.result(last, obstacles)
        best = last.best
        return self._result(last, [_point_of(best)] if best.feasible or best.infeasibility else [], obstacles)

    def _front_points(self, last: RunSnapshot) -> Iterator[FrontPoint]:
        """After a stop, those that there is no time to verify are left out."""
        for number, (options, score) in enumerate(zip(*last.front, strict=True), 1):
            design, lack = last.decode(options), float(score["infeasibility"])
            if lack:
                yield FrontPoint(
                    design=design, cost=round(float(score["cost"]), 6), infeasibility=lack, indices={}
                )
            elif design == last.best.design:
                yield _point_of(last.best)
            else:
                with suppress(Interrupted):
                    announce(f"Checking design {number:,} of {len(last.front.designs):,}")
                    if (verdict := self.judge.assess(design, ask_others=False)).feasible:
                        yield _point_of(verdict)

    def _result(self, last: RunSnapshot, points: list[FrontPoint], obstacles: tuple[str, ...]) -> Result:
        return Result(
            best=last.best,
            branched=last.branched,
            front=tuple(points),
            evaluations=last.evaluations,
            seconds=last.seconds,
            seed=self.settings.seed,
            runs=last.records,
            statistics=summarise(last.records),
            obstacles=obstacles,
            still_falling=last.is_falling,
        )
