"""Telling a file's format by its content, since what is named .xls may be anything that Excel opens."""

import io
import re
import zipfile

from wdsdesigner.formats.tables.cells.ods import OdsWorkbook
from wdsdesigner.formats.tables.cells.workbook import Workbook, parsing
from wdsdesigner.formats.tables.cells.xls import XlsWorkbook
from wdsdesigner.formats.tables.cells.xlsx import XlsxWorkbook
from wdsdesigner.model.errors import InputError

_SAVE_AGAIN = "Open it in a spreadsheet, and save it as XLSX."
_COPY_OUT = "Copy the table into a spreadsheet, and save that."
_OTHER_STARTS = {
    rb"\A%PDF-": f"a PDF document. {_COPY_OUT}",
    rb"\A{\\rtf": f"a text document. {_COPY_OUT}",
    rb"\AMIME-Version:": f"a web archive (MHTML). {_SAVE_AGAIN}",
    rb"<(\w+:)?Workbook\s+xmlns": f"an XML Spreadsheet 2003. {_SAVE_AGAIN}",
    rb"<office:document\s": f"a flat OpenDocument file. {_SAVE_AGAIN}",
}
_OTHER_PARTS = {
    "xl/workbook.bin": f"a binary workbook (XLSB). {_SAVE_AGAIN}",
    "Index/Document.iwa": "a Numbers document. Export it as XLSX.",
    "word/document.xml": f"a text document. {_COPY_OUT}",
}


def _zipped(name: str, archive: zipfile.ZipFile) -> Workbook:
    parts = set(archive.namelist())
    for part, what in _OTHER_PARTS.items():
        if part in parts:
            raise InputError(f"{name}: this is {what}")
    if "[Content_Types].xml" in parts:
        return XlsxWorkbook(name, archive)
    if parts & {"content.xml", "META-INF/manifest.xml"}:
        return OdsWorkbook(name, archive)
    raise InputError(f"{name}: this is a ZIP archive, not a workbook. Unpack it first.")


def open_workbook(name: str, data: bytes) -> Workbook | None:
    """None for what can only be text."""
    with parsing(name):
        if data.startswith(b"PK\x03\x04"):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                return _zipped(name, archive)
        # Some programs write Excel's records bare, without the compound file around them.
        if re.match(rb"\xd0\xcf\x11\xe0|\x09[\0\2\4\x08][\4\6\x08\x10]\0", data):
            return XlsWorkbook(name, data)
    for start, what in _OTHER_STARTS.items():
        if re.search(start, data[:1000]):
            raise InputError(f"{name}: this is {what}")
    return None
