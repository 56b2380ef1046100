"""The compiled solver against the EPANET toolkit, on the designs that a real run asked for.

python benchmarks/solver_speed.py
"""

import math
import time
from collections.abc import Callable

import numpy as np
from problems import print_heading, print_row, problem
from toolkit_scorer import ToolkitScorer

from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.model.project import Project
from wdsdesigner.model.settings import RunSettings
from wdsdesigner.search.paper import PaperSearch
from wdsdesigner.search.warm_up import warm_up

# Generations run, every how many one is kept, and the target per core.
_CASES = {
    "network2-looped": (2000, 10, 10),
    "modena": (400, 10, 3),
    "balerma": (400, 10, 3),
    "town-196-looped": (100, 5, None),
    "town-2025-looped": (4, 2, None),
}
_ROUNDS = 5


def _record(project: Project, generations: int, stride: int) -> Array:
    with CompiledSolver(project, threads=2) as solver:
        search = PaperSearch(solver, RunSettings())
        return np.concatenate([search.step(100).designs for _ in range(generations)][::stride])


def _seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def _measure(name: str, project: Project, designs: Array, target: int | None) -> None:
    with CompiledSolver(project) as one, CompiledSolver(project, threads=2) as two:
        epanet = ToolkitScorer(one)
        repeats = round(
            _seconds(lambda: [epanet.solve(d) for d in designs]) / _seconds(lambda: one.score(designs))
        )
        # Ours goes through the designs several times, so that all timings are about equally long.
        many = np.tile(designs, (repeats, 1))
        best = np.full(4, math.inf)
        for _ in range(_ROUNDS):  # in turns, so that a busy moment falls on all alike
            epanet.seconds_solving = 0.0
            times = [
                _seconds(lambda: [epanet.solve(design) for design in designs]),
                epanet.seconds_solving,
                _seconds(lambda: one.score(many)) / repeats,
                _seconds(lambda: two.score(many)) / repeats,
            ]
            best = np.minimum(best, times)
        epanet.model.close()
    toolkit, inside, single, double = len(designs) / best
    ratios = (f"{single / toolkit:.1f}", target or "", f"{single / inside:.1f}", f"{double / single:.2f}")
    print_row(name, f"{len(designs):,}", f"{toolkit:,.0f}", f"{single:,.0f}", *ratios)


def main() -> None:
    warm_up()
    print_heading(
        "Problem", "Designs", "Toolkit, per s", "Ours, per s", "Ratio", "Target",
        "Ratio to EPANET's solve alone", "Two threads over one",
    )  # fmt: skip
    for name, (generations, stride, target) in _CASES.items():
        if project := problem(name):
            _measure(name, project, _record(project, generations, stride), target)


if __name__ == "__main__":
    main()
