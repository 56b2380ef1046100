"""The arrays that kernels work on.

Nodes are numbered junctions first, then sources. A design is one option per link: 0 for no pipe,
1 and up for the catalogue from its smallest size, and one past those for a link's own existing pipe.
Where there are old pipes to reline or replace, KEPT and RELINED come before the catalogue.
"""

from typing import NamedTuple

import numpy as np

from wdsdesigner.hydraulics.solver.kernels.jit import Array

OPTION = np.uint8
INDEX = np.uint32  # unsigned, so that indexing needs no test for negative values
KEPT, RELINED = 1, 2
UP, DOWN = 0, 1  # along a link's options

HAZEN_WILLIAMS, DARCY_WEISBACH, CHEZY_MANNING = range(3)

# Ways in which a load case lets water through a link, as bits.
FORWARD, BACKWARD, BOTH_WAYS = 1, 2, 3

# With more loops than this, the sparse factorisation is the cheaper way to take a Newton step.
MOST_DENSE_LOOPS = 14


def record(indices: str = "", numbers: str = "") -> np.dtype[np.void]:
    fields = [(name, "f8") for name in numbers.split()] + [(name, "u4") for name in indices.split()]
    return np.dtype(fields, align=True)


# What a link is. A valve may hold the head at one end, or its flow.
PIPE_LINK, PUMP, VALVE, HOLDS_END, HOLDS_START, HOLDS_FLOW = range(6)
# What `score_batch` can measure besides.
NO_INDEX, NETWORK_RESILIENCE, TODINI, ENTROPY, SURPLUS = range(5)
NONE = 2**32 - 1
ANY_WIDTH = 1000  # the rank among sizes of a source or an existing link

# One option of one link. `reynolds` is the Reynolds number of a unit flow.
PIPE = record("is_new", "resistance minor relative_roughness reynolds first_gradient cost area diameter")
# `ways` is how supply paths may pass, and both may use a link that is `unbreakable`.
# At rest it passes a head by its `rest_ways`, and no higher one than its `ceiling`.
# It is an `only_feed` if the base graph has no way round it, and `dip` is its lowest ground.
# A pump or a valve has its number among the DEVICE records. A solve from cold begins at the `usual_flow`.
LINK = record("start end kind ways unbreakable rest_ways only_feed device", "ceiling dip usual_flow")
MOST_CURVE_POINTS = 24
# A pump or a valve as the controls leave it. It loses `resistance * flow ** exponent - shutoff_head`, unless
# its curve has `points`. It passes no more than `most_flow`, at no higher head than its `ceiling`.
# Outside its `least_sound_flow` and `most_sound_flow`, EPANET warns of it.
DEVICE = np.dtype(
    [
        *record(
            "points is_held_open",
            "shutoff_head resistance exponent most_flow ceiling least_sound_flow most_sound_flow",
        ).descr,
        ("flows", "f8", MOST_CURVE_POINTS),
        ("lifts", "f8", MOST_CURVE_POINTS),
    ],
    align=True,
)
# It discharges at a pressure of `resistance * flow ** exponent`, or not at all if its resistance is zero.
EMITTER = record("node", "ground resistance exponent")
# A point of the ground or a customer, at a `share` of the way along a street. A customer has a further one on
# each link that passes nearer than its own connection, since the water may be taken there if that is laid.
STATION = record("kind", "share ground demand")
GROUND_POINT, CUSTOMER, NEARER_TAP = range(3)
# A link, or a junction as both `start` and `end`, with its stations from `first` to before `stop`.
# Of what is `drawn` along it, the solved network has a part on its start. The true flow has
# a standard deviation of `spread` along it.
STREET = record(
    "start end first stop customers",
    "highest_customer lowest_customer summit drawn drawn_at_start spread",
)
NEIGHBOUR = record("node link")
# One node under one load. Heads are limits; `dry_shortfall` is what it lacks when unsupplied.
LOAD = record("draws_water", "demand least_head most_head dry_shortfall")
# One link under one load. Its head loss times `per_km` is its gradient.
# `barred` has a bit for each of EPANET's states that a pump or a valve must not be in.
# What its customers add to the flow where it enters is `more_forward` or `more_backward`.
FLOW_LIMIT = record("barred", "most_velocity least_velocity most_gradient per_km more_forward more_backward")
# One node at rest. `level` is the highest that a source has, or that a pump is known to give there.
REST = record(numbers="ground level most_head")
# The heads that a node bears: at rest under gravity, and the highest of that and every case.
# The rest is for `streets.py` and `size_rules.py`.
BORNE = record("street_case width widest_feed", "static highest debt street_miss")
# One steady state: a load, with a link `broken` or a fire at a `hydrant`, or with NONE for these.
# `at_rest`, flows are too small to converge, and the heads are taken as they come.
# A rough solve has more `imbalance_allowed`.
# `model` is the EPANET model that solves it. A `tank` may have to take in at least `least_inflow`, and
# what it lacks of that, times `inflow_weight`, counts as so many metres.
# Customers draw `draw_scale` times their demand. The last three are the pressures asked between junctions.
# If it `has_hydrant_head`, that takes the place of the load's least head there.
# Nothing breaks if the link's option is at most `spared`: 0, or RELINED if only its replacement would break.
CASE = record(
    "load broken spared hydrant has_hydrant_head "
    "has_one_way_links has_flow_limits has_barred_states at_rest model tank",
    "fire_flow hydrant_head imbalance_allowed least_inflow inflow_weight "
    "draw_scale least_pressure most_pressure least_in_main",
)
# A link of the solved network, or an emitter. Its flow runs from place `upper` to place `lower`.
BRANCH = record(
    "link upper lower node cut_starts cut_ends is_plain is_throttling", "flow gradient head imbalance"
)
# What the gradient of one branch adds to one cell of the loop matrix.
TERM = record("branch cell", "sign")
VISIT = record("order low parent link cursor visited")  # `visited` lists the nodes in the order met
# `pressure`, `paths` and `other` are the parts of the infeasibility; `dry` counts unsupplied junctions,
# and `misses` the limits that are missed at junctions, in pipes and along streets.
SCORE = record(numbers="cost infeasibility pressure paths other dry misses benefit")


class Graph(NamedTuple):
    """The base graph. `neighbours` lists the links at each node, but for those that are always closed."""

    junctions: int
    links: Array
    first_neighbour: Array
    neighbours: Array
    paths_needed: Array
    share_junctions: bool
    counts_paths: bool  # whether the hydraulic solution alone cannot tell that there are enough
    counts_second_paths: bool  # if not, they may be counted as one
    directed: bool  # whether any link lets a supply path through one way only
    gates: Array  # by junction: the node that all routes to it pass; empty unless that excuses a second path
    streets: Array
    stations: Array
    beyond_reach: int  # customers that no design can serve


class Loads(NamedTuple):
    """What a design is scored under: the pipes on offer, the demands and the limits."""

    formula: int
    pipes: Array  # [link, option]
    cases: Array  # a CASE for each scenario
    nodes: Array  # [load, node]; a source's `least_head` is its head
    passage: Array  # [load, link]: FORWARD, BACKWARD, BOTH_WAYS or 0
    flow_limits: Array  # [load, link]
    ratings: Array  # by option: the pressure that it bears
    rest: Array  # by node; empty if neither a rating nor a limit at rest is to be checked
    outclassed: Array  # [link, option]: the pressure up to which a better buy holds
    misfits: Array  # [link, option]: with every link built, the overload, plus a trifle if it is outclassed
    lift_prices: Array  # by link: the whole-life cost of a metre of a pump's lift; empty if there is none
    most_static_pressure: float  # at a customer
    widths: Array  # by option: its rank among the sizes
    works_cost: float  # of all that is no pipe
    size_change_price: float
    sizes_never_grow: bool


class Factor(NamedTuple):
    """The sparse factorisation of the junctions' conductance matrix. Rows are in elimination order."""

    row_of: Array  # by node; every source has the one spare row at the end
    entry_of: Array  # by link
    column_start: Array
    entry_row: Array
    row_start: Array
    row_entries: Array
    share: Array  # by entry: of the flow from its column's junction to its row's
    back_share: Array  # the other way. It is the same array, unless a valve may hold a head.
    is_symmetric: bool
    diagonal: Array  # by row: pivot, ground, and room for a vector


# A link in EPANET, with the values that shut it and open it again. A code is NONE where there is no such.
ENGINE_LINK = record("index shutting_code opening_code", "shutting_value opening_value minor_loss")
SET_LINK, SET_NODE, GET_LINK, GET_NODE, START, RUN = range(6)


class Engine(NamedTuple):
    """What solves each model: one thread's own copy in EPANET or, with no `handles`, the kernels."""

    devices: Array  # [model, device]
    emitters: Array  # [model, emitter]
    functions: Array  # addresses in the EPANET library
    handles: Array  # [model]
    units: Array  # the file's units of length, diameter, roughness and flow
    nodes: Array  # [model, node]: EPANET's index, or 0
    links: Array  # [model, link]
    laid: Array  # [model, link]: the option that EPANET now has, 0 if shut
    demands: Array  # [model, node]: those that it now has
    value: Array  # room for what a call returns


class Work(NamedTuple):
    """Everything that one thread writes while it solves a design."""

    open_options: Array
    place: Array  # by node: its branch, or UNSUPPLIED
    branches: Array
    terms: Array
    loop_matrix: Array
    visits: Array
    paths: Array
    borne: Array  # by node
    head: Array  # [case, node]; NaN where unsupplied. Cases beyond the last row share it.
    flow: Array  # [case, link]
    engine: Engine


UNSUPPLIED = NONE
DIAGONAL = record(numbers="pivot ground value back_value")
ROW_ENTRY = record("column entry")
