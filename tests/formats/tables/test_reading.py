"""Tables as people save them give the clean file's result, or a message that names the cause."""

import datetime
import re
import time

import pytest
from builders import town
from hypothesis import given, settings
from hypothesis import strategies as st
from table_files import imported, repacked, workbook

import wdsdesigner as wds
from wdsdesigner.formats.tables import importing

HEAD = "diameter_mm,cost_per_m,roughness\n"
HEADER = HEAD.strip().split(",")
ROWS = [HEADER, [100, 27.5, 130], [300, 1240.5, 140]]
TOWN = town("S-a a-b")


def with_formula(result, recalculate=False):
    """The price 27.5 as a formula, followed by this XML."""

    def change(_, xml):
        xml = re.sub(rb"</f><v ?/?>(</v>)?", b"</f>" + result, xml)
        return xml if recalculate else xml.replace(b'fullCalcOnLoad="1"', b"")

    return repacked(workbook(Prices=[HEADER, [100, "=55/2", 130], ROWS[2]]), change)


SAME_PRICES = {
    "declared separator": "sep=:\ndiameter_mm:cost_per_m:roughness\n100:27,5:130\n300:1 240,5:140",
    "units row": "Diameter;Price;Roughness\n[cm];EUR/km;-\n10;27.500,-;130\n30;1.240.500;140",
    "units in cells": "Diameter,Price,C\n100 mm,27.5 $/m,130\n0.3m,$1240500 per km,140",
    "totals": HEAD + "100,27.5,130\n300,1240.5,140\nTotal,1268,270\nPrices exclude tax",
    "local signs": "DIAMETER IN MM\tUnit price (zł/m)\tHazen-Williams C\n"
    "100\t27,50 zł\t130\n300\t1'240,5 zł\t140",
    "bore before size": "Size,Internal diameter (mm),Cost/m,Roughness\n110,100,27.5,130\n355,300,1240.5,140",
    "utf-16": (HEAD + "100,27.5,130\n300,1240.5,140").replace(",", "\t").encode("utf-16"),
    "workbook": workbook(Notes=[["Read me"]], Sheet2=[["Prices"], [], *([None, *row] for row in ROWS)]),
    "named sheet": workbook(Old=[HEADER, [80, 1, 100]], Catalogue=ROWS),
    "unit in a format": workbook(
        A=[["Diameter", *HEADER[1:]], [(10, '0" cm"'), 27.5, 130], ["30 cm", "1.240,5", 140]]
    ),
    "saved formula": with_formula(b"<v>27.5</v>"),
    "wrong declared range": repacked(workbook(A=ROWS), lambda _, xml: xml.replace(b'"A1:C3"', b'"A1:C2"')),
}


@pytest.mark.parametrize("case", SAME_PRICES)
def test_a_price_list_reads_as_the_clean_one(tmp_path, case):
    project, _ = imported(tmp_path, "catalogue", SAME_PRICES[case], wds.Project())
    assert [v for s in project.catalogue for v in (s.diameter, s.cost, s.roughness)] == pytest.approx(
        [0.1, 27.5, 130, 0.3, 1240.5, 140]
    )


REFUSED = [
    ("catalogue", "Diameter (mm),Cost (k€/m),Roughness\n100,2,130", "row 1: the unit of column"),
    ("catalogue", "Diameter (mm),Cost (M€),Roughness\n100,2,130", "row 1: the unit of column"),
    ("catalogue", "Diameter outside (mm),Cost,Roughness\n100,2,130", "row 2: .* needs a wall"),
    ("catalogue", "Weight,Cost,Roughness\n100,2,130", "row 1: no column .* the diameter"),
    ("catalogue", "Diameter (mm),Cost,Roughness (mm)\n100,2,0.1", "formula is H-W"),
    ("catalogue", "Diameter,Cost,Price,Roughness\n100,2,3,130", "could both be the cost"),
    ("catalogue", HEAD + "in,,\n4,2,130", "given in two ways"),
    ("catalogue", "Diameter,Cost,Roughness\n4 in,2,130\n6,3,130", 'row 3: diameter "6" has no unit'),
    ("catalogue", HEAD + "100,$2,130\n150,3 €,130", "mixes"),
    ("catalogue", HEAD + "100,12€50,130", "row 2: cost .* not a number"),
    ("catalogue", HEAD + "100,12²,130", "row 2: cost .* not a number"),
    ("catalogue", HEAD + "0.1,12,130", "row 2: diameter .* out of range"),
    ("limits", "node_id,min_pressure_m\na,12 GPM", "row 2: minimum pressure .* not a number"),
    ("limits", "node_id,min_pressure_m,max_pressure_m\na,20,75,", "row 2: there are more cells"),
    ("limits", 'node_id,min_pressure_m,note\na,20,"6 in\nb,25,none', "row 2: a quote is not closed"),
    ("limits", "node_id,min_pressure_m\nA,20", 'row 2: "A" is not a junction of this network. There is "a"'),
    ("junctions", "id;elevation_m\nc;1,5\nd;2.5\ne;1.250", "row 4: elevation .* thousands separator"),
    ("catalogue", with_formula(b""), "t.xlsx, row 2: the cost is a formula with no saved result"),
    ("catalogue", with_formula(b"<v>0</v>", recalculate=True), "row 2: the cost is a formula with no saved"),
    ("catalogue", workbook(A=[HEADER, [100, "#N/A", 130]]), "row 2: the cost is the spreadsheet error #N/A"),
    ("catalogue", workbook(A=[HEADER, [100, "1.240", 130]]), "row 2: cost .* thousands separator"),
    ("catalogue", workbook(A=ROWS, B=ROWS), 'sheets "A", "B" could each hold the catalogue'),
    (
        "junctions",
        workbook(N=[[1]], J=[["id", "z"], [datetime.date(2026, 1, 2), 5]]),
        '"J", row 2: .* a date',
    ),
    ("catalogue", b"\xd0\xcf\x11\xe0", "workbook, or it is damaged"),
    ("catalogue", "", "nothing in it"),
]


@pytest.mark.parametrize(("kind", "content", "message"), REFUSED, ids=[case[2] for case in REFUSED])
def test_what_could_be_misread_is_refused(tmp_path, kind, content, message):
    with pytest.raises(wds.InputError, match=message):
        imported(tmp_path, kind, content, TOWN)


def test_whatever_is_assumed_or_passed_over_is_told(tmp_path):
    text = "Diameter,Cost (€/m),Roughness,Stock\n100,2,130,yes\n150,3,130\nTotal,5,,"
    _, notices = imported(tmp_path, "catalogue", text, wds.Project(units=wds.Units(currency="$")))
    for told in ("read in mm", "totals: row 4", 'column "Stock"', "headers in row 3", "not converted"):
        assert told in notices


@pytest.mark.parametrize(
    "content",
    [
        'id,z\n007,1\n20.0,1\n="08",1\nJ05,1',
        workbook(A=[["id", "z"], [(7, "000"), 1], [(20.0, "0.0"), 1], ["08", 1], [(5, '"J"00'), 1]]),
    ],
    ids=["csv", "xlsx"],
)
def test_ids_are_text(tmp_path, content):
    project, _ = imported(tmp_path, "junctions", content, wds.Project())
    assert [junction.id for junction in project.network.junctions] == ["007", "20", "08", "J05"]
    with pytest.raises(wds.InputError, match='row 2: "7" could be "007"'):
        imported(tmp_path, "junctions", "id,z\n7,2", project)


def test_ids_with_decimals_keep_them(tmp_path):
    project, _ = imported(tmp_path, "junctions", "id,z\n1.0,1\n1.1,1\n1.10,1", wds.Project())
    assert [junction.id for junction in project.network.junctions] == ["1.0", "1.1", "1.10"]


def test_an_encoding_is_guessed_with_a_notice_or_taken_as_named(tmp_path):
    content = "id;z\nŁódź;1".encode("cp1250")
    assert "choose another encoding" in imported(tmp_path, "junctions", content, TOWN)[1]
    assert imported(tmp_path, "junctions", content, TOWN, "cp1250")[0].network.junctions[-1].id == "Łódź"


def in_sheet(extra):
    return repacked(workbook(A=ROWS), lambda _, xml: xml.replace(b"</sheetData>", extra + b"</sheetData>"))


OVERSIZED = {
    "rows": lambda: HEAD + "100,2,130\n" * 1_000_000,
    "empty lines": lambda: HEAD + "\n" * 5_000_000,
    "columns": lambda: HEAD + "1," * 5000,
    "rows in a sheet": lambda: in_sheet(b"<row><c><v>1</v></c></row>" * 150_000),
    "a far row": lambda: in_sheet(b'<row r="99999999999"><c><v>1</v></c></row>'),
    "tags": lambda: in_sheet(b"<a/>" * 13_000_000),
    "zip bomb": lambda: in_sheet(b" " * 210_000_000),
}


@pytest.mark.parametrize("case", OVERSIZED)
def test_an_oversized_table_is_refused_quickly(tmp_path, case):
    content, start = OVERSIZED[case](), time.process_time()
    with pytest.raises(wds.InputError, match="too large"):
        imported(tmp_path, "catalogue", content, TOWN)
    assert time.process_time() - start < 5


CLEAN = {
    "catalogue": [
        [*HEADER, "label"],
        ["mm", "€/m", "-", ""],
        [100, 27.5, 130, "a"],
        ["12 in", "1.240,5", 140, "b"],
    ],
    "limits": [["node_id", "min_pressure_m", "max_pressure_m"], ["a", 20, 80.5], ["b", 25, ""]],
    "junctions": [
        ["id", "z", "demand_lps", "lon", "lat", "supply_paths"],
        ["a", 5, 1.5, 9.1, 48, 2],
        ["c", 6, 0, 9.2, 48.1, 1],
    ],
    "links": [
        ["id", "from", "to", "length", "role", "diameter", "C"],
        ["p", "S", "b", 50.5, "existing", 100, 130],
    ],
}
WORKBOOKS = {kind: workbook(A=rows) for kind, rows in CLEAN.items()}
FILLERS = [
    b"",
    b"\n",
    b",",
    b";",
    b"-",
    b"0",
    b'"',
    b"9e999",
    b"\xff",
    b"\0",
    b"<",
    b"&",
    b"nan",
    b"<f>1</f>",
]
CUTS = st.lists(
    st.tuples(st.integers(0, 999), st.integers(0, 12), st.sampled_from(FILLERS)), min_size=1, max_size=3
)


def damaged(data, cuts):
    for place, length, filler in cuts:
        at = place * len(data) // 1000
        data = data[:at] + filler + data[at + length :]
    return data


def assert_read_or_refused(folder, kind, content):
    try:
        project, _ = imported(folder, kind, content, TOWN)
    except wds.InputError as error:
        assert str(error).startswith(("t.csv", "t.xlsx"))
    else:
        wds.save(project, folder / "p.wdsd")
        assert wds.load(folder / "p.wdsd") == project


@settings(max_examples=300)
@given(st.sampled_from(list(CLEAN)), CUTS)
def test_damaged_text_gives_our_own_error_or_a_sound_project(tmp_path, kind, cuts):
    text = "\n".join(";".join(map(str, row)) for row in CLEAN[kind])
    assert_read_or_refused(tmp_path, kind, damaged(text.encode(), cuts))


@settings(max_examples=200)
@given(st.sampled_from(list(CLEAN)), st.sampled_from(["", "sheet1", "styles", "Strings", "workbook"]), CUTS)
def test_a_damaged_workbook_gives_our_own_error_or_a_sound_project(tmp_path, kind, part, cuts):
    data = WORKBOOKS[kind]
    in_part = repacked(data, lambda name, xml: damaged(xml, cuts) if part in name else xml)
    assert_read_or_refused(tmp_path, kind, in_part if part else damaged(data, cuts))


@settings(max_examples=300)
@given(st.sampled_from(list(CLEAN)), st.integers(0, 99), st.text() | st.floats().map(str))
def test_any_text_in_a_cell_gives_our_own_error_or_a_sound_project(tmp_path, kind, place, text):
    rows = [list(map(str, row)) for row in CLEAN[kind]]
    line, index = divmod(place, len(rows[0]))
    rows[line % len(rows)][index] = text
    assert_read_or_refused(tmp_path, kind, "\n".join(map(";".join, rows)))


def test_a_table_that_would_overfill_the_project_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(importing, "MOST_ELEMENTS", 3)
    with pytest.raises(wds.InputError, match="would have over 3 nodes"):
        imported(tmp_path, "junctions", "id,elevation_m\nc,1", TOWN)
