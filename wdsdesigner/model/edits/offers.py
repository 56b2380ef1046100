"""Edits of what a project leaves to the search, besides its new pipes."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

from wdsdesigner.model.derived.offers import site_groups
from wdsdesigner.model.derived.old_pipes import can_be_renewed
from wdsdesigner.model.derived.tanks import storage_tanks
from wdsdesigner.model.design import Design
from wdsdesigner.model.edits.project import with_each_design
from wdsdesigner.model.edits.tables import merge_network
from wdsdesigner.model.errors import InputError, named
from wdsdesigner.model.network import Link, ground_of, is_pump, is_usable
from wdsdesigner.model.prices import MOST_PRICES
from wdsdesigner.model.project import Project
from wdsdesigner.model.units import FOOT, Measures, is_us

_RISE, _US_RISE = 10.0, 30 * FOOT


def set_prices(project: Project, **changes: Any) -> Project:
    return replace(project, prices=replace(project.prices, **changes))


def set_price_table(project: Project, table: str, rows: Sequence[Any]) -> Project:
    """The old rows in their order, then new ones. The designs keep to a pump that is renamed."""
    if len(rows) > MOST_PRICES:
        raise InputError(f"A table of prices holds at most {MOST_PRICES} rows.")
    after = set_prices(project, **{table: tuple(rows)})
    kept = {pump.name for pump in after.prices.pumps}
    pairs = zip(project.prices.pumps, after.prices.pumps, strict=False)
    renamed = {old.name: new.name for old, new in pairs if old.name not in kept and old.curve == new.curve}

    def following(design: Design) -> Design:
        pumps = {link: renamed.get(model, model) for link, model in design.works.pumps.items()}
        return replace(design, works=replace(design.works, pumps=pumps))

    return with_each_design(after, following) if renamed else after


def offer_heads(project: Project, name: str, low: float, high: float, price: float) -> Project:
    """Put a source's water at `low`, for the search to raise. A tank moves with it, and its ground stays."""
    source = next((each for each in project.network.sources if each.id == name), None)
    if source is None:
        known = named("source", (each.id for each in project.network.sources))
        raise InputError(f'"{name}" is not a source. The network has {known}.')
    if high < low:
        raise InputError(f"The highest head of source {name} is below its lowest.")
    if tank := source.tank:
        # Storage that is moved above its supply must not turn into water without end.
        is_storage = name in storage_tanks(project.network)
        floor, ground = tank.elevation + low - source.head, ground_of(source)
        if source.ground is not None and floor < ground - 1e-6:
            lowest = Measures(project.units).length.show(low + ground - floor)
            raise InputError(f"Tank {name} would be under its ground. Its lowest head is {lowest}.")
        tank = replace(tank, elevation=floor, is_storage=is_storage)
        source = replace(source, tank=tank, ground=min(ground, floor))
    return merge_network(project, sources=[replace(source, head=low, max_rise=high - low, rise_price=price)])


def offer_rise(project: Project, ids: Collection[str]) -> Project:
    """Let the search raise the sources among these, by a height for the engineer to change and to price."""
    rise = _US_RISE if is_us(project.units) else _RISE
    sources = [replace(s, max_rise=s.max_rise or rise) for s in project.network.sources if s.id in ids]
    return merge_network(project, sources=sources)


def _with_tanks(project: Project, ids: Collection[str], **changes: Any) -> Project:
    tanks = [
        replace(source, tank=replace(source.tank, **changes))
        for source in project.network.sources
        if source.tank and source.id in ids
    ]
    if others := sorted(set(ids) - {tank.id for tank in tanks}):
        raise InputError(f"Only a tank will do, and not {named('node', others)}.")
    return merge_network(project, sources=tanks)


def offer_volumes(project: Project, ids: Collection[str]) -> Project:
    return _with_tanks(project, ids, volume_from_prices=True)


def offer_sites(project: Project, ids: Collection[str]) -> Project:
    """Make these tanks a group, of which one is built."""
    groups = site_groups(project)
    if len(ids) < 2:
        raise InputError("A choice of sites needs two tanks or more.")
    for name, tanks in groups.items():
        members = {tank.id for tank in tanks}
        if not members.issubset(ids) and (shared := sorted(members.intersection(ids))):
            raise InputError(f'The group "{name}" already has {named("tank", shared)}.')
    group = next(name for number in count(1) if (name := f"Sites {number}") not in groups)
    return _with_tanks(project, ids, site_group=group)


def can_be_picked(link: Link) -> bool:
    return is_pump(link) and is_usable(link)


def _fitting(project: Project, ids: Collection[str], fits: Callable[[Link], bool], what: str) -> list[Link]:
    links = [link for link in project.network.links if link.id in ids and fits(link)]
    if others := sorted(set(ids) - {link.id for link in links}):
        raise InputError(f"Only {what} will do, and not {named('link', others)}.")
    return links


def offer_pumps(project: Project, ids: Collection[str]) -> Project:
    pumps = _fitting(project, ids, can_be_picked, "a pump that can run")
    links = [replace(k, device=replace(k.device, pump_from_prices=True)) for k in pumps if k.device]
    return merge_network(project, links=links)


def _with_old_pipes(project: Project, ids: Collection[str], **changes: Any) -> Project:
    pipes = _fitting(project, ids, can_be_renewed, "an open, plain, existing pipe")
    return merge_network(project, links=[replace(pipe, **changes) for pipe in pipes])


def offer_relining(project: Project, ids: Collection[str]) -> Project:
    return _with_old_pipes(project, ids, may_reline=True)


def offer_replacing(project: Project, ids: Collection[str]) -> Project:
    return _with_old_pipes(project, ids, may_replace=True)
