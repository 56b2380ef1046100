"""What the sheets of a project share: its units, the selected design's results, and common columns."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from typing import Any

from wdsdesigner.gui.fault_words import fault_words
from wdsdesigner.gui.state.case_view import CaseView
from wdsdesigner.gui.tables.sheet import Column
from wdsdesigner.model.checks.faults import id_fault
from wdsdesigner.model.derived.costs import construction_cost
from wdsdesigner.model.derived.scenarios import has_several_cases
from wdsdesigner.model.derived.size_names import size_names
from wdsdesigner.model.derived.sizing import sizes_in
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.network import Link
from wdsdesigner.model.project import Project
from wdsdesigner.model.requirements import LoadCase
from wdsdesigner.model.results import Assessment, Fault, Shortfall, SteadyState
from wdsdesigner.model.units import Measures, Unit, show_minutes
from wdsdesigner.reports.wording import FAULT_WORDS


def field_column(
    title: str, name: str, unit: Unit | None = None, decimals: int | None = 2, **more: Any
) -> Column:
    """A column that shows and sets one field of its rows."""
    return Column(
        title,
        lambda row: getattr(row, name),
        unit,
        decimals,
        lambda row, v: replace(row, **{name: v}),
        **more,
    )


def id_column(title: str) -> Column:
    def renamed(row: Any, name: str) -> Any:
        if fault := id_fault(name):
            raise InputError(f'"{name}" cannot be an ID: it {fault}.')
        return replace(row, id=name)

    return Column(title, lambda row: row.id, put=renamed)


def repeated_ids(title: str, rows: Sequence[Any]) -> Callable[[Any], Iterable[tuple[str, str]]]:
    counts = Counter(row.id for row in rows)
    return lambda row: [(title, f'The ID "{row.id}" is already in use.')] if counts[row.id] > 1 else []


def _with_time(miss: Shortfall) -> str:
    return fault_words(miss.fault) + ("" if miss.time is None else f" at {show_minutes(miss.time)}")


class SheetContext:
    """Results are for the load case or the moment on show."""

    def __init__(self, project: Project, design: Assessment | None, case_view: CaseView | None) -> None:
        self.project, self.network, self.design = project, project.network, design
        self.units = Measures(project.units)
        self.money = Unit(project.units.currency, 1.0)
        self.case = case_view.case if case_view else next(iter(project.requirements.load_cases), LoadCase())
        self.state = case_view.state if case_view else SteadyState(heads={}, flows={})
        self.left_short = case_view.left_short if case_view else None
        self.todays_envelope = case_view.envelope if case_view and case_view.is_today else None
        self.new = sizes_in(project, design.design) if design else {}
        self.names = size_names(project)
        is_least = has_several_cases(project) or bool(design and design.period)
        self.surplus_title = "Least surplus" if is_least else "Surplus"

    def cost(self, link: Link) -> float | None:
        return construction_cost(link, self.new[link.id]) if link.id in self.new else None

    def fault_column(self, faults: Collection[Fault]) -> Column:
        """Each fault at its worst, whichever case is on show."""
        worst: dict[str, dict[Fault, Shortfall]] = {}
        for miss in sorted(self.design.shortfalls if self.design else (), key=lambda miss: miss.amount):
            if miss.fault in faults:
                worst.setdefault(miss.place, {})[miss.fault] = miss

        def text(row: Any) -> str | None:
            misses = worst.get(row.id, {})
            return ", ".join(_with_time(misses[f]) for f in FAULT_WORDS if f in misses).capitalize() or None

        return Column("Fault", text, alarming=True)
