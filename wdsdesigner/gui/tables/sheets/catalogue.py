"""The sheet of pipe sizes and prices."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from wdsdesigner.formats.tables.edits.catalogue import roughness_fault
from wdsdesigner.gui.tables.sheet import Column, Sheet
from wdsdesigner.gui.tables.sheets.context import SheetContext, field_column
from wdsdesigner.model.catalogue import PipeSize, diameter_key
from wdsdesigner.model.derived.sizing import sorted_catalogue
from wdsdesigner.model.edits.project import set_catalogue
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.network import Link
from wdsdesigner.model.project import Project
from wdsdesigner.model.templates import usual_roughness
from wdsdesigner.model.units import Measures, Unit


def size_choices(project: Project) -> dict[str, float]:
    unit = Measures(project.units).diameter
    return {f"{unit.from_si(size.diameter):.5g}": size.diameter for size in sorted_catalogue(project)}


def roughness_column(context: SheetContext, title: str, optional: bool = False) -> Column:
    formula = context.network.head_loss

    def roughened(row: Any, roughness: float | None) -> Any:
        if roughness is not None and (fault := roughness_fault(roughness, formula)):
            raise InputError(f"That {fault}")
        return replace(row, roughness=roughness)

    unit = context.units.roughness(formula)
    return Column(title, lambda row: row.roughness, unit, None, roughened, optional=optional, above_zero=True)


def _check(rows: Sequence[PipeSize]) -> Callable[[PipeSize], Iterable[tuple[str, str]]]:
    counts = Counter(diameter_key(size.diameter) for size in rows)
    return lambda size: (
        [("Diameter", "The catalogue already has this diameter.")]
        if counts[diameter_key(size.diameter)] > 1
        else []
    )


def _new_sizes(project: Project) -> Iterator[PipeSize]:
    diameter = max((size.diameter for size in project.catalogue), default=0.05)
    while True:
        diameter = round(diameter + 0.05, 2)
        yield PipeSize(diameter=diameter, cost=0.0, roughness=usual_roughness(project))


def catalogue_sheet(context: SheetContext) -> Sheet:
    project, units, currency = context.project, context.units, context.project.units.currency
    price = Unit(
        f"{currency}/{units.length.symbol}" if currency else f"per {units.length.symbol}",
        1 / units.length.in_si,
    )

    @cache
    def by_size() -> dict[int, list[Link]]:
        links = defaultdict[int, list[Link]](list)
        for link in context.network.links if context.new else ():
            links[diameter_key(context.new.get(link.id, 0.0))].append(link)
        return links

    def total(size: PipeSize, of: Callable[[Link], float | None]) -> float | None:
        return sum(of(link) or 0.0 for link in by_size()[diameter_key(size.diameter)]) or None

    columns = [
        field_column("Diameter", "diameter", units.diameter, None, above_zero=True, tip="Internal"),
        Column(
            "Price",
            lambda s: s.cost,
            price,
            put=lambda s, v: replace(s, cost=v, example_price=False),
            not_negative=True,
        ),
        roughness_column(context, "Roughness"),
        Column(
            "Label", lambda size: size.label, put=lambda s, text: replace(s, label=text or ""), optional=True
        ),
        Column(
            "Material",
            lambda size: size.material,
            put=lambda s, text: replace(s, material=text or ""),
            optional=True,
        ),
        field_column(
            "Rating",
            "pressure_rating",
            units.pressure,
            1,
            optional=True,
            above_zero=True,
            tip="The most static pressure that it bears",
        ),
        field_column(
            "Yearly upkeep",
            "yearly_upkeep",
            price,
            optional=True,
            not_negative=True,
            tip="Counts in the whole-life cost",
        ),
        Column("Length laid", lambda size: total(size, lambda link: link.length), units.length, 0),
        Column("Total", lambda size: total(size, context.cost), context.money, 0),
        Column("Note", lambda size: "Example price" if size.example_price else None, alarming=True),
    ]
    return Sheet(
        "size",
        project.catalogue,
        columns,
        store=lambda project, rows: set_catalogue(project, tuple(rows)),
        delete=lambda p, rows: set_catalogue(
            p, tuple(size for i, size in enumerate(p.catalogue) if i not in rows)
        ),
        new_rows=lambda: _new_sizes(project),
        check=_check,
    )
