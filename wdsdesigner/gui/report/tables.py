"""A table, set as a drawing for each row so that pages can break between them."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from wdsdesigner.gui.report.page import LEFT, RIGHT, Drawing, gap, paragraph, text_width
from wdsdesigner.gui.shell.theme import LIGHT
from wdsdesigner.reports.handover.blocks import Table

_PAD, _INDENT, _LEADING, _FORM_LEADING = 5, 8, 2, 12
_PROSE, _DENSE, _DENSEST = 11.0, 10.0, 8.5


class SetTable(NamedTuple):
    header: Drawing
    rows: list[Drawing]


def _shared_out(needs: Sequence[float], width: float) -> list[float]:
    """Narrow columns get what they need, and the widest share what is left."""
    left, cap = width, width
    for place, need in enumerate(sorted(needs)):
        if need > (cap := left / (len(needs) - place)):
            return [min(each, cap) for each in needs]
        left -= need
    return [need + left / len(needs) for need in needs]


def _indents(table: Table) -> list[int]:
    """Text keeps its distance from a figure before it, or "21.58 7:00" would read as one."""
    is_figure = [False, *(column.decimals is not None for column in table.columns)]
    return [_INDENT if before and not own else 0 for before, own in pairwise(is_figure)]


def _needs(table: Table, texts: Sequence[Sequence[str]], pixels: float) -> list[float]:
    """A heading may wrap, though not within a word."""
    needs = []
    for place, (column, indent) in enumerate(zip(table.columns, _indents(table), strict=True)):
        longest = sorted({row[place] for row in texts}, key=len)[-20:]
        widths = [text_width(text, pixels, table.has_total) for text in longest]
        widths += [text_width(word, pixels, bold=True) for word in column.heading.split()]
        needs.append(max(widths, default=0) + 2 * _PAD + indent + 1)
    return needs


def set_table(table: Table, width: float) -> SetTable:
    texts = [[c.text(cell) for c, cell in zip(table.columns, row, strict=True)] for row in table.rows]
    if not texts:
        return SetTable(gap(0), [])
    pixels = _DENSE if table.has_header else _PROSE
    needs = _needs(table, texts, pixels)
    if sum(needs) > width and len(needs) > 6:
        pixels = max(_DENSEST, pixels * width / sum(needs))
        needs = _needs(table, texts, pixels)
    widths = _shared_out(needs, width) if table.has_header else [130, width - 130]
    indents = _indents(table)

    def line(cells: Sequence[str], bold: bool = False, fill: str = "", leading: float = _LEADING) -> Drawing:
        parts = [
            paragraph(
                text,
                room - 2 * _PAD - indents[place],
                pixels,
                bold,
                LIGHT.text if table.has_header or place else LIGHT.muted,
                LEFT if column.decimals is None else RIGHT,
            )
            for place, (text, room, column) in enumerate(zip(cells, widths, table.columns, strict=True))
        ]
        height = max(part.height for part in parts) + 2 * leading

        def draw(painter: QPainter) -> None:
            if fill:
                painter.fillRect(QRectF(0, 0, width, height), QColor(fill))
            painter.fillRect(QRectF(0, height - 0.5, width, 0.5), QColor(LIGHT.border))
            for place, part in enumerate(parts):
                part.draw_at(painter, sum(widths[:place]) + _PAD + indents[place], leading)

        return Drawing(height, draw)

    header = line([c.heading for c in table.columns], True, LIGHT.tint) if table.has_header else gap(0)
    leading = _FORM_LEADING if table.is_form else _LEADING
    rows = [line(row, table.has_total and row is texts[-1], leading=leading) for row in texts]
    return SetTable(header, rows)
