"""How a design is drawn and signed. None of it bears on the search or the verdict."""

from dataclasses import dataclass
from enum import StrEnum

from wdsdesigner.model.errors import InputError
from wdsdesigner.model.units import FOOT, Units, is_us

LEAST_VALVE_SPACING = 20.0
LARGEST_SCALE, SMALLEST_SCALE = 50, 1_000_000


@dataclass(frozen=True, kw_only=True)
class TitleBlock:
    client: str = ""
    job: str = ""
    revision: str = ""
    prepared_by: str = ""
    checked_by: str = ""


TITLE_BLOCK_CAPTIONS = {
    "client": "Client",
    "job": "Job",
    "revision": "Revision",
    "prepared_by": "Prepared by",
    "checked_by": "Checked by",
}


def title_entries(block: TitleBlock, *fields: str) -> list[tuple[str, str]]:
    """Captions with their values: of these fields, or else of all."""
    return [(TITLE_BLOCK_CAPTIONS[name], getattr(block, name)) for name in fields or TITLE_BLOCK_CAPTIONS]


class Paper(StrEnum):
    A3 = "A3"
    A1 = "A1"
    ANSI_B = "11x17"
    ANSI_D = "22x34"
    ARCH_D = "24x36"


@dataclass(frozen=True, kw_only=True)
class DrawingSettings:
    """What is None follows the project's units, or for the scale, the design."""

    paper: Paper | None = None
    scale: int | None = None  # of the plans: 2500 for 1:2,500
    valve_spacing: float | None = None  # the most between isolation valves along a line
    least_summit: float | None = None  # a lower summit or a shallower dip gets no valve
    sections: tuple[tuple[str, ...], ...] = ()  # for each picked path, the nodes that it passes
    sections_of_all: bool = False  # of every line, and not only of the mains

    def __post_init__(self) -> None:
        if self.scale is not None and not LARGEST_SCALE <= self.scale <= SMALLEST_SCALE:
            raise InputError(f"The scale must lie between 1:{LARGEST_SCALE} and 1:{SMALLEST_SCALE:,}.")
        if self.valve_spacing is not None and not self.valve_spacing >= LEAST_VALVE_SPACING:
            raise InputError(f"Isolation valves must be {LEAST_VALVE_SPACING:g} m apart or more.")
        if self.least_summit is not None and not self.least_summit > 0:
            raise InputError("The least summit must be above zero.")
        if not all(self.sections):
            raise InputError("A long section needs a node.")


def paper_of(settings: DrawingSettings, units: Units) -> Paper:
    return settings.paper or (Paper.ANSI_B if is_us(units) else Paper.A3)


def valve_spacing_of(settings: DrawingSettings, units: Units) -> float:
    return settings.valve_spacing or (800 * FOOT if is_us(units) else 500.0)


def least_summit_of(settings: DrawingSettings, units: Units) -> float:
    return settings.least_summit or (3 * FOOT if is_us(units) else 1.0)
