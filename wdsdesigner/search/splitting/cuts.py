"""From a blend to what can be laid: two sizes at most, in whole sticks or metres, and then to a design."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.model.derived.schemes import parts_of, scheme_of
from wdsdesigner.model.derived.sizing import CataloguePlaces, sorted_catalogue
from wdsdesigner.model.design import Design, Works
from wdsdesigner.model.project import Project, as_offered
from wdsdesigner.search.splitting.blends import Blends

SHORTEST_PART = 10.0  # metres
_NOISE = 1e-6


def _rounded_up(wanted: float, length: float, own_stick: float | None, other_stick: float | None) -> float:
    """The length of the part that loses less, with it or the other part in whole sticks."""
    wanted = max(wanted, SHORTEST_PART)
    own_stick = own_stick or (None if other_stick else 1.0)
    lengths = [math.ceil(wanted / own_stick - _NOISE) * own_stick] if own_stick else []
    if other_stick:
        lengths.append(length - math.floor((length - wanted) / other_stick + _NOISE) * other_stick)
    return min(lengths) if length - min(lengths) >= SHORTEST_PART else length


def layable(blends: Blends) -> Array:
    """The blend that is laid, rounded so that no link loses more."""
    shares, project = blends.shares.copy(), blends.solver.project
    sizes, first_size = sorted_catalogue(project), blends.solver.table.first_size
    links = np.flatnonzero(np.count_nonzero(shares, axis=1) > 1)
    for link, losses in zip(links.tolist(), blends.usual_losses(links), strict=True):
        loss, laid = losses @ shares[link], np.flatnonzero(shares[link])
        easy = max((o for o in laid if losses[o] <= loss), key=losses.__getitem__, default=laid[0])
        hard = min((o for o in laid if losses[o] > loss), key=losses.__getitem__, default=easy)
        length, share = project.network.links[link].length, 1.0
        if hard != easy:
            wanted = length * (losses[hard] - loss) / (losses[hard] - losses[easy])
            sticks = (sizes[option - first_size].stick_length for option in (easy, hard))
            share = _rounded_up(wanted, length, *sticks) / length
        shares[link] = 0.0
        shares[link, hard] = 1 - share
        shares[link, easy] = share
    return shares


def split_already(project: Project, works: Works) -> Iterator[str]:
    """The parts of a scheme that end at a change of size, and so may not be cut again."""
    at_valves = {(valve.link, valve.share) for valve in works.valves}
    for link, shares in works.cuts.items():
        for number, share in enumerate(shares):
            if (link, share) not in at_valves:
                yield from parts_of(project, link)[number : number + 2]


def _stretches(blends: Blends, link: int) -> list[tuple[float, int]]:
    """From a link's start: the share at which each size ends, with its place in the catalogue."""
    shares, diameters = blends.shares[link], blends.loads.pipes["diameter"][link]
    laid = sorted(
        np.flatnonzero(shares), key=diameters.__getitem__, reverse=bool(blends.peak_flows[link] >= 0)
    )
    ends = [float(shares[laid[0]]), 1.0][-len(laid) :]
    return [
        (end, int(option) - blends.solver.table.first_size) for end, option in zip(ends, laid, strict=True)
    ]


def as_design(blends: Blends, design: Design) -> tuple[Design, dict[str, int]]:
    """The design that a layable blend makes of this one, and the link that each of its pipes was."""
    before = blends.solver.project
    project, numbers = as_offered(before), {link.id: at for at, link in enumerate(before.network.links)}
    cuts, pieces = dict(design.works.cuts), dict[str, list[tuple[int, int | None]]]()
    for link in (link.id for link in project.network.links if link.id in numbers):
        bounds, own = (0.0, *design.works.cuts.get(link, ()), 1.0), list[float]()
        for part, low, high in zip(parts_of(before, link), bounds, bounds[1:], strict=False):
            number = numbers[part]
            for end, place in _stretches(blends, number) if blends.is_new[number] else [(1.0, None)]:
                own.append(high if end == 1 else low + end * (high - low))
                pieces.setdefault(link, []).append((number, place))
        if len(own) > 1:
            cuts[link] = tuple(own[:-1])
    works = replace(design.works, cuts=cuts)
    after = scheme_of(project, works)
    parts = {
        part: piece
        for link, own in pieces.items()
        for part, piece in zip(parts_of(after, link), own, strict=True)
    }
    pipes = CataloguePlaces(project).design(
        {k: place for k, (_, place) in parts.items() if place is not None}
    )
    relined = tuple(
        k for k, (number, _) in parts.items() if before.network.links[number].id in design.relined
    )
    origins = {part: number for part, (number, _) in parts.items()}
    return replace(pipes, name=design.name, relined=relined, works=works), origins
