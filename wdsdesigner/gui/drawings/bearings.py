"""What makes a plan measurable: grid ticks, the north arrow and the scale bar."""

import math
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


def draw_grid(painter: QPainter, network: Network, view: Viewport, area: QRectF) -> None:
    """In the coordinates of the project's files."""
    letters, step = Letters(8, GREY), round_step(_LEAST_GRID / view.scale)
    decimals = max(-math.floor(math.log10(step)), 0)
    (left, top), (right, bottom) = (
        view.to_map(area.left(), area.top()),
        view.to_map(area.right(), area.bottom()),
    )
    eastings, northings = (
        multiples(step, left / network.x_scale, right / network.x_scale),
        multiples(step, bottom, top),
    )
    xs = [(x * network.x_scale - view.left) * view.scale for x in eastings]
    ys = [(view.top - y) * view.scale for y in northings]
    for x, y in product(xs, ys):
        polyline(painter, [(x - _TICK, y), (x + _TICK, y)], Stroke(GREY, 0.4))
        polyline(painter, [(x, y - _TICK), (x, y + _TICK)], Stroke(GREY, 0.4))
    for (x, value), (edge, out) in product(
        zip(xs, eastings, strict=True), ((area.top(), -1), (area.bottom(), 1))
    ):
        polyline(painter, [(x, edge), (x, edge + out * _TICK)], THIN)
        if (
            area.left()
            < x - letters.width(words := f"X {value:z,.{decimals}f}") / 2
            < area.right() - letters.width(words)
        ):
            letters.write(painter, words, (x, edge + out * 0.6 * GRID_MARGIN))
    for (y, value), (edge, out) in product(
        zip(ys, northings, strict=True), ((area.left(), -1), (area.right(), 1))
    ):
        polyline(painter, [(edge, y), (edge + out * _TICK, y)], THIN)
        if (
            area.top()
            < y - letters.width(words := f"Y {value:z,.{decimals}f}") / 2
            < area.bottom() - letters.width(words)
        ):
            letters.write(painter, words, (edge + out * 0.6 * GRID_MARGIN, y), angle=-math.pi / 2)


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
