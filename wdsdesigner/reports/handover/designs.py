"""What is handed over: the designs, each with the run that found it, and their front."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from wdsdesigner.model.checks.missing import design_faults
from wdsdesigner.model.derived.fingerprints import inputs_fingerprint
from wdsdesigner.model.derived.lineage import with_true_staleness
from wdsdesigner.model.design import Design
from wdsdesigner.model.edits.designs import is_refitted, with_run_of
from wdsdesigner.model.edits.in_hand import best_of_the_run, saved_in_hand
from wdsdesigner.model.errors import InputError, listed, raise_faults
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import Assessment, Result
from wdsdesigner.model.settings import SearchRecord
from wdsdesigner.reports.wording import case_or_moment

if TYPE_CHECKING:
    from wdsdesigner.reports.handover.lead import Judged
    from wdsdesigner.search.run import RunSnapshot

NOT_FEASIBLE = "NOT FEASIBLE"
PDF_SUFFIX = ".pdf"
BY_HAND, PICKED, OF_EARLIER_INPUTS = "Changed by hand", "Selected design", "Design from the last run"


@dataclass(frozen=True, kw_only=True)
class Handover:
    project: Project
    version: str  # of the program
    designs: tuple[Assessment, ...]  # each has a name
    front: "RunSnapshot | None" = None
    front_is_stale: bool = False
    command: tuple[str, ...] = ()  # the words that posed the problem, with no budget, seed or output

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
        """Whether a design had to be changed to suit today's links and catalogue."""
        record = design.design.found_by
        kept = (each for each in self.project.kept if each.name == design.design.name)
        return bool(record and record.is_adapted) or any(is_refitted(each, design.design) for each in kept)

    @cached_property
    def _judged(self) -> "list[Judged]":
        from wdsdesigner.reports.handover.lead import judged_in_full

        return [judged_in_full(self.project, design) for design in self.designs]

    def judged(self, design: Assessment) -> "Judged":
        """The report, the workbook and the figures share one simulation."""
        return next(found for each, found in zip(self.designs, self._judged, strict=True) if each is design)

    def front_designs(self) -> list[Design]:
        return [self.front.decode(options) for options in self.front.front.designs] if self.front else []


def state_words(design: Assessment, case: str) -> str:
    """One of a design's states in a sentence: a load case in quotes, or 'the period at 31:00'."""
    return case_or_moment(case, design.critical_time if case == design.critical_case else None)


def with_name(design: Assessment, name: str) -> Assessment:
    return replace(design, design=replace(design.design, name=name))


def named_best(best: Assessment) -> Assessment:
    return with_name(best, "Cheapest feasible design found" if best.feasible else "Nearest miss")


def handover_of_result(project: Project, result: Result, command: Sequence[str], version: str) -> Handover:
    """The best design of a run that has just ended."""
    from wdsdesigner.search.review import Reviewer

    front = Reviewer(project).front((point.design for point in result.front), project.settings.trade_off)
    front = front and replace(front, is_falling=result.still_falling)
    record = SearchRecord(
        version=version,
        settings=project.settings,
        evaluations=tuple(each.evaluations for each in result.runs),
        seconds=result.seconds,
        inputs=inputs_fingerprint(project),
    )
    best = named_best(replace(result.best, design=replace(result.best.design, found_by=record)))
    return Handover(project=project, version=version, designs=(best,), front=front, command=tuple(command))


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
    """These designs, or with none the one that was in hand, judged by today's inputs."""
    from wdsdesigner.search.review import Reviewer

    reviewer, is_stale = Reviewer(project), with_true_staleness(project).front_is_stale
    front = reviewer.front(project.front, project.settings.trade_off)
    judged, best = tuple(map(reviewer.assess, designs)), best_of_the_run(project)
    if front and best and not judged:
        in_hand = saved_in_hand(project) or best
        if in_hand is not best:
            judged = (with_name(reviewer.assess(in_hand), BY_HAND if in_hand is project.what_if else PICKED),)
        elif is_stale:
            judged = (with_name(reviewer.assess(best), OF_EARLIER_INPUTS),)
        else:
            design = with_run_of(front.as_stored(front.best.design), front.best.design)
            judged = (with_name(replace(front.best, design=design), "Best of the saved front"),)
    return Handover(project=project, version=version, designs=judged, front=front, front_is_stale=is_stale)
