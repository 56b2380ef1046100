"""One of the window's plots, drawn on paper."""

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QPainter, QPen

from wdsdesigner.gui.report.page import Drawing, font
from wdsdesigner.gui.results.plot import Plot

_SHAPE = 0.4


def plotted(plot: Plot, width: float, shape: float = _SHAPE) -> Drawing:
    size = QSize(int(width), int(width * shape))
    for side in ("left", "bottom", "top"):
        plot.getAxis(side).setTickFont(font(10.5))
        plot.getAxis(side).label.setFont(font(11))
    for _, entry in plot.key.items:
        entry.item.setFont(font(10.5))
        entry.setText(entry.text.replace("verified when picked", "not verified in EPANET"))
    plot.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    plot.resize(size)
    plot.show()
    for _ in range(2):  # an axis learns its width by being painted
        plot.grab()
        plot.getPlotItem().layout.activate()
    plot.hide()

    def draw(painter: QPainter) -> None:
        for item in plot.scene().items():
            if hasattr(item, "setExportMode"):  # or symbols are copied from small bitmaps
                item.setExportMode(True, {"antialias": True})
        area = QRectF(0, 0, size.width(), size.height())
        # A plot's pens count the device's own pixels, of which a PNG has more.
        options = (getattr(item, "opts", {}) for item in plot.scene().items())
        pens = [(pen, pen.widthF()) for each in options if isinstance(pen := each.get("pen"), QPen)]
        for pen, usual in pens:
            pen.setWidthF(usual * painter.device().devicePixelRatio())
        plot.scene().render(painter, area, area)
        for pen, usual in pens:
            pen.setWidthF(usual)

    return Drawing(size.height(), draw)
