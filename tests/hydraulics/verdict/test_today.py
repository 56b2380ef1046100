from dataclasses import replace

import numpy as np
import pytest
from builders import catalogue, changed, design, extended, inp_project
from paths import PUMPED

import wdsdesigner as wds
from wdsdesigner.hydraulics.verdict.today import Today
from wdsdesigner.model.checks.obstacles import find_obstacles
from wdsdesigner.model.edits.network import set_links, set_nodes, split_link
from wdsdesigner.model.edits.patterns import set_patterns
from wdsdesigner.model.edits.project import set_limits, set_requirements, take_as_existing


def test_a_junction_that_is_short_today_need_only_be_no_worse():
    project, chosen = changed(extended(), "C", min_pressure=45.0), design("B-x B-y", 100)
    today = wds.analyze(wds.load(PUMPED)).heads["C"]
    strict = wds.assess(project, chosen)
    fall = today - strict.states["Design demand"].heads["C"]
    assert [miss.place for miss in strict.shortfalls] == ["C"]
    assert 0.1 < fall < 2
    tight, loose = (
        wds.assess(set_requirements(project, today_tolerance=fall + more), chosen) for more in (-0.01, 0.01)
    )
    assert (tight.feasible, loose.feasible, loose.excused) == (False, True, ("C",))
    assert tight.infeasibility == pytest.approx(0.01, abs=1e-3)


def test_no_worse_than_today_excuses_no_new_junction_and_no_sound_one():
    project = set_requirements(
        changed(extended(), "x", elevation=50.0), today_tolerance=50.0, layout=wds.Layout.LOOPED
    )
    today = wds.analyze(wds.load(PUMPED)).heads["B"]
    found = wds.assess(changed(project, "B", min_pressure=today - 25 - 0.01), design("B-x B-y", 100))
    assert {(miss.fault, miss.place) for miss in found.shortfalls} == {
        ("low-pressure", "x"), ("low-pressure", "B"), ("single-path", "x"), ("single-path", "y"),
    }  # fmt: skip
    assert found.excused == ("Low", "Tap")
    assert not find_obstacles(project)


ONE_PIPE = (
    "[JUNCTIONS]|A 10 2|[RESERVOIRS]|R 50|[PIPES]|P R A 1000 100 130|N R A 1000 100 130 0 Closed|"
    "[COORDINATES]|R 0 0|A 1000 0"
)


def test_today_has_none_of_the_demands_that_a_project_adds(tmp_path):
    project = inp_project(tmp_path, ONE_PIPE, today_tolerance=0.5)
    extra = set_requirements(project, load_cases=(wds.LoadCase(extra_demands={"A": 0.015}),))
    split = changed(
        split_link(project, "P", (500, 0)), "J1", elevation=15.0, demands=(wds.Demand(flow=0.012),)
    )
    for each in (extra, split):
        found = wds.assess(each, wds.Design())
        assert (found.feasible, found.excused) == (False, ())
        assert list(wds.optimize(each, evaluations=500).best.design.diameters) == ["N"]


def test_a_junction_that_draws_water_for_the_first_time_is_not_held_to_today(tmp_path):
    project = inp_project(
        tmp_path, f"{ONE_PIPE}|[JUNCTIONS]|H 35 0|[PIPES]|Q A H 50 100 130", today_tolerance=0.5
    )
    assert wds.assess(project, wds.Design()).feasible
    assert not wds.assess(changed(project, "H", demands=(wds.Demand(flow=1e-5),)), wds.Design()).feasible


DRAINING = (
    "[JUNCTIONS]|A 0 14|[RESERVOIRS]|R 70|[TANKS]|T 40 4 0 5 15 0|[PIPES]|M R A 1700 100 130|"
    "P A T 100 200 130|N A X 100 100 130 0 Closed|[JUNCTIONS]|X -60 0"
)


@pytest.mark.parametrize(("litres", "feasible"), [(0.02, True), (2.0, False)])
def test_a_tank_that_empties_today_may_not_do_so_much_sooner(tmp_path, litres, feasible):
    project = changed(
        inp_project(tmp_path, DRAINING, today_tolerance=30.0), "X", demands=(wds.Demand(flow=litres / 1000),)
    )
    found = wds.assess(project, design("N"))
    assert (found.feasible, "T" in found.excused) == (feasible, True)
    assert ("empty-tank", "T") in {
        (miss.fault, miss.place) for miss in (found.tolerated if feasible else found.shortfalls)
    }


def test_today_has_both_steady_states_of_a_real_model(data):
    project = take_as_existing(wds.load(data / "real-inp" / "us_ky10.inp"))
    anchor = next(junction for junction in project.network.junctions if junction.id == "J-95")
    new = wds.Junction(id="X", elevation=anchor.elevation - 20, demands=(wds.Demand(flow=1e-5),))
    project = set_nodes(project, "junctions", [*project.network.junctions, new])
    project = set_links(
        project, [*project.network.links, wds.Link(id="N", start="J-95", end="X", length=100.0)]
    )
    project = set_limits(replace(project, catalogue=catalogue()), min_pressure=20.0)
    assert wds.assess(set_requirements(project, today_tolerance=0.5), design("N")).feasible


def test_today_stands_as_it_did_once_a_pattern_of_the_file_is_renamed():
    project = wds.load("Pumped town")
    renamed = set_patterns(project, [(f"My{name}", f) for name, f in project.network.patterns.items()])
    before, after = Today(project).standing, Today(renamed).standing
    np.testing.assert_allclose(after.period.lowest, before.period.lowest)
    for name, figures in before.loads.items():
        np.testing.assert_allclose(after.loads[name].lowest, figures.lowest)
