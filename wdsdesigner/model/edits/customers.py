"""Edits of the customers, and the junctions at which a main may stop for them."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise

from wdsdesigner.model.edits.network import split_links
from wdsdesigner.model.network import Customer, Link, LinkRole, Network, is_usable
from wdsdesigner.model.project import Project

_WORTH_ONE_JUNCTION, _WORTH_TWO = 15.0, 20.0  # metres of main that could be saved
_WORTH_ONE_MORE = 40.0  # at an end, though the link has a longer gap
_LARGE_DEMAND = 0.001  # that of some sixty houses: the main may change size there


def set_customers(project: Project, customers: Sequence[Customer]) -> Project:
    return replace(project, network=replace(project.network, customers=tuple(customers)))


def leave_out(project: Project, ids: Collection[str], left_out: bool = True) -> Project:
    """They stay on the map and in the report, but draw no water and ask nothing of a design."""
    wanted = set(ids)
    customers = project.network.customers
    return set_customers(project, [replace(c, left_out=left_out) if c.id in wanted else c for c in customers])


def _on_loops(network: Network) -> set[str]:
    """The links that water could reach from both ends."""
    import networkx  # slow to import

    sources = {source.id for source in network.sources}
    graph = networkx.Graph()
    for link in filter(is_usable, network.links):  # a node in the middle keeps parallel links apart
        graph.add_edges_from(((link.id,), "" if end in sources else end) for end in (link.start, link.end))
    on_no_loop = {end[0] for bridge in networkx.bridges(graph) for end in bridge if isinstance(end, tuple)}
    return {link.id for link in network.links} - on_no_loop


def _stops(link: Link, shares: Sequence[float], is_on_a_loop: bool, dead_ends: Collection[str]) -> set[float]:
    """Around the stretches without a customer that a design could do without. It can leave out only one."""
    gaps = list(pairwise([0.0, *shares, 1.0]))
    stops = set[float]()

    def metres(gap: tuple[float, float]) -> float:
        return (gap[1] - gap[0]) * link.length

    for end, gap in ((link.start, gaps[0]), (link.end, gaps[-1])):
        if metres(gap) >= (_WORTH_ONE_JUNCTION if end in dead_ends else _WORTH_ONE_MORE):
            stops.update(gap)
    worthwhile = [gap for gap in (gaps[0], gaps[-1]) if metres(gap) >= _WORTH_ONE_JUNCTION]
    worthwhile += [gap for gap in gaps[1:-1] if metres(gap) >= _WORTH_TWO]
    if is_on_a_loop and worthwhile:
        stops.update(max(worthwhile, key=metres))
    return stops


def add_stops(project: Project) -> Project:
    """Split candidates where it decides something: at a last house, an empty stretch or a large user."""
    from wdsdesigner.model.derived.connections import AT_A_JUNCTION, NOWHERE, connections

    network = project.network
    found, on_loops = connections(network), _on_loops(network)
    along = dict[int, list[tuple[float, float]]]()
    for number, share, demand in zip(
        found.links.tolist(), found.shares.tolist(), found.demands.tolist(), strict=True
    ):
        if number != NOWHERE and network.links[number].role == LinkRole.CANDIDATE:
            along.setdefault(number, []).append((share, demand))
    degrees = Counter(end for link in filter(is_usable, network.links) for end in (link.start, link.end))
    dead_ends = {junction.id for junction in network.junctions if degrees[junction.id] == 1}
    cuts = {}
    for number, customers in sorted(along.items()):
        link = network.links[number]
        stops = _stops(link, sorted(share for share, _ in customers), link.id in on_loops, dead_ends)
        stops.update(share for share, demand in customers if demand >= _LARGE_DEMAND)
        least, kept = AT_A_JUNCTION / link.length, [0.0]
        for share in sorted(stops):
            if kept[-1] + least < share < 1 - least:
                kept.append(share)
        cuts[link.id] = kept[1:]
    return split_links(project, cuts)
