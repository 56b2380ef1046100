"""The errors that users meet, and help in wording them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, auto

_MOST_FAULTS_SHOWN = 20


class InputError(ValueError):
    """Input that cannot be used. The message names the place and the cause."""


class EngineError(RuntimeError):
    """EPANET could not be loaded, or refused a model."""


class Topic(Enum):
    """The part of a project in which a problem is mended."""

    JUNCTIONS = auto()
    SOURCES = auto()
    CUSTOMERS = auto()
    CATALOGUE = auto()
    REQUIREMENTS = auto()
    LOAD_CASES = auto()
    PRICES = auto()  # of tanks, pumps and linings
    ZONES = auto()  # mended by a price for valves


@dataclass(frozen=True)
class Problem:
    """A sentence about the project, with the places to which it points."""

    message: str
    nodes: Sequence[str] = ()
    links: Sequence[str] = ()
    topic: Topic | None = None
    customers: Sequence[str] = ()  # leaving them out is one way to mend it

    def __str__(self) -> str:
        return self.message


def raise_faults(faults: Sequence[str | Problem]) -> None:
    """Raise one error with a line for each fault, if there are any."""
    if not faults:
        return
    lines = [str(fault) for fault in faults[:_MOST_FAULTS_SHOWN]]
    if len(faults) > len(lines):
        lines.append(f"... and {len(faults) - len(lines)} more.")
    raise InputError("\n".join(lines))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[str], most: int = 8) -> str:
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def named(noun: str, ids: Iterable[str]) -> str:
    """For example 'junction 4' or 'junctions 4, 7 and 12 more'."""
    names = list(ids)
    return f"{noun}{'' if len(names) == 1 else 's'} {listed(names)}"
