"""The rows of a pump or a valve: its own, its curves' and its controls'."""

import re
from collections.abc import Collection, Iterable
from itertools import chain, count

from wdsdesigner.formats.inp.rows import Entry, Key, is_number
from wdsdesigner.model.derived.period import DAY
from wdsdesigner.model.network import LONGEST_ID, Device, Link, Point, Switching, is_pump
from wdsdesigner.model.units import Measures, show_clock

BREAK_TANK_MARK = "Break-pressure tank"
_USUAL_DIAMETER = 0.1  # of a valve whose pipes have no size yet
_HOUR, _NOON = 3600, DAY // 2


def pump_speed(pump: Device) -> float:
    """At which it runs, when it does."""
    stated = re.search(r"(?i)\bSPEED (\S+)", pump.parameters)
    speed = pump.status if is_number(pump.status) else stated[1] if stated else ""
    return (float(speed) if is_number(speed) else 0.0) or 1.0


def _on_the_clock(time: int) -> str:
    """wntr takes no 24-hour clock."""
    return f"{show_clock((time - _HOUR) % _NOON + _HOUR)} {'AM' if time % DAY < _NOON else 'PM'}"


class DeviceWriter:
    """For one file, whose `curves` and `tanks` have these names."""

    def __init__(
        self,
        measures: Measures,
        setting_unit: float,
        start_clock: int,
        curves: Iterable[str],
        tanks: Collection[str],
    ) -> None:
        self._measures, self._setting_unit, self._start_clock = measures, setting_unit, start_clock
        self._curves, self._tanks = set(curves), tanks

    def entries(self, link: Link, device: Device) -> dict[Key, Entry]:
        """Its own switching and efficiency replace the file's."""
        own = self._pump(link, device) if is_pump(link) else self._valve(link, device)
        statuses = filter(
            None, (" ".join(device.status.split()), "Closed" if self._starts_closed(link, device) else "")
        )
        found = {("link", link.id): own + [("STATUS", (link.id, status)) for status in statuses]}
        if device.switching:
            found["CONTROLS", link.id] = self._controls(link.id, device.switching, pump_speed(device))
        if device.efficiency:  # EPANET takes a pump's own only as a curve
            name, rows = self._curve(link.id, "-eff", [(1.0, 100 * device.efficiency)])
            found["ENERGY", link.id] = [("ENERGY", ("PUMP", link.id, "EFFIC", name)), *rows]
        return found

    def _curve(self, pump: str, ending: str, points: Iterable[Point]) -> tuple[str, Entry]:
        """A free name, and the rows."""
        short = pump.encode()[: LONGEST_ID - 10].decode(errors="ignore") + ending
        names = chain([short], (f"{short}-{number}" for number in count(2)))
        name = next(name for name in names if name not in self._curves)
        self._curves.add(name)
        return name, [("CURVES", (name, *point)) for point in points]

    def _pump(self, link: Link, pump: Device) -> Entry:
        ends, parameters = (link.id, link.start, link.end), " ".join(pump.parameters.split())
        if pump.switching:  # either would undo it
            parameters = re.sub(r"(?i)(^| )(PATTERN \S+|SPEED [0.]+(?!\S))", "", parameters).strip()
        if not pump.curve:
            return [("PUMPS", (*ends, parameters))]
        flow_unit, metres = self._measures.flow.in_si, self._measures.length.in_si
        name, rows = self._curve(
            link.id, "", ((flow / flow_unit, lift / metres) for flow, lift in pump.curve)
        )
        rest = re.sub(r"(?i)\b(HEAD|POWER) \S+ ?", "", parameters)
        return [("PUMPS", (*ends, f"HEAD {name} {rest}")), *rows]

    def _valve(self, link: Link, valve: Device) -> Entry:
        unit = self._measures.diameter.in_si
        usual = [_USUAL_DIAMETER / unit, valve.kind.value, 0.0, 0.0]
        fields: list[str | float] = [*(valve.parameters.split() or usual)]
        if valve.diameter:
            fields[0] = valve.diameter / unit
        if valve.setting is not None:
            fields[2] = valve.setting / self._setting_unit
        remark = [f";{BREAK_TANK_MARK}"] if valve.is_tank else []
        return [("VALVES", (link.id, link.start, link.end, *fields, *remark))]

    def _starts_closed(self, link: Link, device: Device) -> bool:
        """A control by the clock acts only when its time comes."""
        if not (device.switching and (hours := device.switching.hours)) or device.switching.tank:
            return link.closed
        return not any((self._start_clock - on) % DAY < (off - on) % DAY for on, off in hours)

    def _controls(self, name: str, switching: Switching, speed: float) -> Entry:
        running = "OPEN" if speed == 1 else f"{speed:.10g}"  # OPEN is full speed
        if not switching.tank:
            rows = [
                f"{status} AT CLOCKTIME {_on_the_clock(time)}"
                for hours in switching.hours
                for status, time in zip((running, "CLOSED"), hours, strict=True)
            ]
        elif switching.tank in self._tanks:
            metres = self._measures.length.in_si
            rows = [
                f"{running} IF NODE {switching.tank} BELOW {switching.on_below / metres:.10g}",
                f"CLOSED IF NODE {switching.tank} ABOVE {switching.off_above / metres:.10g}",
            ]
        else:  # the design lays no pipe to it
            rows = []
        return [("CONTROLS", (f"LINK {name} {row}",)) for row in rows]
