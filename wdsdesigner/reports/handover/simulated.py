"""A design and today's network over the period that the verdict judged, simulated again in more detail."""

import math
from collections.abc import Collection, Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from wdsdesigner.hydraulics.epanet.extremes import Peaks, safe_extremes
from wdsdesigner.hydraulics.epanet.loaded_model import LoadedModel
from wdsdesigner.hydraulics.epanet.period import Simulation, Step
from wdsdesigner.hydraulics.solution import Numbers
from wdsdesigner.hydraulics.verdict.baselines import as_it_came
from wdsdesigner.hydraulics.verdict.verification import TOLERANCE
from wdsdesigner.model.derived.loads import SUCTION_LIMIT, pressure_bands
from wdsdesigner.model.derived.period import moment_case
from wdsdesigner.model.derived.pipes import diameter_in
from wdsdesigner.model.derived.sizing import as_built, as_it_stands
from wdsdesigner.model.derived.taps import junction_for
from wdsdesigner.model.network import Link, nodes_of
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import Assessment, Period
from wdsdesigner.reports.handover.in_force import lowered_minima


class Extreme(NamedTuple):
    value: float
    time: int


class _Watching(Simulation):
    """Keeps the heads of a few junctions, since those of all would not fit in memory for a city."""

    watched: list[int]
    keeps_time: int | None
    kept_step: Step | None = None  # the one in force then

    def steps(self, engine: type[LoadedModel] = LoadedModel) -> Iterator[Step]:
        self.heads: list[Numbers] = []  # anew, if it is run again with a shorter step
        for step in super().steps(engine):
            self.heads.append(step.heads[self.watched])
            if self.keeps_time is not None and step.time <= self.keeps_time:
                self.kept_step = step
            yield step


def _by_name(names: list[str], values: Numbers, peaks: Peaks) -> dict[str, Extreme]:
    known = np.isfinite(values).tolist()
    rows = zip(names, values.tolist(), peaks.times.tolist(), known, strict=True)
    return {name: Extreme(value, time) for name, value, time, is_known in rows if name and is_known}


class Trace:
    """One network's period. A place that never has water is left out.

    `names` gives what the project calls each node. A tank's pressure is its level.
    """

    def __init__(
        self,
        simulation: _Watching,
        duration: int,
        watched: Collection[str],
        names: Mapping[str, str],
        keeps_time: int | None = None,
    ) -> None:
        network = simulation.project.network
        junctions, links = [names[j.id] for j in network.junctions], [link.id for link in network.links]
        ground = np.array([junction.elevation for junction in network.junctions])
        simulation.length, simulation.keeps_time = duration, keeps_time
        simulation.watched = [number for number, name in enumerate(junctions) if name in watched]
        extremes = safe_extremes(simulation, repeats=False)
        self.times, self.kept_step = extremes.log.times, simulation.kept_step
        self.lowest = _by_name(junctions, extremes.lowest_heads - ground, extremes.negated_heads)
        self.highest = _by_name(junctions, extremes.heads.values - ground, extremes.heads)
        self.flows = _by_name(links, extremes.flows.values, extremes.flows)
        self.losses = _by_name(links, extremes.losses.values, extremes.losses)
        dry = zip(junctions, extremes.dry_from.tolist(), strict=True)
        self.dry_from = {name: time for name, time in dry if time >= 0}
        self.series: dict[str, Numbers] = {}
        if not self.times:
            return
        pressures = np.array(simulation.heads) - ground[simulation.watched]
        for number, values in zip(simulation.watched, pressures.T, strict=True):
            if junctions[number] in self.lowest:
                self.series[junctions[number]] = values
        self.series |= {names[tank]: levels for tank, levels in extremes.log.levels().items()}
        for tank, span in extremes.log.ranges().items():
            self.lowest[names[tank]] = Extreme(span.lowest, span.lowest_at)


class PeriodResults:
    """Each part is simulated when it is first asked for. Today runs for just as long as the design."""

    def __init__(self, project: Project, design: Assessment, period: Period) -> None:
        self._project, self._design = project, design
        self.duration, self.tanks = period.duration, period.tanks
        critical = (design.critical_node, design.new_works.node if design.new_works else None)
        self.watched = list(dict.fromkeys(junction_for(project.network, name) for name in critical if name))

    @cached_property
    def built(self) -> Trace:
        project = self._project
        simulation = _Watching(project, as_built(project, self._design.design))
        names = {node.id: node.id for node in nodes_of(project.network)}
        own = self._design.new_works
        return Trace(simulation, self.duration, self.watched, names, own.time if own else None)

    @cached_property
    def today(self) -> Trace:
        today = as_it_came(self._project)
        simulation = _Watching(today.project, as_it_stands(today.project), today.fixed_tanks)
        return Trace(simulation, self.duration, self.watched, today.node_names)

    @cached_property
    def bands(self) -> dict[str, tuple[float, float]]:
        """Each junction's least and greatest pressure, as they are stated."""
        ids = (junction.id for junction in self._project.network.junctions)
        return dict(zip(ids, pressure_bands(self._project, moment_case(self._project, 0)), strict=True))

    @cached_property
    def lowered(self) -> dict[str, float]:
        """The minimum of each junction that misses the stated one today."""
        return lowered_minima(self._project).in_period

    @cached_property
    def held_to_today(self) -> set[str]:
        """The rest of those `lowered` draw no water and are under suction, which may go on."""
        return {name for name, low in self.lowered.items() if abs(low - SUCTION_LIMIT) > TOLERANCE}

    def minimum(self, junction: str) -> float:
        """The one in force."""
        return self.lowered.get(junction, self.bands[junction][0])

    def surplus(self, junction: str, minimum: float | None = None) -> float:
        """As in the verdict, what is within EPANET's tolerance of the limit is at it."""
        surplus = self.built.lowest[junction].value - (self.minimum(junction) if minimum is None else minimum)
        return 0.0 if -TOLERANCE <= surplus < 0 else surplus

    def peak_velocity(self, link: Link) -> Extreme | None:
        """None for a link that is unbuilt, or is no pipe."""
        flow, diameter = self.built.flows.get(link.id), diameter_in(self._design.design, link)
        if link.device or not (flow and diameter):
            return None
        return Extreme(flow.value / (math.pi / 4 * diameter**2), flow.time)


def period_results(project: Project, design: Assessment) -> PeriodResults | None:
    return PeriodResults(project, design, design.period) if design.period else None
