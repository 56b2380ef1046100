"""A file or a pasted text as a source of grids: which sheet, encoding and separator to take."""

import re
from pathlib import Path

from wdsdesigner.formats.encodings import decoded
from wdsdesigner.formats.files import read_bytes
from wdsdesigner.formats.tables.cells.delimited import (
    SAMPLE_LENGTH,
    SEPARATORS,
    declared_separator,
    split_text,
)
from wdsdesigner.formats.tables.cells.grid import HEADER_WITHIN, MOST_COLUMNS, Grid
from wdsdesigner.formats.tables.cells.opening import open_workbook
from wdsdesigner.formats.tables.cells.web_page import declared_encoding, is_web_page, web_page_grid
from wdsdesigner.formats.tables.reading.headers import Headers
from wdsdesigner.formats.tables.reading.unfolding import unfolded
from wdsdesigner.formats.tables.units import words
from wdsdesigner.model.errors import InputError, listed

_LARGEST_TEXT = 50_000_000


def text_grid(place: str, text: str, headers: Headers, notices: tuple[str, ...] = ()) -> Grid:
    """Split by the separator under which the header makes most sense."""

    def merit(separator: str) -> tuple[bool, int, int]:
        try:
            start = unfolded(split_text(place, text[:SAMPLE_LENGTH], separator), headers)
        except InputError:  # too wide, which is the thing to report unless another separator finds a header
            return False, MOST_COLUMNS, 0
        mapped = headers.find(start)
        widths = [len(row.cells) for row in start.rows[:HEADER_WITHIN] if len(row.cells) > 1]
        return headers.suffices(mapped), len(mapped.uses), max(map(widths.count, widths), default=0)

    return split_text(place, text, declared_separator(text) or max(SEPARATORS, key=merit), notices)


class TableFile:
    """Its content tells a workbook from text, whatever its name."""

    def __init__(self, source: Path | str) -> None:
        """From a path, or from a pasted text."""
        self.name, self._data = (
            (source.name, read_bytes(source))
            if isinstance(source, Path)
            else ("Pasted table", source.encode(errors="replace"))
        )
        self._book = open_workbook(self.name, self._data)
        if not self._book and len(self._data) > _LARGEST_TEXT:
            raise InputError(f"{self.name}: the table is too large. The most is {_LARGEST_TEXT // 10**6} MB.")
        self.sheets = self._book.sheets if self._book else []

    def likely_sheets(self, headers: Headers) -> list[str]:
        """The one sheet named for the table, or else those that have its header: in sight, if any is."""
        book = self._book
        if book is None or len(book.sheets) == 1:
            return self.sheets

        def fitting(sheets: list[str]) -> list[str]:
            return [sheet for sheet in sheets if headers.suffices(headers.find(self.grid(headers, sheet)))]

        shown = [sheet for sheet in book.sheets if sheet not in book.hidden]
        named = [sheet for sheet in shown if re.fullmatch(headers.kind.sheet_names, words(sheet))]
        return named or fitting(shown) or fitting(book.sheets)

    def has_header(self, headers: Headers) -> bool:
        if self._book and len(self.sheets) > 1:
            return bool(self.likely_sheets(headers))
        return headers.suffices(headers.find(self.grid(headers)))

    def grid(self, headers: Headers, sheet: str | None = None, encoding: str | None = None) -> Grid:
        return unfolded(self._cells(headers, sheet, encoding), headers)

    def _cells(self, headers: Headers, sheet: str | None, encoding: str | None) -> Grid:
        if self._book:
            return self._book.grid(sheet or self._only_sheet(headers))
        text, notices = decoded(self._data, self.name, encoding or declared_encoding(self._data))
        if is_web_page(text):
            return web_page_grid(self.name, text, notices)
        return text_grid(self.name, text, headers, tuple(notices))

    def _only_sheet(self, headers: Headers) -> str:
        sheets, kind = self.likely_sheets(headers), headers.kind
        names = listed([f'"{sheet}"' for sheet in sheets or self.sheets])
        if not sheets:
            raise InputError(
                f"{self.name}: no header row was found in sheets {names}. It should read like {kind.example}"
            )
        if len(sheets) > 1:
            raise InputError(
                f"{self.name}: sheets {names} could each hold the {kind.name}. "
                f'Name the one you mean "{kind.name.capitalize()}", or choose it in the window.'
            )
        return sheets[0]
