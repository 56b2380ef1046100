"""How hot loops are compiled and cached."""

import hashlib
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numpy.typing import NDArray

from wdsdesigner.formats.folders import cache_root
from wdsdesigner.hydraulics.solver.kernels.machine_code import MachineCodeCache

Array = NDArray[Any]
Record = Any  # one element of a structured array
Function = TypeVar("Function", bound=Callable[..., Any])

# Casts for kernels. numba compiles a function again for each type of integer that it is given.
integer: Callable[[Any], int] = np.int64  # type: ignore[assignment]
boolean: Callable[[Any], bool] = np.bool_  # type: ignore[assignment]
single: Callable[[Any], float] = np.float32  # type: ignore[assignment]

_PACKAGE = Path(__file__).resolve().parents[3]
# Without numba's runtime a kernel cannot allocate, and pays for no reference counting.
_OPTIONS = {
    "nogil": True,
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "fastmath": {"contract"},
}


def compiled_sources() -> list[Path]:
    """The files that go into the machine code."""
    return sorted([*_PACKAGE.glob("*/*/kernels/*.py"), *_PACKAGE.glob("hydraulics/epanet/toolkit.py")])


@cache
def cache_folder() -> Path:
    """A folder for this exact source: numba by itself misses a change to a kernel that another calls."""
    digest = hashlib.sha256(f"{numba.__version__} {_PACKAGE}".encode())
    for path in compiled_sources():
        digest.update(path.read_bytes())
    if getattr(sys, "frozen", False):  # numba then drops what another build of the program compiled
        digest.update(Path(sys.executable).read_bytes())
    return cache_root() / f"compiled-{digest.hexdigest()[:16]}"


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call."""
    return numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)


def inlined(function: Function) -> Function:
    """A kernel for an inner loop. A call passes every field of every array in its tuples, which can cost more
    than the work itself."""
    return numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function)


def entry_point(function: Function) -> Function:
    """Compile a function that Python calls, and cache it with all that it calls."""
    compiled = numba.njit(**_OPTIONS)(function)
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder())
    try:
        compiled._cache = MachineCodeCache(function)  # as `cache=True` sets numba's own
    finally:
        numba.config.CACHE_DIR = usual
    return compiled
