"""Demands for the junctions: from points and outlines, or from a total spread along the links."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial import KDTree

from wdsdesigner.formats.gis.coordinate_systems import Array
from wdsdesigner.formats.gis.log import Log
from wdsdesigner.formats.gis.map_frame import MapFrame
from wdsdesigner.formats.gis.plan import PointDemands
from wdsdesigner.formats.gis.reading.layer import Layer
from wdsdesigner.formats.gis.steps.noding import as_lines
from wdsdesigner.model.derived.drawing import course, places
from wdsdesigner.model.errors import InputError, counted, named
from wdsdesigner.model.network import Demand, Junction, Link, LinkRole, Network, base_demand
from wdsdesigner.model.units import LITRE_PER_DAY

_ANOTHER_PLACE = 5000.0  # metres: a layer with no point nearer than this to a route is not of this town


def _amounts(layer: Layer, plan: PointDemands, log: Log) -> tuple[Layer, Array]:
    """The features that say how much they draw, and the flow or the people of each."""
    field = plan.flow_field or plan.people_field
    if not field:
        is_many = shapely.get_dimensions(layer.shapes) == 0  # each point is a house, but not each wing
        return layer, plan.people * np.where(is_many, shapely.get_num_geometries(layer.shapes), 1)
    layer = layer.without(np.isnan(layer.values(field)), f'"{field}" is empty', plan.layer.lenient, log)
    amounts = layer.values(field)
    wrong = (amounts < 0) | (amounts > 1e9)
    return layer.without(wrong, f'"{field}" is negative or out of range', plan.layer.lenient, log), amounts[
        ~wrong
    ]


def _spots(shapes: Array) -> tuple[Array, Array]:
    """A point for each outline and for each of a feature's points, and the feature that each is of."""
    middles = np.where(shapely.get_dimensions(shapes) == 0, shapes, shapely.centroid(shapes))
    return shapely.get_coordinates(middles, return_index=True)


def _gaps_to_routes(network: Network, junctions: Sequence[Junction], points: Array) -> Array:
    at = places(network)
    courses = [course(link, at) for link in network.links if link.role != LinkRole.EXCLUDED]
    targets = as_lines([each for each in courses if each])
    targets = np.concatenate([targets, shapely.points([junction.position for junction in junctions])])
    return shapely.STRtree(targets).query_nearest(
        shapely.points(points), return_distance=True, all_matches=False
    )[1]


def from_points(
    network: Network, layer: Layer, plan: PointDemands, frame: MapFrame, log: Log
) -> tuple[dict[str, float], Array]:
    """The flow at each junction, and segments from each point to its junction."""
    linked = {end for k in network.links if k.role != LinkRole.EXCLUDED for end in (k.start, k.end)}
    junctions = [j for j in network.junctions if j.position and (j.id in linked or not linked)]
    if not junctions:
        raise InputError("There is no junction to put demands on. Choose routes first.")
    layer, amounts = _amounts(layer, plan, log)
    points, owners = _spots(frame.placed(layer.shapes, layer.footprint(plan.layer.system), log))
    each = (
        plan.flow_unit.in_si
        if plan.flow_field
        else plan.litres_a_day * plan.peak_factor * LITRE_PER_DAY.in_si
    )
    flows = each * amounts[owners] / np.bincount(owners)[owners]
    log.advance(0.4)
    gaps = _gaps_to_routes(network, junctions, points) * frame.scale
    if gaps.min() > max(_ANOTHER_PLACE, plan.far):
        raise InputError(
            f"{layer.name} lies {gaps.min() / 1000:,.0f} km from the routes. Check its coordinate system."
        )
    log.advance(0.8)
    positions = np.array([junction.position for junction in junctions])
    distances, nearest = KDTree(positions).query(points)
    totals = np.bincount(nearest, flows, len(junctions))
    served = {junction.id: flow for junction, flow in zip(junctions, totals.tolist(), strict=True) if flow}
    people = f"{amounts.sum():,.10g} people × {plan.litres_a_day:g} L a day × {plan.peak_factor:g}"
    basis = f'"{plan.flow_field}" in {plan.flow_unit.symbol}' if plan.flow_field else people
    log.result(
        f"{log.flow(each * amounts.sum())} from {counted(len(amounts), layer.noun)} ({basis}); "
        f"{log.flow(math.fsum(served.values()))} put on {counted(len(served), 'junction')}"
    )
    if (far := gaps > plan.far).any():
        ids = [junctions[row].id for row in np.unique(nearest[far])]
        log.warn(
            f"More than {log.distance(plan.far)} from any route, by up to {log.distance(gaps.max())}: "
            f"{layer.places(np.unique(owners[far]))} of {layer.name}. "
            f"Their {log.flow(flows[far].sum())} is put on {named('junction', ids)}.",
            ids,
            points=list(map(tuple, points[far].tolist())),
        )
    if (between := ~far & (distances * frame.scale > 2 * plan.far)).any():
        log.warn(
            f"Near a route, but over {log.distance(2 * plan.far)} from a junction, "
            f"where pressure is checked: {counted(between.sum(), layer.noun)}. "
            "A shorter “Longest link” adds junctions.",
            points=list(map(tuple, points[between].tolist())),
        )
    return served, np.stack([points, positions[nearest]], axis=1)


def along_links(network: Network, links: Sequence[Link], total: float, log: Log) -> dict[str, float]:
    """Each link's share goes in halves to its ends, or wholly to one if the other is a source."""
    junctions = {junction.id for junction in network.junctions}
    metres = defaultdict[str, float](float)
    for link in links:
        ends = [end for end in (link.start, link.end) if end in junctions]
        for end in ends if link.role != LinkRole.EXCLUDED and link.length > 0 else ():
            metres[end] += link.length / len(ends)
    if not metres:
        raise InputError("There is no link to spread the demand along. Choose routes first.")
    length = math.fsum(metres.values())
    served = {name: total * share / length for name, share in metres.items() if total}
    spread = log.flow(math.fsum(served.values()))
    log.result(f"{spread} spread along {log.distance(length)}, on {counted(len(served), 'junction')}")
    return served


def with_demands(network: Network, flows: Mapping[str, float], replacing: bool, log: Log) -> Network:
    def served(junction: Junction) -> Junction:
        kept = () if replacing else tuple(demand for demand in junction.demands if demand.flow)
        if junction.id in flows:
            return replace(junction, demands=(*kept, Demand(flow=flows[junction.id])))
        return replace(junction, demands=()) if replacing else junction

    if before := math.fsum(map(base_demand, network.junctions)):
        in_all = log.flow(before + math.fsum(flows.values()))
        fate = "is replaced" if replacing else f"stays, which makes {in_all} in all"
        log.warn(f"The demand of {log.flow(before)} that the project had {fate}.")
    if network.patterns:
        log.note("The imported demands follow no pattern: they are the same at all times.")
    if network.demand_multiplier != 1:
        log.warn(f"The network's demand multiplier of {network.demand_multiplier:g} applies to these too.")
    return replace(network, junctions=tuple(map(served, network.junctions)))
