"""What the long sections and the bill of fittings say."""

from dataclasses import replace

import pytest
from builders import changed, design, extended, fire, simulated, town

import wdsdesigner as wds
from wdsdesigner.model.design import Valve, Works
from wdsdesigner.model.edits.drawings import add_section
from wdsdesigner.model.edits.project import set_requirements
from wdsdesigner.model.units import FlowUnit
from wdsdesigner.reports.drawings.scales import chainage_words, parse_scale, scale_words
from wdsdesigner.reports.drawings.schedules import schedules
from wdsdesigner.reports.drawings.sections import Grade
from wdsdesigner.reports.drawings.subject import Subject
from wdsdesigner.reports.handover.fittings import fittings_bill

RING = "S-a a-b b-c c-S"


def subject_of(project, built):
    return Subject(project, wds.assess(project, built))


def heads_in_epanet(project, built, folder):
    wds.export(project, folder / "design.inp", built)
    return simulated(folder / "design.inp", folder, 1)[0]


def test_the_grade_lines_are_epanets_at_peak_and_with_nothing_drawn(tmp_path):
    """There is no maximum, so the verdict itself has no pressures at rest."""
    project = changed(town("S-a a-b b-c"), "a", elevation=20.0)
    pipes = wds.Design(diameters={"S-a": 0.15, "a-b": 0.1, "b-c": 0.08})
    project = replace(project, prices=wds.Prices(prv=100.0))
    built = replace(pipes, works=Works(valves=(Valve(link="a-b", share=0.0, is_forward=True, setting=25.0),)))
    (section,) = subject_of(project, built).sections
    still = replace(project, network=replace(project.network, demand_multiplier=1e-4))
    for grade, each in ((Grade.PEAK, project), (Grade.REST, still)):
        expected = heads_in_epanet(each, built, tmp_path)
        for span in section.spans:
            ends = [expected[span.leg.entry], expected[span.leg.exit]]
            assert [head for _, head in span.heads[grade]] == pytest.approx(ends, abs=0.01)
    assert section.levels_at(500.0) == (20.0, pytest.approx({Grade.REST: 45.0, Grade.PEAK: 45.0}, abs=0.01))


def test_the_ground_is_turned_round_where_a_line_runs_against_its_link():
    project = changed(town("S-a b-a"), "b-a", ground=((0.0, 0.0), (0.2, 9.0), (1.0, 0.0)))
    (section,) = subject_of(project, design("S-a b-a")).sections
    assert [span.is_surveyed for span in section.spans] == [False, True]
    assert [section.levels_at(at)[0] for at in (250, 700, 900, 1000)] == [None, 4.5, 9.0, 0.0]


def test_a_fire_that_governs_has_a_line_of_its_own():
    project = set_requirements(town("S-a a-b"), load_cases=(wds.LoadCase(), fire("b", 30, 20.0)))
    subject = subject_of(project, design("S-a a-b", 150))
    heads = subject.sections[0].levels_at(1000)[1]
    assert subject.grades.case_words[Grade.GOVERNING] == '"Fire at b"'
    assert heads[Grade.GOVERNING] == pytest.approx(20 + subject.design.min_surplus, abs=0.001)
    assert heads[Grade.REST] == 60 > heads[Grade.PEAK] > heads[Grade.GOVERNING]


def test_a_picked_path_keeps_to_the_pipes_that_are_laid():
    project = add_section(add_section(town(RING), "ac"), "b")
    *_, through, from_source = subject_of(project, design("S-a a-b c-S")).sections
    assert [leg.link.id for leg in through.line.legs] == ["S-a", "c-S"]
    assert (through.title, from_source.title) == ("Path 1: a to c", "Path 2: S to b")


def test_a_picked_path_may_run_through_old_pipes():
    subject = subject_of(add_section(extended(), "y"), design("A-x x-y", 100))
    *old, first, last = (leg.link for leg in subject.sections[-1].line.legs)
    assert (first.id, last.id) == ("A-x", "x-y")
    assert {link.role for link in old} == {wds.LinkRole.EXISTING}


def test_a_path_that_the_design_does_not_lay_is_named():
    subject = subject_of(add_section(town(RING), "ac"), design("S-a a-b"))
    assert [section.line.name for section in subject.sections] == ["Line 1"]
    assert subject.not_drawn == ["Path 1 has no long section: no pipe of this design leads along a, c."]


def test_the_bill_counts_each_house_that_is_served_and_adds_no_cost():
    project = town("S-a a-b")
    for name, x in zip("Sab", (0.0, 500.0, 1000.0), strict=True):
        project = changed(project, name, position=(x, 0.0))
    houses = [
        wds.Customer(id=f"H{x}", position=(x, y), elevation=0.0, demand=1e-5, left_out=x == 900)
        for x, y in ((100, 12), (300, -8), (700, 30), (900, 5))
    ]
    project = replace(project, network=replace(project.network, customers=tuple(houses)))
    judged = wds.assess(project, wds.Design(diameters={"S-a": 0.15, "a-b": 0.1}))
    assert fittings_bill(project, judged).rows == [
        ["100 mm", None, 1, 1, 30.0],
        ["150 mm", 1, 1, 2, 20.0],
        ["Total", 1, 2, 3, 50.0],
    ]
    assert judged.cost == 500 * (project.catalogue[1].cost + project.catalogue[2].cost)


@pytest.mark.parametrize("text", ["1:2400", "1 : 2,400", "2400", "1/2.400", "1in=200ft", "1\" = 200'"])
def test_a_scale_is_read_as_people_write_it(text):
    assert parse_scale(text) == 2400


def test_us_units_have_stations_and_feet_to_the_inch():
    metric, us = wds.Units(), wds.Units(flow_unit=FlowUnit.GPM)
    assert [chainage_words(1250.0, units) for units in (metric, us)] == ["1+250", "41+01"]
    assert [scale_words(2400, units) for units in (metric, us)] == ["1:2,400", "1 in = 200 ft"]


def test_the_material_is_stated_though_the_names_leave_it_out():
    project = town("S-a a-b")
    sizes = tuple(replace(size, material="PE 100") for size in project.catalogue)
    subject = subject_of(replace(project, catalogue=sizes), design("S-a a-b"))
    assert subject.material_words == "All new pipes: PE 100."
    assert next(schedules(subject)).rows == [["200 mm", "PE 100", 0.2, 1000.0], ["Total", "", None, 1000.0]]


def test_a_line_that_widens_downstream_is_told():
    project = town("S-a a-b")
    (notice,) = subject_of(project, wds.Design(diameters={"S-a": 0.1, "a-b": 0.15})).notices()
    assert notice.startswith("A line widens downstream at pipe a-b.")
    assert not list(subject_of(project, wds.Design(diameters={"S-a": 0.15, "a-b": 0.1})).notices())


def test_a_pipe_is_set_out_by_its_ends_and_its_bends():
    project = changed(changed(town("a-S"), "S", position=(0.0, 0.0)), "a", position=(300.0, 200.0))
    project = changed(project, "a-S", vertices=((300.0, 100.0), (300.0, 0.0)))
    *_, nodes, bends = schedules(subject_of(project, design("a-S")))
    assert nodes.rows == [["S", 0, 0, None], ["a", 300, 200, 0]]
    assert bends.rows == [["Line 1", pytest.approx(300), "a-S", 300, 0]]
