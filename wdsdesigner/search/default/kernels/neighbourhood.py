"""Choosing the links that are resized together."""

from wdsdesigner.hydraulics.solver.kernels.arrays import NONE, Graph, Loads, Work
from wdsdesigner.hydraulics.solver.kernels.jit import Array, integer, kernel
from wdsdesigner.hydraulics.solver.kernels.least_heads import least_head
from wdsdesigner.hydraulics.solver.kernels.scoring import inflow_margin, pipe_excess
from wdsdesigner.hydraulics.solver.kernels.static_heads import overload, pipe_pressure
from wdsdesigner.search.default.kernels.arrays import TRIAL, WIDTH, Walk
from wdsdesigner.search.default.kernels.moves import main_feed
from wdsdesigner.search.default.kernels.random_numbers import pick, uniform

_UPSTREAM = WIDTH // 4  # the most links taken from one way to a source


@kernel
def _include(choices: Array, walk: Walk, flow: Array, columns: Array, link: int) -> None:
    """Add a link to the neighbourhood. A group goes in once, led by the built member with the most flow."""
    tally, options = walk.tally[0], walk.designs[TRIAL]
    if tally.columns == WIDTH or not choices[link].designed or walk.link_marks[link] == tally.stamp:
        return
    walk.link_marks[link] = tally.stamp
    leader, mate = link, integer(choices[link].mate)
    while mate != link:
        walk.link_marks[mate] = tally.stamp
        if options[mate] and (not options[leader] or abs(flow[mate]) > abs(flow[leader])):
            leader = mate
        mate = choices[mate].mate
    columns[tally.columns] = leader
    tally.columns += 1


@kernel
def _worst_node(graph: Graph, loads: Loads, work: Work, random: Array) -> tuple[int, int]:
    """A junction that is far outside its limits or beside a tank that fills too slowly, and the case.

    With none, the junction is -1.
    """
    worst, found, found_case = 0.0, -1, 0
    for case in range(len(loads.cases)):
        for node in range(graph.junctions):
            load, head = loads.nodes[loads.cases[case].load, node], work.head[case, node]
            least = least_head(loads.cases[case], load, node)
            if head < least or head > load.most_head:
                miss = max(least - head, head - load.most_head) * uniform(random)
                if miss > worst:
                    worst, found, found_case = miss, node, case
        tank = loads.cases[case].tank
        miss = 0.0 if tank == NONE else -inflow_margin(graph, loads.cases[case], work.flow[case])
        if miss > worst:
            first, stop = integer(graph.first_neighbour[tank]), integer(graph.first_neighbour[tank + 1])
            worst, found_case = miss, case
            found = integer(graph.neighbours[first + pick(random, stop - first)].node)
    for node in range(graph.junctions if len(graph.streets) else 0):
        noted = work.borne[node]
        miss = noted.street_miss * uniform(random) if noted.street_miss else 0.0
        if miss > worst:
            worst, found, found_case = miss, node, integer(noted.street_case)
    return found, found_case


@kernel
def choose_neighbourhood(
    graph: Graph, loads: Loads, choices: Array, designed: Array, work: Work, walk: Walk, columns: Array
) -> None:
    """Every designed link if there is room; else those around and upstream of the kick and the faults."""
    tally, options, queue, random = walk.tally[0], walk.designs[TRIAL], walk.queue, walk.random
    tally.stamp, tally.columns = tally.stamp + 1, 0
    if len(designed) <= WIDTH:
        for link in designed:
            _include(choices, walk, work.flow[0], columns, integer(link))
        return
    worst, case = _worst_node(graph, loads, work, random)
    flow, count = work.flow[case], 0
    for each in range(len(loads.cases)):
        for link in range(len(options) if loads.cases[each].has_flow_limits else 0):
            if pipe_excess(loads, loads.cases[each], link, integer(options[link]), work.flow[each, link]):
                _include(choices, walk, flow, columns, link)
    for link in range(len(options) if len(loads.rest) else 0):
        if overload(loads, pipe_pressure(graph, loads, work, link), integer(options[link])):
            _include(choices, walk, flow, columns, link)
    for index in range(-1, tally.kicks):
        node = worst
        if index >= 0:
            link = integer(walk.kicked[index])
            _include(choices, walk, flow, columns, link)
            node = integer(graph.links[link].start if flow[link] < 0 else graph.links[link].end)
        if node < 0:
            continue
        if walk.node_marks[node] != tally.stamp:
            queue[count], walk.node_marks[node] = node, tally.stamp
            count += 1
        length, above = 0, node
        while above >= 0 and length <= graph.junctions:
            length, above = length + 1, main_feed(graph, flow, above)[1]
        for _ in range(length - 1):
            link, node = main_feed(graph, flow, node)
            if uniform(random) * length < _UPSTREAM * (2 if index < 0 else 1):
                _include(choices, walk, flow, columns, link)
    # The rest grows outwards along built pipes, in a random shape.
    while count and tally.columns < WIDTH:
        place = pick(random, count)
        count -= 1
        node, queue[place] = queue[place], queue[count]
        for index in range(graph.first_neighbour[node], graph.first_neighbour[node + 1]):
            way = graph.neighbours[index]
            if options[way.link] or uniform(random) < 0.2:
                _include(choices, walk, flow, columns, integer(way.link))
            if options[way.link] and walk.node_marks[way.node] != tally.stamp:
                queue[count], walk.node_marks[way.node] = way.node, tally.stamp
                count += 1
