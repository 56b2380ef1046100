"""One walker's tree: planting it, annealing it, and reading a design off it."""

from functools import cached_property

import numpy as np
import scipy.sparse
from scipy.sparse.csgraph import dijkstra

from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.solver.kernels.arrays import FLOW_LIMIT, INDEX, NONE, Graph, Loads
from wdsdesigner.hydraulics.solver.kernels.head_loss import HAZEN_WILLIAMS_EXPONENT
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.hydraulics.solver.kernels.streets import measure_losses
from wdsdesigner.hydraulics.solver.workspaces import aligned_zeros
from wdsdesigner.search.default.kernels import arrays
from wdsdesigner.search.default.kernels.even_sizes import size_tree_evenly
from wdsdesigner.search.default.kernels.trees import anneal_tree, size_tree
from wdsdesigner.search.default.kernels.trunks import NO_FLOW, anneal_trunks
from wdsdesigner.search.space import Space, ladders, repair_designs, suited

_NO_NODES = np.zeros(0, np.int64)
_BELOW_ANY_HEAD = -10_000.0  # for a junction that asks for none, since a table must start somewhere
_REVERSAL = 0.4
_JUNCTIONS_FOR_TRUNKS = 400
_WORTH_OF_THE_HEAD = 0.17  # roughly, as a share of the cost
_HEAT_OF_A_TOWN = 8.0  # most of its pipes are laid anyway, and a mean pipe understates what a move stakes
_REVERSAL_OF_A_STREET = 0.95  # it is laid anyway, so a cut there saves nothing


def _strictest(loads: Loads) -> Array:
    if not (loads.cases["has_flow_limits"].any() or loads.misfits.any()):
        return np.zeros(0, FLOW_LIMIT)
    limits = loads.flow_limits[0].copy()
    for name in ("most_velocity", "most_gradient"):
        limits[name] = loads.flow_limits[name].min(axis=0)
    for name in ("more_forward", "more_backward"):
        limits[name] = loads.flow_limits[name].max(axis=0)
    return limits


def _ask_for_streets(graph: Graph, cases: Array, loads: Array) -> Array:
    """Raise the nodes' least heads to what their streets need. Returns a TREE_LINK for each link.

    A whole street is held to its highest customer's head, which the walk then eases.
    """
    links, streets = np.zeros(len(graph.links), arrays.TREE_LINK), graph.streets
    links["floor"], links["reversal"] = -np.inf, _REVERSAL
    if len(streets):
        summits = streets["summit"] + cases["least_in_main"].max()
        floors = np.maximum(streets["highest_customer"] + cases["least_pressure"].max(), summits)
        links["floor"] = summits[: len(links)]
        links["spread"] = streets["spread"][: len(links)] * cases["draw_scale"].max()
        links["reversal"][streets["customers"][: len(links)] > 0] = _REVERSAL_OF_A_STREET
        for ends in (streets["start"], streets["end"]):
            rows = (streets["customers"] > 0) & (ends < graph.junctions)
            np.maximum.at(loads["least_head"], ends[rows], floors[rows])
    return links


def _span_of_heads(loads: Array, junctions: int) -> float:
    """From the highest source down to the lowest head that is asked for."""
    heads, limited = loads["least_head"], np.isfinite(loads["least_head"])
    top = heads[junctions:].max(initial=_BELOW_ANY_HEAD, where=limited[junctions:])
    return float(max(top - heads.min(initial=top, where=limited & (loads["needed"] > 0)), 1.0))


class TreeSearch:
    """Prices trees for the worst of all loads and `moments` at once. The walk sees the real ones."""

    def __init__(
        self, solver: CompiledSolver, space: Space, random: np.random.Generator, moments: Array | None = None
    ) -> None:
        self._graph, self._loads, self._space, self._random = solver.graph, solver.loads, space, random
        self._lengths = np.array([link.length for link in solver.project.network.links])
        cases, junctions = solver.loads.cases, solver.graph.junctions
        cases = cases[cases["broken"] == NONE]  # a tree stands no break
        nodes, fires = solver.loads.nodes[np.unique(cases["load"])], cases[cases["hydrant"] != NONE]
        nodes = nodes if moments is None else np.concatenate([nodes, moments])
        count = nodes.shape[1]
        loads = np.zeros(count, arrays.TREE_LOAD)
        loads["demand"] = nodes["demand"].max(axis=0)
        loads["least_head"] = nodes["least_head"].min(axis=0)
        loads["least_head"][:junctions] = nodes["least_head"].max(axis=0)[:junctions]
        held = fires[fires["has_hydrant_head"] > 0]
        np.maximum.at(loads["least_head"], held["hydrant"], held["hydrant_head"])
        np.maximum.at(loads["fire"], fires["hydrant"], fires["fire_flow"])
        loads["needed"][:junctions] = solver.graph.paths_needed > 0
        links = _ask_for_streets(solver.graph, cases, loads)
        step = _span_of_heads(loads, junctions) / (arrays.GRID - 1)
        loads["least_head"] = np.maximum(loads["least_head"], _BELOW_ANY_HEAD)
        self._tree = arrays.Tree(
            loads=loads,
            links=links,
            step=step,
            limits=_strictest(solver.loads),
            nodes=aligned_zeros(count, arrays.TREE_NODE),
            tables=aligned_zeros((count, 2, 2 * arrays.GRID), np.float32),
            saved=aligned_zeros(count, arrays.TREE_NODE),
            touched=aligned_zeros(count, INDEX),
            below=aligned_zeros(arrays.GRID + 1, np.float32),
            losses=aligned_zeros(solver.loads.pipes.shape[1]),
            tally=aligned_zeros(1, arrays.TREE_TALLY),
            random=aligned_zeros(1, np.uint64),
        )
        self._tree.random[0] = random.integers(2**63)
        self._owners = np.repeat(np.arange(count), np.diff(self._graph.first_neighbour))
        self.heat = _HEAT_OF_A_TOWN if solver.graph.streets["customers"].any() else 1.0
        self.junctions = junctions
        self.depth = 1.0  # the mean number of links from a junction to its source

    def allow_valves(self, ceilings: Array, link_ceilings: Array, prices: Array, margins: Array) -> None:
        """From the next planting on. A source's ceiling is its level at rest."""
        tree = self._tree
        tree.loads["ceiling"], tree.links["ceiling"] = ceilings, link_ceilings
        tree.tally["has_valves"], tree.tally["top_level"] = True, ceilings[self._graph.junctions :].max()
        tree.links["valve_price"], tree.links["valve_margin"] = prices, margins

    @property
    def tree(self) -> arrays.Tree:
        return self._tree

    def _closing_costs(self) -> Array:
        """For each junction that needs two paths, the mean cost of a smallest pipe from it."""
        links = self._graph.neighbours["link"]
        choices = self._space.choices
        costs = self._loads.pipes["cost"][links, choices["smallest"][links]] * (choices["idle"][links] == 0)
        total = np.bincount(self._owners, costs, len(self._tree.loads))
        mean = total / np.maximum(np.diff(self._graph.first_neighbour), 1)
        return mean * (np.pad(self._graph.paths_needed, (0, len(mean) - self._graph.junctions)) > 1)

    def plant(self, noise: float, closing_share: float, along: Array | None = None) -> None:
        """Start from the shortest paths, over lengths made uncertain by `noise`, or `along` a design."""
        graph = self._graph
        nodes = self._tree.nodes
        count = len(self._tree.nodes)
        self._tree.loads["leaf_cost"] = closing_share * self._closing_costs()
        links = graph.neighbours["link"].astype(int)
        others = graph.neighbours["node"].astype(int)
        weights = (self._lengths * self._random.lognormal(0, noise, len(self._lengths)))[links]
        if along is not None:
            weights[along[links] == 0] += self._lengths.sum()
        by_weight = np.argsort(weights, kind="stable")
        pairs, first = np.unique((self._owners * count + others)[by_weight], return_index=True)
        lightest = by_weight[first]  # of parallel links
        matrix = scipy.sparse.csr_array((weights[lightest], np.divmod(pairs, count)), shape=(count, count))
        sources = np.arange(graph.junctions, count)
        distances, parents, _ = dijkstra(matrix, indices=sources, min_only=True, return_predecessors=True)
        fed = np.flatnonzero(parents >= 0)
        nodes["link"], nodes["parent"] = NONE, NONE
        nodes["parent"][fed] = parents[fed]
        nodes["link"][fed] = links[lightest[np.searchsorted(pairs, fed * count + parents[fed])]]
        outwards, depths = fed[np.argsort(distances[fed])], [0] * count
        for node, parent in zip(outwards.tolist(), parents[outwards].tolist(), strict=True):
            depths[node] = depths[parent] + 1
        self.depth = max(sum(depths) / count, 1.0)
        self._anneal(outwards[::-1].copy(), 0, 0.0)

    def suits_trunks(self) -> bool:
        """Whether the tree is too large to anneal well, and the rough model knows what governs it."""
        is_plain = not (self._tree.loads["fire"].any() or self._graph.streets["customers"].any())
        return is_plain and self._graph.junctions >= _JUNCTIONS_FOR_TRUNKS

    def begin_trunks(self) -> arrays.Trunks:
        tree, junctions = self._tree, self._graph.junctions
        nodes = aligned_zeros(len(tree.nodes), arrays.TRUNK_NODE)
        nodes["parent"], nodes["link"] = tree.nodes["parent"], tree.nodes["link"]
        nodes["demand"] = np.maximum(tree.loads["demand"], 100 * NO_FLOW * tree.loads["needed"])
        drawing, heads = nodes["demand"] > 0, tree.loads["least_head"]
        head_to_lose = max(heads[junctions:].max() - np.median(heads[drawing]), 1.0)
        nodes["own_price"] = (
            _WORTH_OF_THE_HEAD * self.cost() / head_to_lose * nodes["demand"] / nodes["demand"].sum()
        )
        usual_demand = float(nodes["demand"][drawing].mean())
        order = aligned_zeros(len(nodes), np.int64)
        return arrays.Trunks(
            tree.loads, self._trunk_sizes, usual_demand, head_to_lose, nodes, order, tree.random
        )

    @cached_property
    def _trunk_sizes(self) -> Array:
        """A size's loss is right at 1 m/s, and follows Hazen-Williams from there."""
        options, pipes = ladders(self._space), self._loads.pipes
        links, sizes = np.arange(len(options)), np.zeros(options.shape, arrays.TRUNK_SIZE)
        idle_costs, losses = pipes["cost"][links, self._space.choices["idle"]], np.zeros(len(links))
        for rung, column in enumerate(np.ascontiguousarray(options.T)):
            flows = pipes["area"][links, column]
            measure_losses(self._loads, column, flows, losses)
            sizes["resistance"][:, rung] = losses / flows**HAZEN_WILLIAMS_EXPONENT
            sizes["cost"][:, rung] = pipes["cost"][links, column] - idle_costs
        return sizes

    def anneal_trunks(self, trunks: arrays.Trunks, sweeps: int, temperature: float) -> None:
        anneal_trunks(self._graph, trunks, sweeps, temperature)

    def end_trunks(self, trunks: arrays.Trunks) -> None:
        """Go on from the tree that they have become."""
        listed = trunks.order[: anneal_trunks(self._graph, trunks, 0, 0.0)]
        self._tree.nodes["parent"], self._tree.nodes["link"] = trunks.nodes["parent"], trunks.nodes["link"]
        self._anneal(listed[listed < self._graph.junctions][::-1].copy(), 0, 0.0)

    def anneal(self, moves: int, temperature: float) -> None:
        self._anneal(_NO_NODES, moves, temperature)

    def _anneal(self, order: Array, moves: int, temperature: float) -> None:
        anneal_tree(self._graph, self._loads, self._space.choices, self._tree, order, moves, temperature)

    def cost(self) -> float:
        """Over that of every link at its idle option."""
        return float(self._tree.tally["cost"][0])

    def deficit(self) -> float:
        """What it lacks even at the best sizes."""
        return float(self._tree.tally["deficit"][0])

    def _on_the_fine_grid(self) -> arrays.Tree:
        """A node's two tables make room for one."""
        tree = self._tree
        tree.nodes["table"] = 0
        return tree._replace(
            step=tree.step * (arrays.GRID - 1) / (arrays.FINE_GRID - 1),
            tables=tree.tables.reshape(len(tree.nodes), 1, -1),
            below=np.zeros(arrays.FINE_GRID + 1, np.float32),
        )

    def design(self) -> Array:
        """After this, the tree must be planted anew."""
        options = suited(self._space, self._space.choices["idle"])
        heads = np.zeros(len(self._tree.nodes))
        problem = (self._graph, self._loads, self._space.choices)
        if self._loads.size_change_price or self._loads.sizes_never_grow:
            shape = (len(heads), len(self._loads.widths))
            costs = np.empty((*shape, arrays.GRID), np.float32)
            size_tree_evenly(
                *problem,
                self._tree,
                arrays.SizedTables(np.zeros(shape), np.full(shape, np.inf), costs),
                heads,
                options,
            )
        else:
            size_tree(*problem, self._on_the_fine_grid(), heads, options)
        return repair_designs(self._space, options)
