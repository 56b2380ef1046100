"""Drawing the customers, small and under the pipes."""

from collections.abc import Callable, Collection
from functools import partial

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from wdsdesigner.gui.map.geometry import Array, Geometry, Viewport
from wdsdesigner.gui.map.style import MapStyle
from wdsdesigner.gui.map.symbols import draw_houses, draw_left_out, draw_lines, pen, stamp, stamp_faults
from wdsdesigner.gui.shell.theme import colours
from wdsdesigner.gui.state.customers import connections_at_hand
from wdsdesigner.model.results import CUSTOMER_FAULTS

_HALF_A_HOUSE = 4.0  # metres
_LARGEST = 4.0  # pixels for that
_ROOM_FOR_FEW = 1500  # square pixels of map to a house
_SMALLEST_BY_ROOM = ((50, 200, _ROOM_FOR_FEW), (1.0, 1.5, 2.5))
_CONNECTIONS_FROM = 0.5  # pixels to a metre
_EDGES_FROM = 2.0


class CustomerPainter:
    def __init__(
        self, painter: QPainter, geometry: Geometry, style: MapStyle, view: Viewport, area: QRectF
    ) -> None:
        self._painter, self._geometry, self._style, self._view = painter, geometry, style, view
        self._points = view.to_pixels(geometry.customers.positions)
        x, y = self._points.T
        self._seen = (x > -10) & (y > -10) & (x < area.right() + 10) & (y < area.bottom() + 10)
        self._pixels_per_metre = view.scale / geometry.network.map_scale
        room = area.width() * area.height() / max(self._seen.sum(), 1)
        smallest = float(np.interp(room, *_SMALLEST_BY_ROOM))
        self._is_carpet = room < _ROOM_FOR_FEW
        self._radius = min(max(_HALF_A_HOUSE * self._pixels_per_metre, smallest), _LARGEST)

    def _stamp(self, chosen: Array, draw: Callable[..., None], radius: float, **look: object) -> None:
        points = self._points[self._seen & chosen]
        stamp(self._painter, points, 2 * radius, partial(draw, radius=radius, **look))

    def highlight(self, ids: Collection[str]) -> None:
        self._stamp(self._geometry.customers.among(ids), draw_houses, self._radius + 4, fill=colours().halo)

    def paint(self) -> None:
        theme, shading, left_out = colours(), self._style.shading, self._geometry.customers.left_out
        if self._pixels_per_metre >= _CONNECTIONS_FROM:
            self._paint_connections()
        plain, is_pale = ~left_out, self._is_carpet and self._style.is_town
        if shading and not shading.of_links:
            known, shades = ~np.isnan(shading.at_customers), shading.shades(shading.at_customers)
            fills = shading.pale_colours if is_pale else shading.colours
            for shade in reversed(range(len(fills))):  # the lowest on top
                edge = shading.colours[shade] if is_pale else theme.muted
                look = {"fill": fills[shade], "edge": edge if self._radius > _EDGES_FROM else ""}
                self._stamp(known & (shades == shade), draw_houses, self._radius, **look)
            plain &= ~known
        self._stamp(plain, draw_houses, self._radius, fill=theme.border if self._is_carpet else theme.faint)
        self._stamp(left_out, draw_left_out, max(self._radius, 2.0))

    def paint_faults(self) -> None:
        for fault in CUSTOMER_FAULTS:
            points = self._points[self._seen & self._style.faults[fault]]
            stamp_faults(self._painter, points, fault, self._radius + 0.5)

    def _paint_connections(self) -> None:
        if found := connections_at_hand(self._geometry.network):
            frontages = self._view.to_pixels(found.frontages[self._seen])
            lines = np.stack([self._points[self._seen], frontages], axis=1)
            draw_lines(
                self._painter, lines, pen(colours().border if self._is_carpet else colours().faint, 0.7)
            )
