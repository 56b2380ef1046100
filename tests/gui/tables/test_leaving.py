"""Leaving a cell, and leaving a table."""

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QApplication, QLineEdit
from window_user import Key, Modifier

from wdsdesigner.model.edits.network import add_junction, delete
from wdsdesigner.model.network import base_demand


@pytest.fixture
def page(user):
    user.open("network1")
    user.click_cell(user.tabs.junctions, 1, "Elevation")
    return user.tabs.junctions


def cursor(table):
    index = table.currentIndex()
    return index.row(), table.source.sheet.columns[index.column()].title


def open_cells(table):
    return [line.text() for line in table.findChildren(QLineEdit) if line.isVisible()]


@pytest.mark.parametrize("modifier", [Modifier.NoModifier, Modifier.ShiftModifier])
def test_tab_leaves_a_table(user, page, modifier):
    user.key(Key.Key_Tab, modifier)
    assert (page.table.hasFocus(), cursor(page.table)) == (False, (1, "Elevation"))


def test_escape_drops_the_typing_and_then_goes_to_the_map(user, page):
    user.type("7")
    user.key(Key.Key_Escape)
    assert (page.table.hasFocus(), user.network.junctions[1].elevation) == (True, 0)
    user.key(Key.Key_Escape)
    assert (user.map.hasFocus(), user.space.selection.nodes) == (True, {"2"})


def test_tab_in_a_cell_commits_and_opens_the_next_that_can_be_typed_in(user, page):
    user.type("7\t3\t\t\t\t")
    junction = user.network.junctions[1]
    assert (junction.elevation, base_demand(junction), cursor(page.table)) == (7, 0.003, (1, "X"))
    user.key(Key.Key_Tab)
    user.key(Key.Key_Tab)
    assert (cursor(page.table), open_cells(page.table)) == ((2, "Junction"), ["3"])
    user.key(Key.Key_Backtab, Modifier.ShiftModifier)
    assert cursor(page.table) == (1, "Y")


@pytest.mark.parametrize("place", ["cell", "map", "tab"])
@pytest.mark.parametrize("text", ["12", "12x"])
def test_a_click_elsewhere_takes_the_typing_or_says_why_not(user, page, place, text):
    table, bar = page.table, user.tabs.tabBar()
    user.type(text + "\n" * (text == "12x"))
    targets = {
        "cell": (table.viewport(), table.visualRect(table.source.index(0, 2)).center()),
        "map": (user.map, QPoint(30, 200)),
        "tab": (bar, bar.tabRect(1).center()),
    }
    user.click_on(*targets[place])
    user.go_to(page)
    assert open_cells(table) == []
    if text == "12":
        assert user.network.junctions[1].elevation == 12
    else:
        notice = 'Junction 2: "12x" was not taken for Elevation. "12x" is not a number.'
        assert table.reason.isVisible()
        assert table.reason.text() == user.window.statusBar().currentMessage() == notice


def test_a_tables_buttons_take_the_typing_first_and_wait_for_a_refused_one(user, page):
    user.type("1x")
    user.press(page.buttons["Add row"])
    assert (len(user.network.junctions), open_cells(page.table)) == (8, ["1x"])
    user.key(Key.Key_Backspace)
    user.press(page.buttons["Add row"])
    assert (len(user.network.junctions), user.network.junctions[1].elevation) == (9, 1)


def test_the_windows_menus_take_the_typing_and_the_cells_own_menu_does_not(user, page):
    user.type("1")
    line = QApplication.focusWidget()
    for menu, level in ((line.createStandardContextMenu(), 0), (user.window.commands.menus["samples"], 1)):
        menu.popup(QPoint())
        menu.close()
        assert user.network.junctions[1].elevation == level


def test_typing_follows_its_row_through_a_change_of_the_table(user, page):
    user.type("4")
    user.window.document.apply("Delete", delete, {"1"}, ())
    user.window.document.apply("Add", add_junction, (5.0, 5.0))
    user.type("2\n")
    assert {j.id: j.elevation for j in user.network.junctions if j.elevation} == {"2": 42}
    user.type("5")
    user.window.document.apply("Delete", delete, {"3"}, ())
    assert page.table.reason.text() == 'Junction 3: "5" was not taken for Elevation. Its cell is gone.'
    assert QApplication.focusWidget() is page.table
