"""A row's price for a metre, whatever length the list quotes it for."""

import re

from wdsdesigner.formats.tables.cells.grid import Row, quoted
from wdsdesigner.formats.tables.reading.answers import OpenQuestion
from wdsdesigner.formats.tables.reading.table import Table
from wdsdesigner.formats.tables.units import PER_PIECE, ColumnUnits, words
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.units import FOOT

_LENGTH = re.compile(
    r"(?<![\d.,/])(\d{1,4}(?:[.,]\d{1,2})?) ?(?:(m|mtrs?|met(?:re|er)s?)|ft|feet|foot|['’′])(?![\w'’/])",
    re.IGNORECASE,
)
_PIECES = re.compile(r"\b(?:lengths?|sticks?|coils?|rolls?|pieces?|each)\b")
_ABOUT_PRICES = re.compile(r"\b(?:prices?|priced|rates?|costs?|currency)\b")
_LONGEST_PHRASE = 5  # words
_STICKS = (2.0, 20.0)  # in metres. What is longer is a coil, or only the length that prices are quoted for.


def _lengths_in(texts: list[str]) -> set[float]:
    found = (match for text in texts for match in _LENGTH.finditer(text[:500]))
    return {float(match[1].replace(",", ".")) * (1.0 if match[2] else FOOT) for match in found} - {0.0}


def _units_in(text: str, units: ColumnUnits) -> set[str]:
    """What a sentence such as "All prices are per 6 m length, ex works" says that they are for."""
    phrases = words(text).split(" per ")[1:] if _ABOUT_PRICES.search(words(text)) else []
    found = set()
    for parts in map(str.split, phrases):
        starts = (" ".join(["per", *parts[:count]]) for count in range(_LONGEST_PHRASE, 0, -1))
        found.add(next(filter(None, map(units.symbol, starts)), ""))
    return found - {""}


class Prices:
    def __init__(self, table: Table, units: ColumnUnits) -> None:
        self._table, self._units = table, units
        self._column = f"column {quoted(table.heading('cost'))}"
        self._remarks = [" ".join(row.cells) for row in table.other_rows()]
        told = {unit for text in self._remarks for unit in _units_in(text, units)}
        self._told_unit = told.pop() if len(told) == 1 else ""
        about = words(" ".join(table.unused_headings())), *map(words, self._remarks)
        self._speaks_of_pieces = bool(told) or any(map(_PIECES.search, about))

    def _unit(self, row: Row) -> str | None:
        """As the row or its headers state it. None for a unit that is no length."""
        table = self._table
        unit = table.numbers["cost"].stated(table.cell(row, "cost"))[1]
        if unit not in ("", PER_PIECE):
            return unit
        in_row = [self._units.symbol(words(cell)) for cell in table.cells(row, "per")]
        return next(filter(None, in_row), unit or (None if in_row else ""))

    def _piece(self, row: Row) -> float:
        table = self._table
        own = _lengths_in(table.cells(row, "per", "label", "description"))
        if length := table.value(row, "stick_length") or (
            own.pop() if len(own) == 1 else table.answers.price_per
        ):
            return length
        if len(told := _lengths_in(self._remarks)) == 1:
            table.note(f"{self._column} was read for the length that the list's remarks give.")
            return told.pop()
        raise OpenQuestion("the price is for a piece, whose length is not given.", "price_per")

    def _unstated_length(self, row: Row, unit: str | None) -> float:
        table = self._table
        if answer := table.answers.price_per:  # a piece's own length goes before that of pieces in general
            return self._piece(row) if answer > 1 else answer
        if unit is not None and self._told_unit:
            table.note(f"{self._column} was read {self._told_unit}, as the list says.")
            return self._length(row, self._told_unit)
        if (
            unit is not None
            and table.cell(row, "stick_length")
            and not re.search("unit|rate", words(self._column))
        ):
            table.note(
                f"{self._column} was read for the length in column {quoted(table.heading('stick_length'))}."
            )
            return self._piece(row)
        names_a_length = "stick_length" in table.columns or _lengths_in(
            table.cells(row, "label", "description")
        )
        if unit is None or names_a_length or self._speaks_of_pieces:
            raise OpenQuestion(f"{self._column} does not say what length a price is for.", "price_per")
        table.note(f"{self._column} names no unit and was read {self._units.usual}.")
        return self._length(row, self._units.usual)

    def _length(self, row: Row, unit: str) -> float:
        return self._piece(row) if unit == PER_PIECE else 1 / self._units.factor(unit)

    def of(self, row: Row) -> tuple[float, float]:
        """The price of a metre, and the length for which it was quoted."""
        table = self._table
        table.value(row, "cost")  # for its refusals
        number, unit = table.numbers["cost"].stated(table.cell(row, "cost"))[0], self._unit(row)
        length = self._length(row, unit) if unit else self._unstated_length(row, unit)
        if length < 0:
            raise table.refusal(row, "stick_length", "is below zero.")
        return number / length, length

    def stick(self, row: Row, priced_length: float) -> float | None:
        """A column that is headed so may give any length."""
        table = self._table
        is_named = "stick" in words(table.heading("stick_length"))
        try:
            stated: float | None = table.value(row, "stick_length")
        except InputError:  # such as "6/12"
            table.note(f"no stick length was taken from {quoted(table.cell(row, 'stick_length'))}.")
            stated = None
        if is_named and stated and stated > 0:
            return stated
        length = round(stated or priced_length, 9)
        return length if _STICKS[0] <= length <= _STICKS[1] else None
