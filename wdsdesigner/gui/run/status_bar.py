"""The progress of a run, in the status bar."""

from PySide6.QtWidgets import QProgressBar, QStatusBar

from wdsdesigner.gui.state.results import Results
from wdsdesigner.gui.state.run_control import Activity
from wdsdesigner.gui.widgets import label
from wdsdesigner.model.settings import Method
from wdsdesigner.model.units import Measures

_STEPS = 1000


class RunStatus(QStatusBar):
    def __init__(self, results: Results) -> None:
        super().__init__(sizeGripEnabled=False)
        self._results = results
        self.text, self._method = label(), label(role="muted")
        self.text.setMinimumWidth(1)  # a long line must not widen the window
        self.progress = QProgressBar(textVisible=False)
        self.progress.setFixedWidth(160)
        self.setContentsMargins(8, 0, 8, 0)
        self.addWidget(self.text, 1)
        self.addPermanentWidget(self.progress)
        self.addPermanentWidget(self._method)
        for signal in (results.front_changed, results.run.activity_changed, results.document.changed):
            signal.connect(self._refresh)
        results.run.announced.connect(self._refresh)
        results.solving.compiling.connect(self.showMessage)
        self._refresh()

    def _refresh(self, doing: str = "") -> None:
        results, project = self._results, self._results.document.project
        snapshot, settings, activity = results.snapshot, project.settings, results.run.activity
        parts = [] if activity == Activity.IDLE else [activity.name.capitalize(), *filter(None, [doing])]
        if snapshot and snapshot.evaluations and activity != Activity.STARTING:
            best = snapshot.best
            if len(snapshot.records) > 1 or (settings.runs > 1 and parts):
                parts.append(f"run {len(snapshot.records)} of {max(settings.runs, len(snapshot.records))}")
            parts += [
                f"{snapshot.seconds:,.1f} s",
                f"{snapshot.evaluations:,} evaluations",
                f"{snapshot.evaluations / snapshot.seconds:,.0f} a second",
                f"cheapest feasible {Measures(project.units).money(best.cost)}"
                if best.feasible
                else "none feasible",
            ]
        self.text.setText("  ·  ".join(parts))
        share = snapshot.progress if snapshot and activity != Activity.STARTING else None
        self.progress.setVisible(activity != Activity.IDLE)
        self.progress.setRange(0, 0 if share is None and activity != Activity.PAUSED else _STEPS)
        self.progress.setValue(round((share or 0) * _STEPS))
        method = "The paper's method" if settings.method == Method.PAPER else "Default method"
        self._method.setText(f"{method}, seed {settings.seed}" if results.document.is_open else "")
