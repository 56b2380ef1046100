"""A row's pressure class, and the rating and the SDR that it states."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from wdsdesigner.formats.tables.cells.grid import quoted
from wdsdesigner.formats.tables.prices.offers import OWN_HEADER, Offer
from wdsdesigner.formats.tables.reading.answers import PLAUSIBLE_RATIO
from wdsdesigner.formats.tables.reading.table import Table
from wdsdesigner.formats.tables.reading.unfolding import class_under
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.pipe_standards import (
    CLASS_UNITS,
    classes_in,
    is_one_class,
    materials_in,
    rating_of_class,
    ratio_of_class,
)


class Classing(NamedTuple):
    name: str
    rating: float | None
    ratio: float | None
    schedule: str
    context: str  # the words that may name its standard


def _first(texts: list[str], wanted: Callable[[str], object] = bool) -> list[str]:
    """The wanted classes of the first text that has any."""
    groups = (list(filter(wanted, classes_in(text))) for text in texts if is_one_class(text))
    return next(filter(None, groups), [])


class Classes:
    def __init__(self, table: Table) -> None:
        self._table = table
        remarks = (" ".join(row.cells) for row in table.other_rows())
        typed = {class_under("Class", table.cell(row, "pressure_class")) for row in table.rows}
        self._context = " / ".join([*remarks, *(name for text in typed for name in classes_in(text))])

    def _in_full(self, offer: Offer, key: str) -> str:
        table = self._table
        cell, heading = table.value(offer.row, key) or "", table.heading(key)
        text = class_under(heading, cell) or class_under("SDR" if key == "ratio" else "", cell)
        if cell and not text:
            table.note(f"column {quoted(heading)} has no unit. Name one in the header, such as bar or psi.")
        if not is_one_class(text):
            raise table.refusal(offer.row, key, "names several classes. Give each its own row and price.")
        return text or (cell and f"rated {cell}")

    def _ratio(self, offer: Offer, texts: list[str]) -> str:
        name = next(iter(_first(texts, ratio_of_class)), "")
        if self._table.cell(offer.row, "ratio") and not _first(texts):
            raise self._table.refusal(offer.row, "ratio", "is not a number.")
        if name and not PLAUSIBLE_RATIO[0] <= (ratio_of_class(name) or 0) <= PLAUSIBLE_RATIO[1]:
            raise InputError(f"{name} is out of range. It is the outside diameter over the wall.")
        return name

    def _rating_column(self, offer: Offer) -> tuple[float, str]:
        """Its value, and that as a class if the maker gives it in bar or the like."""
        table = self._table
        rating = table.value(offer.row, "pressure_rating")
        number, unit = table.numbers["pressure_rating"].stated(table.cell(offer.row, "pressure_rating"))
        is_class = unit in CLASS_UNITS and not OWN_HEADER.fullmatch(table.heading("pressure_rating"))
        return rating, f"{number:g} {unit}" if is_class else ""

    def of(self, offer: Offer) -> Classing:
        table, material = self._table, offer.material.name if offer.material else ""
        rating_of = partial(rating_of_class, material=material, context=self._context)
        typed, rating_cell = self._in_full(offer, "pressure_class"), table.cell(offer.row, "pressure_rating")
        as_class = rating_cell if classes_in(rating_cell) and is_one_class(rating_cell) else ""
        own = [typed, self._in_full(offer, "ratio"), as_class, *offer.own_texts]
        texts = [*own, *offer.headings]
        rated, ratio = _first(texts, rating_of), self._ratio(offer, texts)
        name = ratio if ratio.startswith("DR") else next(iter([*rated, *_first(texts)]), "")
        rating = rating_of(" ".join(rated))
        if rating_cell and not as_class:
            rating, column_class = self._rating_column(offer)
            name = name or column_class
        elif rated and not _first(own, rating_of):
            table.note(f"{rated[0]} was taken from a title, a heading or a footnote.")
        if rated and rated[0].startswith("Class") and rating:
            table.note(f"{rated[0]} was taken as {rating / CLASS_UNITS['bar']:.3g} bar.")
        is_plain = typed and len(classes_in(typed)) < 2 and not materials_in(typed)
        schedule = _first(texts, lambda each: each.startswith("Sch"))
        return Classing(
            typed if is_plain else name,
            rating,
            ratio_of_class(ratio),
            "".join(schedule),
            f"{name} {self._context}",
        )
