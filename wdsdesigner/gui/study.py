"""Runs and their results for the open project: the state that the window's parts show."""

from dataclasses import replace
from enum import Enum, auto
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from wdsdesigner.gui.background import Background
from wdsdesigner.gui.document import Document
from wdsdesigner.gui.run_thread import RunThread
from wdsdesigner.model.checks import design_faults
from wdsdesigner.model.edits import set_settings
from wdsdesigner.model.obstacles import Obstacle, find_obstacles
from wdsdesigner.model.project import Design, Project, same_inputs
from wdsdesigner.model.results import Assessment

if TYPE_CHECKING:
    from wdsdesigner.search.review import Reviewer
    from wdsdesigner.search.run import Run, Snapshot


class Activity(Enum):
    IDLE = auto()
    STARTING = auto()
    RUNNING = auto()
    PAUSED = auto()
    STOPPING = auto()


class Study(QObject):
    """Every verdict here is for today's inputs: when they change, the front is solved again."""

    activity_changed = Signal()
    front_changed = Signal()
    selection_changed = Signal()
    kept_changed = Signal()
    problems_changed = Signal()
    failed = Signal(object)

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.document = document
        self.background = Background(self)
        self.activity = Activity.IDLE
        self.snapshot: Snapshot | None = None
        self.selected: Assessment | None = None
        self.follows_best = True
        self.is_stale = False  # the front was found for other inputs
        self.kept: list[Assessment | str] = []  # or why the design no longer fits
        self.faults: list[str] = []
        self.obstacles: list[Obstacle] = []
        self._inputs: Project | None = None
        self._kept_designs: tuple[Design, ...] = ()
        self._reviewer: Reviewer | None = None
        self._run: Run | None = None
        self._thread: RunThread | None = None
        self.background.failed.connect(self._fail)
        document.opened.connect(self._reset)
        document.changed.connect(self._follow_document)

    def can_continue(self) -> bool:
        if self._run is None or self.activity != Activity.IDLE:
            return False
        now = self._run_project().settings
        return replace(self._run.settings, seconds=now.seconds, evaluations=now.evaluations) == now

    def start(self, design: Design | None = None) -> None:
        """Begin a new run, from scratch or from a design."""
        if self.activity != Activity.IDLE or self.faults:
            return
        project = self._run_project()

        def new_run() -> "Run":
            from wdsdesigner.search.run import Run

            return Run(project, start=design)

        self._drop_run()
        self.background.cancel("front", "selection")
        self.follows_best = True
        self._set_activity(Activity.STARTING)
        self.background.submit("run", new_run, self._launch)

    def carry_on(self) -> None:
        """Search on from where the last run ended."""
        if self._run and self.can_continue():
            self._run.settings = self._run_project().settings
            self._launch(self._run)

    def toggle_pause(self) -> None:
        if self._thread and self.activity == Activity.RUNNING:
            self._thread.pause()
            self._set_activity(Activity.PAUSED)
        elif self._thread and self.activity == Activity.PAUSED:
            self._thread.resume()
            self._set_activity(Activity.RUNNING)

    def stop(self) -> None:
        self.background.cancel("run")
        if self._thread:
            self._thread.stop()
        self._set_activity(Activity.STOPPING if self._thread else Activity.IDLE)

    def select(self, design: Design) -> None:
        self.follows_best, project = False, self.document.project
        self.background.submit("selection", lambda: self._review(project).assess(design), self._show)

    def follow_best(self) -> None:
        self.background.cancel("selection")
        self.follows_best = True
        self._show(self.snapshot.best if self.snapshot else None)

    def store_front(self) -> None:
        """Put the front into the project, where it is saved."""
        if self.snapshot and self._run:
            self.document.record(front=tuple(map(self.snapshot.decode, self.snapshot.front.designs)))

    def close(self) -> None:
        self._drop_run()
        self.background.close()

    def _run_project(self) -> Project:
        return set_settings(self.document.project, trade_off=None)  # the plot shows infeasibility

    def _review(self, project: Project) -> "Reviewer":
        """Only for the background thread."""
        from wdsdesigner.search.review import Reviewer

        if self._reviewer is None or not same_inputs(self._reviewer.project, project):
            self._reviewer = Reviewer(project)
        return self._reviewer

    def _launch(self, run: "Run") -> None:
        self._run, self._thread, self.is_stale = run, RunThread(run, self), False
        self._thread.reported.connect(self._take_report)
        self._thread.failed.connect(self.failed)
        self._thread.finished.connect(self._finish)
        self._thread.start()
        self._set_activity(Activity.RUNNING)

    def _take_report(self, snapshot: "Snapshot") -> None:
        if self._thread and self.sender() is self._thread:  # not one queued by a run since dropped
            self._take_front(snapshot)

    def _take_front(self, snapshot: "Snapshot | None") -> None:
        self.snapshot = snapshot
        self.front_changed.emit()
        best = snapshot.best if snapshot else None
        if self.follows_best and best is not self.selected:
            self._show(best)

    def _show(self, assessment: Assessment | None) -> None:
        self.selected = assessment
        self.selection_changed.emit()

    def _finish(self) -> None:
        if self._thread and self.sender() is self._thread:
            self._join_thread()
            self.store_front()
            self._set_activity(Activity.IDLE)

    def _fail(self, error: Exception) -> None:
        if self.activity == Activity.STARTING:
            self.stop()
        self.failed.emit(error)

    def _join_thread(self) -> None:
        if self._thread:
            self._thread.stop()
            self._thread.wait()
            self._thread.deleteLater()
            self._thread = None

    def _drop_run(self) -> None:
        self.background.cancel("run")
        self._join_thread()
        if self._run:
            self._run.close()
            self._run = None

    def _set_activity(self, activity: Activity) -> None:
        self.activity = activity
        self.activity_changed.emit()

    def _reset(self) -> None:
        self._drop_run()
        self._inputs, self.snapshot, self.selected, self.follows_best = None, None, None, True

    def _follow_document(self) -> None:
        project = self.document.project
        new_inputs = self._inputs is None or not same_inputs(self._inputs, project)
        if new_inputs:
            self._take_inputs(project)
        if new_inputs or project.kept != self._kept_designs:
            self._kept_designs = project.kept
            self._take_kept([])
            self.background.cancel("kept")
            if not self.faults:
                self.background.submit(
                    "kept", lambda: self._review(project).assess_each(project.kept), self._take_kept
                )

    def _take_inputs(self, project: Project) -> None:
        was_open, self._inputs = self._inputs is not None, project
        if self._thread:
            self.store_front()
        self._drop_run()
        front = self.document.project.front
        self.is_stale = was_open and bool(front)
        self.background.cancel("front", "selection", "obstacles")
        self.faults, self.follows_best = design_faults(project), True
        self._take_obstacles([])
        self._take_front(None)
        self._show(None)
        self._set_activity(Activity.IDLE)
        if not self.faults:
            self.background.submit("obstacles", lambda: find_obstacles(project), self._take_obstacles)
            self.background.submit("front", lambda: self._review(project).front(front), self._take_front)

    def _take_obstacles(self, obstacles: list[Obstacle]) -> None:
        self.obstacles = obstacles
        self.problems_changed.emit()

    def _take_kept(self, kept: list[Assessment | str]) -> None:
        self.kept = kept
        self.kept_changed.emit()
