"""The junctions' conductance matrix, factorised on the fixed pattern of the base graph.

Eliminating a junction joins its neighbours by conductances in series. Each pivot is formed as a sum of
positive terms (Grassmann, Taksar and Heyman 1985), so a thin pipe beside a wide one loses no accuracy.
A valve that holds a head conducts one way only, as a step of their Markov chains does.
"""

from wdsdesigner.hydraulics.solver.kernels.arrays import Factor
from wdsdesigner.hydraulics.solver.kernels.jit import Array, Record, inlined, kernel


@kernel
def clear(factor: Factor) -> None:
    for entry in range(len(factor.share)):
        factor.share[entry] = 0.0
    for entry in range(0 if factor.is_symmetric else len(factor.share)):
        factor.back_share[entry] = 0.0
    for row in range(len(factor.diagonal)):
        factor.diagonal[row].ground = factor.diagonal[row].value = 0.0


@inlined
def connect(factor: Factor, link: int, ends: Record, conductance: float) -> None:
    start, end = factor.row_of[ends.start], factor.row_of[ends.end]
    if max(start, end) == len(factor.diagonal) - 1:
        factor.diagonal[min(start, end)].ground += conductance
    else:
        factor.share[factor.entry_of[link]] += conductance
        if not factor.is_symmetric:
            factor.back_share[factor.entry_of[link]] += conductance


@inlined
def hold(factor: Factor, link: int, held: int, other: int, conductance: float) -> None:
    """Join two nodes by a valve whose flow answers to the head at the `held` one alone."""
    row, other_row, spare = factor.row_of[held], factor.row_of[other], len(factor.diagonal) - 1
    if other_row == spare or row == spare:
        factor.diagonal[row].ground += conductance
    elif row < other_row:
        factor.share[factor.entry_of[link]] += conductance
    else:
        factor.back_share[factor.entry_of[link]] += conductance


@inlined
def _factorise(factor: Factor, is_symmetric: bool) -> None:
    share, back_share, diagonal, entry_row = (
        factor.share,
        factor.back_share,
        factor.diagonal,
        factor.entry_row,
    )
    for row in range(len(diagonal) - 1):
        ground = diagonal[row].ground
        for index in range(factor.row_start[row], factor.row_start[row + 1]):
            earlier = factor.row_entries[index]
            onward = share[earlier.entry]
            back = onward if is_symmetric else back_share[earlier.entry]
            if onward == 0.0 and back == 0.0:  # most of the pattern is unbuilt in a sparse design
                continue
            ground += back * diagonal[earlier.column].ground
            onward, back = onward * diagonal[earlier.column].pivot, back * diagonal[earlier.column].pivot
            for entry in range(earlier.entry + 1, factor.column_start[earlier.column + 1]):
                later = diagonal[entry_row[entry]]
                later.value += share[entry] * back
                if not is_symmetric:
                    later.back_value += back_share[entry] * onward
        pivot = ground
        for entry in range(factor.column_start[row], factor.column_start[row + 1]):
            later = diagonal[entry_row[entry]]
            share[entry] += later.value
            later.value = 0.0
            pivot += share[entry]
        if pivot == 0.0:  # the last of a part that no source reaches
            pivot = 1.0
        diagonal[row].ground, diagonal[row].pivot = ground, pivot
        inverse = 1 / pivot
        for entry in range(factor.column_start[row], factor.column_start[row + 1]):
            share[entry] *= inverse
            if not is_symmetric:
                later = diagonal[entry_row[entry]]
                back_share[entry] = (back_share[entry] + later.back_value) * inverse
                later.back_value = 0.0


@kernel
def factorise(factor: Factor) -> None:
    """Turn the conductances into pivots and each neighbour's share of them. Leaves every `value` zero."""
    if factor.is_symmetric:  # each way is compiled by itself, with no test in its loops
        _factorise(factor, True)
    else:
        _factorise(factor, False)


@inlined
def _substitute(factor: Factor, share: Array, back_share: Array) -> None:
    diagonal, entry_row = factor.diagonal, factor.entry_row
    rows = len(diagonal) - 1
    for row in range(rows):
        inflow = diagonal[row].value
        for entry in range(factor.column_start[row], factor.column_start[row + 1]):
            diagonal[entry_row[entry]].value += share[entry] * inflow
    diagonal[rows].value = 0.0
    for row in range(rows - 1, -1, -1):
        rise = diagonal[row].value / diagonal[row].pivot
        for entry in range(factor.column_start[row], factor.column_start[row + 1]):
            rise += back_share[entry] * diagonal[entry_row[entry]].value
        diagonal[row].value = rise


@kernel
def substitute(factor: Factor) -> None:
    """Turn the inflows in `value` into the rises of head that they cause."""
    _substitute(factor, factor.share, factor.back_share)


@kernel
def substitute_transposed(factor: Factor) -> None:
    """Turn the prices of head in `value` into what an inflow at each junction is worth."""
    _substitute(factor, factor.back_share, factor.share)
