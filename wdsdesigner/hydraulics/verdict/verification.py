"""Steady states from EPANET itself, on the file that an export would write."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import groupby
from typing import Any

import numpy as np

from wdsdesigner.formats.inp.version22 import engine_units
from wdsdesigner.formats.inp.writer import inp_file
from wdsdesigner.hydraulics.epanet import toolkit
from wdsdesigner.hydraulics.epanet.snapshots import connected_part, snapshot_file
from wdsdesigner.hydraulics.solver.compiled import Solution
from wdsdesigner.model.derived.scenarios import base_loads
from wdsdesigner.model.derived.sizing import as_it_stands
from wdsdesigner.model.network import Network, is_plain_pipe, nodes_of
from wdsdesigner.model.project import Project, file_flow_unit
from wdsdesigner.model.requirements import LoadCase
from wdsdesigner.model.units import Measures


class _Model:
    """The export under one load, in which fires are lit and pipes broken in turn."""

    def __init__(self, project: Project, exported: Network, case: LoadCase, model: toolkit.Toolkit) -> None:
        self._network, self._model, self._measures = (
            project.network,
            model,
            Measures(engine_units(file_flow_unit(project))),
        )
        self._fire = case.fire_flow / (
            exported.demand_multiplier * case.multiplier * self._measures.flow.in_si
        )
        self._links = {link.id: link for link in exported.links}
        present = {node.id for node in nodes_of(exported)}
        self._node_index = np.array(
            [model.index("node", n.id) if n.id in present else 0 for n in nodes_of(project.network)]
        )
        self._link_index = np.array(
            [model.index("link", k.id) if k.id in self._links else 0 for k in project.network.links]
        )

    @contextmanager
    def _changed(self, what: str, place: tuple[int, int], change: Any) -> Iterator[None]:
        before = self._model.number(f"get{what}", *place)
        self._model.call(f"set{what}", *place, change(before))
        yield
        self._model.call(f"set{what}", *place, before)

    def _shut(self, name: str) -> Any:
        index = self._model.index("link", name)
        if is_plain_pipe(self._links[name]):
            return self._changed("linkvalue", (index, toolkit.INITIAL_STATUS), lambda _: 0.0)
        hairline = toolkit.HAIRLINE / self._measures.diameter.in_si
        return self._changed("linkvalue", (index, toolkit.DIAMETER), lambda _: hairline)

    def solve(self, ours: Solution) -> Solution:
        """What we found unsupplied is kept out, since EPANET would draw its demand through closed pipes."""
        model, scenario, dry = self._model, ours.scenario, np.isnan(ours.heads) & (self._node_index > 0)
        with ExitStack() as changes:
            for index in self._node_index[dry].tolist():
                for category in range(1, model.whole_number("getnumdemands", index) + 1):
                    changes.enter_context(self._changed("basedemand", (index, category), lambda _: 0.0))
            if dry.any():
                cut_off = {
                    node.id for node, is_dry in zip(nodes_of(self._network), dry, strict=True) if is_dry
                }
                for link in self._links.values():
                    if link.start in cut_off and link.end in cut_off and is_plain_pipe(link):
                        changes.enter_context(self._shut(link.id))
            if scenario.broken and scenario.broken in self._links:
                changes.enter_context(self._shut(scenario.broken))
            if scenario.hydrant:  # the file gives each hydrant a last demand for this
                index = model.index("node", scenario.hydrant)
                place = (index, model.whole_number("getnumdemands", index))
                changes.enter_context(self._changed("basedemand", place, lambda usual: usual + self._fire))
            converged = model.solve()
            heads = np.array(model.values("node", self._node_index.tolist(), toolkit.HEAD))
            flows = np.nan_to_num(model.values("link", self._link_index.tolist(), toolkit.FLOW))
        heads[dry] = np.nan
        return Solution(
            scenario, heads * self._measures.length.in_si, flows * self._measures.flow.in_si, converged
        )


def check_in_epanet(project: Project) -> None:
    """Raise now if EPANET is missing or refuses the imported file, since no design could then be verified."""
    toolkit.library()
    if project.network.origin and (network := connected_part(as_it_stands(project))).junctions:
        toolkit.Toolkit(inp_file(project, network, fine=True).engine_text()).close()


def epanet_solutions(
    project: Project,
    built: Network,
    ours: Iterable[Solution],
    full_demands: bool = True,
) -> Iterator[tuple[Solution, Solution]]:
    """Each of our solutions, with EPANET's for the same scenario. Controls are followed on `built`."""
    exported, loads = connected_part(built), base_loads(project)
    for load, solutions in groupby(ours, lambda solution: solution.scenario.load):
        if not exported.junctions:
            yield from (
                (solution, solution._replace(heads=solution.heads * np.nan)) for solution in solutions
            )
            continue
        with toolkit.Toolkit(snapshot_file(project, exported, loads[load]).engine_text()) as opened:
            if full_demands:
                opened.meet_full_demands()
            model = _Model(project, exported, loads[load], opened)
            yield from ((solution, model.solve(solution)) for solution in solutions)
