"""Delimited text as people save it: any common separator, a title above the header, units in headers."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path

from wdsdesigner.formats.files import read_text
from wdsdesigner.model.errors import InputError, named

_SEPARATORS = ",;\t|"
_CURRENCY_CODE = re.compile(r"^[A-Z]{3}(?=[\s\d])|(?<=[\s\d])[A-Z]{3}$|^R\$")
_HEADER_WITHIN = 30
_NUMBER = {
    ".": re.compile(r"[-+]?([1-9]\d{0,2}(,\d{2,3})*,\d{3}|\d*)(\.\d*)?(e[-+]?\d+)?", re.ASCII),
    ",": re.compile(r"[-+]?([1-9]\d{0,2}(\.\d{3})+|\d*)(,\d*)?(e[-+]?\d+)?", re.ASCII),
}


@dataclass(frozen=True)
class Column:
    index: int
    header: str
    unit: str  # the last word of the header after the column's name, in lower case


def _bare(cell: str) -> str:
    """A number without its currency sign, or spaces and apostrophes between thousands."""
    text = _CURRENCY_CODE.sub("", unicodedata.normalize("NFKC", cell))
    text = "".join(c for c in text if unicodedata.category(c) != "Sc").strip()
    return re.sub(r"(?<=\d)[ '’](?=\d{3}(?!\d))", "", text).replace("−", "-").lower()


def _value(text: str, decimal: str) -> float | None:
    if not _NUMBER[decimal].fullmatch(text):
        return None
    try:
        value = float(text.replace("." if decimal == "," else ",", "").replace(",", "."))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


@dataclass
class Table:
    name: str
    columns: dict[str, Column]
    rows: list[tuple[int, list[str]]]  # with their line numbers
    notices: list[str]
    decimal: str = ""  # empty while the numbers leave it open

    def text(self, cells: list[str], column: str) -> str:
        index = self.columns[column].index if column in self.columns else len(cells)
        return cells[index] if index < len(cells) else ""

    def number(self, cells: list[str], column: str) -> float | None:
        """The number in a cell, or None if it is empty."""
        cell = self.text(cells, column)
        if not cell:
            return None
        values = {_value(_bare(cell), mark) for mark in self.decimal or _NUMBER} - {None}
        if len(values) > 1:
            raise InputError(
                f'{column} "{cell}" could have a decimal mark or a thousands separator. '
                "Write it without a thousands separator, or with one more decimal."
            )
        if not values:
            raise InputError(f'{column} "{cell}" is not a number.')
        return values.pop()

    def unit_factor(self, column: str, factors: Mapping[str, float], symbol: str) -> float:
        """What the column's header says its unit is; with no unit there, the project's `symbol`."""
        found = self.columns[column]
        if not found.unit:
            self.notices.append(
                f'{self.name}: column "{found.header}" names no unit and was read in {symbol}.'
            )
        elif found.unit not in factors:
            raise InputError(
                f'{self.name}: the unit of column "{found.header}" is not known. Use {", ".join(factors)}.'
            )
        return factors[found.unit or symbol]


def _columns(cells: list[str], names: Mapping[str, str]) -> list[tuple[str, Column]]:
    found = []
    for index, cell in enumerate(cells):
        words = " ".join(re.findall(r"[a-z0-9]+|/", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", cell).lower()))
        for column, pattern in names.items():
            if match := re.fullmatch(rf"(?:{pattern})(?: (.*))?", words):
                rest = match[1] or ""
                per = re.search(r"(?:/|\bper) (.*)", rest)
                unit = per[1] if per else "" if column == "cost" and rest not in ("m", "ft") else rest
                found.append((column, Column(index, cell, unit)))
                break
    return found


def _split(text: str, separator: str, name: str) -> list[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [cell.replace("\u200b", "").strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(f"{name}, row {reader.line_num}: this is not a table: {error}.") from error
    return [(line, cells) for line, cells in rows if any(cells)]


def _decimal_mark(table: Table, numeric: Collection[str], separator: str) -> str:
    """The mark that the table's unambiguous numbers use."""
    cells = {_bare(table.text(cells, column)) for _, cells in table.rows for column in numeric}
    readings = [[mark for mark in _NUMBER if _value(cell, mark) is not None] for cell in cells]
    marks = {marks[0] for marks in readings if len(marks) == 1}
    if len(marks) == 1:
        return marks.pop()
    return "." if separator == "," and not any("," in cell for cell in cells) else ""


def read_table(
    path: Path, names: Mapping[str, str], required: Collection[str], numeric: Collection[str], example: str
) -> Table:
    """Read a table whose columns are known by `names`, each a pattern for the first words of a header."""
    text, notices = read_text(path)
    for separator in _SEPARATORS:
        rows = _split(text, separator, path.name)
        for position, (line, header) in enumerate(rows[:_HEADER_WITHIN]):
            found = _columns(header, names)
            columns = dict(found)
            if len(columns) < 2 or not set(required) <= columns.keys():
                continue
            for column, first in found:
                if first != columns[column]:
                    both = f'"{first.header}" and "{columns[column].header}"'
                    raise InputError(f"{path.name}, row {line}: {both} could both be the {column}. Keep one.")
            body = [row for row in rows[position + 1 :] if row[1] != header and row[1][0][:2] != "# "]
            table = Table(path.name, columns, body, notices)
            _check_shape(table, header)
            table.decimal = _decimal_mark(table, numeric, separator)
            return table
    raise InputError(f"{path.name}: no header row was found. It should read like {example}")


def _check_shape(table: Table, header: list[str]) -> None:
    if not table.rows:
        raise InputError(f"{table.name}: there are no rows under the header.")
    width = max(index for index, cell in enumerate(header) if cell) + 1
    for line, cells in table.rows:
        if any(cells[width:]):
            raise InputError(
                f"{table.name}, row {line}: there are more cells than headers. "
                "A number with a comma in it needs quotes, or semicolons between the cells."
            )
    used = {column.index for column in table.columns.values()}
    if unused := [f'"{cell}"' for index, cell in enumerate(header) if cell and index not in used]:
        table.notices.append(f"{table.name}: not used: {named('column', unused)}.")
