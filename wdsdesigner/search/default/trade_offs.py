"""The feasible designs that buy the most at each cost, and where along them to search next."""

import heapq

import numpy as np

from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.search.objectives import Scored, joined, normalised

MOST_SHOWN = 300
_NOISE = 1e-5  # what two solves of one design may differ by


def best_value(scored: Scored) -> Scored:
    """The feasible designs that no cheaper one matches, cheapest first."""
    scores = scored.scores
    rows = np.flatnonzero(scores["infeasibility"] == 0)
    rows = rows[np.lexsort((-scores["benefit"][rows], scores["cost"][rows].round(4)))]
    benefits = scores["benefit"][rows]
    return scored.take(rows[benefits > np.maximum.accumulate(np.append(-np.inf, benefits))[:-1] + _NOISE])


def thinned(front: Scored, most: int) -> Scored:
    """Drop, one at a time, the design that adds the least area under the front. Both ends stay."""
    costs = front.scores["cost"].tolist()
    benefits = front.scores["benefit"].tolist()
    last = len(costs) - 1
    before, after = list(range(-1, last)), list(range(1, last + 2))

    def area(row: int) -> float:
        return (costs[after[row]] - costs[row]) * (benefits[row] - benefits[before[row]])

    queue = [(area(row), row) for row in range(1, last)]
    kept = np.ones(len(costs), bool)
    heapq.heapify(queue)
    for _ in range(len(costs) - most):
        while area(queue[0][1]) > queue[0][0]:  # areas only grow as neighbours go
            heapq.heapreplace(queue, (area(queue[0][1]), queue[0][1]))
        _, row = heapq.heappop(queue)
        kept[row], after[before[row]], before[after[row]] = False, after[row], before[row]
    return front.take(kept)


class TradeOffFront:
    def __init__(self, nothing: Scored) -> None:
        self.members = nothing

    def add(self, scored: Scored) -> None:
        self.members = best_value(joined(self.members, scored))
        if len(self.members.scores) > 6 * MOST_SHOWN:
            self.members = thinned(self.members, 4 * MOST_SHOWN)

    def pick(self, random: np.random.Generator) -> tuple[Array, float]:
        """A design, evenly by the front's length, and about what a unit of benefit costs there."""
        designs, scores = self.members
        costs, benefits = scores["cost"], scores["benefit"]
        if len(costs) < 4:
            row = int(random.integers(len(costs)))
            return designs[row], (costs[row] + 1) / max(benefits[row], 0.1) * 10 ** random.uniform(-1, 1.5)
        steps = np.diff(normalised(np.column_stack([costs, benefits])), axis=0)
        along = np.append(0, np.cumsum(np.linalg.norm(steps, axis=1)))
        spot = random.uniform(-0.03, 1.03) * along[-1]
        row = int(abs(along - spot).argmin())
        low, high = np.searchsorted(along, [spot - 0.04, spot + 0.04]).tolist()
        low = min(max(low - 1, 0), len(costs) - 2)
        high = max(min(high, len(costs) - 1), 1)
        worth = (costs[high] - costs[low]) / (benefits[high] - benefits[low])
        return designs[row], float(worth * random.lognormal(0, 0.25) * (5 if spot > along[-1] else 1))
