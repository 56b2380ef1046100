"""Air valves, washouts and isolation valves, proposed for a design's new pipes. No verdict rests on them."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from enum import StrEnum
from itertools import pairwise
from typing import NamedTuple

from wdsdesigner.model.derived.ground import between_the_ends
from wdsdesigner.model.derived.pipelines import Leg, Pipeline
from wdsdesigner.model.derived.sizing import laid_links
from wdsdesigner.model.design import Design
from wdsdesigner.model.drawings import least_summit_of, valve_spacing_of
from wdsdesigner.model.network import break_tank_outlets, ground_of, is_pump, is_usable, nodes_of
from wdsdesigner.model.project import Project

_Spot = str | tuple[str, float]  # a node, or a share of the way along a link
_ROUNDING = 1e-9


class FittingKind(StrEnum):
    AIR_VALVE = "Air valve"
    WASHOUT = "Washout"
    ISOLATION_VALVE = "Isolation valve"


_PREFIXES = {FittingKind.AIR_VALVE: "AV", FittingKind.WASHOUT: "WO", FittingKind.ISOLATION_VALVE: "IV"}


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


def _summits_and_dips(project: Project, design: Design) -> dict[_Spot, FittingKind]:
    """Over all that is laid, since air also rises into a branch or an old pipe. A pump is a barrier."""
    network = project.network
    levels: dict[_Spot, float] = {node.id: ground_of(node) for node in nodes_of(network)}
    neighbours = defaultdict[_Spot, list[_Spot]](list)
    for link in (k for k in laid_links(network, design) if is_usable(k) and not is_pump(k)):
        inner = {(link.id, share): level for share, level in between_the_ends(link)}
        levels.update(inner.items())
        spots: list[_Spot] = [link.start, *inner, link.end]
        for first, second in pairwise(spots):
            neighbours[first].append(second)
            neighbours[second].append(first)
    least, sources = least_summit_of(project.drawings, project.units), {s.id for s in network.sources}
    break_tanks = {k.start for k in network.links if k.device and k.device.is_tank}
    summits = _summits(levels, neighbours, least, sources | break_tanks | break_tank_outlets(network))
    dips = _summits({spot: -level for spot, level in levels.items()}, neighbours, least, sources)
    return dict.fromkeys(dips, FittingKind.WASHOUT) | dict.fromkeys(summits, FittingKind.AIR_VALVE)


def _between(line: Pipeline, start: float, end: float, spacing: float) -> Iterator[float]:
    """The fewest chainages that keep to the spacing: at junctions where these allow, and else evenly."""
    junctions, last = [leg.chainage for leg in line.pipes], start
    for to_come in range(math.ceil((end - start) / spacing - _ROUNDING) - 1, 0, -1):
        even = last + (end - last) / (to_come + 1)
        allowed = (at for at in junctions if end - to_come * spacing <= at <= last + spacing)
        last = min(allowed, key=lambda chainage: abs(chainage - even), default=even)
        yield last


def _isolating(line: Pipeline, spacing: float) -> Iterator[float]:
    """Chainages: its start, its tie-ins, its end unless that is dead, and as many more as it takes."""
    for start, end in pairwise(sorted({0.0, *line.tie_ins, line.length})):
        yield start
        yield from _between(line, start, end, spacing)
    if not line.is_dead_end:
        yield line.length


def _along(
    line: Pipeline, spacing: float, waiting: dict[_Spot, FittingKind]
) -> Iterator[tuple[FittingKind, Leg, float]]:
    """It takes its summits and dips from those `waiting`, so that one at a tee is on the greater line."""
    for chainage in _isolating(line, spacing):
        leg = line.pipe_at(chainage)
        yield FittingKind.ISOLATION_VALVE, leg, round(leg.share_at(chainage), 9)
    for leg in line.pipes:
        link = leg.link
        spots: dict[_Spot, float] = {(link.id, share): share for share, _ in between_the_ends(link)}
        for spot, share in (spots | {link.start: 0.0, link.end: 1.0}).items():
            if kind := waiting.pop(spot, None):
                yield kind, leg, share


def proposed_fittings(project: Project, design: Design, lines: Sequence[Pipeline]) -> list[Fitting]:
    """Line by line, in order of chainage. It takes a scheme, and a design laid out on it."""
    spacing, waiting = valve_spacing_of(project.drawings, project.units), _summits_and_dips(project, design)
    counts, fittings = Counter[FittingKind](), []
    for line in lines:
        found = sorted(_along(line, spacing, waiting), key=lambda each: each[1].chainage_at(each[2]))
        for kind, leg, share in found:
            counts[kind] += 1
            fittings.append(Fitting(kind, f"{_PREFIXES[kind]}{counts[kind]}", line.name, leg, share))
    return fittings
