"""Models on which a design could look feasible and not be. EPANET 2.3 is the judge."""

from dataclasses import replace

import pytest
import wntr
from builders import changed, design, epanet_heads, inp_project, simulated, town

import wdsdesigner as wds
from wdsdesigner.model.edits.cases import add_case, fire_case
from wdsdesigner.model.edits.network import delete
from wdsdesigner.model.edits.project import set_limits, set_requirements
from wdsdesigner.model.units import Measures
from wdsdesigner.reports.provisos import provisos

TODAY = (
    "[JUNCTIONS]|A 0 5|B 0 15|[RESERVOIRS]|R 50|"
    "[PIPES]|P R A 100 300 130|N A B 1000 200 130|O A B 1000 80 130"
)


def test_today_is_not_the_network_less_a_main_that_is_open_to_design(tmp_path):
    found = wds.assess(inp_project(tmp_path, TODAY, today_tolerance=0.5), wds.Design())
    assert (found.feasible, found.excused) == (False, ())


def test_today_is_not_the_network_under_a_raised_demand_or_less_a_deleted_pipe(tmp_path):
    project = inp_project(tmp_path, TODAY, "O", today_tolerance=0.5)
    raised = changed(project, "B", demands=(wds.Demand(flow=0.08),))
    assert not wds.assess(raised, wds.Design()).feasible
    without_main = delete(
        inp_project(tmp_path, f"{TODAY}|M A B 1000 200 130", "M", today_tolerance=0.5), (), {"N"}
    )
    assert not wds.assess(without_main, wds.Design()).feasible


@pytest.mark.parametrize("gravity", [1, 1.2])
@pytest.mark.parametrize("unit", ["METERS", "FEET", "PSI", "KPA", "BAR"])
@pytest.mark.parametrize("flows", ["LPS", "GPM"])
def test_pressure_settings_and_emitters_of_epanet_23(tmp_path, flows, unit, gravity):
    setting = {"BAR": 2, "KPA": 200}.get(unit, 25)
    project = inp_project(
        tmp_path,
        f"Units {flows}|Pressure {unit}|Specific Gravity {gravity}|Backflow Allowed Yes|Accuracy 0.00001|"
        f"[JUNCTIONS]|A 0|B 0|C 0 1|[RESERVOIRS]|R 200|[PIPES]|P R A 100 60 130|N B C 900 60 130|"
        f"[VALVES]|V A B 100 PRV {setting}|[EMITTERS]|C 0.4",
    )
    metres = Measures(project.units).length.in_si
    expected = {node: head * metres for node, head in simulated(tmp_path / "in.inp", tmp_path)[0].items()}
    wds.export(project, tmp_path / "out.inp")
    for each in (project, wds.load(tmp_path / "out.inp")):
        assert wds.analyze(each).heads == pytest.approx(expected, abs=0.003)


def test_a_pressure_unit_that_the_versions_read_differently_is_refused(tmp_path):
    with pytest.raises(wds.InputError, match=r"2.3 reads its settings in PSI, and 2.2 does not"):
        inp_project(tmp_path, f"Pressure PSI|{TODAY}|[EMITTERS]|B 1")


def test_a_rating_must_bear_a_pump_that_runs_only_at_night(tmp_path):
    project = inp_project(
        tmp_path,
        "[JUNCTIONS]|A 0|B 0 5|[RESERVOIRS]|R 50|W 0|[PIPES]|P R A 100 200 130 0 CV|N A B 500 100 130|"
        "[PUMPS]|U W A HEAD c|[CURVES]|c 20 90|[STATUS]|U Closed|[CONTROLS]|LINK U OPEN AT TIME 2",
    )
    project = replace(
        project, catalogue=tuple(replace(size, pressure_rating=60.0) for size in project.catalogue)
    )
    (miss,) = wds.assess(project, design("N")).shortfalls
    assert (miss.fault, miss.case) == ("over-rating", "At rest")
    project = set_requirements(project, steady_only=True)
    assert wds.assess(project, design("N")).feasible
    night = add_case(project, wds.LoadCase(name="Night", time=7200))
    assert [miss.fault for miss in wds.assess(night, design("N")).shortfalls] == ["over-rating"]


FEEDS = (
    "[JUNCTIONS]|A 0|B 0 10 D|[RESERVOIRS]|R 25|H 60|[PIPES]|P R A 100 200 130 0 CV|N A B 600 100 130|"
    "F H A 100 200 130|[PATTERNS]|D 0.1 0.5 1|[TIMES]|Duration 2|"
)


@pytest.mark.parametrize(
    "control",
    [
        "[RULES]|RULE 1|IF JUNCTION B PRESSURE BELOW 57|THEN PIPE F STATUS IS CLOSED",
        "[CONTROLS]|LINK F CLOSED IF NODE B ABOVE 59.5",
    ],
)
def test_what_a_design_itself_trips_before_the_design_time_counts(tmp_path, control):
    project = inp_project(tmp_path, FEEDS + control)
    verdicts = []
    for size in (80, 200):
        wds.export(project, tmp_path / "out.inp", design("N", size))
        verdicts.append(wds.assess(project, design("N", size)).feasible)
        assert not verdicts[-1] or simulated(tmp_path / "out.inp", tmp_path)[7200]["B"] >= 30
    assert not all(verdicts)


def test_a_timed_speed_overrides_a_pumps_pattern(tmp_path):
    project = inp_project(
        tmp_path,
        "[JUNCTIONS]|A 0|B 0 10|[RESERVOIRS]|W 0|[PIPES]|N A B 500 100 130|[PUMPS]|U W A HEAD c PATT S|"
        "[CURVES]|c 20 40|[PATTERNS]|S 1|[CONTROLS]|LINK U 0.8 AT TIME 2|[TIMES]|Duration 2",
    )
    expected = simulated(tmp_path / "in.inp", tmp_path)[7200]
    assert wds.analyze(project, at=7200).heads == pytest.approx(expected, abs=0.002)


@pytest.mark.parametrize(
    "dead", ["[PUMPS]|U Q B HEAD c SPEED 0|[CURVES]|c 20 40", "[VALVES]|V C B 100 FCV 0"]
)
def test_a_dead_pump_or_valve_is_no_second_path(tmp_path, dead):
    rows = f"[JUNCTIONS]|B 0 1|C 0|[RESERVOIRS]|R 50|Q 50|[PIPES]|N R B 100 100 130|P Q C 100 100 130|{dead}"
    assert wds.assess(inp_project(tmp_path, rows), design("N")).supply_paths["B"] == 1


def test_a_fire_and_a_break_come_on_top_of_the_first_cases_extra_demand():
    project = town("S-a", {"a": 0}, load_cases=(wds.LoadCase(extra_demands={"a": 0.008}),))
    burning = add_case(project, fire_case(project, {"a"}, 0.01, 14.0))
    assert wds.assess(burning, design("S-a")).states["Fire at a"].flows["S-a"] == pytest.approx(0.018)
    assert not wds.assess(set_requirements(project, breaks=wds.BreakRule()), design("S-a")).feasible


def test_a_demand_behind_a_closed_pipe_is_not_excused_since_epanet_would_draw_it(tmp_path):
    rows = f"{TODAY}|X A Z 100 100 130 0 Closed|[JUNCTIONS]|Z 0 20"
    assert not wds.assess(inp_project(tmp_path, rows, today_tolerance=0.5), design("N")).feasible


def test_the_export_of_a_break_leaves_out_what_it_may_cut_off(tmp_path):
    routes = "S-a a-b b-S b-c"
    project = changed(town(routes, breaks=wds.BreakRule()), "c", supply_paths=1)
    (notice,) = [
        n
        for n in wds.export(project, tmp_path / "out.inp", design(routes), case="Break of b-c")
        if "junction" in n
    ]
    assert notice.endswith("junction c.")
    assert min(epanet_heads(tmp_path / "out.inp", tmp_path).values()) > 59


def test_an_emitter_needs_its_supply(tmp_path):
    project = inp_project(tmp_path, f"{TODAY}|N2 B E 100 100 130|[JUNCTIONS]|E 0|[EMITTERS]|E 0.1")
    assert "N2" in wds.optimize(project, evaluations=500).best.design.diameters


@pytest.mark.parametrize(
    "rows",
    [
        "[COORDINATES]|Gone 1 2|[VERTICES]|Lost 1 2",
        "[JUNCTIONS]|E|[PIPES]|X B E 10 100 130 ;" + "é " * 500,
        "[OPTIONS]|Unbalanced Cont 10|Segments 100|[TIMES]|Statistic AVERAGE|Start ClockTime 6.5 PM",
        "[TIMES]|Pattern Timestep 0:90|Minimum Traveltime 1",
        "[PUMPS]|U R A HEAD c SPEE 0.9|[CURVES]|c 20 40|"
        "[RULES]|RULE 1|IF SYSTEM TIME >= 2 HOURS|THEN PUMP U STATUS IS CLOSED",
    ],
)
def test_odd_spellings_are_exported_so_that_both_epanet_22_and_wntr_open_them(tmp_path, rows):
    project = inp_project(tmp_path, f"{TODAY}|{rows}")
    wds.export(project, tmp_path / "out.inp")
    assert epanet_heads(tmp_path / "out.inp", tmp_path) == pytest.approx(wds.analyze(project).heads, abs=0.01)
    assert "N" in wntr.network.WaterNetworkModel(str(tmp_path / "out.inp")).pipe_name_list


def test_epanet_runs_a_pump_that_our_solver_takes_to_be_off(tmp_path):
    """With the largest pipe the booster rests, so the search shuts the check valve behind it too."""
    rows = (
        "[JUNCTIONS]|A 0 10|Out 0 0|[RESERVOIRS]|R 50|Well 20|[CURVES]|C 20 90|"
        "[PIPES]|N R A 500 200 130|NonReturn Out A 10 200 130 0 CV|[PUMPS]|Booster Well Out HEAD C|"
        "[STATUS]|Booster 0|[CONTROLS]|LINK Booster OPEN IF NODE A BELOW 45"
    )
    project = set_limits(inp_project(tmp_path, rows, candidates="N"), max_pressure=55.0, min_pressure=10.0)
    found = wds.assess(set_requirements(project, steady_only=True), design("N", 80))
    wds.export(project, tmp_path / "out.inp", found.design)
    assert simulated(tmp_path / "out.inp", tmp_path)[0]["A"] > 55
    assert (found.feasible, found.shortfalls) == (False, ())


@pytest.mark.parametrize(("gravity", "told"), [(1, []), (1.03, ["3.0% more"]), (0.95, ["5.0% less"])])
def test_the_verdict_says_how_far_a_gauge_differs_in_another_liquid(tmp_path, gravity, told):
    project = inp_project(tmp_path, f"{TODAY}|[OPTIONS]|Specific Gravity {gravity}")
    said = provisos(project, wds.assess(project, design("N")))
    assert [sentence.partition("a gauge reads ")[2] for sentence in said] == told


def test_the_verdict_names_a_pipe_that_is_priced_and_reached_by_no_source(tmp_path):
    project = inp_project(tmp_path, f"{TODAY}|N2 C D 100 100 130|[JUNCTIONS]|C 0 0|D 0 0")
    assert provisos(project, wds.assess(project, design("N"))) == []
    [said] = provisos(project, wds.assess(project, design("N N2")))
    assert said.endswith("no source reaches them: pipe N2")
