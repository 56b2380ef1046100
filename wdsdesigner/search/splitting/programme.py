"""The linear programme: the cheapest shares that keep some checks, each linearised in one case."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import scipy.sparse
from scipy.optimize import linprog

from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.hydraulics.solver.option_losses import losses_in
from wdsdesigner.model.progress import announce
from wdsdesigner.search.splitting.blends import SPLITTING, Blends, State
from wdsdesigner.search.splitting.responses import Equations, linearised
from wdsdesigner.search.splitting.slacks import Limit, Slacks

_PENALTY = 10.0  # times the cost of all the pipes, for each metre that a row is left short
_NO_LOSS = 1e-6  # metres by which a link moves a check, where it is left out of the row
_NO_GAIN, _NO_SHARE = 1e-6, 1e-7


class Row(NamedTuple):
    """A check's slack is `base` plus the sum of each link's shares times its `terms`."""

    check: int
    base: float
    links: Array
    terms: Array  # [link, option]

    def slack(self, shares: Array) -> float:
        return self.base + float((self.terms * shares[self.links]).sum())


class Rows:
    """Of the checks that have been tight. Most never are, and so stay out of the programme.

    Behind a PRV the head is the lesser of two lines: from its setting, and from its inlet. A least head
    must hold on both, so a row is kept for each set of valves that has held the head there.
    """

    def __init__(self, blends: Blends, slacks: Slacks, flows_move: bool) -> None:
        self._blends, self._slacks, self._flows_move = blends, slacks, flows_move
        self._wanted: dict[int, dict[int, None]] = {}  # the checks, by case
        self._rows: dict[tuple[int, int, bytes], Row] = {}
        self._equations: dict[bytes, Equations] = {}
        self.fresh: list[Row] = []  # those of the present blend

    def all(self) -> list[Row]:
        return list(self._rows.values())

    def want(self, checks: Array, cases: Array) -> None:
        for check, case in zip(checks.tolist(), cases.tolist(), strict=True):
            self._wanted.setdefault(case, {})[check] = None

    def renew(self) -> None:
        """At the blend that is laid."""
        lasting, limits = (Limit.LEAST_HEAD, Limit.LEAST_AT_STATION), self._slacks.limits
        self._rows = {key: row for key, row in self._rows.items() if limits[row.check] in lasting}
        self.fresh = []
        for state in self._blends.states(np.array(list(self._wanted), int)):
            for valves, row in self._in_state(state):
                self._rows[state.case, row.check, valves] = row
                self.fresh.append(row)

    def _equations_in(self, state: State) -> tuple[Equations, Array]:
        """Where no flow can move, the gradients play no part, and one factorisation serves every case."""
        graph, (gradients, holding) = self._blends.solver.graph, linearised(self._blends, state)
        if self._flows_move:
            return Equations(graph, gradients, holding), holding
        if holding.tobytes() not in self._equations:
            gradients = np.where(self._blends.start > 0, 1.0, 1e12)
            self._equations[holding.tobytes()] = Equations(graph, gradients, holding)
        return self._equations[holding.tobytes()], holding

    def _in_state(self, state: State) -> Iterator[tuple[bytes, Row]]:
        blends, slacks = self._blends, self._slacks.in_state(state)
        checks = [check for check in self._wanted[state.case] if np.isfinite(slacks[check])]
        if not checks:
            return
        equations, holding = self._equations_in(state)
        gains = equations.gains(np.array([self._slacks.weights(check, state) for check in checks]))
        gains[abs(gains) < _NO_GAIN] = 0.0
        links = np.flatnonzero(blends.is_new & gains.any(axis=0))
        pipes, flows, shares = blends.loads.pipes[links], state.flows[links], blends.shares[links]
        losses = losses_in(blends.loads, pipes, flows[:, None])
        as_solved = losses_in(blends.loads, blends.as_solved()[links], flows)
        # The minor loss is all in the part at the start, and not shared out as the terms have it.
        minors = pipes["minor"][np.arange(len(links)), blends.minor_at[links]]
        unshared = (minors - (pipes["minor"] * shares).sum(axis=1)) * flows * abs(flows)
        for check, row in zip(checks, gains, strict=True):
            own = row[links]
            kept = np.flatnonzero(abs(own * as_solved) > _NO_LOSS if self._flows_move else own)
            base = slacks[check] + own[kept] @ (unshared - as_solved)[kept]
            valves = np.flatnonzero(holding & (abs(row) > 0.01)).tobytes()
            yield valves, Row(check, float(base), links[kept], own[kept, None] * losses[kept])


def cheapest_shares(
    costs: Array, rows: Sequence[Row], margins: Array, lows: Array, highs: Array
) -> tuple[Array, float] | None:
    """Between these bounds, by link and option. Returns by how much rows are left short too, in all.

    A row may be left short at a high price, so that there is a step to take from any blend.
    """
    announce(SPLITTING)
    is_open = (highs > 0) & (np.count_nonzero(highs, axis=1) > 1)[:, None]
    settled, count = np.where(is_open, 0.0, highs > 0), int(is_open.sum())
    if not count:
        return settled, sum(max(margins[row.check] - row.slack(settled), 0.0) for row in rows)
    column = np.cumsum(is_open).reshape(is_open.shape) - 1
    columns = [np.append(column[r.links][is_open[r.links]], count + at) for at, r in enumerate(rows)]
    values = [np.append(-row.terms[is_open[row.links]], -1.0) for row in rows]
    starts, width = np.cumsum([0, *map(len, columns)]), count + len(rows)
    entries = (np.concatenate([[], *values]), np.concatenate([np.zeros(0, int), *columns]), starts)
    owners = np.unique(np.nonzero(is_open)[0], return_inverse=True)[1]
    wholes = scipy.sparse.csr_array((np.ones(count), (owners, np.arange(count))), (owners.max() + 1, width))
    prices = costs[is_open] / (costs[is_open].mean() or 1.0)
    result = linprog(
        np.append(prices, np.full(len(rows), _PENALTY * wholes.shape[0])),
        A_ub=scipy.sparse.csr_array(entries, (len(rows), width)),
        b_ub=np.array([row.slack(settled) - margins[row.check] for row in rows]),
        A_eq=wholes,
        b_eq=np.ones(wholes.shape[0]),
        bounds=np.vstack([np.column_stack([lows[is_open], highs[is_open]]), *[[0, np.inf]] * len(rows)]),
        method="highs-ds",
        options={"presolve": False},
    )
    if not result.success:
        return None
    settled[is_open] = np.where(result.x[:count] > _NO_SHARE, result.x[:count], 0.0)
    return settled / settled.sum(axis=1, keepdims=True), float(result.x[count:].sum())
