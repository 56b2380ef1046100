import json
from dataclasses import replace

import networkx
import numpy as np
import pytest
from builders import catalogue, changed, design, epanet_heads, random_design, random_project, town
from hypothesis import given, settings
from hypothesis import strategies as st

import wdsdesigner as wds
from wdsdesigner.hydraulics.epanet.solutions import epanet_solutions
from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.model.derived.sizing import as_built
from wdsdesigner.model.edits.project import set_requirements

seeds = st.integers(0, 10**6)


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
                assert ours.heads[node] == (head and pytest.approx(head, abs=0.001, rel=5e-6)), (seed, node)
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
    (score,), verdict = solver.score(solver.encode(chosen)[None]), wds.assess(project, chosen)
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


@pytest.mark.parametrize(("head", "top_level", "fills"), [(40.0, 10.0, False), (40.0, 11.0, True)])
def test_a_full_tank_takes_no_water_as_in_epanet(tmp_path, head, top_level, fills):
    tank = wds.Tank(elevation=30.0, min_level=0.0, max_level=top_level, diameter=10.0)
    project = changed(town("S-a a-T"), "T", head=head, tank=tank)
    state = wds.assess(project, design("S-a a-T")).states["Design demand"]
    wds.export(project, tmp_path / "tank.inp", design("S-a a-T"))
    assert (state.flows["a-T"] > 0) == fills
    assert state.heads == pytest.approx(epanet_heads(tmp_path / "tank.inp", tmp_path), abs=0.001)
