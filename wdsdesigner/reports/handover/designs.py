"""What is handed over: the designs, their front, and what is known of the search that found them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from wdsdesigner.model.checks.missing import design_faults
from wdsdesigner.model.derived.schemes import as_judged
from wdsdesigner.model.design import Design
from wdsdesigner.model.errors import InputError, listed, raise_faults
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import Assessment, Result, RunRecord
from wdsdesigner.model.settings import RunSettings
from wdsdesigner.model.units import show_minutes
from wdsdesigner.reports.works import is_refitted

if TYPE_CHECKING:
    from wdsdesigner.reports.handover.simulated import PeriodResults
    from wdsdesigner.search.run import RunSnapshot

NOT_FEASIBLE = "NOT FEASIBLE"
PDF_SUFFIX = ".pdf"


@dataclass(frozen=True, kw_only=True)
class SearchRecord:
    """The run that found the front."""

    settings: RunSettings
    records: tuple[RunRecord, ...]
    seconds: float
    is_repeatable: bool = True  # neither continued, nor begun from a design that `command` does not name
    command: tuple[str, ...] = ()  # the words that posed the problem, with no budget, seed or output


@dataclass(frozen=True, kw_only=True)
class Handover:
    project: Project
    version: str  # of the program
    designs: tuple[Assessment, ...]  # each has a name
    front: "RunSnapshot | None" = None
    front_is_stale: bool = False
    search: SearchRecord | None = None

    @property
    def title(self) -> str:
        return self.project.name or "Untitled"

    @property
    def program(self) -> str:
        return f"WDS Designer {self.version}"

    def name_of(self, design: Assessment) -> str:
        """Numbered where there are several, as their sheets and figures are."""
        if len(self.designs) == 1:
            return design.design.name
        return f"{next(n for n, each in enumerate(self.designs, 1) if each is design)}. {design.design.name}"

    def warning(self, design: Assessment | None = None) -> str:
        """For every page, sheet and figure about one design, or about all. Empty if they are feasible."""
        failing = [self.name_of(d) for d in ([design] if design else self.designs) if not d.feasible]
        if failing and (design or len(self.designs) == 1):
            return f"{NOT_FEASIBLE}: this design does not meet its requirements"
        return f"{NOT_FEASIBLE}: {listed(failing, 4)}" if failing else ""

    def was_refitted(self, design: Assessment) -> bool:
        """Whether a kept design had to be changed to suit today's links and catalogue."""
        kept = (each for each in self.project.kept if each.name == design.design.name)
        return any(is_refitted(each, design.design) for each in kept)

    @cached_property
    def _periods(self) -> "list[PeriodResults | None]":
        from wdsdesigner.reports.handover.simulated import period_results

        return [period_results(*as_judged(self.project, design)) for design in self.designs]

    def period_of(self, design: Assessment) -> "PeriodResults | None":
        """The report, the workbook and the figures share one simulation."""
        return next(found for each, found in zip(self.designs, self._periods, strict=True) if each is design)

    def front_designs(self) -> list[Design]:
        return [self.front.decode(options) for options in self.front.front.designs] if self.front else []


def state_words(design: Assessment, case: str) -> str:
    """One of a design's states in a sentence: a load case in quotes, or 'the period at 31:00'."""
    if case == design.critical_case and design.critical_time is not None:
        return f"the period at {show_minutes(design.critical_time)}"
    return f'"{case}"'


def with_name(design: Assessment, name: str) -> Assessment:
    return replace(design, design=replace(design.design, name=name))


def named_best(best: Assessment) -> Assessment:
    return with_name(best, "Cheapest feasible design found" if best.feasible else "Nearest miss")


def handover_of_result(project: Project, result: Result, command: Sequence[str], version: str) -> Handover:
    """The best design of a run that has just ended."""
    from wdsdesigner.search.review import Reviewer

    front = Reviewer(project).front((point.design for point in result.front), project.settings.trade_off)
    front = front and replace(front, is_falling=result.still_falling)
    search = SearchRecord(
        settings=project.settings, records=result.runs, seconds=result.seconds, command=tuple(command)
    )
    return Handover(
        project=project, version=version, designs=(named_best(result.best),), front=front, search=search
    )


def kept_designs(project: Project, names: Sequence[str]) -> list[Design]:
    """Those named, or else all. Empty where the saved front must stand in."""
    kept = {design.name: design for design in project.kept}
    if unknown := [name for name in names if name not in kept]:
        raise InputError(f'No kept design is named "{unknown[0]}". Kept: {listed(list(kept)) or "none"}.')
    if not (kept or project.front):
        raise InputError(
            "The project has no kept design and no saved front. Run a search in the window and save, "
            "or give these options to optimize."
        )
    raise_faults(design_faults(project))
    return [kept[name] for name in dict.fromkeys(names or kept)]


def handover_of_saved(project: Project, designs: Sequence[Design], version: str) -> Handover:
    """These designs, or with none the best of the saved front, judged by today's inputs."""
    from wdsdesigner.search.review import Reviewer

    reviewer = Reviewer(project)
    front = reviewer.front(project.front, project.settings.trade_off)
    judged = tuple(map(reviewer.assess, designs))
    if front and not judged:
        judged = (with_name(front.best, "Best of the saved front"),)
    return Handover(
        project=project, version=version, designs=judged, front=front, front_is_stale=project.front_is_stale
    )
