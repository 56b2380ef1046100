"""Cutting many solves into pieces for the threads. Work is in rough microseconds."""

import math
from collections.abc import Iterator

WORK_BETWEEN_STOPS = 200_000
_WORK_WORTH_A_THREAD = 1500  # less than this is done before a thread wakes
_SLICES_FOR_A_THREAD = 8


def in_batches(count: int, each: float, threads: int) -> Iterator[list[slice]]:
    """Slices of so many tasks of this much work, in batches that are short enough to stop between."""
    wanted = min(count * each // _WORK_WORTH_A_THREAD, threads * _SLICES_FOR_A_THREAD)
    between_stops = max(int(WORK_BETWEEN_STOPS / each), 1)
    size = max(min(math.ceil(count / max(wanted, 1)), between_stops), 1)
    slices = [slice(start, start + size) for start in range(0, count, size)]
    at_once = threads * (between_stops // size)
    return (slices[start : start + at_once] for start in range(0, len(slices), at_once))
