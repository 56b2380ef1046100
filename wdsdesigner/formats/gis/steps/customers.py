"""Customers from points and outlines."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial import KDTree

from wdsdesigner.formats.gis.coordinate_systems import Array
from wdsdesigner.formats.gis.log import Log
from wdsdesigner.formats.gis.map_frame import MapFrame
from wdsdesigner.formats.gis.plan import PointDemands
from wdsdesigner.formats.gis.reading.layer import Layer
from wdsdesigner.formats.gis.steps.demands import making_room
from wdsdesigner.model.derived.connections import NOWHERE, connections
from wdsdesigner.model.edits.network import free_ids
from wdsdesigner.model.errors import InputError, counted, named
from wdsdesigner.model.network import NO_ELEVATION, Customer, Network, nodes_of
from wdsdesigner.model.units import LITRE_PER_DAY

_ANOTHER_PLACE = 5000.0  # metres: a layer with no point nearer than this to a route is not of this town
_SAME_PLACE = 1.0


def _amounts(layer: Layer, plan: PointDemands, log: Log) -> tuple[Layer, Array]:
    """The features that draw water, and the flow or the people of each."""
    field = plan.flow_field or plan.people_field
    if not field:
        is_many = shapely.get_dimensions(layer.shapes) == 0  # each point is a house, but not each wing
        return layer, plan.people * np.where(is_many, shapely.get_num_geometries(layer.shapes), 1)
    layer = layer.without(np.isnan(layer.values(field)), f'"{field}" is empty', plan.layer.lenient, log)
    amounts = layer.values(field)
    wrong = (amounts < 0) | (amounts > 1e9)
    layer = layer.without(wrong, f'"{field}" is negative or out of range', plan.layer.lenient, log)
    amounts = amounts[~wrong]
    if not amounts.any():
        raise InputError(f'{layer.name}: "{field}" is 0 in every {layer.noun}.')
    if not amounts.all():
        log.note(f'{layer.name}: no customer is made of {layer.places(amounts == 0)}, where "{field}" is 0.')
    return layer.only(amounts > 0), amounts[amounts > 0]


def _spots(shapes: Array) -> tuple[Array, Array]:
    """A point for each outline and for each of a feature's points, and the feature that each is of."""
    middles = np.where(shapely.get_dimensions(shapes) == 0, shapes, shapely.centroid(shapes))
    return shapely.get_coordinates(middles, return_index=True)


def _earlier(customers: Sequence[Customer], points: Array, reach: float) -> list[Customer | None]:
    """The customer that already stands at each point, if any."""
    if not customers:
        return [None] * len(points)
    gaps, rows = KDTree([customer.position for customer in customers]).query(points)
    return [customers[row] if gap <= reach else None for gap, row in zip(gaps, rows, strict=True)]


def _check_distances(network: Network, layer: Layer, owners: Array, far: float, log: Log) -> None:
    """Of the last customers, which are made of these features."""
    found, new = connections(network), slice(-len(owners), None)
    if (found.starts[new] == NOWHERE).all():
        log.warn("There is no route yet for the customers to connect to.")
        return
    gaps = found.lengths[new]
    if gaps.min() > max(_ANOTHER_PLACE, far):
        raise InputError(
            f"{layer.name} lies {gaps.min() / 1000:,.0f} km from the routes. Check its coordinate system."
        )
    if len(rows := np.flatnonzero(gaps > far)):
        customers = [network.customers[row - len(owners)] for row in rows]
        route = "a route that a source reaches" if found.pass_a_stray[new][rows].any() else "any route"
        log.warn(
            f"From {log.distance(far)} to {log.distance(gaps.max())} away from {route}: "
            f"{named('customer', (customer.id for customer in customers))} "
            f"({customers[0].id} is {layer.places(owners[rows[:1]])} of {layer.name}). "
            "Their connections are neither priced nor solved.",
            points=[customer.position for customer in customers],
        )


def add_customers(
    network: Network, layer: Layer, plan: PointDemands, replacing: bool, frame: MapFrame, log: Log
) -> Network:
    """New ones lack an elevation, unless they replace one in the same place."""
    if not any(node.position for node in nodes_of(network)):
        raise InputError("There is no network for the customers to connect to. Choose routes first.")
    layer, amounts = _amounts(layer, plan, log)
    points, owners = _spots(frame.placed(layer.shapes, layer.footprint(plan.layer.system), log))
    points = points.round(2 + max(round(math.log10(frame.scale)), 0))  # to about a centimetre
    daily = plan.litres_a_day * plan.peak_factor * LITRE_PER_DAY.in_si
    shares = amounts[owners] / np.bincount(owners)[owners]
    flows = shares * (plan.flow_unit.in_si if plan.flow_field else daily)
    earlier = _earlier(network.customers, points, _SAME_PLACE / frame.scale)
    rows = np.flatnonzero([replacing or customer is None for customer in earlier])
    if len(rows) < len(points):
        log.warn(
            f"{layer.name}: the project already has {counted(len(points) - len(rows), 'customer')} in the "
            "same places. They stay as they are, and are not added again."
        )
    if not len(rows):
        log.result("No new customers")
        return network
    network = making_room(network, flows[rows].sum(), replacing, log)
    names = free_ids("C", (*nodes_of(network), *network.customers))
    new = tuple(
        Customer(
            id=next(names), position=(x, y), elevation=old.elevation if old else NO_ELEVATION, demand=flow
        )
        for (x, y), flow, old in zip(
            points[rows].tolist(), flows[rows].tolist(), (earlier[row] for row in rows), strict=True
        )
    )
    network = replace(network, customers=(*network.customers, *new))
    log.advance(0.4)
    people = f"{shares[rows].sum():,.10g} people × {plan.litres_a_day:g} L a day × {plan.peak_factor:g}"
    basis = f'"{plan.flow_field}" in {plan.flow_unit.symbol}' if plan.flow_field else people
    log.result(f"{counted(len(new), 'customer')}, with {log.flow(flows[rows].sum())} in all ({basis})")
    _check_distances(network, layer, owners[rows], plan.far, log)
    return network
