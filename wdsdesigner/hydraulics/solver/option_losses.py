"""The head that pipes would lose, whether or not they are laid."""

import numpy as np

from wdsdesigner.hydraulics.solver.kernels.arrays import OPTION, Loads
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.hydraulics.solver.kernels.streets import measure_losses


def losses_in(loads: Loads, pipes: Array, flows: Array) -> Array:
    """Of PIPE records in any shape, at these flows."""
    flat = np.ascontiguousarray(pipes).reshape(-1, 1)
    flows, found = np.broadcast_to(flows, pipes.shape).flatten(), np.zeros(len(flat))
    measure_losses(loads._replace(pipes=flat), np.zeros(len(flat), OPTION), flows, found)
    return found.reshape(pipes.shape)
