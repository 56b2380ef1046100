"""What more conveyance in each link is worth, over many cases, at a price on head where that is short.

Each case keeps prices for a few junctions. One substitution with those as inflows, the adjoint of its
linearised network, tells how their priced heads answer to every link at once.
"""

import math

from wdsdesigner.hydraulics.solver.kernels import sparse
from wdsdesigner.hydraulics.solver.kernels.arrays import Factor, Graph, Loads, Work
from wdsdesigner.hydraulics.solver.kernels.jit import Array, Record, boolean, entry_point, integer, kernel
from wdsdesigner.hydraulics.solver.kernels.newton import solve
from wdsdesigner.hydraulics.solver.kernels.scoring import pipe_excess
from wdsdesigner.search.default.kernels.arrays import HeadPrices
from wdsdesigner.search.default.kernels.sensitivity import linearise_case

_LEAST_RATIO, _MOST_RATIO, _KEENNESS = 0.3, 1.6, 2.5  # of a price's step
_FIRST_PRICE = 1.0  # pipes, for all the head that there is to lose
_MOST_PRICE = 1e30


@kernel
def _reprice(prices: HeadPrices, priced: Array, row_of: Array, margins: Array) -> float:
    """Move one case's prices, and give its worst row one. Returns that row's margin."""
    worst = 0
    for row in range(len(margins) - 1):
        worst = row if margins[row, 0] < margins[worst, 0] else worst
    place, miss = 0, -margins[worst, 0] / prices.head_to_lose
    for index in range(len(priced)):
        ratio = 1 - margins[row_of[priced[index].node], 0] / prices.head_to_lose
        priced[index].price *= min(max(ratio, _LEAST_RATIO), _MOST_RATIO) ** _KEENNESS
        priced[index].price = min(priced[index].price, _MOST_PRICE)
        is_found = row_of[priced[place].node] == worst
        if not is_found and (
            row_of[priced[index].node] == worst or priced[index].price < priced[place].price
        ):
            place = index
    if miss > 0:
        least = _FIRST_PRICE * prices.pipe_cost / prices.head_to_lose * min(miss, 1.0)
        priced[place].node, priced[place].price = prices.node_of[worst], max(priced[place].price, least)
    return margins[worst, 0]


@kernel
def _is_strained(loads: Loads, case: Record, link: int, flow: float) -> bool:
    """Whether it is too fast or loses too much."""
    is_slow = abs(flow) < loads.flow_limits[case.load, link].least_velocity * loads.pipes[link, 1].area
    return not is_slow and pipe_excess(loads, case, link, 1, flow) > 0


@entry_point
def price_cases(
    graph: Graph,
    loads: Loads,
    factor: Factor,
    work: Work,
    options: Array,
    prices: HeadPrices,
    numbers: Array,
    margins: Array,
    conductances: Array,
    worths: Array,
) -> None:
    """Solve these cases, and add to each link's WORTH. `margins` and `conductances` are only room."""
    flow, rows = work.flow[0], factor.diagonal
    for number in numbers:
        case, outcome, priced = loads.cases[number], prices.outcomes[number], prices.priced[number]
        outcome.margin, outcome.stake, outcome.best_buy = math.inf, 0.0, len(options)
        if not solve(graph, loads, factor, work, options, case, integer(0), boolean(False)):
            continue
        linearise_case(graph, loads, factor, work, options, case, integer(0), margins, conductances)
        outcome.margin = _reprice(prices, priced, factor.row_of, margins)
        for each in priced:
            rows[factor.row_of[each.node]].value += each.price
        sparse.substitute_transposed(factor)
        best = 0.0
        for link in range(len(options)):
            ends = graph.links[link]
            worth = flow[link] * (rows[factor.row_of[ends.end]].value - rows[factor.row_of[ends.start]].value)
            worths[link].worth += worth
            outcome.stake += abs(worth)
            if worth * prices.bargains[link] > best:
                best, outcome.best_buy = worth * prices.bargains[link], link
            if case.has_flow_limits and options[link] and _is_strained(loads, case, link, flow[link]):
                worths[link].is_strained, outcome.stake = 1, math.inf
