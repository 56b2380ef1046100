"""What the plots share: no panning or menus, plain numbers, and the theme's colours."""

import pyqtgraph as pg

from wdsdesigner.gui.shell.theme import colours


class _PlainAxis(pg.AxisItem):
    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [f"{value:z,.0f}" if spacing >= 1 else f"{round(value, 9):zg}" for value in values]


class Plot(pg.PlotWidget):
    def __init__(self, name: str, legend_offset: tuple[int, int]) -> None:
        super().__init__(axisItems={side: _PlainAxis(side) for side in ("left", "bottom")}, enableMenu=False)
        self.setAccessibleName(name)
        self.setAntialiasing(True)
        self.setMouseEnabled(False, False)
        self.hideButtons()
        plot = self.getPlotItem()
        plot.layout.setContentsMargins(4, 6, 14, 4)
        plot.showGrid(True, True, 0.35)
        for side in ("left", "bottom"):
            plot.getAxis(side).setStyle(maxTickLevel=0, tickTextOffset=4)
            plot.getAxis(side).enableAutoSIPrefix(False)
            plot.getAxis(side).setTickDensity(1.4)
        self.key = plot.addLegend(offset=legend_offset, verticalSpacing=-5)
        self.key.setEnabled(False)  # a click on it would hide what it names

    def restyle(self) -> None:
        theme = colours()
        self.setBackground(theme.surface)
        for side in ("left", "bottom", "top"):
            self.getAxis(side).setPen(theme.border)
            self.getAxis(side).setTextPen(theme.muted)
        self.key.setLabelTextColor(theme.muted)
        for _, text in self.key.items:
            text.setText(text.text, color=theme.muted)
