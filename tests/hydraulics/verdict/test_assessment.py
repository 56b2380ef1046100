import math

import pytest
from builders import changed, demanding, design, faults, random_design, town
from hypothesis import given, settings
from hypothesis import strategies as st

import wdsdesigner as wds
from wdsdesigner.hydraulics.solver import compiled
from wdsdesigner.hydraulics.solver.kernels.scoring import score_batch
from wdsdesigner.hydraulics.verdict import verification
from wdsdesigner.hydraulics.verdict.assessment import Judge
from wdsdesigner.model.edits.project import set_limits
from wdsdesigner.model.results import Fault


@settings(max_examples=60)
@given(st.integers(0, 10**6))
def test_the_compiled_score_is_the_assessed_infeasibility(seed):
    judge = Judge(demanding(seed, 10, 8))
    solver = judge.solver
    chosen = random_design(seed, solver.project, 0.85)
    (score,) = solver.score(solver.encode(chosen)[None])
    assert score["infeasibility"] == pytest.approx(judge.assess(chosen).infeasibility, rel=1e-5, abs=1e-3)


def test_a_design_that_does_not_converge_is_infeasible():
    judge = Judge(town("S-a a-b S-b", min_pressure=0.0))
    solver = judge.solver
    solver.loads.pipes["resistance"][1] = math.nan
    chosen = design("S-a a-b S-b")
    assert solver.score(solver.encode(chosen)[None])["infeasibility"][0] > 0
    assert (Fault.UNSOLVED, "") in faults(judge.assess(chosen))
    assert not judge.assess(chosen).feasible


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
    judge = Judge(town("S-a", {"a": 30}))
    solver = judge.solver
    solver.loads.pipes["resistance"] /= 1000
    found = judge.assess(design("S-a", 80))
    assert not found.shortfalls
    assert not found.feasible
    assert "limit missed at a" in found.epanet_objection


def ring_that_must_survive_a_break():
    return town("S-a a-b b-c c-S", breaks=wds.BreakRule(demand_share=0.7))


def test_a_feasible_design_is_solved_once_in_each_scenario(monkeypatch):
    judge, solved = Judge(ring_that_must_survive_a_break()), []

    def counting(graph, loads, factor, work, designs, *rest):
        solved.append(len(loads.cases) * len(designs))
        score_batch(graph, loads, factor, work, designs, *rest)

    monkeypatch.setattr(compiled, "score_batch", counting)
    found = judge.assess(design("S-a a-b b-c c-S"))
    assert found.feasible
    assert found.indices
    assert sum(solved) == len(judge.solver.scenarios) == 5


@pytest.mark.parametrize("millimetres", [200, 100, 80])
@pytest.mark.parametrize("solver_is_wrong", [False, True])
def test_the_verdict_is_the_same_however_little_may_wait_for_epanet(
    monkeypatch, millimetres, solver_is_wrong
):
    judge, chosen = Judge(ring_that_must_survive_a_break()), design("S-a a-b b-c c-S", millimetres)
    if solver_is_wrong:
        judge.solver.loads.pipes["resistance"] /= 1000
    at_once = judge.assess(chosen)
    assert at_once.feasible == (millimetres > 80)
    assert ("Break of" in at_once.epanet_objection) == (solver_is_wrong and millimetres == 80)
    monkeypatch.setattr(verification, "_MOST_BYTES_WAITING", 1)
    assert judge.assess(chosen) == at_once
