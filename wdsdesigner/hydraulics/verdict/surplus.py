"""The pressure that each junction and customer has to spare, and where and when there is least."""

import numpy as np

from wdsdesigner.hydraulics.epanet.extremes import Extremes
from wdsdesigner.hydraulics.solution import Solution
from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.hydraulics.solver.kernels.streets import LOWEST
from wdsdesigner.hydraulics.verdict.limits import PeriodLimits
from wdsdesigner.hydraulics.verdict.street_misses import along_streets
from wdsdesigner.hydraulics.verdict.verification import TOLERANCE
from wdsdesigner.model.derived.extension import new_works_nodes
from wdsdesigner.model.derived.period import moment_name
from wdsdesigner.model.derived.scenarios import Scenario
from wdsdesigner.model.design import Design
from wdsdesigner.model.network import LinkRole, break_tank_outlets, nodes_of
from wdsdesigner.model.results import CriticalPoint


class Surplus:
    """The least so far of each junction and then each customer, and the solution that governs.

    It is infinite while a place is unsupplied.
    """

    def __init__(self, solver: CompiledSolver, options: Array) -> None:
        self._solver, self._options = solver, options
        self._network, junctions = solver.project.network, solver.graph.junctions
        self._places = [j.id for j in self._network.junctions] + [c.id for c in self._network.customers]
        self._least = np.full(len(self._places), np.inf)
        self._ground, self._lowest_heads = solver.rest["ground"][:junctions], np.full(junctions, np.inf)
        self._cases = np.empty(len(self._places), object)  # a scenario's name, or a time in the period
        self.governing: Solution | None = None
        outlets = break_tank_outlets(self._network)
        self._is_open_to_the_air = np.array([place in outlets for place in self._places], bool)

    def _without_open_water(self, surplus: Array) -> Array:
        """Or the outlet of a break-pressure tank would always be the critical node."""
        return np.where(self._is_open_to_the_air & (surplus >= -TOLERANCE), np.nan, surplus)

    def _of_customers(self, case: Array, lowest_heads: Array) -> Array:
        pressures = lowest_heads - self._solver.graph.stations["ground"]
        return self._solver.by_customer(pressures - case["least_pressure"])

    def add(self, solution: Solution) -> None:
        solver, heads = self._solver, solution.heads[: len(self._ground)]
        surplus = heads - solver.least_heads(solution)
        if self._network.customers:
            along = solver.station_heads_in(self._options, solution)[:, LOWEST]
            surplus = np.append(surplus, self._of_customers(solver.case_of(solution), along))
        surplus = self._without_open_water(surplus)
        self._lowest_heads = np.fmin(self._lowest_heads, heads)
        if np.nanmin(surplus, initial=np.inf) < self._least.min():
            self.governing = solution
        self._cases[surplus < self._least] = solution.scenario.name
        self._least = np.fmin(self._least, surplus)

    def add_period(self, extremes: Extremes, limits: PeriodLimits) -> None:
        """Within EPANET's tolerance, a step is no worse than a load case or than the limit."""
        self._lowest_heads = np.fmin(self._lowest_heads, extremes.lowest_heads)
        surplus, times = extremes.lowest_heads - limits.junctions["least_head"], extremes.negated_heads.times
        if self._network.customers:
            along = along_streets(self._solver, extremes)
            surplus = np.append(surplus, self._of_customers(limits.case, along.heads[:, LOWEST]))
            times = np.append(times, self._solver.by_customer(along.times[:, LOWEST], 0).astype(int))
        surplus[(surplus < 0) & (surplus >= -TOLERANCE)] = 0.0
        lower = self._without_open_water(surplus) < self._least - TOLERANCE
        least_before = self._least.min()
        self._least[lower], self._cases[lower] = surplus[lower], times[lower].tolist()
        if self._least.min() < least_before:
            step = extremes.step_at(self._cases[self._least.argmin()])
            self.governing = Solution(
                Scenario(moment_name(step.time), 0), step.heads, step.flows, step.balanced
            )

    def _by_id(self, rows: slice) -> dict[str, float]:
        pairs = zip(self._places[rows], self._least[rows].tolist(), strict=True)
        return {place: least for place, least in pairs if least < np.inf}

    def by_junction(self) -> dict[str, float]:
        return self._by_id(slice(len(self._ground)))

    def by_customer(self) -> dict[str, float]:
        return self._by_id(slice(len(self._ground), None))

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
            node=self._places[number],
            surplus=float(least[number]),
            case=case if time is None else moment_name(time),
            time=time,
        )

    def of_new_works(self, design: Design) -> CriticalPoint | None:
        """Among the junctions that only new pipes reach, or else those at their ends, and their customers."""
        network = self._network
        if not any(link.role == LinkRole.EXISTING and not link.device for link in network.links):
            return None
        own = new_works_nodes(network, design)
        is_own, streets = np.array([node.id in own for node in nodes_of(network)]), self._solver.graph.streets
        on_own = (is_own[streets["start"]] | is_own[streets["end"]])[self._solver.streets.street_of]
        return self.critical(np.append(is_own[: len(self._ground)], self._solver.by_customer(on_own, False)))
