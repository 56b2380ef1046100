"""A network's drawing as arrays, and the view onto it."""

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from wdsdesigner.gui.state.customers import customer_arrays
from wdsdesigner.model.derived.schemes import scheme_of
from wdsdesigner.model.design import NO_WORKS, Works
from wdsdesigner.model.network import Link, Network, nodes_of
from wdsdesigner.model.project import Project

Array = NDArray[Any]

NEW_MAP_SCALE = 0.5  # pixels to a metre, while there is nothing to fit
_BOW = 0.08


def _bowed(points: Array, rank: int) -> Array:
    """A course moved aside between its ends, so that parallel pipes can be told apart and picked."""
    along = points[-1] - points[0]
    aside = np.array([-along[1], along[0]]) * _BOW * rank
    first, last = points[0] + 0.15 * (points[1] - points[0]), points[-1] + 0.15 * (points[-2] - points[-1])
    return np.array([points[0], *(np.array([first, *points[1:-1], last]) + aside), points[-1]])


def _nearest(points: Array, point: Array, within: float) -> int | None:
    distances = np.hypot(points[:, 0] - point[0], points[:, 1] - point[1])
    return int(distances.argmin()) if len(distances) and distances.min() <= within else None


class Geometry:
    """Every node must have a place. A link with an unknown end is not drawn."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.customers = customer_arrays(network)
        nodes = nodes_of(network)
        self.node_ids = [node.id for node in nodes]
        self.nodes = np.array([node.position or (0.0, 0.0) for node in nodes], float).reshape(-1, 2)
        self.node_index = {name: index for index, name in enumerate(self.node_ids)}
        self.link_index = {link.id: index for index, link in enumerate(network.links)}
        index = self.node_index.get
        self.ends = np.column_stack(
            [
                [index(link.start, -1) for link in network.links],
                [index(link.end, -1) for link in network.links],
            ]
        ).astype(int)
        self.pairs = np.sort(self.ends, axis=1) @ (len(self.nodes) + 1, 1)  # alike for parallel links
        drawn = (self.ends >= 0).all(axis=1)
        bent = drawn & np.array([bool(link.vertices) for link in network.links], bool)
        self._bows = twins = self._twins(np.asarray(drawn))
        self._with_works: tuple[Works, Geometry] | None = None
        self.offered = self  # the drawing before any works were put in
        bent[list(twins)] = True
        segments, owners = [self.nodes[self.ends[drawn & ~bent]]], [np.flatnonzero(drawn & ~bent)]
        for link in np.flatnonzero(bent).tolist():
            points = _bowed(self.course(link), twins[link]) if link in twins else self.course(link)
            segments.append(np.stack([points[:-1], points[1:]], axis=1))
            owners.append(np.full(len(points) - 1, link))
        self.segments, self.owners = np.concatenate(segments), np.concatenate(owners)
        lengths = np.linalg.norm(self.segments[:, 1] - self.segments[:, 0], axis=1)
        self.spacing = self._spacing(lengths)
        self.link_lengths = np.bincount(self.owners, lengths, len(network.links))
        # A link's arrow and label go on its longest segment, with a liking for the middle of the link.
        reached = np.cumsum(lengths) - lengths / 2
        starts = np.full(len(network.links), np.inf)
        np.minimum.at(starts, self.owners, reached - lengths / 2)
        off_centre = abs(reached - starts[self.owners] - self.link_lengths[self.owners] / 2)
        order = np.lexsort((off_centre - 2 * lengths, self.owners))
        self.main_segments = order[np.unique(self.owners[order], return_index=True)[1]]

    def with_works(self, project: Project, works: Works) -> "Geometry":
        """The drawing of a design's scheme, whose parts lie just where their links lie in this one."""
        if works == NO_WORKS or self.offered is not self:
            return self
        if self._with_works is None or self._with_works[0] != works:
            if self._bows or self.network is not project.network:
                project = replace(project, network=replace(self.network, links=self._bowed_links()))
            scheme = Geometry(scheme_of(project, works).network)
            scheme.offered, scheme.spacing = self, self.spacing
            self._with_works = works, scheme
        return self._with_works[1]

    def _bowed_links(self) -> tuple[Link, ...]:
        links = list(self.network.links)
        for link, rank in self._bows.items():
            bends = _bowed(self.course(link), rank)[1:-1].tolist()
            links[link] = replace(links[link], vertices=tuple(map(tuple, bends)))
        return tuple(links)

    def _twins(self, drawn: Array) -> dict[int, int]:
        """The links that lie exactly on an earlier one, each with how many lie under it."""
        _, pair, counts = np.unique(self.pairs, return_inverse=True, return_counts=True)
        seen, twins = Counter[object](), {}
        for link in np.flatnonzero(drawn & (counts[pair] > 1)).tolist():
            key = (self.pairs[link], frozenset(self.network.links[link].vertices))
            if seen[key]:
                twins[link] = seen[key]
            seen[key] += 1
        return twins

    def middle_of_parallels(self, link: int, among: Array) -> Array | None:
        """Of the other links between the same two nodes, if there are any."""
        others = among & (self.pairs == self.pairs[link])
        others[link] = False
        if not others.any():
            return None
        return self.segments[self.main_segments[others[self.owners[self.main_segments]]]].mean(axis=(0, 1))

    def _spacing(self, lengths: Array) -> float:
        """How far apart nodes usually are."""
        if len(lengths) >= len(self.nodes) / 2 and len(lengths):
            return float(np.median(np.bincount(self.owners, lengths)))
        return (
            float(np.ptp(self.nodes, axis=0).max()) / len(self.nodes) ** 0.5
            if len(self.nodes) > 50
            else np.inf
        )

    def course(self, link: int) -> Array:
        start, end = self.nodes[self.ends[link]]
        return np.array([start, *self.network.links[link].vertices, end])

    def points_of(self, nodes: Iterable[str], links: Iterable[str], customers: Collection[str] = ()) -> Array:
        """The places of these nodes and customers, and the ends and bends of these links."""
        chosen = np.isin(self.owners, [self.link_index.get(link, -1) for link in links])
        at_nodes = self.nodes[[self.node_index[node] for node in nodes if node in self.node_index]]
        at_customers = self.customers.positions[self.customers.rows(customers)]
        return np.concatenate([at_nodes, at_customers, self.segments[chosen].reshape(-1, 2)])

    def all_points(self) -> Array:
        return np.concatenate([self.nodes, self.segments.reshape(-1, 2)])

    def within(self, low: Array, high: Array) -> tuple[list[str], list[str], list[str]]:
        """The nodes, links and customers that lie wholly in a box."""
        nodes, customers = (
            np.flatnonzero(((points >= low) & (points <= high)).all(axis=1)).tolist()
            for points in (self.nodes, self.customers.positions)
        )
        inside = ((self.segments >= low) & (self.segments <= high)).all(axis=(1, 2))
        links = np.setdiff1d(self.owners[inside], self.owners[~inside])
        return (
            [self.node_ids[node] for node in nodes],
            [self.network.links[link].id for link in links],
            [self.customers.ids[row] for row in customers],
        )

    def place_of(self, name: str | None) -> Array | None:
        """Of a node or a customer."""
        if name in self.node_index:
            return self.nodes[self.node_index[name]]
        return self.customers.positions[self.customers.index[name]] if name in self.customers.index else None

    def nearest_node(self, point: Array, within: float) -> int | None:
        return _nearest(self.nodes, point, within)

    def nearest_customer(self, point: Array, within: float) -> int | None:
        return _nearest(self.customers.positions, point, within)

    def nearest_link(self, point: Array, within: float) -> int | None:
        starts = self.segments[:, 0]
        along = self.segments[:, 1] - self.segments[:, 0]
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
    def fitting(cls, points: Array, width: float, height: float, margin: float, scale: float = 1.0) -> Self:
        """The view that shows all the points; at `scale` if they have no extent."""
        low, high = (points.min(axis=0), points.max(axis=0)) if len(points) else (np.zeros(2), np.zeros(2))
        tightest = float(((high - low) / np.maximum([width - 2 * margin, height - 2 * margin], 1)).max())
        return cls(1 / tightest if tightest else scale).centred((low + high) / 2, width / 2, height / 2)

    def centred(self, point: Array, x: float, y: float) -> Self:
        """The same scale, with `point` at pixel (x, y)."""
        return type(self)(self.scale, point[0] - x / self.scale, point[1] + y / self.scale)

    def to_pixels(self, points: Array) -> Array:
        return (points - (self.left, self.top)) * (self.scale, -self.scale)

    def to_map(self, x: float, y: float) -> Array:
        return np.array([self.left + x / self.scale, self.top - y / self.scale])
