"""The selected design at a glance: cost, verdict and critical node."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFormLayout, QPushButton

from wdsdesigner.gui.shell.actions import Actions
from wdsdesigner.gui.state.results import Results
from wdsdesigner.gui.state.run_control import Activity
from wdsdesigner.gui.widgets import Panel, button_for, column, configured, label, row
from wdsdesigner.model.results import Assessment
from wdsdesigner.model.units import Measures
from wdsdesigner.reports import wording
from wdsdesigner.reports.provisos import provisos

_HEIGHT_IN_LINES = 12


def _link(tip: str) -> QPushButton:
    return configured(QPushButton(), toolTip=tip, role="link")


class DesignPanel(Panel):
    def __init__(self, results: Results, actions: Actions) -> None:
        super().__init__()
        self._results = results
        self._shrink()
        results.document.opened.connect(self._shrink)
        self.title, self.cost, self.verdict = label(role="heading"), label(role="figure"), label()
        self.detail, self.caveat = label(role="muted", wrap=True), label(role="warning")
        self.critical, self.pipes, self.comparison = label(), label(), label(wrap=True)
        self.costs, self.index, self._index_title = label(wrap=True), label(), label(role="muted")
        self.branched = _link("Show the cheapest branched design that this run met")
        self.branched.clicked.connect(self._show_branched)
        self.what_if = configured(_link("Show the design last changed by hand"), text="Last what-if")
        self.what_if.clicked.connect(lambda: results.select(results.document.project.what_if))
        self.end_comparison = configured(_link(""), text="End comparison")
        self.end_comparison.clicked.connect(lambda: results.compare_with(None))
        self.follow_button = button_for(actions["follow"], "link")
        self.keep_button = button_for(actions["keep"])
        self.export_button = button_for(actions["export"], "primary")
        self._facts = configured(QFormLayout(), horizontalSpacing=14, verticalSpacing=3)
        facts = {
            "Critical node": self.critical,
            "New pipes": self.pipes,
            "Branched": self.branched,
            "Against": self.comparison,
        }
        for name, value in facts.items():
            self._facts.addRow(label(name, "muted"), value)
        self._facts.addRow(label("Whole life", "muted"), self.costs)
        self._facts.addRow(self._index_title, self.index)
        self.setLayout(
            column(
                row((self.title, 1), self.end_comparison, self.what_if, self.follow_button, spacing=14),
                row((self.cost, 1), self.keep_button, self.export_button),
                row((self.verdict, 1), self.caveat),
                self.detail,
                self._facts,
                1,
                spacing=4,
                margins=(14, 10, 14, 6),
            )
        )
        for each in (self.cost, self.detail, self.critical):
            each.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        for signal in (
            results.selection_changed,
            results.front_changed,
            results.findings_changed,
            results.run.activity_changed,
        ):
            signal.connect(self._refresh)
        self._refresh()

    def _shrink(self) -> None:
        self.setMinimumHeight(_HEIGHT_IN_LINES * self.fontMetrics().height())

    def _make_room(self) -> None:
        """It only grows, so that the plot above does not jump while the verdict changes."""
        self.setMinimumHeight(max(self.minimumHeight(), self.heightForWidth(self.width())))

    def _show_branched(self) -> None:
        if self._results.snapshot and self._results.snapshot.branched:
            self._results.select(self._results.snapshot.branched.design)

    def _title(self, design: Assessment) -> str:
        results = self._results
        if not results.follows_best:
            return "What if" if results.shows_what_if else design.design.name or "Selected design"
        if results.is_stale:
            return "Best of the earlier designs" if design.feasible else "Nearest of the earlier designs"
        return "Cheapest feasible design" if design.feasible else "Nearest miss: none is feasible"

    def _refresh(self) -> None:
        results, project = self._results, self._results.document.project
        design, snapshot, baseline = results.selected, results.snapshot, results.baseline
        index = project.settings.trade_off
        branched = (
            snapshot.branched if snapshot and results.follows_best and not (baseline or index) else None
        )
        self.follow_button.setVisible(bool(snapshot) and not results.follows_best)
        self.what_if.setVisible(bool(project.what_if) and results.follows_best)
        self.end_comparison.setVisible(baseline is not None)
        for widget in (self.cost, self.verdict, self.caveat, self.keep_button, self.export_button):
            widget.setVisible(design is not None)
        rows = (
            True,
            not baseline,
            branched,
            baseline,
            project.requirements.whole_life,
            design and index in design.indices,
        )
        for number, wanted in enumerate(rows):
            self._facts.setRowVisible(number, bool(design and wanted))
        if design is None:
            self._show_nothing()
            return
        self.title.setText(self._title(design))
        self.cost.setText(Measures(project.units).money(design.cost))
        configured(
            self.verdict,
            text="✓ Feasible" if design.feasible else "✗ Not feasible",
            role="good" if design.feasible else "bad",
        )
        self.verdict.style().polish(self.verdict)
        self.caveat.setText(
            "At example prices" if any(size.example_price for size in project.catalogue) else ""
        )
        lines = [wording.agreement(design), *provisos(project, design)]
        self.detail.setText("\n".join(lines if design.feasible else wording.lacks(design, 4)))
        self.costs.setText(wording.cost_breakdown(project, design))
        if index and design.indices:
            self._index_title.setText(wording.INDEX_WORDS[index])
            self.index.setText(wording.index_value(project, index, design.indices[index]))
        self.critical.setText(wording.critical_node(project, design))
        self.pipes.setText(wording.new_pipes(project, design))
        if snapshot and branched:
            self.branched.setText(wording.price_of_loops(project, snapshot.best, branched))
        if baseline:
            self.comparison.setText(wording.comparison(project, baseline, design))
        if self.isVisible():
            self._make_room()

    def _show_nothing(self) -> None:
        results = self._results
        if results.findings.faults:
            texts = "No design yet", "The project is not ready to run. The Problems tab says what it needs."
        elif results.run.activity != Activity.IDLE:
            texts = "No design yet", "Starting…"
        elif results.document.project.front or not results.follows_best:
            texts = "Solving…", ""
        else:
            texts = "No design yet", "Choose Branched, Looped or Fixed, then press Run."
        self.title.setText(texts[0])
        self.detail.setText(texts[1])
