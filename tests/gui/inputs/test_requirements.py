import pytest
from builders import epanet_heads
from window_user import Key, Modifier, choose, fill

import wdsdesigner as wds


def test_a_fire_is_added_from_the_map_then_viewed_and_exported(user, tmp_path):
    user.open("network1")
    user.click("1")
    user.click("3", modifier=Modifier.ShiftModifier)
    user.choose_from_menu("3", "fire")
    assert user.tabs.currentWidget() is user.tabs.cases
    user.enter(user.tabs.cases, 1, "Fire flow", "40")
    fire = user.project.requirements.load_cases[1]
    assert (fire.hydrants, fire.fire_flow) == (("1", "3"), 0.04)
    user.run(5000)
    assert "(" in user.panel.critical.text()
    choose(user, user.space.chooser.case, "Fire at 3")
    heads = user.results.selected.states["Fire at 3"].heads
    assert user.cell(user.tabs.junctions, 2, "Head") == f"{heads['3']:.2f}"
    user.file = tmp_path / "fire.inp"
    user.window.commands["export_case"].trigger()
    assert epanet_heads(user.file, tmp_path) == pytest.approx(heads, abs=1e-3)


def test_undo_works_from_a_field_once_its_value_is_taken(user):
    user.open("pumpedtown")
    user.go_to(user.tabs.requirements)
    fill(user, user.tabs.requirements.fields["min_pressure"], "25")
    user.key(Key.Key_Z, Modifier.ControlModifier)
    assert user.project.requirements.limits.min_pressure == 20


def test_an_unknown_hydrant_is_refused_in_its_cell(user):
    user.open("network1")
    user.enter(user.tabs.cases, 0, "Hydrants", "1 99")
    assert user.project.requirements.load_cases[0].hydrants == ()


def test_the_whole_life_cost_is_switched_on_and_broken_down(user):
    user.open("pumpedtown")
    user.run(3000)
    building = user.results.selected.cost

    def answer(dialog):
        dialog.wanted.setChecked(True)
        dialog.fields["energy_price"].setValue(0.1)
        dialog.accept()

    user.in_dialog(answer)
    user.window.commands["whole_life"].trigger()
    user.settle()
    costs = user.results.selected.costs
    assert min(costs.upkeep, costs.energy) > 0
    assert costs.construction == building
    assert f"pumping {costs.energy:,.0f}" in user.panel.costs.text()


def test_switching_units_changes_no_stored_value(user):
    user.open("network1")
    user.run()
    before, units = user.project, user.tabs.requirements.units
    user.go_to(user.tabs.requirements)
    units.setFocus()
    for _ in range(list(wds.FlowUnit).index("GPM")):
        user.key(Key.Key_Down)
    user.settle()
    assert (user.network, user.project.catalogue, user.project.requirements) == (
        before.network,
        before.catalogue,
        before.requirements,
    )
    assert (user.cell(user.tabs.links, 0, "Length"), user.cell(user.tabs.junctions, 0, "Demand")) == (
        "328.1",
        "158.50",
    )
    assert ("psi" in user.panel.critical.text(), user.results.is_stale) == (True, False)
    user.enter(user.tabs.links, 0, "Length", "1000")
    assert user.network.links[0].length == pytest.approx(304.8)
