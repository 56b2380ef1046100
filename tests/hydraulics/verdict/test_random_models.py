"""Verdicts on random models, judged by EPANET 2.3. benchmarks/all_day.py tries thousands more."""

import pytest
from epanet_judge import objections, tanks_named_as_fixed
from random_models import trial

SEEDS = range(40)
GRAVITY = "[JUNCTIONS]|A 0 5|[RESERVOIRS]|R 30|[PIPES]|P R A 1000 {} 130"
TANK_ONLY = "[JUNCTIONS]|A 0 5|[TANKS]|2 30 4 0 5 15|[PIPES]|P 2 A 100 200 130"
PUMPED = "[JUNCTIONS]|A 0 {}|[RESERVOIRS]|R 50|[PUMPS]|U R A HEAD C|[CURVES]|C 5 10"


@pytest.fixture
def inp(tmp_path):
    def write(rows, name="export.inp", units="LPS"):
        (tmp_path / name).write_text(f"[OPTIONS]|Units {units}|{rows}|[END]".replace("|", "\n"))
        return tmp_path / name

    return write


def test_what_is_called_feasible_holds_for_a_week(tmp_path):
    trials = {seed: trial(seed, tmp_path) for seed in SEEDS}
    assert {seed: each.objections[0] for seed, each in trials.items() if each.false_feasible} == {}
    # Refusing everything, or excusing everything, would pass the line above.
    assert sum(each.feasible and not each.objections for each in trials.values()) > len(SEEDS) / 2


def test_the_judge_objects_to_low_pressure_after_the_files_own_duration(inp):
    assert objections(inp(GRAVITY.format(100)), 20) == []
    late_peak = GRAVITY.format(100) + "|[PATTERNS]|1 1 1 2|[TIMES]|Duration 24|Pattern Timestep 24"
    assert objections(inp(late_peak), 20) == ["Junction A has 10.95 m at 48:00, and needs 20.00 m."]


def test_the_judge_measures_in_metres(inp):
    [found] = objections(inp(GRAVITY.format(100), units="GPM"), 20)
    assert "9.14 m" in found


def test_the_judge_excuses_only_what_is_no_worse_than_today(inp):
    today = inp(GRAVITY.format(80), "today.inp")
    assert objections(today, 20, today)
    assert not objections(today, 20, today, no_worse_than_today=True)
    assert objections(inp(GRAVITY.format(78)), 20, today, no_worse_than_today=True)
    new_junction = inp(GRAVITY.format(80).replace(" A ", " B ").replace("|A ", "|B "))
    assert objections(new_junction, 20, today, no_worse_than_today=True)


def test_the_judge_objects_to_an_empty_tank_unless_it_is_named_as_fixed(inp):
    export = inp(TANK_ONLY)
    assert objections(export, 20)[0] == "Tank 2 runs empty at 39:16."
    assert not tanks_named_as_fixed(export, ["Tank 2 is low", "T-2 has a fixed level of 2.5 m"])
    fixed = tanks_named_as_fixed(export, ["Taken at a fixed level: 1, 2."])
    assert objections(export, 20, fixed_tanks=fixed) == []


def test_the_judge_objects_to_a_new_pump_warning(inp):
    export = inp(PUMPED.format(11))
    assert objections(export, 20, inp(PUMPED.format(5), "today.inp")) == [
        "Pump U runs beyond its curve at 0:00."
    ]
    assert objections(export, 20, export) == []


def test_the_judge_objects_to_a_halt_an_error_and_a_customer_left_out(inp):
    assert "halts" in objections(inp(GRAVITY.format(100) + "|[OPTIONS]|Trials 1|Unbalanced STOP"), 0)[0]
    assert "Error 200" in objections(inp(GRAVITY.format("wide")), 20)[0]
    assert objections(inp(GRAVITY.format(100)), 20, customers="AB") == ["Junction B is not served."]


def test_controls_are_followed_past_a_step_of_today_that_epanet_cannot_solve(tmp_path):
    assert not trial(938, tmp_path).false_feasible
