"""What the workbook and the table of requirements say of the simulated period, against EPANET 2.3."""

import json
import math
import re
from dataclasses import replace

import openpyxl
import pytest
from builders import changed, design, extended, fire, loss, rated, simulated, town, written

import wdsdesigner as wds
from wdsdesigner.model.edits.network import set_nodes
from wdsdesigner.model.edits.project import set_limits, set_requirements
from wdsdesigner.model.requirements import BreakRule
from wdsdesigner.model.results import Fault, Shortfall
from wdsdesigner.model.units import parse_clock, show_minutes
from wdsdesigner.reports.gis_export import export_layers
from wdsdesigner.reports.handover import compliance, pressures, summaries
from wdsdesigner.reports.handover.designs import handover_of_saved
from wdsdesigner.reports.handover.simulated import period_results
from wdsdesigner.reports.handover.workbook import write_workbook

TOWER = """
[JUNCTIONS]
A 5 {demand} Day
High 24 1 Day
[RESERVOIRS]
W 0
[TANKS]
T 45 3 0.5 5 12 0
[PIPES]
PT A T 300 200 130
PH A High 200 100 130
[PUMPS]
U W A HEAD duty
[CURVES]
duty 15 50
[PATTERNS]
Day 0.4 1.2 1.7 0.7
[CONTROLS]
LINK U CLOSED IF NODE T ABOVE 4.5
LINK U OPEN IF NODE T BELOW 2.5
[TIMES]
Duration 168:00
Pattern Timestep 6:00
[OPTIONS]
Units LPS
[COORDINATES]
W 0 0
A 100 0
T 400 0
High 100 200
[END]
"""
MAIN = design("A-n", 80)
GROUND = {"A": 5.0, "High": 24.0, "n": 12.0, "T": 45.0}


@pytest.fixture
def tower(tmp_path):
    """A pumped town with a water tower, and one new junction."""

    def tower(demand=8, min_pressure=20.0, more="", **requirements):
        model = wds.load(written(tmp_path, "today.inp", more + TOWER.format(demand=demand))).network
        draw = (wds.Demand(flow=0.003, pattern="Day"),)
        new = wds.Junction(id="n", elevation=12.0, demands=draw, position=(100.0, -600.0))
        old = (replace(link, role=wds.LinkRole.EXISTING) for link in model.links)
        links = (*old, wds.Link(id="A-n", start="A", end="n", length=600.0))
        network = replace(model, junctions=(*model.junctions, new), links=links)
        return replace(town("S-a", min_pressure=min_pressure, **requirements), network=network)

    return tower


@pytest.fixture
def epanet(tmp_path):
    """Pressures and levels by node and time: of a design's export, or without one of today's file."""

    def epanet(project=None):
        path = tmp_path / "today.inp"
        if project:
            wds.export(project, path := tmp_path / "export.inp", MAIN)
        steps = simulated(path, tmp_path, most_steps=10_000)
        return {
            node: {time: heads[node] - ground for time, heads in steps.items()}
            for node, ground in GROUND.items()
            if node in steps[0]
        }

    return epanet


@pytest.fixture
def sheets(tmp_path):
    def sheets(project, chosen=MAIN):
        write_workbook(handover_of_saved(project, [replace(chosen, name="A")], "1.0"), tmp_path / "w.xlsx")
        return openpyxl.load_workbook(tmp_path / "w.xlsx")

    return sheets


def by_first_column(sheet):
    heading, *rows = [row for row in sheet.values if row[1] is not None]
    return {row[0]: dict(zip(heading, row, strict=True)) for row in rows}


def rows_of(project, chosen=MAIN):
    found = wds.assess(project, chosen)
    return {row.requirement: row for row in compliance.checks(project, found, period_results(project, found))}


def figure(row):
    return float(re.search(r"-?\d+\.\d+", row.found)[0])


def at_clock(series, clock):
    return pytest.approx(min(v for time, v in series.items() if show_minutes(time) == clock), abs=0.005)


def test_lowest_pressures_and_tank_levels_are_epanets_with_todays_beside_them(tower, epanet, sheets):
    project = tower()
    book, built, today = sheets(project), epanet(project), epanet()
    rows = by_first_column(book["Lowest pressures"]) | by_first_column(book["Tanks"])
    assert rows.keys() == GROUND.keys()
    for node, row in rows.items():
        assert row["Lowest (m)"] == pytest.approx(min(built[node].values()), abs=0.005)
        assert row["Lowest (m)"] == at_clock(built[node], row["Time"])
        assert row["Highest (m)"] == pytest.approx(max(built[node].values()), abs=0.005)
        before = pytest.approx(min(today[node].values()), abs=0.005) if node in today else None
        assert row["Today's lowest (m)"] == before
    assert rows["T"]["Lowest (m)"] < rows["T"]["Today's lowest (m)"] - 0.1


def test_the_series_has_every_step_of_the_design_and_of_today(tower, epanet, sheets):
    project = tower()
    rows = {parse_clock(clock): row for clock, row in by_first_column(sheets(project)["Period"]).items()}
    built, today = epanet(project), epanet()
    for heading, series in (
        ("Tank T: level (m)", built["T"]),
        ("Tank T: level today (m)", today["T"]),
        ("Junction High: pressure (m)", built["High"]),
        ("Junction High: pressure today (m)", today["High"]),
        ("Junction n: pressure (m)", built["n"]),
    ):
        on_the_hour = {time: value for time, value in series.items() if time % 3600 == 0}
        assert {time: rows[time][heading] for time in on_the_hour} == pytest.approx(on_the_hour, abs=0.005)
        assert min(row[heading] for row in rows.values()) == pytest.approx(min(series.values()), abs=0.005)
    assert (rows[168 * 3600]["Elapsed (h)"], rows[0]["Junction n: minimum (m)"]) == (168, 20)


def test_the_figures_found_are_the_worst_of_the_period_and_agree_everywhere(tower, epanet, sheets):
    project = set_limits(tower(), max_pressure=60.0, max_velocity=2.0, max_gradient=0.05, min_velocity=0.1)
    book, built = sheets(project), epanet(project)
    rows, summary = rows_of(project), {row[0]: row[1] for row in book["Summary"].values}
    assert {row.verdict for row in rows.values()} == {"Met"}
    lowest = by_first_column(book["Lowest pressures"])
    for label, lead, node in (
        ("Existing network", "Tightest at", "High"),
        ("In the new works", "Critical node", "n"),
    ):
        spare = min(built[node].values()) - 20
        assert summary[label] == f"{lead} {node}, {spare:.2f} m to spare at {lowest[node]['Time']}"
    assert rows["Minimum pressure"].found == (
        f"Least surplus {lowest['High']['Surplus (m)']:.2f} m, at High at {lowest['High']['Time']}. "
        f"In the new works {lowest['n']['Surplus (m)']:.2f} m, at n at {lowest['n']['Time']}"
    )
    assert figure(rows["Maximum pressure"]) == pytest.approx(max(built["A"].values()), abs=0.01)
    peak = 1.7 * 0.003 / (math.pi / 4 * 0.08**2)
    assert figure(rows["Maximum velocity"]) == pytest.approx(peak, abs=0.01)
    assert by_first_column(book["Pipes"])["A-n"]["Peak velocity (m/s)"] == pytest.approx(peak, abs=0.001)
    losses = [(built["A"][time] + 5 - built["n"][time] - 12) / 0.6 for time in built["n"]]
    assert figure(rows["Maximum head loss"]) == pytest.approx(max(losses), abs=0.01)
    assert rows["Minimum velocity, new pipes"].asked.endswith("in the load case only")
    assert figure(rows["Tanks"]) == pytest.approx(min(built["T"].values()), abs=0.01)


@pytest.mark.parametrize(
    ("limit", "requirement"),
    [({"max_velocity": 0.9}, "maximum velocity"), ({"max_gradient": 0.01}, "maximum head loss")],
)
def test_a_limit_that_only_the_period_misses_is_not_met(tower, limit, requirement):
    assert rows_of(set_limits(tower(), **limit))[requirement.capitalize()].verdict == "NOT MET"
    rows = rows_of(set_limits(tower(load_cases=(wds.LoadCase(), fire(["A"], 1))), **limit))
    assert [name for name, row in rows.items() if row.verdict == "NOT MET"] == [f"Period: {requirement}"]


def test_a_load_case_with_other_limits_than_the_period_has_its_own_row(tower):
    rows = rows_of(tower(load_cases=(wds.LoadCase(name="Peak", limits=wds.Limits(min_pressure=30.0)),)))
    assert rows["Peak: minimum pressure"][1::2] == ("30 m", "NOT MET")
    assert rows["Period: minimum pressure"][1::2] == ("20 m", "Met")


def test_a_tank_that_runs_empty_is_named_with_its_time(tower, epanet, sheets):
    project = tower(demand=18)
    emptied = show_minutes(next(time for time, level in epanet(project)["T"].items() if level < 0.51))
    assert rows_of(project)["Tanks"][2:] == (f"1 tank running empty: T (first at {emptied})", "NOT MET")
    assert by_first_column(sheets(project)["Tanks"])["T"]["Remark"] == f"Runs empty at {emptied}"
    assert rows_of(set_requirements(project, today_tolerance=0.5))["Tanks"].verdict == "Excused: as today"


def test_nothing_is_met_over_a_period_that_was_not_simulated(tower, sheets):
    project = rated(set_limits(tower(), max_velocity=2.0), [100.0] * 5)
    assert {name: row.verdict for name, row in rows_of(project, wds.Design()).items()} == {
        "Simulated period": "Not checked",
        "Supply": "NOT MET",
        **dict.fromkeys(("Minimum pressure", "Maximum velocity", "Tanks"), "Not known"),
        **dict.fromkeys(("Pumps and valves", "Pressure rating"), "Not known"),
        "Verification in EPANET 2.3": "Not verified",
    }
    assert "Period" not in sheets(project, wds.Design()).sheetnames


def test_a_period_that_breaks_down_proves_nothing(tower):
    project = tower()
    broke = Shortfall(fault=Fault.UNSOLVED, place="", amount=1.0, case="Period at 5:00", time=18_000)
    found = replace(wds.assess(project, MAIN), feasible=False, shortfalls=(broke,))
    first, *rest = compliance.checks(project, found, period_results(project, found))
    assert first[2:] == ("The period could not be solved at 5:00", "NOT MET")
    assert not [row for row in rest if row.verdict.startswith("Met")]


def test_a_tank_that_empties_after_the_period_is_not_simply_met(tower):
    project = tower()
    later = Shortfall(fault=Fault.EMPTY_TANK, place="T", amount=1.0, time=300 * 3600)
    found = replace(wds.assess(project, MAIN), tolerated=(later,))
    rows = {row.requirement: row for row in compliance.checks(project, found, period_results(project, found))}
    assert rows["Tanks"].verdict == rows["Simulated period"].verdict == "Met for 7 days only"
    assert "runs empty at 300:00" in rows["Tanks"].found


def test_steady_only_is_said_and_a_model_without_a_period_has_no_such_rows(tower, sheets):
    project = tower(steady_only=True)
    rows = rows_of(project)
    assert rows["Simulated period"][2:] == ("Only steady states were checked", "Not checked")
    assert "Tanks" not in rows
    assert sheets(project).sheetnames == sheets(town("S-a"), design("S-a")).sheetnames
    assert list(rows_of(town("S-a"), design("S-a"))) == list(rows)[1:]


def test_a_load_case_that_is_left_to_the_period_does_not_pass_for_the_least_surplus(tower):
    found = wds.assess(project := tower(), MAIN)
    found = replace(found, surplus={**found.surplus, "High": 30.0})
    remarks = {row[1]: row[-1] for row in pressures.junction_results(project, found).rows}
    assert remarks == {"A": "", "High": "With tanks held; the period decides", "n": ""}


def test_a_junction_held_to_today_has_the_verdicts_minimum(tower, epanet, sheets):
    project = changed(tower(min_pressure=24.0, today_tolerance=2.0), "n", elevation=0.0)
    found, rows = wds.assess(project, MAIN), rows_of(project)
    high = by_first_column(sheets(project)["Lowest pressures"])["High"]
    assert high["Minimum (m)"] == pytest.approx(min(epanet()["High"].values()) - 2, abs=0.005)
    assert (found.critical_node, found.min_surplus) == ("High", pytest.approx(high["Surplus (m)"]))
    assert rows["No worse than today"].found.endswith(f"{found.min_surplus:.2f} m, at High at {high['Time']}")
    assert "critical node High is held only" in rows["Minimum pressure"].found


def test_old_suction_and_old_lack_of_supply_are_not_passed_off_as_met(tmp_path, tower, sheets):
    more = (
        "[JUNCTIONS]\nCrest 49 0\nLost 0 0\n[PIPES]\nPC A Crest 50 100 130\nPL A Lost 50 100 130 0 Closed\n"
    )
    project = tower(more=more + "[EMITTERS]\nLost 0.1\n", today_tolerance=2.0)
    rows, lowest = rows_of(project), by_first_column(sheets(project)["Lowest pressures"])
    assert (lowest["Crest"]["Minimum (m)"], lowest["Crest"]["Remark"]) == (-5, "Under suction today too")
    assert lowest["Crest"]["Surplus (m)"] == pytest.approx(wds.assess(project, MAIN).surplus["Crest"])
    assert figure(rows["Minimum pressure"]) > 0
    assert rows["Supply"][2:] == ("Without supply at some or all times: Lost", "Excused: as today")


def test_the_state_at_rest_is_neither_a_load_case_nor_a_break(tower):
    project = tower(max_static_pressure=40.0, breaks=BreakRule(new_pipes_only=True, min_pressure=0.0))
    project = changed(project, "n", demands=())
    found, rows = wds.assess(project, MAIN), rows_of(project)
    assert "At rest" in found.states
    assert rows["Maximum pressure at rest"].verdict == "NOT MET"
    assert figure(rows["Maximum pressure at rest"]) == pytest.approx(45.0, abs=0.01)
    assert rows["Survive a break of any one new pipe"].verdict == "Met"
    for table in (pressures.load_case_results(project, found), pressures.junction_results(project, found)):
        assert not [row for row in table.rows if row[0].startswith("At rest")]


def test_a_break_is_still_judged_beside_the_state_at_rest():
    project = set_requirements(extended(), max_static_pressure=200.0, breaks=BreakRule(new_pipes_only=True))
    rows = rows_of(project, design("A-x x-y", 100))
    assert rows["Survive a break of any one new pipe"].verdict == "NOT MET"
    assert rows["Maximum pressure at rest"].verdict == "Met"


@pytest.mark.parametrize("rating", [44.0, 50.0])
def test_the_margin_to_a_rating_is_the_least_of_all_states(tower, epanet, rating):
    project = rated(tower(), [rating] * 5)
    row, highest = rows_of(project)["Pressure rating"], max(45.0, *epanet(project)["A"].values())
    assert figure(row) == pytest.approx(rating - highest, abs=0.01)
    assert row.verdict == ("Met" if rating > highest else "NOT MET")


def test_the_limit_at_rest_under_gravity():
    rows = rows_of(town("S-a", max_static_pressure=50.0), design("S-a"))
    assert rows["Maximum pressure at rest"][1::2] == ("50 m", "NOT MET")
    assert rows["Maximum pressure at rest"].found.startswith("Highest 60.00 m, at a. 1 junction")


def test_a_maximum_that_only_friction_meets_has_the_pressure_at_rest_beside_it():
    rows = rows_of(set_limits(town("S-a"), max_pressure=55.0), design("S-a", 80))
    assert rows["Maximum pressure"].verdict == "Met"
    assert rows["Pressure at rest"][2:] == ("Above the maximum: up to 60.00 m, at a", "Not limited")


def test_a_pumps_warning_is_put_down_to_a_pump(tower):
    project = tower()
    miss = Shortfall(fault=Fault.PUMP_BEYOND_CURVE, place="U", amount=1.0, case="P", time=7200)
    found = replace(wds.assess(project, MAIN), feasible=False, shortfalls=(miss,))
    rows = compliance.checks(project, found, period_results(project, found))
    assert [row[::2] for row in rows if row.verdict == "NOT MET"] == [
        ("Pumps and valves", "1 pump beyond the end of the curve: U (first at 2:00)")
    ]


def test_a_new_network_has_a_period_but_no_today(sheets):
    project = changed(town("S-a"), "a", demands=(wds.Demand(flow=0.005, pattern="=Day"),))
    project = replace(project, network=replace(project.network, patterns={"=Day": (0.5, 2.0)}))
    book = sheets(project, design("S-a", 100))
    row = by_first_column(book["Lowest pressures"])["a"]
    assert row["Lowest (m)"] == pytest.approx(60 - loss(10, 100), abs=0.02)
    assert ("Today's lowest (m)" in row, "Tanks" in book) == (False, False)
    assert "a period of at least 24 hours" in dict(summaries.basis(project).rows)["Analysis"]


def test_today_follows_a_renamed_tank_whose_name_stays_text(sheets):
    project = set_requirements(extended(), steady_only=False)
    well, top = project.network.sources
    book = sheets(set_nodes(project, "sources", [well, replace(top, id="=A1")]), design("A-x x-y", 100))
    assert by_first_column(book["Tanks"])["=A1"]["Today's lowest (m)"] is not None
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]


def test_gis_layers_have_the_critical_moment_and_the_periods_worst(tower, epanet, tmp_path):
    project = tower()
    found, built, today = wds.assess(project, MAIN), epanet(project), epanet()
    export_layers(project, tmp_path / "design.geojson", found)
    features = json.loads((tmp_path / "design.geojson").read_text())["features"]
    about = {each["properties"]["id"]: each["properties"] for each in features}
    assert about["High"]["load_case"] == found.critical_case
    assert about["High"]["press_m"] == pytest.approx(about["High"]["lowest_m"], abs=0.001)
    for node in ("High", "T"):
        assert about[node]["lowest_m"] == at_clock(built[node], about[node]["lowest_at"])
        assert about[node]["today_m"] == pytest.approx(min(today[node].values()), abs=0.005)
    assert about["A-n"]["peak_ms"] == pytest.approx(1.015, abs=0.001)
