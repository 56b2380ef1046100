"""What is known about a design once it has been solved, and what a search hands back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from wdsdesigner.model.design import Design
from wdsdesigner.model.settings import TradeOff


@dataclass(frozen=True, kw_only=True)
class SteadyState:
    """Heads by node ID (None where unsupplied) and flows by link ID, from start to end."""

    heads: Mapping[str, float | None]
    flows: Mapping[str, float]
    converged: bool = True
    customer_heads: Mapping[str, float] = field(default_factory=dict)  # where they were worked out


class Fault(StrEnum):
    UNSUPPLIED = "unsupplied"
    LOW_PRESSURE = "low-pressure"
    SINGLE_PATH = "single-path"
    HIGH_PRESSURE = "high-pressure"
    HIGH_VELOCITY = "high-velocity"
    LOW_VELOCITY = "low-velocity"
    HIGH_GRADIENT = "high-gradient"
    OVER_RATING = "over-rating"
    UNSOLVED = "unsolved"
    HIGH_STATIC_PRESSURE = "high-static-pressure"
    EMPTY_TANK = "empty-tank"
    UNFILLED_TANK = "unfilled-tank"
    LOW_RESERVE = "low-reserve"
    PUMP_BEYOND_CURVE = "pump-beyond-curve"
    PUMP_WITHOUT_LIFT = "pump-without-lift"
    VALVE_FALLS_SHORT = "valve-falls-short"
    CUSTOMER_UNSERVED = "customer-unserved"
    CUSTOMER_LOW_PRESSURE = "customer-low-pressure"
    CUSTOMER_HIGH_PRESSURE = "customer-high-pressure"
    CUSTOMER_HIGH_STATIC_PRESSURE = "customer-high-static-pressure"
    ABOVE_GRADE_LINE = "above-grade-line"
    SIZE_GROWS = "size-grows"


PIPE_FAULTS = (
    Fault.HIGH_VELOCITY,
    Fault.LOW_VELOCITY,
    Fault.HIGH_GRADIENT,
    Fault.OVER_RATING,
    Fault.ABOVE_GRADE_LINE,
    Fault.SIZE_GROWS,
)
DEVICE_FAULTS = (Fault.PUMP_BEYOND_CURVE, Fault.PUMP_WITHOUT_LIFT, Fault.VALVE_FALLS_SHORT)
LINK_FAULTS = (*PIPE_FAULTS, *DEVICE_FAULTS)
DRY_TANKS = (Fault.EMPTY_TANK, Fault.UNFILLED_TANK)
TANK_FAULTS = (*DRY_TANKS, Fault.LOW_RESERVE)
LOW_PRESSURES = (Fault.LOW_PRESSURE, Fault.CUSTOMER_LOW_PRESSURE)
CUSTOMER_FAULTS = (
    Fault.CUSTOMER_UNSERVED,
    Fault.CUSTOMER_LOW_PRESSURE,
    Fault.CUSTOMER_HIGH_PRESSURE,
    Fault.CUSTOMER_HIGH_STATIC_PRESSURE,
)
AT_A_JUNCTION = {  # what each fault of a customer is called there
    Fault.CUSTOMER_UNSERVED: Fault.UNSUPPLIED,
    Fault.CUSTOMER_LOW_PRESSURE: Fault.LOW_PRESSURE,
    Fault.CUSTOMER_HIGH_PRESSURE: Fault.HIGH_PRESSURE,
    Fault.CUSTOMER_HIGH_STATIC_PRESSURE: Fault.HIGH_STATIC_PRESSURE,
}


@dataclass(frozen=True, kw_only=True)
class Shortfall:
    """A requirement missed at a node, link or customer, by `amount` metres, m/s, m/km, m³, paths or sizes."""

    fault: Fault
    place: str
    amount: float
    case: str = ""
    time: int | None = None  # if it is in the simulated period


@dataclass(frozen=True, kw_only=True)
class CriticalPoint:
    """Where and when some junctions and customers have the least pressure to spare."""

    node: str
    surplus: float
    case: str
    time: int | None = None


@dataclass(frozen=True, kw_only=True)
class TankRange:
    """A tank's levels over the simulated period."""

    lowest: float
    lowest_at: int
    highest: float
    daily_fall: float = 0.0  # if it is still falling from cycle to cycle at the end
    daily_rise: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Period:
    """What EPANET simulated. Tanks that are held at a fixed level are not among `tanks`."""

    duration: int
    tanks: Mapping[str, TankRange]
    shortened_step: int | None = None  # if a tank is too small for the model's own time step
    halts_at: int | None = None  # where the file tells EPANET to stop, and the check went on


@dataclass(frozen=True, kw_only=True)
class Reserve:
    """What the storage tanks together must hold above their least levels, and the least that they do."""

    asked: float
    least: float
    tank: str  # the emptiest just then; "" if there is no storage tank
    time: int | None = None  # None if it is from the starting levels


@dataclass(frozen=True, kw_only=True)
class Costs:
    """Upkeep and energy are present values, and zero unless the whole-life cost is asked for."""

    construction: float
    upkeep: float = 0.0
    energy: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Assessment:
    """A design, solved in every load case and over the period. It is `feasible` only if EPANET agrees."""

    design: Design
    cost: float
    costs: Costs
    feasible: bool
    infeasibility: float
    shortfalls: tuple[Shortfall, ...]
    states: Mapping[str, SteadyState]  # by case; of breaks and moments, only a critical one
    supply_paths: Mapping[str, int]  # counted up to 2
    surplus: Mapping[str, float]  # of each supplied junction, the least over the cases and the period
    critical_node: str | None  # a junction or a customer
    critical_case: str
    min_surplus: float | None
    indices: Mapping[TradeOff, float]  # empty unless every limit is met
    excused: tuple[str, ...] = ()  # the nodes and pipes that need only be no worse than today
    epanet_difference: float | None = None  # the largest in head, where EPANET was asked
    epanet_objection: str = ""
    critical_time: int | None = None  # if the critical case is a moment of the period
    new_works: CriticalPoint | None = None  # of an extension: the critical one among its own junctions
    period: Period | None = None
    static_pressures: Mapping[str, float] = field(default_factory=dict)  # if there is any maximum
    suctions: Mapping[str, float] = field(default_factory=dict)  # the least pressure, where it is negative
    tolerated: tuple[Shortfall, ...] = ()  # what goes wrong, but is not held against the design
    disputes: Mapping[str, Shortfall] = field(default_factory=dict)  # what another engine finds, by its name
    customer_surplus: Mapping[str, float] = field(default_factory=dict)  # as `surplus`, of those served
    customer_static_pressures: Mapping[str, float] = field(default_factory=dict)
    # With two sizes in a link: what no sizes for this layout can cost less than, where that is proven.
    least_possible_cost: float | None = None
    reserve: Reserve | None = None  # if one is asked for

    @property
    def network_resilience(self) -> float | None:
        return self.indices.get(TradeOff.NETWORK_RESILIENCE)


@dataclass(frozen=True, kw_only=True)
class Advice:
    """Why no design was found, and the existing pipes whose duplicates would let one work."""

    reasons: tuple[str, ...] = ()
    duplicates: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class FrontPoint:
    design: Design
    cost: float
    infeasibility: float
    indices: Mapping[TradeOff, float]

    @property
    def network_resilience(self) -> float | None:
        return self.indices.get(TradeOff.NETWORK_RESILIENCE)


@dataclass(frozen=True, kw_only=True)
class RunRecord:
    """How one of several runs ended. `cost` is None if it found no feasible design."""

    seed: int
    cost: float | None
    evaluations: int
    evaluations_to_best: int | None


@dataclass(frozen=True, kw_only=True)
class RunStatistics:
    """The least costs of repeated runs, over those that found a feasible design."""

    best: float
    mean: float
    median: float
    worst: float
    sd: float | None
    cv: float | None
    times_best_found: int
    evaluations_to_best: int  # in the quickest run that found it


@dataclass(frozen=True, kw_only=True)
class Result:
    """`best` is the cheapest feasible design or, failing that, the nearest miss."""

    best: Assessment
    branched: Assessment | None  # of a looped run: the cheapest design met that lacks only second paths
    front: tuple[FrontPoint, ...]
    evaluations: int
    seconds: float
    seed: int
    runs: tuple[RunRecord, ...]
    statistics: RunStatistics | None
    obstacles: tuple[str, ...]  # reasons why no design can be feasible
    duplicates: tuple[str, ...] = ()  # as in `Advice`
    still_falling: bool = False  # whether a longer run would likely find a cheaper design
