"""Times how long a Linux program takes to start."""

import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from checks.program import Program
from checks.x_display import display, shown

_REPEATS = 5


def _command(program: Program, *arguments: object) -> float:
    start = time.perf_counter()
    program.run(*arguments)
    return time.perf_counter() - start


def _window(program: Program) -> float:
    start = time.perf_counter()
    with program.window() as window:
        window.wait_for("the window", lambda: shown(window, "WDS Designer$"))
        return time.perf_counter() - start


def _report(what: str, measure: Callable[[], float]) -> None:
    times = [measure() for _ in range(_REPEATS)]
    spread = f"median of {_REPEATS}, {min(times):.2f} to {max(times):.2f}"
    print(f"{what}: {statistics.median(times):.2f} s ({spread})")


def time_start_up(path: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch, display():
        program = Program(path.absolute(), Path(scratch, "home"))
        print(f"First analyze, which compiles: {_command(program, 'analyze', 'network1'):.1f} s")
        _report("Later analyze", lambda: _command(program, "analyze", "network1"))
        _report("Until the window shows", lambda: _window(program))
