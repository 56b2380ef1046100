"""What more money buys, measured in the first case."""

import math

from wdsdesigner.hydraulics.solver.kernels.arrays import (
    ENTROPY,
    NETWORK_RESILIENCE,
    NO_INDEX,
    PIPE_LINK,
    PUMP,
    SURPLUS,
    Factor,
    Graph,
    Loads,
    Work,
)
from wdsdesigner.hydraulics.solver.kernels.jit import Array, entry_point, kernel
from wdsdesigner.hydraulics.solver.kernels.least_heads import least_head
from wdsdesigner.hydraulics.solver.kernels.streets import check_street, find_debts


@kernel
def _resilience(graph: Graph, loads: Loads, work: Work, options: Array, weighted: bool) -> float:
    """Surplus power over the power available (Todini 2000), weighted or not by how even the pipes are."""
    nodes, head, flow = loads.nodes[loads.cases[0].load], work.head[0], work.flow[0]
    surplus = available = 0.0
    for node in range(len(nodes)):
        if math.isnan(head[node]):
            continue
        pipes, total, widest, outflow = 0, 0.0, 0.0, 0.0
        for index in range(graph.first_neighbour[node], graph.first_neighbour[node + 1]):
            way = graph.neighbours[index]
            ends = graph.links[way.link]
            outflow += flow[way.link] if ends.start == node else -flow[way.link]
            if options[way.link] and ends.kind == PIPE_LINK:
                diameter = loads.pipes[way.link, options[way.link]].diameter
                pipes, total, widest = pipes + 1, total + diameter, max(widest, diameter)
            elif ends.kind == PUMP and ends.end == node and flow[way.link] > 0:
                available += flow[way.link] * (head[node] - head[way.node])
        if node >= graph.junctions:
            available += outflow * head[node]
        else:
            evenness = total / (pipes * widest) if weighted and pipes else 1.0
            least = least_head(loads.cases[0], nodes[node], node)
            surplus -= evenness * outflow * (head[node] - least)
            available += outflow * least
    return surplus / available if available > 1e-12 else 0.0


@kernel
def _information(flow: float) -> float:
    return flow * math.log(flow) if flow > 1e-12 else 0.0


@kernel
def _entropy(graph: Graph, flow: Array) -> float:
    """Of the split among the sources, and then at each node by its share (Tanyimboh and Templeman 1993)."""
    supply = total = 0.0
    for node in range(len(graph.first_neighbour) - 1):
        leaving = entering = 0.0
        for index in range(graph.first_neighbour[node], graph.first_neighbour[node + 1]):
            link = graph.neighbours[index].link
            outflow = flow[link] if graph.links[link].start == node else -flow[link]
            leaving, entering = leaving + max(outflow, 0.0), entering + max(-outflow, 0.0)
            total -= _information(outflow)
        supply += max(leaving - entering, 0.0)
        total += _information(max(leaving, entering)) - _information(abs(leaving - entering))
    return (total + _information(supply)) / supply if supply > 0 else 0.0


@kernel
def benefit(graph: Graph, loads: Loads, factor: Factor, work: Work, options: Array, index: int) -> float:
    if index == ENTROPY:
        return _entropy(graph, work.flow[0])
    if index != SURPLUS:
        return _resilience(graph, loads, work, options, index == NETWORK_RESILIENCE)
    least, nodes = math.inf, loads.nodes[loads.cases[0].load]
    for node in range(graph.junctions):
        spare = work.head[0, node] - least_head(loads.cases[0], nodes[node], node)
        if spare < least:
            least = spare
    if len(graph.streets):
        case, state = loads.cases[0], (loads.passage[loads.cases[0].load], work.head[0], work.flow[0])
        find_debts(graph, loads, factor, work, options, case, state)
        for street in range(len(graph.streets)):
            margins = check_street(graph, loads, work, options, case, state, street, least, work.head[:0])
            least = min(least, margins[2])
    return least if least < math.inf else 0.0


@entry_point
def measure_indices(
    graph: Graph, loads: Loads, factor: Factor, work: Work, options: Array, values: Array
) -> None:
    """Put each index into `values` at its code, for the state in the first row of `work`."""
    for index in range(NO_INDEX + 1, len(values)):
        values[index] = benefit(graph, loads, factor, work, options, index)
