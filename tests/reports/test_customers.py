"""What the hand-over and the exports say of customers, the ground, single feeds and sizes."""

import json
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from builders import design, rated
from streets import drawn

import wdsdesigner as wds
from wdsdesigner.gui.report.figures import figure_files
from wdsdesigner.model.edits.customers import set_customers
from wdsdesigner.model.edits.project import set_limits, set_requirements
from wdsdesigner.reports import gis_export
from wdsdesigner.reports.explanation import explain, explanation_json, explanation_text
from wdsdesigner.reports.handover import compliance, outline, quantities
from wdsdesigner.reports.handover.designs import handover_of_saved
from wdsdesigner.reports.handover.workbook import write_workbook

NODES = {"S": (0, 0), "a": (200, 0), "b": (500, 0), "c": (350, 200), "d": (700, 0)}
ROUTES = "S-a b-a a-c b-c b-d"
HOUSES = [(250, -30), (420, -30), (690, -40), (350, 240)]


def peak(x, height):
    """Level ground, but for 40 m to either side of this x."""
    return lambda points: height * np.maximum(1 - abs(points[:, 0] - x) / 40, 0)


def village(**options):
    return drawn(NODES, ROUTES, HOUSES, **options)


def without_the_first(project):
    first, *others = project.network.customers
    return set_customers(project, [replace(first, left_out=True), *others])


def rows(project, laid=None):
    judged = wds.assess(project, laid or design(ROUTES, 80))
    found = {row.requirement: row for row in compliance.checks(project, judged, None)}
    assert all(row.verdict.startswith("Met") for row in found.values()) == judged.feasible
    return found


def failing(project, laid=None):
    return {name for name, row in rows(project, laid).items() if row.verdict == "NOT MET"}


def test_each_miss_between_the_junctions_fails_its_own_rows():
    sunken = village(terrain=peak(420, -30))
    assert failing(village(terrain=peak(420, 25))) == {"Customers", "Minimum pressure"}
    assert failing(village(terrain=peak(100, 45))) == {"Grade line"}
    assert failing(set_limits(sunken, max_pressure=60.0)) == {"Maximum pressure"}
    assert failing(set_requirements(sunken, max_static_pressure=60.0)) == {"Maximum pressure at rest"}
    assert failing(rated(sunken, [60.0] * 6)) == {"Pressure rating"}
    growing = wds.Design(diameters={**design(ROUTES, 80).diameters, "b-d": 0.15})
    assert failing(village(sizes_never_grow=True), growing) == {"Order of sizes"}
    passed_over = rows(village(), design("S-a a-c b-c b-d", 80))
    assert passed_over["Customers"].found.startswith("2 of 4 served")
    assert passed_over["Minimum pressure"].verdict == "Met only where supplied"


def test_the_figures_found_count_customers_and_dips():
    project = village(terrain=peak(420, -30), max_static_pressure=80.0)
    found = rows(rated(set_limits(project, max_pressure=80.0), [75.0] * 6))
    assert (
        found["Maximum pressure"].found == found["Maximum pressure at rest"].found == "Highest 70.00 m, at C2"
    )
    assert found["Pressure rating"].found == "Least margin 5.00 m, in the dip of b-a at rest"


def test_what_the_routes_cannot_give_is_excused_and_said():
    project = village(layout=wds.Layout.LOOPED, where_possible=True, breaks=wds.BreakRule())
    found = rows(project)
    for name in ("Two supply paths", "Survive a break of any one pipe"):
        assert found[name].verdict == "Met where the routes allow"
        assert "no way round 2 pipes" in found[name].found
    assert "Two supply paths" in failing(project, design("S-a b-a a-c b-d", 80))


def test_the_bill_adds_up_with_the_changes_of_size():
    project = village(size_change_price=250.0)
    judged = wds.assess(project, wds.Design(diameters={**design(ROUTES, 50).diameters, "S-a": 0.08}))
    *lines, total = quantities.bill_of_quantities(project, judged).rows
    assert (lines[-1][:2], lines[-1][-1]) == (["Changes of size", "2 at 250.00 each"], 500)
    assert sum(line[-1] for line in lines) == pytest.approx(total[-1]) == judged.cost


def test_the_report_names_who_is_left_out_and_what_hangs_and_the_workbook_lists_all(tmp_path):
    project = without_the_first(village(layout=wds.Layout.LOOPED, where_possible=True))
    handover = handover_of_saved(project, [replace(design(ROUTES, 80), name="A")], "1.0")
    tables = {block.title: block for block in next(outline.chapters(handover)).blocks}
    assert tables["Customers left out"].notes == ["The design provides nothing for 1 customer: C1."]
    assert [row[0] for row in tables["What hangs on one pipe"].rows] == ["S-a", "b-d"]
    write_workbook(handover, tmp_path / "a.xlsx")
    sheet = {row[0]: row[1:] for row in openpyxl.load_workbook(tmp_path / "a.xlsx")["Customers"].values}
    assert sheet["C1"][-1] == "Left out"
    assert sheet["C2"][:6] == (
        0,
        0.02,
        "on b-a",
        30,
        pytest.approx(40, abs=0.01),
        pytest.approx(20, abs=0.01),
    )


def test_a_critical_customer_is_plotted_over_the_period_by_its_junction(qapp):
    project = village(terrain=peak(420, 15))
    junctions = (replace(project.network.junctions[0], demands=(wds.Demand(flow=0.001, pattern="day"),)),)
    network = replace(
        project.network, junctions=junctions + project.network.junctions[1:], patterns={"day": (1.0, 2.0)}
    )
    handover = handover_of_saved(
        replace(project, network=network), [replace(design(ROUTES, 80), name="A")], "1"
    )
    (judged,) = handover.designs
    period = handover.judged(judged).period
    assert (judged.critical_node, period.watched) == ("C2", ["b"])
    found = {row.requirement: row.found for row in compliance.checks(handover.project, judged, period)}
    assert "at C2 at 1:00" in found["Minimum pressure"]
    assert {"pressure.png", "profile.svg", "map.svg"} <= figure_files(handover).keys()


def test_the_profile_follows_the_ground_against_a_links_direction_and_ends_at_the_house():
    project = village(terrain=peak(300, 10))
    why = explain(project, wds.assess(project, design("S-a b-a a-c b-d", 80)), "C2")
    profile = explanation_json(why)["profile"]
    assert [(each["node"], round(each["distance_m"])) for each in profile] == [
        ("S", 0),
        ("a", 200),
        ("C2", 420),
    ]
    assert max(profile[-1]["ground_on_the_way_m"], key=lambda point: point[1]) == pytest.approx((300, 10))
    assert "(summit) 300.00 10.00" in " ".join(explanation_text(project, why).split())


@pytest.mark.parametrize("suffix", [".geojson", ".shp", ".gpkg", ".dxf"])
def test_the_layers_have_the_customers_and_the_junctions_their_demand(tmp_path, suffix):
    project, path = without_the_first(village()), tmp_path / f"out{suffix}"
    gis_export.export_layers(project, path, wds.assess(project, design(ROUTES, 80)))
    assert set(tmp_path.iterdir()) <= set(gis_export.files_written(path))
    assert (tmp_path / "out_customers.shp").exists() == (suffix == ".shp")
    if suffix == ".geojson":
        found = {f["properties"]["id"]: f["properties"] for f in json.loads(path.read_text())["features"]}
        assert (found["C1"]["left_out"], found["C1"]["press_m"], found["C2"]["on_link"]) == (
            "yes",
            None,
            "b-a",
        )
        assert found["C2"]["press_m"] == pytest.approx(40, abs=0.01)
        assert sum(found[name]["demand_lps"] for name in "abcd") == pytest.approx(0.06)
