"""What is known about the open project's designs: the state that the window's parts show."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal

from wdsdesigner.gui.state.background import Background
from wdsdesigner.gui.state.digest import digest
from wdsdesigner.gui.state.document import Document
from wdsdesigner.gui.state.run_control import Activity, RunControl
from wdsdesigner.model.checks.findings import Findings, examine
from wdsdesigner.model.derived.schemes import scheme_of
from wdsdesigner.model.design import Design, same_pipes
from wdsdesigner.model.edits.designs import fitted, keep_design, set_front, with_run_of
from wdsdesigner.model.edits.in_hand import best_of_the_run, saved_in_hand, successor, with_in_hand
from wdsdesigner.model.project import Project, has_same_inputs
from wdsdesigner.model.results import Assessment
from wdsdesigner.model.settings import SearchRecord

if TYPE_CHECKING:
    from wdsdesigner.search.review import Reviewer
    from wdsdesigner.search.run import RunSnapshot

_LINKS_PER_MILLISECOND = 20  # a large project waits for a lull in the editing before it is examined


def _to_store(snapshot: "RunSnapshot", record: SearchRecord | None, picks: list[Design]) -> Iterator[Design]:
    """All that can be on show, since edits keep only the project's designs in step. The best comes last."""
    best, designs = snapshot.best.design, [*map(snapshot.decode, snapshot.front.designs)]
    if snapshot.branched and snapshot.branched.design not in designs:
        designs.append(snapshot.branched.design)
    yield from (pick for pick in picks if pick != best and pick not in designs)
    yield from (replace(design, found_by=record) for design in designs if design != best)
    yield replace(best, found_by=record)


class Results(QObject):
    """Every verdict here is for today's inputs: when they change, all designs are solved again.

    The design in hand stays the same one meanwhile. Only a run, or the engineer, turns to another.
    """

    front_changed = Signal()
    selection_changed = Signal()
    kept_changed = Signal()
    findings_changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.document = document
        self.solving, self.background = Background(self, needs_solver=True), Background(self)
        self.workers = [self.solving, self.background]
        self.run = RunControl(document, self.solving)
        self.findings = Findings()
        self.snapshot: RunSnapshot | None = None
        self.selected: Assessment | None = None
        self.selected_as_stored = Design()  # before it was fitted to today's inputs
        self.baseline: Assessment | None = None  # what the selected design is compared with
        self.kept: list[Assessment] = []  # empty until they are solved
        self._wanted: Design | None = None  # None to follow the best
        self._picked: Design | None = None  # what was wanted before any what-if
        self._awaits_run = False  # whether the next report ends the wish for `_wanted`
        self._known: Project | None = None
        self._is_solvable = False
        self._front_is_stored = True
        self._reviewer: Reviewer | None = None
        self._debounce = QTimer(self, singleShot=True)
        self._debounce.timeout.connect(self._examine)
        self.run.reported.connect(self._take_report)
        self.run.activity_changed.connect(self._follow_activity)
        self.run.ended.connect(self.store_front)
        document.opened.connect(self._forget)
        document.inputs_about_to_change.connect(self.store_front)
        document.changed.connect(self._follow_document)

    @property
    def follows_best(self) -> bool:
        return self._wanted is None

    @property
    def shows_what_if(self) -> bool:
        return self._wanted is not None and self._wanted is self.document.project.what_if

    @property
    def is_stale(self) -> bool:
        """Whether the front was found for other inputs, and no run is replacing it."""
        return self.shows_earlier_front and self.run.activity == Activity.IDLE

    @property
    def shows_earlier_front(self) -> bool:
        return self.document.project.front_is_stale and self._front_is_stored

    @property
    def in_hand(self) -> Design | None:
        """The design that is selected, or about to be, as it was before it was fitted to today's inputs."""
        if self._wanted:
            return self._wanted
        if self.snapshot and not self.shows_earlier_front:
            return self._as_found(self.snapshot.best.design)
        return best_of_the_run(self.document.project)

    @property
    def awaits_design(self) -> bool:
        """Whether there is a design to show, which is still being solved."""
        has_one = bool(self.document.project.front) or not self.follows_best
        return has_one and self.selected is None and not self.findings.faults

    @property
    def nearest_miss(self) -> Assessment | None:
        """The best of a run that is over, and that found nothing feasible for today's inputs."""
        is_final = self.run.activity == Activity.IDLE and not self.is_stale
        return self.snapshot.best if self.snapshot and is_final and not self.snapshot.best.feasible else None

    def is_settled(self) -> bool:
        return not self._debounce.isActive() and all(worker.is_idle() for worker in self.workers)

    def add_worker(self) -> Background:
        """One more thread, for jobs that would hold up the others."""
        self.workers.append(Background(self))
        return self.workers[-1]

    def design(self) -> Design:
        """The design that is selected, or about to be."""
        is_solved = self.selected and self.selected_as_stored == self.in_hand
        return self.selected.design if self.selected and is_solved else self.in_hand or Design()

    def selected_with_its_run(self) -> Assessment | None:
        """`selected` may have been solved for another design with the same pipes."""
        chosen = self.selected
        return chosen and replace(chosen, design=with_run_of(self.selected_as_stored, chosen.design))

    def project_to_save(self) -> Project:
        return with_in_hand(self.document.project, self.in_hand)

    def scheme(self) -> Project:
        """The project with the selected design's works in it. Its results name this one's nodes and links."""
        project = self.document.project
        return scheme_of(project, self.selected.design.works) if self.selected else project

    def start(self, design: Design | None = None) -> None:
        self.solving.cancel("front", "selection")
        self.run.start(design and fitted(self.document.project, design))
        self._awaits_run = True

    def select(self, design: Design | None) -> None:
        """Show a design, or with None follow the run's best."""
        self._wanted, self._awaits_run = design, False
        if not self.shows_what_if:
            self._picked = design
        self._solve_wanted()

    def pick(self, design: Design) -> None:
        """Show a design of the front on show."""
        self.select(self._as_found(design))

    def keep(self) -> None:
        """Keep the selected design with the run that found it, as one undo step."""
        if chosen := self.selected_with_its_run():
            self.document.apply("Keep design", keep_design, chosen.design)

    def compare_with(self, baseline: Assessment | None) -> None:
        self.baseline = baseline
        self.selection_changed.emit()

    def live_front(self) -> Iterator[Design] | None:
        """The designs of a front that is not yet in the project."""
        snapshot = self.snapshot
        if snapshot is None or self._front_is_stored:
            return None
        picks = [each for each in (self._picked,) if each and each.found_by and not each.name]
        return _to_store(snapshot, self.run.record(snapshot), picks)

    def store_front(self) -> None:
        if (front := self.live_front()) is not None:
            self._known = stored = set_front(self.document.project, front)
            self._front_is_stored = True
            self.document.apply("Run", lambda _: stored)

    def close(self) -> None:
        self._debounce.stop()
        self.run.drop()
        for worker in self.workers:
            worker.close()

    def _forget(self) -> None:
        self._known = self._picked = self.snapshot = self.selected = self.baseline = None
        self._awaits_run = False
        self.run.drop()
        project, self._front_is_stored = self.document.project, True
        in_hand = saved_in_hand(project) or project.what_if
        self._wanted = None if in_hand is best_of_the_run(project) else in_hand
        self.findings = Findings()

    def _as_found(self, design: Design) -> Design:
        """One of the front on show, with its run."""
        if self.snapshot is None:
            return design
        record = self.run.record(self.snapshot)
        return replace(design, found_by=record) if record else self.snapshot.as_stored(design)

    def _follow_document(self) -> None:
        known, project = self._known, self.document.project
        self._known = project
        if known is None or not has_same_inputs(known, project):
            if known:
                self._carry_over(known, project)
            self._start_over()
            return
        if project.what_if is not known.what_if:
            self._wanted, self._awaits_run = project.what_if or self._picked, False
            self._solve_wanted()
        if project.kept != known.kept:
            self._leave_the_discarded(known)
            self._solve_kept()
        if (project.front, project.front_is_stale) != (known.front, known.front_is_stale):
            self._turn_to_stored_front(known)
        elif self.snapshot and project.settings.trade_off not in (
            None,
            known.settings.trade_off,
            self.snapshot.trade_off,
        ):
            self._solve_front()

    def _carry_over(self, before: Project, after: Project) -> None:
        shown, last = self.selected_as_stored, best_of_the_run(before)
        if self.follows_best and self.selected and shown != last and shown in before.front:
            self._wanted = self._picked = shown  # a front from an earlier version is in another order
        self._wanted = self._wanted and successor(before, after, self._wanted)
        self._picked = self._picked and successor(before, after, self._picked)

    def _leave_the_discarded(self, known: Project) -> None:
        """Edits and saves reach only the project's own designs, so no other may stay in hand."""
        picked, kept = self._picked, self.document.project.kept
        if picked and picked in known.kept and not any(same_pipes(picked, each) for each in kept):
            self._picked = None
            if self._wanted is picked:
                self.select(None)

    def _turn_to_stored_front(self, known: Project) -> None:
        """A run has been undone or redone."""
        self.run.drop()
        if self._picked in known.front and not self.shows_what_if:
            self._wanted = self._picked = None
        self._take_front(None)
        self._solve_wanted()
        self._solve_front()

    def _follow_activity(self) -> None:
        """A run that ends without a report leaves the design in hand, which it may have kept from solving."""
        if self._awaits_run and self.run.activity == Activity.IDLE:
            self._awaits_run = False
            self._solve_wanted()
            if self.snapshot is None:
                self._solve_front()

    def _start_over(self) -> None:
        self.background.cancel("findings")
        self.solving.cancel("front", "selection", "kept")
        self._is_solvable, self._front_is_stored, self._awaits_run = False, True, False
        self.snapshot = self.selected = self.baseline = None
        self.kept = []
        self.run.drop()  # only now, since those who hear of it must find no verdict for the old inputs
        for signal in (self.front_changed, self.selection_changed, self.kept_changed):
            signal.emit()
        self._debounce.start(min(len(self.document.project.network.links) // _LINKS_PER_MILLISECOND, 400))

    def _examine(self) -> None:
        project = self.document.project
        self.background.submit("findings", lambda: examine(project), self._take_findings)

    def _take_findings(self, findings: Findings) -> None:
        self.findings, self._is_solvable = findings, not findings.faults
        self.findings_changed.emit()
        self._solve_wanted()
        if self.snapshot is None:
            self._solve_front()
        self._solve_kept()

    def reviewer(self, project: Project) -> "Reviewer":
        """Only for the solving thread."""
        from wdsdesigner.search.review import Reviewer

        if self._reviewer is None or not has_same_inputs(self._reviewer.project, project):
            self._reviewer = Reviewer(project)
        return self._reviewer

    def _assess(self, project: Project, design: Design) -> Assessment:
        assessment = self.reviewer(project).assess(design)
        digest(project, assessment)
        return assessment

    def _assess_front(self, project: Project) -> "RunSnapshot | None":
        if front := self.reviewer(project).front(project.front, project.settings.trade_off):
            digest(project, front.best)
        return front

    def _already_assessed(self, design: Design) -> Assessment | None:
        known = (self.selected, self.snapshot.best if self.snapshot else None, *self.kept)
        return next((each for each in known if each and each.design == design), None)

    def _solve_wanted(self) -> None:
        design, project = self.in_hand, self.document.project
        self.solving.cancel("selection")
        if self.follows_best and not self.shows_earlier_front:
            self._show(self.snapshot.best if self.snapshot else None, design)
        elif design is None:
            self._show(None)
        elif assessed := self._already_assessed(design):
            self._show(assessed, design)
        elif self._is_solvable:
            self.solving.submit(
                "selection", lambda: self._assess(project, design), lambda found: self._show(found, design)
            )

    def _solve_front(self) -> None:
        project = self.document.project
        self.solving.cancel("front")
        if self._is_solvable and project.front:
            self.solving.submit("front", lambda: self._assess_front(project), self._take_front)
        elif self.snapshot:
            self._take_front(None)

    def _solve_kept(self) -> None:
        project = self.document.project
        self.solving.cancel("kept")
        self._take_kept([])
        if self._is_solvable and project.kept:
            self.solving.submit(
                "kept", lambda: [*map(self.reviewer(project).assess, project.kept)], self._take_kept
            )

    def _take_report(self, snapshot: "RunSnapshot") -> None:
        if self._awaits_run:
            self._wanted = self._picked = None
        self.solving.cancel("front", *(["selection"] if self.follows_best else []))
        self._front_is_stored = self._awaits_run = False
        self._take_front(snapshot)

    def _take_front(self, snapshot: "RunSnapshot | None") -> None:
        self.snapshot = snapshot
        self.front_changed.emit()
        if self.follows_best and not self.shows_earlier_front:
            best = snapshot.best if snapshot else None
            if best is self.selected:
                self.selected_as_stored = self.in_hand or Design()  # its run has spent more
            else:
                self._show(best, self.in_hand)

    def _show(self, assessment: Assessment | None, as_stored: Design | None = None) -> None:
        self.selected, self.selected_as_stored = assessment, as_stored or Design()
        self.selection_changed.emit()

    def _take_kept(self, kept: list[Assessment]) -> None:
        self.kept = kept
        self.kept_changed.emit()
