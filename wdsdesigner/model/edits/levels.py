"""The level of a place that is new or has moved: measured there, or else left for the engineer to give."""

import heapq
import math
from dataclasses import replace
from functools import cached_property
from typing import Any

from wdsdesigner.model.derived.drawing import course, nearest_on, places, share_at
from wdsdesigner.model.derived.ground import Ground, is_surveyed, level_at
from wdsdesigner.model.network import (
    NO_ELEVATION,
    Customer,
    Junction,
    Network,
    Point,
    Source,
    ground_of,
    lacks_elevation,
    lacks_head,
    nodes_of,
)

_MEASURED_WITHIN = 10.0  # metres, over which a steep street rises by one
A_SMALL_MOVE = 30.0  # metres, by which a link too can move and keep its ground
_SAME_LEVEL = 0.5  # metres
_NEIGHBOURS = 5
_PLACED = ("junctions", "sources", "customers")


def is_flat(network: Network) -> bool:
    """Whether it is a drawing with no level but zero, as a teaching example is."""
    return not (
        network.origin
        or network.crs
        or any(junction.elevation for junction in network.junctions)
        or any(customer.elevation for customer in network.customers)
        or any(source.ground for source in network.sources)
        or any(level for link in network.links for _, level in link.ground)
    )


def unmeasured_elevation(network: Network) -> float:
    """Beside real levels, a zero would promise pressure that is not there."""
    return 0.0 if is_flat(network) else NO_ELEVATION


def site_level(node: Junction | Source) -> float:
    """The elevation for a junction right beside it."""
    is_unknown = isinstance(node, Source) and node.ground is None and lacks_head(node)
    return NO_ELEVATION if is_unknown else ground_of(node)


def device_outlets(network: Network) -> set[str]:
    """Of the two ends of each device in a pipe, the junction that takes its level from the other."""
    sources = {source.id for source in network.sources}
    return {k.start if k.end in sources else k.end for k in network.links if k.device and k.device.in_line}


class Terrain:
    """The ground that a network knows: along its surveyed links, and at its customers."""

    def __init__(self, network: Network) -> None:
        self._network, self._reach = network, _MEASURED_WITHIN / network.map_scale

    @cached_property
    def _routes(self) -> list[tuple[list[Point], Ground]]:
        """A house counts as a route of no length."""
        at, links = places(self._network), self._network.links
        houses = (customer for customer in self._network.customers if not lacks_elevation(customer))
        return [
            *((line, link.ground) for link in links if is_surveyed(link) and (line := course(link, at))),
            *(([house.position] * 2, ((0.0, house.elevation),)) for house in houses),
        ]

    @cached_property
    def _bounds(self) -> Any:
        """Rows of least x, least y, greatest x and greatest y, for all routes."""
        import numpy as np

        points = np.array([point for line, _ in self._routes for point in line])
        starts = np.cumsum([0, *(len(line) for line, _ in self._routes[:-1])])
        lows, highs = np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)
        return np.hstack([lows - self._reach, highs + self._reach]).T.copy()

    def level_at(self, point: Point) -> float | None:
        """That of the nearest measurement, if it is near enough to be of the same place."""
        if not self._routes:
            return None
        (left, bottom, right, top), (x, y) = self._bounds, point
        (near,) = ((left <= x) & (x <= right) & (bottom <= y) & (y <= top)).nonzero()
        gaps = ((nearest_on(self._routes[number][0], point)[0], number) for number in near)
        gap, nearest = min(gaps, default=(math.inf, 0))
        line, ground = self._routes[nearest]
        return level_at(ground, min(share_at(line, point), 1.0)) if gap <= self._reach else None


def elevation_at(network: Network, point: Point) -> float:
    """For a new junction."""
    measured = Terrain(network).level_at(point)
    return unmeasured_elevation(network) if measured is None else measured


def elevations_around(network: Network, point: Point) -> list[float]:
    """Of the nearest junctions that have one. They are a hint, and no measurement."""
    known = ((j.position, j.elevation) for j in network.junctions if j.position and not lacks_elevation(j))
    return [level for _, level in heapq.nsmallest(_NEIGHBOURS, known, lambda j: math.dist(j[0], point))]


def with_levels_after_moves(before: Network, after: Network) -> Network:
    """A level that came from the terrain belongs to its place, and does not move with a node or a house."""
    if not any(link.ground for link in before.links):
        return after
    was = {place.id: place for place in (*nodes_of(before), *before.customers)}
    on_ground = {end for link in before.links if link.ground for end in (link.start, link.end)}
    terrain, outlets = Terrain(before), device_outlets(after)

    def is_from_terrain(name: str, point: Point, level: float) -> bool:
        measured = terrain.level_at(point)
        return name in on_ground if measured is None else abs(measured - level) <= _SAME_LEVEL

    def level_now(place: Junction | Source | Customer) -> float | None:
        old, level = was.get(place.id), _own_level(place)
        if not (old and old.position and place.position) or place.id in outlets:
            return level
        if old.position == place.position:
            return level
        if level != _own_level(old):  # it was given together with the new place
            return level
        if level is not None and not is_from_terrain(place.id, old.position, level):
            return level
        is_near = math.dist(old.position, place.position) * before.map_scale <= A_SMALL_MOVE
        if isinstance(place, Customer) and is_near:  # its own measurement is as good as the street's
            return level
        measured = terrain.level_at(place.position)
        return level if measured is None and is_near else measured

    def levelled(place: Any) -> Any:
        if place is was.get(place.id) or (level := level_now(place)) == _own_level(place):
            return place
        if isinstance(place, Source):
            return replace(place, ground=level)
        return replace(place, elevation=NO_ELEVATION if level is None else level)

    parts: Any = {part: tuple(map(levelled, getattr(after, part))) for part in _PLACED}
    return replace(after, **{part: new for part, new in parts.items() if new != getattr(after, part)})


def _own_level(place: Junction | Source | Customer) -> float | None:
    if isinstance(place, Source):
        return place.ground
    return None if lacks_elevation(place) else place.elevation
