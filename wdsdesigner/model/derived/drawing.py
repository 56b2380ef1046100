"""The network as a drawing: places, bends and the lengths that follow from them."""

import math
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from wdsdesigner.model.derived.ground import is_surveyed, level_at
from wdsdesigner.model.network import Link, Network, Point, nodes_of

NODE_GAP = 1.0  # metres on the map from a node to the junction of its device, or to a dead end
_SAME_GROUND = 30.0  # metres, the cell of a usual terrain model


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


def divided_at(points: Sequence[Point], shares: Sequence[float]) -> list[list[Point]]:
    """A course in parts, which end at these rising shares of its length."""
    whole, passed, parts = drawn_length(points), 0.0, [[points[0]]]
    waiting = [share * whole for share in reversed(shares)]
    for (x, y), end in pairwise(points):
        length = math.dist((x, y), end)
        while waiting and length and waiting[-1] <= passed + length * (1 + 1e-9):
            part = (waiting.pop() - passed) / length
            spot = end if part > 1 - 1e-9 else (x + part * (end[0] - x), y + part * (end[1] - y))
            parts[-1].append(spot)
            parts.append([spot])
        passed += length
        if parts[-1] != [end]:
            parts[-1].append(end)
    return parts


def short_of_its_end(
    points: Sequence[Point], at_start: bool, map_scale: float
) -> tuple[Point, tuple[Point, ...]]:
    """Where a course stops to leave room beside its node, and the bends that it keeps."""
    gap = min(NODE_GAP / map_scale / (drawn_length(points) or 1.0), 0.25)
    before, after = divided_at(points, [gap if at_start else 1 - gap])
    return after[0], tuple((after if at_start else before)[1:-1])


def point_at(points: Sequence[Point], share: float) -> Point:
    return divided_at(points, [share])[0][-1]


def share_at(points: Sequence[Point], point: Point) -> float:
    """Of the way along a course, to its spot that is nearest to a point."""
    _, segment, spot = nearest_on(points, point)
    return drawn_length([*points[: segment + 1], spot]) / (drawn_length(points) or 1.0)


def _moved_ground(link: Link, old: Sequence[Point], new: Sequence[Point], reach: float) -> tuple[Point, ...]:
    """The levels that still lie within reach. Unless all of the course does, it is no longer surveyed."""
    if not (old and new):
        return ()
    spots = [(point_at(old, share), level) for share, level in link.ground]
    near = {share_at(new, spot): level for spot, level in spots if nearest_on(new, spot)[0] <= reach}
    inner = sorted((share, level) for share, level in near.items() if 0 < share < 1)
    pairs = ((old, new), (new, old))
    if is_surveyed(link) and all(nearest_on(other, p)[0] <= reach for one, other in pairs for p in one):
        first, last = (level_at(link.ground, share_at(old, end)) or 0.0 for end in (new[0], new[-1]))
        return ((0.0, first), *inner, (1.0, last))
    return tuple(inner)


def _with_moved_ground(network: Network, before: Network) -> Network:
    grounded = {link.id: link for link in before.links if link.ground}
    if not grounded:
        return network
    at, was_at, reach = places(network), places(before), _SAME_GROUND / network.map_scale

    def moved(link: Link) -> Link:
        was = grounded.get(link.id)
        if was is None or was.ground is not link.ground:
            return link
        old, new = course(was, was_at), course(link, at)
        return link if old == new else replace(link, ground=_moved_ground(link, old, new, reach))

    return replace(network, links=tuple(map(moved, network.links)))


def remeasured(network: Network, before: Network | None = None) -> Network:
    """The network with lengths and ground made to follow the drawing, where that changed since `before`."""
    network = _with_moved_ground(network, before) if before else network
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
