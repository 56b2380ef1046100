"""Designs to try in the period directly, where steady cases are no sure guide."""

from collections.abc import Iterator
from itertools import permutations

import numpy as np

from wdsdesigner.hydraulics.epanet.extremes import Extremes
from wdsdesigner.hydraulics.solver.kernels.arrays import DOWN
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.hydraulics.verdict.energy import work_prices
from wdsdesigner.search.space import Space, repair_designs, stepped, suited

_MOST_LINKS_TO_SWAP = 16
_WORTH_A_TRY = 0.5  # of its price: what a larger pipe must seem to save, since the reckoning is rough


def stronger(space: Space, refused: Array) -> Iterator[Array]:
    """The same layout in ever larger sizes, and then every link."""
    largest = space.choices["largest"]
    for sizes in (1, 2, 4):
        yield stepped(space, refused, sizes * (refused > 0))
    yield suited(space, largest * (refused > 0))
    yield suited(space, largest)


def _changed(space: Space, design: Array, links: Array | list[int], options: Array | list[int]) -> Array:
    changed = design.astype(int)
    changed[links] = options
    return repair_designs(space, changed)


def thriftier(space: Space, pipes: Array, holding: Array, extremes: Extremes) -> Iterator[Array]:
    """A size up along the mains that lose much pumped energy: all that should pay, and then one by one."""
    if extremes.pumping is None:
        return
    links, larger = np.arange(len(holding)), stepped(space, holding, (holding > 0).astype(int))
    now, then = pipes[links, holding], pipes[links, larger]
    savings = (
        extremes.pumping.lost * work_prices(extremes).max() * (1 - then["resistance"] / now["resistance"])
    )
    prices = then["cost"] - now["cost"]
    paying = np.flatnonzero(savings > np.maximum(prices, 0.0))
    yield _changed(space, holding, paying, larger[paying])
    mains = np.flatnonzero(savings > np.maximum(_WORTH_A_TRY * prices, 0.0))
    for link in mains[np.argsort((prices - savings)[mains], kind="stable")].tolist():
        yield _changed(space, holding, [link], [larger[link]])


def cheaper(space: Space, costs: Array, holding: Array, refused: Array) -> Iterator[Array]:
    """Ever smaller parts of the way to a cheaper design that was refused, then a size down, then a swap."""
    differing, parts = np.flatnonzero(holding != refused), 2
    while parts < 2 * len(differing):
        for links in np.array_split(differing, min(parts, len(differing))):
            yield _changed(space, holding, links, refused[links])
        parts *= 2
    sizes = holding.astype(int)
    built = space.designed[sizes[space.designed] > 0].astype(int)
    smaller = space.rungs[DOWN, np.arange(len(sizes)), np.maximum(sizes - 1, 0)]
    savings = costs[built, sizes[built]] - costs[built, smaller[built]]
    for link in built[np.argsort(-savings, kind="stable")].tolist():
        yield _changed(space, holding, [link], [smaller[link]])
    if len(space.designed) <= _MOST_LINKS_TO_SWAP:
        larger = [stepped(space, holding, np.full(len(sizes), more)) for more in (1, 2)]
        for down, up in permutations(space.designed.tolist(), 2):
            for raised in larger if sizes[down] else ():
                yield _changed(space, holding, [down, up], [smaller[down], raised[up]])
