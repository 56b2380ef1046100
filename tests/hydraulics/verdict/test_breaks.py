import math

import pytest
import wntr
from builders import changed, design, extended, faults, loss, town

import wdsdesigner as wds
from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.verdict.breaks import demand_left_short
from wdsdesigner.model.checks.obstacles import find_obstacles
from wdsdesigner.model.edits.project import set_requirements

RING = "S-a a-b b-c c-S"


def test_a_ring_must_carry_its_share_the_long_way_round():
    project = town(RING, breaks=wds.BreakRule(demand_share=0.7, min_pressure=15.0))
    found = wds.assess(project, design(RING, 100))
    assert found.feasible
    assert (found.critical_case, found.critical_node) in (("Break of S-a", "a"), ("Break of c-S", "c"))
    assert found.min_surplus == pytest.approx(
        60 - sum(loss(0.7 * q, 100) for q in (15, 10, 5)) - 15, abs=0.01
    )
    assert wds.assess(set_requirements(project, breaks=None), design(RING, 80)).feasible
    assert not wds.assess(project, design(RING, 80)).feasible


def test_a_junction_allowed_a_single_path_may_lose_it_and_no_other():
    project = town(f"{RING} b-d", breaks=wds.BreakRule())
    chosen = design(f"{RING} b-d")
    assert faults(wds.assess(project, chosen)) == {("single-path", "d"), ("unsupplied", "d")}
    assert wds.assess(changed(project, "d", supply_paths=1), chosen).feasible


def test_an_existing_trunk_breaks_too_unless_only_new_pipes_do():
    project = changed(
        town("S-a a-b b-c c-a", {"a": 0}), "S-a", role=wds.LinkRole.EXISTING, diameter=0.3, roughness=100.0
    )
    for new_only in (False, True):
        asked = set_requirements(project, breaks=wds.BreakRule(new_pipes_only=new_only))
        assert wds.assess(asked, design("a-b b-c c-a")).feasible == new_only == (not find_obstacles(asked))


def test_a_pipe_with_a_check_valve_can_break():
    project = set_requirements(extended(15.0), breaks=wds.BreakRule(demand_share=0.5))
    with CompiledSolver(project) as solver:
        state = solver.state(design("B-x B-y x-y", 100), "Break of M1")
    assert (state.flows["M1"], state.flows["M3"] < 0) == (0, True)


def test_the_break_analysis_gives_the_demand_cut_off_or_left_short():
    chosen = wds.Design(diameters={"S-a": 0.2, "a-b": 0.2, "S-b": 0.08, "b-c": 0.2})
    found = demand_left_short(town("S-a a-b S-b b-c", {"a": 1, "b": 6, "c": 8}), chosen)
    assert found == pytest.approx({"S-a": 0.015, "a-b": 0.014, "S-b": 0, "b-c": 0.008})


def test_a_design_for_breaks_survives_each_in_wntr(tmp_path):
    project = set_requirements(
        wds.load("network1"), breaks=wds.BreakRule(demand_share=0.7, min_pressure=20.0)
    )
    best = wds.optimize(project, evaluations=40_000).best
    assert best.feasible
    wds.export(project, tmp_path / "design.inp", best.design)
    model, least = wntr.network.WaterNetworkModel(str(tmp_path / "design.inp")), math.inf
    model.options.hydraulic.demand_multiplier = 0.7
    for _, pipe in model.pipes():
        pipe.initial_status = "CLOSED"
        pressures = wntr.sim.EpanetSimulator(model).run_sim(str(tmp_path / "break")).node["pressure"]
        least, pipe.initial_status = min(least, pressures[model.junction_name_list].min().min()), "OPEN"
    assert 19.999 < least < 23
