"""The limits in force: those that the project states, adjusted by what it takes a solve to know."""

from dataclasses import dataclass

import numpy as np

from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.solver.kernels.arrays import PUMP, Loads
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.hydraulics.verdict.static_pressure import static_pressures
from wdsdesigner.hydraulics.verdict.today import measure_today
from wdsdesigner.model.derived.costs import annuity
from wdsdesigner.model.derived.sizing import sorted_catalogue

_FLOW_TOLERANCE = 1.05  # on a velocity or a head loss that is too high today
_SPECIFIC_WEIGHT = 9.81  # of water, in kN/m³: the kilowatts that lift 1 m³/s by 1 m


@dataclass
class LimitsInForce:
    paths_needed: Array
    loads: Loads
    excused: tuple[str, ...] = ()  # the junctions and pipes that need only be no worse than today


def _excuse_today(limits: LimitsInForce, solver: CompiledSolver) -> None:
    """Move each limit that the existing network misses to what it has now."""
    network, tolerance = solver.project.network, solver.project.requirements.today_tolerance
    if tolerance is None:
        return
    today = measure_today(solver)
    too_few_paths = today.supplied[0] & (today.paths < limits.paths_needed)
    limits.paths_needed[too_few_paths] = today.paths[too_few_paths]

    loads = len(today.supplied)
    nodes = limits.loads.nodes[:loads, : len(network.junctions)]
    low = today.supplied & (today.highest_heads < nodes["least_head"])
    high = today.supplied & (today.lowest_heads > nodes["most_head"])
    cut_off = today.supplied[0] & np.isnan(today.highest_heads) & (nodes["draws_water"] > 0)
    nodes["least_head"][low] = today.highest_heads[low] - tolerance
    nodes["most_head"][high] = today.lowest_heads[high] + tolerance
    nodes["draws_water"][cut_off] = nodes["dry_shortfall"][cut_off] = 0

    links = limits.loads.flow_limits[:loads]
    fast = today.velocities > links["most_velocity"]
    steep = today.gradients > links["most_gradient"]
    links["most_velocity"][fast] = today.velocities[fast] * _FLOW_TOLERANCE
    links["most_gradient"][steep] = today.gradients[steep] * _FLOW_TOLERANCE

    moved_junctions = too_few_paths | (low | high | cut_off).any(axis=0)
    limits.excused = (
        *(network.junctions[number].id for number in np.flatnonzero(moved_junctions)),
        *(network.links[number].id for number in np.flatnonzero((fast | steep).any(axis=0))),
    )


def _let_single_paths_break(limits: LimitsInForce, solver: CompiledSolver) -> None:
    """A junction that is allowed a single path may lose it."""
    if solver.project.requirements.breaks:
        nodes = limits.loads.nodes[-1, : solver.graph.junctions]
        single = limits.paths_needed < 2
        nodes["draws_water"][single] = nodes["dry_shortfall"][single] = 0


def _hold_to_ratings(limits: LimitsInForce, solver: CompiledSolver) -> None:
    """Each size must bear the static pressure where it is laid."""
    ratings = np.array([size.pressure_rating or np.inf for size in sorted_catalogue(solver.project)])
    if np.isfinite(ratings).any():
        limits.loads.overloads[:, 1:-1] = np.maximum(static_pressures(solver)[:, None] - ratings, 0.0)
        limits.loads.cases["rated"][0] = limits.loads.cases["has_flow_limits"][0] = True


def _price_the_lift(limits: LimitsInForce, solver: CompiledSolver) -> None:
    """A pump must deliver its yearly volume whatever the design, or choking it would look like a saving."""
    life = solver.project.requirements.whole_life
    pumps = solver.graph.links["kind"] == PUMP
    if life and pumps.any():
        _, flows = solver.solve_load(solver.all_built, 0)
        yearly = _SPECIFIC_WEIGHT / life.pump_efficiency * life.pump_hours * life.energy_price
        prices = np.maximum(flows, 0.0) * pumps * yearly * annuity(life)
        limits.loads = limits.loads._replace(lift_prices=prices)


# In this order, since a junction that has one path today may lose it in a break.
_ADJUSTMENTS = (_excuse_today, _let_single_paths_break, _hold_to_ratings, _price_the_lift)


def limits_in_force(solver: CompiledSolver) -> LimitsInForce:
    """The solver is only asked for heads and flows, and keeps the limits that it has."""
    stated = solver.loads
    loads = stated._replace(
        cases=stated.cases.copy(),
        nodes=stated.nodes.copy(),
        flow_limits=stated.flow_limits.copy(),
        overloads=stated.overloads.copy(),
    )
    limits = LimitsInForce(solver.graph.paths_needed.copy(), loads)
    for adjust in _ADJUSTMENTS:
        adjust(limits, solver)
    return limits
