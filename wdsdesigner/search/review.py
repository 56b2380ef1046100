"""Saved, kept or picked designs, judged by a project's present inputs, to which they are fitted."""

from collections.abc import Iterable

import numpy as np

from wdsdesigner.hydraulics.assessment import assess
from wdsdesigner.hydraulics.solver import CompiledSolver
from wdsdesigner.model.design_edits import fitted
from wdsdesigner.model.project import Design, Project
from wdsdesigner.model.results import Assessment
from wdsdesigner.search.champion import Champion, verified_front
from wdsdesigner.search.objectives import Scored
from wdsdesigner.search.run import Snapshot


class Reviewer:
    def __init__(self, project: Project) -> None:
        self.project = project
        self._solver = CompiledSolver(project)

    def assess(self, design: Design) -> Assessment:
        return assess(self._solver, fitted(self.project, design))

    def front(self, designs: Iterable[Design]) -> Snapshot | None:
        rows = [self._solver.encode(fitted(self.project, design)) for design in designs]
        if not rows:
            return None
        scored = Scored(np.array(rows), self._solver.score(np.array(rows)))
        champion = Champion(self._solver)
        champion.offer(scored, scored.scores["infeasibility"] == 0, 0)
        front, best = verified_front(self._solver, scored, [champion], trade_off=False)
        return Snapshot(front=front, decode=self._solver.decode, best=best)
