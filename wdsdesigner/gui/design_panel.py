"""The selected design at a glance: cost, verdict and critical node."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFormLayout, QFrame, QHBoxLayout, QPushButton, QVBoxLayout

from wdsdesigner.gui.actions import button_for
from wdsdesigner.gui.study import Activity, Study
from wdsdesigner.gui.theme import label
from wdsdesigner.model.units import Measures
from wdsdesigner.reports import wording

_HEIGHT_IN_LINES = 12


class DesignPanel(QFrame):
    def __init__(self, study: Study, keep: QAction, export: QAction, follow: QAction) -> None:
        super().__init__()
        self._study = study
        self.setProperty("role", "panel")
        # Steady, so that the plot above does not jump while the verdict changes.
        self.setMinimumHeight(_HEIGHT_IN_LINES * self.fontMetrics().height())
        self.title = label(role="heading")
        self.cost = label(role="figure")
        self.verdict = label()
        self.detail = label(role="muted", wrap=True)
        self.critical = label()
        self.pipes = label()
        self.branched = QPushButton(toolTip="Show the cheapest branched design that this run met")
        self.branched.setProperty("role", "link")
        self.branched.clicked.connect(self._show_branched)
        self.follow_button = button_for(follow, "link")
        self.keep_button, self.export_button = button_for(keep), button_for(export, "primary")
        self._facts = QFormLayout(horizontalSpacing=14, verticalSpacing=3)
        for name, value in (
            ("Critical node", self.critical),
            ("New pipes", self.pipes),
            ("Branched", self.branched),
        ):
            self._facts.addRow(label(name, "muted"), value)
        heading, figures = QHBoxLayout(), QHBoxLayout(spacing=10)
        heading.addWidget(self.title, 1)
        heading.addWidget(self.follow_button)
        figures.addWidget(self.cost, 1)
        figures.addWidget(self.keep_button)
        figures.addWidget(self.export_button)
        column = QVBoxLayout(self, spacing=4)
        column.setContentsMargins(14, 10, 14, 8)
        column.addLayout(heading)
        column.addLayout(figures)
        column.addWidget(self.verdict)
        column.addWidget(self.detail)
        column.addLayout(self._facts)
        column.addStretch()
        for each in (self.cost, self.detail, self.critical):
            each.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        for signal in (study.selection_changed, study.front_changed, study.activity_changed):
            signal.connect(self._refresh)
        self._refresh()

    def _show_branched(self) -> None:
        if self._study.snapshot and self._study.snapshot.branched:
            self._study.select(self._study.snapshot.branched.design)

    def _refresh(self) -> None:
        study, project = self._study, self._study.document.project
        design, snapshot = study.selected, study.snapshot
        self.follow_button.setVisible(bool(snapshot) and not study.follows_best)
        for widget in (self.cost, self.verdict, self.keep_button, self.export_button):
            widget.setVisible(design is not None)
        for row in range(2):
            self._facts.setRowVisible(row, design is not None)
        self._facts.setRowVisible(2, bool(design and snapshot and snapshot.branched and study.follows_best))
        if design is None:
            self.title.setText("No design yet")
            idle = study.activity == Activity.IDLE
            self.detail.setText("Choose Branched, Looped or Fixed, then press Run." if idle else "Starting…")
            return
        best = "Cheapest feasible design" if design.feasible else "Nearest miss: no feasible design found"
        self.title.setText(best if study.follows_best else design.design.name or "Selected design")
        self.cost.setText(Measures(project.units).money(design.cost))
        self.verdict.setText("✓ Feasible" if design.feasible else "✗ Not feasible")
        self.verdict.setProperty("role", "good" if design.feasible else "bad")
        self.verdict.style().polish(self.verdict)
        self.detail.setText(
            wording.agreement(design) if design.feasible else "\n".join(wording.lacks(design, 4))
        )
        self.critical.setText(wording.critical_node(project, design))
        self.pipes.setText(wording.new_pipes(project, design))
        if snapshot and snapshot.branched:
            self.branched.setText(wording.price_of_loops(project, snapshot.best, snapshot.branched))
