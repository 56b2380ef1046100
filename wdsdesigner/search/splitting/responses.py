"""How heads and flows respond to a little more loss in a link."""

import numpy as np
import scipy.sparse
from scipy.sparse.linalg import splu

from wdsdesigner.hydraulics.solver.kernels.arrays import (
    HOLDS_END,
    HOLDS_FLOW,
    HOLDS_START,
    NONE,
    PIPE_LINK,
    PUMP,
    Graph,
)
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.hydraulics.solver.option_losses import losses_in
from wdsdesigner.search.splitting.blends import Blends, State

_STILL = 1e-5  # m³/s
_SHUT, _FREE = 1e9, 1e-4  # gradients, in metres for each m³/s
_LEAK = 1e-14  # keeps a junction that nothing reaches in the equations
_THROTTLING = 1e-4  # metres lost in a valve
_PUMP_DROOP = 2 / 3  # of its lift for all its flow, as on a curve through a duty point


class Equations:
    """Of a network, linearised. The unknowns are the junctions' heads and then the links' flows.

    A valve that holds the head at one end is deaf to the head at its other.
    """

    def __init__(self, graph: Graph, gradients: Array, holding: Array) -> None:
        self._junctions = junctions = graph.junctions
        links, own = graph.links, np.arange(len(graph.links)) + junctions
        hears_start, hears_end = (~(holding & (links["kind"] == kind)) for kind in (HOLDS_END, HOLDS_START))
        terms = [
            (own, own, -gradients),
            (np.arange(junctions), np.arange(junctions), np.full(junctions, -_LEAK)),
        ]
        for nodes, sign, hears in ((links["start"], 1.0, hears_start), (links["end"], -1.0, hears_end)):
            inner = nodes < junctions
            terms.append((own[inner], nodes[inner], sign * hears[inner]))
            terms.append((nodes[inner], own[inner], np.full(inner.sum(), -sign)))
        rows, columns, values = map(np.concatenate, zip(*terms, strict=True))
        self.size = junctions + len(links)
        self._factor = splu(scipy.sparse.csc_array((values, (rows, columns)), (self.size, self.size)))

    def gains(self, weights: Array) -> Array:
        """[sum, link]: how weighted sums of the unknowns rise with each metre lost from start to end."""
        return np.asarray(self._factor.solve(weights.T, "T")[self._junctions :].T)

    def flows_from(self, losses: Array) -> Array:
        return np.asarray(self._factor.solve(np.append(np.zeros(self._junctions), losses))[self._junctions :])


def may_move(graph: Graph, options: Array) -> Array:
    """By link, whether it is on a loop or between two sources, so that continuity does not fix its flow."""
    return _carries(graph, options, np.random.default_rng(0).uniform(1, 2, len(options)) * (options > 0))


def between_sources(graph: Graph, options: Array) -> Array:
    levels = np.append(
        np.zeros(graph.junctions), np.sqrt(np.arange(1, len(graph.first_neighbour) - graph.junctions))
    )
    return _carries(graph, options, levels[graph.links["end"]] - levels[graph.links["start"]])


def _carries(graph: Graph, options: Array, losses: Array) -> Array:
    """Whether these losses drive any flow, with resistances so uneven that nothing cancels by chance."""
    gradients = np.where(options > 0, np.random.default_rng(1).uniform(1, 2, len(options)), 1 / _LEAK)
    flows = Equations(graph, gradients, np.zeros(len(options), bool)).flows_from(losses * (options > 0))
    return abs(flows) > 1e-8


def linearised(blends: Blends, state: State) -> tuple[Array, Array]:
    """By link: the gradient of its loss by its flow, and whether it is a valve that holds a head."""
    links, loads, pipes = blends.solver.graph.links, blends.loads, blends.as_solved()
    case, kinds = loads.cases[state.case], links["kind"]
    drops, flows = state.heads[links["start"]] - state.heads[links["end"]], abs(state.flows) + _STILL
    gradients = (losses_in(loads, pipes, 1.01 * flows) - losses_in(loads, pipes, flows)) / (0.01 * flows)
    of_devices = np.where(kinds == PUMP, _PUMP_DROOP, 2.0) * abs(np.nan_to_num(drops)) / flows
    gradients = np.maximum(np.where(kinds == PIPE_LINK, gradients, of_devices), _FREE)
    throttles = abs(drops) > pipes["minor"] * flows**2 + _THROTTLING
    is_shut = (blends.options == 0) | (loads.passage[case["load"]] == 0) | np.isnan(drops)
    is_shut |= throttles & ((state.flows == 0) & (kinds != HOLDS_END) | (kinds == HOLDS_FLOW))
    if case["broken"] != NONE:
        is_shut[case["broken"]] = True
    holding = throttles & np.isin(kinds, (HOLDS_END, HOLDS_START)) & ~is_shut
    return np.where(is_shut, _SHUT, np.where(holding, _FREE, gradients)), holding
