"""Whether designs are judged by construction alone, or with their upkeep and pumping."""

from PySide6.QtWidgets import QDialog, QDoubleSpinBox, QFormLayout, QGroupBox, QWidget

from wdsdesigner.gui.widgets import column, configured, dialog_buttons, label
from wdsdesigner.model.network import is_pump
from wdsdesigner.model.project import Project
from wdsdesigner.model.requirements import WholeLife

# The title, the factor to what is shown, the least and most of that, and its decimals.
_FIELDS = {
    "years": ("Horizon (years)", 1, 1, 1000, 0),
    "discount_rate": ("Discount rate (%)", 100, 0, 99, 2),
    "energy_price": ("Price of a kWh", 1, 0, 1e9, 4),
    "pump_efficiency": ("Pump efficiency (%)", 100, 1, 100, 1),
    "pump_hours": ("Pumping hours a year", 1, 0, 8784, 0),
}
_UPKEEP_HINT = "Each size's yearly upkeep is a column of the catalogue."
_PUMPING_HINT = "Pumps are taken to deliver what they do in the first load case, for so many hours a year."


class WholeLifeDialog(QDialog):
    def __init__(self, project: Project, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Whole-life cost")
        life = project.requirements.whole_life
        has_pumps = any(map(is_pump, project.network.links))
        self.wanted = configured(
            QGroupBox("Count upkeep and pumping, at their present value"), checkable=True
        )
        self.wanted.setChecked(life is not None)
        self.fields: dict[str, QDoubleSpinBox] = {}
        form = QFormLayout(self.wanted)
        for name, (title, factor, least, most, decimals) in _FIELDS.items():
            field = self.fields[name] = configured(
                QDoubleSpinBox(), decimals=decimals, minimum=least, maximum=most
            )
            field.setValue(getattr(life or WholeLife(), name) * factor)
            form.addRow(title, field)
            form.setRowVisible(field, has_pumps or name in ("years", "discount_rate"))
        hint = label(f"{_UPKEEP_HINT} {_PUMPING_HINT}" if has_pumps else _UPKEEP_HINT, "muted", wrap=True)
        self.setLayout(column(self.wanted, hint, dialog_buttons(self), spacing=10, margins=(14, 14, 14, 14)))

    def whole_life(self) -> WholeLife | None:
        values = {name: field.value() / _FIELDS[name][1] for name, field in self.fields.items()}
        return WholeLife(years=int(values.pop("years")), **values) if self.wanted.isChecked() else None
