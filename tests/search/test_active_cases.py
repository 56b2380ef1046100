import numpy as np
import pytest
from builders import demanding, every_design

import wdsdesigner as wds
from wdsdesigner.hydraulics.verdict.assessment import Judge


def test_screening_finds_what_trying_every_design_in_every_case_finds():
    solvable = 0
    for seed in range(16):
        project = demanding(seed, 3, 4)
        solver = Judge(project, threads=2).solver
        scores = solver.score(every_design(solver))
        solver.close()
        cheapest = scores["cost"][scores["infeasibility"] == 0].min(initial=np.inf)
        best = wds.optimize(project, evaluations=30_000).best
        assert (best.cost if best.feasible else np.inf) == pytest.approx(cheapest), seed
        solvable += best.feasible
    assert solvable >= 8
