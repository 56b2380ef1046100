"""Merged cells, which a file holds once and a person reads on every row that they cover."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from wdsdesigner.formats.tables.cells.grid import MOST_CELLS, MOST_COLUMNS, Row, too_large


class Merge(NamedTuple):
    line: int
    column: int  # its index
    height: int
    width: int


def unmerged(place: str, rows: list[Row], merges: Iterable[Merge]) -> list[Row]:
    """Each range's content is repeated down its first column. What the range hides from sight is dropped."""
    lines = [row.line for row in rows]
    covering = defaultdict[int, list[tuple[Merge, str]]](list)
    covered = 0
    for merge in merges:
        first, end = bisect_left(lines, merge.line), bisect_left(lines, merge.line + merge.height)
        if first == end or merge.column >= MOST_COLUMNS:
            continue
        if (covered := covered + end - first) > MOST_CELLS // 10:
            raise too_large(place)
        content = rows[first].cell(merge.column) if lines[first] == merge.line else ""
        for line in lines[first:end]:
            covering[line].append((merge, content))
    changed = (_as_seen(row, covering[row.line]) if row.line in covering else row for row in rows)
    return [row for row in changed if row]


def _as_seen(row: Row, merges: list[tuple[Merge, str]]) -> Row | None:
    """None if the row holds nothing but repeats."""
    cells = row.cells[:MOST_COLUMNS]
    for merge, _ in merges:
        hidden = slice(merge.column + (merge.line == row.line), merge.column + merge.width)
        cells[hidden] = [""] * len(cells[hidden])
    if not any(cells):
        return None
    for merge, content in merges:
        cells += [""] * (merge.column + 1 - len(cells))
        cells[merge.column] = content
    return Row(row.line, cells, {merge.column: merge.width for merge, _ in merges if merge.width > 1})
