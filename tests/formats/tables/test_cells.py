"""From a file to rows of cells."""

import pytest
from paths import FILES
from table_files import merged, workbook

from wdsdesigner.formats.tables.cells.grid import Row
from wdsdesigner.formats.tables.cells.workbook import Workbook


def rows_of(data):
    book = Workbook("t", data)
    return book.grid(book.sheets[0]).rows


def test_a_merged_value_holds_for_each_of_its_rows():
    header, *rows = rows_of((FILES / "cells" / "merged-junctions.xlsx").read_bytes())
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
