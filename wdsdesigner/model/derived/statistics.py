"""The paper's statistics of repeated runs."""

import math
import statistics
from collections.abc import Sequence

from wdsdesigner.model.results import RunRecord, RunStatistics


def summarise(records: Sequence[RunRecord]) -> RunStatistics | None:
    """None if no run found a feasible design. The deviation is that of a sample, as in the paper."""
    found = [(r.cost, r.evaluations_to_best or 0) for r in records if r.cost is not None]
    if not found:
        return None
    costs = [cost for cost, _ in found]
    best, mean = min(costs), statistics.fmean(costs)
    efforts = [evaluations for cost, evaluations in found if math.isclose(cost, best, rel_tol=1e-10)]
    deviation = statistics.stdev(costs) if len(costs) > 1 else None
    return RunStatistics(
        best=best,
        mean=mean,
        median=statistics.median(costs),
        worst=max(costs),
        sd=deviation,
        cv=deviation / mean if deviation is not None and mean else None,
        times_best_found=len(efforts),
        evaluations_to_best=min(efforts),
    )
