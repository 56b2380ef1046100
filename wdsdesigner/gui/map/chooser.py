"""The two lists in the map's corner: the load case on show, and what the colours stand for."""

from PySide6.QtWidgets import QComboBox

from wdsdesigner.gui.state.case_view import Colouring
from wdsdesigner.gui.state.results import Results
from wdsdesigner.gui.state.view_state import ViewState
from wdsdesigner.gui.widgets import Panel, configured, row


class ViewChooser(Panel):
    def __init__(self, results: Results, view_state: ViewState) -> None:
        super().__init__(role="")
        self._results, self._view_state = results, view_state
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
        view_state.changed.connect(self._refresh)
        self.hide()

    def _choose(self) -> None:
        case = self.case.currentText() if self.case.currentIndex() > 0 else None
        self._view_state.choose(case, Colouring(self.colouring.currentText()))

    def _refresh(self) -> None:
        view_state = self._view_state
        self.setVisible(view_state.case_view is not None)
        if design := self._results.selected:
            names = view_state.case_names()
            if names != self._names:
                self._names = names
                self.case.clear()
                self.case.addItems(["", *names])
                self.case.setVisible(len(names) > 1)
            self.case.setItemText(0, f"Governing: {design.critical_case}")
        self.case.setCurrentIndex(
            self._names.index(view_state.case) + 1 if view_state.case in self._names else 0
        )
        self.colouring.setCurrentText(view_state.colouring)
