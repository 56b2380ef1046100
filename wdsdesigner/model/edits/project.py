"""Edits of the requirements, the catalogue, the links' roles and the project's other parts."""

from collections.abc import Mapping
from dataclasses import replace
from fnmatch import fnmatchcase
from typing import Any

from wdsdesigner.model.catalogue import PipeSize
from wdsdesigner.model.errors import InputError, named
from wdsdesigner.model.network import LinkRole
from wdsdesigner.model.project import Backdrop, Project, same_inputs
from wdsdesigner.model.requirements import Limits


def set_requirements(project: Project, **changes: Any) -> Project:
    return replace(project, requirements=replace(project.requirements, **changes))


def set_limits(project: Project, **changes: float | None) -> Project:
    return set_requirements(project, limits=replace(project.requirements.limits, **changes))


def set_settings(project: Project, **changes: Any) -> Project:
    return replace(project, settings=replace(project.settings, **changes))


def set_catalogue(project: Project, catalogue: tuple[PipeSize, ...]) -> Project:
    return replace(project, catalogue=catalogue)


def set_junction_limits(project: Project, limits: Mapping[str, Limits]) -> Project:
    """Give these junctions their own pressure limits. The others keep what they have."""
    junctions = tuple(
        replace(j, min_pressure=limits[j.id].min_pressure, max_pressure=limits[j.id].max_pressure)
        if j.id in limits
        else j
        for j in project.network.junctions
    )
    return replace(project, network=replace(project.network, junctions=junctions))


def choose_candidates(project: Project, pattern: str) -> Project:
    """Open the links whose ID matches a glob to design, and take the others as existing."""
    links = [link for link in project.network.links if link.role != LinkRole.EXCLUDED and not link.device]
    chosen = {link.id for link in links if fnmatchcase(link.id, pattern)}
    if not chosen:
        raise InputError(f'No link ID matches "{pattern}". There are {named("link", (k.id for k in links))}.')
    roles = {link.id: LinkRole.CANDIDATE if link.id in chosen else LinkRole.EXISTING for link in links}
    changed = tuple(replace(link, role=roles.get(link.id, link.role)) for link in project.network.links)
    return replace(project, network=replace(project.network, links=changed))


def take_as_existing(project: Project) -> Project:
    """Put every pipe of an imported model in the ground."""
    links = tuple(replace(link, role=LinkRole.EXISTING) for link in project.network.links)
    return replace(project, network=replace(project.network, links=links))


def set_units(project: Project, **changes: Any) -> Project:
    return replace(project, units=replace(project.units, **changes))


def set_backdrop(project: Project, backdrop: Backdrop | None) -> Project:
    return replace(project, backdrop=backdrop)


def with_staleness(before: Project, after: Project) -> Project:
    """The edited project, with its front marked stale if the edit changed the problem."""
    return replace(after, front_is_stale=True) if after.front and not same_inputs(before, after) else after
