"""The limits that every design must meet."""

from functools import partial

from PySide6.QtWidgets import QCheckBox, QFormLayout, QFrame, QHBoxLayout, QLineEdit, QVBoxLayout

from wdsdesigner.gui.actions import Actions, button_for
from wdsdesigner.gui.document import Document
from wdsdesigner.gui.theme import label
from wdsdesigner.model.edits import set_limits, set_requirements
from wdsdesigner.model.errors import InputError, counted
from wdsdesigner.model.units import Measures, Quantity, Unit, parse_quantity, show_clock

_LIMITS: dict[str, tuple[str, Quantity]] = {
    "min_pressure": ("Minimum pressure", "pressure"),
    "max_pressure": ("Maximum pressure", "pressure"),
    "max_velocity": ("Maximum velocity", "velocity"),
}


class RequirementsPanel(QFrame):
    def __init__(self, document: Document, actions: Actions) -> None:
        super().__init__()
        self.setProperty("role", "panel")
        self._document = document
        self.fields = {name: QLineEdit(placeholderText="none") for name in _LIMITS}
        self._titles = {name: label() for name in _LIMITS}
        self.error = label(role="bad", wrap=True)
        self.share = QCheckBox("The two paths of a looped layout may share junctions")
        self.share.clicked.connect(
            lambda on: document.apply("Change supply paths", set_requirements, share_junctions=on)
        )
        self._own, self._cases = label(role="muted"), label(role="muted", wrap=True)
        form, side, own = QFormLayout(), QVBoxLayout(), QHBoxLayout(spacing=12)
        for name, field in self.fields.items():
            field.setFixedWidth(110)
            field.editingFinished.connect(partial(self._commit, name))
            form.addRow(self._titles[name], field)
        own.addWidget(self._own)
        own.addWidget(button_for(actions["limits"], "link"), 1)
        side.addWidget(self.share)
        side.addLayout(own)
        side.addWidget(self._cases)
        side.addWidget(self.error)
        side.addStretch()
        row = QHBoxLayout(self, spacing=40)
        row.setContentsMargins(14, 12, 14, 4)
        form.setSpacing(8)
        side.setSpacing(8)
        row.addLayout(form)
        row.addLayout(side, 1)
        document.changed.connect(self._refresh)

    def commit_typing(self) -> bool:
        """Take a value that is still being typed. Returns False if one is refused."""
        return all(self._commit(name) for name in _LIMITS)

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
        for field in self.fields.values():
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
        self.share.setChecked(requirements.share_junctions)
        own = sum(j.min_pressure is not None or j.max_pressure is not None for j in project.network.junctions)
        self._own.setText(f"Limits of their own, which come first: {counted(own, 'junction')}.")
        cases = (f"{c.name} at {show_clock(c.time)}" if c.time else c.name for c in requirements.load_cases)
        self._cases.setText(f"Load cases: {', '.join(cases)}.")
