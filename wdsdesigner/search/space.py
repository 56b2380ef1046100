"""The options open to each link, as arrays."""

from typing import NamedTuple

import numpy as np

from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.solver.kernels.arrays import INDEX, OPTION, record
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.model.derived.sizing import allowed_sizes, may_be_left_out


class Space(NamedTuple):
    choices: Array  # by link; one that is not designed has its one option in all three fields
    designed: Array  # the links that are
    groups: list[Array]


def design_space(solver: CompiledSolver) -> Space:
    project = solver.project
    allowed = allowed_sizes(project)
    rows, members = [], dict[str, list[int]]()
    for index, (link, fixed) in enumerate(zip(project.network.links, solver.nothing_built, strict=True)):
        if link.id not in allowed:
            rows.append((False, fixed, fixed, fixed, index))
            continue
        smallest = allowed[link.id].start + 1
        largest = allowed[link.id].stop
        rows.append((True, smallest, largest, 0 if may_be_left_out(project, link) else smallest, index))
        if link.group:
            members.setdefault(link.group, []).append(index)
    choices = np.array(rows, CHOICE)
    groups = [np.array(links) for links in members.values() if len(links) > 1]
    for links in groups:
        choices["mate"][links] = np.roll(links, -1)
    return Space(choices, np.flatnonzero(choices["designed"]).astype(INDEX), groups)


def repair_designs(space: Space, designs: Array) -> Array:
    """The nearest designs that ranges and groups allow. A group takes the largest size among it."""
    choices = space.choices
    designs = np.where(
        designs < choices["smallest"], choices["idle"], np.minimum(designs, choices["largest"])
    )
    for links in space.groups:
        sizes = designs[..., links]
        designs[..., links] = np.where(sizes > 0, sizes.max(axis=-1, keepdims=True), 0)
    return designs.astype(OPTION)


# `idle` is the least that can be done with a link. `mate` is the next of its group, in a ring.
CHOICE = record("designed smallest largest idle mate")
