"""The network made linear about a solved state, whichever engine solved it."""

import math

from wdsdesigner.hydraulics.solver.kernels import sparse
from wdsdesigner.hydraulics.solver.kernels.arrays import (
    BOTH_WAYS,
    HOLDS_END,
    HOLDS_FLOW,
    HOLDS_START,
    PIPE_LINK,
    PUMP,
    Factor,
    Graph,
)
from wdsdesigner.hydraulics.solver.kernels.jit import Array, Record, inlined, kernel

State = tuple[Array, Array, Array]  # the passage, the heads and the flows

_THROTTLING = 0.05  # the loss, in metres, from which a valve is taken to be regulating
_FIRM = 100.0  # a conductance far above any pipe's
STILL = 1e-6  # in m³/s: gradients are taken at no less, since single precision must hold them


@inlined
def is_open(graph: Graph, options: Array, case: Record, state: State, link: int) -> bool:
    passage, head, flow = state
    is_shut = link == case.broken or (passage[link] != BOTH_WAYS and flow[link] == 0)
    return options[link] != 0 and not is_shut and not math.isnan(head[graph.links[link].start])


@kernel
def _connect_device(factor: Factor, link: int, ends: Record, head: Array, flow: float) -> float:
    """A rough conductance for a pump or a valve, from its working point. EPANET judges the outcome."""
    fall = abs(head[ends.start] - head[ends.end])
    if math.isnan(fall) or (fall > _THROTTLING and (flow == 0 or ends.kind == HOLDS_FLOW)):
        return 0.0
    if fall > _THROTTLING and ends.kind in (HOLDS_END, HOLDS_START):
        held, other = (ends.end, ends.start) if ends.kind == HOLDS_END else (ends.start, ends.end)
        sparse.hold(factor, link, held, other, _FIRM)
        return 0.0
    # A pump's curve falls by two thirds of its lift at EPANET's design point.
    conductance = min((abs(flow) + STILL) / (fall * (2 / 3 if ends.kind == PUMP else 2) + 1e-9), _FIRM)
    sparse.connect(factor, link, ends, conductance)
    return conductance


@inlined
def connect(
    graph: Graph, factor: Factor, link: int, pipe: Record, gradient: float, head: Array, flow: float
) -> float:
    """Put an open link into the factor, and return its conductance."""
    if graph.links[link].kind != PIPE_LINK:
        return _connect_device(factor, link, graph.links[link], head, flow)
    conductance = 1 / (gradient + 1e-3 * pipe.first_gradient)
    sparse.connect(factor, link, graph.links[link], conductance)
    return conductance
