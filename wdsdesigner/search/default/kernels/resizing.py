"""Greedy resizing on the linear model: first buy what is missing, then sell what is spare."""

import math

from wdsdesigner.hydraulics.solver.kernels.arrays import DOWN, KEPT, NONE, UP, Graph, Loads, Work
from wdsdesigner.hydraulics.solver.kernels.jit import Array, Record, inlined, integer, kernel, single
from wdsdesigner.hydraulics.solver.kernels.scoring import pipe_excess
from wdsdesigner.hydraulics.solver.kernels.static_heads import overload
from wdsdesigner.hydraulics.solver.kernels.topology import count_paths
from wdsdesigner.search.default.kernels.arrays import TOLERATED, TRIAL, WIDTH, LinearModel, Walk
from wdsdesigner.search.default.kernels.moves import set_option
from wdsdesigner.search.default.kernels.random_numbers import uniform
from wdsdesigner.search.default.kernels.sensitivity import predict_injection
from wdsdesigner.search.default.kernels.size_steps import change_price, feeds_a_wider

_NOISE = 1.0  # how far chance may raise a step's merit, so that repeats take other ways
_MOST_STEPS = 4 * WIDTH


@kernel
def _suits(loads: Loads, link: int, option: int, pressure: float) -> bool:
    return loads.outclassed[link, option] < pressure <= loads.ratings[option]


@inlined
def _step_down(loads: Loads, choice: Record, link: int, option: int, pressure: float) -> int:
    """The largest cheaper row that suits. For an overloaded pipe, it need not be cheaper."""
    pipes, holds = loads.pipes[link], pressure <= loads.ratings[option]
    down = integer(choice.largest) if pressure <= loads.outclassed[link, option] else option - 1
    while down >= choice.smallest and (
        (holds and pipes[down].cost >= pipes[option].cost > 0) or not _suits(loads, link, down, pressure)
    ):
        down -= 1
    return down


@kernel
def _old_pipe_steps(loads: Loads, largest: int, link: int, option: int, pressure: float) -> tuple[int, int]:
    """Up to the cheapest that carries more, and down to the best that is cheaper; or -1.

    A lining may rank anywhere among the replacements, so the order of the options is no guide.
    """
    pipes, holds = loads.pipes[link], pressure <= loads.ratings[option]
    up = down = -1
    for other in range(KEPT, largest + 1):
        if other == option or not _suits(loads, link, other, pressure):
            continue
        carries_more = pipes[other].first_gradient < pipes[option].first_gradient
        if carries_more and (up < 0 or pipes[other].cost < pipes[up].cost):
            up = other
        is_down = pipes[other].cost < pipes[option].cost if holds else not carries_more
        if is_down and (down < 0 or pipes[other].first_gradient < pipes[down].first_gradient):
            down = other
    return up, down


@inlined
def _plan(
    graph: Graph, loads: Loads, choices: Array, model: LinearModel, options: Array, column: int
) -> None:
    """Work out a column's step up and its step down from where it stands."""
    link = integer(model.links[column])
    choice, option, pressure = choices[link], integer(options[link]), model.linearised[0, column].pressure
    up, down = max(option + 1, choice.smallest), _step_down(loads, choice, link, option, pressure)
    while up < choice.largest and not _suits(loads, link, up, pressure):
        up += 1
    if down < choice.smallest:
        down = 0 if option and choice.idle == 0 and choice.mate == link else -1
    if choice.last_old:
        up, down = _old_pipe_steps(loads, integer(choice.largest), link, option, pressure)
    for way in range(2):
        step, target = model.steps[way, column], up if way == UP else down
        possible = 0 <= target <= choice.largest
        step.option = target if possible else NONE
        mate, step.price = link, 0.0
        if possible and loads.size_change_price:
            step.price = change_price(graph, loads, options, link, target)
        while possible:
            if mate == link or options[mate]:
                step.price += loads.pipes[mate, target].cost - loads.pipes[mate, option].cost
            mate = choices[mate].mate
            if mate == link:
                break
        for case in range(len(loads.cases)):
            state = model.linearised[case, column]
            injection, flow = (
                predict_injection(loads, state, link, target) if possible else (state.injection, 0.0)
            )
            model.injections[way, case, column] = injection - state.injection
            excess = pipe_excess(loads, loads.cases[case], link, target, flow) if possible else 0.0
            model.excesses[way, case, column] = excess
        if possible:
            model.excesses[way, 0, column] += overload(loads, pressure, target)


@inlined
def _take(
    graph: Graph, loads: Loads, choices: Array, model: LinearModel, options: Array, way: int, column: int
) -> None:
    set_option(choices, options, integer(model.links[column]), integer(model.steps[way, column].option))
    for case in range(len(loads.cases)):
        state, injection = model.linearised[case, column], model.injections[way, case, column]
        state.injection, state.excess = state.injection + injection, model.excesses[way, case, column]
        margins, rises = model.margins[case], model.rises[case]
        for row in range(len(margins)):
            rise = injection * rises[row, column]
            margins[row, 0] += rise
            margins[row, 1] -= rise
    _plan(graph, loads, choices, model, options, column)


@kernel
def _weigh_gains(model: LinearModel, way: int, columns: int) -> tuple[float, float]:
    """Put into `totals` how much each step would cut the shortfall. Returns the shortfall, low and other."""
    totals, low, other, zero = model.totals, 0.0, 0.0, single(0.0)
    for column in range(WIDTH):
        totals[column] = 0.0
    for case in range(len(model.margins)):
        injections = model.injections[way, case]
        for row in range(model.margins.shape[1]):
            above, below, rises = (
                model.margins[case, row, 0],
                model.margins[case, row, 1],
                model.rises[case, row],
            )
            now = max(-above, -below, zero)
            low, other = low + max(-above, zero), other + max(-below, zero)
            for column in range(WIDTH):
                rise = injections[column] * rises[column]
                short, over = -above - rise, rise - below
                miss = short if short > over else over
                totals[column] += now - (miss if miss > zero else zero)
        for column in range(columns):
            other += model.linearised[case, column].excess
            totals[column] += model.linearised[case, column].excess - model.excesses[way, case, column]
    return low, other


@kernel
def _weigh_use(model: LinearModel, columns: int) -> None:
    """Put into `totals` the greatest share of any junction's margin that each step down would use."""
    totals, tiny = model.totals, single(1e-7)
    for column in range(WIDTH):
        totals[column] = 0.0
    for case in range(len(model.margins)):
        injections = model.injections[DOWN, case]
        for row in range(model.margins.shape[1]):
            falling = single(-1.0) / max(model.margins[case, row, 0], tiny)
            rising = single(1.0) / max(model.margins[case, row, 1], tiny)
            rises = model.rises[case, row]
            for column in range(WIDTH):
                rise = injections[column] * rises[column]
                use = rise * falling if rise * falling > rise * rising else rise * rising
                totals[column] = use if use > totals[column] else totals[column]
        for column in range(columns):
            if model.excesses[DOWN, case, column] > 0:
                totals[column] = math.inf


@kernel
def forgive(model: LinearModel, spare: float) -> None:
    """Move the limits that are missed, so that they may be missed by `spare` more in all."""
    margins, missed = model.margins, 0.0
    for is_moving in range(2):
        for case in range(len(margins)):
            for row in range(margins.shape[1]):
                for side in range(2):
                    if margins[case, row, side] < 0 and is_moving:
                        margins[case, row, side] *= -spare / missed
                    elif margins[case, row, side] < 0:
                        missed -= margins[case, row, side]


@kernel
def resize(
    graph: Graph, loads: Loads, choices: Array, work: Work, walk: Walk, model: LinearModel, hold: bool
) -> tuple[int, float]:
    """Resize the trial design's neighbourhood. Returns how many steps that took, and what they cost.

    With `hold`, the kicked links stay as they are, since undoing the kick is often the greediest step.
    """
    options, tally = walk.designs[TRIAL], walk.tally[0]
    columns = integer(tally.columns)
    for column in range(columns):
        link = integer(model.links[column])
        for case in range(len(loads.cases)):
            state = model.linearised[case, column]
            state.injection = 0.0
            state.excess = pipe_excess(loads, loads.cases[case], link, integer(options[link]), state.flow)
        first = model.linearised[0, column]
        first.excess += overload(loads, first.pressure, integer(options[link]))
        _plan(graph, loads, choices, model, options, column)
        if hold and tally.kicks and link == walk.kicked[0]:
            model.steps[UP, column].option = model.steps[DOWN, column].option = NONE
    taken, price, buying, missing = 0, 0.0, True, -1
    for _ in range(_MOST_STEPS):
        best, best_way, best_column = 0.0, integer(UP), integer(-1)
        if buying:
            for way in range(2):
                low, other = _weigh_gains(model, way, columns)
                buying = low + other > 0
                for column in range(columns if buying else 0):
                    step, gain = model.steps[way, column], model.totals[column]
                    if step.option != NONE and step.option and gain > 1e-4 * (low + other):
                        merit = gain / max(step.price, 1e-9) * (1 + _NOISE * uniform(walk.random))
                        if merit > best:
                            best, best_way, best_column = merit, way, column
                if not buying or (best_column >= 0 and other == 0):  # a smaller pipe seldom adds pressure
                    break
        if best_column < 0 and walk.scores[TOLERATED].infeasibility:
            buying = False
        if not buying:
            _weigh_use(model, columns)
            for column in range(columns):
                step, use = model.steps[DOWN, column], model.totals[column]
                if step.option != NONE and use <= 1:
                    merit = -step.price / (use + 0.05) * (1 + _NOISE * uniform(walk.random))
                    if merit > best:
                        best, best_way, best_column = merit, integer(DOWN), column
        if best_column < 0:
            break
        step, link = model.steps[best_way, best_column], model.links[best_column]
        is_ruled = loads.sizes_never_grow and best_way == DOWN and step.option != 0
        if is_ruled and feeds_a_wider(graph, loads, work, options, integer(link), integer(step.option)):
            step.option = NONE
            continue
        if step.option == 0:
            if missing < 0:
                missing = count_paths(graph, options, work.visits, work.paths)
            option, options[link] = options[link], 0
            needed = count_paths(graph, options, work.visits, work.paths) > missing
            options[link] = option
            if needed:
                step.option = NONE
                continue
        taken, price = taken + 1, price + step.price
        _take(graph, loads, choices, model, options, best_way, best_column)
    return taken, price
