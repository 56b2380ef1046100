"""Designs to try in the period directly, where steady cases are no sure guide."""

from collections.abc import Iterator
from itertools import permutations

import numpy as np

from wdsdesigner.hydraulics.solver.kernels.arrays import DOWN
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.search.space import Space, repair_designs, stepped, suited

_MOST_LINKS_TO_SWAP = 16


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
