"""Drawing the map, a batch of like things at a time."""

import math
from collections.abc import Iterable

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from wdsdesigner.gui.map_geometry import Array, Geometry, Viewport
from wdsdesigner.gui.map_style import SURPLUS_COLOURS, MapStyle
from wdsdesigner.gui.theme import colours
from wdsdesigner.model.network import nodes_of
from wdsdesigner.model.results import Fault

_ROOMY = 60.0  # pixels along a typical link, from which symbols have their full size
_MOST_DASHED = 1500
_MOST_LABELS = 400
_CELL = 6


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


def draw_fault(painter: QPainter, fault: Fault, points: Array, radius: float) -> None:
    """Each fault has a shape of its own as well as a colour."""
    theme = colours()
    corners = {
        Fault.LOW_PRESSURE: [(-1.3, -0.9), (1.3, -0.9), (0, 1.4)],
        Fault.HIGH_PRESSURE: [(-1.3, 0.9), (1.3, 0.9), (0, -1.4)],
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


def draw_ring(painter: QPainter, centre: QPointF, radius: float) -> None:
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for colour, width in ((colours().surface, 5), (colours().bad, 2.5)):
        painter.setPen(pen(colour, width))
        painter.drawEllipse(centre, radius, radius)


class MapPainter:
    """One painting of the map."""

    def __init__(
        self, painter: QPainter, geometry: Geometry, style: MapStyle, view: Viewport, area: QRectF
    ) -> None:
        self._painter, self._geometry, self._style, self._area = painter, geometry, style, area
        self._nodes = view.to_pixels(geometry.nodes)
        self._segments = view.to_pixels(geometry.segments)
        corner = np.array([area.right(), area.bottom()]) + 10
        self._node_seen = ((self._nodes > -10) & (self._nodes < corner)).all(axis=1)
        low, high = self._segments.min(axis=1), self._segments.max(axis=1)
        self._segment_seen = ((high > -10) & (low < corner)).all(axis=1)
        self._spacing = geometry.typical_length * view.scale
        self._size = min(max(self._spacing / _ROOMY, 0.1) ** 0.6, 1.0)
        self._radius = 6 * self._size
        self._is_source = np.arange(len(self._nodes)) >= len(geometry.network.junctions)
        self._taken = np.zeros((int(area.width()) // _CELL + 1, int(area.height()) // _CELL + 1), bool)
        self._theme = colours()

    def paint(self, labels: bool = True) -> None:
        self._paint_links()
        self._paint_nodes()
        self._paint_critical()
        if labels:
            self._paint_labels()

    def highlight(self, nodes: Iterable[int], links: Iterable[int]) -> None:
        """A halo, to be painted before all else."""
        colour = QColor(self._theme.warning)
        colour.setAlpha(130)
        name = colour.name(QColor.NameFormat.HexArgb)
        self._lines(np.isin(np.arange(len(self._style.widths)), list(links)), pen(name, 8 + 8 * self._size))
        draw_dots(self._painter, self._nodes[list(nodes)], self._radius + 8, name, "transparent")

    def _lines(self, links: Array, line_pen: QPen) -> None:
        chosen = self._segments[self._segment_seen & links[self._geometry.owners]]
        self._painter.setPen(line_pen)
        self._painter.drawLines([QLineF(*ends) for ends in chosen.reshape(-1, 4).tolist()])

    def _paint_links(self) -> None:
        style, theme = self._style, self._theme
        dashed = self._segment_seen.sum() < _MOST_DASHED and 15 < self._spacing < 5000
        route = pen(theme.faint if style.has_design else theme.muted, 1.0)
        if dashed:
            route.setDashPattern([4, 4])
        self._lines(style.widths == 0, route)
        widths = (style.widths * self._size * 2).round().clip(2) / 2 * (style.widths > 0)
        too_fast = style.faults[Fault.HIGH_VELOCITY]
        for links, colour in (
            (style.existing, theme.faint),
            (~style.existing, theme.pipe),
            (too_fast, theme.bad),
        ):
            for width in np.unique(widths[links & (widths > 0)]):
                self._lines(links & (widths == width), pen(colour, width))
        self._painter.setPen(pen(theme.surface, 1))
        self._painter.setBrush(QColor(theme.text))
        for link, middle, along in self._long_links(34, style.directions != 0):
            size = 3.6 + widths[link] * 0.45
            ahead = along * style.directions[link] * size
            aside = np.array([-ahead[1], ahead[0]]) * 0.85
            corners = (middle + 1.2 * ahead, middle - ahead + aside, middle - ahead - aside)
            self._painter.drawPolygon([QPointF(*corner) for corner in corners])
            self._claim(QRectF(middle[0] - 3, middle[1] - 3, 6, 6))

    def _long_links(self, least_pixels: float, links: Array) -> Iterable[tuple[int, Array, Array]]:
        """Each chosen link with room on it: its index, the middle and the direction of its main segment."""
        main = self._geometry.main_segments
        owners, ends = self._geometry.owners[main], self._segments[main]
        along = ends[:, 1] - ends[:, 0]
        lengths = np.linalg.norm(along, axis=1)
        rows = np.flatnonzero(self._segment_seen[main] & links[owners] & (lengths >= least_pixels))
        rows = rows if len(rows) <= _MOST_LABELS else rows[:0]
        return zip(
            owners[rows].tolist(), ends[rows].mean(axis=1), along[rows] / lengths[rows, None], strict=True
        )

    def _paint_nodes(self) -> None:
        style, theme, painter, radius = self._style, self._theme, self._painter, self._radius
        replaced = [Fault.UNSUPPLIED, Fault.LOW_PRESSURE, Fault.HIGH_PRESSURE]
        plain = self._node_seen & ~self._is_source & ~np.any([style.faults[f] for f in replaced], axis=0)
        dry = np.isnan(style.surplus)
        edge = theme.faint if style.has_design else theme.muted
        draw_dots(painter, self._nodes[plain & dry], radius * 0.8, theme.surface, edge)
        steps = len(SURPLUS_COLOURS)
        shades = (np.nan_to_num(style.surplus) / style.most_surplus * steps).clip(0, steps - 1).astype(int)
        for shade, colour in enumerate(SURPLUS_COLOURS):
            draw_dots(painter, self._nodes[plain & ~dry & (shades == shade)], radius, colour, theme.text)
        for fault in (*replaced, Fault.SINGLE_PATH):
            draw_fault(painter, fault, self._nodes[self._node_seen & style.faults[fault]], max(radius, 2.5))
        draw_sources(painter, self._nodes[self._node_seen & self._is_source], 5 + 4 * self._size)
        if self._node_seen.sum() <= _MOST_LABELS:
            for x, y in self._nodes[self._node_seen].tolist():
                self._claim(QRectF(x - radius / 2, y - radius / 2, radius, radius))

    def _cells(self, box: QRectF) -> Array:
        columns = slice(max(int(box.left()) // _CELL, 0), max(int(box.right()) // _CELL + 1, 0))
        return self._taken[columns, max(int(box.top()) // _CELL, 0) : max(int(box.bottom()) // _CELL + 1, 0)]

    def _claim(self, box: QRectF) -> None:
        self._cells(box)[:] = True

    def _box(
        self, text: str, x: float, y: float, way: tuple[float, float], gap: float, pad: float = 0
    ) -> QRectF:
        """Where a label goes if it is set `gap` from a point in the direction `way`."""
        metrics = self._painter.fontMetrics()
        width, height = metrics.horizontalAdvance(text) + 2 + 3 * pad, metrics.capHeight() + 4 + 2 * pad
        reach = gap + abs(way[0]) * width / 2 + abs(way[1]) * height / 2
        return QRectF(x + way[0] * reach - width / 2, y + way[1] * reach - height / 2, width, height)

    def _write(self, box: QRectF, text: str, colour: str, fill: QColor) -> None:
        self._claim(box)
        self._painter.setPen(Qt.PenStyle.NoPen)
        self._painter.setBrush(fill)
        self._painter.drawRoundedRect(box, 3, 3)
        self._painter.setPen(QColor(colour))
        self._painter.drawText(box, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, text)

    def _paint_critical(self) -> None:
        index = self._geometry.node_index.get(self._style.critical or "")
        if index is None or not self._node_seen[index]:
            return
        (x, y), radius, text = self._nodes[index], self._radius + 8, self._style.critical_text
        draw_ring(self._painter, QPointF(x, y), radius)
        self._claim(QRectF(x - radius, y - radius, 2 * radius, 2 * radius))
        steps = np.linspace(0, 1, 9)[:, None, None]
        built = self._segments[self._segment_seen & (self._style.widths[self._geometry.owners] > 0)]
        ink = np.concatenate([self._nodes, (built[:, 0] * steps + built[:, 1] * (1 - steps)).reshape(-1, 2)])

        def hidden(box: QRectF) -> float:
            under = (ink > (box.left() - 6, box.top() - 6)) & (ink < (box.right() + 6, box.bottom() + 6))
            return under.all(axis=1).sum() if self._area.contains(box) else math.inf

        ways = [(math.cos(turn * math.pi / 4), math.sin(turn * math.pi / 4)) for turn in range(8)]
        box = min((self._box(text, x, y, way, radius + 4, pad=4) for way in ways), key=hidden)
        self._write(box, text, self._theme.on_accent, QColor(self._theme.bad))

    def _label(
        self, text: str, point: Array, ways: Iterable[tuple[float, float]], gap: float, colour: str
    ) -> None:
        for way in ways:
            box = self._box(text, point[0], point[1], way, gap)
            if self._area.contains(box) and not self._cells(box.adjusted(2, 2, -2, -2)).any():
                fill = QColor(self._theme.surface)
                fill.setAlpha(190)
                self._write(box, text, colour, fill)
                return

    def _paint_labels(self) -> None:
        font = self._painter.font()
        font.setPointSizeF(font.pointSizeF() * 0.9)
        self._painter.setFont(font)
        nodes, style = nodes_of(self._geometry.network), self._style
        roomy = self._spacing > 45 and self._node_seen.sum() <= _MOST_LABELS
        corners = ((0.7, -0.7), (-0.7, -0.7), (0.7, 0.7), (-0.7, 0.7))
        for index in np.flatnonzero(self._node_seen & (self._is_source | roomy))[::-1]:
            gap = 11 if self._is_source[index] else self._radius + 1
            self._label(nodes[index].id, self._nodes[index], corners, gap, self._theme.text)
        for link, middle, (dx, dy) in self._long_links(52, style.widths > 0):
            text = f"{style.measures.diameter.from_si(style.diameters[link]):.4g}"
            colour = self._theme.muted if style.existing[link] else self._theme.pipe
            self._label(text, middle, ((dy, -dx), (-dy, dx)), 5 + style.widths[link] / 2, colour)
