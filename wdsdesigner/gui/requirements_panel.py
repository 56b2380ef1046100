"""The limits that every design must meet, and the units in which all is shown."""

from functools import partial

from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLineEdit

from wdsdesigner.gui.actions import Actions
from wdsdesigner.gui.document import Document
from wdsdesigner.gui.widgets import Panel, button_for, column, configured, label, row
from wdsdesigner.model.edits import set_limits, set_requirements, set_units
from wdsdesigner.model.errors import InputError, counted
from wdsdesigner.model.units import FlowUnit, Measures, Quantity, Unit, Units, parse_quantity, show_clock

_LIMITS: dict[str, tuple[str, Quantity]] = {
    "min_pressure": ("Minimum pressure", "pressure"),
    "max_pressure": ("Maximum pressure", "pressure"),
    "max_velocity": ("Maximum velocity", "velocity"),
}


class RequirementsPanel(Panel):
    def __init__(self, document: Document, actions: Actions) -> None:
        super().__init__()
        self._document = document
        self.fields = {name: QLineEdit(placeholderText="none") for name in _LIMITS}
        self._titles = {name: label() for name in _LIMITS}
        self.error = label(role="bad", wrap=True)
        self.share = QCheckBox("The two paths of a looped layout may share junctions")
        self.share.clicked.connect(
            lambda on: document.apply("Change supply paths", set_requirements, share_junctions=on)
        )
        self._own, self._cases = label(role="muted"), label(role="muted", wrap=True)
        self.units = configured(QComboBox(), accessibleName="Units")
        for flow_unit in FlowUnit:
            measures = Measures(Units(flow_unit=flow_unit))
            self.units.addItem(
                f"{'SI' if measures.length.in_si == 1 else 'US'}, flows in {measures.flow.symbol}"
            )
        self.units.activated.connect(
            lambda index: document.apply("Change units", set_units, flow_unit=list(FlowUnit)[index])
        )
        self.currency = configured(QLineEdit(), placeholderText="such as € or KES", maxLength=6)
        self.currency.editingFinished.connect(self._commit_currency)
        limits, shown = QFormLayout(), QFormLayout()
        for name, field in self.fields.items():
            field.setFixedWidth(100)
            field.editingFinished.connect(partial(self._commit, name))
            limits.addRow(self._titles[name], field)
        shown.addRow("Units", self.units)
        shown.addRow("Currency", self.currency)
        for form in (limits, shown):
            form.setSpacing(8)
        own = row(self._own, (button_for(actions["limits"], "link"), 1), spacing=12)
        side = column(self.share, own, self._cases, self.error, 1, spacing=8)
        self.setLayout(row(limits, (side, 1), shown, spacing=36, margins=(14, 12, 14, 4)))
        self.setFocusProxy(self.fields["min_pressure"])
        document.changed.connect(self._refresh)

    def commit_typing(self) -> bool:
        """Take a value that is still being typed. Returns False if one is refused."""
        self._commit_currency()
        return all(self._commit(name) for name in _LIMITS)

    def _commit_currency(self) -> None:
        if self.currency.isModified():
            self.currency.setModified(False)
            self._document.apply("Change currency", set_units, currency=self.currency.text().strip())

    def _commit(self, name: str) -> bool:
        (title, quantity), field = _LIMITS[name], self.fields[name]
        if not field.isModified():
            return True
        text = field.text().strip().replace(",", ".")
        try:
            value = parse_quantity(text, quantity, self._document.project.units) if text else None
        except InputError as error:
            self.error.setText(f"{title}: {error}")
            return False
        field.setModified(False)
        self._document.apply(f"Set {title.lower()}", set_limits, **{name: value})
        self._refresh()
        return True

    def forget_typing(self) -> None:
        for field in (*self.fields.values(), self.currency):
            field.setModified(False)

    def _refresh(self) -> None:
        project = self._document.project
        requirements = project.requirements
        for name, (title, quantity) in _LIMITS.items():
            unit: Unit = getattr(Measures(project.units), quantity)
            self._titles[name].setText(f"{title} ({unit.symbol})")
            if not self.fields[name].isModified():
                value = getattr(requirements.limits, name)
                self.fields[name].setText("" if value is None else f"{unit.from_si(value):g}")
        if not any(field.isModified() for field in self.fields.values()):
            self.error.clear()
        self.units.setCurrentIndex(list(FlowUnit).index(project.units.flow_unit))
        if not self.currency.isModified():
            self.currency.setText(project.units.currency)
        self.share.setChecked(requirements.share_junctions)
        own = sum(j.min_pressure is not None or j.max_pressure is not None for j in project.network.junctions)
        self._own.setText(f"{counted(own, 'junction')} with limits of their own.")
        cases = (f"{c.name} at {show_clock(c.time)}" if c.time else c.name for c in requirements.load_cases)
        self._cases.setText(f"Load cases: {', '.join(cases)}.")
