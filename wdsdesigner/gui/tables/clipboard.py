"""Blocks of cells to and from a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from typing import Any

from wdsdesigner.formats.tables.cells.delimited import defused, restored
from wdsdesigner.gui.tables.sheet import Column
from wdsdesigner.model.errors import InputError


def as_text(rows: Iterable[Any], columns: Sequence[Column], mark: str) -> str:
    """Tab-separated, with an apostrophe before any text that a spreadsheet would take for a formula."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for row in rows:
        cells = ((column, column.exact_text(row, mark)) for column in columns)
        writer.writerow(cell if column.unit else defused(cell) for column, cell in cells)
    return text.getvalue()


def as_block(text: str) -> list[list[str]]:
    """The rows that hold anything."""
    separator = ";" if "\t" not in text and ";" in text else "\t"
    try:
        rows = [
            [cell.strip() for cell in row]
            for row in csv.reader(io.StringIO(text, newline=None), delimiter=separator)
        ]
    except csv.Error as error:
        raise InputError(f"The clipboard does not hold a table: {error}.") from error
    return [[restored(cell) for cell in row] for row in rows if any(row)]


def columns_named(header: Sequence[str], columns: Sequence[Column]) -> list[int] | None:
    """The column under each heading, or None if the row is not a header."""
    by_title = {column.title.lower(): number for number, column in enumerate(columns)} | {"id": 0}
    parts = [re.fullmatch(r"(.*?)\s*(?:[(\[](.*)[)\]])?", cell, re.DOTALL) for cell in header]
    named = [(match[1].lower(), match[2]) for match in parts if match]
    if sum(title in by_title for title, _ in named) * 2 <= len(named):
        return None
    for cell, (title, symbol) in zip(header, named, strict=True):
        if title not in by_title:
            raise InputError(f'This table has no column "{cell}".')
        column = columns[by_title[title]]
        if symbol and column.unit and symbol.lower().replace("3", "³") != column.unit.symbol.lower():
            raise InputError(
                f'"{cell}" is not in the unit of "{column.heading}". Change the units under Requirements.'
            )
    return [by_title[title] for title, _ in named]
