"""The knee of a front: where more money starts to buy much less."""

from collections.abc import Sequence


def knee(costs: Sequence[float], benefits: Sequence[float]) -> int | None:
    """The place of the point farthest above the line between the ends, with both axes scaled to them.

    The points are in order of rising cost and benefit.
    """
    if len(costs) < 3 or not (costs[-1] > costs[0] and benefits[-1] > benefits[0]):
        return None
    rises = [
        (benefit - benefits[0]) / (benefits[-1] - benefits[0]) - (cost - costs[0]) / (costs[-1] - costs[0])
        for cost, benefit in zip(costs, benefits, strict=True)
    ]
    return rises.index(max(rises)) if max(rises) > 0 else None
