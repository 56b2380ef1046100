"""Respelling the few things that EPANET takes but wntr does not, with no change of meaning."""

import re
import textwrap
from collections.abc import Iterable

from wdsdesigner.formats.inp.rows import (
    LINK_SECTIONS,
    NODE_SECTIONS,
    SECTIONS,
    Row,
    Section,
    is_number,
    row_of,
)
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.units import parse_clock, show_clock

# EPANET knows each word by its first letters. Those of two words come first.
_KEYWORDS = {
    "OPTIONS": (
        "Specific Gravity", "Demand Model", "Demand Multiplier", "Emitter Exponent", "Minimum Pressure",
        "Required Pressure", "Pressure Exponent", "Backflow Allowed", "Units", "Pressure", "Headloss",
        "Headerror", "Hydraulics", "Quality", "Viscosity", "Diffusivity", "Trials", "Accuracy", "Flowchange",
        "Unbalanced", "Pattern", "Tolerance", "Map", "Checkfreq", "Maxcheck", "Damplimit",
    ),
    "TIMES": (
        "Hydraulic Timestep", "Quality Timestep", "Rule Timestep", "Pattern Timestep", "Pattern Start",
        "Report Timestep", "Report Start", "Start ClockTime", "Duration", "Statistic",
    ),
}  # fmt: skip
_VALUES = ("CONTINUE", "STOP", "NONE", "AVERAGED", "MINIMUM", "MAXIMUM", "RANGE")
_OBSOLETE = ("SEGM", "VERI", "MINI")  # options and times that EPANET reads and does not use
_PUMP_WORDS = {"HEAD": "HEAD", "POWE": "POWER", "SPEE": "SPEED", "PATT": "PATTERN"}
_LONGEST_LINE = 240  # characters, so that even in UTF-8 it is within EPANET's 1,024 bytes
_RANKS = {"": 0, "TITLE": 1} | dict.fromkeys(NODE_SECTIONS, 2) | dict.fromkeys(LINK_SECTIONS, 3) | {"END": 5}


def keyword(section: str, row: Row) -> str:
    """The full name of the option or time that a row sets, or "" if it is unknown."""
    for name in _KEYWORDS[section]:
        if row.begins(*(word[: 5 if word.startswith("Head") else 4].upper() for word in name.split())):
            return name
    return (
        "Demand Multiplier" if section == "OPTIONS" and row.begins("DEMAND", "") and row.optional(2) else ""
    )


def file_field(section: str, row: Row) -> int | None:
    """Where the name of another file begins, in a row that has one."""
    if section in ("BACKDROP", "REPORT") and row.begins("FILE"):
        return 1
    return {"Map": 1, "Hydraulics": 2}.get(keyword(section, row)) if section == "OPTIONS" else None


def _without_folder(row: Row, index: int) -> Row:
    path = " ".join(row.fields[index:])
    name = re.split(r"[\\/]", path)[-1]
    if name == path:
        return row
    return row_of(" ".join(["", *row.fields[:index], f'"{name}"' if " " in name else name]), row.line)


def _setting(section: str, row: Row) -> Row:
    name = keyword(section, row)
    words = name.split()
    if len(row.fields) <= len(words) or (not name and row.begins("EMIT") and len(row.fields) < 3):
        return row.silenced()  # EPANET passes over an option that lacks its value
    if not name and any(map(row.begins, _OBSOLETE)):
        return row.silenced()
    if name == "Backflow Allowed" and row.fields[2].upper() == "YES":
        return row.silenced()  # as it always was before 2.3
    changes = {index: word for index, word in enumerate(words) if row.fields[index].upper() != word.upper()}
    unit = row.optional(len(words) + 1).upper()
    value = row.fields[len(words)].upper()
    if name in ("Unbalanced", "Statistic") and value not in _VALUES:
        changes[1] = next((full for full in _VALUES if full.startswith(value[:3])), value)
    if section == "TIMES" and name and "." in value and unit in ("AM", "PM"):
        changes[len(words)] = show_clock(parse_clock(value))
    if section == "TIMES" and name and unit not in ("", "AM", "PM"):
        changes |= {len(words): show_clock(row.seconds(len(words), "time")), len(words) + 1: ""}
    if name == "Units" and row.fields[1].upper() == "SI":
        changes[1] = "LPS"
    return row.changed(changes)


def pump_in_full(row: Row) -> Row:
    words = {i: _PUMP_WORDS.get(row.fields[i][:4].upper()) for i in range(3, len(row.fields), 2)}
    return row.changed({i: word for i, word in words.items() if word and word != row.fields[i].upper()})


def _respelt(section: str, row: Row) -> Row:
    if "\xa0" in row.raw and section != "TITLE":
        content, mark, comment = row.raw.partition(";")
        row = row._replace(raw=content.replace("\xa0", " ") + mark + comment)
    if (index := file_field(section, row)) is not None:
        named = _without_folder(row, index)
        return named.silenced() if section == "REPORT" else named  # wntr refuses a report file
    if section in _KEYWORDS:
        return _setting(section, row)
    if section == "RULES" and row.fields[-1].upper() in ("AM", "PM") and is_number(row.optional(4)):
        return row.changed({4: show_clock(parse_clock(row.fields[4]))})
    if section == "RULES" and row.begins("", "SYSTEM", "TIME") and len(row.fields) == 6:
        return row.changed({4: show_clock(row.seconds(4, "time")), 5: ""})
    if section == "PUMPS":
        return pump_in_full(row)
    if section == "JUNCTIONS" and len(row.fields) == 1:
        return row.changed({0: f"{row.fields[0]} 0"})
    if section == "PIPES" and len(row.fields) == 7 and row.fields[6].isalpha():
        return row.changed({6: f"0 {row.fields[6]}"})
    if section == "TAGS":
        return row.changed({0: row.fields[0].upper()})
    return row if section else row.silenced()


def _respelt_section(section: Section) -> Section:
    rows = []
    for row in section.rows:
        try:
            rows.append(_respelt(section.name, row) if row.fields else row)
        except InputError:  # a time that is not ours to read is left for EPANET to judge
            rows.append(row)
        if len(row.raw) > _LONGEST_LINE and len(row.raw.encode(errors="replace")) > 1000 and row.comment:
            content = rows.pop().raw.partition(";")[0]
            rows += [
                row_of(content),
                *(row_of(f";{part}") for part in textwrap.wrap(row.comment, _LONGEST_LINE)),
            ]
    heading = f"[{section.name}]"
    written = section.heading.upper().split()[:1] == [heading]
    return Section(section.name, section.heading if written else heading, rows)


def _as_text(section: Section) -> list[Row]:
    return [Row(0, (), section.heading), *(row._replace(fields=()) for row in section.rows)]


def in_order(sections: Iterable[Section]) -> list[Section]:
    """EPANET must meet nodes before links, and both before whatever names them."""
    return sorted(sections, key=lambda section: _RANKS.get(section.name, 4))


def portable(sections: list[Section]) -> list[Section]:
    """Sections that no EPANET knows go after [END], where it and wntr stop reading."""
    known: list[Section] = []
    after_end = [row for section in sections if section.name == "END" for row in section.rows]
    for section in sections:
        if section.name and section.name not in SECTIONS:
            after_end += _as_text(section)
        elif section.name in ("LEAKAGE", "ROUGHNESS") and not any(row.fields for row in section.rows):
            notes = [row._replace(raw=f";{section.heading}") for row in _as_text(section)[:1]]
            known[-1].rows.extend(notes + section.rows)
        elif section.name != "END":
            known.append(_respelt_section(section))
    return in_order([*known, Section("END", "[END]", after_end)])
