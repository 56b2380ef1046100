"""The import's own map: the project as it would be, with the demand points and what is flagged."""

from collections.abc import Iterable
from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from wdsdesigner.formats.gis.importing import Imported, with_import
from wdsdesigner.formats.gis.log import Remark, Severity
from wdsdesigner.gui.map.geometry import Array, Viewport
from wdsdesigner.gui.map.symbols import draw_dots, draw_fault, draw_lines, pen, stamp
from wdsdesigner.gui.map.tools.tool import PanTool, Pointer
from wdsdesigner.gui.map.view import MapView
from wdsdesigner.gui.shell.theme import colours
from wdsdesigner.gui.state.document import Document
from wdsdesigner.gui.state.selection import Selection
from wdsdesigner.model.derived.connections import connections
from wdsdesigner.model.derived.customers import loaded_junctions
from wdsdesigner.model.network import base_demand, lacks_elevation
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import Fault

_MOST_SERVICES = 3000  # in sight, beyond which their lines would hide the streets
_CLOSEST_VIEW = 300.0  # metres across
_MARGIN = 40


class _Marks(PanTool):
    """Pans like any map, and draws what the project itself will not show."""

    def __init__(self, view: MapView, imported: Imported | None) -> None:
        super().__init__(view)
        remarks = imported.remarks if imported else ()
        found = connections(view.drawing.network)
        self._services = np.stack([found.positions, found.frontages], axis=1)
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
        theme, to_pixels = colours(), self.view.viewport.to_pixels
        services = to_pixels(self._services)
        services = services[
            ((services[:, 0] > 0) & (services[:, 0] < self.view.size().toTuple())).all(axis=1)
        ]
        few = len(services) <= _MOST_SERVICES
        if few:
            faint = QColor(theme.accent)
            faint.setAlpha(80)
            draw_lines(painter, services, pen(faint.name(QColor.NameFormat.HexArgb), 0))
        dots = partial(draw_dots, radius=1.6 if few else 0.6, fill=theme.accent, edge=theme.accent)
        stamp(painter, services[:, 0], 2, dots)
        draw_lines(painter, to_pixels(self._strays), pen(theme.warning, 3))
        for points, shape in ((self._flagged, Fault.SINGLE_PATH), (self._lacking, Fault.UNSUPPLIED)):
            stamp(painter, to_pixels(points), 12, partial(draw_fault, fault=shape, radius=4.5))


def _places(view: MapView, remarks: Iterable[Remark], with_links: bool = True) -> Array:
    found = [
        np.array(r.points) if r.points else view.drawing.points_of(r.nodes, r.links if with_links else ())
        for r in remarks
    ]
    return np.concatenate([np.empty((0, 2)), *found])


class PreviewMap(MapView):
    def __init__(self, project: Project) -> None:
        document = Document()
        super().__init__(document, Selection(document), self._read_out)
        document.setParent(self)
        self.setAccessibleName("Preview")
        self._before = project
        self.show_import(None)

    def show_import(self, imported: Imported | None) -> None:
        """The view stays where the user has put it, unless that is now empty."""
        self.document.open(with_import(self._before, imported) if imported else self._before, None)
        self.show_design(None, None)
        self.use(_Marks(self, imported))
        pixels = self.viewport.to_pixels(self.drawing.all_points()).tolist()
        if self._fitted or not any(QRectF(self.rect()).contains(QPointF(*pixel)) for pixel in pixels):
            self.fit()

    def reveal(self, remark: Remark) -> None:
        self.selection.set(remark.nodes, remark.links)
        points = np.concatenate([_places(self, [remark]), self.drawing.points_of(remark.nodes, ())])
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
