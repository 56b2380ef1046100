"""The words on one plan sheet, in the order of their claim to the room."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from wdsdesigner.gui.drawings import ink
from wdsdesigner.gui.drawings.plan_marks import EXISTING, Line, Mark, Rank
from wdsdesigner.reports.drawings.lettering import Label, Lettering

_SHORT_LEADER = 26.0
_TRIES, _FEW = 4, 12  # with more labels left over, a sheet is too crowded for another try to help
_LEADERS_FROM = np.array([0.5, 0.3, 0.7])  # of the way along a pipe

Words = tuple[str, ...]


class Piece(NamedTuple):
    """The longest of a pipe on the sheet, in pixels."""

    line: Line
    shape: Any
    is_at_home: bool  # then this sheet must name it. Another does so only if there is room along it.


class PlanLabels:
    """One try. The `marks` are placed in pixels, and the words in `first` go before all others."""

    def __init__(
        self, room: Lettering, pieces: Sequence[Piece], marks: Sequence[Mark], first: set[Words]
    ) -> None:
        self._room = room
        self.placed = list[tuple[Label, str]]()  # each with its colour
        self.left_over = list[Words]()
        pieces = sorted(pieces, key=lambda piece: piece.shape.length)
        new = [piece for piece in pieces if piece.line.kind != EXISTING]
        ranks = {rank: [m for m in marks if m.rank == rank and m.words not in first] for rank in Rank}
        self._tie_to([piece for piece in new if piece.line.words in first])
        self._name([*(mark for mark in marks if mark.words in first), *ranks[Rank.WORKS]])
        too_short = [piece for piece in new if piece.line.words not in first and not self._along(piece)]
        self._name(ranks[Rank.FITTING])
        self._tie_to(too_short)
        self._name(ranks[Rank.CHAINAGE], 2 * _SHORT_LEADER)
        self._name(ranks[Rank.JUNCTION], _SHORT_LEADER)
        for piece in pieces:
            if piece.line.kind == EXISTING:
                self._along(piece, ink.GREY)

    def _keep(self, label: Label | None, colour: str) -> bool:
        if label:
            self.placed.append((label, colour))
        return label is not None

    def _along(self, piece: Piece, colour: str = ink.BLACK) -> bool:
        line = piece.line
        return self._keep(self._room.along(line.words, piece.shape, line.stroke.width / 2 + 0.8), colour)

    def _tie_to(self, pieces: Sequence[Piece]) -> None:
        for line, shape, is_at_home in pieces:
            spots = shapely.get_coordinates(
                shapely.line_interpolate_point(shape, _LEADERS_FROM * shape.length)
            )
            if is_at_home and not self._keep(self._room.with_leader(line.words, spots), ink.BLACK):
                self.left_over.append(line.words)

    def _name(self, marks: Sequence[Mark], longest_leader: float = math.inf) -> None:
        """Those that may only have a short leader can do without a name."""
        for mark in marks:
            label = self._room.beside(mark.words, mark.at, mark.reach + 1.5)
            label = label or self._room.with_leader(mark.words, mark.at[None], longest_leader)
            if not self._keep(label, mark.colour) and longest_leader == math.inf:
                self.left_over.append(mark.words)


def labels_for(
    empty_room: Callable[[], Lettering], pieces: Sequence[Piece], marks: Sequence[Mark]
) -> PlanLabels:
    """What finds no room goes first in the next try."""
    first = set[Words]()
    for _ in range(_TRIES):
        labels = PlanLabels(empty_room(), pieces, marks, first)
        if not 0 < len(labels.left_over) <= _FEW:
            break
        first.update(labels.left_over)
    return labels
