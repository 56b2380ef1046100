"""Tables dropped on the window."""

from paths import FILES
from PySide6.QtWidgets import QApplication

from wdsdesigner.gui.tables.import_dialog import TableImportDialog


def import_dialog(user):
    user.until(lambda: isinstance(QApplication.activeModalWidget(), TableImportDialog))
    return QApplication.activeModalWidget()


def test_a_dropped_price_list_starts_a_project(user):
    user.drop(FILES / "cells" / "prices.ods")
    user.press(import_dialog(user).import_button)
    user.settle()
    assert [size.cost for size in user.project.catalogue] == [32]


def test_a_table_that_could_be_of_two_kinds_is_asked_about(user):
    def choose_limits(dialog):
        assert dialog.comboBoxItems()[:5] == ["Junctions", "Limits", "Links", "Catalogue", "Tank prices"]
        dialog.setTextValue("Limits")
        dialog.accept()

    user.open("network1")
    user.in_dialog(choose_limits)
    user.drop(FILES / "cells" / "merged-junctions.xlsx")
    dialog = import_dialog(user)
    assert dialog.windowTitle() == "Import limits from merged-junctions.xlsx"
    dialog.reject()
