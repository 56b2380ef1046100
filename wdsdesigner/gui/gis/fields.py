"""The small inputs of the import's steps."""

from collections.abc import Iterable, Mapping

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QAbstractButton, QComboBox, QDoubleSpinBox, QFormLayout, QLayout, QWidget

from wdsdesigner.gui.widgets import configured
from wdsdesigner.model.units import Unit


class Form(QWidget):
    """Rows that can be hidden, and that tell of any change."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.form = QFormLayout(self)
        self.form.setContentsMargins(0, 0, 0, 0)
        self.form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)

    def add(self, title: str, widget: QWidget | QLayout, tip: str = "") -> None:
        if title:
            self.form.addRow(title, widget)
        else:
            self.form.addRow(widget)
        if isinstance(widget, QWidget):
            widget.setToolTip(tip)
        if isinstance(widget, QComboBox):
            widget.currentTextChanged.connect(self.changed)
        elif isinstance(widget, QDoubleSpinBox):
            widget.valueChanged.connect(self.changed)
        elif isinstance(widget, QAbstractButton):
            widget.toggled.connect(self.changed)

    def show_rows(self, visible: object, *widgets: QWidget | QLayout) -> None:
        for widget in widgets:
            self.form.setRowVisible(widget, bool(visible))


class Amount(QDoubleSpinBox):
    """A number, shown in a unit and read in SI. In a US unit, it starts at a round figure."""

    def __init__(
        self, unit: Unit, value: float, decimals: int = 0, least: float = 0.0, most: float = 1e6
    ) -> None:
        super().__init__()
        self._unit = unit
        shown = unit.from_si(value) if unit.in_si == 1 else float(f"{unit.from_si(value):.1g}")
        configured(self, decimals=decimals, minimum=least, maximum=most, value=shown)
        self.setSuffix(f" {unit.symbol}".rstrip())

    def in_si(self) -> float:
        return self._unit.to_si(self.value())


class Choice(QComboBox):
    def __init__(self, options: Mapping[str, object] | None = None) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        for text, value in (options or {}).items():
            self.addItem(text, value)

    def offer(self, none: str, names: Iterable[str], likely: str = "") -> None:
        """List attributes after a first entry for none."""
        self.clear()
        self.addItem(none, "")
        for name in names:
            self.addItem(name, name)
        self.setCurrentIndex(max(self.findData(likely), 0))

    def chosen(self) -> str:
        return self.currentData() or ""


class SystemChoice(Choice):
    """A coordinate system from the list, or typed as a code."""

    def __init__(self, first: str, planar: bool) -> None:
        units = {"metres": "m", "feet": "ft", "millimetres": "mm", "inches": "in"} if planar else {}
        planes = {f"Planar, in {name}": unit for name, unit in units.items()}
        super().__init__({first: "", **planes, "Longitude and latitude (EPSG:4326)": "EPSG:4326"})
        self.setEditable(True)
        self.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.setCompleter(None)  # type: ignore[arg-type]
        self.activated.connect(self._show_start)
        self._show_start()

    def start_with(self, text: str) -> None:
        self.setItemText(0, text)
        self.setCurrentIndex(0)
        self.setEditText(text)
        self._show_start()

    def chosen(self) -> str:
        index = self.findText(self.currentText())
        return self.itemData(index) if index >= 0 else self.currentText().strip()

    def _show_start(self) -> None:
        if line := self.lineEdit():
            line.setCursorPosition(0)
