"""A rough and quick anneal of a tree, which finds where its trunk mains should run.

Each junction has a price on its head, and these add up towards the source as flows do. A link then costs the
least, over its sizes, of the pipe and the head that it loses (Lagrange's relaxation). So a move reprices only
the loop that it closes. After each sweep, prices rise where head is short and fall where it is spare.
"""

import math

from wdsdesigner.hydraulics.solver.kernels.arrays import NONE, Graph
from wdsdesigner.hydraulics.solver.kernels.head_loss import hazen_williams_power
from wdsdesigner.hydraulics.solver.kernels.jit import Array, Record, entry_point, inlined, integer
from wdsdesigner.search.default.kernels.arrays import Trunks
from wdsdesigner.search.default.kernels.random_numbers import pick, uniform

NO_FLOW = 1e-9
_REVERSAL = 0.5
_PRICE_RATE = 0.02  # of a price, for a miss as great as the head that there is to lose
_LEAST_PRICE = 0.15  # of the mean, or a junction would be hung anywhere until it had gone short


@inlined
def _cheapest(sizes: Array, link: int, flow: float, price: float) -> tuple[float, int]:
    """With the head that it loses, and at which rung."""
    if flow < NO_FLOW:
        return 0.0, 0
    weight = price * hazen_williams_power(flow)
    least, chosen = sizes[link, 0].cost + weight * sizes[link, 0].resistance, 0
    for rung in range(1, sizes.shape[1]):
        if sizes[link, rung].cost >= least:
            break
        total = sizes[link, rung].cost + weight * sizes[link, rung].resistance
        if total < least:
            least, chosen = total, rung
    return least, chosen


@inlined
def _change(trunks: Trunks, node: Record, flow: float, price: float) -> float:
    """What the link that feeds a node would cost more with these."""
    node.trial_cost = _cheapest(trunks.sizes, node.link, flow, price)[0]
    return node.trial_cost - node.cost


@inlined
def _add_along(nodes: Array, junctions: int, node: int, fork: int, flow: float, price: float) -> None:
    while node != fork and node < junctions:
        me = nodes[node]
        me.flow, me.price, me.cost = me.flow + flow, me.price + price, me.trial_cost
        node = integer(me.parent)


@inlined
def _try_move(graph: Graph, trunks: Trunks, stamp: int, temperature: float) -> None:
    """Feed a subtree from another neighbour. The links up to its former top turn round."""
    nodes, junctions, random = trunks.nodes, graph.junctions, trunks.random
    node = top = pick(random, junctions)
    if nodes[node].link == NONE:
        return
    first = integer(graph.first_neighbour[node])
    way = graph.neighbours[first + pick(random, graph.first_neighbour[node + 1] - first)]
    feeder, link = integer(way.node), integer(way.link)
    if link == nodes[node].link or link == nodes[feeder].link:
        return
    while nodes[top].parent < junctions and uniform(random) < _REVERSAL:
        top = integer(nodes[top].parent)
    source = feeder
    while source < junctions and source != top:
        nodes[source].stamp, source = stamp, integer(nodes[source].parent)
    if source == top:
        return

    flow, price = nodes[top].flow, nodes[top].price
    cost = _cheapest(trunks.sizes, link, flow, price)[0]
    change, fork = cost - nodes[top].cost, integer(nodes[top].parent)
    while fork < junctions and nodes[fork].stamp != stamp:
        change += _change(trunks, nodes[fork], nodes[fork].flow - flow, nodes[fork].price - price)
        fork = integer(nodes[fork].parent)
    if fork >= junctions:
        change -= price * (trunks.loads[source].least_head - trunks.loads[fork].least_head)
    here = feeder
    while here != fork and here < junctions:
        change += _change(trunks, nodes[here], nodes[here].flow + flow, nodes[here].price + price)
        here = integer(nodes[here].parent)
    here = node
    while here != top:
        change += _change(trunks, nodes[here], flow - nodes[here].flow, price - nodes[here].price)
        here = integer(nodes[here].parent)
    # A main stakes more than a twig, and would freeze in place long before it.
    warmth = math.sqrt(max(flow / trunks.usual_demand, 1.0))
    if change > 0 and change > -temperature * warmth * math.log(uniform(random)):
        return

    _add_along(nodes, junctions, integer(nodes[top].parent), fork, -flow, -price)
    _add_along(nodes, junctions, feeder, fork, flow, price)
    fed = (link, flow, price, cost)
    while feeder != top:
        me = nodes[node]
        above, turned = (
            integer(me.parent),
            (integer(me.link), flow - me.flow, price - me.price, me.trial_cost),
        )
        me.parent = feeder
        me.link, me.flow, me.price, me.cost = fed
        feeder, node, fed = node, above, turned


@inlined
def _settle_prices(graph: Graph, trunks: Trunks) -> int:
    """Move the prices by the heads that they give, and sum them up afresh. Lists the tree in `order`."""
    nodes, loads, order, junctions = trunks.nodes, trunks.loads, trunks.order, graph.junctions
    sources = count = len(nodes) - junctions
    for source in range(sources):
        order[source] = junctions + source
        nodes[junctions + source].head = loads[junctions + source].least_head
    done, total = 0, 0.0
    while done < count:
        parent = order[done]
        done += 1
        for index in range(graph.first_neighbour[parent], graph.first_neighbour[parent + 1]):
            way = graph.neighbours[index]
            me = nodes[way.node]
            if me.link == way.link:
                size = trunks.sizes[me.link, _cheapest(trunks.sizes, me.link, me.flow, me.price)[1]]
                me.head = nodes[parent].head - size.resistance * hazen_williams_power(max(me.flow, 0.0))
                order[count], count, total = way.node, count + 1, total + me.own_price
    for place in range(sources, count):
        me = nodes[order[place]]
        miss = min(max((loads[order[place]].least_head - me.head) / trunks.head_to_lose, -1.0), 1.0)
        if me.demand:
            me.own_price = max(me.own_price * (1 + _PRICE_RATE * miss), _LEAST_PRICE * total / count)
        me.flow, me.price, me.stamp = me.demand, me.own_price, 0
    for place in range(count - 1, sources - 1, -1):
        me = nodes[order[place]]
        me.cost = _cheapest(trunks.sizes, me.link, me.flow, me.price)[0]
        nodes[me.parent].flow += me.flow
        nodes[me.parent].price += me.price
    return count


@entry_point
def anneal_trunks(graph: Graph, trunks: Trunks, sweeps: int, temperature: float) -> int:
    """Try as many moves in each sweep as there are junctions. Returns how many nodes `order` then lists."""
    for _ in range(sweeps):
        _settle_prices(graph, trunks)
        for move in range(graph.junctions):
            _try_move(graph, trunks, move + 1, temperature)
    return _settle_prices(graph, trunks)
