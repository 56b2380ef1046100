"""From a scheme's nodes and links back to the links that were drawn."""

from wdsdesigner.model.derived.remembering import remembered
from wdsdesigner.model.network import nodes_of
from wdsdesigner.model.project import Project, Scheme


@remembered
def link_origins(scheme: Project) -> dict[str, str]:
    """For each later part of a link, and each valve placed in one: that link."""
    if not isinstance(scheme, Scheme):
        return {}
    parts = {part: link for link, its_parts in scheme.parts.items() for part in its_parts[1:]}
    return parts | {
        name: valve.link for name, valve in zip(scheme.valve_ids, scheme.works.valves, strict=True)
    }


@remembered
def node_origins(scheme: Project) -> dict[str, str]:
    """For each junction at a cut, a valve or a dead end: the link that it lies in."""
    if not isinstance(scheme, Scheme):
        return {}
    drawn, origins = {node.id for node in nodes_of(scheme.offered.network)}, link_origins(scheme)
    return {
        end: origins.get(link.id, link.id)
        for link in scheme.network.links
        for end in (link.start, link.end)
        if end not in drawn
    }
