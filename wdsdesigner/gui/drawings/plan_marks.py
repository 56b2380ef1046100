"""What stands on a plan, in the map's coordinates: its lines, and its symbols with their words."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from enum import IntEnum
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import shapely
from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainter

from wdsdesigner.gui.drawings import ink
from wdsdesigner.gui.drawings.ink import Stroke
from wdsdesigner.gui.map.geometry import Array
from wdsdesigner.gui.map.symbols import draw_fitting, draw_sources, draw_tanks, fitting_of
from wdsdesigner.model.derived.drawing import course
from wdsdesigner.model.derived.fittings import FittingKind
from wdsdesigner.model.derived.schemes import parts_of
from wdsdesigner.model.network import Link, LinkRole, existing_ends, is_designed
from wdsdesigner.model.project import as_offered, works_of
from wdsdesigner.reports.drawings.scales import MM, chainage_words, multiples, round_step
from wdsdesigner.reports.drawings.subject import Subject

NEW, REPLACED, RELINED, EXISTING, UNBUILT = (
    "New pipe; a wider line is a larger size",
    "New pipe in place of an old one",
    "Old pipe, relined",
    "Existing pipe",
    "Route that is not used",
)
STROKES = {  # from the lowest layer
    UNBUILT: Stroke(ink.PALE, 0.6, (3, 2)),
    EXISTING: Stroke(ink.GREY, 0.8),
    RELINED: Stroke(ink.GREEN, 2.0, (7, 2.5)),
    REPLACED: Stroke(ink.BLUE, 2.0, (12, 2, 2, 2)),
    NEW: Stroke(ink.BLUE, 2.0),
}
_THINNEST, _WIDEST = 1.3, 3.2
_APART = 2.2 * MM  # pipes that share a course
_CLEAR_OF_A_NODE, _CLEAR_OF_A_DEVICE, _DEVICE_REACH = 10.0, 30.0, 7.0
_LEAST_BETWEEN_CHAINAGES = 45 * MM

Draw = Callable[[QPainter, Array, Array], None]  # at a point, along a way


class Rank(IntEnum):
    """The order in which words get their room. The pipes' come between those of works and of fittings."""

    WORKS = 0
    FITTING = 1
    CHAINAGE = 2
    JUNCTION = 3


class Line(NamedTuple):
    link: Link
    kind: str
    shape: Any
    stroke: Stroke
    words: tuple[str, str]


class Mark(NamedTuple):
    kind: str  # in the legend
    at: Array
    way: Array
    reach: float  # in pixels
    draw: Draw
    rank: Rank
    words: tuple[str, ...]
    colour: str = ink.BLACK


_EAST = np.array([1.0, 0.0])


def _draw_source(painter: QPainter, at: Array, _: Array) -> None:
    draw_sources(painter, at[None], 6)


def _draw_tank(painter: QPainter, at: Array, _: Array) -> None:
    draw_tanks(painter, at[None], 7)


def _draw_junction(painter: QPainter, at: Array, _: Array) -> None:
    ink.draw_junction(painter, at)


def _draw_tie_in(painter: QPainter, at: Array, _: Array) -> None:
    ink.polygon(painter, at + 4 * np.array([(-1, 0), (0, -1), (1, 0), (0, 1)]), ink.WHITE, ink.THIN)


def _draw_bar(stroke: Stroke, painter: QPainter, at: Array, way: Array) -> None:
    across = 4.5 * np.array([-way[1], way[0]])
    ink.polyline(painter, [at - across, at + across], stroke)


def _draw_device(kind: str, painter: QPainter, at: Array, way: Array) -> None:
    draw_fitting(painter, kind, QPointF(*at), way, _DEVICE_REACH - 1)


def _draw_proposed(kind: FittingKind, painter: QPainter, at: Array, way: Array) -> None:
    ink.draw_proposed(painter, kind, at, way)


class PlanMarks:
    """At a scale of so many pixels to a unit of the map, since some symbols stand a little aside."""

    def __init__(self, subject: Subject, scale: float) -> None:
        self._subject, self._scale = subject, scale
        self.lines = list(self._lines())
        self._shapes = {line.link.id: line.shape for line in self.lines}
        self._crowded = set[str]()  # the nodes with a pump or a valve beside them
        devices = list(self._devices())
        self.marks = [*self._chainages(), *self._junctions(), *self._fittings(), *devices, *self._sources()]

    def _kind(self, link: Link) -> str:
        design = self._subject.design.design
        if link.id in design.diameters or (link.device and link.device.cost is not None):
            return NEW if link.device or is_designed(link) else REPLACED
        return (
            RELINED if link.id in design.relined else EXISTING if link.role == LinkRole.EXISTING else UNBUILT
        )

    def _lines(self) -> Iterator[Line]:
        subject, seen = self._subject, dict[frozenset[tuple[float, float]], int]()
        diameters = subject.design.design.diameters
        bores = sorted(set(diameters.values()))
        widths = dict(zip(bores, np.linspace(_THINNEST, _WIDEST, len(bores) + 1)[1:].tolist(), strict=True))
        # Of pipes on one course, the old one keeps its place.
        for link in sorted(subject.network.links, key=lambda k: k.role != LinkRole.EXISTING):
            points, kind = course(link, subject.at), self._kind(link)
            shape, stroke = shapely.LineString(points), STROKES[kind]
            twins = seen.get(frozenset(points), 0)
            if kind == UNBUILT and twins:
                continue
            seen[frozenset(points)] = twins + (kind != UNBUILT)
            if twins and not link.device:
                aside = shapely.offset_curve(shape, twins * _APART / self._scale, join_style="mitre")
                shape = shapely.LineString([points[0], *shapely.get_coordinates(aside), points[-1]])
            if link.id in diameters:
                stroke = stroke._replace(width=widths[diameters[link.id]])
            length = "" if kind == EXISTING else f", {subject.measures.length.show(link.length, 0)}"
            yield Line(link, kind, shape, stroke, (f"{link.id}{length}", subject.names.get(link.id, "")))

    def _on(self, link: str, share: float, clearance: float = 0.0) -> tuple[Array, Array]:
        """The point, at least so many pixels from both ends if it can be, and the way there on paper."""
        shape = self._shapes[link]
        margin = min(clearance / self._scale, shape.length / 2)
        reached = min(max(share * shape.length, margin), shape.length - margin)
        steps = (reached + np.array([-1, 0, 1]) / self._scale).clip(0, shape.length)
        before, at, after = shapely.get_coordinates(shapely.line_interpolate_point(shape, steps))
        length = np.linalg.norm(after - before)
        return at, (after - before) * (1, -1) / length if length else _EAST

    def _device_place(self, line: Line) -> tuple[Array, Array]:
        """One too short to show stands a little way along its own pipe, clear of its node."""
        link = line.link
        if link.device and line.shape.length * self._scale < 2 * _CLEAR_OF_A_NODE:
            self._crowded |= {link.start, link.end}
            others = [k.link for k in self.lines if k.kind != UNBUILT and k is not line]
            for end in (link.end, link.start):
                if len(pipes := [k for k in others if end in (k.start, k.end)]) == 1:
                    at, way = self._on(pipes[0].id, end == pipes[0].end, _CLEAR_OF_A_NODE + _DEVICE_REACH)
                    return at, way if (end == link.end) == (end == pipes[0].start) else -way
        return self._on(link.id, 0.5)

    def _devices(self) -> Iterator[Mark]:
        for line in self.lines:
            link = line.link
            if line.kind != UNBUILT and (link.device or link.check_valve):
                kind, details = fitting_of(link), self._subject.details(link.id, is_node=False)
                words, draw = (link.id, *details) if link.device else (), partial(_draw_device, kind)
                yield Mark(kind, *self._device_place(line), _DEVICE_REACH, draw, Rank.WORKS, words)

    def _sources(self) -> Iterator[Mark]:
        subject = self._subject
        show = subject.measures.length.show
        for source in subject.network.sources:
            tank, at = source.tank, np.array(subject.at[source.id])
            level = (
                f"top water {show(tank.elevation + tank.max_level)}" if tank else f"head {show(source.head)}"
            )
            words = (source.id, level, *self._subject.details(source.id, is_node=True))
            kind, draw = ("Tank", _draw_tank) if tank else ("Source", _draw_source)
            yield Mark(kind, at, _EAST, 9, draw, Rank.WORKS, words)

    def _fittings(self) -> Iterator[Mark]:
        crowded = self._crowded | {source.id for source in self._subject.network.sources}
        for fitting in self._subject.fittings:
            kind, clearance = fitting.kind, 0.0
            if kind == FittingKind.ISOLATION_VALVE:
                clearance = _CLEAR_OF_A_DEVICE if fitting.node in crowded else _CLEAR_OF_A_NODE
            elif kind == FittingKind.HYDRANT:  # its junction may have an air valve or a washout
                clearance = 2 * _CLEAR_OF_A_NODE
            at, way = self._on(fitting.leg.link.id, fitting.share, clearance)
            draw, colour = partial(_draw_proposed, kind), ink.FITTING_COLOURS[kind]
            yield Mark(kind, at, way, ink.FITTING_REACH, draw, Rank.FITTING, (fitting.tag,), colour)

    def _capped(self) -> set[str]:
        """The junctions at which pipes stop short of another zone."""
        scheme, links = self._subject.project, {line.link.id: line.link for line in self.lines}
        drawn = {link.id: link for link in as_offered(scheme).network.links}
        return {
            links[parts_of(scheme, name)[0]].start
            if node == drawn[name].start
            else links[parts_of(scheme, name)[-1]].end
            for name, node in works_of(scheme).dead_ends.items()
        }

    def _junctions(self) -> Iterator[Mark]:
        subject = self._subject
        new = {link.id for link in subject.pipes}
        kept = tuple(link for link in subject.network.links if link.id not in new)
        old = existing_ends(replace(subject.network, links=kept))
        ends = {end: (k.id, share) for k in subject.pipes for share, end in enumerate((k.start, k.end))}
        capped = self._capped()
        for junction in subject.network.junctions:
            if junction.id not in ends:
                continue
            if junction.id in capped:
                at, way = self._on(*ends[junction.id], _CLEAR_OF_A_NODE / 2)
                yield Mark(
                    "Capped end",
                    at,
                    way,
                    4,
                    partial(_draw_bar, Stroke(ink.BLACK, 2)),
                    Rank.WORKS,
                    ("Capped",),
                )
                continue
            at, words = np.array(subject.at[junction.id]), (junction.id,)
            if junction.id in old:
                yield Mark("Tie-in to an existing pipe", at, _EAST, 4, _draw_tie_in, Rank.FITTING, words)
            else:
                yield Mark("Junction", at, _EAST, 2, _draw_junction, Rank.JUNCTION, words, ink.GREY)

    def _chainages(self) -> Iterator[Mark]:
        """Along each line that has a long section."""
        subject, unit = self._subject, self._subject.measures.length
        metres = _LEAST_BETWEEN_CHAINAGES / self._scale * subject.network.map_scale
        step, draw = unit.to_si(round_step(unit.from_si(metres))), partial(_draw_bar, ink.THIN)
        for line in (section.line for section in subject.sections if section.line in subject.lines):
            for chainage in multiples(step, step, line.length) or [
                unit.to_si(round_step(unit.from_si(line.length / 4)))
            ]:
                leg = line.pipe_at(chainage)
                words = (line.name, chainage_words(chainage, subject.units))
                at, way = self._on(leg.link.id, leg.share_at(chainage))
                yield Mark("Chainage", at, way, 4, draw, Rank.CHAINAGE, words, ink.BLUE)
