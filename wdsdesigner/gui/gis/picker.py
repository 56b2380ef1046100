"""Choosing a file, its layer, its coordinate system and which of its features to use."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QLineEdit, QListWidget, QListWidgetItem, QPushButton, QToolButton

from wdsdesigner.formats.gis.contents import Contents
from wdsdesigner.formats.gis.plan import LayerChoice
from wdsdesigner.gui.gis.fields import Choice, Form, SystemChoice
from wdsdesigner.gui.shell.theme import icon
from wdsdesigner.gui.widgets import configured, label, row
from wdsdesigner.model.errors import InputError

AskToRead = Callable[[str, str], Path | None]  # from a title and a filter of file names

_VALUE = Qt.ItemDataRole.UserRole


def file_filter(title: str, suffixes: Sequence[str]) -> str:
    patterns = " ".join(f"*{each}" for suffix in suffixes for each in (suffix, suffix.upper()))
    return f"{title} ({patterns});;All files (*)"


class LayerPicker(Form):
    """The first rows of a step. Whoever hears `contents_wanted` answers with `show_contents`."""

    contents_wanted = Signal(object, str)  # the path, and the layer's name if one is chosen
    contents_shown = Signal()

    def __init__(self, title: str, suffixes: Sequence[str], ask_to_read: AskToRead) -> None:
        super().__init__()
        self.path: Path | None = None
        self.contents: Contents | None = None
        self._ask = partial(ask_to_read, title, file_filter(title, suffixes))
        self._name = configured(QLineEdit(), readOnly=True, placeholderText="None", accessibleName=title)
        self._name.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.choose = configured(QPushButton("Choose…"), autoDefault=False)
        self.remove = configured(QToolButton(), icon=icon("close"), toolTip="Use no file", text="Remove")
        self.layer = Choice()
        self.system = SystemChoice("", planar=True)
        self.filter = Choice()
        self._question = label("This file names no coordinate system. Which is it in?", "warning", wrap=True)
        self.values = configured(QListWidget(), maximumHeight=10 * self.fontMetrics().height())
        self.every = QCheckBox("All")
        self.lenient = QCheckBox("Leave out unusable features")
        self._file = row((self._name, 1), self.choose, self.remove, spacing=4)
        self.add("File", self._file)
        self.add("Layer", self.layer)
        self.add("", self._question)
        self.add("Coordinates", self.system, "Choose from the list, or type a code such as EPSG:32633.")
        self.add("Filter by", self.filter)
        self.form.addRow(self.every, self.values)
        self.add("", self.lenient, "Otherwise one invalid or misplaced feature refuses the whole layer.")
        self.choose.clicked.connect(self._choose_file)
        self.remove.clicked.connect(lambda: self.use_file(None))
        self.layer.textActivated.connect(self._read)
        self.filter.currentIndexChanged.connect(self._list_values)
        self.every.clicked.connect(self._tick_all)
        self.values.itemChanged.connect(self.changed)

    def _choose_file(self) -> None:
        if path := self._ask():
            self.use_file(path)

    def use_file(self, path: Path | None) -> None:
        self.path = path
        self._name.setText(path.name if path else "")
        self._name.setCursorPosition(0)
        self.lenient.setChecked(False)
        self._read("")

    def _read(self, layer: str) -> None:
        self.contents = None
        self.contents_wanted.emit(self.path, layer)
        self.changed.emit()

    def show_contents(self, contents: Contents) -> None:
        self.contents = contents
        self.layer.clear()
        self.layer.addItems(list(contents.layers))
        self.layer.setCurrentText(contents.layer)
        self.system.start_with(contents.system or "Not known")
        usual = contents.usual
        self.filter.offer("Nothing: use all", contents.classes, usual.filter_field if usual else "")
        self.lenient.setChecked(self.lenient.isChecked() or bool(usual and usual.lenient))
        self.contents_shown.emit()
        self.changed.emit()

    def _list_values(self) -> None:
        self.values.clear()
        counts = self.contents.classes.get(self.filter.chosen(), {}) if self.contents else {}
        usual = self.contents.usual if self.contents else None
        ticked = usual.filter_values if usual and usual.filter_field == self.filter.chosen() else set(counts)
        self.every.setChecked(ticked >= counts.keys())
        for value in sorted(counts, key=lambda value: (value not in ticked, value)):
            item = QListWidgetItem(f"{value or '(empty)'}  ({counts[value]:,})")
            item.setData(_VALUE, value)
            item.setCheckState(Qt.CheckState.Checked if value in ticked else Qt.CheckState.Unchecked)
            self.values.addItem(item)

    def _tick_all(self, ticked: bool) -> None:
        for item in map(self.values.item, range(self.values.count())):
            item.setCheckState(Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)

    def show_file_rows(self, wanted: bool) -> Contents | None:
        """Show the rows that apply, and return what the file holds if it is wanted and usable."""
        found = self.contents if wanted else None
        usable = found if found and not found.error else None
        self.show_rows(wanted, self._file)
        self.remove.setVisible(wanted and self.path is not None)
        self.show_rows(found and len(found.layers) > 1, self.layer)
        self.show_rows(usable, self.system)
        self.show_rows(usable and not usable.system and not self.system.chosen(), self._question)
        self.show_rows(usable and usable.classes, self.filter)
        self.show_rows(usable and self.filter.chosen(), self.values)
        self.show_rows(usable and not usable.is_grid, self.lenient)
        return usable

    def choice(self) -> LayerChoice | None:
        """None while there is no file, or it is being read."""
        if self.path is None or self.contents is None:
            return None
        if self.contents.error:
            raise InputError(self.contents.error)
        items = map(self.values.item, range(self.values.count()))
        return LayerChoice(
            path=self.path,
            name=self.contents.layer,
            system=self.system.chosen(),
            filter_field=self.filter.chosen(),
            filter_values=frozenset(i.data(_VALUE) for i in items if i.checkState() == Qt.CheckState.Checked),
            lenient=self.lenient.isChecked(),
        )
