"""One load case or moment, of a design or of today's network, as it is shown."""

from collections.abc import Mapping
from enum import StrEnum
from typing import TYPE_CHECKING, NamedTuple

from wdsdesigner.model.derived.scenarios import case_named
from wdsdesigner.model.derived.schemes import scheme_of
from wdsdesigner.model.project import Project
from wdsdesigner.model.requirements import LoadCase
from wdsdesigner.model.results import Assessment, SteadyState

if TYPE_CHECKING:
    from wdsdesigner.hydraulics.timeline import Envelope


class Colouring(StrEnum):
    SURPLUS = "Surplus pressure"
    PRESSURE = "Pressure"
    VELOCITY = "Velocity"
    HEAD_LOSS = "Head loss"
    SIZE = "Size"
    BREAK = "Demand short after a break"
    ZONE = "Pressure zone"


TODAYS_COLOURINGS = (Colouring.PRESSURE, Colouring.VELOCITY, Colouring.HEAD_LOSS, Colouring.SIZE)


class CaseView(NamedTuple):
    case: LoadCase
    state: SteadyState
    is_chosen: bool = False  # and not merely the case that governs the critical node
    colouring: Colouring = Colouring.SURPLUS
    left_short: Mapping[str, float] | None = None  # by broken pipe, once it is known
    time: int | None = None  # where it lies in the simulated period
    envelope: "Envelope | None" = None  # of the timeline that the state is from
    is_today: bool = False  # the network before any works, and no design

    @property
    def shows_lowest(self) -> bool:
        """Whether the map has each junction's lowest pressure, and not that of one moment."""
        return self.is_today and not self.is_chosen and self.envelope is not None


def governing_view(project: Project, design: Assessment) -> CaseView:
    case = case_named(scheme_of(project, design.design.works), design.critical_case)
    return CaseView(case, design.states[design.critical_case], time=design.critical_time)
