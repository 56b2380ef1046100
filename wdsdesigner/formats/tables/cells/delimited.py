"""Delimited text, in and out."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence

from wdsdesigner.formats.tables.cells.grid import (
    LAST_LINE,
    MOST_CELLS,
    Grid,
    Row,
    filled_rows,
    tidy,
    too_large,
)
from wdsdesigner.model.errors import InputError

SEPARATORS = ",;\t|"
SAMPLE_LENGTH = 30_000  # the characters on which each separator is tried
COMMA_ADVICE = "A number with a comma in it needs quotes, or semicolons between the cells."
_DECLARED = re.compile(r'\s*"?sep=([^\w"\n])"?[,;\t ]*(?=\n)', re.IGNORECASE)
# Where a cell may begin, since a spreadsheet set to another separator splits our cells anew.
_FORMULA = re.compile(r"""(^|[;\t\n])(?=[ "']*[=+\-@])""")
_DEFUSED = re.compile(r"""(^|[;\t\n])'(?=[ "']*[=+\-@])""")
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')  # how exports keep a spreadsheet from making 7 of 007


def defused(text: str) -> str:
    """With an apostrophe before whatever a spreadsheet would take for a formula."""
    return _FORMULA.sub(r"\1'", text)


def restored(cell: str) -> str:
    if cell[:1] == "=" and (kept := _KEPT_AS_TEXT.fullmatch(cell)):
        return kept[1]
    return _DEFUSED.sub(r"\1", cell) if "'" in cell else cell


def declared_separator(text: str) -> str | None:
    match = _DECLARED.match(text[:100])
    return match[1] if match else None


def _rows(place: str, text: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if any(cells):
                yield Row(line, [cell and restored(tidy(cell)) for cell in cells])
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"{place}, row {line}: a quote is not closed, or this is not a table: {error}."
        ) from error


def split_text(place: str, text: str, separator: str, notices: Sequence[str] = ()) -> Grid:
    if text.count("\n") > LAST_LINE or text.count(separator) > MOST_CELLS:
        raise too_large(place)
    if declared := _DECLARED.match(text[:100]):
        text = "\n" * declared[0].count("\n") + text[declared.end() :]
    return Grid(place, filled_rows(place, _rows(place, text, separator)), separator, tuple(notices))


def csv_bytes(rows: Iterable[Sequence[str | float | None]]) -> bytes:
    def written(value: str | float | None) -> str:
        return "" if value is None else defused(value) if isinstance(value, str) else f"{value:z.15g}"

    buffer = io.StringIO()
    csv.writer(buffer).writerows(map(written, row) for row in rows)
    text = buffer.getvalue()
    # Without the mark, Excel reads UTF-8 as the local code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")
