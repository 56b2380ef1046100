"""Supply paths where some links are one-way, from the dominator tree (Cooper, Harvey and Kennedy 2001).

A node dominates a junction if every path from the sources passes it. In `visits`, `order` is the rank in
post-order, `low` the immediate dominator, and all sources stand as the first of them.
"""

from wdsdesigner.hydraulics.solver.kernels.arrays import BACKWARD, FORWARD, NONE, Graph
from wdsdesigner.hydraulics.solver.kernels.jit import Array, inlined, integer, kernel


@inlined
def leads_from(graph: Graph, link: int, ways: int, node: int) -> bool:
    return (ways & (FORWARD if graph.links[link].start == node else BACKWARD)) != 0


@inlined
def may_share_link(graph: Graph, link: int) -> bool:
    """Whether two supply paths may both use it."""
    return graph.links[link].unbreakable != 0 or (len(graph.gates) > 0 and graph.links[link].only_feed != 0)


@inlined
def may_share_node(graph: Graph, node: int, junction: int) -> bool:
    """Whether a junction's two supply paths may both pass a node."""
    return graph.share_junctions or (len(graph.gates) > 0 and graph.gates[junction] == node)


@kernel
def _rank(graph: Graph, options: Array, visits: Array) -> int:
    """List the junctions that the sources reach, in post-order. Returns how many."""
    root, ranked = graph.junctions, 0
    for node in range(len(visits)):
        visits[node].cursor = NONE if node < root else graph.first_neighbour[node]
        visits[node].low = NONE if node < root else root
        visits[node].order = len(visits)
    for source in range(root, len(visits)):
        here = source
        while here != source or visits[here].cursor < graph.first_neighbour[here + 1]:
            visit = visits[here]
            if visit.cursor == graph.first_neighbour[here + 1]:
                visit.order, visits[ranked].visited = ranked, here
                here, ranked = integer(visit.parent), ranked + 1
                continue
            way = graph.neighbours[visit.cursor]
            visit.cursor += 1
            link, there = integer(way.link), integer(way.node)
            if (
                options[link]
                and visits[there].cursor == NONE
                and leads_from(graph, link, integer(graph.links[link].ways), here)
            ):
                visits[there].parent, visits[there].cursor = here, graph.first_neighbour[there]
                here = there
    return ranked


@kernel
def _common_dominator(visits: Array, first: int, second: int) -> int:
    while first != second:
        if visits[first].order < visits[second].order:
            first = integer(visits[first].low)
        else:
            second = integer(visits[second].low)
    return first


@inlined
def _feeder(graph: Graph, options: Array, visits: Array, index: int) -> int:
    """The node from which water can come along a neighbour's link, or -1."""
    link, node = integer(graph.neighbours[index].link), integer(graph.neighbours[index].node)
    if (
        options[link]
        and visits[node].low != NONE
        and leads_from(graph, link, integer(graph.links[link].ways), node)
    ):
        return min(node, graph.junctions)
    return -1


@kernel
def count_first_paths(graph: Graph, options: Array, visits: Array, paths: Array) -> None:
    """Whether a source reaches each node, which takes no dominators."""
    count, done = len(paths) - graph.junctions, 0
    for node in range(len(paths)):
        paths[node] = node >= graph.junctions
    for source in range(count):
        visits[source].visited = graph.junctions + source
    while done < count:
        node = integer(visits[done].visited)
        done += 1
        for index in range(graph.first_neighbour[node], graph.first_neighbour[node + 1]):
            link, there = integer(graph.neighbours[index].link), graph.neighbours[index].node
            if (
                options[link]
                and not paths[there]
                and leads_from(graph, link, integer(graph.links[link].ways), node)
            ):
                paths[there], visits[count].visited = 1, there
                count += 1


@kernel
def count_directed(graph: Graph, options: Array, visits: Array, paths: Array) -> None:
    """Two paths take two feeds from outside what a junction dominates, and no one node on them all."""
    root, ranked, changed = graph.junctions, _rank(graph, options, visits), True
    while changed:
        changed = False
        for rank in range(ranked - 1, -1, -1):
            node, dominator = integer(visits[rank].visited), -1
            for index in range(
                integer(graph.first_neighbour[node]), integer(graph.first_neighbour[node + 1])
            ):
                feeder = _feeder(graph, options, visits, index)
                if feeder >= 0:
                    dominator = feeder if dominator < 0 else _common_dominator(visits, dominator, feeder)
            changed |= visits[node].low != dominator
            visits[node].low = dominator
    for node in range(len(paths)):
        paths[node] = 0 if node < root else 2
    for rank in range(ranked - 1, -1, -1):
        node, feeds = integer(visits[rank].visited), 0
        for index in range(integer(graph.first_neighbour[node]), integer(graph.first_neighbour[node + 1])):
            feeder = _feeder(graph, options, visits, index)
            while feeder >= 0 and visits[feeder].order < rank:
                feeder = integer(visits[feeder].low)
            if feeder >= 0 and feeder != node:
                feeds += 1 + may_share_link(graph, integer(graph.neighbours[index].link))
        dominator = integer(visits[node].low)
        is_looped = feeds > 1 and (dominator == root or may_share_node(graph, dominator, node))
        paths[node] = paths[dominator] if is_looped else 1
