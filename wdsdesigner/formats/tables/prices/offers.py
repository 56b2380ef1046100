"""The rows of a price list that offer a pipe, each with all that the list says of its kind."""

import re
from itertools import pairwise, takewhile
from typing import NamedTuple

from wdsdesigner.formats.tables.cells.grid import Row, Unreadable, quoted
from wdsdesigner.formats.tables.reading.size_text import size_in_cell
from wdsdesigner.formats.tables.reading.table import Table
from wdsdesigner.formats.tables.units import words
from wdsdesigner.model.errors import InputError, named
from wdsdesigner.model.pipe_standards import (
    Material,
    classes_in,
    is_grade_of,
    is_one_class,
    materials_in,
    names_a_grade,
)

SIZE_KEYS = ("diameter", "nominal_size", "outside_diameter", "bore")
GRADE_KEYS = ("pressure_class", "ratio", "material")
OWN_HEADER = re.compile(r"(?:diameter|pressure_rating)_\w+")  # as our exports have it: a bore, and no class

_NO_PRICE = re.compile(
    r"(?:(?:price |available )?(?:up)?on (?:request|application|demand|enquiry|inquiry)"
    r"|p ?o ?[ar]|tb[acd]|n per a|na"
    r"|(?:please )?(?:call|ask|[ei]nquire|contact|quote|request)\b.*|not available|out of stock|special order"
    r"|(?:preis )?auf anfrage|a a|sur demande|(?:a |sob )?consultar?|su richiesta|по запросу|)"
)
_FITTING = re.compile(
    r"\b(?:elbow|tee|bend|coupl(?:er|ing)|valve|reducer|adapt[eo]r|saddle|cap|plug|clamp|stub|gasket|delivery)s?\b"
)
_DITTO = re.compile(r"-?do-?|ditto|[\"”〃]|''", re.IGNORECASE)
_NOT_A_CLASS = re.compile(r"\b(?:up ?to|from|test\w*|burst|surge|fittings?|available|request|also)\b")
_A_PRODUCT = re.compile(r"\b(?:pip(?:es?|ing)|tub(?:es?|ing)|ducts?|hoses?)\b")
_FOR_ALL = re.compile(r"\b(?:all (?:pipes?|sizes)|pipes (?:are|to))\b")


class Offer(NamedTuple):
    row: Row
    own_texts: list[str]
    headings: list[str]  # and titles and footnotes, the nearest first
    material: Material | None


def _size_of(table: Table, row: Row) -> float:
    size = size_in_cell(next(iter(table.cells(row, *SIZE_KEYS)), ""))
    return size.number if size else 0.0


def _filled_down(table: Table, rows: list[Row], keys: list[str]) -> list[Row]:
    """As if the cells of these columns were merged with the empty ones below."""
    indices, filled = [table.columns[key] for key in keys], rows[:1]
    for row in rows[1:]:
        cells = [row.cell(index) for index in range(max(len(row.cells), *(i + 1 for i in indices)))]
        if not any(cells[index] for index in indices):
            for index in indices:
                cells[index] = filled[-1].cell(index)
        filled.append(row._replace(cells=cells))
    columns = named("column", (quoted(table.heading(key)) for key in keys))
    table.note(f"an empty cell was taken to repeat the one above it, in {columns}.")
    return filled


def _with_marks_spelt_out(table: Table, rows: list[Row]) -> list[Row]:
    indices, spelt = {table.columns[key] for key in GRADE_KEYS if key in table.columns}, rows[:1]
    for row in rows[1:]:
        is_mark = (index in indices and _DITTO.fullmatch(cell) for index, cell in enumerate(row.cells))
        cells = [spelt[-1].cell(index) if mark else row.cell(index) for index, mark in enumerate(is_mark)]
        spelt.append(row._replace(cells=cells))
    return spelt


def _with_dittos(table: Table, rows: list[Row]) -> list[Row]:
    """A size is given once for all its classes, or a class once for a run of rising sizes."""
    rows = _with_marks_spelt_out(table, rows)
    sizes = [
        key for key in SIZE_KEYS if key in table.columns and not all(table.cell(row, key) for row in rows)
    ]
    unsized = [row for row in rows if not table.cells(row, *sizes)]
    if (
        sizes
        and rows[0] not in unsized
        and all(table.cells(row, *GRADE_KEYS, "pressure_rating") for row in unsized)
    ):
        rows = _filled_down(table, rows, sizes) if unsized else rows
    starts = [True, *(_size_of(table, row) < _size_of(table, above) for above, row in pairwise(rows))]
    for key in (*GRADE_KEYS, "pressure_rating"):
        if 1 < sum(starts) < len(rows) and [bool(table.cell(row, key)) for row in rows] == starts:
            rows = _filled_down(table, rows, [key])
    return rows


def _left_out(table: Table, rows: list[Row]) -> list[Row]:
    def reason(row: Row) -> str:
        price, about = table.cell(row, "cost"), words(" ".join(table.cells(row, "label", "description")))
        if price and _NO_PRICE.fullmatch(words(price)) and not isinstance(price, Unreadable):
            return "for want of a price"
        return "as no pipe" if _FITTING.search(re.split(r"\b(?:with|incl|c per w)\b", about)[0]) else ""

    reasons = list(map(reason, rows))
    for why in dict.fromkeys(filter(None, reasons)):
        left = (row for row, own in zip(rows, reasons, strict=True) if own == why)
        places = dict.fromkeys(" ".join([str(row.line), *table.cells(row, "pressure_class")]) for row in left)
        table.note(f"left out {why}: {named('row', places)}.")
    if all(reasons):
        raise InputError(f"{table.place}: no row has both a pipe and its price.")
    return [row for row, why in zip(rows, reasons, strict=True) if not why]


def _materials_alone(text: str) -> str:
    return " ".join(each.name for each in materials_in(text))


def _as_heading(row: Row) -> str:
    """Less any pressure that is not the class of the pipes."""
    text = " ".join(row.cells)
    return text if is_one_class(text) and not _NOT_A_CLASS.search(words(text)) else _materials_alone(text)


def _headings_above(others: list[Row], header_line: int, row: Row) -> list[str]:
    """What the titles and headings above a row say of it, the nearest first.

    A heading ends the class before it. One that we cannot read ends all headings, and if it names a
    product the titles too.
    """
    texts, titles = list[str](), list[str]()
    for above in takewhile(lambda other: other.line < row.line, others):
        is_title, text = above.line < header_line, " ".join(above.cells)
        if names_a_grade(text):
            ends_class = classes_in(_as_heading(above)) or not is_title
            texts = [_as_heading(above), *(map(_materials_alone, texts) if ends_class else texts)]
        elif not is_title:
            texts = [] if _A_PRODUCT.search(words(text)) else titles
        titles = texts if is_title else titles
    return texts


def _material(texts: list[str]) -> Material | None:
    """The first that a text names alone, or its grade if a later one does."""
    alone = [found[0] for text in texts if len(found := materials_in(text)) == 1]
    return next((each for each in alone if is_grade_of(alone[0], each)), alone[0]) if alone else None


def offers_in(table: Table) -> list[Offer]:
    others, offers = table.other_rows(), []
    below = [row for row in others if row.line > table.rows[-1].line]
    footnotes = [
        text if _FOR_ALL.search(words(text)) else _materials_alone(text) for text in map(_as_heading, below)
    ]
    for row in _left_out(table, _with_dittos(table, table.rows)):
        own = table.cells(row, "material", "pressure_class", "ratio", "label", "description", *SIZE_KEYS)
        above = _headings_above(others, table.header_line, row)
        is_unknown = table.cell(row, "material") and not materials_in(table.cell(row, "material"))
        answer = table.answers.material or ""
        material = _material([answer] if is_unknown else [*own, *above, answer, *footnotes])
        offers.append(Offer(row, own, [*above, *footnotes], material))
    return offers
