"""The paper's method under the paper's conditions, beside its published results.

python benchmarks/paper_rates.py            the four problems
python benchmarks/paper_rates.py --details  and with each open detail reversed in turn
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

from problems import print_heading, print_row, problem

from wdsdesigner.model.derived.statistics import summarise
from wdsdesigner.model.edits.project import set_settings
from wdsdesigner.model.results import RunRecord
from wdsdesigner.search.paper import Details, PaperSearch
from wdsdesigner.search.run import Run

# Evaluations, runs, runs that reached the best, then the best, mean, median, worst and SD of the costs.
_PUBLISHED = {
    "network1-branched": (200_000, 10, 8, 38_600, 38_840, 38_600, 39_800, 506),
    "network1-looped": (200_000, 20, 8, 41_400, 41_885, 42_200, 42_300, 407),
    "network2-branched": (500_000, 20, 2, 1_684_228, 1_753_359, 1_733_044, 1_889_386, 60_732),
    "network2-looped": (1_000_000, 20, 2, 1_972_559, 2_019_891, 1_998_076, 2_095_167, 43_684),
}
_RUNS = 20


def _one_run(name: str, details: Details, seed: int) -> RunRecord:
    project = problem(name)
    assert project
    project = set_settings(project, seconds=None, evaluations=_PUBLISHED[name][0], seed=seed)
    with Run(project, threads=1, make_search=partial(PaperSearch, details=details)) as run:
        *_, last = run.snapshots()
    return last.records[0]


def _report(pool: ProcessPoolExecutor, name: str, label: str, details: Details) -> None:
    records = list(pool.map(partial(_one_run, name, details), range(1, _RUNS + 1)))
    reached = sum(record.cost is not None and record.cost <= _PUBLISHED[name][3] + 0.5 for record in records)
    found = summarise(records)
    assert found
    costs = (found.best, found.mean, found.median, found.worst, found.sd)
    print_row(name, label, f"{reached} of {_RUNS}", *(f"{cost:,.0f}" for cost in costs))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", default=list(_PUBLISHED))
    parser.add_argument("--details", action="store_true", help="also reverse each open detail in turn")
    arguments = parser.parse_args()
    print_heading("Problem", "Runs by", "Reached the paper's best", "Best", "Mean", "Median", "Worst", "SD")
    with ProcessPoolExecutor() as pool:
        for name in arguments.problems:
            _, runs, reached, *costs = _PUBLISHED[name]
            print_row(name, "the paper", f"{reached} of {runs}", *(f"{cost:,}" for cost in costs))
            _report(pool, name, "ours", Details())
            for name_of_detail, usual in vars(Details()).items() if arguments.details else ():
                reversed_one = replace(Details(), **{name_of_detail: not usual})
                _report(pool, name, f"ours, with{'out' if usual else ''} `{name_of_detail}`", reversed_one)


if __name__ == "__main__":
    main()
