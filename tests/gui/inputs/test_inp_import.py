from builders import epanet_heads
from paths import PUMPED
from window_user import Key

import wdsdesigner as wds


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
        "first": "The first load case is the peak demand, at 3:00.",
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
    user.go_to(user.tabs.requirements)
    user.tabs.requirements.period.click()  # off, since this model's tank runs empty on the first day
    user.run(2000)
    assert user.results.selected.feasible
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
