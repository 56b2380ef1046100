"""Edits of the customers, and the junctions at which a main may stop for them."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise

from wdsdesigner.model.edits.network import split_links
from wdsdesigner.model.network import Customer, Link, LinkRole, Network, is_usable
from wdsdesigner.model.project import Project

Span = tuple[float, float]  # metres along a link

_SLACK = 0.1  # metres by which a main reaches into a frontage
_WORTH_ONE_JUNCTION, _WORTH_TWO = 25.0, 40.0  # metres of main that could be saved
_WORTH_ONE_MORE = 100.0  # at an end, though the link has a longer gap
_LARGE_DEMAND = 0.001  # that of some sixty houses: the main may change size there


def set_customers(project: Project, customers: Sequence[Customer]) -> Project:
    return replace(project, network=replace(project.network, customers=tuple(customers)))


def leave_out(project: Project, ids: Collection[str], left_out: bool = True) -> Project:
    """They stay on the map and in the report, but draw no water and ask nothing of a design."""
    wanted = set(ids)
    customers = project.network.customers
    return set_customers(project, [replace(c, left_out=left_out) if c.id in wanted else c for c in customers])


def delete_customers(project: Project, ids: Collection[str]) -> Project:
    wanted, customers = set(ids), project.network.customers
    return set_customers(project, [c for c in customers if c.id not in wanted]) if wanted else project


def _on_loops(network: Network) -> set[str]:
    """The links that water could reach from both ends."""
    import networkx  # slow to import

    sources = {source.id for source in network.sources}
    graph = networkx.Graph()
    for link in filter(is_usable, network.links):  # a node in the middle keeps parallel links apart
        graph.add_edges_from(((link.id,), "" if end in sources else end) for end in (link.start, link.end))
    on_no_loop = {end[0] for bridge in networkx.bridges(graph) for end in bridge if isinstance(end, tuple)}
    return {link.id for link in network.links} - on_no_loop


def _gaps_worth_leaving(
    link: Link, frontages: Sequence[Span], is_on_a_loop: bool, dead_ends: Collection[str]
) -> set[Span]:
    """The stretches without a customer that a design could do without. It can leave out only one."""
    gaps = [(before[0], after[1]) for before, after in pairwise([(0.0, 0.0), *frontages, (link.length,) * 2])]

    def metres(gap: Span) -> float:
        return gap[1] - gap[0]

    found = {
        gap
        for end, gap in ((link.start, gaps[0]), (link.end, gaps[-1]))
        if metres(gap) >= (_WORTH_ONE_JUNCTION if end in dead_ends else _WORTH_ONE_MORE)
    }
    worthwhile = [gap for gap in (gaps[0], gaps[-1]) if metres(gap) >= _WORTH_ONE_JUNCTION]
    worthwhile += [gap for gap in gaps[1:-1] if metres(gap) >= _WORTH_TWO]
    return found | {max(worthwhile, key=metres)} if is_on_a_loop and worthwhile else found


def _shares(link: Link, stops: Collection[float], reach: float) -> list[float]:
    """Stops within one frontage become one, and none lies so near an end as to leave a stub."""
    groups: list[list[float]] = []
    for stop in sorted(stop for stop in stops if 0 < stop < link.length):
        if groups and stop - groups[-1][0] <= 2 * reach + _SLACK:
            groups[-1].append(stop)
        else:
            groups.append([stop])
    middles = ((group[0] + group[-1]) / 2 for group in groups)
    return sorted({min(max(middle, reach), link.length - reach) / link.length for middle in middles})


def add_stops(project: Project) -> Project:
    """Split candidates where it decides something: at a last house, an empty stretch or a large user."""
    from wdsdesigner.model.derived.connections import HALF_A_FRONTAGE, NOWHERE, connections

    network, reach = project.network, HALF_A_FRONTAGE - _SLACK
    found, on_loops = connections(network), _on_loops(network)
    along = dict[int, list[tuple[float, float]]]()
    columns = (column.tolist() for column in (found.links, found.shares, found.demands))
    for number, share, demand in zip(*columns, strict=True):
        if number != NOWHERE and (link := network.links[number]).role == LinkRole.CANDIDATE:
            along.setdefault(number, []).append((share * link.length, demand))
    degrees = Counter(end for link in filter(is_usable, network.links) for end in (link.start, link.end))
    dead_ends = {junction.id for junction in network.junctions if degrees[junction.id] == 1}
    cuts = {}
    for number, customers in along.items():
        link = network.links[number]
        if link.length <= 2 * HALF_A_FRONTAGE:  # as it was typed, for a longer line
            continue
        frontages = [(place - reach, place + reach) for place, _ in sorted(customers)]
        stops = {
            end for gap in _gaps_worth_leaving(link, frontages, link.id in on_loops, dead_ends) for end in gap
        }
        stops.update(place for place, demand in customers if demand >= _LARGE_DEMAND)
        cuts[link.id] = _shares(link, stops, reach)
    return split_links(project, cuts)
