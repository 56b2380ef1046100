"""The two lists in the map's corner: the load case on show, and what the colours stand for."""

from PySide6.QtWidgets import QComboBox

from wdsdesigner.gui.sight import Colouring
from wdsdesigner.gui.study import Study
from wdsdesigner.gui.viewing import Viewing
from wdsdesigner.gui.widgets import Panel, configured, row
from wdsdesigner.model.project import Project
from wdsdesigner.model.scenarios import scenarios


class ViewChooser(Panel):
    def __init__(self, study: Study, viewing: Viewing) -> None:
        super().__init__(role="")
        self._study, self._viewing = study, viewing
        self._listed_for: Project | None = None
        self.case = configured(
            QComboBox(), toolTip="The load case on the map and in the tables", accessibleName="Load case"
        )
        self.case.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.case.setMinimumContentsLength(13)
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
        if viewing.sight and project is not self._listed_for:
            self._listed_for = project
            self.case.clear()
            self.case.addItems(["Governing case", *(scenario.name for scenario in scenarios(project))])
            self.case.setVisible(self.case.count() > 2)
        self.case.setCurrentIndex(max(self.case.findText(viewing.case), 0) if viewing.case else 0)
        self.colouring.setCurrentText(viewing.colouring)
