"""The tool bar."""

from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QButtonGroup, QComboBox, QToolBar, QToolButton

from wdsdesigner.gui.shell.actions import Actions
from wdsdesigner.gui.state.document import choose_layout
from wdsdesigner.gui.state.results import Results
from wdsdesigner.gui.state.run_control import Activity
from wdsdesigner.gui.widgets import Panel, configured, row
from wdsdesigner.model.edits.project import set_settings
from wdsdesigner.model.requirements import Layout
from wdsdesigner.model.settings import RunSettings
from wdsdesigner.reports.wording import UNTIL_SETTLED

_LAYOUTS = {
    Layout.BRANCHED: "All who draw water have a supply path",
    Layout.LOOPED: "All who draw water have two independent supply paths, wherever the routes allow",
    Layout.FIXED: "Build every link, and choose sizes only",
}
_DURATIONS = {"10 s": 10.0, "1 min": 60.0, "10 min": 600.0, UNTIL_SETTLED: None, "until stopped": None}


def _duration(settings: RunSettings) -> str:
    seconds, evaluations = settings.seconds, settings.evaluations
    named = {value: text for text, value in _DURATIONS.items()}
    ends = (
        f"{evaluations:,} evaluations" if evaluations else "",
        named.get(seconds, f"{seconds:g} s") if seconds else "",
        UNTIL_SETTLED if settings.until_settled else "",
    )
    return " or ".join(filter(None, ends)) or named[None]


class RunBar(QToolBar):
    def __init__(self, results: Results, actions: Actions) -> None:
        super().__init__("Tools", movable=False, iconSize=QSize(20, 20))
        self._results, self._actions = results, actions
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        for group in (("new", "open", "save"), ("undo", "redo"), ("fit", "zoom_in", "zoom_out")):
            self.addActions([actions[name] for name in group])
            self.addSeparator()
        self.layouts = {layout: self._segment(layout, tip) for layout, tip in _LAYOUTS.items()}
        exclusive = QButtonGroup(self)
        for button in self.layouts.values():
            exclusive.addButton(button)
        self.addWidget(Panel(row(*self.layouts.values(), spacing=0, margins=(0, 0, 8, 0))))
        self.duration = configured(QComboBox(), toolTip="How long to search", accessibleName="Duration")
        self.duration.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.duration.activated.connect(self._choose_duration)
        self.buttons = {"run": self._button("run")}
        self.buttons["run"].setProperty("role", "primary")
        self.addWidget(self.duration)
        self.buttons |= {name: self._button(name) for name in ("pause", "stop", "continue")}
        self.buttons["pause"].setMinimumWidth(self.fontMetrics().horizontalAdvance("Resume") + 48)
        self.addSeparator()
        self._button("advanced")
        results.document.changed.connect(self._refresh)
        results.run.activity_changed.connect(self._refresh)

    def _segment(self, layout: Layout, tip: str) -> QToolButton:
        button = configured(QToolButton(), text=layout.capitalize(), toolTip=tip, checkable=True)
        button.setProperty("role", "segment")
        edit = partial(self._results.document.apply, "Change layout", choose_layout, layout)
        button.clicked.connect(lambda: edit())
        return button

    def _button(self, name: str) -> QToolButton:
        button = QToolButton(toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        button.setDefaultAction(self._actions[name])
        self.addWidget(button)
        return button

    def _choose_duration(self) -> None:
        if (text := self.duration.currentText()) in _DURATIONS:
            self._results.document.apply(
                "Change duration",
                set_settings,
                seconds=_DURATIONS[text],
                evaluations=None,
                until_settled=text == UNTIL_SETTLED,
            )

    def _refresh(self) -> None:
        project, activity = self._results.document.project, self._results.run.activity
        self.layouts[project.requirements.layout].setChecked(True)
        for widget in (*self.layouts.values(), self.duration):
            widget.setEnabled(activity == Activity.IDLE)
        paused = activity == Activity.PAUSED
        self._actions["pause"].setText("Resu&me" if paused else "&Pause")
        self._actions["pause"].setIconText("Resume" if paused else "Pause")
        chosen = _duration(project.settings)
        self.duration.clear()
        self.duration.addItems(list(dict.fromkeys([*_DURATIONS, chosen])))
        self.duration.setCurrentText(chosen)
