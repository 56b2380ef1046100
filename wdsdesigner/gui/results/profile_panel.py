"""Why this design: the profile to the critical node or a selected one, and the greatest losses."""

from PySide6.QtGui import QShowEvent

from wdsdesigner.gui.results.profile_plot import ProfilePlot
from wdsdesigner.gui.state.results import Results
from wdsdesigner.gui.state.selection import Selection
from wdsdesigner.gui.state.view_state import ViewState
from wdsdesigner.gui.tables.sheet import Column, Sheet
from wdsdesigner.gui.tables.view import SheetView
from wdsdesigner.gui.widgets import Panel, column, label, row
from wdsdesigner.model.derived.origins import link_origins, node_origins
from wdsdesigner.model.derived.pipes import Loss, greatest_losses
from wdsdesigner.model.derived.profile import Profiles, Station
from wdsdesigner.model.derived.scenarios import has_several_cases
from wdsdesigner.model.design import Design
from wdsdesigner.model.units import Measures, show_minutes


class ProfilePanel(Panel):
    def __init__(self, results: Results, view_state: ViewState, selection: Selection) -> None:
        super().__init__()
        self._results, self._view_state, self._selection = results, view_state, selection
        self.plot = ProfilePlot()
        self.losses = SheetView(results.document)
        self.title = label(role="muted")
        self.losses.setFixedWidth(29 * self.fontMetrics().height())
        self.stations: list[Station] = []
        self._profiles: Profiles | None = None
        self._greatest_losses: list[Loss] = []
        self.tools = Panel(row(1, self.title, margins=(0, 2, 12, 2)), role="")
        self.setLayout(row((self.plot, 1), column(self.losses), spacing=12))
        self.losses.rows_picked.connect(lambda: selection.set(selection.nodes, self._picked_links(), by=self))
        view_state.changed.connect(self._refresh)
        selection.changed.connect(lambda by: self._refresh() if by is not self else None)

    def _picked_links(self) -> list[str]:
        origins = link_origins(self._results.scheme())
        return [origins.get(loss.link, loss.link) for loss in self.losses.picked_rows()]

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        project = self._results.scheme()
        design = self._results.selected
        case_view = self._view_state.case_view
        measures = Measures(project.units)
        picked = self._selection.nodes | self._selection.customers
        self.stations = []
        losses = []
        title = "Run, or select a design"
        if case_view:
            if self._profiles is None or self._profiles.state is not case_view.state:
                self._profiles = Profiles(project, case_view.case, case_view.state)
                self._greatest_losses = greatest_losses(
                    project, design.design if design else Design(), case_view.state
                )
            lowest = None if design else self._view_state.lowest_today()
            usual = design.critical_node if design else lowest.node if lowest else None
            node = next(iter(picked)) if len(picked) == 1 else usual
            self.stations = self._profiles.to(node) if node else []
            losses = self._greatest_losses
            noun = "customer" if self.stations and self.stations[-1].is_customer else "node"
            noun = f"critical {noun}" if design and node == usual else noun
            title = f"To {noun} {node}" if self.stations else "No supply"
            title += ", today" if case_view.is_today else ""
            if case_view.time is not None and self._view_state.timelines.has_period:
                title += f" at {show_minutes(case_view.time)}"
            elif design and has_several_cases(project):
                title += f", {case_view.case.name}"
        self.title.setText(title)
        self.title.setToolTip("Select a place on the map to see the profile to it")
        self.plot.show_profile(self.stations, measures, node_origins(project))
        on_way = {station.link for station in self.stations}
        columns = [
            Column(
                "Greatest losses", lambda loss: loss.link + (" (on profile)" if loss.link in on_way else "")
            ),
            Column("Size", lambda loss: loss.size),
            Column("Loss", lambda loss: loss.head, measures.length),
            Column(
                measures.gradient.symbol, lambda loss: loss.gradient, measures.gradient._replace(symbol=""), 1
            ),
        ]
        self.losses.show_sheet(Sheet("pipe", losses, columns))
