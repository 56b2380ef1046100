"""Zones for a looped network: bands of height, each reaching as far down as it can.

No water passes from a lower zone to a higher, so a tree's zones often cut each other's loops.
"""

import numpy as np
import scipy.sparse
from scipy.sparse.csgraph import connected_components

from wdsdesigner.hydraulics.solver.kernels.arrays import OPTION
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.search.default.district import District
from wdsdesigner.search.works.ceilings import Ceilings, strongest
from wdsdesigner.search.works.valve_placing import Zoning

_LEAST_STEP = 0.25  # of the margin


class _Banding:
    def __init__(self, district: District, ceilings: Ceilings, floors: Array, margin: float) -> None:
        self._solver, self._margin = district.solver, margin
        graph = self._solver.graph
        self._starts, self._ends = graph.links["start"].astype(int), graph.links["end"].astype(int)
        self._usable = (district.space.choices["largest"] > 0) & (graph.links["ways"] > 0)
        self._floors, self._ceilings = floors, ceilings.nodes.copy()
        self._are_needed = np.pad(graph.paths_needed > 0, (0, len(floors) - graph.junctions))
        lower = np.where(
            ceilings.ground[self._starts] < ceilings.ground[self._ends], self._starts, self._ends
        )
        np.minimum.at(self._ceilings, lower[self._usable], strongest(ceilings, district.space)[self._usable])
        self.levels = np.full(len(floors), np.nan)
        self.levels[graph.junctions :] = ceilings.nodes[graph.junctions :]

    def _links_within(self, nodes: Array) -> Array:
        return np.asarray(self._usable & nodes[self._starts] & nodes[self._ends])

    def parts(self, nodes: Array) -> list[Array]:
        links = self._links_within(nodes)
        joined = scipy.sparse.coo_array(
            (links[links], (self._starts[links], self._ends[links])), (len(nodes),) * 2
        )
        labels = connected_components(joined, directed=False)[1]
        return [labels == label for label in np.unique(labels[nodes])]

    def _paths(self, nodes: Array) -> Array:
        """With these and the zones so far."""
        laid = self._links_within(nodes | ~np.isnan(self.levels)) * self._solver.all_built
        return np.pad(
            self._solver.supply_paths(laid.astype(OPTION)), (0, len(nodes) - self._solver.graph.junctions)
        )

    def level_for(self, nodes: Array) -> float:
        """One that they all bear or else, if that would not serve them, the lowest that does."""
        highest_need = self._floors[nodes & self._are_needed].max(initial=-np.inf)
        return float(max(self._ceilings[nodes].min(), highest_need + self._margin))

    def has_needs(self, nodes: Array) -> bool:
        return bool((nodes & self._are_needed).any())

    def fill(self, nodes: Array, level: float) -> Array:
        """Give this level to those that bear it, unless only a lower zone can give them a second path.

        Returns the others.
        """
        bearing = nodes & (self._ceilings >= level) & (self._are_needed | (self._floors < level))
        paths = self._paths(bearing)
        if (rest := nodes & (paths == 0)).any():
            may_go_lower = self._floors + self._margin <= self.level_for(rest)
            paths = self._paths(bearing & ~((paths == 1) & may_go_lower))
        self.levels[nodes & (paths > 0)] = level
        return np.asarray(nodes & (paths == 0))


def banded(district: District, ceilings: Ceilings, floors: Array, margin: float) -> Zoning:
    """Only levels, with no pipe and no valve yet. Each zone has the `margin` of head to lose, if it can."""
    banding = _Banding(district, ceilings, floors, margin)
    waiting = [(np.isnan(banding.levels), float(np.nanmax(banding.levels)))]
    lowest = float(ceilings.ground.min())
    while waiting:
        nodes, level = waiting.pop()
        for part in filter(banding.has_needs, banding.parts(banding.fill(nodes, level))):
            lower = min(banding.level_for(part), level - margin * _LEAST_STEP)
            if lower > lowest:
                waiting.append((part, lower))
    borne = np.where(np.arange(len(floors)) < district.solver.graph.junctions, banding.levels, np.inf)
    return Zoning(np.inf, np.zeros(len(district.solver.graph.links), OPTION), [], banding.levels, borne)
