import json
import math
from dataclasses import replace

import networkx
import numpy as np
import pytest
from builders import catalogue, changed, design, epanet_heads, random_design, random_project, town
from hypothesis import given, settings
from hypothesis import strategies as st

import wdsdesigner as wds
from wdsdesigner.hydraulics.assessment import assess
from wdsdesigner.hydraulics.epanet import epanet_solutions
from wdsdesigner.hydraulics.solver import CompiledSolver
from wdsdesigner.model.edits import set_limits, set_requirements
from wdsdesigner.model.results import Fault
from wdsdesigner.model.sizing import as_built

seeds = st.integers(0, 10**6)


def faults(assessment):
    return {(miss.fault, miss.place) for miss in assessment.shortfalls}


def epanet_state(project, chosen):
    solver = CompiledSolver(project)
    options = solver.encode(chosen)
    ((_, theirs),) = epanet_solutions(project, as_built(project, chosen), solver.solutions(options))
    return solver.steady_state(options, theirs)


def test_the_papers_designs_give_their_costs_and_heads(data):
    published = json.loads((data / "paper" / "published-designs.json").read_text())
    assert len(published) == 11
    for entry in published:
        project = set_requirements(wds.load(entry["network"]), layout=wds.Layout(entry["layout"]))
        found = wds.assess(
            project, wds.Design(diameters={k: mm / 1000 for k, mm in entry["diameter_mm"].items()})
        )
        heads = found.states["Design demand"].heads
        assert (found.cost, found.feasible) == (entry["cost"], True)
        assert {node: heads[node] for node in entry["head_m"]} == pytest.approx(entry["head_m"], abs=0.04)


@pytest.mark.parametrize(("layout", "expected"), [("branched", 248), ("looped", 256)])
def test_no_pipes_has_the_papers_infeasibility(layout, expected):
    project = set_requirements(wds.load("network1"), layout=wds.Layout(layout))
    assert wds.assess(project, wds.Design()).infeasibility == expected


@pytest.mark.parametrize("formula", wds.HeadLoss)
@pytest.mark.parametrize(
    ("junctions", "extra_links"), [(12, 0), (15, 6), (60, 45)], ids=["tree", "dense", "sparse"]
)
def test_heads_and_flows_match_epanet(formula, junctions, extra_links):
    feasible = 0
    for seed in range(25):
        project = random_project(seed, junctions, extra_links, formula)
        chosen = random_design(seed, project, 1.0 if seed % 2 else 0.85)
        verdict = wds.assess(project, chosen)
        (ours,), theirs = verdict.states.values(), epanet_state(project, chosen)
        assert ours.converged
        for node, head in theirs.heads.items():
            if node.startswith("j"):
                assert ours.heads[node] == (head and pytest.approx(head, abs=0.001, rel=1e-6)), (seed, node)
        assert ours.flows == pytest.approx(theirs.flows, abs=2e-5)
        feasible += verdict.feasible
    assert feasible >= 3


@pytest.mark.parametrize("litres", [0.05, 0.14, 0.2, 0.25, 0.4])
def test_darcy_weisbach_in_laminar_transitional_and_turbulent_flow(litres):
    project = changed(town("S-a", {"a": litres}), "S-a", length=500_000.0)
    formula = wds.HeadLoss.DARCY_WEISBACH
    project = replace(
        project, network=replace(project.network, head_loss=formula), catalogue=catalogue(formula=formula)
    )
    ours = CompiledSolver(project).state(design("S-a", 80)).heads["a"]
    theirs = epanet_state(project, design("S-a", 80)).heads["a"]
    assert ours < 59
    assert ours == pytest.approx(theirs, abs=1e-6)


@settings(max_examples=120)
@given(seeds, st.integers(1, 12), st.integers(0, 10), st.booleans())
def test_supply_paths_match_networkx(seed, junctions, extra_links, share):
    project = random_project(seed, junctions, extra_links, share_junctions=share)
    chosen = random_design(seed, project, 0.8)
    graph = networkx.Graph()
    graph.add_nodes_from(["root", *(junction.id for junction in project.network.junctions)])
    for link in project.network.links:
        if link.id in chosen.diameters:
            graph.add_edges_from(
                (link.id, "root" if end[0] == "S" else end) for end in (link.start, link.end)
            )
    connectivity = networkx.edge_connectivity if share else networkx.node_connectivity
    expected = {j.id: min(connectivity(graph, "root", j.id), 2) for j in project.network.junctions}
    assert wds.assess(project, chosen).supply_paths == expected


@settings(max_examples=60)
@given(seeds, st.sampled_from(["branched", "looped"]), st.booleans())
def test_the_compiled_score_is_the_sum_of_the_listed_shortfalls(seed, layout, with_fire):
    fire = wds.LoadCase(
        name="Fire", extra_demands={"j3": 0.02}, closed_links=("p4",), limits=wds.Limits(min_pressure=5)
    )
    limits = wds.Limits(min_pressure=40.0, max_pressure=65.0, max_velocity=1.0)
    cases = (wds.LoadCase(), fire)[: 1 + with_fire]
    project = random_project(seed, 10, 6, layout=wds.Layout(layout), limits=limits, load_cases=cases)
    solver, chosen = CompiledSolver(project), random_design(seed, project, 0.8)
    (score,), verdict = solver.score(solver.encode(chosen)[None]), assess(solver, chosen)
    assert (score["cost"], score["infeasibility"]) == pytest.approx((verdict.cost, verdict.infeasibility))


def test_scores_do_not_depend_on_threads_or_order():
    project = wds.load("network2")
    designs = np.random.default_rng(1).integers(0, 14, (3000, 37))
    with CompiledSolver(project) as one, CompiledSolver(project, threads=3) as three:
        assert one.score(designs).tobytes() == three.score(designs[::-1])[::-1].tobytes()


def test_wildly_mismatched_sizes_still_converge():
    project = replace(random_project(3, 40, 25), catalogue=catalogue((10, 50, 2000)))
    solver = CompiledSolver(project)
    assert all(solver.state(random_design(seed, project, 0.9)).converged for seed in range(200))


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


@pytest.mark.parametrize(("head", "top_level", "fills"), [(40.0, 10.0, False), (40.0, 11.0, True)])
def test_a_full_tank_takes_no_water_as_in_epanet(tmp_path, head, top_level, fills):
    tank = wds.Tank(elevation=30.0, min_level=0.0, max_level=top_level, diameter=10.0)
    project = changed(town("S-a a-T"), "T", head=head, tank=tank)
    state = wds.assess(project, design("S-a a-T")).states["Design demand"]
    wds.export(project, tmp_path / "tank.inp", design("S-a a-T"))
    assert (state.flows["a-T"] > 0) == fills
    assert state.heads == pytest.approx(epanet_heads(tmp_path / "tank.inp", tmp_path), abs=0.001)


def test_our_solver_alone_cannot_make_a_design_feasible():
    solver = CompiledSolver(town("S-a", {"a": 30}))
    solver.loads.pipes["resistance"] /= 1000
    found = assess(solver, design("S-a", 80))
    assert not found.shortfalls
    assert not found.feasible
    assert "limit missed at a" in found.epanet_objection


def test_network_resilience_by_hand():
    found = wds.assess(town("S-a a-b"), wds.Design(diameters={"S-a": 0.2, "a-b": 0.1}))
    surplus = 0.75 * 5 * found.surplus["a"] + 1.0 * 5 * found.surplus["b"]
    assert found.network_resilience == pytest.approx(surplus / (10 * 60 - 10 * 20))
