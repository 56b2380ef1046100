"""What lies upstream and downstream of a place, judging by the base graph alone."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterable

from wdsdesigner.model.network import Link, Network, Source, is_one_way, is_pump, is_usable


def distances_from(
    network: Network,
    starts: Iterable[str],
    *,
    without: str = "",
    upstream: bool = False,
    past_plant: bool = False,
) -> dict[str, float]:
    """The metres to each node that water can reach, nearest first, and not through the link `without`.

    It stops at reservoirs and, unless `past_plant`, at tanks and pumps.
    """
    onward = defaultdict[str, list[tuple[str, float]]](list)
    for link in network.links:
        if is_usable(link) and link.id != without and (past_plant or not is_pump(link)):
            start, end = (link.end, link.start) if upstream else (link.start, link.end)
            onward[start].append((end, link.length))
            if not is_one_way(link):
                onward[end].append((start, link.length))
    queue = sorted((0.0, start) for start in starts)
    stops = {s.id for s in network.sources if not (past_plant and s.tank)} - {start for _, start in queue}
    found: dict[str, float] = {}
    while queue:
        metres, here = heapq.heappop(queue)
        if here not in found:
            found[here] = metres
            for there, length in () if here in stops else onward[here]:
                heapq.heappush(queue, (metres + length, there))
    return found


def nearest_source(network: Network, node: str, upstream: bool = False) -> tuple[Source, float] | None:
    """With the metres to it. Downstream, only a tank counts."""
    sources = {source.id: source for source in network.sources if upstream or source.tank}
    reached = {node: 0.0} if node in sources else distances_from(network, [node], upstream=upstream)
    return next(((sources[name], metres) for name, metres in reached.items() if name in sources), None)


def runs_from_the_sources(network: Network, link: Link) -> bool:
    """Whether its start is the end that is nearer to a reservoir, or failing that to a tank."""
    for sources in ([source for source in network.sources if not source.tank], network.sources):
        metres = distances_from(network, (source.id for source in sources), without=link.id, past_plant=True)
        if link.start in metres or link.end in metres:
            return metres.get(link.start, math.inf) <= metres.get(link.end, math.inf)
    return True
