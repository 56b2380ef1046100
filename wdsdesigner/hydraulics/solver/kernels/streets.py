"""The head between junctions, where customers draw their water and the ground rises and falls.

The solved network has each customer's demand on the ends of its link, which gives the link its true mean
flow. Loss grows faster than flow, so the true link loses a little more, and its grade line sags. That extra
loss is a `debt` to all that lies downstream: exactly so in a tree, and by the worst way in a loop.
"""

import math

from wdsdesigner.hydraulics.solver.kernels.arrays import CUSTOMER, GROUND_POINT, Graph, Loads, Work
from wdsdesigner.hydraulics.solver.kernels.head_loss import head_loss
from wdsdesigner.hydraulics.solver.kernels.jit import Array, Record, entry_point, integer, kernel

LOWEST, HIGHEST = 0, 1  # a station's head with the sag and the debt, and without
_SHUT = 0.001  # metres between the ends of a link that carries nothing


@kernel
def _true_loss(formula: int, pipe: Record, street: Record, flow: float, scale: float) -> float:
    least = head_loss(formula, pipe, flow + scale * street.low_flow)[0]
    most = head_loss(formula, pipe, flow + scale * street.high_flow)[0]
    return most + street.low_weight * (least - most)


@kernel
def _runs_down(graph: Graph, head: Array, flow: Array, link: int, upper: int, lower: int) -> bool:
    onward = flow[link] if graph.links[link].start == upper else -flow[link]
    return onward > 0 and head[upper] > head[lower] and lower < graph.junctions


@kernel
def spread_debts(
    graph: Graph, loads: Loads, work: Work, options: Array, case: Record, head: Array, flow: Array
) -> None:
    """From the sources down, each junction once all that feed it are done (Kahn 1962)."""
    borne, visits, count, done = work.borne, work.visits, 0, 0
    for node in range(len(borne)):
        borne[node].debt, visits[node].cursor = 0.0, 0
        for index in range(graph.first_neighbour[node], graph.first_neighbour[node + 1]):
            way = graph.neighbours[index]
            visits[node].cursor += _runs_down(graph, head, flow, integer(way.link), integer(way.node), node)
        if not visits[node].cursor:
            visits[count].visited = node
            count += 1
    while done < count:
        node = integer(visits[done].visited)
        done += 1
        for index in range(graph.first_neighbour[node], graph.first_neighbour[node + 1]):
            link, there = integer(graph.neighbours[index].link), integer(graph.neighbours[index].node)
            if not _runs_down(graph, head, flow, link, node, there):
                continue
            debt, street = borne[node].debt, graph.streets[link]
            if street.drawn:
                pipe = loads.pipes[link, options[link]]
                extra = _true_loss(loads.formula, pipe, street, flow[link], case.draw_scale)
                extra -= head_loss(loads.formula, pipe, flow[link])[0]
                debt += max(extra if flow[link] > 0 else -extra, 0.0)
            borne[there].debt = max(borne[there].debt, debt)
            visits[there].cursor -= 1
            if not visits[there].cursor:
                visits[count].visited = there
                count += 1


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
    state: tuple[Array, Array, Array],
    number: int,
    enough: float,
    found: Array,
) -> tuple[float, float, float, float]:
    """What its stations lack and have too much, and the least margins above and below their limits.

    `state` is the passage, the heads and the flows. A margin beyond `enough` may be understated.
    The stations' heads go into `found`, unless that is empty.
    """
    passage, head, flow = state
    if not _is_live(graph, options, case, passage, head, number):
        return 0.0, 0.0, math.inf, math.inf
    street, link = graph.streets[number], min(number, len(options) - 1)
    pipe, scale = loads.pipes[link, options[link]], case.draw_scale
    first, last = head[street.start], head[street.end]
    first_debt, last_debt = work.borne[street.start].debt, work.borne[street.end].debt
    now = flow[link] + scale * street.drawn_at_start
    is_shut = number == link and flow[link] == 0 and abs(first - last) > _SHUT
    slope = total = 0.0
    if street.drawn:
        slope = head_loss(loads.formula, pipe, now)[0]
        total = (slope - head_loss(loads.formula, pipe, now - scale * street.drawn)[0]) / 4  # no sag is more
    required = max(street.highest_customer + case.least_pressure, street.summit + case.least_in_main)
    above = min(first - first_debt, last - last_debt) - total - required
    below = street.lowest_customer + case.most_pressure - max(first, last)
    if min(above, below) >= enough and not is_shut:
        return 0.0, 0.0, above, below

    total = _true_loss(loads.formula, pipe, street, flow[link], scale) if street.drawn else 0.0
    if is_shut:
        first, last = _heads_beside_the_shut(graph, street, head, total)
    short = over = passed = lost = over_the_line = 0.0
    above = below = math.inf
    for index in range(street.first, street.stop):
        station = graph.stations[index]
        lost, passed = lost + (station.share - passed) * slope, station.share
        highest = first + passed * (last - first)
        lowest = highest - first_debt - passed * (last_debt - first_debt) - max(lost - passed * total, 0.0)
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
    graph: Graph, loads: Loads, work: Work, options: Array, number: int, row: int
) -> tuple[float, float]:
    """Of pressure and of room below the maximum, in one case. Notes in `work.borne` where they are."""
    case, head, flow = loads.cases[number], work.head[row], work.flow[row]
    spread_debts(graph, loads, work, options, case, head, flow)
    state, short, over = (loads.passage[case.load], head, flow), 0.0, 0.0
    for street in range(len(graph.streets)):
        low, high, _, _ = check_street(graph, loads, work, options, case, state, street, 0.0, work.head[:0])
        if low + high:
            short, over = short + low, over + high
            noted = work.borne[lower_end(graph.streets[street], head)]
            if low + high > noted.street_miss:
                noted.street_miss, noted.street_case = low + high, number
    return short, over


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
                if station.kind == CUSTOMER:
                    excess += max(static - station.ground - loads.most_static_pressure, 0.0)
    return excess


@entry_point
def measure_stations(
    graph: Graph,
    loads: Loads,
    work: Work,
    options: Array,
    cases: Array,
    state: tuple[Array, Array, Array],
    found: Array,
) -> None:
    """Put into `found` the heads of each station that has any, in the first of these cases."""
    spread_debts(graph, loads, work, options, cases[0], state[1], state[2])
    for number in range(len(graph.streets)):
        check_street(graph, loads, work, options, cases[0], state, number, math.nan, found)
