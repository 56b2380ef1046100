"""Saved, kept or picked designs, judged by a project's present inputs, to which they are fitted."""

from collections.abc import Iterable

import numpy as np

from wdsdesigner.hydraulics.verdict.assessment import Judge
from wdsdesigner.model.design import Design
from wdsdesigner.model.edits.designs import fitted
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import Assessment, SteadyState
from wdsdesigner.model.settings import TradeOff
from wdsdesigner.search.incumbent import Incumbent, verified_front
from wdsdesigner.search.objectives import Scored
from wdsdesigner.search.run import RunSnapshot


class Reviewer:
    def __init__(self, project: Project) -> None:
        self.project = project
        self._judge = Judge(project)
        self._solver = self._judge.solver

    def assess(self, design: Design) -> Assessment:
        return self._judge.assess(fitted(self.project, design))

    def state(self, design: Design, scenario: str) -> SteadyState:
        return self._solver.state(fitted(self.project, design), scenario)

    def front(self, designs: Iterable[Design], trade_off: TradeOff | None) -> RunSnapshot | None:
        rows = [self._solver.encode(fitted(self.project, design)) for design in designs]
        if not rows:
            return None
        scored = Scored(np.array(rows), self._solver.score(np.array(rows), trade_off))
        incumbent = Incumbent(self._judge)
        incumbent.offer(scored, scored.scores["infeasibility"] == 0, 0)
        front, best = verified_front(self._judge, scored, [incumbent], trade_off is not None)
        return RunSnapshot(front=front, decode=self._solver.decode, trade_off=trade_off, best=best)
