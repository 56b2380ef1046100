"""The sheet of tanks."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from wdsdesigner.gui.tables.sheet import Column, Sheet
from wdsdesigner.gui.tables.sheets.context import SheetContext, id_column, repeated_ids
from wdsdesigner.gui.tables.sheets.works import (
    SUGGESTED,
    flag_column,
    ground_column,
    in_place_of,
    rise_columns,
    source_price_column,
)
from wdsdesigner.model.checks.faults import level_fits
from wdsdesigner.model.derived.offers import offers_plant, raisable_sources
from wdsdesigner.model.edits.network import delete, set_nodes
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.network import Source, Tank, lacks_head, tank_volume, with_floor, with_volume
from wdsdesigner.model.project import works_of
from wdsdesigner.model.results import TANK_FAULTS


def _tank(source: Source) -> Tank:
    assert source.tank
    return source.tank


def _with(source: Source, **changes: Any) -> Source:
    return replace(source, tank=replace(_tank(source), **changes))


def _floor(source: Source) -> float | None:
    return None if lacks_head(source) else _tank(source).elevation


def _with_floor(source: Source, floor: float | None) -> Source:
    return _with(source if floor is None else with_floor(source, floor), floor_is_suggested=floor is None)


def _with_volume(source: Source, volume: float | None) -> Source:
    tank = _tank(source)
    if tank.max_level <= tank.min_level:
        raise InputError("Give it a top level above its least level first.")
    source = source if volume is None else replace(source, tank=with_volume(tank, volume))
    return _with(source, volume_is_suggested=volume is None)


def _with_diameter(source: Source, diameter: float) -> Source:
    """It becomes a cylinder."""
    return _with(source, diameter=diameter, min_volume=0.0, volume_curve=(), volume_is_suggested=False)


def _with_levels(source: Source, **levels: float) -> Source:
    """Water that no longer fits goes to the nearest level that does."""
    source = _with(source, **levels)
    tank = _tank(source)
    if level_fits(source, source.head):
        return source
    return replace(
        source, head=tank.elevation + min(max(source.head - tank.elevation, tank.min_level), tank.max_level)
    )


def _level_faults(source: Source) -> Iterator[tuple[str, str]]:
    tank, depths = _tank(source), [depth for depth, _ in _tank(source).volume_curve]
    titles = ("Least level", "Top level")
    if tank.min_level >= tank.max_level:
        yield from ((title, "The top level must be above the least level.") for title in titles)
    if depths and not depths[0] <= tank.min_level <= tank.max_level <= depths[-1]:
        yield from ((title, "That is beyond its volume curve. Type a diameter first.") for title in titles)
    if not level_fits(source, source.head):
        yield "Starting level", "That is outside the tank's least and top level."
    if source.ground is not None and source.ground > tank.elevation and not tank.floor_is_suggested:
        yield "Floor", "That is below its ground. If the tank is buried, give the floor as its ground."


def _size_columns(context: SheetContext) -> list[Column]:
    length, above = context.units.length, "Above the floor"
    level: dict[str, Any] = {"unit": length, "not_negative": True, "tip": above}
    return [
        Column(
            "Floor",
            lambda s: None if _tank(s).floor_is_suggested else _floor(s),
            length,
            put=_with_floor,
            optional=True,
            inherited=_floor,
            tip=f"The level of its bottom. {SUGGESTED}",
        ),
        Column(
            "Volume",
            lambda s: None if _tank(s).volume_is_suggested else tank_volume(_tank(s)),
            context.units.volume,
            1,
            _with_volume,
            optional=True,
            above_zero=True,
            inherited=lambda s: tank_volume(_tank(s)),
            tip=f"Between its least and its top level. {SUGGESTED}",
        ),
        source_price_column(context),
        Column(
            "Least level",
            lambda s: _tank(s).min_level,
            put=lambda s, v: _with_levels(s, min_level=v),
            **level,
        ),
        Column(
            "Top level", lambda s: _tank(s).max_level, put=lambda s, v: _with_levels(s, max_level=v), **level
        ),
        Column(
            "Starting level",
            lambda s: s.head - _tank(s).elevation,
            put=lambda s, v: replace(s, head=_tank(s).elevation + v),
            **level,
        ),
        Column(
            "Diameter",
            lambda s: None if _tank(s).volume_curve else _tank(s).diameter,
            length,
            put=_with_diameter,
            above_zero=True,
            tip="Empty where the imported file gives its volume by a curve",
        ),
    ]


def _offer_columns(context: SheetContext) -> list[Column]:
    works = works_of(context.scheme)

    def is_built(source: Source) -> str | None:
        return (
            ("Yes" if source.id in works.sites else "No")
            if works.sites and _tank(source).site_group
            else None
        )

    offers = [
        flag_column(
            "From the prices",
            lambda s: _tank(s).volume_from_prices,
            lambda s, wanted: _with(s, volume_from_prices=wanted),
            "The search picks its volume from the tank prices. The depth stays.",
        ),
        Column(
            "Site group",
            lambda s: _tank(s).site_group or None,
            put=lambda s, group: _with(s, site_group=group or ""),
            optional=True,
            tip="Of the tanks that share a name here, the search builds one.",
        ),
        *(rise_columns(context) if raisable_sources(context.project) else []),
    ]
    chosen = [
        Column("Chosen volume", lambda s: works.volumes.get(s.id), context.units.volume, 1),
        Column("Built", is_built),
    ]
    return offers + chosen if offers_plant(context.project) else offers


def tank_sheet(context: SheetContext) -> Sheet:
    network = context.network
    tanks = [source for source in network.sources if source.tank]
    others = [*network.junctions, *network.customers, *(s for s in network.sources if not s.tank)]

    def check(rows: Sequence[Source]) -> Callable[[Source], list[tuple[str, str]]]:
        repeated = repeated_ids("Tank", [*rows, *others])
        return lambda source: [*repeated(source), *_level_faults(source)]

    return Sheet(
        "tank",
        tanks,
        [
            id_column("Tank"),
            ground_column(context),
            *_size_columns(context),
            *_offer_columns(context),
            context.fault_column(TANK_FAULTS),
        ],
        store=lambda p, rows: set_nodes(p, "sources", in_place_of(p.network.sources, lambda s: s.tank, rows)),
        delete=lambda project, rows: delete(project, {tanks[row].id for row in rows}, ()),
        check=check,
    )
