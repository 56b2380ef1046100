"""Starting, pausing, stopping and continuing a run."""

from dataclasses import replace
from enum import Enum, auto
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from wdsdesigner import __version__
from wdsdesigner.gui.state.background import Background
from wdsdesigner.gui.state.document import Document
from wdsdesigner.gui.state.run_thread import RunThread
from wdsdesigner.model.derived.fingerprints import inputs_fingerprint
from wdsdesigner.model.design import Design
from wdsdesigner.model.progress import watched_by
from wdsdesigner.model.settings import SearchRecord
from wdsdesigner.search.watch import Watch

if TYPE_CHECKING:
    from wdsdesigner.search.run import Run, RunSnapshot


class Activity(Enum):
    IDLE = auto()
    STARTING = auto()
    RUNNING = auto()
    PAUSED = auto()
    STOPPING = auto()


class RunControl(QObject):
    activity_changed = Signal()
    reported = Signal(object)  # a Snapshot
    announced = Signal(str)  # what is being done, while there is no report
    ended = Signal()
    failed = Signal(object)

    def __init__(self, document: Document, background: Background) -> None:
        super().__init__(document)
        self.activity = Activity.IDLE
        self._document, self._background = document, background
        self._run: Run | None = None
        self._thread: RunThread | None = None
        self._inputs = ""  # the fingerprint of the last run's
        background.failed.connect(self._give_up_starting)

    def start(self, design: Design | None = None) -> None:
        """Begin a new run, from scratch or from a design."""
        project = self._document.project

        def new_run() -> tuple["Run", str]:
            from wdsdesigner.search.run import Run

            with watched_by(Watch(tell=self.announced.emit)):
                return Run(project, start=design), inputs_fingerprint(project)

        def launch(made: tuple["Run", str]) -> None:
            run, self._inputs = made
            self._launch(run)

        self.drop()
        self._set(Activity.STARTING)
        self._background.submit("run", new_run, launch)

    def record(self, snapshot: "RunSnapshot") -> SearchRecord | None:
        """Of the latest report. None for a front that no run is behind."""
        if snapshot.settings is None:
            return None
        return SearchRecord(
            version=__version__,
            settings=snapshot.settings,
            evaluations=tuple(each.evaluations for each in snapshot.records),
            seconds=snapshot.seconds,
            inputs=self._inputs,
            is_repeatable=snapshot.is_repeatable,
            was_under_way=not snapshot.is_last,
        )

    def can_continue(self) -> bool:
        if self._run is None or self.activity != Activity.IDLE:
            return False
        now = self._document.project.settings
        budget = {name: getattr(now, name) for name in ("seconds", "evaluations", "until_settled")}
        return replace(self._run.settings, **budget) == now

    def carry_on(self) -> None:
        """Search on from where the last run ended."""
        if self._run and self.can_continue():
            self._run.settings = self._document.project.settings
            self._launch(self._run)

    def toggle_pause(self) -> None:
        if self._thread and self.activity == Activity.RUNNING:
            self._thread.pause()
            self._set(Activity.PAUSED)
        elif self._thread and self.activity == Activity.PAUSED:
            self._thread.resume()
            self._set(Activity.RUNNING)

    def stop(self) -> None:
        self._background.cancel("run")
        if self._thread:
            self._thread.stop()
        self._set(Activity.STOPPING if self._thread else Activity.IDLE)

    def drop(self) -> None:
        """End the run for good, and hear no more from it."""
        self._background.cancel("run")
        self._join()
        if self._run:
            self._run.close()
            self._run = None
        self._set(Activity.IDLE)

    def _launch(self, run: "Run") -> None:
        self._run, self._thread = run, RunThread(run, self._document.project, self)
        self._thread.reported.connect(self._relay)
        self._thread.announced.connect(self.announced)
        self._thread.failed.connect(self.failed)
        self._thread.finished.connect(self._finish)
        self._thread.start()
        self._set(Activity.RUNNING)

    def _relay(self, snapshot: "RunSnapshot") -> None:
        if self._thread and self.sender() is self._thread:  # not one queued by a run since dropped
            self.reported.emit(snapshot)

    def _finish(self) -> None:
        if self._thread and self.sender() is self._thread:
            self._join()
            self._set(Activity.IDLE)
            self.ended.emit()

    def _give_up_starting(self) -> None:
        if self.activity == Activity.STARTING:
            self.stop()

    def _join(self) -> None:
        if self._thread:
            self._thread.drop()
            self._thread.deleteLater()
            self._thread = None

    def _set(self, activity: Activity) -> None:
        if activity != self.activity:
            self.activity = activity
            self.activity_changed.emit()
