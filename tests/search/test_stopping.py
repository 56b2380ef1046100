"""How a run ends: by its time, by settling, or by a stop in the middle of slow work."""

import math
import threading

import numpy as np
import pytest
from builders import extended, street_grid

import wdsdesigner as wds
from wdsdesigner.hydraulics.epanet import loaded_model, toolkit
from wdsdesigner.hydraulics.solver import batches
from wdsdesigner.hydraulics.solver.kernels.arrays import SCORE
from wdsdesigner.model.edits.project import set_requirements, set_settings
from wdsdesigner.model.progress import Interrupted, watched_by
from wdsdesigner.search import course, watch
from wdsdesigner.search.pace import CheckPace
from wdsdesigner.search.run import Run
from wdsdesigner.search.run_to_end import run_to_end


@pytest.fixture
def hasty(monkeypatch):
    """Everything is told, and nothing goes on after a stop."""
    for name in ("_GRACE", "_QUIET", "_BETWEEN_TELLINGS"):
        monkeypatch.setattr(watch, name, -1.0)


def with_breaks(**settings):
    project = street_grid(4, breaks=wds.BreakRule(demand_share=0.7))
    return set_settings(project, **{"seconds": None, **settings})


@pytest.mark.usefixtures("hasty")
def test_a_stop_in_a_check_gives_the_last_verified_design_and_the_run_can_go_on():
    told, reports = [], []

    def is_stopped():
        return bool(reports) and told[-1].startswith("Checking break 3 of")

    with Run(with_breaks(evaluations=3000)) as run:
        reports.extend(run.snapshots(watch.Watch(is_stopped, told.append)))
        first, last = reports[0], reports[-1]
        assert told[-1].startswith("Checking break 3 of")
        assert (last.best, last.is_falling) == (first.best, True)
        assert run.result(last).front[-1].design == first.best.design
        *_, later = run.snapshots()
    assert later.best.feasible
    assert later.best.cost < first.best.cost


@pytest.mark.usefixtures("hasty")
@pytest.mark.parametrize("during", ["Setting up", "Simulating day 2", "Checking load case 1 of 1"])
def test_a_stop_before_any_design_is_checked_gives_none(during):
    project = set_requirements(extended(), steady_only=during.startswith("Checking"))
    told = [""]
    with pytest.raises(Interrupted):
        run_to_end(project, watch=watch.Watch(lambda: told[-1].startswith(during), told.append))
    assert told[-1].startswith(during)


@pytest.mark.usefixtures("hasty")
def test_a_run_that_was_stopped_in_its_first_step_can_go_on(monkeypatch):
    monkeypatch.setattr(batches, "WORK_BETWEEN_STOPS", 1)
    told = [""]
    with Run(with_breaks(evaluations=500), threads=1) as run:
        assert not list(
            run.snapshots(watch.Watch(lambda: told[-1].startswith("Solving design"), told.append))
        )
        *_, last = run.snapshots()
    assert last.best.feasible


def test_a_stop_does_not_wait_for_epanet_to_open_a_model_which_is_closed_later(monkeypatch):
    may_open, closed, open_it = threading.Event(), threading.Event(), toolkit.Toolkit.__init__
    monkeypatch.setattr(loaded_model, "_LINKS_SLOW_TO_OPEN", 1)
    monkeypatch.setattr(toolkit.Toolkit, "__init__", lambda *given: may_open.wait(20) and open_it(*given))
    close = toolkit.Toolkit.close
    monkeypatch.setattr(toolkit.Toolkit, "close", lambda model: close(model) or closed.set())
    told = []

    def give_up(doing):
        told.append(doing)
        if told.count("Opening the model in EPANET") > 1:
            raise Interrupted

    project = street_grid(3)
    with pytest.raises(Interrupted), watched_by(give_up):
        wds.assess(project, wds.Design(diameters={link.id: 0.3 for link in project.network.links}))
    may_open.set()
    assert closed.wait(20)


class Claims:
    cheapest_claim, cost = 9.0, math.inf


def test_a_slow_check_waits_for_a_design_that_is_worth_it_and_for_time_to_finish():
    pace, claims = CheckPace(5.0, claims_are_simulated=False), Claims()
    assert not pace.is_due(6.0, 100.0, claims)
    claims.cheapest_claim = 2.0
    assert not pace.is_due(6.0, 9.0, claims)
    assert pace.is_due(6.0, 100.0, claims)
    pace.note_check(6.0, 10.0)
    claims.cost = 2.0
    assert [pace.is_due(now, 100.0, claims) for now in (40.0, 70.0)] == [False, True]


@pytest.mark.parametrize(("costs", "is_falling"), [((9, 5, 5, 5), False), ((9, 5, 5, 4.9), True)])
def test_a_cost_is_falling_if_it_fell_in_the_last_half(costs, is_falling):
    trend, scores = course.Course(), np.zeros(1, SCORE)
    for work, scores["cost"] in enumerate(costs, 1):
        trend.add(work, scores)
    assert trend.is_falling() == is_falling


def test_a_search_that_has_barely_begun_says_so_though_its_cost_has_not_moved():
    assert wds.optimize(street_grid(12), evaluations=8).still_falling


def test_a_run_until_it_settles_ends_by_itself_at_the_optimum_and_repeats(monkeypatch):
    monkeypatch.setattr(course, "_WORK_TO_SETTLE", 1e6)
    one, two = (wds.optimize(wds.load("network1"), until_settled=True, threads=n) for n in (1, 2))
    assert (one.best.cost, one.still_falling) == (38_600, False)
    assert (one.evaluations, one.front) == (two.evaluations, two.front)


def test_the_first_design_that_has_been_simulated_is_shown_without_waiting():
    nothing, claimed = Claims(), Claims()
    nothing.cheapest_claim = math.inf
    pace = CheckPace(3.0, claims_are_simulated=True)
    assert not pace.is_due(2.0, 58.0, nothing)
    pace.note_check(12.0, 18.0)
    assert (pace.is_due(19.0, 41.0, nothing), pace.is_due(19.0, 41.0, claimed)) == (False, True)
