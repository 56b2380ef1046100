"""What is to be built."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from wdsdesigner.model.settings import SearchRecord


@dataclass(frozen=True, kw_only=True)
class Valve:
    """A PRV or a break-pressure tank, at a `share` of the way along a link: 0, 1 or one of its cuts."""

    link: str
    share: float
    is_forward: bool  # whether water passes it towards the link's end
    setting: float = 0.0  # the pressure after it
    is_tank: bool = False


@dataclass(frozen=True, kw_only=True)
class Works:
    """What a design decides besides its pipes."""

    rises: Mapping[str, float] = field(default_factory=dict)  # by source
    volumes: Mapping[str, float] = field(default_factory=dict)  # by tank
    sites: tuple[str, ...] = ()  # the tank that is built, of each group
    pumps: Mapping[str, str] = field(default_factory=dict)  # the model's name, by link
    valves: tuple[Valve, ...] = ()
    # By link: the shares at which it is laid in parts, each with a size of its own, as P7, P7.2 and P7.3.
    cuts: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    dead_ends: Mapping[str, str] = field(default_factory=dict)  # by link: the node that it stops short of


NO_WORKS = Works()


@dataclass(frozen=True, kw_only=True)
class Design:
    """The catalogue diameter of each link to build, by link ID. Links not named are left out.

    Where rows of the catalogue share a diameter, `specifications` says which. Without it, the strongest.
    An existing pipe that is named is replaced.
    """

    diameters: Mapping[str, float] = field(default_factory=dict)
    name: str = ""
    specifications: Mapping[str, str] = field(default_factory=dict)
    relined: tuple[str, ...] = ()
    works: Works = NO_WORKS
    # These say nothing of what is built, so designs that differ only in them are equal.
    found_by: SearchRecord | None = field(default=None, compare=False, repr=False)
    is_in_hand: bool = field(default=False, compare=False, repr=False)  # when the project was saved


def same_pipes(first: Design, second: Design) -> bool:
    """And the same works."""
    return replace(first, name=second.name) == second
