import math

import pytest
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QImage, QWheelEvent
from PySide6.QtWidgets import QApplication
from window_user import Key, Modifier, ends


def draw_three_nodes(user):
    user.start_new()
    user.key(Key.Key_R)
    user.click((100, 100))
    user.key(Key.Key_J)
    user.click((300, 100), (300, 300))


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
    assert user.results.selected.feasible


def test_a_pipe_has_its_menu_every_time(user):
    user.open("network1")
    for role in ("Required", "Excluded", "Candidate"):
        user.choose_from_menu(user.between("7", "9"), "Role", role)
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        assert next(link.role for link in user.network.links if link.id == "7-9") == role.lower()
