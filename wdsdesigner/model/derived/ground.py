"""The ground along a link: levels by the share of the way from its start, and straight between them."""

import math
import statistics
from bisect import bisect_left
from collections.abc import Collection, Mapping

from wdsdesigner.model.network import (
    Junction,
    Link,
    Network,
    Point,
    Source,
    ground_of,
    lacks_elevation,
    new_junctions,
)

Ground = tuple[Point, ...]

_WELL_ABOVE_ZERO = 5.0  # metres


def is_surveyed(link: Link) -> bool:
    """Whether its ground is known from end to end."""
    return bool(link.ground) and link.ground[0][0] == 0 and link.ground[-1][0] == 1


def between_the_ends(link: Link) -> list[Point]:
    """At the ends themselves, the nodes' own levels count."""
    return [(share, level) for share, level in link.ground if 0 < share < 1]


def summit(link: Link) -> Point | None:
    """The highest point between its ends, if the ground there is known."""
    return max(between_the_ends(link), key=lambda point: point[1], default=None)


def dip(link: Link, sources: Collection[str]) -> float:
    """The lowest level but for its junctions', or infinity. A source has no ground of its own to count."""
    own_ends = [share for share, end in ((0, link.start), (1, link.end)) if end not in sources]
    return min((level for share, level in link.ground if share not in own_ends), default=math.inf)


def level_at(ground: Ground, share: float) -> float | None:
    """None beyond the part that is known."""
    if not ground or not ground[0][0] <= share <= ground[-1][0]:
        return None
    place = bisect_left(ground, share, key=lambda point: point[0])
    if ground[place][0] == share:
        return ground[place][1]
    (before, low), (after, high) = ground[place - 1 : place + 1]
    return round(low + (high - low) * (share - before) / (after - before), 3)


def part_of(ground: Ground, first: float, last: float) -> Ground:
    """That between two shares, as the ground of a link of its own."""
    inner = (((share - first) / (last - first), level) for share, level in ground if first < share < last)
    points = ((0.0, level_at(ground, first)), *inner, (1.0, level_at(ground, last)))
    return tuple((share, level) for share, level in points if level is not None)


def known_ground(link: Link, nodes: Mapping[str, Junction | Source]) -> Ground:
    """With its nodes' levels at its ends. It stops short of a reservoir whose ground is not known."""

    def at_end(share: float, node: Junction | Source) -> Ground:
        is_unknown = isinstance(node, Source) and node.ground is None and not node.tank
        level = level_at(link.ground, share) if is_unknown else ground_of(node)
        return () if level is None else ((share, level),)

    return (*at_end(0.0, nodes[link.start]), *between_the_ends(link), *at_end(1.0, nodes[link.end]))


def left_at_zero(network: Network) -> list[str]:
    """New junctions that seem to have been passed over as the others got their levels."""
    levels = [j.elevation for j in network.junctions if j.elevation and not lacks_elevation(j)]
    if not levels or statistics.median(levels) <= _WELL_ABOVE_ZERO:
        return []
    return [junction.id for junction in new_junctions(network) if not junction.elevation]
