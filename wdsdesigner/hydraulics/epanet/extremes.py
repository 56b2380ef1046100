"""The worst that each place sees over the simulated period."""

from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import partial
from itertools import takewhile
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from wdsdesigner.hydraulics.epanet import toolkit
from wdsdesigner.hydraulics.epanet.loaded_model import LoadedModel
from wdsdesigner.hydraulics.epanet.period import HEAD_NOISE, Simulation, Step, StepTooLongError
from wdsdesigner.hydraulics.epanet.pumping_log import PumpingLog
from wdsdesigner.hydraulics.epanet.tank_log import TankLog
from wdsdesigner.hydraulics.solution import Numbers
from wdsdesigner.model.derived.costs import pays_for_pumping
from wdsdesigner.model.derived.period import WEEK
from wdsdesigner.model.derived.rest import is_driven, pumps_without_curve
from wdsdesigner.model.errors import EngineError
from wdsdesigner.model.network import Network
from wdsdesigner.model.project import Project, has_same_inputs
from wdsdesigner.model.results import Fault

WARNINGS = {
    toolkit.BEYOND_CURVE: Fault.PUMP_BEYOND_CURVE,
    toolkit.NO_LIFT: Fault.PUMP_WITHOUT_LIFT,
    toolkit.SHORT_OF_FLOW: Fault.VALVE_FALLS_SHORT,
    toolkit.SHORT_OF_PRESSURE: Fault.VALVE_FALLS_SHORT,
}
_FLOW_NOISE = 1e-6

_SAFE_STEPS = deque[tuple[Project, Network, int]](maxlen=16)

Outcome = TypeVar("Outcome")
Measure = Callable[[Step], Numbers]
GoesOn = Callable[["Extremes", Step], bool]  # given the extremes so far, whether to take in this step


def warnings_in(states: Numbers) -> Iterator[tuple[Fault, int]]:
    """What EPANET warns of at pumps and valves, with the link's number."""
    for link in np.flatnonzero((states == toolkit.NO_LIFT) | (states > toolkit.ACTIVE)).tolist():
        yield WARNINGS[int(states[link])], link


class Peaks:
    """Each place's greatest value, or -inf, and when it first came to within the noise of that."""

    def __init__(self, places: int, noise: float = HEAD_NOISE) -> None:
        self.values, self.times = np.full(places, -np.inf), np.zeros(places, int)
        self._noise, self._to_beat = noise, self.values.copy()

    def add(self, time: int, values: Numbers) -> None:
        np.fmax(self.values, values, out=self.values)
        if (greater := values > self._to_beat).any():
            self._to_beat[greater], self.times[greater] = values[greater] + self._noise, time


def period_steps(
    simulation: Simulation, log: TankLog, repeats: bool = True, engine: type[LoadedModel] = LoadedModel
) -> Iterator[Step]:
    """The period, and if it `repeats` one more week for as long as a tank calls for it. Steps are logged."""
    end = simulation.length
    for step in simulation.steps(engine) if simulation.network.junctions else ():
        log.add(step)
        yield step
        if step.time >= end:
            if not (repeats and log.calls_for_more()):
                return
            end += WEEK


def with_safe_step(simulation: Simulation, run: Callable[[], Outcome]) -> Outcome:
    """Run the simulation, and again with a shorter step for as long as a tank is too small for it."""
    while True:
        try:
            return run()
        except StepTooLongError as error:
            simulation.shorten_step(error.safe_step)


class Extremes:
    """By junction and by link. `governing` is the step that comes nearest to the `least_heads`."""

    def __init__(
        self,
        simulation: Simulation,
        least_heads: Numbers | None = None,
        repeats: bool = True,
        engine: type[LoadedModel] = LoadedModel,
        measure: Measure | None = None,
        goes_on: GoesOn | None = None,
    ) -> None:
        network = simulation.project.network
        junctions, links = len(network.junctions), len(network.links)
        self.simulation, self.log = simulation, TankLog(simulation)
        self.pumping = PumpingLog(simulation) if pays_for_pumping(simulation.project) else None
        self.negated_heads, self.heads = Peaks(junctions), Peaks(junctions)
        self.flows, self.losses = Peaks(links, _FLOW_NOISE), Peaks(links)
        self.dry_seconds = np.zeros(junctions)  # in the worst repeat, since not all runs are equally long
        self.dry_from = np.full(junctions, -1)
        self.warnings: dict[tuple[Fault, int], int] = {}  # the first time of each
        self.unbalanced_at: int | None = None
        self.governing: Step | None = None
        self.measured: Peaks | None = None  # of whatever else the caller measures at each step
        self.trials = 0
        self.breakdown = ""  # why EPANET did not get to the end
        steps = period_steps(simulation, self.log, repeats, engine)
        try:
            self._gather(takewhile(partial(goes_on, self), steps) if goes_on else steps, least_heads, measure)
        except EngineError as error:
            self.breakdown = str(error)

    @property
    def lowest_heads(self) -> Numbers:
        return -self.negated_heads.values

    @property
    def duration(self) -> int:
        return max(self.log.times, default=0)

    def steps_at(self, times: Collection[int]) -> dict[int, Step]:
        """Any but the governing one takes another run."""
        found = {}
        if self.governing and self.governing.time in times:
            found[self.governing.time] = self.governing
        if others := sorted(set(times) - found.keys()):
            found |= self.simulation.steps_at(others)
        return found

    def step_at(self, time: int) -> Step:
        return self.steps_at([time])[time]

    def _gather(self, steps: Iterable[Step], least_heads: Numbers | None, measure: Measure | None) -> None:
        outlets, (starts, ends) = self.simulation.outlets, self.simulation.link_ends.T
        least_surplus, last_time = np.inf, 0
        length, dry_in_this_repeat = self.simulation.length, np.zeros(len(outlets))
        dry: NDArray[np.bool_] = np.zeros(len(outlets), bool)
        for step in steps:
            time, heads = step.time, step.heads[: len(outlets)]
            dry_in_this_repeat[dry] += time - last_time
            np.maximum(self.dry_seconds, dry_in_this_repeat, out=self.dry_seconds)
            if time // length > last_time // length:
                dry_in_this_repeat[:] = 0.0
            dry, last_time = np.isnan(heads) & outlets, time
            self.dry_from[dry & (self.dry_from < 0)] = time
            self.negated_heads.add(time, -heads)
            self.heads.add(time, heads)
            self.flows.add(time, abs(step.flows))
            self.losses.add(time, abs(step.heads[starts] - step.heads[ends]) * (step.states > toolkit.CLOSED))
            if self.pumping:
                self.pumping.add(step)
            if measure:
                values = measure(step)
                self.measured = self.measured or Peaks(len(values))
                self.measured.add(time, values)
            for warning in warnings_in(step.states):
                self.warnings.setdefault(warning, time)
            self.trials += step.trials
            if not step.balanced and self.unbalanced_at is None:
                self.unbalanced_at = time
            if least_heads is not None and (surplus := np.fmin.reduce(heads - least_heads)) < least_surplus:
                least_surplus, self.governing = surplus - HEAD_NOISE, step


def safe_extremes(
    simulation: Simulation,
    least_heads: Numbers | None = None,
    repeats: bool = True,
    engine: type[LoadedModel] = LoadedModel,
    measure: Measure | None = None,
    goes_on: GoesOn | None = None,
) -> Extremes:
    network = simulation.network
    extremes = with_safe_step(
        simulation, lambda: Extremes(simulation, least_heads, repeats, engine, measure, goes_on)
    )
    is_whole = not goes_on and (repeats or not extremes.log.calls_for_more())
    if is_whole and engine is LoadedModel and not simulation.is_at_rest:
        _SAFE_STEPS.append((simulation.project, network, simulation.network.times.hydraulic_step))
    return extremes


def safe_step(project: Project, network: Network) -> int:
    """The time step with which a network is checked. An export follows its check, so that is remembered."""
    for known, simulated, step in tuple(_SAFE_STEPS):
        if has_same_inputs(known, project) and simulated == network:
            return step
    return safe_extremes(Simulation(project, network)).simulation.network.times.hydraulic_step


def extremes_at_rest(project: Project, network: Network, fixed: Collection[str]) -> Extremes | None:
    """With nothing drawn, through the hours at which timers and patterns run pumps and inflows.

    None where gravity alone decides, or a pump has no curve to bound its head.
    """
    if not is_driven(project.network) or pumps_without_curve(network):
        return None
    return safe_extremes(Simulation(project, network, fixed, at_rest=True), repeats=False)
