"""A screen of 1920 x 1080 at double scale, less a title bar and a panel."""

import pytest
from PySide6.QtCore import QSize
from PySide6.QtWidgets import QMenu, QScrollArea
from window_user import Key, Modifier

from wdsdesigner.gui.inputs.valve_dialog import ValveDialog
from wdsdesigner.gui.inputs.whole_life_dialog import WholeLifeDialog
from wdsdesigner.gui.run.advanced_dialog import AdvancedDialog
from wdsdesigner.gui.shell.about import AboutDialog
from wdsdesigner.gui.shell.manual import Manual

SMALL = QSize(940, 480)


@pytest.fixture
def cramped(user):
    user.window.resize(SMALL)
    user.until(lambda: user.window.size() == SMALL)
    return user


def fits(size):
    return size.boundedTo(SMALL) == size


def is_whole(widget):
    return widget.visibleRegion().boundingRect() == widget.rect()


def test_the_welcome_screen_the_menus_and_the_dialogs_fit(cramped):
    window = cramped.window
    cramped.until(lambda: all(map(is_whole, window.welcome.cards.values())))
    cramped.open("pumpedtown")
    dialogs = (
        AboutDialog(window),
        Manual(window),
        AdvancedDialog(cramped.project.settings, window),
        ValveDialog(cramped.project, window),
        WholeLifeDialog(cramped.project, window),
    )
    assert all(fits(dialog.minimumSizeHint()) for dialog in dialogs)
    assert all(fits(menu.sizeHint()) for menu in window.menuBar().findChildren(QMenu))


@pytest.mark.parametrize("sample", ["boreholevillage", "hillvillage"])
def test_every_tab_and_every_button_is_within_reach(cramped, sample):
    window, tabs = cramped.window, cramped.tabs
    cramped.open(sample)
    cramped.run(2000)
    assert cramped.map.height() > SMALL.height() / 3
    assert all(is_whole(window.run_bar.buttons[name]) for name in ("run", "stop", "enlarge_tabs"))
    assert is_whole(cramped.panel.export_button)
    for number in filter(tabs.isTabVisible, range(tabs.count())):
        assert tabs.rect().contains(tabs.tabBar().tabRect(number))
        cramped.go_to(page := tabs.widget(number))
        cramped.until(lambda page=page: page.height() > SMALL.height() / 4)
        assert fits(window.minimumSizeHint())
    cramped.go_to(tabs.requirements)
    assert not tabs.requirements.findChild(QScrollArea).horizontalScrollBar().maximum()


def test_an_enlarged_part_gives_way_to_what_a_command_needs(user):
    user.open("network1")
    heights = user.space.sizes()
    user.key(Key.Key_M, Modifier.ControlModifier | Modifier.ShiftModifier)
    user.click(user.between("7", "9"))
    assert not user.tabs.currentWidget().isVisible()
    user.window.commands["add_night"].trigger()
    assert user.tabs.cases.isVisible()
    user.until(lambda: user.space.sizes() == heights)
    user.key(Key.Key_T, Modifier.ControlModifier | Modifier.ShiftModifier)
    assert not user.map.isVisible()
    user.window.commands["junction"].trigger()
    assert user.map.hasFocus()
