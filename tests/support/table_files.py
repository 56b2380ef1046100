"""Tables on disk, and their import."""

import io
import zipfile

import openpyxl

from wdsdesigner.formats.tables.importing import with_table
from wdsdesigner.formats.tables.kinds import KINDS
from wdsdesigner.formats.tables.reading.table import read_table

PRICES = "diameter_mm,cost_per_m,roughness\n100,27.5,130\n300,1240.5,140\n"


def workbook(**sheets):
    """From rows of values. A pair is a value with its number format."""
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for line, row in enumerate(rows, 1):
            for place, content in enumerate(row, 1):
                value, shown = content if isinstance(content, tuple) else (content, None)
                cell = sheet.cell(line, place, value)
                cell.number_format = shown or cell.number_format
    book.save(data)
    return data.getvalue()


def merged(data, *ranges):
    """The workbook with these ranges merged, and whatever they cover still in the file."""
    listed = "".join(f'<mergeCell ref="{each}"/>' for each in ranges)
    end = f"</sheetData><mergeCells>{listed}</mergeCells>".encode()
    return repacked(data, lambda _, xml: xml.replace(b"</sheetData>", end))


def repacked(data, change):
    """The workbook with `change(name, xml)` made to each part."""
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name)))
    return packed.getvalue()


def imported(folder, kind, content, project, encoding=None, answers=None):
    """The project with the table in it, and the notices as one text."""
    data = content if isinstance(content, bytes) else content.encode()
    path = folder / ("t.xlsx" if data.startswith(b"PK") else "t.csv")
    path.write_bytes(data)
    table = read_table(path, KINDS[kind], project, encoding, answers)
    return with_table(table, project)[0], "\n".join(table.notices)
