"""Steady states from EPANET itself, on the file that an export would write."""

from wdsdesigner.formats.inp_writer import connected_part, frozen_at, inp_text
from wdsdesigner.hydraulics import toolkit
from wdsdesigner.model.loading import reached_nodes, usable_links
from wdsdesigner.model.network import Network, nodes_of
from wdsdesigner.model.project import Design, LoadCase, Project
from wdsdesigner.model.results import SteadyState
from wdsdesigner.model.sizing import as_built
from wdsdesigner.model.units import Measures


class EpanetSolver:
    def __init__(self, project: Project) -> None:
        self.project = project

    def states(self, design: Design) -> dict[str, SteadyState]:
        built = as_built(self.project, design)
        return {case.name: self._state(built, case) for case in self.project.requirements.load_cases}

    def _state(self, built: Network, case: LoadCase) -> SteadyState:
        measures = Measures(self.project.units)
        exported = frozen_at(connected_part(built), case)
        heads: dict[str, float | None] = dict.fromkeys(node.id for node in nodes_of(built))
        flows = dict.fromkeys((link.id for link in built.links), 0.0)
        if not exported.junctions:
            return SteadyState(heads=heads, flows=flows)
        # EPANET gives heads even behind a closed pipe, and they mean nothing.
        supplied = reached_nodes(exported, usable_links(exported))
        with toolkit.Toolkit(inp_text(self.project, exported)) as model:
            warning = model.solve()
            for node in supplied:
                heads[node] = measures.length.to_si(model.value("node", node, toolkit.HEAD))
            for link in exported.links:
                flows[link.id] = measures.flow.to_si(model.value("link", link.id, toolkit.FLOW))
        converged = warning not in (toolkit.UNBALANCED, toolkit.UNSTABLE)
        return SteadyState(heads=heads, flows=flows, converged=converged)
