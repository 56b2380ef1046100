"""The whole of the works at a glance, with the plan sheets' places on it."""

from collections.abc import Mapping, Sequence

import numpy as np
import shapely
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from wdsdesigner.gui.drawings.ink import GREY, RED, Letters, Stroke, box, polyline
from wdsdesigner.gui.map.geometry import Array, Viewport
from wdsdesigner.gui.map.symbols import draw_lines, draw_sources
from wdsdesigner.gui.report.page import Drawing
from wdsdesigner.gui.shell.theme import LIGHT
from wdsdesigner.model.derived.drawing import course
from wdsdesigner.model.derived.pipelines import Pipeline
from wdsdesigner.reports.drawings.subject import Subject
from wdsdesigner.reports.drawings.tiles import Tile

_USUAL_NUMBER, _SMALLEST_NUMBER = 20.0, 4.5
_PIPES = "#6f9fd0"  # pale, so that the numbers stand out


def area_of(view: Viewport, corners: Array) -> QRectF:
    return QRectF(*(QPointF(*corner) for corner in view.to_pixels(corners))).normalized()


def _segments(shapes: Array) -> Array:
    points, owners = shapely.get_coordinates(shapes, return_index=True)
    return np.stack([points[:-1], points[1:]], axis=1)[owners[1:] == owners[:-1]]


class KeyPlan:
    def __init__(self, subject: Subject, sheets: Mapping[Tile, int]) -> None:
        self._subject, self._sheets = subject, sheets
        self._extent = np.concatenate([tile.corners for tile in sheets] or [np.zeros((0, 2))])

    def _course(self, line: Pipeline) -> Array:
        courses = (
            course(leg.link, self._subject.at)[:: 1 if leg.entry == leg.link.start else -1]
            for leg in line.legs
        )
        return np.array([point for points in courses for point in points])

    def drawing(
        self, width: float, most_height: float, here: Tile | None = None, lines: Sequence[Pipeline] = ()
    ) -> Drawing:
        """It marks the sheet that is `here`, or the `lines` whose sections a sheet has."""
        courses = [self._course(line) for line in lines]
        points = np.concatenate([self._extent, *courses])
        across, up = np.ptp(points, axis=0)
        height = min(width * up / across, most_height) if across else most_height
        view = Viewport.fitting(points, width, height, 1)

        sources = np.array([self._subject.at[source.id] for source in self._subject.network.sources])
        inside = ((sources >= points.min(axis=0)) & (sources <= points.max(axis=0))).all(axis=1)

        def draw(painter: QPainter) -> None:
            if here:
                painter.fillRect(area_of(view, here.corners), QColor(LIGHT.caution))
            shapes = shapely.simplify(self._subject.shapes, 0.3 / view.scale)
            colour = LIGHT.faint if lines else _PIPES
            draw_lines(painter, view.to_pixels(_segments(shapes)), Stroke(colour, 0.3 + width / 1500).pen())
            for tile, number in self._sheets.items() if len(self._sheets) > 1 else ():
                area = area_of(view, tile.corners)
                box(painter, area, Stroke(GREY, 0.4))
                if (
                    size := min(area.height() / 2.5, max(area.height() / 8, _USUAL_NUMBER))
                ) >= _SMALLEST_NUMBER:
                    corner = (area.left() + size / 4, area.top() + 0.7 * size)
                    Letters(size, bold=tile == here).write(painter, str(number), corner, before=0)
            draw_sources(painter, view.to_pixels(sources[inside]), 2.5 + width / 400)
            for each in courses:
                polyline(painter, view.to_pixels(each), Stroke(RED, 1.3))

        return Drawing(height, draw)
