"""Edits of the requirements, the catalogue, the links' roles and the project's other parts."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from fnmatch import fnmatchcase
from typing import Any

from wdsdesigner.model.catalogue import PipeSize, diameter_key, size_key, specification
from wdsdesigner.model.derived.lineage import count_of_choices, descended
from wdsdesigner.model.derived.sizing import sizes_in
from wdsdesigner.model.design import Design
from wdsdesigner.model.errors import InputError, listed
from wdsdesigner.model.network import LinkRole
from wdsdesigner.model.project import Backdrop, Project, same_inputs
from wdsdesigner.model.requirements import Limits
from wdsdesigner.model.templates import usual_values


def set_requirements(project: Project, **changes: Any) -> Project:
    return replace(project, requirements=replace(project.requirements, **changes))


def set_limits(project: Project, **changes: float | None) -> Project:
    return set_requirements(project, limits=replace(project.requirements.limits, **changes))


def set_settings(project: Project, **changes: Any) -> Project:
    return replace(project, settings=replace(project.settings, **changes))


def _is_same_pipe(old: PipeSize, new: PipeSize) -> bool:
    """Renamed, or with another wall."""
    has_same_outside = old.outside_diameter is not None and old.outside_diameter == new.outside_diameter
    return has_same_outside or diameter_key(old.diameter) == diameter_key(new.diameter)


def set_catalogue(project: Project, catalogue: tuple[PipeSize, ...]) -> Project:
    """The designs keep to their rows, though a row is edited, or another of its bore is added."""
    after, keys = replace(project, catalogue=catalogue), set(map(size_key, catalogue))
    old_keys = set(map(size_key, project.catalogue))
    bores = Counter(diameter_key(size.diameter) for size in catalogue)
    renamed = {
        old: new
        for old, new in zip(project.catalogue, catalogue, strict=False)
        if size_key(old) not in keys and size_key(new) not in old_keys and _is_same_pipe(old, new)
    }

    def on_its_rows(design: Design) -> Design:
        sizes = {link: renamed.get(size, size) for link, size in sizes_in(project, design).items()}
        shared = {
            k: specification(size) for k, size in sizes.items() if bores[diameter_key(size.diameter)] > 1
        }
        diameters = {**design.diameters, **{link: size.diameter for link, size in sizes.items()}}
        changed = replace(design, diameters=diameters, specifications=shared)
        return design if changed == design else changed

    return with_each_design(after, on_its_rows)


def with_each_design(project: Project, change: Callable[[Design], Design]) -> Project:
    def changed(old: Design) -> Design:
        """One that is only renamed or split is still what its run found. One that loses a part is not."""
        new = change(old)
        return old if new is old else descended(new, old, count_of_choices(new) < count_of_choices(old))

    return replace(
        project,
        front=tuple(map(changed, project.front)),
        what_if=project.what_if and changed(project.what_if),
        kept=tuple(map(changed, project.kept)),
    )


def set_junction_limits(project: Project, limits: Mapping[str, Limits]) -> Project:
    """Give these junctions their own pressure limits. The others keep what they have."""
    junctions = tuple(
        replace(j, min_pressure=limits[j.id].min_pressure, max_pressure=limits[j.id].max_pressure)
        if j.id in limits
        else j
        for j in project.network.junctions
    )
    return replace(project, network=replace(project.network, junctions=junctions))


def matching(patterns: str, ids: Iterable[str]) -> set[str]:
    """Each of the globs between commas must match, since one that is passed over would go unnoticed."""
    known, found = list(ids), set[str]()
    for pattern in [patterns] if patterns in known else re.split(r",(?![^[]*\])", patterns):
        if not (matches := {name for name in known if name == pattern or fnmatchcase(name, pattern.strip())}):
            raise InputError(f'No ID matches "{pattern}". There are {listed(known)}.')
        found |= matches
    return found


def choose_candidates(project: Project, patterns: str) -> Project:
    """Open the links that match any of these globs to design, and take the others as existing."""
    links = [link for link in project.network.links if link.role != LinkRole.EXCLUDED and not link.device]
    chosen = matching(patterns, (link.id for link in links))
    roles = {link.id: LinkRole.CANDIDATE if link.id in chosen else LinkRole.EXISTING for link in links}
    changed = tuple(replace(link, role=roles.get(link.id, link.role)) for link in project.network.links)
    return replace(project, network=replace(project.network, links=changed))


def take_as_existing(project: Project) -> Project:
    """Put every pipe of an imported model in the ground."""
    links = tuple(replace(link, role=LinkRole.EXISTING) for link in project.network.links)
    return replace(project, network=replace(project.network, links=links))


def set_units(project: Project, **changes: Any) -> Project:
    """A project that is still empty takes the minimum pressure that is usual with its new units."""
    units, is_empty = replace(project.units, **changes), not project.network.junctions
    if is_empty and project.requirements.limits.min_pressure == usual_values(project.units).min_pressure:
        project = set_limits(project, min_pressure=usual_values(units).min_pressure)
    return replace(project, units=units)


def set_backdrop(project: Project, backdrop: Backdrop | None) -> Project:
    return replace(project, backdrop=backdrop)


def with_staleness(before: Project, after: Project) -> Project:
    """The edited project, with its front marked stale if the edit changed the problem."""
    return replace(after, front_is_stale=True) if after.front and not same_inputs(before, after) else after
