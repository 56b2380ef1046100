"""A price list, as an edit of the project."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from wdsdesigner.formats.tables.cells.grid import Row
from wdsdesigner.formats.tables.edits.merging import unless_same
from wdsdesigner.formats.tables.prices.bores import Bores, Section
from wdsdesigner.formats.tables.prices.lengths import Prices
from wdsdesigner.formats.tables.prices.measures import Measured
from wdsdesigner.formats.tables.prices.offers import SIZE_KEYS, Offer, offers_in
from wdsdesigner.formats.tables.reading.answers import OpenQuestion
from wdsdesigner.formats.tables.reading.size_text import size_in_words
from wdsdesigner.formats.tables.reading.table import Table
from wdsdesigner.formats.tables.units import Measure, units_of
from wdsdesigner.model.catalogue import PipeSize, size_key
from wdsdesigner.model.checks.faults import MOST_SIZES
from wdsdesigner.model.derived.sizing import sorted_catalogue
from wdsdesigner.model.edits.project import set_catalogue
from wdsdesigner.model.errors import InputError, counted, listed
from wdsdesigner.model.pipe_standards import POLYETHYLENE, most_rating, rating_by_ratio
from wdsdesigner.model.project import Project
from wdsdesigner.model.units import HeadLoss, Measures

_PLAUSIBLE_ROUGHNESS = {
    HeadLoss.HAZEN_WILLIAMS: (10.0, 200.0, "a Hazen-Williams C"),
    HeadLoss.DARCY_WEISBACH: (0.0, 0.03, "a Darcy-Weisbach roughness height"),
    HeadLoss.CHEZY_MANNING: (0.001, 0.2, "a Manning's n"),
}
PLAUSIBLE_DIAMETER = (0.003, 20.0)
_MOST_ROWS = 8 * MOST_SIZES  # some are fittings, unpriced, or a pipe in another length


class _Priced(NamedTuple):
    row: Row
    size: PipeSize
    length: float  # for which the price was quoted


def roughness_fault(roughness: float, formula: HeadLoss) -> str | None:
    least, most, meaning = _PLAUSIBLE_ROUGHNESS[formula]
    return None if least <= roughness <= most else f"cannot be {meaning}, which the network uses."


class _PriceList:
    def __init__(self, table: Table, project: Project) -> None:
        self._table, self._project = table, project
        self._bores = Bores(table, offers_in(table))
        self._prices = Prices(table, units_of(Measure.PRICE, project))
        self._has_several_ratios = len({each.classing.ratio for each in self._bores.rows} - {None}) > 1

    def _roughness(self, offer: Offer) -> float:
        table, formula = self._table, self._project.network.head_loss
        if (roughness := table.value(offer.row, "roughness")) is not None:
            if roughness <= 0:
                raise table.refusal(offer.row, "roughness", "is out of range.")
            if fault := roughness_fault(roughness, formula):
                raise table.refusal(offer.row, "roughness", fault)
            return roughness
        if roughness := table.answers.roughness:
            if fault := roughness_fault(roughness, formula):
                raise InputError(f"the roughness that was given {fault}")
            return roughness
        if not offer.material:
            raise OpenQuestion(
                "the roughness is missing, and no known material is named.", "roughness", "material"
            )
        unit, roughness = Measures(self._project.units).roughness(formula), offer.material.roughness[formula]
        usual = f"{unit.from_si(roughness):.3g} {unit.symbol}".strip()
        table.note(f"no roughness is given for {offer.material.name}, so the usual {usual} was taken.")
        return roughness

    def _rating(self, row: Measured, section: Section) -> float | None:
        """As stated, or else by the wall. Without one, the search would always take the thinnest."""
        table, material, stated = self._table, row.offer.material, row.classing.rating
        if "pressure_rating" in table.columns or not section.ratio:
            return stated
        if stated is not None:
            return self._within_the_wall(row, section, stated)
        if row.classing.name and not (row.classing.ratio or row.classing.schedule):
            return None  # its own standard may rate that wall lower than ours
        if material and (rating := rating_by_ratio(material, section.outside or 0.0, section.ratio)):
            table.note(f"the ratings of {material.name} pipe were worked out from its walls, for 20 °C.")
            return rating
        if self._has_several_ratios and material in (None, POLYETHYLENE) and not table.answers.material:
            raise OpenQuestion("an SDR tells the pressure only for a known grade of plastic.", "material")
        return None

    def _within_the_wall(self, row: Measured, section: Section, stated: float) -> float:
        material, ratio = row.offer.material, section.ratio
        if not (material and ratio) or stated <= most_rating(material, ratio):
            return stated
        self._table.note(
            f"the wall in row {row.offer.row.line} is too thin for {row.classing.name}, "
            "so the pipe was rated by its wall."
        )
        return rating_by_ratio(material, section.outside or 0.0, ratio) or most_rating(material, ratio)

    def _size(self, measured: Measured) -> _Priced:
        table, offer, row = self._table, measured.offer, measured.offer.row
        section, (cost, length) = self._bores.section(measured), self._prices.of(row)
        if not PLAUSIBLE_DIAMETER[0] <= section.bore <= PLAUSIBLE_DIAMETER[1]:
            key = next(key for key in (*SIZE_KEYS, "label", "description") if table.cell(row, key))
            raise table.refusal(row, key, "is out of range: 3 mm to 20 m. Check the column's unit.")
        descriptions = (text for text in table.cells(row, "description") if size_in_words(text))
        size = PipeSize(
            diameter=section.bore,
            cost=cost,
            roughness=self._roughness(offer),
            label=table.value(row, "label") or str(next(descriptions, "")),
            material=table.value(row, "material") or (offer.material.name if offer.material else ""),
            pressure_rating=self._rating(measured, section),
            yearly_upkeep=table.value(row, "yearly_upkeep"),
            example_price=bool(table.value(row, "example_price")),
            nominal_size=section.nominal,
            outside_diameter=section.outside,
            pressure_class=measured.classing.name,
            stick_length=self._prices.stick(row, length),
        )
        for key in ("cost", "pressure_rating", "yearly_upkeep"):
            if (getattr(size, key) or 0) < 0:
                raise table.refusal(row, key, "is out of range.")
        return _Priced(row, size, length)

    def sizes(self) -> list[PipeSize]:
        """Of a pipe that is sold in several lengths, the cheapest by the metre."""
        table = self._table
        cheapest, first_rows = dict[object, PipeSize](), dict[object, Row]()

        def take(measured: Measured) -> None:
            row, size, length = self._size(measured)
            if (first := first_rows.setdefault((size_key(size), length), row)) is not row:
                raise InputError(
                    f"this diameter is also in row {first.line}, with no other class or material."
                )
            if (known := cheapest.setdefault(size_key(size), size)) is not size:
                cheapest[size_key(size)] = min(known, size, key=lambda each: each.cost)
                table.note("of a pipe's prices for several lengths, the lowest by the metre was taken.")

        table.each_of((each.offer.row, partial(take, each)) for each in self._bores.rows)
        return list(cheapest.values())


def _sizes_in_table(table: Table, project: Project) -> tuple[PipeSize, ...]:
    sizes = _PriceList(table, project).sizes() if len(table.rows) <= _MOST_ROWS else []
    if not 0 < len(sizes) <= MOST_SIZES:
        count = len(sizes or table.rows)
        raise InputError(f"{table.place}: there are {count:,} sizes; the most is {MOST_SIZES}.")
    if unrated := dict.fromkeys(
        s.pressure_class for s in sizes if s.pressure_class and not s.pressure_rating
    ):
        table.note(f"no pressure is known for {listed(list(unrated))}, so it is not checked. Add a rating.")
    present = {size_key(size): vars(size) for size in project.catalogue}

    def unrounded(size: PipeSize) -> PipeSize:
        old = present.get(size_key(size), vars(size))
        return PipeSize(**{name: unless_same(value, old[name]) for name, value in vars(size).items()})

    return tuple(sorted_catalogue(replace(project, catalogue=tuple(map(unrounded, sizes)))))


def with_catalogue(table: Table, project: Project) -> tuple[Project, str]:
    sizes = _sizes_in_table(table, project)
    replaced = f", in place of {len(project.catalogue):,}" if project.catalogue else ""
    return set_catalogue(project, sizes), f"A catalogue of {counted(len(sizes), 'size')}{replaced}."
