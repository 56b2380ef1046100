"""Designs from elsewhere (saved, kept or picked), judged by a project's present inputs."""

import contextlib
from collections.abc import Iterable

import numpy as np

from wdsdesigner.hydraulics.assessment import assess
from wdsdesigner.hydraulics.solver import CompiledSolver
from wdsdesigner.model.errors import InputError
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
        return assess(self._solver, design)

    def assess_each(self, designs: Iterable[Design]) -> list[Assessment | str]:
        """Each design's assessment, or why the project does not allow it."""
        verdicts: list[Assessment | str] = []
        for design in designs:
            try:
                verdicts.append(self.assess(design))
            except InputError as error:
                verdicts.append(str(error))
        return verdicts

    def front(self, designs: Iterable[Design]) -> Snapshot | None:
        """The front of those designs that the project allows, if any."""
        rows = []
        for design in designs:
            with contextlib.suppress(InputError):
                rows.append(self._solver.encode(design))
        if not rows:
            return None
        scored = Scored(np.array(rows), self._solver.score(np.array(rows)))
        champion = Champion(self._solver)
        champion.offer(scored, scored.scores["infeasibility"] == 0, 0)
        front, best = verified_front(self._solver, scored, [champion], trade_off=False)
        return Snapshot(front=front, decode=self._solver.decode, best=best)
