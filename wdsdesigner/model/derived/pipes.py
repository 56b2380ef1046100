"""Each pipe of a solved design: its diameter, velocity and head loss."""

import math
from typing import NamedTuple

from wdsdesigner.model.derived.size_names import pipe_names
from wdsdesigner.model.design import Design
from wdsdesigner.model.network import Link, LinkRole
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import SteadyState


class Loss(NamedTuple):
    link: str
    head: float
    gradient: float
    size: str


def diameter_in(design: Design, link: Link) -> float | None:
    """Of a pipe that is in the ground once the design is built."""
    return design.diameters.get(link.id) or (link.diameter if link.role == LinkRole.EXISTING else None)


def velocity_in(design: Design, link: Link, state: SteadyState) -> float | None:
    """None for a link that is unbuilt, or is no pipe."""
    flow, diameter = state.flows.get(link.id), diameter_in(design, link)
    return abs(flow) / (math.pi / 4 * diameter**2) if flow is not None and diameter else None


def head_loss_in(link: Link, state: SteadyState) -> float | None:
    """The head that a pipe loses; None for any other link, and for one that is unbuilt or unsupplied."""
    start, end = state.heads.get(link.start), state.heads.get(link.end)
    if link.device or link.id not in state.flows or start is None or end is None:
        return None
    return abs(start - end) if state.flows[link.id] else 0.0


def greatest_losses(project: Project, design: Design, state: SteadyState, count: int = 10) -> list[Loss]:
    falls = ((link, head_loss_in(link, state)) for link in project.network.links)
    names = pipe_names(project, design)
    losses = (Loss(k.id, fall, fall / k.length, names.get(k.id, "")) for k, fall in falls if fall)
    return sorted(losses, key=lambda loss: -loss.head)[:count]
