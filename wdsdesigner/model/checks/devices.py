"""Faults in tanks, pumps and valves: what EPANET would refuse, and what makes no sense."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, pairwise

from wdsdesigner.model.derived.period import DAY
from wdsdesigner.model.errors import Problem
from wdsdesigner.model.network import (
    Device,
    DeviceKind,
    Link,
    LinkRole,
    Network,
    Point,
    Source,
    Switching,
    Tank,
    is_pump,
    lacks_head,
    tanks_by_id,
)

_LARGEST = 1e12
_ROUNDING = 1e-6
_STEEPEST_CURVE = 20  # the greatest exponent that EPANET fits to three points
_REGULATING = (DeviceKind.PRV, DeviceKind.PSV, DeviceKind.FCV)


def are_amounts(*values: float | None) -> bool:
    return all(value is None or 0 <= value < _LARGEST for value in values)


def curve_fault(curve: Sequence[Point]) -> str | None:
    """What a pump's curve needs, if EPANET could not use it."""
    if not are_amounts(*(value for point in curve for value in point)):
        return "flows and lifts of zero or more"
    if len(curve) == 1 and min(curve[0]) <= 0:
        return "a flow and a lift above zero"
    if not all(flow < more and lift > less for (flow, lift), (more, less) in pairwise(curve)):
        return "a lift that falls from point to point as the flow rises"
    if len(curve) == 3 and curve[0][0] == 0:
        (_, top), (flow, lift), (last_flow, last_lift) = curve
        if math.log((top - last_lift) / (top - lift)) / math.log(last_flow / flow) > _STEEPEST_CURVE:
            return "a fourth point, since no smooth curve passes through these three"
    return None


def switching_fault(switching: Switching, tanks: Mapping[str, Tank]) -> str | None:
    """What it needs, if it cannot work."""
    if switching.tank:
        if (tank := tanks.get(switching.tank)) is None:
            return f'a tank to switch it, which "{switching.tank}" is not'
        if (
            not tank.min_level - _ROUNDING
            <= switching.on_below
            < switching.off_above
            <= tank.max_level + _ROUNDING
        ):
            return f"to start at a lower level than it stops at, both within those of tank {switching.tank}"
        return None
    spans = sorted((on % DAY, on % DAY + (off - on) % DAY) for on, off in switching.hours)
    next_starts = [on for on, _ in spans[1:]] + [on + DAY for on, _ in spans[:1]]
    if not all(on < off < start for (on, off), start in zip(spans, next_starts, strict=True)):
        return "hours with a pause between them, each lasting less than a day"
    return None


def _pump_needs(link: Link, pump: Device, tanks: Mapping[str, Tank]) -> Iterator[str | None]:
    yield curve_fault(pump.curve)
    if not (pump.curve or pump.parameters or (pump.pump_from_prices and pump.cost is not None)):
        yield "a duty point or a curve"
    if pump.efficiency is not None and not 0.01 <= pump.efficiency <= 1:
        yield "an efficiency of 1 to 100%"
    if switching := pump.switching:
        yield switching_fault(switching, tanks)
        if (switching.tank or switching.hours) and not link.switched:
            yield "to be marked as switched, since a tank or the clock switches it"


def _valve_needs(valve: Device) -> Iterator[str]:
    if not are_amounts(valve.setting) or (valve.setting is None and not valve.parameters):
        yield "a setting of zero or more"
    if valve.is_tank and (valve.setting or valve.kind != DeviceKind.PRV):
        yield "to be a PRV set to zero, since it is a break-pressure tank"
    if valve.diameter is not None and not 0 < valve.diameter < _LARGEST:
        yield "a diameter above zero"
    if valve.switching or valve.curve or valve.pump_from_prices:
        yield "no curve, model or switching, which are for pumps"


def _link_faults(link: Link, tanks: Mapping[str, Tank]) -> Iterator[str]:
    device = link.device
    if not are_amounts(link.check_valve_cost, device.cost if device else None):
        yield f"Link {link.id} needs a price of zero or more."
    if device and is_pump(link):
        yield from (f"Pump {link.id} needs {need}." for need in _pump_needs(link, device, tanks) if need)
    elif device:
        yield from (f"Valve {link.id} needs {need}." for need in _valve_needs(device))


def _source_faults(source: Source) -> Iterator[str]:
    tank, place = source.tank, f"{'Tank' if source.tank else 'Source'} {source.id}"
    if not are_amounts(source.cost, source.max_rise, source.rise_price):
        yield f"{place} needs a price, a rise and a price for that of zero or more."
    if not are_amounts(abs(source.ground or 0.0)):
        yield f"{place} has a ground level that is out of range."
    if tank is None:
        return
    is_sized = tank.is_storage or tank.volume_from_prices or tank.site_group
    if not are_amounts(tank.diameter, tank.min_volume, tank.max_level) or (is_sized and not tank.diameter):
        yield f"{place} needs a diameter above zero, and levels and a least volume of zero or more."
    elif is_sized and tank.min_level >= tank.max_level:
        yield f"{place} needs a top level above its least level."
    if source.ground is not None and source.ground > tank.elevation + _ROUNDING and not lacks_head(source):
        yield f"{place} has its floor below its ground. If it is buried, give the floor as its ground."


def _held_node(valve: Link) -> str | None:
    """The one whose pressure it sets."""
    kind = valve.device.kind if valve.device else None
    return valve.end if kind == DeviceKind.PRV else valve.start if kind == DeviceKind.PSV else None


def _upsets(valve: Link, other: Link, node: str) -> bool:
    """EPANET's rule for two valves that meet at a node, seen from the one that holds its pressure."""
    if _held_node(valve) != node or not (valve.device and other.device):
        return False
    in_series = (valve.end == node) != (other.end == node)
    is_alike = other.device.kind in (valve.device.kind, DeviceKind.FCV)
    return _held_node(other) == node or (in_series and is_alike)


def _placing_faults(network: Network) -> Iterator[Problem]:
    sources, meeting = {source.id for source in network.sources}, defaultdict[str, list[Link]](list)
    for link in network.links:
        if link.device and link.device.kind in _REGULATING and link.role != LinkRole.EXCLUDED:
            for node in (link.start, link.end):
                meeting[node].append(link)
    for node, valves in meeting.items():
        for valve in valves if node in sources else ():
            text = f"Valve {valve.id} ends at source {node}. EPANET needs a pipe between them."
            yield Problem(text, links=[valve.id])
        for first, second in combinations(valves, 2):
            # EPANET 2.3.5 opens such a file and 2.2 does not, so one that came that way is let be.
            are_filed = all(valve.device and valve.device.parameters for valve in (first, second))
            if not are_filed and (_upsets(first, second, node) or _upsets(second, first, node)):
                text = f"Valves {first.id} and {second.id} meet at {node}. EPANET needs a pipe between them."
                yield Problem(text, links=[first.id, second.id])


def device_faults(network: Network) -> Iterator[Problem]:
    tanks = tanks_by_id(network)
    for source in network.sources:
        yield from (Problem(fault, [source.id]) for fault in _source_faults(source))
    for link in network.links:
        if link.device or link.check_valve:
            yield from (Problem(fault, links=[link.id]) for fault in _link_faults(link, tanks))
    yield from _placing_faults(network)
