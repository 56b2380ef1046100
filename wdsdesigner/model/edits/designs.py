"""Edits of designs: a run's front, changes by hand, and keeping."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import count

from wdsdesigner.model.catalogue import diameter_key
from wdsdesigner.model.derived.sizing import allowed_sizes, may_be_left_out, sorted_catalogue
from wdsdesigner.model.design import Design
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.project import Project


def set_front(project: Project, front: Iterable[Design]) -> Project:
    return replace(project, front=tuple(front), front_is_stale=False)


def fitted(project: Project, design: Design) -> Design:
    """The nearest design that the project now allows. A size that is gone gives way to the next larger."""
    sizes, allowed = sorted_catalogue(project), allowed_sizes(project)
    keys = [diameter_key(size.diameter) for size in sizes]
    ranks = {d: sum(key < diameter_key(d) for key in keys) for d in set(design.diameters.values()) if d}
    chosen, shared = [], dict[str, int]()
    for link in project.network.links:
        diameter = design.diameters.get(link.id)
        open_to_it = allowed.get(link.id)
        if open_to_it and (diameter or not may_be_left_out(project, link)):
            place = min(max(ranks[diameter] if diameter else 0, open_to_it.start), open_to_it[-1])
            chosen.append((link, place))
            if link.group:
                shared[link.group] = max(place, shared.get(link.group, 0))
    diameters = {link.id: sizes[shared.get(link.group or "", place)].diameter for link, place in chosen}
    return replace(design, diameters=diameters)


def differences(before: Design, after: Design) -> tuple[list[str], list[str], list[str]]:
    """The links added, dropped and resized."""
    old, new = before.diameters, after.diameters
    resized = [link for link in new if link in old and diameter_key(old[link]) != diameter_key(new[link])]
    return [link for link in new if link not in old], [link for link in old if link not in new], resized


def try_sizes(project: Project, base: Design, sizes: Mapping[str, float | None]) -> Project:
    """Make `base` with these diameters the what-if design. None leaves a link out."""
    catalogue = sorted_catalogue(project)
    allowed = allowed_sizes(project)
    links = {link.id: link for link in project.network.links}
    diameters, shared = dict(fitted(project, base).diameters), {}
    for name, diameter in sizes.items():
        link = links[name]
        if name not in allowed:
            raise InputError(f"Link {name} is {link.role}, so a design does not size it.")
        if diameter is None:
            if not may_be_left_out(project, link):
                raise InputError(f"Link {name} must be built: it is required, or the layout is fixed.")
            diameters.pop(name, None)
            continue
        if diameter_key(diameter) not in {diameter_key(catalogue[place].diameter) for place in allowed[name]}:
            raise InputError(f"That size is outside the range of link {name}.")
        diameters[name] = diameter
        if link.group:
            shared[link.group] = diameter
    diameters = {name: shared.get(links[name].group or "", size) for name, size in diameters.items()}
    return replace(project, what_if=Design(diameters=diameters))


def step_sizes(project: Project, base: Design, links: Iterable[str], steps: int) -> Project:
    """Take links a size up or down. Below its smallest size a link is left out, if it may be."""
    catalogue = sorted_catalogue(project)
    allowed = allowed_sizes(project)
    wanted = set(links)
    now, sizes = fitted(project, base).diameters, {}
    for link in project.network.links:
        if link.id in wanted and allowed.get(link.id):
            ladder: list[float | None] = [None] if may_be_left_out(project, link) else []
            ladder += (catalogue[place].diameter for place in allowed[link.id])
            sizes[link.id] = ladder[min(max(ladder.index(now.get(link.id)) + steps, 0), len(ladder) - 1)]
    return try_sizes(project, base, sizes) if sizes else project


def keep_design(project: Project, design: Design) -> Project:
    """Keep a design under the first free name such as 'Looped 2'."""
    taken = {kept.name for kept in project.kept}
    names = (f"{project.requirements.layout.capitalize()} {number}" for number in count(1))
    name = next(name for name in names if name not in taken)
    return replace(project, kept=(*project.kept, replace(design, name=name)))


def discard_design(project: Project, index: int) -> Project:
    return replace(project, kept=project.kept[:index] + project.kept[index + 1 :])


def rename_design(project: Project, index: int, name: str) -> Project:
    if not name or any(kept.name == name for place, kept in enumerate(project.kept) if place != index):
        raise InputError("Each kept design needs a name of its own.")
    renamed = replace(project.kept[index], name=name)
    return replace(project, kept=(*project.kept[:index], renamed, *project.kept[index + 1 :]))
