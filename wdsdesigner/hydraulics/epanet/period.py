"""A network's export, simulated step by step in EPANET."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np
import scipy.sparse
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components

from wdsdesigner.formats.inp.writer import inp_file, without_emitters
from wdsdesigner.hydraulics.epanet import toolkit
from wdsdesigner.hydraulics.epanet.loaded_model import LoadedModel
from wdsdesigner.hydraulics.epanet.snapshots import (
    LinkStatuses,
    at_fixed_level,
    connected_part,
    shut_links,
    switched_statuses,
)
from wdsdesigner.hydraulics.solution import Numbers
from wdsdesigner.model.derived.customers import loaded_junctions
from wdsdesigner.model.derived.period import (
    DAY,
    LONGEST_REPEAT,
    moment_case,
    must_settle,
    period_length,
    rest_length,
)
from wdsdesigner.model.derived.rest import with_nothing_drawn
from wdsdesigner.model.derived.tanks import fixed_tanks
from wdsdesigner.model.errors import EngineError
from wdsdesigner.model.network import Network, is_outlet, nodes_of
from wdsdesigner.model.progress import announce
from wdsdesigner.model.project import Project
from wdsdesigner.model.requirements import LoadCase
from wdsdesigner.model.units import show_clock

HEAD_NOISE = 5e-4  # by which the same moment differs from one day to the next
LEVEL_TOLERANCE = 0.01  # steps are whole seconds, so EPANET may stop a tank just short of a limit
_STEPS_TO_SPARE = 20_000  # beyond ten to each of the model's own, for tanks and controls that cut them short
_SHORTEST_STEP = 10


class Step(NamedTuple):
    """In the order of the project's nodes and links. Heads are NaN where no water can come."""

    time: int
    heads: Numbers
    flows: Numbers
    demands: Numbers  # a tank's is its inflow
    states: Numbers
    settings: Numbers
    balanced: bool
    trials: int


class Tanks(NamedTuple):
    """Those whose level is simulated: their numbers among the nodes, and their heads when empty and full."""

    ids: list[str]
    numbers: NDArray[np.int_]
    floors: Numbers
    bottoms: Numbers
    tops: Numbers

    @classmethod
    def of(cls, network: Network, fixed: Collection[str]) -> Self:
        rows = {
            source.id: (number, tank.elevation, tank.min_level, tank.max_level)
            for number, source in enumerate(network.sources, len(network.junctions))
            if (tank := source.tank) and tank.diameter and source.id not in fixed
        }
        numbers, floors, least, most = np.array(list(rows.values())).reshape(-1, 4).T
        return cls(list(rows), numbers.astype(int), floors, floors + least, floors + most)


def _link_ends(network: Network) -> NDArray[np.int32]:
    """A row for each link, with the numbers of its two nodes."""
    number = {node.id: index for index, node in enumerate(nodes_of(network))}
    return np.array([(number[link.start], number[link.end]) for link in network.links], np.int32)


class _Supply:
    """Finds the nodes that closed links cut off, through which EPANET would go on drawing water."""

    def __init__(self, network: Network, link_ends: NDArray[np.int32]) -> None:
        self._ends = link_ends
        self._junctions, self._nodes = len(network.junctions), len(nodes_of(network))
        self.cut_off = lru_cache(maxsize=256)(self._cut_off)

    def _cut_off(self, is_open: bytes) -> NDArray[np.int_]:
        starts, ends = self._ends[np.frombuffer(is_open, bool)].T
        joined = scipy.sparse.coo_array((np.ones(len(starts)), (starts, ends)), (self._nodes,) * 2)
        _, parts = connected_components(joined, directed=False)
        return np.flatnonzero(~np.isin(parts, parts[self._junctions :]))


class StepTooLongError(Exception):
    """EPANET shuts a full tank's inlet for a whole step, in which a small one may drain altogether."""

    def __init__(self, seconds_to_drain: int) -> None:
        half = seconds_to_drain // 2
        self.safe_step = max(half - half % 60 or half, _SHORTEST_STEP)


class Simulation:
    """Of a network made from the project's base graph, such as a design as built.

    `built` is that network as given, and `network` the part that EPANET runs, with the time step in use.
    """

    def __init__(
        self,
        project: Project,
        network: Network,
        fixed: Collection[str] | None = None,
        at_rest: bool = False,
        settles: bool | None = None,
    ) -> None:
        self.is_at_rest, self.must_settle = at_rest, must_settle(project) if settles is None else settles
        self.halts_if_unbalanced = False  # as the file says, once it has been opened
        self.project, self.built, self.network = project, network, connected_part(network)
        self._fixed = fixed_tanks(project.network) if fixed is None else fixed
        self.tanks = Tanks.of(project.network, self._fixed)
        self.length = (rest_length if at_rest else period_length)(project.network)
        self.link_ends = _link_ends(project.network)
        self._supply = _Supply(project.network, self.link_ends)
        self.outlets = np.array([is_outlet(junction) for junction in loaded_junctions(project.network)], bool)

    def shorten_step(self, seconds: int) -> None:
        self.network = replace(self.network, times=replace(self.network.times, hydraulic_step=seconds))

    def steps(self, engine: type[LoadedModel] = LoadedModel) -> Iterator[Step]:
        """For as long as the caller asks, up to the longest that a period may be repeated."""
        sources = tuple(at_fixed_level(s) if s.id in self._fixed else s for s in self.network.sources)
        network = replace(self.network, sources=sources)
        file = inp_file(self.project, with_nothing_drawn(network) if self.is_at_rest else network, fine=True)
        file = without_emitters(file) if self.is_at_rest else file
        with engine(self.project, self.network, file.engine_text()) as model:
            model.meet_full_demands()
            self.halts_if_unbalanced = model.number("getoption", toolkit.EXTRA_TRIALS) < 0
            model.simulate_for(max(self.length, LONGEST_REPEAT))
            time = count = 0
            step = None
            while count < _STEPS_TO_SPARE + 10 * time / self.network.times.hydraulic_step:
                announce(f"Simulating day {time // DAY + 1} in EPANET")
                before, step = step, self._solve(model, time)
                if before:
                    self._check_step_length(before, step)
                yield step
                if not (length := model.whole_number("nextH")):
                    return
                time, count = time + length, count + 1
        raise EngineError(f"EPANET takes ever shorter steps, and gets no further than {show_clock(time)}.")

    def _solve(self, model: LoadedModel, time: int) -> Step:
        try:
            balanced = model.solve_step()
        except EngineError as error:
            raise EngineError(f"EPANET cannot solve the flows at {show_clock(time)}. ({error})") from error
        heads, states = model.heads(), model.read("link", toolkit.STATE)
        demands = model.read("node", toolkit.DEMAND) * model.measures.flow.in_si
        cut_off = self._supply.cut_off((states > toolkit.CLOSED).tobytes())
        # A customer who draws nothing just now is not left dry, and keeps the head that EPANET shows.
        heads[cut_off[(demands[cut_off] != 0) | ~self.outlets[cut_off]]] = np.nan
        settings, trials = model.read("link", toolkit.SETTING), int(model.number("getstatistic", 0))
        return Step(time, heads, model.flows(), demands, states, settings, balanced, trials)

    def _check_step_length(self, before: Step, step: Step) -> None:
        tanks = self.tanks
        drained = step.heads[tanks.numbers] < tanks.bottoms + LEVEL_TOLERANCE
        if not drained.any() or self.network.times.hydraulic_step <= _SHORTEST_STEP:
            return
        was_full = before.heads[tanks.numbers] > tanks.tops - LEVEL_TOLERANCE
        drained &= was_full & (before.demands[tanks.numbers] < 0)
        names = {tanks.ids[index] for index in np.flatnonzero(drained)}
        held = (self.project.network.links[n] for n in np.flatnonzero(before.states == toolkit.HELD_SHUT))
        if any(link.start in names or link.end in names for link in held):
            raise StepTooLongError(step.time - before.time)

    def steps_at(self, times: Collection[int]) -> dict[int, Step]:
        """The step that is in force at each of these times."""
        found, last = dict[int, Step](), max(times)
        for step in self.steps():
            if step.time > last:
                break
            found |= {time: step for time in times if time >= step.time}
        return found

    def snapshot(self, step: Step) -> tuple[LoadCase, LinkStatuses]:
        """A step as a load case, with its tank levels and with links held as they then stand."""
        tanks = self.tanks
        levels = np.clip(step.heads[tanks.numbers], tanks.bottoms, tanks.tops) - tanks.floors
        known = {name: level for name, level in zip(tanks.ids, levels.tolist(), strict=True) if level >= 0}
        statuses = switched_statuses(self.project.network, step.states, step.settings)
        case = replace(moment_case(self.project, step.time), tank_levels=known)
        return case, LinkStatuses(shut_links(statuses), statuses, are_held=True)
