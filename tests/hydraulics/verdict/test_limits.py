"""Further limits, ratings and fires, against cases worked out without our solver."""

import math
import pickle

import pytest
from builders import changed, design, epanet_heads, extended, faults, fire, inp_project, loss, rated, town

import wdsdesigner as wds
from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.verdict.limits import limits_in_force
from wdsdesigner.hydraulics.verdict.today import Today
from wdsdesigner.model.derived.loads import suction_sides
from wdsdesigner.model.edits.project import set_limits, set_requirements


def test_velocity_and_head_loss_limits_are_named_with_their_amounts():
    project = set_limits(town("S-a a-b"), min_velocity=0.3, max_gradient=0.01)
    found = wds.assess(project, wds.Design(diameters={"S-a": 0.1, "a-b": 0.2}))
    assert {(miss.fault, miss.place): miss.amount for miss in found.shortfalls} == {
        ("high-gradient", "S-a"): pytest.approx(loss(10, 100, 1000) - 10, abs=0.01),
        ("low-velocity", "a-b"): pytest.approx(0.3 - 0.005 / (math.pi * 0.01)),
    }


def test_the_minimum_velocity_is_not_asked_at_night():
    cases = (wds.LoadCase(), wds.LoadCase(name="Night", multiplier=0.1))
    assert wds.assess(
        set_limits(town("S-a", load_cases=cases), min_velocity=0.5), design("S-a", 100)
    ).feasible


def test_a_rating_is_held_against_static_head_at_the_lower_end_with_the_tank_full():
    tank = wds.Tank(elevation=55.0, min_level=0.0, max_level=8.0, diameter=10.0)
    project = changed(changed(town("S-a a-b"), "S", tank=tank), "b", elevation=-30.0)
    project = rated(project, [80.0, 80.0, 100.0, 80.0, 80.0])
    (miss,) = wds.assess(project, design("S-a a-b", 100)).shortfalls
    assert (miss.fault, miss.place, miss.amount) == ("over-rating", "a-b", pytest.approx(63 + 30 - 80))
    assert wds.optimize(project, evaluations=2000).best.design.diameters["a-b"] == 0.15


def test_behind_a_pump_the_static_head_is_what_the_pump_can_give():
    project = rated(changed(extended(), "M3", closed=True), [55.0] * 3)
    shut_off = 12 + 55 * 4 / 3
    misses = wds.assess(project, design("A-x x-y", 100)).shortfalls
    assert {miss.place for miss in misses if miss.fault == "over-rating"} == {"A-x", "x-y"}
    assert max(miss.amount for miss in misses if miss.fault == "over-rating") == pytest.approx(
        shut_off - 20 - 55, abs=0.5
    )


def test_each_hydrant_burns_in_turn_and_can_be_exported(tmp_path):
    project = town("S-a a-b a-c", {"c": 0}, load_cases=(wds.LoadCase(), fire("bc")))
    chosen = wds.Design(diameters={"S-a": 0.2, "a-b": 0.15, "a-c": 0.1})
    found = wds.assess(project, chosen)
    assert (found.feasible, found.critical_node, found.critical_case) == (True, "c", "Fire at c")
    assert found.min_surplus == pytest.approx(60 - loss(30, 200) - loss(20, 100) - 10, abs=0.02)
    for name, state in found.states.items():
        wds.export(project, tmp_path / "case.inp", chosen, case=name)
        assert epanet_heads(tmp_path / "case.inp", tmp_path) == pytest.approx(state.heads, abs=1e-4)
    assert ("unsupplied", "c") in faults(wds.assess(project, design("S-a a-b")))


def test_the_residual_pressure_holds_for_junctions_with_higher_limits_of_their_own():
    project = changed(town("S-a", load_cases=(wds.LoadCase(), fire("a"))), "a", min_pressure=50.0)
    found = wds.assess(project, design("S-a", 150))
    assert found.feasible
    assert found.surplus["a"] == pytest.approx(10 - loss(5, 150), abs=0.01)


def test_finding_the_limits_leaves_the_solver_with_those_stated():
    project = set_requirements(rated(extended(60.0), [10.0] * 3), today_tolerance=0.5, breaks=wds.BreakRule())
    with CompiledSolver(project) as solver:
        stated = pickle.dumps((solver.graph, solver.loads))
        limits = limits_in_force(solver, Today(project))
        assert pickle.dumps((solver.graph, solver.loads)) == stated
    assert limits.excused
    assert limits.loads.misfits.any()


def test_a_suction_side_ends_where_somebody_draws_water(tmp_path):
    rows = (
        "[JUNCTIONS]|W1 0|W2 0|Out 0|A 0 1|Corner 0|In 0|B 0 1|[RESERVOIRS]|R 5|[CURVES]|c 5 40|"
        "[PIPES]|N1 R W1 9 80 130|N2 W1 W2 9 80 130|N3 Out A 9 80 130|N4 A Corner 9 80 130|"
        "N5 Corner In 9 80 130|[PUMPS]|Well W2 Out HEAD c|Booster In B HEAD c"
    )
    assert suction_sides(inp_project(tmp_path, rows).network) == {"W1", "W2", "In"}
