"""The head between junctions, where customers draw their water and the ground rises and falls.

The solved network has each customer's demand on the ends of its link, which gives the link its true mean
flow. Loss grows faster than flow, so the true link loses a little more, and its grade line sags. What that
costs each junction is its `debt`, from one Newton step of the true network: exact in a tree.
"""

import math

from wdsdesigner.hydraulics.solver.kernels import sparse
from wdsdesigner.hydraulics.solver.kernels.arrays import GROUND_POINT, Factor, Graph, Loads, Work
from wdsdesigner.hydraulics.solver.kernels.head_loss import head_loss
from wdsdesigner.hydraulics.solver.kernels.jit import Array, Record, entry_point, integer, kernel
from wdsdesigner.hydraulics.solver.kernels.linear import STILL, State, connect, is_open

LOWEST, HIGHEST = 0, 1  # a station's head with the sag and the debt, and without
_SHUT = 0.001  # metres between the ends of a link that carries nothing


@kernel
def _true_loss(
    graph: Graph, formula: int, pipe: Record, street: Record, flow: float, scale: float
) -> tuple[float, float]:
    """From draw to draw, where the solved network has this flow. With its derivative by the flow."""
    loss = gradient = passed = 0.0
    flow += scale * street.drawn_at_start
    for index in range(street.first, street.stop):
        station = graph.stations[index]
        if station.demand:
            whole, rate = head_loss(formula, pipe, flow)
            loss += (station.share - passed) * whole
            gradient += (station.share - passed) * rate
            flow, passed = flow - scale * station.demand, station.share
    whole, rate = head_loss(formula, pipe, flow)
    return loss + (1 - passed) * whole, gradient + (1 - passed) * rate


@kernel
def _is_shut(street: Record, head: Array, flow: float) -> bool:
    return flow == 0 and abs(head[street.start] - head[street.end]) > _SHUT


@kernel
def find_debts(
    graph: Graph, loads: Loads, factor: Factor, work: Work, options: Array, case: Record, state: State
) -> None:
    """Each street's extra loss acts as a flow forced against it."""
    _, head, flow = state
    borne, has_draws = work.borne, False
    sparse.clear(factor)
    for node in range(len(borne)):
        borne[node].debt = 0.0  # first the flow that is forced into it
    for link in range(len(options) if len(graph.streets) else 0):
        street, pipe = graph.streets[link], loads.pipes[link, options[link]]
        if not is_open(graph, options, case, state, link) or _is_shut(street, head, flow[link]):
            continue
        solved, gradient = head_loss(loads.formula, pipe, flow[link] + math.copysign(STILL, flow[link]))
        true = solved
        if street.drawn:
            true, gradient = _true_loss(graph, loads.formula, pipe, street, flow[link], case.draw_scale)
            solved, has_draws = head_loss(loads.formula, pipe, flow[link])[0], True
        forced = (true - solved) * connect(graph, factor, link, pipe, gradient, head, flow[link])
        borne[street.start].debt += forced
        borne[street.end].debt -= forced
    if not has_draws:
        return
    sparse.factorise(factor)
    for node in range(graph.junctions):
        factor.diagonal[factor.row_of[node]].value = borne[node].debt
    sparse.substitute(factor)
    for node in range(len(borne)):
        borne[node].debt = -factor.diagonal[factor.row_of[node]].value


@kernel
def _is_live(graph: Graph, options: Array, case: Record, passage: Array, head: Array, number: int) -> bool:
    """Those who live on a pipe that is out of service go without water, in any design."""
    street = graph.streets[number]
    if street.first == street.stop or math.isnan(head[street.start] + head[street.end]):
        return False
    return number >= len(options) or (options[number] != 0 and passage[number] != 0 and number != case.broken)


@kernel
def _heads_beside_the_shut(graph: Graph, street: Record, head: Array, loss: float) -> tuple[float, float]:
    """At a link's start and end, where a full or empty tank or a valve of its own has shut it."""
    first, last = head[street.start], head[street.end]
    if street.start >= graph.junctions > street.end:
        return last + loss, last
    if street.end >= graph.junctions > street.start:
        return first, first - loss
    return max(first, last), max(first, last)


@kernel
def check_street(
    graph: Graph,
    loads: Loads,
    work: Work,
    options: Array,
    case: Record,
    state: State,
    number: int,
    enough: float,
    found: Array,
) -> tuple[float, float, float, float]:
    """What its stations lack and have too much, and the least margins above and below their limits.

    A margin beyond `enough` may be understated. The stations' heads go into `found`, unless that is empty.
    """
    passage, head, flow = state
    if not _is_live(graph, options, case, passage, head, number):
        return 0.0, 0.0, math.inf, math.inf
    street, link = graph.streets[number], min(number, len(options) - 1)
    pipe, scale = loads.pipes[link, options[link]], case.draw_scale
    first, last = head[street.start], head[street.end]
    first_debt, last_debt = work.borne[street.start].debt, work.borne[street.end].debt
    is_shut = number == link and _is_shut(street, head, flow[link])
    now, sag = flow[link] + scale * street.drawn_at_start, 0.0
    if street.drawn:  # a bound, with room for the flow to be out by all that is drawn
        sag = (
            head_loss(loads.formula, pipe, abs(now) + 2 * scale * street.drawn)[1] * scale * street.drawn / 4
        )
    required = max(street.highest_customer + case.least_pressure, street.summit + case.least_in_main)
    above = min(first, last) - max(first_debt, last_debt, 0.0) - sag - required
    below = street.lowest_customer + case.most_pressure - max(first, last)
    if min(above, below) >= enough and not is_shut:
        return 0.0, 0.0, above, below

    slope = total = 0.0
    if street.drawn:
        total, gradient = _true_loss(graph, loads.formula, pipe, street, flow[link], scale)
        more = 0.0 if is_shut else (first - first_debt - last + last_debt - total) / gradient
        if abs(more) > STILL:
            total = _true_loss(graph, loads.formula, pipe, street, flow[link] + more, scale)[0]
            now += more
        slope = head_loss(loads.formula, pipe, now)[0]
    if is_shut:
        first, last = _heads_beside_the_shut(graph, street, head, total)
    short = over = passed = lost = over_the_line = 0.0
    above = below = math.inf
    for index in range(street.first, street.stop):
        station = graph.stations[index]
        lost, passed = lost + (station.share - passed) * slope, station.share
        highest = first + passed * (last - first)
        debt = first_debt + passed * (last_debt - first_debt)
        lowest = highest - max(debt + lost - passed * total, 0.0)  # a gain on the export is not counted on
        if len(found):
            found[index, LOWEST], found[index, HIGHEST] = lowest, highest
        if station.kind != GROUND_POINT:
            margin = lowest - station.ground - case.least_pressure
            short += max(-margin, 0.0)
            room = station.ground + case.most_pressure - highest
            over, below = over + max(-room, 0.0), min(below, room)
        else:
            margin = lowest - station.ground - case.least_in_main
            over_the_line = max(over_the_line, -margin)
        above = min(above, margin)
        if station.demand:
            now -= scale * station.demand
            slope = head_loss(loads.formula, pipe, now)[0]
    return short + over_the_line, over, above, below


@kernel
def lower_end(street: Record, head: Array) -> int:
    """The junction whose head stands in for the street's, when sizes are weighed."""
    return integer(street.start if head[street.start] < head[street.end] else street.end)


@kernel
def street_shortfalls(
    graph: Graph, loads: Loads, factor: Factor, work: Work, options: Array, number: int, row: int
) -> tuple[float, float, int]:
    """Of pressure and of room below the maximum in one case, and in how many streets. Notes where."""
    case, head, flow = loads.cases[number], work.head[row], work.flow[row]
    state, short, over, count = (loads.passage[case.load], head, flow), 0.0, 0.0, 0
    find_debts(graph, loads, factor, work, options, case, state)
    for street in range(len(graph.streets)):
        low, high, _, _ = check_street(graph, loads, work, options, case, state, street, 0.0, work.head[:0])
        if low + high:
            short, over, count = short + low, over + high, count + 1
            noted = work.borne[lower_end(graph.streets[street], head)]
            if low + high > noted.street_miss:
                noted.street_miss, noted.street_case = low + high, number
    return short, over, count


@kernel
def count_passed_over(graph: Graph, options: Array) -> int:
    """The customers whose street gets no pipe."""
    count = 0
    for link in range(min(len(options), len(graph.streets))):
        count += 0 if options[link] else integer(graph.streets[link].customers)
    return count


@kernel
def street_static_excess(graph: Graph, loads: Loads, work: Work, options: Array) -> float:
    excess = 0.0
    for number in range(len(graph.streets)):
        street = graph.streets[number]
        static = max(work.borne[street.start].static, work.borne[street.end].static)
        is_laid = number >= len(options) or options[number] != 0
        if is_laid and static > street.lowest_customer + loads.most_static_pressure:
            for index in range(street.first, street.stop):
                station = graph.stations[index]
                if station.kind != GROUND_POINT:
                    excess += max(static - station.ground - loads.most_static_pressure, 0.0)
    return excess


@entry_point
def measure_stations(
    graph: Graph,
    loads: Loads,
    factor: Factor,
    work: Work,
    options: Array,
    cases: Array,
    state: State,
    found: Array,
) -> None:
    """Put into `found` the heads of each station that has any, in the first of these cases."""
    find_debts(graph, loads, factor, work, options, cases[0], state)
    for number in range(len(graph.streets)):
        check_street(graph, loads, work, options, cases[0], state, number, math.nan, found)


@entry_point
def measure_losses(loads: Loads, options: Array, flows: Array, found: Array) -> None:
    """What each link would lose if it carried this flow all along."""
    for link in range(len(options)):
        found[link] = head_loss(loads.formula, loads.pipes[link, options[link]], flows[link])[0]
