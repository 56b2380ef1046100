"""Which load case of the selected design is on show, and what the map's colours stand for."""

import threading
from collections import deque
from collections.abc import Mapping
from typing import Any, NamedTuple

from PySide6.QtCore import QObject, Signal

from wdsdesigner.gui.state.case_view import CaseView, Colouring, governing_view
from wdsdesigner.gui.state.results import Results
from wdsdesigner.model.derived.scenarios import case_named, scenarios
from wdsdesigner.model.design import Design
from wdsdesigner.model.project import Project, has_same_inputs
from wdsdesigner.model.results import Assessment, SteadyState

_MOST_BREAK_ANALYSES = 8


class _BreakAnalysis(NamedTuple):
    project: Project
    diameters: Mapping[str, float]
    left_short: Mapping[str, float]


class ViewState(QObject):
    changed = Signal()

    def __init__(self, results: Results) -> None:
        super().__init__(results)
        self._results = results
        self.case: str | None = None  # None for the governing one
        self.colouring = Colouring.SURPLUS
        self.case_view: CaseView | None = None
        self._outdated = threading.Event()
        self._break_analyses = deque[_BreakAnalysis](maxlen=_MOST_BREAK_ANALYSES)
        results.selection_changed.connect(self._refresh)
        results.document.opened.connect(lambda: self.choose(None, Colouring.SURPLUS))

    def choose(self, case: str | None, colouring: Colouring) -> None:
        self.case, self.colouring = case, colouring
        self._refresh()

    def close(self) -> None:
        self._outdated.set()

    def case_names(self) -> list[str]:
        """The scenarios of the selected design: all but the breaks of pipes that it does not build."""
        design = self._results.selected
        if design is None:
            return []
        built = design.states[design.critical_case].flows
        return [
            s.name for s in scenarios(self._results.document.project) if s.broken is None or s.broken in built
        ]

    def _refresh(self) -> None:
        design = self._results.selected
        self._outdated.set()
        self._outdated = threading.Event()
        self._results.solving.cancel("case", "breaks")
        self.case_view = None
        if design:
            self.case_view = governing_view(self._results.document.project, design)._replace(
                colouring=self.colouring
            )
            if self.case and self.case not in self.case_names():
                self.case = None
            if self.case:
                self._show_case(design, self.case)
            if self.colouring == Colouring.BREAK:
                self._show_breaks(design.design)
        self.changed.emit()

    def _show_case(self, design: Assessment, name: str) -> None:
        results, project = self._results, self._results.document.project

        def show(state: SteadyState) -> None:
            self._amend(case=case_named(project, name), state=state, is_chosen=True)

        if name in design.states:
            show(design.states[name])
        else:
            results.solving.submit("case", lambda: results.reviewer(project).state(design.design, name), show)

    def _show_breaks(self, design: Design) -> None:
        project, outdated = self._results.document.project, self._outdated
        for known in self._break_analyses:
            if known.diameters == design.diameters and has_same_inputs(known.project, project):
                self._amend(left_short=known.left_short)
                return

        def analyse() -> Mapping[str, float]:
            from wdsdesigner.hydraulics.verdict.breaks import demand_left_short

            return demand_left_short(project, design, outdated.is_set)

        def show(left_short: Mapping[str, float]) -> None:
            self._break_analyses.append(_BreakAnalysis(project, design.diameters, left_short))
            self._amend(left_short=left_short)

        self._results.solving.submit("breaks", analyse, show)

    def _amend(self, **parts: Any) -> None:
        self.case_view = self.case_view and self.case_view._replace(**parts)
        self.changed.emit()
