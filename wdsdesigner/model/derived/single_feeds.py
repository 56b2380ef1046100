"""The links and junctions whose loss alone cuts something off, from the dominator tree."""

from collections import defaultdict, deque
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from wdsdesigner.model.derived.dominators import immediate_dominators
from wdsdesigner.model.derived.impassable import impassable_links
from wdsdesigner.model.derived.origins import link_origins
from wdsdesigner.model.network import Link, Network, is_one_way, is_usable, passes_no_flow
from wdsdesigner.model.project import Project, Scheme, as_offered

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


def possible_passages(project: Project, ways: Iterable[Passage]) -> list[Passage]:
    """Of these, the ones that some design could use. A scheme's own works excuse nothing.

    So a valve that it places passes both ways, a dead end goes through, and a source is as high as it may be.
    """
    offered, origins = as_offered(project), link_origins(project)
    barred = set(impassable_links(offered))
    if not isinstance(project, Scheme):
        return [way for way in ways if way.link.id not in barred]
    found = [
        Passage(way.link) if way.link.id in project.valve_ids else way
        for way in ways
        if origins.get(way.link.id, way.link.id) not in barred
    ]
    links, drawn = ({link.id: link for link in each.network.links} for each in (project, offered))
    for name, node in project.works.dead_ends.items():
        parts = project.parts.get(name, (name,))
        end = links[parts[0]].start if node == drawn[name].start else links[parts[-1]].end
        found.append(Passage(Link(id=f"{name} joined", start=end, end=node, length=0.0)))
    return found


_REMEMBERED = deque[tuple[Network, tuple[str, ...], frozenset[str]]](maxlen=2)


def links_without_bypass(project: Project) -> frozenset[str]:
    """Those whose break cuts something off, though every route be built that can be."""
    network, barred = project.network, impassable_links(as_offered(project))
    for known, known_barred, found in tuple(_REMEMBERED):
        if known is network and known_barred == barred:
            return found
    found = frozenset(
        single_feeds(network, possible_passages(project, passages(network.links))).feeds.values()
    )
    _REMEMBERED.append((network, barred, found))
    return found
