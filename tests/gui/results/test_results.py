from unittest.mock import Mock

import pytest
from PySide6.QtTest import QTest
from window_user import LEFT, Button, Key, Modifier, choose, fill

from wdsdesigner.gui.results import profile_panel
from wdsdesigner.gui.state.case_view import Colouring
from wdsdesigner.hydraulics.verdict import breaks
from wdsdesigner.model.edits.project import set_limits, set_settings
from wdsdesigner.model.settings import TradeOff


def test_breaks_are_asked_for_and_analysed(user):
    user.open("network1")
    user.run(5000)
    choose(user, user.space.chooser.colouring, Colouring.BREAK)
    assert user.map.map_style.shading.high >= 0.01
    panel = user.tabs.requirements
    user.go_to(panel)
    QTest.mouseClick(panel.breaks, LEFT, pos=user.pixel((6, panel.breaks.height() // 2)))
    fill(user, panel.fields["break_share"], "70")
    assert user.project.requirements.breaks.demand_share == pytest.approx(0.7)
    assert not user.results.selected.feasible
    user.run(5000)
    assert (user.results.selected.feasible, user.map.map_style.shading.high) == (True, 0)
    broken = next(iter(user.results.selected.design.diameters))
    choose(user, user.space.chooser.case, f"Break of {broken}")
    assert user.space.view_state.case_view.state.flows[broken] == 0


def test_the_plot_traces_a_trade_off_and_its_knee_can_be_picked(user):
    user.open("network1")
    front, plot = user.space.front, user.space.plot
    choose(user, front.axis, "Network resilience")
    user.run(60_000)
    cheapest = user.results.selected
    assert plot.count() > 20
    QTest.mouseClick(plot.viewport(), LEFT, pos=plot.pixel_of(plot.knee))
    user.settle()
    picked = user.results.selected
    assert picked.feasible
    assert picked.network_resilience > cheapest.network_resilience
    choose(user, front.axis, "Todini's index")
    assert user.results.snapshot.trade_off == TradeOff.TODINI
    assert plot.count() > 5


def test_the_profile_goes_to_the_critical_node_or_to_the_one_clicked(user):
    user.open("pumpedtown")
    user.run(3000)
    user.go_to(user.tabs.profile)
    assert user.tabs.profile.stations[-1].node == user.results.selected.critical_node
    user.click("Q2")
    assert user.tabs.currentWidget() is user.tabs.profile
    assert [station.node for station in user.tabs.profile.stations[-3:]] == ["Gate", "Q1", "Q2"]
    for colouring in Colouring:
        choose(user, user.space.chooser.colouring, colouring)
        user.map.repaint()
        assert user.map.map_style.shading.high > user.map.map_style.shading.low


def test_with_no_feasible_design_the_nearest_miss_says_what_it_lacks(user, tmp_path):
    user.open("network1")
    user.go_to(user.tabs.requirements)
    user.tabs.requirements.fields["max_velocity"].setFocus()
    user.type("0,3")  # and straight on to Run, without Enter
    user.run(5000)
    assert user.panel.title.text().startswith("Nearest miss")
    assert "above the maximum velocity" in user.panel.detail.text()
    user.file, user.answers = tmp_path / "miss.inp", [Button.Yes]
    user.press(user.panel.export_button)
    assert "not feasible" in user.messages[0]
    assert "NOT FEASIBLE" in user.file.read_text()


def test_what_if_keep_compare_and_run_from_a_kept_design(user):
    user.open("network1")
    user.run()
    best = user.results.selected
    user.press(user.panel.keep_button)
    built = next(link for link in user.network.links if link.id in best.design.diameters and link.end == "9")
    unbuilt = next(link for link in user.network.links if link.id not in best.design.diameters)
    user.click(user.between(built.start, built.end))
    user.map.setFocus()
    user.key(Key.Key_Minus)
    user.settle()
    assert (user.panel.title.text(), user.panel.cost.text()) == ("What if", "$37,600")
    assert user.results.selected.min_surplus < 0
    user.choose_from_menu(user.between(unbuilt.start, unbuilt.end), "What if", "100 mm")
    user.settle()
    assert user.panel.cost.text() == "$40,800"
    user.press(user.panel.keep_button)
    user.settle()
    user.enter(user.tabs.kept, 0, "Name", "Cheapest")
    user.settle()
    user.click_cell(user.tabs.kept, 0, "Cost")
    user.click_cell(user.tabs.kept, 1, "Cost", Modifier.ControlModifier)
    user.press(user.tabs.kept.buttons["Compare"])
    user.settle()
    assert user.panel.comparison.text() == "Cheapest: $2,200 more; 1 added, 0 dropped, 1 resized"
    assert [k.id for k, added in zip(user.network.links, user.map.map_style.added, strict=True) if added] == [
        unbuilt.id
    ]

    user.window.document.apply("Budget", set_settings, evaluations=5)
    user.click_cell(user.tabs.kept, 0, "Cost")
    user.press(user.tabs.kept.buttons["Run from this"])
    user.settle()
    assert (user.results.snapshot.evaluations, user.results.selected.cost) == (5, best.cost)


def test_a_what_if_in_the_table_is_undone(user):
    user.open("network1")
    user.run()
    user.enter(user.tabs.links, 11, "Size", "320")
    user.settle()
    assert user.results.selected.design.diameters["8-9"] == 0.32
    user.key(Key.Key_Z, Modifier.ControlModifier)
    user.settle()
    assert user.panel.cost.text() == "$38,600"


def counted_calls(monkeypatch, module, name):
    monkeypatch.setattr(module, name, spy := Mock(wraps=getattr(module, name)))
    return spy


def test_a_click_on_the_map_only_follows_the_way_to_its_node(user, monkeypatch):
    user.open("pumpedtown")
    user.run(3000)
    user.go_to(user.tabs.profile)
    spies = [counted_calls(monkeypatch, profile_panel, name) for name in ("Profiles", "greatest_losses")]
    for node in ("Q1", "Q2"):
        user.click(node)
        assert user.tabs.profile.stations[-1].node == node
    assert [spy.call_count for spy in spies] == [0, 0]
    user.window.document.apply("Lower", set_limits, min_pressure=1.0)
    user.settle()
    assert [spy.call_count for spy in spies] == [1, 1]


def test_a_design_that_is_selected_again_keeps_its_results_until_the_inputs_change(user, monkeypatch):
    analyses = counted_calls(monkeypatch, breaks, "demand_left_short")
    user.open("network1")
    user.run(5000)
    best, snapshot = user.results.selected, user.results.snapshot
    choose(user, user.space.chooser.colouring, Colouring.BREAK)
    first = user.space.view_state.case_view.left_short
    user.results.select(snapshot.decode(snapshot.front.designs[-2]))
    user.settle()
    assert user.space.view_state.case_view.left_short != first
    user.results.select(best.design)
    assert user.results.selected is best
    assert (user.space.view_state.case_view.left_short, analyses.call_count) == (first, 2)
    user.window.document.apply("Raise", set_limits, max_velocity=0.01)
    user.settle()
    assert not user.results.selected.feasible
    assert user.space.view_state.case_view.left_short is not first
