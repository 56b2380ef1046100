"""Which junctions a design supplies, and by how many paths."""

from wdsdesigner.hydraulics.solver.kernels.arrays import BOTH_WAYS, NONE, UNSUPPLIED, Graph
from wdsdesigner.hydraulics.solver.kernels.dominators import (
    count_directed,
    count_first_paths,
    leads_from,
    may_share_link,
    may_share_node,
)
from wdsdesigner.hydraulics.solver.kernels.jit import Array, inlined, integer, kernel


@inlined
def _grow(place: Array, branches: Array, forest_end: int, upper: int, link: int, node: int) -> int:
    branch, place[node] = branches[forest_end], forest_end
    branch.link, branch.node, branch.upper = link, node, upper
    return forest_end + 1


@kernel
def span(
    graph: Graph, options: Array, passage: Array, flow: Array, place: Array, branches: Array
) -> tuple[int, int]:
    """Fill `branches` with the sources, a breadth-first forest from them, and the chords, in that order.

    Returns where the forest ends and where the chords end. What no source reaches is left out.
    A one-way link runs from `upper` to `lower`. One without `flow` may well stay shut, so it is a chord
    unless nothing else leads on. `passage` is empty if there are no such links.
    """
    sources = len(place) - graph.junctions
    for node in range(graph.junctions):
        place[node] = UNSUPPLIED
    for source in range(sources):
        place[graph.junctions + source] = source
        branches[source].node = graph.junctions + source
        branches[source].upper = source
    forest_end, last = sources, len(branches) - 1
    here = parked = reviewed = 0  # chords are parked at the far end until the forest is whole
    while here < forest_end:
        node = integer(branches[here].node)
        for index in range(graph.first_neighbour[node], graph.first_neighbour[node + 1]):
            link, other = graph.neighbours[index].link, graph.neighbours[index].node
            if options[link] == 0:
                continue
            is_new = place[other] == UNSUPPLIED
            is_chord = place[other] > here
            if len(passage) and passage[link] != BOTH_WAYS:
                is_chord = leads_from(graph, integer(link), integer(passage[link]), node)
                is_new = is_new and is_chord and flow[link] != 0
            if is_new:
                forest_end = _grow(place, branches, forest_end, here, link, other)
            elif is_chord:
                chord = branches[last - parked]
                chord.link, chord.upper, chord.node = link, here, other
                parked += 1
        here += 1
        while len(passage) and here == forest_end and reviewed < parked:
            chord = branches[last - reviewed]
            reviewed += 1
            if place[chord.node] == UNSUPPLIED:
                forest_end = _grow(place, branches, forest_end, integer(chord.upper), chord.link, chord.node)
                chord.link = NONE
    chords_end = forest_end
    for index in range(parked):
        waiting, chord = branches[last - index], branches[chords_end]
        if waiting.link != NONE:
            chord.link, chord.upper, chord.lower = waiting.link, waiting.upper, place[waiting.node]
            chords_end += 1
    return forest_end, chords_end


@kernel
def _count_undirected(graph: Graph, options: Array, visits: Array, paths: Array) -> None:
    """One depth-first pass from the merged sources gives low points (Tarjan 1972). A junction has two paths
    if its parent has, and a link from its subtree leads past the parent, or to it if junctions may be shared.
    """
    root = graph.junctions
    for node in range(root):
        visits[node].order = UNSUPPLIED
        paths[node] = 0
    for source in range(root, len(paths)):
        visits[source].order = 0
        paths[source] = 2
    seen = 0
    for source in range(root, len(paths)):
        here = source
        visits[here].cursor, visits[here].link = graph.first_neighbour[here], UNSUPPLIED
        while True:
            visit = visits[here]
            if visit.cursor == graph.first_neighbour[here + 1]:
                if here == source:
                    break
                here = visit.parent
                visits[here].low = min(visits[here].low, visit.low)
                continue
            neighbour = graph.neighbours[visit.cursor]
            visit.cursor += 1
            if options[neighbour.link] == 0 or (
                neighbour.link == visit.link and not may_share_link(graph, integer(neighbour.link))
            ):
                continue
            next_visit = visits[neighbour.node]
            if next_visit.order == UNSUPPLIED:
                visits[seen].visited = neighbour.node
                seen += 1
                next_visit.order = next_visit.low = seen
                next_visit.parent, next_visit.link = here, neighbour.link
                here = neighbour.node
                next_visit.cursor = graph.first_neighbour[here]
            else:
                visit.low = min(visit.low, next_visit.order)
    for index in range(seen):
        node = visits[index].visited
        visit = visits[node]
        shared = may_share_node(graph, integer(visit.parent), integer(node))
        bypassed = visit.low == 0 or visit.low < visits[visit.parent].order + shared
        paths[node] = paths[visit.parent] if bypassed else 1


@kernel
def count_paths(graph: Graph, options: Array, visits: Array, paths: Array) -> int:
    """Count each junction's supply paths, up to 2, and return how many are missing in all."""
    if not graph.counts_second_paths:
        count_first_paths(graph, options, visits, paths)
    elif graph.directed:
        count_directed(graph, options, visits, paths)
    else:
        _count_undirected(graph, options, visits, paths)
    missing = 0
    for node in range(graph.junctions):
        missing += max(graph.paths_needed[node] - paths[node], 0)
    return missing
