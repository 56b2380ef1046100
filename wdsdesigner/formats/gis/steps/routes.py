"""Candidate links, and the junctions between them, from a layer of lines."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from wdsdesigner.formats.gis.coordinate_systems import Array
from wdsdesigner.formats.gis.log import Log
from wdsdesigner.formats.gis.map_frame import EVEN_SCALE, MapFrame
from wdsdesigner.formats.gis.plan import Routes
from wdsdesigner.formats.gis.reading.layer import Layer
from wdsdesigner.formats.gis.steps import chains, noding
from wdsdesigner.formats.gis.steps.bridges import Spans, tiers_of
from wdsdesigner.formats.gis.steps.noding import Piece, as_lines, courses_of, meeting
from wdsdesigner.formats.gis.steps.tees import teed
from wdsdesigner.model.checks.faults import MOST_ELEMENTS
from wdsdesigner.model.derived.drawing import course, drawn_length, places
from wdsdesigner.model.edits.network import free_ids
from wdsdesigner.model.errors import InputError, counted, named
from wdsdesigner.model.network import NO_ELEVATION, Junction, Link, LinkRole, Network, Point, nodes_of
from wdsdesigner.model.project import Project

_GRID = 0.001  # metres
_LEAST_TOLERANCE = 0.02  # so that no link's length rounds to nothing
_NEAR_MISS = 5.0  # times the tolerance
_ON_A_LINK = 0.2  # likewise
_MOST_SKETCHED = 15_000
_TRIAL_SHARES = (1 / 16, 1 / 4, 1.0)  # of a layer's width: one far too large is refused after a part
_FEWER = "Clip it to the area to be served, with --area or in the window's import, or filter it there."


class TooManyRoutes(InputError):
    sketch: Network | None = None  # of the longest lines, on which the user can draw an area


class Routed(NamedTuple):
    project: Project
    spans: Spans


def _cost_factors(layer: Layer, field: str, log: Log) -> Array:
    if not field:
        return np.ones(len(layer.shapes))
    factors = layer.values(field)
    # Databases fill unset numbers with zero, and a pipe that costs nothing would always be built.
    if (wrong := (factors <= 0) | (factors > 1e6)).any():
        raise InputError(
            f'{layer.name}, {layer.places(wrong)}: cost factor "{field}" must be above 0, or empty for 1.'
        )
    if (empty := np.isnan(factors)).any():
        log.note(f'{layer.name}: the cost factor is 1 for {counted(empty.sum(), "line")} with no "{field}".')
    return np.where(empty, 1.0, factors)


def _not_yet_in(network: Network, pieces: list[Piece], tolerance: float, log: Log) -> list[Piece]:
    """Leave out routes that the project has. One beside an existing pipe stays, as a possible duplicate."""
    at = places(network)
    courses = [points for k in network.links if k.role != LinkRole.EXISTING and (points := course(k, at))]
    if not courses:
        return pieces
    known = dict[frozenset[Point], list[list[Point]]]()
    for points in courses:
        known.setdefault(frozenset((points[0], points[-1])), []).append(points)
    lines = as_lines([piece.points for piece in pieces])
    on_links = noding.run_along(lines, shapely.STRtree(as_lines(courses)), tolerance * _ON_A_LINK)
    new = [
        piece
        for piece, is_on_links in zip(pieces, on_links, strict=True)
        if not is_on_links
        if not any(
            noding.run_together(piece.points, k, tolerance) for k in known.get(frozenset(piece.ends), ())
        )
    ]
    if len(new) < len(pieces):
        log.note(f"Left out, since the project already has them: {counted(len(pieces) - len(new), 'route')}.")
    return new


def _links(
    network: Network, pieces: Sequence[Piece], ids: Mapping[Point, str], frame: MapFrame, grid: float
) -> list[Link]:
    lines = shapely.simplify(as_lines([piece.points for piece in pieces]), 2 * grid, preserve_topology=False)
    names, links = free_ids("P", network.links), []
    for piece, points, length in zip(pieces, courses_of(lines), frame.lengths(lines).tolist(), strict=True):
        drawn = drawn_length(points) * network.map_scale
        follows = abs(drawn - length) <= EVEN_SCALE * length
        link = Link(
            id=next(names),
            start=ids[points[0]],
            end=ids[points[-1]],
            length=max(round(drawn if follows else length, 2), 0.01),
            vertices=points[1:-1],
            cost_factor=piece.cost_factor,
            length_follows_drawing=follows,
        )
        links.append(link)
    return links


def _report_joints(network: Network, joints: Mapping[Point, str], tolerance: float, log: Log) -> None:
    at = places(network)
    if joints:
        log.result(f"Joined to the network at {named('node', joints.values())}")
    elif at:
        log.warn("No route meets the network. Draw a link between them, or snap from farther.")
    spots = shapely.points(np.reshape(list(joints), (-1, 2)))
    rows, _ = shapely.STRtree(shapely.points(np.reshape(list(at.values()), (-1, 2)))).query(
        spots, "dwithin", tolerance
    )
    crowded = [name for name, near in zip(joints.values(), np.bincount(rows), strict=True) if near > 1]
    if crowded:
        log.warn(
            f"Routes join {named('node', crowded)}, but another node is as near. Check which is meant.",
            crowded,
        )


def _report_loose_ends(
    network: Network,
    pieces: Sequence[Piece],
    new: Mapping[Point, str],
    tolerance: float,
    frame: MapFrame,
    log: Log,
) -> None:
    """Dead ends that look as if they were meant to join something."""
    at, old = meeting(pieces), places(network)
    loose = [node for node in new if len(at[node]) == 1]
    courses = [*(piece.points for piece in pieces), *filter(None, (course(k, old) for k in network.links))]
    pairs = shapely.STRtree(as_lines(courses)).query(
        shapely.points(np.reshape(loose, (-1, 2))), "dwithin", _NEAR_MISS * tolerance
    )
    near = {}
    for row, index in pairs.T.tolist():
        if not {courses[index][0], courses[index][-1]} & set(pieces[at[loose[row]][0]].ends) or index >= len(
            pieces
        ):
            near[new[loose[row]]] = loose[row]
    if near:
        gap = log.distance(_NEAR_MISS * tolerance * frame.scale)
        text = f"Dead ends within {gap} of a link that they do not join: {named('junction', near)}."
        log.warn(text, list(near))


def _check_count(layer: Layer, count: int, noun: str, remedy: str = _FEWER) -> None:
    if count > MOST_ELEMENTS:
        raise TooManyRoutes(
            f"{layer.name} would give the project {counted(count, noun)} or more; "
            f"the most is {MOST_ELEMENTS:,}. {remedy}"
        )


def _noded(
    lines: Array, factors: Array, tiers: Array, layer: Layer, plan: Routes, grid: float, tolerance: float
) -> list[Piece]:
    """Split where they cross on one tier."""
    pieces, keeps_all = dict[int, list[Piece]](), plan.keep_dead_ends and plan.keep_strays
    for tier in np.unique(tiers).tolist():
        here = tiers == tier
        for share in _TRIAL_SHARES if keeps_all and not tier else (1.0,):
            parts = noding.split_at_crossings(noding.western_part(lines[here], share), grid)
            if keeps_all and len(parts) > MOST_ELEMENTS:
                _check_count(layer, noding.distinct_chains(parts, tolerance), "link")
        pieces[tier] = noding.priced(parts, lines[here], factors[here], tier, grid)
    on_ground = pieces.pop(0, [])
    # A bridge in several lines ends only where the last does, or where it shares a point with a street.
    corners = {point for piece in on_ground for point in piece.points} if pieces else set()
    return on_ground + chains.merged([piece for tier in pieces.values() for piece in tier], corners)


def _as_links(
    pieces: list[Piece], network: Network, layer: Layer, plan: Routes, frame: MapFrame, log: Log
) -> list[Piece]:
    """Each is to be one link."""
    anchors = dict.fromkeys(places(network).values())
    if not plan.keep_dead_ends:
        whole = pieces
        pieces = chains.without_dead_ends(pieces, anchors)
        if not pieces:
            raise InputError(f"{layer.name} has no loop, so nothing is left without its dead ends.")
        lost = sum(drawn_length(p.points) for p in whole) - sum(drawn_length(p.points) for p in pieces)
        log.note(f"{log.distance(lost * frame.scale)} of dead ends are left out.")
    pieces, longest = chains.merged(pieces, anchors), (plan.longest_link or math.inf) / frame.scale
    if plan.longest_link and len(pieces) <= MOST_ELEMENTS:
        _check_count(layer, sum(chains.part_count(p, longest) for p in pieces), "link", "Allow longer links.")
    pieces = chains.divided(pieces, longest)
    return sorted(pieces, key=lambda piece: sorted((-y, x) for x, y in piece.ends))  # IDs run from the north


def _with_links(
    network: Network, pieces: list[Piece], layer: Layer, plan: Routes, frame: MapFrame, grid: float, log: Log
) -> Network:
    log.advance(0.85)
    known = {point: name for name, point in reversed(places(network).items())}
    groups = chains.strays(pieces, known)
    apart = {index for group in groups for index in group}
    stray_length = log.distance(sum(drawn_length(pieces[index].points) for index in apart) * frame.scale)
    strays = f"{counted(len(groups), 'stray piece')} of {stray_length} in all"
    if groups and not plan.keep_strays:
        log.warn(f"Left out: {strays}.", points=[pieces[group[0]].points[0] for group in groups])
        pieces = [piece for index, piece in enumerate(pieces) if index not in apart]
        apart = set()
    nodes, names = meeting(pieces), free_ids("J", nodes_of(network))
    new = {node: next(names) for node in sorted(nodes, key=lambda at: -at[1]) if node not in known}
    _check_count(layer, len(network.links) + len(pieces), "link")
    _check_count(layer, len(nodes_of(network)) + len(new), "node")
    links = _links(network, pieces, known | new, frame, grid)
    total = log.distance(sum(link.length for link in links))
    log.result(f"{counted(len(links), 'link')} of {total} in all, and {counted(len(new), 'junction')}")
    if apart:
        ids = [links[index].id for index in sorted(apart)]
        log.warn(f"Not joined to the rest: {strays} ({named('link', ids)}).", links=ids)
    tolerance = plan.tolerance / frame.scale
    _report_joints(network, {node: known[node] for node in nodes if node in known}, tolerance, log)
    _report_loose_ends(network, pieces, new, tolerance, frame, log)
    junctions = (Junction(id=name, elevation=NO_ELEVATION, position=node) for node, name in new.items())
    return replace(network, junctions=(*network.junctions, *junctions), links=(*network.links, *links))


def _sketch(network: Network, lines: Array) -> Network:
    longest = lines[np.argsort(-shapely.length(lines))[:_MOST_SKETCHED]]
    courses = [points for points in courses_of(longest) if points[0] != points[-1]]
    ends = dict.fromkeys(end for points in courses for end in (points[0], points[-1]))
    ids = {end: f"J{number}" for number, end in enumerate(ends, 1)}
    links = (
        Link(id=f"P{number}", start=ids[points[0]], end=ids[points[-1]], length=1.0, vertices=points[1:-1])
        for number, points in enumerate(courses, 1)
    )
    junctions = (Junction(id=name, elevation=NO_ELEVATION, position=end) for end, name in ids.items())
    return replace(
        network, junctions=tuple(junctions), sources=(), links=tuple(links), customers=(), origin=None
    )


def add_routes(project: Project, layer: Layer, plan: Routes, frame: MapFrame, log: Log) -> Routed:
    """The project with the layer's routes. New junctions lack an elevation, but for tees."""
    grid = 10.0 ** round(math.log10(_GRID / frame.scale))
    tolerance = max(plan.tolerance, _LEAST_TOLERANCE) / frame.scale
    shapes = frame.placed(layer.shapes, layer.footprint(plan.layer.system), log)
    lines, owners = shapely.get_parts(shapes, return_index=True)
    tiers, are_spans = (each[owners] for each in tiers_of(layer, log))
    log.advance(0.1)
    try:
        pieces = _noded(
            lines, _cost_factors(layer, plan.cost_field, log)[owners], tiers, layer, plan, grid, tolerance
        )
        anchors = list(dict.fromkeys(places(project.network).values()))
        pieces = noding.snapped(pieces, anchors, tolerance, lambda share: log.advance(0.4 + 0.4 * share))
        if not pieces:
            raise InputError(
                f"{layer.name}: no line is longer than the snapping distance. Check its coordinate system."
            )
        project, pieces = teed(project, _not_yet_in(project.network, pieces, tolerance, log), tolerance, log)
        if pieces:
            pieces = _as_links(pieces, project.network, layer, plan, frame, log)
            project = replace(
                project, network=_with_links(project.network, pieces, layer, plan, frame, grid, log)
            )
        else:
            log.result("No new links")
    except TooManyRoutes as error:
        error.sketch = _sketch(project.network, lines)
        raise
    spans = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines[are_spans])))
    return Routed(project, Spans(tuple(spans), tolerance))
