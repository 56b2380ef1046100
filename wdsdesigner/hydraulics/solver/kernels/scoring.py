"""A design's cost and its infeasibility: equations 5 and 7 of Saleh and Tanyimboh (2013)."""

import math

from wdsdesigner.hydraulics.solver.kernels.arrays import NO_INDEX, NONE, Factor, Graph, Loads, Work
from wdsdesigner.hydraulics.solver.kernels.devices import device_state
from wdsdesigner.hydraulics.solver.kernels.epanet_engine import solve_in_epanet, state_in_epanet
from wdsdesigner.hydraulics.solver.kernels.head_loss import head_loss
from wdsdesigner.hydraulics.solver.kernels.indices import benefit
from wdsdesigner.hydraulics.solver.kernels.jit import (
    Array,
    Record,
    boolean,
    entry_point,
    inlined,
    integer,
    kernel,
)
from wdsdesigner.hydraulics.solver.kernels.least_heads import least_head
from wdsdesigner.hydraulics.solver.kernels.newton import solve
from wdsdesigner.hydraulics.solver.kernels.size_rules import changes_at, growth, spread_widths
from wdsdesigner.hydraulics.solver.kernels.static_heads import spread_static_heads, static_excess
from wdsdesigner.hydraulics.solver.kernels.streets import (
    count_passed_over,
    street_shortfalls,
    street_static_excess,
)
from wdsdesigner.hydraulics.solver.kernels.topology import count_paths


@kernel
def flow_excess(formula: int, pipe: Record, limit: Record, flow: float) -> float:
    """How far a flow takes a pipe outside its limits of velocity and head loss."""
    slowness = max(limit.least_velocity - abs(flow) / pipe.area, 0.0) if pipe.is_new else 0.0
    at_entry = max(limit.more_forward + flow, limit.more_backward - flow)
    excess = max(at_entry / pipe.area - limit.most_velocity, 0.0) + slowness
    if limit.most_gradient < math.inf:
        excess += max(head_loss(formula, pipe, at_entry)[0] * limit.per_km - limit.most_gradient, 0.0)
    return excess


@inlined
def pipe_excess(loads: Loads, case: Record, link: int, option: int, flow: float) -> float:
    """All that a link lacks by itself in one case."""
    if not (case.has_flow_limits and option):
        return 0.0
    return flow_excess(loads.formula, loads.pipes[link, option], loads.flow_limits[case.load, link], flow)


@kernel
def inflow_margin(graph: Graph, case: Record, flow: Array) -> float:
    """How much more the case's tank takes in than it must, in the metres that this counts as."""
    inflow = 0.0
    for index in range(graph.first_neighbour[case.tank], graph.first_neighbour[case.tank + 1]):
        link = graph.neighbours[index].link
        inflow += flow[link] if graph.links[link].end == case.tank else -flow[link]
    return (inflow - case.least_inflow) * case.inflow_weight


@kernel
def _count_barred_states(graph: Graph, loads: Loads, work: Work, case: Record, row: int) -> int:
    """Of the pumps and valves, in the case that has just been solved."""
    count, head = 0, work.head[row]
    for link in range(len(graph.links)):
        ends, barred = graph.links[link], integer(loads.flow_limits[case.load, link].barred)
        if not (barred and work.open_options[link]) or math.isnan(head[ends.start]):
            continue
        if len(work.engine.handles):
            state = state_in_epanet(work, integer(case.model), link)
        else:
            device, lift = work.engine.devices[case.model, ends.device], head[ends.end] - head[ends.start]
            state = device_state(device, integer(ends.kind), work.flow[row, link], lift)
        count += (barred >> state) & 1
    return count


@kernel
def _size_rules(graph: Graph, loads: Loads, work: Work, options: Array) -> tuple[float, float]:
    """What the changes of size cost, and by how many sizes pipes grow."""
    changes = grown = 0
    for node in range(graph.junctions if loads.size_change_price else 0):
        changes += changes_at(graph, loads, options, node)
    if loads.sizes_never_grow:
        spread_widths(graph, loads, work, options)
        for link in range(len(options)):
            grown += growth(graph, loads, work, options, link)
    return changes * loads.size_change_price, float(grown)


@kernel
def _score_in(
    graph: Graph,
    loads: Loads,
    factor: Factor,
    work: Work,
    options: Array,
    cases: tuple[int, int],
    warm: bool,
    score: Record,
) -> None:
    """In the cases from the one to before the other."""
    cost = pressure = other = paths = dry = misses = 0.0
    if loads.size_change_price or loads.sizes_never_grow:
        cost, other = _size_rules(graph, loads, work, options)
    cost, other = cost + loads.works_cost, other + graph.beyond_reach
    if len(graph.streets):
        paths = dry = float(count_passed_over(graph, options))
        for node in range(len(work.borne)):
            work.borne[node].street_miss = 0.0
    for link in range(len(options)):
        cost += loads.pipes[link, options[link]].cost
    if graph.counts_paths:
        paths += count_paths(graph, options, work.visits, work.paths)
    if len(loads.rest):
        spread_static_heads(graph, loads, work, options)
    for number in range(cases[0], cases[1]):
        case, row = loads.cases[number], min(number, len(work.head) - 1)
        nodes, head = loads.nodes[case.load], work.head[row]
        if case.broken != NONE and options[case.broken] <= case.spared:  # nothing there to break
            for node in range(len(head)):
                head[node] = math.nan
            continue
        if len(work.engine.handles):
            solved = solve_in_epanet(graph, loads, work, options, case, row, warm)
        else:
            solved = solve(graph, loads, factor, work, options, case, row, warm)
        if not solved:
            other += 0.0 if case.at_rest else 1.0
            for node in range(len(head)):  # the sources too, which tells the caller
                head[node] = math.nan
            for link in range(len(options)):
                work.flow[row, link] = 0.0
        for node in range(graph.junctions):
            load = nodes[node]
            if math.isnan(head[node]):
                pressure += load.dry_shortfall
                dry += load.draws_water
                if not graph.counts_paths:
                    paths += graph.paths_needed[node]
                elif load.draws_water and work.paths[node]:  # cut off in this case alone
                    other += 1.0
            else:
                least = least_head(case, load, node)
                pressure += max(least - head[node], 0.0)
                other += max(head[node] - load.most_head, 0.0)
                misses += (head[node] < least) | (head[node] > load.most_head)
        if len(graph.streets):
            short, over, streets = street_shortfalls(graph, loads, factor, work, options, number, row)
            pressure, other, misses = pressure + short, other + over, misses + streets
        for link in range(len(options) if case.has_flow_limits else 0):
            excess = pipe_excess(loads, case, link, integer(options[link]), work.flow[row, link])
            other, misses = other + excess, misses + (excess > 0)
        for node in range(len(loads.rest)):
            if head[node] > work.borne[node].highest:
                work.borne[node].highest = head[node]
        if case.tank != NONE:
            other += max(-inflow_margin(graph, case, work.flow[row]), 0.0)
        if case.has_barred_states and solved:
            other += _count_barred_states(graph, loads, work, case, row)
    if len(loads.rest):
        other += static_excess(graph, loads, work, options)
    if len(loads.rest) and len(graph.streets):
        other += street_static_excess(graph, loads, work, options)
    for link in range(len(loads.lift_prices)):
        lift = work.head[0, graph.links[link].end] - work.head[0, graph.links[link].start]
        cost += lift * loads.lift_prices[link] if lift > 0 else 0.0
    score.cost, score.pressure, score.paths, score.other, score.dry = cost, pressure, paths, other, dry
    score.infeasibility, score.misses = pressure + paths + other, misses


@inlined
def score_design(
    graph: Graph, loads: Loads, factor: Factor, work: Work, options: Array, warm: bool, score: Record
) -> None:
    """Fill in all of `score` but the benefit. A case that does not converge supplies nobody."""
    _score_in(graph, loads, factor, work, options, (integer(0), len(loads.cases)), warm, score)


@entry_point
def score_each_case(
    graph: Graph, loads: Loads, factor: Factor, work: Work, options: Array, scores: Array
) -> None:
    for number in range(len(scores)):
        _score_in(graph, loads, factor, work, options, (number, number + 1), boolean(False), scores[number])


@entry_point
def score_batch(
    graph: Graph,
    loads: Loads,
    factor: Factor,
    work: Work,
    designs: Array,
    scores: Array,
    warm: bool,
    index: int,
) -> None:
    """Score each design. `work` is left holding the last one's heads, flows and paths."""
    for number in range(len(designs)):
        score = scores[number]
        score_design(graph, loads, factor, work, designs[number], warm, score)
        score.benefit = (
            math.nan if index == NO_INDEX else benefit(graph, loads, factor, work, designs[number], index)
        )
