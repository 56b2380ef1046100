"""The sheet of pipe sizes and prices."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import count
from typing import Any

from wdsdesigner.formats.tables.edits.catalogue import roughness_fault
from wdsdesigner.gui.tables.sheet import Column, Sheet
from wdsdesigner.gui.tables.sheets.context import SheetContext, field_column
from wdsdesigner.model.catalogue import PipeSize, bore_within, size_key, wall_of
from wdsdesigner.model.derived.costs import construction_cost
from wdsdesigner.model.edits.project import set_catalogue
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.network import Link
from wdsdesigner.model.pipe_standards import (
    classes_in,
    first_material,
    rating_by_ratio,
    rating_of_class,
    ratio_by_rating,
    ratio_by_wall,
    ratio_of_class,
    wall_by_ratio,
)
from wdsdesigner.model.project import Project
from wdsdesigner.model.templates import usual_roughness, usual_values
from wdsdesigner.model.units import PLAIN, Unit


def roughness_column(context: SheetContext, title: str, optional: bool = False) -> Column:
    formula = context.network.head_loss

    def roughened(row: Any, roughness: float | None) -> Any:
        if roughness is not None and (fault := roughness_fault(roughness, formula)):
            raise InputError(f"That {fault}")
        return replace(row, roughness=roughness)

    unit = context.units.roughness(formula)
    return Column(title, lambda row: row.roughness, unit, None, roughened, optional=optional, above_zero=True)


def _check(rows: Sequence[PipeSize]) -> Callable[[PipeSize], Iterable[tuple[str, str]]]:
    counts = Counter(map(size_key, rows))

    def faults(size: PipeSize) -> Iterator[tuple[str, str]]:
        if counts[size_key(size)] > 1:
            reason = "The catalogue already has this bore. First give the row a class, material or label."
            yield from ((title, reason) for title in ("Bore", "Wall", "SDR", "Class", "Material", "Label"))
        if not 0 < size.diameter < (size.outside_diameter or math.inf):
            reason = "The bore must lie between zero and the outside diameter."
            yield from ((title, reason) for title in ("Bore", "Outside", "Wall", "SDR"))

    return faults


def _new_sizes(project: Project) -> Iterator[PipeSize]:
    step = usual_values(project.units).size_step
    steps = round(max((size.diameter for size in project.catalogue), default=step) / step)
    for more in count(1):
        yield PipeSize(diameter=round((steps + more) * step, 6), cost=0.0, roughness=usual_roughness(project))


def _with_outside(size: PipeSize, outside: float | None) -> PipeSize:
    """A known wall stays as it is."""
    wall = wall_of(size)
    bore = bore_within(outside, wall) if outside and wall else size.diameter
    return replace(size, outside_diameter=outside, diameter=bore)


def _outside(size: PipeSize) -> float:
    if size.outside_diameter is None:
        raise InputError("Give the outside diameter first.")
    return size.outside_diameter


def _ratio(size: PipeSize) -> float | None:
    wall = wall_of(size)
    return ratio_by_wall(_outside(size), wall) if wall else None


def _with_wall(size: PipeSize, wall: float) -> PipeSize:
    return replace(size, diameter=bore_within(_outside(size), wall))


def _with_ratio(size: PipeSize, ratio: float) -> PipeSize:
    if ratio <= 2:
        raise InputError("An SDR is the outside diameter over the wall, and so above 2.")
    return _with_wall(size, wall_by_ratio(_outside(size), ratio))


def _with_class(size: PipeSize, text: str | None) -> PipeSize:
    """A class sets the rating that it states, and the wall that goes with it."""
    name, material, outside = text or "", first_material(size.material), size.outside_diameter
    rating = rating_of_class(name, size.material)
    ratio = next(filter(None, map(ratio_of_class, classes_in(name))), None)
    if outside and material and rating and not ratio and rating != size.pressure_rating:
        ratio = ratio_by_rating(material, outside, rating, " ".join(classes_in(name)))
    if outside and ratio:
        size = _with_ratio(size, ratio)
        if material and not rating:
            rating = rating_by_ratio(material, outside, ratio)
    return replace(size, pressure_class=name, pressure_rating=rating or size.pressure_rating)


def _text_column(title: str, name: str, tip: str = "") -> Column:
    return Column(
        title,
        lambda size: getattr(size, name),
        put=lambda size, text: replace(size, **{name: text or ""}),
        optional=True,
        tip=tip,
    )


def _section_columns(diameter: Unit) -> list[Column]:
    sets_bore = "With the outside diameter, it sets the bore"
    return [
        Column(
            "Outside",
            lambda s: s.outside_diameter,
            diameter,
            None,
            _with_outside,
            optional=True,
            above_zero=True,
        ),
        Column("Wall", wall_of, diameter, None, _with_wall, above_zero=True, tip=sets_bore),
        Column("SDR", _ratio, PLAIN, 1, _with_ratio, tip=sets_bore),
    ]


def price_of_a_length(context: SheetContext) -> Unit:
    length, currency = context.units.length, context.units.currency
    return Unit(f"{currency}/{length.symbol}" if currency else f"per {length.symbol}", 1 / length.in_si)


def _stick_columns(context: SheetContext) -> list[Column]:
    project, tip = context.project, "Where a link is laid in two sizes, it changes after whole sticks"
    matters = project.requirements.split_pipes or any(size.stick_length for size in project.catalogue)
    stick = field_column(
        "Stick", "stick_length", context.units.length, None, optional=True, above_zero=True, tip=tip
    )
    return [stick] if matters else []


def catalogue_sheet(context: SheetContext) -> Sheet:
    project, units, price = context.project, context.units, price_of_a_length(context)

    @cache
    def by_size() -> dict[PipeSize | None, list[Link]]:
        links = defaultdict[PipeSize | None, list[Link]](list)
        for link in context.scheme.network.links if context.new else ():
            links[context.new.get(link.id)].append(link)
        return links

    def total(size: PipeSize, of: Callable[[Link], float | None]) -> float | None:
        return sum(of(link) or 0.0 for link in by_size()[size]) or None

    columns = [
        Column("Size", context.names.get, tip="The name that maps, tables and reports give it"),
        field_column("Bore", "diameter", units.diameter, None, above_zero=True, tip="The internal diameter"),
        Column(
            "Price",
            lambda s: s.cost,
            price,
            put=lambda s, v: replace(s, cost=v, example_price=False),
            not_negative=True,
        ),
        roughness_column(context, "Roughness"),
        _text_column("Label", "label"),
        _text_column("Material", "material"),
        Column(
            "Class", lambda size: size.pressure_class, put=_with_class, optional=True, tip="Such as PN 16"
        ),
        field_column(
            "Rating",
            "pressure_rating",
            units.pressure,
            1,
            optional=True,
            above_zero=True,
            tip="The most pressure that it bears, at rest and in use",
        ),
        _text_column("Nominal", "nominal_size", "Such as DN 100. It names the pipe, and is not its bore."),
        *_section_columns(units.diameter),
        *_stick_columns(context),
        field_column(
            "Yearly upkeep",
            "yearly_upkeep",
            price,
            optional=True,
            not_negative=True,
            tip="Counts in the whole-life cost",
        ),
        Column("Length laid", lambda size: total(size, lambda link: link.length), units.length, 0),
        Column("Total", lambda size: total(size, partial(construction_cost, size=size)), context.money, 0),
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
