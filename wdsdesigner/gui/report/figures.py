"""The map and the plots of a design, for the report and as PNG and SVG files."""

import html
from collections.abc import Iterator
from pathlib import Path

from PySide6.QtCore import QBuffer, QRect, QSize
from PySide6.QtGui import QColor, QImage, QImageWriter, QPaintDevice, QPainter
from PySide6.QtSvg import QSvgGenerator

from wdsdesigner.formats.replacing import replace_files
from wdsdesigner.gui.report.flow import notes_under
from wdsdesigner.gui.report.map_figure import MapFigures
from wdsdesigner.gui.report.page import (
    Drawing,
    Figure,
    banner,
    gap,
    on_paper,
    paragraph,
    resolution,
    stacked,
)
from wdsdesigner.gui.report.period_figures import PeriodFigures
from wdsdesigner.gui.report.plotting import plotted
from wdsdesigner.gui.report.svg import portable
from wdsdesigner.gui.results.pareto_plot import ParetoPlot
from wdsdesigner.gui.results.profile_plot import ProfilePlot
from wdsdesigner.gui.shell.theme import LIGHT
from wdsdesigner.gui.state.case_view import Colouring
from wdsdesigner.model.derived.origins import node_origins
from wdsdesigner.model.derived.profile import Profiles
from wdsdesigner.model.derived.scenarios import case_named, has_several_cases
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.results import Assessment
from wdsdesigner.model.units import Measures
from wdsdesigner.reports.handover.blocks import Picture, one_line
from wdsdesigner.reports.handover.designs import Handover, state_words
from wdsdesigner.reports.handover.lead import lead_of
from wdsdesigner.reports.handover.quantities import price_warnings
from wdsdesigner.reports.handover.summaries import NO_FRONT, STALE_FRONT, cost_title
from wdsdesigner.reports.works import new_zones

_FILE_WIDTH, _FILE_HEIGHT, _FILE_MARGIN = 900, 860, 16
_PNG_SHARPNESS = 2.5
_MAPS = (Picture.MAP, Picture.SIZES, Picture.ZONES, Picture.OVERVIEW)
_SURROUNDS = 90  # what a figure's title and notes take


class Figures:
    """Those of one design. Use them within `on_paper`."""

    def __init__(self, handover: Handover, design: Assessment) -> None:
        self._handover = handover
        self._project, self._design, self._period = handover.judged(design)
        self._maps = MapFigures(handover.project, design)
        self._measures = Measures(handover.project.units)

    def make(self, picture: Picture, width: float, most_height: float) -> Figure | None:
        """None for a further map that would add nothing, and for a plot of what was not simulated."""
        maps, room = self._maps, most_height - _SURROUNDS
        if picture == Picture.PROFILE:
            return self._profile(width)
        if picture == Picture.FRONT:
            return self._front(width)
        if picture not in _MAPS:
            period = self._period
            return PeriodFigures(self._project, self._design, period).make(picture, width) if period else None
        if picture == Picture.SIZES:
            return (
                Figure("Pipe sizes", maps.coloured(Colouring.SIZE, width, room), [])
                if maps.is_crowded
                else None
            )
        if picture == Picture.ZONES:
            has_zones = bool(new_zones(self._project, self._design))
            return (
                Figure("Map of the zones", maps.coloured(Colouring.ZONE, width, room), [])
                if has_zones
                else None
            )
        if picture == Picture.OVERVIEW:
            notes = ["The frame marks the new works."]
            return Figure("The whole model", maps.overview(width, room), notes) if maps.is_close_up else None
        notes = ["Line width shows the diameter. A label that has no room is left off."]
        if has_several_cases(self._project) or self._design.period:
            over = "all load cases and the period" if self._design.period else "all load cases"
            state = state_words(self._design, self._design.critical_case)
            notes[0] += f" Surplus is the least of {over}; flows are for {state}."
        return Figure("Map of the new works" if maps.is_close_up else "Map", maps.main(width, room), notes)

    def _profile(self, width: float) -> Figure:
        project, lead = self._project, lead_of(self._project, self._design, self._period)
        stations = Profiles(project, case_named(project, lead.case), lead.state).to(lead.node or "")
        if not stations:
            return Figure("Profile", None, ["There is no profile, since no junction has a known head."])
        plot = ProfilePlot()
        plot.show_profile(stations, self._measures, node_origins(project))
        plot.curves["Ground"].setFillLevel(plot.viewRange()[1][0])  # so that it needs no clipping
        whose = "the new works'" if self._design.new_works else "the"
        noun = "customer" if stations[-1].is_customer else "node"
        note = f"From {stations[0].node} along the main flow to {whose} critical {noun} {lead.node}, "
        note += f"in {lead.state_words}."
        if stations[-1].is_customer:
            note += " The square is its own ground, and the triangle the head that it needs."
        return Figure("Profile", plotted(plot, width), [note])

    def _front(self, width: float) -> Figure:
        handover, front, design = self._handover, self._handover.front, self._design
        if front is None:
            return Figure("Pareto front", None, [NO_FRONT])
        index = front.trade_off if design.indices and front.best.feasible else None
        plot, currency = ParetoPlot(), self._measures.currency
        plot.show_front(front, index, self._measures)
        plot.show_selection(design)
        plot.setLabel("left", html.escape(cost_title(self._project) + (f" ({currency})" if currency else "")))
        notes: list[str] = [STALE_FRONT] if handover.front_is_stale else []
        notes += price_warnings(self._project, design.design, front.best.design)
        return Figure("Pareto front", plotted(plot, width), [*notes, "The ring marks this design."])


def _paint(device: QPaintDevice, sheet: Drawing, size: QSize) -> None:
    with QPainter(device) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(QRect(0, 0, size.width(), size.height()), QColor(LIGHT.surface))
        sheet.draw_at(painter, _FILE_MARGIN, _FILE_MARGIN)


def _png(sheet: Drawing, size: QSize) -> bytes:
    image = QImage(size * _PNG_SHARPNESS, QImage.Format.Format_RGB32)
    data = QBuffer()
    image.fill(QColor(LIGHT.surface))
    image.setDevicePixelRatio(_PNG_SHARPNESS)
    _paint(image, sheet, size)
    QImageWriter(data, b"png").write(image)
    return bytes(data.data().data())


def _svg(sheet: Drawing, size: QSize, title: str, clips: bool) -> bytes:
    """Only SVG 1.1 can clip, as a map must. There Qt never lifts a clip, which would hide a plot's axes."""
    version = QSvgGenerator.SvgVersion.Svg11 if clips else QSvgGenerator.SvgVersion.SvgTiny12
    generator, data = QSvgGenerator(version), QBuffer()
    generator.setOutputDevice(data)
    generator.setResolution(resolution())
    generator.setSize(size)
    generator.setViewBox(QRect(0, 0, size.width(), size.height()))
    generator.setTitle(one_line(title))
    generator.setDescription("Drawn by WDS Designer")
    _paint(generator, sheet, size)
    return portable(bytes(data.data().data()))


def _files(handover: Handover, design: Assessment, ending: str) -> Iterator[tuple[str, bytes]]:
    figures = Figures(handover, design)
    for picture in Picture:
        figure = figures.make(picture, _FILE_WIDTH, _FILE_HEIGHT)
        if figure and figure.drawing:
            title = f"{figure.title} – {handover.name_of(design)} – {handover.title}"
            sheet = stacked(
                banner(handover.warning(design), _FILE_WIDTH),
                paragraph(title, _FILE_WIDTH, 14, bold=True, most_lines=2),
                gap(6),
                figure.drawing,
                *notes_under(figure.notes, _FILE_WIDTH),
            )
            size = QSize(_FILE_WIDTH + 2 * _FILE_MARGIN, int(sheet.height) + 2 * _FILE_MARGIN)
            yield f"{picture}{ending}.png", _png(sheet, size)
            yield (
                f"{picture}{ending}.svg",
                _svg(sheet, size, title, picture in _MAPS),
            )


def figure_files(handover: Handover) -> dict[str, bytes]:
    """By name: `map.png` and so on, or `map-1.png` where there are several designs."""
    files: dict[str, bytes] = {}
    with on_paper():
        for number, design in enumerate(handover.designs, 1):
            files.update(_files(handover, design, f"-{number}" if len(handover.designs) > 1 else ""))
    return files


def write_figures(files: dict[str, bytes], folder: Path) -> None:
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: the folder cannot be made: {error.strerror}.") from error
    replace_files({folder / name: data for name, data in files.items()})
