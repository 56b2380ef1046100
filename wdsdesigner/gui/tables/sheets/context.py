"""What the sheets of a project share: its units, the selected design's results, and common columns."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from wdsdesigner.gui.fault_words import fault_words
from wdsdesigner.gui.state.case_view import CaseView
from wdsdesigner.gui.tables.sheet import Column
from wdsdesigner.model.checks.faults import id_fault
from wdsdesigner.model.derived.costs import link_costs
from wdsdesigner.model.derived.origins import link_origins, node_origins
from wdsdesigner.model.derived.pipes import head_loss_in, velocity_in
from wdsdesigner.model.derived.priced_works import priced_works
from wdsdesigner.model.derived.scenarios import has_several_cases
from wdsdesigner.model.derived.schemes import laid_out, parts_of
from wdsdesigner.model.derived.size_names import size_names
from wdsdesigner.model.derived.sizing import sizes_in
from wdsdesigner.model.design import Design
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.network import Link, Source
from wdsdesigner.model.project import Project
from wdsdesigner.model.requirements import LoadCase
from wdsdesigner.model.results import LINK_FAULTS, Assessment, Fault, Shortfall, SteadyState
from wdsdesigner.model.units import Measures, Unit, show_minutes
from wdsdesigner.reports import works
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


def with_id(row: Any, name: str) -> Any:
    if fault := id_fault(name):
        raise InputError(f'"{name}" cannot be an ID: it {fault}.')
    return replace(row, id=name)


def id_column(title: str) -> Column:
    return Column(title, lambda row: row.id, put=with_id)


def repeated_ids(title: str, rows: Sequence[Any]) -> Callable[[Any], Iterable[tuple[str, str]]]:
    counts = Counter(row.id for row in rows)
    return lambda row: [(title, f'The ID "{row.id}" is already in use.')] if counts[row.id] > 1 else []


def _with_time(miss: Shortfall) -> str:
    return fault_words(miss.fault) + ("" if miss.time is None else f" at {show_minutes(miss.time)}")


class SheetContext:
    """Results are for the load case or the moment on show."""

    def __init__(self, project: Project, design: Assessment | None, case_view: CaseView | None) -> None:
        self.project, self.network, self.design = project, project.network, design
        self.scheme, self._pipes = laid_out(project, design.design) if design else (project, Design())
        self.units = Measures(project.units)
        self.money = Unit(project.units.currency, 1.0)
        self.case = case_view.case if case_view else next(iter(project.requirements.load_cases), LoadCase())
        self.state = case_view.state if case_view else SteadyState(heads={}, flows={})
        self.left_short = case_view.left_short if case_view else None
        self.todays_envelope = case_view.envelope if case_view and case_view.is_today else None
        self.new = sizes_in(project, self._pipes)
        self.names = size_names(project)
        is_least = has_several_cases(project) or bool(design and design.period)
        self.surplus_title = "Least surplus" if is_least else "Surplus"

    @cached_property
    def _laid(self) -> dict[str, Link]:
        return {link.id: link for link in self.scheme.network.links}

    @cached_property
    def _sizes(self) -> dict[str, str]:
        return works.sizes_by_link(self.scheme, self._pipes)

    @cached_property
    def _costs(self) -> dict[str, float]:
        origins, costs = link_origins(self.scheme), defaultdict[str, float](float)
        for link, cost in link_costs(self.scheme, self._pipes).items() if self.design else ():
            costs[origins.get(link, link)] += cost
        return costs

    def _parts(self, link: Link) -> list[Link]:
        return [self._laid[part] for part in parts_of(self.scheme, link.id) if part in self._laid]

    def built(self, source: Source) -> Source:
        """At the height and of the volume that the design gives it."""
        return next((each for each in self.scheme.network.sources if each.id == source.id), source)

    def size(self, link: Link) -> str | None:
        return self._sizes.get(link.id)

    def cost(self, link: Link) -> float | None:
        """With its valves."""
        return self._costs.get(link.id)

    def velocity(self, link: Link) -> float | None:
        """In its narrowest part."""
        speeds = (velocity_in(self._pipes, part, self.state) for part in self._parts(link))
        return max((speed for speed in speeds if speed is not None), default=None)

    def head_loss(self, link: Link) -> float | None:
        losses = [loss for part in self._parts(link) if (loss := head_loss_in(part, self.state)) is not None]
        return sum(losses) if losses else None

    def works_columns(self) -> list[Column]:
        """One, where the design has valves, parts or dead ends in its links."""
        scheme, said = self.scheme, defaultdict[str, list[str]](list)
        for work in priced_works(scheme):
            if (valve := works.valve_of(scheme, work)) or work.model:
                said[valve.link if valve else work.place].append(works.work_words(scheme, work))
        for link, words in works.pipework(scheme, self._pipes):
            if words != self._sizes.get(link):
                said[link].append(words)
        column = Column(
            "Works", lambda link: "; ".join(said.get(link.id, ())) or None, tip="In the selected design"
        )
        return [column] if said else []

    def fault_column(self, faults: Collection[Fault]) -> Column:
        """Each fault at its worst, whichever case is on show. A link has those of all that lies in it."""
        of_links = not set(LINK_FAULTS).isdisjoint(faults)
        origins, inside = link_origins(self.scheme), node_origins(self.scheme) if of_links else {}
        worst: dict[str, dict[Fault, Shortfall]] = {}
        for miss in sorted(self.design.shortfalls if self.design else (), key=lambda miss: miss.amount):
            if miss.fault in faults:
                place = origins.get(miss.place, miss.place) if of_links else miss.place
                worst.setdefault(place, {})[miss.fault] = miss
            elif miss.place in inside and miss.fault not in LINK_FAULTS:
                worst.setdefault(inside[miss.place], {})[miss.fault] = miss

        def text(row: Any) -> str | None:
            misses = worst.get(row.id, {})
            return ", ".join(_with_time(misses[f]) for f in FAULT_WORDS if f in misses).capitalize() or None

        return Column("Fault", text, alarming=True)
