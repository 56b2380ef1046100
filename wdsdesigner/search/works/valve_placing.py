"""The cheapest valves, settings, sizes and classes for one tree, by dynamic programming.

A subtree's table gives its least cost for each level at rest and each head in use at its top. A valve may
stand at either end of a link. The least head that will do is kept exactly, so only the costs are rough.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.solver.kernels.arrays import NONE, OPTION
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.hydraulics.solver.kernels.streets import measure_losses
from wdsdesigner.model.prices import Prices
from wdsdesigner.model.progress import announce
from wdsdesigner.search.default.kernels.arrays import Tree
from wdsdesigner.search.space import Space
from wdsdesigner.search.works.ceilings import Ceilings

_HEADS, _MOST_LEVELS, _LEAST_LEVELS, _LEVELS_IN_MEMORY = 128, 64, 8, 40_000
_TRIFLE = 1e-6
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


class _Table(NamedTuple):
    costs: Array  # [level, head]; below the floor, as at the floor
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
        open_links: Array,
    ) -> None:
        """`open_links` marks those that may take a valve."""
        self._solver, self._space, self._ceilings, self._prices = solver, space, ceilings, prices
        self._open_links, self._junctions = open_links, solver.graph.junctions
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
        self._heads = np.linspace(min(lowest, top - 1.0), top + _TRIFLE, _HEADS)
        self._levels = self._useful_levels(top)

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
        loads, choices, links = self._solver.loads, self._space.choices, self._links[self._order]
        flows = np.zeros(len(choices))
        flows[links] = np.maximum(tree.nodes["flow"] + tree.nodes["fire"], 0.0)[self._order]
        options = np.arange(loads.pipes.shape[1])
        losses, mean_flows = np.zeros((len(options), len(flows))), np.hypot(flows, tree.links["spread"])
        for option, row in enumerate(losses):
            measure_losses(loads, np.full(len(flows), option, OPTION), mean_flows, row)
        is_open = (choices["smallest"][:, None] <= options) & (options <= choices["largest"][:, None])
        if len(tree.limits):
            limits = tree.limits[:, None]
            at_entry = flows[:, None] + np.maximum(limits["more_forward"], limits["more_backward"])
            holds = at_entry <= limits["most_velocity"] * loads.pipes["area"]
            holds &= losses.T * limits["per_km"] <= limits["most_gradient"]
            is_open &= holds | ~(is_open & holds).any(axis=1, keepdims=True)
        return np.where(is_open, losses.T, np.inf)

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

    def _useful_levels(self, top: float) -> Array:
        """Those at which something is just borne or, if they are too many, some of them."""
        ceilings, links = self._ceilings, self._links[self._order]
        wanted = [self._node_ceilings[self._order], ceilings.streets[links], ceilings.pipes[links].ravel()]
        if self._prices.break_tank is not None:
            wanted.append(ceilings.ground)
        levels = np.unique(np.concatenate(wanted))
        levels = levels[(self._heads[0] <= levels) & (levels < top)]
        most = int(np.clip(_LEVELS_IN_MEMORY / max(len(self._order), 1), _LEAST_LEVELS, _MOST_LEVELS))
        if len(levels) > most:
            levels = levels[np.searchsorted(levels, np.linspace(levels[0], levels[-1], most))]
        return np.union1d(levels, ceilings.nodes[self._junctions :])

    def _at(self, costs: Array, levels: Array | slice, heads: Array) -> Array:
        places = np.clip(
            (heads - self._heads[0]) / (self._heads[1] - self._heads[0]), 0, _HEADS - 1 - _TRIFLE
        )
        cells = places.astype(int)
        lower = costs[levels, cells]
        return np.asarray(lower + (places - cells).astype(np.float32) * (costs[levels, cells + 1] - lower))

    def _cost_from(self, table: _Table, levels: Array, heads: Array) -> Array:
        """Infinite where the head will not do."""
        return np.where(heads >= table.floors[levels] - _TRIFLE, self._at(table.costs, levels, heads), np.inf)

    def _finite(self, costs: Array, floors: Array) -> _Table:
        first = np.nan_to_num(costs[np.arange(len(costs)), np.isfinite(costs).argmax(axis=1)], posinf=0.0)
        return _Table(np.where(np.isfinite(costs), costs, first[:, None]).astype(np.float32), floors)

    def _masked(self, table: _Table) -> Array:
        return np.where(self._heads >= table.floors[:, None], table.costs, np.inf)

    def _pipe_floors(self, table: _Table, link: int) -> tuple[Array, Array]:
        """The options open to a link, and [level, option] the least head at its top."""
        options = np.flatnonzero(self._losses[link] < np.inf)
        borne = self._ceilings.pipes[link, options]
        # As with the nodes: where nothing can be borne, the strongest must do.
        borne = np.minimum(borne, self._ceilings.streets[link])
        borne[borne == borne.max()] = max(borne.max(), self._levels[np.isfinite(table.floors).argmax()])
        floors = table.floors[:, None] + self._losses[link, options]
        return options, np.where(self._levels[:, None] <= borne + _TRIFLE, floors, np.inf)

    def _prices_of(self, link: int, options: Array) -> Array:
        costs = self._solver.loads.pipes["cost"][link]
        return np.asarray(costs[options] - costs[self._space.choices["idle"][link]], np.float32)

    def _through_pipe(self, table: _Table, link: int) -> _Table:
        options, floors = self._pipe_floors(table, link)
        costs = self._at(table.costs, slice(None), self._heads - self._losses[link, options, None])
        costs += self._prices_of(link, options)[:, None]
        costs[self._heads < floors[:, :, None]] = np.inf
        return self._finite(costs.min(axis=1), floors.min(axis=1))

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
        return level, price + float(self._cost_from(table, np.array(level), np.array(ground)))

    def _through_valve(self, table: _Table, link: int, node: int) -> _Table:
        """Or through none, if that is cheaper."""
        is_indifferent = table.floors[0] == table.floors[-1] and (table.costs[0] == table.costs[-1]).all()
        if is_indifferent or not self._open_links[link]:
            return table
        costs, floors = self._masked(table), table.floors
        if self._prices.prv is not None:
            own_floors = np.where(self._settable(table, node), table.floors, np.inf)
            at_setting = self._at(table.costs, np.arange(len(floors)), self._levels)
            held = self._masked(_Table(np.maximum(table.costs, at_setting[:, None]), own_floors))
            costs = np.minimum(costs, np.minimum.accumulate(held) + np.float32(self._prices.prv))
            floors = np.minimum(floors, np.minimum.accumulate(own_floors))
        level, cost = self._tank_at(table, node)
        if cost < np.inf:
            ground, floors = self._ceilings.ground[node], floors.copy()
            costs[level:] = np.minimum(costs[level:], np.where(self._heads >= ground, cost, np.inf))
            floors[level:] = np.minimum(floors[level:], ground)
        return self._finite(costs, floors)

    def _price_inwards(self) -> tuple[dict[int, _Priced], dict[int, _Table]]:
        """Each junction's tables, and what each source feeds."""
        priced, sums = dict[int, _Priced](), dict[int, _Table]()
        nothing = _Table(
            np.zeros((len(self._levels), _HEADS), np.float32), np.full(len(self._levels), -np.inf)
        )
        for node in reversed(self._order):
            announce("Placing valves")
            link, parent, (costs, floors) = self._links[node], self._parents[node], sums.pop(node, nothing)
            floors = np.maximum(floors, self._floors[node])
            is_borne = self._levels <= max(self._node_ceilings[node], self._levels[0]) + _TRIFLE
            below = _Table(costs, np.where(is_borne, floors, np.inf))
            before = self._through_valve(below, link, node)
            before = before._replace(floors=np.where(is_borne, before.floors, np.inf))  # the valve's inlet
            priced[node] = _Priced(below, before, self._through_pipe(before, link))
            own, others = (
                self._through_valve(priced[node].at_top_of_pipe, link, parent),
                sums.get(parent, nothing),
            )
            sums[parent] = _Table(own.costs + others.costs, np.maximum(own.floors, others.floors))
        return priced, sums

    def _valve_options(
        self, table: _Table, node: int, level: int, head: float
    ) -> Iterator[tuple[float, int, float, bool]]:
        """Each with its cost, the level and the head after it, and whether it is a tank."""
        if self._prices.prv is not None and level:
            levels, heads = np.arange(level), np.minimum(self._levels[:level], head)
            costs = np.where(
                self._settable(table, node)[:level], self._cost_from(table, levels, heads), np.inf
            )
            best = level - 1 - int(costs[::-1].argmin())
            yield costs[best] + self._prices.prv, best, heads[best], False
        tank_level, cost = self._tank_at(table, node)
        if tank_level <= level and head >= self._ceilings.ground[node]:
            yield cost, tank_level, self._ceilings.ground[node], True

    def _best_valve(
        self, table: _Table, link: int, node: int, level: int, head: float
    ) -> tuple[int, float, bool] | None:
        without = float(self._cost_from(table, np.array(level), np.array(head)))
        best = (
            min(self._valve_options(table, node, level, head), default=None)
            if self._open_links[link]
            else None
        )
        return best[1:] if best and best[0] < without else None

    def _best_option(self, table: _Table, link: int, level: int, head: float) -> int:
        options, floors = self._pipe_floors(table, link)
        costs = self._prices_of(link, options) + self._at(
            table.costs, np.array(level), head - self._losses[link, options]
        )
        does = floors[level] <= max(head + _TRIFLE, floors[level].min())
        return int(options[np.where(does, costs, np.inf).argmin()])

    def solve(self) -> Zoning | None:
        """None if no valves will do. A tree that is short of head gets the valves that it would need."""
        priced, at_sources = self._price_inwards()
        states, cost = dict[int, tuple[int, float]](), 0.0
        for source, table in at_sources.items():
            level = int(np.searchsorted(self._levels, self._ceilings.nodes[source]))
            states[source] = level, max(self._source_heads[source], table.floors[level])
            cost += float(self._cost_from(table, np.array(level), np.array(states[source][1])))
            if table.floors[level] == np.inf:
                return None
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
