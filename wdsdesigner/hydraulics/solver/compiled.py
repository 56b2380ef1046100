"""The compiled solver, as Python sees it."""

import math
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from queue import SimpleQueue
from typing import Self, TypeVar

import numpy as np

from wdsdesigner.hydraulics.epanet.extremes import Extremes
from wdsdesigner.hydraulics.epanet.snapshots import LinkStatuses, link_statuses_in
from wdsdesigner.hydraulics.epanet.valves import head_ceilings
from wdsdesigner.hydraulics.solution import Solution
from wdsdesigner.hydraulics.solver import packing, workspaces
from wdsdesigner.hydraulics.solver.batches import WORK_BETWEEN_STOPS, in_batches
from wdsdesigner.hydraulics.solver.epanet_engines import Engines
from wdsdesigner.hydraulics.solver.kernels import arrays
from wdsdesigner.hydraulics.solver.kernels.arrays import NONE, OPTION, SCORE, Factor, Loads, Work
from wdsdesigner.hydraulics.solver.kernels.indices import measure_indices
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.hydraulics.solver.kernels.scoring import score_batch, score_each_case
from wdsdesigner.hydraulics.solver.kernels.streets import HIGHEST, LOWEST, measure_losses, measure_stations
from wdsdesigner.hydraulics.solver.options import OptionTable
from wdsdesigner.hydraulics.solver.streets import pack_streets
from wdsdesigner.model.derived.rest import has_maximum
from wdsdesigner.model.derived.scenarios import base_loads, rest_loads, scenarios
from wdsdesigner.model.design import Design
from wdsdesigner.model.network import is_designed, needs_epanet, nodes_of
from wdsdesigner.model.progress import announce
from wdsdesigner.model.project import Project
from wdsdesigner.model.requirements import LoadCase
from wdsdesigner.model.results import SteadyState
from wdsdesigner.model.settings import TradeOff

Task = TypeVar("Task")

_CASES_AT_ONCE = 32
_AGREEMENT, _RELATIVE_AGREEMENT = 0.005, 1e-5  # in head
_EPANET_SLOWNESS = 10  # roughly, against the kernels' own solver
INDEX_CODES = {
    None: arrays.NO_INDEX,
    TradeOff.NETWORK_RESILIENCE: arrays.NETWORK_RESILIENCE,
    TradeOff.TODINI: arrays.TODINI,
    TradeOff.ENTROPY: arrays.ENTROPY,
    TradeOff.SURPLUS: arrays.SURPLUS,
}


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class CompiledSolver:
    """Scores batches of designs over several threads. Call it from one thread at a time.

    The kernels solve the network themselves. One with rare parts, they hand to EPANET in memory.
    Scores are against the limits as the project states them, until `set_limits` gives others.
    """

    def __init__(self, project: Project, threads: int = 1) -> None:
        self.project, self.threads = project, threads
        announce("Setting up")
        network, loads = project.network, base_loads(project)
        statuses_by_load = [link_statuses_in(project, load) for load in loads]
        self.scenarios, self.rest_loads = scenarios(project), rest_loads(project)
        ceilings = head_ceilings(project) if has_maximum(project) else {}
        self.streets = pack_streets(network)
        self.graph = packing.pack_graph(project, statuses_by_load, ceilings, self.streets)
        self.table = OptionTable(project)
        self.loads = packing.pack_loads(
            project, statuses_by_load, self.scenarios, self.graph.streets, self.table
        )
        self._scenario_numbers = {scenario.name: number for number, scenario in enumerate(self.scenarios)}
        self._last_stations: tuple[Solution, Array] | None = None

        announce("Setting up")
        self.uses_epanet = needs_epanet(network)
        self._engines = Engines(project)
        models = np.array(list(map(self._engines.model_for, loads, statuses_by_load)))
        self.loads.cases["model"] = models[self.loads.cases["load"]]

        self._pattern = workspaces.pack_factor(self.graph)
        self._factor, self._work = self.new_work(min(len(self.scenarios), _CASES_AT_ONCE))
        self._idle: SimpleQueue[tuple[Factor, Work]] = SimpleQueue()
        self._pool = ThreadPoolExecutor(threads, "solver")

        self._link_ids = [link.id for link in network.links]
        designed = np.array([is_designed(link) for link in network.links], OPTION)
        self.nothing_built = self.table.nothing_built
        every_route = self.nothing_built + designed * (self.table.existing - 1)
        self.all_built = np.where(self.table.is_old, self.largest(), every_route)
        if self.uses_epanet and self._engines.are_known and self._agrees_with_epanet():
            self._engines.hand_over()
            self.uses_epanet = False
            self._factor, self._work = self.new_work(len(self._work.head))

    def _agrees_with_epanet(self) -> bool:
        """Under each load, with nothing built and with everything. EPANET's flows become the usual ones."""
        cases = self.loads.cases[np.unique(self.loads.cases["load"], return_index=True)[1]]
        cases["broken"] = cases["hydrant"] = NONE
        designs = [self.nothing_built, self.all_built][: 1 + (self.nothing_built != self.all_built).any()]
        trials = [(design, cases[[number]]) for number in range(len(cases)) for design in designs]
        theirs = [self.solve(*trial) for trial in trials]
        packing.note_usual_flows(self.graph, self.loads, theirs[: len(designs)])
        whole, engine = self._work, self._work.engine
        self._work = whole._replace(engine=engine._replace(handles=engine.handles[:0]))
        ours = [self.solve(*trial)[0] for trial in trials]
        self._work = whole
        return all(
            np.isnan(heads).all() or np.allclose(own, heads, _RELATIVE_AGREEMENT, _AGREEMENT, equal_nan=True)
            for own, (heads, _) in zip(ours, theirs, strict=True)
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._pool.shutdown()
        self._engines.close()

    def set_limits(self, paths_needed: Array, loads: Loads) -> None:
        """Score against these limits from now on."""
        self.graph = self.graph._replace(paths_needed=paths_needed)
        self.loads = loads

    def new_work(self, cases: int = 2) -> tuple[Factor, Work]:
        """Room for one thread, which keeps the heads and flows of so many cases."""
        factor, work = workspaces.new_work(self.graph, self._pattern, cases, self._engines.new())
        return factor, self.with_every_model(work)

    def with_every_model(self, work: Work) -> Work:
        """Room that was made before `model_for` was last called needs this."""
        return work._replace(engine=self._engines.completed(work.engine, self.loads.nodes["demand"][0]))

    def model_for(self, case: LoadCase, link_statuses: LinkStatuses) -> int:
        """Make ready to solve a load that the project does not list. Returns the `model` of its CASE."""
        model = self._engines.model_for(case, link_statuses)
        self._work = self.with_every_model(self._work)
        return model

    def suited_options(self) -> Array:
        """[link, option]: of those open to a link, the ones worth buying at the pressure expected there."""
        is_open = self.table.is_offered
        misfits = np.where(is_open, self.loads.misfits, np.inf)
        return is_open & (misfits == misfits.min(axis=1, keepdims=True))

    def largest(self) -> Array:
        """Every link built, and every old pipe renewed, at the largest option that suits it."""
        suited = self.suited_options()
        return np.maximum(
            self.nothing_built, (suited * np.arange(suited.shape[1])).max(axis=1).astype(OPTION)
        )

    def encode(self, design: Design) -> Array:
        return self.table.encode(design)

    def decode(self, options: Array) -> Design:
        return self.table.decode(options)

    def pipe_cost(self, options: Array) -> float:
        """Without the changes of size and the energy."""
        return float(self.loads.pipes["cost"][np.arange(len(options)), options].sum())

    def in_parallel(self, work: Callable[[Task], None], tasks: Iterable[Task]) -> None:
        list((self._pool.map if self.threads > 1 else map)(work, tasks))

    def in_rooms(
        self, work: Callable[[Task, Factor, Work], None], tasks: Sequence[Task], pattern: Factor
    ) -> None:
        """In parallel, each with room of its own and a factor of this pattern."""
        if len(tasks) < 2 or self.threads == 1:
            factor = self._factor if pattern is self._pattern else workspaces.new_factor(pattern)
            for task in tasks:
                work(task, factor, self._work)
            return
        for factor, room in [self._idle.get() for _ in range(self._idle.qsize())]:
            self._idle.put((factor, self.with_every_model(room)))
        while self._idle.qsize() < self.threads:
            self._idle.put(self.new_work())

        def work_in_a_room(task: Task) -> None:
            factor, room = self._idle.get()
            try:
                work(task, factor if pattern is self._pattern else workspaces.new_factor(pattern), room)
            finally:
                self._idle.put((factor, room))

        self.in_parallel(work_in_a_room, tasks)

    def pattern_for(self, options: Array, cases: int) -> Factor:
        """For many cases, it pays to leave out of the factor what a design does not build."""
        is_worth_it = cases > _CASES_AT_ONCE and not options.all()
        return workspaces.pack_factor(self.graph, options > 0) if is_worth_it else self._pattern

    def work_to_solve(self, pattern: Factor | None = None) -> float:
        """One case, in rough microseconds that are reckoned from the network's size alone."""
        work = 4 + 0.15 * len(self.graph.links) + 0.03 * len((pattern or self._pattern).share)
        return work * (_EPANET_SLOWNESS if self.uses_epanet else 1)

    def score(self, designs: Array, index: TradeOff | None = None, loads: Loads | None = None) -> Array:
        """A SCORE for each row of options. The result does not depend on the number of threads."""
        designs = np.ascontiguousarray(designs, OPTION)
        loads = loads or self.loads
        scores = np.zeros(len(designs), SCORE)

        def score_rows(rows: slice, factor: Factor, work: Work) -> None:
            score_batch(
                self.graph, loads, factor, work, designs[rows], scores[rows], False, INDEX_CODES[index]
            )

        for batch in in_batches(len(designs), self.work_to_solve() * max(len(loads.cases), 1), self.threads):
            if done := batch[0].start:
                announce(f"Solving design {done + 1:,} of {len(designs):,}")
            self.in_rooms(score_rows, batch, self._pattern)
        return scores

    def score_by_case(self, options: Array) -> Array:
        """A SCORE for each scenario alone."""
        cases, pattern = self.loads.cases, self.pattern_for(options, len(self.scenarios))
        scores = np.zeros(len(cases), SCORE)

        def score_cases(rows: slice, factor: Factor, work: Work) -> None:
            score_each_case(
                self.graph, self.loads._replace(cases=cases[rows]), factor, work, options, scores[rows]
            )

        for batch in in_batches(len(cases), self.work_to_solve(pattern), self.threads):
            announce(f"Solving case {batch[0].start + 1:,} of {len(cases):,}")
            self.in_rooms(score_cases, batch, pattern)
        return scores

    def solve(
        self, options: Array, cases: Array, loads: Loads | None = None, factor: Factor | None = None
    ) -> tuple[Array, Array]:
        """Heads and flows in a few cases, of other `loads` if given. An unsolved case has no heads."""
        loads, score = (loads or self.loads)._replace(cases=cases), np.zeros(1, SCORE)
        score_batch(self.graph, loads, factor or self._factor, self._work, options[None], score, False, 0)
        return self._work.head[: len(cases)].copy(), self._work.flow[: len(cases)].copy()

    @cached_property
    def rest(self) -> Array:
        """The nodes at rest as the project states them, whether or not they are scored."""
        return packing.pack_rest(self.project)

    def static_heads(self, options: Array) -> Array:
        """By node, under gravity alone. NaN where no level reaches."""
        self.solve(options, self.loads.cases[:0], self.loads._replace(rest=self.rest))
        heads = self._work.borne["static"]
        return np.where(np.isfinite(heads), heads, np.nan)

    def pipe_pressures(self, heads: Array) -> Array:
        """By link, as the kernel `pipe_pressure` has them."""
        ends = np.stack([self.graph.links["start"], self.graph.links["end"]])
        at_ends = np.where(ends < self.graph.junctions, heads[ends], np.fmax(*heads[ends]))
        in_dips = np.fmax(*heads[ends]) - self.graph.links["dip"]
        return np.nan_to_num(np.fmax(np.fmax(*(at_ends - self.rest["ground"][ends])), in_dips))

    def growths(self, options: Array) -> Array:
        """By link, as the kernel `growth` has them."""
        self.solve(options, self.loads.cases[:0])
        fed, widths = self._work.borne["width"].astype(int), self.loads.widths[options].astype(int)
        feeds = np.maximum(fed[self.graph.links["start"]], fed[self.graph.links["end"]])
        return (widths - feeds).clip(0) * (feeds > 0) * (widths < arrays.ANY_WIDTH)

    def station_heads(self, options: Array, case: Array, passage: Array, heads: Array, flows: Array) -> Array:
        """[station, LOWEST or HIGHEST], in a state under one CASE. NaN where there is no water."""
        found = np.full((len(self.graph.stations), 2), np.nan)
        state = (passage, np.ascontiguousarray(heads, float), np.nan_to_num(flows.astype(float)))
        measure_stations(self.graph, self.loads, self._factor, self._work, options, case, state, found)
        own, others = self.streets.twins[:, ~np.isnan(found[self.streets.twins[0], LOWEST])]
        np.fmin.at(found[:, LOWEST], own, found[others, LOWEST])
        np.fmax.at(found[:, HIGHEST], own, found[others, HIGHEST])
        return found

    def case_of(self, solution: Solution) -> Array:
        """Its one CASE."""
        number = self._scenario_numbers[solution.scenario.name]
        return self.loads.cases[number : number + 1]

    def utmost_heads(self) -> Array:
        """With every link laid: the highest at rest and in any load."""
        heads = self.static_heads(self.all_built)
        for load in np.unique(self.loads.cases["load"]).tolist():
            heads = np.fmax(heads, self.solve_load(self.all_built, load)[0])
        return heads

    def least_heads(self, solution: Solution) -> Array:
        """By junction, in a solution's scenario."""
        heads = self.loads.nodes["least_head"][solution.scenario.load, : self.graph.junctions]
        if solution.scenario.hydrant and (case := self.case_of(solution)[0])["has_hydrant_head"]:
            heads = heads.copy()
            heads[case["hydrant"]] = case["hydrant_head"]
        return heads

    def station_heads_in(self, options: Array, solution: Solution) -> Array:
        """The last are remembered, since the verdict asks for them twice."""
        if self._last_stations is None or self._last_stations[0] is not solution:
            state = (self.loads.passage[solution.scenario.load], solution.heads, solution.flows)
            self._last_stations = solution, self.station_heads(options, self.case_of(solution), *state)
        return self._last_stations[1]

    def by_customer(self, values: Array, otherwise: float = np.nan) -> Array:
        """From values by station."""
        found = np.full(len(self.project.network.customers) + 1, otherwise)
        found[self.streets.customer_of] = values  # the other stations go to the spare last place
        return found[:-1]

    def solve_load(self, options: Array, load: int) -> tuple[Array, Array]:
        """Heads and flows under one load, with no fire and no break."""
        case = self.loads.cases[self.loads.cases["load"] == load][:1]
        case["broken"] = case["hydrant"] = NONE
        (heads,), (flows,) = self.solve(options, case)
        return heads, flows

    def scenarios_of(self, options: Array) -> Array:
        """Their numbers: all but the breaks of pipes that are not built, or not new if only such break."""
        cases = self.loads.cases
        return np.flatnonzero(
            np.append(options, 1)[np.minimum(cases["broken"], len(options))] > cases["spared"]
        )

    def solutions(self, options: Array, numbers: Array | None = None) -> Iterator[Solution]:
        """In these scenarios, or else in all of the design's."""
        numbers = self.scenarios_of(options) if numbers is None else numbers
        factor = workspaces.new_factor(self.pattern_for(options, len(numbers)))
        at_once = int(np.clip(WORK_BETWEEN_STOPS / self.work_to_solve(factor), 1, _CASES_AT_ONCE))
        for start in range(0, len(numbers), at_once):
            chunk = numbers[start : start + at_once]
            states = self.solve(options, self.loads.cases[chunk], factor=factor)
            for number, heads, flows in zip(chunk.tolist(), *states, strict=True):
                yield Solution(self.scenarios[number], heads, flows, not math.isnan(heads[-1]))

    def supply_paths(self, options: Array, excusing: bool = True) -> Array:
        """With `excusing`, as many as the routes allow count as two, if the project asks no more."""
        graph = self.graph._replace(
            counts_paths=True, counts_second_paths=True, gates=self.graph.gates[: None if excusing else 0]
        )
        loads = self.loads._replace(cases=self.loads.cases[:0])
        score_batch(graph, loads, self._factor, self._work, options[None], np.zeros(1, SCORE), False, 0)
        return self._work.paths[: graph.junctions].copy()

    def areas(self, options: Array) -> Array:
        return self.loads.pipes["area"][np.arange(len(options)), options]

    def are_new(self, options: Array) -> Array:
        return self.loads.pipes["is_new"][np.arange(len(options)), options] > 0

    def entry_flows(self, limits: Array, flows: Array) -> Array:
        """By link, before its customers have drawn theirs. `limits` are FLOW_LIMIT records."""
        return np.maximum(limits["more_forward"] + flows, limits["more_backward"] - flows)

    def at_entries(self, options: Array, entry_flows: Array) -> tuple[Array, Array]:
        """The velocities and gradients where water enters the streets that draw any; zero elsewhere."""
        flows = np.nan_to_num(entry_flows) * (self.graph.streets["drawn"][: len(options)] > 0) * (options > 0)
        losses = np.zeros(len(options))
        measure_losses(self.loads, options, flows, losses)
        return flows / self.areas(options), losses * self.loads.flow_limits["per_km"][0]

    def velocities_and_gradients(self, options: Array, heads: Array, flows: Array) -> tuple[Array, Array]:
        """By link, in m/s and m/km."""
        links = self.graph.links
        losses = np.nan_to_num(abs(heads[links["start"]] - heads[links["end"]])) * (flows != 0)
        return abs(flows) / self.areas(options), losses * self.loads.flow_limits["per_km"][0]

    def peak_velocities_and_gradients(self, options: Array, extremes: Extremes) -> tuple[Array, Array]:
        """The same, over the period."""
        flows, losses = (np.maximum(peaks.values, 0.0) for peaks in (extremes.flows, extremes.losses))
        return flows / self.areas(options), losses * self.loads.flow_limits["per_km"][0]

    def indices(self, options: Array, first: Solution) -> dict[TradeOff, float]:
        """From the design's solution in the first scenario."""
        self._work.head[0], self._work.flow[0] = first.heads, first.flows
        values = np.zeros(len(INDEX_CODES))
        measure_indices(self.graph, self.loads, self._factor, self._work, options, values)
        return {index: float(values[INDEX_CODES[index]]) for index in TradeOff}

    def _customer_heads(self, options: Array, solution: Solution) -> dict[str, float]:
        customers = self.project.network.customers
        if not (customers and solution.scenario.name in self._scenario_numbers):
            return {}
        heads = self.by_customer(self.station_heads_in(options, solution)[:, LOWEST]).tolist()
        return {c.id: head for c, head in zip(customers, heads, strict=True) if not math.isnan(head)}

    def steady_state(self, options: Array, solution: Solution, at_customers: bool = True) -> SteadyState:
        nodes = nodes_of(self.project.network)
        flows = solution.flows.tolist()
        return SteadyState(
            heads={
                n.id: None if math.isnan(h) else h
                for n, h in zip(nodes, solution.heads.tolist(), strict=True)
            },
            flows={self._link_ids[link]: flows[link] + 0.0 for link in np.flatnonzero(options).tolist()},
            converged=solution.converged,
            customer_heads=self._customer_heads(options, solution) if at_customers else {},
        )

    def state(self, design: Design, scenario: str | None = None) -> SteadyState:
        """In the scenario of this name, or else the first."""
        number = self._scenario_numbers[scenario] if scenario else 0
        options, case = self.encode(design), self.loads.cases[[number]]
        if case["broken"][0] != NONE and options[case["broken"][0]] <= case["spared"][0]:
            case["broken"] = NONE
        (heads,), (flows,) = self.solve(options, case)
        return self.steady_state(
            options, Solution(self.scenarios[number], heads, flows, not math.isnan(heads[-1]))
        )
