"""The tool bar."""

from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QActionGroup, QResizeEvent
from PySide6.QtWidgets import QComboBox, QSizePolicy, QToolBar, QToolButton, QWidget

from wdsdesigner.gui.shell.actions import Actions
from wdsdesigner.gui.state.document import choose_layout
from wdsdesigner.gui.state.results import Results
from wdsdesigner.gui.state.run_control import Activity
from wdsdesigner.gui.widgets import Panel, configured, row
from wdsdesigner.model.derived.supply import layout_name
from wdsdesigner.model.edits.project import set_settings
from wdsdesigner.model.requirements import Layout
from wdsdesigner.model.settings import RunSettings
from wdsdesigner.reports.wording import UNTIL_SETTLED

_LAYOUT_TIPS = {
    "branched": "All who draw water have a supply path",
    "looped for breaks": "Branched, but for the loops that it takes to survive any one break",
    "partly looped": "Branched, but for the loops to the junctions that need two paths",
    "looped": "All who draw water have two independent supply paths, wherever the routes allow",
    "fixed": "Build every link, and choose sizes only",
}
_LEFT_OFF_IF_NARROW = ("new", "open", "zoom_in", "zoom_out")
_WORDLESS_IF_NARROW = ("pause", "stop", "continue", "advanced")
_ICONS_WIDTH, _WORDS_WIDTH = 620, 46  # of the whole bar, in pixels and in heights of a line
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
        self.buttons: dict[str, QToolButton] = {}
        self._places: dict[str, QAction] = {}  # by which the bar hides a button, and not its command
        for group in (("new", "open", "save"), ("undo", "redo")):
            self._add(*group)
            self.addSeparator()
        self._layout_group = QActionGroup(self)
        self.layouts = {layout: self._segment(layout) for layout in Layout}
        self.addWidget(Panel(row(*self.layouts.values(), spacing=0, margins=(0, 0, 8, 0))))
        self.duration = configured(QComboBox(), toolTip="How long to search", accessibleName="Duration")
        self.duration.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.duration.activated.connect(self._choose_duration)
        self._add("run")
        self.buttons["run"].setProperty("role", "primary")
        self.buttons["run"].setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.addWidget(self.duration)
        self._add("pause", "stop", "continue", "advanced")
        gap = QWidget()
        gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.addWidget(gap)
        self._add("fit", "zoom_in", "zoom_out", "enlarge_map", "enlarge_tabs")
        results.document.changed.connect(self._refresh)
        results.run.activity_changed.connect(self._refresh)
        self._refresh()

    def _segment(self, layout: Layout) -> QToolButton:
        action = self._layout_group.addAction(self._actions[layout])
        action.setCheckable(True)
        self._actions.handle(
            {layout: partial(self._results.document.apply, "Change layout", choose_layout, layout)}
        )
        button = configured(QToolButton(), role="segment")
        button.setDefaultAction(action)
        return button

    def _add(self, *names: str) -> None:
        for name in names:
            button = self.buttons[name] = configured(QToolButton(), iconSize=self.iconSize())
            button.setDefaultAction(self._actions[name])
            self._places[name] = self.addWidget(button)

    def _set_narrow(self, is_narrow: bool) -> None:
        for name in _LEFT_OFF_IF_NARROW:
            self._places[name].setVisible(not is_narrow)
        styles = Qt.ToolButtonStyle
        for name in _WORDLESS_IF_NARROW:
            self.buttons[name].setToolButtonStyle(
                styles.ToolButtonIconOnly if is_narrow else styles.ToolButtonTextBesideIcon
            )
        either_word = self.fontMetrics().horizontalAdvance("Resume") + 48
        self.buttons["pause"].setMinimumWidth(0 if is_narrow else either_word)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._set_narrow(self.width() < _ICONS_WIDTH + _WORDS_WIDTH * self.fontMetrics().height())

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
        for layout in Layout:
            name, action = layout_name(project, layout), self._actions[layout]
            action.setText(f"&{name.capitalize()}")
            action.setIconText(name.capitalize())
            action.setToolTip(_LAYOUT_TIPS[name])
        self._actions[project.requirements.layout].setChecked(True)
        may_change = self._results.document.is_open and activity == Activity.IDLE
        self._layout_group.setEnabled(may_change)
        self.duration.setEnabled(may_change)
        paused = activity == Activity.PAUSED
        self._actions["pause"].setText("Resu&me" if paused else "&Pause")
        self._actions["pause"].setIconText("Resume" if paused else "Pause")
        chosen = _duration(project.settings)
        self.duration.clear()
        self.duration.addItems(list(dict.fromkeys([*_DURATIONS, chosen])))
        self.duration.setCurrentText(chosen)
