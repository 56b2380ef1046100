"""The links and junctions whose loss alone cuts something off, from the dominator tree."""

from collections import defaultdict, deque
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from wdsdesigner.model.derived.dominators import immediate_dominators
from wdsdesigner.model.derived.impassable import impassable_links
from wdsdesigner.model.network import Link, Network, is_one_way, is_usable, passes_no_flow
from wdsdesigner.model.project import Project

_Place = str | tuple[str]  # a junction, or a link
_SOURCES: _Place = ("",)  # all of them as one node, and like no ID


class Passage(NamedTuple):
    link: Link
    forward: bool = True
    backward: bool = True


class SingleFeeds(NamedTuple):
    """Both by junction, for those that have one."""

    gates: Mapping[str, str]  # the nearest junction that all of its water must pass
    feeds: Mapping[str, str]  # the link at it that all of its water must pass


def passages(links: Iterable[Link]) -> list[Passage]:
    return [Passage(k, backward=not is_one_way(k)) for k in links if is_usable(k) and not passes_no_flow(k)]


def single_feeds(network: Network, ways: Iterable[Passage]) -> SingleFeeds:
    sources = {source.id for source in network.sources}
    onward = defaultdict[_Place, list[_Place]](list)
    for link, forward, backward in ways:  # as a node of its own, a link can dominate too
        start, end = (_SOURCES if name in sources else name for name in (link.start, link.end))
        for is_open, first, last in ((forward, start, end), (backward, end, start)):
            if is_open:
                onward[first].append((link.id,))
                onward[(link.id,)].append(last)
    above = immediate_dominators(onward, _SOURCES)
    gates, feeds = {}, {}
    for node, dominator in above.items():
        if isinstance(node, str):
            if dominator != _SOURCES and not isinstance(dominator, str):
                feeds[node], dominator = dominator[0], above[dominator]
            if isinstance(dominator, str):
                gates[node] = dominator
    return SingleFeeds(gates, feeds)


_REMEMBERED = deque[tuple[Network, tuple[str, ...], frozenset[str]]](maxlen=2)


def links_without_bypass(project: Project) -> frozenset[str]:
    """Those whose break cuts something off, though every route be built that can be."""
    network, barred = project.network, impassable_links(project)
    for known, known_barred, found in tuple(_REMEMBERED):
        if known is network and known_barred == barred:
            return found
    unused = set(barred)
    ways = passages(link for link in network.links if link.id not in unused)
    found = frozenset(single_feeds(network, ways).feeds.values())
    _REMEMBERED.append((network, barred, found))
    return found
