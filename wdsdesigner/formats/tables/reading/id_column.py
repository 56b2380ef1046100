"""A column of IDs, matched with those of the project in spite of what spreadsheets do to them."""

import re
from collections.abc import Iterable

from wdsdesigner.formats.tables.cells.grid import Row, quoted, tidy
from wdsdesigner.formats.tables.reading.table import Table
from wdsdesigner.model.checks.faults import id_fault
from wdsdesigner.model.errors import InputError

_DECIMAL = re.compile(r"(\d+)[.,](\d+)", re.ASCII)


def _loosely(name: str) -> str:
    return name.casefold().lstrip("0")


class IdColumn:
    def __init__(self, table: Table, key: str, known: Iterable[str]) -> None:
        self._table, self._key = table, key
        self._known = {name: name for name in known}
        self._known = {tidy(name): name for name in self._known} | self._known
        cells = {table.cell(row, key) for row in table.rows}
        self._alike = {_loosely(name): name for name in self._known.values()}
        self._listed = cells
        # 20.0 is 20 written by a program that took it for a number, unless there is also a 20.1.
        self._are_whole = not any(m[2].strip("0") for cell in cells if (m := _DECIMAL.fullmatch(cell)))
        self.lookalikes: list[str] = []
        self._lines: dict[str, int] = {}

    def name(self, row: Row) -> str | None:
        cell = self._table.value(row, self._key)
        if cell not in self._known and self._are_whole and (decimal := _DECIMAL.fullmatch(cell or "")):
            self._table.note("IDs such as 20.0 were read as whole numbers.")
            cell = decimal[1]
        return self._known.get(cell, cell)

    def known(self, row: Row, noun: str) -> str | None:
        """An ID that the project must already have."""
        name = self.name(row)
        if name is not None and name not in self._known:
            twin = self._alike.get(_loosely(name))
            hint = f' There is "{twin}".' if twin else ""
            raise InputError(f"{quoted(name)} is not a {noun} of this network.{hint}")
        return name

    def known_or_new(self, row: Row) -> str:
        name = self.name(row) or ""
        if name not in self._known:
            if fault := id_fault(name):
                raise InputError(f"the ID {quoted(name)} {fault}.")
            twin = self._alike.get(_loosely(name))
            if twin and twin not in self._listed:
                if name.isdecimal() and len(twin) > len(name):
                    raise InputError(
                        f'"{name}" could be "{twin}" with its zeros lost. '
                        f'Write "{twin}", or choose another ID.'
                    )
                self.lookalikes.append(f'"{name}" beside "{twin}"')
        return self.once(row, name)

    def once(self, row: Row, name: str) -> str:
        if (first := self._lines.setdefault(name, row.line)) != row.line:
            raise InputError(f"{self._table.kind.field(self._key).title} {name} is also in row {first}.")
        return name
