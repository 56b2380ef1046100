"""Trees for an extension: the new district alone, fed at the heads that the existing network gives."""

from dataclasses import replace
from typing import Self

import numpy as np

from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.solver.kernels.arrays import NONE, OPTION, Loads
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.model.derived.customers import connection_ids
from wdsdesigner.model.derived.supply import reached_nodes
from wdsdesigner.model.edits.project import set_requirements
from wdsdesigner.model.network import (
    Demand,
    Junction,
    Network,
    Source,
    is_designed,
    is_usable,
    needs_epanet,
    nodes_of,
)
from wdsdesigner.model.requirements import Layout
from wdsdesigner.search.space import Space, design_space, repair_designs, suited


def _reduced(solver: CompiledSolver, with_old_pipes: bool) -> Network:
    """What existing links feed becomes sources, and what a pump or a valve draws from the rest, a demand."""
    network = solver.project.network
    (heads,), (flows,) = solver.solve(solver.all_built, solver.loads.cases[:1])
    head = {node.id: h for node, h in zip(nodes_of(network), heads.tolist(), strict=True) if not np.isnan(h)}
    feeds = {source.id for source in network.sources}
    drawn = dict[str, float]()
    for link, flow in zip(network.links, flows.tolist(), strict=True):
        if link.device and flow:
            inlet, outlet = (link.start, link.end) if flow > 0 else (link.end, link.start)
            feeds.add(outlet)
            drawn[inlet] = drawn.get(inlet, 0.0) + abs(flow) / network.demand_multiplier
    pipes = [link for link in network.links if is_usable(link) and not link.device]
    seeded = replace(network, sources=tuple(Source(id=name, head=0.0) for name in feeds))
    fed = reached_nodes(seeded, (link for link in pipes if not (with_old_pipes or is_designed(link))))
    links = [k for k in pipes if not (k.start in fed and k.end in fed) and k.start in head and k.end in head]
    ends = {node for link in links for node in (link.start, link.end)}

    inner, kept = ends - fed, {link.id for link in links}
    customers = [
        customer
        for customer, (link, junction) in connection_ids(network)
        if link in kept or junction in inner
    ]

    def loaded(junction: Junction) -> Junction:
        more = [Demand(flow=drawn[junction.id])] if junction.id in drawn else []
        return replace(junction, demands=(*junction.demands, *more), has_emitter=False)

    return replace(
        network,
        junctions=tuple(loaded(j) for j in network.junctions if j.id in ends and j.id not in fed),
        sources=tuple(Source(id=name, head=head[name]) for name in head if name in ends and name in fed),
        links=tuple(replace(link, check_valve=False, switched=False) for link in links),
        origin=None,
        customers=tuple(customers),
    )


class District:
    """The problem on which trees are grown, and the way back from its designs to the whole network's."""

    def __init__(self, solver: CompiledSolver, whole: Space, links: Array, options: Array) -> None:
        """`links` and `options` are the whole network's numbers for the district's."""
        self.solver, self.space = solver, design_space(solver)
        self._whole, self._links, self._options = whole, links, options

    @classmethod
    def of(cls, solver: CompiledSolver, space: Space, with_old_pipes: bool = False) -> Self | None:
        """None if there is nothing to grow, since the existing network reaches every junction."""
        links = solver.project.network.links
        options = np.arange(solver.table.existing + 1, dtype=OPTION)
        is_whole = with_old_pipes or 3 * len(space.designed) > len(links)
        if is_whole and not needs_epanet(solver.project.network):
            return cls(solver, space, np.arange(len(links)), options)
        network = _reduced(solver, with_old_pipes)
        has_links = with_old_pipes or any(map(is_designed, network.links))
        if not (network.junctions and network.sources and has_links):
            return None
        asked = solver.project.requirements
        layout = Layout.LOOPED if asked.breaks and asked.layout == Layout.BRANCHED else asked.layout
        project = set_requirements(
            replace(solver.project, network=network), layout=layout, breaks=None, today_tolerance=None
        )
        number = {link.id: index for index, link in enumerate(links)}
        places = np.array([number[link.id] for link in network.links])
        own = CompiledSolver(project)
        options = np.delete(options, slice(own.table.first_size, solver.table.first_size))
        misfits = np.ascontiguousarray(solver.loads.misfits[places][:, options])
        own.set_limits(own.graph.paths_needed, own.loads._replace(misfits=misfits))
        return cls(own, space, places, options)

    def moments(self, whole: CompiledSolver, loads: Loads) -> Array:
        """The district's nodes under each load that `loads` has learnt, fed at the heads that it gives."""
        number = {node.id: index for index, node in enumerate(nodes_of(whole.project.network))}
        nodes = [number[node.id] for node in nodes_of(self.solver.project.network)]
        cases = loads.cases[(loads.cases["load"] >= len(whole.loads.nodes)) & (loads.cases["tank"] == NONE)]
        rows, first_source = loads.nodes[cases["load"]][:, nodes], self.solver.graph.junctions
        for index, row in enumerate(rows):
            (heads,), _ = whole.solve(whole.all_built, cases[[index]], loads)
            row["least_head"][first_source:] = np.nan_to_num(heads[nodes[first_source:]], nan=np.inf)
        return rows

    def narrowed(self, design: Array) -> Array:
        return np.searchsorted(self._options, design[self._links]).astype(OPTION)

    def widened(self, design: Array) -> Array:
        whole = suited(self._whole, self._whole.choices["idle"])
        whole[self._links] = self._options[design]
        return repair_designs(self._whole, whole)
