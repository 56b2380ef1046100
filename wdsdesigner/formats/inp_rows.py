"""An INP file as sections of numbered rows, and the fields within a row."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass

from wdsdesigner.model.errors import InputError
from wdsdesigner.model.units import parse_clock

_FIELD = re.compile(r'"([^"]*)"|([^ \t\xa0]+)')
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_SECONDS_IN = {"SEC": 1, "MIN": 60, "HOU": 3600, "DAY": 86400}


@dataclass(frozen=True)
class Row:
    line: int
    fields: tuple[str, ...]
    comment: str
    raw: str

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
        if not _NUMBER.fullmatch(text) or not math.isfinite(float(text)):
            hint = " An INP file takes a decimal point and no thousands separator." if "," in text else ""
            raise InputError(f'{name} "{text}" is not a number.{hint}')
        return float(text)

    def positive(self, index: int, name: str) -> float:
        value = self.number(index, name)
        if value <= 0:
            raise InputError(f'{name} "{self.fields[index]}" must be above zero.')
        return value

    def seconds(self, index: int, name: str) -> int:
        unit = self.optional(index + 1).upper()
        if unit[:3] in _SECONDS_IN and ":" not in self.fields[index]:
            return round(min(self.number(index, name), 1e9) * _SECONDS_IN[unit[:3]])
        clock = parse_clock(self.text(index, name))
        if unit in ("AM", "PM"):
            return clock % 43200 + (43200 if unit == "PM" else 0)
        if unit and unit[:3] != "HOU":
            raise InputError(f'"{self.fields[index + 1]}" is not a unit of time.')
        return clock

    def begins(self, *words: str) -> bool:
        """EPANET knows a keyword by its first letters, in any case."""
        return all(self.optional(i).upper().startswith(word) for i, word in enumerate(words))


def split_sections(text: str) -> defaultdict[str, list[Row]]:
    """Rows by upper-case section name. Rows ahead of the first section are under ''."""
    sections: defaultdict[str, list[Row]] = defaultdict(list)
    name = ""
    for line, raw in enumerate(text.split("\n"), 1):
        content, _, comment = raw.partition(";")
        content = content.strip()
        if heading := re.match(r"\[\s*([^\]]*?)\s*\]", content[:100]):
            name = heading[1].upper()
            if name == "END":
                break
        elif content:
            fields = tuple(quoted or bare for quoted, bare in _FIELD.findall(content))
            sections[name].append(Row(line, fields, comment.strip(), raw.strip()))
    return sections
