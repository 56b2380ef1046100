"""The verdict on designs with works: each is judged on its own scheme."""

from collections import deque
from dataclasses import replace
from typing import Self
from weakref import WeakSet, WeakValueDictionary

from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.verdict.assessment import Judge
from wdsdesigner.hydraulics.verdict.today import Today
from wdsdesigner.model.checks.faults import project_faults
from wdsdesigner.model.derived.schemes import as_judged, laid_out, scheme_of
from wdsdesigner.model.design import NO_WORKS, Design, Works
from wdsdesigner.model.errors import raise_faults
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import Assessment, SteadyState

_MOST_KEPT = 4


class SchemeJudge:
    def __init__(self, project: Project, threads: int = 1, today: Today | None = None) -> None:
        """`today` is for a project that offers no works, and so has one scheme."""
        self.project, self._threads, self._today = project, threads, today
        self._judges = WeakValueDictionary[str, Judge]()  # for as long as a search holds one
        self._solvers = WeakSet[CompiledSolver]()  # which may outlive their judges
        self._latest = deque[Judge](maxlen=_MOST_KEPT)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        for solver in list(self._solvers):
            solver.close()

    def of(self, works: Works) -> Judge:
        key = repr(works)
        if (judge := self._judges.get(key)) is None:
            scheme = scheme_of(self.project, works)
            raise_faults(project_faults(scheme) if works != NO_WORKS else ())
            judge = self._judges[key] = Judge(scheme, self._threads, self._today)
            self._latest.append(judge)
            self._solvers.add(judge.solver)
        return judge

    def assess(self, design: Design, ask_others: bool = True) -> Assessment:
        pipes = laid_out(self.project, design)[1]
        return replace(self.of(design.works).assess(pipes, ask_others), design=design)

    def with_disputes(self, found: Assessment) -> Assessment:
        disputed = self.of(found.design.works).with_disputes(as_judged(self.project, found)[1])
        return found if not disputed.disputes else replace(found, disputes=disputed.disputes)

    def state(self, design: Design, scenario: str) -> SteadyState:
        return self.of(design.works).solver.state(laid_out(self.project, design)[1], scenario)
