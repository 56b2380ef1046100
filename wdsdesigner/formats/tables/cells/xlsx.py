"""XLSX workbooks, in and out. openpyxl is slow to import, so it is imported only when one is met."""

import io
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from wdsdesigner.formats.tables.cells.archive import MOST_TAGS_IN_SHEETS, oversized, xml_parts
from wdsdesigner.formats.tables.cells.grid import (
    HEADER_WITHIN,
    LAST_LINE,
    MOST_CELLS,
    MOST_ROWS,
    Row,
    tidy,
    too_large,
)
from wdsdesigner.formats.tables.cells.merged import Merge
from wdsdesigner.formats.tables.cells.number_formats import in_format
from wdsdesigner.formats.tables.cells.workbook import DATE, NO_RESULT, Workbook, error_value

_MOST_OTHER_TAGS = 1_500_000  # styles and shared text, which are read whole and slowly
_FORMULA_TAG = re.compile(rb"[<:]f[ >/]")
_MERGED_RANGE = re.compile(rb"""mergeCell\s+ref\s*=\s*["']([$\w]+:[$\w]+)""")
_NUMBERED_ROW = re.compile(rb'<(\w+:|)row r="')
_CONTENT_TAGS = (b"v", b"is", b"f")  # a value, a text, a formula
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_WIDEST_COLUMN = 40


def _without_empty_rows(piece: bytes) -> bytes:
    """Formats may reach a million rows down. A numbered row follows the cut, so no row moves."""
    if not (first := _NUMBERED_ROW.search(piece)):
        return piece
    start, end = first.start(), piece.rfind(first[0])
    rows, prefix = piece[start:end], first[1]
    has_end_tag = b"</%bc" % prefix in rows  # most programs give an empty cell none, so one search settles it
    if has_end_tag and any(b"<" + prefix + tag in rows for tag in _CONTENT_TAGS):
        return piece
    return piece[:start] + piece[end:]


def _unpacked(name: str, archive: zipfile.ZipFile) -> dict[str, bytes]:
    """The XML parts, less the long stretches of empty rows. What would be slow to parse is refused."""
    parts = xml_parts(name, archive, _without_empty_rows)
    sheets = [xml for path, xml in parts.items() if "worksheets/" in path]
    in_sheets = sum(xml.count(b"<") for xml in sheets)
    in_others = sum(xml.count(b"<") for xml in parts.values()) - in_sheets
    if in_sheets > MOST_TAGS_IN_SHEETS or in_others > _MOST_OTHER_TAGS:
        raise oversized(name)
    for xml in sheets:
        if xml.count(b"</c></row>") > MOST_ROWS + HEADER_WITHIN:
            raise too_large(name)
    return parts


def _content(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return error_value(str(value))
    if isinstance(value, str | bool):
        return tidy(str(value))
    if isinstance(value, int | float):
        return in_format(value, cell.number_format)
    return DATE


class XlsxWorkbook(Workbook):
    def __init__(self, name: str, archive: zipfile.ZipFile) -> None:
        self._parts = _unpacked(name, archive)
        self._results = self._loaded(results=True)
        sheets = self._results.worksheets
        super().__init__(name, {str(sheet.title): sheet.sheet_state == "visible" for sheet in sheets})

    def _loaded(self, results: bool) -> Any:
        import openpyxl

        plain = io.BytesIO()
        with zipfile.ZipFile(plain, "w") as archive:
            for path, xml in self._parts.items():
                archive.writestr(path, xml)
        return openpyxl.load_workbook(plain, read_only=True, data_only=results, keep_links=False)

    @cached_property
    def _formulas(self) -> Any:
        """openpyxl gives a formula or its result, never both, so a workbook that has any is read twice."""
        return self._loaded(results=False) if any(map(_FORMULA_TAG.search, self._parts.values())) else None

    def _merges(self, sheet: str) -> Iterator[Merge]:
        """openpyxl tells them only of a workbook that it has loaded whole."""
        from openpyxl.utils import range_boundaries

        for reference in _MERGED_RANGE.findall(self._parts[self._results[sheet]._worksheet_path]):
            left, top, right, bottom = range_boundaries(reference.decode())
            if left and top and right and bottom:
                yield Merge(top, left - 1, bottom - top + 1, right - left + 1)

    def _rows(self, place: str, sheet: str) -> Iterator[Row]:
        def cells_of(book: Any) -> Iterator[Sequence[Any]]:
            book[sheet].reset_dimensions()  # some programs declare too small a range
            return book[sheet].iter_rows()

        formulas = cells_of(self._formulas) if self._formulas else None
        # A program that cannot calculate may write 0 for each result, and ask for them to be worked out.
        zero_is_stand_in = re.search(rb'fullCalcOnLoad="(1|true)"', self._parts.get("xl/workbook.xml", b""))
        count = 0
        for line, cells in enumerate(cells_of(self._results), 1):
            if (count := count + len(cells)) > MOST_CELLS or line > LAST_LINE:
                raise too_large(place)
            as_written = next(formulas) if formulas else ()
            if not cells:
                continue
            contents = [_content(cell) for cell in cells]
            for index, written in enumerate(as_written):
                result = cells[index]
                lacking = result.value is None and result.data_type != "str"  # "str" marks an empty text
                if written.data_type == "f" and (lacking or (zero_is_stand_in and result.value == 0)):
                    contents[index] = NO_RESULT
            yield Row(line, contents)


def workbook_bytes(sheets: Mapping[str, Sequence[Sequence[str | float | None]]]) -> bytes:
    """Each sheet's first row is its header."""
    import openpyxl
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def text_cell(sheet: Any, text: str) -> Any:
        cell = WriteOnlyCell(sheet, _NOT_IN_XML.sub(" ", text))
        cell.data_type, cell.number_format = "s", "@"  # never a formula, even once it is edited
        return cell

    book = openpyxl.Workbook(write_only=True)
    book.properties.creator = "WDS Designer"
    for title, (header, *rows) in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for number, column in enumerate(zip(header, *rows[:1000], strict=True), 1):
            longest = max(len(str(value or "")) for value in column)
            sheet.column_dimensions[get_column_letter(number)].width = min(longest + 3, _WIDEST_COLUMN)
        headings = [text_cell(sheet, str(heading)) for heading in header]
        for heading in headings:
            heading.font = Font(bold=True)
        sheet.append(headings)
        for row in rows:
            sheet.append([(text_cell(sheet, v) if v else None) if isinstance(v, str) else v for v in row])
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()
