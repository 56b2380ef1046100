"""Which load case of the selected design is on show, and what the map's colours stand for."""

import threading
from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import QObject, Signal

from wdsdesigner.gui.state.case_view import Colouring, Sight, governing
from wdsdesigner.gui.state.results import Study
from wdsdesigner.model.derived.scenarios import case_named, scenarios
from wdsdesigner.model.results import Assessment


class Viewing(QObject):
    changed = Signal()

    def __init__(self, study: Study) -> None:
        super().__init__(study)
        self._study = study
        self.case: str | None = None  # None for the governing one
        self.colouring = Colouring.SURPLUS
        self.sight: Sight | None = None
        self._outdated = threading.Event()
        study.selection_changed.connect(self._look)
        study.document.opened.connect(lambda: self.choose(None, Colouring.SURPLUS))

    def choose(self, case: str | None, colouring: Colouring) -> None:
        self.case, self.colouring = case, colouring
        self._look()

    def close(self) -> None:
        self._outdated.set()

    def _look(self) -> None:
        study, project, design = self._study, self._study.document.project, self._study.selected
        self._outdated.set()
        self._outdated = outdated = threading.Event()
        study.solving.cancel("case", "breaks")
        self.sight = governing(project, design)._replace(colouring=self.colouring) if design else None
        if design and self.case and not self._applies(self.case, design):
            self.case = None
        if design and (name := self.case):
            case = case_named(project, name)
            if name in design.states:
                self._amend(case=case, state=design.states[name], is_chosen=True)
            else:
                study.solving.submit(
                    "case",
                    lambda: study.reviewer(project).state(design.design, name),
                    lambda state: self._amend(case=case, state=state, is_chosen=True),
                )
        if design and self.colouring == Colouring.BREAK:

            def analyse() -> Mapping[str, float]:
                from wdsdesigner.hydraulics.verdict.breaks import demand_left_short

                return demand_left_short(project, design.design, outdated.is_set)

            study.solving.submit("breaks", analyse, lambda found: self._amend(left_short=found))
        self.changed.emit()

    def _applies(self, name: str, design: Assessment) -> bool:
        built = design.states[design.critical_case].flows
        return any(
            s.name == name and (s.broken is None or s.broken in built)
            for s in scenarios(self._study.document.project)
        )

    def _amend(self, **parts: Any) -> None:
        self.sight = self.sight and self.sight._replace(**parts)
        self.changed.emit()
