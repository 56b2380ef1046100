"""What still hangs on one pipe or junction, where second paths are asked for only as the routes allow."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from wdsdesigner.model.derived.customers import connection_ids
from wdsdesigner.model.derived.single_feeds import passages, single_feeds
from wdsdesigner.model.derived.sizing import as_built
from wdsdesigner.model.derived.supply import loops_are_for_breaks, paths_needed, unbreakable_links
from wdsdesigner.model.design import Design
from wdsdesigner.model.network import base_demand
from wdsdesigner.model.project import Project


class Hanging(NamedTuple):
    """All by ID. `links` and `gates` come with the greatest demand behind them first."""

    links: tuple[str, ...] = ()  # whose loss cuts something off
    gates: tuple[str, ...] = ()  # junctions that are the only way into a loop
    junctions: tuple[str, ...] = ()  # that would need two paths, and have one
    customers: tuple[str, ...] = ()


def _outwards(nodes: Iterable[str], gates: Mapping[str, str]) -> list[str]:
    """These nodes and all the gates on their way, each after its own gate."""
    ordered = dict[str, None]()
    for last in nodes:
        node, way = last, []
        while node and node not in ordered:
            way.append(node)
            node = gates.get(node, "")
        ordered.update(dict.fromkeys(reversed(way)))
    return list(ordered)


def hanging(project: Project, design: Design) -> Hanging:
    asked, network = project.requirements, project.network
    if not (asked.where_possible and 2 in (needed := paths_needed(project))):
        return Hanging()
    built = as_built(project, design)
    gates, feeds = single_feeds(built, passages(built.links))
    sound = {k.id for k, is_sound in zip(network.links, unbreakable_links(project), strict=True) if is_sound}
    shares = asked.share_junctions or loops_are_for_breaks(project)
    asking = {j.id: base_demand(j) for j, paths in zip(built.junctions, needed, strict=True) if paths == 2}
    outwards, behind = _outwards(asking, gates), defaultdict(float, asking)
    for node in reversed(outwards):
        if node in gates:
            behind[gates[node]] += behind[node]
    behind_link, behind_gate, single = dict[str, float](), defaultdict[str, float](float), set[str]()
    for node in outwards:
        if node in feeds and feeds[node] not in sound:
            behind_link[feeds[node]] = behind[node]
        elif node in gates and not shares:
            behind_gate[gates[node]] += behind[node]
        elif gates.get(node) not in single:
            continue
        single.add(node)
    single.intersection_update(asking)
    single_links = {link.id for link in network.links if link.start in single or link.end in single}
    customers = (
        customer.id
        for customer, (link, junction) in connection_ids(network)
        if link in single_links or junction in single
    )
    return Hanging(
        links=tuple(sorted(behind_link, key=lambda name: -behind_link[name])),
        gates=tuple(sorted(behind_gate, key=lambda name: (-behind_gate[name], name))),
        junctions=tuple(name for name in asking if name in single),
        customers=tuple(customers),
    )
