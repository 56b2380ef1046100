"""Pressures at rest, and ratings in every state."""

from dataclasses import replace

import pytest
from builders import catalogue, changed, design, faults, inp_project, rated, simulated, town

import wdsdesigner as wds
from wdsdesigner.hydraulics.epanet import extremes
from wdsdesigner.hydraulics.verdict.assessment import Judge
from wdsdesigner.model.edits.network import offer_duplicates
from wdsdesigner.model.edits.project import set_limits, set_requirements, take_as_existing
from wdsdesigner.reports.provisos import provisos


def two_levels(**requirements):
    """The high source is nearer to a, and too high for it."""
    project = changed(changed(town("H-a L-a H-b", **requirements), "H", head=100.0), "b", elevation=50.0)
    return changed(project, "L-a", length=900.0)


def test_the_pressure_at_rest_is_that_of_the_designs_own_zones():
    project = two_levels(max_static_pressure=70.0)
    assert faults(wds.assess(project, design("H-a H-b"))) == {("high-static-pressure", "a")}
    best = wds.optimize(project, evaluations=2000).best
    assert (set(best.design.diameters), best.static_pressures) == ({"L-a", "H-b"}, {"a": 60, "b": 50})


def test_a_rating_follows_the_designs_own_zones_too():
    best = wds.optimize(rated(two_levels(), [70.0] * 5), evaluations=2000).best
    assert (best.feasible, set(best.design.diameters)) == (True, {"L-a", "H-b"})


def test_the_maximum_holds_at_rest_only_if_that_is_asked():
    project = set_limits(town("S-a", {"a": 8}), max_pressure=55.0)
    assert wds.assess(project, design("S-a", 80)).feasible
    strict = set_requirements(project, max_pressure_holds_at_rest=True)
    assert faults(wds.assess(strict, design("S-a", 80))) == {("high-static-pressure", "a")}


@pytest.mark.parametrize(
    ("more", "pressure"),
    [
        ("", 40),
        ("[OPTIONS]|Pressure KPA|[STATUS]|V 392.2", 40),
        ("[CONTROLS]|LINK V 55 AT CLOCKTIME 11 PM", 55),
        ("[RULES]|RULE 1|IF SYSTEM TIME > 900|THEN VALVE V STATUS IS OPEN", 100),
        ("[STATUS]|V Open", 100),
    ],
)
def test_a_prv_caps_its_zone_at_the_highest_setting_that_it_is_given(tmp_path, more, pressure):
    rows = "[JUNCTIONS]|U 0|D 0|A 0 2|[RESERVOIRS]|R 100|[PIPES]|P R U 100 200 130|N D A 100 100 130|"
    project = inp_project(tmp_path, f"{rows}[VALVES]|V U D 100 PRV 40|{more}", max_static_pressure=200.0)
    assert wds.assess(project, design("N")).static_pressures["A"] == pytest.approx(pressure, abs=0.02)


def test_a_rising_main_bears_the_pump_that_fills_a_tank_while_nothing_is_drawn(tmp_path):
    rows = (
        "[JUNCTIONS]|S 0|A 0 {}|[RESERVOIRS]|W 0|[TANKS]|T 40 2 0 5 20 0|[PUMPS]|U W S HEAD c|"
        "[CURVES]|c 15 55|[PIPES]|N S A 100 200 130|P A T 1000 100 130|"
        "[CONTROLS]|LINK U CLOSED IF NODE T ABOVE 4.5|LINK U OPEN IF NODE T BELOW 3|[TIMES]|Duration 48"
    )
    inp_project(tmp_path, rows.format(0))
    at_night = max(heads["S"] for heads in simulated(tmp_path / "in.inp", tmp_path).values())
    found = wds.assess(inp_project(tmp_path, rows.format(10), max_static_pressure=55.0), design("N"))
    assert found.static_pressures["S"] == pytest.approx(at_night, abs=0.1)
    assert ("high-static-pressure", "S") in faults(found)


def test_the_search_and_the_verdict_count_the_same_excess():
    project = rated(two_levels(max_static_pressure=70.0), [70.0, 90.0, 65.0, 120.0, 40.0])
    project = changed(project, "b", demands=(wds.Demand(flow=-0.01),))
    with Judge(project) as judge:
        for routes in ("H-a H-b", "L-a H-b", "H-a L-a H-b"):
            for size in (80, 150, 300):
                (score,) = judge.solver.score(judge.solver.encode(design(routes, size))[None])
                found = judge.assess(design(routes, size))
                assert found.infeasibility == pytest.approx(score["infeasibility"], abs=1e-6)


BOOSTED = "[JUNCTIONS]|S 0|A 0 {}|[RESERVOIRS]|W 10{}|[CURVES]|c 10 45|"
BOOSTED += "[PIPES]|N S A 100 200 130|[PUMPS]|U W S HEAD c"


@pytest.mark.parametrize(
    ("demand", "pattern", "more", "head"),
    [
        (0, "", "|[EMITTERS]|A 1.5", 70),
        (10, " Tide", "|[PATTERNS]|Tide 1 1 1 2", 80),
        (10, "", " PATTERN Speed|[PATTERNS]|Speed 1 1 1 1.1", 10 + 60 * 1.1**2),
    ],
)
def test_a_pump_is_at_its_shut_off_head_at_rest_at_any_hour(tmp_path, demand, pattern, more, head):
    project = inp_project(tmp_path, BOOSTED.format(demand, pattern) + more, max_static_pressure=head - 1.0)
    found = wds.assess(project, design("N"))
    assert found.static_pressures["A"] == pytest.approx(head, abs=0.01)
    assert faults(found) == {("high-static-pressure", "S"), ("high-static-pressure", "A")}


def test_a_run_at_rest_that_breaks_off_is_said_beside_the_verdict(tmp_path, monkeypatch):
    def breaking(simulation, *more):
        for step in whole(simulation, *more):
            if simulation.is_at_rest and step.time > 3600:
                raise wds.EngineError("Error 110")
            yield step

    whole = extremes.period_steps
    monkeypatch.setattr(extremes, "period_steps", breaking)
    rows = BOOSTED.format(10, " Tide") + "|[PATTERNS]|Tide 1 1 1 2"
    project = inp_project(tmp_path, rows, max_static_pressure=79.0)
    assert "later hours at rest were not checked" in " ".join(
        provisos(project, wds.assess(project, design("N")))
    )


def test_the_search_learns_the_class_that_a_later_hour_needs_at_rest(tmp_path):
    project = inp_project(tmp_path, BOOSTED.format(10, " Tide") + "|[PATTERNS]|Tide 1 1 1 2")
    best = wds.optimize(rated(project, [75.0, 75.0, 90.0, 75.0]), evaluations=5000).best
    assert (best.feasible, best.design) == (True, design("N", 100))


def test_flows_too_small_to_converge_at_rest_fail_no_design(data):
    project = offer_duplicates(take_as_existing(wds.load(data / "districts" / "CTOWN.inp")), {"P1"})
    project = set_limits(replace(project, catalogue=catalogue()), min_pressure=10.0, max_pressure=500.0)
    assert wds.assess(set_requirements(project, today_tolerance=0.5), wds.Design()).feasible
