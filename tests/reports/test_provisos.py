"""What the verdict does not cover stands beside it."""

from dataclasses import replace

import pytest
from builders import design, rated, town

import wdsdesigner as wds
from wdsdesigner.model.design import Works
from wdsdesigner.model.edits.project import set_limits, set_requirements
from wdsdesigner.reports.provisos import provisos


def beside_the_verdict(project, built):
    return " ".join(provisos(project, wds.assess(project, built)))


@pytest.mark.parametrize("entered", [{}, {"hydrants": (), "fire_flow": 0.0, "extra_demands": {"N12": 0.01}}])
@pytest.mark.parametrize("closed", [(), ("Pump",)])
def test_a_fire_that_leans_on_a_switched_pump_says_so(closed, entered):
    project = wds.load("pumpedtown")
    peak, fire = project.requirements.load_cases
    project = set_requirements(
        project, load_cases=(peak, replace(fire, closed_links=closed, **entered)), steady_only=True
    )
    built = wds.Design(diameters={f"P{n}": project.catalogue[-1].diameter for n in range(1, 22)})
    assert ('"Fire" is checked with pump Pump running' in beside_the_verdict(project, built)) == (not closed)


def test_a_pump_that_delivers_only_in_a_later_fire_is_named_too():
    project = wds.load("pumpedtown")
    peak, fire = project.requirements.load_cases
    fire = replace(fire, closed_links=(), hydrants=("N10", "N12"))
    project = set_requirements(project, load_cases=(peak, fire), steady_only=True)
    built = wds.Design(diameters={f"P{n}": project.catalogue[-1].diameter for n in range(1, 22)})
    found = wds.assess(project, built)
    first = found.states["Fire at N10"]
    stalled = {**found.states, "Fire at N10": replace(first, flows={**first.flows, "Pump": 0.0})}
    assert "with pump Pump running" in " ".join(provisos(project, replace(found, states=stalled)))


def test_a_high_pressure_at_rest_is_named_where_no_maximum_is_asked():
    project = rated(town("S-a", head=150.0), [160.0] * 5)
    assert "At rest it reaches 150 m, at a" in beside_the_verdict(project, design("S-a"))
    assert not beside_the_verdict(set_limits(project, max_pressure=155.0), design("S-a"))


def test_the_junctions_that_a_design_adds_do_not_make_level_ground_look_forgotten():
    works = Works(cuts={"S-a": (0.5,)})
    built = wds.Design(diameters={"S-a": 0.2, "S-a.2": 0.15}, works=works)
    assert "Check the elevation" not in beside_the_verdict(town("S-a", split_pipes=True), built)
