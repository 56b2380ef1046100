"""Heads and flows through the simulated period, for people to look at."""

import bisect
import copy
import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import NamedTuple, Self, TypeVar

import numpy as np

from wdsdesigner.hydraulics.epanet.extremes import Peaks, period_steps, with_safe_step
from wdsdesigner.hydraulics.epanet.period import LEVEL_TOLERANCE, Simulation
from wdsdesigner.hydraulics.epanet.tank_log import TankLog
from wdsdesigner.hydraulics.solution import Numbers
from wdsdesigner.hydraulics.verdict.baselines import Names, as_it_came
from wdsdesigner.model.derived.period import has_period
from wdsdesigner.model.derived.schemes import laid_out
from wdsdesigner.model.derived.sizing import as_built, as_it_stands
from wdsdesigner.model.design import Design
from wdsdesigner.model.errors import EngineError
from wdsdesigner.model.network import nodes_of
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import SteadyState

Watcher = Callable[["Timeline"], None]
Value = TypeVar("Value")


class Envelope(NamedTuple):
    """Each node's lowest and highest head over the period. `highest` has each link's greatest flow too.

    It ends where the supply fails for want of stored water, since EPANET's heads then fall without bound.
    """

    lowest: SteadyState
    highest: SteadyState
    lowest_at: Mapping[str, int]


def _renamed(values: Mapping[str, Value], names: Names) -> dict[str, Value]:
    return {new: value for name, value in values.items() if (new := names.get(name, name))}


class Timeline:
    """Every step that EPANET took, or only the first where there is no period. It ends where EPANET fails."""

    def __init__(self, simulation: Simulation, whole: bool, watch: Watcher | None = None) -> None:
        network = simulation.project.network
        self.times: list[int] = []
        self.tanks = [s.id for s in simulation.network.sources if s.id in simulation.tanks.ids]
        self._heads, self._flows = list[Numbers](), list[Numbers]()
        present = {link.id for link in simulation.network.links}
        self._nodes = {node.id: number for number, node in enumerate(nodes_of(network))}
        self._links = {link.id: number for number, link in enumerate(network.links) if link.id in present}
        self._negated_heads, self._top_heads = Peaks(len(self._nodes)), Peaks(len(self._nodes))
        self._top_flows = Peaks(len(network.links))
        self._envelope: Envelope | None = None
        self._storage = simulation.tanks
        self._outlets = np.flatnonzero(simulation.outlets)
        self._outlet_ground = np.array([junction.elevation for junction in network.junctions])[self._outlets]
        self.runs_dry_at: int | None = None
        self.empty_tanks: list[str] = []  # at that time
        with suppress(EngineError):
            for step in period_steps(simulation, TankLog(simulation)):
                self._add(step.time, step.heads.astype(np.float32), step.flows.astype(np.float32))
                if not whole:
                    break
                if watch:
                    watch(self)

    def _add(self, time: int, heads: Numbers, flows: Numbers) -> None:
        self.times.append(time)
        self._heads.append(heads)
        self._flows.append(flows)
        if self.runs_dry_at is None and (tanks := self._tanks_that_fail(heads)):
            self.runs_dry_at, self.empty_tanks = time, tanks
        if self.runs_dry_at is None:
            self._negated_heads.add(time, -heads)
            self._top_heads.add(time, heads)
            self._top_flows.add(time, abs(flows))

    def _tanks_that_fail(self, heads: Numbers) -> list[str]:
        """The empty ones, if a customer who has had pressure so far has none now."""
        storage, outlets, ground = self._storage, self._outlets, self._outlet_ground
        empty = np.flatnonzero(heads[storage.numbers] < storage.bottoms + LEVEL_TOLERANCE)
        if not len(empty):
            return []
        lowest = -self._negated_heads.values[outlets]
        newly_dry = np.isfinite(lowest) & (lowest >= ground) & ~(heads[outlets] >= ground)
        return [storage.ids[number] for number in empty] if newly_dry.any() else []

    def copy(self, nodes: Names | None = None, links: Names | None = None) -> Self:
        """The steps so far. `nodes` and `links` give new names, with "" for what is gone."""
        twin, nodes, links = copy.copy(self), nodes or {}, links or {}
        twin.times, twin._heads, twin._flows = self.times[:], self._heads[:], self._flows[:]
        peaks = copy.deepcopy((self._negated_heads, self._top_heads, self._top_flows))
        twin._negated_heads, twin._top_heads, twin._top_flows = peaks
        twin.tanks = list(_renamed(dict.fromkeys(self.tanks), nodes))
        twin.empty_tanks = list(_renamed(dict.fromkeys(self.empty_tanks), nodes))
        twin._nodes, twin._links = _renamed(self._nodes, nodes), _renamed(self._links, links)
        twin._envelope = None
        return twin

    def step_at(self, time: int) -> int:
        """The one that is in force then."""
        return max(bisect.bisect_right(self.times, time) - 1, 0)

    def state(self, step: int) -> SteadyState:
        return self._state(self._heads[step].tolist(), self._flows[step].tolist())

    def _state(self, heads: list[float], flows: list[float]) -> SteadyState:
        return SteadyState(
            heads={name: heads[n] if math.isfinite(heads[n]) else None for name, n in self._nodes.items()},
            flows={name: flows[number] for name, number in self._links.items()},
        )

    def envelope(self) -> Envelope:
        if self._envelope is None:
            flows, times = self._top_flows.values.clip(0), self._negated_heads.times.tolist()
            self._envelope = Envelope(
                lowest=self._state((-self._negated_heads.values).tolist(), [0.0] * len(flows)),
                highest=self._state(self._top_heads.values.tolist(), flows.tolist()),
                lowest_at={name: times[number] for name, number in self._nodes.items()},
            )
        return self._envelope

    def heads(self, node: str) -> Numbers | None:
        """At each step, and NaN while it is dry. None for a node that the network lacks."""
        if node not in self._nodes:
            return None
        return np.array([heads[self._nodes[node]] for heads in self._heads], float)


def _timeline(simulation: Simulation, whole: bool, watch: Watcher | None = None) -> Timeline | None:
    timeline = with_safe_step(simulation, lambda: Timeline(simulation, whole, watch))
    return timeline if timeline.times else None


def design_timeline(project: Project, design: Design) -> Timeline | None:
    """None if the project has no period, or EPANET has nothing to solve."""
    if not has_period(project):
        return None
    project, design = laid_out(project, design)
    return _timeline(Simulation(project, as_built(project, design)), True)


def todays_timeline(project: Project, watch: Watcher | None = None) -> Timeline | None:
    """Of the model as it came or, if none was imported, of the existing links. It needs no price list.

    `watch` sees it after each step, still under the names of the imported file.
    """
    today = as_it_came(project)
    simulation = Simulation(today.project, as_it_stands(today.project), today.fixed_tanks)
    timeline = _timeline(simulation, has_period(project), watch)
    return timeline and timeline.copy(today.node_names, today.link_names)
