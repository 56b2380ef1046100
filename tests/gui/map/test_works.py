"""Tanks, pumps, valves and patterns, drawn and typed in the window."""

import pytest
from epanet_judge import objections
from window_user import Key, Modifier, legend

import wdsdesigner as wds
from wdsdesigner.model.edits.project import set_catalogue
from wdsdesigner.model.templates import template_catalogue


def tabs_on_show(user):
    return {user.tabs.tabText(n) for n in range(user.tabs.count()) if user.tabs.isTabVisible(n)}


def use(user, tool):
    user.window.commands[tool].trigger()


def draw_a_village(user):
    """In the worst order: levels and demands come last."""
    user.start_new()
    tabs = user.tabs
    assert tabs_on_show(user).isdisjoint({"Tanks", "Pumps", "Valves", "Patterns"})
    use(user, "source")
    user.click((80, 300))
    use(user, "junction")
    user.click((520, 150), (640, 260), (740, 150))
    user.key(Key.Key_T)
    user.click((400, 80))
    use(user, "link")
    user.click("T1", "J1", "J1", "J2", "J2", "J3")
    use(user, "pump")
    user.click("R1", "T1")
    user.enter(tabs.sources, 0, "Ground", "100")
    user.enter(tabs.sources, 0, "Head", "70")
    user.enter(tabs.tanks, 0, "Ground", "130")
    user.click_cell(tabs.junctions, 0, "Elevation")
    user.paste(tabs.junctions, "125\t0.6\n110\t0.8\n100\t0.6")
    use(user, "Village")
    user.window.document.apply("Prices", set_catalogue, template_catalogue("PE 100", user.network.head_loss))
    user.settle()


def test_a_borehole_scheme_is_drawn_designed_and_holds_for_a_week(user, tmp_path):
    draw_a_village(user)
    tabs = user.tabs
    assert [user.cell(tabs.pumps, 0, title) for title in ("Duty flow", "Switched by")] == ["3.00", "T1"]
    assert user.cell(tabs.tanks, 0, "Volume") == "87.0"
    assert user.project.requirements.load_cases[0].time == 7 * 3600
    assert user.network.junctions[-1].elevation == 100  # the pump's outlet
    assert user.space.view_state.case_view is None  # nothing stands today
    user.run(2000)
    assert user.results.selected.feasible
    assert {"Pump", "Tank"} <= set(legend(user))
    wds.export(user.project, tmp_path / "village.inp", user.results.selected.design)
    assert "168:00" in (tmp_path / "village.inp").read_text()
    assert objections(tmp_path / "village.inp", 20.0, customers=["J1", "J2", "J3"]) == []


def test_a_typed_value_stays_and_a_cleared_one_follows_again(user):
    draw_a_village(user)
    tabs = user.tabs
    user.enter(tabs.pumps, 0, "Duty flow", "5")
    user.enter(tabs.tanks, 0, "Volume", "50")
    user.enter(tabs.junctions, 0, "Demand", "2.6")
    assert (user.cell(tabs.pumps, 0, "Duty flow"), user.cell(tabs.tanks, 0, "Volume")) == ("5.00", "50.0")
    user.click_cell(tabs.pumps, 0, "Duty flow")
    user.key(Key.Key_Delete)
    assert user.cell(tabs.pumps, 0, "Duty flow") == "6.00"
    user.enter(tabs.tanks, 0, "Top level", "2")
    user.enter(tabs.tanks, 0, "Tank", "Tower")
    cells = [user.cell(tabs.pumps, 0, title) for title in ("Switched by", "On below", "Off above")]
    assert cells == ["Tower", "1.00", "1.90"]
    user.enter(tabs.pumps, 0, "Curve (L/s @ m)", "0@90 3@95")
    assert "falls" in tabs.pumps.table.reason.text()
    user.key(Key.Key_Escape)
    user.enter(tabs.patterns, 0, "3:00", "4")
    user.enter(tabs.patterns, 0, "Pattern", "Ours")
    assert user.project.requirements.load_cases[0].time == 3 * 3600
    assert user.cell(tabs.junctions, 0, "Pattern") == "Ours"
    user.click_cell(tabs.patterns, 0, "Pattern")
    user.press(tabs.patterns.buttons["Remove"])
    assert "still used by nodes J1, J2, J3" in tabs.patterns.table.reason.text()


def test_a_valve_is_dropped_picked_reversed_and_deleted(user):
    draw_a_village(user)
    before, middle = user.network, user.between("J2", "J3")
    use(user, "prv")
    user.click(middle)
    assert user.tabs.currentWidget() is user.tabs.valves
    bar = user.tabs.tabBar()
    assert bar.tabRect(user.tabs.indexOf(user.tabs.problems)).right() <= bar.width()
    user.enter(user.tabs.valves, 0, "Elevation", "108")
    assert [j.elevation for j in user.network.junctions[-2:]] == [108, 108]
    use(user, "select")
    user.click((20, 20))
    user.choose_from_menu(middle, "Reverse")
    assert user.network.links[-1].start == "PRV1.out"
    user.key(Key.Key_Z, Modifier.ControlModifier)
    user.click(middle)
    use(user, "delete")
    assert [(k.id, k.start, k.end) for k in user.network.links] == [
        (k.id, k.start, k.end) for k in before.links
    ]
    assert [k.length for k in user.network.links] == pytest.approx([k.length for k in before.links])
    assert "Valves" not in tabs_on_show(user)
