"""The network as it stands, with no design."""

from dataclasses import replace

from wdsdesigner.hydraulics.epanet.loaded_model import PressureDrivenModel
from wdsdesigner.hydraulics.epanet.solutions import epanet_solutions
from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.model.checks.faults import project_faults
from wdsdesigner.model.derived.sizing import as_it_stands
from wdsdesigner.model.errors import raise_faults
from wdsdesigner.model.network import needs_epanet
from wdsdesigner.model.project import Project
from wdsdesigner.model.requirements import LoadCase, Requirements
from wdsdesigner.model.results import SteadyState


def state_at(project: Project, time: int) -> SteadyState:
    """Beyond plain pipes, this is what EPANET shows for the file, at its own accuracy and demand model."""
    project = replace(project, requirements=Requirements(load_cases=(LoadCase(time=time),)))
    raise_faults(project_faults(project))
    network = as_it_stands(project)
    project = replace(project, network=network, catalogue=())
    with CompiledSolver(project) as solver:
        (solution,) = solver.solutions(solver.nothing_built)
        if solution.converged and (
            needs_epanet(network) or (network.origin and network.origin.pressure_driven)
        ):
            ((_, solution),) = epanet_solutions(project, network, [solution], PressureDrivenModel)
        return solver.steady_state(solver.nothing_built, solution)
