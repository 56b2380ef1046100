"""What no design can bring water to, with the sources' heads and the lie of the land as they are."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from wdsdesigner.model.derived.customers import TOO_FAR
from wdsdesigner.model.derived.impassable import available_heads, links_over_the_top
from wdsdesigner.model.derived.loads import limits_in
from wdsdesigner.model.derived.supply import reached_nodes, usable_links
from wdsdesigner.model.network import Link, Network, lacks_elevation, nodes_of
from wdsdesigner.model.project import Project


class Unservable(NamedTuple):
    """Customers by ID, each under the first cause that applies."""

    too_far: list[str]
    too_high: list[str]
    beyond_a_summit: list[str]


def reached_without(network: Network, links: Iterable[Link]) -> set[str]:
    barred = {link.id for link in links}
    return reached_nodes(network, (link for link in usable_links(network) if link.id not in barred))


def _can_get_to(link: Link, share: float, head: float, reached: Collection[str]) -> bool:
    """From either end, to a point of a link that water cannot pass all the way."""
    too_high = [at for at, level in link.ground if level > head]
    from_start = link.start in reached and all(at > share for at in too_high)
    return from_start or (link.end in reached and all(at < share for at in too_high))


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
    columns = (column.tolist() for column in (joins.links, joins.starts, joins.shares, joins.lengths))
    for customer, link, start, share, length in zip(network.customers, *columns, strict=True):
        if customer.left_out:
            continue
        if start == NOWHERE or length > TOO_FAR:
            found.too_far.append(customer.id)
        elif names[start] not in available or lacks_elevation(customer):
            continue
        elif customer.elevation + least > available[names[start]]:
            found.too_high.append(customer.id)
        elif link != NOWHERE and network.links[link].id in barred:
            if not _can_get_to(network.links[link], share, available[names[start]], reached):
                found.beyond_a_summit.append(customer.id)
        elif names[start] not in reached:
            found.beyond_a_summit.append(customer.id)
    return found
