"""A design's works in the printouts, the layers and the workbook."""

import csv
import json
from dataclasses import replace

import openpyxl
import pytest
from builders import changed, design, town
from hillside import DESIGN, WORKS, hillside

import wdsdesigner as wds
from wdsdesigner.model.derived.schemes import as_judged
from wdsdesigner.model.derived.zones import pressure_zones
from wdsdesigner.model.design import Works
from wdsdesigner.model.edits.project import set_requirements, set_settings
from wdsdesigner.model.edits.works import fitted_works
from wdsdesigner.model.prices import Lining, Prices
from wdsdesigner.model.results import FrontPoint, Result
from wdsdesigner.model.settings import Method
from wdsdesigner.reports import explanation, exports, printouts, wording
from wdsdesigner.reports.gis_export import export_layers
from wdsdesigner.reports.handover import compliance, quantities
from wdsdesigner.reports.handover.designs import Handover
from wdsdesigner.reports.handover.workbook import write_workbook
from wdsdesigner.reports.handover.works import schedule_of_works
from wdsdesigner.reports.provisos import provisos

PROJECT = hillside()
PLAINER = wds.Design(
    name="Plainer",
    diameters=dict.fromkeys(("rise", "P1", "P2", "P3", "P4", "P5"), 0.15),
    works=replace(WORKS, rises={}, volumes={"T": 100.0}, valves=WORKS.valves[:1], cuts={}, dead_ends={}),
)


@pytest.fixture(scope="module")
def judged():
    return wds.assess(PROJECT, DESIGN)


def result_of(best):
    point = FrontPoint(design=best.design, cost=best.cost, infeasibility=0.0, indices={})
    return Result(
        best=best,
        branched=None,
        front=(point,),
        evaluations=1,
        seconds=1.0,
        seed=1,
        runs=(),
        statistics=None,
        obstacles=(),
    )


def records(table):
    return {
        row[0]: dict(zip((column.title for column in table.columns), row, strict=True)) for row in table.rows
    }


def test_the_bill_has_a_line_for_each_work_and_adds_up(judged):
    *lines, total = records(quantities.bill_of_quantities(*as_judged(PROJECT, judged))).values()
    assert {line["Item"]: line["Total"] for line in lines[3:]} == {
        "Tank T": 45_000,
        "Raising T": 8 * 900,
        "Pump Lift": 8000,
        "PRV1": 12_000,
        "Break-pressure tank BPT1": 5000,
    }
    assert sum(line["Total"] for line in lines) == pytest.approx(total["Total"]) == judged.cost


def test_a_break_pressure_tanks_outlet_is_neither_critical_nor_spoils_the_indices(judged):
    assert (judged.feasible, judged.critical_node) == (True, "a")
    assert 0 < judged.network_resilience < 1


def test_a_work_without_a_price_is_flagged():
    project = changed(town("S-a"), "S-a", check_valve=True, check_valve_cost=0.0)
    found = wds.assess(project, design("S-a"))
    assert records(quantities.bill_of_quantities(project, found))["Check valve S-a"]["Price"] == "No price"
    assert provisos(project, found) == ["With no price, and so not in the cost: Check valve S-a"]


def test_the_schedule_says_where_and_how_each_work_is_built(judged):
    tanks, pumps, valves, pipes, zones = map(records, schedule_of_works(*as_judged(PROJECT, judged)))
    assert [tanks["T"][title] for title in ("Floor height", "Top water", "Volume")] == pytest.approx(
        [10, 154, 200]
    )
    assert pumps["Lift"]["Switching"] == "On below 2.00 m in tank T, off above 3.80 m"
    assert (pumps["Lift"]["Duty flow"], pumps["Lift"]["Duty lift"]) == (0.013, 72.0)
    figures = [valves["PRV1"][title] for title in ("Ground", "After", "Before at rest", "Flow")]
    assert figures == pytest.approx([60, 35, 94, 0.007], abs=1e-3)
    assert (valves["BPT1"]["Place"], valves["BPT1"]["Ground"]) == ("In P4, 150 m from b", 47.5)
    assert pipes["P2"]["Work"] == "240 m of 150 mm, then 360 m of 100 mm"
    assert [zone["Fed by"] for zone in zones.values()] == ["Lift, T", "T", "PRV1", "BPT1"]


def test_zones_have_the_same_heads_with_or_without_a_solve_at_rest(judged):
    scheme, solved = as_judged(PROJECT, judged)
    for each in (solved, replace(solved, static_pressures={})):
        heads = {zone.inlets: zone.head for zone in pressure_zones(scheme.network, each)}
        assert [heads[key] for key in ((), ("PRV1",), ("BPT1",))] == pytest.approx([154, 95, 47.5], abs=0.01)


def test_the_mains_of_one_source_are_one_zone():
    project = town("S-a S-b")
    (zone,) = pressure_zones(project.network, wds.assess(project, design("S-a S-b")))
    assert (zone.head, zone.junctions) == (60.0, ("a", "b"))


def test_the_printouts_and_the_front_hold_the_works(judged, tmp_path):
    result = result_of(judged)
    assert "PRV1 in P2 at b, set to 35.0 m" in printouts.result_text(PROJECT, result)
    printed = json.loads(json.dumps(printouts.result_json(PROJECT, result)))
    assert {"kind": "rise", "id": "T", "cost": 7200, "rise_m": 8} in printed["works"]
    assert printed["parts_m"]["P2"] == {"P2": 240, "P2.2": 360}
    assert [printed["diameter_mm"][link] for link in ("P2", "P2.2", "P1u")] == [150, 100, 0]
    assert any(line.startswith("The ground at BPT1 is not surveyed") for line in printed["provisos"])
    heads = {s.node: s.head for s in explanation.explain(PROJECT, judged, "d").stations}
    assert (heads["b"], heads["BPT1.out"]) == pytest.approx((95, 47.5))
    exports.export_front(
        PROJECT, tmp_path / "front.csv", [*result.front, replace(*result.front, design=PLAINER)]
    )
    full, plainer = csv.DictReader((tmp_path / "front.csv").read_text("utf-8").splitlines())
    assert (full["pipe:P2.2"], plainer["pipe:P2.2"]) == ("100", "")
    assert plainer["works"] == "Tank T, 100 m³; Pump Lift, SP 46; PRV1 in P2 at b, set to 35.0 m"


def test_the_layers_hold_the_whole_cost(judged, tmp_path):
    export_layers(PROJECT, tmp_path / "all.geojson", judged)
    features = json.loads((tmp_path / "all.geojson").read_text("utf-8"))["features"]
    found = {each["properties"]["id"]: each["properties"] for each in features}
    assert sum(each["cost"] for each in found.values()) == pytest.approx(judged.cost)
    assert [found["PRV1"][key] for key in ("status", "part_of", "set_m")] == ["new", "P2", 35]
    assert (found["T"]["vol_m3"], found["P3"]["zone"], "U" in found) == (200, "3", False)


def test_designs_with_different_schemes_are_compared_and_handed_over(judged, tmp_path):
    plainer = wds.assess(PROJECT, PLAINER)
    words = wording.comparison(PROJECT, judged, plainer)
    assert (
        "0 added, 1 dropped, 4 resized. Now: Tank T, 100 m³. No longer: Raising T by 8.0 m; Break-" in words
    )
    write_workbook(Handover(project=PROJECT, version="1", designs=(judged, plainer)), tmp_path / "both.xlsx")
    book = openpyxl.load_workbook(tmp_path / "both.xlsx")
    assert ["BPT1" in [row[0] for row in book[name].values] for name in ("Works 1", "Works 2")] == [
        True,
        False,
    ]
    assert [row[4] for row in book["Comparison"].values if row[4]][1:] == [3350, 2900]


def test_the_papers_method_says_what_it_leaves_out(judged):
    project = set_settings(PROJECT, method=Method.PAPER)
    its_own = wds.assess(project, replace(PLAINER, works=fitted_works(project, Works())))
    said = "it places no valves, lays each link in one size, raises no source, builds the first site"
    assert said in printouts.result_text(project, result_of(its_own))
    assert not any("paper" in line for line in provisos(project, judged))


def test_a_rise_from_unknown_ground_is_a_proviso():
    project = changed(town("S-a"), "S", max_rise=5.0, rise_price=10.0)
    found = wds.assess(project, replace(design("S-a"), works=Works(rises={"S": 2.0})))
    assert provisos(project, found)[0].startswith("The ground at source S is not known")


def test_a_proven_bound_is_worded(judged):
    def words(gap):
        return wording.nearness_to_the_least(PROJECT, replace(judged, least_possible_cost=judged.cost - gap))

    assert words(0.01) == "These sizes are proven cheapest for this layout and these works"
    assert words(100).startswith("These sizes are proven within 100 (0.05%) of the cheapest for this layout")


def test_old_pipes_have_their_lines():
    project = replace(
        town("S-a a-b b-c"), prices=Prices(linings=(Lining(diameter=0.15, cost=9.0, roughness=120),))
    )
    old = {
        "role": wds.LinkRole.EXISTING,
        "diameter": 0.15,
        "roughness": 80,
        "may_reline": True,
        "may_replace": True,
    }
    project = changed(changed(project, "S-a", **old), "a-b", **old, cost_factor=2.0)
    found = wds.assess(project, replace(design("S-a b-c"), relined=("a-b",)))
    new, replacing, lining, total = quantities.bill_of_quantities(project, found).rows
    assert (replacing[1], lining[0], lining[-1]) == ("In place of old pipes", "Relining 150 mm", 9000)
    assert new[-1] + replacing[-1] + lining[-1] == total[-1] == found.cost
    printed = printouts.result_json(project, result_of(found))
    assert (printed["relined"], printed["replaced"], printed["diameter_mm"]["S-a"]) == (["a-b"], ["S-a"], 200)


@pytest.mark.parametrize(("asked", "verdict"), [(30.0, "Met"), (59.0, "NOT MET")])
def test_the_pressure_at_the_hydrant_has_a_row_of_its_own(asked, verdict):
    fire = wds.LoadCase(name="Fire", hydrants=("a", "b"), fire_flow=0.02, hydrant_pressure=asked)
    project = set_requirements(town("S-a a-b"), load_cases=(wds.LoadCase(), fire))
    found = wds.assess(project, design("S-a a-b"))
    rows = {check.requirement: check for check in compliance.checks(project, found, None)}
    row = rows["Fire: pressure at the hydrant"]
    assert (row.verdict, rows["Fire: minimum pressure"].verdict) == (verdict, "Met")
    assert row.found.startswith(f"Lowest {found.states['Fire at b'].heads['b']:.2f} m, at b")
