"""Conversion between the model's SI values and what files and people use."""

import math
import re
from dataclasses import dataclass
from enum import StrEnum
from typing import Literal, NamedTuple

from wdsdesigner.model.errors import InputError

FOOT = 0.3048
INCH = 0.0254
GALLON = 231 * INCH**3
_DAY = 86400
# EPANET's own factors, so that a limit in psi or kPa reads the same there.
_PSI = FOOT / 0.4333
_KPA = _PSI / 6.895

Quantity = Literal["length", "diameter", "pressure", "velocity", "gradient", "flow", "share", "volume"]

FACTORS: dict[Quantity, dict[str, float]] = {
    "length": {"m": 1.0, "km": 1000.0, "ft": FOOT},
    "diameter": {"mm": 0.001, "cm": 0.01, "m": 1.0, "in": INCH, "inch": INCH, "inches": INCH, "ft": FOOT},
    "pressure": {"m": 1.0, "ft": FOOT, "psi": _PSI, "kpa": _KPA, "bar": 100 * _KPA},
    "velocity": {"m/s": 1.0, "ft/s": FOOT, "fps": FOOT},
    "gradient": {"m/km": 0.001, "ft/kft": 0.001, "m/m": 1.0, "ft/ft": 1.0},
    "share": {"%": 0.01},
    "flow": {"l/s": 0.001, "lps": 0.001, "l/min": 0.001 / 60, "cmh": 1 / 3600, "gpm": GALLON / 60},
    "volume": {"m3": 1.0, "l": 0.001, "kl": 1.0, "gal": GALLON, "ft3": FOOT**3},
}


class Unit(NamedTuple):
    symbol: str
    in_si: float

    def to_si(self, value: float) -> float:
        return value * self.in_si

    def from_si(self, value: float) -> float:
        """The value in this unit, less the last digits' noise: 0.1016 m is 4 in, not 3.9999..."""
        return float(f"{value / self.in_si:.13g}")

    def heading(self, title: str) -> str:
        return f"{title} ({self.symbol})" if self.symbol else title

    def show(self, value: float, decimals: int = 2) -> str:
        return f"{value / self.in_si:,.{decimals}f} {self.symbol}"


PLAIN = Unit("", 1.0)
MILLIMETRE = Unit("mm", 0.001)
LITRE_PER_SECOND = Unit("L/s", 0.001)
LITRE_PER_DAY = Unit("L/d", 0.001 / _DAY)


class FlowUnit(StrEnum):
    """EPANET's flow units. As there, the choice also decides between SI and US units."""

    LPS = "LPS"
    LPM = "LPM"
    MLD = "MLD"
    CMH = "CMH"
    CMD = "CMD"
    CMS = "CMS"  # only EPANET 2.3 knows it
    CFS = "CFS"
    GPM = "GPM"
    MGD = "MGD"
    IMGD = "IMGD"
    AFD = "AFD"


class HeadLoss(StrEnum):
    """The friction formula. Roughness is C, a height in metres, or Manning's n, in this order."""

    HAZEN_WILLIAMS = "H-W"
    DARCY_WEISBACH = "D-W"
    CHEZY_MANNING = "C-M"


_FLOWS = {
    FlowUnit.LPS: LITRE_PER_SECOND,
    FlowUnit.LPM: Unit("L/min", 0.001 / 60),
    FlowUnit.MLD: Unit("ML/d", 1000 / _DAY),
    FlowUnit.CMH: Unit("m³/h", 1 / 3600),
    FlowUnit.CMD: Unit("m³/d", 1 / _DAY),
    FlowUnit.CMS: Unit("m³/s", 1.0),
    FlowUnit.CFS: Unit("ft³/s", FOOT**3),
    FlowUnit.GPM: Unit("gpm", GALLON / 60),
    FlowUnit.MGD: Unit("MGD", 1e6 * GALLON / _DAY),
    FlowUnit.IMGD: Unit("IMGD", 4546.09 / _DAY),
    FlowUnit.AFD: Unit("ac·ft/d", 43560 * FOOT**3 / _DAY),
}
FLOW_UNITS = {unit.symbol: unit for unit in (*_FLOWS.values(), LITRE_PER_DAY)}
_US_FLOWS = {FlowUnit.CFS, FlowUnit.GPM, FlowUnit.MGD, FlowUnit.IMGD, FlowUnit.AFD}


@dataclass(frozen=True, kw_only=True)
class Units:
    """How values are shown and exported. Stored values are always SI."""

    flow_unit: FlowUnit = FlowUnit.LPS
    currency: str = ""


def is_us(units: Units) -> bool:
    return units.flow_unit in _US_FLOWS


class Measures:
    """The unit of each quantity under a choice of `Units`."""

    def __init__(self, units: Units) -> None:
        us = is_us(units)
        self.flow = _FLOWS[units.flow_unit]
        self.length = Unit("ft", FOOT) if us else Unit("m", 1.0)
        self.diameter = Unit("in", INCH) if us else MILLIMETRE
        self.pressure = Unit("psi", _PSI) if us else Unit("m", 1.0)
        self.velocity = Unit("ft/s", FOOT) if us else Unit("m/s", 1.0)
        self.gradient = Unit("ft/1000 ft" if us else "m/km", 0.001)
        self.volume = Unit("gal", GALLON) if us else Unit("m³", 1.0)
        self.currency = units.currency
        self._roughness_height = Unit("0.001 ft", FOOT / 1000) if us else MILLIMETRE

    def roughness(self, formula: HeadLoss) -> Unit:
        return self._roughness_height if formula == HeadLoss.DARCY_WEISBACH else PLAIN

    def money(self, amount: float) -> str:
        gap = " " if self.currency[-1:].isalpha() else ""
        return f"{self.currency}{gap}{amount:,.0f}"


def unit_of(quantity: Quantity, units: Units) -> Unit:
    return Unit("%", 0.01) if quantity == "share" else getattr(Measures(units), quantity)


def parse_quantity(text: str, quantity: Quantity, units: Units) -> float:
    """Read '30m' or '80 psi' into SI. A bare number is in the project's units."""
    spelled = text.lower().replace("³", "3")
    match = re.fullmatch(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([a-z/%]+3?|)\s*", spelled)
    factors = FACTORS[quantity]
    if not match or (match[2] and match[2] not in factors) or not math.isfinite(float(match[1])):
        raise InputError(f'"{text}" is not a {quantity}. Give a number, alone or with {", ".join(factors)}.')
    return float(match[1]) * factors.get(match[2], unit_of(quantity, units).in_si)


def parse_clock(text: str) -> int:
    """Seconds in 'H', 'H:MM' or 'H:MM:SS'."""
    match = re.fullmatch(r"(\d{1,6}(?:\.\d*)?|\.\d+)(?::([0-5]?\d))?(?::([0-5]?\d))?", text.strip())
    if not match:
        raise InputError(f'"{text}" is not a time. Write hours and minutes, such as 7:30.')
    return round(float(match[1]) * 3600) + int(match[2] or 0) * 60 + int(match[3] or 0)


def show_clock(seconds: int) -> str:
    text = f"{seconds // 3600}:{seconds // 60 % 60:02}"
    return f"{text}:{seconds % 60:02}" if seconds % 60 else text


def show_minutes(seconds: int) -> str:
    """A time in the period as people speak of it, without its seconds."""
    return show_clock(seconds - seconds % 60)
