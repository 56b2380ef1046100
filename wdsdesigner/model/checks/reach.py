"""What no design can bring water to, with the sources' heads and the lie of the land as they are."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from wdsdesigner.model.derived.customers import TOO_FAR
from wdsdesigner.model.derived.ground import summit
from wdsdesigner.model.derived.loads import head_in, highest_head, limits_in
from wdsdesigner.model.derived.supply import reached_nodes, usable_links
from wdsdesigner.model.network import Link, Network, lacks_elevation, lacks_head, nodes_of
from wdsdesigner.model.project import Project
from wdsdesigner.model.requirements import LoadCase


class Unservable(NamedTuple):
    """Customers by ID, each under the first cause that applies."""

    too_far: list[str]
    too_high: list[str]
    beyond_a_summit: list[str]


def available_heads(network: Network, case: LoadCase) -> dict[str, float]:
    """That of the highest source which could reach each node. Empty where gravity alone does not decide."""
    import networkx

    if highest_head(network, case) == math.inf or any(map(lacks_head, network.sources)):
        return {}
    heads = {source.id: head_in(network, source, case) for source in network.sources}
    graph = networkx.Graph((k.start, k.end) for k in usable_links(network) if k.id not in case.closed_links)
    available: dict[str, float] = {}
    for part in networkx.connected_components(graph):
        if part_heads := [heads[node] for node in part & heads.keys()]:
            available.update(dict.fromkeys(part, max(part_heads)))
    return available


def links_over_the_top(network: Network, case: LoadCase) -> list[Link]:
    """Those that rise above every source, between their ends or at one. Only surveyed ground counts."""
    if not any(link.ground for link in network.links):
        return []
    available = available_heads(network, case)
    plain = (j for j in network.junctions if j.min_pressure is None and not lacks_elevation(j))
    levels = {junction.id: junction.elevation for junction in plain}

    def top(link: Link) -> float:
        ends = (levels.get(end, -math.inf) for end in (link.start, link.end))
        return max(*ends, (summit(link) or (0.0, -math.inf))[1])

    return [k for k in usable_links(network) if k.ground and top(k) > available.get(k.start, math.inf)]


def reached_without(network: Network, links: Iterable[Link]) -> set[str]:
    barred = {link.id for link in links}
    return reached_nodes(network, (link for link in usable_links(network) if link.id not in barred))


def unservable_customers(project: Project) -> Unservable:
    """In the first load case."""
    network, found = project.network, Unservable([], [], [])
    if not network.customers:
        return found
    from wdsdesigner.model.derived.connections import NOWHERE, connections  # slow to import

    case, joins = project.requirements.load_cases[0], connections(network)
    available, over = available_heads(network, case), links_over_the_top(network, case)
    least, barred = limits_in(project, case).min_pressure or 0.0, {link.id for link in over}
    reached, names = reached_without(network, over), [node.id for node in nodes_of(network)]
    columns = (column.tolist() for column in (joins.links, joins.starts, joins.lengths))
    for customer, link, start, length in zip(network.customers, *columns, strict=True):
        if customer.left_out:
            continue
        if start == NOWHERE or length > TOO_FAR:
            found.too_far.append(customer.id)
        elif names[start] not in available or lacks_elevation(customer):
            continue
        elif customer.elevation + least > available[names[start]]:
            found.too_high.append(customer.id)
        elif names[start] not in reached or (link != NOWHERE and network.links[link].id in barred):
            found.beyond_a_summit.append(customer.id)
    return found
