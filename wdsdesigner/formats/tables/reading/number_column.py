"""A column of numbers, read into SI whatever decimal mark, currency signs and units its cells carry."""

import re
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from wdsdesigner.formats.numbers import BARE, CURRENCY, decimal_marks, is_number, read_number
from wdsdesigner.formats.tables.cells.grid import Number, quoted
from wdsdesigner.formats.tables.reading.size_text import size_in_cell
from wdsdesigner.formats.tables.units import IN_CURRENCY, ColumnUnits, Measure, words
from wdsdesigner.model.errors import InputError

_LARGEST = 1e12
_WITH_UNIT = re.compile(r"(.*?\d[.,]?)\s*((?![eE][-+]?\d)(?:[^\W\d_]|[\"”″′°%]).*)")
_WITH_LENGTH = re.compile(r"(.*?)\s*((?:/|\bper ).*)")


class _Parts(NamedTuple):
    digits: str | None  # None if the cell is no number
    unit: str = ""
    fraction: float | None = None  # of inches, in place of the digits


class NumberColumn:
    def __init__(
        self, cells: Iterable[str], column_units: ColumnUnits, unit: str, measure: Measure | None
    ) -> None:
        is_money = measure in IN_CURRENCY
        self._column_units, self._is_money, self._is_size = column_units, is_money, measure == Measure.SIZE
        self._symbol = cache(lambda spelling: column_units.symbol(words(spelling)))
        filled = [cell for cell in cells if cell]
        self._parts = {cell: self._split(cell) for cell in filled if not isinstance(cell, Number)}
        self.texts = [parts.digits for parts in self._parts.values() if parts.digits]
        marks = decimal_marks(self.texts)
        self.is_mixed = len(marks) > 1
        self.mark = marks.pop() if len(marks) == 1 else ""
        self.currencies = {sign.upper() for text in self.texts if is_money for sign in CURRENCY.findall(text)}
        in_cells = {self._unit_of(cell) for cell in filled}
        if not unit and any(parts.fraction for parts in self._parts.values()) and in_cells <= {"", "in"}:
            unit = "in"
        self.is_assumed = (
            not unit and "" in in_cells and len(column_units.choices) > 1 and bool(column_units.usual)
        )
        # Where other cells name a unit of their own, a bare number could as well be in theirs.
        self._bare_is_ambiguous = self.is_assumed and bool(in_cells - {"", column_units.usual})
        self._stated_unit, self.unit = unit, unit or column_units.usual

    def _split(self, cell: str) -> _Parts:
        if BARE.fullmatch(cell):
            return _Parts(cell)
        if self._is_size and (size := size_in_cell(cell)):
            return _Parts(None, "in", size.fraction) if size.fraction else _Parts(size.digits, size.unit)
        digits, unit = cell, ""
        match = (_WITH_LENGTH if self._is_money else _WITH_UNIT).fullmatch(cell[:200])
        if match and (symbol := self._symbol(match[2])):
            digits, unit = match[1], symbol
        fits = is_number(digits) and (self._is_money or not CURRENCY.search(digits))
        return _Parts(digits if fits else None, unit)

    def _unit_of(self, cell: str) -> str:
        return (self._symbol(cell.suffix) or "") if isinstance(cell, Number) else self._parts[cell].unit

    def stated(self, cell: str) -> tuple[float, str]:
        """The number as it is written, and its unit if the cell or the header names one."""
        if isinstance(cell, Number):
            number = cell.value
        elif digits := self._parts[cell].digits:
            number = read_number(digits, self.mark)
        elif not (number := self._parts[cell].fraction or 0.0):
            raise InputError(f"{quoted(cell)} is not a number.")
        unit = self._unit_of(cell)
        if not unit and self._bare_is_ambiguous:
            raise InputError(f"{quoted(cell)} has no unit, while others have. Name one in the header.")
        return number, unit or self._stated_unit

    def value(self, cell: str) -> float:
        number, unit = self.stated(cell)
        value = number * self._column_units.factor(unit or self.unit)
        if not abs(value) < _LARGEST:
            raise InputError(f"{quoted(cell)} is out of range.")
        return value
