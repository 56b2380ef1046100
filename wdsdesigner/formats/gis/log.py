"""What an import tells as it goes: its progress, its results and its doubts."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import IntEnum

from wdsdesigner.model.network import Point
from wdsdesigner.model.units import Measures

# Called often, with what is being done and the share of the import that is over. It may raise Cancelled.
Progress = Callable[[str, float], None]


class Cancelled(Exception):
    """The user has stopped the import."""


class Severity(IntEnum):
    RESULT = 0
    BLOCKER = 1  # the project's own checks go on listing it until it is mended
    WARNING = 2
    NOTE = 3


@dataclass(frozen=True)
class Remark:
    severity: Severity
    message: str
    nodes: Sequence[str] = ()
    links: Sequence[str] = ()
    points: Sequence[Point] = ()


@dataclass
class Log:
    measures: Measures
    progress: Progress = lambda _doing, _share: None
    remarks: list[Remark] = field(default_factory=list)
    _stage: tuple[str, float, float] = ("", 0.0, 1.0)

    def begin(self, doing: str, start: float, end: float) -> None:
        self._stage = (doing, start, end)
        self.advance(0.0)

    def advance(self, share_of_stage: float) -> None:
        doing, start, end = self._stage
        self.progress(doing, start + share_of_stage * (end - start))

    def result(self, message: str) -> None:
        self.remarks.append(Remark(Severity.RESULT, message))

    def note(self, message: str, points: Sequence[Point] = ()) -> None:
        self.remarks.append(Remark(Severity.NOTE, message, points=points))

    def warn(
        self, message: str, nodes: Sequence[str] = (), links: Sequence[str] = (), points: Sequence[Point] = ()
    ) -> None:
        self.remarks.append(Remark(Severity.WARNING, message, nodes, links, points))

    def distance(self, metres: float) -> str:
        unit = self.measures.length
        return unit.show(metres, 0 if metres >= 10 or not round(metres / unit.in_si, 2) % 1 else 2)

    def flow(self, flow: float) -> str:
        unit = self.measures.flow
        return unit.show(flow, 3 if abs(flow) >= unit.in_si / 10 or not flow else 5)
