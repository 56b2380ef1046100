"""Why this design: the profile to the critical node or a selected one, and the greatest losses."""

from PySide6.QtGui import QShowEvent

from wdsdesigner.gui.results.profile_plot import ProfilePlot
from wdsdesigner.gui.state.results import Study
from wdsdesigner.gui.state.selection import Selection
from wdsdesigner.gui.state.view_state import Viewing
from wdsdesigner.gui.tables.sheet import Column, Sheet
from wdsdesigner.gui.tables.view import Table
from wdsdesigner.gui.widgets import Panel, column, label, row
from wdsdesigner.model.derived.pipes import greatest_losses
from wdsdesigner.model.derived.profile import Station, profile
from wdsdesigner.model.derived.scenarios import has_several_cases
from wdsdesigner.model.units import Measures


class WhyPanel(Panel):
    def __init__(self, study: Study, viewing: Viewing, selection: Selection) -> None:
        super().__init__()
        self._study, self._viewing, self._selection = study, viewing, selection
        self.plot, self.losses, self.title = ProfilePlot(), Table(study.document), label(role="muted")
        self.losses.setFixedWidth(29 * self.fontMetrics().height())
        self.stations: list[Station] = []
        self.tools = Panel(row(1, self.title, margins=(0, 2, 12, 2)), role="")
        self.setLayout(row((self.plot, 1), column(self.losses), spacing=12))
        self.losses.rows_picked.connect(
            lambda: selection.set(selection.nodes, [loss.link for loss in self.losses.picked_rows()], by=self)
        )
        viewing.changed.connect(self._refresh)
        selection.changed.connect(lambda by: self._refresh() if by is not self else None)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        project, design, sight = self._study.document.project, self._study.selected, self._viewing.sight
        measures, picked = Measures(project.units), self._selection.nodes
        self.stations, losses, title = [], [], "Run, or select a design"
        if design and sight:
            node = next(iter(picked)) if len(picked) == 1 else design.critical_node
            self.stations = profile(project, sight.case, sight.state, node) if node else []
            losses = greatest_losses(project, design.design, sight.state)
            title = (
                f"To {'critical ' * (node == design.critical_node)}node {node}"
                if self.stations
                else "No supply"
            )
            title += f", {sight.case.name}" if has_several_cases(project) else ""
        self.title.setText(title)
        self.title.setToolTip("Select a junction on the map to see the profile to it")
        self.plot.show_profile(self.stations, measures)
        on_way = {station.link for station in self.stations}
        columns = [
            Column("Greatest losses", lambda loss: loss.link + " (on profile)" * (loss.link in on_way)),
            Column("Size", lambda loss: loss.diameter, measures.diameter, None),
            Column("Loss", lambda loss: loss.head, measures.length),
            Column(
                measures.gradient.symbol, lambda loss: loss.gradient, measures.gradient._replace(symbol=""), 1
            ),
        ]
        self.losses.show_sheet(Sheet("pipe", losses, columns))
