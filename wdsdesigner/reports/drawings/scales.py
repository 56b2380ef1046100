"""Round scales, round steps, and chainage as surveyors write it. Paper is measured in 1/96 inch."""

import math
import re

from wdsdesigner.model.errors import InputError
from wdsdesigner.model.units import INCH, Measures, Units, is_us

PIXELS_PER_INCH = 96
MM = PIXELS_PER_INCH / INCH / 1000

_METRIC = (50, 100, 200, 250, 500, 1000, 1250, 2000, 2500, 5000, 10_000, 20_000, 25_000, 50_000, 100_000)
_FEET_TO_AN_INCH = (5, 10, 20, 40, 50, 100, 200, 300, 400, 500, 1000, 2000, 5000, 10_000)
_REGIONAL = (250_000, 500_000, 1_000_000)


def round_scales(units: Units) -> tuple[int, ...]:
    """Those of a scale rule, from the closest view."""
    return (*((12 * feet for feet in _FEET_TO_AN_INCH) if is_us(units) else _METRIC), *_REGIONAL)


def pixels_per_metre(scale: int) -> float:
    return 1000 * MM / scale


def scale_to_fit(metres: float, pixels: float, units: Units) -> int:
    """The closest at which so many metres take no more than so many pixels."""
    scales = round_scales(units)
    return next((scale for scale in scales if metres * pixels_per_metre(scale) <= pixels), scales[-1])


def scale_to_show(metres: float, pixels: float, units: Units) -> int:
    """The widest at which so many metres take so many pixels or more."""
    scales = round_scales(units)[::-1]
    return next((scale for scale in scales if metres * pixels_per_metre(scale) >= pixels), scales[-1])


def scale_words(scale: int, units: Units) -> str:
    return f"1 in = {scale // 12:,} ft" if is_us(units) and scale % 12 == 0 else f"1:{scale:,}"


def parse_scale(text: str) -> int:
    """Read '1:2,500', '2500' or '1 in = 200 ft'."""
    plain = re.sub(r"(?<=\d)[,. ](?=\d{3}\b)", "", text.strip().lower())
    if ratio := re.fullmatch(r"(?:1\s*[:/]\s*)?([0-9]{1,9})", plain):
        return int(ratio[1])
    if feet := re.fullmatch(r"""1\s*(?:in|")\s*=\s*([0-9]{1,9})\s*(?:ft|')""", plain):
        return 12 * int(feet[1])
    raise InputError(f'"{text}" is not a scale. Write it as 1:2500, or as 1in=200ft.')


def round_step(least: float) -> float:
    """The first of 1, 2, 5, 10 and so on that is at least this."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)


def multiples(step: float, low: float, high: float) -> list[float]:
    return [number * step for number in range(math.ceil(low / step), math.floor(high / step) + 1)]


def chainage_words(metres: float, units: Units) -> str:
    """Kilometres and metres, as in 1+250, or stations of 100 ft, as in 41+01."""
    digits = 2 if is_us(units) else 3
    whole, rest = divmod(round(Measures(units).length.from_si(metres)), 10**digits)
    return f"{whole}+{rest:0{digits}}"
