"""What the walk does about the price of a change of size, and the rule that sizes never grow."""

from wdsdesigner.hydraulics.solver.kernels.arrays import ANY_WIDTH, DOWN, UP, Graph, Loads, Work
from wdsdesigner.hydraulics.solver.kernels.jit import Array, integer, kernel
from wdsdesigner.hydraulics.solver.kernels.size_rules import changes_at, growth, spread_widths
from wdsdesigner.search.default.kernels.arrays import TRIAL, Walk
from wdsdesigner.search.default.kernels.moves import set_option


@kernel
def change_price(graph: Graph, loads: Loads, options: Array, link: int, option: int) -> float:
    """What giving a link this option adds in changes of size."""
    start, end, now = integer(graph.links[link].start), integer(graph.links[link].end), options[link]
    before = changes_at(graph, loads, options, start) + changes_at(graph, loads, options, end)
    options[link] = option
    after = changes_at(graph, loads, options, start) + changes_at(graph, loads, options, end)
    options[link] = now
    return (after - before) * loads.size_change_price


@kernel
def feeds_a_wider(graph: Graph, loads: Loads, work: Work, options: Array, link: int, option: int) -> bool:
    """Whether at this option a link would, by the ways as they were last found."""
    for node in (graph.links[link].start, graph.links[link].end):
        if node >= graph.junctions or work.borne[node].widest_feed != link:
            continue
        for index in range(graph.first_neighbour[node], graph.first_neighbour[node + 1]):
            way = graph.neighbours[index]
            is_wider = loads.widths[option] < loads.widths[options[way.link]] < ANY_WIDTH
            if is_wider and way.link != link and work.borne[way.node].widest_feed == way.link:
                return True
    return False


@kernel
def _bring_to(loads: Loads, choices: Array, walk: Walk, link: int, width: int) -> None:
    """Give a pipe the nearest row that suits it and reaches a width."""
    options, choice = walk.designs[TRIAL], choices[link]
    option = integer(options[link])
    way, step = (UP, 1) if loads.widths[option] < width else (DOWN, -1)
    while step * (width - integer(loads.widths[option])) > 0:
        beside = integer(walk.rungs[way, link, option + step])
        if beside < choice.smallest or step * (beside - option) <= 0:
            break
        option = beside
    set_option(choices, options, link, option)


@kernel
def undo_growth(graph: Graph, loads: Loads, choices: Array, work: Work, walk: Walk, widens: bool) -> None:
    """Widen the way to each pipe that is wider than it, or else narrow that pipe."""
    options, borne = walk.designs[TRIAL], work.borne
    spread_widths(graph, loads, work, options)
    for link in range(len(options)):
        if not growth(graph, loads, work, options, link):
            continue
        start, end = integer(graph.links[link].start), integer(graph.links[link].end)
        is_fed_at_start = borne[start].width >= borne[end].width and borne[start].widest_feed != link
        node, width = (
            start if is_fed_at_start or not borne[end].width else end,
            integer(loads.widths[options[link]]),
        )
        if not widens:
            _bring_to(loads, choices, walk, link, integer(borne[node].width))
        for _ in range(graph.junctions * widens):
            if not 0 < borne[node].width < width:
                break
            feed = integer(borne[node].widest_feed)
            if loads.widths[options[feed]] < width:
                _bring_to(loads, choices, walk, feed, width)
            node = integer(graph.links[feed].start) + integer(graph.links[feed].end) - node
