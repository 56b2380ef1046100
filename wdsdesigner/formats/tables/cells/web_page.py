"""Tables in HTML, which web shops and stock systems hand out under the name of an Excel file."""

import re
from collections.abc import Sequence
from html.parser import HTMLParser

from wdsdesigner.formats.tables.cells.grid import (
    LAST_LINE,
    MOST_CELLS,
    MOST_COLUMNS,
    Grid,
    Row,
    filled_rows,
    tidy,
    too_large,
)
from wdsdesigner.formats.tables.cells.merged import Merge, unmerged
from wdsdesigner.formats.tables.cells.workbook import parsing
from wdsdesigner.model.errors import InputError

_START = re.compile(r"\s*<(?:[!?]|(?:html|head|meta|style|body|div|p|h\d|table)\b)", re.IGNORECASE)
_TABLE = re.compile(r"<table\b", re.IGNORECASE)
_CHARSET = re.compile(rb"""<meta\b[^>]*charset=["']?([\w-]+)""", re.IGNORECASE)
_BLOCKS = {"br", "p", "div", "li", "caption", "h1", "h2", "h3", "h4", "h5", "h6"}
_UNSEEN = {"title", "style", "script", "comment"}


def is_web_page(text: str) -> bool:
    return bool(_START.match(text))


def declared_encoding(data: bytes) -> str | None:
    """A web page's, if its bytes bear it out."""
    if not (match := _CHARSET.search(data[:2000])):
        return None
    encoding = match[1].decode().lower()
    if encoding == "iso-8859-1":  # as browsers take it, with the euro sign
        encoding = "cp1252"
    try:
        data.decode(encoding)
    except (LookupError, ValueError):
        return None
    return encoding


def _span(written: str | None) -> int:
    digits = re.match(r"\s*0*([1-9]\d{0,6})", written or "")
    return int(digits[1]) if digits else 1


class _Page(HTMLParser):
    """As a spreadsheet opens it: one table under the other, and each line of text between them as a row."""

    def __init__(self, place: str) -> None:
        super().__init__()
        self.rows: list[Row] = []
        self.merges: list[Merge] = []
        self._place = place
        self._text: list[str] = []
        self._in_cell = self._is_unseen = False
        self._reaching_down: list[int] = []  # the merges that may cover the row in hand, by their index
        self._column = self._cell_count = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._is_unseen = tag in _UNSEEN
        self._separate(tag)
        if tag == "tr" or (tag in ("td", "th") and not self.rows):
            self._add_row([])
        if tag in ("td", "th"):
            spans = dict(attrs)
            self._add_cell(_span(spans.get("rowspan")), _span(spans.get("colspan")))

    def handle_endtag(self, tag: str) -> None:
        self._is_unseen = False
        self._separate(tag)

    def handle_data(self, data: str) -> None:
        if not self._is_unseen:
            self._text.append(data)

    def close(self) -> None:
        super().close()
        self._separate("table")

    def _separate(self, tag: str) -> None:
        if tag in _BLOCKS and self._in_cell:
            self._text.append(" ")
        elif tag in _BLOCKS or tag in ("table", "tr", "td", "th"):
            text = tidy(" ".join("".join(self._text).split()))
            if self._in_cell:
                self.rows[-1].cells[-1] = text
            elif text:
                self._add_row([text])
            self._text, self._in_cell = [], False
        if tag == "table":  # no cell reaches into another table
            for index in self._reaching_down:
                merge = self.merges[index]
                self.merges[index] = merge._replace(height=min(merge.height, len(self.rows) + 1 - merge.line))
            self._reaching_down = []

    def _add_row(self, cells: list[str]) -> None:
        if (line := len(self.rows) + 1) > LAST_LINE:
            raise too_large(self._place)
        self.rows.append(Row(line, cells))
        self._column = len(cells)
        reaching = (i for i in self._reaching_down if self.merges[i].line + self.merges[i].height > line)
        self._reaching_down = sorted(reaching, key=lambda i: self.merges[i].column)

    def _add_cell(self, height: int, width: int) -> None:
        row = self.rows[-1]
        for above in map(self.merges.__getitem__, self._reaching_down):
            if above.column <= self._column < above.column + above.width:
                self._column = above.column + above.width
        added = self._column + 1 - len(row.cells)
        self._cell_count += added
        if self._column >= MOST_COLUMNS or self._cell_count > MOST_CELLS:
            raise too_large(self._place)
        row.cells.extend([""] * added)
        if height > 1:
            self._reaching_down.append(len(self.merges))
        if height > 1 or width > 1:
            self.merges.append(Merge(row.line, self._column, height, width))
        self._column += width
        self._in_cell = True


def web_page_grid(place: str, text: str, notices: Sequence[str] = ()) -> Grid:
    if not _TABLE.search(text) or "Excel Workbook Frameset" in text:
        raise InputError(
            f"{place}: this is a web page or XML with no table of its own. "
            "Open it in a spreadsheet, and save it as XLSX."
        )
    page = _Page(place)
    with parsing(place):
        page.feed(text)
        page.close()
    return Grid(place, unmerged(place, filled_rows(place, page.rows), page.merges), notices=tuple(notices))
