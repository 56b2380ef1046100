"""What an export is made of."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from wdsdesigner.model.network import Point


@dataclass(frozen=True, kw_only=True)
class Feature:
    points: Sequence[Point]  # one for a node
    attributes: Mapping[str, str | float | None]
    group: str  # its layer in a CAD drawing
    label: str  # written beside it there


Layers = Mapping[str, Sequence[Feature]]
