"""The arrays that kernels work on.

Nodes are numbered junctions first, then sources. A design is one option per link: 0 for no pipe,
1 and up for the catalogue from its smallest size, and one past those for a link's own existing pipe.
"""

from typing import NamedTuple

import numpy as np

from wdsdesigner.hydraulics.kernels.jit import Array

OPTION = np.uint8
INDEX = np.uint32  # unsigned, so that indexing needs no test for negative values

HAZEN_WILLIAMS, DARCY_WEISBACH, CHEZY_MANNING = range(3)

# Ways in which a load case lets water through a link, as bits.
FORWARD, BACKWARD, BOTH_WAYS = 1, 2, 3

# With more loops than this, the sparse factorisation is the cheaper way to take a Newton step.
MOST_DENSE_LOOPS = 14


def record(indices: str = "", numbers: str = "") -> np.dtype[np.void]:
    fields = [(name, "f8") for name in numbers.split()] + [(name, "u4") for name in indices.split()]
    return np.dtype(fields, align=True)


# One option of one link. `reynolds` is the Reynolds number of a unit flow.
PIPE = record(numbers="resistance minor relative_roughness reynolds first_gradient cost area diameter")
LINK = record("start end")
NEIGHBOUR = record("node link")
# One node in one load case. Heads are limits; `dry_shortfall` is what it lacks when unsupplied.
LOAD = record("draws_water", "demand least_head most_head dry_shortfall")
CASE = record("has_one_way_links", "most_velocity")
# A link of the solved network. Its flow runs from place `upper` to place `lower`.
BRANCH = record("link upper lower node cut_starts cut_ends", "flow gradient head imbalance")
# What the gradient of one branch adds to one cell of the loop matrix.
TERM = record("branch cell", "sign")
VISIT = record("order low parent link cursor visited")  # `visited` lists the nodes in the order met
# `pressure`, `paths` and `other` are the parts of the infeasibility; `dry` counts unsupplied junctions.
SCORE = record(numbers="cost infeasibility pressure paths other dry resilience")


class Graph(NamedTuple):
    """The base graph. `neighbours` lists the links at each node, but for those that are always closed."""

    junctions: int
    links: Array
    first_neighbour: Array
    neighbours: Array
    paths_needed: Array
    share_junctions: bool
    counts_paths: bool  # whether the hydraulic solution alone cannot tell that there are enough


class Loads(NamedTuple):
    formula: int
    pipes: Array  # [link, option]
    cases: Array
    nodes: Array  # [case, node]; a source's `least_head` is its head
    passage: Array  # [case, link]


class Factor(NamedTuple):
    """The sparse factorisation of the junctions' conductance matrix. Rows are in elimination order."""

    row_of: Array  # by node; every source has the one spare row at the end
    entry_of: Array  # by link
    column_start: Array
    entry_row: Array
    row_start: Array
    row_entries: Array
    share: Array  # by entry
    diagonal: Array  # by row: pivot, ground, and room for a vector


class Work(NamedTuple):
    """Everything that one thread writes while it solves a design."""

    open_options: Array
    place: Array  # by node: its branch, or UNSUPPLIED
    branches: Array
    terms: Array
    loop_matrix: Array
    visits: Array
    paths: Array
    head: Array  # [case, node]; NaN where unsupplied
    flow: Array  # [case, link]


UNSUPPLIED = 2**32 - 1
DIAGONAL = record(numbers="pivot ground value")
ROW_ENTRY = record("column entry")
