import itertools
from dataclasses import replace

import numpy as np
import pytest
from builders import catalogue, town

from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.model.derived.statistics import summarise
from wdsdesigner.model.results import RunRecord
from wdsdesigner.search.objectives import normalised
from wdsdesigner.search.paper import Coding, Details


@pytest.mark.parametrize(("sizes", "bits"), [(1, 1), (3, 2), (4, 3), (13, 4), (15, 4), (16, 5)])
def test_genes_have_as_many_bits_as_needed_and_spare_codes_mean_no_pipe(sizes, bits):
    project = replace(town("S-a"), catalogue=catalogue(range(100, 100 + 10 * sizes, 10)))
    coding = Coding(CompiledSolver(project), Details())
    options = coding.decode(np.array(list(itertools.product([False, True], repeat=coding.length))))
    assert coding.length == bits
    assert sorted(options.ravel()) == [0] * (2**bits - sizes) + list(range(1, sizes + 1))


def test_objectives_are_normalised_as_in_equation_8():
    assert normalised(np.array([[10.0, 3], [30, 3], [15, 3]])).tolist() == [[0, 0], [1, 0], [0.25, 0]]


def test_statistics_reproduce_the_papers_for_network_1():
    costs = [38_600] * 8 + [39_800] * 2
    found = summarise(
        [RunRecord(seed=i, cost=c, evaluations=9, evaluations_to_best=20 - i) for i, c in enumerate(costs)]
    )
    assert (found.best, found.mean, found.median, found.worst) == (38_600, 38_840, 38_600, 39_800)
    assert (round(found.sd, 2), round(found.cv, 4)) == (505.96, 0.0130)
    assert (found.times_best_found, found.evaluations_to_best) == (8, 13)
