"""Reading the binary workbooks of Excel 2003 and before. xlrd is imported only when one is met."""

import io
from collections.abc import Iterator
from typing import Any

from wdsdesigner.formats.tables.cells.grid import Row, tidy
from wdsdesigner.formats.tables.cells.merged import Merge
from wdsdesigner.formats.tables.cells.number_formats import in_format
from wdsdesigner.formats.tables.cells.workbook import DATE, Workbook, error_value, locked

_LOCKED_XLSX = "EncryptedPackage".encode("utf-16-le")  # the name of its stream in the same kind of file


def _check_sectors(data: bytes) -> None:
    """In a small file that is damaged, xlrd would follow a ring of sectors until memory ran out."""
    from xlrd.compdoc import SIGNATURE, CompDoc, CompDocError

    if not data.startswith(SIGNATURE):
        return
    file: Any = CompDoc(data, logfile=io.StringIO())
    for stream in file.dirlist:
        if stream.name.lower() in ("workbook", "book") and stream.tot_size < file.min_size_std_stream:
            sector, seen = stream.first_SID, set[int]()
            while sector >= 0:
                if sector in seen:
                    raise CompDocError("the sectors form a ring")
                seen.add(sector)
                sector = file.SSAT[sector]


class XlsWorkbook(Workbook):
    def __init__(self, name: str, data: bytes) -> None:
        import xlrd

        _check_sectors(data)
        try:
            self._book = xlrd.open_workbook(
                file_contents=data,
                logfile=io.StringIO(),
                formatting_info=True,
                ragged_rows=True,
                ignore_workbook_corruption=True,  # a sector listed twice, which LibreOffice allows too
            )
        except xlrd.biffh.XLRDError as error:
            if "encrypted" in str(error) or _LOCKED_XLSX in data:
                raise locked(name) from error
            raise
        super().__init__(name, {sheet.name: not sheet.visibility for sheet in self._book.sheets()})

    def _content(self, cell: Any) -> str:
        import xlrd

        match cell.ctype:
            case xlrd.XL_CELL_NUMBER:
                number_format = self._book.format_map[self._book.xf_list[cell.xf_index].format_key]
                return in_format(cell.value, number_format.format_str or "")
            case xlrd.XL_CELL_DATE:
                return DATE
            case xlrd.XL_CELL_ERROR:
                return error_value(xlrd.error_text_from_code.get(cell.value, ""))
            case xlrd.XL_CELL_BOOLEAN:
                return str(bool(cell.value))
        return tidy(cell.value)

    def _rows(self, place: str, sheet: str) -> Iterator[Row]:
        cells = self._book.sheet_by_name(sheet)
        for index in range(cells.nrows):
            if any(value != "" for value in cells.row_values(index)):
                yield Row(index + 1, [self._content(cell) for cell in cells.row(index)])

    def _merges(self, sheet: str) -> Iterator[Merge]:
        for top, below, left, beyond in self._book.sheet_by_name(sheet).merged_cells:
            yield Merge(top + 1, left, below - top, beyond - left)
