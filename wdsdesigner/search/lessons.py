"""Steady cases that stand in for the period: moments at which designs failed, and the filling of tanks."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wdsdesigner.hydraulics.epanet.extremes import Extremes
from wdsdesigner.hydraulics.epanet.period import Simulation, Step
from wdsdesigner.hydraulics.solver import packing
from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.solver.kernels.arrays import CASE, NONE, PUMP, Loads
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.hydraulics.verdict.period_check import PeriodCheck, PeriodVerdict
from wdsdesigner.model.derived.rest import AT_REST
from wdsdesigner.model.requirements import Limits
from wdsdesigner.model.results import TANK_FAULTS, Fault, Shortfall

_MOST_MOMENTS = 6
_MOST_EVER = 30  # each keeps a model open in every thread
_MARGIN = 1e-4  # by which a design that holds clears a lesson
_UNMOVED = 0.01  # a head that the largest pipes change by less is not the design's to mend
_FILLING_STEP = 0.1  # of the way from a refused inflow to one that is known to be enough
_LEAST_GAP = 0.05  # of a tank's greatest flow
_METRES_FOR_ALL_INFLOW = 10.0
_LOWER_THAN_NEED_BE = 0.05


@dataclass
class _Lesson:
    """One more load, with its one case."""

    case: Array
    nodes: Array
    passage: Array
    flow_limits: Array


def _with_lessons(loads: Loads, lessons: list[_Lesson]) -> Loads:
    cases = np.concatenate([loads.cases, *(lesson.case for lesson in lessons)])
    cases["load"][len(loads.cases) :] = len(loads.nodes) + np.arange(len(lessons))
    return loads._replace(
        cases=cases,
        nodes=np.stack([*loads.nodes, *(lesson.nodes for lesson in lessons)]),
        passage=np.stack([*loads.passage, *(lesson.passage for lesson in lessons)]),
        flow_limits=np.stack([*loads.flow_limits, *(lesson.flow_limits for lesson in lessons)]),
    )


def filling_time(extremes: Extremes, tank: int) -> int:
    """A step at which a tank fills at its usual rate or, if it never fills, at which it drains least."""
    times, inflows = np.array(extremes.log.times), np.nan_to_num(np.array(extremes.log.inflows)[:, tank])
    if not (inflows > 0).any():
        return int(times[np.where(inflows < 0, inflows, -np.inf).argmax()])
    order = np.argsort(inflows)
    seconds = np.cumsum((np.diff(times, append=times[-1] + 1) * (inflows > 0))[order])
    return int(times[order[np.searchsorted(seconds, seconds[-1] / 2)]])


class Lessons:
    """They are guides, and never the verdict: each gives way to any design that is found to hold."""

    def __init__(self, solver: CompiledSolver, period: PeriodCheck) -> None:
        self._solver, self._period = solver, period
        self._moments: dict[int, _Lesson] = {}
        self._fillings: dict[str, _Lesson] = {}
        self._rest: Array | None = None  # with the heads that pumps give when nothing is drawn
        self._holding: Array | None = None
        self._made = 0

    def __bool__(self) -> bool:
        return bool(self._moments or self._fillings) or self._rest is not None

    def added_to(self, loads: Loads) -> Loads:
        loads = loads if self._rest is None else loads._replace(rest=self._rest)
        return _with_lessons(loads, [*self._moments.values(), *self._fillings.values()])

    def learn(self, design: Array, verdict: PeriodVerdict) -> bool:
        """From a design that the period refuses. Returns whether the lessons now refuse it too."""
        tanks = [miss for miss in verdict.causes() if miss.fault in TANK_FAULTS]
        timed = [miss for miss in verdict.causes() if miss.fault not in TANK_FAULTS and miss.time is not None]
        if verdict.at_rest and any(miss.case == AT_REST for miss in verdict.shortfalls):
            self._learn_rest(verdict.at_rest.values)
        self._learn_moments(design, verdict.extremes, timed)
        for miss in tanks:
            self._ask_more_inflow(design, miss.place)
        self._give_way()
        if not tanks and not self._refuse(design):
            for tank in self._left_low(verdict.extremes):
                self._ask_more_inflow(design, tank)
            self._give_way()
        return self._refuse(design)

    def admit(self, design: Array) -> bool:
        """Give way to a design that holds. Returns whether any lesson had to."""
        self._holding = design
        return self._give_way()

    def _alone(self, lesson: _Lesson) -> Loads:
        loads = self._solver.loads
        return _with_lessons(loads._replace(cases=loads.cases[:0]), [lesson])

    def _solve(self, lesson: _Lesson, design: Array) -> tuple[Array, Array]:
        loads = self._alone(lesson)
        (heads,), (flows,) = self._solver.solve(design, loads.cases, loads)
        return heads, flows

    def _fails(self, lesson: _Lesson, design: Array) -> bool:
        return bool(self._solver.score(design[None], loads=self._alone(lesson))["infeasibility"][0])

    def _fails_at_rest(self, design: Array) -> bool:
        loads = self._solver.loads
        return self._rest is not None and bool(
            self._solver.score(design[None], loads=loads._replace(cases=loads.cases[:0], rest=self._rest))[
                "other"
            ]
        )

    def _learn_rest(self, heads: Array) -> None:
        links, rest = self._solver.graph.links, self._solver.loads.rest.copy()
        outlets = links["end"][(links["kind"] == PUMP) & (links["end"] < len(heads))]
        rest["level"][outlets] = heads[outlets]
        self._rest = rest

    def _refuse(self, design: Array) -> bool:
        if self._fails_at_rest(design):
            return True
        return any(
            self._fails(lesson, design) for lesson in (*self._moments.values(), *self._fillings.values())
        )

    def _bare_lesson(self, simulation: Simulation, step: Step) -> _Lesson:
        """The demands, levels and statuses of a step, under no limits."""
        solver, project = self._solver, self._solver.project
        self._made += 1
        load, statuses = simulation.snapshot(step)
        lesson = _Lesson(
            case=np.zeros(1, CASE),
            nodes=packing.pack_nodes(project, load),
            passage=np.array(packing.pack_passage(project, load, statuses), np.uint8),
            flow_limits=packing.pack_flow_limits(project, Limits()),
        )
        packing.lift_limits(lesson.nodes[: solver.graph.junctions])
        lesson.case["broken"] = lesson.case["hydrant"] = lesson.case["tank"] = NONE
        lesson.case["model"] = solver.model_for(load, statuses)
        lesson.case["has_one_way_links"] = packing.has_one_way_links(lesson.passage)
        return lesson

    def _learn_moments(self, design: Array, extremes: Extremes, misses: list[Shortfall]) -> None:
        """The worst moment of each kind of fault."""
        worst = {miss.fault: miss.time for miss in sorted(misses, key=lambda miss: miss.amount)}
        worst.pop(Fault.UNSOLVED, None)
        if self._made >= _MOST_EVER:
            return
        simulation = extremes.simulation
        for time, step in extremes.steps_at({time or 0 for time in worst.values()}).items():
            lesson = self._bare_lesson(simulation, step)
            self._set_limits(lesson, design, step)
            if self._fails(lesson, design):
                self._moments.pop(time, None)
                self._moments[time] = lesson
        for time in list(self._moments)[:-_MOST_MOMENTS]:
            del self._moments[time]

    def _set_limits(self, lesson: _Lesson, design: Array, step: Step) -> None:
        """Those of the period, moved by however much our solve differs from EPANET's step."""
        solver, limits = self._solver, self._period.limits
        nodes, count = lesson.nodes[: solver.graph.junctions], solver.graph.junctions
        heads, flows = self._solve(lesson, design)
        bias = np.nan_to_num(heads - step.heads)[:count]
        nodes["least_head"] = limits.junctions["least_head"] + bias
        nodes["most_head"] = limits.junctions["most_head"] + bias
        must_be_wet = (nodes["demand"] != 0) & (limits.dry_seconds < 0)
        nodes["draws_water"] = must_be_wet
        nodes["dry_shortfall"] = limits.junctions["dry_shortfall"] * must_be_wet
        unmoved = abs(self._solve(lesson, solver.largest())[0] - heads)[:count] < _UNMOVED
        nodes["least_head"][unmoved & (heads[:count] < nodes["least_head"] - _UNMOVED)] = -np.inf

        ours = solver.velocities_and_gradients(design, heads, flows)
        theirs = solver.velocities_and_gradients(design, step.heads, step.flows)
        lesson.flow_limits = limits.links.copy()
        for limit, our, their in zip(("most_velocity", "most_gradient"), ours, theirs, strict=True):
            lesson.flow_limits[limit] += our - their
            lesson.case["has_flow_limits"] |= bool(np.isfinite(lesson.flow_limits[limit]).any())
        lesson.case["has_barred_states"] = lesson.flow_limits["barred"].any()

    @cached_property
    def _strongest(self) -> Extremes:
        return self._period.verdict(self._solver.largest()).extremes

    def _left_low(self, extremes: Extremes) -> list[str]:
        """The tanks that larger pipes would keep fuller."""
        own, best = (np.array(each.log.heads) for each in (extremes, self._strongest))
        if not (own.size and best.size):
            return []
        lower = own.min(axis=0) < best.min(axis=0) - _LOWER_THAN_NEED_BE
        return [extremes.log.tanks.ids[tank] for tank in np.flatnonzero(lower)]

    def _new_filling(self, name: str) -> _Lesson | None:
        """From the run with the largest pipes, in which the tank is likeliest to fill at all."""
        strongest = self._strongest
        tanks = strongest.log.tanks
        tank = tanks.ids.index(name)
        if not (greatest := max((abs(inflows[tank]) for inflows in strongest.log.inflows), default=0.0)) > 0:
            return None
        lesson = self._bare_lesson(strongest.simulation, strongest.step_at(filling_time(strongest, tank)))
        lesson.case["tank"], lesson.case["least_inflow"] = tanks.numbers[tank], -np.inf
        lesson.case["inflow_weight"] = _METRES_FOR_ALL_INFLOW / greatest
        return lesson

    def _inflow(self, lesson: _Lesson, design: Array) -> float:
        links, tank = self._solver.graph.links, lesson.case["tank"][0]
        flows = self._solve(lesson, design)[1]
        return float(flows[links["end"] == tank].sum() - flows[links["start"] == tank].sum())

    def _ask_more_inflow(self, design: Array, tank: str) -> None:
        """A little more each time, since how much is enough is known only once a design holds."""
        if not (lesson := self._fillings.get(tank) or self._new_filling(tank)):
            return
        refused = self._inflow(lesson, design)
        enough = self._inflow(lesson, self._solver.largest() if self._holding is None else self._holding)
        least_gap = _LEAST_GAP * _METRES_FOR_ALL_INFLOW / lesson.case["inflow_weight"][0]
        asked = refused + _FILLING_STEP * max(enough - refused, least_gap)
        lesson.case["least_inflow"] = max(asked, lesson.case["least_inflow"][0])
        self._fillings[tank] = lesson

    def _give_way(self) -> bool:
        design = self._holding
        if design is None:
            return False
        if resting := self._fails_at_rest(design):
            self._rest = None
        fillings = [lesson for lesson in self._fillings.values() if self._fails(lesson, design)]
        for lesson in fillings:
            lesson.case["least_inflow"] = (
                self._inflow(lesson, design) - _MARGIN / lesson.case["inflow_weight"]
            )
        moments = {time: lesson for time, lesson in self._moments.items() if self._fails(lesson, design)}
        for lesson in moments.values():
            nodes = lesson.nodes[: self._solver.graph.junctions]
            heads = self._solve(lesson, design)[0][: len(nodes)]
            nodes["least_head"] = np.fmin(nodes["least_head"], heads - _MARGIN)
            nodes["most_head"] = np.fmax(nodes["most_head"], heads + _MARGIN)
        self._moments = {t: each for t, each in self._moments.items() if not self._fails(each, design)}
        self._fillings = {t: each for t, each in self._fillings.items() if not self._fails(each, design)}
        return bool(resting or fillings or moments)
