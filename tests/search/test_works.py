import pytest
from small_schemes import SCHEMES

import wdsdesigner as wds


def best(project, evaluations, **settings):
    return wds.optimize(project, evaluations=evaluations, seed=1, **settings).best


@pytest.mark.parametrize("name", SCHEMES)
def test_the_search_finds_what_enumeration_in_epanet_does(name, tmp_path):
    project, enumerate_all, is_as_expected = SCHEMES[name]
    found = best(project, 600_000 if project.network.sources[-1].max_rise or project.prices.pumps else 80_000)
    assert found.feasible
    assert found.cost == pytest.approx(enumerate_all(project, tmp_path))
    assert is_as_expected(found.design)
