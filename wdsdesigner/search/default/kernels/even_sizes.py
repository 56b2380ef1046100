"""Sizing a tree where a change of size has a price, or sizes may not grow.

This is the dynamic programme of `trees.py` with a table for each size of each link. That is too slow to
anneal with, so it only sizes the layout that was found.
"""

import math

from wdsdesigner.hydraulics.solver.kernels.arrays import ANY_WIDTH, Graph, Loads
from wdsdesigner.hydraulics.solver.kernels.jit import Array, entry_point, integer, kernel
from wdsdesigner.search.default.kernels.arrays import GRID, SizedTables, Tree
from wdsdesigner.search.default.kernels.trees import cost_at, gather, list_outwards

_ROUNDING = 1e-9


@kernel
def _joint_cost(loads: Loads, feed: int, option: int) -> float:
    """Of a pipe of this option after one of that width."""
    width = loads.widths[option]
    if width == feed or max(width, feed) == ANY_WIDTH:
        return 0.0
    return math.inf if loads.sizes_never_grow and width > feed else loads.size_change_price


@kernel
def _lowest_floor(loads: Loads, sized: SizedTables, node: int, feed: int) -> tuple[float, int]:
    """The least head at a node's parent that can serve its subtree, and the option that needs no more."""
    lowest, chosen = math.inf, 0
    for option in range(sized.floors.shape[1]):
        if sized.floors[node, option] < lowest and _joint_cost(loads, feed, option) < math.inf:
            lowest, chosen = sized.floors[node, option], option
    return lowest, chosen


@kernel
def _cheapest(
    loads: Loads, tree: Tree, sized: SizedTables, node: int, feed: int, head: float
) -> tuple[float, int]:
    """A subtree's cost from this head at its parent, and its first option. That is 0 if none will do."""
    least, chosen = math.inf, 0
    for option in range(sized.floors.shape[1]):
        spare = head - sized.floors[node, option]
        if spare >= -_ROUNDING:
            cost = _joint_cost(loads, feed, option) + cost_at(
                sized.costs[node, option], spare / tree.step, GRID
            )
            if cost < least:
                least, chosen = cost, option
    return least, chosen


@kernel
def _price_option(graph: Graph, loads: Loads, tree: Tree, sized: SizedTables, node: int, option: int) -> None:
    link, width = tree.nodes[node].link, integer(loads.widths[option])
    floor, table = max(tree.loads[node].least_head, tree.links[link].floor), sized.costs[node, option]
    for cell in range(GRID):
        table[cell] = loads.pipes[link, option].cost
    for is_pricing in range(2):  # the floor first, since the table starts from it
        for index in range(graph.first_neighbour[node], graph.first_neighbour[node + 1]):
            child = integer(graph.neighbours[index].node)
            if tree.nodes[child].link != graph.neighbours[index].link or not tree.nodes[child].needed:
                continue
            if not is_pricing:
                floor = max(floor, _lowest_floor(loads, sized, child, width)[0])
            for cell in range(GRID if is_pricing and floor < math.inf else 0):
                table[cell] += _cheapest(loads, tree, sized, child, width, floor + cell * tree.step)[0]
    sized.floors[node, option] = floor + sized.losses[node, option]


@entry_point
def size_tree_evenly(
    graph: Graph, loads: Loads, choices: Array, tree: Tree, sized: SizedTables, heads: Array, options: Array
) -> None:
    """Price from the leaves up, then read the sizes off from the sources down. All floors start infinite."""
    count, sources = list_outwards(graph, tree, heads), len(heads) - graph.junctions
    for place in range(count - 1, sources - 1, -1):
        node = integer(tree.touched[place])
        gather(graph, loads, choices, tree, node, GRID)
        choice = choices[tree.nodes[node].link]
        for option in range(integer(choice.smallest), integer(choice.largest) + 1):
            sized.losses[node, option] = tree.losses[option]
            if tree.losses[option] < math.inf:
                _price_option(graph, loads, tree, sized, node, option)
    for place in range(sources, count):
        node = integer(tree.touched[place])
        link, parent = tree.nodes[node].link, tree.nodes[node].parent
        feed = integer(
            loads.widths[options[tree.nodes[parent].link]] if parent < graph.junctions else ANY_WIDTH
        )
        chosen = _cheapest(loads, tree, sized, node, feed, heads[parent])[1]
        chosen = chosen or _lowest_floor(loads, sized, node, feed)[1] or integer(choices[link].largest)
        options[link], heads[node] = chosen, heads[parent] - sized.losses[node, chosen]
