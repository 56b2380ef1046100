"""Further limits, fires, breaks, indices and whole-life cost, against cases worked out without our solver."""

import itertools
import json
import math
from dataclasses import replace

import numpy as np
import pytest
import wntr
from builders import catalogue, changed, design, epanet_heads, random_design, random_project, town
from hypothesis import given, settings
from hypothesis import strategies as st
from test_extensions import every_design, extended

import wdsdesigner as wds
from wdsdesigner.cli import main
from wdsdesigner.hydraulics.assessment import assess
from wdsdesigner.hydraulics.breaks import demand_left_short
from wdsdesigner.hydraulics.solver import CompiledSolver
from wdsdesigner.model.edits import set_limits, set_requirements
from wdsdesigner.model.explanation import greatest_losses, profile
from wdsdesigner.model.knee import knee
from wdsdesigner.model.network_edits import delete
from wdsdesigner.model.obstacles import find_obstacles
from wdsdesigner.model.project import TradeOff

RING = "S-a a-b b-c c-S"


def faults(assessment):
    return {(miss.fault, miss.place) for miss in assessment.shortfalls}


def loss(litres, millimetres, length=500.0):
    """Hazen-Williams, as in the textbooks."""
    return 10.667 * length * (litres / 1000) ** 1.852 / (130**1.852 * (millimetres / 1000) ** 4.871)


def fire(hydrants, litres=20, residual=10.0):
    limits = wds.Limits(min_pressure=residual)
    return wds.LoadCase(name="Fire", hydrants=tuple(hydrants), fire_flow=litres / 1000, limits=limits)


def rated(project, ratings):
    sizes = zip(project.catalogue, ratings, strict=True)
    return replace(project, catalogue=tuple(replace(size, pressure_rating=rating) for size, rating in sizes))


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
    assert (miss.fault, miss.place, miss.amount) == ("over-rating", "a-b", 63 + 30 - 80)
    assert wds.optimize(project, evaluations=2000).best.design.diameters["a-b"] == 0.15


def test_behind_a_pump_the_static_head_is_what_the_pump_can_give():
    project = rated(changed(extended(), "M3", closed=True), [55.0] * 3)
    shut_off = 12 + 55 * 4 / 3
    misses = wds.assess(project, design("A-x x-y", 100)).shortfalls
    assert {miss.place for miss in misses if miss.fault == "over-rating"} == {"A-x", "x-y"}
    assert max(miss.amount for miss in misses if miss.fault == "over-rating") == pytest.approx(
        shut_off + 3 - 20 - 55, abs=0.5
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


def demanding(seed, junctions, extra_links):
    limits = wds.Limits(
        min_pressure=35.0, min_velocity=[None, 0.05][seed % 2], max_gradient=[None, 0.02][seed % 3 == 0]
    )
    cases = (wds.LoadCase(), fire(["j0", "j1", "j2"]))
    breaks = wds.BreakRule(demand_share=0.7, min_pressure=20.0) if seed % 4 < 2 else None
    project = random_project(seed, junctions, extra_links, limits=limits, load_cases=cases, breaks=breaks)
    return rated(replace(project, catalogue=catalogue((80, 150, 300))), [None, 72.0, None])


@settings(max_examples=60)
@given(st.integers(0, 10**6))
def test_the_compiled_score_is_the_assessed_infeasibility(seed):
    solver = CompiledSolver(demanding(seed, 10, 8))
    chosen = random_design(seed, solver.project, 0.85)
    (score,) = solver.score(solver.encode(chosen)[None])
    assert score["infeasibility"] == pytest.approx(assess(solver, chosen).infeasibility, rel=1e-5, abs=1e-3)


def test_screening_finds_what_trying_every_design_in_every_case_finds():
    solvable = 0
    for seed in range(16):
        project = demanding(seed, 3, 4)
        solver = CompiledSolver(project, threads=2)
        scores = solver.score(every_design(solver))
        solver.close()
        cheapest = scores["cost"][scores["infeasibility"] == 0].min(initial=np.inf)
        best = wds.optimize(project, evaluations=30_000).best
        assert (best.cost if best.feasible else np.inf) == pytest.approx(cheapest), seed
        solvable += best.feasible
    assert solvable >= 8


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


def test_todinis_index_with_a_pump_matches_wntr(tmp_path):
    project, chosen = network_without_tank(), design("A-x x-y", 100)
    wds.export(project, tmp_path / "a.inp", chosen, case="Design demand")
    model = wntr.network.WaterNetworkModel(str(tmp_path / "a.inp"))
    result = wntr.sim.EpanetSimulator(model).run_sim(str(tmp_path / "a"))
    nodes = (result.node[name] for name in ("head", "pressure", "demand"))
    expected = wntr.metrics.todini_index(*nodes, result.link["flowrate"], model, 5.0).iloc[0]
    assert wds.assess(project, chosen).indices[TradeOff.TODINI] == pytest.approx(expected, abs=1e-4)


def network_without_tank():
    """wntr leaves tanks out of the index, and asks one pressure of all junctions."""
    return changed(delete(extended(5.0), {"Top"}, ()), "Tap", min_pressure=5.0)


def test_a_tank_is_a_source_of_power():
    tank = wds.Tank(elevation=55.0, min_level=0.0, max_level=8.0, diameter=10.0)
    found = wds.assess(changed(town("S-a"), "S", tank=tank), design("S-a", 100))
    assert found.indices[TradeOff.TODINI] == pytest.approx((40 - loss(5, 100)) / 40, abs=1e-4)
    assert found.indices[TradeOff.SURPLUS] == pytest.approx(40 - loss(5, 100), abs=0.01)


def test_flow_entropy_is_that_of_the_paths_that_water_takes():
    routes = "S-a S-b a-c b-c T-c"
    found = wds.assess(town(routes, {"a": 2, "b": 3, "c": 12}), design(routes, 100))
    flow = found.states["Design demand"].flows
    paths = np.array([0.002, 0.003, flow["a-c"], flow["b-c"], flow["T-c"]]) / 0.017
    assert found.indices[TradeOff.ENTROPY] == pytest.approx(-(paths * np.log(paths)).sum())


@pytest.mark.parametrize("index", TradeOff)
def test_a_trade_off_run_traces_the_front_of_every_design(index):
    project = replace(town("S-a S-b a-b a-c b-c"), catalogue=catalogue((80, 150, 300)))
    solver = CompiledSolver(project)
    scores = solver.score(every_design(solver), index)
    scores = np.sort(scores[scores["infeasibility"] == 0], order="cost")
    result = wds.optimize(project, evaluations=40_000, trade_off=index)
    front = [(point.cost, point.indices[index]) for point in result.front if point.indices]
    assert all(a[0] < b[0] and a[1] < b[1] for a, b in itertools.pairwise(front))
    for cost, benefit in zip(scores["cost"], scores["benefit"], strict=True):
        assert any(c <= cost * 1.003 and value >= benefit - 1e-4 for c, value in front)


def test_the_knee_is_where_the_front_bends_most():
    assert knee([0, 1, 2, 6, 10], [0, 0.5, 0.8, 0.9, 1.0]) == 2
    assert knee([0, 1, 2], [0, 1, 2]) is None


def test_whole_life_cost_by_hand():
    life = wds.WholeLife(years=20, discount_rate=0.06, energy_price=0.2, pump_efficiency=0.8, pump_hours=3000)
    project = set_requirements(extended(), whole_life=life)
    project = replace(
        project, catalogue=tuple(replace(size, yearly_upkeep=1.5) for size in project.catalogue)
    )
    found = wds.assess(project, design("A-x B-x C-y x-y B-y", 100))
    state, years = found.states["Design demand"], sum(1.06**-year for year in range(1, 21))
    kilowatts = 9.81 * state.flows["Lift"] * (state.heads["Out"] - state.heads["In"]) / 0.8
    assert (found.costs.upkeep, found.costs.energy) == pytest.approx(
        (2400 * 1.5 * years, kilowatts * 3000 * 0.2 * years)
    )
    assert found.cost == pytest.approx(2400 * 43 + found.costs.upkeep + found.costs.energy)
    with CompiledSolver(project) as solver:
        assert solver.score(solver.encode(found.design)[None])["cost"][0] == pytest.approx(found.cost)


def test_upkeep_can_make_a_dearer_size_the_cheaper():
    project = town("S-a")
    project = replace(
        project, catalogue=(replace(project.catalogue[0], yearly_upkeep=2.0), *project.catalogue[1:])
    )
    sizes = [
        wds.optimize(set_requirements(project, whole_life=life), evaluations=500).best.design.diameters["S-a"]
        for life in (None, wds.WholeLife())
    ]
    assert sizes == [0.08, 0.1]


def test_the_profile_follows_the_main_flow_and_the_losses_are_ranked():
    project = changed(town("S-a a-c S-b b-c c-d", {"d": 0}), "c", elevation=7.0)
    chosen = wds.Design(diameters={"S-a": 0.08, "a-c": 0.08, "S-b": 0.15, "b-c": 0.1, "c-d": 0.1})
    state = wds.assess(project, chosen).states["Design demand"]
    stations = profile(project, wds.LoadCase(), state, "d")
    assert [(s.node, s.distance, s.ground, s.required) for s in stations] == [
        ("S", 0, None, None), ("b", 500, 0, 20), ("c", 1000, 7, 27), ("d", 1500, 0, 0),
    ]  # fmt: skip
    assert [s.head for s in stations] == [state.heads[node] for node in "Sbcd"]
    worst = greatest_losses(project, chosen, state)[0]
    assert (worst.link, worst.head) == ("S-a", pytest.approx(loss(1000 * state.flows["S-a"], 80), abs=0.01))


def test_all_of_it_from_the_command_line_and_through_a_project_file(tmp_path, capsys):
    options = """--night --hydrants 1,[23] --fire-flow 20L/s --fire-pressure 14m --closed LINK
    --survive-break 70% --break-pressure 20m --max-head-loss 200m/km --whole-life 25 --discount-rate 4%"""
    link = wds.load("network1").network.links[0].id
    assert (
        main(["convert", "network1", str(tmp_path / "a.wdsd"), *options.replace("LINK", link).split()]) == 0
    )
    asked = wds.load(tmp_path / "a.wdsd").requirements
    assert [(case.name, case.hydrants) for case in asked.load_cases[1:]] == [
        ("Night", ()),
        ("Fire", tuple("123")),
        ("Closure", ()),
    ]
    assert (
        asked.breaks.demand_share,
        asked.whole_life.discount_rate,
        asked.limits.max_gradient,
    ) == pytest.approx((0.7, 0.04, 0.2))
    files = ["--out", str(tmp_path / "a.inp"), "--case", "Fire at 2", "--front", str(tmp_path / "a.csv")]
    capsys.readouterr()
    assert (
        main(
            [
                "optimize",
                str(tmp_path / "a.wdsd"),
                "--evaluations",
                "3000",
                "--trade-off",
                "entropy",
                "--explain",
                "--json",
                *files,
            ]
        )
        == 0
    )
    result = json.loads(capsys.readouterr().out)
    assert result["profile"][-1]["node"] == result["critical_node"]
    assert set(result["short_after_break_lps"].values()) == {0}
    assert (tmp_path / "a.csv").read_text().startswith("cost,infeasibility,entropy,")
    assert "Load case: Fire at 2" in (tmp_path / "a.inp").read_text()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--hydrants 1,99 --fire-flow 1 --fire-pressure 1", 'no ID matches "99"'),
        ("--hydrants 1", "needs all of"),
        ("--break-pressure 9", "--break-pressure needs --survive-break"),
        ("--min-velocity 3 --max-velocity 2", "below the maximum"),
        ("--case Flood", 'no load case "Flood"'),
    ],
)
def test_a_requirement_is_never_half_taken(capsys, options, message):
    assert main(["optimize", "network1", *options.split()]) == 2
    assert message in capsys.readouterr().err
