"""What every design must meet, and the units in which all is shown."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtCore import QEvent, QLocale, QSize, QTimer
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLayout, QLineEdit, QPushButton, QWidget

from wdsdesigner.formats.numbers import read_number
from wdsdesigner.gui.fitting import Scroller, WrappingRow
from wdsdesigner.gui.shell.actions import Actions
from wdsdesigner.gui.state.document import Document
from wdsdesigner.gui.widgets import Panel, button_for, column, configured, label, row
from wdsdesigner.model.derived.period import changes_with_time
from wdsdesigner.model.derived.supply import asks_for_second_paths
from wdsdesigner.model.edits.project import set_requirements, set_units
from wdsdesigner.model.errors import InputError, counted
from wdsdesigner.model.network import is_in_the_ground
from wdsdesigner.model.project import Project
from wdsdesigner.model.requirements import BreakRule
from wdsdesigner.model.templates import usual_values
from wdsdesigner.model.units import FlowUnit, Measures, Quantity, Unit, Units, parse_quantity, unit_of


class _Field(NamedTuple):
    title: str
    quantity: Quantity | None  # None for money, or for a plain number
    part: str  # of the requirements, or "" for a field of their own, or "prices"
    name: str
    empty: str = "none"  # what it means to leave it so; "" if it must be filled
    unset: float | None = None  # the value that shows as empty
    symbol: str | None = None  # of a plain number


VALVE_PRICES = {"prv": "PRV price", "break_tank": "Break-pressure tank price"}
_FIELDS = {
    "min_pressure": _Field("Minimum pressure", "pressure", "limits", "min_pressure"),
    "max_pressure": _Field("Maximum pressure", "pressure", "limits", "max_pressure"),
    "max_static_pressure": _Field("Maximum static pressure", "pressure", "", "max_static_pressure"),
    "max_gradient": _Field("Maximum head loss", "gradient", "limits", "max_gradient"),
    "min_velocity": _Field("Minimum velocity", "velocity", "limits", "min_velocity"),
    "max_velocity": _Field("Maximum velocity", "velocity", "limits", "max_velocity"),
    "today_tolerance": _Field("No worse than today, within", "pressure", "", "today_tolerance", ""),
    "break_share": _Field("Share of demand", "share", "breaks", "demand_share", ""),
    "break_pressure": _Field("Pressure to keep", "pressure", "breaks", "min_pressure", "as usual"),
    "size_change_price": _Field("Per size change", None, "", "size_change_price", unset=0.0),
    **{f"{name}_price": _Field(title, None, "prices", name) for name, title in VALVE_PRICES.items()},
    "reserve_hours": _Field("Reserve", None, "", "reserve_hours", unset=0.0, symbol="h"),
    "fire_volume": _Field("Fire volume", "volume", "", "fire_volume", unset=0.0),
}
_GAP = QSize(24, 10)
_LAYING_OUT = 30  # milliseconds
_FOLDED = ("size_change_price", "prv_price", "break_tank_price", "reserve_hours", "fire_volume")
_HISTORY = (QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo)
_LARGEST_AMOUNT = 1e12
_TIPS = {
    "max_static_pressure": "With no water drawn and the tanks full",
    "min_velocity": "In new pipes, in the first load case",
    "today_tolerance": "What already misses a limit may stay so, if it gets worse by no more than this",
    "size_change_price": "A price for each new pipe at a junction where a wider one is laid",
    "prv_price": "With a price, the search may place pressure-reducing valves",
    "break_tank_price": "With a price, the search may place break-pressure tanks",
    "reserve_hours": "Hours of mean demand that the storage tanks together hold at all times",
    "fire_volume": "What they hold at all times on top of the reserve",
}


class _Entry(QLineEdit):
    def event(self, event: QEvent) -> bool:
        """Once a value is taken, Undo is the project's and not the field's."""
        is_offered = event.type() == QEvent.Type.ShortcutOverride and not self.isModified()
        if is_offered and isinstance(event, QKeyEvent) and any(map(event.matches, _HISTORY)):
            return False
        return super().event(event)


def _holder(project: Project, field: _Field) -> Any:
    if field.part == "prices":
        return project.prices
    return getattr(project.requirements, field.part) if field.part else project.requirements


def _value(project: Project, field: _Field) -> float | None:
    holder = _holder(project, field)
    value = holder and getattr(holder, field.name)
    return None if value == field.unset else value


def typed_amount(text: str) -> float | None:
    amount = read_number(text, own_mark=QLocale().decimalPoint()) if text else None
    if not 0 <= (amount or 0.0) < _LARGEST_AMOUNT:
        raise InputError(f'"{text}" is negative, or too large.')
    return amount


def _parsed(field: _Field, text: str, units: Units) -> float | None:
    if not text and field.empty:
        return field.unset
    if field.quantity is None:
        return typed_amount(text.removesuffix(field.symbol or "").strip())
    if field.quantity == "volume":  # large enough for thousands separators
        digits, unit = re.split(r"(?=[^\W\d])|$", text, maxsplit=1)
        text = f"{typed_amount(digits.strip())}{unit}" if digits else text
    return parse_quantity(text.replace(",", "."), field.quantity, units)


def _set_field(project: Project, field: _Field, value: object) -> Project:
    changed = replace(_holder(project, field), **{field.name: value})
    if field.part == "prices":
        return replace(project, prices=changed)
    return (
        set_requirements(project, **{field.part: changed})
        if field.part
        else replace(project, requirements=changed)
    )


class RequirementsPanel(Panel):
    def __init__(self, document: Document, actions: Actions) -> None:
        super().__init__()
        self._document = document
        self.fields = {
            name: configured(_Entry(), placeholderText=field.empty, toolTip=_TIPS.get(name, ""))
            for name, field in _FIELDS.items()
        }
        self.today = self._check_box(
            "",
            lambda on: {
                "today_tolerance": usual_values(document.project.units).today_tolerance if on else None
            },
        )
        self.today.setToolTip(_TIPS["today_tolerance"])
        self._titles = {name: self.today if name == "today_tolerance" else label() for name in _FIELDS}
        self.share = self._check_box(
            "Two supply paths may share junctions", lambda on: {"share_junctions": on}
        )
        self.at_rest = self._check_box(
            "The maximum holds at rest too", lambda on: {"max_pressure_holds_at_rest": on}
        )
        self.at_rest.setToolTip("Or else friction may be all that keeps the pressure below it")
        self.period = self._check_box("Check the simulated period", lambda on: {"steady_only": not on})
        self.period.setToolTip(
            "Every limit holds at every step, and no tank runs empty. Without it, only the load cases count."
        )
        self.breaks = self._check_box(
            "Survive any one break",
            lambda on: {"breaks": BreakRule(), "where_possible": True} if on else {"breaks": None},
        )
        self.where_possible = self._check_box(
            "Loops only where the routes allow", lambda on: {"where_possible": on}
        )
        self.where_possible.setToolTip(
            "What must hang on one pipe or junction is excused, and marked on the map"
        )
        self.never_grow = self._check_box("Sizes never grow downstream", lambda on: {"sizes_never_grow": on})
        self.two_sizes = self._check_box("Two sizes in a link", lambda on: {"split_pipes": on})
        self.two_sizes.setToolTip(
            "A link may change its size on the way, after whole sticks if they are known"
        )
        self.unfold = configured(QPushButton(), role="link", checkable=True)
        self.other_prices = button_for(actions["price_tables"], "link")
        self.other_prices.setText("Other prices…")
        self._is_any_folded_in_use = False
        self.unfold.toggled.connect(self._show_folded)
        self.unfold.clicked.connect(self._reveal_folded)
        self.new_only = self._check_box(
            "Only new pipes break",
            lambda on: {
                "breaks": replace(document.project.requirements.breaks or BreakRule(), new_pipes_only=on)
            },
        )
        self.error, self._own = label(role="bad", wrap=True), label(role="muted")
        self.units = configured(QComboBox(), accessibleName="Units")
        for flow_unit in FlowUnit:
            measures = Measures(Units(flow_unit=flow_unit))
            self.units.addItem(
                f"{'SI' if measures.length.in_si == 1 else 'US'}, flows in {measures.flow.symbol}"
            )
        self.units.activated.connect(
            lambda index: document.apply("Change units", set_units, flow_unit=list(FlowUnit)[index])
        )
        self.currency = configured(_Entry(), placeholderText="such as € or KES", maxLength=6)
        self.currency.setMaximumWidth(self.units.sizeHint().width())
        self.currency.editingFinished.connect(self._commit_currency)
        self._cost = button_for(actions["whole_life"], "link")
        for name, field in self.fields.items():
            field.setFixedWidth(72)
            field.editingFinished.connect(partial(self._commit, name))
        self._arrange(actions)
        self.setFocusProxy(self.fields["min_pressure"])
        self._show_folded(False)
        document.changed.connect(self._refresh)
        document.opened.connect(lambda: self.unfold.setChecked(self._uses_folded()))

    def _group(self, title: str, *entries: str | QWidget | QLayout | tuple[str, QWidget]) -> Panel:
        """A form under a heading. A bare name is that of a field."""
        form = configured(QFormLayout(), horizontalSpacing=6, verticalSpacing=4)
        for entry in entries:
            if isinstance(entry, str):
                form.addRow(self._titles[entry], self.fields[entry])
            elif isinstance(entry, tuple):
                form.addRow(*entry)
            else:
                form.addRow(entry)
        return Panel(column(label(title, "heading"), form, spacing=4), role="")

    def _arrange(self, actions: Actions) -> None:
        own_limits = row(self._own, (button_for(actions["limits"], "link"), 1))
        self._break_details = self._group("After a break", "break_share", "break_pressure", self.new_only)
        self._folded = (
            self._group("Sizes", "size_change_price", self.never_grow, self.two_sizes),
            self._group("Valves", "prv_price", "break_tank_price", self.other_prices),
            self._group("Storage", "reserve_hours", "fire_volume"),
        )
        today = row(self.today, self.fields["today_tolerance"], spacing=6)
        shown = (("Units", self.units), ("Currency", self.currency), ("Cost", self._cost))
        groups = WrappingRow(
            self._group(
                "Pressure", "min_pressure", "max_pressure", self.at_rest, "max_static_pressure", own_limits
            ),
            self._group("Flow", "max_gradient", "min_velocity", "max_velocity"),
            self._group(
                "Security of supply", self.breaks, self.where_possible, self.share, self.period, today
            ),
            self._break_details,
            self._group("Units and cost", *shown, self.unfold),
            *self._folded,
            gap=_GAP,
        )
        self._scroller = Scroller(Panel(column(groups, 1, margins=(14, 8, 8, 4)), role=""))
        self.error.setContentsMargins(14, 2, 14, 2)
        self.setLayout(column((self._scroller, 1), self.error))

    def _show_folded(self, wanted: bool) -> None:
        self.unfold.setText(f"{'▾' if wanted else '▸'} Sizes, valves and storage")
        for group in self._folded:
            group.setVisible(wanted)

    def _reveal_folded(self) -> None:
        """Once it has been laid out."""
        QTimer.singleShot(
            _LAYING_OUT, self, lambda: self._scroller.ensureWidgetVisible(self._folded[-1], 0, 0)
        )

    def _uses_folded(self) -> bool:
        project = self._document.project
        has_values = any(_value(project, _FIELDS[name]) is not None for name in _FOLDED)
        return has_values or project.requirements.split_pipes or project.requirements.sizes_never_grow

    def _check_box(self, text: str, changes: Callable[[bool], dict[str, Any]]) -> QCheckBox:
        box = QCheckBox(text)
        box.clicked.connect(
            lambda on: self._document.apply("Change requirements", set_requirements, **changes(on))
        )
        return box

    def commit_typing(self) -> bool:
        """Take a value that is still being typed. Returns False if one is refused."""
        self._commit_currency()
        return all(self._commit(name) for name in _FIELDS)

    def _commit_currency(self) -> None:
        if self.currency.isModified():
            self.currency.setModified(False)
            self._document.apply("Change currency", set_units, currency=self.currency.text().strip())

    def _commit(self, name: str) -> bool:
        field, editor = _FIELDS[name], self.fields[name]
        if not editor.isModified():
            return True
        try:
            value = _parsed(field, editor.text().strip(), self._document.project.units)
        except InputError as error:
            self.error.setText(f"{field.title}: {error}")
            self.error.show()
            return False
        editor.setModified(False)
        self._document.apply(f"Set {name.replace('_', ' ')}", _set_field, field, value)
        self._refresh()
        return True

    def forget_typing(self) -> None:
        for field in (*self.fields.values(), self.currency):
            field.setModified(False)

    def _refresh(self) -> None:
        project = self._document.project
        asked = project.requirements
        for name, field in _FIELDS.items():
            unit = (
                unit_of(field.quantity, project.units)
                if field.quantity
                else Unit(field.symbol or project.units.currency, 1.0)
            )
            holder, editor, value = _holder(project, field), self.fields[name], _value(project, field)
            self._titles[name].setText(unit.heading(field.title))
            editor.setEnabled(holder is not None and (value is not None or bool(field.empty)))
            if not (editor.isModified() and editor.isEnabled()):
                editor.setText("" if value is None else f"{round(unit.from_si(value), 3):.12g}")
        if not any(field.isModified() for field in self.fields.values()):
            self.error.clear()
            self.error.hide()
        self.units.setCurrentIndex(list(FlowUnit).index(project.units.flow_unit))
        if not self.currency.isModified():
            self.currency.setText(project.units.currency)
        self.share.setChecked(asked.share_junctions)
        self.where_possible.setChecked(asked.where_possible)
        for box in (self.share, self.where_possible):
            box.setVisible(asks_for_second_paths(project))
        self.never_grow.setChecked(asked.sizes_never_grow)
        self.two_sizes.setChecked(asked.split_pipes)
        if self._uses_folded() and not self._is_any_folded_in_use:
            self.unfold.setChecked(True)
        self._is_any_folded_in_use = self._uses_folded()
        self.at_rest.setChecked(asked.max_pressure_holds_at_rest)
        self.period.setChecked(not asked.steady_only)
        self.period.setVisible(asked.steady_only or changes_with_time(project.network))
        self.today.setChecked(asked.today_tolerance is not None)
        self.breaks.setChecked(asked.breaks is not None)
        self.new_only.setChecked(bool(asked.breaks and asked.breaks.new_pipes_only))
        self._break_details.setVisible(asked.breaks is not None)
        has_today = project.network.origin or any(map(is_in_the_ground, project.network.links))
        for part in (self.today, self.fields["today_tolerance"]):
            part.setVisible(bool(has_today) or asked.today_tolerance is not None)
        own = sum(j.min_pressure is not None or j.max_pressure is not None for j in project.network.junctions)
        self._own.setText(f"{own:,} have their own.")
        self._own.setVisible(bool(own))
        self._cost.setText(
            f"Whole life, {counted(asked.whole_life.years, 'year')}…"
            if asked.whole_life
            else "Construction only…"
        )
