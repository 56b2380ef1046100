"""The two lists in the map's corner: the load case or moment on show, and what the colours stand for."""

from typing import NamedTuple

from PySide6.QtWidgets import QComboBox

from wdsdesigner.gui.state.case_view import CaseView, Colouring
from wdsdesigner.gui.state.results import Results
from wdsdesigner.gui.state.view_state import ViewState
from wdsdesigner.gui.widgets import Panel, configured, row
from wdsdesigner.model.units import show_minutes


class _Choice(NamedTuple):
    text: str
    case: str | None = None
    time: int | None = None


def _fill(box: QComboBox, texts: list[str]) -> None:
    """In place where it can be, so that a list which is open stays as it is."""
    if box.count() != len(texts):
        box.clear()
        box.addItems(texts)
    for number, text in enumerate(texts):
        if box.itemText(number) != text:
            box.setItemText(number, text)


class ViewChooser(Panel):
    def __init__(self, results: Results, view_state: ViewState) -> None:
        super().__init__(role="")
        self._results, self._view_state = results, view_state
        self._choices: list[_Choice] = []
        self.case = configured(
            QComboBox(), toolTip="The load case on the map and in the tables", accessibleName="Load case"
        )
        self.case.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.case.setMinimumContentsLength(17)
        self.case.setStyleSheet("combobox-popup: 0")  # a list that scrolls, not a menu as tall as the screen
        self.colouring = configured(QComboBox(), toolTip="Colour the map by", accessibleName="Colour by")
        self.colouring.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.case.activated.connect(self._choose_case)
        self.colouring.activated.connect(
            lambda: view_state.choose(
                view_state.case, Colouring(self.colouring.currentText()), view_state.time
            )
        )
        self.setLayout(row(self.case, self.colouring, spacing=6, margins=(0, 0, 10, 4)))
        view_state.changed.connect(self._refresh)
        view_state.timelines.changed.connect(self._refresh)
        self.hide()

    def _choose_case(self, number: int) -> None:
        _, case, time = self._choices[number]
        self._view_state.choose(case, self._view_state.colouring, time)

    def _listed(self, case_view: CaseView) -> list[_Choice]:
        """What governs, the load cases if there are several, and last the moment at the slider."""
        view_state, design = self._view_state, self._results.selected
        choices, whose = [_Choice("Today: lowest")], "Today"
        if design:
            time, names, whose = design.critical_time, view_state.case_names(), "Period"
            governing = design.critical_case if time is None else show_minutes(time)
            choices = [_Choice(f"Governing: {governing}")]
            if len(names) > 1 or view_state.timelines.has_period or view_state.case:
                choices += [_Choice(name, name) for name in names]
        if view_state.timelines.has_period and view_state.timeline:
            time = view_state.critical_time() if case_view.time is None else case_view.time
            choices.append(_Choice(f"{whose} at {show_minutes(time or 0)}", time=time or 0))
        return choices

    def _refresh(self) -> None:
        view_state, case_view = self._view_state, self._view_state.case_view
        self.setVisible(case_view is not None)
        if case_view is None:
            return
        self._choices = self._listed(case_view)
        _fill(self.case, [choice.text for choice in self._choices])
        self.case.setVisible(len(self._choices) > 1)
        if view_state.time is not None and view_state.timeline:
            self.case.setCurrentIndex(len(self._choices) - 1)
        else:
            self.case.setCurrentIndex(
                [choice.case for choice in self._choices].index(
                    view_state.case if self._results.selected else None
                )
            )
        _fill(self.colouring, [*view_state.colourings()])
        self.colouring.setCurrentText(case_view.colouring)
