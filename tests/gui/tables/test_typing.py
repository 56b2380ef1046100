import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from window_user import LEFT, Key, Modifier, ends

import wdsdesigner as wds
from wdsdesigner.model.edits.project import set_units
from wdsdesigner.model.network import base_demand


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
        ("links", "Role", "ex", "could be any of Existing, Excluded"),
        ("catalogue", "Bore", "100", "already has this bore"),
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
    assert (user.cell(page, 1, "Size"), user.cell(page, 1, "Note")) == ("DN 100 C40", "Example price")
    user.enter(page, 1, "Price", "50")
    assert user.cell(page, 1, "Note") == ""
    assert "DN 100 C40 costs less than the smaller DN 80 C40" in page.note.text()


def test_the_outside_diameter_and_the_wall_give_the_bore_and_the_class_the_rating(user):
    user.open("network1")
    page = user.tabs.catalogue
    for title, text in (("Outside", "110"), ("SDR", "11"), ("Class", "PN 16")):
        user.enter(page, 0, title, text)
    shown = [user.cell(page, 0, title) for title in ("Size", "Bore", "Wall", "Rating")]
    assert shown == ["OD 110 PN 16", "90", "10", "163.2"]
    for title, text in (("Material", "PE100"), ("Class", "PN 20")):
        user.enter(page, 0, title, text)
    assert (user.cell(page, 0, "Bore"), user.cell(page, 0, "SDR")) == ("85.4", "9.0")


def test_a_typed_class_gives_the_wall_of_its_own_standard(user):
    user.open("network1")
    page = user.tabs.catalogue
    for title, text in (("Outside", "110"), ("Material", "PVC"), ("Class", "6 kg/cm2")):
        user.enter(page, 0, title, text)
    assert user.cell(page, 0, "Bore") == "101.4"  # as a price list of that class is read


def test_a_us_project_is_offered_us_pipes_and_a_size_is_typed_by_its_numbers(user):
    user.open("network1")
    user.window.document.apply("Units", set_units, flow_unit=wds.FlowUnit.GPM)
    user.go_to(page := user.tabs.catalogue)
    next(action for action in page.templates.actions() if action.isVisible()).trigger()
    user.run(2000)
    user.enter(user.tabs.links, 0, "Size", "24 18")
    user.until(lambda: user.cell(user.tabs.links, 0, "Size") == '24" DR 18')
    assert '24" DR 18' in user.space.map.map_style.names.values()
