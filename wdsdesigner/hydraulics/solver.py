"""The compiled solver, as Python sees it."""

import math
import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from queue import SimpleQueue
from typing import NamedTuple, Self, TypeVar

import numpy as np

from wdsdesigner.hydraulics import packing
from wdsdesigner.hydraulics.kernels.arrays import OPTION, SCORE, Factor, Work
from wdsdesigner.hydraulics.kernels.jit import Array
from wdsdesigner.hydraulics.kernels.scoring import score_batch
from wdsdesigner.model.network import LinkRole, nodes_of
from wdsdesigner.model.project import Design, Project
from wdsdesigner.model.results import SteadyState
from wdsdesigner.model.sizing import size_places, sorted_catalogue

Task = TypeVar("Task")

_LINKS_WORTH_A_THREAD = 8_000  # designs times links; less than this is done before a thread wakes
_CHUNKS_PER_THREAD = 8


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Examination(NamedTuple):
    states: dict[str, SteadyState]
    supply_paths: dict[str, int]
    network_resilience: float


class CompiledSolver:
    """Scores batches of designs over several threads. Call it from one thread at a time."""

    def __init__(self, project: Project, threads: int = 1) -> None:
        self.project = project
        self.threads = threads
        self.graph = packing.pack_graph(project)
        self.loads = packing.pack_loads(project)
        self._pattern = packing.pack_factor(self.graph)
        self._factor, self._work = self.new_work()
        self._idle: SimpleQueue[tuple[Factor, Work]] = SimpleQueue()
        self._pool = ThreadPoolExecutor(threads, "solver")
        self._link_ids = [link.id for link in project.network.links]
        self._diameters = [size.diameter for size in sorted_catalogue(project)]
        existing = [link.role == LinkRole.EXISTING for link in project.network.links]
        self.nothing_built = (np.array(existing, bool) * (len(self._diameters) + 1)).astype(OPTION)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._pool.shutdown()

    def new_work(self) -> tuple[Factor, Work]:
        return packing.new_work(self.graph, self.loads, self._pattern)

    def encode(self, design: Design) -> Array:
        places = size_places(self.project, design)
        return self.nothing_built + np.array([places.get(k, -1) + 1 for k in self._link_ids], OPTION)

    def decode(self, options: Array) -> Design:
        chosen = zip(self._link_ids, (options - self.nothing_built).tolist(), strict=True)
        return Design(diameters={link: self._diameters[option - 1] for link, option in chosen if option})

    def in_parallel(self, work: Callable[[Task], None], tasks: Iterable[Task]) -> None:
        list((self._pool.map if self.threads > 1 else map)(work, tasks))

    def score(self, designs: Array, resilience: bool = False) -> Array:
        """A SCORE for each row of options. The result does not depend on the number of threads."""
        designs = np.ascontiguousarray(designs, OPTION)
        scores = np.zeros(len(designs), SCORE)
        chunks = min(designs.size // _LINKS_WORTH_A_THREAD, self.threads * _CHUNKS_PER_THREAD)
        if chunks < 2 or self.threads == 1:
            score_batch(self.graph, self.loads, self._factor, self._work, designs, scores, False, resilience)
            return scores
        while self._idle.qsize() < self.threads:
            self._idle.put(self.new_work())
        size = math.ceil(len(designs) / chunks)

        def score_chunk(start: int) -> None:
            rows, own = slice(start, start + size), self._idle.get()
            try:
                score_batch(self.graph, self.loads, *own, designs[rows], scores[rows], False, resilience)
            finally:
                self._idle.put(own)

        self.in_parallel(score_chunk, range(0, len(designs), size))
        return scores

    def states(self, design: Design) -> dict[str, SteadyState]:
        return self.examine(design).states

    def examine(self, design: Design) -> Examination:
        options, scores, work = self.encode(design), np.zeros(1, SCORE), self._work
        graph = self.graph._replace(counts_paths=True)
        score_batch(graph, self.loads, self._factor, work, options[None], scores, False, True)
        nodes = [node.id for node in nodes_of(self.project.network)]
        states = {}
        for index, case in enumerate(self.project.requirements.load_cases):
            heads, flows = work.head[index].tolist(), work.flow[index].tolist()
            states[case.name] = SteadyState(
                heads={node: None if math.isnan(h) else h for node, h in zip(nodes, heads, strict=True)},
                flows={self._link_ids[link]: flows[link] + 0.0 for link in np.flatnonzero(options)},
                converged=not math.isnan(heads[-1]),
            )
        paths = dict(zip(nodes, work.paths[: graph.junctions].tolist(), strict=False))
        return Examination(states, paths, float(scores["resilience"][0]))
