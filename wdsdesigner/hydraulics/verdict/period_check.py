"""What a design lacks over the simulated period."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from wdsdesigner.hydraulics.epanet.extremes import Extremes, GoesOn, Peaks, extremes_at_rest, safe_extremes
from wdsdesigner.hydraulics.epanet.loaded_model import LoadedModel
from wdsdesigner.hydraulics.epanet.period import Simulation, Step
from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.solver.kernels.arrays import OPTION
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.hydraulics.solver.kernels.streets import HIGHEST, LOWEST
from wdsdesigner.hydraulics.verdict.limits import PeriodLimits
from wdsdesigner.hydraulics.verdict.reserve import reserve_misses, simulated_reserve
from wdsdesigner.hydraulics.verdict.shortfalls import overloads, place_id
from wdsdesigner.hydraulics.verdict.street_misses import (
    along_streets,
    pressures_at_rest,
    street_excesses,
    street_measure,
)
from wdsdesigner.hydraulics.verdict.today import Today
from wdsdesigner.hydraulics.verdict.verification import TOLERANCE, is_barred
from wdsdesigner.model.derived.period import LONGEST_REPEAT, WEEK, moment_name, must_settle, period_length
from wdsdesigner.model.derived.rest import AT_REST
from wdsdesigner.model.derived.sizing import as_built
from wdsdesigner.model.derived.tanks import fixed_tanks, unfilled_tanks
from wdsdesigner.model.results import DRY_TANKS, TANK_FAULTS, Fault, Period, Reserve, Shortfall

_REMEMBERED = 8
_WORK_TO_OPEN, _WORK_IN_A_STEP = 4000.0, 100.0
_WORK_TO_OPEN_A_LINK, _WORK_IN_A_TRIAL = 40.0, 0.2  # for each link
_LEAST_TRIALS, _TRIALS_IN_AN_HOUR = 2, 6  # a short step begins near its answer
# Any new demand empties a tank a little sooner. One that runs empty today may lose a tenth, or an hour.
_SHARE_OF_THE_TIME, _HOUR = 0.9, 3600


class PeriodVerdict(NamedTuple):
    extremes: Extremes
    limits: PeriodLimits
    shortfalls: tuple[Shortfall, ...]
    tolerated: tuple[Shortfall, ...]
    at_rest: Peaks | None = None  # the heads, where pumps or inflows decide them and a limit applies
    reserve: Reserve | None = None

    def causes(self) -> list[Shortfall]:
        """The shortfalls, less those that come after a tank has given way and are its doing."""
        tanks = [miss for miss in self.shortfalls if miss.fault in DRY_TANKS]
        until = min((miss.time or 0 for miss in tanks), default=math.inf)
        return [*tanks, *(miss for miss in self.shortfalls if (miss.time or 0) < until)]


class _Finding(NamedTuple):
    miss: Shortfall
    counts: bool  # against the design; if not, it is only told


def _at(time: int, fault: Fault, place: str, amount: float = 1.0) -> Shortfall:
    return Shortfall(
        fault=fault, place=place, amount=float(amount), case=moment_name(int(time)), time=int(time)
    )


def _kind(miss: Shortfall) -> tuple[Fault, str]:
    """The reserve is one requirement, whichever tank is the emptiest."""
    return miss.fault, "" if miss.fault == Fault.LOW_RESERVE else miss.place


class PeriodCheck:
    """EPANET alone does this check, on the very file that an export would write."""

    def __init__(
        self,
        solver: CompiledSolver,
        limits: PeriodLimits,
        today: Today,
        limits_for: Callable[[Today], PeriodLimits],
    ) -> None:
        self.limits, self._solver, self._today, self._limits_for = limits, solver, today, limits_for
        self._fixed = fixed_tanks(solver.project.network)
        self._remembered = lru_cache(_REMEMBERED)(self._verdict)

    def verdict(self, options: Array) -> PeriodVerdict:
        return self._remembered(options.astype(OPTION).tobytes())

    def work_to_simulate(self, run: Extremes | None = None) -> float:
        """In rough microseconds: that of this run, or else of a usual one."""
        network = self._solver.project.network
        step, links = network.times.hydraulic_step, len(network.links)
        steps = len(run.log.times) if run else period_length(network) / step
        trials = run.trials if run else steps * (_LEAST_TRIALS + _TRIALS_IN_AN_HOUR * min(step / _HOUR, 1))
        return (
            _WORK_TO_OPEN
            + _WORK_IN_A_STEP * steps
            + (_WORK_TO_OPEN_A_LINK + _WORK_IN_A_TRIAL * trials) * links
        )

    def bare_run(self, options: Array) -> Extremes:
        """The period once, with nothing checked."""
        project = self._solver.project
        simulation = Simulation(project, as_built(project, self._solver.decode(options)), self._fixed)
        return safe_extremes(simulation, repeats=False)

    def run(
        self,
        options: Array,
        repeats: bool = True,
        engine: type[LoadedModel] = LoadedModel,
        tolerance: float = TOLERANCE,
        goes_on: GoesOn | None = None,
    ) -> PeriodVerdict:
        project = self._solver.project
        simulation = Simulation(project, as_built(project, self._solver.decode(options)), self._fixed)
        measure = street_measure(self._solver, options, self.limits)
        least_heads = self.limits.junctions["least_head"]
        extremes = safe_extremes(simulation, least_heads, repeats, engine, measure, goes_on)
        resting = None
        if len(self._solver.loads.rest) and engine is LoadedModel:
            resting = extremes_at_rest(project, simulation.built, self._fixed)
        findings = [*self._solving(extremes), *self._tanks(extremes, repeats), *self._warnings(extremes)]
        shortfalls = [miss for miss, counts in findings if counts]
        reserve = simulated_reserve(project, extremes.log)
        shortfalls += reserve_misses(reserve, extremes.log, tolerance)
        shortfalls += self._limits(options, extremes, tolerance)
        if resting:
            shortfalls += self._limits_at_rest(options, resting.heads, tolerance)
        if resting and resting.breakdown:
            findings.append(
                _Finding(replace(_at(resting.duration, Fault.UNSOLVED, ""), case=AT_REST), counts=False)
            )
        tolerated = tuple(miss for miss, counts in findings if not counts)
        return PeriodVerdict(
            extremes, self.limits, tuple(shortfalls), tolerated, resting.heads if resting else None, reserve
        )

    def _verdict(self, packed: bytes) -> PeriodVerdict:
        """What gives way only as the period repeats counts if it can be prevented, or else is told."""
        options = np.frombuffer(packed, OPTION)
        first = self.run(options, repeats=False)
        if first.shortfalls or not first.extremes.log.calls_for_more():
            return first
        whole = self._repeated.run(options)
        if not whole.shortfalls or self._must_last:
            return whole
        if any(_kind(miss) not in self._missed_with_largest for miss in whole.causes()):
            return whole
        earliest = self._first_later_miss(options, first, whole)
        assert earliest
        if earliest.fault not in TANK_FAULTS and (earliest.time or 0) < (end := self._time_to_last):
            until_then = self._repeated.run(options, goes_on=lambda _, step: step.time < end)
            return until_then._replace(shortfalls=until_then.shortfalls or (earliest,))
        others = [miss for miss in whole.shortfalls if _kind(miss) != _kind(earliest)]
        others.sort(key=lambda miss: (miss.fault not in TANK_FAULTS, -miss.amount))
        return first._replace(tolerated=(*first.tolerated, earliest, *others))

    def _first_later_miss(
        self, options: Array, first: PeriodVerdict, whole: PeriodVerdict
    ) -> Shortfall | None:
        """A run keeps each place's worst moment, and a limit may be broken weeks before that."""
        check, known, first_end = self._repeated, set(map(_kind, first.shortfalls)), first.extremes.duration

        def holds_so_far(extremes: Extremes, step: Step) -> bool:
            return step.time <= first_end or known >= set(
                map(_kind, check._limits(options, extremes, TOLERANCE))
            )

        misses = whole.shortfalls
        if any(miss.fault not in TANK_FAULTS for miss in misses):
            misses += check.run(options, goes_on=holds_so_far).shortfalls
        return min((m for m in misses if _kind(m) not in known), key=lambda m: m.time or 0, default=None)

    @cached_property
    def _must_last(self) -> bool:
        """Whether more than pipes can prevent it: a new tank or pump, or one that the reserve calls for."""
        return must_settle(self._solver.project) and not self._today.is_falling()

    @cached_property
    def _repeated(self) -> "PeriodCheck":
        """Only the later weeks are held to today's later weeks, in which the model may collapse."""
        if not (must_settle(self._solver.project) or self._today.calls_for_more()):
            return self
        today = Today(self._solver.project, repeats=True)
        return PeriodCheck(self._solver, self._limits_for(today), today, self._limits_for)

    @cached_property
    def _with_largest(self) -> PeriodVerdict:
        return self._repeated.run(self._solver.largest())

    @cached_property
    def _missed_with_largest(self) -> set[tuple[Fault, str]]:
        """Less their ratings, since the largest pipes need not be the strongest."""
        return {_kind(miss) for miss in self._with_largest.shortfalls if miss.fault != Fault.OVER_RATING}

    @cached_property
    def _time_to_last(self) -> float:
        """Every limit must hold nearly as long as with the largest pipes."""
        largest = self._solver.largest()
        miss = self._first_later_miss(largest, self.run(largest, repeats=False), self._with_largest)
        return _SHARE_OF_THE_TIME * (miss.time or 0) if miss else 0.0

    def _solving(self, extremes: Extremes) -> Iterator[_Finding]:
        if extremes.breakdown:
            yield _Finding(_at(extremes.duration, Fault.UNSOLVED, ""), counts=True)
        elif (time := extremes.unbalanced_at) is not None:
            today, simulation = self._today.unbalanced_at(), extremes.simulation
            own_end = simulation.built.times.duration
            halts = simulation.halts_if_unbalanced and time <= own_end
            is_new = today is None or (halts and today > own_end)
            yield _Finding(_at(time, Fault.UNSOLVED, ""), is_new)

    def _tanks(self, extremes: Extremes, repeats: bool) -> Iterator[_Finding]:
        log, cut_off = extremes.log, unfilled_tanks(extremes.simulation.built, self._fixed)
        for name in dict.fromkeys([*cut_off, *log.never_filled()]):
            as_today = name not in cut_off and self.limits.emptied_today.get(name) == 0
            yield _Finding(Shortfall(fault=Fault.UNFILLED_TANK, place=name, amount=1.0), not as_today)
        to_come = log.bound_to_empty() if repeats and extremes.duration >= LONGEST_REPEAT else {}
        for name, time in (log.emptied_at() | to_come).items():
            sooner_is_worse = 1 + WEEK / (WEEK + time)
            today = self.limits.emptied_today.get(name, math.inf)
            too_soon = time < min(today * _SHARE_OF_THE_TIME, today - _HOUR)
            yield _Finding(_at(time, Fault.EMPTY_TANK, name, sooner_is_worse), too_soon)

    def _warnings(self, extremes: Extremes) -> Iterator[_Finding]:
        for (fault, link), time in extremes.warnings.items():
            miss = _at(time, fault, place_id(self._solver, fault, link))
            yield _Finding(miss, is_barred(self.limits.links, fault, link))

    def _over_ratings(self, options: Array, peaks: Peaks) -> tuple[Fault, Array, Array]:
        solver, junctions = self._solver, len(peaks.values)
        highest = np.append(peaks.values, solver.rest["level"][junctions:])
        times = np.pad(peaks.times, (0, len(highest) - junctions))
        starts, ends = solver.graph.links["start"], solver.graph.links["end"]
        pressures = highest - solver.rest["ground"]
        worse_ends = np.where(pressures[starts] > pressures[ends], starts, ends)
        return Fault.OVER_RATING, overloads(solver, options, highest), times[worse_ends]

    def _beyond(self, tolerance: float, *kinds: tuple[Fault, Array, Array]) -> Iterator[Shortfall]:
        """Each kind is a fault, with each place's amount and time."""
        for fault, amounts, times in kinds:
            for number in np.flatnonzero(amounts > tolerance).tolist():
                yield _at(times[number], fault, place_id(self._solver, fault, number), amounts[number])

    def _limits(self, options: Array, extremes: Extremes, tolerance: float) -> Iterator[Shortfall]:
        nodes, links = self.limits.junctions, self.limits.links
        dry = (extremes.dry_from >= 0) & (extremes.dry_seconds > self.limits.dry_seconds)
        velocities, gradients = self._solver.peak_velocities_and_gradients(options, extremes)
        yield from self._beyond(
            tolerance,
            (Fault.UNSUPPLIED, (nodes["dry_shortfall"] + 1) * dry, extremes.dry_from),
            (Fault.LOW_PRESSURE, nodes["least_head"] - extremes.lowest_heads, extremes.negated_heads.times),
            (Fault.HIGH_PRESSURE, extremes.heads.values - nodes["most_head"], extremes.heads.times),
            (Fault.HIGH_VELOCITY, velocities - links["most_velocity"], extremes.flows.times),
            (Fault.HIGH_GRADIENT, gradients - links["most_gradient"], extremes.losses.times),
            self._over_ratings(options, extremes.heads),
        )
        if extremes.measured:
            yield from self._limits_along_streets(options, extremes, tolerance)

    def _limits_along_streets(
        self, options: Array, extremes: Extremes, tolerance: float
    ) -> Iterator[Shortfall]:
        solver, along = self._solver, along_streets(self._solver, extremes)
        velocities, gradients = solver.at_entries(options, along.entry_flows)
        kinds = [
            (Fault.HIGH_VELOCITY, velocities - self.limits.links["most_velocity"], along.flow_times),
            (Fault.HIGH_GRADIENT, gradients - self.limits.links["most_gradient"], along.flow_times),
        ]
        for fault, amounts, stations in street_excesses(solver, self.limits.case, along.heads):
            column = HIGHEST if fault == Fault.CUSTOMER_HIGH_PRESSURE else LOWEST
            kinds.append((fault, amounts, along.times[stations, column]))
        return self._beyond(tolerance, *kinds)

    def _limits_at_rest(self, options: Array, peaks: Peaks, tolerance: float) -> Iterator[Shortfall]:
        excess = peaks.values - self.limits.most_heads_at_rest
        solver = self._solver
        heads = np.append(peaks.values, solver.rest["level"][len(excess) :])
        at_customers = pressures_at_rest(solver, options, heads) - solver.loads.most_static_pressure
        kinds = (
            (Fault.HIGH_STATIC_PRESSURE, excess, peaks.times),
            (Fault.CUSTOMER_HIGH_STATIC_PRESSURE, at_customers, np.zeros(len(at_customers))),
            self._over_ratings(options, peaks),
        )
        for miss in self._beyond(tolerance, *kinds):
            yield replace(miss, case=AT_REST, time=None)


def period_summary(extremes: Extremes) -> Period:
    simulation, ranges = extremes.simulation, extremes.log.ranges()
    step = simulation.network.times.hydraulic_step
    shortened = step if step != simulation.built.times.hydraulic_step else None
    halts_at = extremes.unbalanced_at if simulation.halts_if_unbalanced else None
    return Period(duration=extremes.duration, tanks=ranges, shortened_step=shortened, halts_at=halts_at)
