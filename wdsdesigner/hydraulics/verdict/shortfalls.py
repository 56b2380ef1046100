"""What a design lacks against the solver's limits, in one steady state and over them all."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from wdsdesigner.hydraulics.solution import Solution
from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.hydraulics.verdict.street_misses import (
    cut_off,
    passed_over,
    pressures_at_rest,
    street_excesses,
)
from wdsdesigner.model.results import CUSTOMER_FAULTS, LINK_FAULTS, Fault, Shortfall

Miss = tuple[Fault, Array, Array]  # the junctions, links or customers that have a fault, and by how much


def overloads(solver: CompiledSolver, options: Array, heads: Array) -> Array:
    """By link, the pressure above its rating. Empty if no rating is checked."""
    if not len(solver.loads.rest):
        return np.zeros(0)
    return solver.pipe_pressures(heads) - solver.loads.ratings[options]


def misses(solver: CompiledSolver, options: Array, paths: Array, solution: Solution) -> Iterator[Miss]:
    """What one steady state lacks."""
    load, junctions = solution.scenario.load, solver.graph.junctions
    nodes = solver.loads.nodes[load, :junctions]
    limits = solver.loads.flow_limits[load]
    heads = solution.heads[:junctions]
    dry = np.flatnonzero(np.isnan(heads) & (nodes["draws_water"] > 0))
    # One that no pipe reaches has its missing paths counted once, for all cases.
    yield Fault.UNSUPPLIED, dry, nodes["dry_shortfall"][dry] + np.minimum(paths[dry], 1)
    velocities, gradients = solver.velocities_and_gradients(options, solution.heads, solution.flows)
    fastest = velocities
    if len(solver.graph.streets):
        at_entries = solver.at_entries(options, solver.entry_flows(limits, solution.flows))
        fastest, gradients = np.maximum((velocities, gradients), at_entries)
    at_rest = load in solver.rest_loads
    for fault, amounts in (
        (Fault.LOW_PRESSURE, solver.least_heads(solution) - heads),
        (Fault.HIGH_STATIC_PRESSURE if at_rest else Fault.HIGH_PRESSURE, heads - nodes["most_head"]),
        (Fault.HIGH_VELOCITY, fastest - limits["most_velocity"]),
        (Fault.LOW_VELOCITY, (limits["least_velocity"] - velocities) * solver.are_new(options)),
        (Fault.HIGH_GRADIENT, gradients - limits["most_gradient"]),
        (Fault.OVER_RATING, overloads(solver, options, solution.heads)),
    ):
        places = np.flatnonzero(amounts > 0)
        yield fault, places, amounts[places]
    if len(solver.graph.streets):
        along = solver.station_heads_in(options, solution)
        for fault, amounts, _ in street_excesses(solver, solver.case_of(solution), along):
            places = np.flatnonzero(amounts > 0)
            yield fault, places, amounts[places]


def place_id(solver: CompiledSolver, fault: Fault, number: int) -> str:
    network = solver.project.network
    if fault in CUSTOMER_FAULTS:
        return network.customers[number].id
    return (network.links[number] if fault in LINK_FAULTS else network.junctions[number]).id


def _standing_shortfalls(solver: CompiledSolver, options: Array, paths: Array) -> Iterator[Shortfall]:
    """Those that no load changes."""
    missing = solver.graph.paths_needed - paths
    for number in np.flatnonzero(missing > 0).tolist():
        fault = Fault.SINGLE_PATH if paths[number] else Fault.UNSUPPLIED
        yield Shortfall(fault=fault, place=place_id(solver, fault, number), amount=int(missing[number]))
    for number in passed_over(solver, options).tolist():
        yield _unserved(solver, number)
    excesses = []
    if len(solver.loads.rest):
        heads = solver.static_heads(options)
        at_customers = pressures_at_rest(solver, options, heads) - solver.loads.most_static_pressure
        excesses.append((Fault.HIGH_STATIC_PRESSURE, heads - solver.loads.rest["most_head"]))
        excesses.append((Fault.CUSTOMER_HIGH_STATIC_PRESSURE, at_customers))
    if solver.loads.sizes_never_grow:
        excesses.append((Fault.SIZE_GROWS, solver.growths(options)))
    for fault, excess in excesses:
        for number in np.flatnonzero(excess > 0).tolist():
            yield Shortfall(fault=fault, place=place_id(solver, fault, number), amount=float(excess[number]))


def _unserved(solver: CompiledSolver, customer: int) -> Shortfall:
    fault = Fault.CUSTOMER_UNSERVED
    return Shortfall(fault=fault, place=place_id(solver, fault, customer), amount=1.0)


class Shortfalls:
    """Gathered from one solution after another.

    Of the fires or the breaks under one load, each place's worst is listed. All count in the infeasibility,
    but a pipe's rating counts once, under the greatest pressure of all.
    """

    def __init__(self, solver: CompiledSolver, options: Array, paths: Array) -> None:
        self._solver, self._options, self._paths = solver, options, paths
        self._listed = list(_standing_shortfalls(solver, options, paths))
        self._amounts = [shortfall.amount for shortfall in self._listed]
        # These add nothing to the infeasibility, in which their junctions stand for them.
        dry = np.setdiff1d(cut_off(solver, paths), passed_over(solver, options))
        self._listed += [_unserved(solver, number) for number in dry.tolist()]
        # By load and fault: each place's greatest amount, or -1, and the scenario that gave it.
        self._worst: dict[tuple[int, Fault], tuple[Array, Array]] = {}
        self._overloads: dict[str, Shortfall] = {}
        if len(solver.loads.rest):
            amounts = overloads(solver, options, solver.static_heads(options))
            self._add_overloads(np.flatnonzero(amounts > 0), amounts[amounts > 0], "")

    def __bool__(self) -> bool:
        return bool(self._amounts or self._overloads)

    def _add_overloads(self, links: Array, amounts: Array, case: str) -> None:
        fault = Fault.OVER_RATING
        self.extend(
            Shortfall(fault=fault, place=place_id(self._solver, fault, link), amount=amount, case=case)
            for link, amount in zip(links.tolist(), amounts.tolist(), strict=True)
        )

    def extend(self, found: Iterable[Shortfall]) -> None:
        for miss in found:
            if miss.fault != Fault.OVER_RATING:
                self._listed.append(miss)
                self._amounts.append(miss.amount)
            elif miss.place not in self._overloads or miss.amount > self._overloads[miss.place].amount:
                self._overloads[miss.place] = miss

    def add(self, solution: Solution) -> None:
        scenario = solution.scenario
        size = max(len(self._options), len(self._paths), len(self._solver.project.network.customers))
        if not solution.converged and scenario.load not in self._solver.rest_loads:
            self.extend([Shortfall(fault=Fault.UNSOLVED, place="", amount=1.0, case=scenario.name)])
        for fault, places, amounts in misses(self._solver, self._options, self._paths, solution):
            if fault == Fault.OVER_RATING:
                self._add_overloads(places, amounts, scenario.name)
            elif len(places):
                nothing_yet = (np.full(size, -1.0), np.empty(size, object))
                greatest, cases = self._worst.setdefault((scenario.load, fault), nothing_yet)
                worse = amounts > greatest[places]
                greatest[places[worse]], cases[places[worse]] = amounts[worse], scenario.name
                self._amounts.append(amounts.sum())

    def infeasibility(self) -> float:
        return math.fsum([*self._amounts, *(miss.amount for miss in self._overloads.values())])

    def listed(self) -> tuple[Shortfall, ...]:
        worst = (
            Shortfall(
                fault=fault, place=place_id(self._solver, fault, n), amount=float(greatest[n]), case=cases[n]
            )
            for (_, fault), (greatest, cases) in self._worst.items()
            for n in np.flatnonzero(greatest >= 0).tolist()
        )
        return (*self._listed, *self._overloads.values(), *worst)
