"""Problems where each evaluation is dear: real models to extend, fires, breaks, and sheer size.

python benchmarks/demanding.py [PROBLEM ...]    about 22 minutes for all
"""

import math
import statistics
import sys
import time

from problems import print_heading, print_row, problem

from wdsdesigner.model.edits.project import set_settings
from wdsdesigner.model.project import Project
from wdsdesigner.search.run import Run
from wdsdesigner.search.warm_up import warm_up

_SECONDS = {
    "ltown-branched": 60,
    "ltown-looped": 60,
    "exeter": 60,
    "network2-breaks": 30,
    "town-196-breaks": 30,
    "grid-900-looped": 60,
    "grid-900-breaks": 60,
    "town-196-fires": 60,
    "town-2025-fires": 60,
    "town-2025-branched": 60,
    "grid-40000-links": 60,
}
_SEEDS = (1, 2)


def _run(project: Project, seconds: float, seed: int) -> tuple[float, float, float, int]:
    """The seconds to a verified design and in all, setting up included; the cost; and the evaluations."""
    began, first = time.perf_counter(), math.inf
    with Run(set_settings(project, seconds=seconds, seed=seed), threads=2) as run:
        for snapshot in run.snapshots():
            if snapshot.best.feasible:
                first = min(first, time.perf_counter() - began)
        run.result(snapshot)
    return (
        first,
        time.perf_counter() - began,
        snapshot.best.cost if snapshot.best.feasible else math.inf,
        snapshot.evaluations,
    )


def main() -> None:
    warm_up()
    print_heading("Problem", "Time", "First verified design", "In all", "Best", "Worst", "Evaluations")
    for name in sys.argv[1:] or _SECONDS:
        if project := problem(name):
            firsts, wholes, costs, counts = zip(
                *(_run(project, _SECONDS[name], seed) for seed in _SEEDS), strict=True
            )
            figures = (min(costs), max(costs), statistics.median(counts))
            print_row(
                name,
                f"{_SECONDS[name]} s",
                f"{max(firsts):.1f} s",
                f"{max(wholes):.0f} s",
                *(f"{each:,.0f}" for each in figures),
            )


if __name__ == "__main__":
    main()
