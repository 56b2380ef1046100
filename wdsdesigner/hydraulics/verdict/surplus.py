"""The pressure that each junction has to spare, and where and when there is least."""

import numpy as np

from wdsdesigner.hydraulics.epanet.extremes import Extremes
from wdsdesigner.hydraulics.solution import Solution
from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.hydraulics.verdict.verification import TOLERANCE
from wdsdesigner.model.derived.period import moment_name
from wdsdesigner.model.derived.scenarios import Scenario
from wdsdesigner.model.design import Design
from wdsdesigner.model.network import LinkRole, existing_ends
from wdsdesigner.model.results import CriticalPoint


class Surplus:
    """Each junction's least so far, infinite while it is unsupplied, and the solution that governs."""

    def __init__(self, solver: CompiledSolver) -> None:
        self._network, junctions = solver.project.network, solver.graph.junctions
        self._least_heads = solver.loads.nodes["least_head"][:, :junctions]
        self._least = np.full(junctions, np.inf)
        self._ground, self._lowest_heads = solver.rest["ground"][:junctions], np.full(junctions, np.inf)
        self._cases = np.empty(junctions, object)  # a scenario's name, or a time in the period
        self.governing: Solution | None = None

    def add(self, solution: Solution) -> None:
        surplus = solution.heads[: len(self._least)] - self._least_heads[solution.scenario.load]
        self._lowest_heads = np.fmin(self._lowest_heads, solution.heads[: len(self._least)])
        if np.nanmin(surplus, initial=np.inf) < self._least.min():
            self.governing = solution
        self._cases[surplus < self._least] = solution.scenario.name
        self._least = np.fmin(self._least, surplus)

    def add_period(self, extremes: Extremes, least_heads: Array) -> None:
        """Within EPANET's tolerance, a step is no worse than a load case or than the limit."""
        self._lowest_heads = np.fmin(self._lowest_heads, extremes.lowest_heads)
        surplus = extremes.lowest_heads - least_heads
        surplus[(surplus < 0) & (surplus >= -TOLERANCE)] = 0.0
        lower = surplus < self._least - TOLERANCE
        least_before = self._least.min()
        self._least[lower], self._cases[lower] = surplus[lower], extremes.negated_heads.times[lower].tolist()
        if self._least.min() < least_before:
            step = extremes.step_at(self._cases[self._least.argmin()])
            self.governing = Solution(
                Scenario(moment_name(step.time), 0), step.heads, step.flows, step.balanced
            )

    def by_junction(self) -> dict[str, float]:
        pairs = zip(self._network.junctions, self._least.tolist(), strict=True)
        return {junction.id: least for junction, least in pairs if least < np.inf}

    def suctions(self) -> dict[str, float]:
        pressures = self._lowest_heads - self._ground
        return {self._network.junctions[n].id: float(pressures[n]) for n in np.flatnonzero(pressures < 0)}

    def critical(self, among: Array | None = None) -> CriticalPoint | None:
        least = self._least if among is None else np.where(among, self._least, np.inf)
        number = int(least.argmin())
        if least[number] == np.inf:
            return None
        case = self._cases[number]
        time = None if isinstance(case, str) else case
        return CriticalPoint(
            node=self._network.junctions[number].id,
            surplus=float(least[number]),
            case=case if time is None else moment_name(time),
            time=time,
        )

    def of_new_works(self, design: Design) -> CriticalPoint | None:
        """Among the junctions that only new pipes reach or, if there are none, those at their ends."""
        network = self._network
        old = existing_ends(network)
        if not any(link.role == LinkRole.EXISTING and not link.device for link in network.links):
            return None
        ends = {
            end for link in network.links if link.id in design.diameters for end in (link.start, link.end)
        }
        own = (ends - old - {source.id for source in network.sources}) or ends
        return self.critical(np.array([junction.id in own for junction in network.junctions]))
