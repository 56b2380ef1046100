"""What the mouse can do, the menus can."""

from builders import changed
from PySide6.QtWidgets import QApplication, QMenu
from window_user import Key, Modifier

from wdsdesigner.gui.state.case_view import Colouring
from wdsdesigner.model.settings import TradeOff


def choose_by_keys(user, letter, *path):
    user.key(Key(ord(letter)), Modifier.AltModifier)
    for text in path:
        menu = QApplication.activePopupWidget()
        menu.setActiveAction(next(a for a in menu.actions() if a.text().replace("&", "").startswith(text)))
        if QApplication.activePopupWidget() is menu:
            user.qtbot.keyClick(menu, Key.Key_Return)
    user.settle()


def test_a_run_is_set_up_and_looked_at_without_the_mouse(user):
    user.open("network1")
    choose_by_keys(user, "D", "Layout", "Looped")
    choose_by_keys(user, "D", "Length of a run", "1 min")
    assert (user.project.requirements.layout, user.project.settings.seconds) == ("looped", 60)
    assert user.window.run_bar.layouts["looped"].isChecked()
    user.run(2000)
    choose_by_keys(user, "V", "Colour the map by", "Velocity")
    assert user.map.map_style.shading.colouring == Colouring.VELOCITY
    choose_by_keys(user, "D", "Cost against", "Network resilience")
    assert user.project.settings.trade_off == TradeOff.NETWORK_RESILIENCE
    choose_by_keys(user, "V", "Tab", "Load cases")
    for _ in range(2):  # the entries are made anew each time
        choose_by_keys(user, "E", "In this tab", "Add a usual case: Night")
    assert len(user.project.requirements.load_cases) == 3
    user.key(Key.Key_M, Modifier.ControlModifier)
    assert user.map.hasFocus()


def test_no_two_entries_of_a_menu_share_a_letter(user):
    for menu in user.window.menuBar().findChildren(QMenu):
        letters = [a.text().partition("&")[2][0].lower() for a in menu.actions() if "&" in a.text()]
        assert len(letters) == len(set(letters)), menu.title()


def test_a_layout_that_gets_loops_is_not_called_branched(user):
    user.open("network1")
    button, history = user.window.run_bar.layouts["branched"], user.window.document.history
    user.tabs.requirements.breaks.click()
    assert (button.text(), button.isChecked()) == ("Looped for breaks", True)
    history.undo()
    assert button.text() == "Branched"
    user.window.document.apply("Two paths", changed, "1", supply_paths=2)
    assert button.text() == "Partly looped"
