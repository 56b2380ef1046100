"""Catalogues in which several rows share a size or a bore."""

import csv
import random
from dataclasses import replace

import pytest
from builders import changed, every_design, town

import wdsdesigner as wds
from wdsdesigner.hydraulics.verdict.assessment import Judge
from wdsdesigner.model.derived.size_names import new_pipe_names
from wdsdesigner.model.derived.sizing import sizes_in
from wdsdesigner.model.edits.designs import differences, step_sizes
from wdsdesigner.model.edits.network import set_links
from wdsdesigner.model.edits.project import set_catalogue, set_requirements, set_units
from wdsdesigner.model.results import Fault
from wdsdesigner.model.templates import empty_project, template_catalogue
from wdsdesigner.reports.exports import export_front
from wdsdesigner.reports.provisos import provisos

PE = template_catalogue("PE 100", wds.HeadLoss.HAZEN_WILLIAMS)
IRON = template_catalogue("Ductile iron", wds.HeadLoss.HAZEN_WILLIAMS)


def valley(catalogue, depth):
    project = changed(changed(town("S-a a-b b-c"), "b", elevation=-depth / 3), "c", elevation=-depth)
    return replace(project, catalogue=catalogue)


def best(project, evaluations=1500):
    return wds.optimize(project, evaluations=evaluations).best


@pytest.mark.parametrize("method", ["default", "paper"])
def test_each_pipe_has_the_weakest_class_that_bears_its_own_pressure(method):
    project = valley(PE, 180)
    names = new_pipe_names(project, wds.optimize(project, method=method, evaluations=300).best.design)
    assert [name[-5:] for name in names.values()] == ["PN 10", "PN 16", "PN 25"]


@pytest.mark.parametrize("seed", range(12))
def test_the_search_finds_the_best_of_all_combinations(seed):
    dice = random.Random(seed)
    limits = wds.Limits(min_pressure=15.0, min_velocity=0.5 if seed % 4 == 3 else None)
    project = town("S-a a-b b-c T-c", {name: dice.uniform(2, 15) for name in "abc"})
    project = changed(set_requirements(project, limits=limits), "T", head=dice.uniform(20, 110))
    for name in "abc":
        project = changed(project, name, elevation=dice.uniform(-140, 30))
    for name in ("a-b", "b-c") if seed % 3 == 0 else ():
        project = changed(project, name, group="main")
    sizes = [size for size in (*PE, *IRON) if 0.07 < size.diameter < 0.16]
    project = replace(project, catalogue=tuple(dice.sample(sizes, 11)))
    with Judge(project) as judge:
        scores = judge.solver.score(every_design(judge.solver))
    costs = scores["cost"][scores["infeasibility"] == 0]
    assert best(project, 4000).cost == pytest.approx(costs.min())


def test_rows_of_one_bore_are_told_apart_and_saved(tmp_path):
    project = valley(IRON, 400)
    found = best(project)
    assert [name[-3:] for name in new_pipe_names(project, found.design).values()] == ["C40", "C40", "C64"]
    wds.save(replace(project, kept=(found.design,)), tmp_path / "p.wdsd")
    again = wds.load(tmp_path / "p.wdsd")
    assert wds.assess(again, again.kept[0]).cost == found.cost
    by_diameters = wds.assess(project, wds.Design(diameters=found.design.diameters))
    assert by_diameters.feasible and by_diameters.cost > found.cost
    weakest = replace(
        found.design,
        specifications={k: v.replace("C64", "C40") for k, v in found.design.specifications.items()},
    )
    assert {miss.fault for miss in wds.assess(project, weakest).shortfalls} == {Fault.OVER_RATING}
    assert differences(found.design, weakest) == ([], [], ["b-c"])


def test_the_fronts_table_says_which_class_is_laid(tmp_path):
    project = valley(IRON, 400)
    export_front(project, tmp_path / "f.csv", wds.optimize(project, evaluations=500).front)
    with (tmp_path / "f.csv").open() as file:
        last = list(csv.DictReader(file))[-1]
    assert (last["size:S-a"][-3:], last["size:b-c"][-3:]) == ("C40", "C64")


def test_a_design_keeps_to_its_rows_through_edits():
    weak = tuple(size for size in IRON if size.pressure_class == "C40")
    project = valley(weak, 0)
    found = best(project)
    project = set_catalogue(replace(project, kept=(found.design,)), IRON)
    project = set_catalogue(project, tuple(replace(size, label="Grey") for size in IRON))
    project = set_links(project, [replace(link, id=f"{link.id}x") for link in project.network.links])
    assert wds.assess(project, project.kept[0]).cost == found.cost


def test_a_design_follows_an_edited_wall_and_one_too_thin_is_said_beside_the_verdict():
    project = valley(PE, 180)
    found = best(project)
    thinner = tuple(
        replace(size, diameter=round(0.95 * size.outside_diameter + size.cost / 1e6, 6)) for size in PE
    )
    edited = set_catalogue(replace(project, kept=(found.design,)), thinner)
    assert new_pipe_names(edited, edited.kept[0]) == new_pipe_names(project, found.design)
    assert "Too thin a wall" in provisos(edited, wds.assess(edited, edited.kept[0]))[0]


def test_a_deleted_row_is_not_taken_for_an_edit_of_the_next():
    project = valley(PE, 180)
    design = best(project).design
    laid = next(iter(sizes_in(project, design).values()))
    other = next(size for size in PE if size != laid and size.outside_diameter == laid.outside_diameter)
    rest = tuple(size for size in PE if size not in (laid, other))
    project = replace(project, catalogue=(laid, other, *rest), kept=(design,))
    assert set_catalogue(project, (other, *rest)).kept[0].diameters == design.diameters


def test_a_size_up_or_down_stays_in_its_class():
    project = valley(PE, 180)
    design = best(project).design
    before = new_pipe_names(project, design)["a-b"]
    larger = step_sizes(project, design, ["a-b"], 1).what_if
    after = new_pipe_names(project, larger)["a-b"]
    assert (after != before, after[-5:]) == (True, before[-5:])
    assert step_sizes(project, larger, ["a-b"], -1).what_if == design


def test_only_an_empty_project_takes_the_usual_pressure_of_its_new_units():
    us = set_units(empty_project(), flow_unit=wds.FlowUnit.GPM)
    assert us.requirements.limits.min_pressure * 0.4333 / 0.3048 == pytest.approx(35)
    assert set_units(town("S-a"), flow_unit=wds.FlowUnit.GPM).requirements.limits.min_pressure == 20
