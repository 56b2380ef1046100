"""Why the last run found no feasible design, worked out once it has ended."""

from PySide6.QtCore import QObject, Signal

from wdsdesigner.gui.state.results import Results
from wdsdesigner.gui.state.run_control import Activity
from wdsdesigner.model.edits.network import offer_duplicates
from wdsdesigner.model.project import Project, has_same_inputs
from wdsdesigner.model.results import Advice


class Adviser(QObject):
    """The advice lasts until the next run, or until the inputs change."""

    changed = Signal()

    def __init__(self, results: Results) -> None:
        super().__init__(results)
        self._results = results
        # Its own thread, or no other design could be looked at while it takes its several simulations.
        self._worker = results.add_worker()
        self.advice = Advice()
        self._project: Project | None = None  # that it is for
        self._with_duplicates: Project | None = None
        results.run.ended.connect(self._ask)
        results.run.activity_changed.connect(self._follow_run)
        results.document.changed.connect(self._follow_document)
        results.document.opened.connect(self._forget)

    @property
    def is_working(self) -> bool:
        return not self._worker.is_idle()

    @property
    def has_just_offered(self) -> bool:
        return self._results.document.project is self._with_duplicates

    def offer_duplicates(self) -> list[str]:
        """Returns the new links."""
        document = self._results.document
        known = len(document.project.network.links)
        document.apply("Offer duplicates", offer_duplicates, self.advice.duplicates)
        self._with_duplicates = document.project
        self.changed.emit()
        return [link.id for link in document.project.network.links[known:]]

    def _ask(self) -> None:
        project, snapshot = self._results.document.project, self._results.snapshot
        if snapshot is None or snapshot.best.feasible or self._results.findings.obstacles:
            return

        def ask() -> Advice:
            from wdsdesigner.reports.advice import advise

            return advise(project, snapshot.best)

        self._project = project
        self._worker.submit("advice", ask, self._take)
        self.changed.emit()

    def _take(self, advice: Advice) -> None:
        self.advice = advice
        self.changed.emit()

    def _follow_run(self) -> None:
        if self._results.run.activity != Activity.IDLE:
            self._forget()

    def _follow_document(self) -> None:
        if self._project and not has_same_inputs(self._project, self._results.document.project):
            self._forget()

    def _forget(self) -> None:
        self._worker.cancel("advice")
        self._project = self._with_duplicates = None
        self._take(Advice())
