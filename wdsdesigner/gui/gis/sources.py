"""The step that places sources: a click on the preview adds a row, in which the head is typed."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QToolButton, QWidget

from wdsdesigner.formats.gis.importing import Imported
from wdsdesigner.formats.gis.plan import HIGHEST_GROUND, LOWEST_GROUND, NewSource, Place
from wdsdesigner.formats.gis.steps.sources import ground_at
from wdsdesigner.gui.gis.fields import Amount
from wdsdesigner.gui.shell.theme import icon
from wdsdesigner.gui.widgets import column, configured, label, row
from wdsdesigner.model.project import Project
from wdsdesigner.model.units import Measures, Unit

_ABOUT = (
    "Click on the map to put a reservoir on the nearest route. Then type its head: the level of its water, "
    "not its height above the ground."
)


class SourceRow(QWidget):
    def __init__(self, place: Place, unit: Unit) -> None:
        super().__init__()
        self.place = place
        self.name, self.ground = label("New"), label(role="muted")
        self.name.setMinimumWidth(2 * self.fontMetrics().height())
        self.head = Amount(unit, 0, 2, round(unit.from_si(LOWEST_GROUND)), unit.from_si(HIGHEST_GROUND))
        configured(self.head, specialValueText="Head", value=self.head.minimum(), accessibleName="Head")
        self.remove = configured(QToolButton(), icon=icon("close"), toolTip="Remove it", text="Remove")
        self.setLayout(row(self.name, self.head, (self.ground, 1), self.remove, spacing=8))

    def plan(self) -> NewSource:
        is_typed = self.head.value() > self.head.minimum()
        return NewSource(place=self.place, head=self.head.in_si() if is_typed else None)


class SourcesStep(QWidget):
    title = "Sources"
    changed = Signal()

    def __init__(self, project: Project) -> None:
        super().__init__()
        self._unit = Measures(project.units).length
        self.rows: list[SourceRow] = []
        self._list = column(label(_ABOUT, "muted", wrap=True), spacing=8)
        self.setLayout(self._list)

    def add(self, place: Place) -> None:
        new = SourceRow(place, self._unit)
        self.rows.append(new)
        self._list.addWidget(new)
        new.head.valueChanged.connect(self.changed)
        new.remove.clicked.connect(lambda: self._remove(new))
        new.show()
        new.head.setFocus()
        new.head.selectAll()
        self.changed.emit()

    def _remove(self, gone: SourceRow) -> None:
        self.rows.remove(gone)
        gone.hide()
        gone.deleteLater()
        self.changed.emit()

    def plan(self) -> tuple[NewSource, ...]:
        return tuple(each.plan() for each in self.rows)

    def show_import(self, imported: Imported | None) -> None:
        if imported is None:
            return
        for each, name in zip(self.rows, imported.sources, strict=True):
            level = ground_at(imported.network, name)
            each.name.setText(name)
            each.ground.setText(
                "Ground not known" if level is None else f"Ground {self._unit.show(level, 1)}"
            )
