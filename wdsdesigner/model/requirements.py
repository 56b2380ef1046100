"""What is asked of a design: its layout, limits, load cases and how its cost is counted."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

USUAL_TODAY_TOLERANCE = 0.5  # any new demand lowers the pressure a little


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
    hydrant_pressure: float | None = None  # the minimum at the hydrant in use, if it differs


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
    steady_only: bool = False  # check the load cases, and no simulated period
    max_static_pressure: float | None = None  # with no water drawn
    max_pressure_holds_at_rest: bool = False
    where_possible: bool = False  # second paths and breaks are asked for only where the routes allow them
    sizes_never_grow: bool = False  # from the sources outwards
    size_change_price: float = 0.0  # for each new pipe at a junction where a wider one is laid
    split_pipes: bool = False  # a link may be laid in two sizes
    # What the storage tanks together must hold at all times: so many hours of mean demand, plus a volume.
    reserve_hours: float = 0.0
    fire_volume: float = 0.0
