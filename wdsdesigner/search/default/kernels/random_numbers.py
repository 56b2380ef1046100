"""Random numbers from a walker's own state, so that no result depends on which thread runs it."""

import numpy as np

from wdsdesigner.hydraulics.solver.kernels.jit import Array, integer, kernel


@kernel
def uniform(state: Array) -> float:
    """In (0, 1), from the high bits of Knuth's 64-bit linear congruential generator."""
    state[0] = state[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return (integer(state[0] >> np.uint64(24)) + 0.5) * 2.0**-40


@kernel
def pick(state: Array, count: int) -> int:
    return int(uniform(state) * count)
