"""Steady state by Newton's method on the chord flows.

The chord flows fix every other flow, and heads follow down the forest, so continuity always holds and a
tree needs no iteration. What is left is each chord's imbalance: the fall of head along it less its loss.
"""

import math
from typing import Any

from numba.cpython.unsafe.numbers import trailing_zeros

from wdsdesigner.hydraulics.solver.kernels import sparse
from wdsdesigner.hydraulics.solver.kernels.arrays import (
    BACKWARD,
    FORWARD,
    MOST_DENSE_LOOPS,
    NONE,
    UNSUPPLIED,
    Factor,
    Graph,
    Loads,
    Work,
)
from wdsdesigner.hydraulics.solver.kernels.head_loss import head_loss
from wdsdesigner.hydraulics.solver.kernels.jit import Array, Record, integer, kernel
from wdsdesigner.hydraulics.solver.kernels.topology import span

MOST_ITERATIONS = 60
_HEAD_TOLERANCE = 1e-5  # on the sum of all imbalances, which bounds the error of any head
_RELATIVE_TOLERANCE = 1e-10  # for hopeless designs, whose heads are too large for the above
_MOST_STATUS_CHANGES = 12
_STILL_FLOW = 1e-9
_WIDTH = MOST_DENSE_LOOPS + 1


@kernel
def _balance(
    formula: int,
    pipes: Array,
    nodes: Array,
    options: Array,
    branches: Array,
    ends: Any,
    fire: Any,
    linear: bool,
) -> bool:
    """Flows, heads and imbalances for the present chord flows. Returns whether they are a solution."""
    sources, forest_end, chords_end = ends
    for place in range(forest_end):
        branches[place].flow = nodes[branches[place].node].demand
    branches[fire[0]].flow += fire[1]
    for index in range(forest_end, chords_end):
        chord = branches[index]
        branches[chord.upper].flow += chord.flow
        branches[chord.lower].flow -= chord.flow
    for place in range(forest_end - 1, sources - 1, -1):
        branches[branches[place].upper].flow += branches[place].flow
    error = 0.0
    for index in range(sources, chords_end):
        branch = branches[index]
        pipe = pipes[branch.link, options[branch.link]]
        if linear:
            loss, branch.gradient = pipe.first_gradient * branch.flow, pipe.first_gradient
        else:
            loss, branch.gradient = head_loss(formula, pipe, branch.flow)
        branch.head = branches[branch.upper].head - loss
        if index >= forest_end:
            branch.imbalance = branch.head - branches[branch.lower].head
            error += abs(branch.imbalance) - _RELATIVE_TOLERANCE * abs(branch.head)
    return error <= _HEAD_TOLERANCE and not linear


@kernel
def _list_terms(branches: Array, ends: Any, terms: Array) -> int:
    """List what each branch adds to the loop matrix. Returns the count, or -1 if it is better not used."""
    sources, forest_end, chords_end = ends
    if chords_end - forest_end > MOST_DENSE_LOOPS:
        return -1
    for place in range(forest_end):
        branches[place].cut_starts = branches[place].cut_ends = 0
    for loop in range(chords_end - forest_end):
        chord = branches[forest_end + loop]
        branches[chord.upper].cut_starts |= 1 << loop
        branches[chord.lower].cut_ends |= 1 << loop
    count = 0
    for place in range(forest_end - 1, sources - 1, -1):
        branch = branches[place]
        branches[branch.upper].cut_starts |= branch.cut_starts
        branches[branch.upper].cut_ends |= branch.cut_ends
        if count + _WIDTH * _WIDTH > len(terms):
            return -1
        # A branch lies in the loops whose chord has just one end below it.
        rows = integer(branch.cut_starts ^ branch.cut_ends)
        starts = integer(branch.cut_starts)
        while rows:
            row, columns = trailing_zeros(rows), rows
            while columns:
                column = trailing_zeros(columns)
                opposed = ((starts >> row) ^ (starts >> column)) & 1
                term = terms[count]
                term.branch, term.cell, term.sign = place, row * _WIDTH + column, 1.0 - 2.0 * opposed
                count += 1
                columns &= columns - 1
            rows &= rows - 1
    return count


@kernel
def _dense_step(branches: Array, ends: Any, terms: Array, count: int, matrix: Array) -> bool:
    """Correct the chord flows by elimination in the loop matrix. Returns False if rounding defeats it."""
    _, forest_end, chords_end = ends
    loops = chords_end - forest_end
    for cell in range(loops * _WIDTH):
        matrix[cell] = 0.0
    for loop in range(loops):
        matrix[loop * _WIDTH + loop] = branches[forest_end + loop].gradient
        matrix[loop * _WIDTH + loops] = branches[forest_end + loop].imbalance
    for index in range(count):
        term = terms[index]
        matrix[term.cell] += term.sign * branches[term.branch].gradient
    for pivot in range(loops):
        top = pivot * _WIDTH
        if not matrix[top + pivot] > 0:
            return False
        inverse = matrix[top + pivot] = 1 / matrix[top + pivot]
        for row in range(pivot + 1, loops):
            multiple = matrix[top + row] * inverse
            if multiple != 0.0:
                for column in range(row, loops + 1):
                    matrix[row * _WIDTH + column] -= multiple * matrix[top + column]
    for row in range(loops - 1, -1, -1):
        top = row * _WIDTH
        change = matrix[top + loops]
        for column in range(row + 1, loops):
            change -= matrix[top + column] * matrix[column * _WIDTH + loops]
        change = matrix[top + loops] = change * matrix[top + row]
        branches[forest_end + row].flow += change
    return True


@kernel
def _sparse_step(links: Array, branches: Array, ends: Any, factor: Factor) -> None:
    """The same correction through the junctions' heads (Todini and Pilati 1988)."""
    sources, forest_end, chords_end = ends
    sparse.clear(factor)
    for index in range(sources, chords_end):
        branch = branches[index]
        sparse.connect(factor, branch.link, links[branch.link], 1 / branch.gradient)
    sparse.factorise(factor)
    rows = factor.diagonal
    for index in range(forest_end, chords_end):
        chord = branches[index]
        rows[factor.row_of[branches[chord.upper].node]].value -= chord.imbalance / chord.gradient
        rows[factor.row_of[branches[chord.lower].node]].value += chord.imbalance / chord.gradient
    sparse.substitute(factor)
    for index in range(forest_end, chords_end):
        chord = branches[index]
        upper = rows[factor.row_of[branches[chord.upper].node]].value
        lower = rows[factor.row_of[branches[chord.lower].node]].value
        chord.flow += (chord.imbalance + upper - lower) / chord.gradient


@kernel
def _settle_one_way_links(
    links: Array, passage: Array, options: Array, open_options: Array, head: Array, flow: Array, broken: int
) -> bool:
    """Shut links that fill a full tank or drain an empty one, and reopen others. True if none changed."""
    settled = True
    for link in range(len(links)):
        if options[link] == 0 or link == broken or (passage[link] != FORWARD and passage[link] != BACKWARD):
            continue
        way = 1.0 if passage[link] == FORWARD else -1.0
        if open_options[link] and way * flow[link] < -_STILL_FLOW:
            open_options[link], settled = 0, False
        elif not open_options[link] and way * (head[links[link].start] - head[links[link].end]) > 1e-4:
            open_options[link], settled = options[link], False
    return settled


@kernel
def solve(
    graph: Graph, loads: Loads, factor: Factor, work: Work, options: Array, case: Record, row: int, warm: bool
) -> bool:
    """Solve one case into a row of `work.head` and `work.flow`. Returns whether it converged.

    A warm start begins from the flows already there. A cold one begins from the linear network in which
    each pipe has its gradient at one common head loss, and so depends on nothing solved before.
    """
    branches, links, open_options = work.branches, graph.links, work.open_options
    nodes, head, flow, passage = (
        loads.nodes[case.load],
        work.head[row],
        work.flow[row],
        loads.passage[case.load],
    )
    for link in range(len(links)):
        open_options[link] = options[link] if passage[link] else 0
    if case.broken != NONE:
        open_options[case.broken] = 0
    sources = len(head) - graph.junctions
    for _ in range(_MOST_STATUS_CHANGES):
        forest_end, chords_end = span(graph, open_options, work.place, branches)
        ends = (sources, forest_end, chords_end)
        for source in range(sources):
            branches[source].head = nodes[graph.junctions + source].least_head
        for index in range(forest_end, chords_end):
            chord = branches[index]
            way = 1.0 if links[chord.link].start == branches[chord.upper].node else -1.0
            chord.flow = way * flow[chord.link] if warm else 0.0
        burning = case.hydrant != NONE and work.place[case.hydrant] != UNSUPPLIED
        fire = (integer(work.place[case.hydrant]), case.fire_flow) if burning else (0, 0.0)
        looped = chords_end > forest_end
        terms = _list_terms(branches, ends, work.terms) if looped else 0
        converged = False
        for iteration in range(MOST_ITERATIONS):
            linear = looped and iteration == 0 and not warm
            converged = _balance(
                loads.formula, loads.pipes, nodes, open_options, branches, ends, fire, linear
            )
            if converged:
                break
            # The loop matrix can lose a wide pipe beside a very thin one; the sparse step cannot.
            if (
                terms < 0
                or iteration > 20
                or not _dense_step(branches, ends, work.terms, terms, work.loop_matrix)
            ):
                _sparse_step(links, branches, ends, factor)
        for link in range(len(links)):
            flow[link] = 0.0
        for node in range(len(head)):
            place = work.place[node]
            head[node] = branches[place].head if place != UNSUPPLIED else math.nan
            converged &= place == UNSUPPLIED or math.isfinite(head[node])
        if not converged:
            return False
        for index in range(sources, chords_end):
            branch = branches[index]
            forward = links[branch.link].start == branches[branch.upper].node
            flow[branch.link] = branch.flow if forward else -branch.flow
        if not case.has_one_way_links:
            return True
        if _settle_one_way_links(links, passage, options, open_options, head, flow, case.broken):
            return True
    return False
