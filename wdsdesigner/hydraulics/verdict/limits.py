"""The limits and prices that take a solve to know: static heads, and the cost of lift."""

from itertools import product
from typing import TYPE_CHECKING

import numpy as np
import scipy.sparse
from scipy.sparse.csgraph import connected_components

from wdsdesigner.hydraulics.solver.kernels.arrays import NONE, PUMP, Loads
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.model.derived.costs import annuity
from wdsdesigner.model.derived.sizing import sorted_catalogue
from wdsdesigner.model.network import Network, Source, is_designed

if TYPE_CHECKING:
    from wdsdesigner.hydraulics.solver.compiled import CompiledSolver

_KILOWATTS = 9.81  # to lift 1 m³/s by 1 m


def flow_figures(solver: "CompiledSolver", options: Array, heads: Array, flows: Array) -> tuple[Array, Array]:
    """Each link's velocity, and its head loss in m/km."""
    links, area = solver.graph.links, solver.loads.pipes["area"][np.arange(len(options)), options]
    falls = np.nan_to_num(abs(heads[links["start"]] - heads[links["end"]])) * (flows != 0)
    return abs(flows) / area, falls * solver.loads.flow_limits["per_km"][0]


def plain_case(solver: "CompiledSolver", load: int) -> Array:
    case = solver.loads.cases[solver.loads.cases["load"] == load][:1]
    case["broken"] = case["hydrant"] = NONE
    return case


def _top_level(network: Network, source: Source) -> float:
    if source.tank:
        return source.tank.elevation + source.tank.max_level
    return max(source.head * factor for factor in network.patterns.get(source.pattern or "", (1.0,)))


def _static_heads(solver: "CompiledSolver") -> Array:
    """By node, the highest head that any design could bring to it when nothing is drawn."""
    network, links = solver.project.network, solver.graph.links
    tops = [_top_level(network, source) for source in network.sources]
    heads = np.array([-np.inf] * solver.graph.junctions + tops)
    joining = np.isin(np.arange(len(links)), solver.graph.neighbours["link"])
    if solver.uses_epanet:  # pumps and valves part the network into zones
        still = solver.loads.nodes.copy()
        still["demand"] = 0.0
        for load in np.unique(solver.loads.cases["load"]).tolist():
            rise = max(tops - still["least_head"][load, solver.graph.junctions :])  # tanks full
            for options, nodes in product((solver.nothing_built, solver.all_built), (still, None)):
                heads = np.fmax(heads, solver.solve(options, plain_case(solver, load), nodes)[0][0] + rise)
        joining &= [is_designed(link) for link in network.links]
    pairs = (links["start"][joining].astype(np.int32), links["end"][joining].astype(np.int32))
    _, zones = connected_components(
        scipy.sparse.coo_array((np.ones(joining.sum()), pairs), (len(heads),) * 2)
    )
    highest = np.full(len(heads), -np.inf)
    np.maximum.at(highest, zones, heads)
    return highest[zones]


def _rate(solver: "CompiledSolver") -> None:
    """A pipe bears the static head above its lower end. At a reservoir, the other end counts."""
    network, links = solver.project.network, solver.graph.links
    ground = [j.elevation for j in network.junctions] + [
        s.tank.elevation if s.tank else s.head for s in network.sources
    ]
    pressures = _static_heads(solver) - ground
    borne = np.maximum(pressures[links["start"]], pressures[links["end"]])
    ratings = np.array([size.pressure_rating or np.inf for size in sorted_catalogue(solver.project)])
    solver.loads.overloads[:, 1:-1] = np.maximum(borne[:, None] - ratings, 0.0)
    solver.loads.cases["rated"][0] = solver.loads.cases["has_flow_limits"][0] = True


def completed(solver: "CompiledSolver") -> Loads:
    """The solver's loads made whole."""
    asked, loads, graph = solver.project.requirements, solver.loads, solver.graph
    if asked.breaks:  # a junction that is allowed a single path may lose it
        nodes = loads.nodes[-1, : graph.junctions]
        nodes["draws_water"][graph.paths_needed < 2] = nodes["dry_shortfall"][graph.paths_needed < 2] = 0
    if any(size.pressure_rating for size in solver.project.catalogue):
        _rate(solver)
    pumps = graph.links["kind"] == PUMP
    if (life := asked.whole_life) and pumps.any():
        # A pump must deliver its yearly volume whatever the design, or choking it would look like a saving.
        flows = solver.solve(solver.all_built, plain_case(solver, 0))[1][0]
        yearly = _KILOWATTS / life.pump_efficiency * life.pump_hours * life.energy_price
        loads = loads._replace(lift_prices=np.maximum(flows, 0.0) * pumps * yearly * annuity(life))
    return loads
