"""Drawing what a design does to its links and sites: dead ends, changes of size, and tanks not built."""

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter

from wdsdesigner.gui.map.geometry import Array, Geometry, Viewport
from wdsdesigner.gui.map.style import MapStyle
from wdsdesigner.gui.map.symbols import draw_lines, draw_tanks, pen
from wdsdesigner.gui.shell.theme import colours

_MOST_OF_A_LINK = 0.3  # that a mark beside a node may take


def _across(way: Array) -> Array:
    return np.array([-way[1], way[0]])


def draw_cap(painter: QPainter, point: Array, way: Array, reach: float) -> None:
    """A bar across the end of a pipe."""
    aside = reach * _across(way)
    draw_lines(painter, np.array([[point - aside, point + aside]]), pen(colours().text, 2.2))


def draw_size_change(painter: QPainter, point: Array, radius: float) -> None:
    painter.setPen(pen(colours().text, 1.2))
    painter.setBrush(QColor(colours().surface))
    corners = point + radius * np.array([(-1, 0), (0, -1), (1, 0), (0, 1)])
    painter.drawPolygon([QPointF(*corner) for corner in corners])


class WorksPainter:
    def __init__(
        self, painter: QPainter, geometry: Geometry, style: MapStyle, view: Viewport, size: float
    ) -> None:
        self._painter, self._geometry, self._style, self._view, self._size = (
            painter,
            geometry,
            style,
            view,
            size,
        )

    def _inwards(self, link: int, at_start: bool, pixels: float) -> tuple[Array, Array]:
        """The point so far into a link from one end, and the way from its start to its end there."""
        course = self._view.to_pixels(self._geometry.course(link))[:: 1 if at_start else -1]
        steps = np.diff(course, axis=0)
        reached = np.cumsum(np.linalg.norm(steps, axis=1))
        pixels = min(pixels, _MOST_OF_A_LINK * reached[-1])
        segment = int(np.searchsorted(reached, pixels))
        way = steps[segment] / (np.linalg.norm(steps[segment]) or 1.0)
        return course[segment + 1] - way * (reached[segment] - pixels), way if at_start else -way

    def valve_place(self, link: int, clearance: float) -> tuple[Array, Array] | None:
        """Of one placed at a node: along its pipe, clear of the node, with the way of its flow."""
        geometry = self._geometry
        name = geometry.network.links[link].id
        valve = self._style.works.placed_valves.get(name)
        if valve is None or 0 < valve.share < 1:
            return None
        point, way = self._inwards_of_drawn(valve.link, valve.share == 0, clearance)
        return point, way if valve.is_forward else -way

    def _inwards_of_drawn(self, name: str, at_start: bool, pixels: float) -> tuple[Array, Array]:
        return self._inwards(
            self._geometry.link_index[self._style.works.end_part(name, at_start)], at_start, pixels
        )

    def paint_sites(self) -> list[tuple[str, Array]]:
        """Returns each with its place."""
        if not (sites := sorted(self._style.works.unbuilt_sites)):
            return []
        offered, faint = self._geometry.offered, colours().faint
        nodes = [offered.node_index[site] for site in sites]
        routes = np.isin(offered.ends[offered.owners], nodes).any(axis=1)
        draw_lines(
            self._painter, self._view.to_pixels(offered.segments[routes]), pen(faint, 1, Qt.PenStyle.DashLine)
        )
        points = self._view.to_pixels(offered.nodes[nodes])
        draw_tanks(self._painter, points, 5 + 4 * self._size, faint)
        return list(zip(sites, points, strict=True))

    def paint_on_pipes(self, widths: Array) -> None:
        geometry, works = self._geometry, self._style.works
        for name, at_start in works.dead_ends:
            link = geometry.link_index[works.end_part(name, at_start)]
            end, _ = self._inwards(link, at_start, 0.0)
            cap, way = self._inwards(link, at_start, 6 + 10 * self._size)
            gap = pen(colours().surface, widths[link] + 1)
            gap.setCapStyle(Qt.PenCapStyle.FlatCap)
            draw_lines(self._painter, np.array([[end, cap]]), gap)
            draw_cap(self._painter, cap, way, 2 + 2 * self._size + widths[link] / 2)
        for node in works.size_changes:
            point = self._view.to_pixels(geometry.nodes[geometry.node_index[node]])
            draw_size_change(self._painter, point, 2 + 3.5 * self._size)
