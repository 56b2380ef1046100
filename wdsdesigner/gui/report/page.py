"""Drawing for paper: always the light theme, in pixels of 1/96 inch, with or without a window."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QFontInfo, QFontMetricsF, QPainter, QPalette, QPicture
from PySide6.QtWidgets import QApplication

from wdsdesigner.gui.shell.theme import LIGHT, colours
from wdsdesigner.model.errors import EngineError
from wdsdesigner.reports.handover.blocks import Alarm, one_line

BANNER_HEIGHT = 26
LEFT, RIGHT, CENTRE = Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignRight, Qt.AlignmentFlag.AlignHCenter

_ALARM = "#b3261e"


class Drawing(NamedTuple):
    """Something of a known height, that draws itself from the painter's origin."""

    height: float
    draw: Callable[[QPainter], None]

    def draw_at(self, painter: QPainter, x: float, y: float) -> None:
        painter.save()
        painter.translate(x, y)
        self.draw(painter)
        painter.restore()


class Figure(NamedTuple):
    title: str
    drawing: Drawing | None  # where there is none, the notes say why
    notes: list[str]


def stacked(*parts: Drawing) -> Drawing:
    def draw(painter: QPainter) -> None:
        top = 0.0
        for part in parts:
            part.draw_at(painter, 0, top)
            top += part.height

    return Drawing(sum(part.height for part in parts), draw)


def gap(height: float) -> Drawing:
    return Drawing(height, lambda _: None)


def start_qt() -> None:
    """Without a display, unless the window has started it."""
    if QApplication.instance() is None:
        # Qt's offscreen platform finds no fonts on Windows, where the usual one needs no display anyway.
        has_own_platform = sys.platform == "win32" and "QT_QPA_PLATFORM" not in os.environ
        QApplication(["wdsdesigner", *([] if has_own_platform else ["-platform", "offscreen"])])
    if not QFontDatabase.families():
        raise EngineError("No font is installed. On Debian or Ubuntu, install fonts-dejavu-core.")


@contextmanager
def on_paper() -> Iterator[None]:
    """The window does not repaint before its own palette is back, so it never shows the change."""
    start_qt()
    if colours() is LIGHT:
        yield
        return
    usual = QApplication.palette()
    QApplication.setPalette(QPalette(QColor(LIGHT.window)))
    try:
        yield
    finally:
        QApplication.setPalette(usual)


def resolution() -> int:
    """Every device gets the screen's, by which the plots measure their text."""
    return QPicture().logicalDpiX()


def font(pixels: float, bold: bool = False) -> QFont:
    made = QFont(QFontInfo(QApplication.font()).family())
    made.setPointSizeF(pixels * 72 / resolution())
    made.setBold(bold)
    made.setHintingPreference(QFont.HintingPreference.PreferNoHinting)  # which would space letters unevenly
    made.setFeature(QFont.Tag("liga"), 0)  # or a search of the PDF misses words with "fi"
    return made


def text_width(text: str, pixels: float, bold: bool = False) -> float:
    return QFontMetricsF(font(pixels, bold or isinstance(text, Alarm))).horizontalAdvance(text)


def _lines(text: str, metrics: QFontMetricsF, width: float) -> list[str]:
    """Broken between words, and within one that is too long."""
    lines = [""]
    for word in text.split(" "):
        if metrics.horizontalAdvance(joined := f"{lines[-1]} {word}" if lines[-1] else word) <= width:
            lines[-1] = joined
            continue
        if lines[-1]:
            lines.append("")
        for character in word:
            if lines[-1] and metrics.horizontalAdvance(lines[-1] + character) > width:
                lines.append("")
            lines[-1] += character
    return lines


def paragraph(
    text: str,
    width: float,
    pixels: float = 11,
    bold: bool = False,
    colour: str = LIGHT.text,
    align: Qt.AlignmentFlag = LEFT,
    most_lines: int = 40,
) -> Drawing:
    """Plain text, never markup."""
    is_alarm = isinstance(text, Alarm)
    face, step = font(pixels, bold or is_alarm), pixels * 1.35
    metrics = QFontMetricsF(face)
    lines = _lines(one_line(text), metrics, width)
    if len(lines) > most_lines:
        rest = " ".join(lines[most_lines - 1 :])
        lines[most_lines - 1 :] = [metrics.elidedText(rest, Qt.TextElideMode.ElideRight, width)]

    def draw(painter: QPainter) -> None:
        painter.setFont(face)
        painter.setPen(QColor(_ALARM if is_alarm else colour))
        for number, line in enumerate(lines):
            spare = width - metrics.horizontalAdvance(line)
            painter.drawText(
                QPointF({LEFT: 0, CENTRE: spare / 2, RIGHT: spare}[align], number * step + pixels), line
            )

    return Drawing(len(lines) * step, draw)


def banner(warning: str, width: float) -> Drawing:
    """Nothing, if there is no warning."""
    if not warning:
        return gap(0)
    words = paragraph(warning, width - 16, 13, bold=True, colour=LIGHT.surface, align=CENTRE, most_lines=1)

    def draw(painter: QPainter) -> None:
        painter.fillRect(QRectF(0, 0, width, BANNER_HEIGHT), QColor(_ALARM))
        words.draw_at(painter, 8, (BANNER_HEIGHT - words.height) / 2)

    return Drawing(BANNER_HEIGHT + 8, draw)
