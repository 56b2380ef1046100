"""Air valves, washouts, isolation valves and hydrants, proposed for a design's new pipes."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from enum import StrEnum
from itertools import groupby, pairwise, product
from typing import NamedTuple

from wdsdesigner.model.derived.ground import between_the_ends
from wdsdesigner.model.derived.pipelines import Leg, Pipeline
from wdsdesigner.model.derived.sizing import laid_links
from wdsdesigner.model.design import Design
from wdsdesigner.model.drawings import least_summit_of, valve_spacing_of
from wdsdesigner.model.network import Link, ground_of, is_pump, is_usable, nodes_of
from wdsdesigner.model.project import Project

_Spot = str | tuple[str, float]  # a node, or a share of the way along a link
_BEYOND = ("", 0.0)  # stands for the rest of the network, as the highest spot and the lowest
_ROUNDING = 1e-9


class FittingKind(StrEnum):
    AIR_VALVE = "Air valve"
    WASHOUT = "Washout"
    ISOLATION_VALVE = "Isolation valve"
    HYDRANT = "Hydrant"  # where a fire was designed for


PREFIXES = dict(zip(FittingKind, ("AV", "WO", "IV", "FH"), strict=True))


class Fitting(NamedTuple):
    kind: FittingKind
    tag: str
    line: str
    leg: Leg
    share: float  # of the way from the link's own start

    @property
    def chainage(self) -> float:
        return self.leg.chainage_at(self.share)

    @property
    def node(self) -> str | None:
        """The one at which it stands, if any."""
        return {0.0: self.leg.link.start, 1.0: self.leg.link.end}.get(self.share)


def _summits(
    levels: Mapping[_Spot, float],
    neighbours: Mapping[_Spot, list[_Spot]],
    least: float,
    open_air: Collection[str],
) -> set[_Spot]:
    """The spots from which every way to higher ground first falls by `least` or more.

    The level is lowered through all spots. Where two hills meet, the lower one's height is known.
    """
    order = sorted(levels, key=lambda spot: (-levels[spot], spot not in open_air))
    rank = {spot: number for number, spot in enumerate(order)}
    towards_top, heights = dict[_Spot, _Spot](), dict[_Spot, float]()

    def top_of(spot: _Spot) -> _Spot:
        while towards_top[spot] != spot:
            towards_top[spot] = towards_top[towards_top[spot]]
            spot = towards_top[spot]
        return spot

    for spot in order:
        tops = {top_of(other) for other in neighbours[spot] if other in towards_top} or {spot}
        highest = min(tops, key=rank.__getitem__)
        towards_top |= dict.fromkeys((spot, *tops), highest)
        heights |= {top: levels[top] - levels[spot] for top in tops}
    return {top for top, height in heights.items() if height >= least - _ROUNDING and top not in open_air}


class _Relief:
    """The summits and dips of a network's pipes. A pump is a barrier to both air and water."""

    def __init__(self, project: Project) -> None:
        network = project.network
        self._levels = {node.id: ground_of(node) for node in nodes_of(network)}
        self._least = least_summit_of(project.drawings, project.units)
        self._sources = {source.id for source in network.sources}
        break_tanks = (link for link in network.links if link.device and link.device.is_tank)
        self._open_air = self._sources | {end for link in break_tanks for end in (link.start, link.end)}

    def of(self, links: Iterable[Link], outlets: Collection[str] = ()) -> dict[_Spot, FittingKind]:
        """At the `outlets`, air and water pass on into other pipes."""
        levels, neighbours = dict[_Spot, float](), defaultdict[_Spot, list[_Spot]](list)
        for link in (link for link in links if is_usable(link) and not is_pump(link)):
            inner = (((link.id, share), level) for share, level in between_the_ends(link))
            start, end = ((node, self._levels[node]) for node in (link.start, link.end))
            spots: list[tuple[_Spot, float]] = [start, *inner, end]
            levels.update(spots)
            for (first, _), (second, _) in pairwise(spots):
                neighbours[first].append(second)
                neighbours[second].append(first)
        beyond = dict[_Spot, float]()
        for node in levels.keys() & outlets:
            neighbours[node].append(_BEYOND)
            beyond[_BEYOND] = math.inf
        depths = {spot: -level for spot, level in levels.items()}
        summits = _summits(levels | beyond, neighbours, self._least, self._open_air) - {_BEYOND}
        dips = _summits(depths | beyond, neighbours, self._least, self._sources) - {_BEYOND}
        return dict.fromkeys(dips, FittingKind.WASHOUT) | dict.fromkeys(summits, FittingKind.AIR_VALVE)

    def along(self, line: Pipeline) -> dict[_Spot, FittingKind]:
        """A main must not rely on a branch, which is narrower and may be shut."""
        ends = {line.legs[0].entry, *(() if line.is_dead_end else [line.legs[-1].exit])}
        return self.of((leg.link for leg in line.legs), ends - self._sources)


def _between(line: Pipeline, start: float, end: float, spacing: float) -> Iterator[float]:
    """The fewest chainages that keep to the spacing: at junctions where these allow, and else evenly."""
    junctions, last = [leg.chainage for leg in line.pipes], start
    for to_come in range(math.ceil((end - start) / spacing - _ROUNDING) - 1, 0, -1):
        even = last + (end - last) / (to_come + 1)
        allowed = (at for at in junctions if end - to_come * spacing <= at <= last + spacing)
        last = min(allowed, key=lambda chainage: abs(chainage - even), default=even)
        yield last


def _isolating(line: Pipeline, spacing: float) -> Iterator[tuple[Leg, float]]:
    """At its start, its tie-ins and its end unless that is dead; around a pump or a valve; and by spacing."""
    stretches = [list(legs) for is_device, legs in groupby(line.legs, _is_device) if not is_device]
    for legs in stretches:
        first, last = legs[0].chainage, legs[-1].end_chainage
        for start, end in pairwise(sorted({first, *(at for at in line.tie_ins if first < at < last), last})):
            for chainage in (start, *_between(line, start, end, spacing)):
                yield line.pipe_at(chainage), chainage
        if not (line.is_dead_end and legs[-1] is line.legs[-1]):
            yield legs[-1], last


def _is_device(leg: Leg) -> bool:
    return leg.link.device is not None


def _along(
    line: Pipeline, spacing: float, waiting: Sequence[dict[_Spot, FittingKind]]
) -> Iterator[tuple[FittingKind, Leg, float]]:
    """It takes what is `waiting` for a line to pass, so that what stands at a tee is on the greater one."""
    for leg, chainage in _isolating(line, spacing):
        yield FittingKind.ISOLATION_VALVE, leg, round(leg.share_at(chainage), 9)
    for leg in line.pipes:
        link = leg.link
        spots: dict[_Spot, float] = {(link.id, share): share for share, _ in between_the_ends(link)}
        for (spot, share), kinds in product((spots | {link.start: 0.0, link.end: 1.0}).items(), waiting):
            if kind := kinds.pop(spot, None):
                yield kind, leg, share


def proposed_fittings(project: Project, design: Design, lines: Sequence[Pipeline]) -> list[Fitting]:
    """Line by line, in order of chainage. It takes a scheme, and a design laid out on it."""
    relief, spacing = _Relief(project), valve_spacing_of(project.drawings, project.units)
    extremes = relief.of(laid_links(project.network, design))
    for line in lines:
        extremes |= relief.along(line)
    hydrants: dict[_Spot, FittingKind] = {
        node: FittingKind.HYDRANT for case in project.requirements.load_cases for node in case.hydrants
    }
    counts, fittings = Counter[FittingKind](), []
    for line in lines:
        found = _along(line, spacing, (extremes, hydrants))
        for kind, leg, share in sorted(found, key=lambda each: each[1].chainage_at(each[2])):
            counts[kind] += 1
            fittings.append(Fitting(kind, f"{PREFIXES[kind]}{counts[kind]}", line.name, leg, share))
    return fittings
