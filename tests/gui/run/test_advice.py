import pytest
from paths import FILES
from window_user import Key, Modifier, legend

from wdsdesigner.model.edits.network import add_junction, offer_duplicates
from wdsdesigner.model.edits.project import choose_candidates, set_limits, set_requirements

CASES = FILES / "verdict"


def open_case(user, name):
    user.import_existing(CASES / f"{name}.inp", "20")
    user.paste(user.tabs.catalogue, (CASES / "town-prices.csv").read_text("utf-8").replace(",", "\t"))
    user.settle()


def add_extra_demand(user):
    user.enter(user.tabs.cases, 0, "Extra demands (L/s)", "A=15")


def split_in_a_customer(user):
    user.map.setFocus()
    user.key(Key.Key_X)
    user.click(user.between("R", "A"))
    user.enter(user.tabs.junctions, 1, "Elevation", "25")
    user.enter(user.tabs.junctions, 1, "Demand", "12")


@pytest.mark.parametrize("add_demand", [add_extra_demand, split_in_a_customer])
def test_today_is_no_excuse_for_new_demand(user, add_demand):
    open_case(user, "today-excuses-new-demand")
    add_demand(user)
    user.window.document.apply("Offer", offer_duplicates, ["P"])
    user.run(500)
    assert user.project.requirements.today_tolerance == 0.5
    assert (user.results.selected.feasible, list(user.results.selected.design.diameters)) == (True, ["P-dup"])


def run_behind_a_thin_main(user):
    open_case(user, "today-excuses-new-demand")
    user.window.document.apply("Junction", add_junction, (1000.0, 100.0))
    user.enter(user.tabs.junctions, 1, "Elevation", "10")
    user.enter(user.tabs.junctions, 1, "Demand", "9")
    user.map.fit()
    user.map.setFocus()
    user.key(Key.Key_L)
    user.click("A", "J1")
    user.run(500)


def test_duplicates_that_would_help_are_offered_in_one_click_and_one_undo_step(user):
    run_behind_a_thin_main(user)
    guidance, before = user.space.guidance, user.network
    assert "A design holds with duplicates beside existing pipe P." in guidance.text.text()
    user.press(guidance.duplicates)
    user.settle()
    assert user.space.selection.links == {"P-dup"}
    assert (guidance.button.text(), guidance.duplicates.isVisible()) == ("Run again", False)
    user.key(Key.Key_Z, Modifier.ControlModifier)
    assert user.network == before
    user.key(Key.Key_Y, Modifier.ControlModifier)
    user.settle()
    user.press(guidance.button)
    user.settle()
    assert (user.results.selected.feasible, guidance.isVisible()) == (True, False)


def test_advice_does_not_outlast_its_inputs(user):
    run_behind_a_thin_main(user)
    assert user.space.guidance.duplicates.isVisible()
    user.window.document.apply("Limit", set_limits, min_pressure=19.0)
    assert not user.space.guidance.duplicates.isVisible()
    assert "duplicates" not in user.space.guidance.text.text()


def test_a_tank_that_runs_empty_is_named_marked_and_explained(user):
    open_case(user, "tank-never-recovers")
    user.window.document.apply("Candidates", choose_candidates, "N*")
    user.window.document.apply("Strict", set_requirements, today_tolerance=None)
    user.run(500)
    assert user.space.guidance.text.text().startswith("Tank T runs empty at 35:56.")
    assert "pump U" in user.space.guidance.text.text()
    assert not user.space.guidance.duplicates.isVisible()
    assert {"Tank running empty", "Short of pressure"} <= set(legend(user))
    assert user.cell(user.tabs.sources, 1, "Fault") == "Tank running empty at 35:56"
    user.space.time_bar.slider.setFocus()
    user.key(Key.Key_Home)
    assert "Short of pressure" not in legend(user)
