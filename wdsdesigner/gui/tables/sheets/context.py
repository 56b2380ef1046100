"""What the sheets of a project share: its units, the selected design's results, and common columns."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

from wdsdesigner.gui.state.case_view import CaseView
from wdsdesigner.gui.tables.sheet import Column
from wdsdesigner.model.catalogue import diameter_key
from wdsdesigner.model.checks.faults import id_fault
from wdsdesigner.model.derived.costs import construction_cost
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.network import Link
from wdsdesigner.model.project import Project
from wdsdesigner.model.requirements import LoadCase
from wdsdesigner.model.results import LINK_FAULTS, Assessment, SteadyState
from wdsdesigner.model.units import Measures, Unit
from wdsdesigner.reports.wording import FAULT_WORDS, places_with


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


class SheetContext:
    """Results are for the load case on show."""

    def __init__(self, project: Project, design: Assessment | None, case_view: CaseView | None) -> None:
        self.project, self.network, self.design = project, project.network, design
        self.units = Measures(project.units)
        self.money = Unit(project.units.currency, 1.0)
        self.case = case_view.case if case_view else next(iter(project.requirements.load_cases), LoadCase())
        self.state = case_view.state if case_view else SteadyState(heads={}, flows={})
        self.left_short = case_view.left_short if case_view else None
        self.new = design.design.diameters if design else {}
        self._sizes = {diameter_key(size.diameter): size for size in project.catalogue}

    def cost(self, link: Link) -> float | None:
        diameter = self.new.get(link.id)
        return construction_cost(link, self._sizes[diameter_key(diameter)]) if diameter else None

    def fault_column(self, of_links: bool) -> Column:
        found: dict[str, list[str]] = {}
        for fault, words in FAULT_WORDS.items():
            if self.design and (fault in LINK_FAULTS) == of_links:
                for place in places_with(self.design, fault):
                    found.setdefault(place, []).append(words.removeprefix("with a "))
        return Column(
            "Fault", lambda row: ", ".join(found.get(row.id, ())).capitalize() or None, alarming=True
        )
