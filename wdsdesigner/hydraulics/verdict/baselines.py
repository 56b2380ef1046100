"""The two networks that stand for today: the model as it came, and the project's existing links alone."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from wdsdesigner.formats.inp.writer import imported_network
from wdsdesigner.hydraulics.solution import Numbers
from wdsdesigner.model.derived.before_works import links_before_works
from wdsdesigner.model.derived.rest import has_maximum
from wdsdesigner.model.derived.tanks import fixed_tanks
from wdsdesigner.model.edits.project import take_as_existing
from wdsdesigner.model.network import Junction, Link, Network, nodes_of
from wdsdesigner.model.project import Project, as_offered

Names = Mapping[str, str]


def _numbers(own: Sequence[Junction | Link], theirs: Sequence[Junction | Link], names: Names) -> list[int]:
    numbers = {names[each.id]: number for number, each in enumerate(theirs)}
    return [numbers.get(each.id, -1) for each in own]


class Baseline:
    """A network under the project's load cases, but without the demands and the fires that they add.

    `node_names` and `link_names` give what the project now calls each of its parts, or "" if it is gone.
    """

    is_imported = False  # and untouched

    def __init__(self, project: Project, network: Network, nodes: Names, links: Names) -> None:
        self.node_names = {node.id: nodes.get(node.id, node.id) for node in nodes_of(network)}
        self.link_names = {link.id: links.get(link.id, link.id) for link in network.links}
        old_nodes, old_links = ({new: old for old, new in names.items()} for names in (nodes, links))
        asked = project.requirements
        cases = tuple(
            replace(
                case,
                extra_demands={},
                tank_levels={old_nodes.get(name, name): level for name, level in case.tank_levels.items()},
                closed_links=tuple(old_links.get(name, name) for name in case.closed_links),
                hydrants=(),
            )
            for case in asked.load_cases
        )
        asked = replace(
            asked,
            load_cases=cases,
            breaks=asked.breaks and replace(asked.breaks, new_pipes_only=False),
            whole_life=None,
            where_possible=False,
            max_static_pressure=math.inf if has_maximum(project) else None,  # so it is measured at rest too
        )
        self.project = Project(network=network, requirements=asked, units=project.units)
        self.fixed_tanks = {old_nodes.get(name, name) for name in fixed_tanks(project.network)}
        self._junctions = _numbers(project.network.junctions, network.junctions, self.node_names)
        self._links = _numbers(project.network.links, network.links, self.link_names)

    def at_junctions(self, values: ArrayLike) -> Numbers:
        """In the order of the project's junctions, with NaN for those that this network lacks."""
        return np.append(values, np.nan)[self._junctions]

    def at_links(self, values: ArrayLike) -> Numbers:
        return np.append(values, np.nan)[self._links]


def existing_alone(project: Project) -> Baseline:
    """With the imported file's demands, where there is one. Customers are new demand."""
    network = as_offered(project).network
    links = links_before_works(network)
    junctions = network.junctions
    if origin := network.origin:
        imported = imported_network(origin)
        filed = {origin.renamed_nodes.get(j.id, j.id): j.demands for j in imported.junctions}
        # The file's demands may follow a pattern that the project has since renamed or deleted.
        network = replace(network, patterns={**imported.patterns, **network.patterns})
        junctions = tuple(
            j if j.demands == filed.get(j.id, ()) else replace(j, demands=filed.get(j.id, ()))
            for j in junctions
        )
    return Baseline(project, replace(network, junctions=junctions, links=links, customers=()), {}, {})


def as_it_came(project: Project) -> Baseline:
    """For a project that was not imported, that is its existing links."""
    origin = project.network.origin
    if origin is None:
        return existing_alone(project)
    network = take_as_existing(Project(network=imported_network(origin))).network
    baseline = Baseline(project, network, origin.renamed_nodes, origin.renamed_links)
    baseline.is_imported = True
    baseline.fixed_tanks.update(fixed_tanks(network))
    return baseline
