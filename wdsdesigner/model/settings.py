"""How to search, and how a search went."""

from dataclasses import dataclass
from enum import StrEnum


class Method(StrEnum):
    DEFAULT = "default"
    PAPER = "paper"


class Crossover(StrEnum):
    AUTOMATIC = "automatic"
    SINGLE_POINT = "single-point"
    UNIFORM = "uniform"


class TradeOff(StrEnum):
    """What more money can buy, measured in the first load case."""

    NETWORK_RESILIENCE = "network-resilience"
    TODINI = "todini"
    ENTROPY = "entropy"
    SURPLUS = "surplus"


@dataclass(frozen=True, kw_only=True)
class RunSettings:
    """How to search. Each run ends by `seconds`, `evaluations` or `until_settled`, whichever comes first."""

    method: Method = Method.DEFAULT
    seconds: float | None = 10.0
    evaluations: int | None = None
    seed: int = 1
    runs: int = 1
    trade_off: TradeOff | None = None
    # The paper's method only. No mutation rate means one over the chromosome's length.
    population: int = 100
    crossover: Crossover = Crossover.AUTOMATIC
    mutation_rate: float | None = None
    until_settled: bool = False  # end once the last half of the run has gained next to nothing


@dataclass(frozen=True, kw_only=True)
class SearchRecord:
    """The run that found a design."""

    version: str  # of the program
    settings: RunSettings
    evaluations: tuple[int, ...]  # spent by each of its repeated runs
    seconds: float
    inputs: str  # their fingerprint
    is_repeatable: bool = True  # neither continued, nor begun from a design
    was_under_way: bool = False  # when the design was taken from it
    is_adapted: bool = False  # whether the design has since been changed to suit other inputs
    seal: str = ""  # the fingerprint of the design, once it is kept
