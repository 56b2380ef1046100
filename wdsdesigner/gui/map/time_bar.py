"""The slider under the map, which picks a moment of the simulated period."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QAbstractSlider, QPushButton, QSlider, QStyle, QStyleOptionSlider

from wdsdesigner.gui.state.results import Results
from wdsdesigner.gui.state.run_control import Activity
from wdsdesigner.gui.state.view_state import ViewState
from wdsdesigner.gui.widgets import Panel, configured, label, row
from wdsdesigner.model.derived.period import DAY
from wdsdesigner.model.units import show_minutes

_HOUR = 3600
_STEPS = {
    QAbstractSlider.SliderAction.SliderSingleStepAdd.value: 1,
    QAbstractSlider.SliderAction.SliderSingleStepSub.value: -1,
}
_TIP = "The arrow keys go from step to step, and Page Up and Page Down by six hours"


def _with_day(time: int) -> str:
    return f"{show_minutes(time)}, day {time // DAY + 1}"


class _Slider(QSlider):
    def mousePressEvent(self, event: QMouseEvent) -> None:
        """A click beside the handle brings it there, since paging through a week would take dozens."""
        option, style, slider = QStyleOptionSlider(), self.style(), QStyle.ComplexControl.CC_Slider
        self.initStyleOption(option)
        handle = style.subControlRect(slider, option, QStyle.SubControl.SC_SliderHandle, self)
        x = round(event.position().x())
        if event.button() == Qt.MouseButton.LeftButton and not handle.left() <= x <= handle.right():
            along, span = x - handle.width() // 2, self.width() - handle.width()
            self.setSliderPosition(QStyle.sliderValueFromPosition(0, self.maximum(), along, span))
        super().mousePressEvent(event)


class TimeBar(Panel):
    def __init__(self, results: Results, view_state: ViewState) -> None:
        super().__init__()
        self._results, self._view_state = results, view_state
        self.time, self.note = label(role="heading"), label(role="muted")
        self.time.setMinimumWidth(self.fontMetrics().horizontalAdvance(_with_day(28 * DAY) + "00"))
        self.slider = configured(
            _Slider(Qt.Orientation.Horizontal), accessibleName="Time", toolTip=_TIP, pageStep=6 * _HOUR
        )
        self.slider.setTickPosition(QSlider.TickPosition.TicksBelow)
        self.slider.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.slider.actionTriggered.connect(self._move)
        self.critical = configured(QPushButton("Critical time"), role="link")
        self.critical.setToolTip("Go to when the pressure is at its worst")
        self.critical.clicked.connect(lambda: view_state.choose_time(view_state.critical_time()))
        self.setLayout(
            row(
                label("Time", "muted"),
                self.time,
                (self.slider, 1),
                self.note,
                self.critical,
                margins=(12, 4, 12, 2),
            )
        )
        for signal in (view_state.changed, view_state.timelines.changed, results.run.activity_changed):
            signal.connect(self._refresh)
        self.hide()

    def _move(self, action: int) -> None:
        timeline = self._view_state.timeline
        if timeline is None:
            return
        if action in _STEPS:  # EPANET's steps are uneven, since a pump or a tank may cut one short
            step = timeline.step_at(self.slider.value()) + _STEPS[action]
            self.slider.setSliderPosition(timeline.times[min(max(step, 0), len(timeline.times) - 1)])
        self._view_state.choose_time(self.slider.sliderPosition())

    def _note(self) -> str:
        results, timelines = self._results, self._view_state.timelines
        if results.selected is None:
            return "Simulating…" if timelines.awaits_today else ""
        if timelines.awaits_design:
            return "Simulating…"
        return "" if timelines.design or results.run.activity == Activity.IDLE else "Waits for the run"

    def _refresh(self) -> None:
        view_state, case_view = self._view_state, self._view_state.case_view
        timeline, note = view_state.timeline, self._note()
        self.setVisible(view_state.timelines.has_period)
        time = case_view.time if case_view else None
        self.time.setText(_with_day(time) if time is not None else "Load case" if case_view else "–")
        self.note.setText(note)
        self.note.setVisible(bool(note))
        # It is not disabled for the moment that a simulation takes, or it would lose the keyboard.
        self.slider.setEnabled(bool(timeline) or view_state.timelines.awaits_design)
        self.critical.setEnabled(bool(timeline))
        if timeline:
            end = timeline.times[-1]
            self.slider.setMaximum(end)
            self.slider.setTickInterval(DAY if end > 2 * DAY else 6 * _HOUR)
        if not self.slider.isSliderDown():  # a load case leaves it at its own time in the patterns
            shown = case_view.case.time if case_view else 0
            self.slider.setValue(shown if view_state.time is None else view_state.time)
