"""Annealing over spanning trees, each sized by dynamic programming over head.

A subtree's table gives its least cost for each head at its parent, on a grid that starts at the least head
that can serve it. So a table holds no infinities, and a move reprices only the paths above the change.
Links outside the tree are taken to carry nothing, and to stay at their idle option.
"""

import math

from wdsdesigner.hydraulics.solver.kernels.arrays import NONE, Graph, Loads
from wdsdesigner.hydraulics.solver.kernels.head_loss import head_loss
from wdsdesigner.hydraulics.solver.kernels.jit import (
    Array,
    Record,
    entry_point,
    inlined,
    integer,
    kernel,
    single,
)
from wdsdesigner.hydraulics.solver.kernels.scoring import flow_excess
from wdsdesigner.search.default.kernels.arrays import FINE_GRID, GRID, Tree
from wdsdesigner.search.default.kernels.random_numbers import pick, uniform


@kernel
def cost_at(table: Array, position: float, grid: int) -> float:
    position = min(max(position, 0.0), grid - 1.000001)
    cell = int(position)
    return table[cell] + (position - cell) * (table[cell + 1] - table[cell])


@inlined
def _needs_valve(tree: Tree, parent: Record, child: Record, own_ceiling: float) -> bool:
    """Each lies as far upstream as it can, where it serves the most."""
    margin = tree.links[child.link].valve_margin
    return child.ceiling < min(parent.floor + margin, own_ceiling, tree.tally[0].top_level)


@inlined
def _add_through_a_valve(tree: Tree, parent: Record, node: int, grid: int) -> None:
    child = tree.nodes[node]
    table, first = tree.tables[node, child.table], (parent.floor - child.feed_floor) / tree.step
    most = (child.ceiling - child.feed_floor) / tree.step
    parent.excess += max(child.feed_floor - child.ceiling, 0.0)
    for cell in range(grid):
        tree.below[cell] += tree.links[child.link].valve_price + cost_at(table, min(first + cell, most), grid)


@inlined
def gather(graph: Graph, loads: Loads, choices: Array, tree: Tree, node: int, grid: int) -> None:
    """Sum a node's children into it and into `tree.below`, and find its link's loss at each size."""
    me, load, below = tree.nodes[node], tree.loads[node], tree.below
    street = tree.links[me.link]
    first, stop = graph.first_neighbour[node], graph.first_neighbour[node + 1]
    me.flow, me.floor, me.excess, me.needed = load.demand, max(load.least_head, street.floor), 0.0, 0
    me.fire = load.fire
    for index in range(first, stop):
        child = tree.nodes[graph.neighbours[index].node]
        if child.link == graph.neighbours[index].link and child.needed:
            me.flow, me.excess, me.needed = me.flow + child.flow, me.excess + child.excess, 1
            me.floor, me.fire = (
                max(me.floor, child.feed_floor),
                max(me.fire, child.fire),
            )  # one fire at a time
    start = single(0.0 if me.needed else load.leaf_cost)
    own_ceiling = me.ceiling = min(load.ceiling, street.ceiling)
    for cell in range(grid):
        below[cell] = start
    for index in range(first, stop):
        other = graph.neighbours[index].node
        child = tree.nodes[other]
        if child.link == graph.neighbours[index].link and child.needed:
            if tree.tally[0].has_valves and _needs_valve(tree, me, child, own_ceiling):
                _add_through_a_valve(tree, me, integer(other), grid)
                continue
            me.ceiling = min(me.ceiling, child.ceiling)
            offset = min((me.floor - child.feed_floor) / tree.step, grid - 1.0)
            table, part = tree.tables[other, child.table, int(offset) :], single(offset - int(offset))
            for cell in range(grid):
                below[cell] += table[cell] + part * (table[cell + 1] - table[cell])
    below[grid] = below[grid - 1]
    choice = choices[me.link]
    me.needed |= load.needed | (choice.idle > 0)
    flow, least, unavoidable = max(me.flow + me.fire, 0.0), math.inf, math.inf
    for option in range(choice.smallest, choice.largest + 1 if len(tree.limits) else 0):
        onward = flow if graph.links[me.link].end == node else -flow
        excess = flow_excess(loads.formula, loads.pipes[me.link, option], tree.limits[me.link], onward)
        tree.losses[option] = excess + loads.misfits[me.link, option]
        unavoidable = min(unavoidable, tree.losses[option])
    if street.spread:  # the root mean square of its flow loses a little more than the street does
        flow = math.sqrt(flow**2 + street.spread**2)
    for option in range(choice.smallest, choice.largest + 1):
        barred = len(tree.limits) and tree.losses[option] > unavoidable
        tree.losses[option] = (
            math.inf if barred else head_loss(loads.formula, loads.pipes[me.link, option], flow)[0]
        )
        least = min(least, tree.losses[option])
    me.excess += unavoidable if len(tree.limits) else 0.0
    me.feed_floor = me.floor + least


@inlined
def _price(graph: Graph, loads: Loads, choices: Array, tree: Tree, node: int, grid: int) -> None:
    gather(graph, loads, choices, tree, node, grid)
    me, below = tree.nodes[node], tree.below
    if not me.needed:
        return
    table, choice = tree.tables[node, me.table], choices[me.link]
    for cell in range(grid):
        table[cell] = math.inf
    for option in range(choice.smallest, choice.largest + 1):
        shift = max((tree.losses[option] + me.floor - me.feed_floor) / tree.step - 1e-6, 0.0)
        if shift >= grid - 1:
            continue
        skipped = math.ceil(shift)
        part, target = single(skipped - shift), table[skipped:]
        cost = single(loads.pipes[me.link, option].cost - loads.pipes[me.link, choice.idle].cost)
        for cell in range(grid):  # past the grid this writes to padding, which the next loop overwrites
            total = cost + below[cell] + part * (below[cell + 1] - below[cell])
            target[cell] = total if total < target[cell] else target[cell]
    last = table[grid - 1]
    for cell in range(grid, 2 * grid):
        table[cell] = last


@kernel
def _total(graph: Graph, tree: Tree) -> tuple[float, float]:
    """The tree's cost, and what it lacks even at the best sizes."""
    cost = deficit = 0.0
    for index in range(graph.first_neighbour[graph.junctions], len(graph.neighbours)):
        node = graph.neighbours[index].node
        child = tree.nodes[node]
        if child.link == graph.neighbours[index].link and child.needed:
            source = tree.loads[child.parent]
            spare = source.least_head - child.feed_floor
            if tree.tally[0].has_valves and child.ceiling < source.ceiling:
                cost, spare = (
                    cost + tree.links[child.link].valve_price,
                    min(spare, child.ceiling - child.feed_floor),
                )
            cost += cost_at(tree.tables[node, child.table], spare / tree.step, GRID)
            deficit += max(-spare, 0.0) + child.excess
    return cost, deficit


@kernel
def _touch(tree: Tree, node: int) -> None:
    """Save a node for taking the move back, and turn it to its spare table."""
    tally, me = tree.tally[0], tree.nodes[node]
    tree.saved[tally.touched], tree.touched[tally.touched] = me, node
    tally.touched += 1
    me.stamp, me.table = tally.stamp, 1 - me.table


@kernel
def _rehang(graph: Graph, tree: Tree) -> int:
    """Feed a subtree from another neighbour. Returns its former top, or -1 if the pick is no move.

    The links between the node that is fed and the former top turn round.
    """
    nodes, tally, junctions = tree.nodes, tree.tally[0], graph.junctions
    node = pick(tree.random, junctions)
    if nodes[node].link == NONE:
        return -1
    first = integer(graph.first_neighbour[node])
    way = graph.neighbours[first + pick(tree.random, graph.first_neighbour[node + 1] - first)]
    feeder, link = integer(way.node), integer(way.link)
    if link == nodes[node].link or link == nodes[feeder].link:
        return -1
    top = node
    while nodes[top].parent < junctions and uniform(tree.random) < tree.links[nodes[top].link].reversal:
        top = nodes[top].parent
    above = feeder
    while above < junctions:
        if above == top:
            return -1
        above = nodes[above].parent
    tally.former_parent = nodes[top].parent
    tally.stamp, tally.touched = tally.stamp + 1, 0
    while feeder != top:
        me = nodes[node]
        _touch(tree, node)
        next_node, next_link = integer(me.parent), integer(me.link)
        me.parent, me.link = feeder, link
        feeder, node, link = node, next_node, next_link
    return top


@inlined
def _reprice(graph: Graph, loads: Loads, choices: Array, tree: Tree, top: int) -> None:
    """Price the new path up to where it meets the old one, and then the old one to its source."""
    nodes, tally, junctions = tree.nodes, tree.tally[0], graph.junctions
    turned = integer(tally.touched)
    node = integer(tally.former_parent)
    while node < junctions:
        _touch(tree, node)
        node = nodes[node].parent
    old_path_end = integer(tally.touched)
    for _ in range(turned):
        top = nodes[top].parent
    while top < junctions and nodes[top].stamp != tally.stamp:
        _touch(tree, top)
        top = nodes[top].parent
    for first, stop, way in (
        (turned - 1, -1, -1),
        (old_path_end, integer(tally.touched), 1),
        (turned, old_path_end, 1),
    ):
        for index in range(first, stop, way):
            _price(graph, loads, choices, tree, integer(tree.touched[index]), GRID)


@entry_point
def anneal_tree(
    graph: Graph, loads: Loads, choices: Array, tree: Tree, order: Array, moves: int, temperature: float
) -> None:
    """Price any nodes in `order`, children first. Then try `moves` moves at one temperature."""
    tally, nodes = tree.tally[0], tree.nodes
    for index in range(len(order)):
        _price(graph, loads, choices, tree, order[index], GRID)
    tally.cost, tally.deficit = _total(graph, tree)
    for _ in range(moves):
        top = -1
        for _attempt in range(20):
            top = _rehang(graph, tree)
            if top >= 0:
                break
        if top < 0:
            continue
        _reprice(graph, loads, choices, tree, top)
        cost, deficit = _total(graph, tree)
        if deficit < tally.deficit - 1e-9 or (
            deficit <= tally.deficit + 1e-9
            and cost <= tally.cost - temperature * math.log(uniform(tree.random))
        ):
            tally.cost, tally.deficit = cost, deficit
        else:
            for index in range(tally.touched):
                nodes[tree.touched[index]] = tree.saved[index]


@kernel
def list_outwards(graph: Graph, tree: Tree, heads: Array) -> int:
    """List the sources and then the needed junctions in `tree.touched`, parents first. Returns how many.

    The sources get their heads.
    """
    queue, count, done = tree.touched, 0, 0
    for node in range(graph.junctions, len(heads)):
        heads[node], queue[count] = tree.loads[node].least_head, node
        count += 1
    while done < count:
        parent = queue[done]
        done += 1
        for index in range(graph.first_neighbour[parent], graph.first_neighbour[parent + 1]):
            way = graph.neighbours[index]
            if tree.nodes[way.node].link == way.link and tree.nodes[way.node].needed:
                queue[count] = way.node
                count += 1
    return count


@entry_point
def size_tree(graph: Graph, loads: Loads, choices: Array, tree: Tree, heads: Array, options: Array) -> None:
    """Price a tree on the fine grid. Then read its sizes off from the sources down, with exact heads."""
    sources, count = len(heads) - graph.junctions, list_outwards(graph, tree, heads)
    for place in range(count - 1, sources - 1, -1):
        _price(graph, loads, choices, tree, integer(tree.touched[place]), FINE_GRID)
    for place in range(sources, count):
        node = integer(tree.touched[place])
        me = tree.nodes[node]
        gather(graph, loads, choices, tree, node, FINE_GRID)
        best, choice = math.inf, choices[me.link]
        chosen = integer(choice.largest)
        while tree.losses[chosen] == math.inf and chosen > choice.smallest:
            chosen -= 1
        for option in range(choice.smallest, choice.largest + 1):
            spare = heads[me.parent] - tree.losses[option] - me.floor
            cost = loads.pipes[me.link, option].cost + cost_at(tree.below, spare / tree.step, FINE_GRID)
            if spare >= 0 and cost < best:
                best, chosen = cost, option
        options[me.link], heads[node] = chosen, heads[me.parent] - tree.losses[chosen]
