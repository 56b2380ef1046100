"""A design as its report takes it, and the place and state that its profile and flows are shown for."""

from dataclasses import replace
from typing import NamedTuple

from wdsdesigner.hydraulics.solution import Solution
from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.verdict.states import States
from wdsdesigner.model.derived.remembering import remembered
from wdsdesigner.model.derived.scenarios import Scenario
from wdsdesigner.model.derived.schemes import as_judged
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import Assessment, SteadyState
from wdsdesigner.reports.handover.simulated import PeriodResults, period_results
from wdsdesigner.reports.wording import case_or_moment


class Lead(NamedTuple):
    """The critical node of the new works if the design is an extension, and else of the whole."""

    node: str | None
    case: str
    time: int | None
    state: SteadyState

    @property
    def state_words(self) -> str:
        return case_or_moment(self.case, self.time)


class Judged(NamedTuple):
    scheme: Project
    design: Assessment  # laid out on the scheme
    period: PeriodResults | None


@remembered
def lead_of(project: Project, design: Assessment, period: PeriodResults | None) -> Lead:
    point, case = design.new_works, design.critical_case
    if point is None:
        return Lead(design.critical_node, case, design.critical_time, design.states[case])
    if point.case in design.states:
        return Lead(point.node, point.case, point.time, design.states[point.case])
    with CompiledSolver(project) as solver:
        if point.time is None:  # a break
            return Lead(point.node, point.case, None, solver.state(design.design, point.case))
        assert period
        step = period.built.kept_step
        assert step
        moment = Solution(Scenario(point.case, 0), step.heads, step.flows, step.balanced)
        return Lead(
            point.node, point.case, point.time, solver.steady_state(solver.encode(design.design), moment)
        )


def _with_every_customer(project: Project, design: Assessment) -> Assessment:
    """The verdict keeps the customers' heads in one fire at most. Interpolated, they would read too high."""
    if not (project.network.customers and any(case.hydrants for case in project.requirements.load_cases)):
        return design
    kept = {design.critical_case: design.states[design.critical_case]}
    return replace(design, states=States(project, design.design, list(design.states), kept))


def judged_in_full(project: Project, design: Assessment) -> Judged:
    scheme, judged = as_judged(project, design)
    return Judged(scheme, _with_every_customer(scheme, judged), period_results(scheme, judged))
