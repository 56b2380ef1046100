"""An exported INP, judged from the houses and the terrain in EPANET 2.3. This never imports wdsdesigner.

Each house gets a junction of its own on the nearest pipe, and draws its water there.
"""

from collections.abc import Callable, Mapping
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely
from epanet import toolkit as en
from epanet_judge import nodes, opened

_LITRES = 1000
_STEP = 1.0  # metres between the points at which a pipe is compared with its grade line
_SHORTEST, _TRICKLE = 0.001, 0.001


class Houses(NamedTuple):
    points: np.ndarray
    ground: np.ndarray
    demands: np.ndarray  # m³/s


class Findings(NamedTuple):
    """The worst over the file's duration, in metres."""

    distances: np.ndarray  # by house, to the nearest pipe
    pressures: np.ndarray  # by house
    over_the_line: float  # the most that the ground rises above a pipe's grade line
    demand: float  # that the file had, in m³/s
    lengths: Mapping[float, float]  # by diameter in mm
    at_rest: np.ndarray  # by house, at the start and with next to nothing drawn


def _courses(model: object) -> dict[int, shapely.LineString]:
    courses = {}
    for link in range(1, en.getcount(model, en.LINKCOUNT) + 1):
        if en.getlinktype(model, link) == en.PIPE:
            start, end = (en.getcoord(model, node) for node in en.getlinknodes(model, link))
            bends = [en.getvertex(model, link, n + 1) for n in range(en.getvertexcount(model, link))]
            courses[link] = shapely.LineString([start, *bends, end])
    return courses


def _tap(model: object, link: int, taps: list[tuple[float, str]]) -> list[tuple[float, str]]:
    """Lay the pipe anew through these junctions. Returns all of its nodes, each with its share."""
    start, end = (en.getnodeid(model, node) for node in en.getlinknodes(model, link))
    length, *rest = (en.getlinkvalue(model, link, code) for code in (en.LENGTH, en.DIAMETER, en.ROUGHNESS))
    chain = [(0.0, start), *taps, (1.0, end)]
    for number, ((low, first), (high, last)) in enumerate(pairwise(chain) if taps else ()):
        part = en.addlink(model, f"~{link}-{number}", en.PIPE, first, last) if number else link
        en.setlinknodes(model, part, en.getnodeindex(model, first), en.getnodeindex(model, last))
        en.setpipedata(model, part, max((high - low) * length, _SHORTEST), *rest, 0.0)
    return chain


def _lowest_heads(model: object) -> dict[str, float]:
    numbers = range(1, en.getcount(model, en.NODECOUNT) + 1)
    lowest = np.full(len(numbers), np.inf)
    en.openH(model)
    en.initH(model, en.NOSAVE)
    while True:
        en.runH(model)
        lowest = np.minimum(lowest, [en.getnodevalue(model, node, en.HEAD) for node in numbers])
        if en.nextH(model) <= 0:
            return dict(zip((en.getnodeid(model, node) for node in numbers), lowest, strict=True))


def _take_off_steady_demands(model: object) -> float:
    """Those are the houses'. A demand with a pattern is the model's own."""
    total = 0.0
    for node in nodes(model, en.JUNCTION).values():
        for category in range(1, en.getnumdemands(model, node) + 1):
            pattern = en.getdemandpattern(model, node, category)
            if not pattern or en.getpatternlen(model, pattern) == 1:
                total += en.getbasedemand(model, node, category)
                en.setbasedemand(model, node, category, 0.0)
    return total / _LITRES


def judge(export: Path, houses: Houses, terrain: Callable[[np.ndarray], np.ndarray]) -> Findings:
    """For a file in L/s whose coordinates are metres."""
    with opened(export) as model:
        assert en.getflowunits(model) == en.LPS
        courses, demand, lengths = _courses(model), _take_off_steady_demands(model), dict[float, float]()
        for link in courses:
            diameter = round(en.getlinkvalue(model, link, en.DIAMETER), 3)
            lengths[diameter] = lengths.get(diameter, 0.0) + en.getlinkvalue(model, link, en.LENGTH)
        lines, points = np.array(list(courses.values())), shapely.points(houses.points)
        (_, nearest), distances = shapely.STRtree(lines).query_nearest(
            points, return_distance=True, all_matches=False
        )
        shares = shapely.line_locate_point(lines[nearest], points, normalized=True)
        for house, flow in enumerate(houses.demands.tolist()):
            en.setjuncdata(model, en.addnode(model, f"~{house}", en.JUNCTION), 0.0, flow * _LITRES, "")
        en.setoption(model, en.DEMANDPATTERN, 0)
        chains = [
            _tap(model, link, sorted((float(shares[h]), f"~{h}") for h in np.flatnonzero(nearest == row)))
            for row, link in enumerate(courses)
        ]
        heads = _lowest_heads(model)
        en.closeH(model)
        en.setoption(model, en.DEMANDMULT, _TRICKLE)
        en.settimeparam(model, en.DURATION, 0)
        resting = _lowest_heads(model)
    over = -np.inf
    for line, chain in zip(lines, chains, strict=True):
        along = np.linspace(0, 1, int(line.length / _STEP) + 3)[1:-1]
        ground = terrain(
            shapely.get_coordinates(shapely.line_interpolate_point(line, along, normalized=True))
        )
        grade_line = np.interp(along, [share for share, _ in chain], [heads[node] for _, node in chain])
        over = max(over, (ground - grade_line).max())
    pressures, at_rest = (
        np.array([each[f"~{house}"] for house in range(len(points))]) - houses.ground
        for each in (heads, resting)
    )
    return Findings(distances, pressures, float(over), demand, lengths, at_rest)
