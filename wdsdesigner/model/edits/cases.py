"""Edits of the load cases."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import count

from wdsdesigner.model.derived.loads import peak_time
from wdsdesigner.model.edits.project import set_requirements
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.project import Project
from wdsdesigner.model.requirements import Limits, LoadCase

# Starting points, for the user to replace with what the local rules ask.
_NIGHT_SHARE = 0.2
_FIRE_FLOW, _RESIDUAL_PRESSURE = 0.015, 14.0


def set_cases(project: Project, cases: Sequence[LoadCase]) -> Project:
    if not cases:
        raise InputError("A project needs at least one load case.")
    return set_requirements(project, load_cases=tuple(cases))


def free_name(project: Project, name: str) -> str:
    taken = {case.name for case in project.requirements.load_cases}
    return next(
        each for number in count(1) if (each := f"{name} {number}" if number > 1 else name) not in taken
    )


def add_case(project: Project, case: LoadCase) -> Project:
    return set_cases(
        project, [*project.requirements.load_cases, replace(case, name=free_name(project, case.name))]
    )


def _on_top_of_the_first(project: Project, name: str) -> LoadCase:
    first = next(iter(project.requirements.load_cases), LoadCase())
    return replace(first, name=name, limits=Limits(), hydrants=(), fire_flow=0.0, hydrant_pressure=None)


def peak_case(project: Project) -> LoadCase:
    return LoadCase(name="Peak hour", time=peak_time(project.network))


def night_case(project: Project) -> LoadCase:
    """The hour of least demand or, where demands have no pattern, a small share of them."""
    network = project.network
    if any(demand.pattern for junction in network.junctions for demand in junction.demands):
        return LoadCase(name="Night", time=peak_time(network, sign=-1))
    return LoadCase(name="Night", multiplier=_NIGHT_SHARE)


def fire_case(
    project: Project,
    hydrants: Collection[str],
    flow: float = _FIRE_FLOW,
    residual: float = _RESIDUAL_PRESSURE,
) -> LoadCase:
    ids = tuple(junction.id for junction in project.network.junctions if junction.id in hydrants)
    return replace(
        _on_top_of_the_first(project, "Fire"),
        hydrants=ids,
        fire_flow=flow,
        limits=Limits(min_pressure=residual),
    )


def closure_case(project: Project, links: Collection[str]) -> LoadCase:
    ids = tuple(link.id for link in project.network.links if link.id in links)
    case = _on_top_of_the_first(project, "Closure")
    limits = replace(project.requirements.load_cases[0].limits, min_velocity=None)
    return replace(case, closed_links=tuple(dict.fromkeys((*case.closed_links, *ids))), limits=limits)
