import pytest
from builders import changed, design, extended
from paths import PUMPED

import wdsdesigner as wds
from wdsdesigner.model.checks.obstacles import find_obstacles
from wdsdesigner.model.edits.project import set_requirements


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
