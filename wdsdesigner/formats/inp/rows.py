"""An INP file as sections of numbered rows, and the fields within a row."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from wdsdesigner.model.errors import InputError
from wdsdesigner.model.units import parse_clock

NODE_SECTIONS = ("JUNCTIONS", "RESERVOIRS", "TANKS")
LINK_SECTIONS = ("PIPES", "PUMPS", "VALVES")
SECTIONS = (
    "TITLE", *NODE_SECTIONS, *LINK_SECTIONS, "TAGS", "DEMANDS", "STATUS", "PATTERNS", "CURVES", "CONTROLS",
    "RULES", "ENERGY", "EMITTERS", "LEAKAGE", "QUALITY", "SOURCES", "REACTIONS", "MIXING", "ROUGHNESS",
    "TIMES", "REPORT", "OPTIONS", "COORDINATES", "VERTICES", "LABELS", "BACKDROP", "END",
)  # fmt: skip

Key = tuple[str, str]  # a kind of thing, and its name
Entry = list[tuple[str, tuple[str | float, ...]]]  # sections, each with the fields of one row
_FIELD = re.compile(r'"([^"]*)"|([^ \t\xa0]+)')
_NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_SECONDS_IN = {"SEC": 1, "MIN": 60, "HOU": 3600, "DAY": 86400}


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text))


class Row(NamedTuple):
    """A line. One that is blank or only a comment has no fields."""

    line: int
    fields: tuple[str, ...]
    raw: str

    @property
    def comment(self) -> str:
        return self.raw.partition(";")[2].strip()

    def silenced(self) -> "Row":
        """The row as a comment."""
        return Row(self.line, (), f";{self.raw}") if self.fields else self

    def changed(self, fields: Mapping[int, str]) -> "Row":
        """The row with these fields replaced, and its spacing and comment as they were."""
        content, mark, comment = self.raw.partition(";")
        numbers = iter(range(len(content)))
        content = _FIELD.sub(lambda match: fields.get(next(numbers), match[0]), content)
        return row_of(content + mark + comment, self.line)

    def optional(self, index: int) -> str:
        return self.fields[index] if index < len(self.fields) else ""

    def text(self, index: int, name: str) -> str:
        if not self.optional(index):
            raise InputError(f"the {name} is missing.")
        return self.fields[index]

    def number(self, index: int, name: str, default: float | None = None) -> float:
        if default is not None and index >= len(self.fields):
            return default
        text = self.text(index, name)
        if not _NUMBER.fullmatch(text) or not math.isfinite(value := float(text)):
            hint = " An INP file takes a decimal point and no thousands separator." if "," in text else ""
            raise InputError(f'{name} "{text}" is not a number.{hint}')
        return value

    def positive(self, index: int, name: str) -> float:
        value = self.number(index, name)
        if value <= 0:
            raise InputError(f'{name} "{self.fields[index]}" must be above zero.')
        return value

    def seconds(self, index: int, name: str) -> int:
        unit = self.optional(index + 1).upper()
        if unit[:3] in _SECONDS_IN and ":" not in self.fields[index]:
            return round(min(self.number(index, name), 1e9) * _SECONDS_IN[unit[:3]])
        parts = re.fullmatch(r"(\d{1,6}):(\d{1,6})", self.text(index, name))  # EPANET takes 0:90
        clock = int(parts[1]) * 3600 + int(parts[2]) * 60 if parts else parse_clock(self.fields[index])
        if unit in ("AM", "PM"):
            return clock % 43200 + (43200 if unit == "PM" else 0)
        if unit and unit[:3] != "HOU":
            raise InputError(f'"{self.fields[index + 1]}" is not a unit of time.')
        return clock

    def begins(self, *words: str) -> bool:
        """EPANET knows a keyword by its first letters, in any case."""
        return all(self.optional(i).upper().startswith(word) for i, word in enumerate(words))


class Section(NamedTuple):
    name: str  # in upper case; "" for what comes before the first heading
    heading: str
    rows: list[Row]


def row_of(raw: str, line: int = 0) -> Row:
    content = raw.partition(";")[0]
    if content.isascii() and '"' not in content:
        return Row(line, tuple(content.split()), raw)
    return Row(line, tuple(quoted or bare for quoted, bare in _FIELD.findall(content.strip())), raw)


def _section_name(written: str) -> str:
    """Older versions of EPANET know a section by its first four letters."""
    name = written.strip().upper()
    return next((known for known in SECTIONS if len(name) > 3 and known.startswith(name)), name)


def split_sections(text: str) -> list[Section]:
    """Every line of the text. All that follows [END] is that section's, and has no fields."""
    sections = [Section("", "", [])]
    rows, ended = sections[0].rows, False
    for line, raw in enumerate(text.removesuffix("\n").split("\n") if text else (), 1):
        if ended:
            rows.append(Row(line, (), raw))
        elif "[" in raw and (heading := re.match(r"\s*\[([^\];]+)\]", raw[:200])):
            sections.append(Section(_section_name(heading[1]), raw, rows := []))
            ended = sections[-1].name == "END"
        else:
            rows.append(row_of(raw, line))
    return sections


def rows_in(sections: Iterable[Section], *names: str) -> Iterator[Row]:
    return (row for section in sections if section.name in names for row in section.rows if row.fields)


def joined(sections: Iterable[Section]) -> str:
    lines = []
    for section in sections:
        if section.name:
            lines.append(section.heading)
        lines += (row.raw for row in section.rows)
    return "\n".join(lines) + "\n"
