"""The parts of a document, free of any file format. All text in them is plain."""

import re
from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple

from wdsdesigner.model.units import Unit
from wdsdesigner.reports.rounding import decimals_to_show_a_lack

Cell = str | float | None


class Alarm(str):
    """Text that must catch the eye."""


class Column(NamedTuple):
    title: str
    decimals: int | None = None  # None for text
    unit: Unit | None = None  # its cells are in SI
    is_surplus: bool = False  # then no lack is rounded to nothing

    @property
    def heading(self) -> str:
        return self.unit.heading(self.title) if self.unit else self.title

    def value(self, cell: Cell) -> Cell:
        return self.unit.from_si(cell) if self.unit and isinstance(cell, int | float) else cell

    def text(self, cell: Cell) -> str:
        value = self.value(cell)
        if not isinstance(value, int | float):
            return value or ""
        decimals = decimals_to_show_a_lack(value, self.decimals or 0) if self.is_surplus else self.decimals
        return f"{value:z,.{decimals}f}"


def surplus_column(unit: Unit, title: str = "Surplus") -> Column:
    return Column(title, 3, unit, is_surplus=True)


class Table(NamedTuple):
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    notes: Sequence[str] = ()
    has_total: bool = False  # as its last row
    is_form: bool = False  # to be filled in by hand

    @property
    def has_header(self) -> bool:
        return any(column.title for column in self.columns)

    def without_empty_columns(self) -> "Table":
        used = [i for i in range(len(self.columns)) if any(row[i] not in (None, "") for row in self.rows)]
        return self._replace(
            columns=[self.columns[i] for i in used], rows=[[row[i] for i in used] for row in self.rows]
        )


class Picture(StrEnum):
    """The values are the stems of the figures' files."""

    MAP = "map"
    SIZES = "sizes"
    ZONES = "zones"
    OVERVIEW = "overview"
    FRONT = "front"
    PROFILE = "profile"
    TANKS = "tanks"
    PRESSURE = "pressure"
    NEW_WORKS_PRESSURE = "new-works-pressure"


def facts(title: str, rows: Sequence[tuple[str, str]], notes: Sequence[str] = ()) -> Table:
    """Names with their values. One without a value is left out."""
    return Table(title, (Column(""), Column("")), [row for row in rows if row[1]], notes)


def one_line(text: str) -> str:
    """Without line breaks, or the other characters that XML cannot hold."""
    return re.sub("[\0-\x1f\u2028\u2029\ud800-\udfff\ufffe\uffff]", " ", text)
