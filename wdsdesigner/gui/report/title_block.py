"""The title block, for the report and for each drawing."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from wdsdesigner.gui.report.page import Drawing, paragraph, stacked
from wdsdesigner.gui.shell.theme import LIGHT

Entry = tuple[str, str]  # a caption and its value
_PAD = 4


def _row(cells: Sequence[Entry], width: float) -> Drawing:
    each = width / len(cells)
    texts = [
        stacked(
            paragraph(caption, each - 2 * _PAD, 7.5, colour=LIGHT.muted),
            paragraph(value, each - 2 * _PAD, 10, bold=len(cells) == 1, most_lines=3),
        )
        for caption, value in cells
    ]
    height = max(text.height for text in texts) + _PAD

    def draw(painter: QPainter) -> None:
        for number, text in enumerate(texts):
            painter.setPen(QPen(QColor(LIGHT.text), 0.6))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(QRectF(number * each, 0, each, height))
            text.draw_at(painter, number * each + _PAD, _PAD / 2)

    return Drawing(height, draw)


def title_block(rows: Sequence[Sequence[Entry]], width: float) -> Drawing:
    """An empty entry leaves room to write by hand."""
    return stacked(*(_row(cells, width) for cells in rows))
