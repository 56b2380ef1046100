"""A pipe's size as people write it: 110, DN 100, OD110, 110 x 10, 1 1/2"."""

import re
import unicodedata
from typing import NamedTuple

from wdsdesigner.model.pipe_standards import without_grades

INSIDE, OUTSIDE, NOMINAL = "inside", "outside", "nominal"

_MEANINGS = {"od": OUTSIDE, "de": OUTSIDE, "da": OUTSIDE, "id": INSIDE, "bore": INSIDE}
_MEANINGS |= dict.fromkeys(("dn", "nb", "nps", "ips", "dips", "ciod", "cts"), NOMINAL)
_TAG = r"o\.?d\.?|d[aen]|i\.?d\.?|bore|n\.?b\.?|nps|d?ips|ciod|cts"
_DECIMAL = r"\d{1,4}(?:[.,]\d{1,3})?"
_SIZE = re.compile(
    rf"(?<![\w.,/])(?:(?P<before>{_TAG}|[øφ⌀∅d]|dia\.?)[ :=]*)?"
    rf"(?:(?:(?P<whole>\d{{1,2}})[ .-])?(?P<over>[1357])/(?P<under>[248])(?!\d)|(?P<digits>{_DECIMAL}))"
    r"""(?: |-(?=in))?(?P<unit>mm|"|”|′′|''|in(?:ch(?:es)?)?\b\.?)?"""
    rf"(?: ?(?P<after>{_TAG})(?!\w))?"
    rf"(?: ?[x×] ?(?P<wall>{_DECIMAL})(?: ?mm)?(?! ?(?:[\d.,'’]|m|f[eot])))?",
    re.IGNORECASE,
)
_THICKEST_WALL = 0.25  # of the size; more is the length of a coil


class WrittenSize(NamedTuple):
    digits: str
    fraction: float | None  # of inches, in place of the digits
    unit: str  # mm, in, or none
    meaning: str  # INSIDE, OUTSIDE, NOMINAL, or none
    wall: float | None  # in the size's unit

    @property
    def number(self) -> float:
        return self.fraction or float(self.digits.replace(",", "."))


def _spelt_out(text: str) -> str:
    """1½ becomes 1 1/2. Other raised digits stay as they are, since they are the marks of footnotes."""
    text = re.sub("[¼-¾⅛-⅞]", lambda sign: " " + unicodedata.normalize("NFKC", sign[0]), text[:200])
    return without_grades(text.replace("⁄", "/").replace("″", '"'))


def _written(match: re.Match[str]) -> WrittenSize:
    fraction = int(match["whole"] or 0) + int(match["over"]) / int(match["under"]) if match["over"] else None
    unit = "mm" if (match["unit"] or "").lower() == "mm" else "in" if match["unit"] or fraction else ""
    meaning = _MEANINGS.get((match["after"] or match["before"] or "").lower().replace(".", ""), "")
    size = WrittenSize(match["digits"] or "", fraction, unit, meaning, None)
    wall = float((match["wall"] or "0").replace(",", "."))
    if 0 < wall < _THICKEST_WALL * size.number and unit != "in":
        return size._replace(wall=wall, meaning=meaning or OUTSIDE)
    return size


def size_in_cell(cell: str) -> WrittenSize | None:
    """Where the cell is a size, with perhaps its class, or the same size in other units in brackets."""
    text, _, bracketed = _spelt_out(cell).removesuffix(")").partition("(")
    size, other = (
        _written(match) if match else None for match in map(_SIZE.fullmatch, (text.strip(), bracketed))
    )
    return other if size and other and (size.unit, other.unit) == ("in", "mm") else size


def size_in_words(text: str) -> WrittenSize | None:
    """The first number in a description that is marked as a size."""
    found = ((match, _written(match)) for match in _SIZE.finditer(_spelt_out(text)))
    return next(
        (size for match, size in found if size.unit or size.wall or match["before"] or size.meaning), None
    )
