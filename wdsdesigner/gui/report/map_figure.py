"""A design's map with its legend, close on the new works where they are a small part of the model."""

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter

from wdsdesigner.gui.map.geometry import Array, Geometry, Viewport
from wdsdesigner.gui.map.legend import MapLegend
from wdsdesigner.gui.map.painter import MapPainter
from wdsdesigner.gui.map.style import MapStyle
from wdsdesigner.gui.map.symbols import pen
from wdsdesigner.gui.report.page import Drawing, font, stacked
from wdsdesigner.gui.shell.theme import LIGHT
from wdsdesigner.gui.state.case_view import Colouring, governing_view
from wdsdesigner.model.derived.priced_works import is_at_a_node, priced_works
from wdsdesigner.model.derived.schemes import scheme_of
from wdsdesigner.model.edits.placing import with_every_place
from wdsdesigner.model.network import is_designed
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import Assessment

_MARGIN = 34
_SMALL_PART = 0.4  # of the model's extent
_FEW_NODES = 60
_FINE = 0.72  # the size of symbols and labels on a map with more
_LEAST_HEIGHT = 280


def _legend(style: MapStyle, width: float) -> Drawing:
    legend = MapLegend()
    legend.setFont(font(10.5))
    legend.resize(int(width), 1)
    legend.show_style(style)

    def draw(painter: QPainter) -> None:
        painter.setFont(font(10.5))
        legend.draw(painter)

    return Drawing(legend.minimumHeight(), draw)


class MapFigures:
    def __init__(self, project: Project, design: Assessment) -> None:
        self._project, self._design = project, design
        self._geometry = geometry = Geometry(with_every_place(project.network)).with_works(
            project, design.design.works
        )
        self._style = MapStyle(project, design)
        self._whole = geometry.offered.all_points()
        designed = [link.id for link in project.network.links if is_designed(link)]
        priced = priced_works(scheme_of(project, design.design.works))
        nodes = [work.place for work in priced if is_at_a_node(work)]
        links = [*design.design.diameters, *design.design.relined]
        links += (work.place for work in priced if not is_at_a_node(work))
        works = geometry.points_of(nodes, links or designed)
        self._works: Array | None = None
        if len(works) and len(geometry.nodes) > _FEW_NODES:
            reach = max(0.1 * np.ptp(works, axis=0).max(), 2 * geometry.spacing)
            box = np.array([works.min(axis=0) - reach, works.max(axis=0) + reach])
            if np.ptp(box, axis=0).max() < _SMALL_PART * np.ptp(self._whole, axis=0).max():
                self._works = box

        self._shown = self._whole if self._works is None else self._works
        self.is_close_up, self.is_crowded = self._works is not None, self._has_many_nodes(self._shown)

    def main(self, width: float, most_height: float) -> Drawing:
        return self._with_legend(self._style, self._shown, width, most_height)

    def coloured(self, colouring: Colouring, width: float, most_height: float) -> Drawing:
        case_view = governing_view(self._project, self._design)._replace(colouring=colouring)
        style = MapStyle(self._project, self._design, case_view=case_view)
        return self._with_legend(style, self._shown, width, most_height)

    def overview(self, width: float, most_height: float) -> Drawing:
        return self._with_legend(self._style, self._whole, width, most_height, framed=self._works)

    def _has_many_nodes(self, points: Array) -> bool:
        nodes, *_ = self._geometry.within(points.min(axis=0), points.max(axis=0))
        return len(nodes) > _FEW_NODES

    def _with_legend(
        self, style: MapStyle, points: Array, width: float, most: float, framed: Array | None = None
    ) -> Drawing:
        legend = _legend(style, width)
        across, up = np.ptp(points, axis=0)
        height = min(max(width * up / (across or up or 1.0) + _MARGIN, _LEAST_HEIGHT), most - legend.height)
        scale = _FINE if self._has_many_nodes(points) else 1.0
        area = QRectF(0, 0, width / scale, height / scale)
        view = Viewport.fitting(points, area.width(), area.height(), _MARGIN)

        def draw(painter: QPainter) -> None:
            painter.scale(scale, scale)
            painter.setClipRect(area)
            painter.setFont(font(12))
            MapPainter(painter, self._geometry, style, view, area).paint()
            painter.setBrush(Qt.BrushStyle.NoBrush)
            if framed is not None:
                (left, bottom), (right, top) = view.to_pixels(framed)
                for colour, thickness in ((LIGHT.surface, 8), (LIGHT.text, 3)):
                    painter.setPen(pen(colour, thickness))
                    painter.drawRect(QRectF(left, top, right - left, bottom - top).adjusted(-12, -12, 12, 12))
            painter.setPen(pen(LIGHT.border, 2))
            painter.drawRect(area)

        return stacked(Drawing(height, draw), legend)
