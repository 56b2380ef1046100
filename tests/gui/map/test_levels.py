"""What the map asks and says about the levels of new nodes."""

import pytest
from window_user import Key

from wdsdesigner.model.checks.missing import design_faults
from wdsdesigner.model.network import lacks_elevation, lacks_head
from wdsdesigner.reports.provisos import provisos

LEVELS = [78, 92, 85, 80, 90]


@pytest.fixture
def drawn(user):
    """Five junctions with their levels, and the junction tool in hand."""
    user.start_new()
    user.key(Key.Key_R)
    user.click((60, 60))
    user.type("140\n")
    user.key(Key.Key_J)
    user.click(*((140 + 80 * number, 100) for number in range(5)))
    assert user.map.callout.text.startswith("Elevation 0 m, to start with.")
    user.enter(user.tabs.junctions, 0, "Elevation", "\n".join(map(str, LEVELS)))
    user.map.setFocus()
    return user


def elevations(user):
    return [None if lacks_elevation(j) else j.elevation for j in user.network.junctions]


def test_a_sixth_junction_is_asked_for_its_level_and_drawing_goes_on(drawn):
    user = drawn
    user.click((200, 200))
    assert user.map.callout.text == "Type the elevation of J6.\nJunctions nearby: 78 m to 92 m."
    user.type("83,5\n")
    assert (user.map.hasFocus(), user.map.callout) == (True, None)
    user.click((300, 200))
    user.type("84")
    user.click_on(user.map, user.pixel((400, 200)))
    assert elevations(user) == [*LEVELS, 83.5, 84, None]
    assert user.network.sources[0].head == 140
    user.window.commands["link"].trigger()
    user.drag("R1", "J8")
    assert "no elevation for junction J8" in " ".join(map(str, design_faults(user.project)))


def test_no_other_way_to_a_new_node_makes_up_its_level(drawn):
    user = drawn
    user.key(Key.Key_L)
    user.click("J1")
    user.double_click((200, 200))
    assert user.map.callout.text.startswith("Type the elevation of J6.")
    user.key(Key.Key_V)
    user.choose_from_menu((300, 200), "Add junction here")
    assert user.map.callout.text.startswith("Type the elevation of J7.")
    user.choose_from_menu((400, 200), "Add source here")
    assert user.map.callout.text.startswith("Type the head of R2.")
    user.paste(user.tabs.junctions, "ID\tDemand\nA\t1\n")
    for page in (user.tabs.junctions, user.tabs.sources):
        user.go_to(page)
        user.press(page.buttons["Add row"])
    assert elevations(user) == [*LEVELS, None, None, None, None]
    assert list(map(lacks_head, user.network.sources)) == [False, True, True]


def test_a_level_between_two_others_is_said_to_be_so(drawn):
    user = drawn
    user.key(Key.Key_L)
    user.drag("J1", "J2")
    user.key(Key.Key_X)
    user.click(user.between("J1", "J2"))
    assert user.map.callout.text.startswith("Elevation 85 m, on an even slope along the link.")
    user.type("95\n")
    user.key(Key.Key_V)
    user.drag("J6", (200, 220))
    assert user.map.callout.text.startswith("Elevation 95 m, as before the move.")


def test_the_strip_names_a_junction_that_was_left_at_zero(user):
    user.open("network1")
    user.enter(user.tabs.junctions, 0, "Elevation", "\n".join(["6"] * 7))
    user.settle()
    guidance = user.space.guidance
    assert (
        guidance.text.text()
        == "Check the elevation of junction 8: it is 0, where most others are well above."
    )
    user.press(guidance.button)
    assert user.space.selection.nodes == {"8"}
    user.run(3000)
    assert user.results.selected.feasible
    assert "Check the elevation of junction 8" in " ".join(provisos(user.project, user.results.selected))
