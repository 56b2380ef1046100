"""The minimum pressures that the verdict applies, where "no worse than today" has lowered the stated ones."""

import math
from typing import NamedTuple

from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.hydraulics.verdict.assessment import Judge
from wdsdesigner.hydraulics.verdict.today import Today
from wdsdesigner.hydraulics.verdict.verification import TOLERANCE
from wdsdesigner.model.derived.loads import pressure_bands
from wdsdesigner.model.derived.period import moment_case
from wdsdesigner.model.derived.remembering import remembered
from wdsdesigner.model.derived.scenarios import base_loads
from wdsdesigner.model.project import Project
from wdsdesigner.model.requirements import LoadCase


class Lowered(NamedTuple):
    """Each is a minimum by junction."""

    by_load: dict[int, dict[str, float]]
    in_period: dict[str, float]


@remembered
def today_of(project: Project) -> Today:
    return Today(project)


def _below_the_stated(project: Project, case: LoadCase, least_heads: Array) -> dict[str, float]:
    rows = zip(project.network.junctions, least_heads.tolist(), pressure_bands(project, case), strict=False)
    minima = ((junction.id, head - junction.elevation, stated) for junction, head, (stated, _) in rows)
    return {name: low for name, low, stated in minima if -math.inf < low < stated - TOLERANCE}


@remembered
def lowered_minima(project: Project) -> Lowered:
    if project.requirements.today_tolerance is None:
        return Lowered({}, {})
    with Judge(project, today=today_of(project)) as judge:
        loads = enumerate(zip(base_loads(project), judge.solver.loads.nodes["least_head"], strict=True))
        by_load = {load: _below_the_stated(project, case, heads) for load, (case, heads) in loads}
        if judge.period is None:
            return Lowered(by_load, {})
        heads = judge.period.limits.junctions["least_head"]
        return Lowered(by_load, _below_the_stated(project, moment_case(project, 0), heads))
