"""The highest head that each junction, street and pipe of a district bears."""

from typing import NamedTuple

import numpy as np

from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.hydraulics.solver.packing import ROUNDING
from wdsdesigner.model.network import nodes_of
from wdsdesigner.search.space import Space, open_options


class Ceilings(NamedTuple):
    ground: Array  # by node
    nodes: Array  # with the customers there. A source has its level at rest.
    streets: Array  # by link, for the customers along it
    pipes: Array  # [link, option], by its rating
    door_floors: Array  # by node: the least head for the customers there


def ceilings_in(district: CompiledSolver, whole: CompiledSolver) -> Ceilings:
    """A maximum that holds only while water is drawn is taken to hold at rest, which is on the safe side."""
    number = {node.id: index for index, node in enumerate(nodes_of(whole.project.network))}
    own = np.array([number[node.id] for node in nodes_of(district.project.network)])
    graph, loads, links = district.graph, whole.loads, district.graph.links
    ground, nodes = whole.rest["ground"][own], loads.nodes["most_head"].min(axis=0)[own]
    if len(loads.rest):
        nodes = np.minimum(nodes, loads.rest["most_head"][own])
    nodes[graph.junctions :] = np.nan_to_num(whole.utmost_heads()[own[graph.junctions :]])
    streets, door_floors = np.full(len(links), np.inf), np.full(len(nodes), -np.inf)
    if len(graph.streets):
        most = min(loads.most_static_pressure, loads.cases["most_pressure"].min())
        streets[:], doors = graph.streets["lowest_customer"][: len(links)] + most, graph.streets[len(links) :]
        nodes[doors["start"]] = np.minimum(nodes[doors["start"]], doors["lowest_customer"] + most)
        door_floors[doors["start"]] = doors["highest_customer"] + loads.cases["least_pressure"].max()
    lowest = np.minimum.reduce([ground[links["start"]], ground[links["end"]], links["dip"]])
    pipes = lowest[:, None] + district.loads.ratings - ROUNDING
    return Ceilings(ground, nodes, streets, pipes, door_floors)


def strongest(ceilings: Ceilings, space: Space) -> Array:
    """By link, the highest head that it and its street can be made to bear."""
    rated = ceilings.pipes.max(axis=1, where=open_options(space), initial=-np.inf)
    return np.minimum(rated, ceilings.streets)
