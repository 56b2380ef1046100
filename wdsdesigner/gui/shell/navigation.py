"""The commands that lead about the window, and those that give the map or the tabs all of it."""

from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from wdsdesigner.gui.shell.actions import TOOLS, WORKS_TOOLS, Actions
from wdsdesigner.gui.shell.mirrors import fill_on_opening, list_choices, list_tabs, list_tools
from wdsdesigner.gui.shell.workspace import Workspace
from wdsdesigner.gui.state.document import Document

_ON_THE_MAP = (*(tool.name for tool in (*TOOLS, *WORKS_TOOLS)), "scale", "slide", "fit")
_MENUS = ("durations", "trade_offs", "places", "tabs", "tab_tools")
_SHORT_WINDOW = 42  # lines of text, below which a project opens with its map enlarged
_HALF_EACH = [4700, 5300]


class Navigation(QObject):
    def __init__(self, document: Document, space: Workspace, actions: Actions) -> None:
        super().__init__(space)
        self._document, self._space, self._actions = document, space, actions
        self._heights: list[int] = []  # of the map and the tabs, before the map was enlarged
        for name in ("enlarge_map", "enlarge_tabs"):
            actions[name].setCheckable(True)
        actions["enlarge_map"].toggled.connect(self._enlarge_map)
        actions["enlarge_tabs"].toggled.connect(self._enlarge_tabs)
        actions.handle(dict.fromkeys(_ON_THE_MAP, self._bring_map_back))
        actions.handle(
            {
                "to_map": partial(self._go_to, space.map),
                "to_tabs": self._go_to_tabs,
                "to_front": partial(self._go_to_result, space.front, space.plot),
                "to_design": partial(self._go_to_result, space.panel, space.panel.keep_button),
                "to_cases": partial(self._go_to, space.chooser.case),
                "to_slider": partial(self._go_to, space.time_bar.slider),
                "critical_time": space.time_bar.critical.click,
            }
        )
        for name, fill in (
            ("trade_offs", partial(list_choices, space.front.axis)),
            ("colourings", partial(list_choices, space.chooser.colouring)),
            ("tabs", partial(list_tabs, space.tabs)),
            ("tab_tools", partial(list_tools, space.tabs)),
        ):
            fill_on_opening(actions.menus[name], fill)
        space.tabs.problems.located.connect(self._bring_map_back)
        space.tabs.page_wanted.connect(self._bring_tabs_back)
        document.opened.connect(self._start_afresh)
        for signal in (document.changed, space.view_state.changed, space.view_state.timelines.changed):
            signal.connect(self._enable)
        self._enable()

    def _enable(self) -> None:
        space, is_open = self._space, self._document.is_open
        has_moments = not space.time_bar.isHidden() and space.time_bar.critical.isEnabled()
        for name in _MENUS:
            self._actions.menus[name].setEnabled(is_open)
        self._actions.menus["colourings"].setEnabled(not space.chooser.isHidden())
        self._actions.enable(dict.fromkeys(("enlarge_map", "enlarge_tabs", "to_map", "to_tabs"), is_open))
        self._actions.enable(
            {
                "to_design": not space.panel.keep_button.isHidden(),
                "to_cases": not (space.chooser.isHidden() or space.chooser.case.isHidden()),
                "to_slider": has_moments,
                "critical_time": has_moments,
            }
        )

    def _is_short(self) -> bool:
        return self._space.window().height() < _SHORT_WINDOW * self._space.fontMetrics().height()

    def _start_afresh(self) -> None:
        self._bring_map_back()
        self._actions["enlarge_map"].setChecked(self._is_short())

    def _enlarge_map(self, wanted: bool) -> None:
        space = self._space
        if wanted:
            self._bring_map_back()
            self._heights = space.sizes()
            space.map.setFocus()
        space.tabs.fold(wanted)
        if not wanted:
            space.setSizes(_HALF_EACH if self._is_short() or not all(self._heights) else self._heights)

    def _enlarge_tabs(self, wanted: bool) -> None:
        if wanted:
            self._go_to_tabs()
        self._space.upper.setVisible(not wanted)

    def _bring_map_back(self) -> None:
        self._actions["enlarge_tabs"].setChecked(False)

    def _bring_tabs_back(self) -> None:
        self._actions["enlarge_map"].setChecked(False)

    def _go_to(self, widget: QWidget) -> None:
        self._bring_map_back()
        widget.setFocus()

    def _go_to_result(self, part: QWidget, widget: QWidget) -> None:
        self._space.results_pane.turn_to(part)
        self._go_to(widget)

    def _go_to_tabs(self) -> None:
        self._bring_tabs_back()
        self._space.tabs.tabBar().setFocus()
