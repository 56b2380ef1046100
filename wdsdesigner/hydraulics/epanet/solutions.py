"""Steady states from EPANET itself, on the file that an export would write."""

from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from itertools import groupby

import numpy as np

from wdsdesigner.hydraulics.epanet import toolkit
from wdsdesigner.hydraulics.epanet.loaded_model import LoadedModel
from wdsdesigner.hydraulics.epanet.snapshots import connected_part, snapshot_file
from wdsdesigner.hydraulics.solution import Solution
from wdsdesigner.model.derived.scenarios import base_loads
from wdsdesigner.model.network import Network, is_plain_pipe, nodes_of
from wdsdesigner.model.project import Project


def _pipes_among(network: Network, junctions: list[int]) -> list[int]:
    """The plain pipes between these junctions. Any other link is for EPANET to open or shut."""
    nodes = nodes_of(network)
    ids = {nodes[number].id for number in junctions}
    links = enumerate(network.links if ids else ())
    return [number for number, k in links if k.start in ids and k.end in ids and is_plain_pipe(k)]


def _solve(model: LoadedModel, ours: Solution, fire_flow: float, link_numbers: dict[str, int]) -> Solution:
    """What we found unsupplied is kept out, since EPANET would draw its demand through closed pipes."""
    scenario = ours.scenario
    unsupplied = np.flatnonzero(np.isnan(ours.heads) & np.array(model.node_indices, bool)).tolist()
    shut = _pipes_among(model.network, unsupplied)
    if scenario.broken:
        shut.append(link_numbers[scenario.broken])
    # A snapshot gives each hydrant a last demand for its fire.
    fire = model.extra_demand(scenario.hydrant, fire_flow) if scenario.hydrant else nullcontext()
    with model.shut_off(unsupplied, shut), fire:
        converged = model.solve()
        heads, flows, states = model.heads(), model.flows(), model.read("link", toolkit.STATE)
    heads[unsupplied] = np.nan
    return Solution(scenario, heads, flows, converged, states)


def epanet_solutions(
    project: Project, built: Network, ours: Iterable[Solution], engine: type[LoadedModel] = LoadedModel
) -> Iterator[tuple[Solution, Solution]]:
    """Each of our solutions, with EPANET's for the same scenario. Controls are followed on `built`."""
    exported, loads = connected_part(built), base_loads(project)
    if not exported.junctions:
        yield from ((solution, solution._replace(heads=solution.heads * np.nan)) for solution in ours)
        return
    link_numbers = {link.id: number for number, link in enumerate(project.network.links)}
    for load, solutions in groupby(ours, lambda solution: solution.scenario.load):
        case = loads[load]
        base_fire_flow = case.fire_flow / (exported.demand_multiplier * case.multiplier)
        with engine(project, exported, snapshot_file(project, exported, case).engine_text()) as model:
            model.meet_full_demands()
            for solution in solutions:
                yield solution, _solve(model, solution, base_fire_flow, link_numbers)
