"""What pumping costs over the years: as simulated, and as a search estimates it from a steady state."""

import numpy as np

from wdsdesigner.hydraulics.epanet.extremes import Extremes
from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.solver.kernels.arrays import Loads
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.model.derived.costs import annuity
from wdsdesigner.model.derived.period import YEAR
from wdsdesigner.model.derived.priced_works import works_cost
from wdsdesigner.model.network import is_pump
from wdsdesigner.model.project import Project

_SPECIFIC_WEIGHT = 9.81  # of water, in kN/m³: the kilowatts that lift 1 m³/s by 1 m
_HOUR = 3600


def pumping_prices(project: Project) -> Array:
    """By link: the present value of lifting 1 m³/s by 1 m for an hour in each year. Zero but for pumps."""
    life, links = project.requirements.whole_life, project.network.links
    if life is None:
        return np.zeros(len(links))
    efficiencies = np.array([(k.device and k.device.efficiency) or life.pump_efficiency for k in links])
    return (
        _SPECIFIC_WEIGHT / efficiencies * life.energy_price * annuity(life) * np.array([*map(is_pump, links)])
    )


def work_prices(extremes: Extremes) -> Array:
    """By link: the present value of each m⁴ that a pump does in this run, if every year goes so."""
    return pumping_prices(extremes.simulation.project) / _HOUR * YEAR / max(extremes.duration, 1)


def simulated_energy(extremes: Extremes) -> float | None:
    """With the tanks left as they were found, so that draining one saves nothing. None if nothing tells."""
    log = extremes.pumping
    if log is None or not extremes.duration:
        return None
    prices = work_prices(extremes)
    return max(float(log.work @ prices) + log.cost_to_refill(extremes.log, prices), 0.0)


def estimated_energy(solver: CompiledSolver, loads: Loads, heads: Array) -> float:
    """As the kernels score it, from the heads of the first case."""
    links, prices = solver.graph.links, loads.lift_prices
    if not len(prices):
        return 0.0
    lifts = np.fmax(heads[links["end"]] - heads[links["start"]], 0.0)
    return max(float(lifts @ prices) + loads.works_cost - works_cost(solver.project), 0.0)


def calibrated(solver: CompiledSolver, loads: Loads, design: Array, extremes: Extremes) -> Loads:
    """These loads, with an estimate that is exact for a design that has been simulated.

    Each metre of lift is priced at the volume that the pump delivers. The lift of one that stands still in
    the first case says nothing, so all that it uses goes into the part that is the same for every design.
    """
    energy, log = simulated_energy(extremes), extremes.pumping
    if energy is None or log is None:
        return loads
    (heads,), (flows,) = solver.solve(design, loads.cases[:1], loads)
    links, prices = solver.graph.links, work_prices(extremes)
    refilling = energy / (float(log.work @ prices) or 1.0)
    lift_prices = log.passed[0] * prices * refilling * (flows > 0)
    lifts = np.fmax(heads[links["end"]] - heads[links["start"]], 0.0)
    rest = energy - float(lifts @ lift_prices)
    return loads._replace(lift_prices=lift_prices, works_cost=works_cost(solver.project) + rest)
