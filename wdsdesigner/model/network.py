"""The base graph: nodes, and every link that is or could be built. Metres, m³/s and seconds."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from itertools import pairwise

from wdsdesigner.model.units import FOOT, FlowUnit, HeadLoss

# Higher than any ground. Unlike a flag it survives an INP file, and even a program that does not know
# its meaning finds no pressure there, where a zero would give a comfortable and false one.
NO_ELEVATION = 9999.0
NO_HEAD = -9999.0  # likewise for a source
LONGEST_ID = 31  # in bytes, as in EPANET


Point = tuple[float, float]

WATER_VISCOSITY = 1.1e-5 * FOOT**2  # EPANET's value at 20 °C, in m²/s


@dataclass(frozen=True, kw_only=True)
class Demand:
    flow: float
    pattern: str | None = None
    category: str = ""


@dataclass(frozen=True, kw_only=True)
class Junction:
    """A point of demand, or a bare corner. Its own limits override the project's."""

    id: str
    elevation: float = 0.0
    demands: tuple[Demand, ...] = ()
    position: Point | None = None
    min_pressure: float | None = None
    max_pressure: float | None = None
    supply_paths: int | None = None
    has_emitter: bool = False  # in the imported model


@dataclass(frozen=True, kw_only=True)
class Tank:
    """What a tank has beyond its head. Levels are measured from `elevation`."""

    elevation: float
    min_level: float
    max_level: float
    diameter: float
    min_volume: float = 0.0
    volume_curve: tuple[Point, ...] = ()
    can_overflow: bool = False
    is_storage: bool = False  # never a source of fixed level, though nothing should fill it
    volume_from_prices: bool = False  # the search picks one. The depth stays, and the diameter follows.
    site_group: str = ""  # of the tanks that share one, exactly one is built
    # Whether these follow the project as it is edited in the window.
    floor_is_suggested: bool = False
    volume_is_suggested: bool = False


@dataclass(frozen=True, kw_only=True)
class Source:
    """A reservoir, or a tank whose water stands at `head`."""

    id: str
    head: float
    pattern: str | None = None
    tank: Tank | None = None
    position: Point | None = None
    ground: float | None = None
    cost: float | None = None  # of building it, less its rise and any volume picked; None if it stands
    max_rise: float = 0.0  # by which the search may raise it
    rise_price: float = 0.0  # for each metre of that


@dataclass(frozen=True, kw_only=True)
class Customer:
    """A house or any other user of water, with its own ground. It connects to the nearest route."""

    id: str
    position: Point
    elevation: float
    demand: float
    left_out: bool = False  # it is not to be served, and the report says so


class LinkRole(StrEnum):
    CANDIDATE = "candidate"  # may be left out
    REQUIRED = "required"  # must be built, at any size
    EXISTING = "existing"  # in the ground: free and fixed
    EXCLUDED = "excluded"  # stays on the map, is never built


class DeviceKind(StrEnum):
    """A pump, or one of EPANET's valves."""

    PUMP = "pump"
    PRV = "PRV"
    PSV = "PSV"
    PBV = "PBV"
    FCV = "FCV"
    TCV = "TCV"
    GPV = "GPV"
    PCV = "PCV"


@dataclass(frozen=True, kw_only=True)
class Switching:
    """When a pump runs: by the levels of a `tank`, or else in `hours` of the clock, or else always."""

    tank: str = ""
    on_below: float = 0.0
    off_above: float = 0.0
    hours: tuple[tuple[int, int], ...] = ()  # on and off, in seconds from midnight


@dataclass(frozen=True, kw_only=True)
class Device:
    """A pump or a valve. Its texts are an imported file's, in that file's units; the rest overrides them."""

    kind: DeviceKind
    parameters: str = ""  # its row, after the two nodes
    status: str = ""  # what [STATUS] gives it, other than closed: "Open", or a setting
    cost: float | None = None  # None if it is in the ground
    curve: tuple[Point, ...] = ()  # a pump's flows and lifts. One point is a duty point.
    efficiency: float | None = None  # of a pump, in place of the project's
    pump_from_prices: bool = False  # the search picks one, or keeps one that is in the ground
    switching: Switching | None = None
    setting: float | None = None  # the pressure after a PRV
    diameter: float | None = None  # of a valve; None for that of its pipes
    is_tank: bool = False  # a break-pressure tank, whose float valve acts as a PRV set to nothing
    is_suggested: bool = (
        False  # its duty point or setting follows the project as that is edited in the window
    )
    in_line: bool = False  # it was put into a pipe, which is whole without it


@dataclass(frozen=True, kw_only=True)
class Link:
    """A pipe, a route for one, or a device. `diameter` and `roughness` play no part in sizing a new pipe."""

    id: str
    start: str
    end: str
    length: float
    role: LinkRole = LinkRole.CANDIDATE
    diameter: float | None = None
    roughness: float | None = None
    minor_loss: float = 0.0
    closed: bool = False
    vertices: tuple[Point, ...] = ()
    min_diameter: float | None = None
    max_diameter: float | None = None
    cost_factor: float = 1.0
    group: str | None = None
    length_follows_drawing: bool = False
    check_valve: bool = False
    device: Device | None = None
    switched: bool = False  # named by controls or rules, or run by a speed pattern
    ground: tuple[Point, ...] = ()  # where it is known: shares of the way from the start, each with its level
    check_valve_cost: float | None = None  # None if it has none, or one that is in the ground
    may_reline: bool = False  # of an existing pipe
    may_replace: bool = False


@dataclass(frozen=True, kw_only=True)
class Times:
    duration: int = 0
    hydraulic_step: int = 3600
    pattern_step: int = 3600
    pattern_start: int = 0


@dataclass(frozen=True, kw_only=True)
class Origin:
    """The INP file that a network came from, with all in it that the model does not hold."""

    text: str = field(repr=False)
    flow_unit: FlowUnit
    pressure_driven: bool = False
    unmodelled: tuple[str, ...] = ()  # what only EPANET 2.3 can solve
    storage: tuple[str, ...] = ()  # the tanks that it fills
    # The file's IDs that have changed since, with "" for what was deleted.
    renamed_nodes: Mapping[str, str] = field(default_factory=dict)
    renamed_links: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Network:
    junctions: tuple[Junction, ...] = ()
    sources: tuple[Source, ...] = ()
    links: tuple[Link, ...] = ()
    head_loss: HeadLoss = HeadLoss.HAZEN_WILLIAMS
    viscosity: float = WATER_VISCOSITY
    demand_multiplier: float = 1.0
    patterns: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    times: Times = Times()
    map_scale: float = 1.0  # metres in one unit of the coordinates
    # A position's x is the file's times this: the cosine of the latitude, where the file has degrees.
    x_scale: float = 1.0
    crs: str = ""  # the coordinate system of the positions, as WKT or such as "EPSG:32633"
    source_crs: str = ""  # that of the layers imported, in which layers are exported
    origin: Origin | None = None
    customers: tuple[Customer, ...] = ()


def nodes_of(network: Network) -> tuple[Junction | Source, ...]:
    """Junctions, then sources: the order of every array of nodes."""
    return (*network.junctions, *network.sources)


def is_designed(link: Link) -> bool:
    """Whether a design decides this link's size."""
    return link.role in (LinkRole.CANDIDATE, LinkRole.REQUIRED)


def is_usable(link: Link) -> bool:
    """A route that a file holds as a closed placeholder is open once it is built."""
    return link.role != LinkRole.EXCLUDED and (link.switched or is_designed(link) or not link.closed)


def is_plain_pipe(link: Link) -> bool:
    """Whether nothing but its size and its own status decide what it carries."""
    return not (link.device or link.check_valve or link.switched)


def is_one_way(link: Link) -> bool:
    """Whether water passes only from start to end. A valve that is held open lets it through both ways."""
    device = link.device
    if device and device.kind in (DeviceKind.PRV, DeviceKind.PSV):
        return link.switched or device.status != "Open"
    return link.check_valve or is_pump(link)


def passes_no_flow(link: Link) -> bool:
    """A pump at no speed, or a valve set to no flow."""
    device = link.device
    if device is None or link.switched or device.kind not in (DeviceKind.PUMP, DeviceKind.FCV):
        return False
    filed = re.search(r"(?i)\b(?:SPEE\w*|FCV) (\S+)", device.parameters)
    return bool(re.fullmatch(r"[0.]+", device.status or (filed[1] if filed else "")))


def is_pump(link: Link) -> bool:
    return link.device is not None and link.device.kind == DeviceKind.PUMP


def constant_power(link: Link) -> float | None:
    """Of a pump that has no curve, in the file's kW or hp."""
    if not (link.device and is_pump(link)) or link.device.curve:
        return None
    stated = re.search(r"\bPOWER (\S+)", link.device.parameters, re.IGNORECASE)
    return float(stated[1]) if stated else None


def is_prv(link: Link) -> bool:
    """A break-pressure tank is one too."""
    return link.device is not None and link.device.kind == DeviceKind.PRV


def break_tank_outlets(network: Network) -> set[str]:
    """They are open to the air, and so have no pressure by design."""
    return {link.end for link in network.links if link.device and link.device.is_tank}


def is_in_the_ground(link: Link) -> bool:
    """A new pump or valve has the role of an existing link, since every design has it."""
    return link.role == LinkRole.EXISTING and (link.device is None or link.device.cost is None)


def ground_of(node: Junction | Source) -> float:
    """Where a source's is not known, its floor or its water stands in."""
    if isinstance(node, Junction):
        return node.elevation
    if node.ground is not None:
        return node.ground
    return node.tank.elevation if node.tank else node.head


def tanks_by_id(network: Network) -> dict[str, Tank]:
    return {source.id: source.tank for source in network.sources if source.tank}


def tank_volume(tank: Tank) -> float:
    """Between its least and its top level."""
    return volume_at(tank, tank.max_level)


def volume_at(tank: Tank, level: float) -> float:
    """What it can give out from this level."""
    if not tank.volume_curve:
        return math.pi / 4 * tank.diameter**2 * (level - tank.min_level)

    def held(depth: float) -> float:
        pairs = list(pairwise(tank.volume_curve)) or [((0.0, 0.0), tank.volume_curve[0])]
        (low, least), (high, most) = next((pair for pair in pairs if depth <= pair[1][0]), pairs[-1])
        return least + (most - least) * (depth - low) / (high - low or 1.0)

    return held(level) - held(tank.min_level)


def with_volume(tank: Tank, volume: float) -> Tank:
    """A cylinder of the same depth."""
    diameter = math.sqrt(volume / (tank.max_level - tank.min_level) / (math.pi / 4))
    return replace(tank, diameter=diameter, min_volume=0.0, volume_curve=())


def with_floor(source: Source, floor: float) -> Source:
    """The tank's water goes up or down with it."""
    if source.tank is None or floor == source.tank.elevation:
        return source
    level = source.head - source.tank.elevation
    return replace(source, head=floor + level, tank=replace(source.tank, elevation=floor))


def at_same_fullness(switching: Switching, old: Tank, new: Tank) -> Switching:
    scale = (new.max_level - new.min_level) / (old.max_level - old.min_level)
    low, high = (
        new.min_level + (level - old.min_level) * scale for level in (switching.on_below, switching.off_above)
    )
    return replace(switching, on_below=low, off_above=high)


def with_switching(pump: Link, switching: Switching | None) -> Link:
    """One that an imported file switches stays marked so, since a rule may still watch it."""
    if pump.device is None:
        return pump
    is_filed = pump.switched and bool(pump.device.parameters)
    switched = is_filed or switching not in (None, Switching())
    return replace(pump, device=replace(pump.device, switching=switching), switched=switched)


def needs_epanet(network: Network) -> bool:
    """Whether the network has more than the compiled solver knows."""
    return (
        any(junction.has_emitter for junction in network.junctions)
        or not all(map(is_plain_pipe, network.links))
        or bool(network.origin and network.origin.unmodelled)
    )


def existing_ends(network: Network) -> set[str]:
    return {end for link in network.links if is_in_the_ground(link) for end in (link.start, link.end)}


def device_junctions(network: Network) -> set[str]:
    """Those that were made for a pump or a valve in a pipe."""
    ends = {end for k in network.links if k.device and k.device.in_line for end in (k.start, k.end)}
    return ends.difference(source.id for source in network.sources)


def new_junctions(network: Network) -> list[Junction]:
    """Those that no existing link touches."""
    old = existing_ends(network)
    return [junction for junction in network.junctions if junction.id not in old]


def base_demand(junction: Junction) -> float:
    return sum(demand.flow for demand in junction.demands)


def has_demand(junction: Junction) -> bool:
    return any(demand.flow for demand in junction.demands)


def is_outlet(junction: Junction) -> bool:
    return has_demand(junction) or junction.has_emitter


def lacks_elevation(place: Junction | Customer) -> bool:
    return abs(place.elevation - NO_ELEVATION) < 0.01  # it may have been through feet


def lacks_head(source: Source) -> bool:
    return abs(source.head - NO_HEAD) < 0.01
