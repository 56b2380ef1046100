"""Delimited text as people save it: any common separator, a title above the header, units in headers."""

import csv
import io
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from wdsdesigner.formats.numbers import decimal_mark, read_number
from wdsdesigner.model.errors import InputError, named

_SEPARATORS = ",;\t|"
_HEADER_WITHIN = 30


@dataclass(frozen=True)
class Column:
    index: int
    header: str
    unit: str  # the last word of the header after the column's name, in lower case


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
        try:
            return read_number(cell, self.decimal) if cell else None
        except InputError as error:
            raise InputError(f"{column} {error}") from error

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


def split_rows(text: str, separator: str, name: str) -> list[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [cell.replace("\u200b", "").strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(f"{name}, row {reader.line_num}: this is not a table: {error}.") from error
    return [(line, cells) for line, cells in rows if any(cells)]


def _decimal_mark(table: Table, numeric: Collection[str], separator: str) -> str:
    cells = [table.text(cells, column) for _, cells in table.rows for column in numeric]
    return decimal_mark(cells) or ("." if separator == "," and not any("," in cell for cell in cells) else "")


def read_table(
    name: str,
    text: str,
    names: Mapping[str, str],
    required: Collection[str],
    numeric: Collection[str],
    example: str,
) -> Table:
    """Read a table whose columns are known by `names`, each a pattern for the first words of a header."""
    for separator in _SEPARATORS:
        rows = split_rows(text, separator, name)
        for position, (line, header) in enumerate(rows[:_HEADER_WITHIN]):
            found = _columns(header, names)
            columns = dict(found)
            if len(columns) < 2 or not set(required) <= columns.keys():
                continue
            for column, first in found:
                if first != columns[column]:
                    both = f'"{first.header}" and "{columns[column].header}"'
                    raise InputError(f"{name}, row {line}: {both} could both be the {column}. Keep one.")
            body = [row for row in rows[position + 1 :] if row[1] != header and row[1][0][:2] != "# "]
            table = Table(name, columns, body, [])
            _check_shape(table, header)
            table.decimal = _decimal_mark(table, numeric, separator)
            return table
    raise InputError(f"{name}: no header row was found. It should read like {example}")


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
