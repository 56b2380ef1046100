"""Changes of size, and sizes that grow away from the sources. Neither takes a solve to know."""

from wdsdesigner.hydraulics.solver.kernels.arrays import ANY_WIDTH, Graph, Loads, Work
from wdsdesigner.hydraulics.solver.kernels.dominators import leads_from
from wdsdesigner.hydraulics.solver.kernels.jit import Array, integer, kernel


@kernel
def changes_at(graph: Graph, loads: Loads, options: Array, node: int) -> int:
    """The new pipes at a junction that are narrower than the widest there."""
    pipes = widest = as_wide = 0
    for index in range(graph.first_neighbour[node], graph.first_neighbour[node + 1]):
        width = integer(loads.widths[options[graph.neighbours[index].link]])
        if 0 < width < ANY_WIDTH and node < graph.junctions:
            as_wide = 1 if width > widest else as_wide + (width == widest)
            pipes, widest = pipes + 1, max(widest, width)
    return pipes - as_wide


@kernel
def spread_widths(graph: Graph, loads: Loads, work: Work, options: Array) -> None:
    """Give each junction the narrowest new pipe on its widest way from a source, and that way's last link.

    An existing link starts the count afresh, since an extension may well be wider than what feeds it.
    """
    borne, visits, waiting = work.borne, work.visits, 0
    for node in range(len(borne)):
        visits[node].cursor = node >= graph.junctions  # whether it is waiting
        borne[node].width = ANY_WIDTH * visits[node].cursor
        if visits[node].cursor:
            visits[waiting].visited = node
            waiting += 1
    while waiting:
        waiting -= 1
        node = integer(visits[waiting].visited)
        visits[node].cursor = 0
        for index in range(graph.first_neighbour[node], graph.first_neighbour[node + 1]):
            link, there = integer(graph.neighbours[index].link), integer(graph.neighbours[index].node)
            width = loads.widths[options[link]]
            width = width if width == ANY_WIDTH else min(width, borne[node].width)
            if width > borne[there].width and leads_from(graph, link, integer(graph.links[link].ways), node):
                borne[there].width, borne[there].widest_feed = width, link
                if not visits[there].cursor:
                    visits[there].cursor, visits[waiting].visited = 1, there
                    waiting += 1


@kernel
def growth(graph: Graph, loads: Loads, work: Work, options: Array, link: int) -> int:
    """By how many sizes a new pipe is wider than every way to it."""
    width, ends = integer(loads.widths[options[link]]), graph.links[link]
    feed = integer(max(work.borne[ends.start].width, work.borne[ends.end].width))
    return width - feed if 0 < feed < width < ANY_WIDTH else 0
