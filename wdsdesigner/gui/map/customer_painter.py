"""Drawing the customers, small and under the pipes."""

from collections.abc import Callable, Collection
from functools import partial

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from wdsdesigner.gui.map.geometry import Array, Geometry, Viewport
from wdsdesigner.gui.map.style import MapStyle
from wdsdesigner.gui.map.symbols import draw_fault, draw_houses, draw_left_out, draw_lines, pen, stamp
from wdsdesigner.gui.shell.theme import colours
from wdsdesigner.gui.state.customers import connections_at_hand
from wdsdesigner.model.results import CUSTOMER_FAULTS

_HALF_A_HOUSE = 3.0  # metres
_SMALLEST, _SMALLEST_OF_FEW, _LARGEST = 1.0, 2.5, 4.0  # pixels for that
_FEW = 500
_CONNECTIONS_FROM = 0.5  # pixels to a metre
_FAULT_MARKS_FROM = 2.5  # pixels: a smaller one would not be found
_EDGES_FROM = 2.0
_PALING = 0.3


def _paled(colour: str) -> str:
    """From afar houses are a carpet, on which the pipes must stand out."""
    own, grey = np.array([QColor(each).toTuple() for each in (colour, colours().faint)])
    return QColor(*(own + _PALING * (grey - own)).round().astype(int).tolist()).name()


class CustomerPainter:
    def __init__(
        self, painter: QPainter, geometry: Geometry, style: MapStyle, view: Viewport, area: QRectF
    ) -> None:
        self._painter, self._geometry, self._style, self._view = painter, geometry, style, view
        self._points = view.to_pixels(geometry.customers.positions)
        x, y = self._points.T
        self._seen = (x > -10) & (y > -10) & (x < area.right() + 10) & (y < area.bottom() + 10)
        self._pixels_per_metre = view.scale / geometry.network.map_scale
        smallest = _SMALLEST if self._seen.sum() > _FEW else _SMALLEST_OF_FEW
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
        plain = ~left_out
        if shading and not shading.of_links:
            known, shades = ~np.isnan(shading.at_customers), shading.shades(shading.at_customers)
            edge = theme.muted if self._radius > _EDGES_FROM else ""
            for shade, colour in reversed(list(enumerate(shading.colours))):  # the lowest on top
                fill = colour if edge else _paled(colour)
                self._stamp(known & (shades == shade), draw_houses, self._radius, fill=fill, edge=edge)
            plain &= ~known
        self._stamp(plain, draw_houses, self._radius, fill=theme.faint)
        self._stamp(left_out, draw_left_out, max(self._radius, 2.0))

    def paint_faults(self) -> None:
        for fault in CUSTOMER_FAULTS:
            radius = max(self._radius + 0.5, _FAULT_MARKS_FROM)
            self._stamp(self._style.faults[fault], draw_fault, radius, fault=fault)

    def _paint_connections(self) -> None:
        if found := connections_at_hand(self._geometry.network):
            frontages = self._view.to_pixels(found.frontages[self._seen])
            lines = np.stack([self._points[self._seen], frontages], axis=1)
            draw_lines(self._painter, lines, pen(colours().faint, 0.7))
