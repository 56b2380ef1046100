"""A link in parts, with junctions between them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from wdsdesigner.model.derived.drawing import course, divided_at
from wdsdesigner.model.derived.ground import level_at, part_of
from wdsdesigner.model.network import NO_ELEVATION, Junction, Link, Point


def level_along(link: Link, share: float, levels: Mapping[str, float]) -> float:
    """Where the ground is not known, it is taken to slope evenly between the nodes' `levels`."""
    if (level := level_at(link.ground, share)) is not None:
        return level
    ends = [levels[end] for end in (link.start, link.end) if end in levels] or [0.0]
    return NO_ELEVATION if NO_ELEVATION in ends else ends[0] + share * (ends[-1] - ends[0])


def in_parts(
    link: Link,
    shares: Sequence[float],
    at: Mapping[str, Point],
    levels: Mapping[str, float],
    node_ids: Iterator[str],
    link_ids: Iterator[str],
) -> tuple[list[Junction], list[Link]]:
    """The parts share a typed length, and the first keeps the link's ID, its valve and its minor loss."""
    whole = course(link, at)
    courses = divided_at(whole, shares) if whole else [[] for _ in range(len(shares) + 1)]
    junctions = [
        Junction(
            id=next(node_ids),
            elevation=level_along(link, share, levels),
            position=points[-1] if points else None,
        )
        for share, points in zip(shares, courses, strict=False)
    ]
    nodes = [link.start, *(junction.id for junction in junctions), link.end]
    first, *others = (
        replace(
            link,
            start=start,
            end=end,
            length=link.length * (high - low),
            vertices=tuple(points[1:-1]),
            ground=part_of(link.ground, low, high),
        )
        for (start, end), (low, high), points in zip(
            pairwise(nodes), pairwise([0.0, *shares, 1.0]), courses, strict=True
        )
    )
    others = [
        replace(
            part,
            id=next(link_ids),
            minor_loss=0.0,
            closed=False,
            check_valve=False,
            check_valve_cost=None,
            switched=False,
        )
        for part in others
    ]
    return junctions, [first, *others]


def part_name(link: str, number: int) -> str:
    """What a design calls a link's second part, or a later one, unless that ID is taken or too long."""
    return f"{link}.{number}"
