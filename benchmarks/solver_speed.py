"""The compiled solver against the EPANET toolkit, on the designs that a real run asked for.

python benchmarks/solver_speed.py [PROBLEM ...]
"""

import math
import sys
import time
from collections.abc import Callable

import numpy as np
from problems import print_heading, print_row, problem
from toolkit_scorer import ToolkitScorer

from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.model.edits.project import set_requirements
from wdsdesigner.model.project import Project
from wdsdesigner.model.requirements import LoadCase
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
    "ltown-looped": (50, 10, 4),
    "ctown-looped": (100, 10, 4),
    "exeter": (20, 10, 4),
}
_ROUNDS = 5
_SUCTION = 10.0


def _record(project: Project, generations: int, stride: int) -> Array:
    with CompiledSolver(project, threads=2) as solver:
        search = PaperSearch(solver, RunSettings())
        return np.concatenate([search.step(100).designs for _ in range(generations)][::stride])


def _seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def _largest_difference(solver: CompiledSolver, designs: Array) -> str:
    """In head, from the toolkit at a fine accuracy, in designs that could bring every junction water."""
    epanet, ground = ToolkitScorer(solver, accuracy=1e-6), solver.rest["ground"][: solver.graph.junctions]
    heads = ((next(solver.solutions(design)).heads[: len(ground)], design) for design in designs[-500:])
    found = [
        abs(ours - epanet.solve(design)[0]).max()
        for ours, design in heads
        if (ours > ground - _SUCTION).all()
    ]
    epanet.model.close()
    return f"{1000 * max(found):.1f}" if found else ""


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
        difference = _largest_difference(one, designs)
    toolkit, inside, single, double = len(designs) / best
    ratios = (f"{single / toolkit:.1f}", target or "", f"{single / inside:.1f}", f"{double / single:.2f}")
    print_row(name, f"{len(designs):,}", f"{toolkit:,.0f}", f"{single:,.0f}", *ratios, difference)


def main() -> None:
    warm_up()
    print_heading(
        "Problem", "Designs", "Toolkit, per s", "Ours, per s", "Ratio", "Target",
        "Ratio to EPANET's solve alone", "Two threads over one", "Heads differ by, mm",
    )  # fmt: skip
    for name in sys.argv[1:] or _CASES:
        generations, stride, target = _CASES[name]
        if project := problem(name):
            project = set_requirements(project, load_cases=(LoadCase(),))  # the toolkit's moment
            _measure(name, project, _record(project, generations, stride), target)


if __name__ == "__main__":
    main()
