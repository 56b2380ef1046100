"""The customers as arrays, at no more cost than the window can bear after every edit."""

from collections import deque
from collections.abc import Collection, Mapping
from itertools import repeat
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from wdsdesigner.model.network import Customer, Network

if TYPE_CHECKING:
    from wdsdesigner.model.derived.connections import Connections

_CONNECTED_AT_ONCE = 2000


class CustomerArrays:
    def __init__(self, customers: tuple[Customer, ...]) -> None:
        self.customers = customers
        self.ids = [customer.id for customer in customers]
        self.index = dict(zip(self.ids, range(len(customers)), strict=True))
        self.positions = np.array([xy for each in customers for xy in each.position], float).reshape(-1, 2)
        self.elevations = np.array([customer.elevation for customer in customers], float)
        self.left_out = np.array([customer.left_out for customer in customers], bool)

    def rows(self, ids: Collection[str]) -> list[int]:
        return [self.index[name] for name in ids if name in self.index]

    def among(self, ids: Collection[str]) -> NDArray[Any]:
        chosen = np.zeros(len(self.ids), bool)
        chosen[self.rows(ids)] = True
        return chosen

    def values(self, by_id: Mapping[str, float]) -> NDArray[Any]:
        """NaN for one who has none."""
        return np.fromiter(map(by_id.get, self.ids, repeat(np.nan)), float, len(self.ids))


_REMEMBERED = deque[CustomerArrays](maxlen=3)


def customer_arrays(network: Network) -> CustomerArrays:
    for known in _REMEMBERED:
        if known.customers is network.customers:
            return known
    _REMEMBERED.append(CustomerArrays(network.customers))
    return _REMEMBERED[-1]


def connections_at_hand(network: Network) -> "Connections | None":
    """Those of a large town are None after an edit, until the checks have found them in the background."""
    if not network.customers:
        return None
    from wdsdesigner.model.derived.connections import connections, known_connections  # slow to import

    is_small = len(network.customers) <= _CONNECTED_AT_ONCE
    return connections(network) if is_small else known_connections(network)
