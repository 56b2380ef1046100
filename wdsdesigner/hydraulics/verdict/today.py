"""No worse than today: moving each limit that the existing network misses to what it has now."""

from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from wdsdesigner.formats.inp.writer import imported_network
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.hydraulics.verdict.limits import flow_figures, plain_case
from wdsdesigner.model.edits.project import take_as_existing
from wdsdesigner.model.network import Origin
from wdsdesigner.model.project import Project

if TYPE_CHECKING:
    from wdsdesigner.hydraulics.solver.compiled import CompiledSolver

_FLOW_TOLERANCE = 1.05  # on a velocity or a head loss that is too high today


class _Figures(NamedTuple):
    paths: Array  # by junction
    heads: Array  # [load, junction]
    flows: Array  # [load, velocity or gradient, link]


def _figures(solver: "CompiledSolver") -> _Figures:
    heads, flows, options = [], [], solver.nothing_built
    for load in range(solver.loads.cases["load"].max() + 1):
        (head,), (flow,) = solver.solve(options, plain_case(solver, load))
        heads.append(head[: solver.graph.junctions])
        flows.append(flow_figures(solver, options, head, flow))
    return _Figures(solver.supply_paths(options), np.array(heads), np.array(flows))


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
    asked = replace(
        project.requirements, load_cases=cases, breaks=rule, today_tolerance=None, whole_life=None
    )
    return take_as_existing(Project(network=imported_network(origin), requirements=asked))


def _filed_figures(solver: "CompiledSolver", origin: Origin, own: _Figures) -> _Figures:
    """In the order of the project's junctions and links. What the file lacks has its `own`."""
    with type(solver)(_as_imported(solver.project, origin)) as filed:
        theirs, network = _figures(filed), filed.project.network
    found, loads = _Figures(*(part.copy() for part in own)), len(own.heads)
    for part, renamed in (("junctions", origin.renamed_nodes), ("links", origin.renamed_links)):
        number = {renamed.get(each.id, each.id): i for i, each in enumerate(getattr(network, part))}
        places = np.array([number.get(each.id, -1) for each in getattr(solver.project.network, part)])
        known, there = places >= 0, places[places >= 0]
        if part == "junctions":
            found.paths[known], found.heads[:, known] = theirs.paths[there], theirs.heads[:loads, there]
        else:
            found.flows[..., known] = theirs.flows[:loads, :, there]
    return found


def excuse_today(solver: "CompiledSolver", tolerance: float) -> tuple[str, ...]:
    """Move the solver's limits, and return the junctions and pipes whose limits moved.

    An imported file may hold the new routes as well, or pipes and demands that the project has since changed.
    So today is the better of the existing links alone and the file as it came.
    """
    network, graph, loads = solver.project.network, solver.graph, solver.loads
    own = _figures(solver)
    filed = _filed_figures(solver, network.origin, own) if network.origin else own
    supplied, paths = ~np.isnan(own.heads[0]), np.maximum(own.paths, filed.paths)
    junctions, links = supplied & (paths < graph.paths_needed), np.zeros(len(network.links), bool)
    graph.paths_needed[junctions] = paths[junctions]
    for load, heads in enumerate(zip(own.heads, filed.heads, strict=True)):
        nodes, wet = loads.nodes[load, : graph.junctions], ~np.isnan(heads[0])
        highest, lowest = np.fmax(*heads), np.fmin(*heads)
        low, high = wet & (highest < nodes["least_head"]), wet & (lowest > nodes["most_head"])
        cut_off = supplied & np.isnan(highest) & (nodes["draws_water"] > 0)
        nodes["least_head"][low], nodes["most_head"][high] = (
            highest[low] - tolerance,
            lowest[high] + tolerance,
        )
        nodes["draws_water"][cut_off], nodes["dry_shortfall"][cut_off] = 0, 0.0
        junctions |= low | high | cut_off
        for name, figures in zip(
            ("most_velocity", "most_gradient"), np.minimum(own.flows[load], filed.flows[load]), strict=True
        ):
            over = figures > loads.flow_limits[name][load]
            loads.flow_limits[name][load, over] = figures[over] * _FLOW_TOLERANCE
            links |= over
    return (
        *(network.junctions[number].id for number in np.flatnonzero(junctions)),
        *(network.links[number].id for number in np.flatnonzero(links)),
    )
