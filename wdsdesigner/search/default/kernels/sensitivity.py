"""How every head answers to a change of size, from one factorisation.

Seen from one link, the rest of the linearised network is a head and a resistance (Thévenin). Against
that, the link's own law is solved for its new size. The change then acts on all heads as a flow forced
against the link, an "injection". This is exact in a tree, and close in a loop even for a link added or cut.
"""

import math

from wdsdesigner.hydraulics.solver.kernels import sparse
from wdsdesigner.hydraulics.solver.kernels.arrays import (
    NONE,
    Factor,
    Graph,
    Loads,
    Work,
)
from wdsdesigner.hydraulics.solver.kernels.head_loss import head_loss
from wdsdesigner.hydraulics.solver.kernels.jit import Array, Record, inlined, integer, kernel, single
from wdsdesigner.hydraulics.solver.kernels.least_heads import least_head
from wdsdesigner.hydraulics.solver.kernels.linear import STILL, State, connect, is_open
from wdsdesigner.hydraulics.solver.kernels.scoring import inflow_margin
from wdsdesigner.hydraulics.solver.kernels.static_heads import pipe_pressure
from wdsdesigner.hydraulics.solver.kernels.streets import check_street, find_debts, lower_end
from wdsdesigner.search.default.kernels.arrays import WIDTH, LinearModel

_FAR = 1e9  # the margin of a junction that is not supplied, or has no maximum
_AMPLE = 5.0  # a street's margin from which a rough figure will do


@kernel
def _substitute(factor: Factor, rises: Array) -> None:
    """`sparse.substitute` for all columns at once."""
    rows = len(factor.diagonal) - 1
    for row in range(rows):
        source = rises[row]
        for entry in range(factor.column_start[row], factor.column_start[row + 1]):
            share, target = single(factor.share[entry]), rises[factor.entry_row[entry]]
            for column in range(WIDTH if share > 1e-12 else 0):
                target[column] += share * source[column]
    for column in range(WIDTH):
        rises[rows, column] = 0.0
    for row in range(rows - 1, -1, -1):
        inverse, target = single(1 / factor.diagonal[row].pivot), rises[row]
        for column in range(WIDTH):
            target[column] *= inverse
        for entry in range(factor.column_start[row], factor.column_start[row + 1]):
            share, source = single(factor.back_share[entry]), rises[factor.entry_row[entry]]
            for column in range(WIDTH if share > 1e-12 else 0):
                target[column] += share * source[column]


@inlined
def _rated_head(graph: Graph, loads: Loads, work: Work, options: Array, node: int) -> float:
    """What the pipes at a junction bear. No less than the static head, which no size can lower."""
    if not len(loads.rest):
        return math.inf
    rating = math.inf
    for index in range(graph.first_neighbour[node], graph.first_neighbour[node + 1]):
        rating = min(rating, loads.ratings[options[graph.neighbours[index].link]])
    return max(loads.rest[node].ground + rating, work.borne[node].static)


@kernel
def _linearise_inflow(
    graph: Graph, asked: Record, factor: Factor, model: LinearModel, flow: Array, case: int, columns: int
) -> None:
    """Fill the last row, so that a tank's inflow is bought and sold like a junction's head."""
    rises, margins, row = model.rises[case], model.margins[case], graph.junctions
    margins[row, 0] = margins[row, 1] = _FAR
    if asked.tank == NONE:
        return
    margins[row, 0] = inflow_margin(graph, asked, flow)
    for column in range(columns):
        gain = 0.0
        for index in range(graph.first_neighbour[asked.tank], graph.first_neighbour[asked.tank + 1]):
            way = graph.neighbours[index]
            gain += model.conductances[way.link] * rises[factor.row_of[way.node], column]
            if way.link == model.links[column]:  # the injection is forced against this very link
                gain += -1.0 if graph.links[way.link].end == asked.tank else 1.0
        rises[row, column] = gain * asked.inflow_weight


@kernel
def _narrow_to_streets(
    graph: Graph,
    loads: Loads,
    factor: Factor,
    work: Work,
    options: Array,
    case: Record,
    state: State,
    margins: Array,
) -> None:
    """Give each junction the margins of the streets that run down to it, where those are less."""
    for number in range(len(graph.streets)):
        found = check_street(graph, loads, work, options, case, state, number, _AMPLE, work.head[:0])
        node = lower_end(graph.streets[number], state[1])
        if node < graph.junctions:
            own = margins[factor.row_of[node]]
            own[0], own[1] = min(own[0], found[2]), min(own[1], found[3])


@kernel
def linearise_case(
    graph: Graph,
    loads: Loads,
    factor: Factor,
    work: Work,
    options: Array,
    case: Record,
    row: int,
    margins: Array,
    conductances: Array,
) -> None:
    """Factorise the network about the state in a row of `work`, and find its margins by the factor's rows."""
    head, flow, nodes = work.head[row], work.flow[row], loads.nodes[case.load]
    state = (loads.passage[case.load], head, flow)
    if len(graph.streets):
        find_debts(graph, loads, factor, work, options, case, state)
    sparse.clear(factor)
    for link in range(len(options)):
        conductances[link] = 0.0
        if is_open(graph, options, case, state, link):
            pipe = loads.pipes[link, options[link]]
            gradient = head_loss(loads.formula, pipe, abs(flow[link]) + STILL)[1]
            conductances[link] = connect(graph, factor, link, pipe, gradient, head, flow[link])
    sparse.factorise(factor)
    for node in range(graph.junctions):
        load, own, dry = nodes[node], margins[factor.row_of[node]], math.isnan(head[node])
        own[0] = _FAR if dry else min(head[node] - least_head(case, load, node), _FAR)
        most_head = min(load.most_head, _rated_head(graph, loads, work, options, node))
        own[1] = _FAR if dry else min(most_head - head[node], _FAR)
    if len(graph.streets):
        _narrow_to_streets(graph, loads, factor, work, options, case, state, margins)


@inlined
def _pressure_borne(
    graph: Graph, loads: Loads, choices: Array, work: Work, options: Array, link: int
) -> float:
    """The greatest in a link and in those of its group that are built."""
    pressure, mate = max(pipe_pressure(graph, loads, work, link), 0.0), integer(choices[link].mate)
    while mate != link:
        if options[mate]:
            pressure = max(pressure, pipe_pressure(graph, loads, work, mate))
        mate = integer(choices[mate].mate)
    return pressure


@kernel
def linearise(
    graph: Graph,
    loads: Loads,
    choices: Array,
    factor: Factor,
    work: Work,
    model: LinearModel,
    options: Array,
    columns: int,
) -> None:
    """Build the model at the state that `work` holds."""
    row_of, links, conductances = factor.row_of, graph.links, model.conductances
    for case in range(len(loads.cases)):
        head, flow, rises = work.head[case], work.flow[case], model.rises[case]
        asked = loads.cases[case]
        passage, broken = loads.passage[asked.load], asked.broken
        linearise_case(graph, loads, factor, work, options, asked, case, model.margins[case], conductances)
        for row in range(graph.junctions):
            for column in range(WIDTH):
                rises[row, column] = 0.0
        # First force the flows, then measure the resistance that they meet. A group acts as one link.
        for measuring in range(2):
            for column in range(columns):
                link = mate = integer(model.links[column])
                state = model.linearised[case, column]
                fall = head[links[link].start] - head[links[link].end]
                live = passage[link] and link != broken and not math.isnan(fall)
                response = own = 0.0
                while live:
                    start, end = row_of[links[mate].start], row_of[links[mate].end]
                    weight = (
                        1.0 if mate == link else flow[mate] / (flow[link] + math.copysign(STILL, flow[link]))
                    )
                    if measuring:
                        response += weight * (rises[start, column] - rises[end, column])
                        own += (
                            weight * weight * conductances[link] / conductances[mate]
                            if conductances[mate]
                            else 0.0
                        )
                    else:
                        rises[start, column] += weight
                        rises[end, column] -= weight
                    mate = choices[mate].mate
                    if mate == link:
                        break
                state.flow, state.fall, state.conductance = (
                    flow[link],
                    fall if live else 0.0,
                    conductances[link],
                )
                state.resistance = max(response / own if own else response, 0.0) if live else -1.0
            if not measuring:
                _substitute(factor, rises)
        _linearise_inflow(graph, loads.cases[case], factor, model, flow, case, columns)
    for column in range(columns):
        model.linearised[0, column].pressure = _pressure_borne(
            graph, loads, choices, work, options, integer(model.links[column])
        )


@inlined
def predict_injection(loads: Loads, state: Record, link: int, option: int) -> tuple[float, float]:
    """The injection that stands for giving a link this option, and the flow that it would carry."""
    if state.resistance < 0:  # dry or closed
        return 0.0, 0.0
    through_rest = max(1 - state.conductance * state.resistance, 1e-6)
    if option == 0:
        return state.flow / through_rest, 0.0
    pipe, drive = loads.pipes[link, option], through_rest * state.fall + state.resistance * state.flow
    # Solve through_rest * loss(flow) + resistance * flow = drive: as a square law, then one Newton step.
    flow = abs(state.flow) if state.flow else abs(state.fall) / pipe.first_gradient + STILL
    square = through_rest * head_loss(loads.formula, pipe, flow)[0] / (flow * flow)
    flow = 2 * drive / (state.resistance + math.sqrt(state.resistance**2 + 4 * square * abs(drive)) + 1e-30)
    loss, gradient = head_loss(loads.formula, pipe, flow)
    change = (drive - through_rest * loss - state.resistance * flow) / (
        through_rest * gradient + state.resistance
    )
    flow, loss = flow + change, loss + gradient * change
    return state.conductance * (loss - state.fall) - (flow - state.flow), flow
