"""What to make of an EPANET file: it shows what was read and assumed, and asks what the pipes are."""

from collections.abc import Callable

from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QListWidget,
    QRadioButton,
    QWidget,
)

from wdsdesigner.formats.encodings import GUESS_ADVICE
from wdsdesigner.formats.inp.importing import with_design_time
from wdsdesigner.gui.widgets import column, configured, dialog_buttons, encoding_choice, label, row
from wdsdesigner.model.derived.totals import totals
from wdsdesigner.model.edits.project import set_limits, set_requirements, take_as_existing
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.network import needs_epanet
from wdsdesigner.model.project import Project
from wdsdesigner.model.templates import usual_values
from wdsdesigner.model.units import Measures, parse_clock, parse_quantity, show_clock


class InpDialog(QDialog):
    def __init__(
        self, parent: QWidget, name: str, project: Project, reread: Callable[[str | None], Project]
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Import {name}")
        self._read, self._reread, self.project = project, reread, project
        unit = Measures(project.units).pressure
        case, tolerance = project.requirements.load_cases[0], usual_values(project.units).today_tolerance
        self.existing = QRadioButton(
            "Existing: they stay as they are, and I will add routes to extend the network"
        )
        self.candidates = QRadioButton("Candidates: choose which of them to build, and at what size")
        (self.existing if needs_epanet(project.network) else self.candidates).setChecked(True)
        self.no_worse = QCheckBox(
            f"What misses a limit today need only be no worse, within {unit.show(tolerance, 1)}"
        )
        self.no_worse.setChecked(True)
        self.time = configured(QLineEdit(show_clock(case.time)), maximumWidth=100)
        self.pressure = configured(QLineEdit(), maximumWidth=100, placeholderText="later")
        self.encoding = encoding_choice("As guessed")
        self._sample, self.error = label(role="muted"), label(role="bad", wrap=True)
        self.figures = {title: label(wrap=True) for title, _ in totals(project)}
        self.notices = configured(QListWidget(), wordWrap=True, spacing=2, accessibleName="Assumptions")
        self.notices.setMaximumHeight(9 * self.fontMetrics().height())
        self.buttons = dialog_buttons(self)
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setText("Import")
        form = QFormLayout()
        for title, figure in self.figures.items():
            form.addRow(label(title, "muted"), figure)
        form.addRow(
            "The pipes are",
            column(
                self.existing,
                row(self.no_worse, margins=(22, 0, 0, 0)),
                self.candidates,
                spacing=4,
                margins=(0, 3, 0, 6),
            ),
        )
        if project.network.patterns:
            form.addRow(
                "Design time",
                row(self.time, (label(f"The demand peaks at {show_clock(case.time)}.", "muted"), 1)),
            )
        form.addRow(f"Minimum pressure ({unit.symbol})", self.pressure)
        if any(GUESS_ADVICE in notice for notice in project.notices):
            form.addRow("Encoding", row(self.encoding, (self._sample, 1)))
        self._heading = label("Assumptions", "heading")
        self.setLayout(
            column(
                form,
                self._heading,
                self.notices,
                self.error,
                self.buttons,
                spacing=10,
                margins=(16, 14, 16, 14),
            )
        )
        self.encoding.activated.connect(self._read_again)
        self.existing.toggled.connect(self._refresh)
        self.no_worse.toggled.connect(self._refresh)
        self.time.textEdited.connect(self._refresh)
        self.pressure.textEdited.connect(self._refresh)
        self._refresh()

    def _read_again(self) -> None:
        try:
            self._read = self._reread(self.encoding.currentData())
        except InputError as error:
            self._show_error(str(error))
        else:
            self._refresh()

    def _chosen(self) -> Project:
        project = with_design_time(self._read, parse_clock(self.time.text()))
        if text := self.pressure.text().strip().replace(",", "."):
            project = set_limits(project, min_pressure=parse_quantity(text, "pressure", project.units))
        if self.existing.isChecked():
            tolerance = usual_values(project.units).today_tolerance if self.no_worse.isChecked() else None
            project = set_requirements(take_as_existing(project), today_tolerance=tolerance)
        return project

    def _show_error(self, text: str) -> None:
        self.error.setText(text)
        self.error.setVisible(bool(text))
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(not text)

    def _refresh(self) -> None:
        self.no_worse.setEnabled(self.existing.isChecked())
        try:
            self.project = project = self._chosen()
        except InputError as error:
            self._show_error(str(error))
            return
        self._show_error("")
        for title, text in totals(project):
            self.figures[title].setText(text)
        self.notices.clear()
        self.notices.addItems(list(project.notices))
        for widget in (self._heading, self.notices):
            widget.setVisible(bool(project.notices))
        lines = project.network.origin.text.split("\n") if project.network.origin else []
        word = next(
            (word for line in lines if not line.isascii() for word in line.split() if not word.isascii()), ""
        )
        self._sample.setText(f"Reads as “{word[:30]}”" if word else "")
