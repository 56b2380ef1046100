"""The existing network as it is today, with nothing that the project adds."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from wdsdesigner.formats.inp.writer import imported_network
from wdsdesigner.hydraulics.epanet.extremes import Extremes, extremes_at_rest, safe_extremes, warnings_in
from wdsdesigner.hydraulics.epanet.period import Simulation
from wdsdesigner.hydraulics.epanet.snapshots import connected_part
from wdsdesigner.hydraulics.epanet.solutions import epanet_solutions
from wdsdesigner.hydraulics.epanet.tank_log import TankLog
from wdsdesigner.hydraulics.solution import Solution
from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.hydraulics.verdict.baselines import Baseline, as_it_came, existing_alone
from wdsdesigner.model.derived.period import has_period, must_settle
from wdsdesigner.model.derived.rest import is_limited_at_rest
from wdsdesigner.model.derived.scenarios import Scenario, base_loads
from wdsdesigner.model.derived.sizing import as_it_stands
from wdsdesigner.model.edits.project import take_as_existing
from wdsdesigner.model.errors import EngineError
from wdsdesigner.model.network import Origin, constant_power, is_outlet, nodes_of
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import Fault
from wdsdesigner.model.units import FlowUnit


class Figures(NamedTuple):
    """The worst pressures and flows under one load, or over the period. NaN where there are none."""

    lowest: Array
    highest: Array
    velocities: Array
    gradients: Array
    dry_seconds: Array


class Standing(NamedTuple):
    """How the existing network stands. `static` is the pressure at rest under gravity alone."""

    paths: Array
    stranded: Array  # whether a junction is there, and has no supply
    static: Array
    ever_at_rest: Array
    loads: Mapping[str, Figures]
    period: Figures | None


def _steady_figures(solver: CompiledSolver, states: Sequence[Solution]) -> Figures:
    junctions = solver.graph.junctions
    pressures = np.array([state.heads - solver.rest["ground"] for state in states])[:, :junctions]
    flows = [solver.velocities_and_gradients(solver.nothing_built, s.heads, s.flows) for s in states]
    velocities, gradients = np.max(flows, axis=0)
    lowest, highest = np.fmin.reduce(pressures), np.fmax.reduce(pressures)
    return Figures(lowest, highest, velocities, gradients, np.zeros(junctions))


def _period_figures(solver: CompiledSolver, extremes: Extremes) -> Figures:
    ground = solver.rest["ground"][: solver.graph.junctions]
    lowest, highest = (
        np.where(np.isfinite(heads), heads - ground, np.nan)
        for heads in (extremes.lowest_heads, extremes.heads.values)
    )
    flows = solver.peak_velocities_and_gradients(solver.nothing_built, extremes)
    return Figures(lowest, highest, *flows, extremes.dry_seconds)


@lru_cache(maxsize=2)
def _imported_extremes(
    text: str,
    unit: FlowUnit,
    unmodelled: tuple[str, ...],
    fixed: frozenset[str],
    repeats: bool,
    settles: bool,
) -> Extremes:
    """No edit of a project changes this run, and each would otherwise pay for it again."""
    network = imported_network(Origin(text=text, flow_unit=unit, unmodelled=unmodelled))
    project = take_as_existing(Project(network=network))
    return safe_extremes(Simulation(project, project.network, fixed, settles=settles), repeats=repeats)


class _Measured:
    """One baseline, solved. What it gives is in the order of the project's own junctions and links."""

    def __init__(self, baseline: Baseline, repeats: bool, settles: bool) -> None:
        self.baseline, self.project, self._repeats = baseline, baseline.project, repeats
        self._settles = settles and repeats  # so that it runs for as long as a design would

    @cached_property
    def extremes(self) -> Extremes:
        if (origin := self.project.network.origin) and self.baseline.is_imported:
            fixed = frozenset(self.baseline.fixed_tanks)
            return _imported_extremes(
                origin.text, origin.flow_unit, origin.unmodelled, fixed, self._repeats, self._settles
            )
        simulation = Simulation(
            self.project, as_it_stands(self.project), self.baseline.fixed_tanks, settles=self._settles
        )
        return safe_extremes(simulation, repeats=self._repeats)

    def emptied_tanks(self) -> dict[str, int]:
        log, names = self.extremes.log, self.baseline.node_names
        times = log.emptied_at() | dict.fromkeys(log.never_filled(), 0)
        return {names[tank]: time for tank, time in times.items()}

    def in_epanet(self, solutions: Iterable[Solution]) -> list[Solution]:
        with suppress(EngineError):
            pairs = epanet_solutions(self.project, as_it_stands(self.project), solutions)
            return [theirs for _, theirs in pairs]
        return []

    def _placed(self, figures: Figures) -> Figures:
        at_junctions, at_links = self.baseline.at_junctions, self.baseline.at_links
        return Figures(
            at_junctions(figures.lowest),
            at_junctions(figures.highest),
            at_links(figures.velocities),
            at_links(figures.gradients),
            at_junctions(figures.dry_seconds),
        )

    def measure(self, with_period: bool, with_rest: bool) -> Standing:
        with CompiledSolver(self.project) as solver:
            options, loads = solver.nothing_built, base_loads(self.project)
            network = as_it_stands(self.project)
            solutions = [
                Solution(Scenario(case.name, load), *solver.solve_load(options, load), True)
                for load, case in enumerate(loads)
            ]
            # A pump of constant power may run or stall, and the verdict meets both of these steady states.
            if any(map(constant_power, self.project.network.links)):
                solutions += self.in_epanet(solutions)
            by_load = {
                case.name: _steady_figures(solver, [s for s in solutions if s.scenario.load == load])
                for load, case in enumerate(loads)
            }
            static = (solver.static_heads(options) - solver.rest["ground"])[: solver.graph.junctions]
            ever = static
            if with_rest and (resting := extremes_at_rest(self.project, network, self.baseline.fixed_tanks)):
                ever = np.fmax(static, resting.heads.values - solver.rest["ground"][: len(static)])
            paths = self.baseline.at_junctions(solver.supply_paths(options))
            return Standing(
                paths=paths,
                stranded=paths == 0,
                static=self.baseline.at_junctions(static),
                ever_at_rest=self.baseline.at_junctions(ever),
                loads={name: self._placed(figures) for name, figures in by_load.items()},
                period=self._placed(_period_figures(solver, self.extremes)) if with_period else None,
            )


def _better(own: Figures, came: Figures) -> Figures:
    """A junction that only new pipes can supply has no figures."""
    unsupplied = np.isnan(own.lowest)
    return Figures(
        lowest=np.where(unsupplied, np.nan, np.fmax(own.lowest, came.lowest)),
        highest=np.where(unsupplied, np.nan, np.fmin(own.highest, came.highest)),
        velocities=np.fmin(own.velocities, came.velocities),
        gradients=np.fmin(own.gradients, came.gradients),
        dry_seconds=np.where(
            unsupplied & np.isnan(came.lowest), np.inf, np.fmin(own.dry_seconds, came.dry_seconds)
        ),
    )


def _hydraulic_parts(project: Project) -> Iterator[Any]:
    part = connected_part(as_it_stands(project))
    yield (part.patterns, part.times, part.demand_multiplier, part.viscosity)
    yield from ((j.id, j.elevation, j.demands) for j in part.junctions)
    yield from ((s.id, s.head, s.pattern, s.tank) for s in part.sources)
    for k in part.links:
        yield (k.id, k.start, k.end, k.length, k.diameter, k.roughness, k.minor_loss, k.closed, k.device)


class Today:
    """An imported file may hold the new routes as well, or pipes that the project opens to design.

    So each figure is the better of the file as it came and the existing links alone. Each is solved when
    it is first asked for. Unless it `repeats`, the period is run once.
    """

    def __init__(self, project: Project, repeats: bool = False) -> None:
        self._project, self._repeats = project, repeats

    def _tank_logs(self) -> list[TankLog]:
        has_excuses = self._project.requirements.today_tolerance is not None
        return [each.extremes.log for each in (self._as_it_came, self._existing)[: 1 + has_excuses]]

    def is_falling(self) -> bool:
        """Whether a tank is, at the end of the period."""
        return any(log.daily_falls().any() for log in self._tank_logs())

    def calls_for_more(self) -> bool:
        return any(log.calls_for_more() for log in self._tank_logs())

    @cached_property
    def _as_it_came(self) -> _Measured:
        return _Measured(as_it_came(self._project), self._repeats, must_settle(self._project))

    @cached_property
    def _existing(self) -> _Measured:
        own = existing_alone(self._project)
        is_same = list(_hydraulic_parts(own.project)) == list(_hydraulic_parts(self._as_it_came.project))
        return self._as_it_came if is_same else _Measured(own, self._repeats, must_settle(self._project))

    @cached_property
    def standing(self) -> Standing:
        with_period = has_period(self._project)
        with_rest = with_period and is_limited_at_rest(self._project)
        came = self._as_it_came.measure(with_period, with_rest)
        own = came if self._existing is self._as_it_came else self._existing.measure(with_period, with_rest)
        return Standing(
            paths=np.where(own.paths > 0, np.fmax(own.paths, came.paths), 0).astype(np.int8),
            stranded=own.stranded & came.stranded,
            static=np.where(np.isnan(own.static), np.nan, np.fmin(own.static, came.static)),
            ever_at_rest=np.fmin(own.ever_at_rest, came.ever_at_rest),
            loads={name: _better(each, came.loads.get(name, each)) for name, each in own.loads.items()},
            period=own.period and _better(own.period, came.period or own.period),
        )

    def customers(self) -> Array:
        """By junction, whether it draws water today."""
        baseline = self._as_it_came.baseline
        return baseline.at_junctions(np.array([is_outlet(j) for j in baseline.project.network.junctions])) > 0

    def emptied_tanks(self) -> dict[str, int]:
        """With the time of each, which is 0 for one that never holds water."""
        came, own = self._as_it_came.emptied_tanks(), self._existing.emptied_tanks()
        return {tank: time for tank, time in came.items() if tank in own}

    def unbalanced_at(self) -> int | None:
        return self._as_it_came.extremes.unbalanced_at

    @cached_property
    def warnings(self) -> set[tuple[Fault, str]]:
        """What EPANET says of pumps and valves in the model as it came, in a load case or at any time."""
        came = self._as_it_came
        network, cases = came.project.network, came.project.requirements.load_cases
        heads, flows = np.zeros(len(nodes_of(network))), np.zeros(len(network.links))
        supplied = (
            Solution(Scenario(case.name, load), heads, flows, True) for load, case in enumerate(cases)
        )
        found = set(came.extremes.warnings) if has_period(self._project) else set()
        for solution in came.in_epanet(supplied):
            found.update(() if solution.states is None else warnings_in(solution.states))
        return {(fault, came.baseline.link_names[network.links[link].id]) for fault, link in found}
