"""The limits in force: those that the project states, adjusted by what it takes a solve to know."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from wdsdesigner.hydraulics.epanet.extremes import WARNINGS
from wdsdesigner.hydraulics.solver import packing
from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.solver.kernels.arrays import CASE, HOLDS_FLOW, HOLDS_START, NONE, PUMP, Loads
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.hydraulics.verdict.energy import pumping_prices
from wdsdesigner.hydraulics.verdict.today import Figures, Today
from wdsdesigner.model.derived.customers import loaded_junctions
from wdsdesigner.model.derived.loads import HARDLY_MET, SUCTION_LIMIT, limits_in
from wdsdesigner.model.derived.period import has_period, moment_case
from wdsdesigner.model.derived.scenarios import base_loads
from wdsdesigner.model.derived.tanks import storage_tanks
from wdsdesigner.model.network import (
    Network,
    break_tank_outlets,
    existing_ends,
    has_demand,
    is_in_the_ground,
    needs_epanet,
)
from wdsdesigner.model.requirements import LoadCase

_FLOW_TOLERANCE = 1.05  # on a velocity, a head loss or a time without water that is too high today


@dataclass
class PeriodLimits:
    """What holds at every step: a LOAD for each junction and a FLOW_LIMIT for each link."""

    junctions: Array
    links: Array
    case: Array  # one CASE, for its limits between the junctions
    most_heads_at_rest: Array
    dry_seconds: Array  # for which each junction may be without water
    emptied_today: dict[str, int] = field(default_factory=dict)  # with the time of each


@dataclass
class LimitsInForce:
    paths_needed: Array
    loads: Loads
    period: PeriodLimits | None
    excused: tuple[str, ...] = ()  # the nodes and pipes that need only be no worse than today
    deferred: dict[int, Array] = field(default_factory=dict)  # by load: least heads that are told, not held


class _Excuses:
    """Moves each limit that the existing network misses to what it has now, and remembers where."""

    def __init__(self, solver: CompiledSolver, today: Today, tolerance: float) -> None:
        self.junctions = np.zeros(solver.graph.junctions, bool)
        self.links = np.zeros(len(solver.graph.links), bool)
        self._ground = solver.rest["ground"][: solver.graph.junctions]
        self._customers, self._tolerance = today.customers(), tolerance
        self._has_no_own_minimum = np.array(
            [j.min_pressure is None for j in solver.project.network.junctions]
        )

    def entitled(self, nodes: Array) -> Array:
        """Whoever draws water for the first time has no today to be held to."""
        return self._customers | (nodes["draws_water"] == 0)

    def raise_ceilings(self, most_heads: Array, pressures: Array, entitled: Array) -> None:
        heads = self._ground + pressures
        high = entitled & (heads > most_heads)
        most_heads[high] = heads[high] + self._tolerance
        self.junctions |= high

    def grant(self, nodes: Array, links: Array, today: Figures) -> None:
        entitled, heads = self.entitled(nodes), self._ground + today.lowest
        low = entitled & (heads < nodes["least_head"])
        nodes["least_head"][low] = heads[low] - self._tolerance
        # Where nobody draws water and the pipe is under suction already, only the column must not break.
        sucked = low & (nodes["draws_water"] == 0) & (today.lowest < 0) & self._has_no_own_minimum
        sucked &= nodes["least_head"] > self._ground + SUCTION_LIMIT
        nodes["least_head"][sucked] = self._ground[sucked] + SUCTION_LIMIT
        self.junctions |= low & ~sucked
        self.raise_ceilings(nodes["most_head"], today.highest, entitled)
        for limit, values in (("most_velocity", today.velocities), ("most_gradient", today.gradients)):
            over = values > links[limit]
            links[limit][over] = values[over] * _FLOW_TOLERANCE
            self.links |= over


def _is_a_moment(case: LoadCase) -> bool:
    return case == LoadCase(name=case.name, time=case.time, limits=case.limits)


def _held_hydrants(network: Network, cases: Iterable[LoadCase]) -> Array:
    """By junction, whether a pressure is asked at it as the hydrant in use, which today never excuses."""
    ids = {name for case in cases if case.hydrant_pressure is not None for name in case.hydrants}
    return np.array([junction.id in ids for junction in network.junctions])


def _worse(steady: Figures, period: Figures) -> Figures:
    return steady._replace(
        lowest=np.fmin(steady.lowest, period.lowest),
        highest=np.fmax(steady.highest, period.highest),
        velocities=np.fmax(steady.velocities, period.velocities),
        gradients=np.fmax(steady.gradients, period.gradients),
    )


def _leave_stranded(limits: LimitsInForce, solver: CompiledSolver, without_supply: Array) -> Array:
    """An old emitter that has no supply today, and that no route could give one, may stay so.

    A demand may not, since EPANET would draw it through the closed pipe.
    """
    network = solver.project.network
    old = existing_ends(network)
    stranded = (
        without_supply
        & (limits.paths_needed > 0)
        & np.array([j.id in old and not has_demand(j) for j in loaded_junctions(network)])
    )
    if stranded.any():
        stranded &= solver.supply_paths(solver.all_built) == 0
    limits.paths_needed[stranded] = 0
    for nodes in limits.loads.nodes[:, : len(stranded)]:
        nodes["draws_water"][stranded] = nodes["dry_shortfall"][stranded] = 0
    if limits.period:
        limits.period.dry_seconds[stranded], limits.period.junctions["least_head"][stranded] = np.inf, -np.inf
    return stranded


def _excuse_today(limits: LimitsInForce, solver: CompiledSolver, today: Today) -> None:
    network, tolerance = solver.project.network, solver.project.requirements.today_tolerance
    if tolerance is None:
        return
    standing, excuses = today.standing, _Excuses(solver, today, tolerance)
    nodes_by_load = limits.loads.nodes[:, : len(network.junctions)]
    is_old = (standing.paths > 0) & excuses.entitled(nodes_by_load[0])
    too_few_paths = is_old & (standing.paths < limits.paths_needed)
    limits.paths_needed[too_few_paths] = standing.paths[too_few_paths]
    excuses.junctions |= too_few_paths

    for case, nodes, links in zip(
        base_loads(solver.project), nodes_by_load, limits.loads.flow_limits, strict=True
    ):
        if figures := standing.loads.get(case.name):
            cut_off = (
                is_old & excuses.entitled(nodes) & np.isinf(figures.dry_seconds) & (nodes["draws_water"] > 0)
            )
            cut_off &= ~_held_hydrants(network, [case])
            # A case that only picks a time stands for the period, and has the same worst to be held to.
            whole_day = standing.period if _is_a_moment(case) else None
            excuses.grant(nodes, links, _worse(figures, whole_day) if whole_day else figures)
            nodes["draws_water"][cut_off] = nodes["dry_shortfall"][cut_off] = 0
            excuses.junctions |= cut_off
    if len(limits.loads.rest):
        excuses.raise_ceilings(limits.loads.rest["most_head"][: len(is_old)], standing.static, is_old)
        if limits.period:
            excuses.raise_ceilings(limits.period.most_heads_at_rest, standing.ever_at_rest, is_old)
    if limits.period and standing.period:
        excuses.grant(limits.period.junctions, limits.period.links, standing.period)
        dry = is_old & (standing.period.dry_seconds > 0)
        allowed = standing.period.dry_seconds * _FLOW_TOLERANCE + network.times.hydraulic_step
        limits.period.dry_seconds[dry] = allowed[dry]
        limits.period.emptied_today = today.emptied_tanks()
        excuses.junctions |= dry
    held = _held_hydrants(network, solver.project.requirements.load_cases)
    excuses.junctions |= _leave_stranded(limits, solver, standing.stranded & ~held)
    limits.excused = (
        *(limits.period.emptied_today if limits.period else ()),
        *(network.junctions[number].id for number in np.flatnonzero(excuses.junctions)),
        *(network.links[number].id for number in np.flatnonzero(excuses.links)),
    )


def _defer_to_the_period(limits: LimitsInForce, solver: CompiledSolver, _: Today) -> None:
    """A case that only names a time has its tanks held, and so may be a state that never comes about.

    Where even the largest pipes hardly meet it, the period alone decides.
    """
    cases = solver.project.requirements.load_cases
    has_levels = limits.period and storage_tanks(solver.project.network)
    outlets = break_tank_outlets(solver.project.network)
    has_pressure = np.array(
        [junction.id not in outlets for junction in solver.project.network.junctions], bool
    )
    for load, case in enumerate(cases if has_levels else ()):
        if case == LoadCase(name=case.name, time=case.time):
            least_heads = limits.loads.nodes["least_head"][load, : solver.graph.junctions]
            heads = solver.solve_load(solver.largest(), load)[0][: len(least_heads)]
            if (tight := has_pressure & (heads < least_heads + HARDLY_MET)).any():
                limits.deferred[load] = np.where(tight, least_heads, -np.inf)
                least_heads[tight] = -np.inf


def _allow_for_rounding(limits: LimitsInForce, solver: CompiledSolver, _: Today) -> None:
    """A valve that is set to a limit holds it, to within EPANET's arithmetic."""
    if needs_epanet(solver.project.network):
        nodes = limits.loads.nodes[:, : solver.graph.junctions]
        nodes["least_head"] -= packing.ROUNDING
        nodes["most_head"] += packing.ROUNDING
        limits.loads.cases["hydrant_head"] -= packing.ROUNDING


def _has_warnings(solver: CompiledSolver, loads: Loads) -> bool:
    """With nothing built, or with the largest pipes."""
    designs = np.array([solver.nothing_built, solver.largest()])
    barring = loads.cases[loads.cases["load"] < len(solver.project.requirements.load_cases)]
    barring = barring[np.unique(barring["load"], return_index=True)[1]]
    barring["hydrant"], barring["has_barred_states"] = NONE, True
    allowing = barring.copy()
    allowing["has_barred_states"] = False
    strict, lax = (
        solver.score(designs, loads=loads._replace(cases=each))["other"] for each in (barring, allowing)
    )
    return bool((strict > lax).any())


def _bar_new_warnings(limits: LimitsInForce, solver: CompiledSolver, today: Today) -> None:
    """A design may not take a pump or a valve where EPANET warns of it, unless the model came so."""
    named, cases = len(solver.project.requirements.load_cases), limits.loads.cases
    devices = np.flatnonzero(np.isin(solver.graph.links["kind"], (PUMP, HOLDS_FLOW, HOLDS_START)))
    if not len(devices):
        return
    cases["has_barred_states"] = (cases["load"] < named) & (cases["hydrant"] == NONE)
    barred = limits.loads.flow_limits["barred"]
    barred[:named, devices] = sum(1 << state for state in WARNINGS)
    if limits.period or _has_warnings(solver, limits.loads):  # or the model as it came need not be solved
        for number in devices.tolist():
            link = solver.project.network.links[number]
            known = today.warnings if is_in_the_ground(link) else set()  # a new pump answers for itself
            states = (state for state, fault in WARNINGS.items() if (fault, link.id) not in known)
            barred[:named, number] = sum(1 << state for state in states)
    if limits.period:
        limits.period.links["barred"] = barred[0]


def _let_single_paths_break(limits: LimitsInForce, solver: CompiledSolver, _: Today) -> None:
    """A junction that is allowed a single path may lose it."""
    if solver.project.requirements.breaks:
        nodes = limits.loads.nodes[-1, : solver.graph.junctions]
        single = limits.paths_needed < 2
        nodes["draws_water"][single] = nodes["dry_shortfall"][single] = 0


def _estimate_misfits(limits: LimitsInForce, solver: CompiledSolver, _: Today) -> None:
    """Classes are first picked before the heads are known, so for the most that any layout could bring."""
    loads, pressures = limits.loads, np.zeros(len(solver.all_built))
    if np.isfinite(loads.ratings).any():
        pressures = np.maximum(solver.pipe_pressures(solver.utmost_heads()), 0.0)
    groups = [link.group or number for number, link in enumerate(solver.project.network.links)]
    highest = dict(sorted(zip(groups, pressures.tolist(), strict=True), key=lambda pair: pair[1]))
    borne = np.array([highest[group] for group in groups]).reshape(-1, 1)
    loads.misfits[:] = np.maximum(borne - loads.ratings, 0.0) + packing.TRIFLE * (borne <= loads.outclassed)


def _price_the_lift(limits: LimitsInForce, solver: CompiledSolver, _: Today) -> None:
    """A pump must deliver its yearly volume whatever the design, or choking it would look like a saving.

    Where there is a period, it takes a simulation to know that volume.
    """
    life = solver.project.requirements.whole_life
    if life and not limits.period and (solver.graph.links["kind"] == PUMP).any():
        flows = solver.solve_load(solver.all_built, 0)[1]
        prices = np.maximum(flows, 0.0) * pumping_prices(solver.project) * life.pump_hours
        limits.loads = limits.loads._replace(lift_prices=prices)


# In this order, since a junction that has one path today may lose it in a break.
_ADJUSTMENTS = (
    _excuse_today,
    _let_single_paths_break,
    _defer_to_the_period,
    _allow_for_rounding,
    _bar_new_warnings,
    _estimate_misfits,
    _price_the_lift,
)


def _stated_for_the_period(solver: CompiledSolver) -> PeriodLimits:
    project, junctions = solver.project, solver.graph.junctions
    case, packed = moment_case(project, 0), np.zeros(1, CASE)
    packed["broken"] = NONE
    packing.ask_of_streets(packed, project, case)
    return PeriodLimits(
        junctions=packing.pack_nodes(project, case)[:junctions],
        links=packing.pack_flow_limits(project, limits_in(project, case), case, solver.graph.streets),
        case=packed,
        most_heads_at_rest=solver.rest["most_head"][:junctions].copy(),
        dry_seconds=np.full(junctions, -1.0),
    )


def limits_in_force(solver: CompiledSolver, today: Today) -> LimitsInForce:
    """The solver is only asked for heads and flows, and keeps the limits that it has."""
    stated = solver.loads
    loads = stated._replace(
        cases=stated.cases.copy(),
        nodes=stated.nodes.copy(),
        flow_limits=stated.flow_limits.copy(),
        rest=stated.rest.copy(),
        misfits=stated.misfits.copy(),
    )
    period = _stated_for_the_period(solver) if has_period(solver.project) else None
    limits = LimitsInForce(solver.graph.paths_needed.copy(), loads, period)
    for adjust in _ADJUSTMENTS:
        adjust(limits, solver, today)
    return limits


def period_limits_for(solver: CompiledSolver, today: Today) -> PeriodLimits:
    """Of a project that has a period."""
    period = limits_in_force(solver, today).period
    assert period
    return period
