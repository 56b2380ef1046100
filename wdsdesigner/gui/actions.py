"""Every command of the window, declared once."""

from typing import NamedTuple

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QPushButton

from wdsdesigner.gui.theme import icon

Actions = dict[str, QAction]


class _Command(NamedTuple):
    name: str
    text: str
    icon: str = ""
    shortcut: str = ""
    tip: str = ""


# None stands for a separator.
_MENUS: dict[str, list[_Command | None]] = {
    "&File": [
        _Command("open", "&Open…", "folder-open-outline", "Ctrl+O", "Open a project or an EPANET file"),
        None,
        _Command("save", "&Save", "content-save-outline", "Ctrl+S", "Save the project"),
        _Command("save_as", "Save &as…", shortcut="Ctrl+Shift+S"),
        None,
        _Command("export", "&Export INP…", shortcut="Ctrl+E", tip="Write the selected design for EPANET"),
        None,
        _Command("quit", "&Quit", shortcut="Ctrl+Q"),
    ],
    "&Edit": [_Command("undo", "&Undo", "undo", "Ctrl+Z"), _Command("redo", "&Redo", "redo", "Ctrl+Shift+Z")],
    "&Network": [
        _Command("catalogue", "Import &catalogue…", tip="Read sizes and prices from a CSV file"),
        _Command("limits", "Import junction &limits…", tip="Read pressure limits from a CSV file"),
        _Command("candidates", "Choose can&didate links…", tip="Take the other links as existing pipes"),
    ],
    "&Design": [
        _Command("run", "&Run", "play", "F5", "Start a new search"),
        _Command("pause", "&Pause", "pause", "F6", "Pause or resume the search"),
        _Command("stop", "&Stop", "stop", "Shift+F5", "End the search and keep its front"),
        _Command("continue", "&Continue", "fast-forward", "Ctrl+F5", "Search on from where the run ended"),
        _Command("advanced", "&Advanced…", "tune-variant", tip="Method, seed, evaluations and repeated runs"),
        None,
        _Command("follow", "Back to the &best", shortcut="Ctrl+B", tip="Follow the cheapest feasible design"),
        _Command("keep", "&Keep", shortcut="Ctrl+K", tip="Keep the selected design in the project"),
    ],
    "&View": [
        _Command("fit", "&Fit the map", "fit-to-page-outline", "Ctrl+0"),
        _Command("zoom_in", "Zoom &in", "magnify-plus-outline", "Ctrl+="),
        _Command("zoom_out", "Zoom &out", "magnify-minus-outline", "Ctrl+-"),
    ],
    "&Help": [_Command("about", "&About WDS Designer")],
}


def build_menus(window: QMainWindow) -> tuple[Actions, QMenu]:
    """Fill the menu bar. Returns the actions by name, and the empty menu for samples."""
    actions: Actions = {}
    samples = QMenu("Open sa&mple", window)
    for title, commands in _MENUS.items():
        menu = window.menuBar().addMenu(title)
        for command in commands:
            if command is None:
                menu.addSeparator()
                continue
            action = actions[command.name] = QAction(command.text, window)
            action.setShortcut(QKeySequence(command.shortcut))
            action.setIconText(command.text.replace("&", ""))
            keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
            action.setToolTip((command.tip or action.iconText()) + (f" ({keys})" if keys else ""))
            if command.icon:
                action.setIcon(icon(command.icon))
            menu.addAction(action)
            if command.name == "open":
                menu.addMenu(samples)
    return actions, samples


def button_for(action: QAction, role: str = "") -> QPushButton:
    button = QPushButton(action.iconText(), toolTip=action.toolTip())
    button.setProperty("role", role)
    button.setEnabled(action.isEnabled())
    button.clicked.connect(action.trigger)
    action.enabledChanged.connect(button.setEnabled)
    return button
