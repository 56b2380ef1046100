"""A row's bore: as the list gives it, or from its outside diameter and its wall."""

import math
import re
from collections import defaultdict
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from wdsdesigner.formats.tables.cells.grid import quoted
from wdsdesigner.formats.tables.prices.classes import Classes
from wdsdesigner.formats.tables.prices.measures import Measured, Size, measured
from wdsdesigner.formats.tables.prices.offers import OWN_HEADER, Offer
from wdsdesigner.formats.tables.reading.answers import OpenQuestion
from wdsdesigner.formats.tables.reading.size_text import (
    INSIDE,
    NOMINAL,
    OUTSIDE,
    size_in_cell,
)
from wdsdesigner.formats.tables.reading.table import Table
from wdsdesigner.formats.tables.units import words
from wdsdesigner.model import pipe_standards as standards
from wdsdesigner.model.catalogue import bore_within
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.pipe_standards import Material
from wdsdesigner.model.units import INCH, MILLIMETRE

_TELLING_SIZES = 3  # so many sizes of plastic pipe are no chance
_CLOSE = 0.03
_SERIES_WORDS = {
    "dips": r"\b(?:dips|ciod|c ?90[05])\b",
    "ips": r"\b(?:ips|sch|schedule)(?![a-z])",
    "cts": r"\bcts\b",
}
_TAKEN_AS = {None: "the bore", OUTSIDE: "the outside diameter"} | {
    series: f"the {series.upper()} size" for series in _SERIES_WORDS
}


class Section(NamedTuple):
    bore: float
    outside: float | None
    nominal: str
    ratio: float | None  # the SDR, if the list or the user states it or the wall


def _in_inches(diameter: float) -> float:
    return round(diameter / INCH, 6)


def _is_nominal(size: Size) -> bool:
    if size.is_in_inches:
        return (4 * _in_inches(size.value)).is_integer()
    return MILLIMETRE.from_si(size.value) in standards.NOMINAL_BORES


def _is_metal_outside(size: Size) -> bool:
    inches = (each for series in standards.INCH_OUTSIDES.values() for each in series.values() if each % 1)
    is_in_inches = any(math.isclose(size.value, each * INCH, rel_tol=0.001) for each in inches)
    return is_in_inches or MILLIMETRE.from_si(size.value) in standards.DUCTILE_IRON_OUTSIDES


def _is_round(size: Size) -> bool:
    """As a size is, and a true bore seldom."""
    return _is_nominal(size) or (not size.is_in_inches and MILLIMETRE.from_si(size.value).is_integer())


def _nominal_name(size: Size) -> str:
    if not size.is_in_inches:
        number = f"{MILLIMETRE.from_si(size.value):g}"
        return f"DN {number}" if size.meaning == NOMINAL else f"{number} mm"
    if not _is_nominal(size):
        return f'{_in_inches(size.value):g}"'
    whole, part = divmod(Fraction(_in_inches(size.value)), 1)
    return " ".join(map(str, filter(None, (whole, part)))) + '"'


class Bores:
    def __init__(self, table: Table, offers: list[Offer]) -> None:
        self._table = table
        self._has_own_header = bool(OWN_HEADER.fullmatch(table.heading("diameter")))
        classes = Classes(table)
        self.rows = table.each_of((offer.row, partial(measured, table, classes, offer)) for offer in offers)
        self._sizes = defaultdict[Material | None, list[Size]](list)
        for each in self.rows:
            self._sizes[each.offer.material] += filter(None, [each.size])

    def _series(self, row: Measured) -> str | None:
        """Of a nominal size in inches, if the list names one."""
        titles = (
            " ".join(each.cells) for each in self._table.other_rows() if each.line < self._table.header_line
        )
        for text in map(
            words,
            (
                *row.offer.own_texts,
                *row.offer.headings,
                row.classing.schedule,
                self._table.heading("nominal_size"),
                *titles,
            ),
        ):
            if len(found := [name for name, sign in _SERIES_WORDS.items() if re.search(sign, text)]) == 1:
                return found[0]
        return None

    def _shown_meaning(self, row: Measured, size: Size) -> str | None:
        """Which diameter a size is, if the list leaves no doubt."""
        material, ratio, alike = row.offer.material, row.classing.ratio, self._sizes[row.offer.material]
        is_plastic = bool(material and material.is_extruded)
        if row.nominal and size.value < row.nominal.value:
            return INSIDE
        if row.wall and ratio and not row.outside:
            for meaning, outside in ((OUTSIDE, size.value), (INSIDE, size.value + 2 * row.wall)):
                if math.isclose(outside / row.wall, ratio, rel_tol=_CLOSE):
                    return meaning
        if size.is_in_inches and all(map(_is_nominal, alike)):
            return INSIDE if material is standards.DUCTILE_IRON else self._series(row)
        if material is standards.DUCTILE_IRON and all(map(_is_nominal, alike)):
            return INSIDE
        in_plastic_series = standards.telling_outsides([each.value for each in alike], least_share=1)
        if in_plastic_series or all(map(_is_metal_outside, alike)):
            return OUTSIDE if (is_plastic or ratio or row.wall) and not row.outside else None
        return None

    def _is_doubtful(self, row: Measured, size: Size) -> bool:
        material, alike = row.offer.material, self._sizes[row.offer.material]
        has_walls = bool((material and material.is_extruded) or row.classing.ratio or row.wall or row.outside)
        # No maker prints a roughness, so a list with one is an engineer's own.
        is_a_makers = row.classing.name and "roughness" not in self._table.columns
        bores = [each.value for each in alike]
        signs = (
            size.meaning == NOMINAL,
            row.nominal and size.value > (1 + _CLOSE) * row.nominal.value,
            has_walls and all(map(_is_round, alike)),
            size.is_in_inches
            and all(map(_is_nominal, alike))
            and any(_in_inches(each.value) % 1 for each in alike),
            len(alike) > 1 and all(map(_is_metal_outside, alike)),
            standards.telling_outsides(bores) >= (1 if is_a_makers else _TELLING_SIZES),
            standards.telling_outsides(bores, least_share=1) and len(set(bores)) >= _TELLING_SIZES,
        )
        return any(signs)

    def _meaning(self, row: Measured, size: Size) -> str:
        table = self._table
        if self._has_own_header:
            return table.answers.diameter_is or INSIDE
        meaning = self._shown_meaning(row, size) or table.answers.diameter_is
        key = "diameter" if "diameter" in table.columns else "nominal_size"
        what = f"column {quoted(table.heading(key))}" if key in table.columns else "the described size"
        if meaning is None and self._is_doubtful(row, size):
            if size.is_in_inches or size.meaning == NOMINAL:
                raise OpenQuestion(f"{what} is a nominal size, which need not be the bore.", "diameter_is")
            raise OpenQuestion(f"{what} could be the bore or the outside diameter.", "diameter_is")
        if meaning != INSIDE:
            table.note(f"{what} was taken as {_TAKEN_AS[meaning]}{_for(row.offer.material)}.")
        return meaning or INSIDE

    def _stated_wall(self, row: Measured, outside: float) -> float | None:
        walls = standards.SCHEDULE_WALLS.get(row.classing.schedule, {})
        series = standards.INCH_OUTSIDES["ips"]
        nominal = next(
            (size for size in walls if math.isclose(series[size] * INCH, outside, rel_tol=0.002)), 0
        )
        by_ratio = row.classing.ratio and standards.wall_by_ratio(outside, row.classing.ratio)
        return row.wall or by_ratio or walls.get(nominal, 0.0) * INCH or None

    def _wall(self, row: Measured, outside: float) -> float:
        """As stated, or else the least that bears the rating, or else as the user says."""
        material, rating = row.offer.material, row.classing.rating
        if wall := self._stated_wall(row, outside):
            return wall
        if (
            material
            and rating
            and (ratio := standards.ratio_by_rating(material, outside, rating, row.classing.context))
        ):
            self._table.note(f"the walls were worked out from the pressure classes{_for(material)}.")
            return standards.wall_by_ratio(outside, ratio)
        if self._table.answers.sdr:
            return standards.wall_by_ratio(outside, self._table.answers.sdr)
        if rating and material in (None, standards.POLYETHYLENE):
            raise OpenQuestion(
                "no wall is given, and its class tells it only for a known grade of plastic.",
                "material",
                "sdr",
            )
        raise OpenQuestion("an outside diameter needs a wall or an SDR to give the bore.", "sdr")

    def _diameters(self, row: Measured) -> tuple[float, float | None]:
        """The bore and the outside diameter."""
        size, outside = row.size, row.outside
        if row.bore:
            is_outside = (
                size and row.wall and math.isclose(size.value, row.bore + 2 * row.wall, rel_tol=_CLOSE / 3)
            )
            return row.bore, outside or (size.value if size and is_outside else None)
        if size and outside and size.value < outside:
            wall, material = self._stated_wall(row, outside), row.offer.material
            fits = size.value <= (1 + _CLOSE) * bore_within(outside, wall or 0.0)
            if self._has_own_header or (fits and not all(map(_is_nominal, self._sizes[material]))):
                return size.value, outside
            if material is standards.DUCTILE_IRON or not (
                wall or (material and material.stress and row.classing.rating)
            ):
                return self._as_meant(row, size)
        if outside:
            return self._bore_within(row, outside), outside
        assert size
        return self._as_meant(row, size)

    def _bore_within(self, row: Measured, outside: float) -> float:
        wall = self._wall(row, outside)
        if row.offer.material is standards.DUCTILE_IRON:
            self._table.note("the bores of ductile iron allow for a lining of cement mortar.")
            wall += standards.lining_of(outside)
        return bore_within(outside, wall)

    def _as_meant(self, row: Measured, size: Size) -> tuple[float, float | None]:
        meaning, outside = self._meaning(row, size), row.outside
        if meaning == INSIDE:
            return size.value, outside
        if not outside and meaning != OUTSIDE:
            if not (inches := standards.INCH_OUTSIDES[meaning].get(_in_inches(size.value))):
                raise InputError(f"{_nominal_name(size)} is not one of the {meaning.upper()} sizes.")
            outside = round(inches * INCH, 9)
        outside = outside or size.value
        return self._bore_within(row, outside), outside

    def section(self, row: Measured) -> Section:
        bore, outside = self._diameters(row)
        if outside and not 0 < bore < outside:
            raise InputError(
                "the bore does not lie between zero and the outside diameter. Check their units."
            )
        if outside and row.wall and bore > (1 + _CLOSE) * bore_within(outside, row.wall):
            raise InputError("the bore is more than the outside diameter less both walls.")
        wall = outside and self._stated_wall(row, outside)
        ratio = row.classing.ratio or (outside / wall if outside and wall else self._table.answers.sdr)
        return Section(bore, outside, self._name(row, bore, outside), ratio)

    def _name(self, row: Measured, bore: float, outside: float | None) -> str:
        """The nominal size, unless it says no more than the diameters."""
        typed, size = self._table.cell(row.offer.row, "nominal_size"), row.nominal or row.size
        if typed and not size_in_cell(typed):
            return str(typed)
        if size is None or (not size.is_in_inches and size.value == outside):
            return ""
        is_only_the_bore = size.value == bore and size.meaning != NOMINAL
        has_fraction = (
            size.is_in_inches
            and _is_nominal(size)
            and _in_inches(size.value) % 1
            and not self._has_own_header
        )
        return "" if is_only_the_bore and not has_fraction else _nominal_name(size)


def _for(material: Material | None) -> str:
    return f" of {material.name} pipe" if material else ""
