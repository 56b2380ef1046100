"""What an imported file says of its pumps and valves, as far as a table can show it and an edit undo it."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from wdsdesigner.formats.inp.devices import pump_speed
from wdsdesigner.formats.inp.references import actions, is_timed, rules
from wdsdesigner.formats.inp.rows import Row, is_number, rows_in
from wdsdesigner.formats.inp.writer import filed_sections
from wdsdesigner.model.derived.period import DAY
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.network import Device, Link, Network, Point, Switching, constant_power, is_prv, is_pump
from wdsdesigner.model.units import Measures, Units


class InForce(NamedTuple):
    """A device's own values where it has them, and otherwise the file's, in SI."""

    curve: tuple[Point, ...] = ()
    efficiency: float | None = None
    switching: Switching | None = Switching()  # None if it takes more than a tank's levels or the clock
    setting: float | None = None  # of a PRV
    diameter: float | None = None
    rules: tuple[str, ...] = ()  # those that act on it
    remarks: tuple[str, ...] = ()  # the rest of what the file says


def _by_levels(controls: Sequence[Row], metres: float) -> Switching | None:
    levels = {(row.fields[2].upper(), row.optional(6).upper()): row.number(7, "level") for row in controls}
    on, off = levels.get(("OPEN", "BELOW")), levels.get(("CLOSED", "ABOVE"))
    if on is None or off is None or len(controls) != 2 or controls[0].fields[5] != controls[1].fields[5]:
        return None
    return Switching(tank=controls[0].fields[5], on_below=on * metres, off_above=off * metres)


def _by_the_clock(controls: Sequence[Row]) -> Switching | None:
    events = sorted((row.seconds(5, "time") % DAY, row.fields[2].upper()) for row in controls)
    if events[0][1] == "CLOSED":  # it runs over midnight
        events.append(events.pop(0))
    if [status for _, status in events] != ["OPEN", "CLOSED"] * (len(events) // 2):
        return None
    times = [time for time, _ in events]
    return Switching(hours=tuple(zip(times[::2], times[1::2], strict=True)))


class FiledDevices:
    """Of a network that was drawn, there is no file, and a device has only its own values."""

    def __init__(self, network: Network) -> None:
        filed = filed_sections(network.origin) if network.origin else None
        sections, self._conventions = filed[0] if filed else [], filed[1] if filed else None
        self._tanks = {source.id for source in network.sources if source.tank}
        self._controls, self._rules = defaultdict[str, list[Row]](list), defaultdict[str, list[str]](list)
        self._curves = defaultdict[str, list[Point]](list)
        for row in rows_in(sections, "CURVES"):
            self._curves[row.fields[0]].append((row.number(1, "x"), row.number(2, "y")))
        for row in rows_in(sections, "CONTROLS"):
            self._controls[row.optional(1)].append(row)
        for rule in rules(rows_in(sections, "RULES")):
            for name in {row.fields[2] for row in actions(rule)}:
                self._rules[name].append(rule[0].optional(1))
        energy = list(rows_in(sections, "ENERGY"))
        self._efficiencies = {r.fields[1]: r.optional(3) for r in energy if r.begins("PUMP", "", "EFFI")}
        self.start_clock = self._conventions.start_clock if self._conventions else 0
        naming = (*energy, *rows_in(sections, "PUMPS"))
        self.patterns_in_use = {  # by pumps, prices of energy and sources of a chemical
            *(
                r.optional(i + 1)
                for r in naming
                for i, f in enumerate(r.fields)
                if f.upper().startswith("PATT")
            ),
            *(
                row.fields[-1]
                for row in rows_in(sections, "SOURCES")
                if not is_number(row.optional(2)) or row.optional(3)
            ),
        }

    def of(self, link: Link) -> InForce:
        device, conventions = link.device, self._conventions
        if device is None:
            return InForce()
        filed = InForce()
        if device.parameters and conventions:
            measures = Measures(Units(flow_unit=conventions.flow_unit))
            if is_pump(link):
                filed = self._pump(link, device, measures)
            else:
                filed = self._valve(link, device, measures, conventions.setting_unit)
            if names := tuple(self._rules.get(link.id, ())):
                remarks = (*filed.remarks, *(f"rule {name}" for name in names))
                filed = filed._replace(switching=None, rules=names, remarks=remarks)
        return filed._replace(
            curve=device.curve or filed.curve,
            efficiency=device.efficiency or filed.efficiency,
            switching=device.switching or filed.switching,
            setting=filed.setting if device.setting is None else device.setting,
            diameter=device.diameter or filed.diameter,
        )

    def _switching(self, link: Link, metres: float) -> Switching | None:
        if not (controls := self._controls.get(link.id)):
            return Switching()
        with suppress(InputError):  # what cannot be read is left to EPANET
            if all(row.begins("", "", "", "AT", "CLOCK") and len(row.fields) < 8 for row in controls):
                return _by_the_clock(controls)
            if all(
                not is_timed(row) and row.fields[5] in self._tanks and len(row.fields) == 8
                for row in controls
            ):
                return _by_levels(controls, metres)
        return None

    def _pump(self, link: Link, device: Device, measures: Measures) -> InForce:
        fields, metres = device.parameters.split(), measures.length.in_si
        words = dict(zip(map(str.upper, fields[::2]), fields[1::2], strict=False))
        curve = tuple(
            (x * measures.flow.in_si, y * metres) for x, y in self._curves.get(words.get("HEAD", ""), ())
        )
        efficiencies = {y / 100 for _, y in self._curves.get(self._efficiencies.get(link.id, ""), ())}
        switching = None if "PATTERN" in words else self._switching(link, metres)
        remarks = {
            f"constant power {words.get('POWER')} {'kW' if metres == 1 else 'hp'}": constant_power(link),
            f"speed {pump_speed(device):g}": pump_speed(device) != 1,
            f"speed pattern {words.get('PATTERN')}": "PATTERN" in words and not device.switching,
            "controls": not (switching or device.switching) and link.id in self._controls,
            "efficiency curve": len(efficiencies) > 1 and not device.efficiency,
        }
        return InForce(
            curve=curve,
            efficiency=efficiencies.pop() if len(efficiencies) == 1 else None,
            switching=switching,
            remarks=tuple(text for text, applies in remarks.items() if applies),
        )

    def _valve(self, link: Link, device: Device, measures: Measures, setting_unit: float) -> InForce:
        diameter, _, setting = device.parameters.split()[:3]
        setting, is_controlled = (
            device.status if is_number(device.status) else setting,
            link.id in self._controls,
        )
        remarks = {
            f"setting {setting}": not is_prv(link),
            "held open": device.status == "Open",
            "controls": is_controlled,
        }
        return InForce(
            switching=None if is_controlled else Switching(),
            setting=float(setting) * setting_unit if is_prv(link) else None,
            diameter=measures.diameter.to_si(float(diameter)),
            remarks=tuple(text for text, applies in remarks.items() if applies),
        )
