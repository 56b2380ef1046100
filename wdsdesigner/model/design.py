"""What is to be built."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True, kw_only=True)
class Design:
    """The catalogue diameter of each link to build, by link ID. Links not named are left out."""

    diameters: Mapping[str, float] = field(default_factory=dict)
    name: str = ""
