"""Every steady state that a design must stand: the load cases, each fire in turn, and each break in turn."""

from dataclasses import replace
from typing import NamedTuple

from wdsdesigner.model.derived.loads import OneFire
from wdsdesigner.model.derived.period import moment_case, moment_time
from wdsdesigner.model.derived.rest import has_maximum, is_driven, rest_cases
from wdsdesigner.model.derived.supply import breakable_links
from wdsdesigner.model.errors import InputError, listed
from wdsdesigner.model.project import Project
from wdsdesigner.model.requirements import Limits, LoadCase


class Scenario(NamedTuple):
    name: str
    load: int  # its place in `base_loads`
    hydrant: str | None = None
    broken: str | None = None


def _at_rest(project: Project) -> list[LoadCase]:
    """Under gravity alone the pressure at rest takes no solve, and has no load."""
    cases = project.requirements.load_cases
    if not (cases and is_driven(project.network) and has_maximum(project)):
        return []
    taken = {case.name for case in cases}
    found = rest_cases(project.network, cases[0])
    return [replace(case, name=f"{case.name} (no draw)") if case.name in taken else case for case in found]


def rest_loads(project: Project) -> range:
    """Their places in `base_loads`."""
    listed_cases = len(project.requirements.load_cases)
    return range(listed_cases, listed_cases + len(_at_rest(project)))


def base_loads(project: Project) -> list[LoadCase]:
    """The load cases, then the loads at rest and that under which pipes break, where these are needed."""
    cases = [*project.requirements.load_cases, *_at_rest(project)]
    rule = project.requirements.breaks
    if rule and cases:
        first = cases[0]
        least = first.limits.min_pressure if rule.min_pressure is None else rule.min_pressure
        cases.append(
            replace(
                first,
                name="Break",
                multiplier=first.multiplier * rule.demand_share,
                extra_demands={name: flow * rule.demand_share for name, flow in first.extra_demands.items()},
                limits=Limits(min_pressure=least),
                hydrants=(),
                fire_flow=0.0,
            )
        )
    return cases


def scenarios(project: Project) -> list[Scenario]:
    rule = project.requirements.breaks
    cases = base_loads(project)[: -1 if rule else None]
    found = []
    for load, case in enumerate(cases):
        fires = [
            Scenario(f"{case.name} at {node}", load, hydrant=node) for node in dict.fromkeys(case.hydrants)
        ]
        found += fires or [Scenario(case.name, load)]
    return found + [Scenario(f"Break of {k.id}", len(cases), broken=k.id) for k in breakable_links(project)]


def has_several_cases(project: Project) -> bool:
    asked = project.requirements
    return len(asked.load_cases) > 1 or bool(asked.breaks) or any(case.hydrants for case in asked.load_cases)


def case_named(project: Project, name: str) -> LoadCase:
    """One scenario as a load case of a single steady state. A moment of the period lacks its tank levels."""
    if (time := moment_time(project, name)) is not None:
        return moment_case(project, time)
    known = {scenario.name: scenario for scenario in scenarios(project)}
    if name not in known:
        raise InputError(f'There is no load case "{name}". There are: {listed(list(known))}.')
    _, load, hydrant, broken = known[name]
    case = base_loads(project)[load]
    if hydrant and case.hydrant_pressure is not None:
        case = OneFire(**vars(case), hydrant=hydrant)
    extra = {hydrant: case.extra_demands.get(hydrant, 0.0) + case.fire_flow} if hydrant else {}
    return replace(
        case,
        name=name,
        extra_demands={**case.extra_demands, **extra},
        closed_links=(*case.closed_links, *filter(None, [broken])),
        fire_flow=0.0,
    )
