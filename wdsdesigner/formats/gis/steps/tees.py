"""Tees: where routes join the project's own links between their ends. Units are the map's.

A route tees in where it ends on a link. One that runs along links does not, nor does one that crosses
them, unless it would be joined to nothing: an extension needs its tie-ins, and no more.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
import shapely

from wdsdesigner.formats.gis.coordinate_systems import Array
from wdsdesigner.formats.gis.log import Log
from wdsdesigner.formats.gis.steps import chains, noding
from wdsdesigner.formats.gis.steps.noding import Piece, as_lines, meeting
from wdsdesigner.model.derived.drawing import course, places
from wdsdesigner.model.edits.network import split_links
from wdsdesigner.model.errors import counted, named
from wdsdesigner.model.network import NO_ELEVATION, LinkRole, Network, Point, is_plain_pipe, is_usable
from wdsdesigner.model.project import Project


class _Mains:
    """The links that can take a tee. Of an existing pipe and its duplicate, the existing one does."""

    def __init__(self, network: Network, tolerance: float) -> None:
        at = places(network)
        self.links = [k for k in network.links if is_usable(k) and is_plain_pipe(k) and course(k, at)]
        self.lines = as_lines([course(link, at) for link in self.links])
        self.tree, self.tolerance = shapely.STRtree(self.lines), tolerance

    def nearest(self, points: Sequence[Point]) -> dict[Point, int]:
        """For those that are near one."""
        spots = shapely.points(np.reshape(points, (-1, 2)))
        rows, found = self.tree.query(spots, "dwithin", self.tolerance)
        is_new = [self.links[index].role != LinkRole.EXISTING for index in found]
        order = np.lexsort((shapely.distance(spots[rows], self.lines[found]), is_new))[::-1]
        return {points[row]: index for row, index in zip(rows[order], found[order].tolist(), strict=True)}

    def crossings(self, lines: Array) -> list[Point]:
        rows, found = self.tree.query(lines, "crosses")
        points = shapely.get_coordinates(shapely.intersection(lines[rows], self.lines[found]))
        return list(dict.fromkeys(map(tuple, points.tolist())))


def _cuts(mains: _Mains, wanted: dict[Point, int]) -> tuple[dict[str, list[float]], dict[Point, Point]]:
    """The shares at which to split, and where each point goes. Near a node or another tee, it goes there."""
    cuts, moves, stops = dict[str, list[float]](), {}, dict[int, float]()
    feet = ((index, mains.lines[index].project(shapely.Point(at)), at) for at, index in wanted.items())
    for index, along, point in sorted(feet):
        line = mains.lines[index]
        if line.length - along <= min(mains.tolerance, along):
            stops[index] = line.length
        elif along - stops.setdefault(index, 0.0) > mains.tolerance:
            stops[index] = along
            cuts.setdefault(mains.links[index].id, []).append(along / line.length)
        moves[point] = line.interpolate(stops[index]).coords[0]
    return cuts, moves


def _with_tee_levels(project: Project, own: Network, split: Collection[str]) -> Project:
    """A tee on an existing pipe lies on the slope between its ends, but a reservoir has no elevation."""
    network = project.network
    levels = {junction.id: junction.elevation for junction in own.junctions}
    levels |= {source.id: source.tank.elevation if source.tank else NO_ELEVATION for source in own.sources}
    sources, found = {source.id for source in own.sources}, {}
    parts, onward = {k.id: k for k in network.links}, {k.start: k for k in network.links[len(own.links) :]}
    for link in own.links:
        if link.id in split and not link.ground and sources & {link.start, link.end}:
            first, last = levels[link.start], levels[link.end]
            part, passed = parts[link.id], 0.0
            while part.end not in levels:
                passed += part.length / link.length
                found[part.end] = (
                    NO_ELEVATION if NO_ELEVATION in (first, last) else first + passed * (last - first)
                )
                part = onward[part.end]
    junctions = tuple(replace(j, elevation=found[j.id]) if j.id in found else j for j in network.junctions)
    return replace(project, network=replace(network, junctions=junctions))


def _wanted(mains: _Mains, pieces: Sequence[Piece], anchors: Collection[Point]) -> dict[Point, int]:
    lines = as_lines([piece.points for piece in pieces])
    leaves = ~noding.run_along(lines, mains.tree, mains.tolerance)
    ends = [node for node, rows in meeting(pieces).items() if node not in anchors and leaves[rows].any()]
    wanted = mains.nearest(ends)
    joined = {*anchors, *wanted}
    has_joint = any(end in joined for piece in pieces for end in piece.ends)
    apart = (
        [row for group in chains.strays(pieces, joined) for row in group] if has_joint else range(len(pieces))
    )
    rows = [row for row in apart if leaves[row] and not pieces[row].tier]
    return wanted | mains.nearest(mains.crossings(lines[rows]))


def teed(project: Project, pieces: list[Piece], tolerance: float, log: Log) -> tuple[Project, list[Piece]]:
    """The project with its links split, and the pieces with their ends at the new junctions."""
    own = project.network
    mains = _Mains(own, tolerance)
    if not (mains.links and pieces):
        return project, pieces
    cuts, moves = _cuts(mains, _wanted(mains, pieces, set(places(own).values())))
    if cuts:
        project = _with_tee_levels(split_links(project, cuts), own, cuts)
        log.result(f"{counted(sum(map(len, cuts.values())), 'tee')}, into {named('link', cuts)}")
    anchors = list(dict.fromkeys(places(project.network).values()))
    if moves:
        pieces = noding.snapped(noding.moved(pieces, moves), anchors, tolerance, lambda _: None)
    lines = as_lines([piece.points for piece in pieces if not piece.tier])
    lines, nodes = (
        lines[~noding.run_along(lines, mains.tree, tolerance)],
        shapely.STRtree(shapely.points(anchors)),
    )
    crossings = mains.crossings(lines)
    gaps = nodes.query_nearest(
        shapely.points(np.reshape(crossings, (-1, 2))), return_distance=True, all_matches=False
    )[1]
    if passed := [point for point, gap in zip(crossings, gaps, strict=True) if gap > 2 * tolerance]:
        text = f"Routes cross the project's links at {counted(len(passed), 'place')} without joining them."
        log.note(f"{text} To join one, end a route there.", passed)
    return project, pieces
