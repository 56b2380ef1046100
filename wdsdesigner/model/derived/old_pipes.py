"""Old pipes: those in the ground that a design may keep, reline or replace."""

from typing import NamedTuple

from wdsdesigner.model.design import Design
from wdsdesigner.model.network import Link, LinkRole, is_designed, is_plain_pipe
from wdsdesigner.model.prices import Lining
from wdsdesigner.model.project import Project

SAME_SIZE = 0.05  # so that a price for 150 mm serves a pipe of 6 in


class RelinedPipe(NamedTuple):
    link: Link
    lining: Lining
    cost: float


def can_be_renewed(link: Link) -> bool:
    """Whether `may_reline` and `may_replace` mean anything for this link."""
    return link.role == LinkRole.EXISTING and is_plain_pipe(link) and not link.closed


def may_be_replaced(link: Link) -> bool:
    return link.may_replace and can_be_renewed(link)


def pipes_to_reline(project: Project) -> list[Link]:
    """Those that are offered so, whether or not they have a lining."""
    return [link for link in project.network.links if link.may_reline and can_be_renewed(link)]


def lining_for(project: Project, link: Link) -> Lining | None:
    """That of the nearest diameter. None if the link may not be relined, or none is near enough."""
    bore = link.diameter
    if not (link.may_reline and bore and can_be_renewed(link)):
        return None
    near = (each for each in project.prices.linings if abs(each.diameter - bore) <= SAME_SIZE * bore)
    return min(near, key=lambda each: (abs(each.diameter - bore), each.cost), default=None)


def is_old_pipe(project: Project, link: Link) -> bool:
    """Whether there is anything to do with it but keep it."""
    return may_be_replaced(link) or lining_for(project, link) is not None


def is_open_to_design(project: Project, link: Link) -> bool:
    return is_designed(link) or is_old_pipe(project, link)


def lining_cost(link: Link, lining: Lining) -> float:
    return link.length * link.cost_factor * lining.cost


def relined_pipes(project: Project, design: Design) -> list[RelinedPipe]:
    """In the network's order, as far as the project has linings for them."""
    named = set(design.relined)
    linings = ((link, lining_for(project, link)) for link in project.network.links if link.id in named)
    return [RelinedPipe(link, lining, lining_cost(link, lining)) for link, lining in linings if lining]


def uneven_groups(project: Project) -> dict[str, list[str]]:
    """With their links. A group is treated alike, which takes the same options for all its members."""
    members = dict[str, list[Link]]()
    for link in project.network.links:
        if link.group and is_open_to_design(project, link):
            members.setdefault(link.group, []).append(link)
    return {
        group: [link.id for link in links]
        for group, links in members.items()
        if len({(may_be_replaced(link), lining_for(project, link) is None) for link in links}) > 1
    }
