"""What a price list leaves open, asked under its preview."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QWidget

from wdsdesigner.formats.numbers import read_number
from wdsdesigner.formats.tables.reading.answers import DIAMETER_MEANINGS, Answers
from wdsdesigner.gui.widgets import configured
from wdsdesigner.model.pipe_standards import MATERIALS
from wdsdesigner.model.project import Project
from wdsdesigner.model.units import Measures, parse_quantity

_WIDTH = 26  # in lines of text


def _choice(texts_by_value: dict[str, str]) -> QComboBox:
    box = QComboBox()
    box.addItem("Choose…", None)
    for value, text in texts_by_value.items():
        box.addItem(text, value)
    return box


def _number(entry: QLineEdit) -> float | None:
    return read_number(entry.text().strip().replace(",", "."), ".") if entry.text().strip() else None


class ImportQuestions(QWidget):
    """A question appears when the reading first needs it, and stays, so that its answer can be changed."""

    answered = Signal()

    def __init__(self, project: Project) -> None:
        super().__init__()
        self._units, measures = project.units, Measures(project.units)
        self._roughness_unit = measures.roughness(project.network.head_loss)
        self.diameter_is = _choice(DIAMETER_MEANINGS)
        self.material = _choice({each.name: each.name for each in MATERIALS})
        self.price_per = configured(QLineEdit(), placeholderText="such as 1 m, 6 m or 100 ft")
        self.sdr = configured(QLineEdit(), placeholderText="such as 11")
        self.roughness = configured(QLineEdit(), placeholderText=f"by {project.network.head_loss}")
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        for title, field in (
            ("The si&ze is", self.diameter_is),
            ("A &price is for", self.price_per),
            ("&Material", self.material),
            ("SD&R", self.sdr),
            (self._roughness_unit.heading("R&oughness"), self.roughness),
        ):
            field.setFixedWidth(_WIDTH * self.fontMetrics().height())
            self._form.addRow(title, field)
            self._form.setRowVisible(field, False)
            (field.activated if isinstance(field, QComboBox) else field.textEdited).connect(self.answered)
        self.hide()

    def ask(self, keys: tuple[str, ...]) -> None:
        for key in keys:
            self._form.setRowVisible(getattr(self, key), True)
        self.show()

    def answers(self) -> Answers:
        length, roughness = self.price_per.text().strip().replace(",", "."), _number(self.roughness)
        return Answers(
            diameter_is=self.diameter_is.currentData(),
            price_per=parse_quantity(length, "length", self._units) if length else None,
            material=self.material.currentData(),
            sdr=_number(self.sdr),
            roughness=roughness and self._roughness_unit.to_si(roughness),
        )
