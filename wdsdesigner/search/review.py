"""Saved, kept or picked designs, judged by a project's present inputs, to which they are fitted."""

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.hydraulics.verdict.schemes import SchemeJudge
from wdsdesigner.model.design import Design
from wdsdesigner.model.edits.designs import fitted, with_run_of
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import Assessment, SteadyState
from wdsdesigner.model.settings import TradeOff
from wdsdesigner.search.incumbent import Incumbent, best_of, shown_front
from wdsdesigner.search.objectives import Scored
from wdsdesigner.search.rows import Rows
from wdsdesigner.search.run import RunSnapshot


class Reviewer:
    def __init__(self, project: Project) -> None:
        self.project = project
        self._judge = SchemeJudge(project)
        self._rows = Rows(self._judge)

    def assess(self, design: Design) -> Assessment:
        found = self._judge.assess(fitted(self.project, design))
        return replace(found, design=with_run_of(design, found.design))

    def state(self, design: Design, scenario: str) -> SteadyState:
        return self._judge.state(fitted(self.project, design), scenario)

    def _claims(self, scored: Scored) -> Array:
        """The designs that pass the load cases, from the cheapest on that is found to hold in the period."""
        claims = scored.scores["infeasibility"] == 0
        rows = sorted(np.flatnonzero(claims), key=lambda row: scored.scores["cost"][row])
        # Each takes a simulation, and along a front the dearer designs are the ones that hold.
        first = bisect_left(rows, True, key=lambda row: self._rows.holds_in_the_period(scored.designs[row]))
        claims[rows[: min(first, len(rows) - 1)]] = False
        return claims

    def front(self, designs: Iterable[Design], trade_off: TradeOff | None) -> RunSnapshot | None:
        origins = tuple((fitted(self.project, design), design) for design in designs)
        rows = self._rows.encode(design for design, _ in origins)
        if not len(rows):
            return None
        scored = self._rows.scored(rows, trade_off)
        incumbent = Incumbent(self._judge)
        incumbent.offer(scored, self._claims(scored), 0)
        best = self._judge.with_disputes(best_of(self._judge, scored, [incumbent]))
        front = shown_front(scored, incumbent, trade_off is not None)
        return RunSnapshot(
            front=front, decode=self._rows.decode, trade_off=trade_off, best=best, origins=origins
        )
