"""Lines, words and symbols as the drawings have them. They can be told apart in black and white."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen

from wdsdesigner.gui.map.symbols import draw_dots, pen
from wdsdesigner.gui.report.page import font
from wdsdesigner.gui.shell.theme import LIGHT
from wdsdesigner.model.derived.fittings import FittingKind
from wdsdesigner.reports.drawings.tiles import Array
from wdsdesigner.reports.handover.blocks import one_line

BLACK, GREY, PALE, WHITE = LIGHT.text, LIGHT.muted, LIGHT.faint, LIGHT.surface
BLUE, RED, GREEN, BROWN = "#0b4f9e", "#b3261e", LIGHT.good, "#7a4b1e"
FITTING_COLOURS = {
    FittingKind.AIR_VALVE: GREEN,
    FittingKind.WASHOUT: BROWN,
    FittingKind.ISOLATION_VALVE: RED,
    FittingKind.HYDRANT: RED,
}
FITTING_REACH = 4.2
SMALL = 9.0  # capitals of 1.75 mm

XY = Sequence[float] | Array


class Stroke(NamedTuple):
    colour: str
    width: float
    dashes: tuple[float, ...] = ()  # on and off, in pixels

    def pen(self) -> QPen:
        made = pen(self.colour, self.width)
        if self.dashes:
            made.setCapStyle(Qt.PenCapStyle.FlatCap)
            made.setDashPattern([length / self.width for length in self.dashes])
        return made


HAIR, THIN, FAINT = Stroke(BLACK, 0.4), Stroke(BLACK, 0.7), Stroke(PALE, 0.4)


def polyline(painter: QPainter, points: Iterable[XY], stroke: Stroke) -> None:
    painter.setPen(stroke.pen())
    painter.drawPolyline([QPointF(x, y) for x, y in points])


def polygon(painter: QPainter, points: Iterable[XY], fill: str, stroke: Stroke | None = None) -> None:
    painter.setPen(stroke.pen() if stroke else Qt.PenStyle.NoPen)
    painter.setBrush(QColor(fill))
    painter.drawPolygon([QPointF(x, y) for x, y in points])


def box(painter: QPainter, area: QRectF, stroke: Stroke) -> None:
    painter.setPen(stroke.pen())
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRect(area)


class Letters:
    """One face, for single lines of plain text."""

    def __init__(self, pixels: float = SMALL, colour: str = BLACK, bold: bool = False) -> None:
        self._font, self._colour, self.height = font(pixels, bold), colour, pixels * 1.1
        self._metrics = QFontMetricsF(self._font)

    def width(self, text: str) -> float:
        return self._metrics.horizontalAdvance(one_line(text))

    def shortened(self, text: str, width: float) -> str:
        return self._metrics.elidedText(one_line(text), Qt.TextElideMode.ElideRight, width)

    def write(
        self, painter: QPainter, text: str, at: XY, before: float = 0.5, angle: float = 0.0, colour: str = ""
    ) -> None:
        """`before` is the share of its length that lies before the point. The angle is clockwise."""
        painter.save()
        painter.translate(at[0], at[1])
        painter.rotate(math.degrees(angle))
        painter.setFont(self._font)
        painter.setPen(QColor(colour or self._colour))
        painter.drawText(QPointF(-before * self.width(text), self._metrics.capHeight() / 2), one_line(text))
        painter.restore()


def draw_proposed(painter: QPainter, kind: FittingKind, at: XY, way: XY = (1.0, 0.0)) -> None:
    """A triangle that points up, a crossed circle, a ringed dot, or a bow tie along the `way` of its pipe."""
    colour, reach, centre = FITTING_COLOURS[kind], FITTING_REACH, np.asarray(at)
    if kind == FittingKind.AIR_VALVE:
        corners = centre + reach * np.array([(0, -1.1), (1, 0.65), (-1, 0.65)])
        polygon(painter, corners, WHITE, Stroke(colour, 1.2))
    elif kind == FittingKind.WASHOUT:
        painter.setPen(pen(colour, 1.0))
        painter.setBrush(QColor(WHITE))
        painter.drawEllipse(QPointF(*centre), 0.85 * reach, 0.85 * reach)
        arms = 0.6 * reach * np.array([(1, 1), (1, -1)])
        painter.drawLines([QLineF(*(centre - arm), *(centre + arm)) for arm in arms])
    elif kind == FittingKind.HYDRANT:
        draw_dots(painter, centre[None], reach, WHITE, colour)
        draw_dots(painter, centre[None], reach / 2, colour, colour)
    else:
        corners = np.array([(-1, -0.75), (1, 0.75), (1, -0.75), (-1, 0.75)]) @ [way, (-way[1], way[0])]
        polygon(painter, centre + reach * corners, colour, Stroke(WHITE, 0.4))


def draw_junction(painter: QPainter, at: XY) -> None:
    painter.setPen(pen(BLACK, 0.6))
    painter.setBrush(QColor(WHITE))
    painter.drawEllipse(QPointF(at[0], at[1]), 1.7, 1.7)
