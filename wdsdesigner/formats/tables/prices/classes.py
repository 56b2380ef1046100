"""A row's pressure class, and the rating and the SDR that it states."""

from typing import NamedTuple

from wdsdesigner.formats.tables.prices.offers import OWN_HEADER, Offer
from wdsdesigner.formats.tables.reading.answers import PLAUSIBLE_RATIO
from wdsdesigner.formats.tables.reading.table import Table
from wdsdesigner.formats.tables.reading.unfolding import class_under
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.pipe_standards import (
    CLASS_UNITS,
    classes_in,
    materials_in,
    rating_of_class,
    ratio_of_class,
)


class Classing(NamedTuple):
    name: str
    rating: float | None
    ratio: float | None
    schedule: str


def _in_full(table: Table, offer: Offer, key: str) -> str:
    cell = table.value(offer.row, key) or ""
    text = class_under(table.heading(key), cell) or (class_under("SDR", cell) if key == "ratio" else "")
    if cell and not text:
        raise table.refusal(offer.row, key, "has no unit. Name one in the header, such as bar or psi.")
    return text


def _agreed(groups: list[list[str]]) -> list[str]:
    """The first group that names any class. It must name one way each, unlike "PN 6 to PN 16"."""
    for names in filter(None, groups):
        ways = [name.strip("0123456789. ") for name in names]
        if len(set(ways)) == len(ways):
            return names
    return []


def classing_of(table: Table, offer: Offer) -> Classing:
    row, material = offer.row, offer.material.name if offer.material else ""
    typed, ratio_cell = (_in_full(table, offer, key) for key in ("pressure_class", "ratio"))
    rating_cell = table.cell(row, "pressure_rating")
    as_class = rating_cell if classes_in(rating_cell) else ""
    groups = [classes_in(text) for text in (typed, ratio_cell, as_class, *offer.texts)]
    names = _agreed(groups)
    rated = _agreed([[name for name in group if rating_of_class(name, material)] for group in groups])
    ratios = _agreed([[name for name in group if ratio_of_class(name)] for group in groups])
    if len(classes_in(typed)) > 1 and names != classes_in(typed):
        raise table.refusal(row, "pressure_class", "names several classes. Give each its own row and price.")
    if ratio_cell and not (ratios or names):
        raise table.refusal(row, "ratio", "is not a number.")
    ratio = ratio_of_class(ratios[0]) if ratios else None
    if ratio and not PLAUSIBLE_RATIO[0] <= ratio <= PLAUSIBLE_RATIO[1]:
        raise InputError(f"{ratios[0]} is out of range. It is the outside diameter over the wall.")

    rating = rating_of_class(" ".join(rated), material)
    name = (
        next(iter([*rated, *names]), "") if not any(each.startswith("DR") for each in ratios) else ratios[0]
    )
    if rating_cell and not as_class:
        rating = table.value(row, "pressure_rating")
        number, unit = table.numbers["pressure_rating"].stated(rating_cell)
        if unit in CLASS_UNITS and not OWN_HEADER.fullmatch(table.heading("pressure_rating")):
            name = name or f"{number:g} {unit}"
    is_plain = typed and len(classes_in(typed)) < 2 and not materials_in(typed)
    schedule = next((each for group in groups for each in group if each.startswith("Sch")), "")
    return Classing(typed if is_plain else name, rating, ratio, schedule)
