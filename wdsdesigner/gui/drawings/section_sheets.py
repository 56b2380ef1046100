"""The long sections, cut into strips and packed onto sheets."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

from PySide6.QtGui import QPainter

from wdsdesigner.gui.drawings import ink
from wdsdesigner.gui.drawings.key_plan import KeyPlan
from wdsdesigner.gui.drawings.long_section import (
    GRADES,
    HEADINGS,
    STRAIGHT,
    SURROUNDS,
    SURVEYED,
    TAIL,
    Reach,
    Strip,
)
from wdsdesigner.gui.drawings.sheet import Frame, Sheet, Swatch, heading, legend, line_swatch, notes
from wdsdesigner.gui.report.page import Drawing
from wdsdesigner.model.errors import listed
from wdsdesigner.reports.drawings.scales import MM, pixels_per_metre, scale_to_fit, scale_to_show
from wdsdesigner.reports.drawings.sections import Grade, LongSection
from wdsdesigner.reports.drawings.subject import Subject
from wdsdesigner.reports.provisos import pumps_off_at_rest

_MARGIN = 4 * MM
_USUAL_PIPE = 9 * MM
_CLOSEST, _WIDEST_FOR_TWO = 2.1 * MM, 5000  # a metre on paper, and a scale
_STRIP_HEIGHT = 125 * MM  # at the least, where a sheet has several
_LEAST_EXAGGERATION, _MOST_EXAGGERATION = 4, 20
_LEAST_RANGE = 10.0  # metres
_NOTES = (
    "The pipe is taken to follow the ground, and pressures are at ground level. Its depth is not designed.",
    "At rest no water is drawn. The line is the highest then: with tanks full, or with their pumps running.",
    "At a pump or a valve, the figures are those after it.",
)

_Placed = tuple[float, float, Strip]


def _strips(subject: Subject, section: LongSection, width: float, height: float) -> list[Strip]:
    """At one scale that shows its usual pipe, with a datum for each."""
    line, units, unit = section.line, subject.units, subject.measures.length
    lengths, room = sorted(leg.link.length for leg in line.pipes), width - HEADINGS - TAIL
    horizontal = scale_to_fit(line.length, room - (width + 2 * _MARGIN) / 2, units)  # two side by side
    if horizontal > _WIDEST_FOR_TWO:
        legible = scale_to_show(lengths[len(lengths) // 2], _USUAL_PIPE, units)
        horizontal = min(scale_to_fit(line.length, room, units), legible)
    horizontal = max(horizontal, scale_to_fit(1.0, _CLOSEST, units))
    most = unit.from_si(room / pixels_per_metre(horizontal))
    power = 10 ** (math.floor(math.log10(most)) - 1)
    step = line.length if line.length <= unit.to_si(most) else unit.to_si(most // power * power)
    starts = [number * step for number in range(math.ceil(line.length / step))]
    reaches = [Reach(section, start, min(start + step, line.length)) for start in starts]
    rise = max(_LEAST_RANGE, *(high - low for low, high in map(Reach.levels, reaches)))
    shared = (height + _MARGIN) / max(height // _STRIP_HEIGHT, 1) - _MARGIN
    vertical = scale_to_fit(rise, shared - SURROUNDS, units)
    if horizontal < _LEAST_EXAGGERATION * vertical:
        vertical = scale_to_fit(rise, min(2 * shared, height) - SURROUNDS, units)
    vertical = max(vertical, scale_to_fit(1.0, _MOST_EXAGGERATION * pixels_per_metre(horizontal), units))
    return [Strip(subject, reach, horizontal, vertical) for reach in reaches]


def _packed(strips: Sequence[Strip], width: float, height: float) -> Iterator[list[_Placed]]:
    """In order, side by side where they are short."""
    placed, x, y, bottom = list[_Placed](), 0.0, 0.0, 0.0
    for strip in strips:
        if x + strip.width > width and placed:
            x, y = 0.0, bottom + _MARGIN
        if y + strip.height > height and placed:
            yield placed
            placed, x, y, bottom = [], 0.0, 0.0, 0.0
        placed.append((x, y, strip))
        x, bottom = x + strip.width + 2 * _MARGIN, max(bottom, y + strip.height)
    if placed:
        yield placed


def _paint(placed: Sequence[_Placed], painter: QPainter) -> None:
    for x, y, strip in placed:
        Drawing(strip.height, strip.draw).draw_at(painter, _MARGIN + x, _MARGIN + y)


def _legend(subject: Subject, strips: Sequence[Strip]) -> Iterator[tuple[str, Swatch]]:
    spans = [span for strip in strips for span in strip.reach.spans()]
    for grade, stroke in GRADES.items():
        if any(grade in span.heads for span in spans):
            case = "" if grade == Grade.REST else f": {subject.grades.case_words[grade]}"
            yield f"Grade line {grade}{case}", line_swatch(stroke)
    if any(span.is_surveyed for span in spans):
        yield "Ground, from the terrain", line_swatch(SURVEYED)
    if any(not (span.is_surveyed or span.leg.link.device) for span in spans):
        yield "Ground, taken as straight between known levels", line_swatch(STRAIGHT)
    for kind in sorted({fitting.kind for strip in strips for _, fitting in strip.fittings}):
        yield kind, partial(ink.draw_proposed, kind=kind, at=(0.0, 0.0))


def section_sheets(subject: Subject, frame: Frame, key_plan: KeyPlan) -> Iterator[Sheet]:
    width, height, side_width = frame.width - 2 * _MARGIN, frame.height - 2 * _MARGIN, frame.side_width
    strips = [strip for section in subject.sections for strip in _strips(subject, section, width, height)]
    for placed in _packed(strips, width, height):
        own = [strip for *_, strip in placed]
        lines = {strip.reach.section.line.name: strip.reach.section.line for strip in own}
        side = [
            heading("Key plan", side_width),
            key_plan.drawing(side_width, side_width, lines=list(lines.values())),
            legend(list(_legend(subject, own)), side_width),
            notes([*_NOTES, *(f"{words}." for words in pumps_off_at_rest(subject.project))], side_width),
        ]
        title = f"Long section{'s' if len(lines) > 1 else ''}: {listed(list(lines), 6)}"
        yield Sheet(title, "As shown", partial(_paint, placed), side)
