"""Numbers as people type them: either decimal mark, thousands separators, currency signs."""

import math
import re
import unicodedata
from collections.abc import Iterable

from wdsdesigner.model.errors import InputError

_CURRENCY_CODE = re.compile(r"^[A-Z]{3}(?=[\s\d])|(?<=[\s\d])[A-Z]{3}$|^R\$")
_NUMBER = {
    ".": re.compile(r"[-+]?([1-9]\d{0,2}(,\d{2,3})*,\d{3}|\d*)(\.\d*)?(e[-+]?\d+)?", re.ASCII),
    ",": re.compile(r"[-+]?([1-9]\d{0,2}(\.\d{3})+|\d*)(,\d*)?(e[-+]?\d+)?", re.ASCII),
}


def _readings(cell: str) -> dict[str, float]:
    """The cell's value under each decimal mark by which it is a number."""
    text = _CURRENCY_CODE.sub("", unicodedata.normalize("NFKC", cell[:100]).strip())
    text = "".join(c for c in text if unicodedata.category(c) != "Sc").strip()
    text = re.sub(r"(?<=\d)[ '’](?=\d{3}(?!\d))", "", text).replace("−", "-").lower()
    readings = {}
    for mark, pattern in _NUMBER.items():
        if pattern.fullmatch(text) and re.match(r"[-+]?[.,]?\d", text):
            value = float(text.replace("." if mark == "," else ",", "").replace(",", "."))
            if math.isfinite(value):
                readings[mark] = value
    return readings


def is_number(cell: str) -> bool:
    return bool(_readings(cell))


def decimal_mark(cells: Iterable[str]) -> str:
    """The mark that the unambiguous numbers among these use, or "" if they do not say."""
    marks = {mark for readings in map(_readings, set(cells)) if len(readings) == 1 for mark in readings}
    return marks.pop() if len(marks) == 1 else ""


def read_number(cell: str, mark: str = "", own_mark: str = "") -> float:
    """Read by the decimal `mark` if it is known. If not, the user's `own_mark` is taken as one."""
    readings = _readings(cell)
    mark = mark or (own_mark if own_mark in readings and own_mark in cell else "")
    values = {value for each, value in readings.items() if mark in ("", each)}
    if len(values) > 1:
        raise InputError(
            f'"{cell}" could have a decimal mark or a thousands separator. '
            "Write it without a thousands separator, or with one more decimal."
        )
    if not values:
        raise InputError(f'"{cell}" is not a number.')
    return values.pop()
