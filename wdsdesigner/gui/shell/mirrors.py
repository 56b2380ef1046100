"""Menus that repeat what a widget offers, so that nothing takes the mouse. Each is filled as it opens."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractButton, QComboBox, QLineEdit, QMenu, QTabWidget, QToolButton, QWidget


def fill_on_opening(menu: QMenu, fill: Callable[[QMenu], None]) -> None:
    def refill() -> None:
        menu.clear()
        fill(menu)
        if menu.isEmpty():
            menu.addAction("None").setEnabled(False)

    menu.aboutToShow.connect(refill)


def _add(
    menu: QMenu, text: str, handler: Callable[[], object], enabled: bool = True, checked: bool | None = None
) -> None:
    action = menu.addAction(text.replace("&", "&&"), handler)
    action.setEnabled(enabled)
    action.setCheckable(checked is not None)
    action.setChecked(bool(checked))


def _pick(box: QComboBox, text: str) -> None:
    """By its text, since a run may have changed the list while the menu was open."""
    if (number := box.findText(text)) >= 0:
        box.setCurrentIndex(number)
        box.activated.emit(number)


def list_choices(box: QComboBox, menu: QMenu) -> None:
    for number in range(box.count()):
        flags, text = box.model().index(number, 0).flags(), box.itemText(number)
        enabled = box.isEnabled() and Qt.ItemFlag.ItemIsEnabled in flags
        _add(menu, text, partial(_pick, box, text), enabled, number == box.currentIndex())


def _turn_to(tabs: QTabWidget, page: QWidget) -> None:
    tabs.setCurrentWidget(page)
    page.setFocus()


def list_tabs(tabs: QTabWidget, menu: QMenu) -> None:
    for number in filter(tabs.isTabVisible, range(tabs.count())):
        if page := tabs.widget(number):
            _add(menu, tabs.tabText(number), partial(_turn_to, tabs, page), checked=page.isVisible())


def list_tools(tabs: QTabWidget, menu: QMenu) -> None:
    """The buttons and the filter of the page on top."""
    tools: QWidget | None = getattr(tabs.currentWidget(), "tools", None)
    if tools is None or not tools.isVisible():
        return
    children = tools.findChildren(QWidget, options=Qt.FindChildOption.FindDirectChildrenOnly)
    for tool in sorted(filter(QWidget.isVisible, children), key=QWidget.x):
        if isinstance(tool, QToolButton) and tool.menu():
            # Copies, since PySide ends the actions of a menu that is cleared, even those it only borrowed.
            for action in tool.menu().actions():
                if action.isVisible() and not action.isSeparator():
                    _add(menu, f"{tool.text()}: {action.iconText()}", action.trigger, action.isEnabled())
            menu.addSeparator()
        elif isinstance(tool, QAbstractButton):
            checked = tool.isChecked() if tool.isCheckable() else None
            _add(menu, tool.text(), tool.click, tool.isEnabled(), checked)
        elif isinstance(tool, QLineEdit):
            _add(menu, tool.placeholderText(), tool.setFocus)
