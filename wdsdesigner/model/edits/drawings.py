"""Edits of the title block, and of what the drawings show."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from wdsdesigner.model.derived.feeding import distances_from
from wdsdesigner.model.errors import InputError, listed
from wdsdesigner.model.network import Network, nodes_of
from wdsdesigner.model.project import Project


def set_drawings(project: Project, **changes: Any) -> Project:
    return replace(project, drawings=replace(project.drawings, **changes))


def set_title_block(project: Project, **changes: str) -> Project:
    return replace(project, title_block=replace(project.title_block, **changes))


def add_section(project: Project, places: Sequence[str]) -> Project:
    """Of the path through these nodes or customers, or from its source to the only one."""
    network, sections = project.network, project.drawings.sections
    known = {place.id for place in (*nodes_of(network), *network.customers)}
    if unknown := [f'"{place}"' for place in places if place not in known]:
        raise InputError(f"There is no node or customer {listed(unknown)}.")
    return set_drawings(project, sections=tuple(dict.fromkeys((*sections, tuple(places)))))


def with_renamed_sections(project: Project, names: Mapping[str, str]) -> Project:
    """A place that is renamed to "" is gone, and so is a path that began or ended there."""
    renamed = ([names.get(place, place) for place in path] for path in project.drawings.sections)
    return set_drawings(project, sections=tuple(tuple(filter(None, p)) for p in renamed if p[0] and p[-1]))


def _along_links(network: Network, links: Collection[str], metres: Mapping[str, float]) -> list[str]:
    neighbours = defaultdict[str, list[str]](list)
    for link in network.links:
        if link.id in links:
            neighbours[link.start].append(link.end)
            neighbours[link.end].append(link.start)
    path = [min(neighbours, key=lambda node: (len(neighbours[node]), metres.get(node, math.inf)))]
    while len(onward := neighbours[path[-1]]) in ((1,) if path[1:] else (1, 2)):
        path.append(onward.pop())
        neighbours[path[-1]].remove(path[-2])
    if len(path) <= len(links):
        raise InputError("The selected links do not form one path. Select a run without gaps or branches.")
    return path


def picked_path(network: Network, places: Collection[str], links: Collection[str]) -> list[str]:
    """That of a selection, from the end that is nearer to a source."""
    metres = distances_from(network, (source.id for source in network.sources), past_plant=True)
    if links:
        return _along_links(network, links, metres)
    if not 0 < len(places) <= 2:
        raise InputError("Select a run of links, or its two ends, or one place for the way from its source.")
    return sorted(places, key=lambda place: (metres.get(place, math.inf), place))
