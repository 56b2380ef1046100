"""The rows under a header that hold data, as opposed to totals, remarks and damage."""

import re
from collections.abc import Collection

from wdsdesigner.formats.numbers import is_number
from wdsdesigner.formats.tables.cells.delimited import COMMA_ADVICE
from wdsdesigner.formats.tables.cells.grid import MOST_ROWS, Grid, Row, announcing, quoted, too_large
from wdsdesigner.formats.tables.kinds import CATALOGUE, TableKind
from wdsdesigner.formats.tables.reading.headers import ColumnMap
from wdsdesigner.model.errors import InputError, named, raise_faults
from wdsdesigner.model.pipe_standards import names_a_grade, without_grades

_TOTAL = re.compile(
    r"((grand |sub-? ?)?totals?|sum|summe|gesamt|suma|totale|totaal"
    r"|итого|всего|合计|合計|average|mean)( .*|:)?",
    re.IGNORECASE,
)
_RULE = re.compile(r"```\w*|[-=_:]{3,}")
_SPLIT_NUMBER = re.compile(r"[^.,]*\d,\d")
_REMARK = re.compile(r"[^;|\t]*[^\W\d]{2}:? [^\W\d]{2}[^;|\t]*")


class DataRows:
    """`ids` are those of the project, since a junction may well be called "Total"."""

    def __init__(self, grid: Grid, kind: TableKind, mapped: ColumnMap, ids: Collection[str]) -> None:
        self._grid, self._ids = grid, ids
        self.header = next((row for row in grid.rows if row.line == mapped.header), Row(0, []))
        columns = {use.key: index for index, use in mapped.uses.items()}
        self._key = next(columns[key] for key in (kind.fields[0].key, *kind.stand_ins) if key in columns)
        self._price = columns.get("cost")
        self._required = {index for index, use in mapped.uses.items() if kind.field(use.key).required}
        self._required |= {self._key, columns.get("roughness", self._key)} if kind is CATALOGUE else set()
        self._numeric = [index for index, use in mapped.uses.items() if kind.field(use.key).measure]
        self._width = 1 + max(*mapped.uses, *(i for i, cell in enumerate(self.header.cells) if cell), 0)
        self.rows: list[Row] = []
        self.notices: list[str] = []
        passed: dict[str, list[str]] = {}
        for row in announcing(grid.place, grid.rows):
            if row.line <= max(mapped.header, mapped.units_row) or row.cells == self.header.cells:
                continue
            if reason := self._not_data(row):
                passed.setdefault(reason, []).append(str(row.line))
            else:
                self.rows.append(row)
        if not self.rows:
            raise InputError(f"{grid.place}: there are no rows under the header.")
        if len(self.rows) > MOST_ROWS:
            raise too_large(grid.place)
        for reason, lines in passed.items():
            self.notices.append(f"{grid.place}: passed over as {reason}: {named('row', lines)}.")
        self._check_merges()
        if grid.separator and self.header.cells:
            self._check_shape()

    def _not_data(self, row: Row) -> str | None:
        key = row.cell(self._key)
        filled = [cell for cell in row.cells if cell]
        if key in self._ids:
            return None
        at_end = row.line == self._grid.rows[-1].line
        if _TOTAL.fullmatch(key) or ((at_end or not key) and _TOTAL.fullmatch(filled[0])):
            return "totals"
        if self._price is not None and self._is_heading(row, filled):
            return "headings"
        is_sentence = len(filled) == 1 and _REMARK.fullmatch(filled[0][:200])
        if is_sentence or filled[0].startswith("# ") or all(map(_RULE.fullmatch, filled)):
            return "remarks"
        return None

    def _is_heading(self, row: Row, filled: list[str]) -> bool:
        """Of a price list: it names the class or the material of the rows below."""
        has_numbers = any(re.search(r"\d", without_grades(cell)) for cell in filled)
        is_words = len(filled) == 1 or not (has_numbers or row.cell(self._price or 0))
        return is_words and any(map(names_a_grade, filled))

    def _check_merges(self) -> None:
        raise_faults(
            [
                f"{self._grid.place}, row {row.line}: {quoted(row.cell(first))} "
                "is merged across columns that mean different things."
                for row in self.rows
                for first, span in row.spans.items()
                if is_number(row.cell(first))
                and sum(first <= index < first + span for index in self._numeric) > 1
            ]
        )

    def _check_shape(self) -> None:
        place = self._grid.place
        raise_faults(
            [f"{place}, row {row.line}: {fault}" for row in self.rows if (fault := self._fault(row))]
        )
        if short := [str(row.line) for row in self.rows if len(row.cells) < self._width]:
            self.notices.append(
                f"{place}: fewer cells than headers in {named('row', short)}. The last were taken as empty."
            )

    def _fault(self, row: Row) -> str | None:
        separator = self._grid.separator
        for cell in row.cells:
            if "\n" in cell and cell.count(separator) >= self._width - 1:
                return f"a quote is not closed, so {quoted(cell)} runs on into the next rows."
        # A decimal comma pushes the cells along, and hides if the last of them was empty.
        pushed = (
            separator == ","
            and len(row.cells) > len(self.header.cells)
            and self._width - 1 not in self._required
            and any(_SPLIT_NUMBER.match(f"{row.cell(i)},{row.cell(i + 1)}") for i in self._numeric)
        )
        if pushed or any(row.cells[self._width :]):
            advice = f" {COMMA_ADVICE}" if separator == "," else ""
            return f"there are more cells than headers.{advice}"
        return None
