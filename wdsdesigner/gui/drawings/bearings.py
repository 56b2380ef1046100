"""What makes a plan measurable: grid ticks, the north arrow and the scale bar."""

import math
from collections.abc import Mapping
from itertools import product

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from wdsdesigner.gui.drawings.ink import BLACK, GREY, HAIR, THIN, WHITE, Letters, Stroke, polygon, polyline
from wdsdesigner.gui.map.geometry import Array, Viewport
from wdsdesigner.gui.report.page import Drawing
from wdsdesigner.model.network import Network
from wdsdesigner.model.units import Unit
from wdsdesigner.reports.drawings.scales import MM, multiples, round_step

GRID_MARGIN = 5 * MM  # around a plan, for the coordinates
_LEAST_GRID, _TICK = 35 * MM, 4.0
_MOST_PARTS = 10  # of the scale bar
_ARROW = np.array([(0, -17), (6, 13), (0, 7), (-6, 13)])
_STEP_NORTH = 10.0  # metres


def _has_a_system(network: Network) -> bool:
    return bool(network.crs) or network.x_scale != 1


def grid_words(network: Network) -> str:
    if not _has_a_system(network):
        return "The grid is the project's own, with north taken to be up."
    from wdsdesigner.formats.gis.coordinate_systems import system_name
    from wdsdesigner.formats.gis.map_frame import frame_of

    crs = frame_of(network).crs
    return f"Grid: {system_name(crs)}. The arrow shows true north." if crs else "The grid is a local one."


def north_angle(network: Network, point: Array) -> float:
    """Clockwise from the top of the sheet. Some national grids have south up."""
    if not _has_a_system(network):
        return 0.0
    from wdsdesigner.formats.gis.coordinate_systems import in_degrees
    from wdsdesigner.formats.gis.map_frame import frame_of

    if (crs := frame_of(network).crs) is None:
        return 0.0
    near = point + np.array([(0, 0), (1, 0), (0, 1)]) * _STEP_NORTH / network.map_scale
    here, right, up = in_degrees(near / (network.x_scale, 1), crs)[:, 1]
    return math.atan2(right - here, up - here) if math.isfinite(here + right + up) else 0.0


def _draw_ticks(painter: QPainter, ticks: Mapping[float, str], area: QRectF, is_upright: bool) -> None:
    """On two opposite sides of the area, each with its words unless they would pass a corner."""
    letters, order = Letters(8, GREY), -1 if is_upright else 1
    (first, last), edges = ((area.left(), area.right()), (area.top(), area.bottom()))[::order]
    for (at, words), (edge, out) in product(ticks.items(), zip(edges, (-1, 1), strict=True)):
        polyline(painter, [(at, edge)[::order], (at, edge + out * _TICK)[::order]], THIN)
        if min(at - first, last - at) > letters.width(words) / 2:
            middle = (at, edge + out * 0.6 * GRID_MARGIN)[::order]
            letters.write(painter, words, middle, angle=-math.pi / 2 if is_upright else 0.0)


def draw_grid(painter: QPainter, network: Network, view: Viewport, area: QRectF) -> None:
    """In the coordinates of the project's files."""
    step = round_step(_LEAST_GRID / view.scale)
    digits = f"z,.{max(-math.floor(math.log10(step)), 0)}f"
    left, top = view.to_map(area.left(), area.top())
    right, bottom = view.to_map(area.right(), area.bottom())
    eastings = multiples(step, left / network.x_scale, right / network.x_scale)
    xs = {(x * network.x_scale - view.left) * view.scale: f"X {x:{digits}}" for x in eastings}
    ys = {(view.top - y) * view.scale: f"Y {y:{digits}}" for y in multiples(step, bottom, top)}
    for x, y in product(xs, ys):
        polyline(painter, [(x - _TICK, y), (x + _TICK, y)], Stroke(GREY, 0.4))
        polyline(painter, [(x, y - _TICK), (x, y + _TICK)], Stroke(GREY, 0.4))
    _draw_ticks(painter, xs, area, is_upright=False)
    _draw_ticks(painter, ys, area, is_upright=True)


def north_and_scale(angle: float, pixels_per_metre: float, length: Unit, width: float) -> Drawing:
    letters, per_unit, start = Letters(8), pixels_per_metre * length.in_si, 62.0
    room = width - start - 22
    part = round_step(room / per_unit / _MOST_PARTS)
    parts = next(count for count in (_MOST_PARTS, 5, 4) if count * part * per_unit <= 1.01 * room)

    def draw(painter: QPainter) -> None:
        turn = np.array([(math.cos(angle), math.sin(angle)), (-math.sin(angle), math.cos(angle))])
        centre = np.array([24, 38])
        polygon(painter, centre + _ARROW @ turn, WHITE, THIN)
        polygon(painter, centre + _ARROW[:3] @ turn, BLACK)
        Letters(11, bold=True).write(painter, "N", centre + np.array([0, -25]) @ turn)
        for number in range(parts + 1):
            x, end = start + number * part * per_unit, start + (number + 1) * part * per_unit
            if number < parts:
                polygon(
                    painter, [(x, 40), (end, 40), (end, 45), (x, 45)], WHITE if number % 2 else BLACK, HAIR
                )
            if number in (0, parts / 2, parts):
                unit = f" {length.symbol}" if number == parts else ""
                letters.write(painter, f"{number * part:,g}{unit}", (x, 32))

    return Drawing(68, draw)
