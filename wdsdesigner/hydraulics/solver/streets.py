"""Customers and the ground, packed as stations along streets."""

import math
from typing import NamedTuple

import numpy as np

from wdsdesigner.hydraulics.solver.kernels import arrays
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.model.derived.customers import TOO_FAR
from wdsdesigner.model.derived.ground import between_the_ends
from wdsdesigner.model.derived.loads import SUCTION_LIMIT, suction_sides
from wdsdesigner.model.network import Network, is_usable, nodes_of

# A STATION while it is being packed. Of its demand, the solved network has `at_start` on the link's start.
_POINT = arrays.record("kind street customer", "share ground demand at_start")


class Streets(NamedTuple):
    streets: Array  # a STREET for each link, then one for each junction with customers; or none at all
    stations: Array
    street_of: Array  # by station
    customer_of: Array  # by station, or -1
    twins: Array  # a customer's own station, and a NEARER_TAP of that customer
    beyond_reach: Array  # the customers that no design can serve, for want of a route near enough


def _ground_points(network: Network) -> Array:
    """Their level is the least head there."""
    suction = suction_sides(network) if any(link.ground for link in network.links) else set()
    rows = [
        (number, share, level + SUCTION_LIMIT * (link.start in suction or link.end in suction))
        for number, link in enumerate(network.links)
        if link.ground and is_usable(link)
        for share, level in between_the_ends(link)
    ]
    points = np.zeros(len(rows), _POINT)
    points["street"], points["share"], points["ground"] = np.array(rows).reshape(-1, 3).T
    return points


def _sum_up_the_draws(streets: Array, stations: Array, street_of: Array, at_start: Array) -> None:
    count, demands, ahead = len(streets), stations["demand"], 1 - stations["share"]
    streets["drawn"] = np.bincount(street_of, demands, count)
    streets["drawn_at_start"] = np.bincount(street_of, at_start, count)
    before = np.cumsum(demands) - demands
    before -= before[streets["first"][street_of]]
    # Of what has been drawn so far, along the street. Each draw adds to it for all the way ahead.
    mean = np.bincount(street_of, demands * ahead, count)
    mean_square = np.bincount(street_of, demands * (demands + 2 * before) * ahead, count)
    streets["spread"] = np.sqrt(np.maximum(mean_square - mean**2, 0.0))


def _note_the_levels(streets: Array, stations: Array, street_of: Array) -> None:
    is_house, ground = stations["kind"] != arrays.GROUND_POINT, stations["ground"]
    streets["customers"] = np.bincount(street_of[stations["kind"] == arrays.CUSTOMER], minlength=len(streets))
    streets["highest_customer"] = streets["summit"] = -math.inf
    streets["lowest_customer"] = math.inf
    np.maximum.at(streets["highest_customer"], street_of[is_house], ground[is_house])
    np.minimum.at(streets["lowest_customer"], street_of[is_house], ground[is_house])
    np.maximum.at(streets["summit"], street_of[~is_house], ground[~is_house])


def _customer_points(network: Network) -> tuple[Array, Array, Array]:
    """Their _POINT records, the junctions that are streets of their own, and those beyond reach."""
    if not network.customers:
        return np.zeros(0, _POINT), np.zeros(0, int), np.zeros(0, int)
    from wdsdesigner.model.derived.connections import NOWHERE, connections  # slow to import

    found = connections(network)
    rows = np.flatnonzero(found.starts != NOWHERE)
    points = np.zeros(len(rows), _POINT)
    points["kind"], points["customer"], points["street"] = arrays.CUSTOMER, rows, found.links[rows]
    points["share"], points["ground"] = found.shares[rows], found.elevations[rows]
    at_a_junction = found.links[rows] == NOWHERE
    points["demand"] = found.demands[rows] * ~at_a_junction
    points["at_start"] = points["demand"] * (1 - found.end_weights[rows])
    nearer = np.zeros(len(found.nearer.links), _POINT)
    nearer["customer"], nearer["street"], nearer["share"], are_own = found.nearer
    nearer["demand"] = found.demands[found.nearer.customers] * are_own
    nearer["at_start"] = nearer["demand"] * (nearer["share"] <= 0.5)
    nearer["kind"], nearer["ground"] = arrays.NEARER_TAP, found.elevations[found.nearer.customers]
    junctions, own_streets = np.unique(found.starts[rows][at_a_junction], return_inverse=True)
    points["street"][at_a_junction] = len(network.links) + own_streets
    beyond_reach = found.are_wanted & (found.starts == NOWHERE) | (found.lengths > TOO_FAR)
    return np.concatenate([points, nearer]), junctions, np.flatnonzero(beyond_reach)


def pack_streets(network: Network) -> Streets:
    of_customers, junctions, beyond_reach = _customer_points(network)
    points = np.concatenate([_ground_points(network), of_customers])
    points = points[np.lexsort((points["share"], points["street"]))]
    stations, street_of = np.zeros(len(points), arrays.STATION), points["street"].astype(int)
    for name in arrays.STATION.names or ():
        stations[name] = points[name]
    streets = np.zeros(len(network.links) + len(junctions) if len(points) else 0, arrays.STREET)
    if len(points):
        number = {node.id: index for index, node in enumerate(nodes_of(network))}
        streets["start"] = [*(number[link.start] for link in network.links), *junctions]
        streets["end"] = [*(number[link.end] for link in network.links), *junctions]
        bounds = np.searchsorted(street_of, np.arange(len(streets) + 1))
        streets["first"], streets["stop"] = bounds[:-1], bounds[1:]
        _note_the_levels(streets, stations, street_of)
        _sum_up_the_draws(streets, stations, street_of, points["at_start"])
    customer_of = np.where(points["kind"] == arrays.CUSTOMER, points["customer"].astype(int), -1)
    own_station = np.zeros(len(network.customers) + 1, int)
    own_station[customer_of] = np.arange(len(points))
    others = np.flatnonzero(points["kind"] == arrays.NEARER_TAP)
    twins = np.stack([own_station[points["customer"][others]], others])
    return Streets(streets, stations, street_of, customer_of, twins, beyond_reach)
