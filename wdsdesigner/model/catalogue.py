"""The pipes that can be bought."""

from dataclasses import dataclass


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


def diameter_key(diameter: float) -> int:
    """Micrometres, so that 12 in and 304.8 mm are one size."""
    return round(diameter * 1e6)
