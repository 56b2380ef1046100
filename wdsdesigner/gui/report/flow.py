"""Drawings and tables, flowed over pages or columns of one size."""

from collections.abc import Sequence

from wdsdesigner.gui.report.page import Drawing, Figure, gap, paragraph, stacked
from wdsdesigner.gui.report.tables import set_table
from wdsdesigner.gui.shell.theme import LIGHT
from wdsdesigner.reports.handover.blocks import Table

_SPACE = 16  # above a heading
_KEPT_WHOLE = 0.4  # of a page: a table up to this height is not broken


def notes_under(notes: Sequence[str], width: float) -> list[Drawing]:
    return [stacked(gap(3), paragraph(note, width, 10, colour=LIGHT.muted)) for note in notes]


class Flow:
    """Each page begins with the `head`."""

    def __init__(self, width: float, height: float, *head: Drawing) -> None:
        self._width, self._height, self._head = width, height, head
        self.pages = [list(head)]

    def room(self) -> float:
        return self._height - sum(part.height for part in self.pages[-1])

    def _turn_for(self, height: float) -> bool:
        if turned := height > self.room():
            self.pages.append(list(self._head))
        return turned

    def add(self, drawing: Drawing) -> None:
        self._turn_for(drawing.height)
        self.pages[-1].append(drawing)

    def _heading(self, title: str) -> Drawing:
        words = paragraph(title, self._width, 14, bold=True, colour=LIGHT.pipe, most_lines=3)
        return stacked(gap(_SPACE), words, gap(4))

    def add_figure(self, figure: Figure) -> None:
        notes = notes_under(figure.notes, self._width)
        self.add(stacked(self._heading(figure.title), figure.drawing or gap(0), *notes))

    def add_table(self, table: Table) -> None:
        if not (table.rows or table.notes):
            return
        (header, rows), notes = set_table(table, self._width), notes_under(table.notes, self._width)
        opening = stacked(self._heading(table.title), header, *rows[:1])
        whole = stacked(opening, *rows[1:], *notes).height
        self._turn_for(whole if whole < _KEPT_WHOLE * self._height else stacked(opening, *rows[1:4]).height)
        self.add(opening)
        for row in rows[1:]:
            if self._turn_for(row.height):
                self.add(stacked(self._heading(f"{table.title}, continued"), header))
            self.add(row)
        for note in notes:
            self.add(note)
