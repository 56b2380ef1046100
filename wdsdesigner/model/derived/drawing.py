"""The network as a drawing: places, bends and the lengths that follow from them."""

import math
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from wdsdesigner.model.network import Link, Network, Point, nodes_of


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


def remeasured(network: Network, before: Network | None = None) -> Network:
    """The network with each length that follows the drawing made good, where it changed since `before`."""
    at = places(network)
    known = set[int]()
    moved = set[str]()
    if before and before.map_scale == network.map_scale:
        known = set(map(id, before.links))
        moved = {node for node, _ in at.items() - places(before).items()}

    def measured(link: Link) -> Link:
        if id(link) in known and link.start not in moved and link.end not in moved:
            return link
        if not (link.length_follows_drawing and (points := course(link, at))):
            return link
        length = round(drawn_length(points) * network.map_scale, 2)
        return link if length == link.length else replace(link, length=length)

    return replace(network, links=tuple(map(measured, network.links)))


def apparent_scale(network: Network) -> float:
    """Metres in a unit of the coordinates, judging by the links' lengths: an INP file does not say."""
    at = places(network)
    ratios = [
        k.length / drawn for k in network.links if k.length and (drawn := drawn_length(course(k, at))) > 1e-9
    ]
    return min(max(float(f"{statistics.median(ratios):.3g}"), 1e-8), 1e11) if ratios else 1.0


def undistorted(network: Network) -> Network:
    """The network with its x shortened, if its coordinates look like longitude and latitude."""
    points = list(places(network).values())
    if not points or any(abs(x) > 360 or abs(y) > 85 for x, y in points):
        return network
    xs, ys = zip(*points, strict=True)
    lengths_are_degrees = all(link.length < 1 for link in network.links)
    if max(max(xs) - min(xs), max(ys) - min(ys)) > 5 or not (
        lengths_are_degrees or 30_000 < apparent_scale(network) < 300_000
    ):
        return network
    scale = math.cos(math.radians((min(ys) + max(ys)) / 2))

    def moved(node: Any) -> Any:
        return replace(node, position=(node.position[0] * scale, node.position[1])) if node.position else node

    return replace(
        network,
        junctions=tuple(map(moved, network.junctions)),
        sources=tuple(map(moved, network.sources)),
        links=tuple(replace(k, vertices=tuple((x * scale, y) for x, y in k.vertices)) for k in network.links),
        x_scale=scale,
    )
