"""Long sections: the ground, the grade lines and the pipes along a line, or along a path that was picked."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from enum import StrEnum
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from wdsdesigner.model.derived.ground import is_surveyed, known_ground, level_at
from wdsdesigner.model.derived.loads import top_level
from wdsdesigner.model.derived.pipelines import Leg, Pipeline, legs_from, peak_state
from wdsdesigner.model.derived.profile import Profiles
from wdsdesigner.model.derived.rest import has_maximum
from wdsdesigner.model.derived.scenarios import case_named
from wdsdesigner.model.derived.sizing import laid_links
from wdsdesigner.model.derived.taps import junction_for
from wdsdesigner.model.errors import listed
from wdsdesigner.model.network import NO_ELEVATION, Link, Point, nodes_of
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import Assessment
from wdsdesigner.reports.handover.designs import state_words
from wdsdesigner.reports.handover.lead import lead_of
from wdsdesigner.reports.handover.simulated import period_results

_NEW_PIPE_FIRST = 0.999  # of its length, so that a path takes a duplicate and not the old pipe beside it


class Grade(StrEnum):
    REST = "at rest"
    PEAK = "at peak"
    GOVERNING = "in the governing case"


class Span(NamedTuple):
    """One link of a section. Points are chainages with levels."""

    leg: Leg
    ground: tuple[Point, ...]  # as far as it is known
    is_surveyed: bool  # or else it is straight between the nodes
    heads: Mapping[Grade, tuple[Point, Point]]  # where it has water


class LongSection(NamedTuple):
    line: Pipeline
    spans: tuple[Span, ...]

    @property
    def title(self) -> str:
        return f"{self.line.name}: {self.line.legs[0].entry} to {self.line.legs[-1].exit}"

    def levels_at(self, chainage: float) -> tuple[float | None, dict[Grade, float]]:
        """The ground and the heads. At a pump or a valve, those after it."""
        span = next((span for span in self.spans if chainage < span.leg.end_chainage), self.spans[-1])
        if span.leg.link.device and not span.leg.link.length:
            return span.ground[-1][1] if span.ground else None, {g: h[1][1] for g, h in span.heads.items()}
        heads = {grade: level_at(ends, chainage) for grade, ends in span.heads.items()}
        return level_at(span.ground, chainage), {g: head for g, head in heads.items() if head is not None}


def _pressures_at_rest(project: Project, design: Assessment) -> Mapping[str, float]:
    """The verdict works them out only where there is a maximum, so one that never binds is set."""
    if has_maximum(project):
        return design.static_pressures
    from wdsdesigner.hydraulics.verdict.assessment import Judge

    asked = replace(project.requirements, max_static_pressure=NO_ELEVATION, breaks=None)
    with Judge(replace(project, requirements=asked)) as judge:
        return judge.assess(design.design, ask_others=False).static_pressures


class Sections:
    """Those of a design that is laid out on its scheme."""

    def __init__(self, project: Project, design: Assessment) -> None:
        self._project, self._design = project, design
        self._nodes = {node.id: node for node in nodes_of(project.network)}
        self._laid = {link.id: link for link in laid_links(project.network, design.design)}
        self._peak, self._peak_state = peak_state(design)
        lead = lead_of(project, design, period_results(project, design))
        self._states = {Grade.PEAK: self._peak_state}
        self.case_words = {Grade.PEAK: state_words(design, self._peak)}
        if lead.case != self._peak:
            self._states[Grade.GOVERNING], self.case_words[Grade.GOVERNING] = lead.state, lead.state_words
        self._tops = {source.id: top_level(project.network, source) for source in project.network.sources}

    @cached_property
    def _heads(self) -> dict[Grade, Mapping[str, float | None]]:
        ground = {junction.id: junction.elevation for junction in self._project.network.junctions}
        at_rest = {j: ground[j] + p for j, p in _pressures_at_rest(self._project, self._design).items()}
        solved = {grade: state.heads for grade, state in self._states.items() if state.converged}
        return {Grade.REST: at_rest | self._tops, **solved}

    def _span(self, leg: Leg) -> Span:
        link, heads = leg.link, dict[Grade, tuple[Point, Point]]()
        for grade, known in self._heads.items():
            first, last = known.get(leg.entry), known.get(leg.exit)
            if first is None or last is None:
                continue
            if grade == Grade.REST and not link.device:  # shut at a source, it has the head of its far end
                first, last = (
                    max(first, last) if end in self._tops else head
                    for end, head in ((leg.entry, first), (leg.exit, last))
                )
            heads[grade] = ((leg.chainage, first), (leg.end_chainage, last))
        ground = [(leg.chainage_at(share), level) for share, level in known_ground(link, self._nodes)]
        return Span(leg, tuple(ground[:: 1 if leg.entry == link.start else -1]), is_surveyed(link), heads)

    def of(self, line: Pipeline) -> LongSection:
        return LongSection(line, tuple(map(self._span, line.legs)))

    def _from_its_source(self, node: str) -> tuple[Leg, ...]:
        case = case_named(self._project, self._peak)
        stations = Profiles(self._project, case, self._peak_state).to(node)
        links = [self._laid[station.link] for station in stations if station.link]
        return legs_from(stations[0].node, links) if stations else ()

    def _through(self, nodes: Sequence[str]) -> tuple[Leg, ...]:
        """By the shortest way from each to the next."""
        import networkx

        def weight(link: Link) -> float:
            return link.length * (_NEW_PIPE_FIRST if link.id in self._design.design.diameters else 1.0)

        graph = networkx.Graph()
        graph.add_nodes_from(self._nodes)
        for link in sorted(self._laid.values(), key=weight, reverse=True):
            graph.add_edge(link.start, link.end, link=link, weight=weight(link))
        try:
            ways = [networkx.dijkstra_path(graph, first, last) for first, last in pairwise(nodes)]
        except networkx.NetworkXNoPath:
            return ()
        return legs_from(nodes[0], (graph.edges[ends]["link"] for way in ways for ends in pairwise(way)))

    def picked(self) -> Iterator[LongSection | str]:
        """Each path's section, or else why it has none."""
        for number, places in enumerate(self._project.drawings.sections, 1):
            nodes = [p if p in self._nodes else junction_for(self._project.network, p) for p in places]
            name = f"Path {number}"
            if gone := [node for node in nodes if node not in self._nodes]:
                yield f"{name} has no long section: this design has no node {listed(gone)}."
                continue
            legs = self._through(nodes) if len(nodes) > 1 else self._from_its_source(nodes[0])
            if any(not leg.link.device for leg in legs):
                yield self.of(Pipeline(name, legs))
            else:
                yield f"{name} has no long section: no pipe of this design leads along {listed(places)}."
