"""Candidate links proposed from where the nodes lie."""

from collections.abc import Collection
from enum import StrEnum
from itertools import pairwise

import numpy as np
from scipy.spatial import Delaunay, KDTree, QhullError

from wdsdesigner.model.derived.drawing import places
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.network import Network, device_junctions, existing_ends

MOST_PROPOSED = 100_000
_WIDEST_ANGLE = np.radians(140)  # a side opposite a wider one only runs past a node, beside two other links


class Rule(StrEnum):
    DELAUNAY = "Delaunay triangulation"
    NEAREST = "Nearest neighbours"
    WITHIN = "Every pair within a distance"


def _triangulated(points: np.ndarray) -> np.ndarray:
    try:
        triangles = Delaunay(points).simplices
    except QhullError:  # two points, or all in one line
        return np.array(list(pairwise(np.argsort(points[:, np.ptp(points, axis=0).argmax()]))))
    corners = np.concatenate([np.roll(triangles, turn, axis=1) for turn in range(3)])
    sides = np.sort(corners[:, :2], axis=1)
    to_ends = points[corners[:, :2]] - points[corners[:, 2:]]
    cosines = to_ends.prod(axis=1).sum(axis=1) / np.linalg.norm(to_ends, axis=2).prod(axis=1)
    keys = sides[:, 0].astype(int) * len(points) + sides[:, 1]
    return sides[~np.isin(keys, keys[cosines < np.cos(_WIDEST_ANGLE)])]


def propose_links(
    network: Network, among: Collection[str] | None, rule: Rule, neighbours: int, longest: float | None
) -> list[tuple[str, str]]:
    """Pairs of nodes to join, at most `longest` metres apart: none joined yet, and never two sources.

    Among all nodes, two that both lie on the existing network are not joined either, and the ends of a
    device in a pipe are passed over.
    """
    wanted = places(network).keys() - device_junctions(network) if among is None else among
    at = {node: place for node, place in places(network).items() if node in wanted}
    if len(at) < 2:
        return []
    names = list(at)
    points = np.array(list(at.values())) * network.map_scale
    points -= points.mean(axis=0)
    tree = KDTree(points)
    if rule == Rule.DELAUNAY:
        pairs = _triangulated(points)
    elif rule == Rule.NEAREST:
        nearest = tree.query(points, min(neighbours + 1, len(points)))[1]
        pairs = np.column_stack([np.repeat(np.arange(len(points)), nearest.shape[1]), nearest.ravel()])
    elif tree.count_neighbors(tree, longest or np.inf) > 2 * MOST_PROPOSED + len(points):
        raise InputError(f"That would be more than {MOST_PROPOSED:,} links. Choose a shorter distance.")
    else:
        pairs = tree.query_pairs(longest or np.inf, output_type="ndarray")
    pairs = np.unique(np.sort(pairs, axis=1), axis=0)
    lengths = np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1)
    joined = {frozenset((link.start, link.end)) for link in network.links}
    sources = {source.id for source in network.sources} | (existing_ends(network) if among is None else set())
    fitting = (
        (names[a], names[b]) for a, b in pairs[(lengths >= 0.01) & (lengths <= (longest or np.inf))].tolist()
    )
    return [pair for pair in fitting if frozenset(pair) not in joined and not sources.issuperset(pair)]
