from dataclasses import replace
from unittest.mock import Mock

import pytest
from builders import epanet_heads
from PySide6.QtCore import QPoint, QPointF
from PySide6.QtTest import QTest
from window_user import LEFT, Key, choose, legend

from wdsdesigner.gui.results import design_panel
from wdsdesigner.gui.state.run_control import Activity
from wdsdesigner.hydraulics import timeline
from wdsdesigner.model.edits.designs import step_sizes
from wdsdesigner.model.edits.project import set_limits, set_requirements, set_settings, set_units
from wdsdesigner.model.results import Fault, Shortfall
from wdsdesigner.model.units import FOOT, FlowUnit, show_minutes

HOUR = 3600


@pytest.fixture
def town(user):
    user.open("pumpedtown")
    user.run(20_000)
    return user


def slide(user, *keys):
    user.space.time_bar.slider.setFocus()
    for key in keys:
        user.key(key)


def row_of(user, name):
    return [junction.id for junction in user.network.junctions].index(name)


def plotted(plot):
    return {name: curve.yData for name, curve in plot.curves.items() if curve.yData is not None}


def test_a_project_without_a_period_shows_nothing_of_time(user):
    user.open("network1")
    assert user.space.view_state.case_view is None
    user.run(2000)
    user.go_to(user.tabs.requirements)
    assert not user.tabs.isTabVisible(user.tabs.indexOf(user.tabs.period))
    for widget in (user.space.time_bar, user.space.chooser.case, user.tabs.requirements.period):
        assert not widget.isVisible()


def test_the_map_tables_profile_and_export_follow_the_slider(town, tmp_path):
    slide(town, Key.Key_Home)
    at_midnight = town.map.map_style.shading
    slide(town, Key.Key_PageUp, Key.Key_Right)
    assert (town.space.time_bar.time.text(), town.space.chooser.case.currentText()) == (
        "7:00, day 1",
        "Period at 7:00",
    )
    shading = town.map.map_style.shading
    assert shading.values[row_of(town, "N10")] < at_midnight.values[row_of(town, "N10")]
    assert shading.caption() == at_midnight.caption()
    town.file = tmp_path / "moment.inp"
    town.window.commands["export_case"].trigger()
    head = epanet_heads(town.file, tmp_path)["N10"]
    assert float(town.cell(town.tabs.junctions, row_of(town, "N10"), "Head")) == pytest.approx(head, abs=0.02)
    town.click("N10")
    town.go_to(town.tabs.profile)
    assert town.tabs.profile.title.text().endswith("N10 at 7:00")
    assert town.tabs.profile.stations[-1].head == pytest.approx(head, abs=0.02)
    choose(town, town.space.chooser.case, "Fire at N10")
    assert town.space.time_bar.time.text() == "Load case"


def test_the_critical_node_has_its_hour_and_one_click_goes_there(user):
    user.open("pumpedtown")
    user.window.document.apply(
        "No fire", set_requirements, load_cases=user.project.requirements.load_cases[:1]
    )
    user.run(20_000)
    design = user.results.selected
    hour = show_minutes(design.critical_time)
    assert user.panel.critical.text().endswith(f"at {hour}")
    slide(user, Key.Key_Home)
    user.press(user.space.time_bar.critical)
    assert user.space.view_state.case_view.time == design.critical_time
    slide(user, Key.Key_Home)
    user.press(user.panel.critical)
    assert user.space.selection.nodes == {design.critical_node}
    assert user.space.chooser.case.currentText() == f"Governing: {hour}"


def test_the_new_works_have_a_critical_node_of_their_own(town):
    assert not town.panel.new_works.isVisible()
    town.window.document.apply("Strict", set_requirements, today_tolerance=None)
    town.enter(town.tabs.junctions, row_of(town, "Hill"), "Min pressure", "60")
    town.settle()
    own = town.results.selected.new_works.node
    assert (town.results.selected.critical_node, own[0]) == ("Hill", "N")
    assert "Critical in the new works" in legend(town)
    town.press(town.panel.new_works)
    assert town.space.selection.nodes == {own} == {town.map.map_style.critical_in_new_works}


def test_a_timeline_is_never_shown_for_another_design_or_other_inputs(town):
    view_state, document = town.space.view_state, town.window.document
    slide(town, Key.Key_Home, Key.Key_PageUp)
    best = town.results.selected.design
    shown = []
    view_state.changed.connect(lambda: shown.append((town.results.selected, view_state.timelines.design)))
    first, heads = view_state.timeline, view_state.case_view.state.heads
    document.apply("What if", step_sizes, best, list(best.diameters), 1)
    town.settle()
    assert all(design.design == best for design, course in shown if course is first)
    assert view_state.case_view.time == 6 * HOUR
    assert view_state.case_view.state.heads["N10"] > heads["N10"]
    document.apply("Limit", set_limits, min_pressure=21.0)
    assert (view_state.timelines.design, view_state.case_view) == (None, None)


def test_nothing_is_simulated_until_a_run_ends(user, monkeypatch):
    simulations = Mock(wraps=timeline.design_timeline)
    monkeypatch.setattr(timeline, "design_timeline", simulations)
    user.open("pumpedtown")
    user.window.document.apply("Budget", set_settings, seconds=60.0)
    user.press(user.window.run_bar.buttons["run"])
    user.until(lambda: user.results.snapshot and user.results.snapshot.best.feasible)
    user.qtbot.wait(500)
    assert user.results.run.activity == Activity.RUNNING
    assert (simulations.call_count, user.space.time_bar.slider.isEnabled()) == (0, False)
    user.press(user.window.run_bar.buttons["stop"])
    user.settle()
    assert (simulations.call_count, user.space.time_bar.slider.isEnabled()) == (1, True)


def test_levels_and_pressures_are_plotted_beside_todays_in_the_projects_units(town):
    page = town.tabs.period
    town.go_to(page)
    assert page.junction_title.text() == f"Junction {town.results.selected.critical_node}, the critical node"
    levels, tank = plotted(page.levels), town.network.sources[-1].tank
    assert (levels["Minimum"][0], levels["Top"][0]) == (tank.min_level, tank.max_level)
    assert levels["Design"].mean() < levels["Today"].mean()
    assert set(plotted(page.pressures)) == {"Design", "Required"}  # a new junction has no today
    town.click("B2")
    assert (town.tabs.currentWidget(), page.junction_title.text()) == (page, "Junction B2")
    pressures = plotted(page.pressures)
    assert pressures["Required"][0] == 20 < pressures["Design"].min() < pressures["Today"].min()
    town.window.document.apply("Units", set_units, flow_unit=FlowUnit.GPM)
    town.settle()
    assert plotted(page.levels)["Top"][0] == pytest.approx(tank.max_level / FOOT)


def test_the_cursor_and_the_slider_move_together(town):
    page = town.tabs.period
    town.go_to(page)
    slide(town, Key.Key_Home, Key.Key_PageUp)
    assert page.levels.time_cursor.value() == page.pressures.time_cursor.value() == 6
    pixel = page.levels.mapFromScene(page.levels.getViewBox().mapViewToScene(QPointF(55.5, 3)))
    QTest.mouseClick(page.levels.viewport(), LEFT, pos=pixel)
    assert town.space.time_bar.slider.value() == pytest.approx(55.5 * HOUR, abs=HOUR / 2)
    slider = town.space.time_bar.slider
    QTest.mouseClick(slider, LEFT, pos=QPoint(slider.width() * 2 // 5, 8))
    assert page.levels.time_cursor.value() == pytest.approx(168 * 2 / 5, abs=2)
    page.one_day.click()
    assert page.pressures.viewRange()[0] == pytest.approx([48, 72], abs=1)


def test_faults_at_pumps_and_valves_have_their_nouns(town):
    valve = next(link.id for link in town.network.links if link.device and link.id != "Pump")
    misses = (
        Shortfall(fault=Fault.PUMP_BEYOND_CURVE, place="Pump", amount=1, time=7 * HOUR),
        Shortfall(fault=Fault.VALVE_FALLS_SHORT, place=valve, amount=1),
    )
    town.results.selected = replace(town.results.selected, feasible=False, shortfalls=misses)
    town.results.selection_changed.emit()
    town.map.repaint()
    assert legend(town)[-2:] == ["Pump beyond the end of the curve", "Valve unable to deliver the setting"]
    row = [link.id for link in town.network.links].index("Pump")
    assert town.map.map_style.faulty_devices[row]
    assert town.cell(town.tabs.links, row, "Fault") == "Pump beyond the end of the curve at 7:00"


def test_many_provisos_scroll_and_cover_nothing(town, monkeypatch):
    digest, many = design_panel.digest, ["A <long> proviso. " * 8] * 12
    monkeypatch.setattr(design_panel, "digest", lambda *asked: digest(*asked)._replace(provisos=many))
    size, panel = town.window.size(), town.panel
    town.results.selection_changed.emit()
    town.until(lambda: panel.detail.verticalScrollBar().maximum())
    town.until(lambda: panel.detail.geometry().bottom() < panel.critical.y())
    assert (panel.proviso_count.text(), town.window.size()) == ("with 12 provisos", size)
    assert panel.height() < town.space.front.height()
