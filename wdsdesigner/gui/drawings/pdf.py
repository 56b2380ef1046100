"""The set of drawings for each design: a first sheet, plans, long sections and schedules."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import groupby
from pathlib import Path

from PySide6.QtGui import QPainter

from wdsdesigner.gui.drawings.key_plan import KeyPlan
from wdsdesigner.gui.drawings.plans import plan_sheets
from wdsdesigner.gui.drawings.section_sheets import section_sheets
from wdsdesigner.gui.drawings.sheet import Frame, Sheet
from wdsdesigner.gui.report.flow import Flow
from wdsdesigner.gui.report.page import Drawing, Figure, on_paper, stacked, start_qt
from wdsdesigner.gui.report.pdf import write_pdf
from wdsdesigner.reports.drawings.scales import MM
from wdsdesigner.reports.drawings.schedules import general_notes, schedules
from wdsdesigner.reports.drawings.subject import Subject
from wdsdesigner.reports.handover.blocks import Column, Table
from wdsdesigner.reports.handover.designs import Handover

_GUTTER, _LEAST_COLUMN = 5 * MM, 125 * MM
_TEXT_SCALE = 0.85  # of the report's
_KEY_PLAN_SURROUNDS = 80
_SCHEDULES = "Quantities and schedules"


class _Columns:
    """A sheet's body, as columns for text."""

    def __init__(self, frame: Frame) -> None:
        self._across, self._down = frame.width / _TEXT_SCALE - _GUTTER, frame.height / _TEXT_SCALE - _GUTTER
        self.count = int(self._across // _LEAST_COLUMN)
        self._step = self._across / self.count

    def opening(self, notes: Table, key_plan: KeyPlan) -> list[Drawing]:
        """One column across the whole sheet."""
        width = self._across - _GUTTER
        flow = Flow(width, self._down)
        flow.add_table(notes)
        drawing = key_plan.drawing(width, max(flow.room() - _KEY_PLAN_SURROUNDS, self._down / 2))
        flow.add_figure(Figure("Key plan", drawing, ["Each frame has its sheet's number."]))
        return [stacked(*(part for page in flow.pages for part in page))]

    def flowed(self, tables: Sequence[Table]) -> list[Drawing]:
        flow = Flow(self._step - _GUTTER, self._down)
        for table in tables:
            flow.add_table(table)
        return [stacked(*page) for page in flow.pages if page]

    def paint(self, columns: Sequence[Drawing], painter: QPainter) -> None:
        """One that is too long is shrunk, since nothing in it may be lost."""
        for number, column in enumerate(columns):
            painter.save()
            painter.scale(_TEXT_SCALE, _TEXT_SCALE)
            painter.translate(_GUTTER + number * self._step, 0)
            painter.scale(*[min(self._down / column.height, 1.0)] * 2)
            column.draw(painter)
            painter.restore()


def _contents(titles: Sequence[str]) -> Table:
    rows = []
    for title, group in groupby(enumerate(titles, 1), key=lambda each: each[1]):
        first, *others = (number for number, _ in group)
        rows.append([f"{first} to {others[-1]}" if others else str(first), title])
    return Table("List of drawings", (Column("Sheet"), Column("Drawing")), rows)


def sheets_of(subject: Subject, frame: Frame) -> list[Sheet]:
    plans, key_plan = plan_sheets(subject, frame)
    drawn = [*plans, *section_sheets(subject, frame, key_plan)]
    columns, notes = _Columns(frame), general_notes(subject)
    if len(plans) > 1:
        title, rest = "General notes and key plan", columns.flowed(list(schedules(subject)))
        opening = columns.opening(notes, key_plan)
    else:
        title, rest = "General notes and quantities", columns.flowed([notes, *schedules(subject)])
        opening, rest = rest[: columns.count], rest[columns.count :]
    for start in range(0, len(rest), columns.count):
        drawn.append(Sheet(_SCHEDULES, "", partial(columns.paint, rest[start : start + columns.count])))
    titles = [title, *(sheet.title for sheet in drawn)]
    contents = Flow(frame.side_width, math.inf)
    contents.add_table(_contents(titles))
    return [Sheet(title, "", partial(columns.paint, opening), contents.pages[0]), *drawn]


class DrawingSet:
    """Making it lays the sheets out. That is most of the work, and may be done on any thread."""

    def __init__(self, handover: Handover) -> None:
        self._handover, self.pages = handover, list[Callable[[QPainter], None]]()
        notices = list[str]()
        for design in handover.designs:
            subject, frame = Subject(handover.project, design), Frame(handover, design)
            sheets = sheets_of(subject, frame)
            self.pages += (partial(frame.paint, sheet, n, len(sheets)) for n, sheet in enumerate(sheets, 1))
            notices += subject.notices()
        self.page_size, self.notices = frame.page_size, list(dict.fromkeys(notices))

    def write(self, path: Path) -> None:
        with on_paper():
            write_pdf(
                path, f"Drawings: {self._handover.title}", self._handover.program, self.page_size, self.pages
            )


def write_drawings(handover: Handover, path: Path) -> list[str]:
    """Returns the notices."""
    start_qt()
    drawings = DrawingSet(handover)
    drawings.write(path)
    return drawings.notices
