"""Problems where each evaluation is dear: a pumped model to extend, fires, and breaks.

python benchmarks/demanding.py [PROBLEM ...]    about 7 minutes for all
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

_SECONDS = {"ltown-branched": 60, "ltown-looped": 60, "network2-breaks": 30, "town-196-fires": 60}
_SEEDS = (1, 2)


def _run(project: Project, seconds: float, seed: int) -> tuple[float, float, int]:
    """The seconds to a verified design, setting up included, then the least cost and the evaluations."""
    began, first = time.perf_counter(), math.inf
    with Run(set_settings(project, seconds=seconds, seed=seed), threads=2) as run:
        for snapshot in run.snapshots():
            if snapshot.best.feasible:
                first = min(first, time.perf_counter() - began)
    return first, snapshot.best.cost if snapshot.best.feasible else math.inf, snapshot.evaluations


def main() -> None:
    warm_up()
    print_heading("Problem", "Time", "First verified design: worst", "Best", "Worst", "Evaluations")
    for name in sys.argv[1:] or _SECONDS:
        if project := problem(name):
            firsts, costs, counts = zip(
                *(_run(project, _SECONDS[name], seed) for seed in _SEEDS), strict=True
            )
            figures = (min(costs), max(costs), statistics.median(counts))
            print_row(
                name, f"{_SECONDS[name]} s", f"{max(firsts):.1f} s", *(f"{each:,.0f}" for each in figures)
            )


if __name__ == "__main__":
    main()
