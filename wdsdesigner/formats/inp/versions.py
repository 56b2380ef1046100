"""Where EPANET 2.2 and 2.3 read a file differently, and the file as the engine is given it."""

from wdsdesigner.formats.inp.rows import Row, Section, is_number, rows_in
from wdsdesigner.formats.inp.spelling import file_field, keyword
from wdsdesigner.model.units import FOOT, FlowUnit, Measures, Unit, Units

_PRESSURES = {"METERS", "FEET", "PSI", "KPA", "BAR"}
_PSI_IN_A_FOOT, _KPA_IN_A_PSI, _BAR_IN_A_PSI = 0.4333, 6.895, 0.068948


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
    return _option(sections, "Pressure") in _PRESSURES - set(known)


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
    if emitters if in_kilopascals else _usual_pressure(sections).symbol == "m" and gravity_in(sections) != 1:
        return (
            "Its pressure settings and emitters are read as in EPANET 2.3; 2.2 reads them differently.",
            False,
        )
    return None


def gravity_in(sections: list[Section]) -> float:
    text = _option(sections, "Specific Gravity")
    return float(text) if is_number(text) and float(text) > 0 else 1.0


def setting_unit(sections: list[Section], flow_unit: FlowUnit) -> float:
    """The metres of head in one unit of a valve's setting, by EPANET's own factors."""
    psi = FOOT / _PSI_IN_A_FOOT / gravity_in(sections)
    units = {"METERS": 1.0, "FEET": FOOT, "PSI": psi, "KPA": psi / _KPA_IN_A_PSI, "BAR": psi / _BAR_IN_A_PSI}
    usual = 1.0 if Measures(Units(flow_unit=flow_unit)).length.symbol == "m" else psi
    return units.get(_option(sections, "Pressure"), usual)


def unmodelled(sections: list[Section]) -> tuple[str, ...]:
    """What changes the heads, and is known only to EPANET 2.3."""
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


def for_engine(sections: list[Section]) -> list[Section]:
    """The engine must not read or write any file that the model names."""
    return [
        section._replace(rows=[row for row in section.rows if file_field(section.name, row) is None])
        if section.name in ("OPTIONS", "REPORT")
        else section
        for section in sections
    ]
