"""The title block, and what the drawings show."""

from dataclasses import replace

from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QFormLayout,
    QGroupBox,
    QLineEdit,
    QListWidget,
    QPushButton,
    QWidget,
)

from wdsdesigner.gui.widgets import column, configured, dialog_buttons, label, row
from wdsdesigner.model.drawings import (
    LEAST_VALVE_SPACING,
    TITLE_BLOCK_CAPTIONS,
    Paper,
    least_summit_of,
    paper_of,
    valve_spacing_of,
)
from wdsdesigner.model.edits.drawings import set_drawings, set_title_block
from wdsdesigner.model.project import Project
from wdsdesigner.model.units import Measures
from wdsdesigner.reports.drawings.scales import round_scales, scale_words

_HOW_TO_PICK = (
    "For another path, select its links or its ends on the map, and choose Design > Add long section."
)
_MOST_LENGTH = 100_000


def _group(title: str, *rows: tuple[str, QWidget]) -> QGroupBox:
    form = QFormLayout(group := QGroupBox(title))
    for caption, field in rows:
        form.addRow(caption, field)
    return group


def _path_words(path: tuple[str, ...]) -> str:
    return f"{path[0]} to {path[-1]}" if path[1:] else f"From its source to {path[0]}"


class DrawingsDialog(QDialog):
    def __init__(self, project: Project, parent: QWidget, verb: str = "") -> None:
        super().__init__(parent)
        self.setWindowTitle("Title block and drawings")
        settings, units = project.drawings, project.units
        self._length, self._paths = Measures(units).length, list(settings.sections)
        self.entries = {name: QLineEdit(getattr(project.title_block, name)) for name in TITLE_BLOCK_CAPTIONS}
        self.name = configured(QLineEdit(project.name), minimumWidth=16 * self.fontMetrics().height())
        self.paper, self.scale = QComboBox(), QComboBox()
        for paper in Paper:
            self.paper.addItem(
                paper if paper.startswith("A") else f"{paper.replace('x', ' × ')} in", paper.value
            )
        self.paper.setCurrentIndex(list(Paper).index(paper_of(settings, units)))
        self.scale.addItem("To suit the design", None)
        for scale in sorted({*round_scales(units), *filter(None, [settings.scale])}):
            self.scale.addItem(scale_words(scale, units), scale)
        self.scale.setCurrentIndex(max(self.scale.findData(settings.scale), 0))
        self.spacing = self._length_field(valve_spacing_of(settings, units), LEAST_VALVE_SPACING, 0)
        self.summit = self._length_field(least_summit_of(settings, units), 0.1, 1)
        self._shown = self._choices()
        buttons = dialog_buttons(self)
        if verb:
            buttons.button(QDialogButtonBox.StandardButton.Ok).setText(verb)
        left = column(
            _group(
                "Title block",
                ("Project", self.name),
                *((TITLE_BLOCK_CAPTIONS[name], field) for name, field in self.entries.items()),
            ),
            _group("Plans", ("Paper", self.paper), ("Scale", self.scale)),
            spacing=8,
        )
        fittings = _group(
            "Proposed fittings",
            ("Isolation valves, at most every", self.spacing),
            ("Least summit or dip", self.summit),
        )
        right = column(fittings, (self._sections(settings.sections_of_all), 1), spacing=8)
        self.setLayout(
            column(row((left, 1), (right, 1), spacing=12), buttons, spacing=10, margins=(14, 14, 14, 14))
        )
        self.entries["client"].setFocus()

    def _length_field(self, metres: float, least: float, decimals: int) -> QDoubleSpinBox:
        field = configured(QDoubleSpinBox(), decimals=decimals, suffix=f" {self._length.symbol}")
        field.setRange(self._length.from_si(least), _MOST_LENGTH)
        field.setValue(self._length.from_si(metres))
        return field

    def _sections(self, of_all: bool) -> QGroupBox:
        self.of_all = configured(QCheckBox("Of every line, and not only the mains"), checked=of_all)
        self.paths = configured(QListWidget(), accessibleName="Picked paths", maximumHeight=90)
        self.paths.addItems([_path_words(path) for path in self._paths])
        self.remove = configured(QPushButton("Remove"), autoDefault=False, enabled=False)
        self.paths.currentRowChanged.connect(lambda row: self.remove.setEnabled(row >= 0))
        self.remove.clicked.connect(self._remove_path)
        for part in (self.paths, self.remove):
            if not self._paths:
                part.hide()
        group = QGroupBox("Long sections")
        picked = row((self.paths, 1), column(self.remove, 1))
        group.setLayout(
            column(
                self.of_all,
                picked,
                label(_HOW_TO_PICK, "muted", wrap=True),
                1,
                spacing=8,
                margins=(9, 9, 9, 9),
            )
        )
        return group

    def _remove_path(self) -> None:
        del self._paths[self.paths.currentRow()]
        self.paths.takeItem(self.paths.currentRow())

    def _choices(self) -> dict[str, object]:
        return {
            "paper": Paper(self.paper.currentData()),
            "scale": self.scale.currentData(),
            "valve_spacing": self._length.to_si(self.spacing.value()),
            "least_summit": self._length.to_si(self.summit.value()),
        }

    def applied_to(self, project: Project) -> Project:
        """What was left as it stood goes on following the units."""
        changes = {name: value for name, value in self._choices().items() if value != self._shown[name]}
        project = set_title_block(
            project, **{name: field.text().strip() for name, field in self.entries.items()}
        )
        project = replace(project, name=self.name.text().strip() or project.name)
        return set_drawings(
            project, **changes, sections=tuple(self._paths), sections_of_all=self.of_all.isChecked()
        )
