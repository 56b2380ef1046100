import math

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QImage, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from window_user import LEFT, Key, Modifier

import wdsdesigner as wds
from wdsdesigner.model.network import base_demand

PRICES = """Prices 2027
Price (€/m)\tDiameter (mm)\tRoughness
31,50\t80\t140
42\t110\t140
68,25\t160\t140
1.250,00\t400\t140
"""


def ends(user):
    return [(link.start, link.end) for link in user.network.links]


def draw_three_nodes(user):
    user.start_new()
    user.key(Key.Key_R)
    user.click((100, 100))
    user.key(Key.Key_J)
    user.click((300, 100), (300, 300))


def test_a_new_user_designs_a_town_from_nothing(user, tmp_path):
    user.start_new()
    guide = user.space.guidance
    user.press(guide.button)
    user.click((60, 70))
    user.press(guide.button)
    user.click(*((140 + 90 * (i % 5) + i % 3 * 9, 80 + 80 * (i // 5) + i % 4 * 7) for i in range(20)))
    user.in_dialog(lambda dialog: user.map.preview is not None and user.type("\n"))
    user.press(guide.button)
    user.back_from_dialog()
    user.settle()
    assert 40 < len(user.network.links) <= 3 * 21 - 6
    user.in_dialog(lambda dialog: user.type("2,5\n"))
    user.press(guide.button)
    user.back_from_dialog()
    user.press(guide.button)
    user.paste(user.tabs.catalogue, PRICES)
    assert [(size.diameter, size.cost) for size in user.project.catalogue] == [
        (0.08, 31.5),
        (0.11, 42),
        (0.16, 68.25),
        (0.4, 1250),
    ]
    user.run()
    found = user.study.selected
    assert found.feasible
    link = next(link for link in user.network.links if found.design.diameters.get(link.id) == 0.08)
    user.click(user.between(link.start, link.end))
    user.key(Key.Key_Plus)
    user.settle()
    assert user.study.selected.cost == pytest.approx(found.cost + link.length * 10.5)
    user.file = tmp_path / "Hillside"
    user.key(Key.Key_S, Modifier.ControlModifier)
    assert wds.load(tmp_path / "Hillside.wdsd") == user.project
    assert (user.project.name, user.window.isWindowModified(), user.messages) == ("Hillside", False, [])


def test_drawing_links_with_bends_snapping_and_new_ends(user):
    draw_three_nodes(user)
    user.key(Key.Key_L)
    user.click((103, 97), (200, 200), (150, 250))
    user.key(Key.Key_Backspace)
    user.click((296, 104))
    assert user.network.links[0].length == pytest.approx(2 * math.hypot(200, 200), abs=0.01)
    user.drag("J1", "J2")
    user.click((302, 200))
    user.double_click((450, 200))
    assert ends(user) == [("R1", "J1"), ("J1", "J3"), ("J3", "J2"), ("J3", "J4")]
    assert [link.length for link in user.network.links[1:]] == [200, 200, 300]
    user.click("J4", (500, 300))
    user.key(Key.Key_Escape)
    assert user.window.document.history.count() == 6
    user.key(Key.Key_Z, Modifier.ControlModifier)
    assert (ends(user), len(user.network.junctions)) == ([("R1", "J1"), ("J1", "J2")], 2)
    user.key(Key.Key_Y, Modifier.ControlModifier)
    assert len(user.network.links) == 4


def test_a_length_follows_the_drawing_until_one_is_typed(user):
    draw_three_nodes(user)
    user.key(Key.Key_L)
    user.click("R1", "J1")
    user.key(Key.Key_V)
    user.drag("J1", (350, 100))
    links = user.tabs.links
    assert (user.cell(links, 0, "Length"), user.cell(links, 0, "Length is")) == ("500.0", "Drawn")
    user.enter(links, 0, "Length", "720")
    user.drag("J1", (400, 100))
    assert (user.cell(links, 0, "Length"), user.cell(links, 0, "Length is")) == ("720.0", "Typed")
    user.map.setFocus()
    user.key(Key.Key_X)
    user.click((200, 102))
    assert [link.length for link in user.network.links] == pytest.approx([240, 480])
    user.click_cell(links, 0, "Length")
    user.key(Key.Key_Delete)
    assert (user.cell(links, 0, "Length"), user.cell(links, 0, "Length is")) == ("200.0", "Drawn")


def test_bends_are_added_moved_and_removed(user):
    draw_three_nodes(user)
    user.key(Key.Key_L)
    user.click("R1", "J1")
    user.key(Key.Key_V)
    user.double_click((200, 100))
    user.drag((200, 100), (200, 175))
    assert user.network.links[0].length == 500
    user.double_click((200, 175))
    assert user.network.links[0].vertices == ()


def test_selecting_by_click_shift_and_box_is_shared_with_the_tables(user):
    user.open("network1")
    selection = user.space.selection
    user.click("1")
    user.click("2", "3", "3", modifier=Modifier.ShiftModifier)
    assert selection.nodes == {row.id for row in user.tabs.junctions.table.picked_rows()} == {"1", "2"}
    user.click(user.between("5", "7"))
    assert (selection.nodes, selection.links, user.tabs.currentWidget()) == (set(), {"5-7"}, user.tabs.links)
    user.click_cell(user.tabs.junctions, 3, "Demand")
    assert (selection.nodes, selection.links) == ({"4"}, set())
    user.drag(user.pixel("9") - QPoint(20, 20), user.pixel("5") + QPoint(20, 20))
    assert (selection.nodes, selection.links) == ({"5", "7", "8", "9"}, {"5-7", "5-8", "7-9", "8-9"})
    user.map.setFocus()
    user.key(Key.Key_Delete)
    assert [link.id for link in user.network.links] == ["1-2", "1-3", "2-4", "3-6"]
    assert not selection


def test_pan_zoom_fit_find_and_hover(user):
    user.open("network2")
    home, at = user.pixel("7"), user.map.pixel_of("7")
    wheel = (
        QPoint(),
        QPoint(0, 480),
        Qt.MouseButton.NoButton,
        Modifier.NoModifier,
        Qt.ScrollPhase.NoScrollPhase,
        False,
    )
    spread = (user.pixel("7") - user.pixel("5")).manhattanLength()
    QApplication.sendEvent(user.map, QWheelEvent(at, QPointF(user.map.mapToGlobal(home)), *wheel))
    assert user.pixel("7") == home
    assert (user.pixel("7") - user.pixel("5")).manhattanLength() > 2 * spread
    user.drag((50, 50), (90, 20), Qt.MouseButton.MiddleButton)
    assert user.pixel("7") == home + QPoint(40, -30)
    assert not user.map.rect().contains(user.pixel("20"))
    user.in_dialog(lambda dialog: user.type("20\n"))
    user.key(Key.Key_F, Modifier.ControlModifier)
    user.back_from_dialog()
    assert user.map.rect().contains(user.pixel("20"))
    assert "165.00" in user.tabs.describe(user.map._pointer(user.map.pixel_of("20")))
    user.map.setFocus()
    user.key(Key.Key_F)
    assert user.pixel("7") == home


def test_roles_and_groups_are_set_in_bulk(user):
    user.open("network1")
    user.click(user.between("7", "9"), user.between("8", "9"), modifier=Modifier.ShiftModifier)
    user.choose_from_menu(user.between("7", "9"), "Role", "Required")

    def set_group(dialog):
        dialog.column.setCurrentText("Group")
        user.type("Mains\n")

    user.in_dialog(set_group)
    user.press(user.tabs.links.buttons["Set…"])
    changed = {
        link.id: (link.role, link.group)
        for link in user.network.links
        if link.role != "candidate" or link.group
    }
    assert changed == dict.fromkeys(["7-9", "8-9"], ("required", "Mains"))


@pytest.mark.parametrize(
    ("page", "title", "text", "reason"),
    [
        ("junctions", "Elevation", "12,5O", '"12,5O" is not a number.'),
        ("junctions", "Junction", "9", 'The ID "9" is already in use.'),
        ("junctions", "Junction", "a b", "cannot be an ID"),
        ("links", "Length", "-3", "Length must be above zero."),
        ("links", "To", "77", '"77" is not a junction or a source.'),
        ("links", "Role", "ex", "is not one of Candidate, Required"),
        ("catalogue", "Diameter", "100", "already has this diameter"),
        ("catalogue", "Roughness", "0.05", "cannot be a Hazen-Williams C"),
    ],
)
def test_a_bad_value_is_refused_in_its_cell(user, page, title, text, reason):
    user.open("network1")
    page, before = getattr(user.tabs, page), user.project
    user.enter(page, 0, title, text)
    assert reason in page.table.reason.text()
    assert (page.table.reason.isVisible(), QApplication.focusWidget().text(), user.project) == (
        True,
        text,
        before,
    )
    user.key(Key.Key_Escape)
    assert not page.table.reason.isVisible()


def test_a_choice_is_picked_from_a_list_or_typed_by_its_first_letters(user):
    user.open("network1")
    user.enter(user.tabs.links, 0, "Role", "r")
    user.key(Key.Key_Return)
    menu = QApplication.activePopupWidget()
    QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(menu.actions()[-1]).center())
    assert [link.role for link in user.network.links[:3]] == ["required", "excluded", "candidate"]


def test_typing_down_a_column_and_renaming(user):
    user.open("network1")
    user.enter(user.tabs.junctions, 0, "Elevation", "1\n2,5\n3")
    assert [junction.elevation for junction in user.network.junctions[:4]] == [1, 2.5, 3, 0]
    user.enter(user.tabs.junctions, 0, "Junction", "007")
    assert ends(user)[:2] == [("007", "2"), ("007", "3")]


def test_pasting_grows_the_table_in_one_step_and_a_bad_block_changes_nothing(user):
    user.open("network1")
    page = user.tabs.junctions
    user.click_cell(page, 7, "Junction")
    user.paste(page, "8\t1,5\t1.200\r\nA\t2,25\t3\r\nB\t4\toops\r\n")
    assert page.table.reason.text() == 'Nothing was pasted. Row 3, Demand: "oops" is not a number.'
    assert user.window.document.history.count() == 0
    user.paste(page, "8\t1,5\t1.200\r\nA\t2,25\t3\r\n")
    assert [(j.id, j.elevation, base_demand(j)) for j in user.network.junctions[7:]] == [
        ("8", 1.5, 1.2),
        ("A", 2.25, 0.003),
    ]
    user.go_to(user.tabs.links)
    user.paste(user.tabs.links, "From\tTo\tLength (m)\nA\t8\t55\n")
    assert (ends(user)[-1], user.network.links[-1].length, user.window.document.history.count()) == (
        ("A", "8"),
        55,
        2,
    )


def test_sorting_filtering_copying_and_rows(user):
    user.open("network2")
    page = user.tabs.junctions
    header = page.table.horizontalHeader()
    for _ in range(2):
        QTest.mouseClick(header.viewport(), LEFT, pos=QPoint(header.sectionPosition(2) + 30, 8))
    assert [user.cell(page, row, "Junction") for row in range(2)] == ["2", "14"]
    QTest.keyClicks(page.filter, "1")
    user.enter(page, 0, "Junction", "=1")
    user.click_cell(page, 0, "Junction")
    user.click_cell(page, 1, "Demand", Modifier.ShiftModifier)
    user.key(Key.Key_C, Modifier.ControlModifier)
    assert QApplication.clipboard().text() == "'=1\t0\t200\n13\t0\t190\n"
    user.press(page.buttons["Remove"])
    user.press(page.buttons["Add row"])
    ids = {junction.id for junction in user.network.junctions}
    assert (len(ids), ids & {"=1", "13", "J1"}, user.space.selection.nodes) == (17, {"J1"}, {"J1"})


def test_the_catalogue_marks_example_prices_and_warns_of_a_cheaper_larger_pipe(user):
    user.open("network1")
    page = user.tabs.catalogue
    page.templates.actions()[2].trigger()
    assert (user.cell(page, 1, "Label"), user.cell(page, 1, "Note")) == ("DN 100", "Example price")
    user.enter(page, 1, "Price", "50")
    assert user.cell(page, 1, "Note") == ""
    assert "100 mm costs less than the smaller 80 mm" in page.note.text()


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
    assert ("psi" in user.panel.critical.text(), user.study.is_stale) == (True, False)
    user.enter(user.tabs.links, 0, "Length", "1000")
    assert user.network.links[0].length == pytest.approx(304.8)


def test_problems_are_live_and_a_click_goes_to_the_place(user):
    user.open("network1")
    user.press(user.window.run_bar.layouts["looped"])
    user.click(user.between("1", "2"))
    user.map.setFocus()
    user.key(Key.Key_Delete)
    user.settle()
    problems = user.tabs.problems
    user.go_to(problems)
    assert problems.item(0).text().startswith("Only one supply path can reach junction 1")
    user.drag((50, 50), (700, 50), Qt.MouseButton.MiddleButton)
    QTest.mouseClick(problems.viewport(), LEFT, pos=problems.visualItemRect(problems.item(0)).center())
    assert (user.space.selection.nodes, user.map.rect().contains(user.pixel("1"))) == ({"1"}, True)
    user.key(Key.Key_Z, Modifier.ControlModifier)
    user.settle()
    assert problems.item(0).text() == "No problems found."


def test_a_backdrop_is_scaled_by_two_points_and_saved_with_the_project(user, tmp_path):
    draw_three_nodes(user)
    user.key(Key.Key_L)
    user.click("R1", "J1")
    image, user.file = QImage(400, 300, QImage.Format.Format_RGB32), tmp_path / "plan.png"
    image.fill("red")
    image.save(str(user.file))
    user.window.commands["backdrop"].trigger()
    user.click((200, 200))
    user.in_dialog(lambda dialog: user.type("750\n"))
    user.click((300, 200))
    assert user.network.links[0].length == 1500
    user.file.unlink()
    user.file = tmp_path / "plan.wdsd"
    user.window.files.save()
    user.open("network1")
    user.open(user.file)
    colour = user.map.grab().toImage().pixelColor(user.map.rect().center() + QPoint(60, 60))
    assert colour.red() == 255 > 150 > colour.green()
