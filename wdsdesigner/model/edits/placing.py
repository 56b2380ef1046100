"""Places for nodes that have none."""

import math
import statistics
from dataclasses import replace
from typing import Any

from wdsdesigner.model.derived.drawing import apparent_scale, places
from wdsdesigner.model.network import Network, Point, nodes_of

_MOST_FOR_SPRINGS = 200
_PIVOTS = 40


def _by_pivots(graph: Any) -> dict[str, Point]:
    """Distances follow those along the links from a few far-apart nodes (Brandes and Pich 2006)."""
    import networkx
    import numpy as np
    from scipy.sparse.csgraph import dijkstra

    nodes = list(max(networkx.connected_components(graph), key=len))
    order = {node: index for index, node in enumerate(graph)}
    nodes.sort(key=order.__getitem__)
    matrix = networkx.to_scipy_sparse_array(graph, nodes, format="csr")
    matrix.indices = matrix.indices.astype(np.int32)
    matrix.indptr = matrix.indptr.astype(np.int32)
    distances = [dijkstra(matrix, indices=0)]
    while len(distances) < _PIVOTS:
        distances.append(dijkstra(matrix, indices=int(np.min(distances, axis=0).argmax())))
    squares = np.square(distances).T
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    axes, weights, _ = np.linalg.svd(squares, full_matrices=False)
    points = np.zeros((len(nodes), 2))
    points[:, : len(nodes)] = axes[:, :2] * np.sqrt(weights[:2])
    points *= 1000 / (abs(points).max() or 1)
    # Dead ends of one junction would otherwise fall on one spot.
    turns = 2.4 * np.arange(len(nodes))
    points += 150 / len(nodes) ** 0.5 * np.column_stack([np.cos(turns), np.sin(turns)])
    return {node: (x, y) for node, (x, y) in zip(nodes, points.tolist(), strict=True)}


def _laid_out(graph: Any) -> dict[str, Point]:
    import networkx

    if len(graph) > _MOST_FOR_SPRINGS or not networkx.is_connected(graph):
        return _by_pivots(graph)
    return {n: (float(x), float(y)) for n, (x, y) in networkx.kamada_kawai_layout(graph, scale=1000).items()}


def with_every_place(network: Network) -> Network:
    """The network with a place for each node that had none: among its neighbours, or by a layout."""
    if all(node.position for node in nodes_of(network)):
        return network
    import networkx

    graph = networkx.Graph()
    graph.add_nodes_from(node.id for node in nodes_of(network))
    graph.add_edges_from((k.start, k.end) for k in network.links if k.start in graph and k.end in graph)
    given = places(network)
    at = dict(given) or _laid_out(graph)
    xs, ys = zip(*at.values(), strict=True)
    step = max(max(xs) - min(xs), max(ys) - min(ys)) / len(graph) ** 0.5 / 2 or 100.0
    corner = (min(xs), min(ys))
    # A layer comes in the order of a set, which differs from one run of the program to the next.
    order = {node: number for number, node in enumerate(graph)}
    layers = networkx.bfs_layers(graph, list(at))
    outwards = [node for layer in layers for node in sorted(layer, key=order.__getitem__)]
    for turn, node in enumerate([*outwards, *graph]):
        if node not in at:
            near = [at[other] for other in graph[node] if other in at] or [corner]
            x, y = (statistics.fmean(values) for values in zip(*near, strict=True))
            at[node] = (x + step * math.cos(2.4 * turn), y + step * math.sin(2.4 * turn))
    if not given:
        at = {node: (round(x, 2), round(y, 2)) for node, (x, y) in at.items()}
    network = replace(
        network,
        junctions=tuple(replace(junction, position=at[junction.id]) for junction in network.junctions),
        sources=tuple(replace(source, position=at[source.id]) for source in network.sources),
    )
    return network if given else replace(network, map_scale=apparent_scale(network))
