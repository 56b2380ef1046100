"""Starting values for a drawn tank, pump or PRV. They follow the project until the engineer types others."""

import math
from collections.abc import Mapping
from dataclasses import replace

from wdsdesigner.model.derived.customers import loaded_junctions
from wdsdesigner.model.derived.feeding import distances_from, nearest_source
from wdsdesigner.model.derived.loads import demand_in
from wdsdesigner.model.derived.period import DAY, changes_with_time, period_length
from wdsdesigner.model.edits.patterns import with_cases_at_the_peak
from wdsdesigner.model.network import (
    NO_HEAD,
    Junction,
    Link,
    Network,
    Point,
    Source,
    Switching,
    Tank,
    ground_of,
    has_demand,
    is_prv,
    is_pump,
    lacks_elevation,
    lacks_head,
    nodes_of,
    with_floor,
    with_switching,
    with_volume,
)
from wdsdesigner.model.project import Project, same_inputs
from wdsdesigner.model.templates import usual_values
from wdsdesigner.model.units import Measures, Unit

_GRADIENT = 0.005  # of head loss in a main of economic size
_SPARE_HEAD = 3.0
_STORED_SECONDS, _LEAST_VOLUME = DAY / 2, 10.0
_PUMPING_SHARE = 16 / 24  # of the day, for a pump that fills a tank
_LEAST_FLOW, _LEAST_LIFT = 0.0005, 10.0
_ON_BELOW, _OFF_ABOVE = 0.5, 0.95  # of a tank's depth


def _rounded_up(value: float, unit: Unit, step: float = 0.0) -> float:
    """To a step, or else to two figures."""
    shown = unit.from_si(value)
    step = step or 10.0 ** (math.floor(math.log10(shown)) - 1)
    return unit.to_si(round(math.ceil(shown / step - 1e-9) * step, 12))


def _served(network: Network, reached: Mapping[str, float]) -> list[Junction]:
    """Those that draw water. While the drawing is unfinished, any may come to be served."""
    drawing = [junction for junction in loaded_junctions(network) if has_demand(junction)]
    return [junction for junction in drawing if junction.id in reached] or drawing or list(network.junctions)


def _head_needed(project: Project, node: str, without: str = "") -> float | None:
    """At a node, to serve what lies beyond it."""
    reached = distances_from(project.network, [node], without=without)
    usual = project.requirements.limits.min_pressure or usual_values(project.units).min_pressure
    heads = (
        j.elevation + (j.min_pressure or usual) + _GRADIENT * reached.get(j.id, 0.0) + _SPARE_HEAD
        for j in _served(project.network, reached)
        if not lacks_elevation(j)
    )
    return max(heads, default=None)


def _demands_beyond(project: Project, node: str) -> tuple[float, float]:
    """The mean, and that of the first load case."""
    network = project.network
    junctions = _served(network, distances_from(network, [node], past_plant=True))
    means = {name: sum(factors) / len(factors) for name, factors in network.patterns.items() if factors}
    mean = sum(d.flow * means.get(d.pattern or "", 1.0) for j in junctions for d in j.demands)
    peak = sum(demand_in(network, j, case) for case in project.requirements.load_cases[:1] for j in junctions)
    return mean * network.demand_multiplier, peak


def _suggested_tank(project: Project, source: Source) -> Source:
    tank, units = source.tank, Measures(project.units)
    if tank and tank.volume_is_suggested and tank.max_level > tank.min_level:
        volume = max(_demands_beyond(project, source.id)[0] * _STORED_SECONDS, _LEAST_VOLUME)
        source = replace(source, tank=with_volume(tank, _rounded_up(volume, units.volume)))
    if tank and tank.floor_is_suggested:
        needed = _head_needed(project, source.id)
        floors = [] if needed is None else [_rounded_up(needed - tank.min_level, units.length, 1.0)]
        floors += [] if source.ground is None else [source.ground]
        source = with_floor(source, max(floors, default=NO_HEAD - (source.head - tank.elevation)))
    return source


def _duty(project: Project, pump: Link) -> Point:
    network, units = project.network, Measures(project.units)
    mean, flow = _demands_beyond(project, pump.end)
    needed, lift = _head_needed(project, pump.end), _LEAST_LIFT
    if (fed := nearest_source(network, pump.end)) and (tank := fed[0].tank):
        flow = mean / _PUMPING_SHARE
        needed = tank.elevation + tank.max_level + _GRADIENT * fed[1] + _SPARE_HEAD
    supply = nearest_source(network, pump.start, upstream=True)
    if supply and needed is not None and not lacks_head(supply[0]):
        source, metres = supply
        lowest = source.tank.elevation + source.tank.min_level if source.tank else source.head
        lift = max(lift, needed - lowest + _GRADIENT * metres)
    return _rounded_up(max(flow, _LEAST_FLOW), units.flow), _rounded_up(lift, units.length, 1.0)


def _setting(project: Project, valve: Link) -> float:
    """Never so low that a house next to the valve would go short."""
    least = (
        project.requirements.limits.min_pressure or usual_values(project.units).min_pressure
    ) + _SPARE_HEAD
    ground = next((ground_of(node) for node in nodes_of(project.network) if node.id == valve.end), math.inf)
    needed = _head_needed(project, valve.end, valve.id)
    setting = least if needed is None else max(needed - ground, least)
    return _rounded_up(setting, Measures(project.units).pressure, 1.0)


def usual_switching(name: str, tank: Tank) -> Switching:
    depth = tank.max_level - tank.min_level
    low, high = (tank.min_level + share * depth for share in (_ON_BELOW, _OFF_ABOVE))
    return Switching(tank=name, on_below=low, off_above=high)


def _tank_fed(network: Network, name: str) -> Source | None:
    ends = (link.end for link in network.links if link.id == name)
    return next((fed[0] for end in ends if (fed := nearest_source(network, end))), None)


def _suggested_link(before: Network, project: Project, link: Link) -> Link:
    if not (device := link.device):
        return link
    if device.is_suggested and is_pump(link):
        link = replace(link, device=replace(device, curve=(_duty(project, link),)))
    elif device.is_suggested and is_prv(link) and not device.is_tank:
        link = replace(link, device=replace(device, setting=_setting(project, link)))
    if is_pump(link) and not device.parameters and device.switching is None:
        now, then = (_tank_fed(network, link.id) for network in (project.network, before))
        if now and now.tank and not (then and then.id == now.id):
            link = with_switching(link, usual_switching(now.id, now.tank))
    return link


def _usual_duration(network: Network) -> int:
    timeless = replace(network, times=replace(network.times, duration=0))
    return period_length(timeless) if changes_with_time(network) else 0


def _with_duration(before: Network, network: Network) -> Network:
    """So that EPANET runs the export of a drawn scheme through time."""
    if network.origin or network.times.duration != (usual := _usual_duration(before)):
        return network
    duration = _usual_duration(network)
    return network if duration == usual else replace(network, times=replace(network.times, duration=duration))


def with_suggestions(before: Project, after: Project) -> Project:
    """The edited project, with all that follows from the edit. Tanks come first, since pumps lift to them."""
    if same_inputs(before, after):
        return after
    after = with_cases_at_the_peak(before, after)
    network = _with_duration(before.network, after.network)
    if (sources := tuple(_suggested_tank(after, source) for source in network.sources)) != network.sources:
        network = replace(network, sources=sources)
    after = replace(after, network=network)
    links = tuple(_suggested_link(before.network, after, link) for link in network.links)
    return after if links == network.links else replace(after, network=replace(network, links=links))
