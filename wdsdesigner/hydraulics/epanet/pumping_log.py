"""The work that pumps do through a simulation, and where it goes. Work is a volume times a lift, in m⁴."""

import numpy as np
import scipy.sparse
from scipy.sparse.linalg import spsolve

from wdsdesigner.hydraulics.epanet.period import Simulation, Step
from wdsdesigner.hydraulics.epanet.tank_log import TankLog
from wdsdesigner.hydraulics.solution import Numbers
from wdsdesigner.model.network import is_pump

_TRICKLE = 1e-3  # m³ in the whole run


class PumpingLog:
    """By link. Each step lasts until the next, as in EPANET's own energy report."""

    def __init__(self, simulation: Simulation) -> None:
        self._simulation = simulation
        self._is_pump = np.array([is_pump(link) for link in simulation.project.network.links], bool)
        links = len(self._is_pump)
        self.passed = np.zeros((2, links))  # the volumes forward and backward
        self.work = np.zeros(links)  # that a pump does
        self.lost = np.zeros(links)  # in any other link, while a pump runs
        self.busiest: Step | None = None  # the first in which most pumps run
        self._most_running = 0
        self._last: Step | None = None

    def add(self, step: Step) -> None:
        last, self._last = self._last, step
        if last is None:
            return
        starts, ends = self._simulation.link_ends.T
        volumes = last.flows * (step.time - last.time)
        gains = np.nan_to_num(last.heads[ends] - last.heads[starts]) * volumes
        self.passed += np.maximum([volumes, -volumes], 0.0)
        if running := np.count_nonzero(is_running := self._is_pump & (volumes > 0)):
            self.work += np.maximum(gains, 0.0) * is_running
            self.lost += np.maximum(-gains, 0.0) * ~self._is_pump
        if running > self._most_running:
            self._most_running, self.busiest = int(running), last

    def cost_to_refill(self, tanks: TankLog, prices: Numbers) -> float:
        """To bring the tanks back to where they began, at these prices of each pump's work.

        Water carries what was spent on it, and mixes at each node. So a tank is refilled at what its own
        water cost, through however many pumps. One that took in none is refilled at its bare lift.
        """
        if not (tanks.times and tanks.tanks.ids):
            return 0.0
        network, numbers = self._simulation.project.network, tanks.tanks.numbers
        nodes = len(network.junctions) + len(network.sources)
        starts, ends = self._simulation.link_ends.T
        is_supply = np.arange(nodes) >= len(network.junctions)
        is_supply[numbers] = False
        upstream, downstream = np.append(starts, ends), np.append(ends, starts)
        volumes = self.passed.ravel() * ~is_supply[downstream]
        received = np.bincount(downstream, volumes, nodes) + _TRICKLE
        mixing = scipy.sparse.diags_array(received) - scipy.sparse.coo_array(
            (volumes, (downstream, upstream)), (nodes, nodes)
        )
        spent = np.bincount(ends, self.work * prices * ~is_supply[ends], nodes)
        supplies = [
            s.head
            for s, is_one in zip(network.sources, is_supply[len(network.junctions) :], strict=True)
            if is_one
        ]
        lifts = np.maximum(np.nan_to_num(tanks.heads[0] - max(supplies, default=np.inf), neginf=0.0), 0.0)
        spent[numbers] += _TRICKLE * lifts * prices.max()
        first, last = tanks.volumes()[[0, -1]]
        return float(spsolve(mixing.tocsc(), spent)[numbers] @ (first - last))
