"""A pump's curve as it is shown and typed in a cell."""

import re
from functools import partial

from wdsdesigner.formats.numbers import read_number
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.network import Point
from wdsdesigner.model.units import Measures


def curve_title(units: Measures) -> str:
    return f"Curve ({units.flow.symbol} @ {units.length.symbol})"


def curve_text(curve: tuple[Point, ...], units: Measures) -> str | None:
    """None for a duty point, which has columns of its own."""
    points = (f"{units.flow.from_si(flow):.7g}@{units.length.from_si(lift):.7g}" for flow, lift in curve)
    return " ".join(points) if len(curve) > 1 else None


def curve_in(text: str, units: Measures) -> tuple[Point, ...]:
    points = [word.rstrip(",;").split("@") for word in re.sub(r"\s*@\s*", "@", text).split()]
    if any(len(point) != 2 for point in points):
        raise InputError("Write each flow with its lift, such as 0@60 12@45 20@25.")
    read = partial(read_number, own_mark=".")
    return tuple(sorted((units.flow.to_si(read(q)), units.length.to_si(read(h))) for q, h in points))


def with_duty(curve: tuple[Point, ...], axis: int, value: float) -> tuple[Point, ...]:
    """A longer curve gives way to its middle point. Axis 0 is the flow, and 1 the lift."""
    flow, lift = curve[len(curve) // 2]
    return ((flow, value) if axis else (value, lift),)
