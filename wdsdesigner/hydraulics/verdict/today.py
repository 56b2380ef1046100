"""The existing network as it is today, against which "no worse than today" is judged."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wdsdesigner.formats.inp.writer import imported_network
from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.model.edits.project import take_as_existing
from wdsdesigner.model.network import Junction, Link, Origin
from wdsdesigner.model.project import Project


class Today(NamedTuple):
    """An imported file may hold the new routes as well, or pipes and demands that the project has changed.

    So each figure is the better of the existing links alone and the file as it came.
    """

    supplied: Array  # [load, junction], by the existing links alone
    paths: Array  # [junction]
    highest_heads: Array  # [load, junction]
    lowest_heads: Array
    velocities: Array  # [load, link]
    gradients: Array


class _Figures(NamedTuple):
    """Of one network with nothing built, shaped as in `Today`."""

    paths: Array
    heads: Array
    velocities: Array
    gradients: Array


def _figures(solver: CompiledSolver) -> _Figures:
    options, by_load = solver.nothing_built, []
    for load in range(solver.loads.cases["load"].max() + 1):
        heads, flows = solver.solve_load(options, load)
        by_load.append(
            (heads[: solver.graph.junctions], *solver.velocities_and_gradients(options, heads, flows))
        )
    return _Figures(solver.supply_paths(options), *map(np.array, zip(*by_load, strict=True)))


def _as_imported(project: Project, origin: Origin) -> Project:
    """The imported file with nothing changed, under the project's loads."""
    nodes, links = (
        {new: old for old, new in names.items()} for names in (origin.renamed_nodes, origin.renamed_links)
    )
    cases = tuple(
        replace(
            case,
            extra_demands={nodes.get(name, name): flow for name, flow in case.extra_demands.items()},
            tank_levels={nodes.get(name, name): level for name, level in case.tank_levels.items()},
            closed_links=tuple(links.get(name, name) for name in case.closed_links),
            hydrants=(),
        )
        for case in project.requirements.load_cases
    )
    rule = project.requirements.breaks and replace(project.requirements.breaks, new_pipes_only=False)
    asked = replace(project.requirements, load_cases=cases, breaks=rule, whole_life=None)
    return take_as_existing(Project(network=imported_network(origin), requirements=asked))


def _matched(
    own: Sequence[Junction | Link], imported: Sequence[Junction | Link], renamed: Mapping[str, str]
) -> tuple[Array, Array]:
    """Which of the project's junctions or links the file has, and their numbers there."""
    numbers = {renamed.get(each.id, each.id): number for number, each in enumerate(imported)}
    found = np.array([numbers.get(each.id, -1) for each in own])
    return found >= 0, found[found >= 0]


def _imported_figures(project: Project, origin: Origin, own: _Figures) -> _Figures:
    """In the order of the project's junctions and links. What the file lacks has its `own`."""
    with CompiledSolver(_as_imported(project, origin)) as solver:
        theirs, network = _figures(solver), solver.project.network
    found = _Figures(*(part.copy() for part in own))
    loads = len(own.heads)
    known, there = _matched(project.network.junctions, network.junctions, origin.renamed_nodes)
    found.paths[known] = theirs.paths[there]
    found.heads[:, known] = theirs.heads[:loads, there]
    known, there = _matched(project.network.links, network.links, origin.renamed_links)
    found.velocities[:, known] = theirs.velocities[:loads, there]
    found.gradients[:, known] = theirs.gradients[:loads, there]
    return found


def measure_today(solver: CompiledSolver) -> Today:
    own, origin = _figures(solver), solver.project.network.origin
    imported = _imported_figures(solver.project, origin, own) if origin else own
    return Today(
        supplied=~np.isnan(own.heads),
        paths=np.maximum(own.paths, imported.paths),
        highest_heads=np.fmax(own.heads, imported.heads),
        lowest_heads=np.fmin(own.heads, imported.heads),
        velocities=np.minimum(own.velocities, imported.velocities),
        gradients=np.minimum(own.gradients, imported.gradients),
    )
