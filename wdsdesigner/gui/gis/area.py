"""The row that chooses the area to keep: drawn on the preview, or from a file."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QLineEdit, QPushButton, QToolButton, QWidget

from wdsdesigner.formats.gis import LAYER_KINDS
from wdsdesigner.formats.gis.plan import LayerChoice, Outline
from wdsdesigner.gui.gis.picker import AskToRead, file_filter
from wdsdesigner.gui.shell.theme import icon
from wdsdesigner.gui.widgets import configured, row


class AreaChoice(QWidget):
    changed = Signal()

    def __init__(self, ask_to_read: AskToRead) -> None:
        super().__init__()
        self.chosen: LayerChoice | Outline | None = None
        self._ask_to_read = ask_to_read
        self._name = configured(QLineEdit(), readOnly=True, placeholderText="All", accessibleName="Area")
        self._name.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.draw = configured(QPushButton("Draw"), autoDefault=False, checkable=True, enabled=False)
        self.choose = configured(QPushButton("Choose…"), autoDefault=False, toolTip="A layer of polygons")
        self.remove = configured(QToolButton(), icon=icon("close"), toolTip="Keep all", text="Remove")
        self.setLayout(row((self._name, 1), self.draw, self.choose, self.remove, spacing=4))
        self.remove.hide()
        self.draw.toggled.connect(lambda drawing: self.draw.setText("Stop" if drawing else "Draw"))
        self.choose.clicked.connect(self._choose_file)
        self.remove.clicked.connect(lambda: self.use(None))

    def _choose_file(self) -> None:
        if path := self._ask_to_read("Area", file_filter("Polygons", (*LAYER_KINDS, ".json"))):
            self.use(LayerChoice(path=path))

    def use(self, area: LayerChoice | Outline | None) -> None:
        self.chosen = area
        self._name.setText(area.path.name if isinstance(area, LayerChoice) else "As drawn" if area else "")
        self._name.setCursorPosition(0)
        self.remove.setVisible(area is not None)
        self.draw.setChecked(False)
        self.changed.emit()
