"""The arrays that the search kernels work on. Each walker has its own."""

from typing import NamedTuple

import numpy as np

from wdsdesigner.hydraulics.solver.kernels.arrays import record
from wdsdesigner.hydraulics.solver.kernels.jit import Array

# How many links are resized together. A constant, so that loops over them become vector instructions.
WIDTH = 48

# One step up or down of a column's link. `option` is NONE where there is no such step.
STEP = record("option", "price")
# A column's link in one load case: as solved, then as the model now has it.
# The first case also has the `pressure` that the link must be rated for.
LINEARISED = record(numbers="flow fall conductance resistance injection excess pressure")

# Rows of `Walk.designs`, each with its score. A design that lacks no more than the last counts as feasible.
CURRENT, TRIAL, BEST, NEAR_MISS, TOLERATED = range(5)
TALLY = record("stamp columns kicks")
MOST_KICKS = 8
SPARE_LINKS = 16  # how many unbuilt links are tried at once for mending supply paths


class LinearModel(NamedTuple):
    """How the heads answer to a change of size in each link of a neighbourhood."""

    links: Array  # [column]
    steps: Array  # [UP or DOWN, column]
    linearised: Array  # [case, column]
    rises: Array  # [case, row, column]: the rise of head for a unit flow forced against the link
    injections: Array  # [UP or DOWN, case, column]: the flow that stands in for the step
    excesses: Array  # [UP or DOWN, case, column]: how far the link is outside its own limits after the step
    margins: Array  # [case, row, 2]: head above the minimum, and below the maximum
    # In both, the row after the junctions' is for the inflow of the case's tank.
    totals: Array  # [column]
    conductances: Array  # by link


class Walk(NamedTuple):
    rungs: Array  # those of the space, which all walkers share
    designs: Array
    scores: Array
    flows: Array  # of the current design
    random: Array
    tally: Array
    link_marks: Array
    node_marks: Array
    kicked: Array  # the links at which the trial design was changed
    queue: Array
    spares: Array
    keys: Array  # by spare


# The best design met at each step of cost. Steps are equal in ratio, and wrap round.
BINS = 2048
BIN_RATIO = 1.002


class Archive(NamedTuple):
    designs: Array  # [bin]
    scores: Array
    steps: Array  # which step of cost a bin holds
    fresh: Array  # whether it has changed since it was last collected


GRID = 128  # heads at which a subtree is priced
FINE_GRID = 2 * GRID  # for its last sizing

# A junction in a tree, with the link that feeds it and all that hangs below.
# `floor` is the least head at which the junction can serve its subtree, and `feed_floor` that of its parent.
# `ceiling` is the highest head that it, its link and its subtree bear, as far as the next valves.
TREE_NODE = record("parent link table needed stamp", "flow fire floor feed_floor excess ceiling")
TREE_LOAD = record("needed", "demand fire least_head leaf_cost ceiling")  # a source's is its level at rest
# `floor` is the least head that clears its summit, and `spread` is its STREET's.
# `reversal` is the chance that a move turns it round and goes on, rather than cutting the tree there.
# In a tree that `has_valves`, it gets one if the zone would otherwise have less than `valve_margin` to lose.
TREE_LINK = record(numbers="floor spread reversal ceiling valve_price valve_margin")
TREE_TALLY = record("stamp touched former_parent has_valves", "cost deficit top_level")


class Tree(NamedTuple):
    loads: Array  # by node; a source's `least_head` is its head
    links: Array
    step: float  # between the heads of the grid
    limits: Array  # by link, the strictest of all loads; empty if there are none
    nodes: Array
    tables: Array  # [node, 2, head]: cost by the parent's head; two, so that a move can be taken back
    saved: Array
    touched: Array
    below: Array
    losses: Array
    tally: Array
    random: Array


class SizedTables(NamedTuple):
    """By node, for each option of the link that feeds it."""

    losses: Array
    floors: Array  # the least head at the parent
    costs: Array  # [node, option, head]


# A junction in the rough anneal. `flow` and `price` sum its subtree's `demand` and `own_price`.
TRUNK_NODE = record("parent link stamp", "flow price cost trial_cost demand own_price head")
TRUNK_SIZE = np.dtype([("cost", "f4"), ("resistance", "f4")])


class Trunks(NamedTuple):
    loads: Array  # those of the tree
    sizes: Array  # [link, rung]
    usual_demand: float
    head_to_lose: float
    nodes: Array
    order: Array
    random: Array


PRICED_JUNCTIONS = 24  # in each case
HEAD_PRICE = record("node", "price")
# Of a case when it was last solved: its least margin, all that its prices make links worth, and the link in
# which a larger size buys the most.
OUTCOME = record("best_buy", "margin stake")
WORTH = record("is_strained", "worth")  # of multiplying a link's conveyance by e


class HeadPrices(NamedTuple):
    priced: Array  # [case, place]
    outcomes: Array  # by case
    bargains: Array  # by link: the share of its loss that the next size saves, over what that costs
    node_of: Array  # by row of the factor
    pipe_cost: float
    head_to_lose: float
