"""The rows that each part of a network takes in an INP file."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from itertools import count
from typing import NamedTuple, TypeVar

from wdsdesigner.formats.inp.devices import DeviceWriter
from wdsdesigner.formats.inp.rows import Entry, Key, Row
from wdsdesigner.formats.inp.spelling import keyword
from wdsdesigner.model.network import (
    WATER_VISCOSITY,
    Junction,
    Link,
    Network,
    Point,
    Source,
    is_pump,
)
from wdsdesigner.model.units import FlowUnit, Measures, Units, show_clock

Part = TypeVar("Part")

LEGENDS = {
    "JUNCTIONS": "ID Elevation Demand Pattern",
    "RESERVOIRS": "ID Head Pattern",
    "TANKS": "ID Elevation InitLevel MinLevel MaxLevel Diameter MinVol VolCurve",
    "PIPES": "ID Node1 Node2 Length Diameter Roughness MinorLoss Status",
    "PUMPS": "ID Node1 Node2 Parameters",
    "VALVES": "ID Node1 Node2 Diameter Type Setting MinorLoss",
    "DEMANDS": "Junction Demand Pattern Category",
    "PATTERNS": "ID Multipliers",
    "CURVES": "ID X Y",
    "COORDINATES": "Node X Y",
    "VERTICES": "Link X Y",
}
_KINDS = {
    **dict.fromkeys(("JUNCTIONS", "DEMANDS", "RESERVOIRS", "TANKS"), "node"),
    **dict.fromkeys(("PIPES", "PUMPS", "VALVES", "STATUS"), "link"),
    **{section: section for section in ("COORDINATES", "VERTICES", "PATTERNS")},
}
_FACTORS_PER_ROW = 8
_WIDTH = 79
_COPIES_KEPT = 6


class Conventions(NamedTuple):
    """What the file that is written into already lays down."""

    flow_unit: FlowUnit
    default_pattern: str
    curves: Mapping[str, tuple[Point, ...]]  # as volume curves, in SI
    setting_unit: float  # the metres of head in one unit of a valve's setting
    start_clock: int = 0  # seconds from midnight


def one_line(text: str) -> str:
    """Free text that cannot end its line or open a section."""
    printable = "".join(character if character.isprintable() else " " for character in text)
    return " ".join(printable.split()).lstrip('[;" ')[:_WIDTH]


def key_of(section: str, row: Row) -> Key | None:
    if section in _KINDS and row.fields:
        return _KINDS[section], row.fields[0]
    if (section == "CONTROLS" and row.fields) or (section == "ENERGY" and row.begins("PUMP", "", "EFFI")):
        return section, row.optional(1)
    return (section, keyword(section, row)) if section in ("OPTIONS", "TIMES") and row.fields else None


def _junction(junction: Junction, measures: Measures, steady: str) -> Entry:
    elevation = junction.elevation / measures.length.in_si
    demands = [(d.flow / measures.flow.in_si, d.pattern or steady, d.category) for d in junction.demands]
    if len(demands) < 2 and not any(category for *_, category in demands):
        return [("JUNCTIONS", (junction.id, elevation, *(demands[0][:2] if demands else (0.0,))))]
    return [
        ("JUNCTIONS", (junction.id, elevation, 0.0)),
        *(("DEMANDS", (junction.id, *d[:2], f";{one_line(d[2])}" if d[2] else "")) for d in demands),
    ]


def _source(source: Source, measures: Measures, curves: dict[str, tuple[Point, ...]]) -> Entry:
    metres, tank = measures.length.in_si, source.tank
    if tank is None:
        return [("RESERVOIRS", (source.id, source.head / metres, source.pattern or ""))]
    level = min(max(source.head - tank.elevation, tank.min_level), tank.max_level)
    sizes = (size / metres for size in (tank.elevation, level, tank.min_level, tank.max_level, tank.diameter))
    curve = next((name for name, points in curves.items() if points == tank.volume_curve), "")
    entry: Entry = []
    if tank.volume_curve and not curve:
        curve = next(name for number in count(1) if (name := f"Volume{number}") not in curves)
        curves[curve] = tank.volume_curve
        entry = [("CURVES", (curve, depth / metres, held / metres**3)) for depth, held in tank.volume_curve]
    ending = (curve or "*", "YES") if tank.can_overflow else (curve,)
    return [("TANKS", (source.id, *sizes, tank.min_volume / metres**3, *ending)), *entry]


def _pipe(link: Link, measures: Measures, roughness_unit: float) -> Entry:
    ends = (link.id, link.start, link.end)
    sizes = (
        link.length / measures.length.in_si,
        (link.diameter or 0.0) / measures.diameter.in_si,
        (link.roughness or 0.0) / roughness_unit,
    )
    status = "Closed" if link.closed else "CV" if link.check_valve else "Open"
    return [("PIPES", (*ends, *sizes, link.minor_loss, status))]


def _settings(network: Network, flow_unit: FlowUnit) -> Iterator[tuple[str, str, str | float]]:
    yield "OPTIONS", "Units", flow_unit.value
    yield "OPTIONS", "Headloss", network.head_loss.value
    yield "OPTIONS", "Viscosity", network.viscosity / WATER_VISCOSITY
    yield "OPTIONS", "Demand Multiplier", network.demand_multiplier
    yield "TIMES", "Duration", show_clock(network.times.duration)
    yield "TIMES", "Hydraulic Timestep", show_clock(network.times.hydraulic_step)
    yield "TIMES", "Pattern Timestep", show_clock(network.times.pattern_step)
    yield "TIMES", "Pattern Start", show_clock(network.times.pattern_start)


def _drawing(section: str, name: str, points: Sequence[Point], x_scale: float) -> dict[Key, Entry]:
    """Rounded, so that undoing the scale of x gives back the file's own number."""
    return (
        {(section, name): [(section, (name, round(x / x_scale, 11), y)) for x, y in points]} if points else {}
    )


class Written:
    """The rows of the junctions and links met lately. A run writes nearly the same network many times."""

    def __init__(self) -> None:
        self._by_setting: dict[Hashable, dict[int, tuple[object, dict[Key, Entry]]]] = {}

    def rows(
        self, parts: Sequence[Part], setting: Hashable, write: Callable[[Part], dict[Key, Entry]]
    ) -> dict[Key, Entry]:
        """`setting` is all else that `write` depends on."""
        known, found = self._by_setting.setdefault(setting, {}), {}
        if len(known) > _COPIES_KEPT * len(parts):
            known = self._by_setting[setting] = {}
        for part in parts:
            if id(part) not in known:
                known[id(part)] = part, write(part)  # kept alive, so that its id is not used again
            found.update(known[id(part)][1])
        return found


def entries(network: Network, conventions: Conventions, written: Written | None = None) -> dict[Key, Entry]:
    measures = Measures(Units(flow_unit=conventions.flow_unit))
    patterns = dict(network.patterns)
    steady = ""
    if conventions.default_pattern in patterns and any(
        not d.pattern for j in network.junctions for d in j.demands
    ):
        # EPANET would give its default pattern to each demand that names none.
        steady = next(name for i in count() if patterns.get(name := f"Steady{i or ''}", (1.0,)) == (1.0,))
        patterns[steady] = (1.0,)
    roughness_unit = measures.roughness(network.head_loss).in_si
    curves = dict(conventions.curves)
    written, x_scale = written or Written(), network.x_scale

    def of_node(node: Junction | Source) -> dict[Key, Entry]:
        own = (
            _junction(node, measures, steady)
            if isinstance(node, Junction)
            else _source(node, measures, curves)
        )
        return {("node", node.id): own} | _drawing(
            "COORDINATES", node.id, [node.position] if node.position else [], x_scale
        )

    def of_link(link: Link) -> dict[Key, Entry]:
        if link.device:
            own = devices.entries(link, link.device)
        else:
            own = {("link", link.id): _pipe(link, measures, roughness_unit)}
        return own | _drawing("VERTICES", link.id, link.vertices, x_scale)

    found = written.rows(network.junctions, ("node", steady, x_scale), of_node)
    for source in network.sources:
        found |= of_node(source)
    tanks = {source.id for source in network.sources}
    devices = DeviceWriter(measures, conventions.setting_unit, conventions.start_clock, curves, tanks)
    pumps = list(filter(is_pump, network.links))  # their rows depend on the tanks, and on each other's curves
    others = [link for link in network.links if not is_pump(link)] if pumps else network.links
    found |= written.rows(others, ("link", roughness_unit, x_scale), of_link)
    for pump in pumps:
        found |= of_link(pump)
    for name, factors in patterns.items():
        starts = range(0, len(factors), _FACTORS_PER_ROW)
        found["PATTERNS", name] = [("PATTERNS", (name, *factors[i : i + _FACTORS_PER_ROW])) for i in starts]
    for section, name, value in _settings(network, conventions.flow_unit):
        found[section, name] = [(section, (name, value))]
    return found
