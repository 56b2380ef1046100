"""Steady cases that stand in for the period: moments at which designs failed, and the filling of tanks."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from wdsdesigner.hydraulics.epanet.extremes import Extremes
from wdsdesigner.hydraulics.epanet.period import Simulation, Step
from wdsdesigner.hydraulics.solver import packing
from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.solver.kernels.arrays import CASE, NONE, PUMP, Loads
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.hydraulics.verdict.energy import calibrated
from wdsdesigner.hydraulics.verdict.limits import PeriodLimits
from wdsdesigner.hydraulics.verdict.period_check import PeriodCheck, PeriodVerdict
from wdsdesigner.model.derived.rest import AT_REST
from wdsdesigner.model.requirements import Limits
from wdsdesigner.model.results import DRY_TANKS, TANK_FAULTS, Fault

_STREET_LIMITS = ("least_pressure", "most_pressure", "least_in_main")
_MOST_MOMENTS = 6
_MOST_MADE = 30  # each keeps a model open in every thread
_MARGIN = 1e-4  # by which a design that holds clears a lesson
_UNMOVED = 0.01  # a head that the largest pipes change by less is not the design's to mend
_FILLING_STEP = 0.1  # of the way from a refused inflow to one that is known to be enough
_LEAST_GAP = 0.05  # of a tank's greatest flow
_METRES_FOR_ALL_INFLOW = 10.0  # what the lack of a tank's greatest flow counts as
_LOWER_THAN_NEED_BE = 0.05  # metres of level


def filling_time(extremes: Extremes, tank: int) -> int:
    """A step at which a tank fills at its usual rate or, if it never fills, at which it drains least."""
    times, inflows = np.array(extremes.log.times), np.nan_to_num(np.array(extremes.log.inflows)[:, tank])
    if not (inflows > 0).any():
        return int(times[np.where(inflows < 0, inflows, -np.inf).argmax()])
    order = np.argsort(inflows)
    seconds = np.cumsum((np.diff(times, append=times[-1] + 1) * (inflows > 0))[order])
    return int(times[order[np.searchsorted(seconds, seconds[-1] / 2)]])


class _Lesson:
    """One more load, with its one case: the demands, levels and statuses of a step, under no limits yet."""

    def __init__(self, solver: CompiledSolver, simulation: Simulation, step: Step) -> None:
        self._solver = solver
        load, statuses = simulation.snapshot(step)
        self.nodes = packing.pack_nodes(solver.project, load)
        self._junctions = self.nodes[: solver.graph.junctions]
        packing.lift_limits(self._junctions)
        self.passage = np.array(packing.pack_passage(solver.project, load, statuses), np.uint8)
        self.flow_limits = packing.pack_flow_limits(solver.project, Limits(), load, solver.graph.streets)
        self.case = np.zeros(1, CASE)
        self.case["broken"] = self.case["hydrant"] = self.case["tank"] = NONE
        packing.ask_of_streets(self.case, solver.project, load)
        packing.lift_street_limits(self.case)
        self.case["model"] = solver.model_for(load, statuses)
        self.case["has_one_way_links"] = packing.has_one_way_links(self.passage)

    def loosen_for(self, design: Array) -> None:
        """Ask no more than this design gives."""

    def refuses(self, design: Array) -> bool:
        return bool(self._solver.score(design[None], loads=self._alone())["infeasibility"][0])

    def _alone(self) -> Loads:
        loads = self._solver.loads
        return _with_lessons(loads._replace(cases=loads.cases[:0]), [self])

    def _solve(self, design: Array) -> tuple[Array, Array]:
        loads = self._alone()
        (heads,), (flows,) = self._solver.solve(design, loads.cases, loads)
        return heads, flows


def _with_lessons(loads: Loads, lessons: Sequence[_Lesson]) -> Loads:
    cases = np.concatenate([loads.cases, *(lesson.case for lesson in lessons)])
    cases["load"][len(loads.cases) :] = len(loads.nodes) + np.arange(len(lessons))
    return loads._replace(
        cases=cases,
        nodes=np.stack([*loads.nodes, *(lesson.nodes for lesson in lessons)]),
        passage=np.stack([*loads.passage, *(lesson.passage for lesson in lessons)]),
        flow_limits=np.stack([*loads.flow_limits, *(lesson.flow_limits for lesson in lessons)]),
    )


class _Moment(_Lesson):
    """A step at which a design missed a limit."""

    def set_limits(self, limits: PeriodLimits, design: Array, step: Step) -> None:
        """Those of the period, moved by however much our solve of the design differs from EPANET's step."""
        solver, nodes, count = self._solver, self._junctions, len(self._junctions)
        heads, flows = self._solve(design)
        bias = np.nan_to_num(heads - step.heads)[:count]
        nodes["least_head"] = limits.junctions["least_head"] + bias
        nodes["most_head"] = limits.junctions["most_head"] + bias
        must_be_wet = (nodes["demand"] != 0) & (limits.dry_seconds < 0)
        nodes["draws_water"] = must_be_wet
        nodes["dry_shortfall"] = limits.junctions["dry_shortfall"] * must_be_wet
        unmoved = abs(self._solve(solver.largest())[0] - heads)[:count] < _UNMOVED
        nodes["least_head"][unmoved & (heads[:count] < nodes["least_head"] - _UNMOVED)] = -np.inf
        for limit in _STREET_LIMITS:
            self.case[limit] = limits.case[limit]

        ours = solver.velocities_and_gradients(design, heads, flows)
        theirs = solver.velocities_and_gradients(design, step.heads, step.flows)
        self.flow_limits = limits.links.copy()
        for limit, our, their in zip(("most_velocity", "most_gradient"), ours, theirs, strict=True):
            self.flow_limits[limit] += our - their
            self.case["has_flow_limits"] |= bool(np.isfinite(self.flow_limits[limit]).any())
        self.case["has_barred_states"] = self.flow_limits["barred"].any()

    def loosen_for(self, design: Array) -> None:
        nodes = self._junctions
        heads = self._solve(design)[0][: len(nodes)]
        nodes["least_head"] = np.fmin(nodes["least_head"], heads - _MARGIN)
        nodes["most_head"] = np.fmax(nodes["most_head"], heads + _MARGIN)


class _Filling(_Lesson):
    """A step at which a tank must take in a least flow."""

    def __init__(self, solver: CompiledSolver, extremes: Extremes, tank: int, greatest_flow: float) -> None:
        super().__init__(solver, extremes.simulation, extremes.step_at(filling_time(extremes, tank)))
        self._node, self._greatest_flow = extremes.log.tanks.numbers[tank], greatest_flow
        self.case["tank"], self.case["least_inflow"] = self._node, -np.inf
        self.case["inflow_weight"] = _METRES_FOR_ALL_INFLOW / greatest_flow
        self._reference: bytes | None = None
        self._enough = 0.0  # the inflow of that design

    def ask_more(self, refused: Array, reference: Array) -> None:
        """A little more each time, since how much is enough is known only once a design holds."""
        if self._reference != reference.tobytes():
            self._reference, self._enough = reference.tobytes(), self._inflow(reference)
        too_little = self._inflow(refused)
        gap = max(self._enough - too_little, _LEAST_GAP * self._greatest_flow)
        self.case["least_inflow"] = max(too_little + _FILLING_STEP * gap, self.case["least_inflow"][0])

    def loosen_for(self, design: Array) -> None:
        self.case["least_inflow"] = self._inflow(design) - _MARGIN / self.case["inflow_weight"]

    def _inflow(self, design: Array) -> float:
        links, flows = self._solver.graph.links, self._solve(design)[1]
        return float(flows[links["end"] == self._node].sum() - flows[links["start"] == self._node].sum())


class Lessons:
    """They are guides, and never the verdict: each gives way to any design that is found to hold."""

    def __init__(self, solver: CompiledSolver, period: PeriodCheck) -> None:
        self._solver, self._period = solver, period
        self._moments: dict[int, _Moment] = {}  # by time, with the latest learnt last
        self._fillings: dict[str, _Filling] = {}  # by tank
        self._rest: Array | None = None  # with the heads that pumps give when nothing is drawn
        self._holding: Array | None = None
        self._pumping: _Lesson | None = None  # in which pumps run that the first case has off
        self._priced: Loads | None = None  # for its estimate of the energy
        self._made = 0

    def added_to(self, loads: Loads) -> Loads:
        loads = _with_lessons(loads if self._rest is None else loads._replace(rest=self._rest), self._all())
        if self._pumping:  # the kernels price the lifts of the first case
            loads = _with_lessons(loads, [self._pumping])
            loads = loads._replace(cases=np.roll(loads.cases, 1))
        if priced := self._priced:
            return loads._replace(lift_prices=priced.lift_prices, works_cost=priced.works_cost)
        return loads

    def learn_energy(self, design: Array, extremes: Extremes, may_come_first: bool) -> None:
        """Make the estimate exact for this design. A step of the period `may_come_first` among the cases."""
        solver, busiest = self._solver, extremes.pumping and extremes.pumping.busiest
        if busiest and may_come_first and not self._pumping:
            is_idle = (solver.graph.links["kind"] == PUMP) & ~(solver.solve_load(design, 0)[1] > 0)
            if (busiest.flows[is_idle] > 0).any():
                self._pumping = _Lesson(solver, extremes.simulation, busiest)
        self._priced = calibrated(solver, self.added_to(solver.loads), design, extremes)

    def estimate(self, design: Array) -> float:
        """Of its cost, as the search scores it."""
        loads = self.added_to(self._solver.loads)
        return float(self._solver.score(design[None], loads=loads._replace(cases=loads.cases[:1]))["cost"][0])

    def learn(self, design: Array, verdict: PeriodVerdict) -> bool:
        """From a design that the period refuses. Returns whether the lessons now refuse it too."""
        tanks = [miss.place for miss in verdict.causes() if miss.fault in DRY_TANKS]
        # A reserve that is lacking from the start is beyond any pipe.
        for miss in (miss for miss in verdict.shortfalls if miss.fault == Fault.LOW_RESERVE and miss.time):
            tanks = tanks or [*dict.fromkeys([miss.place, *self._left_low(verdict.extremes)])]
        if verdict.at_rest and any(miss.case == AT_REST for miss in verdict.shortfalls):
            self._learn_rest(verdict.at_rest.values)
        moments = self._learn_moments(design, verdict)
        self._give_way([*moments, *self._ask_more_inflow(design, tanks)])
        if self._refuses(design):
            return True
        if tanks:
            return False
        self._give_way(self._ask_more_inflow(design, self._left_low(verdict.extremes)))
        return self._refuses(design)

    def learn_tightest(self, design: Array, verdict: PeriodVerdict) -> None:
        """The moment at which a design that holds has the least pressure to spare."""
        if step := verdict.extremes.governing:
            self._moments[step.time] = _Moment(self._solver, verdict.extremes.simulation, step)
            self._moments[step.time].set_limits(verdict.limits, design, step)

    def admit(self, design: Array) -> bool:
        """Give way to a design that holds. Returns whether any lesson had to."""
        self._holding = design
        return self._give_way(self._all())

    def _all(self) -> list[_Lesson]:
        return [*self._moments.values(), *self._fillings.values()]

    def _refuses(self, design: Array) -> bool:
        return self._refuses_at_rest(design) or any(lesson.refuses(design) for lesson in self._all())

    def _refuses_at_rest(self, design: Array) -> bool:
        if self._rest is None:
            return False
        loads = self._solver.loads._replace(cases=self._solver.loads.cases[:0], rest=self._rest)
        return bool(self._solver.score(design[None], loads=loads)["other"][0])

    def _give_way(self, lessons: Iterable[_Lesson]) -> bool:
        """Loosen those that refuse the design that holds, or else drop them. Returns whether any did."""
        design = self._holding
        if design is None:
            return False
        if refused_at_rest := self._refuses_at_rest(design):
            self._rest = None
        refusing = [lesson for lesson in lessons if lesson.refuses(design)]
        for lesson in refusing:
            lesson.loosen_for(design)
        dropped = [lesson for lesson in refusing if lesson.refuses(design)]
        self._moments = {time: each for time, each in self._moments.items() if each not in dropped}
        self._fillings = {tank: each for tank, each in self._fillings.items() if each not in dropped}
        return refused_at_rest or bool(refusing)

    def _learn_rest(self, heads: Array) -> None:
        links, rest = self._solver.graph.links, self._solver.loads.rest.copy()
        outlets = links["end"][(links["kind"] == PUMP) & (links["end"] < len(heads))]
        rest["level"][outlets] = heads[outlets]
        self._rest = rest

    def _learn_moments(self, design: Array, verdict: PeriodVerdict) -> list[_Moment]:
        """The worst moment of each kind of fault. Returns those that are new."""
        if self._made >= _MOST_MADE:
            return []
        worst_times = {
            miss.fault: miss.time
            for miss in sorted(verdict.causes(), key=lambda miss: miss.amount)
            if miss.time is not None and miss.fault not in (*TANK_FAULTS, Fault.UNSOLVED)
        }
        learnt, extremes = [], verdict.extremes
        for time, step in extremes.steps_at(set(worst_times.values())).items():
            self._made += 1
            moment = _Moment(self._solver, extremes.simulation, step)
            moment.set_limits(verdict.limits, design, step)
            if moment.refuses(design):
                self._moments.pop(time, None)
                self._moments[time] = moment
                learnt.append(moment)
        self._moments = dict(list(self._moments.items())[-_MOST_MOMENTS:])
        return learnt

    @cached_property
    def _with_largest(self) -> Extremes:
        return self._period.verdict(self._solver.largest()).extremes

    def _left_low(self, extremes: Extremes) -> list[str]:
        """The tanks that larger pipes would keep fuller."""
        own, best = np.array(extremes.log.heads), np.array(self._with_largest.log.heads)
        if not (own.size and best.size):
            return []
        lower = own.min(axis=0) < best.min(axis=0) - _LOWER_THAN_NEED_BE
        return [extremes.log.tanks.ids[tank] for tank in np.flatnonzero(lower)]

    def _new_filling(self, name: str) -> _Filling | None:
        """From the run with the largest pipes, in which the tank is likeliest to fill at all."""
        log = self._with_largest.log
        tank = log.tanks.ids.index(name)
        greatest_flow = max((abs(inflows[tank]) for inflows in log.inflows), default=0.0)
        if not greatest_flow > 0:  # NaN for a tank that no pipe reaches
            return None
        self._made += 1
        return _Filling(self._solver, self._with_largest, tank, greatest_flow)

    def _ask_more_inflow(self, design: Array, tanks: list[str]) -> list[_Filling]:
        """Returns the lessons that now do."""
        reference = self._solver.largest() if self._holding is None else self._holding
        asking = []
        for tank in tanks:
            if filling := self._fillings.get(tank) or self._new_filling(tank):
                filling.ask_more(design, reference)
                self._fillings[tank] = filling
                asking.append(filling)
        return asking
