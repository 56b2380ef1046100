"""The search finds designs that hold in the period, and says why where none does."""

from dataclasses import replace

import pytest
from builders import catalogue, changed, every_design, inp_project
from epanet_judge import objections

import wdsdesigner as wds
from wdsdesigner.hydraulics.verdict.assessment import Judge
from wdsdesigner.model.edits.network import offer_duplicates
from wdsdesigner.search.review import Reviewer

# Two routes for the main, of which the shorter passes a bare corner. The tower carries the peak.
TOWER = (
    "[JUNCTIONS]|S 0|C 0|A 5 7 Day|B 8 4 Day|[RESERVOIRS]|W 0|[TANKS]|T 45 3 0 5 9 0|[PUMPS]|U W S HEAD c|"
    "[CURVES]|c 16 60|[PATTERNS]|Day 0.4 1.8 1.2 0.6|[TIMES]|Pattern Timestep 6|"
    "[PIPES]|N1 S C 500 200 130|N2 C A 500 200 130|N3 S B 1300 200 130|N4 A B 300 200 130|N5 B T 200 200 130|"
    "[CONTROLS]|LINK U OPEN IF NODE T BELOW 3.5|LINK U CLOSED IF NODE T ABOVE 4.8"
)


@pytest.fixture
def tower(tmp_path):
    return replace(inp_project(tmp_path, TOWER), catalogue=catalogue((50, 100, 150)))


def test_the_search_finds_what_simulating_every_design_finds(tower, tmp_path):
    with Judge(tower) as judge:
        designs = every_design(judge.solver)
        scores = judge.solver.score(designs)
        rows = sorted(
            (row for row in range(len(designs)) if not scores["infeasibility"][row]), key=scores["cost"].item
        )
        least = next(scores["cost"][row] for row in rows if not judge.period.verdict(designs[row]).shortfalls)
    assert least > scores["cost"][rows[0]]
    best = wds.optimize(tower, evaluations=150_000).best
    wds.export(tower, tmp_path / "out.inp", best.design)
    assert (best.cost, objections(tmp_path / "out.inp", 30, tmp_path / "in.inp")) == (least, [])


def test_the_course_does_not_depend_on_threads(tower):
    one, two = (wds.optimize(tower, evaluations=40_000, threads=threads) for threads in (1, 2))
    assert (one.best.design, one.front) == (two.best.design, two.front)


def test_a_very_short_run_still_ends_with_a_design_that_holds(tower):
    assert wds.optimize(tower, evaluations=20).best.feasible


def test_a_saved_front_gives_back_its_best_though_cheaper_designs_pass_the_load_cases(tower):
    result = wds.optimize(tower, evaluations=40_000)
    steady = wds.optimize(
        replace(tower, requirements=replace(tower.requirements, steady_only=True)), evaluations=5000
    )
    front = [steady.best.design, *(point.design for point in result.front)]
    assert steady.best.cost < result.best.cost
    assert Reviewer(tower).front(front, None).best.design == result.best.design


@pytest.mark.parametrize(
    ("rows", "first", "pipes"),
    [
        ("[TANKS]|T 40 3 0 5 8 0|[PIPES]|M R A 1700 100 130|P A T 100 200 130", "Tank T runs empty", ("M",)),
        ("[PIPES]|M R A 5000 100 130", "Junction", ("M",)),
    ],
)
def test_duplicates_are_offered_along_the_pipes_that_lose_the_head(tmp_path, rows, first, pipes):
    district = "[JUNCTIONS]|A 0 4|B 0 0|[RESERVOIRS]|R 70|[PIPES]|N A B 200 100 130"
    project = changed(inp_project(tmp_path, f"{district}|{rows}"), "B", demands=(wds.Demand(flow=0.015),))
    result = wds.optimize(project, evaluations=3000)
    assert (result.best.feasible, result.duplicates) == (False, pipes)
    assert result.obstacles[0].startswith(first)
    assert "without supply" not in result.obstacles[0]
    assert wds.optimize(offer_duplicates(project, pipes), evaluations=30_000).best.feasible
