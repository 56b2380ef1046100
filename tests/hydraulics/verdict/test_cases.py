"""Small models that each stand for a kind of wrong verdict. EPANET 2.3 judges what is exported."""

import json
from typing import NamedTuple

import pytest
from builders import simulated
from epanet_judge import objections
from paths import VERDICT_CASES

import wdsdesigner as wds
from wdsdesigner.cli import main

NEW = ("--candidates", "N*")


class Answer(NamedTuple):
    json: dict
    export: object

    @property
    def provisos(self):
        return " | ".join(self.json["provisos"])


@pytest.fixture
def solve(tmp_path, capsys):
    def solve(name, prices, minimum, *options, judged=True):
        model, out = VERDICT_CASES / f"{name}.inp", tmp_path / "out.inp"
        command = ["optimize", str(model), "--catalogue", str(VERDICT_CASES / f"{prices}-prices.csv")]
        command += ["--min-pressure", f"{minimum}m", "--evaluations", "60000", "--json", "--out", str(out)]
        status = main([*command, *options])
        found = json.loads(capsys.readouterr().out)
        assert status == (0 if found["feasible"] else 1)
        if found["feasible"] and judged:
            wds.export(wds.load(model), tmp_path / "came.inp")
            assert objections(out, minimum, tmp_path / "came.inp") == []
        return Answer(found, out)

    return solve


@pytest.mark.parametrize(
    ("name", "prices", "minimum", "options", "cost"),
    [
        ("tank-only-supply", "town", 20, (), 129_500),
        ("tank-only-supply", "town", 20, ("--method", "paper", "--evaluations", "4000"), 129_500),
        ("irrigation-turns", "village", 15, (), 28_800),
        ("fcv-minor-loss", "town", 30, NEW, 58_000),
        ("bpt-as-prv-zero", "pn6", 10, (), 8_400),
        ("emitter-taps", "village", 15, (), 11_200),
    ],
)
def test_the_cheapest_design_that_holds_is_found(solve, name, prices, minimum, options, cost):
    found = solve(name, prices, minimum, *options).json
    assert (found["feasible"], found["cost"]) == (True, cost)


def test_steady_states_alone_drop_the_main_and_the_verdict_says_what_it_left_out(solve):
    found = solve("tank-only-supply", "town", 20, "--steady-only", judged=False)
    assert (found.json["diameter_mm"]["MAIN"], found.json["period"]) == (0, None)
    assert "Only steady states were checked" in found.provisos
    assert "Tank T runs empty" in objections(found.export, 20)[0]


def test_a_second_time_adds_a_load_case(solve):
    times = ("--at", "0:00", "--at", "12:00")
    assert solve("irrigation-turns", "village", 15, "--steady-only", *times).json["cost"] == 28_800


def test_a_pump_that_is_too_small_is_named_with_its_tank_and_the_hour(solve):
    found = solve("tank-never-recovers", "town", 20, *NEW).json
    assert (found["feasible"], found["duplicates"]) == (False, [])
    assert found["obstacles"][0] == "Tank T runs empty at 35:56."
    assert found["obstacles"][1].startswith("Larger pipes do not mend that")
    assert "pump U: too small" in found["obstacles"][-1]


def test_the_pump_keeps_its_suction_pipe_and_its_energy_is_paid_for(solve):
    found = solve(
        "pumping-cost-vanishes", "town", 20, *NEW, "--whole-life", "30", "--energy-price", "0.2"
    ).json
    assert found["feasible"]
    assert found["diameter_mm"]["NSUCTION"] > 0
    assert found["costs"]["energy"] > 100_000


def test_a_booster_that_a_pressure_starts_is_running_in_the_check(solve, tmp_path):
    """The 80 mm that would do with the booster off leaves A with 0.41 m."""
    found = solve("pressure-started-pump", "town", 20, *NEW)
    assert found.json["diameter_mm"]["N1"] == 150
    main(["convert", str(VERDICT_CASES / "pressure-started-pump.inp"), str(tmp_path / "p.wdsd"), *NEW,
          "--catalogue", str(VERDICT_CASES / "town-prices.csv"), "--min-pressure", "20m"])  # fmt: skip
    thin = wds.assess(wds.load(tmp_path / "p.wdsd"), wds.Design(diameters={"N1": 0.08}))
    assert (thin.feasible, thin.surplus["A"]) == (False, pytest.approx(0.41 - 20, abs=0.01))


def test_a_fire_starts_its_pump_and_the_verdict_says_that_epanet_22_does_not(solve, tmp_path):
    fire = ("--hydrants", "B", "--fire-flow", "15L/s", "--fire-pressure", "14m", "--case", "Fire at B")
    found = solve("fire-pump-never-starts", "town", 20, *NEW, *fire, judged=False)
    assert (found.json["feasible"], found.json["diameter_mm"]["N1"]) == (True, 100)
    assert simulated(found.export, tmp_path)[0]["B"] - 10 == pytest.approx(26.35, abs=0.01)
    assert "EPANET 2.2 differs" in found.provisos


def test_a_warning_that_the_model_came_with_stands_beside_the_verdict(solve):
    found = solve("pump-off-its-curve", "town", 20, *NEW)
    assert "EPANET warns that pump U is beyond the end of the curve" in found.provisos


def test_a_maximum_that_only_friction_keeps_is_told_and_a_static_one_is_a_limit(solve):
    found = solve("max-pressure-by-friction", "village", 10, "--max-pressure", "60m")
    assert found.json["feasible"]
    assert "At rest the pressure is above the maximum, up to 90.0 m, at junction B" in found.provisos
    for limit, feasible in (("89m", False), ("90m", True)):
        found = solve("max-pressure-by-friction", "village", 10, "--max-static-pressure", limit)
        assert found.json["feasible"] == feasible


def test_a_rating_holds_while_the_borehole_flows_whether_or_not_water_is_drawn(solve, tmp_path):
    export = solve("rating-borehole-inflow", "pn6", 15).export
    in_use = simulated(export, tmp_path)[0]["BORE"]
    export.write_text(export.read_text().replace("A 20 2", "A 20 0").replace("B 18 2", "B 18 0"))
    assert in_use < simulated(export, tmp_path)[0]["BORE"] <= 20 + 60


def test_a_break_pressure_tank_ends_a_zone_and_its_export_holds_too(solve):
    found = solve("bpt-tank-rating", "pn6", 10, "--layout", "fixed")
    assert (found.json["feasible"], found.json["cost"]) == (True, 11_400)
    assert "time step of 0:07" in found.provisos


def test_a_suction_side_has_a_limit_of_its_own(solve, tmp_path):
    found = solve("pump-suction", "village", 10)
    assert -5 < simulated(found.export, tmp_path)[0]["S"] - 22 < -2
    assert "at junction S, on a pump's suction side" in found.provisos
