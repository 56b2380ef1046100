"""Compiling the kernels, or loading them from the cache, ahead of a run's clock.

Run as a module, it fills the cache with one part of them from a process of its own.
"""

import contextlib
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np

from wdsdesigner.hydraulics.solver.kernels.jit import cache_folder
from wdsdesigner.hydraulics.solver.kernels.machine_code import damaged_files
from wdsdesigner.hydraulics.solver.kernels.streets import measure_losses
from wdsdesigner.hydraulics.verdict.assessment import Judge
from wdsdesigner.model.catalogue import PipeSize
from wdsdesigner.model.design import Design
from wdsdesigner.model.network import Demand, Junction, Link, Network, Source
from wdsdesigner.model.project import Project
from wdsdesigner.search.default.district import District
from wdsdesigner.search.default.sizer import ContinuousSizer
from wdsdesigner.search.default.trees import TreeSearch
from wdsdesigner.search.default.walker import SLICE, Walker
from wdsdesigner.search.space import design_space

_PARTS = ("walk", "rest")  # about equally slow to compile


def is_compiled() -> bool:
    try:
        return (cache_folder() / "complete").exists() and not damaged_files(cache_folder())
    except OSError:
        return False


def _can_keep() -> bool:
    try:
        cache_folder().mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=cache_folder(), buffering=0) as trial:
            trial.write(b"room")
    except OSError:
        return False
    return True


def compiling_notice() -> str:
    if _can_keep():
        return "Compiling the solver for this computer. This happens once and takes about a minute."
    return (
        f"Compiling the solver. This happens at every start, since {cache_folder()} cannot be written to. "
        "Set WDSDESIGNER_CACHE to a folder that can."
    )


def exercise(part: str) -> None:
    """Pass through every kernel of one part, on a tiny looped problem."""
    network = Network(
        junctions=(Junction(id="J", demands=(Demand(flow=0.01),), supply_paths=2),),
        sources=(Source(id="S", head=50.0),),
        links=tuple(Link(id=name, start="S", end="J", length=100.0) for name in "AB"),
    )
    project = Project(network=network, catalogue=(PipeSize(diameter=0.1, cost=1.0, roughness=100.0),))
    with Judge(project) as judge:
        solver = judge.solver
        space = design_space(solver)
        walker = Walker(solver, space, District.of(solver, space), solver.loads, np.random.default_rng(0))
        if part == "walk":
            walker.work(SLICE, 1, lambda: walker.from_design(solver.all_built, 1.0, 0.0))
            return
        judge.assess(Design(diameters={"A": 0.1, "B": 0.1}))  # loads EPANET and networkx too
        walker.work(SLICE, 1, lambda: walker.trading(solver.all_built, 1, 1.0, 1))
        walker.work(SLICE, 9, lambda: walker.new_tree(1.0, 0.0))
        solver.station_heads_in(solver.all_built, next(solver.solutions(solver.all_built)))
        measure_losses(solver.loads, solver.all_built, np.zeros(2), np.zeros(2))
        solver.set_limits(solver.graph.paths_needed, solver.loads._replace(sizes_never_grow=True))
        trees = TreeSearch(solver, space, np.random.default_rng(0))
        trees.plant(0.1, 0.0)
        trees.end_trunks(trees.begin_trunks())
        trees.design()
        solver.score_by_case(solver.all_built)
        sizer = ContinuousSizer(solver, space, np.random.default_rng(0))
        sizer.go_on(solver.loads)


def compile_aside(abandoned: Callable[[], bool] = lambda: False) -> bool:
    """Fill the cache from a process for each part, which leaves this interpreter free. False if abandoned.

    What they fail at, this process will compile, and then it is the one to say what is wrong.
    """
    if not _can_keep():
        return True
    search_path = [str(Path(__file__).resolve().parents[2]), os.environ.get("PYTHONPATH")]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, search_path))}
    command = [sys.executable, "-P", "-m", "wdsdesigner.search.warm_up"]
    with contextlib.ExitStack() as stack, contextlib.suppress(OSError):
        for path in (cache_folder() / "complete", *damaged_files(cache_folder())):
            path.unlink(missing_ok=True)
        compilers = [
            stack.enter_context(
                subprocess.Popen([*command, part], env=environment, stderr=subprocess.DEVNULL)
            )
            for part in _PARTS
        ]
        for compiler in compilers:
            stack.callback(compiler.kill)
        for compiler in compilers:
            while compiler.poll() is None:
                if abandoned():
                    return False
                with contextlib.suppress(subprocess.TimeoutExpired):
                    compiler.wait(0.05)
        if not any(compiler.returncode for compiler in compilers):
            (cache_folder() / "complete").touch()
    return True


@cache
def warm_up() -> None:
    if not is_compiled():
        compile_aside()
    for part in _PARTS:
        exercise(part)


if __name__ == "__main__":
    exercise(sys.argv[1])
