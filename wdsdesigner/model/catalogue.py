"""The pipes that can be bought."""

import math
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class PipeSize:
    """One row of the catalogue. The diameter is the bore; the cost and the upkeep are per metre."""

    diameter: float
    cost: float
    roughness: float
    label: str = ""
    material: str = ""
    pressure_rating: float | None = None
    yearly_upkeep: float | None = None
    example_price: bool = False  # from a template, not from a supplier
    nominal_size: str = ""  # as it is ordered, such as DN 100 or 1 1/2"
    outside_diameter: float | None = None
    pressure_class: str = ""  # as it is ordered, such as PN 16. What is checked is the rating.
    stick_length: float | None = None  # if it is sold in sticks


def diameter_key(diameter: float) -> int:
    """Micrometres, so that 12 in and 304.8 mm are one size."""
    return round(diameter * 1e6)


def specification(size: PipeSize) -> str:
    """What tells a row from others of its bore."""
    rating = f"{size.pressure_rating:.5g} m" if size.pressure_rating and not size.pressure_class else ""
    return ", ".join(
        filter(None, (size.label, size.nominal_size, size.material, size.pressure_class, rating))
    )


def size_key(size: PipeSize) -> tuple[int, str]:
    """No two rows of a catalogue may share it."""
    return diameter_key(size.diameter), specification(size)


def product_line(size: PipeSize) -> tuple[str, str | float | None]:
    """What rows share that differ only in size."""
    return size.material, size.pressure_class or size.pressure_rating


def borne(size: PipeSize) -> float:
    """The pressure up to which the row is taken to hold."""
    return size.pressure_rating or math.inf


def wall_of(size: PipeSize) -> float | None:
    """With any lining."""
    return size.outside_diameter and (size.outside_diameter - size.diameter) / 2


def bore_within(outside: float, wall: float) -> float:
    return round(outside - 2 * wall, 9)
