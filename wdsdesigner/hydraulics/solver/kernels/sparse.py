"""The junctions' conductance matrix, factorised on the fixed pattern of the base graph.

Eliminating a junction joins its neighbours by conductances in series. Each pivot is formed as a sum of
positive terms (Grassmann, Taksar and Heyman 1985), so a thin pipe beside a wide one loses no accuracy.
"""

from wdsdesigner.hydraulics.solver.kernels.arrays import Factor
from wdsdesigner.hydraulics.solver.kernels.jit import Record, inlined, kernel


@kernel
def clear(factor: Factor) -> None:
    for entry in range(len(factor.share)):
        factor.share[entry] = 0.0
    for row in range(len(factor.diagonal)):
        factor.diagonal[row].ground = factor.diagonal[row].value = 0.0


@inlined
def connect(factor: Factor, link: int, ends: Record, conductance: float) -> None:
    start, end = factor.row_of[ends.start], factor.row_of[ends.end]
    if max(start, end) == len(factor.diagonal) - 1:
        factor.diagonal[min(start, end)].ground += conductance
    else:
        factor.share[factor.entry_of[link]] += conductance


@kernel
def factorise(factor: Factor) -> None:
    """Turn the conductances into pivots and each neighbour's share of them. Leaves every `value` zero."""
    share, diagonal, entry_row = factor.share, factor.diagonal, factor.entry_row
    for row in range(len(diagonal) - 1):
        ground = diagonal[row].ground
        for index in range(factor.row_start[row], factor.row_start[row + 1]):
            earlier = factor.row_entries[index]
            portion = share[earlier.entry]
            if portion == 0.0:  # most of the pattern is unbuilt in a sparse design
                continue
            ground += portion * diagonal[earlier.column].ground
            conductance = portion * diagonal[earlier.column].pivot
            for entry in range(earlier.entry + 1, factor.column_start[earlier.column + 1]):
                diagonal[entry_row[entry]].value += share[entry] * conductance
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


@kernel
def substitute(factor: Factor) -> None:
    """Turn the inflows in `value` into the rises of head that they cause."""
    share, diagonal, entry_row = factor.share, factor.diagonal, factor.entry_row
    rows = len(diagonal) - 1
    for row in range(rows):
        inflow = diagonal[row].value
        for entry in range(factor.column_start[row], factor.column_start[row + 1]):
            diagonal[entry_row[entry]].value += share[entry] * inflow
    diagonal[rows].value = 0.0
    for row in range(rows - 1, -1, -1):
        rise = diagonal[row].value / diagonal[row].pivot
        for entry in range(factor.column_start[row], factor.column_start[row + 1]):
            rise += share[entry] * diagonal[entry_row[entry]].value
        diagonal[row].value = rise
