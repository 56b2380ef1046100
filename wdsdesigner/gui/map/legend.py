"""The key under the map. It lists only what the map shows."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QWidget

from wdsdesigner.gui.fault_words import fault_words
from wdsdesigner.gui.map.shading import Shading
from wdsdesigner.gui.map.style import MapStyle
from wdsdesigner.gui.map.symbols import (
    draw_dots,
    draw_emitters,
    draw_fault,
    draw_fires,
    draw_fitting,
    draw_frame,
    draw_houses,
    draw_left_out,
    draw_lines,
    draw_ring,
    draw_sources,
    draw_summits,
    draw_tanks,
    fitting_of,
    pen,
)
from wdsdesigner.gui.map.works_painter import draw_cap, draw_size_change
from wdsdesigner.gui.shell.theme import colours
from wdsdesigner.model.results import (
    AT_A_JUNCTION,
    CUSTOMER_FAULTS,
    DEVICE_FAULTS,
    PIPE_FAULTS,
    TANK_FAULTS,
    Fault,
)
from wdsdesigner.reports.wording import FAULT_WORDS, noun_for

Entry = tuple[str, int, Callable[[QPainter], None]]  # text, and the width and drawing of its symbol

_ROW, _MARGIN, _GAP = 20, 12, 14
_ORIGIN = np.zeros((1, 2))
_SHADE = 8
_SOLID, _DASHED, _DOTTED = Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DotLine


def _line(colour: str, width: float, style: Qt.PenStyle, painter: QPainter) -> None:
    painter.setPen(pen(colour, width, style))
    painter.drawLine(QLineF(-9, 0, 9, 0))


def _cased(casing: str, painter: QPainter) -> None:
    _line(casing, 8, _SOLID, painter)
    _line(colours().pipe, 3, _SOLID, painter)


def _shades(shades: tuple[str, ...], painter: QPainter, height: float = 10) -> None:
    for index, colour in enumerate(shades):
        painter.fillRect(QRectF((index - len(shades) / 2) * _SHADE, -5, _SHADE + 0.5, height), QColor(colour))


def _scale(style: MapStyle, shading: Shading, painter: QPainter) -> None:
    """A town's has the pale colours, which it takes on from afar, above the full ones."""
    _shades(shading.colours, painter)
    if style.is_town and not shading.of_links:
        _shades(shading.pale_colours, painter, height=6)


def _fault_entry(fault: Fault) -> Entry:
    text = fault_words(fault).capitalize()
    if fault in CUSTOMER_FAULTS:
        text = f"Customer {fault_words(fault)}"
    if fault in PIPE_FAULTS:
        return text, 24, partial(_cased, colours().bad)
    if fault in DEVICE_FAULTS:
        mark = partial(
            draw_fitting,
            kind=noun_for(fault).capitalize(),
            centre=QPointF(),
            along=np.array([1, 0]),
            radius=5.5,
            faulty=True,
        )
        return text, 18, mark
    radius = 6 if fault in TANK_FAULTS else 4.5
    return text, 14, partial(draw_fault, fault=fault, points=_ORIGIN, radius=radius)


def _street_entries(style: MapStyle) -> Iterator[Entry]:
    if not style.left_out.all():
        yield "Customer", 8, partial(draw_houses, points=_ORIGIN, radius=3.5, fill=colours().faint)
    if style.left_out.any():
        yield "Left out", 10, partial(draw_left_out, points=_ORIGIN, radius=3.5)
    if not style.has_design and style.faults[Fault.CUSTOMER_UNSERVED].any():
        yield "Cannot be served", *_fault_entry(Fault.CUSTOMER_UNSERVED)[1:]
    if len(style.summits):
        yield "Summit too high", 18, partial(draw_summits, points=_ORIGIN, radius=6)


def _relined(painter: QPainter) -> None:
    _line(colours().pipe, 7, _SOLID, painter)
    _line(colours().surface, 3, _SOLID, painter)


def _dead_end(painter: QPainter) -> None:
    draw_lines(painter, np.array([[(-8, 0), (4, 0)]]), pen(colours().pipe, 3))
    draw_cap(painter, np.array([5, 0]), np.array([1, 0]), 5)


def _works_entries(style: MapStyle) -> Iterator[Entry]:
    if style.relined.any():
        yield "Relined", 24, _relined
    if style.replaced.any():
        yield "Replaced", 24, partial(_cased, colours().text)
    if style.works.size_changes:
        yield "Change of size", 12, partial(draw_size_change, point=_ORIGIN[0], radius=5)
    if style.works.dead_ends:
        yield "Dead end", 18, _dead_end
    if style.works.unbuilt_sites:
        yield "Site not built", 14, partial(draw_tanks, points=_ORIGIN, radius=6, fill=colours().faint)


def _class_entries(shading: Shading) -> Iterator[Entry]:
    """Beyond the last colour they come round again."""
    for name, colour in zip(shading.classes, shading.colours, strict=False):
        yield name, 22, partial(_line, colour, 4, _SOLID)
    if (rest := len(shading.classes) - len(shading.colours)) > 0:
        yield f"{rest:,} more, in the same colours", 0, partial(_shades, ())


def entries(style: MapStyle) -> Iterator[Entry]:
    theme = colours()
    yield "Reservoir" if style.tanks.any() else "Source", 12, partial(draw_sources, points=_ORIGIN, radius=6)
    if style.tanks.any():
        yield "Tank", 14, partial(draw_tanks, points=_ORIGIN, radius=6)
    for kind in (
        *dict.fromkeys(fitting_of(link) for _, link in style.devices),
        *(["Closed"] if style.shut.any() else []),
    ):
        yield kind, 14, partial(draw_fitting, kind=kind, centre=QPointF(), along=np.array([1, 0]), radius=6)
    if style.emitters.any():
        yield "Emitter", 14, partial(draw_emitters, points=np.array([[0, 7]]), radius=5)
    if style.burning.any():
        yield "Fire", 12, partial(draw_fires, points=np.array([[0, 11]]), radius=5.5)
    yield from _street_entries(style)
    by_links = bool(style.shading and style.shading.of_links and not style.compares)
    if style.existing.any() and not by_links:
        yield "Existing pipe", 22, partial(_line, theme.faint, 4, _SOLID)
    if style.excluded.any():
        yield "Excluded", 22, partial(_line, theme.faint, 1, _DOTTED)
    if not style.has_design:
        if shading := style.shading:
            yield shading.caption(), _SHADE * len(shading.colours), partial(_shades, shading.colours)
        else:
            yield (
                "Junction",
                12,
                partial(draw_dots, points=_ORIGIN, radius=4.5, fill=theme.surface, edge=theme.muted),
            )
        if not (shading and (style.existing | style.excluded).all()):
            yield "Candidate link", 22, partial(_line, theme.muted, 1, _DASHED)
        if style.required.any():
            yield "Required", 22, partial(_line, theme.text, 2, _SOLID)
        return
    if style.compares:
        yield "Added", 22, partial(_line, theme.good, 4, _SOLID)
        yield "Dropped", 22, partial(_line, theme.bad, 2, _DASHED)
        yield "Other size", 22, partial(_line, theme.warning, 4, _SOLID)
    elif not by_links:
        yield "New pipe", 22, partial(_line, theme.pipe, 4, _SOLID)
    if (style.widths == 0).any():
        yield "Not built", 22, partial(_line, theme.faint, 1, _DASHED)
    yield from _works_entries(style)
    if (shading := style.shading) and shading.classes and by_links:
        yield from _class_entries(shading)
    elif shading and (by_links or not shading.of_links):
        caption = "Breaking each pipe in turn…" if style.is_waiting else shading.caption()
        yield caption, _SHADE * len(shading.colours), partial(_scale, style, shading)
    if style.hanging_links.any():
        yield "Single feed", 24, partial(_cased, theme.caution)
    shown = [fault for fault in FAULT_WORDS if style.faults[fault].any()]
    if style.gates.any() and Fault.SINGLE_PATH not in shown:
        yield "Only way into a loop", *_fault_entry(Fault.SINGLE_PATH)[1:]
    yield "Critical", 14, partial(draw_ring, centre=QPointF(), radius=6)
    if style.critical_in_new_works:
        yield "Critical in the new works", 14, partial(draw_frame, centre=QPointF(), radius=6)
    yield from (_fault_entry(fault) for fault in shown if AT_A_JUNCTION.get(fault) not in shown)  # one mark


class MapLegend(QWidget):
    def __init__(self, corner: QWidget | None = None) -> None:
        """`corner` lies over its lower right."""
        super().__init__()
        self._corner = corner
        self._entries: list[Entry] = []
        self._places: list[tuple[int, int]] = []

    def show_style(self, style: MapStyle) -> None:
        self._entries = list(entries(style))
        self._arrange()

    def _arrange(self) -> None:
        self._places = []
        x = _MARGIN
        row = 0
        for text, symbol, _ in self._entries:
            width = symbol + 6 + self.fontMetrics().horizontalAdvance(text)
            if x > _MARGIN and x + width > self.width() - _MARGIN:
                x, row = _MARGIN, row + 1
            self._places.append((x, row * _ROW + 2))
            x += width + _GAP
        corner = self._corner.sizeHint().width() if self._corner and not self._corner.isHidden() else 0
        if corner and x > self.width() - corner:
            row += 1
        # It never shrinks again, or the map would jump with each design of a run.
        self.setFixedHeight(max((row + 1) * _ROW + 8, self.minimumHeight()))
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if event.size().width() != event.oldSize().width():
            self.setMinimumHeight(0)
        self._arrange()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(self.rect(), QColor(colours().surface))
            self.draw(painter)

    def draw(self, painter: QPainter) -> None:
        for (text, symbol, draw), (x, y) in zip(self._entries, self._places, strict=True):
            painter.save()
            painter.translate(x + symbol / 2, y + _ROW / 2)
            draw(painter)
            painter.setPen(QColor(colours().muted))
            painter.drawText(
                QRectF(symbol / 2 + 6, -_ROW / 2, 500, _ROW), Qt.AlignmentFlag.AlignVCenter, text
            )
            painter.restore()
