"""A design's cost and its infeasibility: equations 5 and 7 of Saleh and Tanyimboh (2013)."""

import math

from wdsdesigner.hydraulics.kernels.arrays import Factor, Graph, Loads, Work
from wdsdesigner.hydraulics.kernels.jit import Array, Record, entry_point, kernel
from wdsdesigner.hydraulics.kernels.newton import solve
from wdsdesigner.hydraulics.kernels.topology import count_paths


@kernel
def _network_resilience(graph: Graph, loads: Loads, work: Work, options: Array, case: int) -> float:
    """Surplus power, weighted by how even the pipes at each junction are, over the power available."""
    nodes, head, flow = loads.nodes[case], work.head[case], work.flow[case]
    surplus = available = 0.0
    for node in range(len(nodes)):
        pipes, total, widest, outflow = 0, 0.0, 0.0, 0.0
        for index in range(graph.first_neighbour[node], graph.first_neighbour[node + 1]):
            link = graph.neighbours[index].link
            if options[link]:
                diameter = loads.pipes[link, options[link]].diameter
                pipes, total, widest = pipes + 1, total + diameter, max(widest, diameter)
                outflow += flow[link] if graph.links[link].start == node else -flow[link]
        load = nodes[node]
        if node >= graph.junctions:
            available += outflow * load.least_head
        elif not math.isnan(head[node]):
            surplus += total / (pipes * widest) * load.demand * (head[node] - load.least_head)
            available -= load.demand * load.least_head
    return surplus / available if available > 0 else 0.0


@kernel
def score_design(
    graph: Graph, loads: Loads, factor: Factor, work: Work, options: Array, warm: bool, score: Record
) -> None:
    """Fill in all of `score` but the resilience. A load case that does not converge supplies nobody."""
    cost = pressure = other = paths = dry = 0.0
    for link in range(len(options)):
        cost += loads.pipes[link, options[link]].cost
    if graph.counts_paths:
        paths += count_paths(graph, options, work.visits, work.paths)
    for case in range(len(loads.cases)):
        nodes, head = loads.nodes[case], work.head[case]
        if not solve(graph, loads, factor, work, options, case, warm):
            other += 1.0
            for node in range(len(head)):  # the sources too, which tells the caller
                head[node] = math.nan
        for node in range(graph.junctions):
            load = nodes[node]
            if math.isnan(head[node]):
                pressure += load.dry_shortfall
                dry += load.draws_water
                if not graph.counts_paths:
                    paths += graph.paths_needed[node]
                elif load.draws_water and work.paths[node]:  # cut off in this case alone
                    paths += 1.0
            else:
                pressure += max(load.least_head - head[node], 0.0)
                other += max(head[node] - load.most_head, 0.0)
        most_velocity = loads.cases[case].most_velocity
        if most_velocity < math.inf:
            for link in range(len(options)):
                velocity = abs(work.flow[case, link]) / loads.pipes[link, options[link]].area
                other += max(velocity - most_velocity, 0.0)
    score.cost, score.pressure, score.paths, score.other, score.dry = cost, pressure, paths, other, dry
    score.infeasibility = pressure + paths + other


@entry_point
def score_batch(
    graph: Graph,
    loads: Loads,
    factor: Factor,
    work: Work,
    designs: Array,
    scores: Array,
    warm: bool,
    resilience: bool,
) -> None:
    """Score each design. `work` is left holding the last one's heads, flows and paths."""
    for index in range(len(designs)):
        score = scores[index]
        score_design(graph, loads, factor, work, designs[index], warm, score)
        score.resilience = math.inf if resilience else math.nan
        for case in range(len(loads.cases) if resilience else 0):
            value = _network_resilience(graph, loads, work, designs[index], case)
            score.resilience = min(score.resilience, value)
