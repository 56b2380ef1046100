"""Choosing which designs to hand over."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QListWidget, QListWidgetItem, QWidget

from wdsdesigner.gui.widgets import column, configured, dialog_buttons, label
from wdsdesigner.model.results import Assessment
from wdsdesigner.model.units import Measures
from wdsdesigner.reports.handover.designs import NOT_FEASIBLE


class ChoiceDialog(QDialog):
    def __init__(
        self,
        parent: QWidget,
        title: str,
        designs: Sequence[Assessment],
        ticked: Assessment | None,
        measures: Measures,
    ) -> None:
        """With none `ticked`, all are."""
        super().__init__(parent)
        self.setWindowTitle(title)
        self._designs = designs
        self.list = configured(QListWidget(), accessibleName="Designs", minimumWidth=520, spacing=2)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        for design in designs:
            verdict = "feasible" if design.feasible else NOT_FEASIBLE
            item = QListWidgetItem(
                f"{design.design.name}: {measures.money(design.cost)}, {verdict}", self.list
            )
            is_ticked = ticked is None or design is ticked
            item.setCheckState(Qt.CheckState.Checked if is_ticked else Qt.CheckState.Unchecked)
        buttons = dialog_buttons(self)
        self.ok = buttons.button(QDialogButtonBox.StandardButton.Ok)
        self.ok.setText("Export…")
        self.list.itemChanged.connect(lambda: self.ok.setEnabled(bool(self.chosen())))
        prompt = label("Tick the designs to include.")
        self.setLayout(column(prompt, self.list, buttons, spacing=10, margins=(14, 14, 14, 14)))

    def chosen(self) -> list[Assessment]:
        states = (self.list.item(row).checkState() for row in range(self.list.count()))
        return [d for d, state in zip(self._designs, states, strict=True) if state == Qt.CheckState.Checked]
