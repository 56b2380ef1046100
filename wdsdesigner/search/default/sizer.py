"""The share of a search that goes to continuous sizing."""

from collections.abc import Generator

import numpy as np

from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.solver.kernels.arrays import NONE, Loads
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.search.default.continuous import Sizing
from wdsdesigner.search.default.kernels import arrays
from wdsdesigner.search.space import Space

_FIRST_SWEEPS, _MOST_SWEEPS, _GROWTH = 60, 400, 1.5
_LEAST_CASES = 10
_AS_CHEAP = 1.05
_LEADING_SHARE, _TRAILING_SHARE = 0.85, 0.15  # of all the work


class ContinuousSizer:
    """Runs ever longer sizings, with most of the search's work for as long as they are about the cheapest."""

    def __init__(self, solver: CompiledSolver, space: Space, random: np.random.Generator) -> None:
        self._solver, self._space, self._random = solver, space, random
        self.evaluations = self.jobs_done = 0  # a sweep of the cases is one evaluation
        self.work = self._credit = self._seen = 0.0
        self.is_leading = bool(
            (solver.loads.cases["broken"] != NONE).any()
        )  # trees know fires, but no breaks
        self._running: tuple[Sizing, Generator[float, None, Array]] | None = None

    @staticmethod
    def suits(solver: CompiledSolver, space: Space) -> bool:
        """A walk sizes a few links exactly, and EPANET knows only the sizes on offer."""
        is_large = len(space.designed) > arrays.WIDTH and len(solver.scenarios) >= _LEAST_CASES
        return is_large and not solver.uses_epanet

    def has_the_turn(self, all_work: float) -> bool:
        share = _LEADING_SHARE if self.is_leading else _TRAILING_SHARE
        self._credit, self._seen = self._credit + share * (all_work - self._seen), all_work
        return self._credit >= 0 or (self.is_leading and not self.jobs_done)

    def go_on(self, loads: Loads) -> Array | None:
        """Take a step, and return the design if a sizing ends. One that begins keeps these loads."""
        if self._running is None:
            sizing = Sizing(self._solver, self._space, loads, self._random)
            self._running = (
                sizing,
                sizing.job(round(min(_FIRST_SWEEPS * _GROWTH**self.jobs_done, _MOST_SWEEPS))),
            )
        sizing, job = self._running
        sweeps_before = sizing.sweeps_done
        try:
            work = next(job)
        except StopIteration as end:
            self._running, self.jobs_done = None, self.jobs_done + 1
            return np.asarray(end.value)
        finally:
            self.evaluations += sizing.sweeps_done - sweeps_before
        self.work, self._credit = self.work + work, self._credit - work
        return None

    def compare(self, own_cost: float, best_cost: float) -> None:
        self.is_leading = own_cost < _AS_CHEAP * best_cost
