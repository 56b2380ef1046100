"""The commands that add load cases, and choose how cost is counted."""

from collections.abc import Callable

from PySide6.QtCore import QObject

from wdsdesigner.gui.inputs.whole_life_dialog import WholeLifeDialog
from wdsdesigner.gui.shell.actions import Actions
from wdsdesigner.gui.shell.workspace import Workspace
from wdsdesigner.gui.state.document import Document
from wdsdesigner.model.edits.cases import add_case, closure_case, fire_case, night_case, peak_case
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
            }
        )
        for signal in (document.changed, selection.changed):
            signal.connect(self._enable)
        self._enable()

    def _enable(self) -> None:
        network, selection = self._document.project.network, self._workspace.selection
        self._actions.enable(dict.fromkeys(("add_peak", "add_night", "whole_life"), self._document.is_open))
        self._actions.enable(
            {"add_fire": selection.nodes - {s.id for s in network.sources}, "add_closure": selection.links}
        )

    def _add(self, make: Callable[[Project], LoadCase]) -> None:
        self._document.apply("Add load case", add_case, make(self._document.project))
        self._workspace.tabs.setCurrentWidget(self._workspace.tabs.cases)

    def _choose_whole_life(self) -> None:
        dialog = WholeLifeDialog(self._document.project, self._workspace)
        if dialog.exec():
            self._document.apply(
                "Change how cost is counted", set_requirements, whole_life=dialog.whole_life()
            )
        dialog.deleteLater()
