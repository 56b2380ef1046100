"""A sheet: its frame, the body, and a column at the side that ends in the title block."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import NamedTuple

from PySide6.QtCore import QRectF, QSizeF
from PySide6.QtGui import QPageSize, QPainter

from wdsdesigner.gui.drawings.ink import BLACK, SMALL, THIN, Stroke, box, polyline
from wdsdesigner.gui.report.page import Drawing, banner, gap, paragraph, stacked
from wdsdesigner.gui.report.title_block import title_block
from wdsdesigner.model.drawings import Paper, paper_of, title_entries
from wdsdesigner.model.results import Assessment
from wdsdesigner.reports.drawings.scales import MM
from wdsdesigner.reports.handover.blocks import Alarm
from wdsdesigner.reports.handover.designs import NOT_FEASIBLE, Handover

_MILLIMETRES = {
    Paper.A3: (420.0, 297.0),
    Paper.A1: (841.0, 594.0),
    Paper.ANSI_B: (431.8, 279.4),
    Paper.ANSI_D: (863.6, 558.8),
    Paper.ARCH_D: (914.4, 609.6),
}
_MARGIN, _BINDING = 8 * MM, 15 * MM
_SIDE, _WIDE_SIDE, _WIDE_PAPER = 66 * MM, 100 * MM, 600 * MM
_PAD = 8
_SWATCH, _LEGEND_ROW = 28, 14

Swatch = Callable[[QPainter], None]  # it draws about the origin


class Sheet(NamedTuple):
    title: str
    scale: str
    body: Callable[[QPainter], None]
    side: Sequence[Drawing] = ()


def line_swatch(stroke: Stroke) -> Swatch:
    return lambda painter: polyline(painter, [(-_SWATCH / 2, 0), (_SWATCH / 2, 0)], stroke)


def heading(words: str, width: float) -> Drawing:
    return stacked(gap(_PAD), paragraph(words, width, 10, bold=True), gap(2))


def legend(rows: Sequence[tuple[str, Swatch]], width: float) -> Drawing:
    def row(words: str, swatch: Swatch) -> Drawing:
        text = paragraph(words, width - _SWATCH - _PAD, SMALL, most_lines=3)

        def draw(painter: QPainter) -> None:
            Drawing(0, swatch).draw_at(painter, _SWATCH / 2, text.height / 2)
            text.draw_at(painter, _SWATCH + _PAD, 0)

        return Drawing(max(text.height + 2, _LEGEND_ROW), draw)

    return stacked(heading("Legend", width), *(row(*each) for each in rows))


def notes(lines: Sequence[str], width: float) -> Drawing:
    texts = (stacked(paragraph(line, width, SMALL, most_lines=6), gap(3)) for line in lines if line)
    return stacked(heading("Notes", width), *texts)


class Frame:
    """That of each sheet of one design. Its sizes are in pixels."""

    def __init__(self, handover: Handover, design: Assessment) -> None:
        self._handover, self._design, project = handover, design, handover.project
        self.paper = paper_of(project.drawings, project.units)
        millimetres = QSizeF(*_MILLIMETRES[self.paper])
        self.page_size = QPageSize(
            millimetres, QPageSize.Unit.Millimeter, matchPolicy=QPageSize.SizeMatchPolicy.ExactMatch
        )
        self._border = QRectF(0, 0, *(MM * side for side in _MILLIMETRES[self.paper]))
        self._border.adjust(_BINDING, _MARGIN, -_MARGIN, -_MARGIN)
        self._side = _WIDE_SIDE if self._border.width() > _WIDE_PAPER else _SIDE
        self.side_width = self._side - 2 * _PAD
        self.width = self._border.width() - self._side
        self._banner = banner(handover.warning(design), self.width)
        self.height = self._border.height() - self._banner.height

    def _title_block(self, sheet: Sheet, number: int, count: int) -> Drawing:
        handover, block = self._handover, self._handover.project.title_block
        verdict = "Feasible: see sheet 1" if self._design.feasible else Alarm(NOT_FEASIBLE)
        rows = (
            title_entries(block, "client"),
            [("Project", handover.title)],
            [("Drawing", sheet.title)],
            [("Design", handover.name_of(self._design)), ("Hydraulic check", verdict)],
            title_entries(block, "job", "revision"),
            title_entries(block, "prepared_by", "checked_by"),
            [(f"Scale on {self.paper}", sheet.scale), ("Sheet", f"{number} of {count}")],
            [("Date", date.today().isoformat()), ("Drawn with", handover.program)],
        )
        return title_block(rows, self._side)

    def paint(self, sheet: Sheet, number: int, count: int, painter: QPainter) -> None:
        border, edge = self._border, self._border.left() + self.width
        self._banner.draw_at(painter, border.left(), border.top())
        Drawing(self.height, sheet.body).draw_at(painter, border.left(), border.top() + self._banner.height)
        block, side = self._title_block(sheet, number, count), stacked(*sheet.side)
        block.draw_at(painter, edge, border.bottom() - block.height)
        painter.save()
        painter.translate(edge + _PAD, border.top())
        painter.scale(*[min((border.height() - block.height - _PAD) / (side.height or 1.0), 1.0)] * 2)
        side.draw(painter)
        painter.restore()
        polyline(painter, [(edge, border.top()), (edge, border.bottom())], THIN)
        box(painter, border, Stroke(BLACK, 1.6))
