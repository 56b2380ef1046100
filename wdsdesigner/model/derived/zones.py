"""Pressure zones: the parts of a laid network between its PRVs, pumps and tanks."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from wdsdesigner.model.derived.loads import top_level
from wdsdesigner.model.derived.sizing import laid_links
from wdsdesigner.model.network import Link, Network, is_prv, is_pump, is_usable
from wdsdesigner.model.results import Assessment


class Zone(NamedTuple):
    head: float | None  # the highest at rest; None where only a solve at rest could tell
    sources: tuple[str, ...]
    inlets: tuple[str, ...]  # the PRVs and pumps that deliver into it
    junctions: tuple[str, ...]
    links: tuple[str, ...]


def _bounds_a_zone(link: Link) -> bool:
    return is_pump(link) or is_prv(link)


def _pieces(network: Network, pipes: Sequence[Link]) -> Iterator[tuple[set[str], set[str]]]:
    """The nodes and links of each connected piece. A tank belongs to all that end at it, and joins none."""
    tanks = {source.id for source in network.sources if source.tank}
    meeting = defaultdict[str, list[Link]](list)
    for link in pipes:
        meeting[link.start].append(link)
        meeting[link.end].append(link)
    seen = set(tanks)
    for first in (*(junction.id for junction in network.junctions), *meeting):
        nodes, links, stack = {first}, set[str](), [first]
        if first in seen:
            continue
        while stack:
            for link in meeting.get(stack.pop(), ()):
                links.add(link.id)
                stack += {link.start, link.end} - nodes - tanks
                nodes |= {link.start, link.end}
        seen |= nodes
        yield nodes, links
    yield from (({k.start, k.end}, {k.id}) for k in pipes if k.start in tanks and k.end in tanks)


def _held_heads(network: Network, zones: Sequence[Zone], devices: Mapping[str, Link]) -> list[float]:
    """What the sources and the valves' settings allow. Infinite after a pump that fills no tank."""
    ground = {junction.id: junction.elevation for junction in network.junctions}
    at = {source.id: top_level(network, source) for source in network.sources}

    def delivered(link: Link) -> float:
        setting = link.device.setting if link.device and is_prv(link) else None
        if setting is None or link.end not in ground:
            return math.inf
        return min(ground[link.end] + setting, at.get(link.start, math.inf))

    heads = [math.inf] * len(zones)
    while True:  # each round lowers a head to that of the zone above, where a valve is set higher
        before = heads.copy()
        for number, zone in enumerate(zones):
            inlets = (devices[name] for name in zone.inlets)
            feeds = [delivered(link) for link in inlets if not (zone.sources and is_pump(link))]
            heads[number] = max([*feeds, *(at[source] for source in zone.sources)])
            at |= dict.fromkeys(zone.junctions, heads[number])
        if heads == before:
            return heads


def pressure_zones(network: Network, judged: Assessment) -> list[Zone]:
    """From the highest down. Pieces that have the same feeds are one zone, and one with none is no zone."""
    laid = [link for link in laid_links(network, judged.design) if is_usable(link)]
    devices = {link.id: link for link in laid if _bounds_a_zone(link)}
    ground = {junction.id: junction.elevation for junction in network.junctions}
    by_feeds = defaultdict[tuple[tuple[str, ...], tuple[str, ...]], tuple[list[str], list[str]]](
        lambda: ([], [])
    )
    for nodes, links in _pieces(network, [link for link in laid if link.id not in devices]):
        sources = tuple(sorted(node for node in nodes if node not in ground))
        inlets = tuple(name for name, link in devices.items() if link.end in nodes and link.end in ground)
        if sources or inlets:
            junctions, pipes = by_feeds[sources, inlets]
            junctions += sorted(nodes.difference(sources))
            pipes += sorted(links)
    zones = [Zone(None, *feeds, tuple(nodes), tuple(links)) for feeds, (nodes, links) in by_feeds.items()]
    static, measured = judged.static_pressures, []
    for zone, held in zip(zones, _held_heads(network, zones, devices), strict=True):
        head = max((ground[name] + static[name] for name in zone.junctions if name in static), default=held)
        measured.append(zone._replace(head=head if math.isfinite(head) else None))
    return sorted(measured, key=lambda zone: -math.inf if zone.head is None else -zone.head)
