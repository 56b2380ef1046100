"""Reservoirs on the routes. Their heads come last, so that typing one redoes nothing else."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from pyproj import CRS

from wdsdesigner.formats.gis.coordinate_systems import parse_system, system_name
from wdsdesigner.formats.gis.log import Log, Remark, Severity
from wdsdesigner.formats.gis.map_frame import MapFrame
from wdsdesigner.formats.gis.plan import Place
from wdsdesigner.formats.gis.steps.noding import as_lines
from wdsdesigner.model.derived.drawing import course, places, share_at
from wdsdesigner.model.derived.ground import level_at
from wdsdesigner.model.derived.loads import draws_water
from wdsdesigner.model.edits.network import free_ids, make_source, set_nodes, split_links
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.network import NO_HEAD, Link, Network, Point, is_plain_pipe, is_usable, nodes_of
from wdsdesigner.model.project import Project

_AT_A_NODE = 1.0  # metres along the link
_FAR, _TOO_FAR = 50.0, 2000.0


class Placed(NamedTuple):
    id: str
    moved: float  # metres, onto its route


def _on_the_map(place: Place, crs: CRS | None, frame: MapFrame) -> Point:
    x, y = frame.into_map(np.array([place.point]), parse_system(place.system) if place.system else crs)[0]
    return float(x), float(y)


def _nearest_route(network: Network, point: Point) -> tuple[Link, float]:
    at = places(network)
    links = [link for link in network.links if is_usable(link) and is_plain_pipe(link) and course(link, at)]
    if not links:
        raise InputError("There is no route to put a source on. Choose routes first.")
    gaps = shapely.distance(as_lines([course(link, at) for link in links]), shapely.Point(point))
    return links[gaps.argmin()], float(gaps.min())


def _with_junction(project: Project, link: Link, share: float, name: str) -> tuple[Project, str]:
    """One that can become a source. Beside a junction that draws water, it is a new one."""
    network, end = project.network, link.start if share < 0.5 else link.end
    margin = min(_AT_A_NODE / link.length, 0.5) if link.length else 0.5
    if min(share, 1 - share) <= margin:
        junction = next((junction for junction in network.junctions if junction.id == end), None)
        if junction is None:
            raise InputError(f"{name} would stand where source {end} already is.")
        if not any(draws_water(junction, case) for case in project.requirements.load_cases):
            return project, end
    project = split_links(project, {link.id: [min(max(share, margin), 1 - margin)]})
    return project, project.network.junctions[-1].id


def add_sources(
    project: Project, wanted: Sequence[Place], own: Network, crs: CRS | None, frame: MapFrame
) -> tuple[Project, list[Placed]]:
    """Without heads. A junction of `own`, the network as it was, keeps its ID. `crs` is the places' usual."""
    placed, old = [], {junction.id for junction in own.junctions}
    for place in wanted:
        point, name = _on_the_map(place, crs, frame), "The source at {:.10g}, {:.10g}".format(*place.point)
        link, gap = _nearest_route(project.network, point) if np.isfinite(point).all() else (None, np.inf)
        if link is None or not gap * frame.scale <= _TOO_FAR:
            far = f"{gap * frame.scale / 1000:,.1f} km from the nearest route" if link else "off the map"
            system = system_name(crs) if crs else "the routes' coordinates"
            order = "longitude, then latitude" if crs and crs.is_geographic else "x, then y"
            advice = "Remove it." if place.system else f"Give its {order}, in {system}."
            raise InputError(f"{name} is {far}. {advice}")
        share = share_at(course(link, places(project.network)), point)
        project, junction = _with_junction(project, link, share, name)
        project = make_source(project, junction)
        *others, source = project.network.sources
        new_id = junction if junction in old else next(free_ids("R", nodes_of(project.network)))
        project = set_nodes(project, "sources", [*others, replace(source, id=new_id, head=NO_HEAD)])
        placed.append(Placed(new_id, gap * frame.scale))
    return project, placed


def ground_at(network: Network, node: str) -> float | None:
    ends = (
        (link, share) for link in network.links for share in (0, 1) if (link.start, link.end)[share] == node
    )
    return next((level for link, share in ends if (level := level_at(link.ground, share)) is not None), None)


def with_heads(
    network: Network, placed: Sequence[Placed], heads: Sequence[float | None], log: Log
) -> Network:
    show, given, grounds = log.measures.length.show, {}, {}
    for (name, moved), head in zip(placed, heads, strict=True):
        ground = grounds[name] = ground_at(network, name)
        if head is None:
            text = f"Source {name} has no head yet, and no design runs until it has one."
            log.remarks.append(Remark(Severity.BLOCKER, text, [name]))
            continue
        given[name] = head
        on_ground = "" if ground is None else f" over ground at {show(ground, 1)}"
        shift = f", moved {log.distance(moved)} onto its route" if moved >= 0.01 else ""
        log.result(f"Source {name}, with a head of {show(head, 1)}{on_ground}{shift}")
        if moved > _FAR:
            log.warn(
                f"Source {name} was given {log.distance(moved)} from the nearest route. "
                "The pipe over that distance is neither priced nor solved.",
                [name],
            )
        if ground is not None and head < ground - 0.01:
            log.warn(
                f"The head of source {name} is {log.distance(ground - head)} below the ground there. "
                "A head is the level of the water, and not its height above the ground.",
                [name],
            )
    sources = tuple(
        replace(
            each,
            head=given.get(each.id, each.head),
            ground=each.ground if each.ground is not None else grounds.get(each.id),
        )
        for each in network.sources
    )
    return replace(network, sources=sources)
