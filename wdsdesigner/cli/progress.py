"""A run's progress on standard error: a bar in a terminal, and a line now and then elsewhere."""

import sys
import time
from typing import TYPE_CHECKING, Self

from tqdm import tqdm

from wdsdesigner.model.project import Project
from wdsdesigner.model.units import Measures

if TYPE_CHECKING:
    from wdsdesigner.search.run import RunSnapshot

_LINES_IN_A_RUN = 5
_BETWEEN_LINES = 5.0  # seconds, where there is no share of a budget to go by


class ProgressLine:
    def __init__(self, project: Project) -> None:
        self._money = Measures(project.units).money
        self._bar = tqdm(total=1.0, bar_format="{percentage:3.0f}% {bar} {desc}", leave=False, disable=None)
        self._last_line = time.monotonic()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._bar.close()

    def show(self, snapshot: "RunSnapshot") -> None:
        best = (
            f"cheapest {self._money(snapshot.best.cost)}" if snapshot.best.feasible else "none feasible yet"
        )
        text, share = f"{snapshot.evaluations:,} evaluations, {best}", snapshot.progress
        if share is None:
            self.tell(text)
            return
        is_due = int(share * _LINES_IN_A_RUN) > int(self._bar.n * _LINES_IN_A_RUN)
        self._bar.n = share
        if not self._bar.disable:
            self._bar.set_description_str(text)
        elif is_due:
            self._print(f"{share:4.0%} {text}")

    def tell(self, doing: str) -> None:
        if not self._bar.disable:
            self._bar.set_description_str(doing)
        elif time.monotonic() > self._last_line + _BETWEEN_LINES:
            self._print(f"     {doing}")

    def _print(self, line: str) -> None:
        self._last_line = time.monotonic()
        print(line, file=sys.stderr)
