"""What a user would otherwise write: pymoo's NSGA-II on integer genes, over the EPANET toolkit."""

import time
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.rnd import IntegerRandomSampling
from toolkit_scorer import ToolkitScorer

from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.solver.kernels.arrays import Graph
from wdsdesigner.hydraulics.solver.kernels.jit import Array, entry_point
from wdsdesigner.hydraulics.solver.kernels.topology import count_paths
from wdsdesigner.hydraulics.verdict.assessment import Judge
from wdsdesigner.model.project import Project
from wdsdesigner.search.space import design_space


@entry_point
def _missing_paths(graph: Graph, options: Array, visits: Array, paths: Array) -> int:
    """Our compiled count, lent to the rival: networkx would slow it many times over."""
    return count_paths(graph, options, visits, paths)


class _Sizing(Problem):
    def __init__(self, solver: CompiledSolver) -> None:
        space = design_space(solver)
        choices = space.choices[space.designed]
        low, high = choices["idle"].astype(int), choices["largest"].astype(int)
        super().__init__(n_var=len(choices), n_obj=2, xl=low, xu=high, vtype=int)
        self.solver, self._designed, self._work = solver, space.designed, solver.new_work()[1]
        self._most_velocity = solver.loads.flow_limits["most_velocity"].min()
        self.epanet = ToolkitScorer(solver, reads_flows=np.isfinite(self._most_velocity))
        self.feasible: list[tuple[float, Array]] = []
        self.score(solver.nothing_built)  # compiles, before the clock starts

    def score(self, design: Array) -> tuple[float, float]:
        graph, loads, work = self.solver.graph, self.solver.loads, self._work
        nodes, pipes = loads.nodes[0, : graph.junctions], loads.pipes[np.arange(len(design)), design]
        infeasibility = _missing_paths(graph, design, work.visits, work.paths)
        heads, flows = self.epanet.solve(design)
        outside = np.maximum(nodes["least_head"] - heads, heads - nodes["most_head"]).clip(0)
        infeasibility += np.where(work.paths[: graph.junctions] > 0, outside, nodes["dry_shortfall"]).sum()
        if len(flows):
            infeasibility += (abs(flows) / pipes["area"] - self._most_velocity).clip(0).sum()
        cost = pipes["cost"].sum()
        if infeasibility == 0 and (not self.feasible or cost < self.feasible[-1][0]):
            self.feasible.append((cost, design))
        return cost, infeasibility

    def _evaluate(self, genes: Array, out: dict[str, Any], *_: Any, **__: Any) -> None:
        designs = np.tile(self.solver.nothing_built, (len(genes), 1))
        designs[:, self._designed] = genes
        out["F"] = np.array([self.score(design) for design in designs])


def least_cost(project: Project, seconds: float, seed: int) -> float | None:
    """The cheapest verified design that it finds in the time, on one core."""
    judge = Judge(project)
    sizing = _Sizing(judge.solver)
    algorithm = NSGA2(
        pop_size=100,
        sampling=IntegerRandomSampling(),
        crossover=SBX(prob=1.0, eta=3.0, vtype=float, repair=RoundingRepair()),
        mutation=PM(prob=1.0, eta=3.0, vtype=float, repair=RoundingRepair()),
    )
    algorithm.setup(sizing, seed=seed, termination=NoTermination())
    deadline = time.perf_counter() + seconds
    while time.perf_counter() < deadline and algorithm.has_next():
        algorithm.next()
    sizing.epanet.model.close()
    verdicts = (judge.assess(judge.solver.decode(design)) for _, design in reversed(sizing.feasible))
    return next((verdict.cost for verdict in verdicts if verdict.feasible), None)
