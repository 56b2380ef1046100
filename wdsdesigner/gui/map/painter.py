"""Drawing the network, a batch of like things at a time."""

from collections.abc import Callable, Collection, Iterable
from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from wdsdesigner.gui.map.customer_painter import CustomerPainter
from wdsdesigner.gui.map.geometry import Array, Geometry, Viewport
from wdsdesigner.gui.map.labels import Labels
from wdsdesigner.gui.map.style import THINNEST, MapStyle
from wdsdesigner.gui.map.symbols import (
    draw_dots,
    draw_emitters,
    draw_fault,
    draw_fires,
    draw_fitting,
    draw_frame,
    draw_lines,
    draw_ring,
    draw_sources,
    draw_summits,
    draw_tanks,
    fitting_centre,
    fitting_of,
    pen,
    stamp,
    stamp_faults,
)
from wdsdesigner.gui.map.works_painter import WorksPainter
from wdsdesigner.gui.shell.theme import colours, mixed
from wdsdesigner.gui.state.case_view import Colouring
from wdsdesigner.model.network import device_junctions
from wdsdesigner.model.results import TANK_FAULTS, Fault

_ROOMY = 60.0  # pixels between nodes, from which symbols have their full size
_LABELS_FROM = 40.0  # likewise for their labels
_ENDS_FROM = 20.0  # pixels to the metre, from which a device's symbol no longer hides its junctions
_CROWD = 1200  # segments in sight, from which lines are plain: no dashes and no round ends
_MOST_LABELS = 300
_CALL_OUTS_FROM = 200  # pixels of height; on a lower map, one would hide most of the network
_THINNEST_BY_SPACING = ((2.0, 4.0, _LABELS_FROM), (1.0, 1.5, THINNEST))  # pixels
_MOST_WIDE_LINES = 4000  # Qt takes many times longer over a line that is wider than a pixel
_LEAST_LEAD = 0.6  # the share of its greater width that a main keeps from afar
_PALING_OF_ROUTES = 0.35
_REPLACING_FAULTS = (Fault.UNSUPPLIED, Fault.LOW_PRESSURE, Fault.HIGH_PRESSURE, Fault.HIGH_STATIC_PRESSURE)
_CORNERS = ((0.7, -0.7), (-0.7, -0.7), (0.7, 0.7), (-0.7, 0.7))
_SIDES = ((0.0, -1.0), (0.0, 1.0), (1.0, 0.0), (-1.0, 0.0))


class MapPainter:
    """One painting of the map. The works of the style's design are put into the `geometry` that is drawn."""

    def __init__(
        self, painter: QPainter, geometry: Geometry, style: MapStyle, view: Viewport, area: QRectF
    ) -> None:
        geometry = geometry.with_works(style.offered, style.works.chosen)
        self._painter, self._geometry, self._style = painter, geometry, style
        self._nodes = view.to_pixels(geometry.nodes)
        self._segments = view.to_pixels(geometry.segments)
        corner = np.array([area.right(), area.bottom()]) + 10
        self._node_seen = ((self._nodes > -10) & (self._nodes < corner)).all(axis=1)
        starts, ends = self._segments[:, 0], self._segments[:, 1]
        self._segment_seen = ((np.maximum(starts, ends) > -10) & (np.minimum(starts, ends) < corner)).all(
            axis=1
        )
        self._crowded = self._segment_seen.sum() > _CROWD
        self._view, self._area = view, area
        self._customers = CustomerPainter(painter, geometry, style, view, area)
        self._spacing = geometry.spacing * view.scale
        self._size = min(max(self._spacing / _ROOMY, 0.05) ** 0.6, 1.0)
        self._radius = 6 * self._size
        self._junction_radius = self._radius * (
            0.6 if geometry.network.customers else 0.8 if style.is_town else 1
        )
        self._is_afar = style.is_town and self._spacing < _LABELS_FROM
        self._is_source = np.arange(len(self._nodes)) >= len(geometry.network.junctions)
        self._is_added = np.zeros(len(self._nodes), bool)
        self._is_added[[geometry.node_index[node] for node in style.works.added_nodes]] = True
        if view.scale / geometry.network.map_scale < _ENDS_FROM:
            self._is_added[
                [
                    geometry.node_index[node]
                    for node in device_junctions(geometry.network) & geometry.node_index.keys()
                ]
            ] = True
        self._works = WorksPainter(painter, geometry, style, view, self._size)
        self._named_marks: list[tuple[str, Array, str]] = []  # each with its place and its colour
        self._labels = Labels(painter, area)
        self._theme = colours()

    def highlight(self, nodes: Iterable[str], links: Iterable[str], customers: Collection[str]) -> None:
        """A halo, to be painted before all else."""
        geometry = self._geometry
        halo, parts = self._theme.halo, self._style.works.parts_of(links)
        chosen = np.zeros(len(self._style.widths), bool)
        chosen[[geometry.link_index[link] for link in parts if link in geometry.link_index]] = True
        self._lines(chosen, pen(halo, 3 + 12 * self._size))
        for link in (number for number, _ in self._style.devices if chosen[number]):  # it may have no length
            for start, end in self._segments[geometry.owners == link][:1]:
                self._dots(self._fitting_centre(link, start, end)[None], 15, halo, halo)
        rows = [geometry.node_index[node] for node in nodes if node in geometry.node_index]
        self._dots(self._nodes[rows], 3 + 2 * self._radius, halo, halo)
        self._customers.highlight(customers)

    def paint(self, labels: bool = True) -> None:
        style, theme = self._style, self._theme
        self._customers.paint()
        if self._is_afar:
            self._paint_junctions_from_afar()
        self._paint_routes()
        self._named_marks = [(*site, theme.muted) for site in self._works.paint_sites()]
        self._paint_pipes()
        if not self._is_afar:
            self._paint_junctions()
        self._paint_node_marks()
        self._customers.paint_faults()
        self._paint_fittings()
        summits = self._view.to_pixels(style.summits)
        stamp(self._painter, summits, 14, partial(draw_summits, radius=5 + 3 * self._size))
        self._paint_critical(style.critical, style.critical_text, draw_ring, theme.bad)
        self._paint_critical(style.critical_in_new_works, style.new_works_text, draw_frame, theme.accent)
        if labels:
            self._paint_labels()

    def _lines(self, links: Array, line_pen: QPen, dashes: tuple[float, ...] = ()) -> None:
        if self._crowded:
            line_pen.setCapStyle(Qt.PenCapStyle.FlatCap)
        elif dashes and 15 < self._spacing < 5000:
            line_pen.setDashPattern(list(dashes))
        draw_lines(self._painter, self._segments[self._segment_seen & links[self._geometry.owners]], line_pen)

    def _dots(self, points: Array, radius: float, fill: str, edge: str) -> None:
        stamp(self._painter, points, radius + 1, partial(draw_dots, radius=radius, fill=fill, edge=edge))

    def _paint_routes(self) -> None:
        style, theme = self._style, self._theme
        unbuilt, thin = style.widths == 0, 0.0 if self._crowded else 1.0  # Qt is quickest at hairlines
        self._lines(style.excluded, pen(theme.border if self._crowded else theme.faint, thin), (0.1, 4))
        candidates = unbuilt & ~style.excluded & ~style.required & ~style.dropped
        unused = (
            mixed(theme.faint, theme.surface, _PALING_OF_ROUTES)
            if self._is_afar and self._crowded
            else theme.faint
        )
        self._lines(candidates, pen(unused if style.has_design else theme.muted, thin), (4, 4))
        self._lines(unbuilt & style.required, pen(theme.text, 1 + self._size))
        self._lines(style.dropped, pen(theme.bad, 1 + 1.5 * self._size), (2, 3))

    def _pipe_widths(self) -> Array:
        """In half pixels, so that there are few to draw. From afar, mains keep their lead over the rest."""
        style = self._style
        thinnest = float(np.interp(self._spacing, *_THINNEST_BY_SPACING))
        if (self._segment_seen & (style.widths > 0)[self._geometry.owners]).sum() > _MOST_WIDE_LINES:
            thinnest = 1.0
        widths = thinnest + (style.widths - THINNEST) * max(self._size, _LEAST_LEAD)
        if style.existing.any():  # an extension must stand out from the model around it
            widths = np.where(style.existing, (style.widths * self._size).clip(1), widths + 1 - self._size)
        return (2 * widths).round() / 2 * (style.widths > 0)

    def _paint_pipes(self) -> None:
        style, theme, widths = self._style, self._theme, self._pipe_widths()
        for links, colour in (
            (style.replaced, theme.text),
            (style.hanging_links, theme.caution),
            (style.faulty_links, theme.bad),
        ):
            for width in np.unique(widths[links]):  # a casing, which any colour can lie in
                self._lines(links & (widths == width), pen(colour, width + 2 + 4 * self._size))
        layers = [
            (style.existing, theme.faint),
            (~style.existing & ~style.added & ~style.resized, theme.faint if style.compares else theme.pipe),
            (style.added, theme.good),
            (style.resized, theme.warning),
        ]
        if style.shading and style.shading.of_links and not style.compares:
            known = ~np.isnan(style.shading.values)
            shades = style.shading.shades(style.shading.values)
            layers = [
                (~known, theme.faint),
                *((known & (shades == n), c) for n, c in enumerate(style.shading.colours)),
            ]
        for links, colour in layers:
            for width in np.unique(widths[links & (widths > 0)]):
                self._lines(links & (widths == width), pen(colour, width))
        for width in np.unique(widths[style.relined]):
            self._lines(style.relined & (widths == width), pen(theme.pipe, width + 1 + 3 * self._size))
            self._lines(style.relined & (widths == width), pen(theme.surface, max(width - 1, 1)))
        self._works.paint_on_pipes(widths)
        marked = style.shut.copy()
        marked[[number for number, _ in style.devices]] = True
        self._painter.setPen(pen(theme.surface, 1))
        self._painter.setBrush(QColor(theme.text))
        for link, middle, along in self._long_links(34, (style.directions != 0) & ~marked):
            ahead = along * style.directions[link] * (3.6 + widths[link] * 0.45)
            aside = np.array([-ahead[1], ahead[0]]) * 0.85
            corners = (middle + 1.2 * ahead, middle - ahead + aside, middle - ahead - aside)
            self._painter.drawPolygon([QPointF(*corner) for corner in corners])
            self._labels.reserve(middle[None])

    def _long_links(self, least_pixels: float, links: Array) -> Iterable[tuple[int, Array, Array]]:
        """Each chosen link with room on it: its index, the middle and the direction of its main segment."""
        main = self._geometry.main_segments
        main = main[self._segment_seen[main] & links[self._geometry.owners[main]]]
        if len(main) > 2 * _MOST_LABELS:
            return ()
        owners, ends = self._geometry.owners[main], self._segments[main]
        along = ends[:, 1] - ends[:, 0]
        lengths = np.linalg.norm(along, axis=1)
        rows = (self._geometry.link_lengths[owners] * self._view.scale >= least_pixels) & (lengths > 0)
        return zip(
            owners[rows].tolist(), ends[rows].mean(axis=1), along[rows] / lengths[rows, None], strict=True
        )

    def _plain_junctions(self) -> tuple[Array, Array]:
        """The places of those in sight that have no other mark, and the shade of each: -1 for none."""
        style, shading = self._style, self._style.shading
        plain = self._node_seen & ~self._is_source & ~self._is_added
        plain &= ~np.any([style.faults[fault] for fault in _REPLACING_FAULTS], axis=0)
        if not shading or shading.of_links:
            return self._nodes[plain], np.full(plain.sum(), -1)
        values = shading.values[plain]
        return self._nodes[plain], np.where(np.isnan(values), -1, shading.shades(values))

    def _paint_junctions_from_afar(self) -> None:
        """As a pale ground under the pipes. Those without a figure would only chop the pipes up."""
        points, shades = self._plain_junctions()
        has_houses = self._geometry.network.customers  # which are the ground then
        radius = self._junction_radius if has_houses else min(max(0.42 * self._spacing, 1.5), 6.0)
        for shade, colour in enumerate(self._style.shading.pale_colours if self._style.shading else ()):
            self._dots(points[shades == shade], radius, colour, colour)

    def _paint_junctions(self) -> None:
        style, theme, radius = self._style, self._theme, self._junction_radius
        points, shades = self._plain_junctions()
        shading = style.shading if style.shading and not style.shading.of_links else None
        bare = radius * (0.5 if style.shading and not shading else 0.8)
        self._dots(points[shades < 0], bare, theme.surface, theme.faint if style.has_design else theme.muted)
        for shade, colour in enumerate(shading.colours if shading else ()):
            self._dots(points[shades == shade], radius, colour, theme.text if radius > 3 else colour)

    def _paint_node_marks(self) -> None:
        style, radius = self._style, self._junction_radius
        gate = partial(draw_fault, fault=Fault.SINGLE_PATH, radius=max(radius, 2.0))
        gates = self._node_seen & (style.gates | style.faults[Fault.SINGLE_PATH])
        stamp(self._painter, self._nodes[gates], 2 * radius + 4, gate)
        for fault in _REPLACING_FAULTS:
            stamp_faults(self._painter, self._nodes[self._node_seen & style.faults[fault]], fault, radius)
        spray = partial(draw_emitters, radius=radius)
        stamp(self._painter, self._nodes[self._node_seen & style.emitters], 2 * radius + 2, spray)
        draw_fires(self._painter, self._nodes[style.burning], max(radius, 5.0))
        for draw, sources in ((draw_sources, self._is_source & ~style.tanks), (draw_tanks, style.tanks)):
            draw(self._painter, self._nodes[self._node_seen & sources], 5 + 4 * self._size)
        for fault in TANK_FAULTS:
            draw_fault(
                self._painter, self._nodes[self._node_seen & style.faults[fault]], fault, 5 + 4 * self._size
            )
        if self._node_seen.sum() <= _MOST_LABELS:
            self._labels.reserve(self._nodes[self._node_seen], radius / 2)

    def _paint_fittings(self) -> None:
        """Pumps keep their size at any scale; valves may come in hundreds, and shrink with the pipes."""
        style, main = self._style, self._geometry.main_segments
        marks = {number: fitting_of(link) for number, link in style.devices if not style.excluded[number]}
        marks |= dict.fromkeys(np.flatnonzero(style.shut).tolist(), "Closed")
        main = main[self._segment_seen[main] & np.isin(self._geometry.owners[main], list(marks))]
        for link, (start, end) in zip(
            self._geometry.owners[main].tolist(), self._segments[main], strict=True
        ):
            faulty = bool(style.faulty_devices[link])
            shrinks = len(main) > 40 and marks[link] != "Pump" and not faulty
            radius = 2 + 6 * self._size if shrinks else 5.5 + 2.5 * self._size
            beside = self._works.valve_place(link, self._radius + radius + 5)
            centre, way = beside or (self._fitting_centre(link, start, end), end - start)
            draw_fitting(self._painter, marks[link], QPointF(*centre), way, radius, faulty)
            self._labels.reserve(centre[None], radius)
            if text := style.works.link_labels.get(self._geometry.network.links[link].id):
                self._named_marks.append((text, centre, self._theme.text))

    def _fitting_centre(self, link: int, start: Array, end: Array) -> Array:
        return fitting_centre(start, end, self._is_source[self._geometry.ends[link, 0]])

    def _paint_critical(
        self, node: str | None, text: str, mark: Callable[[QPainter, QPointF, float], None], colour: str
    ) -> None:
        if (place := self._geometry.place_of(node)) is None:
            return
        point, radius = self._view.to_pixels(place), self._radius + 8
        if not self._area.adjusted(-10, -10, 10, 10).contains(QPointF(*point)):
            return
        mark(self._painter, QPointF(*point), radius)
        self._labels.reserve(point[None], radius)
        if self._area.height() < _CALL_OUTS_FROM:
            return
        steps = np.linspace(0, 1, 1 if self._crowded else 9)[:, None, None]
        built = self._segments[self._segment_seen & (self._style.widths[self._geometry.owners] > 0)]
        ink = (built[:, 0] * steps + built[:, 1] * (1 - steps)).reshape(-1, 2)
        scale_bar = np.array([(self._area.right() - x, self._area.bottom() - 12) for x in range(0, 200, 4)])
        nodes = np.repeat(self._nodes, 1 if self._crowded else 6, axis=0)  # worse to hide than a pipe
        sources = np.repeat(self._nodes[self._is_source], 60, axis=0)  # and worst of all
        self._labels.call_out(
            text, point, radius + 4, np.concatenate([nodes, sources, ink, scale_bar]), colour
        )

    def _paint_labels(self) -> None:
        """In the order of their claim to the room."""
        font = self._painter.font()
        font.setPointSizeF(font.pointSizeF() * 0.9)
        self._painter.setFont(font)
        style = self._style
        labelled = style.added | style.dropped | style.resized if style.compares else style.diameters > 0
        is_old = style.existing & ~style.relined
        self._labels.keep_off(
            self._segments[self._segment_seen & (labelled & ~is_old)[self._geometry.owners]]
        )
        for text, point, colour in self._named_marks[:_MOST_LABELS]:
            self._labels.place(text, point, (*_SIDES, *_CORNERS), 13, colour)
        named = self._node_seen & ~self._is_added
        self._label_nodes(named & self._is_source)
        left_off = self._label_links(labelled & ~is_old)
        if self._spacing > _LABELS_FROM and self._node_seen.sum() <= _MOST_LABELS:
            self._label_nodes(named & ~self._is_source)
        # An old pipe's size, alone beside its duplicate, would be read as the duplicate's.
        self._label_links(labelled & is_old & ~np.isin(self._geometry.pairs, self._geometry.pairs[left_off]))

    def _label_nodes(self, nodes: Array) -> None:
        shading = self._style.shading
        for index in np.flatnonzero(nodes)[::-1][:_MOST_LABELS]:
            gap = 11 if self._is_source[index] else self._radius + 1
            text = self._geometry.node_ids[index]
            text = self._style.works.node_labels.get(text, text)
            if shading and shading.colouring == Colouring.PRESSURE and not np.isnan(shading.values[index]):
                text += f": {shading.number(shading.values[index])}"
            self._labels.place(text, self._nodes[index], _CORNERS, gap, self._theme.text)

    def _label_links(self, links: Array) -> Array:
        """Returns those that got no label."""
        style, theme, left_off = self._style, self._theme, links.copy()
        for link, middle, way in self._long_links(52, links):
            if text := self._link_text(link):
                colour = theme.text if style.compares else theme.muted if style.existing[link] else theme.pipe
                gap, beside = (
                    4 + style.widths[link] / 2,
                    self._geometry.middle_of_parallels(link, style.widths > 0),
                )
                avoided = None if beside is None else self._view.to_pixels(beside)
                left_off[link] = not self._labels.place_along(text, middle, way, gap, colour, avoided)
        return left_off

    def _link_text(self, link: int) -> str:
        style, shading, name = self._style, self._style.shading, self._geometry.network.links[link].id
        size = style.names.get(name, "none")
        if style.compares:
            return f"{style.former_names.get(style.works.origin(name), 'none')} → {size}"
        if shading and shading.of_links and shading.colouring not in (Colouring.SIZE, Colouring.ZONE):
            return "" if np.isnan(shading.values[link]) else shading.number(shading.values[link])
        return size
