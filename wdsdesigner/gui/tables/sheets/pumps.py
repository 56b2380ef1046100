"""The sheet of pumps. It shows an imported file's values until they are typed over."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from wdsdesigner.formats.inp.filed_devices import FiledDevices
from wdsdesigner.gui.tables.sheet import Column, Sheet
from wdsdesigner.gui.tables.sheets.context import SheetContext, id_column
from wdsdesigner.gui.tables.sheets.curves import curve_in, curve_text, curve_title, with_duty
from wdsdesigner.gui.tables.sheets.works import (
    SUGGESTED,
    device_sheet,
    flag_column,
    link_price_column,
    remarks_columns,
    with_device,
)
from wdsdesigner.model.checks.devices import curve_fault, switching_fault
from wdsdesigner.model.derived.offers import pumps_to_pick
from wdsdesigner.model.derived.period import DAY
from wdsdesigner.model.edits.suggestions import usual_switching
from wdsdesigner.model.errors import InputError, named
from wdsdesigner.model.network import Link, Point, Switching, is_pump, tanks_by_id, with_switching
from wdsdesigner.model.project import works_of
from wdsdesigner.model.results import LINK_FAULTS
from wdsdesigner.model.units import parse_clock, show_clock, unit_of

_ALWAYS, _CLOCK, _AS_FILED = "Always on", "The clock", "The file"
_USUAL_HOURS = ((6 * 3600, 22 * 3600),)


def _hours_in(text: str) -> tuple[tuple[int, int], ...]:
    spans = [span.split("-") for span in re.findall(r"[^\s,;]+", re.sub(r"\s*[-–]\s*", "-", text))]
    if not spans or any(len(span) != 2 for span in spans):
        raise InputError("Write when it starts and stops, such as 6:00-12:00 22:00-4:00.")
    times = [(parse_clock(on), parse_clock(off)) for on, off in spans]
    if max(map(max, times)) > DAY:
        raise InputError("These are hours of the clock, from 0:00 to 24:00.")
    return tuple((on % DAY, off % DAY) for on, off in times)


class _Pumps:
    """The columns, which all need the file, the tanks and the units."""

    def __init__(self, context: SheetContext) -> None:
        self._context, self._units = context, context.units
        self._filed, self._tanks = FiledDevices(context.network), tanks_by_id(context.network)

    def sheet(self) -> Sheet:
        context, units, models = self._context, self._units, works_of(self._context.scheme).pumps
        columns = [
            id_column("Pump"),
            *self._curve_columns(),
            link_price_column(context),
            *self._switching_columns(),
            Column(
                "Efficiency",
                lambda link: self._filed.of(link).efficiency,
                unit_of("share", context.project.units),
                0,
                lambda link, efficiency: with_device(link, efficiency=efficiency),
                optional=True,
                above_zero=True,
                tip="Leave it empty for that of the whole-life cost.",
            ),
            flag_column(
                "From the prices",
                lambda link: bool(link.device and link.device.pump_from_prices),
                lambda link, wanted: with_device(link, pump_from_prices=wanted),
                "The search picks a model from the pump prices. It may keep a pump that is already there.",
            ),
            *([Column("Chosen model", lambda k: models.get(k.id))] if pumps_to_pick(context.project) else []),
            *remarks_columns(context, self._filed),
            Column("Flow", lambda link: context.state.flows.get(link.id), units.flow),
            Column("Lift", self._lift, units.length),
            context.fault_column(LINK_FAULTS),
        ]
        return device_sheet(context, "pump", is_pump, columns, lambda _: self._faults)

    def _lift(self, link: Link) -> float | None:
        heads = self._context.state.heads
        start, end = heads.get(link.start), heads.get(link.end)
        return None if start is None or end is None else end - start

    def _faults(self, link: Link) -> Iterator[tuple[str, str]]:
        now = self._filed.of(link)
        if need := curve_fault(now.curve):
            yield curve_title(self._units), f"A curve needs {need}."
        if (now.efficiency or 1) > 1 or (now.efficiency or 1) < 0.01:
            yield "Efficiency", "An efficiency is from 1 to 100%."
        if now.switching and (need := switching_fault(now.switching, self._tanks)):
            yield from ((title, f"A pump needs {need}.") for title in ("On below", "Off above", "Hours"))

    def _duty(self, axis: int, link: Link) -> float | None:
        curve = self._filed.of(link).curve
        return curve[0][axis] if len(curve) == 1 else None

    def _with_duty(self, axis: int, link: Link, value: float | None) -> Link:
        if value is None:
            return self._with_curve(link, ())
        if not (curve := self._filed.of(link).curve):
            raise InputError("It has no curve yet. Type one point or more under Curve, such as 12@45.")
        return self._with_curve(link, with_duty(curve, axis, value))

    def _with_curve(self, link: Link, curve: tuple[Point, ...]) -> Link:
        """With none, it has the file's again, or else the one that is suggested."""
        if curve or (link.device and link.device.parameters):
            return with_device(link, curve=curve, is_suggested=False)
        return with_device(link, is_suggested=True)

    def _curve_text(self, link: Link) -> str | None:
        return curve_text(self._filed.of(link).curve, self._units)

    def _with_curve_text(self, link: Link, text: str | None) -> Link:
        return self._with_curve(link, curve_in(text or "", self._units))

    def _curve_columns(self) -> list[Column]:
        duties = [
            Column(
                title,
                lambda link, axis=axis: None if link.device.is_suggested else self._duty(axis, link),  # type: ignore[misc]
                unit,
                put=partial(self._with_duty, axis),
                optional=True,
                above_zero=True,
                inherited=partial(self._duty, axis),
                tip=SUGGESTED,
            )
            for axis, (title, unit) in enumerate(
                (("Duty flow", self._units.flow), ("Duty lift", self._units.length))
            )
        ]
        tip = "In place of a duty point: each flow with its lift, such as 0@60 12@45 20@25"
        return [
            *duties,
            Column(
                curve_title(self._units), self._curve_text, put=self._with_curve_text, optional=True, tip=tip
            ),
        ]

    def _switching(self, link: Link) -> Switching:
        return self._filed.of(link).switching or Switching()

    def _switched(self, link: Link, switching: Switching) -> Link:
        if rules := self._filed.of(link).rules:
            raise InputError(f"The file's {named('rule', rules)} would undo that. Change it in EPANET.")
        return with_switching(replace(link, closed=link.closed and bool(switching.tank)), switching)

    def _switched_by(self, link: Link) -> str:
        if (switching := self._filed.of(link).switching) is None:
            return _AS_FILED
        return switching.tank or (_CLOCK if switching.hours else _ALWAYS)

    def _with_switch(self, link: Link, choice: str) -> Link:
        if choice == _AS_FILED:
            return with_switching(link, None)
        if choice in self._tanks:
            return self._switched(link, usual_switching(choice, self._tanks[choice]))
        return self._switched(link, Switching(hours=_USUAL_HOURS if choice == _CLOCK else ()))

    def _level_column(self, title: str, field: str) -> Column:
        def put(link: Link, level: float) -> Link:
            if not (switching := self._switching(link)).tank:
                raise InputError('Choose a tank under "Switched by" first.')
            return self._switched(link, replace(switching, **{field: level}))  # type: ignore[arg-type]

        def level(link: Link) -> float | None:
            return getattr(switching, field) if (switching := self._switching(link)).tank else None

        return Column(title, level, self._units.length, put=put, tip="The level above the tank's floor")

    def _switching_columns(self) -> list[Column]:
        def hours(link: Link) -> str | None:
            return " ".join("-".join(map(show_clock, span)) for span in self._switching(link).hours) or None

        choices = [*self._tanks, _CLOCK, _ALWAYS, *([_AS_FILED] if self._context.network.origin else [])]
        return [
            Column(
                "Switched by",
                self._switched_by,
                put=self._with_switch,
                choices={text: text for text in choices},
            ),
            self._level_column("On below", "on_below"),
            self._level_column("Off above", "off_above"),
            Column(
                "Hours",
                hours,
                put=lambda link, text: self._switched(link, Switching(hours=_hours_in(text) if text else ())),
                optional=True,
                tip="When the clock runs it, such as 6:00-12:00 22:00-4:00",
            ),
        ]


def pump_sheet(context: SheetContext) -> Sheet:
    return _Pumps(context).sheet()
