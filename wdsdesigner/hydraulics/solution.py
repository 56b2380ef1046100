"""One steady state as arrays, whichever engine solved it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wdsdesigner.model.derived.scenarios import Scenario

Numbers = NDArray[np.float64]


class Solution(NamedTuple):
    """In the order of the project's nodes and links. Heads are NaN where unsupplied."""

    scenario: Scenario
    heads: Numbers
    flows: Numbers
    converged: bool
    states: Numbers | None = None  # of the links, where EPANET solved the export
