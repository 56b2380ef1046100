"""Where one customer takes its water from the main."""

from typing import NamedTuple

from wdsdesigner.model.network import Customer, Link, Network, nodes_of


class Tap(NamedTuple):
    customer: Customer
    link: Link | None  # None at a junction
    share: float  # of the way along the link
    junction: str  # the nearest


def tap_of(network: Network, name: str) -> Tap | None:
    """None unless this is the ID of a customer with a connection."""
    row = next((row for row, customer in enumerate(network.customers) if customer.id == name), None)
    if row is None:
        return None
    from wdsdesigner.model.derived.connections import NOWHERE, connections  # slow to import

    found = connections(network)
    if found.starts[row] == NOWHERE:
        return None
    nearest = (found.ends if found.end_weights[row] > 0.5 else found.starts)[row]
    link = None if found.links[row] == NOWHERE else network.links[found.links[row]]
    return Tap(network.customers[row], link, float(found.shares[row]), nodes_of(network)[nearest].id)


def junction_for(network: Network, name: str) -> str:
    """A junction itself, or the one nearest to a customer: EPANET knows no other place."""
    return tap.junction if (tap := tap_of(network, name)) else name
