"""The report, the workbook and the panel give the same figures, and none contradicts its verdict."""

import math
import re
from dataclasses import replace

import openpyxl
import pytest
from builders import changed, design, town
from pypdf import PdfReader

import wdsdesigner as wds
from wdsdesigner.gui.report.pdf import write_report
from wdsdesigner.model.edits.placing import with_every_place
from wdsdesigner.model.edits.project import set_limits, set_requirements
from wdsdesigner.model.results import CriticalPoint
from wdsdesigner.reports import wording
from wdsdesigner.reports.handover import compliance
from wdsdesigner.reports.handover.blocks import Table
from wdsdesigner.reports.handover.designs import handover_of_saved
from wdsdesigner.reports.handover.lead import lead_of
from wdsdesigner.reports.handover.outline import chapters
from wdsdesigner.reports.handover.workbook import write_workbook

RING = "S-a a-b b-c S-c"
FIRE = wds.LoadCase(name="Fire", hydrants=("a", "b"), fire_flow=0.02, limits=wds.Limits(min_pressure=10.0))
US = wds.Units(flow_unit=wds.FlowUnit.GPM)
PUMPED = wds.load("pumpedtown")
NEW_PIPES = [f"P{number}" for number in range(1, 22)]
EXTENSION = wds.Design(diameters=dict.fromkeys(NEW_PIPES, max(size.diameter for size in PUMPED.catalogue)))


def with_kept(project, chosen):
    return replace(project, network=with_every_place(project.network), kept=(replace(chosen, name="A"),))


def handed_over(project, chosen):
    project = with_kept(project, chosen)
    return handover_of_saved(project, project.kept, "1.0")


def tables(project, chosen):
    """Those of the report in order, by title, with each row as it is printed."""
    (chapter,) = chapters(handed_over(project, chosen))
    return {
        table.title: [
            {c.title or n: c.text(cell) for n, (c, cell) in enumerate(zip(table.columns, row, strict=True))}
            for row in table.rows
        ]
        for table in chapter.blocks
        if isinstance(table, Table)
    }


def requirement(found, name):
    return next(row for row in found["Requirements"] if row["Requirement"] == name)


def number(text):
    return float(re.search(r"-?\d+\.\d+", text)[0])


def old_hill(is_steady, elevation=133.0):
    """An extension whose critical node is an old one."""
    return changed(set_requirements(PUMPED, steady_only=is_steady), "Hill", elevation=elevation)


@pytest.mark.parametrize(
    ("project", "chosen"),
    [
        (town(RING, load_cases=(wds.LoadCase(), FIRE)), design(RING, 150)),
        (replace(town(RING, breaks=wds.BreakRule()), units=US), design(RING, 150)),
        (old_hill(is_steady=False), EXTENSION),
    ],
    ids=["fire", "breaks in US units", "extension"],
)
def test_the_panel_the_report_and_the_workbook_agree(user, tmp_path, project, chosen):
    project = with_kept(project, chosen)
    user.window.document.open(project, None)
    user.results.select(project.kept[0])
    user.settle()
    handover, panel = handed_over(project, chosen), user.panel
    write_report(handover, tmp_path / "r.pdf")
    write_workbook(handover, tmp_path / "w.xlsx")
    report = " ".join(" ".join(page.extract_text() for page in PdfReader(tmp_path / "r.pdf").pages).split())
    book = openpyxl.load_workbook(tmp_path / "w.xlsx")
    summary = " ".join(str(cell) for row in book["Summary"].values for cell in row)
    shown = [label.text() for label in (panel.cost, panel.critical, panel.new_works, panel.pipes)]
    for text in (*shown, *panel.detail.text().splitlines()):
        assert text in report
        assert text in summary
    found = " ".join(str(row[2]) for row in book["Requirements"].values)
    assert f"{number(panel.critical.text()):.2f}" in found


def test_the_verification_states_the_tolerance_that_it_applies():
    project = set_limits(town(RING), max_velocity=2.0)
    apart = replace(wds.assess(project, design(RING)), epanet_difference=0.00121)
    table = compliance.requirements_table(project, apart, None)
    assert table.rows[-1][1:] == (
        "EPANET's own solution misses no limit by more than 1 mm of head or 0.001 m/s",
        "It misses none",
        "Met",
    )
    assert "differ from this report's by up to 1.3 mm. That has no limit" in table.notes[0]
    assert wording.agreement(apart, US).endswith("within 0.05 in")


def test_a_fire_has_one_least_surplus_though_a_bare_corner_has_less():
    project = town(RING, demands={"a": 5, "b": 5, "c": 0}, load_cases=(FIRE,))
    found = tables(changed(project, "c", elevation=20.0), design(RING))
    first = found["Junctions with the least surplus"][0]
    row = requirement(found, "Fire: minimum pressure")["Found"]
    assert (first["Junction"], first["Remark"]) == ("c", "Draws no water")
    assert row.endswith("The critical node c draws no water, and has a lower limit")
    project = changed(
        replace(project, requirements=town(RING, load_cases=(wds.LoadCase(), FIRE)).requirements),
        "c",
        elevation=15.0,
    )
    found = tables(project, design(RING))
    assert "c" not in {row["Junction"] for row in found["Junctions with the least surplus"]}


def test_the_hydrants_own_surplus_is_told_apart_from_the_rest():
    found = tables(town(RING, load_cases=(replace(FIRE, hydrant_pressure=50.0),)), design(RING))
    critical = dict(row.values() for row in found["A"])["Critical node"]
    assert (
        f"Its surplus is {number(critical):.2f} m"
        in requirement(found, "Fire: pressure at the hydrant")["Found"]
    )
    assert requirement(found, "Fire: minimum pressure")["Asked"] == "10 m, away from the hydrant in use"


def test_customers_have_the_verdicts_pressure_in_every_fire():
    project = wds.load("hillvillage")
    fire = replace(FIRE, hydrants=("J12", "J13"), fire_flow=0.001)
    project = set_requirements(project, load_cases=(*project.requirements.load_cases, fire))
    chosen = wds.Design(
        diameters=dict.fromkeys((k.id for k in project.network.links), project.catalogue[0].diameter)
    )
    handover = handed_over(project, chosen)
    scheme, judged, _ = handover.judged(handover.designs[0])
    for customer in scheme.network.customers:
        heads = {name: state.customer_heads[customer.id] for name, state in judged.states.items()}
        least = min(head - (10 if name.startswith("Fire") else 20) for name, head in heads.items())
        assert least - customer.elevation == pytest.approx(judged.customer_surplus[customer.id], abs=1e-4)


def test_a_junction_that_is_held_to_today_has_the_verdicts_surplus():
    found = tables(
        set_limits(set_requirements(PUMPED, today_tolerance=0.5, steady_only=True), min_pressure=30.0),
        EXTENSION,
    )
    tightest = dict(row.values() for row in found["A"])["Existing network"]
    first = found["Existing junctions with the least surplus"][0]
    assert first["Junction"] == "Hill"
    assert float(first["Surplus"]) == pytest.approx(number(tightest), abs=0.006)


@pytest.mark.parametrize("units", [wds.Units(), US])
@pytest.mark.parametrize("by", [-2e-5, 2e-5])
def test_no_rounded_figure_contradicts_its_verdict(units, by):
    project, chosen = replace(town("S-a"), units=units), design("S-a")
    state = next(iter(wds.assess(project, chosen).states.values()))
    pressure, speed = state.heads["a"], state.flows["S-a"] / (math.pi * 0.01)
    found = tables(set_limits(project, min_pressure=pressure + by, max_velocity=speed - by), chosen)
    least, fastest = requirement(found, "Minimum pressure"), requirement(found, "Maximum velocity")
    is_missed = by > 0
    assert (least["Verdict"], fastest["Verdict"]) == (("NOT MET" if is_missed else "Met"),) * 2
    assert (number(least["Found"]) < 0) == is_missed
    assert (number(fastest["Found"]) > number(fastest["Asked"])) == is_missed
    assert (float(found["Junctions with the least surplus"][0]["Surplus"]) < 0) == is_missed
    assert (number(dict(row.values() for row in found["A"])["Critical node"]) > 0) == is_missed


def test_a_count_or_a_numbered_node_does_not_run_into_a_figure():
    assert wording.new_pipes(town("S-a"), wds.assess(town("S-a"), design("S-a"))) == "500 m in 1 pipe"
    point = CriticalPoint(node="1", surplus=0.5, case="")
    assert wording.to_spare(town("S-a"), point) == "1, with 0.50 m to spare"


def test_the_parts_of_a_whole_life_cost_add_up_as_they_are_printed():
    project = town("S-a", whole_life=wds.WholeLife(years=10))
    found = wds.assess(project, design("S-a"))
    found = replace(found, cost=300.8, costs=replace(found.costs, construction=100.4, upkeep=200.4))
    assert wording.cost_breakdown(project, found) == "building 100 + upkeep 201, over 10 years"


@pytest.mark.parametrize("is_steady", [True, False])
def test_an_extension_leads_with_its_new_works(is_steady):
    project = old_hill(is_steady)
    found, handover = tables(project, EXTENSION), handed_over(project, EXTENSION)
    titles = list(found)
    leading = [found[title] for title in titles[: titles.index("Effect on the existing network")]]
    assert {row["Junction"][0] for rows in leading for row in rows if "Junction" in row} == {"N"}
    assert {row["Pipe"] for row in found["New pipes that lose the most head"]} < set(NEW_PIPES)
    assert found["Load cases"][0]["At"] == "N12"
    own, existing = (row[1] for row in found["A"] if row[0] in ("In the new works", "Existing network"))
    scheme, judged, period = handover.judged(handover.designs[0])
    lead = lead_of(scheme, judged, period)
    assert (own.startswith(f"Critical node {lead.node},"), existing.startswith("Tightest at Hill,")) == (
        True,
        True,
    )
    ground = next(j.elevation for j in project.network.junctions if j.id == lead.node)
    minimum = 14 if lead.case.startswith("Fire") else 20
    assert lead.state.heads[lead.node] - ground - minimum == pytest.approx(number(own), abs=0.006)
    assert (
        "below today"
        in dict(row.values() for row in found["Effect on the existing network"])["Greatest drop"]
    )


@pytest.mark.parametrize("is_steady", [True, False])
def test_what_fails_in_the_existing_network_is_not_hidden(is_steady):
    found = tables(old_hill(is_steady, 140.0), EXTENSION)
    failure = "1 junction short of pressure: Hill"
    assert failure in found["A"][0][1]
    missed = requirement(found, f"{'Peak demand' if is_steady else 'Period'}: minimum pressure")
    assert (failure in missed["Found"], missed["Verdict"]) == (True, "NOT MET")
    assert "Hill" in requirement(found, "Peak demand: minimum pressure")["Found"]
    assert "In the period it is not" not in str(found["A"])
    assert found["Effect on the existing network"][0][1] == failure
    listed = next(rows for title, rows in found.items() if title.startswith("Existing junctions"))
    assert (listed[0]["Junction"], float(listed[0]["Surplus"]) < 0) == ("Hill", True)
