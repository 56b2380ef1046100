"""The lines of the bill that are no pipes."""

from collections.abc import Iterator
from enum import StrEnum
from typing import NamedTuple

from wdsdesigner.model.design import Works
from wdsdesigner.model.network import LinkRole, is_pump, tank_volume
from wdsdesigner.model.project import Project, as_offered, works_of


class WorkKind(StrEnum):
    SOURCE = "source"
    TANK = "tank"
    RISE = "rise"
    PUMP = "pump"
    PRV = "PRV"
    BREAK_TANK = "break-pressure tank"
    CHECK_VALVE = "check valve"


class PricedWork(NamedTuple):
    kind: WorkKind
    place: str  # the ID of its node or link
    cost: float
    amount: float | None = None  # a tank's volume, the metres of a rise, or a PRV's setting
    model: str = ""  # of a pump from the list


def is_at_a_node(work: PricedWork) -> bool:
    return work.kind in (WorkKind.SOURCE, WorkKind.TANK, WorkKind.RISE)


def _at_sources(project: Project, works: Works) -> Iterator[PricedWork]:
    offered = {source.id: source for source in as_offered(project).network.sources}
    for source in project.network.sources:
        if source.cost is not None and source.tank:
            yield PricedWork(WorkKind.TANK, source.id, source.cost, tank_volume(source.tank))
        elif source.cost is not None:
            yield PricedWork(WorkKind.SOURCE, source.id, source.cost)
        if (rise := works.rises.get(source.id)) and source.id in offered:
            yield PricedWork(WorkKind.RISE, source.id, rise * offered[source.id].rise_price, rise)


def _in_links(project: Project, works: Works) -> Iterator[PricedWork]:
    for link in project.network.links:
        device = link.device
        if link.role == LinkRole.EXCLUDED:
            continue
        if link.check_valve and link.check_valve_cost is not None:
            yield PricedWork(WorkKind.CHECK_VALVE, link.id, link.check_valve_cost)
        if device is None or device.cost is None:
            continue
        if is_pump(link):
            yield PricedWork(WorkKind.PUMP, link.id, device.cost, model=works.pumps.get(link.id, ""))
        elif device.is_tank:
            yield PricedWork(WorkKind.BREAK_TANK, link.id, device.cost)
        else:
            yield PricedWork(WorkKind.PRV, link.id, device.cost, device.setting)


def priced_works(project: Project) -> list[PricedWork]:
    """Those that were drawn and, of a scheme, those that its design chose."""
    works = works_of(project)
    return [*_at_sources(project, works), *_in_links(project, works)]


def works_cost(project: Project) -> float:
    return sum(work.cost for work in priced_works(project))


def has_new_plant(project: Project) -> bool:
    return any(work.kind in (WorkKind.TANK, WorkKind.RISE, WorkKind.PUMP) for work in priced_works(project))
