"""The room in which a thread solves designs, and the pattern of the sparse factor."""

import numpy as np
import scipy.sparse
import scipy.sparse.linalg

from wdsdesigner.hydraulics.solver.kernels import arrays
from wdsdesigner.hydraulics.solver.kernels.arrays import INDEX, Engine, Factor, Graph, Work
from wdsdesigner.hydraulics.solver.kernels.jit import Array


def _elimination_rows(size: int, starts: Array, ends: Array) -> Array:
    """Each junction's row in SuperLU's minimum-degree ordering."""
    joined = scipy.sparse.coo_array((np.ones(len(starts)), (starts, ends)), shape=(size, size))
    joined = joined + joined.T
    matrix = scipy.sparse.csc_array(scipy.sparse.diags_array(joined.sum(axis=0) + 1.0) - joined)
    options = {"SymmetricMode": True}
    return scipy.sparse.linalg.splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options).perm_c


def pack_factor(graph: Graph, is_laid: Array | bool = True) -> Factor:
    """The pattern of the factor for these links, which holds that of any fewer."""
    size = graph.junctions
    starts = graph.links["start"]
    ends = graph.links["end"]
    inner = np.flatnonzero((starts < size) & (ends < size) & is_laid)
    row_of = np.full(len(graph.first_neighbour) - 1, size, INDEX)
    row_of[:size] = _elimination_rows(size, starts[inner].astype(int), ends[inner].astype(int))
    link_columns, link_rows = np.sort([row_of[starts[inner]], row_of[ends[inner]]], axis=0).astype(int)
    below: list[set[int]] = [set() for _ in range(size)]
    for column, row in zip(link_columns.tolist(), link_rows.tolist(), strict=True):
        below[column].add(row)
    for rows in below:
        if rows:
            parent = min(rows)
            below[parent] |= rows - {parent}
    entry_row = np.array([row for rows in below for row in sorted(rows)], INDEX)
    entry_column = np.repeat(np.arange(size), [len(rows) for rows in below])
    entry_of = np.zeros(len(starts), INDEX)
    entry_of[inner] = np.searchsorted(entry_column * size + entry_row, link_columns * size + link_rows)
    by_row = np.argsort(entry_row, kind="stable")
    row_entries = np.zeros(len(by_row), arrays.ROW_ENTRY)
    row_entries["column"], row_entries["entry"] = entry_column[by_row], by_row
    return Factor(
        row_of=row_of,
        entry_of=entry_of,
        column_start=np.searchsorted(entry_column, np.arange(size + 1)).astype(INDEX),
        entry_row=entry_row,
        row_start=np.searchsorted(entry_row[by_row], np.arange(size + 1)).astype(INDEX),
        row_entries=row_entries,
        share=np.zeros(len(entry_row)),
        back_share=np.zeros(len(entry_row)),
        is_symmetric=not np.isin(graph.links["kind"], (arrays.HOLDS_END, arrays.HOLDS_START)).any(),
        diagonal=np.zeros(size + 1, arrays.DIAGONAL),
    )


def aligned_zeros(shape: int | tuple[int, ...], dtype: np.typing.DTypeLike = float) -> Array:
    """Zeros that share no cache line with another array, which another thread might be writing."""
    margin = 128
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    block = np.zeros(size + 2 * margin, np.uint8)
    start = margin - block.ctypes.data % 64
    return block[start : start + size].view(dtype).reshape(shape)


def new_factor(pattern: Factor) -> Factor:
    share = aligned_zeros(len(pattern.share))
    return pattern._replace(
        share=share,
        back_share=share if pattern.is_symmetric else aligned_zeros(len(share)),
        diagonal=aligned_zeros(len(pattern.diagonal), arrays.DIAGONAL),
    )


def new_work(graph: Graph, pattern: Factor, cases: int, engine: Engine) -> tuple[Factor, Work]:
    """What one thread needs of its own."""
    nodes, links = len(pattern.row_of), len(graph.links)
    width = arrays.MOST_DENSE_LOOPS + 1
    return new_factor(pattern), Work(
        open_options=aligned_zeros(links, arrays.OPTION),
        place=aligned_zeros(nodes, INDEX),
        branches=aligned_zeros(2 * nodes + 2 * links, arrays.BRANCH),
        terms=aligned_zeros(2 * width * width + 6 * nodes, arrays.TERM),
        loop_matrix=aligned_zeros(width * width),
        visits=aligned_zeros(nodes, arrays.VISIT),
        paths=aligned_zeros(nodes, np.int8),
        borne=aligned_zeros(nodes, arrays.BORNE),
        head=aligned_zeros((cases, nodes)),
        flow=aligned_zeros((cases, links)),
        engine=engine,
    )
