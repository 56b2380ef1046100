"""The search with 75 rows in five classes, on towns that fall 150 m, against a bound for the tree it finds.

    python benchmarks/pressure_classes.py

The bound is that of a linear programme, which may lay a link in several sizes. It takes from the product
only the layout.
"""

import math
from dataclasses import replace

import networkx as nx
import numpy as np
import scipy.optimize
import scipy.sparse
from problems import print_heading, print_row, problem

import wdsdesigner as wds
from wdsdesigner.model.derived.sizing import sizes_in
from wdsdesigner.model.network import base_demand
from wdsdesigner.model.pipe_standards import BAR, wall_by_ratio

FALL = 150.0
OUTSIDES = (63, 75, 90, 110, 125, 160, 200, 250, 315, 355, 400, 500, 630, 710, 900)
RATIOS = {6: 26, 10: 17, 12.5: 13.6, 16: 11, 25: 7.4}


def catalogue(classes):
    for outside in (size / 1000 for size in OUTSIDES):
        for bars in classes:
            wall = wall_by_ratio(outside, RATIOS[bars])
            yield wds.PipeSize(
                diameter=outside - 2 * wall,
                cost=round(15 + 100 * outside + 6000 * math.pi * wall * (outside - wall), 2),
                roughness=140.0,
                pressure_rating=bars * BAR,
                pressure_class=f"PN {bars}",
            )


def on_a_slope(project):
    network = project.network
    away = [math.dist(junction.position, network.sources[0].position) for junction in network.junctions]
    junctions = tuple(
        replace(junction, elevation=junction.elevation - FALL * distance / max(away))
        for junction, distance in zip(network.junctions, away, strict=True)
    )
    return replace(
        project,
        network=replace(
            network,
            junctions=junctions,
            sources=network.sources[:1],
            links=tuple(
                link
                for link in network.links
                if not {link.start, link.end} & {s.id for s in network.sources[1:]}
            ),
        ),
    )


def static_pressure(project, link):
    ground = {junction.id: junction.elevation for junction in project.network.junctions}
    head = project.network.sources[0].head
    return head - min(ground.get(end, head) for end in (link.start, link.end))


def bound(project, design):
    """None unless the design is a tree. Unknowns: each link's share in each row, then each node's head."""
    source, sizes = project.network.sources[0], project.catalogue
    junctions = {junction.id: junction for junction in project.network.junctions}
    graph = nx.Graph((k.start, k.end, {"link": k}) for k in project.network.links if k.id in design.diameters)
    if not nx.is_tree(graph):
        return None
    edges = list(nx.bfs_edges(graph, source.id))
    flows = {node: base_demand(junctions[node]) if node in junctions else 0.0 for node in graph}
    for upper, lower in reversed(edges):
        flows[upper] += flows[lower]
    head_of = {node: len(edges) * len(sizes) + place for place, node in enumerate(graph)}
    matrix = scipy.sparse.lil_array((2 * len(edges), max(head_of.values()) + 1))
    costs, bounds = [], []
    for row, (upper, lower) in enumerate(edges):
        link, shares = graph[upper][lower]["link"], slice(row * len(sizes), (row + 1) * len(sizes))
        slopes = [10.667 * (flows[lower] / s.roughness) ** 1.852 / s.diameter**4.871 for s in sizes]
        matrix[2 * row, shares] = 1
        matrix[2 * row + 1, shares] = np.minimum(link.length * np.array(slopes), 1e5)
        matrix[2 * row + 1, [head_of[upper], head_of[lower]]] = -1, 1
        pressure = static_pressure(project, link)
        costs += [link.length * size.cost for size in sizes]
        bounds += [(0, size.pressure_rating >= pressure) for size in sizes]
    for node in graph:
        least = (
            project.requirements.limits.min_pressure
            if node in junctions and base_demand(junctions[node])
            else 0
        )
        bounds.append((junctions[node].elevation + least if node in junctions else source.head, source.head))
    costs += [0] * len(graph)
    return scipy.optimize.linprog(costs, A_eq=matrix, b_eq=[1, 0] * len(edges), bounds=bounds).fun


def overclassed(project, design):
    """How many pipes could be swapped for a cheaper one that is as wide and bears the pressure."""
    sizes = sizes_in(project, design)
    pressures = ((sizes[k.id], static_pressure(project, k)) for k in project.network.links if k.id in sizes)
    return sum(
        any(
            s.cost < size.cost and s.diameter >= size.diameter and s.pressure_rating >= pressure
            for s in project.catalogue
        )
        for size, pressure in pressures
    )


def main():
    print_heading("Problem", "Seconds", "Rows", "Cost", "Feasible", "In too dear a class", "Above the bound")
    for name, seconds in (("town-196-branched", 5), ("town-196-looped", 10), ("town-2025-branched", 30)):
        if not (flat := problem(name)):
            continue
        for classes in (list(RATIOS), [25]):
            project = replace(on_a_slope(flat), catalogue=tuple(catalogue(classes)))
            best = wds.optimize(project, seconds=seconds).best
            least = bound(project, best.design)
            dear = f"{overclassed(project, best.design)} of {len(best.design.diameters)}"
            above = f"{best.cost / least - 1:.2%}" if least else ""
            print_row(name, seconds, len(project.catalogue), f"{best.cost:,.0f}", best.feasible, dear, above)


if __name__ == "__main__":
    main()
