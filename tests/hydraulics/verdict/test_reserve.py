"""The storage tanks together hold hours of mean demand and a fire volume, at every moment."""

import math
from dataclasses import replace

import pytest
from builders import catalogue, changed, design, every_design, faults, inp_project, simulated, town

import wdsdesigner as wds
from wdsdesigner.hydraulics.verdict.assessment import Judge
from wdsdesigner.model.edits.project import set_requirements
from wdsdesigner.model.results import Fault
from wdsdesigner.reports.handover.checks.period import reserve_check
from wdsdesigner.reports.wording import lacks, mishap

TWO_TANKS = (
    "[JUNCTIONS]|A 0 12 Day|[RESERVOIRS]|R 60|[TANKS]|T 45 4 1 5 9 0|V 45.5 3.5 0.5 4 6 0|"
    "[PATTERNS]|Day 0.2 0.9 0.6 0.3|[TIMES]|Pattern Timestep 6|Duration 336|"
    "[PIPES]|N1 R T 900 100 130|N2 R A 3000 100 130|P1 T A 100 150 130|P2 V A 100 100 130"
)
# The inflow is just enough for today, and no pipe can bring more.
SLOW_FALL = "[JUNCTIONS]|I 0 -4.9|A 0 4.9|[TANKS]|T 45 4 0 5 {} 0|[PIPES]|P I T 100 100 130|N T A 100 100 130"


def area(diameter):
    return math.pi / 4 * diameter**2


@pytest.fixture
def two_tanks(tmp_path):
    project = inp_project(tmp_path, TWO_TANKS, reserve_hours=8.0, fire_volume=50.0)
    return replace(project, catalogue=catalogue((85, 90, 100)))


def test_the_least_held_is_that_of_epanet(two_tanks, tmp_path):
    chosen = design("N1", 90)
    found = wds.assess(two_tanks, chosen)
    wds.export(two_tanks, tmp_path / "out.inp", chosen)
    steps = simulated(tmp_path / "out.inp", tmp_path, most_steps=2000)
    held = {time: (at["T"] - 46) * area(9) + (at["V"] - 46) * area(6) for time, at in steps.items()}
    asked = 8 * 3600 * 0.006 + 50
    assert (found.reserve.asked, found.reserve.least) == pytest.approx((asked, min(held.values())), abs=0.05)
    (miss,) = found.shortfalls
    assert (miss.fault, miss.time) == (Fault.LOW_RESERVE, min(time for time in held if held[time] < asked))
    assert miss.amount == pytest.approx(asked - found.reserve.least)
    assert mishap(two_tanks, miss).startswith("storage is short of the reserve from")
    assert next(reserve_check(two_tanks, found))[1::2] == (
        "222.8 m³: 8 h of mean demand and 50.0 m³ for a fire",
        "NOT MET",
    )
    enough = set_requirements(two_tanks, reserve_hours=0.0, fire_volume=found.reserve.least - 0.01)
    assert wds.assess(enough, chosen).feasible


def test_the_search_finds_the_cheapest_design_that_keeps_it(two_tanks):
    with Judge(two_tanks) as judge:
        verdicts = [judge.assess(judge.solver.decode(each), False) for each in every_design(judge.solver)]
    least = min(found.cost for found in verdicts if found.feasible)
    assert any(
        found.cost < least and {f for f, _ in faults(found)} == {Fault.LOW_RESERVE} for found in verdicts
    )
    assert wds.optimize(two_tanks, evaluations=200_000).best.cost == least


def test_without_a_period_the_starting_levels_are_held_to_it(two_tanks):
    held = 3 * area(9) + 3 * area(6)
    steady = set_requirements(two_tanks, steady_only=True, reserve_hours=0.0, fire_volume=held - 1)
    found = wds.assess(steady, design("N1", 90))
    assert (found.feasible, found.reserve.least, found.reserve.time) == (True, pytest.approx(held), None)
    short = wds.assess(set_requirements(steady, fire_volume=held + 1), design("N1", 90))
    assert (faults(short), short.infeasibility) == ({(Fault.LOW_RESERVE, "T")}, pytest.approx(1))


@pytest.mark.parametrize("has_period", [False, True])
def test_with_no_storage_tank_it_is_a_shortfall(has_period):
    project = town("S-a", reserve_hours=2.0)
    if has_period:
        project = changed(project, "a", demands=(wds.Demand(flow=0.005, pattern="Day"),))
        project = replace(project, network=replace(project.network, patterns={"Day": (0.5, 1.5)}))
    best = wds.optimize(project, evaluations=500).best
    assert (best.feasible, faults(best), best.infeasibility) == (
        False,
        {(Fault.LOW_RESERVE, "")},
        pytest.approx(36),
    )
    assert lacks(best) == ["There is no storage tank to hold the reserve"]


@pytest.mark.parametrize(("diameter", "days_to_last"), [(10, 12), (20, 60)])
def test_a_reserve_that_is_used_up_in_later_weeks_is_missed(tmp_path, diameter, days_to_last):
    volume = 4 * area(diameter) - days_to_last * 8.64
    project = inp_project(tmp_path, SLOW_FALL.format(diameter), fire_volume=volume)
    found = wds.assess(changed(project, "A", demands=(wds.Demand(flow=0.005),)), design("N", 100))
    miss = next(miss for miss in found.shortfalls if miss.fault == Fault.LOW_RESERVE)
    assert miss.time / 86400 == pytest.approx(days_to_last, abs=0.1)


def test_a_new_tank_must_last_though_no_pipe_could_help(tmp_path):
    project = inp_project(tmp_path, SLOW_FALL.format(6))
    project = changed(project, "A", demands=(wds.Demand(flow=0.005),))
    assert wds.assess(project, design("N", 100)).feasible
    assert (Fault.EMPTY_TANK, "T") in faults(wds.assess(changed(project, "T", cost=100.0), design("N", 100)))
