"""The heads that a design bears at rest, and the pressure that its pipes must be rated for."""

import math

from wdsdesigner.hydraulics.solver.kernels.arrays import Graph, Loads, Work
from wdsdesigner.hydraulics.solver.kernels.dominators import leads_from
from wdsdesigner.hydraulics.solver.kernels.jit import Array, inlined, integer, kernel


@kernel
def spread_static_heads(graph: Graph, loads: Loads, work: Work, options: Array) -> None:
    """Give each junction the highest level that reaches it. A free surface ends a zone, and a PRV caps it."""
    borne, visits, waiting = work.borne, work.visits, 0
    for node in range(len(borne)):
        borne[node].static = loads.rest[node].level
        visits[node].cursor = borne[node].static > -math.inf  # whether it is waiting
        if visits[node].cursor:
            visits[waiting].visited = node
            waiting += 1
    while waiting:
        waiting -= 1
        node = integer(visits[waiting].visited)
        visits[node].cursor = 0
        for index in range(graph.first_neighbour[node], graph.first_neighbour[node + 1]):
            link, there = integer(graph.neighbours[index].link), integer(graph.neighbours[index].node)
            head = min(borne[node].static, graph.links[link].ceiling)
            passes = options[link] and leads_from(graph, link, integer(graph.links[link].rest_ways), node)
            if passes and there < graph.junctions and head > borne[there].static:
                borne[there].static = head
                if not visits[there].cursor:
                    visits[there].cursor, visits[waiting].visited = 1, there
                    waiting += 1
    for node in range(len(borne)):
        borne[node].highest = borne[node].static


@inlined
def pipe_pressure(graph: Graph, loads: Loads, work: Work, link: int) -> float:
    """The greatest at either end or in a dip. A pipe that is shut at a source has the head of its far end."""
    if not len(loads.rest):
        return 0.0
    start, end = graph.links[link].start, graph.links[link].end
    higher = max(work.borne[start].highest, work.borne[end].highest)
    return max(
        (work.borne[start].highest if start < graph.junctions else higher) - loads.rest[start].ground,
        (work.borne[end].highest if end < graph.junctions else higher) - loads.rest[end].ground,
        higher - graph.links[link].dip,
    )


@inlined
def overload(loads: Loads, pressure: float, option: int) -> float:
    return max(pressure - loads.ratings[option], 0.0)


@kernel
def static_excess(graph: Graph, loads: Loads, work: Work, options: Array) -> float:
    """Above the limits at rest, and above the ratings in any case."""
    excess = 0.0
    for node in range(graph.junctions):
        excess += max(work.borne[node].static - loads.rest[node].most_head, 0.0)
    for link in range(len(options)):
        excess += overload(loads, pipe_pressure(graph, loads, work, link), integer(options[link]))
    return excess
