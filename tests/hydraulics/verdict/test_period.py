"""The verdict over the simulated period."""

import json
from dataclasses import replace

import pytest
from builders import changed, design, faults, inp_project, simulated
from epanet_judge import objections, simulate

import wdsdesigner as wds
from wdsdesigner.model.derived.period import DAY, WEEK, has_period
from wdsdesigner.model.edits.project import set_limits, set_requirements
from wdsdesigner.reports.provisos import provisos

TURNS = (
    "[JUNCTIONS]|A 0 6 Day|B 0 5 Night|[RESERVOIRS]|R 50|[PATTERNS]|Day 1 0.1|Night 0.1 1|"
    "[PIPES]|N1 R A 500 100 130|N2 R B 500 100 130|[TIMES]|Pattern Timestep 12"
)


def tower(diameter=10, demand=10, more=""):
    """The main gives about 9 L/s at 100 mm, and ample at 200."""
    return (
        f"[JUNCTIONS]|A 0 {demand}|[RESERVOIRS]|R 70|[TANKS]|T 40 4 0 5 {diameter} 0|"
        f"[PIPES]|N R A 1700 200 130|P A T 100 200 130|{more}"
    )


def said(project, found):
    return " | ".join(provisos(project, found))


def test_a_model_that_never_changes_has_no_period(tmp_path):
    assert not has_period(inp_project(tmp_path, TURNS.replace("0.1", "1")))
    assert has_period(inp_project(tmp_path, TURNS))


@pytest.mark.parametrize(
    ("limits", "fault", "place", "time"),
    [
        ({"min_pressure": 47.0}, "low-pressure", "B", 12 * 3600),
        ({"max_velocity": 0.9}, "high-velocity", "N2", 12 * 3600),
        ({"max_gradient": 0.01}, "high-gradient", "N2", 12 * 3600),
    ],
)
def test_every_limit_holds_at_every_step(tmp_path, limits, fault, place, time):
    project = set_limits(inp_project(tmp_path, TURNS), **limits)
    chosen = wds.Design(diameters={"N1": 0.2, "N2": 0.08})
    assert wds.assess(set_requirements(project, steady_only=True), chosen).feasible
    (miss,) = wds.assess(project, chosen).shortfalls
    assert (miss.fault, miss.place, miss.time) == (fault, place, time)


def test_the_critical_moment_is_a_case_that_can_be_exported(tmp_path):
    project = inp_project(
        tmp_path, tower(25, more="[DEMANDS]|A 25 Day|[PATTERNS]|Day 3 2.9 0.5 0.5|[TIMES]|Pattern Timestep 6")
    )
    found = wds.assess(project, design("N"))
    wds.export(project, tmp_path / "day.inp", found.design)
    pressure, _ = simulate(tmp_path / "day.inp").lowest["A"]
    assert (found.critical_time is None, found.min_surplus) == (
        False,
        pytest.approx(pressure - 30, abs=0.002),
    )
    wds.export(project, tmp_path / "moment.inp", found.design, case=found.critical_case)
    (heads,) = simulated(tmp_path / "moment.inp", tmp_path).values()
    assert heads == pytest.approx(found.states[found.critical_case].heads, abs=0.005)


def test_the_period_repeats_while_a_tank_falls_and_its_emptying_then_counts(tmp_path):
    project = inp_project(tmp_path, tower(diameter=18, demand=10.2))
    wds.export(project, tmp_path / "out.inp", design("N", 100))
    emptied = simulate(tmp_path / "out.inp", at_least=4 * WEEK).emptied["T"]
    assert emptied > WEEK
    misses = wds.assess(project, design("N", 100)).shortfalls
    assert (misses[0].fault, misses[0].time) == ("empty-tank", pytest.approx(emptied, abs=3600))


@pytest.mark.parametrize(
    ("diameter", "week"),
    [(30, "1 1 1 1 0.3 1.6 1.6"), (12, "1.35 0.1 0.1 0.1 0.1 0.1 1.35")],
    ids=["highest on Friday", "full all midweek"],
)
def test_a_weekly_pattern_repeats_if_a_tank_ends_lower_than_it_began(tmp_path, diameter, week):
    more = f"[DEMANDS]|A 10 Week|[PATTERNS]|Week {week}|[TIMES]|Pattern Timestep 24"
    project = inp_project(tmp_path, tower(diameter, more=more))
    wds.export(project, tmp_path / "out.inp", design("N", 100))
    emptied = simulate(tmp_path / "out.inp", at_least=4 * WEEK).emptied["T"]
    assert emptied > WEEK
    miss = wds.assess(project, design("N", 100)).shortfalls[0]
    assert (miss.fault, miss.time // DAY) == ("empty-tank", emptied // DAY)


def test_what_fails_after_the_week_with_any_pipe_is_told(tmp_path):
    project = changed(inp_project(tmp_path, tower(diameter=18, demand=10.2)), "N", max_diameter=0.1)
    found = wds.assess(project, design("N", 100))
    assert (found.feasible, found.period.duration) == (True, WEEK)
    assert "If the period goes on, tank T runs empty" in said(project, found)


def draining(tmp_path, ground):
    """The pump falls a little short, so the tank sinks for four weeks whatever the size of N."""
    rows = (
        f"[JUNCTIONS]|S 10 0|A 15 11|B {ground} 5|[RESERVOIRS]|R 10|[TANKS]|T 45 9 0 10 25 0|"
        "[PIPES]|P S T 500 200 120|Q T A 1000 200 120|N A B 600 100 130|[PUMPS]|M R S HEAD C|[CURVES]|C 12 45"
    )
    return set_limits(inp_project(tmp_path, rows), min_pressure=20.0)


def lowest_in_epanet(project, chosen, hours, tmp_path):
    wds.export(project, tmp_path / "out.inp", chosen)
    return simulate(tmp_path / "out.inp", at_least=hours * 3600).lowest["B"][0]


def test_a_tank_that_empties_with_any_pipe_does_not_excuse_a_pressure_that_fails_weeks_sooner(tmp_path):
    project = draining(tmp_path, ground=18.8)
    assert lowest_in_epanet(project, design("N", 80), 168, tmp_path) > 20
    assert lowest_in_epanet(project, design("N", 80), 400, tmp_path) < 19
    assert faults(wds.assess(project, design("N", 80))) == {("low-pressure", "B")}
    best = wds.optimize(project, evaluations=2000).best
    assert (best.feasible, best.design.diameters) == (True, {"N": 0.1})
    assert "If the period goes on, tank T runs empty" in said(project, best)


def test_what_fails_after_the_week_is_told_with_the_hour_at_which_it_begins(tmp_path):
    project, chosen = draining(tmp_path, ground=27), design("N", 200)
    found = wds.assess(project, chosen)
    hour = found.tolerated[0].time // 3600
    assert found.feasible
    assert f"short of pressure at {hour}:00; tank T runs empty" in said(project, found)
    assert lowest_in_epanet(project, chosen, hour - 2, tmp_path) > 20
    assert lowest_in_epanet(project, chosen, hour, tmp_path) < 20


def test_what_fails_after_the_week_counts_though_the_largest_pipes_fail_in_another_way(tmp_path):
    project = set_limits(inp_project(tmp_path, tower(diameter=18, demand=10.2)), max_pressure=46.0)
    assert faults(wds.assess(project, design("N", 200))) == {("high-pressure", "A")}
    assert ("empty-tank", "T") in faults(wds.assess(project, design("N", 100)))


def test_a_fall_that_outlasts_four_weeks_counts_if_it_must_end_in_an_empty_tank(tmp_path):
    project = inp_project(tmp_path, tower(diameter=40, demand=10.2))
    wds.export(project, tmp_path / "out.inp", design("N", 100))
    emptied = simulate(tmp_path / "out.inp", at_least=20 * WEEK).emptied["T"]
    (miss,) = wds.assess(project, design("N", 100)).shortfalls
    assert (miss.fault, miss.time) == ("empty-tank", pytest.approx(emptied, rel=0.25))
    assert emptied > 4 * WEEK


def test_a_fall_is_judged_alike_in_a_model_that_lasts_over_four_weeks_itself(tmp_path):
    project = inp_project(tmp_path, tower(diameter=40, demand=10.2, more="[TIMES]|Duration 720"))
    assert faults(wds.assess(project, design("N", 100))) == {("empty-tank", "T")}
    project = changed(project, "N", max_diameter=0.1)
    found = wds.assess(project, design("N", 100))
    assert found.feasible
    assert "If the period goes on, tank T runs empty" in said(project, found)


def test_a_tank_that_settles_slowly_is_told(tmp_path):
    project = inp_project(tmp_path, tower(diameter=20, demand=9.5))
    found = wds.assess(project, design("N", 100))
    wds.export(project, tmp_path / "out.inp", found.design)
    assert (found.feasible, simulate(tmp_path / "out.inp", at_least=50 * WEEK).emptied) == (True, {})
    assert "Tank T is still falling after 28 days" in said(project, found)


def test_hours_without_water_are_not_held_against_a_design_because_its_period_repeats(tmp_path):
    """B is shut off every night. The tank is steady today, and settles slowly once C draws water."""
    rows = (
        "[JUNCTIONS]|A 0 8|B 0 0.1|C 0 0|[RESERVOIRS]|R 70|[TANKS]|T 40 4 0 5 20 0|"
        "[PIPES]|M R A 1700 100 130|P A T 100 200 130|V A B 10 100 130|"
        "N1 A C 10 100 130 0 Closed|N2 R A 1700 100 130 0 Closed|"
        "[CONTROLS]|LINK V CLOSED AT CLOCKTIME 1 AM|LINK V OPEN AT CLOCKTIME 5 AM"
    )
    project = inp_project(tmp_path, rows, today_tolerance=0.5)
    found = wds.assess(changed(project, "C", demands=(wds.Demand(flow=0.0014),)), design("N1", 100))
    assert (faults(found), found.period.duration) == (set(), 4 * WEEK)


def test_a_tank_that_starts_empty_must_fill(tmp_path):
    project = set_limits(inp_project(tmp_path, tower().replace("T 40 4", "T 40 0")), min_pressure=10.0)
    assert faults(wds.assess(project, design("N", 100))) == {("unfilled-tank", "T")}
    assert wds.optimize(project, evaluations=500).best.design == design("N")


@pytest.mark.parametrize("version", [1, 2])
def test_a_tank_whose_main_is_closed_after_the_import_gains_no_water_by_that(tmp_path, version):
    project = changed(inp_project(tmp_path, tower(), candidates="P"), "N", closed=True)
    wds.save(project, tmp_path / "p.wdsd")
    saved = json.loads((tmp_path / "p.wdsd").read_text())
    if version == 1:
        del saved["project"]["network"]["origin"]["storage"]
    (tmp_path / "p.wdsd").write_text(json.dumps(saved | {"version": version}))
    assert ("empty-tank", "T") in faults(wds.assess(wds.load(tmp_path / "p.wdsd"), design("P")))


def test_a_pattern_that_outlasts_the_period_is_named(tmp_path):
    project = inp_project(tmp_path, TURNS.replace("Day 1 0.1", "Day" + " 1" * 20 + " 9") + "|Duration 24")
    assert "Only the first 7 days of pattern Day" in said(project, wds.assess(project, design("N1 N2")))


def test_a_halt_that_the_model_came_with_is_named(tmp_path):
    controls = "[CONTROLS]|LINK P CLOSED AT TIME 5|LINK P OPEN AT TIME 6|[OPTIONS]|Trials 5|Accuracy 0.00001"
    project = inp_project(tmp_path, tower(more=controls))
    found = wds.assess(project, design("N"))
    wds.export(project, tmp_path / "out.inp", found.design)
    assert "halts" in simulate(tmp_path / "out.inp").failure
    assert "EPANET halts at" in said(project, found)


def test_a_vast_tank_may_not_be_left_with_nothing_to_fill_it(tmp_path):
    assert faults(wds.assess(inp_project(tmp_path, tower(diameter=500)), wds.Design())) == {
        ("unfilled-tank", "T")
    }


def test_a_tank_that_nothing_can_fill_keeps_its_level_with_a_notice(tmp_path):
    project = inp_project(tmp_path, TURNS.replace("[RESERVOIRS]|R 50", "[TANKS]|R 48 2 0 4 1 0"))
    found = wds.assess(project, design("N1 N2"))
    assert (found.feasible, found.period.duration, found.period.tanks) == (True, DAY, {})
    assert "fixed level" in said(project, found)
    assert "fixed level" in " ".join(project.notices)


def test_a_design_may_not_newly_take_a_pump_beyond_its_curve(tmp_path):
    rows = (
        "[JUNCTIONS]|A 0 8|B 0 10|[RESERVOIRS]|W 10|Q 60|[PUMPS]|U W A HEAD c|"
        "[CURVES]|c 0 50|c 4 48|c 8 44|c 12 38|[PIPES]|N1 A B 100 100 130 0 Closed|N2 Q B 2000 200 130"
    )
    project = inp_project(tmp_path, rows)
    assert faults(wds.assess(project, design("N1"))) == {("pump-beyond-curve", "U")}
    assert "N2" in wds.optimize(project, evaluations=2000).best.design.diameters


def test_a_closed_placeholder_is_open_once_it_is_built(tmp_path):
    rows = "[JUNCTIONS]|A 0 20|[RESERVOIRS]|R 50|[PIPES]|P R A 1000 100 130|N R A 1000 0.001 130 0 Closed"
    project = inp_project(tmp_path, rows)
    best = wds.optimize(project, evaluations=1000).best
    wds.export(project, tmp_path / "out.inp", best.design)
    assert (best.feasible, list(best.design.diameters)) == (True, ["N"])
    assert objections(tmp_path / "out.inp", 30) == []


def test_a_load_case_with_tanks_held_gives_way_to_the_period(tmp_path):
    """The tank starts full, so a held level never starts the pump. In truth it runs by the peak."""
    rows = (
        "[JUNCTIONS]|A 0 10 Day|B 0 1 Day|[RESERVOIRS]|W 0|[TANKS]|T 40 4.9 0 5 8 0|[PUMPS]|U W A HEAD c|"
        "[CURVES]|c 25 48|[PIPES]|P T A 1500 150 130|N A B 100 100 130|[PATTERNS]|Day 1 2|[STATUS]|U Closed|"
        "[CONTROLS]|LINK U OPEN IF NODE T BELOW 4.5|[TIMES]|Pattern Timestep 12"
    )
    project = set_limits(inp_project(tmp_path, rows), min_pressure=35.0)
    assert not wds.assess(set_requirements(project, steady_only=True), design("N")).feasible
    found = wds.assess(project, design("N"))
    wds.export(project, tmp_path / "out.inp", found.design)
    assert (found.feasible, objections(tmp_path / "out.inp", 35)) == (True, [])
    assert 'With tanks held as in load case "Peak demand"' in said(project, found)


def test_controls_by_elapsed_time_are_said_not_to_repeat(tmp_path):
    project = inp_project(
        tmp_path, tower(more="X R A 9000 50 130|[CONTROLS]|LINK X CLOSED AT TIME 5|[TIMES]|Duration 24")
    )
    assert "do not repeat after 24 hours: link X" in said(project, wds.assess(project, design("N")))


def test_a_pump_has_its_stated_kilowatts_and_the_fault_in_epanet_is_named(tmp_path):
    rows = "[JUNCTIONS]|A 0 0|B 0 10|[RESERVOIRS]|W 0|[PUMPS]|U W A POWER 5|[PIPES]|N A B 10 200 130"
    project = inp_project(tmp_path, rows)
    found = wds.assess(project, design("N"))
    assert found.states["Design demand"].heads["A"] == pytest.approx(5 / 9.81 / 0.01, rel=0.002)
    assert "EPANET 2.3.5 gives pump U a third more" in said(project, found)


def test_a_project_made_without_a_file_has_a_period_too(tmp_path):
    project = inp_project(tmp_path, tower())
    project = replace(project, network=replace(project.network, origin=None))
    assert ("empty-tank", "T") in faults(wds.assess(project, design("N", 80)))
