"""The two lists in the map's corner: the load case on show, and what the colours stand for."""

from PySide6.QtWidgets import QComboBox

from wdsdesigner.gui.state.case_view import Colouring
from wdsdesigner.gui.state.results import Study
from wdsdesigner.gui.state.view_state import Viewing
from wdsdesigner.gui.widgets import Panel, configured, row
from wdsdesigner.model.derived.scenarios import scenarios


class ViewChooser(Panel):
    def __init__(self, study: Study, viewing: Viewing) -> None:
        super().__init__(role="")
        self._study, self._viewing = study, viewing
        self._names: list[str] = []
        self.case = configured(
            QComboBox(), toolTip="The load case on the map and in the tables", accessibleName="Load case"
        )
        self.case.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.case.setMinimumContentsLength(17)
        self.case.setStyleSheet("combobox-popup: 0")  # a list that scrolls, not a menu as tall as the screen
        self.colouring = configured(QComboBox(), toolTip="Colour the map by", accessibleName="Colour by")
        self.colouring.addItems(list(Colouring))
        for box in (self.case, self.colouring):
            box.activated.connect(self._choose)
        self.setLayout(row(self.case, self.colouring, spacing=6, margins=(0, 0, 10, 4)))
        viewing.changed.connect(self._refresh)
        self.hide()

    def _choose(self) -> None:
        case = self.case.currentText() if self.case.currentIndex() > 0 else None
        self._viewing.choose(case, Colouring(self.colouring.currentText()))

    def _refresh(self) -> None:
        viewing, project = self._viewing, self._study.document.project
        self.setVisible(viewing.sight is not None)
        if design := self._study.selected:
            built = design.states[design.critical_case].flows
            names = [s.name for s in scenarios(project) if s.broken is None or s.broken in built]
            if names != self._names:
                self._names = names
                self.case.clear()
                self.case.addItems(["", *names])
                self.case.setVisible(len(names) > 1)
            self.case.setItemText(0, f"Governing: {design.critical_case}")
        self.case.setCurrentIndex(self._names.index(viewing.case) + 1 if viewing.case in self._names else 0)
        self.colouring.setCurrentText(viewing.colouring)
