"""What a project leaves to the search, besides its pipes."""

from wdsdesigner.model.network import Link, Source, is_pump, is_usable
from wdsdesigner.model.project import Project


def raisable_sources(project: Project) -> list[Source]:
    return [source for source in project.network.sources if source.max_rise > 0]


def tanks_to_size(project: Project) -> list[Source]:
    return [source for source in project.network.sources if source.tank and source.tank.volume_from_prices]


def site_groups(project: Project) -> dict[str, list[Source]]:
    groups = dict[str, list[Source]]()
    for source in project.network.sources:
        if source.tank and source.tank.site_group:
            groups.setdefault(source.tank.site_group, []).append(source)
    return groups


def pumps_to_pick(project: Project) -> list[Link]:
    links = project.network.links
    return [k for k in links if k.device and k.device.pump_from_prices and is_pump(k) and is_usable(k)]


def offers_valves(project: Project) -> bool:
    return project.prices.prv is not None or project.prices.break_tank is not None


def offers_plant(project: Project) -> bool:
    """Heights, volumes, sites or pumps."""
    kinds = (raisable_sources, tanks_to_size, site_groups, pumps_to_pick)
    return any(kind(project) for kind in kinds)


def offers_works(project: Project) -> bool:
    return offers_plant(project) or offers_valves(project) or project.requirements.split_pipes
