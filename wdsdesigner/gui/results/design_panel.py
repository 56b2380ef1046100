"""The selected design at a glance: cost, verdict and critical node."""

from collections.abc import Iterator

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtWidgets import QFormLayout, QPushButton

from wdsdesigner.gui.results.notes import Notes
from wdsdesigner.gui.shell.actions import Actions
from wdsdesigner.gui.state.digest import digest
from wdsdesigner.gui.state.results import Results
from wdsdesigner.gui.state.run_control import Activity
from wdsdesigner.gui.state.selection import Selection
from wdsdesigner.gui.state.timelines import Timelines
from wdsdesigner.gui.state.view_state import LowestPressure, ViewState
from wdsdesigner.gui.widgets import Panel, button_for, column, configured, label, row
from wdsdesigner.model.derived.origins import node_origins
from wdsdesigner.model.derived.period import changes_with_time
from wdsdesigner.model.errors import counted, named
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import Assessment
from wdsdesigner.model.units import Measures, show_minutes
from wdsdesigner.reports import wording
from wdsdesigner.reports.handover.designs import OF_EARLIER_INPUTS, PICKED
from wdsdesigner.reports.works_provisos import left_out_by_the_paper

_HEIGHT_IN_LINES = 12
_LINES_OF_WORKS = 4.5


def _link(tip: str) -> QPushButton:
    return configured(QPushButton(), toolTip=tip, role="link")


def _set_link(button: QPushButton, text: str) -> None:
    button.setText(text.replace("&", "&&"))  # an ID may hold one


def _about_today(project: Project, timelines: Timelines) -> Iterator[str]:
    if (today := timelines.today) is None:
        return
    what = "the model as it came" if project.network.origin else "the existing pipes alone"
    if len(today.times) == 1 and not timelines.awaits_today:
        span = ", at 0:00 only" if changes_with_time(project.network) else ""
    elif timelines.awaits_today:
        span = f", simulated to {show_minutes(today.times[-1])} so far"
    else:
        span = f", over {wording.duration_words(today.times[-1])}"
    yield f"The map and the tables show {what}{span}."
    if today.runs_dry_at is not None:
        empty = f", with {named('tank', today.empty_tanks)} empty" if today.empty_tanks else ""
        failure = f"The supply fails at {show_minutes(today.runs_dry_at)}{empty}"
        yield f"{failure}. The lowest pressures are from before then."


class DesignPanel(Panel):
    located = Signal()  # a node has been selected, for the map to show

    def __init__(
        self, results: Results, view_state: ViewState, selection: Selection, actions: Actions
    ) -> None:
        super().__init__()
        self._results, self._view_state, self._selection = results, view_state, selection
        self._shrink()
        results.document.opened.connect(self._shrink)
        self.title, self.cost, self.verdict = label(role="heading"), label(role="figure"), label()
        self.detail, self.caveat, self.proviso_count = Notes(), label(role="warning"), label(role="muted")
        self.answer, self.whole_life = label(wrap=True), label("whole life", "muted")
        self.falling = label("still falling", role="warning")
        self.falling.setToolTip(f"The cost is {wording.STILL_FALLING}. Press Continue.")
        self.customers, self.pipes, self.comparison = label(), label(), label(wrap=True)
        self.works = Notes(_LINES_OF_WORKS, "Works", role="")
        self.critical, self.new_works, self.lowest = (_link("Show it on the map") for _ in range(3))
        self.critical.clicked.connect(self._show_critical)
        self.new_works.clicked.connect(self._show_new_works)
        self.lowest.clicked.connect(self._show_lowest)
        self.costs, self.index, self._index_title = label(wrap=True), label(), label(role="muted")
        self.branched = _link("Show the cheapest branched design that this run met")
        self.branched.clicked.connect(self._show_branched)
        self.other = _link("Show the cheapest design of the last run that holds under the new inputs")
        self.other.clicked.connect(self._show_other)
        self.what_if = configured(_link("Show the design last changed by hand"), text="Last what-if")
        self.what_if.clicked.connect(lambda: results.select(results.document.project.what_if))
        self.end_comparison = configured(_link(""), text="End comparison")
        self.end_comparison.clicked.connect(lambda: results.compare_with(None))
        self.follow_button = button_for(actions["follow"], "link")
        self.keep_button = button_for(actions["keep"])
        self.export_button = button_for(actions["export"], "primary")
        self._facts = configured(QFormLayout(), horizontalSpacing=14, verticalSpacing=3)
        facts = {
            "Customers": self.customers,
            "Critical node": self.critical,
            "In the new works": self.new_works,
            "New pipes": self.pipes,
            "Works": self.works,
            "Branched": self.branched,
            "Best that holds": self.other,
            "Against": self.comparison,
        }
        for name, value in facts.items():
            self._facts.addRow(label(name, "muted"), value)
        self._facts.addRow(label("Whole life", "muted"), self.costs)
        self._facts.addRow(self._index_title, self.index)
        self._facts.addRow(label("Lowest pressure", "muted"), self.lowest)
        self.setLayout(
            column(
                row(
                    self.title,
                    self.falling,
                    1,
                    self.end_comparison,
                    self.what_if,
                    self.follow_button,
                    spacing=14,
                ),
                row(self.cost, self.whole_life, 1, self.keep_button, self.export_button),
                row(self.verdict, (self.proviso_count, 1), self.caveat, spacing=4),
                self.answer,
                self.detail,
                self._facts,
                1,
                spacing=4,
                margins=(14, 10, 14, 6),
            )
        )
        self.cost.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        for signal in (
            results.selection_changed,
            results.front_changed,
            results.findings_changed,
            results.run.activity_changed,
            view_state.timelines.changed,
        ):
            signal.connect(self._refresh)
        self._refresh()

    def _shrink(self) -> None:
        self.setMinimumHeight(_HEIGHT_IN_LINES * self.fontMetrics().height())

    def _make_room(self) -> None:
        """It only grows, so that the plot above does not jump while the verdict changes."""
        needed = self.heightForWidth(self.width()) if self.hasHeightForWidth() else self.sizeHint().height()
        self.setMinimumHeight(max(self.minimumHeight(), needed))

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.LayoutRequest and self.isVisible():
            self._make_room()
        return super().event(event)

    def _locate(self, node: str, case: str | None, time: int | None) -> None:
        self._view_state.choose(case if time is None else None, self._view_state.colouring, time)
        if link := node_origins(self._results.scheme()).get(node):
            self._selection.set(links=[link], by=self)
        else:
            self._selection.set_place(node, by=self)
        self.located.emit()

    def _show_critical(self) -> None:
        if (design := self._results.selected) and design.critical_node:
            self._locate(design.critical_node, None, None)  # the governing case is its own

    def _show_new_works(self) -> None:
        if (design := self._results.selected) and (point := design.new_works):
            self._locate(point.node, point.case, point.time)

    def _show_lowest(self) -> None:
        if lowest := self._view_state.lowest_today():
            self._locate(lowest.node, None, None)

    def _show_branched(self) -> None:
        if self._results.snapshot and self._results.snapshot.branched:
            self._results.pick(self._results.snapshot.branched.design)

    def _show_other(self) -> None:
        if self._results.snapshot:
            self._results.pick(self._results.snapshot.best.design)

    def _title(self, design: Assessment) -> str:
        results = self._results
        if not results.follows_best:
            return "What if" if results.shows_what_if else results.selected_as_stored.name or PICKED
        if results.shows_earlier_front:
            return OF_EARLIER_INPUTS
        return "Cheapest feasible design" if design.feasible else "Nearest miss: none is feasible"

    def _show_answer(self, design: Assessment) -> None:
        """To the question whether it still holds, now that the inputs have changed."""
        results = self._results
        adapted = wording.adaptation(results.selected_as_stored, design.design)
        answer = "It does not hold under the new inputs"
        if design.feasible:
            answer = "So changed, it holds" if adapted else "It holds under the new inputs, unchanged"
        sentences = [adapted, answer if results.shows_earlier_front else ""]
        self.answer.setText(" ".join(f"{sentence}." for sentence in sentences if sentence))
        self.answer.setVisible(any(sentences))

    def _other_that_holds(self, design: Assessment) -> Assessment | None:
        """Among the last run's designs, where that betters the one on show."""
        snapshot = self._results.snapshot
        if not (self._results.is_stale and snapshot and snapshot.best.feasible):
            return None
        return None if design.feasible and design.cost <= snapshot.best.cost else snapshot.best

    def _refresh(self) -> None:
        results, project = self._results, self._results.document.project
        design, snapshot, baseline = results.selected, results.snapshot, results.baseline
        index = project.settings.trade_off
        branched = (
            snapshot.branched if snapshot and results.follows_best and not (baseline or index) else None
        )
        self.follow_button.setVisible(bool(snapshot) and not results.follows_best)
        self.what_if.setVisible(bool(project.what_if) and results.follows_best)
        is_over = results.follows_best and results.run.activity == Activity.IDLE
        self.falling.setVisible(bool(design and snapshot and snapshot.is_falling and is_over))
        self.end_comparison.setVisible(baseline is not None)
        for widget in (
            self.cost,
            self.verdict,
            self.answer,
            self.proviso_count,
            self.caveat,
            self.keep_button,
            self.export_button,
        ):
            widget.setVisible(design is not None)
        self.whole_life.setVisible(bool(design and project.requirements.whole_life))
        new_works = wording.critical_in_new_works(project, design) if design else ""
        other = design and self._other_that_holds(design)
        rows = {
            self.customers: project.network.customers,
            self.critical: True,
            self.new_works: new_works,
            self.pipes: not baseline,
            self.works: design and not baseline and digest(project, design).works,
            self.branched: branched,
            self.other: other,
            self.comparison: baseline,
            self.costs: project.requirements.whole_life,
            self.index: design and index in design.indices,
            self.lowest: False,
        }
        for value, wanted in rows.items():
            self._facts.setRowVisible(value, bool(design and wanted))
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
        self._show_answer(design)
        self.caveat.setText(
            "At example prices" if any(size.example_price for size in project.catalogue) else ""
        )
        stated, served, _, _, works = digest(project, design)
        self.proviso_count.setText(f"with {counted(len(stated), 'proviso')}" if stated else "")
        notes = [
            wording.agreement(design, project.units),
            wording.nearness_to_the_least(project, design),
            *stated,
        ]
        if not design.feasible:
            notes = [*wording.lacks(design, 4), left_out_by_the_paper(project)]
        self.detail.show_lines([note for note in notes if note])
        self.works.show_lines(works)
        self.costs.setText(wording.cost_breakdown(project, design))
        if index and design.indices:
            self._index_title.setText(wording.INDEX_WORDS[index])
            self.index.setText(wording.index_value(project, index, design.indices[index]))
        _set_link(self.critical, wording.critical_node(project, design))
        _set_link(self.new_works, new_works)
        self.customers.setText(served)
        self.pipes.setText(wording.new_pipes(project, design))
        if snapshot and branched:
            self.branched.setText(wording.price_of_loops(project, snapshot.best, branched))
        if other:
            self.other.setText(f"{Measures(project.units).money(other.cost)}, from the same run")
        if baseline:
            self.comparison.setText(wording.comparison(project, baseline, design))

    def _show_nothing(self) -> None:
        results = self._results
        if results.findings.faults:
            title = "The design cannot be checked yet" if results.in_hand else "No design yet"
            texts = title, "The project is not ready to run. The Problems tab says what it needs."
        elif results.run.activity != Activity.IDLE:
            texts = "No design yet", "Searching…" if results.run.activity == Activity.RUNNING else "Starting…"
        elif results.awaits_design:
            texts = "Solving…", ""
        else:
            texts = "No design yet", "Choose Branched, Looped or Fixed, then press Run."
        self.title.setText(texts[0])
        self.detail.show_lines([texts[1]])
        timelines = self._view_state.timelines
        if results.awaits_design:
            return
        if lowest := self._view_state.lowest_today():
            self._show_today(lowest, texts[1])
        elif timelines.awaits_today:
            self.detail.show_lines(["Working out today's pressures…", texts[1]])

    def _show_today(self, lowest: LowestPressure, what_next: str) -> None:
        project, timelines = self._results.document.project, self._view_state.timelines
        self.title.setText("Today: no design yet")
        self.detail.show_lines([*_about_today(project, timelines), what_next])
        when = f" at {show_minutes(lowest.time)}" if changes_with_time(project.network) else ""
        _set_link(
            self.lowest, f"{lowest.node}, {Measures(project.units).pressure.show(lowest.pressure)}{when}"
        )
        self._facts.setRowVisible(self.lowest, True)
