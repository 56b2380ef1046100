import pytest
from builders import epanet_heads
from paths import FILES, PUMPED
from window_user import Key, Modifier, choose, fill, legend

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


def test_the_maximum_holds_at_rest_only_in_projects_that_the_window_makes(user, tmp_path):
    def holds():
        assert (
            user.tabs.requirements.at_rest.isChecked() == user.project.requirements.max_pressure_holds_at_rest
        )
        return user.project.requirements.max_pressure_holds_at_rest

    user.start_new()
    assert (holds(), user.window.document.has_unsaved_work()) == (True, False)
    user.import_existing(PUMPED)
    assert holds()
    for source in ("network1", FILES / "format-1.wdsd"):
        user.open(source)
        assert not holds()


def test_a_limit_at_rest_is_set_and_its_faults_are_marked(user):
    user.open("pumpedtown")
    user.run(5000)
    panel = user.tabs.requirements
    user.go_to(panel)
    fill(user, panel.fields["max_static_pressure"], "30")
    assert user.project.requirements.max_static_pressure == 30
    assert "Above the maximum pressure at rest" in legend(user)
    panel.at_rest.click()
    asked = user.project.requirements
    assert (asked.max_static_pressure, asked.max_pressure_holds_at_rest) == (30, True)


def test_the_period_can_be_left_unchecked_and_the_verdict_says_so(user):
    user.open("pumpedtown")
    user.go_to(user.tabs.requirements)
    user.tabs.requirements.period.click()
    user.run(20_000)
    assert user.project.requirements.steady_only
    assert not user.space.time_bar.isVisible()
    assert "Only steady states were checked" in user.panel.detail.text()
    assert user.panel.proviso_count.text() == "with 1 proviso"
