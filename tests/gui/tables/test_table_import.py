"""Importing and exporting tables in the window."""

import openpyxl
import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from table_files import workbook
from window_user import LEFT, Key, Modifier


def start_import(user, kind, path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    user.file = path
    user.window.commands[kind].trigger()
    return QApplication.activeModalWidget()


def choose(box, text):
    QTest.mouseClick(box, LEFT)
    view = box.view()
    index = box.model().index(next(i for i in range(box.count()) if box.itemText(i).startswith(text)), 0)
    view.setCurrentIndex(index)
    QTest.keyClick(view, Key.Key_Return)
    assert box.currentText().startswith(text)


def finish(user, dialog):
    user.press(dialog.import_button)
    user.window.activateWindow()
    user.back_from_dialog()
    user.settle()


def test_a_district_is_added_in_one_undo_step_for_each_table(user, tmp_path):
    user.open("network1")
    before = user.project
    dialog = start_import(
        user, "junctions", tmp_path / "j.csv", "ID;Elevation (ft);Demand\n007;100;1,5\n008;90;2"
    )
    assert dialog.verdict.text() == "2 junctions added."
    assert dialog.preview.item(2, 1).text().endswith("30.48 m")
    assert "names no unit" in dialog.details.toPlainText()
    finish(user, dialog)
    assert all(junction.position for junction in user.network.junctions)
    finish(user, start_import(user, "links", tmp_path / "k.csv", "ID,From,To,Length (m)\nN1,1,007,80"))
    assert user.cell(user.tabs.links, len(before.network.links), "To") == "007"
    for _ in range(2):
        user.key(Key.Key_Z, Modifier.ControlModifier)
    assert user.project == before


def test_strange_headers_are_mapped_by_hand_with_errors_shown_live(user, tmp_path):
    user.open("network1")
    text = "Cennik\nŚrednica [cm];Cena;Chropowatość;Nazwa\n10;1.240;130;Żeliwo"
    dialog = start_import(user, "catalogue", tmp_path / "c.csv", text.encode("cp1250"))
    assert (dialog.header.value(), dialog.import_button.isEnabled()) == (2, False)
    for index, title in enumerate(("Diameter", "Cost", "Roughness", "Label")):
        choose(dialog.preview.fields[index], title)
    assert dialog.details.toPlainText().startswith('Row 3: cost "1.240" could have')
    assert dialog.preview.item(3, 1).text() == "⚠ 1.240"
    choose(dialog.decimal, "Comma")
    choose(dialog.preview.units[1], "per km")
    choose(dialog.encoding, "Central European")
    finish(user, dialog)
    (size,) = user.project.catalogue
    assert (size.diameter, size.cost, size.label) == (pytest.approx(0.1), pytest.approx(1.24), "Żeliwo")


def test_what_a_pasted_price_list_leaves_open_is_asked_one_thing_after_another(user):
    user.open("network1")
    user.paste(user.tabs.catalogue, "Size (mm)\tPN\tPrice per length\n63\t16\t30\n90\t16\t60\n110\t16\t90")
    dialog = QApplication.activeModalWidget()
    questions = dialog.questions
    assert (questions.diameter_is.isVisible(), questions.price_per.isVisible()) == (True, False)
    choose(questions.diameter_is, "The outside")
    choose(questions.material, "PE 100")
    assert not dialog.import_button.isEnabled()
    QTest.keyClicks(questions.price_per, "6 m")
    assert [dialog.sizes.topLevelItem(2).text(place) for place in range(3)] == ["OD 110 PN 16", "90", "15.00"]
    finish(user, dialog)
    assert [size.diameter for size in user.project.catalogue] == [0.0514, 0.0736, 0.09]


def test_a_sheet_without_a_header_loses_no_row(user, tmp_path):
    user.open("network1")
    book = workbook(Notes=[["Survey"]], Data=[[1, 21], [2, 22]])
    dialog = start_import(user, "limits", tmp_path / "m.xlsx", book)
    choose(dialog.sheet, "Data")
    choose(dialog.preview.fields[0], "Junction")
    choose(dialog.preview.fields[1], "Minimum")
    finish(user, dialog)
    assert [junction.min_pressure for junction in user.network.junctions[:2]] == [21, 22]


def test_many_junctions_without_coordinates_get_places_in_an_empty_project(user, tmp_path):
    user.start_new()
    rows = "".join(f"J{number},5\n" for number in range(600))
    finish(user, start_import(user, "junctions", tmp_path / "j.csv", f"ID,Elevation (m)\n{rows}"))
    assert len({junction.position for junction in user.network.junctions}) == 600


def test_cancelling_or_a_damaged_file_changes_nothing(user, tmp_path):
    user.open("network1")
    before = user.project
    QTest.keyClick(start_import(user, "limits", tmp_path / "m.csv", "id,min_pressure_m\n1,5"), Key.Key_Escape)
    assert start_import(user, "limits", tmp_path / "m.xlsx", b"PK\x03\x04 and no more") is None
    assert "m.xlsx: this is not an XLSX, XLS or ODS workbook" in user.messages[-1]
    assert user.project is before


def test_tables_are_exported_together_or_singly(user, tmp_path):
    user.open("network1")
    user.file = tmp_path / "town"
    user.window.commands["export_tables"].trigger()
    user.window.commands["export_catalogue"].trigger()
    sheets = openpyxl.load_workbook(tmp_path / "town.xlsx").sheetnames
    assert sheets == ["Junctions", "Links", "Limits", "Catalogue"]
    assert (tmp_path / "town.csv").read_text().startswith("diameter_mm,cost_per_m,roughness")
