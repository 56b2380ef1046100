"""Elevations for the junctions and the customers, and the ground along the links that are open to design."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from wdsdesigner.formats.gis.coordinate_systems import Array
from wdsdesigner.formats.gis.log import Log, Remark, Severity
from wdsdesigner.formats.gis.map_frame import MapFrame
from wdsdesigner.formats.gis.plan import LevelGround, Terrain
from wdsdesigner.formats.gis.reading.layer import Layer
from wdsdesigner.formats.gis.reading.rasters import Raster
from wdsdesigner.formats.gis.steps.bridges import Spans, levels_in
from wdsdesigner.formats.gis.steps.ground import Survey
from wdsdesigner.formats.gis.steps.height_unit import check_against_network
from wdsdesigner.formats.gis.steps.surfaces import GridSurface, LayerSurface, LevelSurface, Surface
from wdsdesigner.model.derived.customers import customers_to_serve
from wdsdesigner.model.derived.drawing import course, places
from wdsdesigner.model.derived.ground import Ground, is_surveyed
from wdsdesigner.model.errors import InputError, counted, named
from wdsdesigner.model.network import (
    NO_ELEVATION,
    Customer,
    Junction,
    Link,
    Network,
    existing_ends,
    is_designed,
    lacks_elevation,
)

_LEVELS_AGREE = 2.0

Spot = TypeVar("Spot", Junction, Customer)


class Levelling(NamedTuple):
    """What is asked of this step."""

    plan: Terrain | LevelGround
    content: Layer | Raster | None
    replacing: bool
    own: Network  # as it was before the import
    snap: float | None  # if the heights are the routes' own, how far those may have moved
    spans: Spans


def _positions(spots: Sequence[Junction] | Sequence[Customer]) -> Array:
    return np.array([spot.position or (np.nan, np.nan) for spot in spots]).reshape(-1, 2)


def _surface(asked: Levelling, around: Array, frame: MapFrame, log: Log) -> Surface:
    if isinstance(asked.plan, LevelGround):
        return LevelSurface(asked.plan.elevation)
    if isinstance(asked.content, Raster):
        return GridSurface(asked.content, asked.plan, frame, log)
    assert asked.content is not None
    return LayerSurface(asked.content, asked.plan, around, asked.snap, frame, log)


def _links_to_survey(network: Network, asked: Levelling) -> list[Link]:
    """Level ground beside elevations that stay only fills gaps, and says nothing of what lies between."""
    at, bare = places(network), {j.id for j in network.junctions if not lacks_elevation(j)}
    avoided = bare if isinstance(asked.plan, LevelGround) and not asked.replacing else set()
    return [
        link
        for link in network.links
        if is_designed(link) and not link.device and course(link, at)
        if (asked.replacing or not is_surveyed(link)) and avoided.isdisjoint((link.start, link.end))
    ]


def _customer_levels(customers: Sequence[Customer], surface: Surface, replacing: bool, log: Log) -> Array:
    points = _positions(customers)
    levels = surface.levels(points)
    if surface.lines:
        wanted = np.array([replacing or lacks_elevation(customer) for customer in customers], bool)
        rows = np.flatnonzero(np.isnan(levels) & wanted).tolist()
        levels[rows] = surface.lines.levels_beside(points[rows])
        if beside := [customers[row] for row in rows if np.isfinite(levels[row])]:
            log.warn(
                f"{surface.name} has heights only along its lines, so the nearest line's stands in for the "
                f"ground at {named('customer', (each.id for each in beside))}.",
                points=[each.position for each in beside],
            )
    return levels


def _levelled(
    spots: Sequence[Spot], levels: Array, replacing: bool, guessed: Collection[str] = ()
) -> tuple[tuple[Spot, ...], Array]:
    """The spots, and which keep their own elevation. A guessed one stays only where there is no other."""
    found, keeps = [], []
    for spot, level in zip(spots, levels.round(3).tolist(), strict=True):
        is_known = not math.isnan(level)
        keeps.append(not (replacing or lacks_elevation(spot) or (is_known and spot.id in guessed)))
        found.append(spot if keeps[-1] else replace(spot, elevation=level if is_known else NO_ELEVATION))
    return tuple(found), np.array(keeps, bool)


def _report_given(junctions: Array, customers: Array, kept: int, log: Log) -> None:
    junctions, customers = (levels[np.isfinite(levels)] for levels in (junctions, customers))
    given, show = np.concatenate([junctions, customers]), log.measures.length.show
    ends = dict.fromkeys(show(pick(given), 1) for pick in (min, max)) if len(given) else ()
    whom = counted(len(junctions), "junction")
    whom += f" and {counted(len(customers), 'customer')}" if len(customers) else ""
    others = f"; {kept:,} keep their own" if kept else ""
    log.result(f"Elevations{' of ' + ' to '.join(ends) if ends else ''} for {whom}{others}")


def _report_kept(kept: Sequence[Junction], levels: Array, log: Log) -> None:
    """Elevations that stay are a check on the data's unit and datum, and the data a check on them."""
    differences = (levels - [junction.elevation for junction in kept])[np.isfinite(levels)]
    if len(differences) and abs(usual := float(np.median(differences))) > _LEVELS_AGREE:
        log.warn(
            f"These heights are typically {log.distance(abs(usual))} {'above' if usual > 0 else 'below'} the "
            "elevations that the project's junctions keep. Check the unit and the datum of each."
        )
    if zeros := [junction.id for junction in kept if junction.elevation == 0]:
        log.warn(f"An elevation of exactly 0 is kept at {named('junction', zeros)}.", zeros)


def _report_hilltops(network: Network, surface: Surface, log: Log) -> None:
    for noun, spots in (("junction", network.junctions), ("customer", network.customers)):
        points = _positions(spots)
        if len(rows := np.flatnonzero(surface.is_within_one_contour(points))):
            ids = [spots[row].id for row in rows]
            log.warn(
                f"Within one contour, as on a hilltop, the ground is taken as level: {named(noun, ids)} "
                "may be out by up to the contour interval.",
                ids if noun == "junction" else (),
                points=[] if noun == "junction" else list(map(tuple, points[rows].tolist())),
            )


def _in_spans(
    network: Network, held: Iterable[tuple[Link, Any]], surface: Surface
) -> tuple[dict[str, Ground], dict[str, float]]:
    """The ground of the links that lie in a bridge or a tunnel, and the levels of their ends."""
    at, grounds, levels = places(network), dict[str, Ground](), dict[str, float]()
    for link, span in held:
        first, last = levels_in(span, np.array([at[link.start], at[link.end]]), surface).round(2).tolist()
        if np.isfinite(first + last):
            grounds[link.id] = ((0.0, first), (1.0, last))
            levels |= {link.start: first, link.end: last}
    return grounds, levels


def _with_grounds(
    network: Network, grounds: dict[str, Ground], name: str, replacing: bool, log: Log
) -> tuple[Link, ...]:
    """Where both are partial, the ground that a link had stays unless it is to be replaced."""

    def grounded(link: Link) -> Link:
        new = replace(link, ground=grounds[link.id])
        return new if replacing or is_surveyed(new) or not link.ground else link

    links = tuple(grounded(link) if link.id in grounds else link for link in network.links)
    if ids := [link.id for link in links if link.id in grounds and not is_surveyed(link)]:
        text = f"{name} has gaps along {named('link', ids)}, where a summit would be missed."
        log.warn(text, links=ids)
    return links


def add_elevations(network: Network, asked: Levelling, frame: MapFrame, log: Log) -> Network:
    """For all that lacks them or, if they are to be replaced, for all. What the data miss is marked."""
    if not network.junctions:
        raise InputError("There is no junction to give an elevation to. Choose routes first.")
    links, at, points = _links_to_survey(network, asked), places(network), _positions(network.junctions)
    survey = Survey([course(link, at) for link in links], frame.scale)
    around = np.concatenate([points, _positions(network.customers), survey.points(survey.coarse)])
    surface = _surface(asked, around, frame, log)
    levels = surface.levels(points)
    if np.isnan(levels).all():
        surface.report_gaps(False, log)
        raise InputError(f"{surface.name} covers none of the junctions. Check its coordinate system.")
    if isinstance(asked.plan, Terrain):
        check_against_network(network, levels, asked.plan, surface.name, log)
    log.advance(0.4)
    at_customers = _customer_levels(network.customers, surface, asked.replacing, log)
    log.advance(0.6)
    grounds = dict(zip((link.id for link in links), survey.grounds(surface), strict=True))
    held = {} if surface.lines else asked.spans.holding(survey.lines)
    decks, on_decks = _in_spans(network, ((links[row], span) for row, span in held.items()), surface)
    grounds |= decks
    levels = np.array([on_decks.get(j.id, level) for j, level in zip(network.junctions, levels, strict=True)])
    surface.report_gaps(True, log)
    _report_hilltops(network, surface, log)
    # A junction that splits a link has a level between its ends, which holds only on an existing pipe.
    settled = existing_ends(network) | {junction.id for junction in asked.own.junctions}
    guessed = {j.id for j in network.junctions} - settled if isinstance(asked.plan, Terrain) else set()
    junctions, keeps = _levelled(network.junctions, levels, asked.replacing, guessed)
    customers, stays = _levelled(network.customers, at_customers, asked.replacing)
    _report_given(levels[~keeps], at_customers[~stays], int(keeps.sum() + stays.sum()), log)
    _report_kept([junctions[row] for row in np.flatnonzero(keeps)], levels[keeps], log)
    grounded = _with_grounds(network, grounds, surface.name, asked.replacing, log)
    return replace(network, junctions=junctions, customers=customers, links=grounded)


def report_unknown_ground(network: Network, had_data: bool, log: Log) -> None:
    junctions = [junction.id for junction in network.junctions if lacks_elevation(junction)]
    customers = {each.id: each.position for each in customers_to_serve(network) if lacks_elevation(each)}
    lacking = {noun: ids for noun, ids in (("junction", junctions), ("customer", list(customers))) if ids}
    if not lacking:
        return
    if had_data:
        cause = f"Outside the elevation data: {'; '.join(named(noun, ids) for noun, ids in lacking.items())}."
    else:
        cause = (
            f"No elevation is given for {' and '.join(counted(len(ids), n) for n, ids in lacking.items())}."
        )
    text = f"{cause} Each is marked {log.distance(NO_ELEVATION)}, and no design runs until it has one."
    log.remarks.append(Remark(Severity.BLOCKER, text, junctions, points=list(customers.values())))
