import random
from dataclasses import replace

import networkx
import pytest
from builders import (
    changed,
    design,
    epanet_heads,
    every_design,
    extended,
    random_design,
    random_project,
    town,
)
from hypothesis import given, settings
from hypothesis import strategies as st
from paths import PUMPED

import wdsdesigner as wds
from wdsdesigner.hydraulics.solver.compiled import CompiledSolver


def test_scores_through_epanet_do_not_depend_on_threads_or_on_what_came_before():
    with CompiledSolver(extended()) as one, CompiledSolver(extended(), threads=3) as three:
        designs = every_design(one)
        assert one.score(designs).tobytes() == three.score(designs[::-1])[::-1].tobytes()
    first, second = (wds.optimize(extended(), evaluations=3000, threads=threads) for threads in (1, 3))
    assert first.front == second.front


def test_an_unsupplied_part_draws_nothing_through_epanet():
    alone = wds.analyze(wds.load(PUMPED)).heads
    state = wds.assess(extended(), design("x-y", 80)).states["Design demand"]
    assert state.heads == {
        **{n: pytest.approx(head, abs=1e-4) for n, head in alone.items()},
        "x": None,
        "y": None,
    }
    assert state.flows["x-y"] == 0


def test_nothing_is_supplied_backwards_through_a_pump_or_a_valve():
    project = changed(extended(), "S1", closed=True)
    heads = wds.assess(project, design("A-x x-y", 100)).states["Design demand"].heads
    assert {node for node, head in heads.items() if head is None} == {"In", "Out"}


def test_a_well_behind_its_check_valve_still_feeds_the_network(tmp_path):
    project = changed(town("S-a w-a", {"w": -3}), "w-a", check_valve=True)
    chosen = design("S-a w-a", 80)
    wds.export(project, tmp_path / "out.inp", chosen)
    heads = wds.assess(project, chosen).states["Design demand"].heads
    assert heads == pytest.approx(epanet_heads(tmp_path / "out.inp", tmp_path), abs=1e-4)


@settings(max_examples=80)
@given(st.integers(0, 10**6), st.integers(1, 10), st.integers(0, 12), st.booleans())
def test_supply_paths_through_one_way_links_match_networkx(seed, junctions, extra_links, share):
    project, dice = random_project(seed, junctions, extra_links, share_junctions=share), random.Random(seed)
    links = [
        replace(k, check_valve=number == 0 or dice.random() < 0.4)
        for number, k in enumerate(project.network.links)
    ]
    project = replace(project, network=replace(project.network, links=tuple(links)))
    built = {*random_design(seed, project, 0.8).diameters, *(k.id for k in links if k.check_valve)}
    graph = networkx.DiGraph()
    graph.add_nodes_from(["root", *(junction.id for junction in project.network.junctions)])
    for link in (link for link in links if link.id in built):
        ends = ["root" if end[0] == "S" else end for end in (link.start, link.end)]
        for start, end in [ends, ends[::-1]][: 2 - link.check_valve]:
            networkx.add_path(graph, [start, (link.id, start), end])
    connectivity = networkx.edge_connectivity if share else networkx.node_connectivity
    expected = {j.id: min(connectivity(graph, "root", j.id), 2) for j in project.network.junctions}
    assert wds.assess(project, design(" ".join(built))).supply_paths == expected
