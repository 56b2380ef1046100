"""The cheapest valves, settings, sizes and classes for one tree, by dynamic programming.

A subtree's table gives its least cost for each level at rest and each head in use at its top. A valve may
stand at either end of a link. The least head that will do is kept exactly, so only the costs are rough.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.solver.kernels.arrays import NONE, OPTION
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.hydraulics.solver.option_losses import losses_in
from wdsdesigner.model.prices import Prices
from wdsdesigner.model.progress import announce
from wdsdesigner.search.default.kernels.arrays import Tree
from wdsdesigner.search.space import Space, open_options
from wdsdesigner.search.works.ceilings import Ceilings

_MOST_HEADS, _LEAST_HEADS, _HEADS_IN_MEMORY = 256, 64, 10_000
_MOST_LEVELS, _LEAST_LEVELS, _LEVELS_IN_MEMORY = 64, 8, 25_000
_TRIFLE, _NEARLY = 1e-5, 1e-4
_STEEPEST_GRID = 400.0  # metres below the top, under which no head is of interest


class PlacedValve(NamedTuple):
    link: int
    node: int  # the end at which it stands
    is_forward: bool
    head: float
    is_tank: bool


class Zoning(NamedTuple):
    cost: float  # of the valves, and of the pipes over their idle options
    options: Array  # 0 for a link that is not in the tree
    valves: list[PlacedValve]
    levels: Array  # by node, at rest; NaN outside the tree
    ceilings: Array  # by node: the highest level that its zone bears


class Sites(NamedTuple):
    links: Array  # whether each may take a valve
    surcharges: Array  # by node, to tip the balance between sites that are as good


class _Table(NamedTuple):
    costs: Array  # [level, head], from the floor up
    floors: Array  # by level; infinite where that level is too high


class _Priced(NamedTuple):
    """What hangs from a junction, seen from ever further up its link."""

    at_junction: _Table
    before_junction: _Table
    at_top_of_pipe: _Table


class ValvePlacing:
    def __init__(
        self,
        solver: CompiledSolver,
        space: Space,
        ceilings: Ceilings,
        tree: Tree,
        prices: Prices,
        sites: Sites,
    ) -> None:
        self._solver, self._space, self._ceilings, self._prices = solver, space, ceilings, prices
        self._sites, self._junctions = sites, solver.graph.junctions
        self._parents, self._links = tree.nodes["parent"].astype(int), tree.nodes["link"].astype(int)
        self._order = self._outwards(tree)
        self._source_heads = tree.loads["least_head"].copy()
        self._floors = tree.loads["least_head"].copy()
        self._floors[self._order] = np.maximum(
            self._floors, tree.links["floor"][self._links % len(tree.links)]
        )[self._order]
        self._losses = self._tree_losses(tree)
        self._node_ceilings = self._with_chords(tree.nodes["floor"])
        top = ceilings.nodes[self._junctions :].max()
        lowest = max(self._floors[self._order].min(initial=top - 1.0), top - _STEEPEST_GRID)
        heads = int(np.clip(_HEADS_IN_MEMORY / max(len(self._order), 1), _LEAST_HEADS, _MOST_HEADS))
        # Closer together near the floor, where the cost falls steeply.
        self._spares = (max(top - lowest, 1.0) * np.linspace(0, 1, heads) ** 2).astype(np.float32)
        self._levels = self._useful_levels(lowest, top)
        self._each_level = np.arange(len(self._levels))

    def _outwards(self, tree: Tree) -> list[int]:
        """The junctions that are needed, parents first."""
        children: list[list[int]] = [[] for _ in self._parents]
        for node in np.flatnonzero((self._links != NONE) & (tree.nodes["needed"] > 0)).tolist():
            children[self._parents[node]].append(node)
        order = list(range(self._junctions, len(children)))
        for node in order:
            order += children[node]
        return order[len(children) - self._junctions :]

    def _tree_losses(self, tree: Tree) -> Array:
        """[link, option]; infinite for one that is not open to it, or too narrow where a wider is."""
        loads, links = self._solver.loads, self._links[self._order]
        flows = np.zeros(len(loads.pipes))
        flows[links] = np.maximum(tree.nodes["flow"] + tree.nodes["fire"], 0.0)[self._order]
        losses = losses_in(loads, loads.pipes, np.hypot(flows, tree.links["spread"])[:, None])
        is_open = open_options(self._space)
        if len(tree.limits):
            limits = tree.limits[:, None]
            at_entry = flows[:, None] + np.maximum(limits["more_forward"], limits["more_backward"])
            holds = at_entry <= limits["most_velocity"] * loads.pipes["area"]
            holds &= losses * limits["per_km"] <= limits["most_gradient"]
            is_open &= holds | ~(is_open & holds).any(axis=1, keepdims=True)
        return np.where(is_open, losses, np.inf)

    def _with_chords(self, needed_heads: Array) -> Array:
        """The nodes' ceilings. A street that is laid outside the tree is fed from its lower end at least.

        One that no valve can keep is raised, so that the nearest miss has valves too.
        """
        ceilings, links = self._ceilings, self._solver.graph.links
        is_chord = self._space.choices["idle"] > 0
        is_chord[self._links[self._order]] = False
        starts, ends = links["start"][is_chord], links["end"][is_chord]
        lower = np.where(ceilings.ground[starts] < ceilings.ground[ends], starts, ends)
        found = ceilings.nodes.copy()
        np.minimum.at(found, lower, ceilings.streets[is_chord])
        return np.where(found < needed_heads, needed_heads + 1.0, found)

    def _useful_levels(self, lowest: float, top: float) -> Array:
        """Those at which something is just borne or, if they are too many, some of them."""
        ceilings, links = self._ceilings, self._links[self._order]
        wanted = [self._node_ceilings[self._order], ceilings.streets[links], ceilings.pipes[links].ravel()]
        if self._prices.break_tank is not None:
            wanted.append(ceilings.ground)
        levels = np.unique(np.concatenate(wanted))
        levels = levels[(lowest <= levels) & (levels < top)]
        most = int(np.clip(_LEVELS_IN_MEMORY / max(len(self._order), 1), _LEAST_LEVELS, _MOST_LEVELS))
        if len(levels) > most:
            levels = levels[np.searchsorted(levels, np.linspace(levels[0], levels[-1], most))]
        return np.union1d(levels, ceilings.nodes[self._junctions :])

    def _heads_from(self, floors: Array) -> Array:
        """[level, head]: those of a table with these floors."""
        return np.nan_to_num(floors, posinf=0.0)[:, None] + self._spares

    def _costs(self, table: _Table, levels: Array | int, heads: Array | float) -> Array:
        """Infinite where the head will not do."""
        spare = np.asarray(heads - table.floors[levels], np.float32)
        last = len(self._spares) - 1
        places = np.minimum(np.sqrt(np.maximum(spare, 0) / self._spares[-1]) * last, last - _NEARLY)
        cells = places.astype(np.int32)
        flat, at = table.costs.ravel(), levels * (last + 1) + cells
        lower = flat.take(at)
        return np.where(spare >= -_NEARLY, lower + (places - cells) * (flat.take(at + 1) - lower), np.inf)

    def _at_floors(self, table: _Table, floors: Array) -> Array:
        """Its costs as those of a table with these floors."""
        if (floors == table.floors).all():
            return table.costs
        return self._costs(table, self._each_level[:, None], self._heads_from(floors))

    def _table(self, costs: Array, floors: Array) -> _Table:
        return _Table(np.where(np.isfinite(floors)[:, None], costs, 0.0).astype(np.float32), floors)

    def _pipe_floors(self, table: _Table, link: int) -> tuple[Array, Array]:
        """The options open to a link, and [level, option] the least head at its top."""
        options = np.flatnonzero(self._losses[link] < np.inf)
        borne = np.minimum(self._ceilings.pipes[link, options], self._ceilings.streets[link])
        # As with the nodes: where nothing can be borne, the strongest must do.
        borne[borne == borne.max()] = max(borne.max(), self._levels[np.isfinite(table.floors).argmax()])
        floors = table.floors[:, None] + self._losses[link, options]
        return options, np.where(self._levels[:, None] <= borne + _TRIFLE, floors, np.inf)

    def _prices_of(self, link: int, options: Array) -> Array:
        costs = self._solver.loads.pipes["cost"][link]
        return np.asarray(costs[options] - costs[self._space.choices["idle"][link]], np.float32)

    def _through_pipe(self, table: _Table, link: int) -> _Table:
        options, by_option = self._pipe_floors(table, link)
        floors = by_option.min(axis=1)
        costs, levels = np.zeros_like(table.costs), np.flatnonzero(np.isfinite(floors))
        heads = self._heads_from(floors)[levels, None] - self._losses[link, options, None]
        prices = np.where(by_option[levels] < np.inf, self._prices_of(link, options), np.inf)
        costs[levels] = (self._costs(table, levels[:, None, None], heads) + prices[:, :, None]).min(axis=1)
        return _Table(costs, floors)

    def _settable(self, table: _Table, node: int) -> Array:
        """By level, whether a PRV at this node may be set to it."""
        least = max(self._ceilings.ground[node], self._ceilings.door_floors[node])
        return np.asarray(self._levels >= np.maximum(table.floors, least))

    def _tank_at(self, table: _Table, node: int) -> tuple[int, float]:
        """The level and the cost with a break-pressure tank there; an infinite cost if none will do."""
        ground, price = self._ceilings.ground[node], self._prices.break_tank
        level = int(np.searchsorted(self._levels, ground - _TRIFLE))
        if price is None or level == len(self._levels) or ground < self._ceilings.door_floors[node]:
            return 0, np.inf
        return level, price + self._sites.surcharges[node] + float(self._costs(table, level, ground))

    def _through_prv(self, table: _Table, node: int, price: float) -> _Table | None:
        """At the best setting that is no higher than each level."""
        if not (settable := self._settable(table, node)).any():
            return None
        floors = np.minimum.accumulate(np.where(settable, table.floors, np.inf))
        costs = np.zeros_like(table.costs)
        for floor in np.unique(floors[floors < np.inf]):
            levels = np.flatnonzero(settable & (floors >= floor))
            heads = np.minimum(floor + self._spares, self._levels[levels, None])
            best = np.minimum.accumulate(self._costs(table, levels[:, None], heads))
            rows = np.flatnonzero(floors == floor)
            costs[rows] = (
                price + self._sites.surcharges[node] + best[np.searchsorted(levels, rows, "right") - 1]
            )
        return _Table(costs, floors)

    def _through_tank(self, table: _Table, node: int) -> _Table | None:
        level, cost = self._tank_at(table, node)
        floors = np.where(self._each_level >= level, self._ceilings.ground[node], np.inf)
        return _Table(np.full_like(table.costs, cost), floors) if cost < np.inf else None

    def _through_valve(self, table: _Table, link: int, node: int) -> _Table:
        """Or through none, if that is cheaper."""
        is_indifferent = table.floors[0] == table.floors[-1] and (table.costs[0] == table.costs[-1]).all()
        if is_indifferent or not self._sites.links[link]:
            return table
        prv = None if self._prices.prv is None else self._through_prv(table, node, self._prices.prv)
        ways = [way for way in (table, prv, self._through_tank(table, node)) if way]
        floors = np.minimum.reduce([way.floors for way in ways])
        return self._table(np.minimum.reduce([self._at_floors(way, floors) for way in ways]), floors)

    def _price_inwards(self) -> tuple[dict[int, _Priced], dict[int, _Table]]:
        """Each junction's tables, and what each source feeds."""
        priced, fed = dict[int, _Priced](), defaultdict[int, list[_Table]](list)
        for node in reversed(self._order):
            announce("Placing valves")
            link, parent = self._links[node], self._parents[node]
            is_borne = self._levels <= max(self._node_ceilings[node], self._levels[0]) + _TRIFLE
            below = self._sum(fed.pop(node, []), np.where(is_borne, self._floors[node], np.inf))
            before = self._through_valve(below, link, node)
            before = before._replace(floors=np.where(is_borne, before.floors, np.inf))  # the valve's inlet
            priced[node] = _Priced(below, before, self._through_pipe(before, link))
            fed[parent].append(self._through_valve(priced[node].at_top_of_pipe, link, parent))
        return priced, {source: self._sum(tables, tables[0].floors) for source, tables in fed.items()}

    def _sum(self, tables: list[_Table], own_floors: Array) -> _Table:
        floors = np.maximum.reduce([own_floors, *(table.floors for table in tables)])
        nothing = np.zeros((len(floors), len(self._spares)), np.float32)
        return self._table(sum((self._at_floors(table, floors) for table in tables), nothing), floors)

    def _valve_options(
        self, table: _Table, node: int, level: int, head: float
    ) -> Iterator[tuple[float, int, float, bool]]:
        """Each with its cost, the level and the head after it, and whether it is a tank."""
        if self._prices.prv is not None and level:
            levels, heads = np.arange(level), np.minimum(self._levels[:level], head)
            costs = np.where(self._settable(table, node)[:level], self._costs(table, levels, heads), np.inf)
            best = level - 1 - int(costs[::-1].argmin())
            yield costs[best] + self._prices.prv + self._sites.surcharges[node], best, heads[best], False
        tank_level, cost = self._tank_at(table, node)
        if tank_level <= level and head >= self._ceilings.ground[node]:
            yield cost, tank_level, self._ceilings.ground[node], True

    def _best_valve(
        self, table: _Table, link: int, node: int, level: int, head: float
    ) -> tuple[int, float, bool] | None:
        without = float(self._costs(table, level, head))
        best = (
            min(self._valve_options(table, node, level, head), default=None)
            if self._sites.links[link]
            else None
        )
        return best[1:] if best and best[0] < without else None

    def _best_option(self, table: _Table, link: int, level: int, head: float) -> int:
        options, floors = self._pipe_floors(table, link)
        heads = max(head, floors[level].min()) - self._losses[link, options]
        costs = self._prices_of(link, options) + self._costs(table, level, heads)
        return int(options[np.where(floors[level] < np.inf, costs, np.inf).argmin()])

    def solve(self) -> Zoning | None:
        """None if no valves will do. A tree that is short of head gets the valves that it would need."""
        priced, at_sources = self._price_inwards()
        states, cost = dict[int, tuple[int, float]](), 0.0
        for source, table in at_sources.items():
            level = int(np.searchsorted(self._levels, self._ceilings.nodes[source]))
            states[source] = level, max(self._source_heads[source], table.floors[level])
            if table.floors[level] == np.inf:
                return None
            cost += float(self._costs(table, level, states[source][1]))
        options, zones = np.zeros(len(self._losses), OPTION), _Zones(self._ceilings, self._junctions)
        for node in self._order:
            link, parent, tables = self._links[node], self._parents[node], priced[node]
            (level, head), zone = states[parent], zones.of[parent]
            is_forward = bool(self._solver.graph.links["end"][link] == node)
            if valve := self._best_valve(tables.at_top_of_pipe, link, parent, level, head):
                level, head, is_tank = valve
                zone = zones.after(zone, PlacedValve(link, parent, is_forward, self._levels[level], is_tank))
            options[link] = option = self._best_option(tables.before_junction, link, level, head)
            head -= self._losses[link, option]
            zones.bear(zone, min(self._ceilings.pipes[link, option], self._ceilings.streets[link]))
            if valve := self._best_valve(tables.at_junction, link, node, level, head):
                level, head, is_tank = valve
                zones.bear(zone, self._node_ceilings[node])
                zone = zones.after(zone, PlacedValve(link, node, is_forward, self._levels[level], is_tank))
            zones.bear(zone, self._node_ceilings[node])
            states[node], zones.of[node] = (level, head), zone
        return zones.zoning(cost, options)


class _Zones:
    """Numbered from the sources outwards. Each PRV is set as high as its zone bears."""

    def __init__(self, ceilings: Ceilings, junctions: int) -> None:
        self._ground, self._levels = ceilings.ground, ceilings.nodes[junctions:].tolist()
        self.of = np.arange(len(ceilings.nodes)).clip(junctions - 1) - junctions  # by node, or -1
        self._ceilings = [np.inf] * len(self._levels)
        self._feeds: list[tuple[int, PlacedValve]] = []

    def after(self, zone: int, valve: PlacedValve) -> int:
        self._feeds.append((zone, valve))
        self._ceilings.append(np.inf)
        return len(self._ceilings) - 1

    def bear(self, zone: int, ceiling: float) -> None:
        self._ceilings[zone] = min(self._ceilings[zone], ceiling)

    def zoning(self, cost: float, options: Array) -> Zoning:
        levels, valves = list(self._levels), []
        for above, valve in self._feeds:
            highest = max(min(levels[above], self._ceilings[len(levels)]), valve.head)
            levels.append(float(self._ground[valve.node] if valve.is_tank else highest))
            valves.append(valve._replace(head=levels[-1]))
        by_node = (np.array([*values, np.nan])[self.of] for values in (levels, self._ceilings))
        return Zoning(cost, options, valves, *by_node)
