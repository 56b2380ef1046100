"""The sheet of patterns: a row for each, and a column for each step of time."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import count, cycle, islice
from statistics import fmean
from typing import Any

from wdsdesigner.formats.inp.filed_devices import FiledDevices
from wdsdesigner.gui.tables.sheet import Column, Sheet
from wdsdesigner.gui.tables.sheets.context import SheetContext, repeated_ids, with_id
from wdsdesigner.model.derived.period import DAY
from wdsdesigner.model.edits.patterns import delete_patterns, pattern_users, set_patterns
from wdsdesigner.model.errors import InputError, named
from wdsdesigner.model.network import Times
from wdsdesigner.model.project import Project
from wdsdesigner.model.units import PLAIN, show_clock

MOST_STEPS = 672  # that are shown: a week in quarters of an hour


@dataclass(frozen=True)
class _Pattern:
    id: str
    factors: tuple[float, ...]


def _with_steps(pattern: _Pattern, steps: float) -> _Pattern:
    if steps != int(steps) or steps > MOST_STEPS:
        raise InputError(f"Give a whole number of steps, {MOST_STEPS} at most.")
    return replace(pattern, factors=tuple(islice(cycle(pattern.factors or [1.0]), int(steps))))


def _step_column(step: int, times: Times) -> Column:
    def put(pattern: _Pattern, factor: float) -> _Pattern:
        factors = list(
            _with_steps(pattern, step + 1).factors if step >= len(pattern.factors) else pattern.factors
        )
        factors[step] = factor
        return replace(pattern, factors=tuple(factors))

    return Column(
        show_clock(step * times.pattern_step),
        lambda pattern: pattern.factors[step] if step < len(pattern.factors) else None,
        PLAIN,
        put=put,
        inherited=lambda pattern: pattern.factors[step % len(pattern.factors)] if pattern.factors else None,
        tip="What the demand is multiplied by. A pattern repeats, as the faint values show.",
    )


def pattern_sheet(context: SheetContext) -> Sheet:
    network, users = context.network, pattern_users(context.network)
    patterns = [_Pattern(*each) for each in network.patterns.items()]
    steps = min(max((len(pattern.factors) for pattern in patterns), default=0), MOST_STEPS)
    constant = (1.0,) * min(max(DAY // network.times.pattern_step, 1), MOST_STEPS)

    def check_unnamed(names: Iterable[str]) -> None:
        if used := sorted(FiledDevices(network).patterns_in_use.intersection(names)):
            raise InputError(f"The file uses {named('pattern', used)} for a pump, energy or quality too.")

    def renamed(pattern: _Pattern, name: str) -> Any:
        check_unnamed([pattern.id])
        return with_id(pattern, name)

    def remove(project: Project, rows: Collection[int]) -> Project:
        check_unnamed(names := {patterns[row].id for row in rows})
        return delete_patterns(project, names)

    def store(project: Project, rows: Sequence[_Pattern]) -> Project:
        return set_patterns(project, [(row.id, row.factors) for row in rows])

    columns = [
        Column("Pattern", lambda pattern: pattern.id, put=renamed),
        Column("Used by", lambda pattern: len(users.get(pattern.id, ())), PLAIN, 0, tip="So many nodes"),
        Column("Mean", lambda pattern: fmean(pattern.factors or [1.0]), PLAIN),
        Column("Peak", lambda pattern: max(pattern.factors, default=None), PLAIN),
        Column("Steps", lambda pattern: len(pattern.factors), PLAIN, 0, _with_steps, above_zero=True),
        *(_step_column(step, network.times) for step in range(steps)),
    ]
    return Sheet(
        "pattern",
        patterns,
        columns,
        store=store,
        delete=remove,
        new_rows=lambda: (_Pattern(name, constant) for n in count(1) if (name := f"Pattern{n}") not in users),
        check=lambda rows: repeated_ids("Pattern", rows),
    )
