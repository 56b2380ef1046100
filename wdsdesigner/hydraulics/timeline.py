"""Heads and flows through the simulated period, for people to look at."""

import bisect
import math
from collections.abc import Callable, Mapping
from contextlib import suppress

import numpy as np

from wdsdesigner.hydraulics.epanet.extremes import TankLog, period_steps, with_safe_step
from wdsdesigner.hydraulics.epanet.period import Simulation
from wdsdesigner.hydraulics.solution import Numbers
from wdsdesigner.hydraulics.verdict.baselines import Baseline, as_it_came
from wdsdesigner.model.derived.period import has_period
from wdsdesigner.model.derived.sizing import as_built, as_it_stands
from wdsdesigner.model.design import Design
from wdsdesigner.model.errors import EngineError
from wdsdesigner.model.network import nodes_of
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import SteadyState

Abandoned = Callable[[], bool]


class Timeline:
    """Every step that EPANET took, or only the first where there is no period. It ends where EPANET fails."""

    def __init__(self, simulation: Simulation, whole: bool, abandoned: Abandoned) -> None:
        network = simulation.project.network
        self.times: list[int] = []
        self.tanks = [s.id for s in simulation.network.sources if s.id in simulation.tanks.ids]
        self._heads, self._flows = list[Numbers](), list[Numbers]()
        with suppress(EngineError):
            for step in period_steps(simulation, TankLog(simulation)):
                self.times.append(step.time)
                self._heads.append(step.heads.astype(np.float32))
                self._flows.append(step.flows.astype(np.float32))
                if not whole or abandoned():
                    break
        present = {link.id for link in simulation.network.links}
        self._nodes = {node.id: number for number, node in enumerate(nodes_of(network))}
        self._links = {link.id: number for number, link in enumerate(network.links) if link.id in present}
        self._ground = {junction.id: junction.elevation for junction in network.junctions}
        self._ground |= {source.id: source.tank.elevation for source in network.sources if source.tank}

    def use_names(self, baseline: Baseline) -> None:
        """Call the parts of a baseline what the project now calls them."""
        nodes, links = baseline.node_names, baseline.link_names
        self.tanks = [nodes[tank] for tank in self.tanks if nodes[tank]]
        self._nodes = {nodes[name]: number for name, number in self._nodes.items() if nodes[name]}
        self._ground = {nodes[name]: ground for name, ground in self._ground.items() if nodes[name]}
        self._links = {links[name]: number for name, number in self._links.items() if links[name]}

    def step_at(self, time: int) -> int:
        """The one that is in force then."""
        return max(bisect.bisect_right(self.times, time) - 1, 0)

    def state(self, step: int) -> SteadyState:
        heads, flows = self._heads[step].tolist(), self._flows[step].tolist()
        return SteadyState(
            heads={name: None if math.isnan(heads[n]) else heads[n] for name, n in self._nodes.items()},
            flows={name: flows[number] for name, number in self._links.items()},
        )

    def pressures(self, node: str) -> Numbers | None:
        """At each step, and NaN while it is dry. A tank's is its level. None for any other node."""
        if node not in self._ground:
            return None
        return np.array([heads[self._nodes[node]] for heads in self._heads], float) - self._ground[node]

    def lowest_pressures(self) -> Mapping[str, tuple[float, int]]:
        """Of each junction and tank that ever has water, with the time."""
        heads = np.nan_to_num(np.array(self._heads), nan=np.inf)
        lowest, steps = heads.min(axis=0).tolist(), heads.argmin(axis=0).tolist()
        return {
            name: (lowest[number] - ground, self.times[steps[number]])
            for name, ground in self._ground.items()
            if lowest[number := self._nodes[name]] < math.inf
        }


def _timeline(simulation: Simulation, whole: bool, abandoned: Abandoned) -> Timeline | None:
    timeline = with_safe_step(simulation, lambda: Timeline(simulation, whole, abandoned))
    return timeline if timeline.times else None


def design_timeline(
    project: Project, design: Design, abandoned: Abandoned = lambda: False
) -> Timeline | None:
    """None if the project has no period, or EPANET has nothing to solve."""
    if not has_period(project):
        return None
    return _timeline(Simulation(project, as_built(project, design)), True, abandoned)


def todays_timeline(project: Project, abandoned: Abandoned = lambda: False) -> Timeline | None:
    """Of the model as it came or, if none was imported, of the existing links. It needs no price list."""
    today = as_it_came(project)
    simulation = Simulation(today.project, as_it_stands(today.project), today.fixed_tanks)
    if timeline := _timeline(simulation, has_period(project), abandoned):
        timeline.use_names(today)
    return timeline
