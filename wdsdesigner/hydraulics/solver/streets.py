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


class Streets(NamedTuple):
    streets: Array  # a STREET for each link, then one for each junction with customers; or none at all
    stations: Array
    street_of: Array  # by station
    customer_of: Array  # by station, for those that are customers
    beyond_reach: Array  # the customers that no design can serve, for want of a route near enough


def _ground_points(network: Network) -> Array:
    """Rows of link, share and the least head there."""
    suction = suction_sides(network) if any(link.ground for link in network.links) else set()
    rows = [
        (number, share, level + SUCTION_LIMIT * (link.start in suction or link.end in suction))
        for number, link in enumerate(network.links)
        if link.ground and is_usable(link)
        for share, level in between_the_ends(link)
    ]
    return np.array(rows).reshape(-1, 3)


def _sum_up_the_draws(streets: Array, stations: Array, street_of: Array, at_start: Array) -> None:
    """Two flows whose weighted losses equal the street's, by Gauss's rule on the steps of its flow.

    Both are over the flow of the solved link.
    """
    count, demands, shares = len(streets), stations["demand"], stations["share"]
    streets["drawn"] = np.bincount(street_of, demands, count)
    streets["drawn_at_start"] = np.bincount(street_of, at_start, count)
    so_far = np.cumsum(demands)
    before = so_far - demands - (so_far - demands)[streets["first"][street_of]]
    is_first = np.arange(len(stations)) == streets["first"][street_of]
    stretches = shares - np.where(is_first, 0.0, np.roll(shares, 1))
    rest = 1 - np.bincount(street_of, stretches, count)

    def moment(power: int, about: Array) -> Array:
        flows = (streets["drawn_at_start"] - about)[street_of] - before
        last = streets["drawn_at_start"] - about - streets["drawn"]
        return np.bincount(street_of, stretches * flows**power, count) + rest * last**power

    mean = moment(1, np.zeros(count))
    spread = np.sqrt(np.maximum(moment(2, mean), 1e-30))
    half_skew = moment(3, mean) / spread**3 / 2
    reach = np.sqrt(1 + half_skew**2)
    streets["low_flow"], streets["high_flow"] = (mean + spread * (half_skew + way * reach) for way in (-1, 1))
    streets["low_weight"], streets["spread"] = (half_skew + reach) / (2 * reach), spread


def pack_streets(network: Network) -> Streets:
    number = {node.id: index for index, node in enumerate(nodes_of(network))}
    ends = np.array([(number[link.start], number[link.end]) for link in network.links], int).reshape(-1, 2)
    owners, shares, levels = _ground_points(network).T
    stations = np.zeros(len(owners), arrays.STATION)
    stations["share"], stations["ground"] = shares, levels
    street_of, at_start = owners.astype(int), np.zeros(len(owners))
    customer_of, beyond_reach = np.full(len(owners), -1), np.zeros(0, int)
    if network.customers:
        from wdsdesigner.model.derived.connections import NOWHERE, connections  # slow to import

        found = connections(network)
        beyond_reach = np.flatnonzero(
            found.are_wanted & (found.starts == NOWHERE) | (found.lengths > TOO_FAR)
        )
        rows = np.flatnonzero(found.starts != NOWHERE)
        links = found.links[rows]
        junctions, own_streets = np.unique(found.starts[rows][links == NOWHERE], return_inverse=True)
        links[links == NOWHERE] = len(ends) + own_streets
        more = np.zeros(len(rows), arrays.STATION)
        more["share"], more["ground"], more["is_customer"] = found.shares[rows], found.elevations[rows], True
        more["demand"] = found.demands[rows] * (links < len(ends))
        ends = np.concatenate([ends, np.column_stack([junctions, junctions])])
        stations, street_of = np.concatenate([stations, more]), np.concatenate([street_of, links])
        at_start = np.concatenate([at_start, more["demand"] * (1 - found.end_weights[rows])])
        customer_of = np.concatenate([customer_of, rows])
    order = np.lexsort((stations["share"], street_of))
    stations, street_of = stations[order], street_of[order]
    streets = np.zeros(len(ends) if len(stations) else 0, arrays.STREET)
    if len(stations):
        streets["start"], streets["end"] = ends.T
        bounds = np.searchsorted(street_of, np.arange(len(ends) + 1))
        streets["first"], streets["stop"] = bounds[:-1], bounds[1:]
        _note_the_levels(streets, stations, street_of)
        _sum_up_the_draws(streets, stations, street_of, at_start[order])
    return Streets(streets, stations, street_of, customer_of[order], beyond_reach)


def _note_the_levels(streets: Array, stations: Array, street_of: Array) -> None:
    is_customer, ground = stations["is_customer"] > 0, stations["ground"]
    streets["customers"] = np.bincount(street_of[is_customer], minlength=len(streets))
    streets["highest_customer"] = streets["summit"] = -math.inf
    streets["lowest_customer"] = math.inf
    np.maximum.at(streets["highest_customer"], street_of[is_customer], ground[is_customer])
    np.minimum.at(streets["lowest_customer"], street_of[is_customer], ground[is_customer])
    np.maximum.at(streets["summit"], street_of[~is_customer], ground[~is_customer])
