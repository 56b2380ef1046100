"""The commands that add load cases, price valves, and choose how cost is counted."""

from collections.abc import Callable

from PySide6.QtCore import QObject

from wdsdesigner.gui.inputs.valve_dialog import ValveDialog
from wdsdesigner.gui.inputs.whole_life_dialog import WholeLifeDialog
from wdsdesigner.gui.shell.actions import Actions
from wdsdesigner.gui.shell.workspace import Workspace
from wdsdesigner.gui.state.document import Document
from wdsdesigner.model.edits.cases import add_case, closure_case, fire_case, night_case, peak_case
from wdsdesigner.model.edits.offers import set_prices
from wdsdesigner.model.edits.project import set_requirements
from wdsdesigner.model.project import Project
from wdsdesigner.model.requirements import LoadCase


class RequirementCommands(QObject):
    def __init__(self, document: Document, workspace: Workspace, actions: Actions) -> None:
        super().__init__(workspace)
        self._document, self._workspace, self._actions = document, workspace, actions
        selection = workspace.selection
        actions.handle(
            {
                "add_peak": lambda: self._add(peak_case),
                "add_night": lambda: self._add(night_case),
                "add_fire": lambda: self._add(lambda project: fire_case(project, selection.nodes)),
                "add_closure": lambda: self._add(lambda project: closure_case(project, selection.links)),
                "whole_life": self._choose_whole_life,
                "place_valves": self._price_valves,
                "price_tables": self._show_price_tables,
            }
        )
        for signal in (document.changed, selection.changed):
            signal.connect(self._enable)
        self._enable()

    def _enable(self) -> None:
        network, selection = self._document.project.network, self._workspace.selection
        always = ("add_peak", "add_night", "whole_life", "place_valves", "price_tables")
        self._actions.enable(dict.fromkeys(always, self._document.is_open))
        self._actions.enable(
            {"add_fire": selection.nodes - {s.id for s in network.sources}, "add_closure": selection.links}
        )

    def _add(self, make: Callable[[Project], LoadCase]) -> None:
        self._document.apply("Add load case", add_case, make(self._document.project))
        self._workspace.tabs.setCurrentWidget(self._workspace.tabs.cases)

    def _price_valves(self) -> None:
        dialog = ValveDialog(self._document.project, self._workspace)
        if dialog.exec():
            self._document.apply("Set the price of valves", set_prices, **dialog.prices)
        dialog.deleteLater()

    def _show_price_tables(self) -> None:
        tabs = self._workspace.tabs
        tabs.setCurrentWidget(tabs.catalogue)
        tabs.catalogue.show_all_lists()

    def _choose_whole_life(self) -> None:
        dialog = WholeLifeDialog(self._document.project, self._workspace)
        if dialog.exec():
            self._document.apply(
                "Change how cost is counted", set_requirements, whole_life=dialog.whole_life()
            )
        dialog.deleteLater()
