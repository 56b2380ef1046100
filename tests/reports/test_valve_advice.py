from dataclasses import replace

import pytest
from builders import design, town

import wdsdesigner as wds
from wdsdesigner.model.prices import Prices
from wdsdesigner.reports.advice import advise


@pytest.mark.parametrize(
    ("price", "words"),
    [(None, "give a price for PRVs"), (900.0, "Valves are on offer, and the nearest miss has none")],
)
def test_a_pressure_that_is_too_high_brings_up_valves(price, words):
    project = replace(town("S-a", max_static_pressure=40.0), prices=Prices(prv=price))
    (reason,) = advise(project, wds.assess(project, design("S-a"))).reasons
    assert words in reason
