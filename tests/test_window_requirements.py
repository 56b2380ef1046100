from pathlib import Path

import pytest
from builders import epanet_heads
from PySide6.QtTest import QTest
from window_user import LEFT, Key, Modifier

import wdsdesigner as wds
from wdsdesigner.gui.sight import Colouring
from wdsdesigner.model.project import TradeOff

PUMPED = Path(__file__).parent / "files" / "pumped.inp"


def choose(user, box, text):
    """With the keyboard, which works the same on every platform."""
    assert box.isVisible()
    for _ in range(box.count()):
        if box.currentText() != text:
            QTest.keyClick(box, Key.Key_Down if box.findText(text) > box.currentIndex() else Key.Key_Up)
    assert box.currentText() == text
    user.settle()


def fill(user, field, text):
    field.setFocus()
    field.selectAll()
    user.type(text + "\n")
    user.settle()


def test_a_real_model_is_imported_extended_and_given_back(user, tmp_path):
    seen = {}

    def answer(dialog):
        seen.update(
            links=dialog.figures["Links"].text(), time=dialog.time.text(), first=dialog.notices.item(0).text()
        )
        assert dialog.existing.isChecked()
        dialog.pressure.setFocus()
        user.type("15\n")

    user.in_dialog(answer)
    user.open(PUMPED)
    user.back_from_dialog()
    assert seen == {
        "links": "7 pipes, 1 pump, 1 valve, 1 check valve",
        "time": "3:00",
        "first": "Designs are made for the peak demand, at 3:00.",
    }
    assert user.project.requirements.today_tolerance == 0.5
    user.press(user.space.guidance.button)
    user.click("B")
    user.double_click(user.map.pixel_of("B").toPoint() + user.pixel((30, 90)))
    user.settle()
    row = len(user.network.junctions) - 1
    assert user.cell(user.tabs.junctions, row, "Elevation") == ""
    for title, text in (("Elevation", "22"), ("Demand", "2")):
        user.enter(user.tabs.junctions, row, title, text)
    user.paste(user.tabs.catalogue, "Diameter (mm)\tPrice\tRoughness\n50\t20\t130\n80\t30\t130")
    user.map.setFocus()
    user.key(Key.Key_V)
    user.choose_from_menu(user.between("A", "C"), "Offer parallel")
    user.run(2000)
    assert user.study.selected.feasible
    assert [link.id for link in user.network.links[-2:]] == ["P1", "M4-dup"]
    user.file = tmp_path / "out.inp"
    user.press(user.panel.export_button)
    assert "J1" in epanet_heads(user.file, tmp_path)
    assert "NODE C school" in user.file.read_text("utf-8")


def test_cancelling_the_import_or_a_bad_time_opens_nothing(user):
    def answer(dialog):
        dialog.time.setFocus()
        user.type("x\n")
        assert "is not a time" in dialog.error.text()
        assert dialog.isVisible()

    user.in_dialog(answer)
    user.open(PUMPED)
    assert not user.window.document.is_open


def test_a_pump_cannot_be_made_a_candidate(user):
    user.open("pumpedtown")
    row = [link.id for link in user.network.links].index("Pump")
    user.enter(user.tabs.links, row, "Role", "c")
    assert user.network.links[row].role == wds.LinkRole.EXISTING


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
    heads = user.study.selected.states["Fire at 3"].heads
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


def test_a_junction_becomes_a_source_whose_head_must_be_given(user):
    user.open("pumpedtown")
    user.map.setFocus()
    user.key(Key.Key_R)
    user.click("Intake")
    user.settle()
    assert [source.id for source in user.network.sources] == ["River", "Tower", "Intake"]
    assert "no head for source Intake" in user.space.guidance.text.text()
    user.enter(user.tabs.sources, 2, "Head", "101")
    user.run(3000)
    assert user.study.selected.feasible


def test_an_unknown_hydrant_is_refused_in_its_cell(user):
    user.open("network1")
    user.enter(user.tabs.cases, 0, "Hydrants", "1 99")
    assert user.project.requirements.load_cases[0].hydrants == ()


def test_breaks_are_asked_for_and_analysed(user):
    user.open("network1")
    user.run(5000)
    choose(user, user.space.chooser.colouring, Colouring.BREAK)
    assert user.map.look.shading.high >= 0.01
    panel = user.tabs.requirements
    user.go_to(panel)
    QTest.mouseClick(panel.breaks, LEFT, pos=user.pixel((6, panel.breaks.height() // 2)))
    fill(user, panel.fields["break_share"], "70")
    assert user.project.requirements.breaks.demand_share == pytest.approx(0.7)
    assert not user.study.selected.feasible
    user.run(5000)
    assert (user.study.selected.feasible, user.map.look.shading.high) == (True, 0)
    broken = next(iter(user.study.selected.design.diameters))
    choose(user, user.space.chooser.case, f"Break of {broken}")
    assert user.space.viewing.sight.state.flows[broken] == 0


def test_the_plot_traces_a_trade_off_and_its_knee_can_be_picked(user):
    user.open("network1")
    front, plot = user.space.front, user.space.plot
    choose(user, front.axis, "Network resilience")
    user.run(60_000)
    cheapest = user.study.selected
    assert plot.count() > 20
    QTest.mouseClick(plot.viewport(), LEFT, pos=plot.pixel_of(plot.knee))
    user.settle()
    picked = user.study.selected
    assert picked.feasible
    assert picked.network_resilience > cheapest.network_resilience
    choose(user, front.axis, "Todini's index")
    assert user.study.snapshot.trade_off == TradeOff.TODINI
    assert plot.count() > 5


def test_the_profile_goes_to_the_critical_node_or_to_the_one_clicked(user):
    user.open("pumpedtown")
    user.run(3000)
    user.go_to(user.tabs.why)
    assert user.tabs.why.stations[-1].node == user.study.selected.critical_node
    user.click("Q2")
    assert user.tabs.currentWidget() is user.tabs.why
    assert [station.node for station in user.tabs.why.stations[-3:]] == ["Gate", "Q1", "Q2"]
    for colouring in Colouring:
        choose(user, user.space.chooser.colouring, colouring)
        user.map.repaint()
        assert user.map.look.shading.high > user.map.look.shading.low


def test_the_whole_life_cost_is_switched_on_and_broken_down(user):
    user.open("pumpedtown")
    user.run(3000)
    building = user.study.selected.cost

    def answer(dialog):
        dialog.wanted.setChecked(True)
        dialog.fields["energy_price"].setValue(0.1)
        dialog.accept()

    user.in_dialog(answer)
    user.window.commands["whole_life"].trigger()
    user.settle()
    costs = user.study.selected.costs
    assert min(costs.upkeep, costs.energy) > 0
    assert costs.construction == building
    assert f"pumping {costs.energy:,.0f}" in user.panel.costs.text()
