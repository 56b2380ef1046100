"""Cells as a file holds them, before any has a meaning."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import NamedTuple, TypeVar

from wdsdesigner.model.errors import InputError
from wdsdesigner.model.progress import announce

Item = TypeVar("Item")

MOST_ROWS = 100_000
HEADER_WITHIN = 50
MOST_COLUMNS = 500
MOST_CELLS = 20_000_000  # the empty ones among them
LAST_LINE = 1_048_576  # of a spreadsheet
_UNSEEN = re.compile("[\0\u00ad\u200b\u200e\u200f\u2060\ufeff]")
_LONGEST_QUOTED = 60
_ROWS_PER_ANNOUNCEMENT = 1000


class Number(str):
    """A workbook's number. Its text is as the cell shows it, for where it serves as an ID."""

    value: float
    suffix: str  # what the cell's format writes after it: perhaps a unit


class Unreadable(str):
    """A cell that holds no value. Its text says what it holds instead."""


class Row(NamedTuple):
    line: int
    cells: list[str]
    spans: Mapping[int, int] = MappingProxyType({})  # the widths of merged cells, by their first column

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""


@dataclass(frozen=True)
class Grid:
    place: str  # the file and the sheet, for messages
    rows: list[Row]  # those that hold anything
    separator: str = ""  # none in a workbook
    notices: tuple[str, ...] = ()


def tidy(text: str) -> str:
    if text.isascii():
        return text.replace("\0", "").strip()
    return unicodedata.normalize("NFC", _UNSEEN.sub("", text)).strip()


def quoted(cell: str) -> str:
    """For a message: short, and on one line."""
    text = "".join(c if c.isprintable() else " " for c in cell[:_LONGEST_QUOTED])
    return f'"{text}..."' if len(cell) > _LONGEST_QUOTED else f'"{text}"'


def column_letter(index: int) -> str:
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def too_large(place: str) -> InputError:
    return InputError(
        f"{place}: the table is too large. The most is {MOST_ROWS:,} rows and {MOST_COLUMNS} columns."
    )


def announcing(place: str, rows: Iterable[Item]) -> Iterator[Item]:
    """So that the reading of a long table can be stopped."""
    for number, row in enumerate(rows, 1):
        if number % _ROWS_PER_ANNOUNCEMENT == 0:
            announce(f"Reading {place}")
        yield row


def filled_rows(place: str, rows: Iterable[Row]) -> list[Row]:
    """The rows that hold anything. Reading stops as soon as they are too many."""
    filled = []
    for row in announcing(place, rows):
        if any(row.cells):
            filled.append(row)
        if len(filled) > MOST_ROWS + HEADER_WITHIN or any(row.cells[MOST_COLUMNS:]):
            raise too_large(place)
    return filled
