"""Why this design: the profile to the critical node or by what is selected, and the greatest losses."""

from PySide6.QtGui import QShowEvent

from wdsdesigner.gui.results.profile_choice import Shown, profile_for
from wdsdesigner.gui.results.profile_plot import ProfilePlot
from wdsdesigner.gui.state.results import Results
from wdsdesigner.gui.state.selection import Selection
from wdsdesigner.gui.state.view_state import ViewState
from wdsdesigner.gui.tables.sheet import Column, Sheet
from wdsdesigner.gui.tables.view import SheetView
from wdsdesigner.gui.widgets import Panel, column, configured, label, row
from wdsdesigner.model.derived.origins import link_origins, node_origins
from wdsdesigner.model.derived.pipes import Loss, greatest_losses
from wdsdesigner.model.derived.profile import Profiles, Station
from wdsdesigner.model.derived.scenarios import has_several_cases
from wdsdesigner.model.design import Design
from wdsdesigner.model.units import Measures, show_minutes

_WIDEST_LOSSES = 460  # pixels
_TIP = "Select a place, a pipe or a source on the map to see its profile"


class ProfilePanel(Panel):
    def __init__(self, results: Results, view_state: ViewState, selection: Selection) -> None:
        super().__init__()
        self._results, self._view_state, self._selection = results, view_state, selection
        self.plot = ProfilePlot()
        self.losses = SheetView(results.document)
        self.title = configured(label(role="heading"), toolTip=_TIP, minimumWidth=1)
        self.stations: list[Station] = []
        self._profiles: Profiles | None = None
        self._greatest_losses: list[Loss] = []
        self.setLayout(row((column(row(self.title, margins=(12, 4, 0, 0)), (self.plot, 1)), 1), self.losses))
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
        shown, losses = Shown([], "Run, or select a design"), []
        title = shown.title
        if case_view:
            if self._profiles is None or self._profiles.state is not case_view.state:
                self._profiles = Profiles(project, case_view.case, case_view.state)
                self._greatest_losses = greatest_losses(
                    project, design.design if design else Design(), case_view.state
                )
            lowest = None if design else self._view_state.lowest_today()
            usual = design.critical_node if design else lowest.node if lowest else None
            shown = profile_for(self._profiles, project, self._selection, usual, is_critical=bool(design))
            title, losses = shown.title, self._greatest_losses
            title += ", today" if case_view.is_today else ""
            if case_view.time is not None and self._view_state.timelines.has_period:
                title += f" at {show_minutes(case_view.time)}"
            elif design and has_several_cases(project):
                title += f", {case_view.case.name}"
        self.title.setText(title)
        self.stations = shown.stations
        self.plot.show_profile(self.stations, measures, node_origins(project), shown.links)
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
        scroll_bar = self.losses.verticalScrollBar().sizeHint().width()
        self.losses.setFixedWidth(min(self.losses.horizontalHeader().length() + scroll_bar, _WIDEST_LOSSES))
