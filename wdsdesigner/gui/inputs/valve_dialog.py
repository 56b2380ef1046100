"""Asking what a valve costs, so that the search may place some."""

from PySide6.QtWidgets import QDialog, QFormLayout, QLineEdit, QWidget

from wdsdesigner.gui.inputs.requirements_panel import VALVE_PRICES, typed_amount
from wdsdesigner.gui.widgets import column, configured, dialog_buttons, label
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.project import Project
from wdsdesigner.model.units import Unit

_HINT = (
    "With a price, the search places and sets valves, together with the pipes. "
    "Count in the chamber and fittings. Leave empty what you would not build."
)


class ValveDialog(QDialog):
    def __init__(self, project: Project, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Let the search place valves")
        self.prices: dict[str, float | None] = {}  # once it is accepted
        self.fields: dict[str, QLineEdit] = {}
        form, money = QFormLayout(), Unit(project.units.currency, 1.0)
        for name, title in VALVE_PRICES.items():
            price = getattr(project.prices, name)
            text = "" if price is None else f"{price:.12g}"
            self.fields[name] = configured(QLineEdit(text), placeholderText="none")
            form.addRow(money.heading(title), self.fields[name])
        self.error = label(role="bad", wrap=True)
        self.error.hide()
        parts = (label(_HINT, wrap=True), form, self.error, dialog_buttons(self))
        self.setLayout(column(*parts, spacing=10, margins=(14, 14, 14, 14)))
        self.setMinimumWidth(400)
        self.fields["prv"].setFocus()

    def accept(self) -> None:
        for name, field in self.fields.items():
            try:
                self.prices[name] = typed_amount(field.text().strip())
            except InputError as error:
                self.error.setText(f"{VALVE_PRICES[name]}: {error}")
                self.error.show()
                field.setFocus()
                return
        super().accept()
