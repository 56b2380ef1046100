"""The report: its chapters, flowed over pages."""

from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF
from PySide6.QtGui import QPageSize, QPainter, QPdfWriter

from wdsdesigner.formats.files import write_bytes
from wdsdesigner.gui.report.figures import Figures, notes_under
from wdsdesigner.gui.report.page import (
    PIXELS_PER_INCH,
    RIGHT,
    Drawing,
    Figure,
    banner,
    gap,
    on_paper,
    paragraph,
    resolution,
    stacked,
)
from wdsdesigner.gui.report.tables import set_table
from wdsdesigner.gui.shell.theme import LIGHT
from wdsdesigner.model.units import Measures
from wdsdesigner.reports.handover.blocks import Picture, Table, one_line
from wdsdesigner.reports.handover.designs import Handover
from wdsdesigner.reports.handover.outline import Chapter, chapters

_SIDE, _TOP, _BOTTOM, _FOOTER = 56, 44, 64, 48
_SPACE = 16  # above a heading
_KEPT_WHOLE = 0.4  # of a page: a table up to this height is not broken
_LEAST_MAP = 520


class _Pages:
    """Those of one chapter."""

    def __init__(self, handover: Handover, chapter: Chapter, width: float, height: float) -> None:
        self._width, self._height = width, height
        self._banner = banner(handover.warning(chapter.design), width)
        self.pages = [[self._banner]]
        self._add(paragraph("Design report", width, 12, colour=LIGHT.muted))
        self._add(paragraph(handover.title, width, 21, bold=True, most_lines=3))
        figures = chapter.design and Figures(handover, chapter.design)
        for block in chapter.blocks:
            if isinstance(block, Table):
                self._add_table(block)
            elif figures:
                most = {Picture.MAP: max(self._room(), _LEAST_MAP), Picture.SIZES: 0.85 * height}
                if figure := figures.make(block, width, most.get(block, _LEAST_MAP)):
                    self._add_figure(figure)

    def _room(self) -> float:
        return self._height - sum(part.height for part in self.pages[-1])

    def _turn_for(self, height: float) -> bool:
        if turned := height > self._room():
            self.pages.append([self._banner])
        return turned

    def _add(self, drawing: Drawing) -> None:
        self._turn_for(drawing.height)
        self.pages[-1].append(drawing)

    def _heading(self, title: str) -> Drawing:
        words = paragraph(title, self._width, 14, bold=True, colour=LIGHT.pipe, most_lines=3)
        return stacked(gap(_SPACE), words, gap(4))

    def _add_figure(self, figure: Figure) -> None:
        notes = notes_under(figure.notes, self._width)
        self._add(stacked(self._heading(figure.title), figure.drawing or gap(0), *notes))

    def _add_table(self, table: Table) -> None:
        if not (table.rows or table.notes):
            return
        (header, rows), notes = set_table(table, self._width), notes_under(table.notes, self._width)
        opening = stacked(self._heading(table.title), header, *rows[:1])
        whole = stacked(opening, *rows[1:], *notes).height
        self._turn_for(whole if whole < _KEPT_WHOLE * self._height else stacked(opening, *rows[1:4]).height)
        self._add(opening)
        for row in rows[1:]:
            if self._turn_for(row.height):
                self._add(stacked(self._heading(f"{table.title}, continued"), header))
            self._add(row)
        for note in notes:
            self._add(note)


def _paint(writer: QPdfWriter, handover: Handover) -> None:
    paper = writer.pageLayout().pageSize().sizePixels(PIXELS_PER_INCH)
    width, height = paper.width() - 2 * _SIDE, paper.height() - _TOP - _BOTTOM
    pages = [
        (f"{handover.name_of(chapter.design)} – " if chapter.design else "", page)
        for chapter in chapters(handover)
        for page in _Pages(handover, chapter, width, height).pages
    ]
    with QPainter(writer) as painter:
        painter.scale(*[resolution() / PIXELS_PER_INCH] * 2)
        for number, (about, page) in enumerate(pages, 1):
            if number > 1:
                writer.newPage()
            stacked(*page).draw_at(painter, _SIDE, _TOP)
            for words in (
                paragraph(about + handover.title, width * 0.6, 9, colour=LIGHT.muted, most_lines=1),
                paragraph(
                    f"{handover.program}. Page {number} of {len(pages)}", width, 9, False, LIGHT.muted, RIGHT
                ),
            ):
                words.draw_at(painter, _SIDE, paper.height() - _FOOTER)


def write_report(handover: Handover, path: Path) -> None:
    """On Letter paper for a project in US units, else on A4."""
    is_us = Measures(handover.project.units).length.symbol == "ft"
    with on_paper():
        data = QBuffer()
        data.open(QBuffer.OpenModeFlag.WriteOnly)
        writer = QPdfWriter(data)
        writer.setPageSize(QPageSize(QPageSize.PageSizeId.Letter if is_us else QPageSize.PageSizeId.A4))
        writer.setPageMargins(QMarginsF())
        writer.setResolution(resolution())
        writer.setTitle(one_line(f"Design report: {handover.title}"))
        writer.setCreator(handover.program)
        _paint(writer, handover)
    write_bytes(path, bytes(data.data().data()))
