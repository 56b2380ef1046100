"""What a blend has to spare on every limit, in each case and at worst."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from wdsdesigner.hydraulics.solver.kernels.arrays import GROUND_POINT, Loads
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.hydraulics.solver.kernels.streets import HIGHEST, LOWEST
from wdsdesigner.hydraulics.solver.option_losses import losses_in
from wdsdesigner.search.splitting.blends import Blends, State

_METRES_FOR_ALL_FLOW = 10.0  # what a flow's whole allowance counts as
_STEPS_TO_INVERT = 16
_FEWEST_CHECKS = 8  # with none, a step would go straight to the smallest sizes


class Limit(IntEnum):
    """Two for each junction, two for each link, and two for each station."""

    LEAST_HEAD = 0
    MOST_HEAD = 1
    MOST_FLOW = 2
    LEAST_FLOW = 3
    LEAST_AT_STATION = 4
    MOST_AT_STATION = 5


class Survey(NamedTuple):
    """Over all the cases."""

    slacks: Array  # by check: the least
    cases: Array  # in which that is
    overloads: Array  # [link, option]: its flow, as a multiple of the most or a fraction of the least allowed
    highest_heads: Array
    is_solved: bool


def _capacities(loads: Loads) -> Array:
    """[load, link, option]: the flow at which it reaches its greatest velocity or head loss."""
    limits, pipes = loads.flow_limits[:, :, None], loads.pipes
    found = limits["most_velocity"] * pipes["area"]
    for capacities, losses in zip(found, limits["most_gradient"] / limits["per_km"], strict=True):
        links = np.flatnonzero(np.isfinite(losses))
        flows = pipes["area"][links]
        for _ in range(_STEPS_TO_INVERT):
            flows = flows * (losses[links] / losses_in(loads, pipes[links], flows)) ** (1 / 1.9)
        capacities[links] = np.minimum(capacities[links], flows)
    return np.asarray(found)


class Slacks:
    """A check is one limit at one place, and its slack is in metres. Only flows that may move have any."""

    def __init__(self, blends: Blends, may_move: Array) -> None:
        self._blends, self._may_move = blends, may_move
        graph, loads = blends.solver.graph, blends.loads
        counts = np.repeat([graph.junctions, len(graph.links), len(graph.stations)], 2)
        self.first = np.cumsum([0, *counts])  # by limit
        self.limits = np.repeat(list(Limit), counts)
        self.places = np.arange(len(self.limits)) - self.first[self.limits]
        self._most_flows = _capacities(loads)
        self._least_flows = loads.flow_limits["least_velocity"][:, :, None] * loads.pipes["area"]
        self._least_flows *= loads.pipes["is_new"] > 0
        self._allowed = self._allowed_flows()

    def _allowed_flows(self) -> tuple[Array, Array]:
        """[load, link]: the most and the least, for all the sizes that it has."""
        is_laid = self._blends.shares > 0
        most = np.where(is_laid, self._most_flows, np.inf).min(axis=2)
        least = (is_laid * self._least_flows).max(axis=2)
        return np.where(self._may_move, most, np.nan), np.where(self._may_move & (least > 0), least, np.nan)

    def lay(self, shares: Array) -> None:
        self._blends.lay(shares)
        self._allowed = self._allowed_flows()

    def _at_stations(self, state: State) -> tuple[Array, Array]:
        """A link is taken to lose head evenly, which its wider part upstream can only better."""
        blends, stations = self._blends, self._blends.solver.graph.stations
        if not len(stations):
            return np.zeros(0), np.zeros(0)
        case = blends.loads.cases[state.case : state.case + 1]
        passage = blends.loads.passage[case["load"][0]]
        heads = blends.solver.station_heads(blends.options, case, passage, state.heads, state.flows)
        is_ground = stations["kind"] == GROUND_POINT
        least = stations["ground"] + np.where(is_ground, case["least_in_main"], case["least_pressure"])
        most = stations["ground"] + np.where(is_ground, np.inf, case["most_pressure"])
        return heads[:, LOWEST] - least, most - heads[:, HIGHEST]

    def in_state(self, state: State) -> Array:
        """By check. Infinite where there is no limit, or no water."""
        solver, loads = self._blends.solver, self._blends.loads
        case, heads = loads.cases[state.case], state.heads[: solver.graph.junctions]
        nodes = loads.nodes[case["load"], : len(heads)]
        above = heads - nodes["least_head"]
        if case["has_hydrant_head"]:
            above[case["hydrant"]] = heads[case["hydrant"]] - case["hydrant_head"]
        most, least = (each[case["load"]] for each in self._allowed)
        entering = solver.entry_flows(loads.flow_limits[case["load"]], state.flows)
        of_flows = (1 - entering / most, abs(state.flows) / least - 1)
        found = np.concatenate(
            [
                above,
                nodes["most_head"] - heads,
                *(_METRES_FOR_ALL_FLOW * each for each in of_flows),
                *self._at_stations(state),
            ]
        )
        found[np.isnan(found)] = np.inf
        return found

    def _ends(self, check: int) -> tuple[int, int, float]:
        """The two nodes between which a head is checked, and its share of the way."""
        solver, limit, place = self._blends.solver, self.limits[check], int(self.places[check])
        if limit <= Limit.MOST_HEAD:
            return place, place, 0.0
        street = solver.graph.streets[solver.streets.street_of[place]]
        return int(street["start"]), int(street["end"]), float(solver.graph.stations["share"][place])

    def weights(self, check: int, state: State) -> Array:
        """How its slack rises with each junction's head, and then with each link's flow."""
        graph, limit, place = self._blends.solver.graph, self.limits[check], self.places[check]
        weights = np.zeros(graph.junctions + len(graph.links))
        if limit in (Limit.MOST_FLOW, Limit.LEAST_FLOW):
            most, least = (
                each[self._blends.loads.cases["load"][state.case], place] for each in self._allowed
            )
            per_flow = -1 / most if limit == Limit.MOST_FLOW else 1 / least
            weights[graph.junctions + place] = _METRES_FOR_ALL_FLOW * per_flow * np.sign(state.flows[place])
            return weights
        start, end, share = self._ends(check)
        for node, part in ((start, 1 - share), (end, share)):
            if node < graph.junctions:
                weights[node] += part if limit in (Limit.LEAST_HEAD, Limit.LEAST_AT_STATION) else -part
        return weights

    def survey(self) -> Survey:
        """Notes the peak flows too."""
        blends, loads = self._blends, self._blends.loads
        slacks, cases = np.full(len(self.limits), np.inf), np.zeros(len(self.limits), int)
        most, least = np.zeros(loads.passage.shape), np.full(loads.passage.shape, np.inf)
        highest, peaks = np.full(loads.nodes.shape[1], np.nan), np.zeros(len(blends.options))
        is_solved = True
        for state in blends.states(blends.cases):
            load, found = loads.cases["load"][state.case], self.in_state(state)
            is_solved &= bool(loads.cases["at_rest"][state.case] or not np.isnan(state.heads[-1]))
            cases[found < slacks], slacks = state.case, np.minimum(slacks, found)
            most[load] = np.maximum(
                most[load], blends.solver.entry_flows(loads.flow_limits[load], state.flows)
            )
            least[load] = np.minimum(least[load], abs(state.flows))
            highest = np.fmax(highest, state.heads)
            peaks = np.where(abs(state.flows) > abs(peaks), state.flows, peaks)
        blends.peak_flows = peaks
        too_slow = self._least_flows / np.maximum(least, np.finfo(float).eps)[:, :, None]
        overloads = np.maximum(most[:, :, None] / self._most_flows, too_slow).max(axis=0)
        return Survey(slacks, cases, overloads, highest, is_solved)

    def tightest(self, slacks: Array, below: float, most: int) -> Array:
        """A few checks that stand for the rest: those with less to spare than any like them next door."""
        solver = self._blends.solver
        starts, ends = (solver.graph.links[end][self._blends.start > 0] for end in ("start", "end"))
        stands_out = np.ones(len(slacks), bool)
        for limit in (Limit.LEAST_HEAD, Limit.MOST_HEAD):
            own = slice(self.first[limit], self.first[limit + 1])
            at_nodes = np.append(slacks[own], np.full(len(solver.project.network.sources), np.inf))
            around = at_nodes.copy()
            np.minimum.at(around, np.append(starts, ends), at_nodes[np.append(ends, starts)])
            stands_out[own] = (at_nodes <= around)[: solver.graph.junctions]
        for limit in (Limit.LEAST_AT_STATION, Limit.MOST_AT_STATION):
            own, streets = slice(self.first[limit], self.first[limit + 1]), solver.streets.street_of
            along = np.full(len(solver.graph.streets), np.inf)
            np.minimum.at(along, streets, slacks[own])
            stands_out[own] = slacks[own] <= along[streets]
        checks = np.flatnonzero(stands_out & np.isfinite(slacks))
        count = np.clip(np.count_nonzero(slacks[checks] < below), _FEWEST_CHECKS, most)
        return checks[np.argsort(slacks[checks], kind="stable")[:count]]
