"""Which load case of the selected design is on show, and what the map's colours stand for."""

import threading
from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import QObject, Signal

from wdsdesigner.gui.state.case_view import CaseView, Colouring, governing_view
from wdsdesigner.gui.state.results import Results
from wdsdesigner.model.derived.scenarios import case_named, scenarios
from wdsdesigner.model.results import Assessment


class ViewState(QObject):
    changed = Signal()

    def __init__(self, results: Results) -> None:
        super().__init__(results)
        self._results = results
        self.case: str | None = None  # None for the governing one
        self.colouring = Colouring.SURPLUS
        self.case_view: CaseView | None = None
        self._outdated = threading.Event()
        results.selection_changed.connect(self._look)
        results.document.opened.connect(lambda: self.choose(None, Colouring.SURPLUS))

    def choose(self, case: str | None, colouring: Colouring) -> None:
        self.case, self.colouring = case, colouring
        self._look()

    def close(self) -> None:
        self._outdated.set()

    def _look(self) -> None:
        results, project, design = self._results, self._results.document.project, self._results.selected
        self._outdated.set()
        self._outdated = outdated = threading.Event()
        results.solving.cancel("case", "breaks")
        self.case_view = (
            governing_view(project, design)._replace(colouring=self.colouring) if design else None
        )
        if design and self.case and not self._applies(self.case, design):
            self.case = None
        if design and (name := self.case):
            case = case_named(project, name)
            if name in design.states:
                self._amend(case=case, state=design.states[name], is_chosen=True)
            else:
                results.solving.submit(
                    "case",
                    lambda: results.reviewer(project).state(design.design, name),
                    lambda state: self._amend(case=case, state=state, is_chosen=True),
                )
        if design and self.colouring == Colouring.BREAK:

            def analyse() -> Mapping[str, float]:
                from wdsdesigner.hydraulics.verdict.breaks import demand_left_short

                return demand_left_short(project, design.design, outdated.is_set)

            results.solving.submit("breaks", analyse, lambda found: self._amend(left_short=found))
        self.changed.emit()

    def _applies(self, name: str, design: Assessment) -> bool:
        built = design.states[design.critical_case].flows
        return any(
            s.name == name and (s.broken is None or s.broken in built)
            for s in scenarios(self._results.document.project)
        )

    def _amend(self, **parts: Any) -> None:
        self.case_view = self.case_view and self.case_view._replace(**parts)
        self.changed.emit()
