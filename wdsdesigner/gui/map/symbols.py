"""The map's marks, each drawn for many places in one call."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from pyqtgraph.Qt.internals import PrimitiveArray
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPaintEngine, QPainter, QPen, QPixmap

from wdsdesigner.gui.map.geometry import Array
from wdsdesigner.gui.shell.theme import colours
from wdsdesigner.model.network import Link, Point, is_prv, is_pump
from wdsdesigner.model.results import AT_A_JUNCTION, TANK_FAULTS, Fault

PRV, BREAK_TANK = "PRV", "Break-pressure tank"
_CLEAR_OF_A_SOURCE = 20  # pixels
_MOST_DRAWN_SINGLY = 150
_FAULT_RADIUS_BY_COUNT = ((100, 1000), (4.0, 2.5))


def pen(colour: str, width: float, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
    return QPen(QColor(colour), width, style, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin)


def draw_dots(painter: QPainter, points: Array, radius: float, fill: str, edge: str) -> None:
    painter.setPen(pen(edge, min(1.2, radius / 3)))
    painter.setBrush(QColor(fill))
    for x, y in points.tolist():
        painter.drawEllipse(QPointF(x, y), radius, radius)


def draw_sources(painter: QPainter, points: Array, radius: float) -> None:
    painter.setPen(pen(colours().surface, 1.5))
    painter.setBrush(QColor(colours().text))
    for x, y in points.tolist():
        painter.drawRoundedRect(QRectF(x - radius, y - radius, 2 * radius, 2 * radius), 2, 2)


def draw_houses(painter: QPainter, points: Array, radius: float, fill: str, edge: str = "") -> None:
    """Squares, so that none is taken for a junction."""
    painter.setPen(pen(edge, min(1.0, radius / 2)) if edge else Qt.PenStyle.NoPen)
    painter.setBrush(QColor(fill))
    painter.drawRects([QRectF(x - radius, y - radius, 2 * radius, 2 * radius) for x, y in points.tolist()])


def draw_left_out(painter: QPainter, points: Array, radius: float) -> None:
    """A house that is struck through."""
    draw_houses(painter, points, radius, colours().surface, colours().muted)
    reach = 1.6 * radius
    painter.drawLines([QLineF(x - reach, y + reach, x + reach, y - reach) for x, y in points.tolist()])


def draw_summits(painter: QPainter, points: Array, radius: float) -> None:
    """Two peaks."""
    outline = [(-1.5, 0.8), (-0.3, -1.3), (0.35, -0.1), (0.75, -0.6), (1.5, 0.8)]
    _draw_shapes(painter, points, outline, radius, colours().bad)


def _draw_shapes(
    painter: QPainter, points: Array, outline: Sequence[Point], radius: float, fill: str
) -> None:
    painter.setPen(pen(colours().surface, 1.2))
    painter.setBrush(QColor(fill))
    for x, y in points.tolist():
        painter.drawPolygon([QPointF(x + dx * radius, y + dy * radius) for dx, dy in outline])


def draw_tanks(painter: QPainter, points: Array, radius: float, fill: str = "") -> None:
    """A vessel on a stem."""
    right = [(1.2, -1.0), (1.2, 0.15), (0.45, 0.15), (0.45, 1.1)]
    _draw_shapes(
        painter, points, right + [(-x, y) for x, y in reversed(right)], radius, fill or colours().text
    )


def draw_fires(painter: QPainter, points: Array, radius: float) -> None:
    """A flame above the hydrant."""
    outline = [(0, -0.9), (-0.9, -1.4), (-0.9, -2.4), (-0.4, -2.1), (0.1, -3.3), (0.9, -2.1), (0.8, -1.3)]
    _draw_shapes(painter, points, outline, radius, colours().bad)


def draw_emitters(painter: QPainter, points: Array, radius: float) -> None:
    """A spray above the junction."""
    painter.setPen(pen(colours().accent, 1.2))
    rays = np.array([(-0.6, -0.8), (0, -1), (0.6, -0.8)]) * radius
    for point in points:
        painter.drawLines([QLineF(*(point + ray), *(point + 2 * ray)) for ray in rays])


def draw_fitting(
    painter: QPainter, kind: str, centre: QPointF, along: Array, radius: float, faulty: bool = False
) -> None:
    """A mark that `fitting_of` names, or "Closed". All but a tank are turned the way that the link runs."""
    theme = colours()
    painter.save()
    painter.translate(centre)
    if kind != BREAK_TANK:
        painter.rotate(math.degrees(math.atan2(along[1], along[0])))
    painter.scale(radius, radius)
    ink = theme.surface if faulty else theme.text
    if faulty:  # on a disc, since its link may be too short to show a casing
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(theme.bad))
        painter.drawEllipse(QPointF(), 1.55, 1.55)
    painter.setPen(pen(ink, 1.3 / radius))
    painter.setBrush(QColor(theme.bad if faulty else theme.surface))
    if kind == "Pump":
        painter.drawEllipse(QPointF(), 1.1, 1.1)
        painter.setBrush(QColor(ink))
        painter.drawPolygon([QPointF(0.85, 0), QPointF(-0.45, 0.65), QPointF(-0.45, -0.65)])
    elif kind in ("Valve", PRV):
        painter.drawPolygon([QPointF(-1, -0.7), QPointF(1, 0.7), QPointF(1, -0.7), QPointF(-1, 0.7)])
        if kind == PRV:  # dark on the side of the high pressure
            painter.setBrush(QColor(ink))
            painter.drawPolygon([QPointF(-1, -0.7), QPointF(), QPointF(-1, 0.7)])
    elif kind == BREAK_TANK:  # open to the air
        painter.fillRect(QRectF(-1, -0.9, 2, 1.7), painter.brush())
        painter.fillRect(QRectF(-1, -0.15, 2, 0.95), QColor(ink if faulty else theme.accent))
        painter.drawPolyline([QPointF(-1, -0.9), QPointF(-1, 0.8), QPointF(1, 0.8), QPointF(1, -0.9)])
    elif kind == "Check valve":
        painter.drawPolygon([QPointF(0.7, 0), QPointF(-0.7, 0.7), QPointF(-0.7, -0.7)])
        painter.drawLine(QLineF(0.7, -0.8, 0.7, 0.8))
    else:
        painter.setPen(pen(theme.bad, 0.45))
        painter.drawLines([QLineF(x, -1.2, x, 1.2) for x in (-0.45, 0.45)])
    painter.restore()


def fitting_centre(start: Array, end: Array, leaves_a_source: bool) -> Array:
    """In pixels. One that is too short to show stands clear of its source, on the way out."""
    length = math.dist(start, end)
    if leaves_a_source and 0 < length < 2 * _CLEAR_OF_A_SOURCE:
        return start + (end - start) * (_CLEAR_OF_A_SOURCE / length)
    return (start + end) / 2


def fitting_of(link: Link) -> str:
    if link.device and is_prv(link):
        return BREAK_TANK if link.device.is_tank else PRV
    return "Pump" if is_pump(link) else "Valve" if link.device else "Check valve"


def draw_fault(painter: QPainter, points: Array, fault: Fault, radius: float) -> None:
    """Each fault has a shape of its own as well as a colour."""
    theme, fault = colours(), AT_A_JUNCTION.get(fault, fault)
    if fault in TANK_FAULTS:
        draw_tanks(painter, points, radius, theme.bad)
        return
    corners = {
        Fault.LOW_PRESSURE: [(-1.3, -0.9), (1.3, -0.9), (0, 1.4)],
        Fault.HIGH_PRESSURE: [(-1.3, 0.9), (1.3, 0.9), (0, -1.4)],
        Fault.HIGH_STATIC_PRESSURE: [(-1.3, 1.1), (1.3, 1.1), (1.3, 0), (0, -1.4), (-1.3, 0)],
        Fault.SINGLE_PATH: [(-1.9, 0), (0, -1.9), (1.9, 0), (0, 1.9)],
    }.get(fault)
    hollow = fault == Fault.SINGLE_PATH
    painter.setBrush(Qt.BrushStyle.NoBrush if hollow else QColor(theme.bad))
    if corners is None:
        painter.setPen(pen(theme.bad, radius / 2.4))
    else:
        painter.setPen(pen(theme.warning, radius / 3) if hollow else pen(theme.surface, 1))
    for x, y in points.tolist():
        if corners:
            painter.drawPolygon([QPointF(x + dx * radius, y + dy * radius) for dx, dy in corners])
        else:
            painter.drawLines([QLineF(x - radius, y - d, x + radius, y + d) for d in (radius, -radius)])


def stamp_faults(painter: QPainter, points: Array, fault: Fault, radius: float) -> None:
    """However far off, a few are large enough to be found."""
    radius = max(radius, float(np.interp(len(points), *_FAULT_RADIUS_BY_COUNT)))
    stamp(painter, points, 2 * radius + 1, partial(draw_fault, fault=fault, radius=radius))


def draw_frame(painter: QPainter, centre: QPointF, radius: float) -> None:
    """The mark of the new works' own critical node."""
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for colour, width in ((colours().surface, 5), (colours().accent, 2.5)):
        painter.setPen(pen(colour, width))
        painter.drawRoundedRect(
            QRectF(centre.x() - radius, centre.y() - radius, 2 * radius, 2 * radius), 3, 3
        )


def draw_ring(painter: QPainter, centre: QPointF, radius: float) -> None:
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for colour, width in ((colours().surface, 5), (colours().bad, 2.5)):
        painter.setPen(pen(colour, width))
        painter.drawEllipse(centre, radius, radius)


def draw_lines(painter: QPainter, segments: Array, line_pen: QPen) -> None:
    if len(segments):
        lines = PrimitiveArray(QLineF, 4)
        lines.resize(len(segments))
        lines.ndarray()[:] = segments.reshape(-1, 4)
        painter.setPen(line_pen)
        painter.drawLines(*lines.drawargs())


def stamp(painter: QPainter, points: Array, reach: float, draw: Callable[[QPainter, Array], None]) -> None:
    """Draw one mark at many places. A crowd is copied from one picture of it, which is many times faster."""
    if not len(points):
        return
    if len(points) <= _MOST_DRAWN_SINGLY or painter.paintEngine().type() != QPaintEngine.Type.Raster:
        draw(painter, points)
        return
    ratio = painter.device().devicePixelRatio()
    size = 2 * math.ceil((reach + 1) * ratio)
    picture = QPixmap(size, size)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as small:
        small.setRenderHint(QPainter.RenderHint.Antialiasing)
        small.scale(ratio, ratio)
        draw(small, np.full((1, 2), size / 2 / ratio))
    copies = PrimitiveArray(QPainter.PixmapFragment, 10)
    copies.resize(len(points))
    copies.ndarray()[:] = (0, 0, 0, 0, size, size, 1 / ratio, 1 / ratio, 0, 1)
    copies.ndarray()[:, :2] = (points * ratio).round() / ratio
    first, count = copies.drawargs()
    painter.drawPixmapFragments(first, count, picture)
