"""The import's own map: the project as it would be, with the customers, the area and what is flagged."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import numpy as np
import shapely
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QPainter

from wdsdesigner.formats.gis.importing import Imported
from wdsdesigner.formats.gis.log import Remark, Severity
from wdsdesigner.formats.gis.plan import Outline, Place
from wdsdesigner.gui.gis.tools import AreaTool, PlacingTool, Underlaid
from wdsdesigner.gui.map.geometry import Array, Viewport
from wdsdesigner.gui.map.symbols import draw_fault, draw_lines, pen, stamp
from wdsdesigner.gui.map.tools.tool import Pointer, Tool
from wdsdesigner.gui.map.view import MapView
from wdsdesigner.gui.shell.theme import colours
from wdsdesigner.gui.state.document import Document
from wdsdesigner.gui.state.selection import Selection
from wdsdesigner.model.derived.customers import loaded_junctions
from wdsdesigner.model.network import Network, Point, base_demand, lacks_elevation
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import Fault

_CLOSEST_VIEW = 300.0  # metres across
_MARGIN = 40


def _edges(area: shapely.Geometry | None) -> Array:
    points, rings = shapely.get_coordinates(shapely.get_rings(shapely.get_parts(area)), return_index=True)
    return np.stack([points[:-1], points[1:]], axis=1)[rings[1:] == rings[:-1]]


class _Marks:
    """What the project itself will not show."""

    def __init__(self, view: MapView, imported: Imported | None) -> None:
        self._view, remarks = view, imported.remarks if imported else ()
        self._area = _edges(imported.area if imported else None)
        self._flagged = _places(
            view, (r for r in remarks if r.severity == Severity.WARNING), with_links=False
        )
        lacking = _places(view, (r for r in remarks if r.severity == Severity.BLOCKER))
        # Before any elevation is given, marks on every junction would say nothing.
        has_ground = not all(map(lacks_elevation, view.drawing.network.junctions))
        self._lacking = lacking if has_ground else lacking[:0]
        links = [view.drawing.link_index[link] for remark in remarks for link in remark.links]
        self._strays = view.drawing.segments[np.isin(view.drawing.owners, links)]

    def paint(self, painter: QPainter) -> None:
        theme, to_pixels = colours(), self._view.viewport.to_pixels
        edge = pen(theme.accent, 1.6)
        edge.setStyle(Qt.PenStyle.DashLine)
        draw_lines(painter, to_pixels(self._area), edge)
        draw_lines(painter, to_pixels(self._strays), pen(theme.warning, 3))
        for points, shape in ((self._flagged, Fault.SINGLE_PATH), (self._lacking, Fault.UNSUPPLIED)):
            stamp(painter, to_pixels(points), 12, partial(draw_fault, fault=shape, radius=4.5))


def _places(view: MapView, remarks: Iterable[Remark], with_links: bool = True) -> Array:
    found = [np.empty((0, 2))]
    for remark in remarks:
        found += [
            np.reshape(remark.points, (-1, 2)),
            view.drawing.points_of(remark.nodes, remark.links if with_links else ()),
        ]
    return np.concatenate(found)


class PreviewMap(MapView):
    placed = Signal(object)  # a Place
    outlined = Signal(object)  # an Outline

    def __init__(self, project: Project) -> None:
        document = Document()
        super().__init__(document, Selection(document), self._read_out)
        document.setParent(self)
        self.setAccessibleName("Preview")
        self._before = project
        self.show_import(None)
        self.use_for_panning()

    def _paint_marks(self, painter: QPainter) -> None:
        self._marks.paint(painter)

    def _in_its_system(self, point: Point) -> Point:
        """With that system named, a place stays true when another import draws the map in another."""
        return point[0] / self.drawing.network.x_scale, point[1]

    def use_for_panning(self) -> None:
        self.use(Underlaid(self, self._paint_marks))

    def use_for_placing(self) -> None:
        def place(point: Point) -> None:
            self.placed.emit(Place(point=self._in_its_system(point), system=self.drawing.network.crs))

        self.use(PlacingTool(self, self._paint_marks, place))

    def use_for_outlining(self) -> None:
        def outline(points: list[Point]) -> None:
            corners = tuple(map(self._in_its_system, points))
            self.outlined.emit(Outline(corners=corners, system=self.drawing.network.crs))

        self.use(AreaTool(self, self._paint_marks, outline))
        self.setFocus()

    def show_import(self, imported: Imported | None) -> None:
        shown = replace(self._before, network=imported.network) if imported else self._before
        self._show(replace(shown, backdrop=(imported and imported.backdrop) or shown.backdrop), imported)

    def show_sketch(self, network: Network) -> None:
        self._show(replace(self._before, network=network), None)

    def _show(self, project: Project, imported: Imported | None) -> None:
        """The view stays where the user has put it, unless that is now empty."""
        self.document.open(replace(project, front=(), kept=(), what_if=None), None)
        tool, self.tool = self.tool, Tool(self)  # or an outline that is half drawn would be dropped
        self.show_design(None, None)
        self.tool = tool
        self._marks = _Marks(self, imported)
        pixels = self.viewport.to_pixels(self.drawing.all_points()).tolist()
        if self._fitted or not any(QRectF(self.rect()).contains(QPointF(*pixel)) for pixel in pixels):
            self.fit()

    def reveal(self, remark: Remark) -> None:
        self.selection.set(remark.nodes, remark.links)
        points = _places(self, [remark])
        if len(points):
            middle = points.mean(axis=0)
            reach = _CLOSEST_VIEW / 2 / self.drawing.network.map_scale
            points = np.concatenate([points, [middle - reach, middle + reach]])
            self._move(Viewport.fitting(points, self.width(), self.height(), _MARGIN))

    def _read_out(self, at: Pointer) -> str:
        network, units = self.drawing.network, self.map_style.measures
        if at.link:
            link = network.links[self.drawing.link_index[at.link]]
            return f"{units.length.show(link.length, 1)}, cost factor {link.cost_factor:g}"
        if at.node and (index := self.drawing.node_index[at.node]) < len(network.junctions):
            junction = loaded_junctions(network)[index]
            ground = "not known" if lacks_elevation(junction) else units.length.show(junction.elevation)
            return f"Elevation {ground}, demand {units.flow.show(base_demand(junction), 3)}"
        return ""
