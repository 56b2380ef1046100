from dataclasses import replace

import pytest
from builders import changed, every_design, fire, street_grid, town

import wdsdesigner as wds
from wdsdesigner.hydraulics.verdict.assessment import Judge
from wdsdesigner.model.edits.project import set_settings
from wdsdesigner.search.run import Run


def test_it_is_the_cheapest_design_that_misses_about_that_little():
    project = town("S-a a-b a-c c-d S-e", {"b": 500, "c": 1, "d": 1, "e": 1})
    with Judge(project) as judge:
        scores = judge.solver.score(every_design(judge.solver))
    whole = scores[scores["paths"] == 0]
    least = whole[whole["infeasibility"].argmin()]
    as_near = (whole["infeasibility"] <= 1.02 * least["infeasibility"]) & (whole["misses"] <= least["misses"])
    best = wds.optimize(
        replace(project, requirements=replace(project.requirements, layout=wds.Layout.FIXED)),
        evaluations=20_000,
    ).best
    assert not best.feasible
    assert best.cost == pytest.approx(whole["cost"][as_near].min())
    assert best.design.diameters["S-e"] == best.design.diameters["c-d"] == 0.08


def test_one_junction_out_of_reach_does_not_buy_the_largest_pipes_for_a_whole_town():
    project = street_grid(8)
    usual = wds.optimize(project, evaluations=20_000).best
    with Run(set_settings(changed(project, "j0_0", elevation=45.0), seconds=None, evaluations=60_000)) as run:
        *_, last = run.snapshots()
    assert [miss.place for miss in last.best.shortfalls] == ["j0_0"]
    assert last.best.shortfalls[0].amount < 5.2
    assert last.best.cost < 1.25 * usual.cost


def test_a_miss_is_plotted_with_what_it_lacks_in_every_fire():
    cases = (wds.LoadCase(), fire("abcd", 400))
    project = town("S-a a-b b-c c-d", layout="looped", load_cases=cases)
    with Run(set_settings(project, seconds=None, evaluations=3000)) as run:
        *_, last = run.snapshots()
    assert not last.may_lack_cases
    for options, score in zip(*last.front, strict=True):
        assert score["pressure"] > 0
        assert score["infeasibility"] == pytest.approx(
            wds.assess(project, last.decode(options)).infeasibility
        )
    assert last.decode(last.front.designs[-1]) == last.best.design


def test_a_hopeless_run_that_ends_by_time_is_repeated_by_its_evaluations():
    project = town("S-a a-b a-c b-c", min_pressure=90.0)
    timed = wds.optimize(project, seconds=5)
    assert timed.obstacles
    assert wds.optimize(project, evaluations=timed.evaluations).evaluations == timed.evaluations
