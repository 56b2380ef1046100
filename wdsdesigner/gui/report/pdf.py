"""The report: its chapters, flowed over pages."""

from collections.abc import Callable, Sequence
from datetime import date
from functools import partial
from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QSize
from PySide6.QtGui import QPageSize, QPainter, QPdfWriter

from wdsdesigner.formats.files import write_bytes
from wdsdesigner.gui.report.figures import Figures
from wdsdesigner.gui.report.flow import Flow
from wdsdesigner.gui.report.page import RIGHT, Drawing, banner, gap, on_paper, paragraph, resolution, stacked
from wdsdesigner.gui.report.title_block import title_block
from wdsdesigner.gui.shell.theme import LIGHT
from wdsdesigner.model.drawings import title_entries
from wdsdesigner.model.units import is_us
from wdsdesigner.reports.drawings.scales import PIXELS_PER_INCH
from wdsdesigner.reports.handover.blocks import Picture, Table, one_line
from wdsdesigner.reports.handover.designs import Handover
from wdsdesigner.reports.handover.outline import Chapter, chapters

_SIDE, _TOP, _BOTTOM, _FOOTER = 56, 44, 64, 48
_LEAST_MAP = 520


def write_pdf(
    path: Path, title: str, creator: str, size: QPageSize, pages: Sequence[Callable[[QPainter], None]]
) -> None:
    """Use it within `on_paper`."""
    data = QBuffer()
    data.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(data)
    writer.setPageSize(size)
    writer.setPageMargins(QMarginsF())
    writer.setResolution(resolution())
    writer.setTitle(one_line(title))
    writer.setCreator(creator)
    with QPainter(writer) as painter:
        painter.scale(*[resolution() / PIXELS_PER_INCH] * 2)
        for number, draw in enumerate(pages):
            if number:
                writer.newPage()
            draw(painter)
    write_bytes(path, bytes(data.data().data()))


def _pages(handover: Handover, chapter: Chapter, width: float, height: float) -> list[list[Drawing]]:
    flow = Flow(width, height, banner(handover.warning(chapter.design), width))
    flow.add(paragraph("Design report", width, 12, colour=LIGHT.muted))
    flow.add(paragraph(handover.title, width, 21, bold=True, most_lines=3))
    cells = [
        *title_entries(handover.project.title_block),
        ("Date", date.today().isoformat()),
    ]
    flow.add(stacked(gap(6), title_block([cells[:3], cells[3:]], width)))
    figures = chapter.design and Figures(handover, chapter.design)
    for block in chapter.blocks:
        if isinstance(block, Table):
            flow.add_table(block)
        elif figures:
            most = {Picture.MAP: max(flow.room(), _LEAST_MAP), Picture.SIZES: 0.85 * height}
            if figure := figures.make(block, width, most.get(block, _LEAST_MAP)):
                flow.add_figure(figure)
    return flow.pages


def _paint(page: Sequence[Drawing], about: str, count: str, paper: QSize, painter: QPainter) -> None:
    width = paper.width() - 2 * _SIDE
    stacked(*page).draw_at(painter, _SIDE, _TOP)
    for words in (
        paragraph(about, width * 0.66, 9, colour=LIGHT.muted, most_lines=2),
        paragraph(count, width, 9, False, LIGHT.muted, RIGHT),
    ):
        words.draw_at(painter, _SIDE, paper.height() - _FOOTER)


def _footer(handover: Handover, chapter: Chapter) -> str:
    """It ties a loose page to its job."""
    stated = (
        f"{c} {value}" for c, value in title_entries(handover.project.title_block, "job", "revision") if value
    )
    return " – ".join(
        [*stated, *([handover.name_of(chapter.design)] if chapter.design else []), handover.title]
    )


def write_report(handover: Handover, path: Path) -> None:
    """On Letter paper for a project in US units, else on A4."""
    size = QPageSize(
        QPageSize.PageSizeId.Letter if is_us(handover.project.units) else QPageSize.PageSizeId.A4
    )
    paper = size.sizePixels(PIXELS_PER_INCH)
    width, height = paper.width() - 2 * _SIDE, paper.height() - _TOP - _BOTTOM
    with on_paper():
        pages = [
            (page, _footer(handover, chapter))
            for chapter in chapters(handover)
            for page in _pages(handover, chapter, width, height)
        ]
        painters = [
            partial(_paint, *page, f"{handover.program}. Page {number} of {len(pages)}", paper)
            for number, page in enumerate(pages, 1)
        ]
        write_pdf(path, f"Design report: {handover.title}", handover.program, size, painters)
