"""Importing and exporting tables in the window."""

import threading

import openpyxl
import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QProgressDialog
from table_files import workbook
from window_user import LEFT, Key, Modifier

from wdsdesigner.formats.tables.reading.table import Table
from wdsdesigner.model.progress import announce


def start_import(user, kind, path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    user.file = path
    user.window.commands[kind].trigger()
    user.settle()
    return QApplication.activeModalWidget()


def choose(user, box, text):
    QTest.mouseClick(box, LEFT)
    view = box.view()
    index = box.model().index(next(i for i in range(box.count()) if box.itemText(i).startswith(text)), 0)
    view.setCurrentIndex(index)
    QTest.keyClick(view, Key.Key_Return)
    assert box.currentText().startswith(text)
    user.settle()


def finish(user, dialog):
    user.press(dialog.import_button)
    user.settle()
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
        choose(user, dialog.preview.fields[index], title)
    assert dialog.details.toPlainText().startswith('Row 3: cost "1.240" could have')
    assert dialog.preview.item(3, 1).text() == "⚠ 1.240"
    choose(user, dialog.decimal, "Comma")
    choose(user, dialog.preview.units[1], "per km")
    choose(user, dialog.encoding, "Central European")
    finish(user, dialog)
    (size,) = user.project.catalogue
    assert (size.diameter, size.cost, size.label) == (pytest.approx(0.1), pytest.approx(1.24), "Żeliwo")


def test_what_a_pasted_price_list_leaves_open_is_asked_one_thing_after_another(user):
    user.open("network1")
    user.paste(user.tabs.catalogue, "Size (mm)\tPN\tPrice per length\n63\t16\t30\n90\t16\t60\n110\t16\t90")
    dialog = QApplication.activeModalWidget()
    questions = dialog.questions
    assert (questions.diameter_is.isVisible(), questions.price_per.isVisible()) == (True, False)
    choose(user, questions.diameter_is, "The outside")
    choose(user, questions.material, "PE 100")
    assert not dialog.import_button.isEnabled()
    QTest.keyClicks(questions.price_per, "6 m")
    user.settle()
    assert [dialog.sizes.topLevelItem(2).text(place) for place in range(3)] == ["OD 110 PN 16", "90", "15.00"]
    finish(user, dialog)
    assert [size.diameter for size in user.project.catalogue] == [0.0514, 0.0736, 0.09]


def test_a_sheet_without_a_header_loses_no_row(user, tmp_path):
    user.open("network1")
    book = workbook(Notes=[["Survey"]], Data=[[1, 21], [2, 22]])
    dialog = start_import(user, "limits", tmp_path / "m.xlsx", book)
    choose(user, dialog.sheet, "Data")
    choose(user, dialog.preview.fields[0], "Junction")
    choose(user, dialog.preview.fields[1], "Minimum")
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


LONG_TABLE = "ID,Elevation (m),X,Y\n" + "".join(f"N{n},80.5,{n},0\n" for n in range(1500))


@pytest.mark.parametrize("is_dropped", [False, True])
def test_a_long_table_is_never_read_on_the_windows_thread(user, tmp_path, monkeypatch, is_dropped):
    threads = []
    for module in ("cells.grid", "reading.table", "reading.data_rows"):
        monkeypatch.setattr(
            f"wdsdesigner.formats.tables.{module}.announcing",
            lambda _, rows: threads.append(threading.current_thread()) or rows,
        )
    user.start_new()
    if is_dropped:
        (tmp_path / "j.csv").write_text(LONG_TABLE)
        user.drop(tmp_path / "j.csv")
        user.until(lambda: hasattr(QApplication.activeModalWidget(), "import_button"))
    else:
        start_import(user, "junctions", tmp_path / "j.csv", LONG_TABLE)
    dialog = QApplication.activeModalWidget()
    dialog.preview.unit_chosen.emit(1, "ft")
    assert not dialog.import_button.isEnabled()  # or it would import the metres
    user.settle()
    finish(user, dialog)
    assert [junction.elevation for junction in user.network.junctions] == pytest.approx([24.5364] * 1500)
    assert threads
    assert threading.main_thread() not in threads


def test_a_slow_reading_can_be_cancelled(user, tmp_path, monkeypatch):
    def read_for_ever(*_):
        while not threading.Event().wait(0.005):
            announce("Reading")

    monkeypatch.setattr(Table, "each", read_for_ever)
    user.start_new()
    user.file = tmp_path / "j.csv"
    user.file.write_text(LONG_TABLE)
    user.window.commands["junctions"].trigger()
    user.until(lambda: isinstance(QApplication.activeModalWidget(), QProgressDialog))
    QTest.keyClick(QApplication.activeModalWidget(), Key.Key_Escape)
    user.settle()
    assert (QApplication.activeModalWidget(), user.network.junctions, user.messages) == (None, (), [])


def test_a_header_row_that_is_half_typed_starts_no_reading_once_the_dialog_is_closed(user, tmp_path):
    user.open("network1")
    dialog = start_import(user, "limits", tmp_path / "m.csv", "id,min_pressure_m\n1,5")
    dialog.reject()
    dialog.header.setValue(2)
    assert user.results.is_settled()
