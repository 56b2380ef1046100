"""The network as a drawing: places, bends and the lengths that follow from them."""

import math
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from wdsdesigner.model.network import Link, Network, Point, nodes_of

_MOST_FOR_SPRINGS = 300


def places(network: Network) -> dict[str, Point]:
    return {node.id: node.position for node in nodes_of(network) if node.position}


def course(link: Link, at: Mapping[str, Point]) -> list[Point]:
    """The link's ends and bends; nothing if an end has no place."""
    return [at[link.start], *link.vertices, at[link.end]] if link.start in at and link.end in at else []


def drawn_length(points: Sequence[Point]) -> float:
    return sum(math.dist(a, b) for a, b in pairwise(points))


def nearest_on(points: Sequence[Point], point: Point) -> tuple[float, int, Point]:
    """The distance from a point to a course, the segment that is nearest, and the spot on it."""
    found = []
    for index, ((x, y), (end_x, end_y)) in enumerate(pairwise(points)):
        dx, dy = end_x - x, end_y - y
        share = min(max(((point[0] - x) * dx + (point[1] - y) * dy) / (dx * dx + dy * dy or 1), 0), 1)
        spot = (x + share * dx, y + share * dy)
        found.append((math.dist(point, spot), index, spot))
    return min(found)


def remeasured(network: Network) -> Network:
    """The network with each length that follows the drawing brought up to date."""
    at = places(network)

    def measured(link: Link) -> Link:
        if not (link.length_follows_drawing and (points := course(link, at))):
            return link
        length = round(drawn_length(points) * network.map_scale, 2)
        return link if length == link.length else replace(link, length=length)

    return replace(network, links=tuple(map(measured, network.links)))


def apparent_scale(network: Network) -> float:
    """Metres in a unit of the coordinates, judging by the links' lengths: an INP file does not say."""
    at = places(network)
    ratios = [k.length / drawn for k in network.links if (drawn := drawn_length(course(k, at))) > 1e-9]
    return min(max(float(f"{statistics.median(ratios):.3g}"), 1e-8), 1e11) if ratios else 1.0


def with_every_place(network: Network) -> Network:
    """The network with a place for each node that had none: among its neighbours, or by a layout."""
    at = places(network)
    if all(node.position for node in nodes_of(network)):
        return network
    import networkx

    graph = networkx.Graph()
    graph.add_nodes_from(node.id for node in nodes_of(network))
    graph.add_edges_from((k.start, k.end) for k in network.links if k.start in graph and k.end in graph)
    laid_out = not at
    if laid_out:
        layout = networkx.kamada_kawai_layout if len(graph) <= _MOST_FOR_SPRINGS else networkx.spectral_layout
        at = {node: (float(x), float(y)) for node, (x, y) in layout(graph, scale=1000).items()}
    xs, ys = zip(*at.values(), strict=True)
    step = max(max(xs) - min(xs), max(ys) - min(ys)) / len(graph) ** 0.5 / 2 or 100.0
    outwards = [node for layer in networkx.bfs_layers(graph, list(at)) for node in layer]
    for turn, node in enumerate([*outwards, *graph]):
        if node not in at:
            near = [at[other] for other in graph[node] if other in at] or [(min(xs), min(ys))]
            x, y = (statistics.fmean(values) for values in zip(*near, strict=True))
            at[node] = (x + step * math.cos(2.4 * turn), y + step * math.sin(2.4 * turn))
    network = replace(
        network,
        junctions=tuple(replace(junction, position=at[junction.id]) for junction in network.junctions),
        sources=tuple(replace(source, position=at[source.id]) for source in network.sources),
    )
    return replace(network, map_scale=apparent_scale(network)) if laid_out else network
