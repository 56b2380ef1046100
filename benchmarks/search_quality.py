"""The default search against its targets, and against plain NSGA-II over the EPANET toolkit.

python benchmarks/search_quality.py [PROBLEM ...]    about 45 minutes for all
"""

import argparse
import math
import resource
import statistics
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple

from plain_nsga2 import least_cost
from problems import print_heading, print_row, problem

from wdsdesigner.model.edits.project import set_settings
from wdsdesigner.model.project import Project
from wdsdesigner.search.run import Run
from wdsdesigner.search.warm_up import warm_up

_CORES = 2


class _Target(NamedTuple):
    cost: float
    seconds: float
    seeds: int


# A run of the 20-seed problems ends once it reaches the target, which is the cheapest cost known.
_TARGETS = {
    "network1-branched": _Target(38_600, 1, 20),
    "network1-looped": _Target(41_400, 1, 20),
    "network2-branched": _Target(1_672_474, 3, 20),
    "network2-looped": _Target(1_958_068, 10, 20),
    "network2-shared": _Target(1_945_106, 10, 20),
    "two-loop": _Target(419_000, 5, 20),
    "hanoi": _Target(6_081_128, 5, 20),
    "new-york": _Target(38_643_523, 5, 20),
    "two-reservoir": _Target(1_750_103, 3, 20),
    "goyang": _Target(177_010, 5, 20),
    "modena": _Target(2_539_438 * 1.01, 60, 5),
    "balerma": _Target(1_920_500 * 1.01, 60, 5),
    "town-196-branched": _Target(502_860 * 1.005, 60, 5),
    "town-2025-branched": _Target(10_241_512 * 0.95, 300, 3),
    "town-196-looped": _Target(math.inf, 10, 5),
    "town-2025-looped": _Target(math.inf, 10, 5),
}


def _ours(project: Project, target: _Target, seed: int) -> tuple[float, float]:
    """The least verified cost, and the seconds until a verified design first met the target."""
    reached = math.inf
    with Run(set_settings(project, seconds=target.seconds, seed=seed), _CORES) as run:
        for snapshot in run.snapshots():
            if (
                snapshot.best.feasible and snapshot.best.cost < target.cost + 1
            ):  # records are given to the unit
                reached = min(reached, snapshot.seconds)
                if target.seeds == 20:
                    break
    return snapshot.best.cost if snapshot.best.feasible else math.inf, reached


def _money(cost: float | None) -> str:
    return f"{cost:,.0f}" if cost is not None and cost < math.inf else "none"


def _measure(name: str, project: Project, target: _Target) -> None:
    costs, times = zip(*(_ours(project, target, seed) for seed in range(1, target.seeds + 1)), strict=True)
    with ProcessPoolExecutor(_CORES) as pool:  # it gets both cores too: the better of a run on each
        rivals = [
            cost for cost in pool.map(partial(least_cost, project, target.seconds), range(_CORES)) if cost
        ]
    print_row(
        name,
        _money(target.cost) if target.cost < math.inf else "any feasible",
        f"{target.seconds} s",
        f"{sum(seconds <= target.seconds for seconds in times)} of {target.seeds}",
        f"{statistics.median(times):.1f} s, {max(times):.1f} s",
        *map(_money, (min(costs), statistics.median(costs), max(costs), min(rivals, default=None))),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", default=list(_TARGETS))
    names = parser.parse_args().problems
    warm_up()
    print_heading(
        "Problem",
        "Target",
        "Within",
        "Met",
        "Time to it: median, worst",
        "Best",
        "Median",
        "Worst",
        "Plain NSGA-II",
    )
    for name in names:
        if project := problem(name):
            _measure(name, project, _TARGETS[name])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print(f"\nPeak memory of our runs: {peak:,.0f} MB")


if __name__ == "__main__":
    main()
