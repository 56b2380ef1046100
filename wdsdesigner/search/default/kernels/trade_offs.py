"""Annealing among feasible designs on cost less the worth of their benefit, keeping the best at each cost."""

import math

from wdsdesigner.hydraulics.solver.kernels.arrays import Factor, Graph, Loads, Work
from wdsdesigner.hydraulics.solver.kernels.indices import benefit
from wdsdesigner.hydraulics.solver.kernels.jit import Array, entry_point, integer, kernel
from wdsdesigner.hydraulics.solver.kernels.scoring import score_design
from wdsdesigner.search.default.kernels.arrays import BIN_RATIO, BINS, CURRENT, TRIAL, Archive, Walk
from wdsdesigner.search.default.kernels.moves import (
    accept_trial,
    begin_trial,
    climb,
    copy,
    kick,
    mend_paths,
    nearby,
    set_option,
    suiting,
)
from wdsdesigner.search.default.kernels.random_numbers import pick, uniform
from wdsdesigner.search.default.kernels.size_steps import undo_growth


@kernel
def _alter(graph: Graph, choices: Array, designed: Array, walk: Walk) -> None:
    """Change the layout, or a run of neighbouring pipes: each by a step, or all to one size."""
    options, random = walk.designs[TRIAL], walk.random
    link, dice = integer(designed[pick(random, len(designed))]), uniform(random)
    if dice < 0.15:
        kick(graph, choices, walk, link)
        return
    step = 2 * pick(random, 2) - 1
    if dice < 0.35:
        common = climb(choices, walk, link, integer(options[link]), step)
    else:
        common = integer(options[nearby(graph, walk, link)])
    while True:
        if choices[link].designed:
            level = dice < 0.5 and 0 < common <= choices[link].largest
            option = (
                suiting(walk, link, common)
                if level
                else climb(choices, walk, link, integer(options[link]), step)
            )
            set_option(choices, options, link, option)
        if uniform(random) < (0.35 if dice < 0.35 else 0.6):
            return
        if dice > 0.8:  # head given up in one place is bought back in another
            step, link = -step, integer(designed[pick(random, len(designed))]) if dice > 0.93 else link
        link = nearby(graph, walk, link)


@kernel
def _archive_trial(walk: Walk, archive: Archive) -> None:
    score = walk.scores[TRIAL]
    step = integer(math.log(1 + score.cost) / math.log(BIN_RATIO)) + 1
    place = step % BINS
    if archive.steps[place] != step or score.benefit > archive.scores[place].benefit:
        copy(walk.designs[TRIAL], archive.designs[place])
        archive.scores[place], archive.steps[place], archive.fresh[place] = score, step, True


@entry_point
def trade_on(
    graph: Graph,
    loads: Loads,
    choices: Array,
    designed: Array,
    factor: Factor,
    work: Work,
    walk: Walk,
    archive: Archive,
    index: int,
    evaluations: int,
    temperature: float,
    worth: float,
) -> None:
    """Solve exactly `evaluations` designs, paying `worth` for a unit of benefit."""
    options, score, current = walk.designs[TRIAL], walk.scores[TRIAL], walk.scores[CURRENT]
    for _ in range(evaluations):
        fresh = current.cost == math.inf
        begin_trial(walk, work)
        if not fresh:
            _alter(graph, choices, designed, walk)
        if walk.tally[0].kicks:
            mend_paths(graph, loads, choices, work, walk)
        if loads.sizes_never_grow:
            undo_growth(graph, loads, choices, work, walk, uniform(walk.random) < 0.5)
        score_design(graph, loads, factor, work, options, not fresh, score)
        score.benefit = benefit(graph, loads, factor, work, options, index)
        if score.infeasibility == 0:
            _archive_trial(walk, archive)
        loss = score.cost - current.cost - worth * (score.benefit - current.benefit)
        if fresh or (score.infeasibility == 0 and loss < -temperature * math.log(uniform(walk.random))):
            accept_trial(walk, work)
