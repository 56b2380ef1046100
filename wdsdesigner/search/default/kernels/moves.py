"""Kicks that change a design's sizes or its layout, and the mending of supply paths after them."""

from wdsdesigner.hydraulics.solver.kernels.arrays import DOWN, UP, Graph, Loads, Work
from wdsdesigner.hydraulics.solver.kernels.jit import Array, entry_point, integer, kernel
from wdsdesigner.hydraulics.solver.kernels.topology import count_paths
from wdsdesigner.search.default.kernels.arrays import CURRENT, MOST_KICKS, SPARE_LINKS, TRIAL, Walk
from wdsdesigner.search.default.kernels.random_numbers import pick, uniform

_REVERSAL = 0.35
_BLOCK_GROWTH = 1.5
_STRAY = 0.05  # the chance of a row that does not seem to suit, which a minimum velocity may yet call for


@kernel
def copy(source: Array, target: Array) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@kernel
def begin_trial(walk: Walk, work: Work) -> None:
    """Start from the current design, with its flows for a warm start."""
    copy(walk.designs[CURRENT], walk.designs[TRIAL])
    for case in range(len(walk.flows)):
        copy(walk.flows[case], work.flow[case])
    walk.tally[0].kicks = 0


@kernel
def accept_trial(walk: Walk, work: Work) -> None:
    copy(walk.designs[TRIAL], walk.designs[CURRENT])
    walk.scores[CURRENT] = walk.scores[TRIAL]
    for case in range(len(walk.flows)):
        copy(work.flow[case], walk.flows[case])


@kernel
def set_option(choices: Array, options: Array, link: int, option: int) -> None:
    """Give a link the nearest option open to it. Those of its group that are built follow."""
    choice = choices[link]
    if option < choice.smallest:
        option = choice.idle
    elif choice.last_old < option < choice.first_new:
        option = choice.last_old
    options[link] = min(option, choice.largest)
    mate = choice.mate
    while mate != link and option:
        if options[mate]:
            options[mate] = options[link]
        mate = choices[mate].mate


@kernel
def suiting(walk: Walk, link: int, option: int) -> int:
    """This row, or the next that suits the link."""
    return integer(walk.rungs[UP, link, option])


@kernel
def climb(choices: Array, walk: Walk, link: int, option: int, steps: int) -> int:
    """So many rungs up or down."""
    choice = choices[link]
    for _ in range(abs(steps)):
        beside = min(max(option + (1 if steps > 0 else -1), 0), walk.rungs.shape[2] - 1)
        option = integer(walk.rungs[UP if steps > 0 else DOWN, link, beside])
        if choice.smallest <= beside <= choice.largest and option != beside and uniform(walk.random) < _STRAY:
            option = beside
    return option


@kernel
def _opening_size(choices: Array, walk: Walk, link: int) -> int:
    """The size at which a link can be added without changing any other."""
    options, mate = walk.designs[TRIAL], choices[link].mate
    while mate != link and not options[mate]:
        mate = choices[mate].mate
    return suiting(walk, link, 1) if mate == link else integer(options[mate])


@kernel
def main_feed(graph: Graph, flow: Array, node: int) -> tuple[int, int]:
    """The link that brings a junction the most water, and its far end; or -1 twice."""
    most, link, feeder = 0.0, -1, -1
    for index in range(graph.first_neighbour[node], graph.first_neighbour[node + 1]):
        way = graph.neighbours[index]
        inflow = flow[way.link] if graph.links[way.link].end == node else -flow[way.link]
        if inflow > most and node < graph.junctions:
            most, link, feeder = inflow, integer(way.link), integer(way.node)
    return link, feeder


@kernel
def _note(walk: Walk, link: int) -> None:
    tally = walk.tally[0]
    if tally.kicks < MOST_KICKS:
        walk.kicked[tally.kicks] = link
        tally.kicks += 1


@kernel
def _reroute(graph: Graph, choices: Array, walk: Walk, link: int) -> None:
    """Make a link the main feed of one of its ends, cut the old feed, and widen the new way at once."""
    options, flow, random = walk.designs[TRIAL], walk.flows[0], walk.random
    node, feeder = integer(graph.links[link].start), integer(graph.links[link].end)
    if uniform(random) < 0.5:
        node, feeder = feeder, node
    cut, above = main_feed(graph, flow, node)
    if cut == link:
        node, feeder = feeder, node
        cut, above = main_feed(graph, flow, node)
    if cut < 0:
        return
    turned = 0
    while uniform(random) < _REVERSAL and turned < len(walk.queue):
        higher, next_above = main_feed(graph, flow, above)
        if higher < 0:
            break
        walk.queue[turned] = cut
        turned, cut, above = turned + 1, higher, next_above
    size = max(
        climb(choices, walk, link, integer(min(options[cut], choices[link].largest)), -pick(random, 2)), 1
    )
    for index in range(turned):
        member = integer(walk.queue[index])
        set_option(choices, options, member, suiting(walk, member, size))
    _note(walk, link)
    for _ in range(graph.junctions):
        if link < 0:
            break
        if options[link] < size:
            set_option(choices, options, link, suiting(walk, link, size))
        link, feeder = main_feed(graph, flow, feeder)
    set_option(choices, options, cut, suiting(walk, cut, 1) * pick(random, 2))
    _note(walk, cut)


@kernel
def kick(graph: Graph, choices: Array, walk: Walk, link: int) -> None:
    """Change the trial design at a link."""
    options, choice, dice = walk.designs[TRIAL], choices[link], uniform(walk.random)
    if dice < 0.4:
        _reroute(graph, choices, walk, link)
        return
    option = integer(options[link])
    stride = 1 + int(uniform(walk.random) ** 3 * 4)
    if option == 0:
        option = _opening_size(choices, walk, link)
        if dice < 0.6:
            option = suiting(walk, link, option + pick(walk.random, choice.largest - option + 1))
    elif dice < 0.5 and choice.idle == 0:
        option = 0
    elif option > choice.idle and (dice < 0.75 or option == choice.largest):
        option = climb(choices, walk, link, option, -stride)
    else:
        option = climb(choices, walk, link, option, stride)
    set_option(choices, options, link, option)
    _note(walk, link)


@kernel
def nearby(graph: Graph, walk: Walk, link: int) -> int:
    """A link that shares a node with this one, or with one that does."""
    for _ in range(1 + pick(walk.random, 3)):
        node = graph.links[link].start if uniform(walk.random) < 0.5 else graph.links[link].end
        first, stop = integer(graph.first_neighbour[node]), integer(graph.first_neighbour[node + 1])
        if stop > first:
            link = integer(graph.neighbours[first + pick(walk.random, stop - first)].link)
    return link


@kernel
def _prune(graph: Graph, work: Work, options: Array, links: Array, kept: Array) -> int:
    """Take out each of these links, in order, that no supply path needs. Returns how often it counted paths.

    While none is needed, ever more are tried at once. `kept` is room for the options of those.
    """
    missing, counts = count_paths(graph, options, work.visits, work.paths), 1
    done, block = 0, 1.0
    while done < len(links):
        tried = links[done : done + min(int(block), len(kept))]
        for index in range(len(tried)):
            kept[index], options[tried[index]] = options[tried[index]], 0
        counts += 1
        if count_paths(graph, options, work.visits, work.paths) <= missing:
            done, block = done + len(tried), min(block * _BLOCK_GROWTH, len(kept))
            continue
        for index in range(len(tried)):
            options[tried[index]] = kept[index]
        done, block = done + (len(tried) == 1), max(len(tried) / 2, 1.0)
    return counts


@entry_point
def prune(graph: Graph, work: Work, options: Array, links: Array) -> int:
    return _prune(graph, work, options, links, work.open_options)


@kernel
def mend_paths(graph: Graph, loads: Loads, choices: Array, work: Work, walk: Walk) -> None:
    """Add small pipes, cheap ones by preference, around the junctions that lack supply paths."""
    options, tally, queue, spares = walk.designs[TRIAL], walk.tally[0], walk.queue, walk.spares
    if count_paths(graph, options, work.visits, work.paths) == 0:
        return
    tally.stamp += 1
    for index in range(tally.kicks):
        walk.link_marks[walk.kicked[index]] = tally.stamp
    count = done = found = 0
    start = pick(walk.random, graph.junctions)
    for turn in range(graph.junctions):
        node = (start + turn) % graph.junctions
        if work.paths[node] < graph.paths_needed[node]:
            queue[count], walk.node_marks[node] = node, tally.stamp
            count += 1
    while done < count and found < SPARE_LINKS:
        node = queue[done]
        done += 1
        for index in range(graph.first_neighbour[node], graph.first_neighbour[node + 1]):
            way = graph.neighbours[index]
            link = integer(way.link)
            if options[link] or walk.link_marks[link] == tally.stamp or found == SPARE_LINKS:
                continue
            options[link] = _opening_size(choices, walk, link)
            key, place = loads.pipes[link, options[link]].cost * (0.5 + uniform(walk.random)), found
            while place and walk.keys[place - 1] < key:
                walk.keys[place], spares[place] = walk.keys[place - 1], spares[place - 1]
                place -= 1
            walk.keys[place], spares[place] = key, link
            found += 1
            if work.paths[way.node] == 0 and walk.node_marks[way.node] != tally.stamp:  # a bare corner
                queue[count], walk.node_marks[way.node] = way.node, tally.stamp
                count += 1
    _prune(graph, work, options, spares[:found], work.open_options[:1])
