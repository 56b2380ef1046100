"""Networks with pumps and valves, which the kernels hand to EPANET."""

import itertools
import json
import random
import tempfile
from dataclasses import replace
from pathlib import Path

import networkx
import numpy as np
import pytest
from builders import catalogue, changed, design, epanet_heads, random_design, random_project, simulated, town
from hypothesis import given, settings
from hypothesis import strategies as st

import wdsdesigner as wds
from wdsdesigner.cli import main
from wdsdesigner.hydraulics.solver import CompiledSolver
from wdsdesigner.model import edits, network_edits
from wdsdesigner.model.obstacles import find_obstacles
from wdsdesigner.search.space import conform, design_space

PUMPED = Path(__file__).parent / "files" / "pumped.inp"


def extended(min_pressure=20.0, time=0):
    """The pumped model, with two new junctions and five routes to them."""
    project = edits.take_as_existing(wds.load(PUMPED))
    new = [wds.Junction(id=name, elevation=24.0, demands=(wds.Demand(flow=0.003),)) for name in "xy"]
    project = network_edits.set_nodes(project, "junctions", [*project.network.junctions, *new])
    routes = ("A-x", "B-x", "C-y", "x-y", "B-y")
    links = [wds.Link(id=r, start=r[0], end=r[2], length=300.0 + 90 * i) for i, r in enumerate(routes)]
    project = replace(
        network_edits.set_links(project, [*project.network.links, *links]), catalogue=catalogue((50, 80, 100))
    )
    return edits.set_requirements(
        edits.set_limits(project, min_pressure=min_pressure), load_cases=(wds.LoadCase(time=time),)
    )


def every_design(solver):
    space = design_space(solver)
    options = [{c["idle"], *range(c["smallest"], c["largest"] + 1)} for c in space.choices]
    return conform(space, np.array(list(itertools.product(*options))))


@pytest.mark.parametrize("method", ["default", "paper"])
@pytest.mark.parametrize("layout", ["branched", "looped"])
def test_the_search_finds_the_cheapest_extension_and_epanet_23_agrees(tmp_path, layout, method):
    project = edits.set_requirements(extended(), layout=wds.Layout(layout), today_tolerance=0.5)
    with CompiledSolver(project) as solver:
        scores = solver.score(every_design(solver))
    best = wds.optimize(project, method=method, evaluations=30_000 if method == "default" else 3000).best
    assert (best.feasible, best.cost) == (
        True,
        pytest.approx(scores["cost"][scores["infeasibility"] == 0].min()),
    )
    wds.export(project, tmp_path / "out.inp", best.design)
    assert simulated(tmp_path / "out.inp", tmp_path)[0] == pytest.approx(
        best.states["Design demand"].heads, abs=0.002
    )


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


@pytest.mark.parametrize(("hour", "pumping", "valve_head"), [(1, True, 30), (2, True, 25), (4, False, 25)])
def test_clock_controls_and_rules_have_acted_by_the_design_time(tmp_path, hour, pumping, valve_head):
    project, chosen = extended(10.0, hour * 3600), design("B-x B-y", 100)
    found = wds.assess(project, chosen)
    state = found.states["Design demand"]
    assert (found.feasible, state.flows["Lift"] > 0, state.heads["Low"]) == (
        True,
        pumping,
        pytest.approx(valve_head),
    )
    assert found.supply_paths["A"] == (2 if pumping else 1)
    wds.export(project, tmp_path / "case.inp", chosen, case="Design demand")
    supplied = {node: head for node, head in state.heads.items() if head is not None}
    (theirs,) = simulated(tmp_path / "case.inp", tmp_path).values()
    assert {node: theirs[node] for node in supplied} == pytest.approx(supplied, abs=0.002)


def test_a_load_case_holds_a_controlled_pump_closed():
    project = edits.set_requirements(
        extended(10.0), load_cases=(wds.LoadCase(), wds.LoadCase(name="Cut", closed_links=("Lift",)))
    )
    found = wds.assess(project, design("B-x B-y", 100))
    assert found.feasible
    assert found.epanet_difference < 1e-3
    assert [state.flows["Lift"] > 0 for state in found.states.values()] == [True, False]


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


def test_a_junction_that_is_short_today_need_only_be_no_worse():
    project, chosen = changed(extended(), "C", min_pressure=45.0), design("B-x B-y", 100)
    today = wds.analyze(wds.load(PUMPED)).heads["C"]
    strict = wds.assess(project, chosen)
    fall = today - strict.states["Design demand"].heads["C"]
    assert [miss.place for miss in strict.shortfalls] == ["C"]
    assert 0.1 < fall < 2
    tight, loose = (
        wds.assess(edits.set_requirements(project, today_tolerance=fall + more), chosen)
        for more in (-0.01, 0.01)
    )
    assert (tight.feasible, loose.feasible, loose.excused) == (False, True, ("C",))
    assert tight.infeasibility == pytest.approx(0.01, abs=1e-3)


def test_no_worse_than_today_excuses_no_new_junction_and_no_sound_one():
    project = edits.set_requirements(
        changed(extended(), "x", elevation=50.0), today_tolerance=50.0, layout=wds.Layout.LOOPED
    )
    today = wds.analyze(wds.load(PUMPED)).heads["B"]
    found = wds.assess(changed(project, "B", min_pressure=today - 25 - 0.01), design("B-x B-y", 100))
    assert {(miss.fault, miss.place) for miss in found.shortfalls} == {
        ("low-pressure", "x"), ("low-pressure", "B"), ("single-path", "x"), ("single-path", "y"),
    }  # fmt: skip
    assert found.excused == ("Low",)
    assert not find_obstacles(project)


def test_a_duplicate_is_built_where_it_is_the_only_remedy():
    project = town("S-a a-b", {"b": 12})
    for name in ("S-a", "a-b"):
        project = changed(
            project,
            name,
            role=wds.LinkRole.EXISTING,
            diameter=0.3 if name == "S-a" else 0.06,
            roughness=100.0,
        )
    offered = network_edits.offer_duplicates(project, {"S-a", "a-b"})
    assert list(wds.optimize(offered, evaluations=2000).best.design.diameters) == ["a-b-dup"]
    with pytest.raises(wds.InputError, match="still lacks a duplicate"):
        network_edits.offer_duplicates(offered, {"S-a"})


def test_a_district_from_tables_in_a_foreign_folder_with_no_working_directory(tmp_path, monkeypatch, capsys):
    folder = tmp_path / "Проект 水"
    (folder / "gone").mkdir(parents=True)
    files = {
        "junctions": "node_id,elevation_m,demand_lps\nx,24,3\n",
        "links": "link_id,from,to,length_m\nN1,B,x,300\nN2,C,x,400\n",
        "catalogue": "diameter_mm,cost_per_m,roughness\n50,20,130\n80,30,130\n",
    }
    options = []
    for name, text in files.items():
        (folder / f"{name}.csv").write_text(text)
        options += [f"--{name}", str(folder / f"{name}.csv")]
    (folder / "сеть.inp").write_bytes(PUMPED.read_bytes())
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.chdir(folder / "gone")
    (folder / "gone").rmdir()  # nobody can write here, whatever their rights
    options += [
        "--candidates",
        "N*",
        "--min-pressure",
        "28m",
        "--evaluations",
        "2000",
        "--json",
        "--at",
        "0:00",
    ]
    command = ["optimize", str(folder / "сеть.inp"), *options, "--out", str(folder / "новая.inp")]
    assert main([*command, "--min-pressure", "30.5m"]) == 1
    assert "see --no-worse-than-today" in capsys.readouterr().err
    assert (
        main([*command, "--min-pressure", "30.5m", "--no-worse-than-today", "--today-tolerance", "1m"]) == 0
    )
    assert "no worse than today, within 1.0 m" in json.loads(capsys.readouterr().out)["provisos"][0]
    assert "RULE Tariff" in (folder / "новая.inp").read_text("utf-8")


def test_the_pumped_sample_gets_a_verified_design():
    best = wds.optimize(wds.load("Pumped town"), evaluations=30_000).best
    assert best.feasible
    assert best.critical_case.startswith("Fire at")
