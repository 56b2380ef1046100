"""A project packed into the arrays that the kernels read."""

import math

import numpy as np
import scipy.sparse
import scipy.sparse.linalg

from wdsdesigner.hydraulics.kernels import arrays
from wdsdesigner.hydraulics.kernels.arrays import INDEX, Factor, Graph, Loads, Work
from wdsdesigner.hydraulics.kernels.head_loss import HAZEN_WILLIAMS_EXPONENT
from wdsdesigner.hydraulics.kernels.jit import Array
from wdsdesigner.model import loading
from wdsdesigner.model.network import LinkRole, nodes_of
from wdsdesigner.model.project import LoadCase, Project
from wdsdesigner.model.sizing import sorted_catalogue
from wdsdesigner.model.units import FOOT, FlowUnit, HeadLoss, Measures

# EPANET works in feet and turns a file's flows into ft³/s by these rounded factors. Using the same ones
# keeps our heads within a millimetre of its own even after a hundred metres of loss.
_EPANET_FLOW_PER_CFS = {
    FlowUnit.CFS: 1.0,
    FlowUnit.GPM: 448.831,
    FlowUnit.MGD: 0.64632,
    FlowUnit.IMGD: 0.5382,
    FlowUnit.AFD: 1.9837,
    FlowUnit.LPS: 28.317,
    FlowUnit.LPM: 1699.0,
    FlowUnit.MLD: 2.4466,
    FlowUnit.CMH: 101.94,
    FlowUnit.CMD: 2446.6,
}
_FORMULAS = {
    HeadLoss.HAZEN_WILLIAMS: arrays.HAZEN_WILLIAMS,
    HeadLoss.DARCY_WEISBACH: arrays.DARCY_WEISBACH,
    HeadLoss.CHEZY_MANNING: arrays.CHEZY_MANNING,
}
_TYPICAL_FRICTION = 0.02
_TYPICAL_SLOPE = 0.005


def pack_graph(project: Project) -> Graph:
    network = project.network
    number = {node.id: index for index, node in enumerate(nodes_of(network))}
    links = np.array([(number[link.start], number[link.end]) for link in network.links], arrays.LINK)
    usable = np.flatnonzero([link.role != LinkRole.EXCLUDED and not link.closed for link in network.links])
    starts, ends = links["start"][usable], links["end"][usable]
    owners = np.concatenate([starts, ends])
    order = np.argsort(owners, kind="stable")
    neighbours = np.zeros(len(owners), arrays.NEIGHBOUR)
    neighbours["node"] = np.concatenate([ends, starts])[order]
    neighbours["link"] = np.tile(usable, 2)[order]
    needed = np.array(loading.paths_needed(project), np.int8)
    cases = project.requirements.load_cases
    return Graph(
        junctions=len(network.junctions),
        links=links,
        first_neighbour=np.searchsorted(owners[order], np.arange(len(number) + 1)).astype(INDEX),
        neighbours=neighbours,
        paths_needed=needed,
        share_junctions=project.requirements.share_junctions,
        counts_paths=bool((needed > 1).any() or len(cases) > 1 or cases[0].closed_links),
    )


def _pack_pipes(project: Project) -> Array:
    """Every option of every link, with EPANET's constants."""
    network, sizes = project.network, sorted_catalogue(project)
    pipes = np.zeros((len(network.links), len(sizes) + 2), arrays.PIPE)
    diameter, roughness = np.ones(pipes.shape), np.ones(pipes.shape)
    diameter[:, 1:-1] = [size.diameter for size in sizes]
    roughness[:, 1:-1] = [size.roughness for size in sizes]
    diameter[:, -1] = [link.diameter or 1.0 for link in network.links]
    roughness[:, -1] = [link.roughness or 1.0 for link in network.links]
    length, minor_loss, cost_factor = (
        np.array([getattr(link, field) for link in network.links], float).reshape(-1, 1)
        for field in ("length", "minor_loss", "cost_factor")
    )
    cfs = 1 / (Measures(project.units).flow.in_si * _EPANET_FLOW_PER_CFS[project.units.flow_unit])
    feet = diameter / FOOT
    area = math.pi / 4 * feet**2
    exponent, friction = 2.0, 1.0
    if network.head_loss == HeadLoss.HAZEN_WILLIAMS:
        exponent = HAZEN_WILLIAMS_EXPONENT
        slope = 4.727 / (roughness**exponent * feet**4.871)
    elif network.head_loss == HeadLoss.CHEZY_MANNING:
        slope = (roughness / (1.49 * area)) ** 2 * (feet / 4) ** -1.333
    else:
        friction = _TYPICAL_FRICTION
        slope = 1 / (2 * 32.2 * feet * area**2)
    pipes["resistance"] = slope * length * cfs**exponent
    pipes["minor"] = 0.02517 * minor_loss / feet**4 * FOOT * cfs**2
    pipes["relative_roughness"] = roughness / diameter
    pipes["reynolds"] = cfs * feet / (area * network.viscosity / FOOT**2)
    typical_loss = _TYPICAL_SLOPE * (float(length.mean()) if len(length) else 1.0)
    typical_flow = (typical_loss / (friction * pipes["resistance"] + pipes["minor"])) ** (1 / exponent)
    pipes["first_gradient"] = typical_loss / typical_flow
    pipes["cost"][:, 1:-1] = length * cost_factor * np.array([size.cost for size in sizes])
    pipes["area"] = math.pi / 4 * diameter**2
    pipes["diameter"] = diameter
    return pipes


def _pack_nodes(project: Project, case: LoadCase) -> Array:
    network = project.network
    rows = []
    for junction, (low, high) in zip(network.junctions, loading.pressure_bands(project, case), strict=True):
        draws = loading.draws_water(junction, case)
        demand = loading.demand_in(network, junction, case)
        dry = max(low, 0.0) if draws else 0.0
        rows.append((demand, junction.elevation + low, junction.elevation + high, dry, draws))
    rows += [(0.0, loading.head_in(network, s, case), math.inf, 0.0, False) for s in network.sources]
    return np.array(rows, arrays.LOAD)


def _pack_passage(project: Project, case: LoadCase) -> list[int]:
    network = project.network
    heads = [(source, loading.head_in(network, source, case)) for source in network.sources]
    full = {source.id for source, head in heads if loading.is_full(source, head)}
    empty = {source.id for source, head in heads if loading.is_empty(source, head)}
    closed = set(case.closed_links)
    return [
        0
        if link.closed or link.id in closed
        else arrays.FORWARD * (link.end not in full and link.start not in empty)
        + arrays.BACKWARD * (link.start not in full and link.end not in empty)
        for link in network.links
    ]


def pack_loads(project: Project) -> Loads:
    load_cases = project.requirements.load_cases
    passage = np.array([_pack_passage(project, case) for case in load_cases], np.uint8)
    cases = np.zeros(len(load_cases), arrays.CASE)
    cases["most_velocity"] = [loading.limits_in(project, c).max_velocity or math.inf for c in load_cases]
    cases["has_one_way_links"] = np.isin(passage, (arrays.FORWARD, arrays.BACKWARD)).any(axis=1)
    return Loads(
        formula=_FORMULAS[project.network.head_loss],
        pipes=_pack_pipes(project),
        cases=cases,
        nodes=np.stack([_pack_nodes(project, case) for case in load_cases]),
        passage=passage,
    )


def _elimination_rows(size: int, starts: Array, ends: Array) -> Array:
    """Each junction's row in SuperLU's minimum-degree ordering."""
    joined = scipy.sparse.coo_array((np.ones(len(starts)), (starts, ends)), shape=(size, size))
    joined = joined + joined.T
    matrix = scipy.sparse.csc_array(scipy.sparse.diags_array(joined.sum(axis=0) + 1.0) - joined)
    options = {"SymmetricMode": True}
    return scipy.sparse.linalg.splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options).perm_c


def pack_factor(graph: Graph) -> Factor:
    """The pattern of the factor when every link is built, which holds that of any design."""
    size, starts, ends = graph.junctions, graph.links["start"], graph.links["end"]
    inner = np.flatnonzero((starts < size) & (ends < size))
    row_of = np.full(len(graph.first_neighbour) - 1, size, INDEX)
    row_of[:size] = _elimination_rows(size, starts[inner].astype(int), ends[inner].astype(int))
    link_columns, link_rows = np.sort([row_of[starts[inner]], row_of[ends[inner]]], axis=0).astype(int)
    below: list[set[int]] = [set() for _ in range(size)]
    for column, row in zip(link_columns.tolist(), link_rows.tolist(), strict=True):
        below[column].add(row)
    for rows in below:
        if rows:
            parent = min(rows)
            below[parent] |= rows - {parent}
    entry_row = np.array([row for rows in below for row in sorted(rows)], INDEX)
    entry_column = np.repeat(np.arange(size), [len(rows) for rows in below])
    entry_of = np.zeros(len(starts), INDEX)
    entry_of[inner] = np.searchsorted(entry_column * size + entry_row, link_columns * size + link_rows)
    by_row = np.argsort(entry_row, kind="stable")
    row_entries = np.zeros(len(by_row), arrays.ROW_ENTRY)
    row_entries["column"], row_entries["entry"] = entry_column[by_row], by_row
    return Factor(
        row_of=row_of,
        entry_of=entry_of,
        column_start=np.searchsorted(entry_column, np.arange(size + 1)).astype(INDEX),
        entry_row=entry_row,
        row_start=np.searchsorted(entry_row[by_row], np.arange(size + 1)).astype(INDEX),
        row_entries=row_entries,
        share=np.zeros(len(entry_row)),
        diagonal=np.zeros(size + 1, arrays.DIAGONAL),
    )


def private(shape: int | tuple[int, ...], dtype: np.typing.DTypeLike = float) -> Array:
    """Zeros that share no cache line with another array, which another thread might be writing."""
    margin = 128
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    block = np.zeros(size + 2 * margin, np.uint8)
    start = margin - block.ctypes.data % 64
    return block[start : start + size].view(dtype).reshape(shape)


def new_work(graph: Graph, loads: Loads, pattern: Factor) -> tuple[Factor, Work]:
    """What one thread needs of its own."""
    (cases, nodes), links = loads.nodes.shape, len(graph.links)
    width = arrays.MOST_DENSE_LOOPS + 1
    factor = pattern._replace(
        share=private(len(pattern.share)), diagonal=private(len(pattern.diagonal), arrays.DIAGONAL)
    )
    return factor, Work(
        open_options=private(links, arrays.OPTION),
        place=private(nodes, INDEX),
        branches=private(nodes + 2 * links, arrays.BRANCH),
        terms=private(2 * width * width + 6 * nodes, arrays.TERM),
        loop_matrix=private(width * width),
        visits=private(nodes, arrays.VISIT),
        paths=private(nodes, np.int8),
        head=private((cases, nodes)),
        flow=private((cases, links)),
    )
