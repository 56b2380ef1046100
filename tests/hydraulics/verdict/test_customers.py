import json
import random
from dataclasses import replace

import numpy as np
import pytest
from builders import changed, design, faults, fire, inp_project, rated, written
from paths import FILES, VERDICT_CASES
from streets import THIN, drawn, hills, hilly_town, judged, level, surveyed

import wdsdesigner as wds
from wdsdesigner.cli import main
from wdsdesigner.hydraulics.verdict.assessment import Judge
from wdsdesigner.model.checks.findings import examine
from wdsdesigner.model.edits.customers import leave_out, set_customers
from wdsdesigner.model.edits.project import set_limits, set_requirements
from wdsdesigner.model.results import Fault
from wdsdesigner.reports.provisos import provisos
from wdsdesigner.reports.wording import customers_served

ROAD = {"S": (0, 0), "a": (100, 0), "b": (500, 0)}
BLOCK = {"S": (-100, 0), "a": (0, 0), "b": (400, 0), "c": (200, 150)}


def bump(x, y, height, width=30):
    return lambda points: height * np.maximum(1 - np.hypot(*(points - (x, y)).T) / width, 0)


def test_a_street_with_a_house_needs_its_pipe_though_both_its_ends_have_water():
    project = drawn(BLOCK, "S-a a-b a-c c-b", [(200, -15)])
    found = wds.assess(project, design("S-a a-c c-b", 50))
    assert faults(found) == {(Fault.CUSTOMER_UNSERVED, "C1")}
    assert customers_served(project, found) == "0 of 1 served, 1 without supply"
    assert set(wds.optimize(project, evaluations=500).best.design.diameters) == {"S-a", "a-b"}


def test_a_customer_who_draws_nothing_still_gets_a_pipe():
    best = wds.optimize(drawn(ROAD, "S-a a-b", [(300, 15)], flow=0.0), evaluations=300).best
    assert best.feasible
    assert set(best.design.diameters) == {"S-a", "a-b"}


def test_a_house_above_its_street_is_the_critical_one(tmp_path):
    knoll = bump(300, 40, 19.0)
    project = drawn(ROAD, "S-a a-b", [(300, 40), (480, 10)], knoll, flow=0.0005)
    best = wds.optimize(project, evaluations=2000).best
    assert (best.feasible, best.critical_node) == (True, "C1")
    assert judged(project, best.design, tmp_path, knoll).pressures[0] == pytest.approx(
        20 + best.min_surplus, abs=0.002
    )
    assert faults(wds.assess(project, design("S-a a-b", 40))) == {(Fault.CUSTOMER_LOW_PRESSURE, "C1")}


def test_a_street_fed_from_both_ends_sags_though_its_pipe_carries_nothing_in_the_export(tmp_path):
    nodes = {"S": (0, 0), "T": (1200, 0), "a": (100, 0), "b": (1100, 0)}
    project = drawn(nodes, "S-a a-b b-T", [(x, 10) for x in range(150, 1100, 50)], head=30, flow=0.00008)
    thin = wds.Design(diameters={"S-a": 0.15, "a-b": 0.025, "b-T": 0.15})
    found, taps = wds.assess(project, thin), judged(project, thin, tmp_path)
    assert found.states["Design demand"].flows["a-b"] == pytest.approx(0, abs=1e-7)
    assert taps.pressures.min() < 19
    assert not found.feasible
    assert list(found.customer_surplus.values()) == pytest.approx(taps.pressures - 20, abs=0.002)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("layout", ["branched", "looped"])
def test_a_town_holds_with_every_house_on_a_tap_of_its_own(tmp_path, seed, layout):
    project = hilly_town(seed, layout=wds.Layout(layout), where_possible=True, flow=0.0001)
    best = wds.optimize(project, evaluations=6000, seed=seed).best
    assert best.feasible
    taps = judged(project, best.design, tmp_path, hills)
    assert -0.02 < taps.pressures.min() - 20 < 1.5
    assert taps.distances.max() < 40
    assert taps.demand == pytest.approx(sum(customer.demand for customer in project.network.customers))


@pytest.mark.parametrize("seed", range(6))
def test_the_search_and_the_verdict_agree_on_what_holds(seed):
    limits = wds.Limits(
        min_pressure=20, max_pressure=[None, 62.0][seed % 2], max_velocity=[None, 1.0][seed % 3 == 0]
    )
    cases = (wds.LoadCase(), fire(["j11"], 0.5))[: 1 + seed % 2]
    project = hilly_town(seed, 3, limits=limits, load_cases=cases, max_static_pressure=[None, 63.0][seed > 3])
    dice, outcomes = random.Random(seed), set()
    with Judge(project) as judge:
        for smallest in range(len(THIN)):
            sizes = {k.id: dice.choice(THIN[smallest:]).diameter for k in project.network.links}
            options = judge.solver.encode(wds.Design(diameters=sizes))
            found, (score,) = judge.assess(judge.solver.decode(options)), judge.solver.score(options[None])
            assert (score["infeasibility"] == 0) == found.feasible
            assert (
                score["infeasibility"] >= found.infeasibility - 1e-6
            )  # it counts a house at each of its taps
            outcomes.add(found.feasible)
    assert False in outcomes


def test_no_pipe_may_rise_above_its_grade_line(tmp_path):
    ridge = bump(300, 0, 38.0, 80)
    project = drawn(ROAD, "S-a a-b", [(500, 10)], ridge, flow=0.001)
    assert faults(wds.assess(project, design("S-a a-b", 40))) == {(Fault.ABOVE_GRADE_LINE, "a-b")}
    best = wds.optimize(project, evaluations=1000).best
    assert best.feasible
    assert -1.5 < judged(project, best.design, tmp_path, ridge).over_the_line <= 0


def test_the_search_goes_round_a_summit_that_no_pipe_can_cross():
    project = drawn(BLOCK, "S-a a-b a-c c-b", [(405, 0)], bump(200, 0, 45.0))
    assert not examine(project).obstacles
    assert set(wds.optimize(project, evaluations=1000).best.design.diameters) == {"S-a", "a-c", "c-b"}


def test_a_pipe_is_rated_for_its_dip():
    project = drawn(ROAD, "S-a a-b", [(500, 10)], bump(300, 0, -30.0))
    project = rated(project, [60, 60, 80, 80, 80, 80])
    assert faults(wds.assess(project, design("S-a a-b", 25))) == {(Fault.OVER_RATING, "a-b")}
    assert wds.optimize(project, evaluations=500).best.design.diameters == {"S-a": 0.025, "a-b": 0.04}


def test_the_maximum_pressures_hold_at_a_house_below_its_street():
    project, built = drawn(ROAD, "S-a a-b", [(300, 40)], bump(300, 40, -15.0)), design("S-a a-b", 50)
    assert faults(wds.assess(set_limits(project, max_pressure=50), built)) == {
        (Fault.CUSTOMER_HIGH_PRESSURE, "C1")
    }
    at_rest = wds.assess(set_requirements(project, max_static_pressure=50), built)
    assert faults(at_rest) == {(Fault.CUSTOMER_HIGH_STATIC_PRESSURE, "C1")}
    assert at_rest.customer_static_pressures == {"C1": pytest.approx(55)}


def test_the_velocity_is_limited_where_the_water_enters_a_street():
    project = drawn(ROAD, "S-a a-b", [(x, 10) for x in range(120, 490, 40)], flow=0.0002, head=90)
    built = wds.Design(diameters={"S-a": 0.15, "a-b": 0.05})
    entering = 10 * 0.0002 / (np.pi / 4 * 0.05**2)
    assert wds.assess(set_limits(project, max_velocity=entering + 0.01), built).feasible
    assert faults(wds.assess(set_limits(project, max_velocity=entering - 0.01), built)) == {
        (Fault.HIGH_VELOCITY, "a-b")
    }


def test_the_head_loss_is_limited_where_the_water_enters_a_street():
    project = drawn(ROAD, "S-a a-b", [(x, 10) for x in range(120, 490, 40)], flow=0.0002, head=90)
    built = wds.Design(diameters={"S-a": 0.15, "a-b": 0.05})
    entering = 10.667 * (10 * 0.0002 / THIN[3].roughness) ** 1.852 / 0.05**4.871
    assert wds.assess(set_limits(project, max_gradient=entering * 1.01), built).feasible
    limited = set_limits(project, max_gradient=entering * 0.99)
    assert faults(wds.assess(limited, built)) == {(Fault.HIGH_GRADIENT, "a-b")}
    assert wds.optimize(limited, evaluations=500).best.design.diameters["a-b"] == 0.08


def test_houses_between_two_sources_get_a_pipe_in_their_own_street(tmp_path):
    nodes, houses = {"S": (0, 0), "T": (800, 0), "a": (0, 90)}, [(x, 10) for x in range(10, 800, 20)]
    with pytest.raises(wds.InputError, match="Split link S-T"):
        wds.optimize(drawn(nodes, "S-T S-a", houses))
    project = drawn(nodes, "S-T S-a", houses, flow=0.0001, stops=True)
    taps = judged(project, wds.optimize(project, evaluations=500).best.design, tmp_path)
    assert taps.pressures.min() > 20
    assert taps.distances.max() < 15


def test_a_large_user_near_a_junction_draws_through_the_last_metres_of_main(tmp_path):
    project = drawn(ROAD, "S-a a-b", [(109, 10)], flow=0.005)
    assert not wds.assess(project, design("S-a", 150)).feasible
    built = wds.Design(diameters={"S-a": 0.15, "a-b": 0.025})
    assert judged(project, built, tmp_path).pressures[0] < 20
    assert not wds.assess(project, built).feasible


def test_a_dip_above_the_maximum_pressure_is_said_beside_the_verdict():
    for depth, said in ((-30.0, ["up to 70.0 m, in a dip of pipe a-b"]), (-15.0, [])):
        project = drawn(ROAD, "S-a a-b", [(500, 10)], bump(300, 0, depth), max_static_pressure=60.0)
        found = provisos(project, wds.assess(project, design("S-a a-b", 50)))
        assert [line.split("maximum, ")[1] for line in found] == said


def test_houses_on_the_near_side_of_a_summit_are_served():
    project = drawn(ROAD, "S-a a-b", [(150, 10), (200, 10), (450, 10)], bump(300, 0, 45.0), stops=True)
    assert [problem.customers for problem in examine(project).obstacles if problem.customers] == [("C3",)]
    assert wds.optimize(leave_out(project, ["C3"]), evaluations=300).best.feasible


def test_with_every_customer_left_out_there_is_nothing_to_design():
    with pytest.raises(wds.InputError, match="Every customer is left out"):
        wds.optimize(leave_out(drawn(ROAD, "S-a a-b", [(300, 10)]), ["C1"]))


def test_a_house_keeps_the_fires_pressure_too():
    project = drawn(
        ROAD, "S-a a-b", [(300, 40)], bump(300, 40, 15.0), load_cases=(wds.LoadCase(), fire("b", 2.4, 14))
    )
    found = wds.assess(project, design("S-a a-b", 50))
    assert [(miss.place, miss.case) for miss in found.shortfalls] == [("C1", "Fire at b")]


def test_a_junction_too_high_for_the_minimum_need_only_pass_the_water():
    project = drawn(ROAD, "S-a a-b", [(400, 10)], bump(100, 0, 30.0))
    best = wds.optimize(project, evaluations=300).best
    assert best.feasible
    assert provisos(project, best)[0].endswith("only feeding houses that have it: junction a")


def test_a_house_on_an_existing_pipe_is_checked_through_the_period(tmp_path):
    rows = (
        "[JUNCTIONS]|a 0 0|b 0 4 day|c 0 0|[RESERVOIRS]|S 60|[PIPES]|P1 S a 100 150 130|P2 a b 400 80 130|"
        "N1 b c 300 50 130|[PATTERNS]|day 0.5 1 2 1|[TIMES]|Duration 4|"
        "[COORDINATES]|S 0 0|a 100 0|b 500 0|c 800 0"
    )
    project = set_requirements(inp_project(tmp_path, rows), load_cases=(wds.LoadCase(),))
    houses = [((300, 30), 22.0), ((700, 30), 11.0)]
    project = set_customers(
        project,
        [
            wds.Customer(id=f"C{n}", position=at, elevation=z, demand=0.0005)
            for n, (at, z) in enumerate(houses, 1)
        ],
    )
    thin = wds.assess(project, design("N1", 50))
    taps = judged(project, thin.design, tmp_path)
    assert list(thin.customer_surplus.values()) == pytest.approx(taps.pressures - 30, abs=0.005)
    assert taps.pressures.min() < 30
    assert {(miss.fault, miss.time) for miss in thin.shortfalls} == {(Fault.CUSTOMER_LOW_PRESSURE, 7200)}


def test_those_who_cannot_be_served_are_named_and_can_be_left_out():
    def terrain(points):
        return bump(300, 60, 25.0)(points) + bump(700, 0, 45.0)(points)

    houses = [(200, 10), (300, 60), (300, 900), (890, 10), (200, -150)]
    project = drawn({**ROAD, "c": (900, 0)}, "S-a a-b b-c", houses, terrain)
    found = examine(project)
    assert [problem.customers for problem in found.obstacles if problem.customers] == [
        ("C3",),
        ("C2",),
        ("C4",),
    ]
    assert [problem.customers for problem in found.warnings] == [["C5"]]
    assert not wds.optimize(leave_out(project, ["C2", "C4"]), evaluations=300).best.feasible
    project = leave_out(project, ["C2", "C3", "C4"])
    best = wds.optimize(project, evaluations=300).best
    assert best.feasible
    assert customers_served(project, best) == "2 of 2 served, 3 more left out"
    assert provisos(project, best) == [
        "Left out, and not served: customers C2, C3, C4",
        "Over 100 m from the main, with no loss counted on the way: customer C5",
    ]


def test_ground_that_is_not_known_is_said_beside_the_verdict():
    project = changed(surveyed(drawn(ROAD, "S-a a-b", [(300, 10)]), level), "a-b", ground=())
    (said,) = provisos(project, wds.assess(project, design("S-a a-b", 50)))
    assert "not known all along pipe a-b" in said
    project = changed(project, "a-b", role=wds.LinkRole.EXISTING, diameter=0.05, roughness=130)
    (said,) = provisos(project, wds.assess(project, design("S-a", 50)))
    assert "not known all along existing pipe a-b" in said


def test_customers_without_a_drawn_route_are_never_called_served():
    project = drawn(ROAD, "S-a a-b", [(300, 10)])
    undrawn = tuple(replace(junction, position=None) for junction in project.network.junctions)
    project = replace(project, network=replace(project.network, junctions=undrawn))
    assert faults(wds.assess(project, design("S-a a-b", 50))) == {(Fault.CUSTOMER_UNSERVED, "C1")}


def test_the_ridge_has_no_design_and_its_summit_is_named(capsys, tmp_path):
    houses = written(tmp_path, "houses.csv", "x,y\n500400,5000000\n")
    line = f"optimize {FILES}/streets/ridge.geojson --buildings {houses} --source 500000,5000000,120"
    assert main(f"{line} --catalogue {VERDICT_CASES}/village-prices.csv --json".split()) == 1
    printed, told = capsys.readouterr()
    assert json.loads(printed)["lacks"] == ["1 pipe above the grade line: P1"]
    assert "The ground rises above the sources' head, to 135.0 m, along link P1." in told
    assert "add --leave-out unservable" in told


def test_the_command_line_leaves_out_all_who_cannot_be_served(capsys, tmp_path):
    wds.save(
        drawn(ROAD, "S-a a-b", [(200, 10), (300, 60), (300, 900)], bump(300, 60, 25.0)), tmp_path / "a.wdsd"
    )
    assert main(f"optimize {tmp_path}/a.wdsd --leave-out unservable --evaluations 300 --json".split()) == 0
    counts = json.loads(capsys.readouterr().out)["customers"]
    assert counts == {"asked": 1, "served": 1, "without_supply": 0, "short_of_pressure": 0, "left_out": 2}


def test_the_command_line_explains_a_customer(capsys, tmp_path):
    wds.save(drawn(ROAD, "S-a a-b", [(200, 10), (300, 60)]), tmp_path / "a.wdsd")
    assert main(f"optimize {tmp_path}/a.wdsd --explain C1 --evaluations 300 --json".split()) == 0
    assert [step["node"] for step in json.loads(capsys.readouterr().out)["profile"]] == ["S", "a", "C1"]
