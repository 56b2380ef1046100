"""From a file to rows of cells."""

import io
import struct
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from paths import FILES
from table_files import PRICES, imported, merged, repacked, workbook

import wdsdesigner as wds
from wdsdesigner.formats.gis.log import Log
from wdsdesigner.formats.gis.reading.any_layer import layers_in, read_layer
from wdsdesigner.formats.tables.cells.grid import Number, Row
from wdsdesigner.formats.tables.cells.number_formats import as_shown, in_format
from wdsdesigner.formats.tables.cells.opening import open_workbook
from wdsdesigner.formats.tables.cells.web_page import web_page_grid
from wdsdesigner.formats.tables.cells.workbook import DATE, NO_RESULT, error_value
from wdsdesigner.formats.tables.kinds import CATALOGUE
from wdsdesigner.formats.tables.reading.headers import Headers
from wdsdesigner.formats.tables.reading.table_file import TableFile
from wdsdesigner.model.units import Measures


def saved(name):
    return (FILES / "cells" / name).read_bytes()


def rows_of(data):
    book = open_workbook("t", data)
    return book.grid(book.sheets[0]).rows


def test_a_merged_value_holds_for_each_of_its_rows():
    header, *rows = rows_of(saved("merged-junctions.xlsx"))
    assert [row.cell(header.cells.index("min_pressure_m")).value for row in rows] == [35, 35, 35]


MERGED = {
    "a header in two rows": (
        [["Bore", "Price", None, "C"], [None, "PN10", "PN16"]],
        ["A1:A2", "B1:C1", "D1:D2"],
        [Row(1, ["Bore", "Price", "", "C"], {1: 2}), Row(2, ["Bore", "PN10", "PN16", "C"])],
    ),
    "a block": (
        [["a", "b"], ["c"], ["d", "e"]],
        ["B1:D2"],
        [Row(1, ["a", "b"], {1: 3}), Row(2, ["c", "b"], {1: 3}), Row(3, ["d", "e"])],
    ),
    "nothing but repeats": ([["a", "b"], [], ["hidden"]], ["A1:A1048576", "B1:B2"], [Row(1, ["a", "b"])]),
    "hidden values": (
        [["a", "hidden", "b"], ["hidden", "hidden", "c"]],
        ["A1:B2"],
        [Row(1, ["a", "", "b"], {0: 2}), Row(2, ["a", "", "c"], {0: 2})],
    ),
    "an empty range": ([[], ["hidden", "a"]], ["A1:A2"], [Row(2, ["", "a"])]),
}


@pytest.mark.parametrize("case", MERGED)
def test_merged_cells_read_as_they_look(case):
    cells, ranges, expected = MERGED[case]
    assert rows_of(merged(workbook(A=cells), *ranges)) == expected


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_one_workbook_reads_alike_in_each_format_that_libreoffice_saves(suffix):
    book = open_workbook("t", saved(f"every-kind.{suffix}"))
    assert (book.sheets, book.hidden) == (["Sizes", "Old"], {"Old"})
    rows = book.grid("Sizes").rows
    read = {r.line: [(c.value, c.suffix) if isinstance(c, Number) else c for c in r.cells] for r in rows}
    assert read == {
        1: ["Bore", "Price", "", "C"],  # the first has a comment
        2: ["Bore", "PN10", "PN16", "C"],
        3: [(0.5, ""), (1240.5, ""), (27.5, "€/m"), (140, "")],
        4: [(1.25, '"'), (7, ""), (5, ""), (140, "")],
        5: [(10, "cm"), (27.5, ""), "", (140, "")],  # two formulas
        8: ["Größe  2\nб", error_value("#DIV/0!"), DATE],
        9: [(3, ""), (3, ""), (3, ""), (0.05, "")],
        10: [(3, ""), (3, ""), (3, ""), (0.05, "")],
        11: [(12.345, "m3/h"), (-2.5, "m"), (1500, ""), (12.5, "€")],  # 1500 is shown as 1.5km
        3000: ["last"],
    }
    assert (rows[0].spans, rows[2].cells[0], rows[3].cells[1:3]) == ({1: 2}, "1/2", ["007", "J05"])


@pytest.mark.parametrize(
    ("value", "code", "shown", "text", "suffix"),
    [
        (0.75, "# ?/?", "3/4", "3/4", ""),
        (1.5, '#\\ ??/16\\"', '1  8/16"', '1 1/2"', '"'),
        (2, '# ?/?" in"', "2 in", "2 in", "in"),
        (1.3, "# ?/?", "1 2/7", "1.3", ""),
        (4, '0\\"', '4"', '4"', '"'),
        (0.5, '#.0#" in"', ".5 in", "0.5 in", "in"),
        (90, 'General" mm"', "90 mm", "90 mm", "mm"),
        (110, '"DN "0', "DN 110", "DN 110", ""),
        (1240, '#,##0" ft"', "1,240 ft", "1240 ft", "ft"),
        (1240.5, '#,##0.00\\ [$€-407]"/km"_-', "1.240,50 €/km", "1240.50 €/km", "€/km"),
        (-2.5, "0.0_);\\(0.0\\)", "(2.5)", "-2.5", ""),
        (1500, "0.00E+00", "1.50E+03", "1500", ""),
        (3, ";;;", "", "3", ""),
    ],
)
def test_a_number_keeps_its_value_and_the_unit_in_its_format(value, code, shown, text, suffix):
    for number in (in_format(value, code), as_shown(value, shown)):
        assert (number, number.value, number.suffix) == (text, value, suffix)


def in_ods(rows):
    """prices.ods with this XML after its two rows. The table's own names are written short."""
    for name in ("row", "cell"):
        rows = rows.replace(f"<{name}", f"<table:table-{name}").replace(f"</{name}", f"</table:table-{name}")
    end = rows.replace(" number-", " table:number-").encode() + b"</table:table>"
    return repacked(saved("prices.ods"), lambda _, xml: xml.replace(b"</table:table>", end))


def test_repeats_in_an_ods_are_counted_and_nothing_under_them_is_lost():
    rows = rows_of(
        in_ods(
            '<row number-rows-repeated="1000000"><cell number-columns-repeated="16384"/></row>'
            '<table:table-row-group><row number-rows-repeated="2"><cell number-columns-repeated="2"/>'
            '<cell number-columns-repeated="2"><text:p>a<text:s/><text:span>b</text:span></text:p></cell>'
            "</row></table:table-row-group>"
            '<row><cell table:formula="of:=1+1"/><cell table:formula="of:=1+1" office:value="0"/></row>'
        )
    )
    assert rows[1:] == [
        Row(2, ["100", "32", "140"]),
        Row(1_000_003, ["", "", "a b", "a b"]),
        Row(1_000_004, ["", "", "a b", "a b"]),
        Row(1_000_005, [NO_RESULT, NO_RESULT]),
    ]


@pytest.mark.parametrize("empty_cell", ['<c s="0"/>', '<c s="0" t="n"></c>'])
def test_nothing_among_empty_formatted_rows_is_lost_or_moved(empty_cell):
    """They are more than a table may have."""
    filled = {
        30_000: "<c><v>7</v ></c >",
        60_000: '<c t="inlineStr"><is><t>text</t></is></c>',
        90_000: "<c><f>1+1</f></c>",
        120_000: "<c><v>8</v></c>",
    }
    rows = "".join(f'<row r="{n}" s="0">{filled.get(n, empty_cell)}</row>' for n in range(2, 120_001))
    end = rows.encode() + b"</sheetData>"
    data = repacked(workbook(A=[["top"]]), lambda _, xml: xml.replace(b"</sheetData>", end))
    expected = {1: ["top"], 30_000: ["7"], 60_000: ["text"], 90_000: [NO_RESULT], 120_000: ["8"]}
    assert {row.line: row.cells for row in rows_of(data)} == expected


def page(text):
    rows = (f"<tr><td>{line.replace(',', '<td>')}" for line in text.splitlines())
    return f"<table>{''.join(rows)}</table>"


NAMED_XLS = {
    "a web page": page(PRICES).encode(),
    "a web page in UTF-16": f"<!DOCTYPE html><h1>Prices</h1>{page(PRICES)}".encode("utf-16"),
    "tab-separated text": PRICES.replace(",", "\t").encode("utf-16"),
    "xls with a sector listed twice": saved("shared-sectors.xls"),
    "xlsx": workbook(A=[line.split(",") for line in PRICES.splitlines()]),
}


def grid_of(folder, data):
    (folder / "t.xls").write_bytes(data)
    return TableFile(folder / "t.xls").grid(Headers(CATALOGUE, wds.Project()))


@pytest.mark.parametrize("case", NAMED_XLS)
def test_a_file_is_read_as_what_it_is_whatever_its_name(tmp_path, case):
    rows = grid_of(tmp_path, NAMED_XLS[case]).rows
    assert [",".join(row.cells) for row in rows[-3:]] == PRICES.splitlines()


def test_a_price_list_in_ods_is_imported(tmp_path):
    project, _ = imported(tmp_path, "catalogue", saved("prices.ods"), wds.Project())
    assert [(size.diameter, size.cost, size.roughness) for size in project.catalogue] == [(0.1, 32, 140)]


def test_a_web_page_reads_as_it_looks():
    text = """<html><head><title>Shop</title><style>td {color: red}</style></head><body><h2>PE 100</h2>
    <table><tr><td rowspan=9><TABLE>
      <tr><th rowspan="2">Bore<br>(mm)</th><th colspan=2>Price</th><th rowspan=2>C</th></tr>
      <tr><th>PN10<th>PN16
      <tr><td><b>1</b>10<td>1&nbsp;240,5 &euro;<td>&nbsp;<td rowspan=5>140<!-- <td>no -->
    </TABLE></td></tr></table><table><tr><td>a &lt; b<td><td><td>c</table>"""
    assert [(row.cells, row.spans) for row in web_page_grid("t", text).rows] == [
        (["PE 100"], {}),
        (["Bore (mm)", "Price", "", "C"], {1: 2}),
        (["Bore (mm)", "PN10", "PN16", "C"], {}),
        (["110", "1 240,5 €", "", "140"], {}),
        (["a < b", "", "", "c"], {}),
    ]


@pytest.mark.parametrize(
    ("name", "encoding", "declared"),
    [("Łódź", "cp1250", "windows-1250"), ("5 €", "cp1252", "ISO-8859-1"), ("Größe", "cp1252", "utf-8")],
)
def test_a_web_page_is_in_the_encoding_that_it_names_if_it_can_be(tmp_path, name, encoding, declared):
    text = f'<html><meta content="text/html; charset={declared}">{page(name)}'
    assert grid_of(tmp_path, text.encode(encoding)).rows == [Row(1, [name])]


def zipped(part, content=""):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr(part, content)
    return data.getvalue()


FILLED = "><text:p>1</text:p></cell></row>"
REFUSED = [
    (b"%PDF-1.7", "a PDF document"),
    (b"MIME-Version: 1.0", "a web archive"),
    (b'<?xml version="1.0"?>\n<Workbook xmlns="urn:x"><Table>', "an XML Spreadsheet 2003"),
    (b"<html><frameset><frame src=sheet001.htm>", "a web page or XML with no table"),
    (zipped("xl/workbook.bin"), "a binary workbook"),
    (zipped("prices.csv"), "a ZIP archive"),
    (zipped("META-INF/manifest.xml", "<manifest:encryption-data/>"), "has a password"),
    (saved("password.xls"), "has a password"),
    (saved("password.xlsx"), "has a password"),
    (saved("every-kind.xls")[:3000], "damaged"),
    (
        saved("every-kind.xls").replace(struct.pack("<3i", 1, 2, 3), struct.pack("<3i", 1, 2, 0)),
        "it is damaged",
    ),
    (in_ods('<row><cell number-columns-repeated="999999999999"' + FILLED), "too large"),
    (in_ods('<row number-rows-repeated="999999999999"><cell' + FILLED), "too large"),
    (b"<table><tr><td colspan=9999999><td>1", "too large"),
]


@pytest.mark.parametrize(("data", "message"), REFUSED, ids=[case[1] for case in REFUSED])
def test_what_cannot_be_read_is_named(tmp_path, data, message):
    with pytest.raises(wds.InputError, match=f"^t.xls: .*{message}"):
        grid_of(tmp_path, data)


@settings(max_examples=60)
@given(st.sampled_from(["xls", "ods", "html"]), st.floats(0, 1), st.binary(max_size=4))
def test_damage_gives_our_own_error_or_cells(tmp_path, suffix, share, filler):
    def damaged(data):
        at = int(share * len(data))
        return data[:at] + filler + data[at + len(filler) :]

    whole = {"xls": saved("every-kind.xls"), "ods": saved("prices.ods"), "html": NAMED_XLS["a web page"]}[
        suffix
    ]
    data = repacked(whole, lambda _, xml: damaged(xml)) if suffix == "ods" else damaged(whole)
    (tmp_path / "t.xls").write_bytes(data)
    try:
        file = TableFile(tmp_path / "t.xls")
        grid = file.grid(Headers(CATALOGUE, wds.Project()), next(iter(file.sheets), None))
    except wds.InputError as error:
        assert str(error).startswith("t.xls")
    else:
        assert all(isinstance(cell, str) for row in grid.rows for cell in row.cells)


def test_points_are_read_from_any_workbook(tmp_path):
    row = "<row><cell><text:p>{}</text:p></cell><cell><text:p>{}</text:p></cell></row>"
    log = Log(Measures(wds.Project().units))
    cells = row.format("x", "y") + row.format(3, 4)
    for name, data, sheets in (("a.ods", in_ods(cells), ["a"]), ("a.xls", page("x,y\n3,4").encode(), [])):
        (tmp_path / name).write_bytes(data)
        assert list(layers_in(tmp_path / name)) == sheets
        assert [point.wkt for point in read_layer(tmp_path / name, "", log).shapes] == ["POINT (3 4)"]
