"""A file as the EPANET 2.2 engine can solve it: what 2.3 adds is converted where it can be, else left out."""

from collections.abc import Callable, Iterator
from itertools import pairwise

from wdsdesigner.formats.inp.references import rules
from wdsdesigner.formats.inp.rows import Row, Section, is_number, rows_in
from wdsdesigner.formats.inp.spelling import file_field, keyword
from wdsdesigner.model.units import FACTORS, FlowUnit, Measures, Unit, Units

Conversion = Callable[[float], float]

_PRESSURES = {"METERS": "m", "FEET": "ft", "PSI": "psi", "KPA": "kpa", "BAR": "bar"}
_SHUT = 1e8  # the loss coefficient that EPANET gives a positional valve at nought


def _option(sections: list[Section], name: str) -> str:
    values = [
        row.fields[-1].upper() for row in rows_in(sections, "OPTIONS") if keyword("OPTIONS", row) == name
    ]
    return values[-1] if values else ""


def _is_disabled(row: Row) -> bool:
    return bool(row.fields) and row.fields[-1].upper() == "DISABLED"


def _usual_pressure(sections: list[Section]) -> Unit:
    return Measures(
        Units(flow_unit=FlowUnit.__members__.get(_option(sections, "Units"), FlowUnit.GPM))
    ).pressure


def _has_foreign_pressure(sections: list[Section]) -> bool:
    """EPANET 2.2 has only psi with US flow units, and only metres and kPa with the others."""
    known = ("PSI",) if _usual_pressure(sections).symbol == "psi" else ("METERS", "KPA")
    return _option(sections, "Pressure") in _PRESSURES.keys() - set(known)


def _is_of_23(sections: list[Section]) -> bool:
    """By what it writes into every file, even where an export of ours has made comments of that."""
    lines = (
        row.raw for section in sections for row in section.rows if not row.fields or section.name == "OPTIONS"
    )
    return (
        any(section.name == "LEAKAGE" for section in sections)
        or _option(sections, "Pressure") in ("FEET", "BAR")
        or _option(sections, "Units") == "CMS"
        or any("[LEAKAGE]" in line or "BACKFLOW ALLOWED" in line.upper() for line in lines)
    )


def pressure_ambiguity(sections: list[Section]) -> tuple[str, bool] | None:
    """Where the versions read a file differently and it may be of either; and whether grossly so."""
    emitters = any(
        is_number(row.optional(1)) and float(row.fields[1]) for row in rows_in(sections, "EMITTERS")
    )
    valves = any(row.optional(4).upper() in ("PRV", "PSV", "PBV") for row in rows_in(sections, "VALVES"))
    if _is_of_23(sections) or not (emitters or valves or any(rows_in(sections, "CONTROLS", "RULES"))):
        return None
    if _has_foreign_pressure(sections):
        return (
            f"EPANET 2.3 reads its settings in {_option(sections, 'Pressure')}, and 2.2 does not. Remove the "
            "Pressure option if the model is of 2.2, or save it from 2.3.",
            True,
        )
    in_kilopascals = _option(sections, "Pressure") == "KPA"
    if emitters if in_kilopascals else _usual_pressure(sections).symbol == "m" and _gravity(sections) != 1:
        return (
            "Its pressure settings and emitters are read as in EPANET 2.2; 2.3 reads them differently.",
            False,
        )
    return None


def _gravity(sections: list[Section]) -> float:
    text = _option(sections, "Specific Gravity")
    return float(text) if is_number(text) and float(text) > 0 else 1.0


def unmodelled(sections: list[Section]) -> tuple[str, ...]:
    """What changes the heads in EPANET 2.3, and is left out here."""
    leaks = any(is_number(f) and float(f) for row in rows_in(sections, "LEAKAGE") for f in row.fields[1:3])
    found = {
        "pipe leakage": leaks,
        "the ban on emitter backflow": _option(sections, "Backflow Allowed") == "NO",
    }
    return tuple(name for name, present in found.items() if present)


def newer_content(sections: list[Section]) -> list[str]:
    """What keeps EPANET 2.2 and wntr from opening the file."""
    found = {
        "[LEAKAGE]": any(rows_in(sections, "LEAKAGE")),
        "the flow unit CMS": _option(sections, "Units") == "CMS",
        "its pressure unit": _is_of_23(sections) and _has_foreign_pressure(sections),
        "BACKFLOW ALLOWED NO": _option(sections, "Backflow Allowed") == "NO",
        "positional valves": any(row.optional(4).upper() == "PCV" for row in rows_in(sections, "VALVES")),
        "disabled controls": any(map(_is_disabled, rows_in(sections, "CONTROLS", "RULES"))),
    }
    return [name for name, present in found.items() if present]


def _throttling(valve: Row, sections: list[Section]) -> Conversion:
    """A positional valve's loss coefficient, by how far it is open in per cent."""
    curve = [row for row in rows_in(sections, "CURVES") if row.fields[0] == valve.optional(7)]
    points = [(0.0, 0.0), *((row.number(1, "x"), row.number(2, "y")) for row in curve), (100.0, 100.0)]
    fully_open = valve.number(6, "minor loss", 0.0)

    def coefficient(opening: float) -> float:
        for (x, y), (next_x, next_y) in pairwise(points):
            if x < opening <= next_x and opening < 100:
                share = (y + (next_y - y) * (opening - x) / (next_x - x)) / 100
                return min(fully_open / min(max(share, 1e-6), 1.0) ** 2, _SHUT)
        return fully_open if opening > 0 else _SHUT

    return coefficient


class _Converter:
    def __init__(self, sections: list[Section]) -> None:
        unit = FlowUnit.__members__.get(_option(sections, "Units"), FlowUnit.GPM)
        flow = 1000.0 if unit == FlowUnit.CMS else 1.0
        pressure = 1.0
        emitter = 1.0
        self.is_of_23 = _is_of_23(sections)
        if self.is_of_23:  # where metres and feet are of head, and emitters are always in metres or psi
            usual = _usual_pressure(sections)
            gravity = _gravity(sections)
            symbol = _PRESSURES.get(_option(sections, "Pressure"), usual.symbol)
            pressure = FACTORS["pressure"][symbol] / usual.in_si * (gravity if symbol in ("m", "ft") else 1.0)
            exponent = _option(sections, "Emitter Exponent")
            emitter = (
                gravity ** -(min(float(exponent), 10) if is_number(exponent) else 0.5)
                if usual.symbol == "m"
                else 1.0
            )
        self.flow, self.pressure, self.emitter = (
            None if f == 1 else f.__mul__ for f in (flow, pressure, flow * emitter)
        )
        self.junctions = {row.fields[0] for row in rows_in(sections, "JUNCTIONS")} if self.pressure else set()
        self.settings: dict[str, Conversion | None] = {}
        self.flow_curves = {
            row.optional(3) for row in rows_in(sections, "ENERGY") if row.begins("PUMP", "", "EFFI")
        }
        for row in rows_in(sections, "PUMPS"):
            self.flow_curves |= {curve for word, curve in pairwise(row.fields[3:]) if word.upper() == "HEAD"}
        for row in rows_in(sections, "VALVES"):
            kind = row.optional(4).upper()
            by_kind = {"FCV": self.flow, "PRV": self.pressure, "PSV": self.pressure, "PBV": self.pressure}
            self.settings[row.fields[0]] = _throttling(row, sections) if kind == "PCV" else by_kind.get(kind)
            self.flow_curves |= {row.optional(5)} if kind == "GPV" else set()

    def _conversions(self, section: str, row: Row) -> dict[int, Conversion | None]:
        first, setting = row.fields[0], self.settings.get
        if section == "CONTROLS":
            return {
                2: setting(row.optional(1)),
                7: self.pressure if row.optional(5) in self.junctions else None,
            }
        if section == "RULES":
            attribute = row.optional(len(row.fields) - 3).upper() if len(row.fields) > 4 else ""
            by_attribute = {"FLOW": self.flow, "DEMAND": self.flow, "PRESSURE": self.pressure}
            return {
                len(row.fields) - 1: setting(row.fields[2])
                if attribute == "SETTING"
                else by_attribute.get(attribute)
            }
        if section == "OPTIONS":
            name = keyword(section, row)
            return (
                {1: self.flow}
                if name == "Flowchange"
                else {2: self.pressure}
                if name.endswith(" Pressure")
                else {}
            )
        if section in ("VALVES", "STATUS"):
            return {5 if section == "VALVES" else 1: setting(first)}
        if section == "EMITTERS":
            return {1: self.emitter}
        if section == "DEMANDS" or (section == "CURVES" and first in self.flow_curves):
            return {1: self.flow}
        return {2: self.flow} if section == "JUNCTIONS" else {}

    def row(self, section: str, row: Row) -> Row:
        name = keyword(section, row) if section == "OPTIONS" else ""
        if name == "Backflow Allowed" or (name == "Pressure" and self.is_of_23):
            return row.silenced()
        # The engine must not read or write any file that the model names.
        if file_field(section, row) is not None or (section == "CONTROLS" and _is_disabled(row)):
            return row.silenced()
        changes = {
            index: repr(convert(float(row.fields[index])))
            for index, convert in self._conversions(section, row).items()
            if convert and is_number(row.optional(index))
        }
        if name == "Units" and self.flow:
            changes[1] = "LPS"
        if section == "VALVES" and row.optional(4).upper() == "PCV":
            changes |= {4: "TCV", 7: ""}
        return row.changed(changes) if changes else row

    def rows(self, section: Section) -> Iterator[Row]:
        for group in rules(section.rows) if section.name == "RULES" else [section.rows]:
            if not (section.name == "RULES" and any(map(_is_disabled, group))):
                yield from (self.row(section.name, row) for row in group if row.fields)


def valves_converted(sections: list[Section]) -> set[str]:
    """Those whose setting is another number in the engine than in the file."""
    return {name for name, convert in _Converter(sections).settings.items() if convert}


def engine_units(flow_unit: FlowUnit) -> Units:
    return Units(flow_unit=FlowUnit.LPS if flow_unit == FlowUnit.CMS else flow_unit)


def for_engine(sections: list[Section]) -> list[Section]:
    converter = _Converter(sections)
    converted: tuple[str, ...] = ("VALVES", "STATUS", "CONTROLS", "RULES", "OPTIONS", "REPORT", "EMITTERS")
    if converter.flow:
        converted += ("JUNCTIONS", "DEMANDS", "CURVES")
    return [
        section._replace(rows=list(converter.rows(section))) if section.name in converted else section
        for section in sections
        if section.name != "LEAKAGE"
    ]
