"""Which column of a grid holds what, and in which unit: as the headers suggest, or as the user says."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from wdsdesigner.formats.numbers import is_number
from wdsdesigner.formats.tables.cells.grid import HEADER_WITHIN, MOST_COLUMNS, Grid, Row
from wdsdesigner.formats.tables.kinds import CATALOGUE, Field, TableKind
from wdsdesigner.formats.tables.reading.foreign_words import in_english
from wdsdesigner.formats.tables.units import units_of, words
from wdsdesigner.model.project import Project


class Use(NamedTuple):
    key: str
    unit: str | None = ""  # a symbol; "" if the file names none, and None if it names one that we do not know


@dataclass(frozen=True)
class ColumnMap:
    header: int = 0  # its line, or 0 if there is none
    uses: Mapping[int, Use] = field(default_factory=dict)  # by the column's index
    units_row: int = 0
    decimal: str = ""  # empty to go by the numbers


class Match(NamedTuple):
    penalty: tuple[bool, int, int]  # whether words are left over, the unit's doubt, how far down the names
    field: Field
    unit: str | None


class Headers:
    """Reads rows as headers of one kind of table."""

    def __init__(self, kind: TableKind, project: Project) -> None:
        self.kind = kind
        self.units_by_key = {f.key: units_of(f.measure, project) for f in kind.fields if f.measure}
        self._patterns = [
            (each, rank, re.compile(rf"(?:{name})\b ?(.*)"))
            for each in kind.fields
            for rank, name in enumerate(each.names)
        ]

    def match(self, heading: str) -> Match | None:
        found, spelling = [], in_english(words(heading)) if self.kind is CATALOGUE else words(heading)
        for each, rank, pattern in self._patterns:
            if (match := pattern.fullmatch(spelling)) and (units := self.units_by_key.get(each.key)):
                unit = units.symbol(match[1])
                found.append(Match((unit is None, units.doubt(match[1]), rank), each, unit))
            elif match and not match[1]:
                found.append(Match((False, 0, rank), each, ""))
        return min(found, key=lambda match: match.penalty, default=None)

    def uses(self, row: Row) -> dict[int, Use]:
        """Of several columns for one field, the surest. Equals all stay, for the table to refuse."""
        cells = enumerate(row.cells[:MOST_COLUMNS])
        matches = {index: match for index, cell in cells if cell and (match := self.match(cell))}
        least = {
            match.field: match.penalty for match in sorted(matches.values(), key=lambda m: m.penalty)[::-1]
        }
        surest = {index: match for index, match in matches.items() if match.penalty == least[match.field]}
        return {
            i: Use(m.field.key, m.unit) for i, m in surest.items() if m.unit is not None or not m.field.is_aid
        }

    def lacking(self, uses: Mapping[int, Use]) -> list[Field]:
        used = {use.key for use in uses.values()}
        first, *others = self.kind.fields
        needed = [
            *([first] if used.isdisjoint(self.kind.stand_ins) else []),
            *(f for f in others if f.required),
        ]
        return [each for each in needed if each.key not in used]

    def suffices(self, mapped: ColumnMap) -> bool:
        return len({use.key for use in mapped.uses.values()}) > 1 and not self.lacking(mapped.uses)

    def find(self, grid: Grid) -> ColumnMap:
        """The first row that will do as a header, or else the nearest miss."""
        best, most = 0, (0, 0)
        for row in grid.rows[:HEADER_WITHIN]:
            uses = self.uses(row)
            if self.suffices(ColumnMap(uses=uses)):
                return self.at(grid, row.line)
            merit = (len(uses), sum(map(bool, row.cells)))
            if merit > most and not any(map(is_number, row.cells)):
                best, most = row.line, merit
        return self.at(grid, best)

    def at(self, grid: Grid, line: int) -> ColumnMap:
        """The columns under the header in this line."""
        header = next((row for row in grid.rows if row.line == line), Row(line, []))
        return self.with_units(grid, ColumnMap(line, self.uses(header)))

    def with_units(self, grid: Grid, mapped: ColumnMap) -> ColumnMap:
        """Take in a row of units under the header, if there is one."""
        under = next((row for row in grid.rows if row.line > mapped.header), Row(0, []))
        if not self._holds_units(under, mapped.uses):
            return ColumnMap(mapped.header, mapped.uses, 0, mapped.decimal)
        uses = dict(mapped.uses)
        for index, (key, unit) in mapped.uses.items():
            if (
                key in self.units_by_key
                and (below := self.units_by_key[key].symbol(words(under.cell(index)))) != ""
            ):
                uses[index] = Use(key, below if unit in ("", below) else None)
        return ColumnMap(mapped.header, uses, under.line, mapped.decimal)

    def _holds_units(self, row: Row, uses: Mapping[int, Use]) -> bool:
        cells = [
            (self.units_by_key[use.key], row.cell(i))
            for i, use in uses.items()
            if use.key in self.units_by_key
        ]
        units = [column_units.symbol(words(cell)) for column_units, cell in cells]
        numbers = [
            cell
            for (_, cell), unit in zip(cells, units, strict=True)
            if not unit and re.match(r"\W*\d", cell)
        ]
        return any(units) and not numbers

    def unit_in(self, heading: str, key: str) -> str | None:
        """For a column that the user assigns: the unit at the end of a header that is strange to us."""
        if key not in self.units_by_key:
            return ""
        bracketed = re.search(r"[(\[]([^()\[\]]*)[)\]]$", heading[-200:])
        if bracketed:
            return self.units_by_key[key].symbol(words(bracketed[1]))
        parts = words(heading).split()
        endings = (self.units_by_key[key].symbol(" ".join(parts[start:])) for start in range(len(parts)))
        return next(filter(None, endings), "")
