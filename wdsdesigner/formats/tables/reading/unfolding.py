"""A price list with several rows of headers, or with its classes across the columns, made a plain table."""

import math
import re
from dataclasses import replace
from typing import NamedTuple

from wdsdesigner.formats.numbers import is_number
from wdsdesigner.formats.tables.cells.grid import HEADER_WITHIN, Grid, Row
from wdsdesigner.formats.tables.kinds import CATALOGUE
from wdsdesigner.formats.tables.reading.foreign_words import in_english
from wdsdesigner.formats.tables.reading.headers import Headers
from wdsdesigner.formats.tables.reading.size_text import size_in_cell
from wdsdesigner.formats.tables.units import words
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.pipe_standards import classes_in, materials_in, names_a_grade, without_grades

_SIZE_KEYS = ("diameter", "bore", "outside_diameter", "nominal_size")
_CLASS_KEYS = ("pressure_class", "pressure_rating", "ratio", "material")
_MOST_HEADER_ROWS = 6
_MOST_ROWS = 2000  # in which to look for more headers
_NOT_MADE = re.compile(r"[-–—.x*/]*", re.IGNORECASE)
# What a bare number is, by a word in its heading.
_CLASS_BY_HEADING = {
    "pn": "PN {}",
    "sdr|dimension ratio": "SDR {}",
    "dr": "DR {}",
    "bars?|pfa": "{} bar",
    "psig?": "{} psi",
    "mpa": "{} MPa",
    "kpa": "{} kPa",
    "kgf? per (?:cm ?2|sq cm)": "{} kg/cm²",
    "sch|schedule": "Sch {}",
    "class": "Class {}",
}


def class_under(heading: str, cell: str) -> str:
    """In full: 16 under "PN" is PN 16. Empty for a number that the heading does not explain."""
    if not re.fullmatch(r"[\d.,]+|[A-E]|I{1,3}|IV|VI?", cell):
        return cell
    ways = (
        way
        for word, way in _CLASS_BY_HEADING.items()
        if re.search(rf"\b(?:{word})\b", in_english(words(heading)))
    )
    return next(ways, "").format(cell)


def _across(row: Row, width: int) -> Row:
    """With a merged cell's content in each column that it covers."""
    cells = [row.cell(index) for index in range(max(width, len(row.cells)))]
    for first, span in row.spans.items():
        cells[first : first + span] = [row.cell(first)] * len(cells[first : first + span])
    return Row(row.line, cells)


class _Column(NamedTuple):
    heading: str
    grade: str  # the class or the material that it is for; empty if it is for all
    price_unit: str | None  # None for a column that holds no price that we can read


class _Band:
    """The rows of headers above the first size."""

    def __init__(self, headers: Headers, rows: list[Row], main: Row, size_column: int) -> None:
        self._headers, self._main, self._size_column = headers, main, size_column
        self.rows = rows
        self._parts: list[list[str]] = [[] for _ in range(max(len(row.cells) for row in rows))]
        for place, row in enumerate(rows):
            self._take(row, rows[place + 1 :])

    def _key(self, heading: str) -> str:
        match = self._headers.match(heading)
        return match.field.key if match and match.unit is not None else ""

    def _spread(self, row: Row, below: list[Row]) -> list[str]:
        """A cell stands over the columns that it is merged with, or else over the empty ones to its right."""
        cells = _across(row, len(self._parts)).cells[: len(self._parts)]
        for index in range(1, 0 if row.spans else len(cells)):
            is_pair_below = any(lower.cell(index) and lower.cell(index - 1) for lower in below)
            is_lone_size = index - 1 == self._size_column and self._key(cells[index - 1]) != "diameter"
            if not cells[index] and is_pair_below and not is_lone_size:
                cells[index] = cells[index - 1]
        return cells

    def _take(self, row: Row, below: list[Row]) -> None:
        cells = self._spread(row, below)
        caption = next((cell for cell in cells if cell and self._key(cell) in _CLASS_KEYS), "")
        has_numbers = any(map(is_number, cells))
        for parts, cell in zip(self._parts, cells, strict=True):
            if is_number(cell):
                cell = class_under(caption, cell) or class_under(" ".join(parts), cell) or cell
            is_aside = row.line < self._main.line and not (names_a_grade(cell) or self._headers.match(cell))
            is_said = any(f" {part}".endswith(f" {words(cell)}") for part in map(words, parts))
            if words(cell) and not is_said and not is_aside and not (has_numbers and cell == caption):
                parts.append(cell)

    def _joined(self, parts: list[str]) -> str:
        """In the order that makes most sense: "Outside" under "Diameter (mm)" goes before it."""
        bracket = re.search(r"\(.*\)", " ".join(parts[:-1]))
        orders = [parts, parts[::-1], [*parts[-1:], bracket[0] if bracket else ""]]
        return next(filter(self._key, map(" ".join, orders)), " ".join(parts)).strip()

    def _column(self, parts: list[str]) -> _Column:
        heading, grade = self._joined(parts), ""
        if names_a_grade(text := " / ".join(part for part in parts if not self._key(part))):
            grade = " ".join([*classes_in(text), *(each.name for each in materials_in(text))])
            rest = list(filter(words, (part if self._key(part) else without_grades(part) for part in parts)))
            heading = self._joined([part for part in rest if self._key(part) not in _CLASS_KEYS])
            if not self._key(heading) and self._key(f"Price {heading}") == "cost":
                heading = f"Price {heading}".strip()
        match = self._headers.match(heading)
        return _Column(heading, grade, match.unit if match and match.field.key == "cost" else None)

    def columns(self) -> list[_Column]:
        return list(map(self._column, self._parts))


def _is_size(cell: str) -> bool:
    return bool(size_in_cell(cell))


def _band_at(grid: Grid, headers: Headers, place: int) -> _Band | None:
    main, uses = grid.rows[place], headers.uses(grid.rows[place])
    column = next((i for i, use in uses.items() if use.key in _SIZE_KEYS and use.unit is not None), None)
    after = grid.rows[place + 1 : place + 1 + _MOST_HEADER_ROWS]
    if column is None or not any(_is_size(row.cell(column)) for row in after):
        return None

    def is_header(row: Row) -> bool:
        return not _is_size(row.cell(column)) and any(row.cells[column + 1 :])

    def explains(row: Row) -> bool:
        known = (
            names_a_grade(cell) or headers.match(cell) or is_number(cell) for cell in row.cells[column + 1 :]
        )
        has_title = any(cell and not headers.match(cell) for cell in row.cells[: column + 1])
        return is_header(row) and any(known) and not has_title

    first = stop = place
    while first and grid.rows[first - 1].line == grid.rows[first].line - 1 and explains(grid.rows[first - 1]):
        first -= 1
    while is_header(grid.rows[stop + 1]) and not _is_faulty_data(grid.rows[stop + 1], column, main, headers):
        stop += 1
    return _Band(headers, grid.rows[first : stop + 1], main, column)


def _is_faulty_data(row: Row, column: int, main: Row, headers: Headers) -> bool:
    """Numbers belong to a header only where something says what class they are."""
    numbered = [index for index, cell in enumerate(row.cells) if is_number(cell)]
    caption = row.cell(column) if row.cell(column) != main.cell(column) else ""
    return bool(numbered) and not class_under(caption or main.cell(numbered[0]), row.cell(numbered[0]))


def _with_bore_named(headings: list[str], headers: Headers) -> list[str]:
    """Beside an outside diameter, "ID" is the inside one, and no row's number."""
    keys = {use.key for use in headers.uses(Row(0, headings)).values()}
    is_beside = "outside_diameter" in keys and "bore" not in keys
    return [
        "I.D." if is_beside and index and words(each) == "id" else each for index, each in enumerate(headings)
    ]


def _one_row_for_each_price(
    rows: list[Row], columns: list[_Column], prices: list[int], headers: Headers
) -> tuple[list[str], list[Row]]:
    common = [index for index, each in enumerate(columns) if not each.grade and index not in prices]
    own = list(
        dict.fromkeys(each.heading for i, each in enumerate(columns) if each.grade and i not in prices)
    )
    place_of = {(each.grade, each.heading): index for index, each in enumerate(columns)}
    has_one_unit = len({columns[index].price_unit for index in prices}) == 1
    headings = [*(columns[index].heading for index in common), *own]
    has_class = any(use.key == "pressure_class" for use in headers.uses(Row(0, headings)).values())
    headings += [
        "Type" if has_class else "Class",
        *([columns[prices[0]].heading] if has_one_unit else ["Price", "Per"]),
    ]
    unfolded = []
    for merged in rows:
        row = _across(merged, len(columns)) if sum(map(bool, merged.cells)) > 1 else merged
        made = [index for index in prices if not _NOT_MADE.fullmatch(row.cell(index))]
        if not made and not any(_is_size(row.cell(index)) for index in common):
            unfolded.append(Row(row.line, row.cells))
        for index in made:
            _, grade, unit = columns[index]
            cells = [row.cell(place) for place in common]
            cells += [row.cell(place_of[grade, name]) if (grade, name) in place_of else "" for name in own]
            cells += [grade, row.cell(index), *([] if has_one_unit else [unit or ""])]
            unfolded.append(Row(row.line, cells + row.cells[len(columns) :]))
    return headings, unfolded


def _price_columns(columns: list[_Column], headers: Headers) -> list[int]:
    """Those of each class, or else those for different lengths. Of each class, only the surest."""
    grades = dict.fromkeys(each.grade for each in columns if each.grade and each.price_unit is not None)
    prices = []
    for grade in grades or [""]:
        uses = headers.uses(Row(0, [each.heading if each.grade == grade else "" for each in columns]))
        prices += [index for index, use in uses.items() if use.key == "cost" and use.unit is not None]
    return prices if grades or len({columns[index].price_unit for index in prices}) > 1 else []


def _bands(grid: Grid, headers: Headers) -> list[_Band]:
    """A list may start afresh further down, for more classes or on another page."""
    bands: list[_Band] = []
    for place, row in enumerate(grid.rows[:_MOST_ROWS] if headers.kind is CATALOGUE else ()):
        is_free = row.line > bands[-1].rows[-1].line if bands else place < HEADER_WITHIN
        if is_free and not any(map(is_number, row.cells)) and (band := _band_at(grid, headers, place)):
            bands.append(band)
    return bands


def _plain_table(band: _Band, rows: list[Row], headers: Headers) -> tuple[list[str], list[Row]]:
    columns = band.columns()
    if prices := _price_columns(columns, headers):
        headings, rows = _one_row_for_each_price(rows, columns, prices, headers)
    else:
        headings = [f"{each.heading} {each.grade}".strip() for each in columns]
    return _with_bore_named(headings, headers), rows


def unfolded(grid: Grid, headers: Headers) -> Grid:
    """Any other grid comes back as it is. The rows made from one row all keep its number."""
    if not (bands := _bands(grid, headers)):
        return grid
    starts = [*(band.rows[0].line for band in bands), math.inf]
    made, header = [row for row in grid.rows if row.line < starts[0]], None
    for band, stop in zip(bands, starts[1:], strict=True):
        last = band.rows[-1].line
        headings, rows = _plain_table(band, [row for row in grid.rows if last < row.line < stop], headers)
        if header is None:
            made.append(header := Row(last, headings))
        elif headers.uses(Row(last, headings)) != headers.uses(header):
            raise InputError(f"{grid.place}, row {last}: a table with other columns starts here. Keep one.")
        made += rows
    return replace(grid, rows=made)
