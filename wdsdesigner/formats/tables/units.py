"""The units in which a column may be given, and how people spell them."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto

from wdsdesigner.formats.numbers import CURRENCY
from wdsdesigner.model.pipe_standards import CLASS_UNITS
from wdsdesigner.model.project import Project
from wdsdesigner.model.units import FACTORS, FOOT, GALLON, LITRE_PER_DAY, FlowUnit, HeadLoss, Measures, Units

DEGREES = "degrees"
PER_PIECE = "per piece"  # whose length is given elsewhere


class Measure(Enum):
    PLAIN = auto()
    LENGTH = auto()
    DIAMETER = auto()
    SIZE = auto()  # a diameter as a price list has it, such as DN 100 or 110 x 10
    PRESSURE = auto()
    FLOW = auto()
    PRICE = auto()  # of a length
    MONEY = auto()  # the price of one thing
    RATE = auto()  # the price of a volume
    VOLUME = auto()
    HEAD = auto()
    SHARE = auto()
    ROUGHNESS = auto()
    COORDINATE = auto()


IN_CURRENCY = (Measure.PRICE, Measure.MONEY, Measure.RATE)

_LITRES, _CUBIC_METRES = r"(?:l|lt|lit(?:re|er)s?)", r"(?:m ?3|cu m|cubic met(?:re|er)s?)"
_SECOND, _HOUR, _DAY = r" (?:per )?(?:s|sec|second)", r" (?:per )?(?:h|hr|hour)", r" (?:per )?(?:d|day)"
_MINUTE = r" (?:per )?min(?:ute)?"
_METRES, _FEET = r"(?:m|met(?:re|er)s?)", r"(?:ft|feet|foot)"
_WATER = r"(?: ?(?:h2o|wc|wg|ca|ce|ws|head|of water))"
_LEVEL = r"(?: ?(?:a ?s ?l|amsl|a?od|ahd|msl))"
_VOLUMES = {
    "m³": (1.0, rf"m3|cum|{_CUBIC_METRES}"),
    "L": (0.001, rf"litres|ltrs?|{_LITRES}"),
    "kL": (1.0, r"kl|kilolit(?:re|er)s?"),
    "ML": (1000.0, r"ml|megalit(?:re|er)s?"),
    "gal": (GALLON, r"gal|(?:us )?gal(?:lon)?s?"),
    "imp gal": (0.00454609, r"imp_gal|(?:imp|imperial|uk) gal(?:lon)?s?"),
    "ft³": (FOOT**3, rf"ft3|(?:cu|cubic) {_FEET}"),
}
VOLUME_WORDS = "|".join(spelling for _, spelling in _VOLUMES.values())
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
    "MPa": r"mpa|m pa",
    "kg/cm²": r"ksc|kgf?(?: per (?:cm ?2|sq cm))?",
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
    **{symbol: spelling for symbol, (_, spelling) in _VOLUMES.items()},
    **{
        f"per {symbol}": rf"(?:currency )?per (?:{spelling})(?: (?:above|over)\b.*)?"
        for symbol, (_, spelling) in _VOLUMES.items()
    },
    "%": r"percent|pct",
    "C": r"(?:(?:h ?w|hazen williams) ?)?(?:c(?: factor| value)?)?",
    "n": r"(?:manning(?: ?s)? ?)?n?",
    DEGREES: r"(?:(?:longitude|long?|lng|latitude|lat) ?)?(?:deg(?:rees)?)?",
}
_DIAMETERS = {unit: FACTORS["diameter"][unit] for unit in ("mm", "cm", "m", "in", "ft")}
_SIGNS = {"/": " per ", '"': " in ", "”": " in ", "″": " in ", "′": " ft ", "%": " percent ", "°": " deg "}
_SIGNS |= dict.fromkeys("Øø⌀∅Φφ", " dia ")
_NO_UNIT = re.compile(r"|currency|none|dimensionless|unitless")


def words(text: str) -> str:
    """A header or a unit in lower case, with single spaces for all punctuation."""
    text = re.sub(r"(?<=\d)['’]", "′", text[:200])
    text = unicodedata.normalize("NFKC", text.translate(str.maketrans(_SIGNS)))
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
        return next(
            (s for s in self.factors if s in _SPELLINGS and re.fullmatch(_SPELLINGS[s], spelling)), None
        )

    def factor(self, symbol: str) -> float:
        return self.factors[symbol]

    def doubt(self, spelling: str) -> int:
        """Of several columns for one field, that with the least is taken."""
        return int("mm" in self.factors and self.symbol(spelling) not in ("mm", "", None))

    @property
    def choices(self) -> list[str]:
        return [symbol for symbol in self.factors if symbol]


PIECES = r"(?:lengths?|lg?th|len|sticks?|coils?|rolls?|pieces?|pcs?|each|ea|pipe|tube|joint|nos?)"
_TAX = r"(?:vat|gst|tax(?:es)?)"
_BEFORE_DISCOUNT_OR_WITH_TAX = re.compile(rf"\b(?:list|retail|mrp|(?:inc|incl|including|with) {_TAX})\b")
_PRICE_WORDS = re.compile(
    rf"{_BEFORE_DISCOUNT_OR_WITH_TAX.pattern}|\b(?:(?:ex|exc|excl|excluding|without|plus) {_TAX}"
    r"|currency|prices?|costs?|rates?|(?<!per )unit|nett?|trade|sales?|selling|in|of|for|a"
    r"|total|installed|linear|lineal|running|20\d\d$)\b"
)
_PRICE_LENGTH = re.compile(
    rf"(?:[a-z]{{1,3}} (?=per ))?(?:per ?)?(?P<before>(?:{PIECES}|unit) ?)*(?:x )?"
    rf"(?:(?P<count>\d+(?: \d+)?) ?)?(?:(?P<m>{_METRES}|mtrs?|lm|rmt?)|(?P<km>km)|(?P<ft>{_FEET}|lf|lin ft))?"
    rf"(?P<after> ?(?:per )?{PIECES})*"
)


class PriceUnits(ColumnUnits):
    """Also for any number of metres or feet, and among the words that go with a price."""

    def symbol(self, spelling: str) -> str | None:
        if (plain := super().symbol(spelling)) is not None:
            return plain
        is_scaled = re.search(r"(?<!per )(?<!\d )\b(?:k|m|mn|mio) currency|^(?:k|m|mn|mio) per", spelling)
        match = _PRICE_LENGTH.fullmatch(" ".join(_PRICE_WORDS.sub("", spelling).split()))
        if is_scaled or not match or (match["count"] and not float(match["count"].replace(" ", ""))):
            return None
        unit = next((name for name in FACTORS["length"] if match[name]), "")
        if match["count"]:  # `words` made a space of its decimal mark, or of its thousands separator
            count = float(match["count"].replace(" 000", "000").replace(" ", "."))
            return (f"per {unit}" if count == 1 else f"per {count:g} {unit}") if unit else None
        return PER_PIECE if match["before"] or match["after"] else unit and f"per {unit}"

    def factor(self, symbol: str) -> float:
        return self.factors.get(symbol) or self.factors[f"per {symbol.split()[2]}"] / float(symbol.split()[1])

    def doubt(self, spelling: str) -> int:
        is_plain = super().symbol(spelling) is not None
        return 0 if is_plain else 1 + bool(_BEFORE_DISCOUNT_OR_WITH_TAX.search(spelling))


class MoneyUnits(ColumnUnits):
    """No unit, among the words that go with a price."""

    def symbol(self, spelling: str) -> str | None:
        rest = " ".join(_PRICE_WORDS.sub("", spelling).split())
        return "" if re.fullmatch(r"(?:per )?(?:each|ea|unit|piece|set|tank|pump)|", rest) else None

    def doubt(self, spelling: str) -> int:
        return int(bool(_BEFORE_DISCOUNT_OR_WITH_TAX.search(spelling)))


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
        case Measure.DIAMETER | Measure.SIZE:
            return ColumnUnits(_DIAMETERS, measures.diameter.symbol)
        case Measure.PRESSURE | Measure.HEAD:
            usual = measures.length if measure == Measure.HEAD else measures.pressure
            return ColumnUnits({"m": 1.0, "ft": FOOT, **CLASS_UNITS}, usual.symbol)
        case Measure.FLOW:
            factors = dict(Measures(Units(flow_unit=unit)).flow for unit in FlowUnit)
            factors |= {"L/h": 0.001 / 3600, "L/d": LITRE_PER_DAY.in_si}
            return ColumnUnits(factors, measures.flow.symbol)
        case Measure.PRICE:
            factors = {f"per {unit}": 1 / metres for unit, metres in FACTORS["length"].items()}
            return PriceUnits(factors | {PER_PIECE: 1.0}, f"per {measures.length.symbol}")
        case Measure.MONEY:
            return MoneyUnits({"": 1.0}, "", " It takes the whole price of one.")
        case Measure.VOLUME:
            return ColumnUnits({unit: size for unit, (size, _) in _VOLUMES.items()}, measures.volume.symbol)
        case Measure.RATE:
            factors = {f"per {unit}": 1 / size for unit, (size, _) in _VOLUMES.items()}
            return ColumnUnits(factors, f"per {measures.volume.symbol}")
        case Measure.SHARE:
            return ColumnUnits({"%": 0.01}, "%")
        case Measure.ROUGHNESS:
            return _roughness_units(project.network.head_loss, measures)
        case Measure.COORDINATE:  # never converted: the unit only says what kind of map they are for
            return ColumnUnits(dict.fromkeys(("", "m", "ft", DEGREES), 1.0), "")
        case Measure.PLAIN:
            return ColumnUnits({"": 1.0}, "", " It takes a plain number.")
