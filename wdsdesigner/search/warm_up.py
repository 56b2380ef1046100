"""Compiling the kernels, or loading them from the cache, ahead of a run's clock.

Run as a module, it fills the cache from a process of its own.
"""

import contextlib
from functools import cache

import numpy as np

from wdsdesigner.hydraulics.assessment import assess
from wdsdesigner.hydraulics.kernels.jit import cache_folder
from wdsdesigner.hydraulics.solver import CompiledSolver
from wdsdesigner.model.network import Demand, Junction, Link, Network, Source
from wdsdesigner.model.project import Design, PipeSize, Project
from wdsdesigner.search.district import District
from wdsdesigner.search.space import design_space
from wdsdesigner.search.walker import SLICE, Walker

COMPILING = "Compiling the solver for this computer. This happens once and takes under a minute."


def is_compiled() -> bool:
    return (cache_folder() / "complete").exists()


@cache
def warm_up() -> None:
    network = Network(
        junctions=(Junction(id="J", demands=(Demand(flow=0.01),), supply_paths=2),),
        sources=(Source(id="S", head=50.0),),
        links=tuple(Link(id=name, start="S", end="J", length=100.0) for name in "AB"),
    )
    project = Project(network=network, catalogue=(PipeSize(diameter=0.1, cost=1.0, roughness=100.0),))
    with CompiledSolver(project) as solver:
        assess(solver, Design(diameters={"A": 0.1, "B": 0.1}))  # loads EPANET and networkx too
        space = design_space(solver)
        walker = Walker(solver, space, District.of(solver, space), solver.loads, np.random.default_rng(0))
        walker.work(SLICE, 1, lambda: walker.trading(solver.all_built, 1, 1.0, 1))
        # A looped design from a tree passes through every kernel.
        walker.work(SLICE, 50, lambda: walker.from_tree(1.0, 1.0, 0.0))
    with contextlib.suppress(OSError):
        (cache_folder() / "complete").touch()


if __name__ == "__main__":
    warm_up()
