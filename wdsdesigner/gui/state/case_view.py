"""One load case of a design as it is shown."""

from collections.abc import Mapping
from enum import StrEnum
from typing import NamedTuple

from wdsdesigner.model.derived.scenarios import case_named
from wdsdesigner.model.project import Project
from wdsdesigner.model.requirements import LoadCase
from wdsdesigner.model.results import Assessment, SteadyState


class Colouring(StrEnum):
    SURPLUS = "Surplus pressure"
    PRESSURE = "Pressure"
    VELOCITY = "Velocity"
    HEAD_LOSS = "Head loss"
    SIZE = "Size"
    BREAK = "Demand short after a break"


class CaseView(NamedTuple):
    case: LoadCase
    state: SteadyState
    is_chosen: bool = False  # and not merely the case that governs the critical node
    colouring: Colouring = Colouring.SURPLUS
    left_short: Mapping[str, float] | None = None  # by broken pipe, once it is known


def governing_view(project: Project, design: Assessment) -> CaseView:
    return CaseView(case_named(project, design.critical_case), design.states[design.critical_case])
