"""Making links of pieces: merging chains, pruning dead ends, dividing, and finding the separate parts."""

import math
from collections.abc import Collection, Iterable, Sequence

import shapely
from scipy.cluster.hierarchy import DisjointSet
from shapely.ops import substring

from wdsdesigner.formats.gis.steps.noding import Piece, meeting
from wdsdesigner.model.derived.drawing import drawn_length
from wdsdesigner.model.network import Point


def without_dead_ends(pieces: Sequence[Piece], anchors: Collection[Point]) -> list[Piece]:
    at, gone = meeting(pieces), set()
    waiting = list(at)
    while waiting:
        node = waiting.pop()
        if len(at[node]) == 1 and node not in anchors:
            index = at[node][0]
            gone.add(index)
            for end in pieces[index].ends:
                at[end].remove(index)
                waiting.append(end)
    return [piece for index, piece in enumerate(pieces) if index not in gone]


def merged(pieces: Sequence[Piece], anchors: Collection[Point]) -> list[Piece]:
    """Join pieces through each node at which nothing branches off and the cost factor and the tier stay."""
    at = meeting(pieces)
    used = set()
    chains = []
    needless = {
        node
        for node, (first, *others) in at.items()
        if len(others) == 1 and node not in anchors
        if pieces[first].cost_factor == pieces[others[0]].cost_factor
        if pieces[first].tier == pieces[others[0]].tier
    }
    for index, piece in enumerate(pieces):
        if index in used:
            continue
        used.add(index)
        points = list(piece.points)
        for _ in ("forwards", "backwards"):
            while points[-1] in needless and (unused := [i for i in at[points[-1]] if i not in used]):
                used.add(unused[0])
                following = pieces[unused[0]].points
                points += following[1:] if following[0] == points[-1] else following[-2::-1]
            points.reverse()
        chains.append(piece._replace(points=tuple(points)))
    return chains


def part_count(piece: Piece, longest: float) -> int:
    """A ring has three at least, since a link needs two different ends."""
    is_ring = piece.points[0] == piece.points[-1]
    return max(math.ceil(drawn_length(piece.points) / longest - 1e-3), 3 if is_ring else 1)


def divided(pieces: Iterable[Piece], longest: float) -> list[Piece]:
    """Cut long pieces and rings into equal parts."""
    parts = []
    for piece in pieces:
        count = part_count(piece, longest)
        if count == 1:
            parts.append(piece)
            continue
        line, start = shapely.LineString(piece.points), piece.points[0]
        length = drawn_length(piece.points)
        for number in range(count):
            *bends, end = substring(line, length * number / count, length * (number + 1) / count).coords[1:]
            end = piece.points[-1] if number == count - 1 else end
            parts.append(piece._replace(points=(start, *bends, end)))
            start = end
    return parts


def strays(pieces: Sequence[Piece], anchors: Collection[Point]) -> list[list[int]]:
    """The groups of pieces that reach no anchor; or, if no group does, all but the longest."""
    joined = DisjointSet(meeting(pieces))
    for piece in pieces:
        joined.merge(*piece.ends)
    groups: dict[Point, list[int]] = {}
    for index, piece in enumerate(pieces):
        groups.setdefault(joined[piece.points[0]], []).append(index)
    main = {joined[anchor] for anchor in anchors if anchor in joined} or {
        max(groups, key=lambda root: sum(drawn_length(pieces[index].points) for index in groups[root]))
    }
    return [group for root, group in groups.items() if root not in main]
