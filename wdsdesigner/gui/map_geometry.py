"""A network's drawing as arrays, and the view onto it."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from wdsdesigner.model.network import Network, nodes_of

Array = NDArray[Any]

_MOST_FOR_SPRINGS = 300


def _positions(network: Network) -> Array:
    """Each node's place. One without coordinates goes among its neighbours."""
    nodes = nodes_of(network)
    known = {node.id: np.array(node.position) for node in nodes if node.position}
    if len(known) < len(nodes):
        import networkx

        graph = networkx.Graph()
        graph.add_nodes_from(node.id for node in nodes)
        graph.add_edges_from((k.start, k.end) for k in network.links if k.start in graph and k.end in graph)
        if not known:
            small = len(graph) <= _MOST_FOR_SPRINGS
            known = networkx.kamada_kawai_layout(graph) if small else networkx.spectral_layout(graph)
        placed = np.array(list(known.values()))
        step = float(np.ptp(placed, axis=0).max()) / len(graph) ** 0.5 / 2 or 1.0
        outward = [node for layer in networkx.bfs_layers(graph, list(known)) for node in layer]
        for turn, node in enumerate([*outward, *graph]):
            if node not in known:
                near = [known[other] for other in graph[node] if other in known] or [placed.min(axis=0)]
                known[node] = np.mean(near, axis=0) + step * np.array(
                    [np.cos(2.4 * turn), np.sin(2.4 * turn)]
                )
    return np.array([known[node.id] for node in nodes], float).reshape(-1, 2)


class Geometry:
    def __init__(self, network: Network) -> None:
        self.network = network
        self.nodes = _positions(network)
        self.node_index = {node.id: index for index, node in enumerate(nodes_of(network))}
        self.link_index = {link.id: index for index, link in enumerate(network.links)}
        places = self.nodes.tolist()
        segments, owners = [], []
        for index, link in enumerate(network.links):
            if link.start in self.node_index and link.end in self.node_index:
                points = [
                    places[self.node_index[link.start]],
                    *link.vertices,
                    places[self.node_index[link.end]],
                ]
                segments += [(points[i], points[i + 1]) for i in range(len(points) - 1)]
                owners += [index] * (len(points) - 1)
        self.segments = np.array(segments, float).reshape(-1, 2, 2)
        self.owners = np.array(owners, int)
        lengths = np.linalg.norm(self.segments[:, 1] - self.segments[:, 0], axis=1)
        self.typical_length = float(np.median(np.bincount(self.owners, lengths))) if owners else 1.0
        order = np.lexsort((-lengths, self.owners))
        # Each link's longest segment carries its arrow and label.
        self.main_segments = order[np.unique(self.owners[order], return_index=True)[1]]

    def nearest_node(self, point: Array, within: float) -> int | None:
        distances = np.linalg.norm(self.nodes - point, axis=1)
        return int(distances.argmin()) if len(distances) and distances.min() <= within else None

    def nearest_link(self, point: Array, within: float) -> int | None:
        starts, along = self.segments[:, 0], self.segments[:, 1] - self.segments[:, 0]
        share = ((point - starts) * along).sum(axis=1) / np.maximum((along**2).sum(axis=1), 1e-300)
        distances = np.linalg.norm(starts + share.clip(0, 1)[:, None] * along - point, axis=1)
        return int(self.owners[distances.argmin()]) if len(distances) and distances.min() <= within else None


@dataclass(frozen=True)
class Viewport:
    """Pixels from map coordinates, with north up."""

    scale: float = 1.0
    left: float = 0.0
    top: float = 0.0

    @classmethod
    def fitting(cls, geometry: Geometry, width: float, height: float, margin: float) -> Self:
        points = np.concatenate([geometry.nodes, geometry.segments.reshape(-1, 2)])
        if not len(points):
            return cls()
        low, high = points.min(axis=0), points.max(axis=0)
        room = np.maximum([width - 2 * margin, height - 2 * margin], 1)
        scale = 1 / (float(((high - low) / room).max()) or 1.0)
        return cls(scale).centred((low + high) / 2, width / 2, height / 2)

    def centred(self, point: Array, x: float, y: float) -> Self:
        """The same scale, with `point` at pixel (x, y)."""
        return type(self)(self.scale, point[0] - x / self.scale, point[1] + y / self.scale)

    def to_pixels(self, points: Array) -> Array:
        return (points - (self.left, self.top)) * (self.scale, -self.scale)

    def to_map(self, x: float, y: float) -> Array:
        return np.array([self.left + x / self.scale, self.top - y / self.scale])
