"""The units in which a column may be given, and how people spell them."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto

from wdsdesigner.formats.numbers import CURRENCY
from wdsdesigner.model.project import Project
from wdsdesigner.model.units import FACTORS, FOOT, LITRE_PER_DAY, FlowUnit, HeadLoss, Measures, Units

DEGREES = "degrees"


class Measure(Enum):
    PLAIN = auto()
    LENGTH = auto()
    DIAMETER = auto()
    PRESSURE = auto()
    FLOW = auto()
    PRICE = auto()
    ROUGHNESS = auto()
    COORDINATE = auto()


_LITRES, _CUBIC_METRES = r"(?:l|lt|lit(?:re|er)s?)", r"(?:m ?3|cu m|cubic met(?:re|er)s?)"
_SECOND, _HOUR, _DAY = r" (?:per )?(?:s|sec|second)", r" (?:per )?(?:h|hr|hour)", r" (?:per )?(?:d|day)"
_MINUTE = r" (?:per )?min(?:ute)?"
_METRES, _FEET = r"(?:m|met(?:re|er)s?)", r"(?:ft|feet|foot)"
_WATER = r"(?: ?(?:h2o|wc|wg|ca|ce|ws|head|of water))"
_LEVEL = r"(?: ?(?:a ?s ?l|amsl|a?od|ahd|msl))"
# Patterns over `words`. Where an underscore can join the first spelling, exports use it.
_SPELLINGS = {
    "m": rf"{_METRES}(?:{_WATER}|{_LEVEL})?",
    "ft": rf"{_FEET}(?:{_WATER}|{_LEVEL})?",
    "km": r"km|kilomet(?:re|er)s?",
    "mm": r"mm|millimet(?:re|er)s?",
    "cm": r"cm|centimet(?:re|er)s?",
    "in": r"in|inch(?:es)?",
    "0.001 ft": rf"mft|millifeet|0 001 {_FEET}",
    "psi": r"psi|psig",
    "kPa": r"kpa",
    "bar": r"bar|bars|barg",
    "L/s": rf"lps|{_LITRES}{_SECOND}",
    "L/min": rf"lpm|{_LITRES}{_MINUTE}",
    "L/h": rf"lph|{_LITRES}{_HOUR}",
    "L/d": rf"lpd|{_LITRES}{_DAY}",
    "ML/d": rf"mld|ml{_DAY}",
    "m³/s": rf"m3s|cms|{_CUBIC_METRES}{_SECOND}",
    "m³/h": rf"m3h|cmh|{_CUBIC_METRES}{_HOUR}",
    "m³/d": rf"m3d|cmd|{_CUBIC_METRES}{_DAY}",
    "ft³/s": rf"cfs|ft ?3{_SECOND}",
    "gpm": rf"gpm|(?:us )?gal{_MINUTE}",
    "MGD": r"mgd",
    "IMGD": r"imgd",
    "ac·ft/d": rf"afd|ac(?:re)? ft{_DAY}",
    "per m": rf"per_m|(?:currency )?(?:per )?(?:(?:linear |running )?{_METRES}|lm)",
    "per km": r"per_km|(?:currency )?(?:per )?km",
    "per ft": rf"per_ft|(?:currency )?(?:per )?(?:(?:linear )?{_FEET}|lf)",
    "C": r"(?:(?:h ?w|hazen williams) ?)?(?:c(?: factor| value)?)?",
    "n": r"(?:manning(?: ?s)? ?)?n?",
    DEGREES: r"(?:(?:longitude|long?|lng|latitude|lat) ?)?(?:deg(?:rees)?)?",
}
_DIAMETERS = {unit: FACTORS["diameter"][unit] for unit in ("mm", "cm", "m", "in", "ft")}
_SIGNS = {"/": " per ", '"': " in ", "”": " in ", "″": " in ", "′": " ft ", "%": " percent ", "°": " deg "}
_NO_UNIT = re.compile(r"|currency|none|dimensionless|unitless")


def words(text: str) -> str:
    """A header or a unit in lower case, with single spaces for all punctuation."""
    text = unicodedata.normalize("NFKC", text[:200].translate(str.maketrans(_SIGNS)))
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", CURRENCY.sub(" currency ", text))
    return " ".join(re.findall(r"[^\W_]+", text.lower()))


def header_spelling(symbol: str) -> str:
    """The unit as the last part of a header such as demand_lps."""
    if symbol in ("", "C", "n"):
        return ""
    return "_" + (symbol if symbol in ("m", "ft") else _SPELLINGS[symbol].split("|")[0])


@dataclass(frozen=True)
class ColumnUnits:
    factors: Mapping[str, float]  # to SI, by symbol
    usual: str  # the project's unit
    advice: str = ""

    def symbol(self, spelling: str) -> str | None:
        """The unit that these `words` name: "" if they name none, and None if it is not one of these."""
        if _NO_UNIT.fullmatch(spelling):
            return ""
        spelling = spelling.removeprefix("in ")
        return next((s for s in self.factors if s and re.fullmatch(_SPELLINGS[s], spelling)), None)

    @property
    def choices(self) -> list[str]:
        return [symbol for symbol in self.factors if symbol]


def _roughness_units(formula: HeadLoss, measures: Measures) -> ColumnUnits:
    advice = f" The network's head loss formula is {formula}."
    if formula == HeadLoss.DARCY_WEISBACH:
        return ColumnUnits(
            {**_DIAMETERS, "0.001 ft": FOOT / 1000}, measures.roughness(formula).symbol, advice
        )
    symbol = "C" if formula == HeadLoss.HAZEN_WILLIAMS else "n"
    return ColumnUnits({symbol: 1.0}, symbol, advice)


def units_of(measure: Measure, project: Project) -> ColumnUnits:
    measures = Measures(project.units)
    match measure:
        case Measure.LENGTH:
            return ColumnUnits(FACTORS["length"], measures.length.symbol)
        case Measure.DIAMETER:
            return ColumnUnits(_DIAMETERS, measures.diameter.symbol)
        case Measure.PRESSURE:
            factors = {unit: FACTORS["pressure"][unit.lower()] for unit in ("m", "ft", "psi", "kPa", "bar")}
            return ColumnUnits(factors, measures.pressure.symbol)
        case Measure.FLOW:
            factors = dict(Measures(Units(flow_unit=unit)).flow for unit in FlowUnit)
            factors |= {"L/h": 0.001 / 3600, "L/d": LITRE_PER_DAY.in_si}
            return ColumnUnits(factors, measures.flow.symbol)
        case Measure.PRICE:
            factors = {f"per {unit}": 1 / metres for unit, metres in FACTORS["length"].items()}
            return ColumnUnits(factors, f"per {measures.length.symbol}")
        case Measure.ROUGHNESS:
            return _roughness_units(project.network.head_loss, measures)
        case Measure.COORDINATE:  # never converted: the unit only says what kind of map they are for
            return ColumnUnits(dict.fromkeys(("", "m", "ft", DEGREES), 1.0), "")
        case Measure.PLAIN:
            return ColumnUnits({"": 1.0}, "", " It takes a plain number.")
