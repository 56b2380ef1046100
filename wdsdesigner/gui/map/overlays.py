"""What lies over the map and does not move with it: the scale bar, the tool's hint and a stamp."""

import math

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from wdsdesigner.gui.map.symbols import pen
from wdsdesigner.gui.shell.theme import colours
from wdsdesigner.model.units import Unit

_LONGEST_BAR = 130


def _paper(painter: QPainter, box: QRectF) -> None:
    colour = QColor(colours().surface)
    colour.setAlpha(215)
    painter.fillRect(box, colour)


def draw_scale_bar(painter: QPainter, area: QRectF, pixels_per_metre: float, unit: Unit) -> None:
    most = _LONGEST_BAR / pixels_per_metre / unit.in_si
    decade = 10.0 ** math.floor(math.log10(most))
    length = decade * max(step for step in (1, 2, 5) if step * decade <= most * 1.000001)
    width, right, y = length * unit.in_si * pixels_per_metre, area.right() - 14, area.bottom() - 8
    text = f"{length:,.10g} {unit.symbol}"
    left = right - width - painter.fontMetrics().horizontalAdvance(text) - 10
    _paper(painter, QRectF(left - 2, y - 13, right - left + 8, 18))
    painter.setPen(pen(colours().muted, 1.2))
    painter.drawPolyline(
        [QPointF(right - width, y - 5), QPointF(right - width, y), QPointF(right, y), QPointF(right, y - 5)]
    )
    painter.drawText(QPointF(left + 2, y + 1), text)


def draw_stamp(painter: QPainter, area: QRectF, text: str) -> None:
    """In the lower left corner, clear of the hint and the scale bar."""
    flags = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignBottom
    box = painter.boundingRect(area.adjusted(16, 0, 0, -8), flags, text)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(colours().tint))
    painter.drawRoundedRect(box.adjusted(-7, -3, 7, 3), 4, 4)
    painter.setPen(QColor(colours().text))
    painter.drawText(box, flags, text)


def draw_hint(painter: QPainter, area: QRectF, text: str) -> None:
    flags = Qt.AlignmentFlag.AlignLeft | Qt.TextFlag.TextWordWrap
    box = painter.boundingRect(area.adjusted(10, 6, -10, 0), flags, text)
    _paper(painter, box.adjusted(-4, -2, 4, 2))
    painter.setPen(QColor(colours().accent))
    painter.drawText(box, flags, text)
