"""The figures that a row of a price list gives for its cross-section."""

import re
from typing import NamedTuple

from wdsdesigner.formats.tables.prices.classes import Classes, Classing
from wdsdesigner.formats.tables.prices.offers import Offer
from wdsdesigner.formats.tables.reading.size_text import (
    INSIDE,
    NOMINAL,
    OUTSIDE,
    WrittenSize,
    size_in_cell,
    size_in_words,
)
from wdsdesigner.formats.tables.reading.table import Table
from wdsdesigner.formats.tables.units import words
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.units import FACTORS


class Size(NamedTuple):
    value: float
    is_in_inches: bool
    meaning: str  # as far as its cell or its column says
    wall: float | None


class Measured(NamedTuple):
    """All that one row says of its cross-section."""

    offer: Offer
    classing: Classing
    bore: float | None
    outside: float | None
    wall: float | None
    size: Size | None  # which could be any of the diameters
    nominal: Size | None  # beside that one


def _of_words(written: WrittenSize) -> Size:
    factor = FACTORS["diameter"][written.unit or "mm"]
    return Size(
        written.number * factor, written.unit == "in", written.meaning, written.wall and written.wall * factor
    )


def _in_column(table: Table, offer: Offer, key: str, meaning: str = "") -> Size | None:
    if (value := table.value(offer.row, key)) is None:
        return None
    column, cell = table.numbers[key], table.cell(offer.row, key)
    unit, written = column.stated(cell)[1] or column.unit, size_in_cell(cell)
    wall = written.wall * FACTORS["diameter"][unit] if written and written.wall else None
    return Size(value, unit == "in", (written and written.meaning) or meaning, wall)


def _nominal(table: Table, offer: Offer) -> Size | None:
    """DN is in mm, whatever the project's units. A nominal size that is no number is only a name."""
    cell = table.cell(offer.row, "nominal_size")
    if not ((written := size_in_cell(cell)) and (size := _in_column(table, offer, "nominal_size", NOMINAL))):
        return None
    if table.numbers["nominal_size"].stated(cell)[1]:
        return size
    about = words(f"{table.heading('nominal_size')} {cell}")
    is_inches = re.search(r"\b(?:nps|d?ips)\b", about) or (size.is_in_inches and "dn" not in about)
    return _of_words(written._replace(unit="in" if is_inches else "mm", meaning=size.meaning))


def measured(table: Table, classes: Classes, offer: Offer) -> Measured:
    classing = classes.of(offer)
    in_words = map(size_in_words, table.cells(offer.row, "label", "description"))
    told = [_of_words(written) for written in in_words if written]
    given = [
        _in_column(table, offer, key, meaning)
        for key, meaning in (("bore", INSIDE), ("outside_diameter", OUTSIDE))
    ]
    size, nominal = _in_column(table, offer, "diameter"), _nominal(table, offer)
    known = [each for each in (*given, size, nominal) if each]
    if not known and not told:
        raise InputError("the diameter is missing.")
    if not (size or nominal):
        size = next((each for each in told if each.meaning in ("", NOMINAL)), None)
    sizes = [*known, *told]
    bore = next((each.value for each in known or told if each.meaning == INSIDE), None)
    outside = next((each.value for each in sizes if each.meaning == OUTSIDE), None)
    wall = table.value(offer.row, "wall") or next((each.wall for each in sizes if each.wall), None)
    return Measured(offer, classing, bore, outside, wall, size or nominal, nominal if size else None)
