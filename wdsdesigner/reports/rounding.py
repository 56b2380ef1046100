"""Writing a figure so that it is not misread, and never seems to contradict its verdict."""

import math
from typing import NamedTuple

from wdsdesigner.model.units import Unit

_MOST_DECIMALS = 9
_SMALL = 0.1  # in SI: such a figure gets a third decimal
_LIMIT_DIGITS = 5


class Bound(NamedTuple):
    """The limit that a figure stands beside."""

    limit: float
    is_maximum: bool
    is_missed: bool


def limit_text(limit: float, unit: Unit) -> str:
    return f"{unit.from_si(limit):.{_LIMIT_DIGITS}g}"


def decimals_to_show_a_lack(surplus: float, usual: int) -> int:
    enough = (count for count in range(usual, _MOST_DECIMALS) if surplus >= 0 or round(surplus, count) < 0)
    return next(enough, _MOST_DECIMALS)


def usual_decimals(value: float) -> int:
    return 3 if abs(value) < _SMALL else 2


def beside(bound: Bound, value: float, unit: Unit, tolerance: float) -> str:
    """With the decimals that it takes to stay on its side. What is met within `tolerance` is at the limit."""
    side, stated = 1 if bound.is_maximum else -1, float(limit_text(bound.limit, unit))
    if not bound.is_missed and 0 < side * (value - bound.limit) <= tolerance:
        value = bound.limit
    usual = usual_decimals(value) if value else 2
    for decimals in range(usual, _MOST_DECIMALS):
        if (side * (round(unit.from_si(value), decimals) - stated) > 0) == bound.is_missed:
            return unit.show(value, decimals)
    if bound.is_missed or side * (value - bound.limit) > 0:
        return unit.show(value, usual)
    return f"{limit_text(bound.limit, unit)} {unit.symbol}"  # it lies between the limit and its rounding


def before_a_figure(name: str, word: str) -> str:
    """An ID and its comma. One that is a number gets a word too, or "1, 500 m" would read as one figure."""
    return f"{name}, " if any(map(str.isalpha, name)) else f"{name}, {word} "


def rounded_up(value: float, decimals: int) -> float:
    """For a figure that follows "within"."""
    return math.ceil(round(value * 10.0**decimals, 6)) / 10.0**decimals
