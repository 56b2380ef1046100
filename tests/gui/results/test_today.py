from dataclasses import replace
from unittest.mock import Mock

import pytest
from builders import epanet_heads
from paths import FILES
from window_user import Key, choose, legend

from wdsdesigner.gui.state.case_view import TODAYS_COLOURINGS
from wdsdesigner.hydraulics import timeline
from wdsdesigner.model.edits.network import add_junction
from wdsdesigner.model.edits.project import set_limits

CASES = FILES / "verdict"
TANK_TOWN = CASES / "tank-never-recovers.inp"


@pytest.fixture
def simulations(monkeypatch):
    counted = Mock(wraps=timeline.todays_timeline)
    monkeypatch.setattr(timeline, "todays_timeline", counted)
    return counted


def test_a_model_shows_its_lowest_pressures_before_there_is_anything_to_design(user, tmp_path):
    user.import_existing(TANK_TOWN)
    assert (user.project.catalogue, user.results.selected) == ((), None)
    assert user.panel.title.text() == "Today: no design yet"
    assert legend(user)[-1].startswith("Lowest pressure today")
    lowest = float(user.cell(user.tabs.junctions, 1, "Lowest today"))
    assert user.map.map_style.shading.values[1] == pytest.approx(lowest, abs=0.01)
    assert (
        user.panel.lowest.text() == f"N1, {lowest:.2f} m at {user.cell(user.tabs.junctions, 1, 'Lowest at')}"
    )
    user.space.time_bar.slider.setFocus()
    user.key(Key.Key_Home)
    assert user.space.chooser.case.currentText() == "Today at 0:00"
    head = epanet_heads(TANK_TOWN, tmp_path)["N1"]
    assert float(user.cell(user.tabs.junctions, 1, "Pressure")) == pytest.approx(head - 10, abs=0.01)
    for colouring in TODAYS_COLOURINGS:
        choose(user, user.space.chooser.colouring, colouring)
        assert legend(user)[-1].startswith(f"{colouring} today".replace("Size", "Bore"))
    user.go_to(user.tabs.period)
    assert user.tabs.period.levels.curves["Today"].yData[0] == pytest.approx(3)
    assert user.tabs.period.levels.curves["Design"].yData is None
    assert not user.window.commands["export"].isEnabled()


def test_a_model_with_one_steady_state_shows_it_without_a_slider(user):
    user.import_existing(CASES / "today-excuses-new-demand.inp")
    assert float(user.cell(user.tabs.junctions, 0, "Pressure")) == pytest.approx(39, abs=0.1)
    assert not (user.space.time_bar.isVisible() or user.space.chooser.case.isVisible())


def test_edits_that_leave_today_as_it_is_do_not_simulate_it_again(user, simulations):
    user.import_existing(TANK_TOWN)
    lowest = user.cell(user.tabs.junctions, 0, "Lowest today")
    user.window.document.apply("Junction", add_junction, (5.0, 5.0))
    user.window.document.apply("Limit", set_limits, min_pressure=20.0)
    user.enter(user.tabs.junctions, 0, "Demand", "30")
    user.enter(user.tabs.junctions, 0, "Junction", "Market")
    user.settle()
    assert (user.network.junctions[0].id, simulations.call_count) == ("Market", 1)
    assert [user.cell(user.tabs.junctions, row, "Lowest today") for row in (0, 2)] == [lowest, ""]


def test_without_a_file_today_is_the_existing_pipes_and_follows_their_edits(user, simulations):
    user.import_existing(CASES / "today-excuses-new-demand.inp")
    user.window.document.open(replace(user.project, network=replace(user.network, origin=None)), None)
    user.settle()
    simulations.reset_mock()
    user.window.document.apply("Junction", add_junction, (5.0, 5.0))
    user.settle()
    assert simulations.call_count == 0
    user.enter(user.tabs.sources, 0, "Head", "60")
    user.settle()
    assert float(user.cell(user.tabs.junctions, 0, "Pressure")) == pytest.approx(49, abs=0.1)


def test_a_supply_that_fails_today_is_said_and_kept_out_of_the_lowest_pressures(user, tmp_path):
    weak = tmp_path / "weak.inp"
    weak.write_text(TANK_TOWN.read_text("utf-8").replace("c 18.5 47", "c 8 47"), "utf-8")
    user.import_existing(weak)
    assert "The supply fails at" in user.panel.detail.text()
    assert "with tank T empty" in user.panel.detail.text()
    assert float(user.cell(user.tabs.junctions, 1, "Lowest today")) > 30


def test_another_project_shows_nothing_of_the_last_ones_day(user):
    user.import_existing(TANK_TOWN)
    user.go_to(user.tabs.period)
    user.window.files.open("network1")
    assert (user.space.view_state.timelines.today, user.map.map_style.shading) == (None, None)
    assert user.tabs.currentWidget() is user.tabs.junctions
