"""Reading OpenDocument spreadsheets, whose rows and cells may each stand for a million of their like."""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse

from wdsdesigner.formats.tables.cells.archive import MOST_TAGS_IN_SHEETS, oversized, xml_parts
from wdsdesigner.formats.tables.cells.grid import MOST_CELLS, MOST_COLUMNS, Row, tidy, too_large
from wdsdesigner.formats.tables.cells.merged import Merge
from wdsdesigner.formats.tables.cells.number_formats import as_shown
from wdsdesigner.formats.tables.cells.workbook import DATE, NO_RESULT, Workbook, error_value, locked

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{space}:1.0}}" for space in ("office", "style", "table", "text")
)
_BREAKS = {f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}
_ERROR = re.compile(r"#(N/A|[\w/]+[!?])|Err:\d+")
_MOST_SPACES = 100


class _Run(NamedTuple):
    """Rows that are alike."""

    lines: range
    cells: list[tuple[range, str]]  # those that hold anything, each with the columns that it fills


@dataclass
class _Sheet:
    style: str
    runs: list[_Run] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)
    next_line: int = 1

    def add(self, row: Element) -> None:
        lines = range(self.next_line, self.next_line + _count(row, "rows-repeated"))
        cells, column = [], 0
        for cell in row:
            columns = range(column, column + _count(cell, "columns-repeated"))
            if content := _content(cell):
                cells.append((columns, content))
            height, width = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
            if height > 1 or width > 1:
                self.merges.append(Merge(lines.start, column, max(height, len(lines)), width))
            column = columns.stop
        if cells:
            self.runs.append(_Run(lines, cells))
        self.next_line = lines.stop


def _count(element: Element, what: str) -> int:
    return max(1, int(element.get(f"{_TABLE}number-{what}", 1)))


def _text(element: Element) -> str:
    if element.tag == f"{_TEXT}s":
        return " " * min(int(element.get(f"{_TEXT}c", 1)), _MOST_SPACES)
    inner = "".join(_text(child) + (child.tail or "") for child in element)
    return _BREAKS.get(element.tag, "") + (element.text or "") + inner


def _content(cell: Element) -> str:
    paragraphs = cell.findall(f"{_TEXT}p")  # its own, and not those of a comment
    shown = tidy("\n".join(map(_text, paragraphs)))
    kind, is_formula = cell.get(f"{_OFFICE}value-type"), f"{_TABLE}formula" in cell.attrib
    value = cell.get(f"{_OFFICE}value")
    if is_formula and _ERROR.fullmatch(shown):
        return error_value(shown)
    if kind in ("date", "time"):
        return DATE
    if kind == "boolean":
        return str(cell.get(f"{_OFFICE}boolean-value") == "true")
    # A program that cannot calculate may write 0 for each result, with no text to show for it.
    if is_formula and not paragraphs and kind != "string" and not float(value or 0):
        return NO_RESULT
    if kind in ("float", "currency", "percentage") and value:
        return as_shown(float(value), shown)
    return shown or tidy(cell.get(f"{_OFFICE}string-value", ""))


class OdsWorkbook(Workbook):
    def __init__(self, name: str, archive: zipfile.ZipFile) -> None:
        parts = xml_parts(name, archive)
        if b"encryption-data" in parts.get("META-INF/manifest.xml", b""):
            raise locked(name)
        if parts["content.xml"].count(b"<") > MOST_TAGS_IN_SHEETS:
            raise oversized(name)
        self._sheets, hiding_styles = dict[str, _Sheet](), set[str]()
        tables: list[_Sheet] = []  # a drawing on a sheet may hold a table of its own
        for event, element in iterparse(io.BytesIO(parts["content.xml"]), ("start", "end")):
            if element.tag == f"{_TABLE}table" and event == "start":
                tables.append(_Sheet(element.get(f"{_TABLE}style-name", "")))
            elif event == "start":
                continue
            elif element.tag == f"{_TABLE}table-row":
                tables[-1].add(element)
                element.clear()
            elif element.tag == f"{_TABLE}table":
                sheet = tables.pop()
                if not tables:
                    self._sheets[element.get(f"{_TABLE}name") or f"Sheet{len(self._sheets) + 1}"] = sheet
            elif element.tag == f"{_STYLE}style" and element.findall(f"*[@{_TABLE}display='false']"):
                hiding_styles.add(element.attrib[f"{_STYLE}name"])
        super().__init__(
            name, {title: each.style not in hiding_styles for title, each in self._sheets.items()}
        )

    def _rows(self, place: str, sheet: str) -> Iterator[Row]:
        count = 0
        for lines, filled in self._sheets[sheet].runs:
            width = filled[-1][0].stop
            if width > MOST_COLUMNS or (count := count + width * len(lines)) > MOST_CELLS:
                raise too_large(place)
            cells = [""] * width
            for columns, content in filled:
                cells[columns.start : columns.stop] = [content] * len(columns)
            yield from (Row(line, cells.copy()) for line in lines)

    def _merges(self, sheet: str) -> list[Merge]:
        return self._sheets[sheet].merges
