"""What lies too far below the sources: at rest it has their whole head, whatever the pipes."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping

from wdsdesigner.model.catalogue import borne
from wdsdesigner.model.derived.customers import connection_ids, fronted_links
from wdsdesigner.model.derived.ground import dip
from wdsdesigner.model.derived.loads import top_level
from wdsdesigner.model.derived.offers import offers_valves
from wdsdesigner.model.derived.rest import customers_static_limit, is_limited_at_rest, static_limits
from wdsdesigner.model.derived.sizing import allowed_sizes, may_be_left_out, sorted_catalogue
from wdsdesigner.model.derived.supply import parts_holding, usable_links
from wdsdesigner.model.errors import Problem, Topic, named
from wdsdesigner.model.network import Link, Network, is_designed, is_pump, lacks_elevation, lacks_head
from wdsdesigner.model.project import Project
from wdsdesigner.model.units import Measures

_REMEDY = "Give a price for valves, and the search will divide the network into pressure zones."
_ROUNDING = 0.001


def _least_levels(network: Network) -> dict[str, float]:
    """By junction: that of the lowest source which could feed it. None after a pump or a valve."""
    levels = {source.id: top_level(network, source) for source in network.sources}
    links, feeds = usable_links(network), defaultdict[float, set[str]](set)
    for link in links:
        for here, there in ((link.start, link.end), (link.end, link.start)):
            if there not in levels and link.device and not (is_pump(link) and there == link.start):
                feeds[-math.inf].add(there)
            elif there not in levels and here in levels:
                feeds[levels[here]].add(there)
    pipes = [k for k in links if not (k.device or k.start in levels or k.end in levels)]
    found = dict[str, float]()
    for level in sorted(feeds):
        if fresh := feeds[level] - found.keys():
            found |= dict.fromkeys(parts_holding(fresh, pipes), level)
    return {name: level for name, level in found.items() if level > -math.inf}


def _over_the_limit(
    project: Project, levels: Mapping[str, float], wanted: Collection[str]
) -> Iterator[Problem]:
    network, limit = project.network, customers_static_limit(project)
    at_junctions = {
        junction.id: pressure
        for junction, most in zip(network.junctions, static_limits(project), strict=True)
        if junction.id in wanted and (pressure := levels[junction.id] - junction.elevation) > most + _ROUNDING
    }
    ends = {link.id: (link.start, link.end) for link in network.links}
    at_customers = dict[str, float]()
    for customer, (link, junction) in connection_ids(network):
        level = max(levels.get(end or "", -math.inf) for end in ends.get(link or "", (junction,)))
        if not lacks_elevation(customer) and level - customer.elevation > limit + _ROUNDING:
            at_customers[customer.id] = level - customer.elevation
    if found := at_customers or at_junctions:
        ids = sorted(found, key=lambda name: -found[name])
        highest = Measures(project.units).pressure.show(found[ids[0]], 0)
        places = named("customer" if at_customers else "junction", ids)
        text = f"No pipes can keep to the maximum at rest: it is up to {highest} at {places}."
        yield Problem(f"{text} {_REMEDY}", list(at_junctions), topic=Topic.ZONES)


def _over_the_ratings(
    project: Project, levels: Mapping[str, float], wanted: Collection[str]
) -> Iterator[Problem]:
    """In a pipe that must be laid, or in every pipe that could reach a junction."""
    network, sizes, allowed = project.network, sorted_catalogue(project), allowed_sizes(project)
    ratings = {span: max((borne(sizes[n]) for n in span), default=math.inf) for span in set(allowed.values())}
    ground = {junction.id: junction.elevation for junction in network.junctions}
    sources, fronted = {source.id for source in network.sources}, fronted_links(network)

    def pressure_in(link: Link) -> float:
        ends = (link.start, link.end)
        lowest = min(dip(link, sources), *(ground.get(end, math.inf) for end in ends))
        return max(levels.get(end, -math.inf) for end in ends) - lowest

    usable = usable_links(network)
    over = {k.id: k for k in usable if is_designed(k) and pressure_in(k) > ratings[allowed[k.id]] + _ROUNDING}
    beyond = set(wanted) - parts_holding(sources, (link for link in usable if link.id not in over))
    beyond = parts_holding(beyond, (link for link in usable if link.id not in over))
    found = [
        link
        for link in over.values()
        if link.id in fronted or not may_be_left_out(project, link) or {link.start, link.end} & beyond
    ]
    if found:
        ids = [link.id for link in sorted(found, key=pressure_in, reverse=True)]
        highest = Measures(project.units).pressure.show(pressure_in(over[ids[0]]), 0)
        text = f"No pipe on offer is rated for the pressure at rest: up to {highest} in {named('link', ids)}."
        yield Problem(f"{text} {_REMEDY}", links=ids, topic=Topic.ZONES)


def too_deep(project: Project, needed: Mapping[str, int], excused: Collection[str]) -> Iterator[Problem]:
    """`needed` are the supply paths of each junction."""
    network = project.network
    if offers_valves(project) or not is_limited_at_rest(project) or any(map(lacks_head, network.sources)):
        return
    levels = _least_levels(network)
    wanted = {name for name, paths in needed.items() if paths and name in levels and name not in excused}
    yield from _over_the_limit(project, levels, wanted)
    yield from _over_the_ratings(project, levels, wanted)
