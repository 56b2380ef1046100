"""A table as data: its rows, its columns, and how typed or pasted text becomes an edit. No widgets."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from wdsdesigner.formats.numbers import decimal_mark, read_number
from wdsdesigner.model.errors import InputError, listed
from wdsdesigner.model.project import Project
from wdsdesigner.model.units import Unit

_LARGEST = 1e9
_MOST_CHOICES_TOLD = 12


def _terms(text: str) -> set[str]:
    return set(re.findall(r"[\d./]+|[^\W\d]+", text.replace(",", ".").lower()))


@dataclass(frozen=True)
class Column:
    title: str
    value: Callable[[Any], Any]  # of a row: text, a number in SI, or None for an empty cell
    unit: Unit | None = None  # makes it a column of numbers
    decimals: int | None = 2  # None for as many as it takes
    # An editable column has one of these: a new row from a row and a value, or an edit of the project.
    put: Callable[[Any, Any], Any] | None = None
    edit: Callable[[Project, list[tuple[Any, Any]]], Project] | None = None
    choices: Mapping[str, Any] = field(default_factory=dict)  # the only texts taken, with their values
    optional: bool = False
    above_zero: bool = False
    not_negative: bool = False
    inherited: Callable[[Any], Any] | None = None  # shown faintly in an empty cell
    alarming: bool = False
    tip: str = ""

    @property
    def editable(self) -> bool:
        return bool(self.put or self.edit)

    @property
    def heading(self) -> str:
        return self.unit.heading(self.title) if self.unit else self.title

    def text(self, row: Any) -> str:
        value = self.value(row)
        if value is None and self.inherited:
            value = self.inherited(row)
        if value is None or self.unit is None:
            return value or ""
        return format(self.unit.from_si(value), ",.6g" if self.decimals is None else f"z,.{self.decimals}f")

    def exact_text(self, row: Any, mark: str = ".") -> str:
        """For an editor or the clipboard: all the digits, and no thousands separators."""
        value = self.value(row)
        if value is None or self.unit is None:
            return value or ""
        return f"{self.unit.from_si(value):z.10g}".replace(".", mark)

    def _chosen(self, text: str) -> Any:
        """A choice in full, by its first letters, or by some of its words and numbers: "110 16"."""
        typed = _terms(text)
        tests: tuple[Callable[[str], bool], ...] = (
            lambda choice: choice.lower() == text.lower(),
            lambda choice: choice.lower().startswith(text.lower()) and not text[-1].isdigit(),
            lambda choice: bool(typed) and typed <= _terms(choice),
        )
        found = next(filter(None, (list(filter(test, self.choices)) for test in tests)), [])
        if len(found) != 1:
            relation = "could be any of" if found else "is not one of"
            raise InputError(
                f'"{text}" {relation} {listed(found or list(self.choices), _MOST_CHOICES_TOLD)}.'
            )
        return self.choices[found[0]]

    def parse(self, text: str, mark: str, own_mark: str) -> Any:
        if not text:
            if not self.optional:
                raise InputError(f"{self.title} cannot be empty.")
            return None
        if self.choices:
            return self._chosen(text)
        if self.unit is None:
            return text
        number = read_number(text.removesuffix(self.unit.symbol), mark, own_mark)
        if (self.above_zero and number < 1e-6) or (self.not_negative and number < 0):
            raise InputError(f"{self.title} must be {'above zero' if self.above_zero else 'zero or more'}.")
        if abs(number) > _LARGEST:
            raise InputError(f'"{text}" is too large.')
        return self.unit.to_si(number)


class Cell(NamedTuple):
    row: int  # in the project's order; past the end for a new row
    column: int
    text: str


class CellError(InputError):
    def __init__(self, cell: Cell, reason: str) -> None:
        super().__init__(reason)
        self.cell = cell


# Given all rows, a test of one: the title of a column at fault and the reason, for each fault.
RowCheck = Callable[[Sequence[Any]], Callable[[Any], Iterable[tuple[str, str]]]]


@dataclass(frozen=True)
class Sheet:
    noun: str = "row"
    rows: Sequence[Any] = ()
    columns: Sequence[Column] = ()
    store: Callable[[Project, Sequence[Any]], Project] | None = None  # all rows: old in order, then new
    delete: Callable[[Project, Collection[int]], Project] | None = None
    new_rows: Callable[[], Iterator[Any]] | None = None
    check: RowCheck | None = None

    def filled(self, project: Project, cells: Sequence[Cell], own_mark: str = ".") -> Project:
        """The project with these cells typed in: all of them, or else none and a CellError."""
        rows = list(self.rows)
        later = dict[int, list[tuple[Cell, Any]]]()
        fresh = self.new_rows() if self.new_rows else iter(())
        mark = decimal_mark(cell.text for cell in cells if self.columns[cell.column].unit)
        touched: dict[int, dict[str, Cell]] = {}
        for cell in cells:
            column = self.columns[cell.column]
            try:
                while cell.row >= len(rows):
                    if (row := next(fresh, None)) is None:
                        raise InputError("This table takes no more rows.")
                    rows.append(row)
                touched.setdefault(cell.row, {})[column.title] = cell
                # Text that is unchanged must not round the stored value, or cut a length from its drawing.
                if cell.row < len(self.rows) and cell.text == column.exact_text(
                    self.rows[cell.row], own_mark
                ):
                    continue
                if column.put:
                    rows[cell.row] = column.put(rows[cell.row], column.parse(cell.text, mark, own_mark))
                elif column.edit:
                    later.setdefault(cell.column, []).append((cell, column.parse(cell.text, mark, own_mark)))
            except InputError as error:
                raise CellError(cell, str(error)) from error
        faults_of = self.check(rows) if self.check else lambda _: ()
        for number, titles in touched.items():
            for title, reason in faults_of(rows[number]):
                # A fault that was there before must not block the mending of another.
                if title in titles or number >= len(self.rows):
                    raise CellError(titles.get(title) or next(iter(titles.values())), reason)
        if self.store and rows != list(self.rows):
            project = self.store(project, rows)
        for number, entries in later.items():
            if edit := self.columns[number].edit:
                try:
                    project = edit(project, [(rows[cell.row], value) for cell, value in entries])
                except InputError as error:
                    raise CellError(entries[0][0], str(error)) from error
        return project
