"""What can be bought besides new pipes."""

from dataclasses import dataclass

from wdsdesigner.model.network import Point

MOST_PRICES = 250  # rows in each table


@dataclass(frozen=True, kw_only=True)
class TankSize:
    volume: float  # between its least and its top level
    cost: float


@dataclass(frozen=True, kw_only=True)
class PumpModel:
    name: str
    curve: tuple[Point, ...]  # flows and lifts. One point is a duty point.
    cost: float
    efficiency: float | None = None  # in place of the project's


@dataclass(frozen=True, kw_only=True)
class Lining:
    """For old pipes of this diameter, which keep it. The cost is per metre."""

    diameter: float
    cost: float
    roughness: float


@dataclass(frozen=True, kw_only=True)
class Prices:
    """With a price for a PRV or a break-pressure tank, the search may place them."""

    prv: float | None = None
    break_tank: float | None = None
    tanks: tuple[TankSize, ...] = ()
    pumps: tuple[PumpModel, ...] = ()
    linings: tuple[Lining, ...] = ()


def volume_key(volume: float) -> int:
    """Millilitres, so that a volume is one size in whichever unit it was given."""
    return round(volume * 1e6)
