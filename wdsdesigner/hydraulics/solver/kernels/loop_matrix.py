"""Newton's step for a few loops, by elimination in a matrix with a row for each."""

from typing import Any

from numba.cpython.unsafe.numbers import trailing_zeros

from wdsdesigner.hydraulics.solver.kernels.arrays import MOST_DENSE_LOOPS
from wdsdesigner.hydraulics.solver.kernels.jit import Array, integer, kernel

_WIDTH = MOST_DENSE_LOOPS + 1


@kernel
def list_terms(branches: Array, ends: Any, terms: Array) -> int:
    """List what each branch adds to the loop matrix. Returns the count, or -1 if it is better not used."""
    sources, forest_end, chords_end, _ = ends
    if chords_end - forest_end > MOST_DENSE_LOOPS:
        return -1
    for place in range(forest_end):
        branches[place].cut_starts = branches[place].cut_ends = 0
    for loop in range(chords_end - forest_end):
        chord = branches[forest_end + loop]
        branches[chord.upper].cut_starts |= 1 << loop
        branches[chord.lower].cut_ends |= 1 << loop
    count = 0
    for place in range(forest_end - 1, sources - 1, -1):
        branch = branches[place]
        branches[branch.upper].cut_starts |= branch.cut_starts
        branches[branch.upper].cut_ends |= branch.cut_ends
        if count + _WIDTH * _WIDTH > len(terms):
            return -1
        # A branch lies in the loops whose chord has just one end below it.
        rows = integer(branch.cut_starts ^ branch.cut_ends)
        starts = integer(branch.cut_starts)
        while rows:
            row, columns = trailing_zeros(rows), rows
            while columns:
                column = trailing_zeros(columns)
                opposed = ((starts >> row) ^ (starts >> column)) & 1
                term = terms[count]
                term.branch, term.cell, term.sign = place, row * _WIDTH + column, 1.0 - 2.0 * opposed
                count += 1
                columns &= columns - 1
            rows &= rows - 1
    return count


@kernel
def dense_step(branches: Array, ends: Any, terms: Array, count: int, matrix: Array) -> bool:
    """Correct the chord flows by elimination in the loop matrix. Returns False if rounding defeats it."""
    _, forest_end, chords_end, _ = ends
    loops = chords_end - forest_end
    for cell in range(loops * _WIDTH):
        matrix[cell] = 0.0
    for loop in range(loops):
        matrix[loop * _WIDTH + loop] = branches[forest_end + loop].gradient
        matrix[loop * _WIDTH + loops] = branches[forest_end + loop].imbalance
    for index in range(count):
        term = terms[index]
        matrix[term.cell] += term.sign * branches[term.branch].gradient
    for pivot in range(loops):
        top = pivot * _WIDTH
        if not matrix[top + pivot] > 0:
            return False
        inverse = matrix[top + pivot] = 1 / matrix[top + pivot]
        for row in range(pivot + 1, loops):
            multiple = matrix[top + row] * inverse
            if multiple != 0.0:
                for column in range(row, loops + 1):
                    matrix[row * _WIDTH + column] -= multiple * matrix[top + column]
    for row in range(loops - 1, -1, -1):
        top = row * _WIDTH
        change = matrix[top + loops]
        for column in range(row + 1, loops):
            change -= matrix[top + column] * matrix[column * _WIDTH + loops]
        change = matrix[top + loops] = change * matrix[top + row]
        branches[forest_end + row].flow += change
    return True
