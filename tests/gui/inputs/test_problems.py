import pytest
from builders import changed, rated, town
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from window_user import LEFT, Key, Modifier

import wdsdesigner as wds


def test_problems_are_live_and_a_click_goes_to_the_place(user):
    user.open("network1")
    user.press(user.window.run_bar.layouts["looped"])
    user.tabs.requirements.where_possible.click()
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


@pytest.mark.parametrize(
    ("project", "page"),
    [
        (town("S-a", min_pressure=None), "requirements"),
        (town("S-a", load_cases=(wds.LoadCase(multiplier=0),)), "cases"),
        (rated(town("S-a"), [-1.0] * 5), "catalogue"),
        (changed(town("S-a"), "a", elevation=9999.0), "junctions"),
        (changed(town("S-pressure"), "S-pressure", length=0.0), "problems"),
    ],
)
def test_the_guidance_leads_to_where_a_fault_is_mended_whatever_its_words(user, project, page):
    user.window.document.open(project, None)
    user.settle()
    user.go_to(user.tabs.links)
    user.press(user.space.guidance.button)
    assert user.tabs.currentWidget() is getattr(user.tabs, page)
