"""Numbers as people type them: either decimal mark, thousands separators, currency signs."""

import math
import re
import unicodedata
from collections.abc import Iterable

from wdsdesigner.model.errors import InputError

# A list, since any three capitals would let "12 PSI" or "MAX 12" pass for a sum of money.
_CURRENCY_NAMES = (
    "AED ARS AUD BDT BGN BOB BRL BWP CAD CHF CLP CNY COP CZK DKK DZD EGP ETB EUR GBP GHS HKD HUF IDR ILS INR "
    "IQD IRR JOD JPY KES KRW KZT LKR MAD MWK MXN MYR MZN NGN NOK NPR NZD PEN PHP PKR PLN QAR RMB RON RSD RUB "
    "RWF SAR SEK SGD THB TND TRY TWD TZS UAH UGX USD VND XAF XOF ZAR ZMW "
    "euro euros FCFA Fr Kč kr Ksh NRs TSh USh lei Rp Rs zł грн руб 元 円"
)
CURRENCY = re.compile(
    rf"(?<![^\W\d_])(?:(?:US|AU|NZ|HK|[ACRS])\$|(?:{'|'.join(_CURRENCY_NAMES.split())})(?![^\W\d_])\.?)"
    r"|^R(?= ?\d[\d ,]*[.,]\d\d$)|[$£¥฿\u20a0-\u20c0]",
    re.IGNORECASE,
)
_LONGEST = 100
BARE = re.compile(r"[-+]?[0-9.,]+")
_START = re.compile(r"[-+]?[.,]?\d")
_NUMBER = {
    ".": re.compile(r"[-+]?([1-9]\d{0,2}(,\d{2,3})*,\d{3}|\d*)(\.\d*)?(e[-+]?\d+)?", re.ASCII),
    ",": re.compile(r"[-+]?([1-9]\d{0,2}(\.\d{3})+|\d*)(,\d*)?(e[-+]?\d+)?", re.ASCII),
}


def _splits_digits(sign: re.Match[str]) -> bool:
    """As in 12€50, which is not 1250."""
    before, after = sign.string[: sign.start()], sign.string[sign.end() :]
    return any(map(str.isdigit, before)) and any(map(str.isdigit, after))


def _undressed(cell: str) -> str:
    """Without currency signs and the spaces between thousands. Empty if it can be no number."""
    # Normalising would turn a raised digit, such as a footnote's mark, into one more digit.
    if any(unicodedata.category(c) == "No" for c in cell):
        return ""
    text = unicodedata.normalize("NFKC", cell)
    text = CURRENCY.sub(lambda sign: "?" if _splits_digits(sign) else "", text).strip()
    text = re.sub(r"(?<=\d)[ '’](?=\d{3}(?!\d))", "", text).replace("−", "-").lower()
    return re.sub(r"(?<=\d)([.,])[-–]{1,2}$", r"\g<1>00", text)  # a round price, as in 12,-


def _readings(cell: str) -> dict[str, float]:
    """The cell's value under each decimal mark by which it is a number."""
    if len(cell) > _LONGEST:
        return {}
    text = cell if BARE.fullmatch(cell) else _undressed(cell)  # most cells are bare, and a table has many
    readings = {}
    for mark, pattern in _NUMBER.items():
        if pattern.fullmatch(text) and _START.match(text):
            value = float(text.replace("." if mark == "," else ",", "").replace(",", "."))
            if math.isfinite(value):
                readings[mark] = value
    return readings


def is_number(cell: str) -> bool:
    return bool(_readings(cell))


def decimal_marks(cells: Iterable[str]) -> set[str]:
    return {mark for readings in map(_readings, set(cells)) if len(readings) == 1 for mark in readings}


def decimal_mark(cells: Iterable[str]) -> str:
    """The mark that the unambiguous numbers among these use, or "" if they do not say."""
    marks = decimal_marks(cells)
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
    if readings and not values:
        raise InputError(f'"{cell}" is not a number with a decimal {"point" if mark == "." else "comma"}.')
    if not values:
        raise InputError(f'"{cell}" is not a number.')
    return values.pop()
