import itertools
from dataclasses import replace

import numpy as np
import pytest
from builders import catalogue, every_design, town

import wdsdesigner as wds
from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.model.settings import TradeOff


@pytest.mark.parametrize("index", TradeOff)
def test_a_trade_off_run_traces_the_front_of_every_design(index):
    project = replace(town("S-a S-b a-b a-c b-c"), catalogue=catalogue((80, 150, 300)))
    solver = CompiledSolver(project)
    scores = solver.score(every_design(solver), index)
    scores = np.sort(scores[scores["infeasibility"] == 0], order="cost")
    result = wds.optimize(project, evaluations=40_000, trade_off=index)
    front = [(point.cost, point.indices[index]) for point in result.front if point.indices]
    assert all(a[0] < b[0] and a[1] < b[1] for a, b in itertools.pairwise(front))
    for cost, benefit in zip(scores["cost"], scores["benefit"], strict=True):
        assert any(c <= cost * 1.003 and value >= benefit - 1e-4 for c, value in front)
