"""Routes that no design can use: too high for every source, or too deep for every pipe."""

import math
from collections import deque
from collections.abc import Callable, Collection, Iterable, Mapping

from wdsdesigner.model.catalogue import borne
from wdsdesigner.model.derived.ground import dip, summit
from wdsdesigner.model.derived.loads import highest_head, top_level, utmost_head
from wdsdesigner.model.derived.offers import offers_valves
from wdsdesigner.model.derived.rest import is_limited_at_rest, static_limits
from wdsdesigner.model.derived.sizing import allowed_sizes, sorted_catalogue
from wdsdesigner.model.network import (
    Link,
    Network,
    existing_ends,
    is_designed,
    is_usable,
    lacks_elevation,
    lacks_head,
    new_junctions,
)
from wdsdesigner.model.project import Project, same_inputs
from wdsdesigner.model.requirements import LoadCase

_REMEMBERED = deque[tuple[Project, tuple[str, ...]]](maxlen=2)


def _levels_in_reach(
    network: Network,
    levels: Mapping[str, float],
    pick: Callable[[Iterable[float]], float],
    closed: Collection[str],
) -> dict[str, float]:
    """For each node, one of the levels of the sources that could reach it."""
    import networkx  # slow to import

    graph = networkx.Graph((k.start, k.end) for k in network.links if is_usable(k) and k.id not in closed)
    found: dict[str, float] = {}
    for part in networkx.connected_components(graph):
        if sources := part & levels.keys():
            found.update(dict.fromkeys(part, pick(levels[source] for source in sources)))
    return found


def available_heads(network: Network, case: LoadCase) -> dict[str, float]:
    """That of the highest source which could reach each node. Empty where gravity alone does not decide."""
    if highest_head(network, case) == math.inf or any(map(lacks_head, network.sources)):
        return {}
    heads = {source.id: utmost_head(network, source, case) for source in network.sources}
    return _levels_in_reach(network, heads, max, case.closed_links)


def links_over_the_top(network: Network, case: LoadCase) -> list[Link]:
    """Those that rise above every source, between their ends or at a new junction."""
    plain = (j for j in new_junctions(network) if j.min_pressure is None and not lacks_elevation(j))
    levels = {junction.id: junction.elevation for junction in plain}

    def top(link: Link) -> float:
        ends = (levels.get(end, -math.inf) for end in (link.start, link.end))
        return max(*ends, (summit(link) or (0.0, -math.inf))[1])

    available = available_heads(network, case)
    return [k for k in network.links if is_usable(k) and top(k) > available.get(k.start, math.inf)]


def _links_too_deep(project: Project) -> list[Link]:
    """Those that even the lowest source overloads at rest. A valve might prevent that."""
    network = project.network
    if not is_limited_at_rest(project) or offers_valves(project) or any(k.device for k in network.links):
        return []
    levels = {source.id: top_level(network, source) for source in network.sources}
    static = _levels_in_reach(network, levels, min, ())
    ground = {junction.id: junction.elevation for junction in network.junctions}
    limits, old = zip(network.junctions, static_limits(project), strict=True), existing_ends(network)
    ceilings = {j.id: j.elevation + limit for j, limit in limits if j.id not in old}  # which may be excused
    sizes, allowed = sorted_catalogue(project), allowed_sizes(project)
    ratings = {span: max((borne(sizes[n]) for n in span), default=math.inf) for span in set(allowed.values())}

    def most_head(link: Link) -> float:
        ends = (link.start, link.end)
        lowest = min(dip(link, levels), *(ground.get(end, math.inf) for end in ends))
        return min(lowest + ratings[allowed[link.id]], *(ceilings.get(end, math.inf) for end in ends))

    return [k for k in network.links if is_designed(k) and static.get(k.start, -math.inf) > most_head(k)]


def impassable_links(project: Project) -> tuple[str, ...]:
    """Of those open to design."""
    for known, found in tuple(_REMEMBERED):
        if same_inputs(known, project):
            return found
    cases = project.requirements.load_cases
    links = [*links_over_the_top(project.network, cases[0]), *_links_too_deep(project)] if cases else []
    found = tuple(dict.fromkeys(link.id for link in links if is_designed(link)))
    _REMEMBERED.append((project, found))
    return found
