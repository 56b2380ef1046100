"""The settings that most runs never need."""

from dataclasses import replace

from PySide6.QtWidgets import QComboBox, QDialog, QDoubleSpinBox, QFormLayout, QGroupBox, QSpinBox, QWidget

from wdsdesigner.gui.widgets import configured, dialog_buttons, label
from wdsdesigner.model.settings import Crossover, Method, RunSettings

_LARGEST = 2**31 - 1


def _spin(value: int, least: int, most: int, step: int = 1) -> QSpinBox:
    box = configured(QSpinBox(), minimum=least, maximum=most, singleStep=step, showGroupSeparator=True)
    box.setValue(min(value, most))
    return box


class AdvancedDialog(QDialog):
    def __init__(self, settings: RunSettings, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Advanced run settings")
        self._settings = settings
        self.method, self.crossover = QComboBox(), QComboBox()
        self.method.addItems(["Default", "The paper's (Saleh and Tanyimboh 2013)"])
        self.method.setCurrentIndex(list(Method).index(settings.method))
        self.crossover.addItems([choice.capitalize() for choice in Crossover])
        self.crossover.setCurrentIndex(list(Crossover).index(settings.crossover))
        self.evaluations = _spin(settings.evaluations or 0, 0, _LARGEST, 100_000)
        self.evaluations.setSpecialValueText("by time instead")
        self.seed, self.runs = _spin(settings.seed, 0, _LARGEST), _spin(settings.runs, 1, 1000)
        self.population = _spin(settings.population, 4, 10_000, 10)
        self.mutation = configured(
            QDoubleSpinBox(), decimals=4, maximum=1.0, singleStep=0.005, specialValueText="1 / length"
        )
        self.mutation.setValue(settings.mutation_rate or 0.0)
        paper = configured(QGroupBox("The paper's method"), enabled=settings.method == Method.PAPER)
        self.method.currentIndexChanged.connect(
            lambda index: paper.setEnabled(list(Method)[index] == Method.PAPER)
        )
        rates = QFormLayout(paper)
        rates.addRow("Population", self.population)
        rates.addRow("Crossover", self.crossover)
        rates.addRow("Mutation rate", self.mutation)
        form = QFormLayout(self)
        form.addRow("Method", self.method)
        form.addRow("Evaluations a run", self.evaluations)
        form.addRow("Seed", self.seed)
        form.addRow("Runs", self.runs)
        hint = "The same seed and evaluations give the same design. Further runs take the next seeds."
        form.addRow(label(hint, "muted", wrap=True))
        form.addRow(paper)
        form.addRow(dialog_buttons(self))

    def settings(self) -> RunSettings:
        before = self._settings
        evaluations = self.evaluations.value() or None
        seconds, until_settled = before.seconds, before.until_settled
        if evaluations != before.evaluations:
            seconds, until_settled = None if evaluations else seconds or RunSettings().seconds, False
        if self.runs.value() > 1 and not (
            seconds or evaluations or until_settled
        ):  # the first run would never end
            seconds = RunSettings().seconds
        return replace(
            before,
            method=list(Method)[self.method.currentIndex()],
            seconds=seconds,
            evaluations=evaluations,
            until_settled=until_settled,
            seed=self.seed.value(),
            runs=self.runs.value(),
            population=self.population.value(),
            crossover=list(Crossover)[self.crossover.currentIndex()],
            mutation_rate=self.mutation.value() or None,
        )
