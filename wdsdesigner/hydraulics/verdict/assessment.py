"""The verdict on one design. This is the only place that calls a design feasible."""

import math
from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import astuple, replace
from functools import partial
from typing import Self

import numpy as np

from wdsdesigner.hydraulics.epanet.extremes import Peaks
from wdsdesigner.hydraulics.epanet.loaded_model import LoadedModel
from wdsdesigner.hydraulics.solution import Solution
from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.hydraulics.verdict import second_opinions
from wdsdesigner.hydraulics.verdict.energy import calibrated, estimated_energy, simulated_energy
from wdsdesigner.hydraulics.verdict.limits import limits_in_force, period_limits_for
from wdsdesigner.hydraulics.verdict.period_check import PeriodCheck, period_summary
from wdsdesigner.hydraulics.verdict.reserve import reserve_misses, starting_reserve
from wdsdesigner.hydraulics.verdict.shortfalls import Shortfalls
from wdsdesigner.hydraulics.verdict.states import MOST_VALUES_KEPT, States
from wdsdesigner.hydraulics.verdict.street_misses import pressures_at_rest
from wdsdesigner.hydraulics.verdict.surplus import Surplus
from wdsdesigner.hydraulics.verdict.today import Today
from wdsdesigner.hydraulics.verdict.verification import TOLERANCE, Verification
from wdsdesigner.model.derived.costs import costs_but_energy, pays_for_pumping
from wdsdesigner.model.derived.rest import has_maximum
from wdsdesigner.model.design import Design
from wdsdesigner.model.network import Customer, Junction
from wdsdesigner.model.progress import announce
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import DEVICE_FAULTS, Assessment, Fault, Shortfall

_WORK_TO_OPEN_A_LINK, _WORK_TO_SOLVE_A_LINK = 50.0, 1.0


def _by_id(places: Sequence[Junction | Customer], values: Array) -> dict[str, float]:
    pairs = zip(places, values.tolist(), strict=False)
    return {place.id: value for place, value in pairs if not math.isnan(value)}


class Judge:
    """Assesses a project's designs. Its `solver` has the limits in force, for a search to score by."""

    def __init__(self, project: Project, threads: int = 1, today: Today | None = None) -> None:
        self.solver, self.today = CompiledSolver(project, threads), today or Today(project)
        limits = limits_in_force(self.solver, self.today)
        limits_for = partial(period_limits_for, copy(self.solver))  # which keeps the stated ones
        self.solver.set_limits(limits.paths_needed, limits.loads)
        self.period = (
            PeriodCheck(self.solver, limits.period, self.today, limits_for) if limits.period else None
        )
        if self.period and pays_for_pumping(project):
            largest = self.solver.largest()
            run = self.period.bare_run(largest)
            self.solver.set_limits(limits.paths_needed, calibrated(self.solver, limits.loads, largest, run))
        self._excused, self._deferred = limits.excused, limits.deferred
        self._other_engines = dict(second_opinions.other_engines(project.network))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.solver.close()

    def work_to_assess(self) -> float:
        """In rough microseconds."""
        solver = self.solver
        each_link = _WORK_TO_OPEN_A_LINK * len(solver.loads.nodes) + _WORK_TO_SOLVE_A_LINK * len(
            solver.scenarios
        )
        return each_link * len(solver.graph.links) + (self.period.work_to_simulate() if self.period else 0.0)

    def assess(self, design: Design, ask_others: bool = True) -> Assessment:
        """Solve a design and list what it lacks. If that is nothing, EPANET solves its steady states too.

        A design that a search will soon better can do without the `disputes`, which decide nothing.
        """
        solver = self.solver
        options = solver.encode(design)
        paths = solver.supply_paths(options)
        shortfalls, surplus = Shortfalls(solver, options, paths), Surplus(solver, options)
        verification = Verification(solver, design, paths)
        unbroken, room_for = list[Solution](), MOST_VALUES_KEPT / (len(options) + len(paths))
        for solution in solver.solutions(options):
            announce(verification.progress("Solving", solution.scenario))
            shortfalls.add(solution)
            surplus.add(solution)
            if not shortfalls:
                verification.add(solution)
            if solution.scenario.broken is None and (
                not solution.scenario.hydrant or len(unbroken) <= room_for
            ):
                unbroken.append(solution)

        is_whole = bool(paths[solver.graph.paths_needed > 0].all()) and unbroken[0].converged
        period = self.period.verdict(options) if self.period and is_whole else None
        if period:
            shortfalls.extend(period.shortfalls)
            surplus.add_period(period.extremes, period.limits)
        reserve = period.reserve if period else starting_reserve(solver.project, design)
        shortfalls.extend(() if period else reserve_misses(reserve))
        if not shortfalls:
            verification.compare_waiting()
            shortfalls.extend(verification.new_warnings.values())
        tolerated = (*(period.tolerated if period else ()), *verification.tolerated.values())
        tolerated += tuple(self._left_to_the_period(unbroken))
        static, at_customers = self._static_pressures(options, unbroken, period.at_rest if period else None)
        found = replace(
            self._described(design, unbroken, surplus, period and simulated_energy(period.extremes)),
            reserve=reserve,
            infeasibility=shortfalls.infeasibility(),
            shortfalls=shortfalls.listed(),
            static_pressures=static,
            customer_static_pressures=at_customers,
            period=period and period_summary(period.extremes),
            tolerated=tuple({(miss.fault, miss.place): miss for miss in reversed(tolerated)}.values())[::-1],
            epanet_objection=period.extremes.breakdown if period else "",
        )
        if shortfalls:
            return found
        found = replace(
            found,
            feasible=not verification.objection,
            indices=solver.indices(options, unbroken[0]),
            epanet_difference=verification.difference,
            epanet_objection=verification.objection,
        )
        return self.with_disputes(found) if ask_others else found

    def _left_to_the_period(self, solutions: list[Solution]) -> Iterator[Shortfall]:
        """The worst miss in each load case whose limits the period has taken over."""
        for scenario, heads, *_ in solutions:
            if (least_heads := self._deferred.get(scenario.load)) is not None:
                amounts = np.nan_to_num(least_heads - heads[: len(least_heads)], neginf=0.0)
                if (amount := float(amounts.max())) > TOLERANCE:
                    place = self.solver.project.network.junctions[amounts.argmax()].id
                    yield Shortfall(fault=Fault.LOW_PRESSURE, place=place, amount=amount, case=scenario.name)

    def _described(
        self, design: Design, unbroken: list[Solution], surplus: Surplus, energy: float | None
    ) -> Assessment:
        """All but the verdict. The `energy` is the period's, if that was simulated."""
        solver, first = self.solver, unbroken[0]
        options, critical = solver.encode(design), surplus.critical()
        governing = surplus.governing or first
        kept = {solution.scenario.name: solution for solution in (*unbroken, governing)}
        energy = estimated_energy(solver, solver.loads, first.heads) if energy is None else energy
        costs = replace(costs_but_energy(solver.project, design), energy=energy)
        ids = [junction.id for junction in solver.project.network.junctions]
        paths = solver.supply_paths(options, excusing=False)
        names = [each.name for each in solver.scenarios if each.broken is None]
        states = {
            name: solver.steady_state(
                options, each, at_customers=each is governing or not each.scenario.hydrant
            )
            for name, each in kept.items()
        }
        return Assessment(
            design=design,
            cost=round(sum(astuple(costs)), 6),
            costs=costs,
            feasible=False,
            infeasibility=0.0,
            shortfalls=(),
            states=states
            if states.keys() >= set(names)
            else States(solver.project, design, [*names, *states], states),
            supply_paths=dict(zip(ids, paths.tolist(), strict=True)),
            surplus=surplus.by_junction(),
            customer_surplus=surplus.by_customer(),
            critical_node=critical.node if critical else None,
            critical_case=governing.scenario.name,
            critical_time=critical.time if critical else None,
            min_surplus=critical.surplus if critical else None,
            new_works=surplus.of_new_works(design),
            suctions=surplus.suctions(),
            indices={},
            excused=self._excused,
        )

    def _static_pressures(
        self, options: Array, solutions: list[Solution], peaks: Peaks | None
    ) -> tuple[dict[str, float], dict[str, float]]:
        """Of the junctions, and of the customers."""
        solver, network = self.solver, self.solver.project.network
        if not has_maximum(solver.project):
            return {}, {}
        driven = (each.heads for each in solutions if each.scenario.load in solver.rest_loads)
        heads = np.fmax.reduce([solver.static_heads(options), *driven])
        if peaks:
            ever = np.where(np.isfinite(peaks.values), peaks.values, np.nan)
            heads[: len(ever)] = np.fmax(heads[: len(ever)], ever)
        return (
            _by_id(network.junctions, heads - solver.rest["ground"]),
            _by_id(network.customers, pressures_at_rest(solver, options, heads)),
        )

    def with_disputes(self, found: Assessment) -> Assessment:
        """A feasible design, with the first limit that each other engine finds missed."""
        if not (found.feasible and self._other_engines):
            return found
        misses = {name: self._first_miss(found, engine) for name, engine in self._other_engines.items()}
        return replace(found, disputes={name: miss for name, miss in misses.items() if miss})

    def _first_miss(self, found: Assessment, engine: type[LoadedModel]) -> Shortfall | None:
        solver, tolerance = self.solver, second_opinions.TOLERANCE
        options = solver.encode(found.design)
        verification = Verification(solver, found.design, solver.supply_paths(options), engine, tolerance)
        for solution in solver.solutions(options):
            announce(verification.progress("Solving", solution.scenario))
            verification.add(solution)
        verification.compare_waiting()
        if verification.miss or not self.period:
            return verification.miss
        told = {(miss.fault, miss.place) for miss in found.tolerated}
        misses = self.period.run(options, repeats=False, engine=engine, tolerance=tolerance).shortfalls
        news = (m for m in misses if m.fault not in DEVICE_FAULTS and (m.fault, m.place) not in told)
        return min(news, key=lambda miss: (miss.time or 0, -miss.amount), default=None)
