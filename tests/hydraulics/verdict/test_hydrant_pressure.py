import itertools
from dataclasses import replace

import pytest
from builders import changed, design, faults, fire, loss, town

import wdsdesigner as wds
from wdsdesigner.hydraulics.verdict.assessment import Judge
from wdsdesigner.model.checks.obstacles import find_obstacles
from wdsdesigner.model.derived.loads import pressure_bands
from wdsdesigner.model.derived.scenarios import case_named
from wdsdesigner.model.results import Fault


def street(at_hydrant, elsewhere, **requirements):
    case = replace(fire("ab", residual=elsewhere), hydrant_pressure=at_hydrant)
    return town("S-a S-b", load_cases=(wds.LoadCase(), case), **requirements)


@pytest.mark.parametrize(("at_hydrant", "elsewhere", "millimetres"), [(5.0, 55.0, 100), (55.0, 5.0, 200)])
def test_the_hydrant_in_use_has_its_own_minimum(at_hydrant, elsewhere, millimetres):
    project = street(at_hydrant, elsewhere)
    found = wds.optimize(project, evaluations=500, seed=1, threads=1).best
    assert found.feasible
    assert found.design == design("S-a S-b", millimetres)
    spare = min(60 - loss(25, millimetres) - at_hydrant, 60 - loss(5, millimetres) - elsewhere)
    assert found.min_surplus == pytest.approx(spare, abs=0.05)
    bands = pressure_bands(project, case_named(project, "Fire at b"))
    assert [low for low, _ in bands] == [elsewhere, at_hydrant]
    with Judge(project) as judge:
        assert len(judge.solver.loads.nodes) == 2
        for first, second in itertools.product((0.08, 0.1, 0.15), repeat=2):
            tried = wds.Design(diameters={"S-a": first, "S-b": second})
            (score,) = judge.solver.score(judge.solver.encode(tried)[None])
            assert score["infeasibility"] == pytest.approx(judge.assess(tried).infeasibility)


def test_todays_pressure_is_no_excuse_at_the_hydrant():
    project = street(59.5, 59.99, today_tolerance=20.0)
    project = changed(project, "S-a", role=wds.LinkRole.EXISTING, diameter=0.15, roughness=130.0)
    found = wds.assess(changed(project, "b", elevation=-5.0), design("S-b", 300))
    assert faults(found) == {(Fault.LOW_PRESSURE, "a")}
    assert found.infeasibility == pytest.approx(loss(25, 150) - 0.5, abs=0.02)
    too_high = changed(changed(project, "a", elevation=1.0), "b", elevation=-5.0)
    assert [problem.nodes for problem in find_obstacles(too_high)] == [("a",)]


def test_a_pressure_that_cannot_be_asked_is_refused():
    with pytest.raises(wds.InputError, match="zero or more at the hydrant"):
        wds.assess(street(-1.0, 10.0), design("S-a S-b"))
    with pytest.raises(wds.InputError, match="above the maximum at junction a"):
        wds.assess(changed(street(50.0, 10.0), "a", max_pressure=40.0), design("S-a S-b"))
