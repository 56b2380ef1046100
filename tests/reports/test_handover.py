"""What the workbook and the report say."""

import math
from dataclasses import replace

import openpyxl
import pytest
from builders import changed, design, epanet_heads, town

import wdsdesigner as wds
from wdsdesigner.model.derived.fingerprints import inputs_fingerprint
from wdsdesigner.model.edits.project import set_limits, set_requirements
from wdsdesigner.model.requirements import BreakRule, WholeLife
from wdsdesigner.model.settings import RunSettings, SearchRecord, TradeOff
from wdsdesigner.reports.handover import compliance, pressures, summaries
from wdsdesigner.reports.handover.designs import handover_of_saved
from wdsdesigner.reports.handover.provenance import provenance
from wdsdesigner.reports.handover.workbook import write_workbook

RING = "S-a a-b b-c S-c"
FIRE = wds.LoadCase(name="Fire", hydrants=("a", "b"), fire_flow=0.02, limits=wds.Limits(min_pressure=10.0))


def handed_over(project, **designs):
    kept = tuple(replace(each, name=name) for name, each in designs.items())
    return handover_of_saved(replace(project, kept=kept), kept, "1.0")


@pytest.fixture
def book(tmp_path):
    def book(handover):
        write_workbook(handover, tmp_path / "design.xlsx")
        return openpyxl.load_workbook(tmp_path / "design.xlsx")

    return book


def records(sheet, first_heading):
    rows = [row for row in sheet.values if any(cell is not None for cell in row)]
    start = next(n for n, row in enumerate(rows) if row[1] and str(row[0]).startswith(first_heading))
    return [dict(zip(rows[start], row, strict=True)) for row in rows[start + 1 :]]


def words(sheet):
    return " ".join(str(cell) for row in sheet.values for cell in row if cell)


def verdicts(project, chosen):
    return {c.requirement: c.verdict for c in compliance.checks(project, wds.assess(project, chosen), None)}


def test_the_bill_adds_up_with_cost_factors_and_leaves_existing_pipes_out(book):
    project = changed(town(RING), "a-b", cost_factor=1.5)
    project = changed(project, "S-c", role=wds.LinkRole.EXISTING, diameter=0.2, roughness=100.0)
    sheets = book(handed_over(project, A=wds.Design(diameters={"S-a": 0.2, "a-b": 0.1, "b-c": 0.1})))
    assert [list(row.values()) for row in records(sheets["Quantities"], "Size")] == [
        ["100 mm", 100, 2, 1000, 43, 10_750, 53_750],
        ["200 mm", 200, 1, 500, 104, None, 52_000],
        ["Total", None, 3, 1500, None, 10_750, 105_750],
    ]
    pipes = records(sheets["Pipes"], "Pipe")
    assert {row["Pipe"]: row["Cost"] for row in pipes} == {"S-a": 52_000, "a-b": 32_250, "b-c": 21_500}


def test_us_units_are_used_throughout(book):
    project = replace(town("S-a"), units=wds.Units(flow_unit=wds.FlowUnit.GPM, currency="$"))
    sheets = book(handed_over(project, A=design("S-a")))
    (size, _), (pipe,) = records(sheets["Quantities"], "Size"), records(sheets["Pipes"], "Pipe")
    assert size["Length (ft)"] * size["Unit price ($ per ft)"] == pytest.approx(size["Total ($)"])
    assert (size["Length (ft)"], pipe["Flow (gpm)"]) == pytest.approx((1640.42, 79.25), abs=0.01)
    assert pipe["Velocity (ft/s)"] == pytest.approx(0.005 / (math.pi * 0.01) / 0.3048)


def test_junction_results_are_epanets_in_each_case(book, tmp_path):
    project, chosen = changed(town(RING, load_cases=(wds.LoadCase(), FIRE)), "b", elevation=7.0), design(RING)
    rows = records(book(handed_over(project, A=chosen))["Junctions"], "Load case")
    assert len(rows) == 9
    for row in rows:
        wds.export(project, tmp_path / "case.inp", chosen, case=row["Load case"])
        head = epanet_heads(tmp_path / "case.inp", tmp_path)[row["Junction"]]
        assert row["Pressure (m)"] == pytest.approx(head - row["Elevation (m)"], abs=0.001)
        assert row["Demand (L/s)"] == (25 if row["Load case"] == f"Fire at {row['Junction']}" else 5)
        assert row["Minimum (m)"] == (10 if row["Load case"].startswith("Fire") else 20)


def test_with_very_many_fires_each_junction_has_its_worst(monkeypatch):
    monkeypatch.setattr(pressures, "_MOST_ROWS", 5)
    project = town(RING, load_cases=(FIRE,))
    table = pressures.junction_results(project, wds.assess(project, design(RING)))
    assert [row[:2] for row in table.rows] == [["Fire at a", "a"], ["Fire at b", "b"], ["Fire at b", "c"]]


@pytest.mark.parametrize(
    ("limit", "requirement"),
    [
        ({"min_pressure": 59.99}, "Minimum pressure"),
        ({"max_pressure": 50.0}, "Maximum pressure"),
        ({"max_velocity": 0.1}, "Maximum velocity"),
        ({"min_velocity": 0.2}, "Minimum velocity, new pipes"),
        ({"max_gradient": 0.0001}, "Maximum head loss"),
    ],
)
def test_only_the_limit_that_is_missed_is_marked(limit, requirement):
    easy = set_limits(town(RING), max_pressure=70.0, max_velocity=2.0, min_velocity=0.01, max_gradient=0.01)
    assert set(verdicts(easy, design(RING)).values()) == {"Met"}
    found = verdicts(set_limits(easy, **limit), design(RING))
    assert {name: verdict for name, verdict in found.items() if verdict not in ("Met", "Not limited")} == {
        requirement: "NOT MET",
        "Verification in EPANET 2.3": "Not verified",
    }


def test_paths_fires_breaks_and_ratings_are_each_judged():
    project = town(RING, layout="looped", load_cases=(wds.LoadCase(), FIRE), breaks=BreakRule())
    project = replace(project, catalogue=tuple(replace(s, pressure_rating=50.0) for s in project.catalogue))
    assert verdicts(project, design("S-a a-b S-c", 100)) == {
        "Supply": "Met",
        "Two supply paths": "NOT MET",
        "Design demand: minimum pressure": "Met",
        "Fire: minimum pressure": "NOT MET",
        "Pressure rating": "NOT MET",
        "Survive a break of any one pipe": "NOT MET",
        "Verification in EPANET 2.3": "Not verified",
    }


def test_pressure_is_not_simply_met_where_junctions_are_dry():
    found = verdicts(town(RING), design("S-a"))
    assert (found["Supply"], found["Minimum pressure"]) == ("NOT MET", "Met only where supplied")


def test_a_design_that_epanet_refuses_is_not_feasible(book):
    handover = handed_over(town(RING), A=design(RING))
    refused = replace(handover.designs[0], feasible=False, epanet_objection="EPANET could not balance it.")
    sheets = book(replace(handover, designs=(refused,)))
    assert all(sheet["A1"].value.startswith("NOT FEASIBLE") for sheet in sheets)
    assert records(sheets["Requirements"], "Requirement")[-1]["Verdict"] == "NOT MET"


def test_what_is_excused_is_said_and_not_counted_as_a_fault(book):
    project = changed(town("S-a S-b"), "S-a", role=wds.LinkRole.EXISTING, diameter=0.2, roughness=100.0)
    project = set_requirements(changed(project, "a", elevation=50.0), today_tolerance=0.5)
    sheets = book(handed_over(project, A=design("S-b")))
    pressure = records(sheets["Requirements"], "Requirement")[1]
    assert pressure["Verdict"] == "Met"
    assert pressure["Found"].endswith("at b. The critical node a is held only to no worse than today")
    assert "no worse than today" in words(sheets["Requirements"])
    assert records(sheets["Junctions"], "Load case")[0]["Remark"] == "Held to no worse than today"


def test_of_several_designs_every_sheet_with_the_infeasible_one_is_marked(book):
    sheets = book(handed_over(town(RING), Good=design(RING), Nothing=wds.Design()))
    unmarked = [sheet.title for sheet in sheets if not sheet["A1"].value.startswith("NOT FEASIBLE")]
    assert unmarked == [
        f"{name} 1" for name in ("Quantities", "Fittings", "Pipes", "Junctions", "Load cases", "Requirements")
    ]
    assert [row["Verdict"] for row in records(sheets["Comparison"], "Design")] == ["Feasible", "NOT FEASIBLE"]


def test_names_stay_text(book):
    project = replace(town("S-a"), name="=1+1\x07 水")
    project = replace(changed(project, "S-a", id="=SUM(A1)"), units=wds.Units(currency="=A1"))
    sheets = book(handed_over(project, **{"=NOW()": design("=SUM(A1)")}))
    assert not [cell for sheet in sheets for row in sheet for cell in row if cell.data_type == "f"]
    assert records(sheets["Pipes"], "Pipe")[0]["Pipe"] == "=SUM(A1)"
    assert sheets["Pipes"]["A1"].value == "=1+1  水: =NOW()"


def test_example_prices_whole_life_and_a_stale_front_are_said(book):
    project = town(RING, whole_life=WholeLife(years=10, discount_rate=0.0))
    sizes = tuple(replace(size, example_price=True, yearly_upkeep=1.0) for size in project.catalogue)
    front = (design("S-a", 80), design(RING))
    sheets = book(
        handover_of_saved(replace(project, catalogue=sizes, front=front, front_is_stale=True), [], "1.0")
    )
    assert all(
        "EXAMPLE PRICES" in words(sheets[name]) for name in ("Summary", "Quantities", "Pipes", "Front")
    )
    assert all("STALE FRONT" in words(sheets[name]) for name in ("Summary", "Front"))
    assert "building 208,000 + upkeep 20,000" in words(sheets["Quantities"])
    rows = records(sheets["Front"], "Whole-life")
    assert [(row["Verdict"], row["Pipe a-b"]) for row in rows] == [
        ("Not feasible", None),
        ("Feasible", "200 mm"),
    ]


def test_the_front_calls_feasible_only_what_epanet_has_verified():
    settings = RunSettings(trade_off=TradeOff.SURPLUS)
    project = replace(town(RING), settings=settings, front=(design(RING, 100), design(RING, 200)))
    rows = summaries.front_table(handover_of_saved(project, [], "1.0")).rows
    assert [row[3] for row in rows] == ["Feasible", "Meets the limits; not verified in EPANET"]


def test_a_kept_design_that_no_longer_fits_says_so():
    handover = handed_over(town(RING), Old=design(RING, 190))
    assert "adapted" in " ".join(summaries.summary(handover, handover.designs[0]).notes)


@pytest.mark.parametrize(
    ("budget", "is_repeatable", "command"),
    [
        ({"seconds": 5.0, "evaluations": 900}, True, "wdsdesigner optimize 'a b' --seed 7 --evaluations 900"),
        ({"seconds": 5.0}, True, "wdsdesigner optimize 'a b' --seed 7 --evaluations 900"),
        ({"evaluations": 900, "runs": 2}, True, None),
        ({"evaluations": 900}, False, None),
    ],
)
def test_a_command_is_stated_only_if_it_would_repeat_the_run(budget, is_repeatable, command):
    search = SearchRecord(
        version="1.0",
        settings=RunSettings(seed=7, **budget),
        evaluations=(900,),
        seconds=1.0,
        inputs=inputs_fingerprint(town(RING)),
        is_repeatable=is_repeatable,
    )
    handover = handed_over(town(RING), A=replace(design(RING), found_by=search))
    (table,) = provenance(replace(handover, command=("wdsdesigner", "optimize", "a b")))
    rows = dict(table.rows)
    assert (rows.get("Command"), rows["Seed"], rows["Evaluations"]) == (command, "7", "900 in 1.0 s")
    assert ("not repeat" in rows["Repeating it"]) == (command is None)
