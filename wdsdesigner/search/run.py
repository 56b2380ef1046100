"""A stepped and seeded run, or several, reported as snapshots."""

import math
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from wdsdesigner.hydraulics.solver.compiled import CompiledSolver, available_cores
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.hydraulics.verdict.assessment import Judge
from wdsdesigner.hydraulics.verdict.verification import check_in_epanet
from wdsdesigner.model.checks.faults import settings_faults
from wdsdesigner.model.checks.missing import design_faults
from wdsdesigner.model.derived.statistics import summarise
from wdsdesigner.model.design import Design
from wdsdesigner.model.edits.project import set_requirements
from wdsdesigner.model.errors import raise_faults
from wdsdesigner.model.project import Project
from wdsdesigner.model.requirements import Layout
from wdsdesigner.model.results import Assessment, FrontPoint, Result, RunRecord
from wdsdesigner.model.settings import Method, RunSettings, TradeOff
from wdsdesigner.search.default.population import DefaultSearch
from wdsdesigner.search.incumbent import Incumbent, verified_front
from wdsdesigner.search.objectives import Scored, Search, joined, non_dominated
from wdsdesigner.search.over_the_period import OverThePeriod
from wdsdesigner.search.paper import PaperSearch

_REPORT_EVERY = 0.15
_MOST_TIME_REPORTING = 0.08

MakeSearch = Callable[[CompiledSolver, RunSettings, Array | None], Search]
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


def _as_branched(project: Project) -> Project:
    junctions = tuple(replace(junction, supply_paths=None) for junction in project.network.junctions)
    plain = replace(project, network=replace(project.network, junctions=junctions))
    return set_requirements(plain, layout=Layout.BRANCHED)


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
        self._judge = Judge(project, threads or available_cores())
        self._solver = self._judge.solver
        check_in_epanet(project)
        self._start = None if start is None else self._solver.encode(start)
        self._make_search = make_search or _METHODS[self.settings.method]
        self._trade_off = self.settings.trade_off is not None
        looped = project.requirements.layout == Layout.LOOPED
        compares = looped and not project.requirements.breaks
        self._branched = (
            Incumbent(Judge(_as_branched(project), today=self._judge.today)) if compares else None
        )
        self._searches: list[tuple[Search | OverThePeriod, Incumbent]] = []
        self._seconds, self._is_repeatable = 0.0, False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._judge.close()
        if self._branched:
            self._branched.close()

    def snapshots(self, interrupted: Callable[[], bool] = lambda: False) -> Iterator[RunSnapshot]:
        """Search, and report several times a second and at the end. Call it again to search on.

        The clock stands still while the caller holds a snapshot, so that is how a run is paused.
        An error is raised after one more report, of what the search had found, if that can be made.
        """
        progress = None
        try:
            for progress, done in self._all_runs(interrupted):
                yield self._snapshot(progress, done)
        except Exception:
            with suppress(Exception):
                yield self._snapshot(progress, is_last=False)
            raise

    def _all_runs(self, interrupted: Callable[[], bool]) -> Iterator[tuple[float | None, bool]]:
        settings = self.settings
        self._is_repeatable = self._start is None and not self._searches
        for number in range(settings.runs):
            if number == len(self._searches):
                own = replace(settings, seed=settings.seed + number)
                self._searches.append((self._new_search(own), Incumbent(self._judge)))
            for share, done in self._advance(*self._searches[number], interrupted):
                yield None if share is None else (number + share) / settings.runs, done
            if interrupted():
                return

    def _new_search(self, settings: RunSettings) -> Search | OverThePeriod:
        search, period = self._make_search(self._solver, settings, self._start), self._judge.period
        return OverThePeriod(search, self._solver, period, settings.trade_off) if period else search

    def _advance(
        self, search: Search | OverThePeriod, incumbent: Incumbent, interrupted: Callable[[], bool]
    ) -> Iterator[tuple[float | None, bool]]:
        """Step one search through its budget. For each report, yields the share spent and if it ended."""
        seconds, evaluations = self.settings.seconds, self.settings.evaluations
        first_second, first_evaluation = self._seconds, search.evaluations
        report_at = 0.0
        while True:
            began = time.perf_counter()
            left = first_evaluation + evaluations - search.evaluations if evaluations else sys.maxsize
            self._take(search.step(left), incumbent, search.evaluations)
            self._seconds += time.perf_counter() - began
            share = max(
                (self._seconds - first_second) / (seconds or math.inf),
                (search.evaluations - first_evaluation) / (evaluations or math.inf),
            )
            done = share >= 1 or interrupted()
            if done and isinstance(search, OverThePeriod):
                self._take(search.conclude(), incumbent, search.evaluations)
            if done or self._seconds >= report_at:
                before = self._seconds
                yield min(share, 1.0) if seconds or evaluations else None, done
                report_at = self._seconds + max(
                    _REPORT_EVERY, (self._seconds - before) / _MOST_TIME_REPORTING
                )
            if done:
                return

    def _take(self, batch: Scored, incumbent: Incumbent, evaluations: int) -> None:
        scores = batch.scores
        incumbent.offer(batch, scores["infeasibility"] == 0, evaluations)
        if self._branched:
            self._branched.offer(
                batch, scores["pressure"] + scores["other"] + scores["dry"] == 0, evaluations
            )

    def _snapshot(self, progress: float | None, is_last: bool) -> RunSnapshot:
        began = time.perf_counter()
        if self._branched:
            self._branched.confirm()
        everyone = joined(*(search.population() for search, _ in self._searches))
        incumbents = [incumbent for _, incumbent in self._searches]
        front, best = verified_front(self._judge, everyone, incumbents, self._trade_off, is_last)
        records = tuple(
            RunRecord(
                seed=self.settings.seed + number,
                cost=incumbent.assessment.cost if incumbent.assessment else None,
                evaluations=search.evaluations,
                evaluations_to_best=incumbent.found_at,
            )
            for number, (search, incumbent) in enumerate(self._searches)
        )
        self._seconds += time.perf_counter() - began
        return RunSnapshot(
            front=front,
            decode=self._solver.decode,
            trade_off=self.settings.trade_off,
            best=best,
            branched=self._branched.assessment if self._branched else None,
            evaluations=sum(record.evaluations for record in records),
            seconds=self._seconds,
            progress=progress,
            records=records,
            settings=self.settings,
            is_repeatable=self._is_repeatable,
        )

    def result(self, last: RunSnapshot, obstacles: tuple[str, ...] = ()) -> Result:
        """The last snapshot in the model's values, with every feasible design on the front verified."""
        return self._result(last, self._front_points(last), obstacles)

    def salvaged_result(self, last: RunSnapshot, obstacles: tuple[str, ...] = ()) -> Result:
        """The same after an error. If the front cannot now be verified, the best design stands for it."""
        with suppress(Exception):
            return self.result(last, obstacles)
        best = last.best
        point = FrontPoint(
            design=best.design, cost=best.cost, infeasibility=best.infeasibility, indices=best.indices
        )
        return self._result(last, [point] if best.feasible or best.infeasibility else [], obstacles)

    def _front_points(self, last: RunSnapshot) -> list[FrontPoint]:
        points, front = [], last.front
        if len(self._solver.scenarios) > 1 and not self._trade_off:  # the search may have left cases out
            scores = self._solver.score(front.designs)
            if self._judge.period:  # and what it learnt of the period is in none of them
                scores["infeasibility"] = np.maximum(scores["infeasibility"], front.scores["infeasibility"])
            front = non_dominated(Scored(front.designs, scores), trade_off=False)
        for options, score in zip(*front, strict=True):
            design = last.decode(options)
            cost = round(float(score["cost"]), 6)
            indices: Mapping[TradeOff, float] = {}
            if score["infeasibility"] == 0:
                verdict = (
                    last.best if design == last.best.design else self._judge.assess(design, ask_others=False)
                )
                if not verdict.feasible:
                    continue
                cost, indices = verdict.cost, verdict.indices
            infeasibility = float(score["infeasibility"])
            points.append(FrontPoint(design=design, cost=cost, infeasibility=infeasibility, indices=indices))
        return points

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
        )
