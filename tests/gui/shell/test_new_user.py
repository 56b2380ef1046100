import pytest
from window_user import Key, Modifier

import wdsdesigner as wds

PRICES = """Prices 2027
Price (€/m)\tDiameter (mm)\tRoughness
31,50\t80\t140
42\t110\t140
68,25\t160\t140
1.250,00\t400\t140
"""


def test_a_new_user_designs_a_town_from_nothing(user, tmp_path):
    user.start_new()
    guide = user.space.guidance
    user.press(guide.button)
    user.click((60, 70))
    user.type("50\n")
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
    found = user.results.selected
    assert found.feasible
    link = next(link for link in user.network.links if found.design.diameters.get(link.id) == 0.08)
    user.click(user.between(link.start, link.end))
    user.key(Key.Key_Plus)
    user.settle()
    assert user.results.selected.cost == pytest.approx(found.cost + link.length * 10.5)
    user.file = tmp_path / "Hillside"
    user.key(Key.Key_S, Modifier.ControlModifier)
    assert wds.load(tmp_path / "Hillside.wdsd") == user.project
    assert (user.project.name, user.window.isWindowModified(), user.messages) == ("Hillside", False, [])
