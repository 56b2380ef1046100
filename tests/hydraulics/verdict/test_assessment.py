import math

import pytest
from builders import changed, demanding, design, faults, random_design, town
from hypothesis import given, settings
from hypothesis import strategies as st

import wdsdesigner as wds
from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.verdict.assessment import assess
from wdsdesigner.model.edits.project import set_limits
from wdsdesigner.model.results import Fault


@settings(max_examples=60)
@given(st.integers(0, 10**6))
def test_the_compiled_score_is_the_assessed_infeasibility(seed):
    solver = CompiledSolver(demanding(seed, 10, 8))
    chosen = random_design(seed, solver.project, 0.85)
    (score,) = solver.score(solver.encode(chosen)[None])
    assert score["infeasibility"] == pytest.approx(assess(solver, chosen).infeasibility, rel=1e-5, abs=1e-3)


def test_a_design_that_does_not_converge_is_infeasible():
    solver = CompiledSolver(town("S-a a-b S-b", min_pressure=0.0))
    solver.loads.pipes["resistance"][1] = math.nan
    chosen = design("S-a a-b S-b")
    assert solver.score(solver.encode(chosen)[None])["infeasibility"][0] > 0
    assert (Fault.UNSOLVED, "") in faults(assess(solver, chosen))
    assert not assess(solver, chosen).feasible


def test_unsupplied_parts_have_no_head_and_no_flow():
    found = wds.assess(town("S-a a-b b-c", min_pressure=0.0), design("S-a b-c"))
    state = found.states["Design demand"]
    assert (state.heads["b"], state.heads["c"], state.flows["b-c"]) == (None, None, 0)
    assert faults(found) == {(Fault.UNSUPPLIED, "b"), (Fault.UNSUPPLIED, "c")}
    assert found.critical_node == "a"


def test_two_pipes_at_a_junction_are_not_two_paths():
    routes = "S-a S-b a-b b-c b-d c-d"
    assert faults(wds.assess(town(routes, layout="looped"), design(routes))) == {
        (Fault.SINGLE_PATH, n) for n in "cd"
    }
    assert wds.assess(town(routes, layout="looped", share_junctions=True), design(routes)).feasible


def test_a_bare_corner_needs_no_path_but_may_not_fall_below_zero():
    project = changed(town("S-a a-b", {"b": 0}), "b", elevation=61.0)
    assert wds.assess(project, design("S-a")).feasible
    assert faults(wds.assess(project, design("S-a a-b"))) == {(Fault.LOW_PRESSURE, "b")}


def test_the_critical_node_comes_with_its_load_case():
    fire = wds.LoadCase(name="Fire", extra_demands={"b": 0.03})
    found = wds.assess(town("S-a S-b", {"a": 9}, load_cases=(wds.LoadCase(), fire)), design("S-a S-b"))
    assert (found.feasible, found.critical_node, found.critical_case) == (True, "b", "Fire")
    assert found.epanet_difference < 1e-6


def test_upper_limits_are_named():
    project = set_limits(town("S-a"), max_pressure=30.0, max_velocity=0.5)
    assert faults(wds.assess(project, design("S-a", 80))) == {
        (Fault.HIGH_PRESSURE, "a"),
        (Fault.HIGH_VELOCITY, "S-a"),
    }


def test_our_solver_alone_cannot_make_a_design_feasible():
    solver = CompiledSolver(town("S-a", {"a": 30}))
    solver.loads.pipes["resistance"] /= 1000
    found = assess(solver, design("S-a", 80))
    assert not found.shortfalls
    assert not found.feasible
    assert "limit missed at a" in found.epanet_objection
