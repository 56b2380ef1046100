"""Sizes as a pipe layer tells them apart, and where they change in a design."""

from collections import defaultdict

from wdsdesigner.model.catalogue import diameter_key
from wdsdesigner.model.derived.sizing import size_places, sorted_catalogue
from wdsdesigner.model.design import Design
from wdsdesigner.model.project import Project


def widths(project: Project) -> list[int]:
    """Each row's rank from 1 up, in the sorted catalogue. All classes of an outside diameter share one."""
    sizes = sorted_catalogue(project)
    by_outside = all(size.outside_diameter for size in sizes)
    keys = [diameter_key((by_outside and size.outside_diameter) or size.diameter) for size in sizes]
    ranks = {key: rank for rank, key in enumerate(sorted(set(keys)), 1)}
    return [ranks[key] for key in keys]


def size_changes(project: Project, design: Design) -> int:
    """The reducers that it takes: one for each new pipe at a junction where a wider one is laid."""
    ranks, places = widths(project), size_places(project, design)
    at = defaultdict[str, list[int]](list)
    for link in project.network.links:
        for end in (link.start, link.end) if link.id in places else ():
            at[end].append(ranks[places[link.id]])
    meeting = (at[junction.id] for junction in project.network.junctions if junction.id in at)
    return sum(len(each) - each.count(max(each)) for each in meeting)
