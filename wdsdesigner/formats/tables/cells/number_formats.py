"""A workbook's numbers as their cells show them, since a format may add a unit, or the zeros of an ID."""

import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from wdsdesigner.formats.tables.cells.grid import Number

# Quoted or escaped text, a currency, a sign that needs no escape, and then padding and colours.
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^]-]*)[^]]*\]|([ $]|[^\0-\x7f])|[_*].|\[[A-Za-z]+\d*\]')
_LITERALS = rf"(?:{_LITERAL.pattern})*+"
_CODE = re.compile(
    rf"(?P<before>{_LITERALS})"
    r"(?:(?P<fraction>(?:[#0]\\? )?[?#]+/[?#\d]+)"
    r"|(?P<whole>[#,]*0+|[#,]*#)(?:\.(?P<decimals>0*)[#?]*)?|General)"
    rf"(?P<after>{_LITERALS})"
)
_SHOWN = re.compile(
    r"(?P<before>\D*?)[-−]?"
    r"(?:(?P<fraction>(?:\d+ +)?\d+/\d+)"
    r"|(?P<whole>\d+(?:[.,'’\s]\d{3})*?|\A(?=[.,]\d))(?:[.,](?P<decimals>\d+))?)"
    r"(?P<after>(?![.,'’\s]?\d).*)"
)
_FINEST_FRACTION = 64


class _Look(NamedTuple):
    before: str = ""
    digits: int = 1  # at least, before the decimal mark
    decimals: int = 0
    after: str = ""
    is_fraction: bool = False


def _digits(value: float, look: _Look) -> str:
    if look.is_fraction and value > 0:
        whole, part = divmod(Fraction(value), 1)
        if part and part.denominator <= _FINEST_FRACTION:
            return f"{whole} {part}" if whole else str(part)
    shown = f"{value:0{look.digits + bool(look.decimals) + look.decimals}.{look.decimals}f}"
    return shown if float(shown) == value else f"{value:.15g}"


def _number(value: float, look: _Look) -> Number:
    number = Number(f"{look.before}{_digits(value, look)}{look.after}".strip())
    number.value, number.suffix = float(value), look.after.strip()
    return number


@lru_cache(256)
def _look_of(code: str) -> _Look:
    match = _CODE.fullmatch(code[:100].split(";")[0])
    if not match:
        return _Look()
    before, after = (_LITERAL.sub(r"\1\2\3\4", match[side]) for side in ("before", "after"))
    digits, decimals = (match["whole"] or "").count("0"), len(match["decimals"] or "")
    return _Look(before, digits, decimals, after, bool(match["fraction"]))


def in_format(value: float, code: str) -> Number:
    """By one of Excel's format codes. Any but a simple one is passed over."""
    return _number(value, _look_of(code))


def as_shown(value: float, shown: str) -> Number:
    """By the text that a spreadsheet made of the number. A scale, as in a percentage, is passed over."""
    match = _SHOWN.fullmatch(shown[:100].strip("()-−") if value < 0 else shown[:100])
    if not match:
        return _number(value, _Look())
    look = _Look(before=match["before"], after=match["after"], is_fraction=bool(match["fraction"]))
    if look.is_fraction:
        return _number(value, look)
    whole, decimals = re.sub(r"\D", "", match["whole"]), match["decimals"] or ""
    if abs(float(f"{whole}.{decimals}") - abs(value)) < 10 ** -len(decimals):
        return _number(value, look._replace(digits=len(whole), decimals=len(decimals)))
    is_grouped = len(decimals) == 3 and abs(float(whole + decimals) - abs(value)) < 1
    return _number(value, look if is_grouped else _Look())
