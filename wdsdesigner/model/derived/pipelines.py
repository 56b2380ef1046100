"""A design's new pipes as lines from end to end, along which chainage is measured."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from wdsdesigner.model.derived.sizing import laid_links
from wdsdesigner.model.network import Link, Network, is_in_the_ground, is_pump
from wdsdesigner.model.results import Assessment, SteadyState

MAIN_SHARE = 0.05  # of the greatest flow in a new pipe


class Leg(NamedTuple):
    """A link, as a line passes through it."""

    link: Link
    entry: str
    chainage: float  # at its entry

    @property
    def exit(self) -> str:
        return other_end(self.link, self.entry)

    @property
    def end_chainage(self) -> float:
        return self.chainage + self.link.length

    def chainage_at(self, share: float) -> float:
        """For a share of the way from the link's own start."""
        return self.chainage + self.link.length * (share if self.entry == self.link.start else 1 - share)

    def share_at(self, chainage: float) -> float:
        part = min(max((chainage - self.chainage) / (self.link.length or 1.0), 0.0), 1.0)
        return part if self.entry == self.link.start else 1 - part


class Pipeline(NamedTuple):
    name: str
    legs: tuple[Leg, ...]
    is_main: bool = False
    is_dead_end: bool = False  # nothing joins it at its far end
    tie_ins: tuple[float, ...] = ()  # the chainages at which it meets old pipes

    @property
    def length(self) -> float:
        return self.legs[-1].end_chainage

    @property
    def pipes(self) -> list[Leg]:
        return [leg for leg in self.legs if not leg.link.device]

    def pipe_at(self, chainage: float) -> Leg:
        """At a junction, the one that leaves it."""
        pipes = self.pipes
        return next((leg for leg in pipes if chainage < leg.end_chainage), pipes[-1])


def other_end(link: Link, node: str) -> str:
    return link.end if node == link.start else link.start


def legs_from(node: str, links: Iterable[Link]) -> tuple[Leg, ...]:
    legs, chainage = [], 0.0
    for link in links:
        legs.append(Leg(link, node, chainage))
        node, chainage = legs[-1].exit, legs[-1].end_chainage
    return tuple(legs)


def peak_state(design: Assessment) -> tuple[str, SteadyState]:
    """That of the first load case, with its name."""
    name = next(iter(design.states))
    return name, design.states[name]


class _Tracing:
    def __init__(self, network: Network, design: Assessment) -> None:
        laid, flows = laid_links(network, design.design), peak_state(design)[1].flows
        self.sources = {source.id for source in network.sources}
        self.degrees = Counter(end for link in laid for end in (link.start, link.end))

        def is_new(link: Link) -> bool:
            return link.id in design.design.diameters or not is_in_the_ground(link)

        new = list(filter(is_new, laid))
        self.old_ends = {end for k in laid if not is_new(k) for end in (k.start, k.end)}
        self.flows = {k.id: flow if math.isfinite(flow := flows.get(k.id, 0.0)) else 0.0 for k in new}
        self._by_flow = sorted(new, key=lambda link: -abs(self.flows[link.id]))
        self._meeting = defaultdict[str, list[Link]](list)
        for link in self._by_flow:
            self._meeting[link.start].append(link)
            self._meeting[link.end].append(link)
        self._used, self._reached = set[str](), set(self.sources)

    def _onward(self, node: str, downstream: bool) -> tuple[list[Link], str]:
        """With the greatest flow, as far as a source, another line, or a junction at which the flow turns."""
        links = []
        while node not in self._reached:
            self._reached.add(node)
            ways = (
                link
                for link in self._meeting[node]
                if link.id not in self._used
                and (
                    self.degrees[node] == 2
                    or self.flows[link.id] * (1 if (link.start == node) == downstream else -1) >= 0
                )
            )
            if (link := next(ways, None)) is None:
                break
            self._used.add(link.id)
            links.append(link)
            node = other_end(link, node)
        return links, node

    def lines(self) -> Iterator[tuple[Leg, ...]]:
        for link in self._by_flow:
            if link.id not in self._used:
                self._used.add(link.id)
                entry = link.end if self.flows[link.id] < 0 else link.start
                before, first = self._onward(entry, downstream=False)
                after, last = self._onward(other_end(link, entry), downstream=True)
                links = [*reversed(before), link, *after]
                # One that carries nothing may have been traced from its dead end.
                is_backwards = self.degrees[first] == 1 and first not in self.sources
                yield legs_from(last, reversed(links)) if is_backwards else legs_from(first, links)


def pipelines(network: Network, design: Assessment) -> list[Pipeline]:
    """Each new pipe is in one. The mains come first: they carry the most, or meet a source or a pump."""
    tracing = _Tracing(network, design)
    least_flow = MAIN_SHARE * max(map(abs, tracing.flows.values()), default=0.0)

    def is_main(legs: tuple[Leg, ...]) -> bool:
        return bool(tracing.sources & {legs[0].entry, legs[-1].exit}) or any(
            is_pump(leg.link) or abs(tracing.flows[leg.link.id]) >= least_flow for leg in legs
        )

    lines = [legs for legs in tracing.lines() if not all(leg.link.device for leg in legs)]
    return [
        Pipeline(
            f"Line {number}",
            legs,
            is_main(legs),
            is_dead_end=tracing.degrees[legs[-1].exit] == 1 and legs[-1].exit not in tracing.sources,
            tie_ins=tuple(leg.chainage for leg in legs if leg.entry in tracing.old_ends),
        )
        for number, legs in enumerate(sorted(lines, key=lambda legs: not is_main(legs)), 1)
    ]
