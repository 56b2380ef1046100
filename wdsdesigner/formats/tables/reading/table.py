"""The one reader: a grid under a column map, as rows of values in SI."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from wdsdesigner.formats.numbers import CURRENCY
from wdsdesigner.formats.tables.cells.grid import Grid, Row, Unreadable, announcing, column_letter, quoted
from wdsdesigner.formats.tables.kinds import CATALOGUE, LINKS, TableKind
from wdsdesigner.formats.tables.reading.answers import Answers, OpenQuestion
from wdsdesigner.formats.tables.reading.data_rows import DataRows
from wdsdesigner.formats.tables.reading.headers import ColumnMap, Headers
from wdsdesigner.formats.tables.reading.number_column import NumberColumn
from wdsdesigner.formats.tables.reading.table_file import TableFile
from wdsdesigner.formats.tables.units import IN_CURRENCY, words
from wdsdesigner.model.errors import InputError, named, raise_faults
from wdsdesigner.model.network import nodes_of
from wdsdesigner.model.project import Project

Made = TypeVar("Made")

UNIT_FOUND_LATER = ("cost", "nominal_size")  # the rest of a price list may tell it


class Table:
    def __init__(
        self,
        grid: Grid,
        headers: Headers,
        mapped: ColumnMap,
        project: Project,
        answers: Answers | None = None,
    ) -> None:
        self.place, self.kind = grid.place, headers.kind
        self.answers, self._uses, self._grid = answers or Answers(), mapped.uses, grid
        self._fields = {each.key: each for each in self.kind.fields}
        self._check_header(grid, headers, mapped)
        elements = project.network.links if self.kind is LINKS else nodes_of(project.network)
        body = DataRows(grid, self.kind, mapped, {e.id for e in elements if not self.kind.fields[0].measure})
        self.rows, self._header, self.header_line = body.rows, body.header, mapped.header
        self.notices = [*grid.notices, *body.notices]
        self.columns: dict[str, int] = {}
        self.numbers: dict[str, NumberColumn] = {}
        for index, (key, unit) in sorted(mapped.uses.items()):
            if (first := self.columns.setdefault(key, index)) != index:
                if self._fields[key].is_aid and key != "wall":
                    continue
                both = f"{self._heading(first)} and {self._heading(index)}"
                raise self._header_fault(f"{both} could both be the {self._fields[key].title}. Keep one.")
            if key in headers.units_by_key:
                self._add_numbers(key, unit, headers, project)
        self._settle_marks(mapped.decimal, grid.separator)
        width = max(len(row.cells) for row in self.rows)
        spare = (index for index in range(width) if index not in mapped.uses)
        if unused := [self._heading(i) for i in spare if any(row.cell(i) for row in self.rows)]:
            self.note(f"not used: {named('column', unused)}.")

    def _check_header(self, grid: Grid, headers: Headers, mapped: ColumnMap) -> None:
        if not grid.rows:
            raise InputError(f"{self.place}: there is nothing in it.")
        if headers.suffices(mapped):
            return
        advice = f"A header should read like {self.kind.example}"
        if not mapped.uses:
            raise InputError(f"{self.place}: no header row was found. {advice}")
        lacking = " or the ".join(each.title for each in headers.lacking(mapped.uses))
        fault = f"no column was found for the {lacking}" if lacking else "no column of values was found"
        where = f", row {mapped.header}" if mapped.header else ""
        raise InputError(f"{self.place}{where}: {fault}. {advice}")

    def _header_fault(self, fault: str) -> InputError:
        where = f", row {self._header.line}" if self._header.line else ""
        return InputError(f"{self.place}{where}: {fault}")

    def heading(self, key: str) -> str:
        return self._header.cell(self.columns[key]) if key in self.columns else ""

    def _heading(self, index: int) -> str:
        return quoted(cell) if (cell := self._header.cell(index)) else column_letter(index)

    def _add_numbers(self, key: str, unit: str | None, headers: Headers, project: Project) -> None:
        index, column_units = self.columns[key], headers.units_by_key[key]
        heading = self._heading(index)
        is_money = self._fields[key].measure in IN_CURRENCY
        if unit is None:
            known = f" Use {', '.join(column_units.choices)}." if column_units.choices else ""
            raise self._header_fault(
                f"the unit of column {heading} is not known, or is given in two ways."
                f"{known}{column_units.advice}"
            )
        cells = (cell for row in self.rows if not isinstance(cell := row.cell(index), Unreadable))
        column = self.numbers[key] = NumberColumn(cells, column_units, unit, self._fields[key].measure)
        if column.is_assumed and not (self.kind is CATALOGUE and key in UNIT_FOUND_LATER):
            assumed = column_units.usual if is_money else f"in {column_units.usual}"
            self.note(f"column {heading} names no unit and was read {assumed}.")
        if len(column.currencies) > 1:
            signs = " and ".join(sorted(column.currencies))
            raise self._header_fault(f"column {heading} mixes {signs}. Give all prices in one currency.")
        own = project.units.currency
        signs_used = column.currencies or {sign.upper() for sign in CURRENCY.findall(heading) if is_money}
        if own and signs_used - {own.upper()}:
            self.note(f"prices in {min(signs_used)} were not converted to the project's {own}.")

    def _settle_marks(self, chosen: str, separator: str) -> None:
        """A column whose own numbers leave the decimal mark open follows the others, if they agree."""
        columns = self.numbers.values()
        marks = {column.mark for column in columns if column.mark}
        if separator == "," and not any("," in text for column in columns for text in column.texts):
            marks = {"."}
        shared = marks.pop() if len(marks) == 1 else ""
        for column in columns:
            column.mark = chosen or column.mark or ("" if column.is_mixed else shared)

    def note(self, notice: str) -> None:
        if (text := f"{self.place}: {notice}") not in self.notices:
            self.notices.append(text)

    def cell(self, row: Row, key: str) -> str:
        return row.cell(self.columns[key]) if key in self.columns else ""

    def cells(self, row: Row, *keys: str) -> list[str]:
        """The filled cells of all columns that are used for these fields, in the order of the keys."""
        indices = (index for key in keys for index, use in self._uses.items() if use.key == key)
        return [cell for index in indices if (cell := row.cell(index)) and not isinstance(cell, Unreadable)]

    def other_rows(self) -> list[Row]:
        """Titles, headings and remarks."""
        taken = {self._header.line, *(row.line for row in self.rows)}
        return [row for row in self._grid.rows if row.line not in taken and row.cells != self._header.cells]

    def unused_headings(self) -> list[str]:
        return [cell for index, cell in enumerate(self._header.cells) if index not in self._uses]

    def value(self, row: Row, key: str) -> Any:
        """A number in SI, one of the field's choices, or text. None for an empty cell or an absent column."""
        cell, field = self.cell(row, key), self._fields[key]
        if isinstance(cell, Unreadable):
            raise InputError(f"the {field.title} is {cell}.")
        if not cell and field.required:
            raise InputError(f"the {field.title} is missing.")
        if not cell:
            return None
        if field.measure:
            try:
                return self.numbers[key].value(cell)
            except InputError as error:
                raise InputError(f"{field.title} {error}") from error
        if field.choices and words(cell) not in field.choices:
            raise self.refusal(row, key, f"is not one of {', '.join(field.choices)}.")
        return field.choices[words(cell)] if field.choices else str(cell)

    def refusal(self, row: Row, key: str, reason: str) -> InputError:
        return InputError(f"{self._fields[key].title} {quoted(self.cell(row, key))} {reason}")

    def each(self, make: Callable[[Row], Made]) -> list[Made]:
        """What `make` gives for every row, or else all the faults at once."""
        return self.each_of((row, partial(make, row)) for row in self.rows)

    def each_of(self, tasks: Iterable[tuple[Row, Callable[[], Made]]]) -> list[Made]:
        made, faults = [], []
        for row, make in announcing(self.place, tasks):
            try:
                made.append(make())
            except OpenQuestion as question:
                raise OpenQuestion(
                    f"{self.place}, row {row.line}: {question}", *question.settled_by
                ) from None
            except InputError as error:
                faults.append(f"{self.place}, row {row.line}: {error}")
        raise_faults(list(dict.fromkeys(faults)))
        return made


def read_table(
    path: Path, kind: TableKind, project: Project, encoding: str | None = None, answers: Answers | None = None
) -> Table:
    """Read a file by its own headers."""
    headers = Headers(kind, project)
    grid = TableFile(path).grid(headers, encoding=encoding)
    return Table(grid, headers, headers.find(grid), project, answers)
