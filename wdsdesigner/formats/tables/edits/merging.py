"""What the tables of junctions and of links share: rows that add to or update the project by ID."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from wdsdesigner.formats.tables.cells.grid import Row
from wdsdesigner.formats.tables.reading.id_column import IdColumn
from wdsdesigner.formats.tables.reading.table import Table
from wdsdesigner.model.errors import counted, listed, named
from wdsdesigner.model.network import Junction, Link, Source


def unless_same(new: Any, old: Any) -> Any:
    """The old number if the new differs only by the rounding of an export, so that results stay fresh."""
    are_numbers = isinstance(new, int | float) and isinstance(old, int | float)
    return old if are_numbers and math.isclose(new, old, rel_tol=1e-12) else new


class Merge:
    def __init__(self, table: Table, noun: str, elements: Sequence[Junction] | Sequence[Link]) -> None:
        self.table, self._noun = table, noun
        self.before: dict[str, Any] = {element.id: element for element in elements}
        self.ids = IdColumn(table, table.kind.fields[0].key, self.before)
        self._remarks = defaultdict[str, list[str]](list)

    def remark(self, sentence: str, name: str) -> None:
        """Gather the IDs of which the same is to be said. They go where the sentence has {}."""
        self._remarks[sentence].append(name)

    def given(self, row: Row, key: str, name: str) -> Any:
        """The value of a column in which an empty cell leaves things as they are."""
        value = self.table.value(row, key)
        if value is None and key in self.table.columns and name in self.before:
            self.remark(f"an empty cell left the {self.table.kind.field(key).title} of {{}} as it was.", name)
        return value

    def optional(self, row: Row, old: Junction | Link, keys: Iterable[str]) -> dict[str, Any]:
        """The values of columns in which an empty cell means none."""
        present = (key for key in keys if key in self.table.columns)
        return {key: unless_same(self.table.value(row, key), getattr(old, key)) for key in present}

    def report(self, after: Iterable[Junction | Link]) -> str:
        """Note the remarks, and return a sentence on what the table does."""
        for sentence, names in self._remarks.items():
            self.table.note(sentence.format(named(self._noun, names)))
        if self.ids.lookalikes:
            self.table.note(f"added under an ID much like another: {listed(self.ids.lookalikes)}.")
        return outcome(self._noun, self.before, after)


def outcome(noun: str, before: Mapping[str, Any], after: Iterable[Junction | Source | Link]) -> str:
    differing = [element.id for element in after if element != before.get(element.id)]
    changed = [name for name in differing if name in before]
    parts = [f"{counted(added, noun)} added"] if (added := len(differing) - len(changed)) else []
    parts += [f"{counted(len(changed), noun)} changed ({listed(changed)})"] if changed else []
    return f"{', '.join(parts) or f'No {noun} changed'}."
