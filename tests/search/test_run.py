import itertools
import random
from dataclasses import replace

import numpy as np
import pytest
from builders import catalogue, changed, random_project, town

import wdsdesigner as wds
from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.model.checks.obstacles import find_obstacles
from wdsdesigner.model.edits.project import set_requirements, set_settings
from wdsdesigner.model.settings import RunSettings
from wdsdesigner.search.default.population import DefaultSearch
from wdsdesigner.search.paper import PaperSearch
from wdsdesigner.search.run import Run
from wdsdesigner.search.space import design_space, repair_designs

both_methods = pytest.mark.parametrize("method", ["default", "paper"])


def sample(name, layout, **more):
    return set_requirements(wds.load(name), layout=wds.Layout(layout), **more)


def constrained(seed, junctions, extra_links):
    """A random problem with every kind of link and limit."""
    dice = random.Random(seed)
    cases = (
        wds.LoadCase(),
        wds.LoadCase(name="Fire", extra_demands={"j1": 0.02}, limits=wds.Limits(min_pressure=10)),
    )
    limits = wds.Limits(
        min_pressure=40.0, max_pressure=dice.choice([None, 72.0]), max_velocity=dice.choice([None, 1.5])
    )
    layout = dice.choice(list(wds.Layout))
    project = random_project(
        seed, junctions, extra_links, layout=layout, limits=limits, load_cases=cases[: 1 + seed % 2]
    )
    kinds = [
        {"role": wds.LinkRole.REQUIRED},
        {"role": wds.LinkRole.EXISTING, "diameter": 0.125, "roughness": 100.0},
        {"min_diameter": 0.1, "max_diameter": 0.2},
        {"cost_factor": 3.0},
        {"group": "main"},
        {"group": "main", "min_diameter": 0.1},
    ]
    for link, kind in zip(dice.sample(project.network.links, len(kinds)), kinds, strict=True):
        project = changed(project, link.id, **kind)
    return project


@pytest.mark.parametrize(
    ("name", "layout", "share", "cost"),
    [
        ("network1", "branched", False, 38_600),
        ("network1", "looped", False, 41_400),
        ("network2", "branched", False, 1_672_474),
        ("network2", "looped", False, 1_958_068),
        ("network2", "looped", True, 1_945_106),
    ],
)
def test_the_default_method_reaches_the_cheapest_known_costs(name, layout, share, cost):
    best = wds.optimize(sample(name, layout, share_junctions=share), evaluations=400_000).best
    assert (best.feasible, best.cost) == (True, cost)


def test_the_default_method_matches_exhaustive_search():
    solvable = 0
    for seed in range(30):
        project = replace(constrained(seed, 4, 3), catalogue=catalogue((80, 150, 200, 300)))
        solver = CompiledSolver(project)
        space = design_space(solver)
        options = [{c["idle"], *range(c["smallest"], c["largest"] + 1)} for c in space.choices]
        scores = solver.score(repair_designs(space, np.array(list(itertools.product(*options)))))
        cheapest = scores["cost"][scores["infeasibility"] == 0].min(initial=np.inf)
        best = wds.optimize(project, evaluations=40_000).best
        if best.cost > cheapest + 0.01:  # most need no more, which keeps this test quick
            best = wds.optimize(project, evaluations=400_000).best
        assert (best.cost if best.feasible else np.inf) == pytest.approx(cheapest), seed
        assert not (find_obstacles(project) and best.feasible)
        solvable += best.feasible
    assert solvable >= 12


@pytest.mark.parametrize("make_search", [DefaultSearch, PaperSearch])
@pytest.mark.parametrize("seed", range(6))
def test_every_design_met_honours_roles_ranges_and_groups(make_search, seed):
    project = constrained(seed, 12 if seed % 3 else 70, 15)
    solver = CompiledSolver(project)
    search = make_search(solver, RunSettings(seed=seed))
    for _ in range(4):
        designs, scores = search.step(10_000)
        assert scores["infeasibility"] == pytest.approx(
            solver.score(designs)["infeasibility"], abs=0.01, rel=1e-6
        )
        for options in designs:
            assert (solver.encode(solver.decode(options)) == options).all()


@both_methods
def test_the_result_does_not_depend_on_threads(method):
    project = random_project(5, 120, 90, layout=wds.Layout.LOOPED)
    project = changed(project, "j0", supply_paths=1) if find_obstacles(project) else project
    one, three = (wds.optimize(project, method=method, evaluations=4_321, threads=n, seed=7) for n in (1, 3))
    assert (one.best.design, one.front, one.evaluations) == (three.best.design, three.front, 4_321)
    assert wds.optimize(project, method=method, evaluations=4_321, seed=8).front != one.front


@both_methods
def test_a_run_that_ended_by_time_is_repeated_by_its_evaluations(method):
    project = random_project(5, 60, 50)
    timed = wds.optimize(project, method=method, seconds=0.5, threads=2)
    assert wds.optimize(project, method=method, evaluations=timed.evaluations, threads=2).front == timed.front


@both_methods
def test_the_front_is_non_dominated_and_ends_in_the_best(method):
    result = wds.optimize(sample("network1", "looped"), method=method, evaluations=20_000)
    assert len(result.front) > 10
    for cheaper, dearer in itertools.pairwise(result.front):
        assert cheaper.cost < dearer.cost
        assert cheaper.infeasibility > dearer.infeasibility
    assert (result.front[0].cost, result.front[0].infeasibility) == (0, 256)
    assert result.front[-1].design == result.best.design


def test_a_looped_run_also_reports_the_cheapest_branched_design():
    result = wds.optimize(sample("network1", "looped"), evaluations=100_000)
    assert (result.best.cost, result.branched.cost, result.branched.feasible) == (41_400, 38_600, True)


def test_a_run_only_improves_and_can_be_continued():
    with Run(set_settings(random_project(2, 150, 100), seconds=None, evaluations=1000)) as run:
        first = list(run.snapshots())
        run.settings = replace(run.settings, evaluations=39_000)
        second = list(run.snapshots())
    costs = [snapshot.best.cost for snapshot in first + second if snapshot.best.feasible]
    assert costs == sorted(costs, reverse=True)
    assert (first[-1].evaluations, second[-1].evaluations) == (1000, 40_000)
    assert second[-1].best.cost < first[-1].best.cost


@both_methods
def test_a_run_from_a_design_is_no_worse_than_it(method):
    project = sample("network2", "looped")
    start = wds.optimize(project, evaluations=50_000).best
    assert wds.optimize(project, method=method, evaluations=200, start=start.design).best.cost <= start.cost


def test_a_claim_that_epanet_refuses_never_reaches_the_user():
    with Run(set_settings(town("S-a", {"a": 30}), seconds=None, evaluations=2000)) as run:
        run._solver.loads.pipes["resistance"] /= 1000
        *_, last = run.snapshots()
        result = run.result(last)
    assert not result.best.feasible
    assert all(point.infeasibility > 0 for point in result.front)


@both_methods
def test_with_no_feasible_design_the_nearest_miss_is_shown(method):
    result = wds.optimize(town("S-a a-b", {"b": 900}), method=method, evaluations=3000)
    assert not result.best.feasible
    assert result.best.infeasibility == pytest.approx(min(point.infeasibility for point in result.front))


def test_a_required_link_is_built_and_connected():
    project = changed(town("S-a a-b b-c", {"b": 0, "c": 0}), "b-c", role=wds.LinkRole.REQUIRED)
    assert set(wds.optimize(project, evaluations=2000).best.design.diameters) == {"S-a", "a-b", "b-c"}


def test_repeated_runs_are_the_single_runs_of_successive_seeds():
    project = wds.load("network1")
    together = wds.optimize(project, method="paper", evaluations=3000, runs=3, seed=4)
    apart = [wds.optimize(project, method="paper", evaluations=3000, seed=seed).runs[0] for seed in (4, 5, 6)]
    assert list(together.runs) == apart
    assert together.best.cost == together.statistics.best == min(record.cost for record in apart)


def test_an_error_in_finding_out_why_does_not_lose_the_nearest_miss(monkeypatch):
    monkeypatch.setattr("wdsdesigner.reports.advice.with_advice", lambda *_: 1 / 0)
    with pytest.raises(wds.EngineError) as caught:
        wds.optimize(town("S-a", min_pressure=90.0), evaluations=50)
    assert caught.value.result.best.critical_node == "a"
