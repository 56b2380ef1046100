"""The rows of a pump or a valve: its own, its curve's and its controls'."""

import re
from collections.abc import Collection
from itertools import chain, count

from wdsdesigner.formats.inp.rows import Entry, Key
from wdsdesigner.model.network import LONGEST_ID, Device, Link, Switching, is_pump
from wdsdesigner.model.units import Measures, show_clock

_USUAL_DIAMETER = 0.1  # of a valve whose pipes have no size yet


def _curve_name(link: Link, taken: Collection[str]) -> str:
    short = link.id.encode()[: LONGEST_ID - 4].decode(errors="ignore")
    names = chain([link.id], (f"{short}-{number}" for number in count(2)))
    return next(name for name in names if name not in taken)


def _pump(link: Link, device: Device, measures: Measures, curves: Collection[str]) -> Entry:
    ends, parameters = (link.id, link.start, link.end), " ".join(device.parameters.split())
    if not device.curve:
        return [("PUMPS", (*ends, parameters))]
    name, rest = _curve_name(link, curves), re.sub(r"(?i)\b(HEAD|POWER) \S+ ?", "", parameters)
    points = ((flow / measures.flow.in_si, lift / measures.length.in_si) for flow, lift in device.curve)
    return [("PUMPS", (*ends, f"HEAD {name} {rest}")), *(("CURVES", (name, *point)) for point in points)]


def _valve(link: Link, device: Device, measures: Measures, setting_unit: float) -> Entry:
    usual = [_USUAL_DIAMETER / measures.diameter.in_si, device.kind.value, 0.0, 0.0]
    fields: list[str | float] = [*(device.parameters.split() or usual)]
    if device.diameter:
        fields[0] = device.diameter / measures.diameter.in_si
    if device.setting is not None:
        fields[2] = device.setting / setting_unit
    remark = [";Break-pressure tank"] if device.is_tank else []
    return [("VALVES", (link.id, link.start, link.end, *fields, *remark))]


def _controls(name: str, switching: Switching, measures: Measures) -> Entry:
    if switching.tank:
        low, high = (level / measures.length.in_si for level in (switching.on_below, switching.off_above))
        rows = [
            f"OPEN IF NODE {switching.tank} BELOW {low:.10g}",
            f"CLOSED IF NODE {switching.tank} ABOVE {high:.10g}",
        ]
    else:
        rows = [
            f"{status} AT CLOCKTIME {show_clock(time)}"
            for hours in switching.hours
            for status, time in zip(("OPEN", "CLOSED"), hours, strict=True)
        ]
    return [("CONTROLS", (f"LINK {name} {row}",)) for row in rows]


def device_entries(
    link: Link, device: Device, measures: Measures, setting_unit: float, curves: Collection[str]
) -> dict[Key, Entry]:
    """`curves` are the names that are taken. Its own switching replaces the file's controls of it."""
    own = (
        _pump(link, device, measures, curves)
        if is_pump(link)
        else _valve(link, device, measures, setting_unit)
    )
    statuses = filter(None, (" ".join(device.status.split()), "Closed" if link.closed else ""))
    found = {("link", link.id): own + [("STATUS", (link.id, status)) for status in statuses]}
    if device.switching:
        found["CONTROLS", link.id] = _controls(link.id, device.switching, measures)
    return found
