"""Lines, and the valves proposed along them."""

import math
import random
from dataclasses import replace
from itertools import pairwise

import networkx
import pytest
from builders import changed, design, extended, fire, random_design, random_project, town
from scipy.signal import find_peaks

import wdsdesigner as wds
from wdsdesigner.model.derived.fittings import FittingKind, proposed_fittings
from wdsdesigner.model.derived.pipelines import pipelines
from wdsdesigner.model.derived.schemes import as_judged
from wdsdesigner.model.design import Valve, Works
from wdsdesigner.model.edits.drawings import set_drawings

AIR, WASHOUT, ISOLATION, HYDRANT = FittingKind


def traced(project, built):
    project, judged = as_judged(project, wds.assess(project, built))
    lines = pipelines(project.network, judged)
    return lines, proposed_fittings(project, judged.design, lines)


def nodes(line):
    return " ".join([line.legs[0].entry, *(leg.exit for leg in line.legs)])


def places(fittings, kind):
    return [each.node or round(each.chainage) for each in fittings if each.kind == kind]


def on_ground(project, **levels):
    for name, level in levels.items():
        project = changed(project, name, **{"ground" if name.isupper() else "elevation": level})
    return project


def test_a_line_follows_the_greatest_flow_and_a_branch_begins_at_its_tee():
    routes = "a-S b-a a-c c-d e-c"
    lines, _ = traced(town(routes, {"b": 3, "d": 0.2, "e": 9}), design(routes))
    assert [(nodes(line), line.is_main) for line in lines] == [
        ("S a c e", True),
        ("a b", True),
        ("c d", False),
    ]
    assert [leg.chainage for leg in lines[0].legs] == [0, 500, 1000]


def test_a_branch_that_carries_nothing_still_runs_outwards():
    routes = "S-a a-b d-c c-a"
    lines, _ = traced(town(routes, {"c": 0, "d": 0}), design(routes))
    assert list(map(nodes, lines)) == ["S a b", "a c d"]


@pytest.mark.parametrize("seed", range(12))
def test_each_pipe_is_in_one_line_and_no_stretch_is_longer_than_the_spacing(seed):
    spacing = (120.0, 500.0, 900.0)[seed % 3]
    project = set_drawings(random_project(seed, 25, 10), valve_spacing=spacing)
    built = random_design(seed, project, 0.9)
    lines, fittings = traced(project, built)
    assert sorted(leg.link.id for line in lines for leg in line.legs) == sorted(built.diameters)
    graph = networkx.MultiGraph((k.start, k.end) for k in project.network.links if k.id in built.diameters)
    for line in lines:
        assert networkx.is_path(graph, nodes(line).split())
        valves = [each.chainage for each in fittings if each.line == line.name and each.kind == ISOLATION]
        last = line.legs[-1].exit
        is_dead = graph.degree[last] == 1 and last.islower()
        assert valves[0] == pytest.approx(0, abs=1e-5)
        assert is_dead or valves[-1] == pytest.approx(line.length)
        assert max(b - a for a, b in pairwise([*valves, line.length])) <= spacing + 1e-5
        assert len(valves) == math.ceil(line.length / spacing) + (not is_dead)


def test_an_isolation_valve_goes_to_a_junction_where_the_spacing_allows():
    project = changed(town("S-a a-b"), "a-b", length=200.0)
    assert places(traced(set_drawings(project, valve_spacing=600), design("S-a a-b"))[1], ISOLATION) == [
        "S",
        "a",
    ]
    assert places(traced(set_drawings(project, valve_spacing=400), design("S-a a-b"))[1], ISOLATION) == [
        "S",
        350,
    ]


def test_a_line_can_be_shut_where_it_meets_an_old_pipe():
    project = set_drawings(town("S-a a-b b-c S-b"), valve_spacing=5000)
    project = changed(project, "S-b", role=wds.LinkRole.EXISTING, diameter=0.05, roughness=100.0)
    lines, fittings = traced(project, design("S-a a-b b-c"))
    assert list(map(nodes, lines)) == ["S a b c"]
    assert places(fittings, ISOLATION) == ["S", "b"]


@pytest.mark.parametrize("seed", range(20))
def test_summits_and_dips_along_one_main_are_those_that_scipy_finds(seed):
    dice, least = random.Random(seed), (0.5, 1.0, 3.0)[seed % 3]
    levels = [30.0]
    for _ in range(100):
        levels.append(levels[-1] + dice.uniform(-1, 1))
    ground = tuple((number / 100, level) for number, level in enumerate(levels))
    project = on_ground(changed(town("S-a"), "S-a", ground=ground), S=levels[0], a=levels[-1])
    _, fittings = traced(set_drawings(project, least_summit=least), design("S-a"))
    for kind, sign in ((AIR, 1), (WASHOUT, -1)):
        # An end counts too, so a pit lies beyond each. The source needs no valve.
        peaks = find_peaks([-1e3, *(sign * level for level in levels), -1e3], prominence=least)[0] - 1
        assert [round(each.share * 100) for each in fittings if each.kind == kind] == [p for p in peaks if p]


def test_a_main_has_its_own_valves_though_a_branch_goes_higher_or_lower():
    routes = "S-a a-b b-c b-d a-e"
    project = on_ground(town(routes, {"c": 9}), S=30, a=10, b=20, c=5, d=25, e=2)
    _, fittings = traced(project, design(routes))
    assert (places(fittings, AIR), places(fittings, WASHOUT)) == (["b", "d"], ["a", "c", "e"])
    assert [each.tag for each in fittings if each.kind == WASHOUT] == ["WO1", "WO2", "WO3"]


def test_a_branch_vents_and_drains_through_its_tee():
    routes = "S-a a-b b-c a-d b-e"
    _, fittings = traced(on_ground(town(routes, {"c": 9}), S=30, a=20, b=10, c=0, d=15, e=15), design(routes))
    assert (places(fittings, AIR), sorted(places(fittings, WASHOUT))) == (["e"], ["c", "d"])


def test_a_hydrant_stands_where_a_fire_was_designed_for():
    project = town("S-a a-b a-c", load_cases=(wds.LoadCase(), fire("ab")))
    assert sorted(places(traced(project, design("S-a a-b a-c"))[1], HYDRANT)) == ["a", "b"]


def test_a_valve_can_be_shut_off_on_both_sides():
    project = replace(town("S-a a-b"), prices=wds.Prices(prv=100.0))
    works = Works(valves=(Valve(link="a-b", share=0.0, is_forward=True, setting=25.0),))
    _, fittings = traced(project, replace(design("S-a a-b"), works=works))
    assert [(each.leg.link.id, each.node) for each in fittings if each.kind == ISOLATION] == [
        ("S-a", "S"),
        ("S-a", "a"),
        ("a-b", "PRV1.out"),
    ]


def test_level_ground_has_neither():
    _, fittings = traced(on_ground(town("S-a a-b"), S=0.0), design("S-a a-b"))
    assert {each.kind for each in fittings} == {ISOLATION}


def test_old_pipes_get_no_fittings():
    _, fittings = traced(extended(), design("A-x x-y", 100))
    assert {each.leg.link.id for each in fittings} == {"A-x", "x-y"}


def test_a_rising_main_is_drained_above_its_pump():
    project = wds.load("boreholevillage")
    best = wds.optimize(project, evaluations=300, threads=1).best
    assert "Wellhead" in places(traced(project, best.design)[1], WASHOUT)


@pytest.mark.parametrize("setting", [{"valve_spacing": 0.0}, {"least_summit": -1.0}, {"scale": 3}])
def test_a_setting_out_of_range_is_refused(setting):
    with pytest.raises(wds.InputError):
        replace(town("S-a").drawings, **setting)
