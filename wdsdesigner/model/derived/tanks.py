"""Which tanks are storage that the network fills, and which stand for a supply from outside it."""

import heapq
import math
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import replace

from wdsdesigner.model.derived.loads import top_level
from wdsdesigner.model.derived.remembering import remembered
from wdsdesigner.model.network import Network, Source, is_one_way, is_pump, is_usable, passes_no_flow


def _tanks(network: Network) -> list[Source]:
    """EPANET takes one without a diameter for a reservoir."""
    return [source for source in network.sources if source.tank and source.tank.diameter]


class _Filling:
    """Follows water downhill and through pumps, but not through a source."""

    def __init__(self, network: Network) -> None:
        self._tops = {source.id: top_level(network, source) for source in network.sources}
        self._tanks = {source.id: source.tank for source in _tanks(network) if source.tank}
        self._onward = defaultdict[str, list[tuple[str, bool]]](list)
        for link in network.links:
            if is_usable(link) and not passes_no_flow(link):
                self._onward[link.start].append((link.end, is_pump(link)))
                if not is_one_way(link):
                    self._onward[link.end].append((link.start, False))

    def filled_by(self, starts: Collection[str], to_the_top: bool = False) -> set[str]:
        """A tank that nothing fills must stand above another's top, or twins would fill each other."""
        heads = {name: self._tops.get(name, math.inf) for name in starts}  # an inflow has no level
        queue = [(-head, name) for name, head in heads.items()]
        heapq.heapify(queue)
        while queue:  # from the highest head down, so that a node is seldom met twice
            here = heapq.heappop(queue)[1]
            for there, lifts in self._onward[here]:
                brought = math.inf if lifts else heads[here]
                if brought > heads.get(there, -math.inf) and not (there in self._tops and there in starts):
                    heads[there] = brought
                    if there not in self._tops:
                        heapq.heappush(queue, (-brought, there))
        return {
            name
            for name, tank in self._tanks.items()
            if name not in starts
            and heads.get(name, -math.inf)
            > tank.elevation + (tank.max_level if to_the_top else tank.min_level)
        }

    def reached_from(self, supplies: Collection[str]) -> set[str]:
        """The tanks that these fill, and those that such tanks fill in turn."""
        fixed = self._tanks.keys() & supplies
        filled = more = self.filled_by(set(supplies) - fixed) | self.filled_by(fixed, to_the_top=True)
        while more and self._tanks.keys() - filled - fixed:
            more = self.filled_by(more) - filled - fixed
            filled = filled | more
        return filled - fixed


def _supplies(network: Network) -> list[str]:
    tanks = {tank.id for tank in _tanks(network)}
    inflows = (j.id for j in network.junctions if any(demand.flow < 0 for demand in j.demands))
    return [*(source.id for source in network.sources if source.id not in tanks), *inflows]


@remembered
def fixed_tanks(network: Network) -> list[str]:
    """Those that nothing in the base graph can fill. Each is taken as a source of fixed level.

    One that the imported file fills is never among them, or closing its main would give it water without end.
    """
    if not (tanks := _tanks(network)):
        return []
    origin = network.origin
    filled = {origin.renamed_nodes.get(name, name) for name in origin.storage} if origin else set()
    filled |= {source.id for source in tanks if source.tank and source.tank.is_storage}
    if all(tank.id in filled for tank in tanks):
        return []
    filling, fixed = _Filling(network), list[str]()
    filled |= filling.reached_from(_supplies(network))
    while left := [tank for tank in tanks if tank.id not in filled and tank.id not in fixed]:
        by_others = set[str]().union(*(filling.filled_by({tank.id}, to_the_top=True) for tank in left))
        # Of tanks that fill each other, the pump draws from the lowest.
        first = [tank.id for tank in left if tank.id not in by_others] or [min(left, key=lambda t: t.head).id]
        fixed += first
        filled |= filling.reached_from(first)
    return fixed


def storage_tanks(network: Network) -> list[str]:
    """Those whose level is simulated."""
    fixed = fixed_tanks(network)
    return [tank.id for tank in _tanks(network) if tank.id not in fixed]


def unfilled_tanks(built: Network, fixed: Iterable[str]) -> list[str]:
    """The storage that a design leaves with no way to be filled."""
    fixed = list(fixed)
    tanks = [tank.id for tank in _tanks(built) if tank.id not in fixed]
    filled = _Filling(built).reached_from([*_supplies(built), *fixed]) if tanks else set()
    return [tank for tank in tanks if tank not in filled]


def storage_as_filed(network: Network) -> tuple[str, ...]:
    """Of an imported network, in which a closed pipe is closed, and not yet a route."""
    return tuple(
        storage_tanks(replace(network, links=tuple(k for k in network.links if k.switched or not k.closed)))
    )
