"""A layout whose pipes are blends of sizes: the share of each link's length that is laid in each option."""

from collections.abc import Iterator
from copy import copy
from typing import NamedTuple

import numpy as np

from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.solver.kernels.arrays import HAZEN_WILLIAMS, OPTION, Loads
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.hydraulics.solver.option_losses import losses_in
from wdsdesigner.model.progress import announce

SPLITTING = "Laying links in two sizes"
_CASES_AT_ONCE = 32
_USUAL_VELOCITY = 0.1  # at which sizes are compared in a link that carries less


class State(NamedTuple):
    case: int
    heads: Array
    flows: Array


class Blends:
    """Solves a blend as one pipe of the same loss, which it puts in the place of the link's existing pipe.

    That is exact, but for Darcy-Weisbach at other flows than those at which the two are matched.
    """

    def __init__(self, solver: CompiledSolver, loads: Loads, options: Array) -> None:
        self.solver, self.loads, self.start = copy(solver), loads, options
        self.solver.loads = loads
        self.cases = self.solver.scenarios_of(options)
        self.is_new = solver.are_new(options)
        self.options = options
        self.shares = np.eye(loads.pipes.shape[1])[options]
        self.peak_flows = np.zeros(len(options))  # with their signs, as of the last survey
        self.minor_at = options  # by link: the option at its start, which has the minor loss

    def cost(self, shares: Array) -> float:
        return float((shares * self.loads.pipes["cost"]).sum())

    def usual_losses(self, links: Array) -> Array:
        """[link, option]: by friction, at the greatest flow."""
        pipes = self.loads.pipes[links]
        pipes["minor"] = 0.0
        slowest = _USUAL_VELOCITY * self.loads.pipes["area"][links, self.start[links]]
        return losses_in(self.loads, pipes, np.maximum(abs(self.peak_flows[links]), slowest)[:, None])

    def lay(self, shares: Array) -> None:
        if self.solver.uses_epanet:  # which takes a link's size anew only when its option changes
            for _ in self._solved(self.start, self.cases[np.unique(self._models(), return_index=True)[1]]):
                pass
        pipes, links = self.loads.pipes.copy(), np.flatnonzero(np.count_nonzero(shares, axis=1) > 1)
        self.shares, self.options = shares, shares.argmax(axis=1).astype(OPTION)
        self.minor_at = self.options.copy()
        losses, main = self.usual_losses(links), self.options[links]
        ratios = (losses * shares[links]).sum(axis=1) / losses[np.arange(len(links)), main]
        downstream = np.where(self.peak_flows[links] < 0, -1, 1)[:, None]
        self.minor_at[links] = np.where(shares[links], pipes["diameter"][links] * downstream, -np.inf).argmax(
            1
        )
        blended = pipes[links, main]
        blended["resistance"] *= ratios
        blended["minor"] = pipes["minor"][links, self.minor_at[links]]
        if self.solver.uses_epanet:
            narrower = ratios ** (-1 / (4.871 if self.loads.formula == HAZEN_WILLIAMS else 5.2))
            blended["diameter"] *= narrower
            blended["relative_roughness"] /= narrower
        pipes[links, -1], self.options[links] = blended, pipes.shape[1] - 1
        self.solver.loads = self.loads._replace(pipes=pipes)

    def states(self, cases: Array) -> Iterator[State]:
        return self._solved(self.options, cases)

    def as_solved(self) -> Array:
        """By link, the PIPE that stands for it."""
        return self.solver.loads.pipes[np.arange(len(self.options)), self.options]

    def _models(self) -> Array:
        return self.loads.cases["model"][self.cases]

    def _solved(self, options: Array, cases: Array) -> Iterator[State]:
        at_once = min(len(self.solver.scenarios), _CASES_AT_ONCE)
        for first in range(0, len(cases), at_once):
            announce(SPLITTING)
            chunk = cases[first : first + at_once]
            yield from map(State, chunk.tolist(), *self.solver.solve(options, self.loads.cases[chunk]))
