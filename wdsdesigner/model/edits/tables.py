"""Edits that tables make: nodes and links, added or updated by ID."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from wdsdesigner.model.derived.drawing import remeasured
from wdsdesigner.model.network import Demand, Junction, Link, Source, base_demand
from wdsdesigner.model.project import Project

Element = TypeVar("Element", Junction, Source, Link)


def _merged(old: Sequence[Element], given: Sequence[Element]) -> tuple[Element, ...]:
    # Of namesakes in a faulty project, only the last is updated.
    merged = list(old)
    place = {element.id: index for index, element in enumerate(old)}
    for element in given:
        if element.id in place:
            merged[place[element.id]] = element
        else:
            merged.append(element)
    return tuple(merged)


def merge_network(
    project: Project,
    junctions: Sequence[Junction] = (),
    links: Sequence[Link] = (),
    sources: Sequence[Source] = (),
) -> Project:
    """Each takes the place of the one with its ID, or else goes at the end."""
    network = project.network
    network = replace(
        network,
        junctions=_merged(network.junctions, junctions),
        links=_merged(network.links, links),
        sources=_merged(network.sources, sources),
    )
    return replace(project, network=remeasured(network, project.network))


def with_demand(junction: Junction, flow: float) -> Junction:
    """The junction with this base demand in all. Its categories keep their shares and patterns."""
    total, demands = base_demand(junction), junction.demands
    if len(demands) > 1 and total:
        return replace(junction, demands=tuple(replace(d, flow=d.flow / total * flow) for d in demands))
    return replace(junction, demands=(replace(demands[0], flow=flow) if demands else Demand(flow=flow),))
