"""Why no design was found: what gives way, and whether larger pipes or duplicates of old ones would help."""

from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass, replace

import numpy as np

from wdsdesigner.hydraulics.epanet.period import Step
from wdsdesigner.hydraulics.solution import Solution
from wdsdesigner.hydraulics.verdict.assessment import Judge
from wdsdesigner.model.derived.pipes import head_loss_in
from wdsdesigner.model.derived.profile import Profiles
from wdsdesigner.model.design import Design
from wdsdesigner.model.edits.designs import fitted
from wdsdesigner.model.edits.network import can_be_duplicated, offer_duplicates
from wdsdesigner.model.network import Link, is_designed, is_pump
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import LOW_PRESSURES, TANK_FAULTS, Assessment, Fault, Shortfall, SteadyState
from wdsdesigner.search.lessons import filling_time

_ROUNDS, _PLACES_IN_A_ROUND, _PIPES_ON_A_WAY = 4, 3, 12
_MOST_WORK = 20_000_000.0  # in rough microseconds
_SHARE_OF_THE_LOSS = 0.8
_LEAST_LOSS = 0.01
_CAUSES_FIRST = (*TANK_FAULTS, Fault.UNSUPPLIED, *LOW_PRESSURES, Fault.ABOVE_GRADE_LINE)


@dataclass(frozen=True)
class Diagnosis:
    first: Shortfall  # of the nearest miss
    with_largest: Shortfall | None  # what gives way with the largest pipes: the same place, if that does
    pumps: tuple[str, ...] = ()  # that fill a tank which gives way
    duplicates: tuple[str, ...] = ()  # with which a design holds
    tried_duplicates: bool = False
    empty_today: tuple[str, int] | None = None  # a tank that runs empty before that in any case, and when


def _kind(miss: Shortfall) -> int:
    return _CAUSES_FIRST.index(miss.fault) if miss.fault in _CAUSES_FIRST else len(_CAUSES_FIRST)


def _runs_down(miss: Shortfall) -> bool:
    return miss.fault == Fault.EMPTY_TANK or (miss.fault == Fault.LOW_RESERVE and bool(miss.time))


def _causes_first(assessment: Assessment) -> list[Shortfall]:
    """An empty tank comes before the junctions that it leaves dry."""

    def rank(miss: Shortfall) -> tuple[int, float]:
        return _kind(miss), (miss.time or 0) if miss.fault == Fault.UNSUPPLIED else -miss.amount

    return sorted(assessment.shortfalls, key=rank)


def _gravity(assessment: Assessment) -> tuple[int, float]:
    return -min(map(_kind, assessment.shortfalls), default=len(Fault)), assessment.infeasibility


def _leaves_somebody_out(assessment: Assessment) -> bool:
    return any(miss.fault == Fault.UNSUPPLIED and not miss.case for miss in assessment.shortfalls)


def _with_largest(judge: Judge, nearest: Assessment) -> Assessment:
    """The better of every link and of that layout, since a link between two zones can do harm."""
    solver = judge.solver
    largest = solver.largest()
    best = judge.assess(solver.decode(largest), ask_others=False)
    layout = solver.decode(np.where(solver.encode(nearest.design) > 0, largest, 0))
    if _leaves_somebody_out(nearest) or layout == best.design or judge.work_to_assess() > _MOST_WORK / 4:
        return best
    return min(judge.assess(layout, ask_others=False), best, key=_gravity)


class _Ways:
    """The links by which water comes to where a design gives way."""

    def __init__(self, judge: Judge, design: Design) -> None:
        self._judge, self._design, self._project = judge, design, judge.solver.project
        self._options = judge.solver.encode(design)
        self._links = {link.id: link for link in self._project.network.links}
        self._on_offer = {frozenset((k.start, k.end)) for k in self._links.values() if is_designed(k)}

    def _state(self, step: Step) -> SteadyState:
        solver = self._judge.solver
        return solver.steady_state(self._options, Solution(solver.scenarios[0], step.heads, step.flows, True))

    def _to(self, node: str, state: SteadyState) -> list[Link]:
        stations = Profiles(self._project, self._project.requirements.load_cases[0], state).to(node)
        return [self._links[station.link] for station in stations if station.link]

    def to(self, miss: Shortfall) -> tuple[list[Link], SteadyState] | None:
        period = self._judge.period
        if _runs_down(miss) and period:
            extremes = period.verdict(self._options).extremes
            state = self._state(
                extremes.step_at(filling_time(extremes, extremes.log.tanks.ids.index(miss.place)))
            )
            without_it = replace(state, heads={**state.heads, miss.place: None})
            risers = [
                k for k in self._links.values() if miss.place in (k.start, k.end) and k.id in state.flows
            ]
            ways = (self._to(k.end if k.start == miss.place else k.start, without_it) for k in risers)
            return [*risers, *(link for way in ways for link in way)], state
        if miss.fault not in (
            *LOW_PRESSURES,
            Fault.ABOVE_GRADE_LINE,
            Fault.HIGH_VELOCITY,
            Fault.HIGH_GRADIENT,
        ):
            return None
        if miss.time is not None and period:
            state = self._state(period.verdict(self._options).extremes.step_at(miss.time))
        else:
            state = self._judge.solver.state(self._design, miss.case)
        if miss.fault == Fault.ABOVE_GRADE_LINE:
            return self._to(self._links[miss.place].start, state), state
        way = self._to(miss.place, state) if miss.fault in LOW_PRESSURES else [self._links[miss.place]]
        return way, state

    def pumps(self, miss: Shortfall) -> tuple[str, ...]:
        way = self.to(miss) if _runs_down(miss) else None
        return tuple(dict.fromkeys(link.id for link in way[0] if is_pump(link))) if way else ()

    def _lacks_duplicate(self, link: Link) -> bool:
        return can_be_duplicated(link) and frozenset((link.start, link.end)) not in self._on_offer

    def losing_head(self, miss: Shortfall) -> Iterator[str]:
        """The few old pipes on the way that lose most of the head that old pipes lose."""
        links, state = self.to(miss) or ([], SteadyState(heads={}, flows={}))
        losses = {link.id: head_loss_in(link, state) or 0.0 for link in links if self._lacks_duplicate(link)}
        left = _SHARE_OF_THE_LOSS * sum(losses.values())
        for name in sorted(losses, key=lambda name: -losses[name])[:_PIPES_ON_A_WAY]:
            if left > 0 and losses[name] > _LEAST_LOSS:
                left -= losses[name]
                yield name


def _worth_duplicating(judge: Judge, found: Assessment) -> list[str]:
    ways = _Ways(judge, found.design)
    return [name for miss in _causes_first(found)[:_PLACES_IN_A_ROUND] for name in ways.losing_head(miss)]


def _reinforcement(project: Project, design: Design, pipes: list[str], rounds: int) -> tuple[str, ...]:
    """Lay duplicates at the largest size, along ever more pipes, until the design holds."""
    offered: list[str] = []
    for _ in range(rounds):
        if not (pipes := [name for name in dict.fromkeys(pipes) if name not in offered]):
            break
        known = len(project.network.links)
        project = offer_duplicates(project, pipes)
        offered += pipes
        with Judge(project) as judge:
            solver = judge.solver
            is_duplicate = np.arange(len(project.network.links)) >= known
            design = solver.decode(
                np.where(is_duplicate, solver.largest(), solver.encode(fitted(project, design)))
            )
            found = judge.assess(design, ask_others=False)
            if found.feasible:
                return tuple(offered)
            pipes = _worth_duplicating(judge, found)
    return ()


def _empty_today(judge: Judge, miss: Shortfall) -> tuple[str, int] | None:
    """The first tank that the model as it came has emptied by then, if it runs dry."""
    if not judge.period or miss.time is None or miss.fault not in (*LOW_PRESSURES, Fault.UNSUPPLIED):
        return None
    emptied = [
        (time, tank) for tank, time in judge.period.limits.emptied_today.items() if 0 < time <= miss.time
    ]
    return (min(emptied)[1], min(emptied)[0]) if emptied else None


def diagnose(project: Project, nearest: Assessment, judge: Judge | None = None) -> Diagnosis | None:
    """None if the nearest miss lacks nothing that has a place. A run's judge saves simulations."""
    if not nearest.shortfalls:
        return None
    with nullcontext(judge) if judge else Judge(project) as judge:
        strongest = _with_largest(judge, nearest)
        misses = _causes_first(strongest)
        # An overloaded network can miss by less with a junction left out, which is no cause of anything.
        first = misses[0] if misses and _leaves_somebody_out(nearest) else _causes_first(nearest)[0]
        if not misses:
            return Diagnosis(first, None)
        same = (miss for miss in misses if (miss.fault, miss.place) == (first.fault, first.place))
        still = next(same, misses[0])
        if empty_today := _empty_today(judge, still):
            return Diagnosis(first, still, empty_today=empty_today)
        pumps, pipes = _Ways(judge, strongest.design).pumps(still), _worth_duplicating(judge, strongest)
        rounds = int(np.clip(_MOST_WORK / judge.work_to_assess(), 1, _ROUNDS))
    duplicates = _reinforcement(project, strongest.design, pipes, rounds)
    return Diagnosis(first, still, pumps, duplicates, tried_duplicates=bool(pipes))
