"""The catalogue that a price list makes, shown before it is imported."""

from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from wdsdesigner.gui.tables.sheets.catalogue import catalogue_sheet
from wdsdesigner.gui.tables.sheets.context import SheetContext
from wdsdesigner.gui.widgets import configured
from wdsdesigner.model.project import Project

_SHOWN = ("Size", "Bore", "Rating", "Price", "Roughness")


class ImportSizes(QTreeWidget):
    def __init__(self) -> None:
        super().__init__()
        configured(self, rootIsDecorated=False, accessibleName="The catalogue as read")
        self.setSelectionMode(self.SelectionMode.NoSelection)
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.setStyleSheet("QTreeView::item { padding: 0 6px; }")

    def show_sizes(self, project: Project) -> None:
        sheet = catalogue_sheet(SheetContext(project, None, None))
        columns = [column for column in sheet.columns if column.title in _SHOWN]
        self.clear()
        self.setHeaderLabels([column.heading for column in columns])
        self.addTopLevelItems(
            [QTreeWidgetItem([column.text(size) for column in columns]) for size in sheet.rows]
        )
