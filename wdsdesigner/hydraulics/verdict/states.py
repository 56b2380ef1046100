"""A design's steady states, of which only so many are kept that thousands of fires fit in memory."""

import threading
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.model.design import Design
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import SteadyState

MOST_VALUES_KEPT = 200_000  # heads and flows, in the fires


class States(Mapping[str, SteadyState]):
    """One that is not `kept` is solved again when it is asked for."""

    def __init__(
        self, project: Project, design: Design, names: Sequence[str], kept: Mapping[str, SteadyState]
    ) -> None:
        self._project, self._design, self._names, self.kept = project, design, dict.fromkeys(names), kept
        self._solver: CompiledSolver | None = None
        self._last: tuple[str, SteadyState] | None = None
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return States, (self._project, self._design, list(self._names), self.kept)

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __getitem__(self, name: str) -> SteadyState:
        if name in self.kept or name not in self._names:
            return self.kept[name]
        with self._lock:
            if self._last is None or self._last[0] != name:
                self._solver = self._solver or CompiledSolver(self._project)
                self._last = name, self._solver.state(self._design, name)
            return self._last[1]


def at_hand(states: Mapping[str, SteadyState]) -> Mapping[str, SteadyState]:
    """Those that take no solving."""
    return states.kept if isinstance(states, States) else states
