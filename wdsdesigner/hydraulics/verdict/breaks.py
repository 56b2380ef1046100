"""What the loss of each pipe would do to a design."""

from dataclasses import replace

import numpy as np

from wdsdesigner.hydraulics.verdict.assessment import Judge
from wdsdesigner.model.derived.schemes import laid_out
from wdsdesigner.model.design import Design
from wdsdesigner.model.edits.project import set_requirements
from wdsdesigner.model.progress import announce
from wdsdesigner.model.project import Project
from wdsdesigner.model.requirements import BreakRule


def demand_left_short(project: Project, design: Design) -> dict[str, float]:
    """For each pipe, the demand of the junctions that its break cuts off or leaves short of pressure.

    The demand and the pressure are those that the project asks for in a break, or else its usual ones.
    """
    project, design = laid_out(project, design)
    rule = replace(project.requirements.breaks or BreakRule(), new_pipes_only=False)
    found = {}
    with Judge(set_requirements(project, breaks=rule, steady_only=True)) as judge:
        solver = judge.solver
        nodes = solver.loads.nodes[-1, : solver.graph.junctions]
        for scenario, heads, *_ in solver.solutions(solver.encode(design)):
            announce(scenario.name)
            if scenario.broken:
                short = ~(heads[: len(nodes)] >= nodes["least_head"])
                found[scenario.broken] = float(np.maximum(nodes["demand"][short], 0.0).sum())
    return found
