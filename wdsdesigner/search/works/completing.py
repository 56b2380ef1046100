"""What a zoned tree still lacks: the mains that fill its tanks, and second supply paths."""

from dataclasses import replace

import numpy as np
import scipy.sparse
from scipy.sparse.csgraph import dijkstra

from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.solver.kernels.arrays import BACKWARD, FORWARD, INDEX, UP
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.hydraulics.verdict.schemes import SchemeJudge
from wdsdesigner.model.derived.schemes import laid_out, parts_of, without_idle_works
from wdsdesigner.model.derived.sizing import as_built
from wdsdesigner.model.derived.supply import asks_for_second_paths
from wdsdesigner.model.derived.tanks import fixed_tanks, storage_tanks, unfilled_tanks
from wdsdesigner.model.edits.designs import fitted
from wdsdesigner.model.network import nodes_of
from wdsdesigner.model.progress import announce
from wdsdesigner.model.project import Project
from wdsdesigner.search.default.walker import pruning
from wdsdesigner.search.space import Space, design_space, ladders, repair_designs, suited, without_links
from wdsdesigner.search.works.zone_works import ZonedDesign

_USUAL_VELOCITY = 0.7
_LAID_ALREADY = 1e-3  # what a link's length then counts for


def link_numbers(scheme: Project, links: list[str]) -> list[int]:
    """Of their parts, unless they are in a group."""
    parts = {part for link in links for part in parts_of(scheme, link)}
    return [number for number, link in enumerate(scheme.network.links) if link.id in parts and not link.group]


def _with_filling_mains(solver: CompiledSolver, space: Space, options: Array) -> Array:
    """The shortest ways from a supply to each tank that has none, in a middling size."""
    network, links = solver.project.network, solver.graph.links
    unfilled = unfilled_tanks(as_built(solver.project, solver.decode(options)), fixed_tanks(network))
    number = {node.id: index for index, node in enumerate(nodes_of(network))}
    supplies = [number[source.id] for source in network.sources if source.id not in storage_tanks(network)]
    if not (unfilled and supplies):
        return options
    lengths = np.array([link.length + 1.0 for link in network.links]) * np.where(options, _LAID_ALREADY, 1.0)
    ways: dict[tuple[int, int], int] = {}
    for link in np.argsort(-lengths).tolist():  # of parallel links, the shortest comes last
        ends = (int(links["start"][link]), int(links["end"][link]))
        for way, pair in ((FORWARD, ends), (BACKWARD, ends[::-1])):
            if links["rest_ways"][link] & way and space.choices["largest"][link]:
                ways[pair[0], pair[1]] = link
    matrix = scipy.sparse.csr_array(
        (lengths[list(ways.values())], np.array(list(ways)).T), (len(number),) * 2
    )
    before = dijkstra(matrix, indices=supplies, min_only=True, return_predecessors=True)[1]
    middling, options = (
        suited(space, (space.choices["smallest"] + space.choices["largest"]) // 2),
        options.copy(),
    )
    for node in (number[tank] for tank in unfilled):
        while before[node] >= 0:
            link, node = ways[before[node], node], before[node]
            options[link] = options[link] or middling[link]
    return repair_designs(space, options)


def _flows(solver: CompiledSolver, space: Space, options: Array) -> Array:
    """With each pipe that is laid at its largest."""
    return np.nan_to_num(
        abs(solver.solve_load(suited(space, space.choices["largest"] * (options > 0)), 0)[1])
    )


def _with_loops(solver: CompiledSolver, space: Space, options: Array, spare_feeds: list[int]) -> Array:
    """Lay all that may be, then take out what no supply path needs: spare feeds, then the least used."""
    spares = np.flatnonzero((options == 0) & (space.choices["designed"] > 0) & space.passable)
    options = repair_designs(space, np.where(options, options, space.rungs[UP, :, 1] * space.passable))
    worth = _flows(solver, space, options)[spares] / (
        solver.loads.pipes["cost"][spares, options[spares]] + 1.0
    )
    order = np.lexsort((worth, ~np.isin(spares, spare_feeds)))
    for _ in pruning(solver.graph, solver.new_work()[1], options, spares[order].astype(INDEX)):
        announce("Closing loops")
    return options


def _roughly_sized(solver: CompiledSolver, space: Space, options: Array) -> Array:
    flows, rungs = _flows(solver, space, options), ladders(space)
    are_too_narrow = (
        np.take_along_axis(solver.loads.pipes["area"], rungs, axis=1) * _USUAL_VELOCITY < flows[:, None]
    )
    sizes = rungs[np.arange(len(rungs)), np.minimum(are_too_narrow.sum(axis=1), rungs.shape[1] - 1)]
    return repair_designs(
        space, np.where((options > 0) & ~solver.table.is_old, np.maximum(sizes, options), options)
    )


def completed(judge: SchemeJudge, zoned: ZonedDesign) -> ZonedDesign:
    """A spare feed that is not needed loses its valve, and must then stay unbuilt."""
    scheme, pipes = laid_out(judge.project, zoned.design)
    solver = judge.of(zoned.design.works).solver
    options = solver.encode(fitted(scheme, pipes))
    space = without_links(design_space(solver), link_numbers(scheme, zoned.between_zones))
    if asks_for_second_paths(scheme):
        options = _with_loops(solver, space, options, link_numbers(scheme, zoned.spare_feeds))
    options = _with_filling_mains(
        solver, space, options if zoned.is_sized else _roughly_sized(solver, space, options)
    )
    design = without_idle_works(judge.project, replace(solver.decode(options), works=zoned.design.works))
    with_valves = {valve.link for valve in design.works.valves}
    unneeded = [link for link in zoned.spare_feeds if link not in with_valves]
    return ZonedDesign(design, [], [*zoned.between_zones, *unneeded])
