"""A project: the base graph, the price list, what is asked of a design, and the designs kept."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from wdsdesigner.model.network import Network
from wdsdesigner.model.units import FlowUnit, Units

USUAL_TODAY_TOLERANCE = 0.5  # any new demand lowers the pressure a little


@dataclass(frozen=True, kw_only=True)
class PipeSize:
    """One row of the catalogue. The diameter is internal; the cost and the upkeep are per metre."""

    diameter: float
    cost: float
    roughness: float
    label: str = ""
    material: str = ""
    pressure_rating: float | None = None
    yearly_upkeep: float | None = None
    example_price: bool = False  # from a template, not from a supplier


class Layout(StrEnum):
    BRANCHED = "branched"
    LOOPED = "looped"
    FIXED = "fixed"


@dataclass(frozen=True, kw_only=True)
class Limits:
    min_pressure: float | None = None
    max_pressure: float | None = None
    max_velocity: float | None = None
    min_velocity: float | None = None  # in new pipes
    max_gradient: float | None = None  # head loss over length


@dataclass(frozen=True, kw_only=True)
class LoadCase:
    """One steady state, or one for each hydrant in turn. Limits that it leaves open are the project's."""

    name: str = "Design demand"
    time: int = 0
    multiplier: float = 1.0
    extra_demands: Mapping[str, float] = field(default_factory=dict)
    closed_links: tuple[str, ...] = ()
    tank_levels: Mapping[str, float] = field(default_factory=dict)
    limits: Limits = Limits()
    hydrants: tuple[str, ...] = ()
    fire_flow: float = 0.0


@dataclass(frozen=True, kw_only=True)
class BreakRule:
    """What must hold with any one pipe out, at a share of the first load case's demand."""

    demand_share: float = 1.0
    min_pressure: float | None = None  # None for the usual limits
    new_pipes_only: bool = False


@dataclass(frozen=True, kw_only=True)
class WholeLife:
    """Upkeep and pumping over the years, to be added to the cost of construction at their present value."""

    years: int = 30
    discount_rate: float = 0.05
    energy_price: float = 0.0  # of a kWh
    pump_efficiency: float = 0.75
    pump_hours: float = 4380.0  # in a year


@dataclass(frozen=True, kw_only=True)
class Requirements:
    layout: Layout = Layout.BRANCHED
    share_junctions: bool = False
    limits: Limits = Limits()
    load_cases: tuple[LoadCase, ...] = (LoadCase(),)
    # If set, what misses a limit in the existing network need only be no worse, within this much head.
    today_tolerance: float | None = None
    breaks: BreakRule | None = None
    whole_life: WholeLife | None = None


@dataclass(frozen=True, kw_only=True)
class Design:
    """The catalogue diameter of each link to build, by link ID. Links not named are left out."""

    diameters: Mapping[str, float] = field(default_factory=dict)
    name: str = ""


class Method(StrEnum):
    DEFAULT = "default"
    PAPER = "paper"


class Crossover(StrEnum):
    AUTOMATIC = "automatic"
    SINGLE_POINT = "single-point"
    UNIFORM = "uniform"


class TradeOff(StrEnum):
    """What more money can buy, measured in the first load case."""

    NETWORK_RESILIENCE = "network-resilience"
    TODINI = "todini"
    ENTROPY = "entropy"
    SURPLUS = "surplus"


@dataclass(frozen=True, kw_only=True)
class RunSettings:
    """How to search. Each run ends at whichever of `seconds` and `evaluations` comes first."""

    method: Method = Method.DEFAULT
    seconds: float | None = 10.0
    evaluations: int | None = None
    seed: int = 1
    runs: int = 1
    trade_off: TradeOff | None = None
    # The paper's method only. No mutation rate means one over the chromosome's length.
    population: int = 100
    crossover: Crossover = Crossover.AUTOMATIC
    mutation_rate: float | None = None


@dataclass(frozen=True, kw_only=True)
class Backdrop:
    """An image under the map: the file's bytes in base64, and its place in map coordinates."""

    image: str = field(repr=False)
    left: float
    top: float
    pixel_size: float


@dataclass(frozen=True, kw_only=True)
class Project:
    name: str = ""
    description: str = ""
    network: Network = field(default_factory=Network)
    catalogue: tuple[PipeSize, ...] = ()
    requirements: Requirements = Requirements()
    units: Units = field(default_factory=Units)
    settings: RunSettings = RunSettings()
    front: tuple[Design, ...] = ()
    front_is_stale: bool = False  # it was found for other inputs
    what_if: Design | None = None  # the design last changed by hand
    kept: tuple[Design, ...] = ()
    backdrop: Backdrop | None = None
    notices: tuple[str, ...] = ()  # what the import assumed or left out


def file_flow_unit(project: Project) -> FlowUnit:
    """The flow unit of exports: the imported file's, since what we do not model cannot be converted."""
    if origin := project.network.origin:
        return origin.flow_unit
    return FlowUnit.LPS if project.units.flow_unit == FlowUnit.CMS else project.units.flow_unit


def same_inputs(first: Project, second: Project) -> bool:
    """Whether both pose the same problem."""
    parts = ("network", "catalogue", "requirements")
    return all(
        (getattr(first, part),) == (getattr(second, part),) for part in parts
    )  # identity is tried first


def solved_alike(first: Project, second: Project) -> bool:
    """Whether results hold for both. Units count, since EPANET rounds the factor of each flow unit."""
    return same_inputs(first, second) and first.units == second.units
