"""What still hangs on one pipe or junction, where second paths are asked for only as the routes allow."""

from collections import defaultdict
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


def hanging(project: Project, design: Design) -> Hanging:
    asked, network = project.requirements, project.network
    if not (asked.where_possible and 2 in (needed := paths_needed(project))):
        return Hanging()
    built = as_built(project, design)
    gates, feeds = single_feeds(built, passages(built.links))
    sound = {k.id for k, is_sound in zip(network.links, unbreakable_links(project), strict=True) if is_sound}
    shares = asked.share_junctions or loops_are_for_breaks(project)
    behind_link, behind_gate = defaultdict[str, float](float), defaultdict[str, float](float)
    single = {}
    for junction, paths in zip(built.junctions, needed, strict=True):
        node: str | None = junction.id if paths == 2 else None
        while node:
            if node in feeds and feeds[node] not in sound:
                behind_link[feeds[node]] += base_demand(junction)
                single[junction.id] = True
            elif node in gates and not shares:
                single[junction.id] = True
                behind_gate[gates[node]] += base_demand(junction)
            node = gates.get(node)
    ends = {link.id: (link.start, link.end) for link in network.links}
    customers = (
        customer.id
        for customer, (link, junction) in connection_ids(network)
        if any(node in single for node in (ends[link] if link else (junction,)))
    )
    return Hanging(
        links=tuple(sorted(behind_link, key=lambda name: -behind_link[name])),
        gates=tuple(sorted(behind_gate, key=lambda name: (-behind_gate[name], name))),
        junctions=tuple(single),
        customers=tuple(customers),
    )
