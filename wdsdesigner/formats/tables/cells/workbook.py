"""XLSX workbooks, in and out. openpyxl is slow to import, so it is imported only when one is met."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property, lru_cache
from typing import Any

from wdsdesigner.formats.tables.cells.grid import (
    HEADER_WITHIN,
    LAST_LINE,
    MOST_CELLS,
    MOST_ROWS,
    Grid,
    Number,
    Row,
    Unreadable,
    filled_rows,
    tidy,
    too_large,
)
from wdsdesigner.formats.tables.cells.merged import Merge, unmerged
from wdsdesigner.model.errors import InputError

_MOST_UNPACKED = 200_000_000
_MOST_PARTS = 2000
_MOST_TAGS_IN_SHEETS = 12_000_000
_MOST_OTHER_TAGS = 1_500_000  # styles and shared text, which are read whole and slowly
_FORMULA_TAG = re.compile(rb"[<:]f[ >/]")
_MERGED_RANGE = re.compile(rb"""mergeCell\s+ref\s*=\s*["']([$\w]+:[$\w]+)""")
_LITERAL = r'(?:"[^"]*"|\\.|[ ])*'
_FORMAT = re.compile(rf"({_LITERAL})([#,]*0+)(?:\.(0+))?({_LITERAL})")
_NO_RESULT = Unreadable("a formula with no saved result. Open the workbook in a spreadsheet and save it")
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_WIDEST_COLUMN = 40


@contextmanager
def _parsing(place: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
            yield
    except InputError:
        raise
    except Exception as error:  # damage surfaces as any kind of error from zipfile, zlib, XML or openpyxl
        raise InputError(f"{place}: this is not an XLSX workbook, or it is damaged.") from error


def _unpacked(name: str, data: bytes) -> dict[str, bytes]:
    """The XML parts. None is inflated past its declared size, and what would be slow to parse is refused."""
    oversized = InputError(f"{name}: the workbook is too large. Copy the table to a workbook of its own.")
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        entries = [entry for entry in archive.infolist() if entry.filename.endswith((".xml", ".rels"))]
        if len(entries) > _MOST_PARTS or sum(entry.file_size for entry in entries) > _MOST_UNPACKED:
            raise oversized
        parts = {}
        for entry in entries:
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile("XLSX allows no other compression")
            with archive.open(entry) as part:
                parts[entry.filename] = part.read(entry.file_size)
    sheets = [xml for path, xml in parts.items() if "worksheets/" in path]
    in_sheets = sum(xml.count(b"<") for xml in sheets)
    in_others = sum(xml.count(b"<") for xml in parts.values()) - in_sheets
    if in_sheets > _MOST_TAGS_IN_SHEETS or in_others > _MOST_OTHER_TAGS:
        raise oversized
    for xml in sheets:
        if xml.count(b"</c></row>") > MOST_ROWS + HEADER_WITHIN:
            raise too_large(name)
    return parts


@lru_cache(256)
def _format_parts(number_format: str) -> tuple[str, int, int, str]:
    """What a simple format writes before a number, its digits before and after the mark, and what follows."""
    match = _FORMAT.fullmatch(number_format[:100].split(";")[0])
    if not match:
        return "", 1, 0, ""
    before, after = (re.sub(r'["\\]', "", literal) for literal in (match[1], match[4]))
    return before, match[2].count("0"), len(match[3] or ""), after


def _number(value: float, number_format: str) -> Number:
    before, digits, decimals, after = _format_parts(number_format)
    shown = f"{value:0{digits + bool(decimals) + decimals}.{decimals}f}"
    number = Number(f"{before}{shown if float(shown) == value else f'{value:.15g}'}{after}".strip())
    number.value, number.suffix = float(value), after.strip()
    return number


def _content(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return Unreadable(f"the spreadsheet error {str(value)[:20]}")
    if isinstance(value, str | bool):
        return tidy(str(value))
    if isinstance(value, int | float):
        return _number(value, cell.number_format)
    return Unreadable("a date or a time. Format the column as text or as numbers, and type the value again")


class Workbook:
    def __init__(self, name: str, data: bytes) -> None:
        self._name, self._grids = name, dict[str, Grid]()
        with _parsing(name):
            self._parts = _unpacked(name, data)
            self._results = self._loaded(results=True)
            sheets = self._results.worksheets
            self.sheets = [str(sheet.title) for sheet in sheets]
            self.hidden = {sheet.title for sheet in sheets if sheet.sheet_state != "visible"}
        if not self.sheets:
            raise InputError(f"{name}: the workbook has no sheet of cells.")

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

    def grid(self, sheet: str) -> Grid:
        place = f'{self._name}, sheet "{sheet}"' if len(self.sheets) > 1 else self._name
        if sheet not in self._grids:
            with _parsing(place):
                rows = filled_rows(place, self._rows(place, sheet))
                self._grids[sheet] = Grid(place, unmerged(place, rows, self._merges(sheet)))
        return self._grids[sheet]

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
                    contents[index] = _NO_RESULT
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
