"""What no sizes for a layout can cost less than, however its links are cut."""

import numpy as np

from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.model.network import Link, is_prv, is_pump
from wdsdesigner.search.splitting.descent import Descent
from wdsdesigner.search.splitting.programme import cheapest_shares
from wdsdesigner.search.splitting.slacks import Limit

_ALLOWANCE = 2e-4  # for the arithmetic: in metres of head, and as a share of a flow


def _is_linear(link: Link, is_new: bool) -> bool:
    """A minor loss follows one part's size, and an imported valve may lose head when it is open."""
    if link.device is None:
        return not (is_new and link.minor_loss)
    return is_pump(link) or (is_prv(link) and not (link.device.parameters or link.minor_loss))


def _can_bear_somewhere(descent: Descent) -> Array:
    """[link, option]: the pressure at rest on its highest ground, where a weaker class might be laid."""
    solver, loads = descent.blends.solver, descent.blends.loads
    if not len(loads.rest):
        return np.ones(loads.pipes.shape, bool)
    ends, heads = solver.graph.links, solver.static_heads(descent.blends.start)
    along = [max((level for _, level in k.ground), default=-np.inf) for k in solver.project.network.links]
    grounds = np.max([along, loads.rest["ground"][ends["start"]], loads.rest["ground"][ends["end"]]], axis=0)
    pressures = np.minimum(heads[ends["start"]], heads[ends["end"]]) - grounds
    return ~(pressures[:, None] > loads.ratings + _ALLOWANCE)


def least_pipe_cost(descent: Descent) -> float | None:
    """From a programme that asks only what the verdict is sure to ask. None where there is no such.

    Continuity must fix every flow, and a cut must leave it so, which it does not among customers. Groups,
    sticks, reducers and the ground along a link are left out, since they can only add to the cost.
    """
    blends, solver = descent.blends, descent.blends.solver
    network, loads = solver.project.network, blends.loads
    laid = [
        (k, new) for k, new, option in zip(network.links, blends.is_new, blends.start, strict=True) if option
    ]
    if descent.flows_move or network.customers or solver.uses_epanet or not all(_is_linear(*k) for k in laid):
        return None
    # Behind a PRV, a greatest head may be kept in either of two ways, and a row asks for one of them.
    limits = (
        [Limit.LEAST_HEAD] if any(is_prv(link) for link, _ in laid) else [Limit.LEAST_HEAD, Limit.MOST_HEAD]
    )
    rows = [row for row in descent.rows.all() if descent.slacks.limits[row.check] in limits]
    is_open = solver.table.is_offered & (loads.pipes["is_new"] > 0) & blends.is_new[:, None]
    is_open &= (descent.survey.overloads <= 1 + _ALLOWANCE) & _can_bear_somewhere(descent)
    is_open[np.arange(len(is_open)), blends.start] = True
    margins = np.full(len(descent.margins), -_ALLOWANCE)
    found = cheapest_shares(loads.pipes["cost"], rows, margins, np.zeros(is_open.shape), is_open * 1.0)
    return blends.cost(found[0]) if found else None
