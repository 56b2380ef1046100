"""The base graph: nodes, and every link that is or could be built. Metres, m³/s and seconds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from wdsdesigner.model.units import FOOT, HeadLoss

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


@dataclass(frozen=True, kw_only=True)
class Source:
    """A reservoir, or a tank whose water stands at `head`."""

    id: str
    head: float
    pattern: str | None = None
    tank: Tank | None = None
    position: Point | None = None


class LinkRole(StrEnum):
    CANDIDATE = "candidate"  # may be left out
    REQUIRED = "required"  # must be built, at any size
    EXISTING = "existing"  # in the ground: free and fixed
    EXCLUDED = "excluded"  # stays on the map, is never built


@dataclass(frozen=True, kw_only=True)
class Link:
    """A pipe or a route for one. `diameter` and `roughness` play no part in sizing a new pipe."""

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


@dataclass(frozen=True, kw_only=True)
class Times:
    duration: int = 0
    hydraulic_step: int = 3600
    pattern_step: int = 3600
    pattern_start: int = 0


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


def nodes_of(network: Network) -> tuple[Junction | Source, ...]:
    """Junctions, then sources: the order of every array of nodes."""
    return (*network.junctions, *network.sources)


def is_designed(link: Link) -> bool:
    """Whether a design decides this link's size."""
    return link.role in (LinkRole.CANDIDATE, LinkRole.REQUIRED)


def base_demand(junction: Junction) -> float:
    return sum(demand.flow for demand in junction.demands)


def has_demand(junction: Junction) -> bool:
    return any(demand.flow for demand in junction.demands)
