"""Steady state by Newton's method on the flows of the chords and the emitters.

These fix every other flow, and heads follow down the forest, so continuity always holds and a tree needs no
iteration. What is left is each chord's imbalance: the fall of head along it less its loss.
"""

import math

from wdsdesigner.hydraulics.solver.kernels import sparse
from wdsdesigner.hydraulics.solver.kernels.arrays import (
    BOTH_WAYS,
    NONE,
    UNSUPPLIED,
    Factor,
    Graph,
    Loads,
    Work,
)
from wdsdesigner.hydraulics.solver.kernels.devices import LEAK, SHUT_GRADIENT, device_loss, power_law
from wdsdesigner.hydraulics.solver.kernels.head_loss import LEAST_GRADIENT, head_loss
from wdsdesigner.hydraulics.solver.kernels.jit import Array, Record, inlined, integer, kernel
from wdsdesigner.hydraulics.solver.kernels.loop_matrix import dense_step, list_terms
from wdsdesigner.hydraulics.solver.kernels.topology import span

Ends = tuple[int, int, int, int]  # of the sources, the forest, the chords and the emitters among the branches

MOST_ITERATIONS = 60
_HEAD_TOLERANCE = 1e-5  # on the sum of all imbalances, which bounds the error of any head
_RELATIVE_TOLERANCE = 1e-10  # for hopeless designs, whose heads are too large for the above
_USUAL_PRESSURE = 30.0
_BOLD_ITERATIONS, _JUST_BEYOND = 12, 1e-3


@inlined
def _way(links: Array, branches: Array, branch: Record) -> float:
    return 1.0 if links[branch.link].start == branches[branch.upper].node else -1.0


@inlined
def _is_one_way(graph: Graph, loads: Loads, work: Work, case: Record, link: int) -> bool:
    device = graph.links[link].device
    is_held_open = device != NONE and work.engine.devices[case.model, device].is_held_open
    return loads.passage[case.load, link] != BOTH_WAYS and not is_held_open


@inlined
def _pass_device(graph: Graph, loads: Loads, work: Work, case: Record, branch: Record, linear: bool) -> None:
    """Give the head and the gradient to a pump, a valve, or a pipe that lets water through one way only."""
    link, way = integer(branch.link), _way(graph.links, work.branches, branch)
    is_shut = branch.flow < 0 and _is_one_way(graph, loads, work, case, link)
    flow, ceiling = 0.0 if is_shut else branch.flow, math.inf
    pipe = loads.pipes[link, work.open_options[link]]
    if graph.links[link].device != NONE:
        device = work.engine.devices[case.model, graph.links[link].device]
        loss, branch.gradient = device_loss(device, way * flow)
        loss, ceiling = way * loss, device.ceiling
    elif linear:
        loss, branch.gradient = pipe.first_gradient * flow, pipe.first_gradient
    else:
        loss, branch.gradient = head_loss(loads.formula, pipe, flow)
    branch.head = work.branches[branch.upper].head - loss
    branch.is_throttling = branch.head > ceiling
    if branch.is_throttling:
        branch.head, branch.gradient = ceiling, LEAST_GRADIENT
    if is_shut:
        branch.head, branch.gradient = branch.head - SHUT_GRADIENT * branch.flow, SHUT_GRADIENT


@inlined
def _carry_flows(nodes: Array, work: Work, case: Record, ends: Ends) -> None:
    """Up the forest, from what the junctions, the chords and the emitters draw."""
    sources, forest_end, chords_end, emitters_end = ends
    branches = work.branches
    for place in range(forest_end):
        branches[place].flow = nodes[branches[place].node].demand
    if case.hydrant != NONE and work.place[case.hydrant] != UNSUPPLIED:
        branches[work.place[case.hydrant]].flow += case.fire_flow
    for index in range(forest_end, chords_end):
        chord = branches[index]
        branches[chord.upper].flow += chord.flow
        branches[chord.lower].flow -= chord.flow
    for index in range(chords_end, emitters_end):
        branches[branches[index].upper].flow += branches[index].flow
    for place in range(forest_end - 1, sources - 1, -1):
        branches[branches[place].upper].flow += branches[place].flow


@inlined
def _follow_heads(
    graph: Graph, loads: Loads, work: Work, case: Record, ends: Ends, is_plain: bool, linear: bool
) -> bool:
    """Down the forest, and then across the chords. Returns whether they balance."""
    sources, forest_end, chords_end, emitters_end = ends
    branches, error = work.branches, 0.0
    for index in range(sources, chords_end):
        branch = branches[index]
        if is_plain or branch.is_plain:
            pipe = loads.pipes[branch.link, work.open_options[branch.link]]
            if linear:
                loss, branch.gradient = pipe.first_gradient * branch.flow, pipe.first_gradient
            else:
                loss, branch.gradient = head_loss(loads.formula, pipe, branch.flow)
            branch.head = branches[branch.upper].head - loss
        else:
            _pass_device(graph, loads, work, case, branch, linear)
        if index >= forest_end:
            branch.imbalance = branch.head - branches[branch.lower].head
            error += abs(branch.imbalance) - _RELATIVE_TOLERANCE * abs(branch.head)
    for index in range(chords_end, 0 if is_plain else emitters_end):
        branch = branches[index]
        emitter = work.engine.emitters[case.model, branch.link]
        pressure, branch.gradient = power_law(emitter.resistance, emitter.exponent, branch.flow)
        branch.imbalance = branches[branch.upper].head - emitter.ground - pressure
        error += abs(branch.imbalance) - _RELATIVE_TOLERANCE * abs(pressure)
    return error <= _HEAD_TOLERANCE + case.imbalance_allowed and not linear


@kernel
def _correct_heads(links: Array, branches: Array, ends: Ends, factor: Factor) -> None:
    """Put Newton's step for the junctions' heads into the factor (Todini and Pilati 1988)."""
    sources, forest_end, chords_end, emitters_end = ends
    rows, row_of = factor.diagonal, factor.row_of
    sparse.clear(factor)
    for index in range(sources, chords_end):
        branch = branches[index]
        link = links[branch.link]
        if branch.is_throttling:
            sparse.hold(factor, integer(branch.link), link.end, link.start, 1 / branch.gradient)
        else:
            sparse.connect(factor, branch.link, link, 1 / branch.gradient)
    for index in range(chords_end, emitters_end):
        rows[row_of[branches[index].node]].ground += 1 / branches[index].gradient
    sparse.factorise(factor)
    for index in range(forest_end, emitters_end):
        chord = branches[index]
        rows[row_of[branches[chord.upper].node]].value -= chord.imbalance / chord.gradient
        rows[row_of[branches[chord.lower].node]].value += chord.imbalance / chord.gradient
    sparse.substitute(factor)


@inlined
def _rise(factor: Factor, node: int) -> float:
    return factor.diagonal[factor.row_of[node]].value


@inlined
def _flow_change(branches: Array, factor: Factor, branch: Record, lower: int, imbalance: float) -> float:
    upper = 0.0 if branch.is_throttling else _rise(factor, branches[branch.upper].node)
    return (imbalance + upper - _rise(factor, branches[lower].node)) / branch.gradient


@kernel
def _share_to_a_switch(graph: Graph, factor: Factor, work: Work, case: Record, ends: Ends) -> float:
    """Of the step, up to just beyond where the first status changes.

    Whole steps can go round in a circle of statuses, and these cannot (Katzenelson 1965).
    """
    branches, share = work.branches, 1.0
    for index in range(ends[0], ends[2]):
        branch, is_chord = branches[index], index >= ends[1]
        if branch.is_plain:
            continue
        lower = integer(branch.lower) if is_chord else index
        change = _flow_change(branches, factor, branch, lower, branch.imbalance if is_chord else 0.0)
        if branch.flow * change < 0:
            share = min(share, (abs(branch.flow) + _JUST_BEYOND * LEAK) / abs(change))
        if graph.links[branch.link].device != NONE:
            device, upper = (
                work.engine.devices[case.model, graph.links[branch.link].device],
                branches[branch.upper],
            )
            loss, gradient = device_loss(device, max(branch.flow, 0.0))
            excess, rise = upper.head - loss - device.ceiling, _rise(factor, upper.node) - gradient * change
            if excess * rise < 0:
                share = min(share, (abs(excess) + _JUST_BEYOND) / abs(rise))
    return share


@inlined
def _mark_devices(graph: Graph, loads: Loads, work: Work, case: Record, ends: Ends) -> None:
    """A one-way chord that carried nothing begins shut."""
    for index in range(ends[0], ends[2]):
        branch = work.branches[index]
        is_one_way = _is_one_way(graph, loads, work, case, integer(branch.link))
        branch.is_plain = graph.links[branch.link].device == NONE and not is_one_way
        branch.is_throttling = False
        if is_one_way and branch.flow == 0:
            branch.flow = -LEAK


@inlined
def _add_emitters(work: Work, case: Record, head: Array, warm: bool, end: int) -> int:
    """Each is a chord to the first source, whose head no step moves. Returns where they end."""
    for number in range(work.engine.emitters.shape[1]):
        emitter, branch = work.engine.emitters[case.model, number], work.branches[end]
        if emitter.resistance and work.place[emitter.node] != UNSUPPLIED:
            pressure = head[emitter.node] - emitter.ground
            pressure = pressure if warm and 1 < pressure < 10 * _USUAL_PRESSURE else _USUAL_PRESSURE
            branch.link, branch.node, branch.is_throttling = number, emitter.node, False
            branch.upper, branch.lower = work.place[emitter.node], 0
            branch.flow = (pressure / emitter.resistance) ** (1 / emitter.exponent)
            end += 1
    return end


@kernel
def solve(
    graph: Graph, loads: Loads, factor: Factor, work: Work, options: Array, case: Record, row: int, warm: bool
) -> bool:
    """Solve one case into a row of `work.head` and `work.flow`. Returns whether it converged.

    A warm start begins from the flows already there. A cold one begins from the linear network in which
    each pipe has its `first_gradient`, and so depends on nothing solved before.
    """
    branches, links, head, flow = work.branches, graph.links, work.head[row], work.flow[row]
    nodes, passage = loads.nodes[case.load], loads.passage[case.load]
    is_plain = not (case.has_one_way_links or len(work.engine.devices))
    for link in range(len(links)):
        work.open_options[link] = options[link] if passage[link] and link != case.broken else 0
    for link in range(0 if warm else len(links)):
        flow[link] = links[link].usual_flow
    sources, one_way = len(head) - graph.junctions, passage[: len(links) * case.has_one_way_links]
    forest_end, chords_end = span(graph, work.open_options, one_way, flow, work.place, branches)
    ends = (sources, forest_end, chords_end, _add_emitters(work, case, head, warm, chords_end))
    for source in range(sources):
        branches[source].head = nodes[graph.junctions + source].least_head
    for index in range(forest_end, chords_end):
        branches[index].flow = _way(links, branches, branches[index]) * flow[branches[index].link]
    if not is_plain:
        _mark_devices(graph, loads, work, case, ends)

    looped, converged = chords_end > forest_end, False
    terms = list_terms(branches, ends, work.terms) if looped and is_plain else -1
    for iteration in range(MOST_ITERATIONS):
        _carry_flows(nodes, work, case, ends)
        linear = looped and not (iteration or warm)
        if is_plain:  # each way is compiled by itself, which keeps the devices out of the usual loop
            converged = _follow_heads(graph, loads, work, case, ends, True, linear)
        else:
            converged = _follow_heads(graph, loads, work, case, ends, False, linear)
        if converged:
            break
        # The loop matrix can lose a wide pipe beside a very thin one; the sparse step cannot.
        if terms < 0 or iteration > 20 or not dense_step(branches, ends, work.terms, terms, work.loop_matrix):
            _correct_heads(links, branches, ends, factor)
            is_wary = iteration > _BOLD_ITERATIONS and not is_plain
            share = _share_to_a_switch(graph, factor, work, case, ends) if is_wary else 1.0
            for index in range(forest_end, ends[3]):
                chord = branches[index]
                chord.flow += share * _flow_change(
                    branches, factor, chord, integer(chord.lower), chord.imbalance
                )

    for link in range(len(links)):
        flow[link] = 0.0
    for node in range(len(head)):
        place = work.place[node]
        head[node] = branches[place].head if place != UNSUPPLIED else math.nan
        converged &= place == UNSUPPLIED or math.isfinite(head[node])
    for index in range(sources, chords_end if converged else 0):
        branch = branches[index]
        if is_plain or branch.flow > 0 or not _is_one_way(graph, loads, work, case, integer(branch.link)):
            flow[branch.link] = _way(links, branches, branch) * branch.flow
    return converged
