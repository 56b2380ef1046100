"""What is to be built."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True, kw_only=True)
class Design:
    """The catalogue diameter of each link to build, by link ID. Links not named are left out.

    Where rows of the catalogue share a diameter, `specifications` says which. Without it, the strongest.
    """

    diameters: Mapping[str, float] = field(default_factory=dict)
    name: str = ""
    specifications: Mapping[str, str] = field(default_factory=dict)


def same_pipes(first: Design, second: Design) -> bool:
    return first.diameters == second.diameters and first.specifications == second.specifications
