"""The pressure that the network bears when nothing is drawn."""

from itertools import product

import numpy as np
import scipy.sparse
from scipy.sparse.csgraph import connected_components

from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.model.network import Network, Source, is_designed


def _top_level(network: Network, source: Source) -> float:
    if source.tank:
        return source.tank.elevation + source.tank.max_level
    return max(source.head * factor for factor in network.patterns.get(source.pattern or "", (1.0,)))


def _static_heads(solver: CompiledSolver) -> Array:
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
                heads = np.fmax(heads, solver.solve_load(options, load, nodes)[0] + rise)
        joining &= [is_designed(link) for link in network.links]
    pairs = (links["start"][joining].astype(np.int32), links["end"][joining].astype(np.int32))
    _, zones = connected_components(
        scipy.sparse.coo_array((np.ones(joining.sum()), pairs), (len(heads),) * 2)
    )
    highest = np.full(len(heads), -np.inf)
    np.maximum.at(highest, zones, heads)
    return highest[zones]


def static_pressures(solver: CompiledSolver) -> Array:
    """By link, at its lower end. At a reservoir, the other end counts."""
    network, links = solver.project.network, solver.graph.links
    ground = [junction.elevation for junction in network.junctions]
    ground += [source.tank.elevation if source.tank else source.head for source in network.sources]
    pressures = _static_heads(solver) - ground
    return np.maximum(pressures[links["start"]], pressures[links["end"]])
