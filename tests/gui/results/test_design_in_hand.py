"""Whether a design still holds once the inputs change, and the run that it came from."""

from dataclasses import replace

import openpyxl
import pytest
from builders import design, town

import wdsdesigner as wds
from wdsdesigner.cli import main
from wdsdesigner.gui.state.run_control import Activity
from wdsdesigner.model.edits.designs import discard_design, step_sizes
from wdsdesigner.model.edits.network import change_links, delete
from wdsdesigner.model.edits.placing import with_every_place
from wdsdesigner.model.edits.project import set_catalogue, set_limits, set_settings
from wdsdesigner.model.settings import TradeOff


@pytest.fixture
def found(user, tmp_path, monkeypatch):
    """The best design of a run that has just ended."""
    monkeypatch.chdir(tmp_path)
    user.open("network1")
    user.run(3000)
    return user.results.selected.design


def edit(user, change, *arguments, **keywords):
    user.window.document.apply("Edit", change, *arguments, **keywords)


def on_show(user):
    user.settle()
    return user.results.selected.design.diameters


def rename(user, link):
    edit(user, change_links, {link}, lambda each: replace(each, id="Main"))


def renamed(design, link):
    return {"Main" if name == link else name: size for name, size in design.diameters.items()}


def pick_a_miss(user):
    snapshot = user.results.snapshot
    user.results.pick(miss := snapshot.decode(snapshot.front.designs[-2]))
    user.settle()
    return miss


def summary_rows(path):
    return [row[:2] for row in openpyxl.load_workbook(path)["Summary"].values if row]


def exported(user):
    user.file = "window.xlsx"
    user.window.commands["export_workbook"].trigger()
    user.settle()
    return summary_rows(user.file)


def reported(user):
    """Saves, and opens again."""
    user.file = "town.wdsd"
    assert user.window.files.save()
    user.window.document.open(wds.load("town.wdsd"), None)
    user.settle()
    main(["report", "town.wdsd", "--workbook", "line.xlsx"])
    return summary_rows("line.xlsx")


def test_the_design_stays_on_show_through_edits_and_their_undoing(user, found):
    history = user.window.document.history
    edit(user, set_limits, min_pressure=1.0)
    assert on_show(user) == found.diameters
    assert user.panel.answer.text() == "It holds under the new inputs, unchanged."
    edit(user, set_limits, min_pressure=500.0)
    edit(user, set_limits, min_pressure=45.0)  # before the last was solved
    assert (on_show(user), user.results.selected.feasible) == (found.diameters, False)
    assert user.panel.answer.text() == "It does not hold under the new inputs."
    for _ in range(3):
        history.undo()
        assert on_show(user) == found.diameters
    assert (user.panel.title.text(), user.panel.answer.isVisible()) == ("Cheapest feasible design", False)
    history.redo()
    assert (on_show(user), user.panel.title.text()) == (found.diameters, "Design from the last run")


def test_undoing_a_later_run_brings_back_the_design_that_was_in_hand(user, found):
    edit(user, set_limits, max_velocity=1.0)
    user.run(3000)
    later = on_show(user)
    user.window.document.history.undo()
    assert on_show(user) == found.diameters != later
    user.window.document.history.redo()
    assert on_show(user) == later


@pytest.mark.parametrize("kind", ["best", "picked", "kept", "what-if"])
def test_a_renamed_link_stays_in_the_design(user, found, kind):
    if kind == "picked":
        pick_a_miss(user)
    elif kind == "kept":
        user.results.keep()
        user.results.select(user.project.kept[0])
    elif kind == "what-if":
        edit(user, step_sizes, found, found.diameters, 1)
    user.settle()
    design, title = user.results.selected.design, user.panel.title.text()
    rename(user, link := next(iter(design.diameters)))
    assert on_show(user) == renamed(design, link)
    assert "adapted" not in user.panel.answer.text()
    user.window.document.history.undo()
    assert (on_show(user), user.panel.title.text()) == (design.diameters, title)


def test_a_what_if_that_is_made_before_an_edit_is_solved_starts_from_the_design(user, found):
    edit(user, set_limits, min_pressure=1.0)
    assert user.results.design() == found


def test_the_panel_and_the_report_say_that_it_was_adapted(user, found):
    link, bore = min(found.diameters.items(), key=lambda pair: pair[1])
    edit(user, set_catalogue, tuple(size for size in user.project.catalogue if size.diameter > bore))
    assert on_show(user)[link] > bore
    assert user.panel.answer.text().startswith(f"It had to be adapted to the inputs: {link}")
    user.results.keep()
    assert "adapted" in dict(reported(user))["Inputs"]


def test_a_design_that_loses_a_link_is_not_what_its_run_found(user, found):
    edit(user, delete, (), [list(found.diameters)[-1]])
    user.settle()
    assert "adapted" in user.panel.answer.text()
    assert "adapted" in dict(exported(user))["Inputs"]


def test_another_design_that_holds_is_offered_and_there_is_a_way_back(user):
    user.open("network1")
    edit(user, set_settings, trade_off=TradeOff.SURPLUS)
    user.run(10_000)
    best = on_show(user)
    edit(user, set_limits, min_pressure=user.project.requirements.limits.min_pressure + 10)
    assert (on_show(user), user.results.selected.feasible) == (best, False)
    user.press(user.panel.other)
    assert on_show(user) != best
    assert (user.results.selected.feasible, user.panel.other.isVisible()) == (True, False)
    assert user.results.in_hand.found_by.evaluations == (10_000,)
    user.press(user.panel.follow_button)
    assert on_show(user) == best


def test_the_best_of_a_front_from_an_earlier_version_stays_too(user):
    cheap, dear = design("S-a", 100), design("S-a", 200)
    project = replace(town("S-a"), front=(cheap, dear))
    user.window.document.open(replace(project, network=with_every_place(project.network)), None)
    assert on_show(user) == cheap.diameters
    edit(user, set_limits, min_pressure=59.0)
    assert on_show(user) == cheap.diameters


def test_an_edit_during_a_run_keeps_its_best_so_far(user):
    user.open("network1")
    edit(user, set_settings, seconds=None)
    user.press(user.window.run_bar.buttons["run"])
    user.until(lambda: user.results.selected and user.results.selected.feasible)
    best = user.results.selected.design
    edit(user, set_limits, min_pressure=45.0)
    assert (on_show(user), user.results.run.activity) == (best.diameters, Activity.IDLE)
    assert user.results.in_hand.found_by.was_under_way


def test_a_run_that_is_stopped_before_it_reports_leaves_the_what_if(user, found):
    edit(user, step_sizes, found, found.diameters, 1)
    user.results.start()
    user.results.run.stop()
    assert (on_show(user), user.panel.title.text()) == (user.project.what_if.diameters, "What if")


@pytest.mark.parametrize("is_picked", [False, True])
def test_the_exports_and_the_reopened_project_take_the_design_in_hand(user, found, is_picked):
    edit(user, step_sizes, found, found.diameters, 1)  # an earlier what-if, which is not in hand
    user.results.select(None)
    design = pick_a_miss(user) if is_picked else found
    edit(user, set_limits, min_pressure=45.0)
    user.settle()
    cost, in_the_window = user.panel.cost.text(), exported(user)
    assert reported(user) == in_the_window
    assert on_show(user) == design.diameters
    rows = dict(in_the_window)
    assert (rows["Construction cost"], rows["Inputs"]) == (cost, "They have changed since the run.")
    assert "not repeat" in rows["Repeating it"]


def test_each_kept_design_tells_of_its_own_run_and_one_changed_by_hand_of_none(user, found):
    reported(user)  # so the first is kept from a front that was saved
    user.results.keep()
    edit(user, set_settings, seed=5)
    user.run(2000)
    user.results.keep()
    edit(user, step_sizes, found, found.diameters, 1)
    user.settle()
    user.results.keep()
    rows = reported(user)
    assert [value for name, value in rows if name == "Seed"] == ["1", "5"]
    assert [value.split()[0] for name, value in rows if name == "Evaluations"] == ["3,000", "2,000"]
    assert [value for name, value in rows if name == "Inputs"] == ["As they were in the run."] * 2
    assert sum("repeats the run" in value for name, value in rows if name == "Repeating it") == 2
    by_hand = rows[rows.index(("How it was found: 3. Branched 3", None)) + 1 :]
    assert dict(by_hand)["Run"].startswith("None is recorded")


def test_changes_from_python_are_noticed_too(user, found):
    user.results.keep()
    project = user.project
    thicker = replace(project.kept[0], diameters=dict.fromkeys(found.diameters, 0.2))
    wds.save(set_limits(replace(project, kept=(thicker,)), min_pressure=1.0), "town.wdsd")
    main(["report", "town.wdsd", "--workbook", "line.xlsx"])
    assert dict(summary_rows("line.xlsx"))["Run"].startswith("None is recorded")
    assert wds.load("town.wdsd").front_is_stale


def test_the_ring_stays_on_the_point_of_a_design_that_no_longer_holds(user):
    user.open("hillvillage")
    user.run(3000)
    user.window.document.apply("Limit", set_limits, min_pressure=22.0)
    user.settle()
    plot, shown = user.space.plot, user.results.selected
    assert not shown.feasible
    ((across, cost),) = plot._selected_point()
    assert cost == pytest.approx(shown.cost)
    assert [across, cost] in plot._points.tolist()


def test_a_kept_design_that_is_discarded_leaves_the_hand(user, found):
    pick_a_miss(user)
    user.results.keep()
    user.results.select(user.project.kept[0])
    edit(user, discard_design, 0)
    assert (on_show(user), user.results.follows_best) == (found.diameters, True)
