"""Designs as a run holds them: arrays of options or, where works are offered, those with their works."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.hydraulics.verdict.schemes import SchemeJudge
from wdsdesigner.model.derived.offers import offers_works
from wdsdesigner.model.derived.schemes import laid_out, without_idle_works
from wdsdesigner.model.design import NO_WORKS, Design, Works
from wdsdesigner.model.project import as_offered
from wdsdesigner.model.settings import TradeOff
from wdsdesigner.search.objectives import Scored


@dataclass(frozen=True, eq=False)
class SchemeRow:
    """Schemes differ in their links, so each row brings the solver that can read it."""

    works: Works
    solver: CompiledSolver
    options: Array

    def design(self) -> Design:
        design = replace(self.solver.decode(self.options), works=self.works)
        return without_idle_works(as_offered(self.solver.project), design)

    def tobytes(self) -> bytes:
        """As an array's, by which rows are told apart."""
        return repr(self.works).encode() + self.options.tobytes()


def with_works(scored: Scored, works: Works, solver: CompiledSolver) -> Scored:
    return Scored(np.array([SchemeRow(works, solver, row) for row in scored.designs], object), scored.scores)


class Rows:
    def __init__(self, judge: SchemeJudge) -> None:
        self._judge = judge
        self._plain = None if offers_works(judge.project) else judge.of(NO_WORKS).solver

    def decode(self, row: Array | SchemeRow) -> Design:
        if isinstance(row, SchemeRow):
            return row.design()
        assert self._plain
        return self._plain.decode(row)

    def encode(self, designs: Iterable[Design]) -> Array:
        if self._plain:
            return np.array([self._plain.encode(design) for design in designs])
        rows = []
        for design in designs:
            solver = self._judge.of(design.works).solver
            rows.append(
                SchemeRow(design.works, solver, solver.encode(laid_out(self._judge.project, design)[1]))
            )
        return np.array(rows, object)

    def scored(self, rows: Array, trade_off: TradeOff | None = None) -> Scored:
        if self._plain:
            return Scored(rows, self._plain.score(rows, trade_off))
        alike = groupby(rows, key=lambda row: row.solver)
        scores = [solver.score(np.array([row.options for row in some]), trade_off) for solver, some in alike]
        return Scored(rows, np.concatenate(scores))

    def holds_in_the_period(self, row: Array | SchemeRow) -> bool:
        works, options = (row.works, row.options) if isinstance(row, SchemeRow) else (NO_WORKS, row)
        period = self._judge.of(works).period
        return not (period and period.verdict(options).shortfalls)
