"""Steady state from EPANET, called in memory from compiled code, so that no Python runs for a design."""

import math
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from wdsdesigner.hydraulics.epanet.toolkit import (
    BASE_DEMAND,
    CLOSED,
    DIAMETER,
    FIRST_ERROR,
    FLOW,
    FRESH_FLOWS,
    HEAD,
    MINOR_LOSS,
    ROUGHNESS,
    STATE,
    UNBALANCED,
)
from wdsdesigner.hydraulics.solver.kernels import arrays
from wdsdesigner.hydraulics.solver.kernels.arrays import NONE, Graph, Loads, Work
from wdsdesigner.hydraulics.solver.kernels.dominators import leads_from
from wdsdesigner.hydraulics.solver.kernels.jit import Array, Record, entry_point, integer, kernel

_DRY, _WET, _TRIED = range(3)


@intrinsic
def _call(_context: Any, address: Any, arguments: Any) -> Any:
    """Call a C function that returns an int. Unsigned integers go as pointers, and others as ints."""

    def build(_context: Any, builder: Any, _signature: Any, given: Any) -> Any:
        values = []
        for place, kind in enumerate(arguments):
            value = builder.extract_value(given[1], place)
            if isinstance(kind, types.Integer) and kind.signed:
                value = builder.trunc(value, ir.IntType(32))
            elif isinstance(kind, types.Integer):
                value = builder.inttoptr(value, ir.IntType(8).as_pointer())
            values.append(value)
        function = ir.FunctionType(ir.IntType(32), [value.type for value in values])
        return builder.call(builder.inttoptr(given[0], function.as_pointer()), values)

    return types.int32(address, arguments), build


@kernel
def _spread(graph: Graph, passage: Array, work: Work, count: int, mark: int) -> tuple[int, bool]:
    """Mark all that water can reach from the queue. Returns its new length, and whether it met a wet node."""
    done, met = 0, False
    while done < count:
        node = integer(work.visits[done].visited)
        done += 1
        for index in range(graph.first_neighbour[node], graph.first_neighbour[node + 1]):
            link, there = integer(graph.neighbours[index].link), graph.neighbours[index].node
            if work.open_options[link] and leads_from(graph, link, integer(passage[link]), node):
                met |= work.place[there] == _WET
                if work.place[there] == _DRY:
                    work.place[there], work.visits[count].visited = mark, there
                    count += 1
    return count, met


@kernel
def _find_supplied(graph: Graph, nodes: Array, passage: Array, work: Work) -> None:
    """An inflow supplies too, such as a well behind its check valve, if its water has somewhere to go."""
    for node in range(len(nodes)):
        work.place[node] = _DRY if node < graph.junctions else _WET
    for source in range(len(nodes) - graph.junctions):
        work.visits[source].visited = graph.junctions + source
    _spread(graph, passage, work, len(nodes) - graph.junctions, integer(_WET))
    for node in range(graph.junctions):
        if nodes[node].demand < 0 and work.place[node] == _DRY:
            work.place[node], work.visits[0].visited = _TRIED, node
            count, met = _spread(graph, passage, work, integer(1), integer(_TRIED))
            for index in range(count):
                work.place[work.visits[index].visited] = _WET if met else _DRY


@kernel
def _lay(graph: Graph, loads: Loads, work: Work, model: int, link: int, option: int) -> None:
    engine = work.engine
    own, pipe = engine.links[model, link], loads.pipes[link, option]
    function, handle, index = engine.functions[arrays.SET_LINK], engine.handles[model], integer(own.index)
    engine.laid[model, link] = option
    if not option:
        _call(function, (handle, index, integer(own.shutting_code), own.shutting_value))
        return
    if graph.links[link].kind == arrays.PIPE_LINK:
        _call(function, (handle, index, DIAMETER, pipe.diameter / engine.units[1]))
        _call(function, (handle, index, ROUGHNESS, pipe.relative_roughness * pipe.diameter / engine.units[2]))
        # Set anew, since EPANET would rescale it, and the rounding would depend on what came before.
        _call(function, (handle, index, MINOR_LOSS, own.minor_loss))
    if own.opening_code != NONE:
        _call(function, (handle, index, integer(own.opening_code), own.opening_value))


@kernel
def solve_in_epanet(
    graph: Graph, loads: Loads, work: Work, options: Array, case: Record, row: int, warm: bool
) -> bool:
    """As `newton.solve`. What is unsupplied has its links shut and its demand taken away."""
    engine, model, links = work.engine, integer(case.model), graph.links
    nodes, passage, handle = loads.nodes[case.load], loads.passage[case.load], engine.handles[model]
    for link in range(len(links)):
        work.open_options[link] = options[link] if passage[link] and link != case.broken else 0
    _find_supplied(graph, nodes, passage, work)
    for link in range(len(links)):
        if work.place[links[link].start] == _DRY or work.place[links[link].end] == _DRY:
            work.open_options[link] = 0
        changed = work.open_options[link] != engine.laid[model, link]
        if changed and engine.links[model, link].shutting_code != NONE:
            _lay(graph, loads, work, model, link, integer(work.open_options[link]))
    for node in range(graph.junctions):
        demand = nodes[node].demand + (case.fire_flow if node == case.hydrant != NONE else 0.0)
        demand = demand if work.place[node] == _WET else 0.0
        if demand != engine.demands[model, node] and engine.nodes[model, node]:
            engine.demands[model, node] = demand
            index = integer(engine.nodes[model, node])
            _call(engine.functions[arrays.SET_NODE], (handle, index, BASE_DEMAND, demand / engine.units[3]))
    result, solved = engine.value.ctypes.data, False
    for attempt in range(0 if warm else 1, 2):
        _call(engine.functions[arrays.START], (handle, FRESH_FLOWS * attempt))
        code = _call(engine.functions[arrays.RUN], (handle, result))
        solved = (code != UNBALANCED or case.at_rest != 0) and code < FIRST_ERROR
        for node in range(len(nodes) if solved else 0):
            work.head[row, node] = math.nan if node < graph.junctions else nodes[node].least_head
            if work.place[node] == _WET and engine.nodes[model, node]:
                _call(
                    engine.functions[arrays.GET_NODE],
                    (handle, integer(engine.nodes[model, node]), HEAD, result),
                )
                work.head[row, node] = engine.value[0] * engine.units[0]
                solved &= math.isfinite(engine.value[0])
        if solved:
            break
    for link in range(len(links)):
        work.flow[row, link] = 0.0
        if work.open_options[link] and engine.links[model, link].index:
            _call(
                engine.functions[arrays.GET_LINK],
                (handle, integer(engine.links[model, link].index), FLOW, result),
            )
            work.flow[row, link] = engine.value[0] * engine.units[3]
    return solved


@kernel
def state_in_epanet(work: Work, model: int, link: int) -> int:
    """In the case that it has just solved."""
    engine = work.engine
    arguments = (
        engine.handles[model],
        integer(engine.links[model, link].index),
        STATE,
        engine.value.ctypes.data,
    )
    is_there = engine.links[model, link].index and not _call(engine.functions[arrays.GET_LINK], arguments)
    return integer(engine.value[0]) if is_there else CLOSED


@entry_point
def read_each(addresses: Array, code: int, values: Array, room: Array) -> None:
    """One value of every node or link, from a function and a model whose library reads them one by one."""
    for index in range(len(values)):
        _call(addresses[0], (addresses[1], index + 1, code, room.ctypes.data))
        values[index] = room[0]
