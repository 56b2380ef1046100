"""One strip of a long section: the plot, and the bands of figures under it."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from wdsdesigner.gui.drawings import ink
from wdsdesigner.gui.drawings.ink import Letters, Stroke
from wdsdesigner.gui.map.symbols import draw_fitting, fitting_of
from wdsdesigner.model.derived.ground import level_at
from wdsdesigner.model.derived.origins import node_origins
from wdsdesigner.model.network import Point
from wdsdesigner.model.units import is_us
from wdsdesigner.reports.drawings.scales import (
    MM,
    chainage_words,
    multiples,
    pixels_per_metre,
    round_step,
    scale_words,
)
from wdsdesigner.reports.drawings.sections import Grade, LongSection, Span
from wdsdesigner.reports.drawings.subject import Subject

GRADES = {
    Grade.REST: Stroke(ink.BLACK, 0.9, (12, 3, 2, 3)),
    Grade.PEAK: Stroke(ink.BLUE, 1.5),
    Grade.GOVERNING: Stroke(ink.RED, 1.2, (5, 3)),
}
SURVEYED, STRAIGHT = Stroke(ink.BROWN, 1.6), Stroke(ink.BROWN, 1.2, (2, 2))
_EARTH = "#f3ecdf"
HEADINGS, TAIL = 31 * MM, 5 * MM  # left and right of the plot
_TITLE, _PIPE_BAND, _FIGURE_BAND, _PRESSURE_BAND, _NODE_BAND = 30.0, 27.0, 38.0, 30.0, 44.0
_CELL = 13.0
_ABOVE, _BELOW = 34.0, 40.0  # in the plot, for the names of works and fittings
SURROUNDS = _TITLE + _ABOVE + _BELOW + 2 * _PIPE_BAND + _NODE_BAND + 3 * _FIGURE_BAND + 2 * _PRESSURE_BAND
_LEAST_BETWEEN, _USUAL_BETWEEN = 11.0, 12 * MM  # columns of figures
_UP = -math.pi / 2


class Reach(NamedTuple):
    """The part of a section on one strip."""

    section: LongSection
    start: float
    end: float

    def spans(self) -> list[Span]:
        return [
            s for s in self.section.spans if s.leg.end_chainage >= self.start and s.leg.chainage <= self.end
        ]

    def part(self, points: Sequence[Point]) -> list[Point]:
        ends = [
            (at, level) for at in (self.start, self.end) if (level := level_at(tuple(points), at)) is not None
        ]
        inner = [point for point in points if self.start <= point[0] <= self.end]
        return inner if len(inner) == len(points) else sorted({*ends, *inner})

    def levels(self) -> tuple[float, float]:
        """The lowest and the highest to be shown. A grade line far below the ground runs off the plot."""
        spans = [span for span in self.spans() if not span.leg.link.device]
        ground = [level for span in spans for _, level in self.part(span.ground)]
        heads = [level for span in spans for ends in span.heads.values() for _, level in self.part(ends)]
        low, high = min(ground or heads or [0.0]), max([*ground, *heads], default=0.0)
        return max(min([low, *heads]), low - (high - low) / 2), high


class Strip:
    def __init__(self, subject: Subject, reach: Reach, horizontal: int, vertical: int) -> None:
        self._subject, self.reach, self._scales = subject, reach, (horizontal, vertical)
        self._across, self._up = map(pixels_per_metre, self._scales)
        self._low, high = reach.levels()
        self._base = _TITLE + _ABOVE + (high - self._low) * self._up + _BELOW
        self._right = self._x(reach.end)
        self._letters, self._spans = Letters(8.5), reach.spans()
        self._small_letters = Letters(6)
        self._titles = self._title_lines()
        self.height = SURROUNDS + (high - self._low) * self._up
        self.width = max(self._right + TAIL, *(letters.width(words) for letters, words in self._titles))
        legs = {span.leg.link.id: span.leg for span in self._spans}
        fittings = (
            (legs[f.leg.link.id].chainage_at(f.share), f) for f in subject.fittings if f.leg.link.id in legs
        )
        self.fittings = sorted((each for each in fittings if self._holds(each[0])), key=lambda each: each[0])

    def _title_lines(self) -> list[tuple[Letters, str]]:
        section, start, end = self.reach
        units = self._subject.units
        first, last, whole = (chainage_words(at, units) for at in (start, end, section.line.length))
        part = "" if (start, last) == (0, whole) else f", from {first} to {last} of {whole}"
        horizontal, vertical = (scale_words(scale, units) for scale in self._scales)
        return [
            (Letters(11, bold=True), section.title + part),
            (self._letters, f"Horizontal {horizontal}, vertical {vertical}"),
        ]

    def _holds(self, chainage: float) -> bool:
        return self.reach.start <= chainage <= self.reach.end

    def _x(self, chainage: float) -> float:
        return (
            HEADINGS
            + (min(max(chainage, self.reach.start), self.reach.end) - self.reach.start) * self._across
        )

    def _y(self, level: float) -> float:
        return self._base - _BELOW - (level - self._low) * self._up

    def _on_paper(self, points: Sequence[Point]) -> list[Point]:
        return [(self._x(at), self._y(level)) for at, level in self.reach.part(points)]

    def _nodes(self) -> dict[float, str]:
        """By chainage. At a pump or a valve, the one after it, unless that is only the design's name."""
        legs = self.reach.section.line.legs
        named = [*((leg.chainage, leg.entry) for leg in legs), (legs[-1].end_chainage, legs[-1].exit)]
        added = node_origins(self._subject.project)
        named.sort(key=lambda each: each[1] not in added)
        return {at: name for at, name in named if self._holds(at)}

    def _columns(self) -> list[float]:
        """The ends, the nodes, the fittings and round chainages, as far as each has room."""
        unit, (_, start, end) = self._subject.measures.length, self.reach
        step = unit.to_si(round_step(unit.from_si(_USUAL_BETWEEN / self._across)))
        wanted = (
            start,
            end,
            *sorted(self._nodes()),
            *(at for at, _ in self.fittings),
            *multiples(step, start, end),
        )
        chosen = list[float]()
        for chainage in wanted:
            if all(abs(chainage - other) * self._across >= _LEAST_BETWEEN for other in chosen):
                chosen.append(chainage)
        return chosen

    def _paint_levels(self, painter: QPainter) -> None:
        unit = self._subject.measures.length
        step = round_step(unit.from_si(7 * MM / self._up))
        low, high = (self._low + (self._base - _BELOW - y) / self._up for y in (self._base - 6, _TITLE + 4))
        for level in multiples(step, unit.from_si(low), unit.from_si(high)):
            y = self._y(unit.to_si(level))
            ink.polyline(painter, [(HEADINGS - 9, y), (self._right, y)], ink.FAINT)
            self._letters.write(painter, f"{level:z,g}", (HEADINGS - 12, y), before=1)
        self._letters.write(
            painter, unit.heading("Level"), (HEADINGS - 56, (_TITLE + self._base) / 2), angle=_UP
        )

    def _paint_plot(self, painter: QPainter, columns: Sequence[float]) -> None:
        grounds = [(span, points) for span in self._spans if len(points := self._on_paper(span.ground)) > 1]
        for _, points in grounds:
            outline = [*points, (points[-1][0], self._base), (points[0][0], self._base)]
            ink.polygon(painter, outline, _EARTH, Stroke(_EARTH, 0.3))
        self._paint_levels(painter)
        for chainage in columns:
            if (ground := self.reach.section.levels_at(chainage)[0]) is not None:
                ink.polyline(
                    painter, [(self._x(chainage), y) for y in (self._y(ground), self._base)], ink.FAINT
                )
        for span, points in grounds:
            ink.polyline(painter, points, SURVEYED if span.is_surveyed else STRAIGHT)
        painter.save()
        painter.setClipRect(QRectF(0, 0, self.width, self._base))
        for grade, stroke in GRADES.items():
            for has_water, spans in groupby(self._spans, key=lambda span: grade in span.heads):
                if has_water:
                    ink.polyline(
                        painter, [p for span in spans for p in self._on_paper(span.heads[grade])], stroke
                    )
        painter.restore()

    def _paint_fittings(self, painter: QPainter) -> None:
        """Their tags hang below the ground, each clear of the one before."""
        free = 0.0
        for chainage, fitting in self.fittings:
            ground = self.reach.section.levels_at(chainage)[0]
            x, y = self._x(chainage), self._base - _BELOW if ground is None else self._y(ground)
            at = max(x, free)
            ink.draw_proposed(painter, fitting.kind, (at, y))
            colour = ink.FITTING_COLOURS[fitting.kind]
            self._letters.write(painter, fitting.tag, (at + 5, y + 6), before=1, angle=_UP, colour=colour)
            free = at + self._letters.height

    def _works(self) -> Iterator[tuple[float, str]]:
        sources = {source.id: source for source in self._subject.network.sources}
        legs = self.reach.section.line.legs
        for at, name in ((0.0, legs[0].entry), *((leg.end_chainage, leg.exit) for leg in legs)):
            if name in sources:
                yield at, f"{name} ({'tank' if sources[name].tank else 'source'})"
        for leg in legs:
            if leg.link.device:
                yield (
                    leg.chainage,
                    ", ".join([leg.link.id, *self._subject.details(leg.link.id, is_node=False)]),
                )

    def _paint_works(self, painter: QPainter) -> None:
        for span in self._spans:
            if span.leg.link.device and span.ground and self._holds(span.leg.chainage):
                at = QPointF(self._x(span.leg.chainage), self._y(span.ground[-1][1]) - 11)
                way = np.array([1.0 if span.leg.entry == span.leg.link.start else -1.0, 0.0])
                draw_fitting(painter, fitting_of(span.leg.link), at, way, 5.5)
        free = [0.0, 0.0]  # in each of two rows
        for chainage, words in sorted(each for each in self._works() if self._holds(each[0])):
            x, width = self._x(chainage), self._letters.width(words)
            left = x + 3 if x + 3 + width < self.width else x - 3 - width
            row = next((row for row, edge in enumerate(free) if edge < left), free.index(min(free)))
            left, y = max(left, free[row]), _TITLE + 8 + row * 12
            ink.polyline(painter, [(x, y - 4), (x, self._base)], Stroke(ink.GREY, 0.4))
            painter.fillRect(QRectF(left - 1, y - 5, width + 2, 10), QColor(ink.WHITE))
            self._letters.write(painter, words, (left, y), before=0)
            free[row] = left + width + 6

    def _band(self, painter: QPainter, title: str, top: float, height: float) -> None:
        ink.box(painter, QRectF(0, top, self._right + TAIL / 2, height), ink.HAIR)
        self._letters.write(
            painter, self._letters.shortened(title, HEADINGS - 10), (3, top + height / 2), before=0
        )

    def _paint_pipes(self, painter: QPainter, top: float) -> None:
        subject, pipes = self._subject, [span.leg for span in self._spans if not span.leg.link.device]
        new = {link.id for link in subject.pipes}
        ids = [leg.link.id for leg in pipes]
        sizes = [subject.names.get(name, "") + ("" if name in new else " existing") for name in ids]
        for title, words in (("Size and class", sizes), ("Pipe", ids)):
            self._band(painter, title, top, _PIPE_BAND)
            cells = []
            for same, group in groupby(zip(words, pipes, strict=True), key=lambda each: each[0]):
                legs = [leg for _, leg in group]
                cells.append((same, self._x(legs[0].chainage), self._x(legs[-1].end_chainage)))
            self._paint_cells(painter, [cell for cell in cells if cell[1] < cell[2]], top)
            top += _PIPE_BAND

    def _paint_cells(self, painter: QPainter, cells: Sequence[tuple[str, float, float]], top: float) -> None:
        """Words that are too long for their cell go under it, if there is room."""
        letters, bottom, free = self._letters, top + _CELL, HEADINGS - 6
        for words, left, right in cells:
            ink.box(painter, QRectF(left, top, right - left, _CELL), ink.HAIR)
            middle, width = (left + right) / 2, letters.width(words)
            if width < right - left - 1:
                letters.write(painter, words, (middle, top + _CELL / 2))
                continue
            start = min(max(middle - width / 2, free), self._right + TAIL / 2 - 1 - width)
            if free <= start <= middle + width / 2:
                foot = min(max(middle, start + 3), start + width - 3)
                ink.polyline(
                    painter, [(middle, top + _CELL / 2), (middle, bottom), (foot, bottom + 3)], ink.HAIR
                )
                letters.write(painter, words, (start, bottom + 8), before=0)
                free = start + width + 4
            elif top == self._base:  # a size without a name would be taken for its neighbour's
                self._small_letters.write(painter, words, (middle, top - 2), before=0, angle=_UP)

    def _figures(self, chainage: float) -> list[str]:
        measures, (ground, heads) = self._subject.measures, self.reach.section.levels_at(chainage)
        levels = (ground, heads.get(Grade.PEAK))
        pressures = (
            heads[g] - ground if g in heads and ground is not None else None for g in (Grade.PEAK, Grade.REST)
        )
        return [
            chainage_words(chainage, self._subject.units),
            *("" if level is None else f"{measures.length.from_si(level):z.1f}" for level in levels),
            *("" if each is None else f"{measures.pressure.from_si(each):z.1f}" for each in pressures),
        ]

    def _paint_figures(self, painter: QPainter, top: float, columns: Sequence[float]) -> None:
        measures, nodes = self._subject.measures, self._nodes()
        bands = (
            ("Junction", _NODE_BAND),
            ("Station" if is_us(self._subject.units) else "Chainage", _FIGURE_BAND),
            *((measures.length.heading(title), _FIGURE_BAND) for title in ("Ground", "Grade line at peak")),
            *((measures.pressure.heading(f"Pressure {g}"), _PRESSURE_BAND) for g in (Grade.PEAK, Grade.REST)),
        )
        rows = zip(*([nodes.get(at, ""), *self._figures(at)] for at in columns), strict=True)
        for (title, height), row in zip(bands, rows, strict=True):
            self._band(painter, title, top, height)
            for chainage, words in zip(columns, row, strict=True):
                letters = self._letters if self._letters.width(words) <= height - 2 else self._small_letters
                letters.write(
                    painter,
                    letters.shortened(words, height - 2),
                    (self._x(chainage), top + height / 2),
                    angle=_UP,
                )
            top += height

    def draw(self, painter: QPainter) -> None:
        for (letters, words), y in zip(self._titles, (6, 20), strict=True):
            letters.write(painter, words, (0, y), before=0)
        columns = self._columns()
        self._paint_plot(painter, columns)
        self._paint_works(painter)
        self._paint_fittings(painter)
        self._paint_pipes(painter, self._base)
        self._paint_figures(painter, self._base + 2 * _PIPE_BAND, columns)
